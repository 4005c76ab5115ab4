//! Warnings about what rules mean. They need no types, so an error in one function hides none about another.

mod coverage;
mod unification;

use tadka_syntax::Span;

use crate::tree::{Binding, Block, Body, Expr, ExprKind, Function, Right, Rule, Statement, Tree};
use crate::unit::CompilationUnit;

struct Linter<'a> {
    unit: &'a CompilationUnit<'a>,
}

pub(crate) fn module(unit: &CompilationUnit, tree: &Tree) {
    let (linter, errors) = (Linter { unit }, unit.error_offsets());
    let has_error =
        |span: Span| errors.get(errors.partition_point(|error| *error < span.start)).is_some_and(|at| *at <= span.end);
    for definition in &tree.definitions {
        let function = &definition.function;
        if has_error(definition.span) || unit.losses.touches(function.name.name) {
            continue;
        }
        match definition.has_default_rule {
            true => linter.rules(&function.rules),
            false => linter.function(function),
        }
    }
}

impl Linter<'_> {
    fn function(&self, function: &Function) {
        self.warn_of_rules(function);
        self.rules(&function.rules);
    }

    fn rules(&self, rules: &[Rule]) {
        rules.iter().for_each(|rule| self.right(&rule.right));
    }

    fn right(&self, right: &Right) {
        self.block(&right.block);
        match &right.body {
            Body::Plain(value) => self.expr(value),
            Body::Guarded(guards) => {
                self.warn_of_unifying_guard(guards);
                guards.iter().for_each(|(condition, value)| self.exprs([condition, value]));
            }
        }
    }

    fn block(&self, block: &Block) {
        for binding in &block.bindings {
            match binding {
                Binding::Function(_, function) => self.function(function),
                Binding::Pattern(_, right) => self.right(right),
            }
        }
    }

    fn exprs<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|each| self.expr(each));
    }

    fn expr(&self, expr: &Expr) {
        self.warn_of_unifying_test(expr);
        match &expr.kind {
            ExprKind::Apply(function, arguments, _) => self.exprs(std::iter::once(&**function).chain(arguments)),
            ExprKind::RightSection(_, inner) | ExprKind::Typed(inner, ..) => self.expr(inner),
            ExprKind::Tuple(parts) | ExprKind::List(parts) => self.exprs(parts),
            ExprKind::Comprehension(last, statements) | ExprKind::Do(statements, last, _) => {
                for statement in statements {
                    match statement {
                        Statement::Bind(_, value, _) | Statement::Expr(value) => self.expr(value),
                        Statement::Let(block) => self.block(block),
                    }
                }
                self.expr(last);
            }
            ExprKind::Update(update) => {
                self.expr(&update.record);
                self.exprs(update.fields.iter().map(|(_, value)| value));
            }
            ExprKind::Lambda(rule) => self.right(&rule.right),
            ExprKind::Let(right) => self.right(right),
            ExprKind::If(parts) => self.exprs(&**parts),
            ExprKind::Case(kind, subject, alternatives) => {
                self.warn_of_case(*kind, expr.span, alternatives);
                self.expr(subject);
                self.rules(alternatives);
            }
            ExprKind::Local(..)
            | ExprKind::Global(..)
            | ExprKind::Number(..)
            | ExprKind::Char(_)
            | ExprKind::Text(_)
            | ExprKind::Anonymous(_)
            | ExprKind::Error => {}
        }
    }
}

/// The name of an entity of the Prelude.
fn prelude_name(expr: &Expr) -> Option<&'static str> {
    match expr.kind {
        ExprKind::Global(name, _) if name.module == crate::builtin::prelude() => Some(name.local.as_str()),
        _ => None,
    }
}
