//! Storing the result of a thunk in a program that searches: on the level that it depends on.

use tadka_runtime::abi::{BUILTIN_ENTRIES, Routine};
use tadka_runtime::layout::{INDEX_SHIFT, PERMANENT, RESULT_OFFSET, STATE_OFFSET, TAG_CELL, TAG_OTHER};

use super::builder::{Builder, equals, register, within};
use super::evaluate::ENTER_CELL;
use super::support::Support;
use crate::blocks::{Binary, BlockId, Condition, Op, Operand, Origin, Target, Temp, Test, Width};

impl Builder<'_, '_> {
    pub fn update(&mut self) {
        let (result, thunk, saved_dep) = (self.param(), self.param(), self.param());
        let taken = self.cold_block();
        self.leave_if_updated(thunk, taken);
        self.set_level(thunk, saved_dep, |builder| builder.return_updated(thunk, result));
        self.switch_to(taken);
        self.tail_call(Target::Routine(Routine::Adopt), vec![thunk.into(), saved_dep.into(), result.into()]);
    }

    /// Goes on with the value if it is there. Otherwise the thunk that is being evaluated ends by entering the cell.
    pub fn leave_for_last_cell(&mut self, value: Temp) {
        let (Some(thunk), Some(saved_dep)) = (self.code.thunk, self.code.saved_dep) else { return };
        let (cell, target) = (self.follow(value), Target::Code(self.unit.support(Support::UpdateWithCell)));
        self.aside(cell, |builder| builder.tail_call(target, vec![value.into(), thunk.into(), saved_dep.into()]));
        self.learn_evaluated(value);
    }

    /// In a chain of thunks that each end by entering the next, only the first waits for the value. The others get the
    /// next as their result, so that a choice at the far end need not update them all again for each alternative.
    pub fn update_with_cell(&mut self) {
        let (cell, thunk, saved_dep) = (self.param(), self.param(), self.param());
        (self.code.thunk, self.code.saved_dep) = (Some(thunk), Some(saved_dep));
        let wait = self.block();
        self.leave_unless(Test::ReturnsToItself, wait);
        self.leave_if_updated(thunk, wait);
        let first_own_entry = Operand::Word((BUILTIN_ENTRIES << INDEX_SHIFT).into());
        self.leave_if(Test::Memory(Condition::Less, within(cell, TAG_CELL, 0), Width::Half, first_own_entry), wait);
        let pinned = self.binary(Binary::Or, cell, Operand::Word(TAG_OTHER as i64));
        self.leave_if(equals(pinned, thunk), wait);
        self.store(within(thunk, TAG_OTHER, RESULT_OFFSET), cell, Width::Word);
        self.remember_if_old(thunk, TAG_OTHER);
        self.set_level(thunk, saved_dep, |builder| builder.tail_call(ENTER_CELL, vec![cell.into()]));

        self.switch_to(wait);
        let result = self.call(ENTER_CELL, vec![cell.into()], Origin::default());
        let update = Target::Code(self.unit.support(Support::Update));
        self.tail_call(update, vec![result.into(), thunk.into(), saved_dep.into()]);
    }

    fn leave_if_updated(&mut self, thunk: Temp, updated: BlockId) {
        let state = within(thunk, TAG_OTHER, STATE_OFFSET);
        self.leave_if(Test::Memory(Condition::NotEqual, state, Width::Half, Operand::Word(0)), updated);
    }

    /// Gives a pinned thunk its state and the caller its `dep`. `finish` ends each of the two paths.
    fn set_level(&mut self, thunk: Temp, saved_dep: Temp, finish: impl Fn(&mut Self)) {
        let (state, permanent) = (within(thunk, TAG_OTHER, STATE_OFFSET), self.block());
        let dep = self.load(register!(dep), Width::Half);
        self.leave_if(Test::Memory(Condition::GreaterOrEqual, register!(floor), Width::Half, dep.into()), permanent);
        self.store(state, dep, Width::Half);
        self.append(register!(trail), thunk);
        let greater = self.binary(Binary::MaxUnsigned, dep, saved_dep);
        self.store(register!(dep), greater, Width::Half);
        finish(self);

        self.switch_to(permanent);
        self.store(state, Operand::Word(PERMANENT.into()), Width::Half);
        self.store(register!(dep), saved_dep, Width::Half);
        finish(self);
    }

    /// The write barrier, for the result of a cell with this tag.
    pub fn remember_if_old(&mut self, cell: Temp, tag: u64) {
        let (old, remembered) = (self.cold_block(), self.block());
        self.branch(Test::Memory(Condition::LessOrEqual, register!(young), Width::Word, cell.into()), remembered, old);
        self.switch_to(old);
        self.remember(cell, tag);
        self.jump(remembered);
        self.switch_to(remembered);
    }

    pub fn remember(&mut self, cell: Temp, tag: u64) {
        let slot = self.temp();
        self.emit(Op::AddressOf { to: slot, address: within(cell, tag, RESULT_OFFSET) });
        self.append(register!(remembered), slot);
    }
}
