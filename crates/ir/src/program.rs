//! Declarations of Core: modules as the front end writes them, and programs as engines run them.

use serde::{Deserialize, Serialize};
use tadka_common::{Name, Site, Symbol};

use crate::{Expr, Var};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Module {
    pub name: Symbol,
    pub imports: Vec<Symbol>,
    pub types: Vec<DataType>,
    pub functions: Vec<Function>,
}

/// Everything that `entry` can reach. It has no newtype constructors and no unresolved externals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Program {
    /// The type of every constructor that is mentioned, lists, tuples and unit included.
    pub types: Vec<DataType>,
    pub functions: Vec<Function>,
    /// A function without parameters.
    pub entry: Name,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DataType {
    pub name: Name,
    pub public: bool,
    /// The fields call the parameters `Type::Var(0)` and up.
    pub parameters: u32,
    pub constructors: Vec<Constructor>,
    /// Linking erases the constructor, and turns a case on it into a lazy binding.
    pub is_newtype: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Constructor {
    pub name: Name,
    pub public: bool,
    pub fields: Vec<Type>,
}

/// A type with synonyms expanded and dictionaries explicit. Only FlatCurry and the printing of newtypes need it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Type {
    Var(u32),
    Function(Box<Type>, Box<Type>),
    /// A type constructor with all, some or none of its arguments.
    Constructor(Name, Vec<Type>),
    /// A type variable, or an application of one, applied to a type.
    Apply(Box<Type>, Box<Type>),
    Forall(Vec<u32>, Box<Type>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub name: Name,
    pub public: bool,
    pub kind: FunctionKind,
    /// Absent after linking, and in generated functions.
    pub signature: Option<Type>,
    pub params: Vec<Var>,
    pub body: Expr,
    pub site: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FunctionKind {
    /// Evaluated at each call, even when it has no parameters.
    Ordinary,
    /// Builds an instance's dictionary from those of its context: always cheap, and never a choice.
    ///
    /// A dictionary is a constructor whose fields are the superclasses' dictionaries and then the methods. Each
    /// method is a function of `()`, so that every mention of it is a call of its own.
    Instance,
    /// Takes a superclass, or a method applied to `()`, out of the dictionary that is its one parameter.
    Selector,
    /// Declared `external`. The body is `Fail` until linking supplies one.
    External,
    /// A constant that is deterministic all the way down, and is evaluated at most once.
    Shared,
}
