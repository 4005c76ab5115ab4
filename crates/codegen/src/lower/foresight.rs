//! What an alternative does first, as far as [a look](super::lookahead) can follow it.

use tadka_ir::{Arm, Case, Expr, Literal, Mode, Pattern, Prim, Var};
use tadka_runtime::layout::Value;

use super::builder::Builder;
use super::primitives::is_comparison;
use crate::blocks::Temp;

/// The most tests on one path, and the most arms in each.
const MAX_TESTS: usize = 5;
const MAX_ARMS: usize = 3;

/// Stands for what comes next, where a look cannot follow.
static UNKNOWN: Expr = Expr::Literal(Literal::Int(0));

#[derive(Clone, Copy)]
pub(super) enum Seen {
    /// An unbound variable that the alternative would make.
    Fresh,
    /// A value that is at hand. It has no temporary while the look is only being planned.
    Held(Option<Temp>),
}

/// What a look into an alternative knows.
#[derive(Clone, Default)]
pub(super) struct Sight {
    variables: Vec<(Var, Seen)>,
    /// Whether it has followed a call, after which the code's own variables are out of scope.
    is_in_callee: bool,
    tests: usize,
}

impl Sight {
    pub fn with(&self, vars: &[Var], mut seen: impl FnMut(usize) -> Seen) -> Sight {
        let mut sight = self.clone();
        sight.variables.extend(vars.iter().enumerate().map(|(position, &var)| (var, seen(position))));
        sight
    }
}

