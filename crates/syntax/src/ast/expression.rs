//! Expressions and statements.

use super::{Declaration, Field, Literal, Pattern, QualifiedIdent, QualifiedType, RightHandSide};
use crate::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExpressionKind {
    /// A variable, function or constructor, `(+)`, `()`, `[]` and `(,)` included.
    Name(QualifiedIdent),
    /// A number here is never negative.
    Literal(Literal),
    /// `_`
    Anonymous,
    /// With at least one argument.
    Apply(Box<Expression>, Vec<Expression>),
    /// Operands and operators in turn, with at least one operator or negation. No operand is itself `Infix`.
    Infix(Vec<InfixItem>),
    Parenthesized(Box<Expression>),
    /// `(e op)`
    LeftSection(Box<Expression>, QualifiedIdent),
    /// `(op e)`
    RightSection(QualifiedIdent, Box<Expression>),
    Typed(Box<Expression>, Box<QualifiedType>),
    /// With at least two components.
    Tuple(Vec<Expression>),
    /// With at least one element.
    List(Vec<Expression>),
    /// `[from, then .. to]`
    Range {
        from: Box<Expression>,
        then: Option<Box<Expression>>,
        to: Option<Box<Expression>>,
    },
    Comprehension(Box<Expression>, Vec<Statement>),
    /// `e { fields }`: a construction if `e` is the name of a constructor, otherwise an update.
    Record(Box<Expression>, Vec<Field<Expression>>),
    Lambda(Vec<Pattern>, Box<Expression>),
    Let(Vec<Declaration>, Box<Expression>),
    If {
        condition: Box<Expression>,
        then: Box<Expression>,
        otherwise: Box<Expression>,
    },
    Case(CaseKind, Box<Expression>, Vec<Alternative>),
    /// The statements, and the expression that ends the block.
    Do(Vec<Statement>, Box<Expression>),
    /// An expression that could not be parsed, which is already reported.
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub enum InfixItem {
    Operand(Expression),
    Operator(QualifiedIdent),
    /// A minus sign where an operand was due.
    Negation(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseKind {
    /// `case`
    Rigid,
    /// `fcase`
    Flexible,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub pattern: Pattern,
    pub right: RightHandSide,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    Bind(Pattern, Expression),
    Let(Vec<Declaration>),
    Expression(Expression),
}
