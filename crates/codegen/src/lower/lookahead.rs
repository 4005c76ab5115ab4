//! Shallow backtracking: looks a few tests into an alternative, and spares the choice if that one is bound to fail.
//!
//! It does for Curry what clause indexing does for Prolog. The look evaluates and binds nothing. It gives up at the
//! first value that is not there yet, and at anything that could loop or raise before the failure.

use tadka_ir::{Arm, Case, Expr, Mode, Pattern, Prim, Var};
use tadka_runtime::layout::{TAG_OTHER, Value};

use super::builder::{Builder, equals, register, within};
use super::cases::OBJECT_BIT;
use crate::blocks::{Binary, BlockId, Condition, Operand, Temp, Test, Width};

/// The most tests on one path, and the most arms in each.
const MAX_TESTS: usize = 4;
const MAX_ARMS: usize = 3;

#[derive(Clone, Copy)]
enum Seen {
    /// An unbound variable that the alternative would make.
    Fresh,
    /// A value that is at hand. It has no temporary while the look is only being planned.
    Held(Option<Temp>),
}

/// What a look into an alternative knows.
#[derive(Clone, Default)]
struct Sight {
    variables: Vec<(Var, Seen)>,
    /// Whether it has followed a call, after which the code's own variables are out of scope.
    is_in_callee: bool,
    tests: usize,
}

impl Sight {
    fn with(&self, vars: &[Var], mut seen: impl FnMut(usize) -> Seen) -> Sight {
        let mut sight = self.clone();
        sight.variables.extend(vars.iter().enumerate().map(|(position, &var)| (var, seen(position))));
        sight
    }
}

/// The next thing that an alternative does which matters to whether it fails.
enum Step<'program> {
    Fail,
    /// It cannot loop or raise if its operands are plain, and is then followed by the expression.
    Unify(Prim, [Seen; 2], &'program Expr),
    /// It narrows a fresh variable, and so fails if every arm does.
    Narrow(&'program [Arm]),
    Test(Option<Temp>, &'program Case),
    Unknown,
}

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

    fn seen(&self, expr: &Expr, sight: &Sight) -> Option<Seen> {
        let Expr::Var(var) = expr else { return None };
        let own = || self.env.get(var)?.temp().filter(|temp| !temp.is_float() && !sight.is_in_callee);
        sight
            .variables
            .iter()
            .find(|known| known.0 == *var)
            .map(|known| known.1)
            .or_else(|| Some(Seen::Held(Some(own()?))))
    }

    fn next_step(&self, mut expr: &'program Expr, sight: &mut Sight) -> Step<'program> {
        let case = loop {
            expr = match expr {
                Expr::Fail => return Step::Fail,
                Expr::Let(_, body) => body,
                Expr::Free(vars, body) => {
                    *sight = sight.with(vars, |_| Seen::Fresh);
                    body
                }
                Expr::Force(var, value, body) if matches!(self.seen(value, sight), Some(Seen::Fresh)) => {
                    sight.variables.push((*var, Seen::Fresh));
                    body
                }
                Expr::Call(name, arguments, _) if !sight.is_in_callee => {
                    let callee = self.unit.definition(self.unit.numbers[name]);
                    let passed = callee.params.iter().zip(arguments);
                    let variables =
                        passed.filter_map(|(&param, argument)| Some((param, self.seen(argument, sight)?))).collect();
                    *sight = Sight { variables, is_in_callee: true, tests: sight.tests };
                    &callee.body
                }
                Expr::Case(case) if sight.tests < MAX_TESTS && case.arms.len() <= MAX_ARMS => break case,
                _ => return Step::Unknown,
            };
        };
        sight.tests += 1;
        if let (Expr::Prim(prim @ (Prim::Unify | Prim::UnifyPattern), operands, _), [only], None) =
            (&case.subject, &case.arms[..], &case.default)
        {
            let seen = self.seen(&operands[0], sight).zip(self.seen(&operands[1], sight));
            // A fresh variable that is unified is no longer known to be unbound.
            sight.variables.retain(|known| !matches!(known.1, Seen::Fresh) || !operands.contains(&Expr::Var(known.0)));
            return seen.map_or(Step::Unknown, |(left, right)| Step::Unify(*prim, [left, right], &only.body));
        }
        match (self.seen(&case.subject, sight), case.arms.first().map(|arm| &arm.pattern)) {
            (Some(Seen::Fresh), _) if case.mode == Mode::Flexible => Step::Narrow(&case.arms),
            (Some(Seen::Held(subject)), Some(Pattern::Constructor(..))) => Step::Test(subject, case),
            _ => Step::Unknown,
        }
    }

    fn may_be_doomed(&self, expr: &'program Expr, mut sight: Sight) -> bool {
        let step = self.next_step(expr, &mut sight);
        let arm_may =
            |arm: &'program Arm, seen| self.may_be_doomed(&arm.body, sight.with(arm.pattern.fields(), |_| seen));
        match step {
            Step::Fail => true,
            Step::Unknown => false,
            Step::Unify(_, _, rest) => self.may_be_doomed(rest, sight.clone()),
            Step::Narrow(arms) => arms.iter().all(|arm| arm_may(arm, Seen::Fresh)),
            Step::Test(_, case) => {
                let Pattern::Constructor(name, _) = case.arms[0].pattern else { return false };
                let is_incomplete = case.arms.len() < self.unit.constructor(name).1.family.len();
                is_incomplete && case.default.as_ref().is_none_or(|default| self.may_be_doomed(default, sight.clone()))
                    || case.arms.iter().any(|arm| arm_may(arm, Seen::Held(None)))
            }
        }
    }

    /// Ends the block with one of the verdicts.
    fn look(&mut self, expr: &'program Expr, mut sight: Sight, verdicts: Verdicts) {
        if !self.may_be_doomed(expr, sight.clone()) {
            return self.jump(verdicts.unknown);
        }
        match self.next_step(expr, &mut sight) {
            Step::Fail => self.jump(verdicts.doomed),
            Step::Unknown | Step::Test(None, _) => self.jump(verdicts.unknown),
            Step::Unify(prim, operands, rest) => {
                self.look_at_unification(prim, operands, verdicts.unknown);
                self.look(rest, sight, verdicts);
            }
            Step::Narrow(arms) => {
                for arm in arms {
                    let doomed = self.block();
                    self.look(
                        &arm.body,
                        sight.with(arm.pattern.fields(), |_| Seen::Fresh),
                        Verdicts { doomed, ..verdicts },
                    );
                    self.switch_to(doomed);
                }
                self.jump(verdicts.doomed);
            }
            Step::Test(Some(subject), case) => self.look_at_case(subject, case, sight, verdicts),
        }
    }

    fn look_at_case(&mut self, subject: Temp, case: &'program Case, sight: Sight, verdicts: Verdicts) {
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
            let sight = sight.with(fields, |position| Seen::Held(Some(self.load_field(subject, tag, position))));
            self.look(body, sight, verdicts);
            self.switch_to(next);
        }
        match &case.default {
            Some(default) => self.look(default, sight, verdicts),
            None => self.jump(verdicts.doomed),
        }
    }

    /// Goes on if the unification would end at once.
    fn look_at_unification(&mut self, prim: Prim, operands: [Seen; 2], unknown: BlockId) {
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
    }
}
