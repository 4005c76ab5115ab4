//! The left side of a rule is made linear and free of calls (Antoy and Hanus, "Declarative Programming with Function
//! Patterns"). `f k (_ ++ [(k, v)]) y y = e` becomes
//!
//! ```text
//! f k' l y y' | (_ ++ [(k, v)], k) =:<= (l, k') &> y =:= y' = e where k, v free
//! ```

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::Symbol;
use tadka_syntax::Diagnostic;
use tadka_syntax::ast::{self, Ident};

use super::Resolver;
use super::fixity::Side;
use super::unused::Binder;
use crate::case_mode::Role;
use crate::declare::Signature;
use crate::declare::rules::{Clause, Rules};
use crate::tree::*;

#[derive(Default)]
struct Linearizer {
    constraints: Constraints,
    unknowns: FxHashMap<Symbol, Local>,
    ordinary: FxHashMap<Symbol, Local>,
}

impl Resolver<'_> {
    pub(super) fn function(&mut self, written: &Rules, signature: Option<Signature>) -> Function {
        let rules = written.clauses.iter().map(|clause| self.scoped(|this| this.rule(clause))).collect();
        Function { name: written.name, signature, rules, slot: self.slot() }
    }

    fn rule(&mut self, clause: &Clause) -> Rule {
        let head = &clause.head;
        let mut patterns = Vec::new();
        self.arguments.extend(head.arguments.iter().filter_map(|argument| match argument.kind {
            ast::PatternKind::Name(name) => Some(name.name),
            _ => None,
        }));
        for (index, argument) in head.arguments.iter().enumerate() {
            let grouped = self.group_pattern(argument);
            if head.is_infix && index < 2 {
                let side = if index == 0 { Side::Left } else { Side::Right };
                self.check_operand(&grouped, side, self.operator(head.name.into()), "its rule");
            }
            patterns.push(self.grouped_pattern(grouped, argument.span));
        }
        self.arguments.clear();
        self.check_size(&patterns, clause.left);
        let mut linearizer = Linearizer::default();
        patterns.iter_mut().for_each(|pattern| self.extract_calls(pattern, &mut linearizer));
        let stand_ins: FxHashSet<_> = linearizer.constraints.matches.iter().map(|(_, subject)| *subject).collect();
        for pattern in &patterns {
            pattern.for_each_variable(&mut |local| {
                if !stand_ins.contains(&local) {
                    self.bind_ordinary(local, &mut linearizer);
                }
            });
        }
        let constraints = linearizer.constraints;
        let is_plain = constraints.matches.is_empty() && constraints.equations.is_empty();
        let constraints = (!is_plain).then(|| Box::new(constraints));
        Rule { patterns, constraints, right: self.right(clause.right), left: clause.left }
    }

    fn bind_ordinary(&mut self, local: Local, linearizer: &mut Linearizer) {
        let name = self.name_of(local);
        if let Some(&unknown) = linearizer.unknowns.get(&name.name) {
            linearizer.constraints.matches.push((self.local(unknown, name.span), local));
        } else if let Some(&first) = linearizer.ordinary.get(&name.name) {
            self.note_use(first);
            linearizer.constraints.equations.push((first, local));
        } else {
            linearizer.ordinary.insert(name.name, local);
            self.states[local.0].binder = Binder::Rule;
            self.enter(local, Role::PatternVariable);
        }
    }

    /// Replaces each outermost call by a variable.
    fn extract_calls(&mut self, pattern: &mut Pattern, linearizer: &mut Linearizer) {
        if !matches!(pattern.kind, PatternKind::Call(..)) {
            return pattern.parts_mut().iter_mut().for_each(|part| self.extract_calls(part, linearizer));
        }
        let span = pattern.span;
        let subject = self.new_local(Ident { name: Symbol::new("_"), span });
        let call = std::mem::replace(pattern, Pattern { kind: PatternKind::Variable(subject), span });
        let call = self.pattern_expression(call, linearizer);
        linearizer.constraints.matches.push((call, subject));
    }

    fn pattern_expressions(&mut self, patterns: Vec<Pattern>, linearizer: &mut Linearizer) -> Vec<Expr> {
        patterns.into_iter().map(|pattern| self.pattern_expression(pattern, linearizer)).collect()
    }

    fn pattern_expression(&mut self, pattern: Pattern, linearizer: &mut Linearizer) -> Expr {
        let span = pattern.span;
        let kind = match pattern.kind {
            PatternKind::Wildcard => {
                let unknown = self.new_local(Ident { name: Symbol::new("_"), span });
                linearizer.constraints.unknowns.push(unknown);
                ExprKind::Local(unknown, self.slot())
            }
            PatternKind::Variable(local) => ExprKind::Local(self.unknown_for(local, linearizer), self.slot()),
            PatternKind::As(local, inner) => {
                let (unknown, position) = (self.unknown_for(local, linearizer), linearizer.constraints.nested.len());
                let inner = self.pattern_expression(*inner, linearizer);
                linearizer.constraints.nested.insert(position, (inner, unknown));
                ExprKind::Local(unknown, self.slot())
            }
            PatternKind::Constructor(name, fields) => {
                let fields = self.pattern_expressions(fields, linearizer);
                ExprKind::Apply(Box::new(self.global(name, span)), fields, Notation::Prefix)
            }
            PatternKind::Call(name, at, arguments) => {
                self.matched.extend((name.module == self.unit.name).then_some((name.local, at)));
                let arguments = self.pattern_expressions(arguments, linearizer);
                ExprKind::Apply(Box::new(self.global(name, at)), arguments, Notation::Prefix)
            }
            PatternKind::List(elements) => ExprKind::List(self.pattern_expressions(elements, linearizer)),
            PatternKind::Number(number, slot) => ExprKind::Number(number, slot),
            PatternKind::Char(code) => ExprKind::Char(code),
            PatternKind::Text(text) => ExprKind::Text(text),
            PatternKind::Lazy(inner) => {
                self.unit.report(Diagnostic::error(span, "a functional pattern cannot hold a lazy one"));
                self.pattern_expression(*inner, linearizer).kind
            }
            PatternKind::Error(parts) => {
                self.pattern_expressions(parts, linearizer);
                ExprKind::Error
            }
        };
        Expr { kind, span }
    }

    /// The one local for all the occurrences of a name in functional patterns.
    fn unknown_for(&mut self, occurrence: Local, linearizer: &mut Linearizer) -> Local {
        let unknown = *linearizer.unknowns.entry(self.name_of(occurrence).name).or_insert(occurrence);
        if unknown == occurrence {
            linearizer.constraints.unknowns.push(unknown);
            self.states[unknown.0].binder = Binder::FunctionalPattern;
            self.enter(unknown, Role::PatternVariable);
        } else {
            self.note_use(unknown);
        }
        unknown
    }
}
