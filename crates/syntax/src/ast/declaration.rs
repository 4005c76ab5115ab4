//! Declarations. The parser admits each kind only where the language does.

use super::{Constraint, Expression, Ident, Pattern, QualifiedIdent, QualifiedType, Type};
use crate::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub kind: DeclarationKind,
    pub span: Span,
    /// The comment directly above a top-level declaration, without its comment marks.
    pub documentation: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum DeclarationKind {
    Equation(Equation),
    Signature(Vec<Ident>, QualifiedType),
    Fixity(FixityDeclaration),
    /// `x, y free`, only among local declarations.
    Free(Vec<Ident>),
    /// `f, g external`
    External(Vec<Ident>),
    Data(DataDeclaration),
    /// `external data T a b`
    ExternalData {
        name: Ident,
        parameters: Vec<Ident>,
    },
    Synonym {
        name: Ident,
        parameters: Vec<Ident>,
        body: Type,
    },
    Class(ClassDeclaration),
    Instance(InstanceDeclaration),
    Default(Vec<Type>),
    /// A declaration that could not be parsed, which is already reported.
    Error(Box<Loss>),
}

/// What a declaration that could not be parsed was to define.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Loss {
    /// The function of a rule, the names of a signature or a fixity, or the constructors of a type.
    pub values: Vec<Ident>,
    pub type_name: Option<Ident>,
    /// Names that it may define too.
    pub others: Vec<Ident>,
    /// The names in it, if it is an instance.
    pub instances: Vec<Ident>,
}

/// One rule of a function, or a pattern declaration: [`Pattern::as_function_head`] tells which.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    pub left: Pattern,
    pub right: RightHandSide,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RightHandSide {
    pub body: Body,
    /// The `where` block.
    pub declarations: Vec<Declaration>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    Plain(Expression),
    Guarded(Vec<Guarded>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Guarded {
    pub guard: Expression,
    pub value: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Associativity {
    Left,
    Right,
    None,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FixityDeclaration {
    pub associativity: Associativity,
    /// From 0 to 9. It is 9 if left out.
    pub precedence: u8,
    pub operators: Vec<Ident>,
}

/// `data`, or `newtype` with exactly one constructor of one field. A parameter may be named `_`.
#[derive(Clone, Debug, PartialEq)]
pub struct DataDeclaration {
    pub is_newtype: bool,
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub constructors: Vec<Constructor>,
    pub deriving: Vec<QualifiedIdent>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Constructor {
    pub name: Ident,
    pub form: ConstructorForm,
    /// `a, b :: T` gives two fields.
    pub fields: Vec<ConstructorField>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum ConstructorForm {
    Prefix,
    /// Between its two fields, as an operator or in backticks.
    Infix,
    /// With braces. Every field has a label.
    Record,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ConstructorField {
    pub label: Option<Ident>,
    pub field_type: Type,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ClassDeclaration {
    pub context: Vec<Constraint>,
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub dependencies: Vec<FunctionalDependency>,
    /// Signatures and equations.
    pub declarations: Vec<Declaration>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FunctionalDependency {
    pub from: Vec<Ident>,
    pub to: Vec<Ident>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct InstanceDeclaration {
    pub context: Vec<Constraint>,
    pub head: Constraint,
    /// Equations.
    pub declarations: Vec<Declaration>,
}
