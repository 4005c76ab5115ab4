//! Import declarations: checked against the exporters' interfaces, and entered into the scope.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::misspelling::did_you_mean;
use tadka_common::{Name, Symbol};
use tadka_syntax::ast::{self, Ident, ImportList, Item, Members};
use tadka_syntax::{Diagnostic, Extension, Span, Warning};

use crate::builtin;
use crate::interface::{Import, Interface, Namespace, Namespaces, ValueKind};
use crate::print::enumerate;
use crate::scope::offered;
use crate::suggest::nearest;
use crate::unit::CompilationUnit;

/// The module through which the base library reaches the Prelude's private entities.
const INTERNAL: &str = "Prelude.Internal";

/// The modules that must be compiled before the one called `name`. The Prelude is always among them.
pub fn dependencies(module: &ast::Module, name: Symbol) -> Vec<Ident> {
    needed(&module.imports, name)
}

fn needed(imports: &[ast::Import], name: Symbol) -> Vec<Ident> {
    let prelude = (name != builtin::prelude()).then(|| Ident { name: builtin::prelude(), span: Span::NONE });
    let written = imports.iter().map(|import| import.module).filter(|module| module.name.as_str() != INTERNAL);
    let mut seen = FxHashSet::default();
    prelude.into_iter().chain(written).filter(|module| seen.insert(module.name)).collect()
}

/// Tells whether all the modules were there. Without one, checking the rest would only report its names.
pub(crate) fn enter(unit: &mut CompilationUnit, imports: &[ast::Import], inside: Option<Symbol>) -> bool {
    let outer = inside.filter(|name| *name != builtin::prelude()).map(|name| Ident { name, span: Span::NONE });
    let has_scope = outer.is_some_and(|outer| unit.take_over(outer.name));
    let mut complete = true;
    for module in needed(imports, unit.name).into_iter().chain(outer) {
        unit.environment.own.dependencies.push(module.name);
        if let Err(missing) = unit.environment.load(module.name, unit.library) {
            let message = match missing == unit.name {
                true => format!("the module `{missing}` imports itself"),
                false => format!("there is no module `{missing}`"),
            };
            unit.report(Diagnostic::error(module.span, message));
            complete = false;
        }
    }
    if !complete {
        return false;
    }

    let mut resolved: Vec<_> = imports.iter().filter_map(|import| resolve(unit, import)).collect();
    let names_prelude = imports.iter().any(|import| import.module.name == builtin::prelude());
    if let Some(outer) = inside.and_then(|name| unit.environment.module(name)) {
        if !has_scope {
            unit.scope.enter_module(outer, &unit.environment);
        }
        let defaults = outer.view.defaults.clone();
        unit.environment.own.view.defaults = defaults;
    } else if !names_prelude && unit.name != builtin::prelude() && !unit.options.has(Extension::NoImplicitPrelude) {
        resolved.push(Import::whole(builtin::prelude()));
    }
    resolved.iter().for_each(|import| unit.scope.import(import, &unit.environment));
    unit.environment.own.view.imports = resolved;
    unit.environment.own.view.inside = inside;
    warn_of_repetition(unit, imports);
    true
}

fn resolve(unit: &CompilationUnit, import: &ast::Import) -> Option<Import> {
    let internal = import.module.name.as_str() == INTERNAL;
    if internal && !unit.is_base {
        unit.report(Diagnostic::error(import.module.span, format!("only the base library can import `{INTERNAL}`")));
        return None;
    }
    let module = unit.environment.module(if internal { builtin::prelude() } else { import.module.name })?;
    let (items, only_listed) = match &import.list {
        ImportList::Everything => (&[][..], false),
        ImportList::Only(items) => (&items[..], true),
        ImportList::Hiding(items) => (&items[..], false),
    };
    let mut listing =
        Listing { unit, module, only_listed, offered: Namespaces::default(), listed: Namespaces::default() };
    if !items.is_empty() {
        for namespace in Namespace::BOTH {
            let entities = offered(module, internal, namespace).into_iter();
            listing.offered.get_mut(namespace).extend(entities.map(|entity| (entity.local, entity)));
        }
    }
    items.iter().for_each(|item| listing.add(item));
    Some(Import {
        module: module.name,
        qualifier: import.alias.unwrap_or(import.module).name,
        qualified_only: import.qualified,
        internal,
        only_listed,
        listed: listing.listed,
    })
}

