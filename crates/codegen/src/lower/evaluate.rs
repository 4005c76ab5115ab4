//! Evaluating a temporary. The hot path is one test of its tag; the rest is out of line, and assigns the temporary.

use tadka_runtime::abi::{OLDEST_READ_BIAS, Routine};
use tadka_runtime::layout::{PERMANENT, RESULT_OFFSET, STATE_OFFSET, TAG_CELL, Value};

use super::builder::{Builder, equals, register, within};
use crate::blocks::{Binary, BlockId, Condition, Op, Operand, Origin, Target, Temp, Test, Width};

/// What an evaluation does with an unbound variable.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    /// Takes it as the result.
    HeadNormalForm,
    Rigid(Origin),
    /// Narrows it to these patterns.
    Flexible(Value, Origin),
}

pub(super) const ENTER_CELL: Target = Target::Entry { tag: TAG_CELL as u8 };

impl Builder<'_, '_> {
    pub fn evaluate(&mut self, operand: Operand, demand: Demand) -> Operand {
        let Some(temp) = operand.temp().filter(|_| !self.is_evaluated(operand)) else { return operand };
        let (test, cell) = (self.label(), self.cold_block());
        self.leave_if(Test::IsCell(temp), cell);
        let done = self.current();
        self.aside(cell, |builder| builder.evaluate_cell(temp, demand, test, done));
        if !self.features.variables || !matches!(demand, Demand::HeadNormalForm) {
            self.learn_evaluated(temp);
        }
        operand
    }

    /// Ends a block in which `cell` is one. It goes to `done` with a head normal form that meets the demand, or to
    /// `retry` with something that must be looked at again.
    pub fn evaluate_cell(&mut self, cell: Temp, demand: Demand, retry: BlockId, done: BlockId) {
        self.follow_if_updated(cell, if self.features.searches { retry } else { done });
        self.enter_cell(cell, demand, retry, done);
    }

    /// Like `evaluate_cell`, for a cell without a result.
    pub fn enter_cell(&mut self, cell: Temp, demand: Demand, retry: BlockId, done: BlockId) {
        let (Demand::Rigid(origin) | Demand::Flexible(_, origin)) = demand else {
            if self.features.variables {
                let other = self.block();
                self.leave_unless_plain(cell, other);
                self.depend_on_branch();
                self.jump(done);
                self.switch_to(other);
            }
            self.call_into(cell, ENTER_CELL, vec![cell.into()], Origin::default());
            return self.jump(done);
        };
        self.call_into(cell, ENTER_CELL, vec![cell.into()], Origin { operation: None, ..origin });
        if !self.features.variables {
            return self.jump(done);
        }
        self.leave_unless(Test::IsCell(cell), done);
        let (routine, arguments) = match demand {
            Demand::Flexible(patterns, _) => (Routine::Narrow, vec![cell.into(), patterns.into()]),
            _ => (Routine::Wait, vec![cell.into()]),
        };
        self.call_into(cell, Target::Routine(routine), arguments, origin);
        self.jump(retry);
    }

    /// If the cell has a result, notes the dependency on it and goes to `updated` with that in its place.
    pub fn follow_if_updated(&mut self, cell: Temp, updated: BlockId) {
        let (state, unevaluated) = (within(cell, TAG_CELL, STATE_OFFSET), self.block());
        if self.features.searches {
            let level = self.load(state, Width::Half);
            self.leave_if(equals(level, Operand::Word(0)), unevaluated);
            let dep = self.load(register!(dep), Width::Half);
            let dep = self.binary(Binary::MaxUnsigned, dep, level);
            self.store(register!(dep), dep, Width::Half);
            if self.features.encapsulates {
                let oldest = self.load(register!(oldest_read), Width::Half);
                let biased = self.binary(Binary::Subtract, level, Operand::Word(OLDEST_READ_BIAS.into()));
                let oldest = self.binary(Binary::MinUnsigned, oldest, biased);
                self.store(register!(oldest_read), oldest, Width::Half);
            }
        } else {
            self.leave_if(Test::Memory(Condition::Equal, state, Width::Half, Operand::Word(0)), unevaluated);
        }
        self.emit(Op::Load { to: cell, from: within(cell, TAG_CELL, RESULT_OFFSET), width: Width::Word });
        self.jump(updated);
        self.switch_to(unevaluated);
    }
}

impl Builder<'_, '_> {
    /// Ends the block. It goes to `found` if `value` was a cell with a permanent result, which takes its place.
    pub fn peek(&mut self, value: Temp, found: BlockId, otherwise: BlockId) {
        let (state, permanent) = (within(value, TAG_CELL, STATE_OFFSET), Operand::Word(PERMANENT.into()));
        self.leave_unless(Test::IsCell(value), otherwise);
        self.leave_unless(Test::Memory(Condition::Equal, state, Width::Half, permanent), otherwise);
        self.emit(Op::Load { to: value, from: within(value, TAG_CELL, RESULT_OFFSET), width: Width::Word });
        self.jump(found);
    }
}
