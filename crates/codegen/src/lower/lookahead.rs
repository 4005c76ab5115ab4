//! Shallow backtracking: looks a few tests into an alternative, and spares the choice if that one is bound to fail.
//!
//! It does for Curry what clause indexing does for Prolog. The look evaluates and binds nothing. It gives up at the
//! first value that is not there yet, and at anything that could loop or raise before the failure.

use tadka_ir::{Arm, Case, Expr, Pattern, Prim, Var};
use tadka_runtime::layout::{TAG_OTHER, Value};

use super::builder::{Builder, equals, register, within};
use super::cases::OBJECT_BIT;
use crate::blocks::{Binary, BlockId, Condition, Operand, Temp, Test, Width};

/// The most tests on one path, and the most arms in each.
const MAX_TESTS: usize = 4;
const MAX_ARMS: usize = 3;

/// What a look into an alternative knows.
#[derive(Clone, Default)]
struct Sight {
    /// Variables that the alternative would make.
    fresh: Vec<Var>,
    /// The alternative's own variables whose values are at hand.
    fields: Vec<(Var, Option<Temp>)>,
    tests: usize,
}

#[derive(Clone, Copy)]
struct Verdicts {
    doomed: BlockId,
    unknown: BlockId,
}

/// The expression under any allocations, which neither fail nor loop.
fn past_allocations<'program>(mut expr: &'program Expr, sight: &mut Sight) -> &'program Expr {
    loop {
        expr = match expr {
            Expr::Let(_, body) => body,
            Expr::Free(vars, body) => {
                sight.fresh.extend(vars);
                body
            }
            _ => return expr,
        };
    }
}

/// A unification of two variables, and what follows it.
fn unification(case: &Case) -> Option<(Prim, [Var; 2], &Expr)> {
    let (Expr::Prim(prim @ (Prim::Unify | Prim::UnifyPattern), operands, _), [Arm { body, .. }]) =
        (&case.subject, &case.arms[..])
    else {
        return None;
    };
    let [Expr::Var(left), Expr::Var(right)] = operands[..] else { return None };
    Some((*prim, [left, right], body)).filter(|_| case.default.is_none())
}

