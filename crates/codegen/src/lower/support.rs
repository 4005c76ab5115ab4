//! Code that every program shares.

use tadka_runtime::abi::{Builtin, Routine};
use tadka_runtime::layout::TAG_OTHER;

use super::Lowering;
use super::builder::{Builder, count, equals, register};
use super::calls::{APPLYING, ENTER_FUNCTION, MAX_APPLIED};
use super::evaluate::ENTER_CELL;
use crate::blocks::{Condition, Exit, Operand, Origin, Target, Test, Width};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Support {
    /// `Stubs::evaluate`.
    Evaluate,
    /// `Stubs::apply`.
    Apply,
    /// For a thunk that ran out of fuel before it began.
    RefuelAndEvaluate,
    /// Takes a result, a pinned thunk and the saved `dep`.
    Update,
    /// The same with a cell that has no result, whose value the thunk is to have.
    UpdateWithCell,
    /// Takes a result, and the old, pinned thunk that has just got it.
    Remember,
    /// The entry of a function that lacks this many arguments, and was given another number.
    Mismatch(usize),
    Variable,
    /// The common cases of two primitives, before their routines.
    Unify,
    UnifyPattern,
    /// A thunk that passes what it has captured to a routine.
    RoutineThunk(Routine),
    /// An [attempt](super::eager) at the next steps of this function.
    Ahead(usize),
}

impl Lowering<'_> {
    pub(super) fn define_builtins(&mut self) {
        let variable = match self.features.encapsulates {
            true => Target::Routine(Routine::EnterVariable),
            false => Target::Code(self.support(Support::Variable)),
        };
        let builtins = [
            (Builtin::Failure, Target::Routine(Routine::Fail)),
            (Builtin::Raised, Target::Routine(Routine::EnterRaised)),
            (Builtin::Promise, Target::Routine(Routine::EnterPromise)),
            (Builtin::Proxy, Target::Routine(Routine::EnterProxy)),
            (Builtin::Foreign, Target::Routine(Routine::EnterForeign)),
            (Builtin::Resumption, Target::Routine(Routine::EnterResumption)),
            (Builtin::Variable, variable),
            (Builtin::RestOfSearch, Target::Code(self.support(Support::RoutineThunk(Routine::ResumeSearch)))),
            (Builtin::RestOfText, Target::Code(self.support(Support::RoutineThunk(Routine::UnpackText)))),
        ];
        for (builtin, target) in builtins {
            self.targets[builtin as usize] = target;
        }
    }
}

impl Builder<'_, '_> {
    pub fn support_body(&mut self, support: Support) {
        match support {
            Support::Evaluate => {
                let value = self.param();
                let (test, evaluated) = (self.label(), self.block());
                self.leave_unless(Test::IsCell(value), evaluated);
                self.follow_if_updated(value, test);
                self.tail_call(ENTER_CELL, vec![value.into()]);
                self.switch_to(evaluated);
                self.exit(Exit::Return(value.into()));
            }
            Support::Ahead(function) => self.ahead_body(function),
            Support::Apply => {
                let (function, argument) = (self.param(), self.load(register!(argument), Width::Word));
                let function = self.evaluate(function.into(), APPLYING);
                self.tail_call(ENTER_FUNCTION, vec![function, count(1), argument.into()]);
            }
            Support::RefuelAndEvaluate => {
                let (thunk, evaluate) = (self.param(), self.unit.support(Support::Evaluate));
                self.call_routine(Routine::Refuel, &[]);
                self.tail_call(Target::Code(evaluate), vec![thunk.into()]);
            }
            Support::Update => self.update(),
            Support::UpdateWithCell => self.update_with_cell(),
            Support::Unify => self.unify_body(),
            Support::UnifyPattern => self.unify_pattern_body(),
            Support::Remember => {
                let (result, pinned) = (self.param(), self.param());
                self.remember(pinned, TAG_OTHER);
                self.exit(Exit::Return(result.into()));
            }
            Support::Mismatch(missing) => self.mismatch(missing),
            Support::Variable => {
                let (variable, careful) = (self.param(), self.cold_block());
                self.leave_if(
                    Test::Memory(Condition::Equal, register!(plain_header), Width::Half, Operand::Word(0)),
                    careful,
                );
                self.aside(careful, |builder| {
                    builder.tail_call(Target::Routine(Routine::EnterVariable), vec![variable.into()])
                });
                self.depend_on_branch();
                self.exit(Exit::Return(variable.into()));
            }
            Support::RoutineThunk(routine) => self.updating(|builder, thunk, destination| {
                let captured = builder.load_field(thunk, TAG_OTHER, usize::from(builder.features.searches));
                let result = builder.call_routine(routine, &[captured.into()]);
                builder.deliver(result.into(), destination);
            }),
        }
    }

    fn mismatch(&mut self, missing: usize) {
        let (closure, given, applied) = self.entry_params();
        for number in (1..=MAX_APPLIED).filter(|&number| number != missing) {
            let other = self.block();
            self.leave_unless(equals(given, count(number)), other);
            if number < missing {
                let arguments = self.record(0, &applied[..number]);
                self.tail_call(Target::Routine(Routine::Extend), vec![closure.into(), arguments.into()]);
            } else {
                let first = [&[closure.into(), count(missing)], &applied[..missing]].concat();
                let result = self.call(ENTER_FUNCTION, first, Origin::default());
                let function = self.returned(result);
                let function = self.evaluate(function, APPLYING);
                self.tail_call(
                    ENTER_FUNCTION,
                    [&[function, count(number - missing)], &applied[missing..number]].concat(),
                );
            }
            self.switch_to(other);
        }
    }
}
