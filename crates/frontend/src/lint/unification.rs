//! `=:=` is `True` or has no value, so what waits for its `False` is never reached.

use tadka_common::known;
use tadka_syntax::{Diagnostic, Span, Warning};

use super::{Linter, prelude_name};
use crate::tree::{Body, Expr, ExprKind, PatternKind};

fn is_unifier(expr: &Expr) -> bool {
    matches!(prelude_name(expr), Some("=:=" | "=:<="))
}

/// The unification that keeps a condition from ever being `False`.
fn never_false(condition: &Expr) -> Option<&Expr> {
    let ExprKind::Apply(operator, operands, _) = &condition.kind else { return None };
    match (prelude_name(operator), &operands[..]) {
        (_, [_, _]) if is_unifier(operator) => Some(operator),
        (Some("&&" | "&"), [left, right]) => never_false(right).and_then(|_| never_false(left)),
        _ => None,
    }
}

/// Likewise for the results of a function.
fn never_gives_false(test: &Expr) -> Option<&Expr> {
    match &test.kind {
        ExprKind::RightSection(operator, _) => is_unifier(operator).then_some(operator),
        ExprKind::Apply(operator, operands, _) if operands.len() == 1 => is_unifier(operator).then_some(operator),
        ExprKind::Lambda(rule) => match &rule.right.body {
            Body::Plain(result) => never_false(result),
            Body::Guarded(_) => None,
        },
        _ => None,
    }
}

fn fails(expr: &Expr) -> bool {
    prelude_name(expr) == Some("failed")
}

impl Linter<'_> {
    pub(super) fn warn_of_unifying_test(&self, expr: &Expr) {
        match &expr.kind {
            ExprKind::If(parts) if !fails(&parts[2]) => {
                self.warn(never_false(&parts[0]), parts[2].span, "so this is never reached");
            }
            ExprKind::Case(_, subject, alternatives) => {
                let is_false =
                    |kind: &PatternKind| matches!(kind, PatternKind::Constructor(name, _) if *name == known::false_());
                if let Some(rule) = alternatives.iter().find(|rule| is_false(&rule.patterns[0].kind)) {
                    self.warn(never_false(subject), rule.left, "so this never matches");
                }
            }
            ExprKind::Apply(function, arguments, _) => match (prelude_name(function), &arguments[..]) {
                (Some("not"), [operand]) => self.warn(never_false(operand), function.span, "so this is never `True`"),
                (Some("||"), [left, right]) => self.warn(never_false(left), right.span, "so this is never reached"),
                (Some("filter" | "any" | "takeWhile" | "dropWhile" | "span" | "break"), [test, ..]) => {
                    self.warn(never_gives_false(test), function.span, "so this fails at an element that differs");
                }
                _ => {}
            },
            _ => {}
        }
    }

    pub(super) fn warn_of_unifying_guard(&self, guards: &[(Expr, Expr)]) {
        if let Some([(first, _), (next, value)]) = guards.windows(2).find(|pair| never_false(&pair[0].0).is_some())
            && !fails(value)
        {
            self.warn(never_false(first), next.span, "so this guard is never tried");
        }
    }

    fn warn(&self, unifier: Option<&Expr>, affected: Span, consequence: &str) {
        let Some((span, name)) = unifier.and_then(|unifier| Some((unifier.span, prelude_name(unifier)?))) else {
            return;
        };
        self.unit.warn(Warning::UnificationAsTest, || {
            Diagnostic::warning(span, format!("`{name}` is used as a test, but it is never `False`"))
                .label("where the two sides differ, this has no value")
                .secondary(affected, consequence)
                .help("to compare two values, write `==`")
        });
    }
}
