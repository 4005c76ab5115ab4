//! What is known of a module once it is checked.
//!
//! An interface describes the module's own entities only, private ones included. Whatever it re-exports or mentions
//! is described by the interface of the module that defines it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use tadka_common::{Name, Symbol};
use tadka_syntax::Span;
use tadka_syntax::ast::{Associativity, ConstructorForm};

use crate::prompt::Interior;
use crate::types::{Kind, Predicate, Scheme, Type};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Interface {
    pub name: Symbol,
    /// The modules that it imports directly, the Prelude included.
    pub dependencies: Vec<Symbol>,
    pub values: FxHashMap<Symbol, Value>,
    /// Types and classes, which share one namespace.
    pub types: FxHashMap<Symbol, TypeEntity>,
    pub instances: Vec<Instance>,
    pub exports: Namespaces<FxHashMap<Symbol, Name>>,
    pub(crate) view: View,
}

/// One of something for each of the two namespaces.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Namespaces<T> {
    pub values: T,
    pub types: T,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Namespace {
    Values,
    Types,
}

/// What a goal needs in order to be read as if it stood inside the module.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct View {
    pub imports: Vec<Import>,
    pub inside: Option<Symbol>,
    pub defaults: Option<Vec<Type>>,
    #[serde(skip)]
    pub interior: Option<Arc<Interior>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Import {
    pub module: Symbol,
    pub qualifier: Symbol,
    pub qualified_only: bool,
    /// `Prelude.Internal`: the private entities come too.
    pub internal: bool,
    /// Whether `listed` is what comes in, or what stays out.
    pub only_listed: bool,
    pub listed: Namespaces<Vec<Symbol>>,
}

/// Where an entity is defined. A function reaches from its signature, if that is adjacent, to its last rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub span: Span,
    /// From 1, or 0 for what is built in.
    pub line: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Value {
    pub kind: ValueKind,
    /// A method's scheme starts with its class: with the class's parameters, and with its predicate.
    pub scheme: Scheme,
    /// The number of arguments that its rules take, without dictionaries.
    pub arity: usize,
    pub fixity: Option<Fixity>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ValueKind {
    Function,
    /// With its type, and its position there.
    Constructor(Name, usize),
    /// A label of this type.
    Field(Name),
    /// A method of this class.
    Method(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fixity {
    pub associativity: Associativity,
    pub precedence: u8,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TypeEntity {
    pub parameters: Vec<(Symbol, Kind)>,
    pub definition: TypeDefinition,
    pub place: Place,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum TypeDefinition {
    Data(Data),
    /// With the kind of its body.
    Synonym(Type, Kind),
    Class(Class),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Data {
    pub is_newtype: bool,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constructor {
    pub name: Symbol,
    pub form: ConstructorForm,
    pub fields: Vec<Type>,
    /// One for each field, or none.
    pub labels: Vec<Symbol>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Class {
    pub superclasses: Vec<Predicate>,
    pub dependencies: Vec<Dependency>,
    pub methods: Vec<Method>,
}

/// A functional dependency, between positions among a class's parameters.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Dependency {
    pub from: Vec<usize>,
    pub to: Vec<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Method {
    pub name: Symbol,
    /// The arity in Core of its default, if it has one.
    pub default: Option<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Instance {
    /// The function that builds its dictionary.
    pub name: Name,
    pub variables: Vec<Symbol>,
    pub context: Vec<Predicate>,
    pub head: Predicate,
    /// The methods that it defines itself, with their arities in Core.
    pub methods: Vec<(Symbol, usize)>,
    pub place: Place,
}

impl Interface {
    pub(crate) fn new(name: Symbol) -> Self {
        Interface {
            name,
            dependencies: Vec::new(),
            values: FxHashMap::default(),
            types: FxHashMap::default(),
            instances: Vec::new(),
            exports: Namespaces::default(),
            view: View::default(),
        }
    }

    /// Whether the module exports a value, type or class of this name.
    pub fn exports_name(&self, name: Symbol) -> bool {
        self.exports.values.contains_key(&name) || self.exports.types.contains_key(&name)
    }
}

impl<T> Namespaces<T> {
    pub fn get(&self, namespace: Namespace) -> &T {
        match namespace {
            Namespace::Values => &self.values,
            Namespace::Types => &self.types,
        }
    }

    pub(crate) fn get_mut(&mut self, namespace: Namespace) -> &mut T {
        match namespace {
            Namespace::Values => &mut self.values,
            Namespace::Types => &mut self.types,
        }
    }
}

impl Namespace {
    pub const BOTH: [Namespace; 2] = [Namespace::Values, Namespace::Types];
}

impl Default for Fixity {
    fn default() -> Self {
        Fixity { associativity: Associativity::Left, precedence: 9 }
    }
}

impl std::fmt::Display for Fixity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let keyword = match self.associativity {
            Associativity::Left => "infixl",
            Associativity::Right => "infixr",
            Associativity::None => "infix",
        };
        write!(f, "{keyword} {}", self.precedence)
    }
}

impl Value {
    /// The number of parameters of the function in Core.
    pub(crate) fn core_arity(&self) -> usize {
        match self.kind {
            ValueKind::Method(_) => 1,
            _ => self.scheme.context.len() + self.arity,
        }
    }
}

impl TypeEntity {
    pub fn parameter_names(&self) -> Vec<Symbol> {
        self.parameters.iter().map(|(name, _)| *name).collect()
    }

    /// Its constructors and labels, or its methods.
    pub fn members(&self) -> Vec<Symbol> {
        match &self.definition {
            TypeDefinition::Data(data) => {
                let mut labels: Vec<_> = data.constructors.iter().flat_map(|each| &each.labels).copied().collect();
                labels.sort();
                labels.dedup();
                data.constructors.iter().map(|constructor| constructor.name).chain(labels).collect()
            }
            TypeDefinition::Synonym(..) => Vec::new(),
            TypeDefinition::Class(class) => class.methods.iter().map(|method| method.name).collect(),
        }
    }
}

impl Constructor {
    /// Its type, as a constructor of the data type `data`.
    pub(crate) fn scheme(&self, data: Name, variables: Vec<Symbol>) -> Scheme {
        let result = Type::generic(data, variables.len());
        let body = self.fields.iter().rev().fold(result, |rest, field| Type::function(field.clone(), rest));
        Scheme { variables, context: Vec::new(), body }
    }
}
