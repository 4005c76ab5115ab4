//! The stack of choices. Generated code pushes and pops it too, so it lies in a space that never has to grow.

use std::ops::{Deref, DerefMut};

use crate::layout::Value;

/// The end of a stack segment. It is an untried alternative, or a node on the path to the running task.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Choice {
    /// The top frame of the alternative's continuation.
    pub stack: *mut Value,
    /// No earlier entry of the trail depends on this choice.
    pub trail: *mut Value,
    pub context: Value,
}

#[repr(C)]
pub(crate) struct Choices {
    pub start: *mut Choice,
    pub count: usize,
}

impl Choices {
    #[inline(always)]
    pub fn push(&mut self, choice: Choice) {
        // SAFETY: the space is larger than the memory limit, which counts these entries.
        unsafe { self.start.add(self.count).write(choice) };
        self.count += 1;
    }

    #[inline(always)]
    pub fn truncate(&mut self, remaining: usize) {
        self.count = self.count.min(remaining);
    }
}

impl Deref for Choices {
    type Target = [Choice];

    #[inline(always)]
    fn deref(&self) -> &[Choice] {
        // SAFETY: the first `count` entries have been written, and only this value leads to them.
        unsafe { std::slice::from_raw_parts(self.start, self.count) }
    }
}

impl DerefMut for Choices {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Choice] {
        // SAFETY: as in `deref`.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.count) }
    }
}
