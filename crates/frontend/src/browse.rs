//! What a prompt can tell about the names that a goal sees.

use tadka_common::{Name, Symbol};
use tadka_syntax::ast::ConstructorForm;
use tadka_syntax::{Diagnostic, Options, Source};

use crate::environment::Environment;
use crate::goal::{self, GoalRequest};
use crate::interface::{Constructor, Instance, Namespace, Place, TypeDefinition, TypeEntity, Value, ValueKind};
use crate::print::{Printer, is_operator, prefix_form};
use crate::scope::{Lookup, Scope};
use crate::types::{Predicate, Scheme, Type};
use crate::{Library, builtin};

pub struct Browser {
    environment: Environment,
    scope: Scope,
}

/// An entity, as source text.
#[derive(Clone, Debug)]
pub struct Description {
    pub name: Name,
    pub namespace: Namespace,
    /// In the module `name.module`.
    pub place: Place,
    /// Its signature, or its declaration without any rules.
    pub declaration: String,
    /// Its fixity and the type or class that it belongs to; or its instances.
    pub details: Vec<String>,
}

impl Browser {
    /// Sees what a goal with the same `inside` and `added` sees.
    pub fn new(inside: Symbol, added: &[Symbol], library: &dyn Library) -> Result<Self, Vec<Diagnostic>> {
        let (source, options) = (Source::new("", ""), Options::default());
        let unit = goal::open(&GoalRequest { source: &source, inside, added }, &options, library)?;
        Ok(Browser { environment: unit.environment, scope: unit.scope })
    }

