//! A branch that has reached its result.

use tadka_common::search_tree::Outcome;

use super::Primitives;
use crate::features::Exit;
use crate::memory::constructors::NIL;
use crate::memory::layout::Value;
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;

impl Primitives {
    pub(crate) fn resume_goal(&mut self, value: Value, []: [Value; 0]) -> Transfer {
        if !value.is_pointer() {
            return self.resume_answer(value, [value]);
        }
        self.push(Resume::Answer, [value]);
        self.normalize(value, Resume::Normalize)
    }

    #[inline]
    pub(crate) fn resume_answer(&mut self, _: Value, [value]: [Value; 1]) -> Transfer {
        let transfer = match self.finish_threads(value, Resume::Goal).or_else(|| self.finish_constraints(value)) {
            None if self.is_nested() => self.collect_value(value),
            None => self.give_answer(value),
            waiting => waiting,
        };
        // A pattern may have bound a variable of the finished part to something unevaluated.
        transfer.unwrap_or_else(|| {
            self.push(Resume::Goal, []);
            self.give(value)
        })
    }

    fn give_answer(&mut self, value: Value) -> Option<Transfer> {
        let term = self.term_of(value)?;
        if !self.owns_next_value() {
            return Some(self.backtrack());
        }
        self.record_ending(|| Outcome::Value(term.clone()));
        self.push(Resume::Backtrack, []);
        Some(self.leave(Exit::Value(term)))
    }

    pub(crate) fn resume_each(&mut self, values: Value, []: [Value; 0]) -> Transfer {
        if values == NIL {
            return self.leave(Exit::Exhausted);
        }
        let (value, rest) = values.uncons();
        self.push(Resume::Each, []);
        self.push(Resume::Evaluate, [rest]);
        match self.term_of(value) {
            Some(term) => self.leave(Exit::Value(term)),
            // A search delivers normal forms, so this one is too large.
            None => self.out_of_memory(),
        }
    }
}