/// The next thing that an alternative does which matters to whether it fails.
pub(super) enum Step<'program> {
    Fail,
    /// It cannot loop or raise if its operands are plain, and is then followed by the expression.
    Unify(Prim, [Seen; 2], &'program Expr),
    /// It unifies a value at hand with the first expression, a constructor, and is then followed by the second.
    Match(Option<Temp>, &'program Expr, &'program Expr),
    /// It names the first expression, which `is_immediate`, and goes on with the second.
    Compute(Var, &'program Expr, &'program Expr),
    /// It narrows a fresh variable, and so fails if every arm does.
    Narrow(&'program [Arm]),
    Choose([&'program Expr; 2]),
    /// A case on constructors.
    Test(Option<Temp>, &'program Case),
    /// A case on literals, whose subject `is_immediate`.
    Switch(&'program Case),
    /// A case on a comparison of two operands that are so.
    Compare(Prim, &'program [Expr], &'program Case),
    Unknown,
}

/// The arm of a case on a truth value.
pub(super) fn arm_for(case: &Case, holds: bool) -> &Expr {
    case.place_for(holds).map(|place| &case.arms[place].body).or(case.default.as_ref()).unwrap_or(&Expr::Fail)
}

pub(super) fn immediate_of(literal: &Literal) -> Option<Value> {
    match *literal {
        Literal::Int(number) => Value::small(number),
        Literal::Char(code) => Some(Value::character(code)),
        _ => None,
    }
}

impl<'program> Builder<'_, 'program> {
    pub fn seen(&self, expr: &Expr, sight: &Sight) -> Option<Seen> {
        let Expr::Var(var) = expr else { return None };
        let own = || self.env.get(var)?.temp().filter(|temp| !temp.is_float() && !sight.is_in_callee);
        let known = sight.variables.iter().find(|known| known.0 == *var);
        known.map(|known| known.1).or_else(|| Some(Seen::Held(Some(own()?))))
    }

    /// Whether the expression takes a few instructions if its variables turn out to be immediates.
    fn is_immediate(&self, expr: &Expr, sight: &Sight, depth: usize) -> bool {
        match expr {
            Expr::Literal(literal) => immediate_of(literal).is_some(),
            Expr::Prim(Prim::IntAdd | Prim::IntSub | Prim::NormalForm, operands, _) => {
                depth < 2 && operands.iter().all(|operand| self.is_immediate(operand, sight, depth + 1))
            }
            _ => matches!(self.seen(expr, sight), Some(Seen::Held(_))),
        }
    }

    pub fn next_step(&self, mut expr: &'program Expr, sight: &mut Sight) -> Step<'program> {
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
                Expr::Force(var, value, body) if sight.variables.len() < 32 && self.is_immediate(value, sight, 0) => {
                    return Step::Compute(*var, value, body);
                }
                Expr::Call(name, arguments, _) if !sight.is_in_callee => {
                    let callee = self.unit.definition(self.unit.numbers[name]);
                    let passed = callee.params.iter().zip(arguments);
                    let variables =
                        passed.filter_map(|(&param, argument)| Some((param, self.seen(argument, sight)?))).collect();
                    *sight = Sight { variables, is_in_callee: true, tests: sight.tests };
                    &callee.body
                }
                Expr::Or(left, right) if sight.tests < MAX_TESTS => {
                    sight.tests += 1;
                    return Step::Choose([left, right]);
                }
                Expr::Prim(prim @ (Prim::Unify | Prim::UnifyPattern), operands, _) if sight.tests < MAX_TESTS => {
                    sight.tests += 1;
                    return self.step_of_unification(*prim, operands, &UNKNOWN, sight);
                }
                Expr::Case(case) if sight.tests < MAX_TESTS && case.arms.len() <= MAX_ARMS => break case,
                _ => return Step::Unknown,
            };
        };
        sight.tests += 1;
        self.step_of_case(case, sight)
    }

    fn step_of_unification(
        &self,
        prim: Prim,
        operands: &'program [Expr],
        rest: &'program Expr,
        sight: &mut Sight,
    ) -> Step<'program> {
        let seen = [0, 1].map(|side| self.seen(&operands[side], sight));
        let is_fresh = |field: &Expr| matches!(self.seen(field, sight), Some(Seen::Fresh));
        let step = match (seen, operands) {
            ([Some(left), Some(right)], _) => Step::Unify(prim, [left, right], rest),
            ([None, Some(Seen::Held(held))], [shape @ Expr::Construct(_, fields), _]) => {
                Step::Match(held, shape, if fields.iter().all(is_fresh) { rest } else { &UNKNOWN })
            }
            ([Some(Seen::Held(held)), None], [_, shape @ Expr::Construct(_, fields)]) if prim == Prim::Unify => {
                Step::Match(held, shape, if fields.iter().all(is_fresh) { rest } else { &UNKNOWN })
            }
            _ => Step::Unknown,
        };
        // A fresh variable that is unified is no longer known to be unbound.
        for operand in operands {
            operand.walk(&mut |part| {
                sight.variables.retain(|known| !matches!(known.1, Seen::Fresh) || *part != Expr::Var(known.0))
            });
        }
        step
    }

    fn step_of_case(&self, case: &'program Case, sight: &mut Sight) -> Step<'program> {
        let is_atom = |literal: &Literal| immediate_of(literal).is_some();
        match (&case.subject, &case.arms[..]) {
            (Expr::Prim(prim @ (Prim::Unify | Prim::UnifyPattern), operands, _), [only]) if case.default.is_none() => {
                self.step_of_unification(*prim, operands, &only.body, sight)
            }
            (Expr::Prim(prim, operands, _), _)
                if is_comparison(*prim).is_some()
                    && !crate::representation::takes_floats(*prim)
                    && operands.iter().all(|operand| self.is_immediate(operand, sight, 0)) =>
            {
                Step::Compare(*prim, operands, case)
            }
            (subject, arms) => match (self.seen(subject, sight), arms.first().map(|arm| &arm.pattern)) {
                (Some(Seen::Fresh), _) if case.mode == Mode::Flexible => Step::Narrow(arms),
                (Some(Seen::Held(subject)), Some(Pattern::Constructor(..))) => Step::Test(subject, case),
                (Some(Seen::Held(_)), _)
                    if arms.iter().all(|arm| matches!(&arm.pattern, Pattern::Literal(literal) if is_atom(literal))) =>
                {
                    Step::Switch(case)
                }
                _ => Step::Unknown,
            },
        }
    }

    /// Whether a value of the type can differ from a constructor's application at its root, or in its first field's.
    fn may_clash(&self, shape: &Expr) -> bool {
        let Expr::Construct(name, fields) = shape else { return false };
        self.unit.constructor(*name).1.family.len() > 1 || fields.first().is_some_and(|first| self.may_clash(first))
    }

    pub fn may_be_doomed(&self, expr: &'program Expr, mut sight: Sight) -> bool {
        let step = self.next_step(expr, &mut sight);
        let may = |expr: &'program Expr| self.may_be_doomed(expr, sight.clone());
        let arm_may =
            |arm: &'program Arm, seen| self.may_be_doomed(&arm.body, sight.with(arm.pattern.fields(), |_| seen));
        let case_may = |case: &'program Case, is_incomplete: bool| {
            is_incomplete && case.default.as_ref().is_none_or(may)
                || case.arms.iter().any(|arm| arm_may(arm, Seen::Held(None)))
        };
        match step {
            Step::Fail => true,
            Step::Unknown => false,
            Step::Unify(Prim::Unify, [Seen::Held(_), Seen::Held(_)], _) => true,
            Step::Unify(_, _, rest) => may(rest),
            Step::Match(_, shape, rest) => self.may_clash(shape) || may(rest),
            Step::Compute(var, _, rest) => self.may_be_doomed(rest, sight.with(&[var], |_| Seen::Held(None))),
            Step::Narrow(arms) => arms.iter().all(|arm| arm_may(arm, Seen::Fresh)),
            Step::Choose(sides) => sides.into_iter().all(may),
            Step::Test(_, case) => {
                let Pattern::Constructor(name, _) = case.arms[0].pattern else { return false };
                case_may(case, case.arms.len() < self.unit.constructor(name).1.family.len())
            }
            Step::Switch(case) => case_may(case, true),
            Step::Compare(_, _, case) => may(arm_for(case, true)) || may(arm_for(case, false)),
        }
    }
}