struct Listing<'a> {
    unit: &'a CompilationUnit<'a>,
    module: &'a Interface,
    only_listed: bool,
    offered: Namespaces<FxHashMap<Symbol, Name>>,
    listed: Namespaces<Vec<Symbol>>,
}

impl Listing<'_> {
    fn add(&mut self, item: &Item) {
        let name = item.name.name;
        let environment = &self.unit.environment;
        let entity = self.offered.types.get(&name).copied();
        self.listed.types.extend(entity.map(|_| name));
        if item.members == Members::None {
            let value = self.offered.values.get(&name).and_then(|value| environment.value(*value));
            match value.map(|value| value.kind) {
                Some(ValueKind::Constructor(..)) if self.only_listed && entity.is_some() => {}
                Some(ValueKind::Constructor(data, _)) if self.only_listed => self.unit.report(
                    Diagnostic::error(item.span, format!("the constructor `{name}` must be imported with its type"))
                        .help(format!("write `{}({name})` or `{0}(..)`", data.local)),
                ),
                Some(_) => self.listed.values.push(name),
                None if entity.is_some() => {}
                None => self.report_missing(item),
            }
            return;
        }
        let Some((entity, described)) = entity.and_then(|entity| Some((entity, environment.type_entity(entity)?)))
        else {
            return self.report_missing(item);
        };
        let mut members = described.members();
        members.retain(|local| self.offered.values.get(local) == Some(&Name { module: entity.module, local: *local }));
        let Members::Listed(wanted) = &item.members else { return self.listed.values.extend(members) };
        for member in wanted {
            if members.contains(&member.name) {
                self.listed.values.push(member.name);
            } else {
                let message = format!("`{}` exports no `{member}` that belongs to `{name}`", self.module.name);
                self.unit.report(with_members(Diagnostic::error(member.span, message), member.name, &members));
            }
        }
    }

    fn report_missing(&self, item: &Item) {
        let (name, module) = (item.name.name, self.module);
        let mut error = Diagnostic::error(item.name.span, format!("`{}` does not export `{name}`", module.name));
        let exporters = self.unit.library.exporters(name);
        let candidates = self.offered.values.keys().chain(self.offered.types.keys()).copied();
        if self.offered.values.contains_key(&name) {
            error.message = format!("`{}` exports no type or class `{name}`", module.name);
        } else if module.values.contains_key(&name) || module.types.contains_key(&name) {
            error = error.note(format!("`{}` defines it, but its export list leaves it out", module.name));
        } else if !exporters.is_empty() {
            error = error.help(format!("`{name}` is in {}", enumerate(exporters.iter().take(3), "and")));
        } else if let Some(similar) = nearest(name, candidates) {
            error = error.help(did_you_mean(similar));
        }
        self.unit.report(error);
    }
}

/// Adds the nearest of the names that would have been right, or else a list of them.
pub(crate) fn with_members(diagnostic: Diagnostic, name: Symbol, members: &[Symbol]) -> Diagnostic {
    match nearest(name, members.iter().copied()) {
        Some(similar) => diagnostic.help(did_you_mean(similar)),
        None if members.is_empty() || members.len() > 10 => diagnostic,
        None => diagnostic.note(format!("it has {}", enumerate(members, "and"))),
    }
}

fn warn_of_repetition(unit: &CompilationUnit, imports: &[ast::Import]) {
    let mut whole = FxHashMap::default();
    for import in imports {
        let key = (import.module.name, import.qualified, import.alias.map(|alias| alias.name));
        if let Some(first) = whole.insert(key, import.span) {
            unit.warn(Warning::MultipleImports, || {
                Diagnostic::warning(import.span, format!("`{}` is imported twice", import.module))
                    .secondary(first, "first imported here")
            });
        }
        let (ImportList::Only(items) | ImportList::Hiding(items)) = &import.list else { continue };
        let mut seen = FxHashSet::default();
        for item in items.iter().filter(|item| item.members == Members::None && !seen.insert(item.name.name)) {
            unit.warn(Warning::MultipleImports, || {
                Diagnostic::warning(item.span, format!("`{}` is listed twice", item.name))
            });
        }
    }
}
