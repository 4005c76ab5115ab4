//! Groups a flat sequence of operands and operators, by precedence climbing.

use std::iter::Peekable;

use tadka_syntax::ast::{Associativity, QualifiedIdent};
use tadka_syntax::{Diagnostic, Span};

use super::Resolver;
use crate::interface::{Fixity, Namespace};
use crate::scope::Lookup;
use crate::unit::CompilationUnit;

pub(crate) enum Item<T> {
    Operand(T),
    Operator(Operator),
}

#[derive(Clone, Copy)]
pub(crate) struct Operator {
    /// `None` is the minus sign of a negation.
    pub name: Option<QualifiedIdent>,
    pub fixity: Fixity,
    pub span: Span,
}

pub(crate) enum Grouped<T> {
    Operand(T),
    Binary(Box<Grouped<T>>, QualifiedIdent, Box<Grouped<T>>),
    Negation(Span, Box<Grouped<T>>),
    /// The operators do not go together, which is reported.
    Faulty(Vec<Grouped<T>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
}

impl Operator {
    pub fn negation(span: Span) -> Self {
        Operator { name: None, fixity: Fixity { associativity: Associativity::Left, precedence: 6 }, span }
    }

    fn text(self) -> String {
        self.name.map_or("-".to_owned(), |name| name.to_string())
    }
}

/// Which of two operators gets the operand between them.
fn winner(left: Fixity, right: Fixity) -> Option<Side> {
    match (left.associativity, right.associativity) {
        _ if left.precedence > right.precedence => Some(Side::Left),
        _ if left.precedence < right.precedence => Some(Side::Right),
        (Associativity::Left, Associativity::Left) => Some(Side::Left),
        (Associativity::Right, Associativity::Right) => Some(Side::Right),
        _ => None,
    }
}

impl Resolver<'_> {
    pub(super) fn operator(&self, name: QualifiedIdent) -> Operator {
        let declared = match name.unqualified().and_then(|plain| self.innermost(plain.name)) {
            Some(local) => self.states[local.0].fixity,
            None => match self.unit.lookup(Namespace::Values, name) {
                Lookup::Found(entity) => self.unit.environment.value(entity).and_then(|value| value.fixity),
                _ => None,
            },
        };
        Operator { name: Some(name), fixity: declared.unwrap_or_default(), span: name.span }
    }

    /// Checks that a sequence can be the operand on one side of `outer` without parentheses.
    pub(super) fn check_operand<T>(&self, operand: &Grouped<T>, side: Side, outer: Operator, place: &str) {
        let inner = match operand {
            Grouped::Binary(_, name, _) => self.operator(*name),
            Grouped::Negation(span, _) => Operator::negation(*span),
            _ => return,
        };
        let (left, right) = if side == Side::Left { (inner, outer) } else { (outer, inner) };
        if winner(left.fixity, right.fixity) != Some(side) {
            let (inner_text, outer_text) = (inner.text(), outer.text());
            self.unit.report(
                Diagnostic::error(inner.span, format!("the operand of `{outer_text}` needs parentheses in {place}"))
                    .label(format!("`{inner_text}` ({}) does not bind more tightly", inner.fixity))
                    .secondary(outer.span, format!("`{outer_text}` is {}", outer.fixity)),
            );
        }
    }
}

pub(crate) fn group<T>(unit: &CompilationUnit, items: Vec<Item<T>>) -> Grouped<T> {
    climb(unit, &mut items.into_iter().peekable(), None)
}

/// The right operand of `left`.
fn climb<T>(
    unit: &CompilationUnit,
    items: &mut Peekable<std::vec::IntoIter<Item<T>>>,
    left: Option<Operator>,
) -> Grouped<T> {
    let mut grouped = match items.next() {
        Some(Item::Operand(operand)) => Grouped::Operand(operand),
        Some(Item::Operator(minus)) => {
            if let Some(left) = left.filter(|left| left.fixity.precedence >= minus.fixity.precedence) {
                let message = format!("a negative operand needs parentheses after `{}`", left.text());
                unit.report(
                    Diagnostic::error(minus.span, message).help(format!("write it as in `x {} (-1)`", left.text())),
                );
            }
            Grouped::Negation(minus.span, Box::new(climb(unit, items, Some(minus))))
        }
        None => Grouped::Faulty(Vec::new()),
    };
    while let Some(&Item::Operator(right)) = items.peek() {
        let side = left.map_or(Some(Side::Right), |left| winner(left.fixity, right.fixity));
        if side == Some(Side::Left) {
            break;
        }
        items.next();
        let operand = climb(unit, items, Some(right));
        grouped = match (side, right.name) {
            (Some(_), Some(name)) => Grouped::Binary(Box::new(grouped), name, Box::new(operand)),
            _ => {
                left.inspect(|left| report_conflict(unit, *left, right));
                Grouped::Faulty(vec![grouped, operand])
            }
        };
    }
    grouped
}

fn report_conflict(unit: &CompilationUnit, left: Operator, right: Operator) {
    let (first, second) = (left.text(), right.text());
    let is_comparison = |text: &str| ["<", "<=", ">", ">=", "==", "/="].contains(&text);
    let error =
        Diagnostic::error(right.span, format!("`{first}` and `{second}` cannot be chained without parentheses"))
            .label(format!("`{second}` is {}", right.fixity))
            .secondary(left.span, format!("`{first}` is {}", left.fixity));
    unit.report(match is_comparison(&first) && is_comparison(&second) {
        true => error.help(format!("to compare three values, write `a {first} b && b {second} c`")),
        false => error.help("add parentheses to say which applies first"),
    });
}
