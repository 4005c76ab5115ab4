//! The export list.

use rustc_hash::FxHashMap;
use tadka_common::{Name, Symbol};
use tadka_syntax::ast::{Export, Header, Ident, Item, Members};
use tadka_syntax::{Diagnostic, Span};

use super::imports::with_members;
use crate::interface::{Namespace, Namespaces, TypeDefinition, ValueKind};
use crate::scope::{Lookup, defined_in};
use crate::suggest::Sought;
use crate::unit::CompilationUnit;

pub(super) fn exports(unit: &CompilationUnit, header: Option<&Header>) -> Namespaces<FxHashMap<Symbol, Name>> {
    let mut exporter = Exporter { unit, exports: Namespaces::default(), labels: Vec::new() };
    let Some((header, list)) = header.and_then(|header| Some((header, header.exports.as_ref()?))) else {
        exporter.own(Span::NONE);
        return exporter.exports;
    };
    for export in list {
        match export {
            Export::Item(item) => exporter.item(item),
            Export::Module(module) => exporter.module(*module, header.name.name),
        }
    }
    for (item, data) in &exporter.labels {
        if exporter.exports.types.get(&data.local) != Some(data) {
            report_lone_member(unit, "field", item, *data);
        }
    }
    exporter.exports
}

struct Exporter<'a> {
    unit: &'a CompilationUnit<'a>,
    exports: Namespaces<FxHashMap<Symbol, Name>>,
    /// The labels that are listed on their own, with their types.
    labels: Vec<(Item, Name)>,
}

impl Exporter<'_> {
    fn add(&mut self, namespace: Namespace, entity: Name, span: Span) {
        let first = *self.exports.get_mut(namespace).entry(entity.local).or_insert(entity);
        if first != entity {
            self.unit.report(
                Diagnostic::error(span, format!("two different entities are exported as `{}`", entity.local))
                    .label(format!("this exports `{entity}`"))
                    .note(format!("`{first}` is exported already")),
            );
        }
    }

    fn own(&mut self, span: Span) {
        for namespace in Namespace::BOTH {
            for entity in defined_in(&self.unit.environment.own, namespace) {
                self.add(namespace, entity, span);
            }
        }
    }

    fn module(&mut self, module: Ident, header: Symbol) {
        let unit = self.unit;
        if module.name == header || module.name == unit.name {
            self.own(module.span);
        } else if !unit.environment.own.view.imports.iter().any(|import| import.qualifier == module.name) {
            if unit.losses.has_gap() {
                return;
            }
            let error = Diagnostic::error(module.span, format!("no module is imported as `{module}`"));
            return unit.report(error.note("only an imported module can be exported again"));
        }
        for namespace in Namespace::BOTH {
            for entry in unit.scope.all(namespace).filter(|entry| entry.qualifier == module.name) {
                let rivals = unit.scope.entries(namespace, entry.entity.local);
                let is_plain = rivals.iter().any(|rival| rival.entity == entry.entity && !rival.qualified_only);
                let is_shadowed = rivals.iter().any(|rival| rival.entity.module == unit.name);
                let is_taken = self.exports.get(namespace).contains_key(&entry.entity.local);
                if is_plain && !(is_shadowed && is_taken) {
                    self.add(namespace, entry.entity, module.span);
                }
            }
        }
    }

    fn item(&mut self, item: &Item) {
        let unit = self.unit;
        let name = item.name;
        let names_type = !matches!(unit.lookup(Namespace::Types, name), Lookup::Missing);
        if item.members == Members::None {
            let names_function =
                !matches!(unit.lookup(Namespace::Values, name), Lookup::Missing) && !unit.is_constructor(name);
            if names_function || !names_type {
                self.value(item);
            }
            if !names_type {
                return;
            }
        }
        let Some(entity) = unit.find(Sought::Type, name) else { return };
        self.add(Namespace::Types, entity, item.span);
        let Some(described) = unit.environment.type_entity(entity) else { return };
        let member = |local| Name { module: entity.module, local };
        let mut members = described.members();
        members.retain(|local| unit.scope.reaches(Namespace::Values, member(*local)));
        match &item.members {
            Members::None => {}
            _ if matches!(described.definition, TypeDefinition::Synonym(..)) => unit.report(
                Diagnostic::error(item.span, format!("the type synonym `{name}` has no constructors"))
                    .help(format!("export it as just `{name}`")),
            ),
            Members::All => members.iter().for_each(|local| self.add(Namespace::Values, member(*local), item.span)),
            Members::Listed(listed) => {
                for wanted in listed {
                    if members.contains(&wanted.name) {
                        self.add(Namespace::Values, member(wanted.name), wanted.span);
                    } else {
                        let error = Diagnostic::error(wanted.span, format!("`{wanted}` does not belong to `{name}`"));
                        unit.report(with_members(error, wanted.name, &members));
                    }
                }
            }
        }
    }

    fn value(&mut self, item: &Item) {
        let (unit, name) = (self.unit, item.name);
        let sought = if unit.looks_like_constructor(name.name.as_str()) { Sought::Type } else { Sought::Value };
        let unknown = || Diagnostic {
            message: format!("the export list names `{name}`, which does not exist"),
            ..unit.unknown(sought, name, &[])
        };
        let Some(entity) = unit.find_or(Sought::Value, name, unknown) else { return };
        match unit.environment.value(entity).map(|value| value.kind) {
            Some(ValueKind::Constructor(data, _)) => return report_lone_member(unit, "constructor", item, data),
            Some(ValueKind::Field(data)) => self.labels.push((item.clone(), data)),
            _ => {}
        }
        self.add(Namespace::Values, entity, item.span);
    }
}

fn report_lone_member(unit: &CompilationUnit, noun: &str, item: &Item, data: Name) {
    let (name, data) = (item.name.name, data.local);
    let error = Diagnostic::error(item.span, format!("the {noun} `{name}` must be exported with its type"));
    unit.report(error.help(format!("write `{data}({name})` or `{data}(..)`")));
}
