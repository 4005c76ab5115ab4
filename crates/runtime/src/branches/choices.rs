//! Choosing and backtracking within one task, as a Prolog machine does.

use super::Branches;
use crate::memory::layout::{LEVEL_STEP, Value};
use crate::memory::names::Resume;
use crate::memory::registers::{RIGHT, Transfer};

/// The left branch starts with a copy of the whole segment if that is this small, and otherwise of its top frame.
const EAGER_WORDS: usize = 24;

impl Branches {
    /// Leaves the stack as it is for an alternative, and goes one level deeper.
    #[inline(always)]
    pub(crate) fn push_alternative(&mut self) {
        self.push_choice();
        self.registers.depth += LEVEL_STEP;
        self.depend_on_branch();
    }

    /// Goes on in the left branch of a choice. The right one will give `RIGHT` to the same top frame.
    #[inline(always)]
    pub(crate) fn fork(&mut self) {
        self.fork_after(|_| {});
    }

    /// The same, where the right branch first returns to one more frame.
    #[inline(always)]
    pub(crate) fn fork_with<const FIELDS: usize>(&mut self, resume: Resume, fields: [Value; FIELDS]) {
        self.fork_after(|branches| branches.push(resume, fields));
    }

    #[inline(always)]
    fn fork_after(&mut self, prepare_right: impl FnOnce(&mut Branches)) {
        let link = self.running_link();
        prepare_right(self);
        self.push_alternative();
        self.thaw(link, EAGER_WORDS, 0);
        self.registers.choices_made += 1;
    }

    #[inline(always)]
    pub(crate) fn open_alternatives(&self) -> usize {
        self.registers.choices.len() - self.registers.private_start
    }

    /// Ends the running branch, if its task has another. The last alternative of a choice has no sibling left, so it
    /// takes its parent's level.
    #[inline(always)]
    pub(crate) fn take_alternative(&mut self) -> Option<Transfer> {
        if self.open_alternatives() == 0 {
            return None;
        }
        let remaining = self.registers.choices.len() - 1;
        let choice = self.registers.choices[remaining];
        self.drop_choices(remaining);
        let (depth, registers) = (self.registers.depth - LEVEL_STEP, &mut self.registers);
        (registers.depth, registers.dep, registers.stack, registers.context) =
            (depth, depth, choice.stack, choice.context);
        self.undo(choice.trail, depth);
        Some(self.give_after_work(RIGHT, 1))
    }
}
