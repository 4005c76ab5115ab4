//! The syntax tree: what was written, before any name is looked up.
//!
//! Capitals mean nothing to Curry's grammar, so the tree does not tell a constructor from a variable, nor a type from
//! a type variable. Fixities are not known either: operators stay in flat sequences.
//!
//! The built-in names are spelt `()`, `[]`, `:`, `(,)`, `(,,)`... and, in types, `(->)`. They are never qualified.

mod declaration;
mod expression;
mod pattern;

use std::fmt;

pub use declaration::*;
pub use expression::*;
use num_bigint::BigInt;
pub use pattern::*;
use tadka_common::Symbol;

use crate::{Options, Span};

/// An unqualified name or operator, or a whole module name with its dots. The span excludes parentheses and backticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ident {
    pub name: Symbol,
    pub span: Span,
}

/// A name or operator that may be qualified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QualifiedIdent {
    pub qualifier: Option<Symbol>,
    pub name: Symbol,
    pub span: Span,
}

impl QualifiedIdent {
    pub fn unqualified(self) -> Option<Ident> {
        self.qualifier.is_none().then_some(Ident { name: self.name, span: self.span })
    }
}

impl From<Ident> for QualifiedIdent {
    fn from(Ident { name, span }: Ident) -> Self {
        QualifiedIdent { qualifier: None, name, span }
    }
}

impl fmt::Display for Ident {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

impl fmt::Display for QualifiedIdent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.qualifier {
            Some(qualifier) => write!(f, "{qualifier}.{}", self.name),
            None => self.name.fmt(f),
        }
    }
}

/// Characters are code points up to 0x10FFFF. They are not `char`s, because `'\xD800'` is allowed.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(BigInt),
    Float(f64),
    Char(u32),
    String(Vec<u32>),
}

/// `label = value`, in a record construction, update or pattern.
#[derive(Clone, Debug, PartialEq)]
pub struct Field<T> {
    pub label: QualifiedIdent,
    pub value: T,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Module {
    pub options: Options,
    /// Without a header, the module is named after its file and exports all that it defines.
    pub header: Option<Header>,
    pub imports: Vec<Import>,
    pub declarations: Vec<Declaration>,
    /// A reported fault has cost it an import, a pragma or a stretch of text, so nobody can tell what is missing.
    pub has_gap: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    pub name: Ident,
    pub exports: Option<Vec<Export>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Export {
    Item(Item),
    Module(Ident),
}

/// An entry of an export or import list. In an import list its name is not qualified.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub name: QualifiedIdent,
    pub members: Members,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Members {
    /// `x`: a function, a type or a class.
    None,
    /// `T(..)`
    All,
    /// `T(A, b)`
    Listed(Vec<Ident>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Import {
    pub module: Ident,
    pub qualified: bool,
    pub alias: Option<Ident>,
    pub list: ImportList,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ImportList {
    Everything,
    Only(Vec<Item>),
    Hiding(Vec<Item>),
}

/// `expression where declarations`. The free variables among the declarations are reported with each answer.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    pub expression: Expression,
    pub declarations: Vec<Declaration>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

/// Parentheses leave no node.
#[derive(Clone, Debug, PartialEq)]
pub enum TypeKind {
    /// A type constructor or a type variable.
    Name(QualifiedIdent),
    /// `_`
    Anonymous,
    /// With at least one argument.
    Apply(Box<Type>, Vec<Type>),
    Function(Box<Type>, Box<Type>),
    List(Box<Type>),
    /// With at least two components.
    Tuple(Vec<Type>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    pub class: QualifiedIdent,
    pub arguments: Vec<Type>,
    pub span: Span,
}

/// `context => body`
#[derive(Clone, Debug, PartialEq)]
pub struct QualifiedType {
    pub context: Vec<Constraint>,
    pub body: Type,
    pub span: Span,
}