    /// Every way to write a name in scope, plain or qualified, sorted.
    pub fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for entry in Namespace::BOTH.into_iter().flat_map(|namespace| self.scope.all(namespace)) {
            names.extend((!entry.qualified_only).then(|| entry.entity.local.to_string()));
            names.push(format!("{}.{}", entry.qualifier, entry.entity.local));
        }
        names.sort();
        names.dedup();
        names
    }

    pub fn is_constructor(&self, name: Symbol) -> bool {
        matches!(self.scope.lookup(Namespace::Values, None, name), Lookup::Found(entity) if self.environment.is_constructor(entity))
    }

    /// All that a name may mean: types and classes first, then values.
    pub fn lookup(&self, qualifier: Option<Symbol>, name: Symbol) -> Vec<Description> {
        let meanings = |namespace| {
            let entities = match self.scope.lookup(namespace, qualifier, name) {
                Lookup::Found(entity) => vec![entity],
                Lookup::Ambiguous(entries) => entries.iter().map(|entry| entry.entity).collect(),
                Lookup::Missing => Vec::new(),
            };
            entities.into_iter().filter_map(move |entity| self.describe(namespace, entity))
        };
        [Namespace::Types, Namespace::Values].into_iter().flat_map(meanings).collect()
    }

    /// What a loaded module exports, in the order of the source. Constructors, labels and methods stand inside the
    /// declarations of their types and classes, if those are exported.
    pub fn exports(&self, module: Symbol) -> Option<Vec<Description>> {
        let exports = &self.environment.module(module)?.exports;
        let stands_alone = |name: &&Name| match self.environment.value(**name).map(|value| value.kind) {
            Some(ValueKind::Constructor(owner, _) | ValueKind::Field(owner) | ValueKind::Method(owner)) => {
                exports.types.get(&owner.local) != Some(&owner)
            }
            _ => true,
        };
        let is_exported = |member: Name| exports.values.get(&member.local) == Some(&member);
        let types = exports.types.values().filter_map(|name| self.describe_type(*name, &is_exported));
        let values =
            exports.values.values().filter(stands_alone).filter_map(|name| self.describe(Namespace::Values, *name));
        let mut all: Vec<_> = types.chain(values).collect();
        all.sort_by_key(|each| (each.name.module != module, each.name.module, each.place.span, each.name.local));
        Some(all)
    }

    pub fn describe(&self, namespace: Namespace, name: Name) -> Option<Description> {
        if namespace == Namespace::Types {
            let is_visible = |member| builtin::is_built_in(member) || self.scope.reaches(Namespace::Values, member);
            return self.describe_type(name, &is_visible);
        }
        let value = self.environment.value(name)?;
        let operator = if is_operator(name.local) { name.local.to_string() } else { format!("`{}`", name.local) };
        let membership = match value.kind {
            ValueKind::Function => None,
            ValueKind::Constructor(data, _) => Some(format!("-- a constructor of {}", data.local)),
            ValueKind::Field(data) => Some(format!("-- a field of {}", data.local)),
            ValueKind::Method(class) => Some(format!("-- a method of {}", class.local)),
        };
        let details = value.fixity.map(|fixity| format!("{fixity} {operator}")).into_iter().chain(membership).collect();
        let declaration = format!("{} :: {}", prefix_form(name.local), value.scheme);
        Some(Description { name, namespace, place: value.place, declaration, details })
    }

    fn describe_type(&self, name: Name, is_visible: &dyn Fn(Name) -> bool) -> Option<Description> {
        let entity = self.environment.type_entity(name)?;
        let concerns = |instance: &&Instance| {
            instance.head.class == name || instance.head.arguments.iter().any(|argument| argument.head() == Some(name))
        };
        let show = |instance: &Instance| {
            let printer = Printer::new(&instance.variables);
            format!("instance {}{}", printer.context(&instance.context), printer.predicate(&instance.head))
        };
        let mut instances: Vec<_> = self.environment.all_instances().filter(concerns).collect();
        instances.sort_by_key(|instance| (instance.head.class.local, instance.name.module, instance.place.span));
        let declaration = self.declaration(name, entity, &|local| is_visible(Name { module: name.module, local }));
        let details = instances.into_iter().map(show).collect();
        Some(Description { name, namespace: Namespace::Types, place: entity.place, declaration, details })
    }

    fn declaration(&self, name: Name, entity: &TypeEntity, is_visible: &dyn Fn(Symbol) -> bool) -> String {
        let variables = entity.parameter_names();
        let printer = Printer::new(&variables);
        let head = printer
            .predicate(&Predicate { class: name, arguments: (0..variables.len() as u32).map(Type::Var).collect() });
        match &entity.definition {
            // The printer would spell this one by its own name.
            TypeDefinition::Synonym(..) if name == Name::prelude("String") => format!("type {head} = [Char]"),
            TypeDefinition::Synonym(body, _) => format!("type {head} = {}", printer.show(body)),
            TypeDefinition::Data(data) => {
                let visible = data.constructors.iter().filter(|constructor| is_visible(constructor.name));
                let constructors: Vec<_> = visible.map(|constructor| show_constructor(constructor, printer)).collect();
                match (constructors.is_empty(), data.is_newtype) {
                    (true, _) => format!("data {head}"),
                    (false, true) => format!("newtype {head} = {}", constructors.concat()),
                    (false, false) => format!("data {head} = {}", constructors.join(" | ")),
                }
            }
            TypeDefinition::Class(class) => {
                let signature = |local: Symbol| {
                    let Value { scheme, .. } = self.environment.value(Name { module: name.module, local })?;
                    let own = Scheme { context: scheme.context[1..].to_vec(), ..scheme.clone() };
                    Some(format!("\n  {} :: {own}", prefix_form(local)))
                };
                let methods: String = class
                    .methods
                    .iter()
                    .map(|method| method.name)
                    .filter(|name| is_visible(*name))
                    .filter_map(signature)
                    .collect();
                let keyword = if methods.is_empty() { "" } else { " where" };
                format!("class {}{head}{keyword}{methods}", printer.context(&class.superclasses))
            }
        }
    }
}

fn show_constructor(constructor: &Constructor, printer: Printer) -> String {
    let name = prefix_form(constructor.name);
    match (constructor.form, constructor.fields.as_slice()) {
        (ConstructorForm::Record, fields) => {
            let field =
                |(label, field): (&Symbol, &Type)| format!("{} :: {}", prefix_form(*label), printer.show(field));
            format!("{name} {{ {} }}", constructor.labels.iter().zip(fields).map(field).collect::<Vec<_>>().join(", "))
        }
        (ConstructorForm::Infix, [left, right]) if is_operator(constructor.name) => {
            format!("{} {} {}", printer.argument(left), constructor.name, printer.argument(right))
        }
        (_, fields) => fields.iter().fold(name, |text, field| format!("{text} {}", printer.argument(field))),
    }
}
