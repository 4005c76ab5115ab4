//! Starting the goal's search afresh: from the running branch, or from a checkpoint before its choices.

use super::Scheduler;
use crate::memory::layout::{LEVEL_STEP, Level, PERMANENT, Value};

impl Scheduler {
    /// Drops every other branch of the goal's search, and any checkpoint. Gives the running continuation, frozen.
    pub fn commit(&mut self) -> Value {
        let continuation = self.freeze_continuation();
        self.replant(PERMANENT, continuation);
        continuation
    }

    /// Like `commit`, but from here on results can be undone even in the last branch.
    pub fn set_checkpoint(&mut self) -> Value {
        let continuation = self.freeze_continuation();
        self.replant(PERMANENT + LEVEL_STEP, continuation);
        self.has_checkpoint = true;
        continuation
    }

    #[inline(always)]
    pub fn has_checkpoint(&self) -> bool {
        self.has_checkpoint
    }

    /// Keeps the branches as they are.
    pub fn forget_checkpoint(&mut self) {
        self.has_checkpoint = false;
    }

    /// Undoes all that depends on the checkpoint, and goes on with the continuation that `set_checkpoint` gave.
    pub fn roll_back(&mut self, continuation: Value) {
        let start = self.trail_start();
        self.undo(start, PERMANENT);
        self.replant(PERMANENT, continuation);
    }

    /// Makes every result permanent, and counts levels from the beginning again.
    pub(crate) fn replant(&mut self, root: Level, continuation: Value) {
        self.raise_floor(PERMANENT);
        self.drop_choices(0);
        (self.registers.stack, self.has_checkpoint) = (self.segment_start(), false);
        self.renew_epoch();
        self.plant_root(root);
        self.depend_on_branch();
        self.restart_segment(continuation);
    }
}
