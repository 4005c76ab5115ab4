//! Data types, synonyms and classes, declared one recursive group at a time so that kinds are inferred in order.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Symbol, graph};
use tadka_syntax::ast::{self, DeclarationKind, Ident, TypeKind};
use tadka_syntax::{Diagnostic, Extension, Span, Warning};

use super::Declared;
use super::convert::{Converter, Pending, Sort, check_context, warn_of_redundancy};
use super::functions::ValueNames;
use super::kinds::{ARROW_LIMIT, STAR};
use crate::case_mode::Role;
use crate::interface::*;
use crate::print::{Printer, enumerate};
use crate::types::{Kind, Predicate, Scheme, Type};
use crate::unit::CompilationUnit;

/// A declaration in the namespace of types.
#[derive(Clone, Copy)]
struct Head<'m> {
    name: Ident,
    parameters: &'m [Ident],
    declaration: &'m ast::Declaration,
}

/// A value that comes with a type or a class.
struct Member<'m> {
    name: Ident,
    value: Value,
    /// A method's signature.
    written: Option<&'m ast::QualifiedType>,
}

/// Gives the data declarations in recursive groups, each after those it uses.
pub(super) fn declare<'m>(
    unit: &mut CompilationUnit,
    declarations: &'m [ast::Declaration],
    names: &mut ValueNames,
    declared: &mut Declared,
) -> Vec<Vec<&'m ast::DataDeclaration>> {
    let mut positions = FxHashMap::default();
    let mut heads: Vec<Head> = Vec::new();
    for head in declarations.iter().filter_map(Head::of) {
        let position = *positions.entry(head.name.name).or_insert(heads.len());
        if let Some(first) = heads.get(position) {
            unit.report_duplicate(if head.is_class() { "the class" } else { "the type" }, head.name, first.name.span);
            unit.losses.add_possible(&head.member_names());
            continue;
        }
        check_head(unit, head);
        unit.scope.define(Namespace::Types, unit.own(head.name.name));
        declared.types.push(head.name.name);
        heads.push(head);
    }

    let mentions = Mentions { module: unit.name, heads: &heads, positions: &positions };
    let broken = mentions.report_cycles(unit);
    let synonym_order = graph::groups(heads.len(), mentions.edges(|head| head.is_synonym(), Head::all_mentions));
    let synonym_order = graph::membership(heads.len(), &synonym_order);
    let mut groups = Vec::new();
    for mut group in graph::groups(heads.len(), mentions.edges(|_| true, Head::all_mentions)) {
        groups.push(group.iter().filter_map(|position| heads[*position].data()).collect());
        group.sort_by_key(|position| (!heads[*position].is_synonym(), synonym_order[*position]));
        let group: Vec<_> = group.into_iter().map(|position| (heads[position], broken.contains(&position))).collect();
        declare_group(unit, &group, names);
    }
    groups
}

fn declare_group(unit: &mut CompilationUnit, group: &[(Head, bool)], names: &mut ValueNames) {
    let mut converter = Converter::new(unit);
    for (head, _) in group {
        let parameters = head.parameters.iter().map(|_| converter.kinds.fresh()).collect();
        let (result, sort) = match head.declaration.kind {
            DeclarationKind::Synonym { .. } => (converter.kinds.fresh(), Sort::Synonym(Type::Error)),
            DeclarationKind::Class(_) => (STAR, Sort::Class),
            _ => (STAR, Sort::Data),
        };
        converter.pending.insert(head.name.name, Pending { parameters, result, sort });
    }
    let mut members = Vec::new();
    let definitions: Vec<_> =
        group.iter().map(|(head, is_cyclic)| define(&mut converter, *head, *is_cyclic, &mut members)).collect();
    let mut entities = Vec::new();
    for ((head, _), mut definition) in group.iter().zip(definitions) {
        let pending = &converter.pending[&head.name.name];
        let export = |kind| {
            converter.kinds.export(kind).unwrap_or_else(|| {
                let error = Diagnostic::error(head.name.span, format!("the kind of `{}` is too large", head.name));
                unit.report(error.note(format!("written out, it has more than {ARROW_LIMIT} arrows")));
                unit.losses.add_certain(Namespace::Types, &[head.name]);
                Kind::Star
            })
        };
        if let TypeDefinition::Synonym(_, kind) = &mut definition {
            *kind = export(pending.result);
        }
        let kinds = pending.parameters.iter().map(|kind| export(*kind));
        let parameters = head.parameters.iter().map(|parameter| parameter.name).zip(kinds).collect();
        entities
            .push((head.name.name, TypeEntity { parameters, definition, place: unit.place(head.declaration.span) }));
    }
    unit.environment.own.types.extend(entities);

    for (head, _) in group {
        if let DeclarationKind::Class(class) = &head.declaration.kind {
            let variables: Vec<_> = class.parameters.iter().map(|parameter| parameter.name).collect();
            warn_of_redundancy(
                unit,
                &variables,
                unit.environment.superclasses(unit.own(head.name.name)),
                &class.context,
            );
        }
    }
    for Member { name, value, written } in members {
        written.inspect(|written| check_context(unit, &value.scheme, written));
        names.define(unit, name, value);
    }
}

