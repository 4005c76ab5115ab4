//! Expressions of Core: untyped and lazy, with call-time choice.
//!
//! Within one function every variable and label is bound at most once. An argument may be any expression, and is
//! shared: it is evaluated at most once, when it is needed.

use std::sync::Arc;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};
use tadka_common::{Name, Site};

use crate::Prim;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Var(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Label(pub u32);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Literal {
    Int(i64),
    /// An integer outside the range of `i64`.
    Big(Arc<BigInt>),
    Float(f64),
    /// A code point, surrogates included.
    Char(u32),
    /// A list of characters. It is never a pattern.
    Text(Arc<[u32]>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Expr {
    Var(Var),
    Literal(Literal),
    /// A function with exactly as many arguments as it has parameters.
    Call(Name, Vec<Expr>, Site),
    /// A function with fewer arguments than parameters: a value.
    Partial(Name, Vec<Expr>),
    /// A constructor with all its fields.
    Construct(Name, Vec<Expr>),
    /// Evaluates the function rigidly, and applies it to one or more arguments.
    Apply(Box<Expr>, Vec<Expr>),
    /// Has one or more parameters. Lambda lifting removes it.
    Lambda(Vec<Var>, Box<Expr>),
    /// A primitive with all its operands.
    Prim(Prim, Vec<Expr>, Site),
    /// Lazy, shared bindings that may refer to each other. One that binds a lambda is a local function.
    Let(Vec<(Var, Expr)>, Box<Expr>),
    /// Fresh logic variables.
    Free(Vec<Var>, Box<Expr>),
    /// Evaluates the first expression to head normal form, which may be an unbound variable, and names it.
    Force(Var, Box<Expr>, Box<Expr>),
    Case(Box<Case>),
    /// A choice. Depth-first search takes the left first.
    Or(Box<Expr>, Box<Expr>),
    Fail,
    Join(Box<Join>),
    /// Continues at a join point. The arguments are lazy, like those of a call.
    Jump(Label, Vec<Expr>),
}

/// What a case does with an unbound variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mode {
    /// Binds it to each arm's pattern in turn.
    Flexible,
    /// Waits until it is bound.
    Rigid,
}

/// Has no value when nothing matches. Patterns are distinct and of one type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub mode: Mode,
    pub subject: Expr,
    pub arms: Vec<Arm>,
    /// Only in a rigid case.
    pub default: Option<Expr>,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Arm {
    pub pattern: Pattern,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Pattern {
    Constructor(Name, Vec<Var>),
    Literal(Literal),
}

impl Pattern {
    pub fn fields(&self) -> &[Var] {
        match self {
            Pattern::Constructor(_, fields) => fields,
            Pattern::Literal(_) => &[],
        }
    }
}

/// A continuation that several branches share. It is not recursive.
///
/// Jumps to it stand only in tail positions of `scope`: the body of a let, free or force, the arms of a case,
/// both sides of a choice, and the target and scope of an inner join.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Join {
    pub label: Label,
    pub params: Vec<Var>,
    pub target: Expr,
    pub scope: Expr,
}
