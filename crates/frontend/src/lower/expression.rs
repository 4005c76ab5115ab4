//! Expressions, `do` blocks and list comprehensions.

use num_traits::{FromPrimitive, ToPrimitive};
use tadka_common::{Name, known};
use tadka_ir::{self as ir, Arm, Literal, Mode};
use tadka_syntax::Span;
use tadka_syntax::ast::CaseKind;

use super::Lowerer;
use super::dictionary::Dictionary;
use crate::builtin;
use crate::interface::ValueKind;
use crate::matching::{self, conditional};
use crate::tree::*;

impl Number {
    pub(super) fn literal(&self) -> Literal {
        match self {
            Number::Int(value) => Literal::integer(value.clone()),
            Number::Float(value) => Literal::Float(*value),
        }
    }

    /// The same literal for `1` and `1.0`, where types are not known.
    pub(crate) fn whole_if_possible(&self) -> Literal {
        match self {
            Number::Float(value) if value.fract() == 0.0 => {
                num_bigint::BigInt::from_f64(*value).map_or_else(|| self.literal(), Literal::integer)
            }
            _ => self.literal(),
        }
    }

    pub(super) fn as_float(&self) -> Literal {
        match self {
            Number::Int(value) => Literal::Float(value.to_f64().unwrap_or(f64::INFINITY)),
            Number::Float(value) => Literal::Float(*value),
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> ir::Expr {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Local(..) | ExprKind::Global(..) => self.application(expr, Vec::new()),
            ExprKind::Number(number, slot) => self.number(number, *slot, span),
            ExprKind::Char(code) => ir::Expr::Literal(Literal::Char(*code)),
            ExprKind::Text(text) if text.is_empty() => ir::Expr::constant(known::nil()),
            ExprKind::Text(text) => ir::Expr::Literal(Literal::Text(text.clone())),
            ExprKind::Anonymous(_) => {
                let var = self.supply.var();
                ir::Expr::Free(vec![var], Box::new(ir::Expr::Var(var)))
            }
            ExprKind::Apply(function, arguments, notation) => {
                let arguments = self.exprs(arguments);
                match (notation, &arguments[..]) {
                    (Notation::Negation, [ir::Expr::Literal(Literal::Int(value))]) if *value >= 0 => {
                        ir::Expr::int(-value)
                    }
                    (Notation::Negation, [ir::Expr::Literal(Literal::Float(value))]) => {
                        ir::Expr::Literal(Literal::Float(-value))
                    }
                    _ => self.application(function, arguments),
                }
            }
            ExprKind::RightSection(operator, operand) => {
                let arguments = vec![self.expr(operator), self.expr(operand)];
                self.prelude("flip", arguments, self.site(span))
            }
            ExprKind::Typed(inner, ..) => self.expr(inner),
            ExprKind::Tuple(components) => ir::Expr::Construct(known::tuple(components.len()), self.exprs(components)),
            ExprKind::List(elements) => ir::Expr::list(self.exprs(elements).into_iter()),
            ExprKind::Comprehension(element, statements) => {
                self.comprehension(element, statements, ir::Expr::constant(known::nil()))
            }
            ExprKind::Update(update) => self.update(update, span),
            ExprKind::Lambda(rule) => {
                let params = self.supply.vars(rule.patterns.len());
                let rules = self.rules(std::slice::from_ref(rule));
                let body = self.matching(span, |matcher| matcher.rules(&params, rules));
                ir::Expr::lambda(params, body)
            }
            ExprKind::Let(right) => self.with_block(&right.block, |this| this.values(&right.body)),
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                conditional(condition, then, otherwise, self.site(span))
            }
            ExprKind::Case(kind, subject, alternatives) => {
                let (subject, rules) = (self.expr(subject), self.rules(alternatives));
                self.matching(span, |matcher| match kind {
                    CaseKind::Rigid => matcher.case(subject, rules),
                    CaseKind::Flexible => matcher.fcase(subject, rules),
                })
            }
            ExprKind::Do(statements, last, slot) => self.do_block(statements, last, *slot),
            ExprKind::Error => ir::Expr::Fail,
        }
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<ir::Expr> {
        exprs.iter().map(|each| self.expr(each)).collect()
    }

    fn application(&mut self, function: &Expr, mut arguments: Vec<ir::Expr>) -> ir::Expr {
        let inferred = self.inferred;
        match &function.kind {
            ExprKind::Apply(inner, first, Notation::Prefix | Notation::Infix) => {
                let mut all = self.exprs(first);
                all.append(&mut arguments);
                self.application(inner, all)
            }
            ExprKind::Local(local, slot) => {
                let parameters = self.local_functions.get(local).map_or(0..0, |taken| inferred.slots[taken.0].clone());
                let passed = parameters.zip(inferred.slots[slot.0].clone());
                let passed = passed.filter(|(parameter, _)| self.dictionaries.is_taken(*parameter));
                arguments.splice(0..0, self.dictionary_exprs(passed.map(|(_, proof)| proof)));
                ir::Expr::apply(ir::Expr::Var(self.variables[local.0]), arguments)
            }
            ExprKind::Global(name, slot) => {
                let Some(value) = self.unit.environment.value(*name) else { return ir::Expr::Fail };
                let (proofs, site) = (inferred.slots[slot.0].clone(), self.site(function.span));
                match value.kind {
                    ValueKind::Constructor(..) => self.construct(*name, value.arity, arguments),
                    ValueKind::Method(_) => {
                        arguments.splice(0..0, self.dictionary_exprs(proofs.clone().skip(1)));
                        self.method(*name, &self.dictionary(proofs.start), arguments, site)
                    }
                    ValueKind::Function | ValueKind::Field(_) => {
                        arguments.splice(0..0, self.dictionary_exprs(proofs));
                        ir::Expr::call(*name, value.core_arity(), arguments, site)
                    }
                }
            }
            _ => ir::Expr::apply(self.expr(function), arguments),
        }
    }

    fn number(&self, number: &Number, slot: Slot, span: Span) -> ir::Expr {
        let dictionary = self.dictionary(self.inferred.slots[slot.0].start);
        let known = match &dictionary {
            Dictionary::Instance(id, _) if id.module == builtin::prelude() => {
                self.unit.environment.instance(*id).head.arguments[0].head()
            }
            _ => None,
        };
        if known == Some(builtin::int()) {
            return ir::Expr::Literal(number.literal());
        }
        if known == Some(builtin::float()) {
            return ir::Expr::Literal(number.as_float());
        }
        let conversion = Name::prelude(if matches!(number, Number::Int(_)) { "fromInt" } else { "fromFloat" });
        self.method(conversion, &dictionary, vec![ir::Expr::Literal(number.literal())], self.site(span))
    }

    fn prelude_method(&self, name: &str, slot: Slot, arguments: Vec<ir::Expr>, span: Span) -> ir::Expr {
        let dictionary = self.dictionary(self.inferred.slots[slot.0].start);
        self.method(Name::prelude(name), &dictionary, arguments, self.site(span))
    }

    fn do_block(&mut self, statements: &[Statement], last: &Expr, monad: Slot) -> ir::Expr {
        let Some((first, rest)) = statements.split_first() else { return self.expr(last) };
        match first {
            Statement::Let(block) => self.with_block(block, |this| this.do_block(rest, last, monad)),
            Statement::Expr(action) => {
                let arguments = vec![self.expr(action), self.do_block(rest, last, monad)];
                self.prelude_method(">>", monad, arguments, action.span)
            }
            Statement::Bind(pattern, action, failure) => {
                let (source, result) = (self.expr(action), self.supply.var());
                let message = || vec![ir::Expr::text("Pattern match failed!")];
                let otherwise = failure.map(|slot| self.prelude_method("fail", slot, message(), pattern.span));
                let body = self.try_pattern(pattern, result, otherwise, |this| this.do_block(rest, last, monad));
                self.prelude_method(">>=", monad, vec![source, ir::Expr::lambda(vec![result], body)], action.span)
            }
        }
    }

    /// A rigid match of one pattern.
    fn try_pattern(
        &mut self,
        pattern: &Pattern,
        subject: ir::Var,
        otherwise: Option<ir::Expr>,
        matched: impl FnOnce(&mut Self) -> ir::Expr,
    ) -> ir::Expr {
        if let PatternKind::Variable(local) = pattern.kind {
            self.variables[local.0] = subject;
            return matched(self);
        }
        let rule = |pattern, value| matching::Rule { patterns: vec![pattern], body: matching::Body::Plain(value) };
        let flat = self.binding_pattern(pattern);
        let mut rules = vec![rule(flat, matched(self))];
        rules.extend(otherwise.map(|value| rule(matching::Pattern::Wildcard, value)));
        self.matching(pattern.span, |matcher| matcher.case(ir::Expr::Var(subject), rules))
    }

    /// `[element | statements] ++ rest`, by Wadler's scheme: a loop for each generator, and no list but the result.
    /// `rest` binds nothing, so it can be copied into branches that exclude each other.
    fn comprehension(&mut self, element: &Expr, statements: &[Statement], rest: ir::Expr) -> ir::Expr {
        let Some((first, later)) = statements.split_first() else {
            return ir::Expr::Construct(known::cons(), vec![self.expr(element), rest]);
        };
        match first {
            Statement::Let(block) => self.with_block(block, |this| this.comprehension(element, later, rest)),
            Statement::Expr(condition) => {
                let site = self.site(condition.span);
                conditional(self.expr(condition), self.comprehension(element, later, rest.clone()), rest, site)
            }
            Statement::Bind(pattern, source, _) => {
                let [walk, list, head, tail] = std::array::from_fn(|_| self.supply.var());
                let generated = self.expr(source);
                let next = ir::Expr::apply(ir::Expr::Var(walk), vec![ir::Expr::Var(tail)]);
                let step = self
                    .try_pattern(pattern, head, Some(next.clone()), |this| this.comprehension(element, later, next));
                let arms = vec![
                    Arm::constructor(known::nil(), Vec::new(), rest),
                    Arm::constructor(known::cons(), vec![head, tail], step),
                ];
                let body = ir::Expr::case(Mode::Flexible, ir::Expr::Var(list), arms, None, self.site(source.span));
                ir::Expr::let_in(
                    vec![(walk, ir::Expr::lambda(vec![list], body))],
                    ir::Expr::apply(ir::Expr::Var(walk), vec![generated]),
                )
            }
        }
    }
}
