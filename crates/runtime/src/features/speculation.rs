//! Evaluating a loop's accumulator ahead of need, so that it does not grow into a long chain of thunks.
//!
//! Where a program searches or catches, the optimiser must leave the order of evaluation alone. Generated code offers only
//! what the loop is certain to need if it ends with a value. A speculation gives up at the first thing that could be
//! observed: a choice, a failure, an error, a variable, an effect or a long wait. What it has finished by then stays.

use super::Features;
use super::mode::Mode;
use crate::memory::layout::Value;
use crate::memory::names::Resume;
use crate::memory::registers::{StackMark, Transfer};

/// After giving up, speculation rests for this many times the ticks that it has wasted.
const REST_PER_WASTED_TICK: u64 = 16;
/// How long one link of a chain may take.
const SLICES_PER_LINK: u64 = 4;
/// What it may take to walk down a link, on the way to the oldest.
const TICKS_PER_DESCENT: u64 = 4;

#[derive(Default)]
pub(super) struct Speculation {
    /// It goes on within the set functions that it calls.
    is_running: bool,
    /// When the running one began or last made progress, and when it gives up.
    began: u64,
    ends: u64,
    /// The top of the stack at its deepest since then.
    deepest: Option<StackMark>,
    /// The top of the stack when it last made progress.
    progress: Option<StackMark>,
    rests_until: u64,
    /// How many lazy rounds loops have made since one succeeded.
    links: u64,
}

impl Features {
    /// The top frame is resumed with a value that it must ignore.
    pub(crate) fn speculate(&mut self, accumulator: Value) -> Transfer {
        // An uneven count keeps nested loops from always leaving the turn to the same one.
        let (now, least) = (self.now(), self.tuning().quantum as u64 / 8 + 1);
        let links = least + (now.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % least;
        self.registers.links_left = links as i64;
        self.speculation.links += links;
        if self.mode != Mode::Own || self.speculation.is_running || now < self.speculation.rests_until {
            return self.give(Value::NONE);
        }
        let dep = Value::level(self.registers.dep);
        self.push(Resume::SpeculationEnd, [dep]);
        self.allow_speculation(TICKS_PER_DESCENT * self.speculation.links, None);
        self.set_mode(Mode::Speculating(self.registers.stack));
        self.evaluate(accumulator)
    }

    fn allow_speculation(&mut self, extra_ticks: u64, progress: Option<StackMark>) {
        let (began, deepest) = (self.now(), Some(self.registers.stack));
        let ends = began + SLICES_PER_LINK * self.tuning().slice + extra_ticks;
        self.speculation = Speculation { is_running: true, began, ends, deepest, progress, ..self.speculation };
    }

    /// In place of the end of a turn. The top frame is resumed with a value that it must ignore.
    pub(super) fn poll_speculation(&mut self, frame: StackMark) -> Transfer {
        let (top, now) = (Some(self.registers.stack), self.now());
        let Speculation { deepest, progress, ends, .. } = &mut self.speculation;
        *deepest = top.min(*deepest);
        if now >= *ends {
            // It goes on while it comes back up the chain, which cannot last for ever.
            if top <= (*deepest).max(*progress) {
                return self.give_up_speculation(frame);
            }
            self.allow_speculation(0, top);
        }
        self.give(Value::NONE)
    }

    pub(crate) fn resume_speculation_end(&mut self, _: Value, [dep]: [Value; 1]) -> Transfer {
        self.speculation.links = 0;
        self.end_speculation(dep)
    }

    #[cold]
    pub(super) fn give_up_speculation(&mut self, frame: StackMark) -> Transfer {
        let now = self.now();
        let wasted = now - self.speculation.began + self.tuning().quantum as u64 / 8;
        self.speculation.rests_until = now + REST_PER_WASTED_TICK * wasted;
        self.registers.stack = frame;
        let [dep] = self.pop_frame();
        self.end_speculation(dep)
    }

    /// When the running one gives up, if there is one.
    #[inline(always)]
    pub(super) fn end_of_speculation(&self) -> Option<u64> {
        self.speculation.is_running.then_some(self.speculation.ends)
    }

    /// Gives up the running one, from within any number of searches.
    #[cold]
    pub(crate) fn abandon_speculation(&mut self) -> Transfer {
        loop {
            match self.mode {
                Mode::Speculating(frame) => return self.give_up_speculation(frame),
                Mode::Own | Mode::InPlace(_) => _ = self.close_nested(),
            }
        }
    }

    fn end_speculation(&mut self, dep: Value) -> Transfer {
        (self.registers.dep, self.speculation.is_running) = (dep.as_level(), false);
        self.set_mode(Mode::Own);
        self.give(Value::NONE)
    }
}
