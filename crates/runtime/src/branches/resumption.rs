//! Turning the unfinished part of an evaluation back into thunks.
//!
//! A *resumption* is a thunk that holds the frames which another thunk's evaluation had reached. Whoever needs that
//! other thunk goes on from there: with the same objects, and so with the same choices still to make.

use std::ops::Range;

use super::{Branches, Reads};
use crate::memory::layout::{Level, PERMANENT, Value};
use crate::memory::names::{Builtin, Resume};
use crate::memory::registers::Transfer;
use crate::memory::{FrameRef, Memory, record};

record! {
    struct Resumption {
        result: Value,
        /// The words of the newer frames, of which the first ignores its value.
        frames: Value,
        /// The words of the frame that updates.
        last: Value,
    }
}

/// Cuts a continuation into resumptions, newest frame first.
pub(crate) struct Resumptions {
    words: Vec<Value>,
}

impl Resumptions {
    /// `value` is for the top frame.
    pub fn new(memory: &Memory, value: Value) -> Resumptions {
        Resumptions { words: memory.frame_words(Resume::Give, &[value]) }
    }

    /// If the frame updates a thunk: that, and a resumption that has the value which it would have had.
    pub fn add(&mut self, memory: &mut Memory, frame: FrameRef) -> Option<(Value, Value)> {
        let Some(thunk) = memory.thunk_of(frame) else {
            if memory.is_frame(frame, Resume::Retry) {
                self.words.clear();
            }
            self.words.extend(frame.words());
            return None;
        };
        let (frames, last) = (memory.record(&self.words), memory.record(&frame.words().collect::<Vec<_>>()));
        self.words = memory.frame_words(Resume::Evaluate, &[thunk]);
        let fields = Resumption { result: Value::NONE, frames, last }.words();
        Some((thunk, memory.builtin_thunk(Builtin::Resumption, &fields)))
    }
}

/// What is to get the result of a cell: itself, or the unevaluated resumption that another task has made it lead to.
#[inline(always)]
pub(crate) fn standing_for(cell: Value) -> Option<Value> {
    let end = Reads::new().follow(cell.unpinned());
    (cell.state() == 0 || end.is_cell() && end.is_builtin(Builtin::Resumption)).then_some(end)
}

impl Branches {
    pub(crate) fn enter_resumption(&mut self, thunk: Value) -> Transfer {
        let Resumption { frames, last, .. } = Resumption::of(thunk);
        self.push_frames(last.fields());
        let frame = self.running_frames().next().expect("a frame was just pushed");
        let (description, dep) = (*self.describe(frame), std::mem::replace(&mut self.registers.dep, PERMANENT));
        frame.set_word(description.thunk as usize, thunk.pinned());
        frame.set_word(description.saved_dep as usize, Value::level(dep));
        self.push_frames(frames.fields());
        self.give_after_work(Value::NONE, 1)
    }

    /// Makes the evaluation so far the result of the newest thunks under evaluation: on the level that it depends on, or
    /// else the first of `levels`, and for as long as that is among them and comes before any frame of `ends`. If another
    /// branch has finished one, its result stands. The top frame must ignore its value, and the new top frame does.
    pub(crate) fn publish_evaluation(&mut self, levels: Range<Level>, ends: &[Resume]) {
        let mut dep = self.registers.dep.max(levels.start);
        let (mut resumptions, mut outermost) = (Resumptions::new(self, Value::NONE), None);
        for (count, frame) in (1..).zip(self.running_frames()) {
            if dep >= levels.end || ends.iter().any(|&end| self.is_frame(frame, end)) {
                break;
            }
            let Some((thunk, resumption)) = resumptions.add(self, frame) else { continue };
            if thunk.state() == 0 {
                thunk.set_header(thunk.header().with_claim(false));
                self.set_result(thunk, resumption, dep);
            } else if Reads::new().follow(thunk).is_builtin(Builtin::Promise) {
                break;
            }
            dep = dep.max(self.saved_dep(frame).unwrap_or(PERMANENT));
            outermost = Some((count, thunk, dep));
        }
        if let Some((count, thunk, dep)) = outermost {
            self.drop_frames(count);
            self.registers.dep = dep;
            self.push(Resume::Evaluate, [thunk]);
        }
    }
}
