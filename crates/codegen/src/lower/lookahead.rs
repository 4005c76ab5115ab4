//! Shallow backtracking: looks a few tests into an alternative, and spares the choice if that one is bound to fail.
//!
//! It does for Curry what clause indexing does for Prolog. The look evaluates and binds nothing. It gives up at the
//! first value that is not there yet, and at anything that could loop or raise before the failure.

use tadka_common::Name;
use tadka_ir::{Arm, Case, Expr, Pattern, Prim, Var};
use tadka_runtime::layout::{TAG_OTHER, Value};

use super::builder::{Builder, equals, register, within};
use super::cases::OBJECT_BIT;
use super::foresight::{Seen, Sight, Step, arm_for, immediate_of};
use super::integers::{arithmetic_of, compare};
use super::primitives::is_comparison;
use crate::blocks::{Binary, BlockId, Condition, Operand, Temp, Test, Width};

#[derive(Clone, Copy)]
struct Verdicts {
    doomed: BlockId,
    unknown: BlockId,
}

impl<'program> Builder<'_, 'program> {
    /// Before a choice: for each side, the block of the other, to go to if this one is bound to fail.
    pub fn skip_doomed_side(&mut self, sides: [(&'program Expr, BlockId); 2]) {
        if !sides.iter().any(|side| self.may_be_doomed(side.0, Sight::default())) {
            return;
        }
        let choose = self.block();
        self.leave_unless(
            Test::Memory(Condition::NotEqual, register!(plain_header), Width::Half, Operand::Word(0)),
            choose,
        );
        for (side, other) in sides {
            if let Some(doomed) = self.leave_if_doomed(side, &[]) {
                self.aside(doomed, |builder| {
                    builder.depend_on_branch();
                    builder.jump(other);
                });
            }
        }
        self.jump(choose);
        self.switch_to(choose);
    }

    /// Goes on unless the alternative is seen to fail, and gives the block for when it is, if that can happen.
    pub fn leave_if_doomed(&mut self, alternative: &'program Expr, fresh: &[Var]) -> Option<BlockId> {
        let sight = Sight::default().with(fresh, |_| Seen::Fresh);
        if !self.may_be_doomed(alternative, sight.clone()) {
            return None;
        }
        let verdicts = Verdicts { doomed: self.block(), unknown: self.block() };
        self.look(alternative, sight, verdicts);
        self.switch_to(verdicts.unknown);
        Some(verdicts.doomed)
    }

    /// Ends the block with one of the verdicts.
    fn look(&mut self, expr: &'program Expr, mut sight: Sight, verdicts: Verdicts) {
        if !self.may_be_doomed(expr, sight.clone()) {
            return self.jump(verdicts.unknown);
        }
        match self.next_step(expr, &mut sight) {
            Step::Fail => self.jump(verdicts.doomed),
            Step::Unknown | Step::Test(None, _) | Step::Match(None, ..) => self.jump(verdicts.unknown),
            Step::Unify(prim, operands, rest) => {
                self.look_at_unification(prim, operands, verdicts);
                self.look(rest, sight, verdicts);
            }
            Step::Match(Some(subject), shape, rest) => {
                let solved = self.block();
                let cell = self.follow(subject);
                self.aside(cell, |builder| {
                    builder.leave_unless_plain(subject, verdicts.unknown);
                    builder.jump(solved);
                });
                self.scoped(|builder| builder.look_at_shape(subject, shape, solved, verdicts));
                self.switch_to(solved);
                self.look(rest, sight, verdicts);
            }
            Step::Compute(var, value, rest) => {
                let value = match self.seen(value, &sight) {
                    Some(Seen::Held(Some(value))) => self.look_at_value(value, verdicts.unknown).into(),
                    _ => self.look_at_immediate(value, &sight, verdicts.unknown),
                };
                let value = self.in_temp(value);
                self.look(rest, sight.with(&[var], |_| Seen::Held(Some(value))), verdicts);
            }
            Step::Narrow(arms) => {
                let sides = arms.iter().map(|arm| (&arm.body, sight.with(arm.pattern.fields(), |_| Seen::Fresh)));
                self.look_at_all(sides, verdicts);
            }
            Step::Choose(sides) => self.look_at_all(sides.into_iter().map(|side| (side, sight.clone())), verdicts),
            Step::Test(Some(subject), case) => self.look_at_case(subject, case, sight, verdicts),
            Step::Switch(case) => {
                let subject = self.look_at_immediate(&case.subject, &sight, verdicts.unknown);
                for Arm { pattern, body } in &case.arms {
                    let Pattern::Literal(literal) = pattern else { continue };
                    let key = self.literal(literal).into();
                    let test = compare(self, Condition::Equal, subject, key);
                    self.look_if(test, body, &sight, verdicts);
                }
                self.look(case.default.as_ref().unwrap_or(&Expr::Fail), sight, verdicts);
            }
            Step::Compare(prim, operands, case) => {
                let [left, right] =
                    [0, 1].map(|side| self.look_at_immediate(&operands[side], &sight, verdicts.unknown));
                let test = compare(self, is_comparison(prim).expect("the step is a comparison"), left, right);
                self.look_if(test, arm_for(case, true), &sight, verdicts);
                self.look(arm_for(case, false), sight, verdicts);
            }
        }
    }

    /// Goes on if the test does not hold.
    fn look_if(&mut self, test: Test, expr: &'program Expr, sight: &Sight, verdicts: Verdicts) {
        let other = self.block();
        self.leave_unless(test, other);
        self.look(expr, sight.clone(), verdicts);
        self.switch_to(other);
    }

    /// Alternatives are doomed if each of them is.
    fn look_at_all(&mut self, sides: impl Iterator<Item = (&'program Expr, Sight)>, verdicts: Verdicts) {
        for (side, sight) in sides {
            let doomed = self.block();
            self.look(side, sight, Verdicts { doomed, ..verdicts });
            self.switch_to(doomed);
        }
        self.jump(verdicts.doomed);
    }

    /// Goes on with the value of an expression, if everything that it needs is an immediate.
    fn look_at_immediate(&mut self, expr: &'program Expr, sight: &Sight, unknown: BlockId) -> Operand {
        match (expr, self.seen(expr, sight)) {
            (Expr::Prim(prim, operands, _), _) => {
                let left = self.look_at_immediate(&operands[0], sight, unknown);
                let Some(operation) = arithmetic_of(*prim) else { return left };
                let right = self.look_at_immediate(&operands[1], sight, unknown);
                self.small_arithmetic(operation, left, right, unknown).into()
            }
            (_, Some(Seen::Held(Some(value)))) => {
                self.look_at_value(value, unknown);
                self.leave_if_object(value, unknown);
                value.into()
            }
            (Expr::Literal(literal), _) if let Some(value) = immediate_of(literal) => value.into(),
            _ => unreachable!("the step has only literals and values at hand"),
        }
    }

    /// Goes on if the value is evaluated.
    fn look_at_value(&mut self, value: Temp, unknown: BlockId) -> Temp {
        if !self.is_evaluated(value.into()) {
            let cell = self.follow(value);
            self.aside(cell, |builder| builder.jump(unknown));
        }
        value
    }

    fn look_at_case(&mut self, subject: Temp, case: &'program Case, sight: Sight, verdicts: Verdicts) {
        self.look_at_value(subject, verdicts.unknown);
        for Arm { pattern, body } in &case.arms {
            let Pattern::Constructor(name, fields) = pattern else { continue };
            let next = self.block();
            let tag = self.leave_unless_constructor(subject, *name, next);
            let sight = sight.with(fields, |position| Seen::Held(Some(self.load_field(subject, tag, position))));
            self.look(body, sight, verdicts);
            self.switch_to(next);
        }
        match &case.default {
            Some(default) => self.look(default, sight, verdicts),
            None => self.jump(verdicts.doomed),
        }
    }

    /// Goes on if an evaluated value has this constructor, and gives the tag that it then has.
    fn leave_unless_constructor(&mut self, subject: Temp, name: Name, other: BlockId) -> u64 {
        let (number, constructor) = self.unit.constructor(name);
        let (header, tag, family) = (constructor.header, constructor.tag, constructor.family.clone());
        if constructor.arity == 0 {
            self.leave_unless(equals(subject, Value::nullary(number)), other);
            return tag;
        }
        self.leave_unless(Test::AnyBit(subject, OBJECT_BIT), other);
        if family.filter(|&sibling| self.unit.tables.constructors.get(sibling).arity > 0).count() > 1 {
            let retagged = self.binary(Binary::Or, subject, Operand::Word(TAG_OTHER as i64));
            let expected = Operand::Word((header.0 as u32).into());
            self.leave_unless(
                Test::Memory(Condition::Equal, within(retagged, TAG_OTHER, 0), Width::Half, expected),
                other,
            );
        }
        tag
    }

    /// Ends the block. It compares an evaluated value with constructors down their first fields, as a unification would
    /// begin, and goes to `solved` if that was all.
    fn look_at_shape(&mut self, subject: Temp, shape: &Expr, solved: BlockId, verdicts: Verdicts) {
        let Expr::Construct(name, fields) = shape else { return self.jump(verdicts.unknown) };
        let tag = self.leave_unless_constructor(subject, *name, verdicts.doomed);
        match fields.first() {
            None => self.jump(solved),
            Some(first @ Expr::Construct(..)) => {
                let field = self.load_field(subject, tag, 0);
                self.look_at_value(field, verdicts.unknown);
                self.look_at_shape(field, first, verdicts.unknown, verdicts);
            }
            Some(_) => self.jump(verdicts.unknown),
        }
    }

    /// Goes on if the unification would succeed at once.
    fn look_at_unification(&mut self, prim: Prim, operands: [Seen; 2], Verdicts { doomed, unknown }: Verdicts) {
        let [left, right] = operands.map(|seen| if let Seen::Held(temp) = seen { temp } else { None });
        if prim == Prim::UnifyPattern {
            if let Some(pattern) = left {
                self.leave_unless(Test::IsCell(pattern), unknown);
                self.leave_unless_plain(pattern, unknown);
            }
            return;
        }
        for operand in [left, right].into_iter().flatten() {
            let cell = self.follow(operand);
            self.leave_if_object(operand, unknown);
            let next = self.label();
            self.aside(cell, |builder| {
                builder.leave_unless_plain(operand, unknown);
                builder.jump(next);
            });
        }
        if let (Some(left), Some(right)) = (left, right) {
            let next = self.block();
            self.leave_if(equals(left, right), next);
            self.leave_if(Test::IsCell(left), next);
            self.branch(Test::IsCell(right), next, doomed);
            self.switch_to(next);
        }
    }
}
