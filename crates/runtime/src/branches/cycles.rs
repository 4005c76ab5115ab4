//! Thunks under evaluation: letting go of what they have captured, and noticing one that needs itself.

use super::Branches;
use crate::memory::Settled;
use crate::memory::layout::{Header, Kind, Value};
use crate::memory::names::Builtin;
use crate::memory::registers::StackMark;

impl Branches {
    /// Black-holing, for the frames from `top` on of a branch that has no other beside it. Nothing will need such a thunk
    /// to start again, and what it has captured may be the head of a long list that it is consuming.
    pub(crate) fn clear_thunks_under_evaluation(&mut self, top: StackMark) {
        for frame in self.frames_from(top, Some(Settled::Cleared)) {
            if let Some(thunk) = self.unfinished_thunk(frame) {
                thunk.set_header(Header::new(Kind::Thunk, Builtin::Failure as u32, 2));
                thunk.put_result(Value::NONE);
            }
            frame.settle(Settled::Cleared);
        }
    }

    /// Whether a thunk is under evaluation twice in the newest frames. Then the branch can have no value.
    pub(crate) fn needs_itself(&mut self, frames: usize) -> bool {
        let mut thunks = std::mem::take(&mut self.scratch);
        let mut found = self.running_frames().take(frames).filter_map(|frame| self.thunk_of(frame));
        let is_cycle = found.any(|thunk| {
            let is_repeated = thunks.contains(&thunk);
            thunks.push(thunk);
            is_repeated
        });
        thunks.clear();
        self.scratch = thunks;
        is_cycle
    }
}
