//! Patterns, which also stand for the left-hand sides of equations.

use super::{Field, Ident, Literal, QualifiedIdent};
use crate::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PatternKind {
    /// A variable or a constructor without arguments, `()` and `[]` included.
    Name(QualifiedIdent),
    /// A number here may be negative.
    Literal(Literal),
    Wildcard,
    /// A constructor or a function with at least one argument.
    Apply(QualifiedIdent, Vec<Pattern>),
    /// `first op p op p ...`, with at least one operator. No operand is itself `Infix`.
    Infix(Box<Pattern>, Vec<(QualifiedIdent, Pattern)>),
    Parenthesized(Box<Pattern>),
    /// With at least two components.
    Tuple(Vec<Pattern>),
    /// With at least one element.
    List(Vec<Pattern>),
    Record(QualifiedIdent, Vec<Field<Pattern>>),
    As(Ident, Box<Pattern>),
    Lazy(Box<Pattern>),
    /// `(f . g) x`: a left-hand side in parentheses, with more arguments. It is never part of a real pattern.
    Curried(Box<Pattern>, Vec<Pattern>),
}

/// The left-hand side of a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct FunctionHead {
    pub name: Ident,
    pub arguments: Vec<Pattern>,
    /// The name stood between the first two arguments, whose own operators must bind more tightly.
    pub is_infix: bool,
}

impl Pattern {
    /// Reads a left-hand side as that of a rule. It is `None` for a pattern declaration.
    /// A lone name that is no constructor gives a head without arguments.
    pub fn as_function_head(&self, is_constructor: &dyn Fn(Ident) -> bool) -> Option<FunctionHead> {
        let defined = |name: &QualifiedIdent| {
            let is_built_in = |text: &str| text == ":" || text.starts_with(['(', '[']);
            name.unqualified().filter(|name| !is_built_in(name.name.as_str()) && !is_constructor(*name))
        };
        match &self.kind {
            PatternKind::Name(name) => Some(FunctionHead { name: defined(name)?, arguments: vec![], is_infix: false }),
            PatternKind::Apply(name, arguments) => {
                Some(FunctionHead { name: defined(name)?, arguments: arguments.clone(), is_infix: false })
            }
            PatternKind::Infix(first, rest) => {
                let (index, name) = rest.iter().enumerate().find_map(|(index, (op, _))| Some((index, defined(op)?)))?;
                let left = Pattern::sequence((**first).clone(), rest[..index].to_vec());
                let right = Pattern::sequence(rest[index].1.clone(), rest[index + 1..].to_vec());
                Some(FunctionHead { name, arguments: vec![left, right], is_infix: true })
            }
            PatternKind::Curried(inner, arguments) => {
                let mut head = inner.as_function_head(is_constructor)?;
                head.arguments.extend(arguments.iter().cloned());
                Some(head)
            }
            _ => None,
        }
    }

    pub(crate) fn sequence(first: Pattern, rest: Vec<(QualifiedIdent, Pattern)>) -> Pattern {
        match rest.last() {
            None => first,
            Some((_, last)) => {
                Pattern { span: first.span.to(last.span), kind: PatternKind::Infix(Box::new(first), rest) }
            }
        }
    }
}