fn define<'m>(
    converter: &mut Converter,
    head: Head<'m>,
    is_cyclic: bool,
    members: &mut Vec<Member<'m>>,
) -> TypeDefinition {
    let Pending { parameters, result, .. } = converter.pending[&head.name.name].clone();
    converter.bind(head.parameters, &parameters);
    converter.closed_by = Some(head.name.name);
    match &head.declaration.kind {
        DeclarationKind::Synonym { body, .. } => {
            let body = if is_cyclic { Type::Error } else { converter.convert(body, result) };
            converter.pending.insert(head.name.name, Pending { parameters, result, sort: Sort::Synonym(body.clone()) });
            TypeDefinition::Synonym(body, Kind::Star)
        }
        DeclarationKind::Class(class) => TypeDefinition::Class(define_class(converter, class, is_cyclic, members)),
        DeclarationKind::Data(data) => TypeDefinition::Data(define_data(converter, data, members)),
        _ => TypeDefinition::Data(Data { is_newtype: false, constructors: Vec::new() }),
    }
}

fn define_data(converter: &mut Converter, data: &ast::DataDeclaration, members: &mut Vec<Member>) -> Data {
    let unit = converter.unit;
    let (owner, variables) = (unit.own(data.name.name), converter.variable_names());
    let mut add = |name, kind, scheme, arity, span| {
        let value = Value { kind, scheme, arity, fixity: None, place: unit.place(span) };
        members.push(Member { name, value, written: None });
    };
    let mut labels: FxHashMap<Symbol, (Span, Type, usize)> = FxHashMap::default();
    let mut constructors = Vec::new();
    for (index, written) in data.constructors.iter().enumerate() {
        let constructor = Constructor {
            name: written.name.name,
            form: written.form,
            fields: written.fields.iter().map(|field| converter.convert(&field.field_type, STAR)).collect(),
            labels: written.fields.iter().filter_map(|field| field.label).map(|label| label.name).collect(),
        };
        unit.check_case(Role::Constructor, written.name);
        let scheme = constructor.scheme(owner, variables.clone());
        add(written.name, ValueKind::Constructor(owner, index), scheme, written.fields.len(), written.span);
        for (label, field) in written.fields.iter().filter_map(|field| field.label).zip(&constructor.fields) {
            match labels.insert(label.name, (label.span, field.clone(), index)) {
                None => {
                    unit.check_case(Role::Function, label);
                    let body = Type::function(Type::generic(owner, variables.len()), field.clone());
                    let scheme = Scheme { variables: variables.clone(), context: Vec::new(), body };
                    add(label, ValueKind::Field(owner), scheme, 1, label.span);
                }
                Some((first, _, earlier)) if earlier == index => unit.report_duplicate("the field", label, first),
                Some((_, earlier, _)) if earlier.same(field) || earlier.has_error() || field.has_error() => {}
                Some((first, earlier, _)) => {
                    let printer = Printer::new(&variables);
                    unit.report(
                        Diagnostic::error(label.span, format!("the field `{label}` has two different types"))
                            .label(format!("here it is `{}`", printer.show(field)))
                            .secondary(first, format!("here it is `{}`", printer.show(&earlier))),
                    );
                }
            }
        }
        constructors.push(constructor);
    }
    Data { is_newtype: data.is_newtype, constructors }
}