impl<'program> Builder<'_, 'program> {
    /// Before a choice: for each side, the block of the other, to go to if this one is bound to fail.
    pub fn skip_doomed_side(&mut self, sides: [(&'program Expr, BlockId); 2]) {
        let mut choose = None;
        for (side, other) in sides {
            if !self.may_be_doomed(side, Sight::default()) {
                continue;
            }
            if choose.is_none() {
                let careful = *choose.insert(self.block());
                self.leave_unless(
                    Test::Memory(Condition::NotEqual, register!(plain_header), Width::Half, Operand::Word(0)),
                    careful,
                );
            }
            if let Some(doomed) = self.leave_if_doomed(side, &[]) {
                self.aside(doomed, |builder| {
                    builder.depend_on_branch();
                    builder.jump(other);
                });
            }
        }
        if let Some(choose) = choose {
            self.jump(choose);
            self.switch_to(choose);
        }
    }

    /// Goes on unless the alternative is seen to fail, and gives the block for when it is, if that can happen.
    pub fn leave_if_doomed(&mut self, alternative: &'program Expr, fresh: &[Var]) -> Option<BlockId> {
        let sight = Sight { fresh: fresh.to_vec(), ..Sight::default() };
        if !self.may_be_doomed(alternative, sight.clone()) {
            return None;
        }
        let verdicts = Verdicts { doomed: self.block(), unknown: self.block() };
        self.look(alternative, sight, verdicts);
        self.switch_to(verdicts.unknown);
        Some(verdicts.doomed)
    }

    /// `Some(None)` for a field whose load has not been emitted.
    fn in_sight(&self, var: Var, sight: &Sight) -> Option<Option<Temp>> {
        let field = sight.fields.iter().find(|field| field.0 == var).map(|field| field.1);
        field.or_else(|| self.env.get(&var)?.temp().filter(|temp| !temp.is_float()).map(Some))
    }

    fn may_be_doomed(&self, expr: &Expr, mut sight: Sight) -> bool {
        let case = match past_allocations(expr, &mut sight) {
            Expr::Fail => return true,
            Expr::Case(case) if sight.tests < MAX_TESTS => case,
            _ => return false,
        };
        sight.tests += 1;
        if let Some((_, operands, rest)) = unification(case) {
            let is_known = |var: &Var| sight.fresh.contains(var) || self.in_sight(*var, &sight).is_some();
            return operands.iter().all(is_known) && self.may_be_doomed(rest, sight);
        }
        let (Expr::Var(subject), Some(Arm { pattern: Pattern::Constructor(name, _), .. })) =
            (&case.subject, case.arms.first())
        else {
            return false;
        };
        if case.arms.len() > MAX_ARMS || self.in_sight(*subject, &sight).is_none() {
            return false;
        }
        let is_incomplete = case.arms.len() < self.unit.constructor(*name).1.family.len();
        let otherwise = case.default.as_ref().is_none_or(|default| self.may_be_doomed(default, sight.clone()));
        is_incomplete && otherwise
            || case.arms.iter().any(|arm| {
                let mut sight = sight.clone();
                sight.fields.extend(arm.pattern.fields().iter().map(|&field| (field, None)));
                self.may_be_doomed(&arm.body, sight)
            })
    }

    /// Ends the block with one of the verdicts.
    fn look(&mut self, expr: &'program Expr, mut sight: Sight, verdicts: Verdicts) {
        if !self.may_be_doomed(expr, sight.clone()) {
            return self.jump(verdicts.unknown);
        }
        let Expr::Case(case) = past_allocations(expr, &mut sight) else { return self.jump(verdicts.doomed) };
        sight.tests += 1;
        if let Some((prim, operands, rest)) = unification(case) {
            self.look_at_unification(prim, operands.map(|var| self.in_sight(var, &sight).flatten()), verdicts.unknown);
            return self.look(rest, sight, verdicts);
        }
        let Expr::Var(subject) = case.subject else { return self.jump(verdicts.unknown) };
        let Some(Some(subject)) = self.in_sight(subject, &sight) else { return self.jump(verdicts.unknown) };
        if !self.is_evaluated(subject.into()) {
            let cell = self.follow(subject);
            self.aside(cell, |builder| builder.jump(verdicts.unknown));
        }
        for Arm { pattern, body } in &case.arms {
            let Pattern::Constructor(name, fields) = pattern else { continue };
            let (number, constructor) = self.unit.constructor(*name);
            let (header, tag, family) = (constructor.header, constructor.tag, constructor.family.clone());
            let next = self.block();
            if fields.is_empty() {
                self.leave_unless(equals(subject, Value::nullary(number)), next);
            } else {
                self.leave_unless(Test::AnyBit(subject, OBJECT_BIT), next);
                if family.filter(|&sibling| self.unit.tables.constructors.get(sibling).arity > 0).count() > 1 {
                    let retagged = self.binary(Binary::Or, subject, Operand::Word(TAG_OTHER as i64));
                    let expected = Operand::Word((header.0 as u32).into());
                    self.leave_unless(
                        Test::Memory(Condition::Equal, within(retagged, TAG_OTHER, 0), Width::Half, expected),
                        next,
                    );
                }
            }
            let mut sight = sight.clone();
            sight.fields.extend(
                fields.iter().enumerate().map(|(position, &var)| (var, Some(self.load_field(subject, tag, position)))),
            );
            self.look(body, sight, verdicts);
            self.switch_to(next);
        }
        match &case.default {
            Some(default) => self.look(default, sight, verdicts),
            None => self.jump(verdicts.doomed),
        }
    }

    /// Goes on if the unification would end at once. An operand without a temporary is a fresh variable.
    fn look_at_unification(&mut self, prim: Prim, operands: [Option<Temp>; 2], unknown: BlockId) {
        if prim == Prim::UnifyPattern {
            if let Some(pattern) = operands[0] {
                self.leave_unless(Test::IsCell(pattern), unknown);
                self.leave_unless_plain(pattern, unknown);
            }
            return;
        }
        for operand in operands.into_iter().flatten() {
            let cell = self.follow(operand);
            self.leave_if_object(operand, unknown);
            let next = self.label();
            self.aside(cell, |builder| {
                builder.leave_unless_plain(operand, unknown);
                builder.jump(next);
            });
        }
    }
}