fn define_class<'m>(
    converter: &mut Converter,
    class: &'m ast::ClassDeclaration,
    is_cyclic: bool,
    members: &mut Vec<Member<'m>>,
) -> Class {
    let unit = converter.unit;
    let owner = unit.own(class.name.name);
    if class.parameters.len() != 1 {
        let what =
            if class.parameters.is_empty() { "a class without parameters" } else { "a class with several parameters" };
        unit.require(Extension::MultiParamTypeClasses, class.name.span, what);
    }
    let superclasses = converter.context(&class.context).into_iter().flatten().filter(|_| !is_cyclic).collect();
    let dependencies = class.dependencies.iter().map(|written| dependency(unit, class, written)).collect();

    let kinds = converter.pending[&class.name.name].parameters.clone();
    let own = Predicate { class: owner, arguments: (0..kinds.len() as u32).map(Type::Var).collect() };
    converter.closed_by = None;
    let mut methods = Vec::new();
    for declaration in &class.declarations {
        let DeclarationKind::Signature(names, written) = &declaration.kind else { continue };
        converter.bind(&class.parameters, &kinds);
        let mut scheme = converter.scheme(written);
        for (predicate, constraint) in scheme.context.iter().zip(&written.context) {
            let variables = predicate.variables();
            if !variables.is_empty() && variables.iter().all(|variable| (*variable as usize) < kinds.len()) {
                let error = Diagnostic::error(constraint.span, "a method cannot constrain its class's own parameter");
                unit.report(error.help(format!("make it a superclass, before `{}`", class.name)));
            }
        }
        scheme.context.insert(0, own.clone());
        for name in names {
            unit.check_case(Role::Function, *name);
            methods.push(Method { name: name.name, default: None });
            let place = unit.place(declaration.span);
            let value = Value { kind: ValueKind::Method(owner), scheme: scheme.clone(), arity: 0, fixity: None, place };
            members.push(Member { name: *name, value, written: Some(written) });
        }
    }
    Class { superclasses, dependencies, methods }
}

fn dependency(
    unit: &CompilationUnit,
    class: &ast::ClassDeclaration,
    written: &ast::FunctionalDependency,
) -> Dependency {
    unit.require(Extension::FunctionalDependencies, written.span, "a functional dependency");
    let position = |name: &Ident| {
        let found = class.parameters.iter().position(|parameter| parameter.name == name.name);
        if found.is_none() {
            unit.report(Diagnostic::error(name.span, format!("`{name}` is not a parameter of `{}`", class.name)));
        }
        found
    };
    Dependency {
        from: written.from.iter().filter_map(position).collect(),
        to: written.to.iter().filter_map(position).collect(),
    }
}

fn check_head(unit: &CompilationUnit, head: Head) {
    unit.check_case(if head.is_class() { Role::Class } else { Role::Type }, head.name);
    let mut used = FxHashSet::default();
    let has_body = head.is_synonym() || head.data().is_some_and(|data| !data.constructors.is_empty());
    head.types().iter().for_each(|written| mentions(written, true, &mut |name| _ = used.insert(name.name)));
    let mut seen = FxHashMap::default();
    for parameter in head.parameters.iter().filter(|parameter| parameter.name.as_str() != "_") {
        unit.check_case(Role::TypeParameter, *parameter);
        if let Some(first) = seen.insert(parameter.name, parameter.span) {
            unit.report_duplicate("the parameter", *parameter, first);
        } else if has_body && !used.contains(&parameter.name) {
            let warning =
                Diagnostic::warning(parameter.span, format!("the type parameter `{parameter}` is never used"));
            unit.warn(Warning::UnusedBindings, || warning.help("if that is intended, write `_` for it"));
        }
    }
}

impl<'m> Head<'m> {
    fn of(declaration: &'m ast::Declaration) -> Option<Self> {
        let (name, parameters) = match &declaration.kind {
            DeclarationKind::Data(data) => (data.name, &data.parameters),
            DeclarationKind::Class(class) => (class.name, &class.parameters),
            DeclarationKind::ExternalData { name, parameters } | DeclarationKind::Synonym { name, parameters, .. } => {
                (*name, parameters)
            }
            _ => return None,
        };
        Some(Head { name, parameters, declaration })
    }

    fn is_class(self) -> bool {
        matches!(self.declaration.kind, DeclarationKind::Class(_))
    }

    fn is_synonym(self) -> bool {
        matches!(self.declaration.kind, DeclarationKind::Synonym { .. })
    }

    fn data(self) -> Option<&'m ast::DataDeclaration> {
        match &self.declaration.kind {
            DeclarationKind::Data(data) => Some(data),
            _ => None,
        }
    }

    fn signatures(self) -> impl Iterator<Item = (&'m [Ident], &'m ast::QualifiedType)> {
        let declarations = match &self.declaration.kind {
            DeclarationKind::Class(class) => class.declarations.as_slice(),
            _ => &[],
        };
        declarations.iter().filter_map(|declaration| match &declaration.kind {
            DeclarationKind::Signature(names, written) => Some((names.as_slice(), written)),
            _ => None,
        })
    }

    fn member_names(self) -> Vec<Ident> {
        let constructors = || self.data().into_iter().flat_map(|data| &data.constructors);
        let labels = constructors().flat_map(|each| &each.fields).filter_map(|field| field.label);
        let methods = self.signatures().flat_map(|(names, _)| names.iter().copied());
        constructors().map(|each| each.name).chain(labels).chain(methods).collect()
    }

    fn superclasses(self) -> &'m [ast::Constraint] {
        match &self.declaration.kind {
            DeclarationKind::Class(class) => &class.context,
            _ => &[],
        }
    }

    fn constraints(self) -> impl Iterator<Item = &'m ast::Constraint> {
        self.superclasses().iter().chain(self.signatures().flat_map(|(_, written)| &written.context))
    }

    fn types(self) -> Vec<&'m ast::Type> {
        match &self.declaration.kind {
            DeclarationKind::Synonym { body, .. } => vec![body],
            DeclarationKind::Data(data) => {
                data.constructors.iter().flat_map(|each| &each.fields).map(|field| &field.field_type).collect()
            }
            _ => {
                let constrained = self.constraints().flat_map(|constraint| &constraint.arguments);
                self.signatures().map(|(_, written)| &written.body).chain(constrained).collect()
            }
        }
    }

    fn all_mentions(self, visit: &mut dyn FnMut(ast::QualifiedIdent)) {
        self.constraints().for_each(|constraint| visit(constraint.class));
        self.types().into_iter().for_each(|written| mentions(written, true, visit));
    }

    fn unguarded_mentions(self, visit: &mut dyn FnMut(ast::QualifiedIdent)) {
        self.types().into_iter().for_each(|written| mentions(written, false, visit));
    }

    fn superclass_mentions(self, visit: &mut dyn FnMut(ast::QualifiedIdent)) {
        self.superclasses().iter().for_each(|constraint| visit(constraint.class));
    }
}

/// Visits the names in a type. Those in a list, a tuple or an argument count only if `inner` is set.
fn mentions(written: &ast::Type, inner: bool, visit: &mut dyn FnMut(ast::QualifiedIdent)) {
    match &written.kind {
        TypeKind::Name(name) => visit(*name),
        TypeKind::Function(parameter, result) => {
            [parameter, result].iter().for_each(|part| mentions(part, inner, visit))
        }
        TypeKind::Apply(head, arguments) => {
            mentions(head, inner, visit);
            arguments.iter().filter(|_| inner).for_each(|argument| mentions(argument, inner, visit));
        }
        TypeKind::List(element) if inner => mentions(element, inner, visit),
        TypeKind::Tuple(components) if inner => components.iter().for_each(|each| mentions(each, inner, visit)),
        _ => {}
    }
}

struct Mentions<'a, 'm> {
    module: Symbol,
    heads: &'a [Head<'m>],
    positions: &'a FxHashMap<Symbol, usize>,
}

impl<'m> Mentions<'_, 'm> {
    /// From each chosen declaration to the declarations of this module that it names.
    fn edges(
        &self,
        chosen: impl Fn(Head) -> bool,
        names: fn(Head<'m>, &mut dyn FnMut(ast::QualifiedIdent)),
    ) -> Vec<(usize, usize)> {
        let mut edges = Vec::new();
        for (user, head) in self.heads.iter().enumerate().filter(|(_, head)| chosen(**head)) {
            let parameters: FxHashSet<_> = head.parameters.iter().map(|parameter| parameter.name).collect();
            names(*head, &mut |name| {
                if name.qualifier.map_or(!parameters.contains(&name.name), |qualifier| qualifier == self.module) {
                    edges.extend(self.positions.get(&name.name).map(|used| (user, *used)));
                }
            });
        }
        edges
    }

    /// Gives the synonyms and classes that lie on a cycle, which must be cut.
    fn report_cycles(&self, unit: &CompilationUnit) -> FxHashSet<usize> {
        let is_transparent = |head: Head| head.is_synonym() || head.data().is_some_and(|data| data.is_newtype);
        let checks = [
            (self.edges(|head| head.is_synonym(), Head::all_mentions), "the type synonym", "is defined by itself"),
            (self.edges(is_transparent, Head::unguarded_mentions), "the type", "is defined by itself"),
            (self.edges(|head| head.is_class(), Head::superclass_mentions), "the class", "is its own superclass"),
        ];
        let mut broken = FxHashSet::default();
        for (edges, what, problem) in checks {
            for cycle in graph::cycles(self.heads.len(), &edges) {
                if cycle.iter().any(|position| broken.contains(position)) {
                    continue;
                }
                let first = self.heads[cycle[0]];
                let mut error = Diagnostic::error(first.name.span, format!("{what} `{}` {problem}", first.name));
                if cycle.len() > 1 {
                    let others = cycle[1..].iter().take(5).map(|position| self.heads[*position].name);
                    error = error.label(format!("by way of {}", enumerate(others, "and")));
                }
                unit.report(if first.is_class() {
                    error
                } else {
                    error.help("a recursive type is declared with `data`")
                });
                broken.extend(cycle);
            }
        }
        broken
    }
}
