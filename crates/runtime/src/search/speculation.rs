//! Evaluating a loop's accumulator ahead of need, so that it does not grow into a long chain of thunks.
//!
//! Where a program searches or catches, the optimiser must leave the order of evaluation alone. A speculation gives up
//! at the first thing that could be observed: a choice, a failure, an error, a variable, an effect or a long wait.
//! What it has finished by then stays. It runs in place, like the argument of a set function.

use crate::abi::{Resume, Transfer};
use crate::layout::{Value, load};
use crate::machine::Machine;

/// After giving up, speculation rests for this many times the ticks that it has wasted.
const REST_PER_WASTED_TICK: u64 = 16;
/// How long one link of a chain may take.
const SLICES_PER_LINK: u64 = 4;
/// What it may take to walk down a link, on the way to the oldest.
const TICKS_PER_DESCENT: u64 = 4;

#[derive(Default)]
pub(crate) struct Speculation {
    /// When the running one began, or last made progress.
    began: u64,
    /// The top of the stack at its deepest since then.
    deepest: usize,
    /// The top of the stack when it last made progress, or 0.
    progress: usize,
    rests_until: u64,
    /// How many lazy rounds loops have made since one succeeded.
    links: u64,
}

impl Machine {
    #[inline(always)]
    pub(crate) fn is_speculating(&self) -> bool {
        self.registers.speculation_ends != 0
    }

    /// The top frame is resumed with a value that it must ignore.
    pub(crate) fn speculate(&mut self, accumulator: Value) -> Transfer {
        // An uneven count keeps nested loops from always leaving the turn to the same one.
        let (now, least) = (self.now(), self.tuning.quantum as u64 / 8 + 1);
        let links = least + (now.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % least;
        self.registers.links_left = links as i64;
        self.speculation.links += links;
        if !self.outside.is_null() || now < self.speculation.rests_until {
            return self.give(Value::NONE);
        }
        self.push(Resume::SpeculationEnd, [Value::level(self.registers.dep)]);
        self.outside = self.registers.stack;
        self.allow_speculation(TICKS_PER_DESCENT * self.speculation.links, 0);
        self.update_carefulness();
        self.evaluate(accumulator)
    }

    fn allow_speculation(&mut self, extra_ticks: u64, progress: usize) {
        let began = self.now();
        self.speculation = Speculation { began, deepest: self.registers.stack as usize, progress, ..self.speculation };
        self.registers.speculation_ends = began + SLICES_PER_LINK * self.tuning.slice + extra_ticks;
    }

    /// In place of the end of a turn. The top frame is resumed with a value that it must ignore.
    pub(crate) fn poll_speculation(&mut self) -> Transfer {
        let (top, Speculation { deepest, progress, .. }) = (self.registers.stack as usize, &mut self.speculation);
        *deepest = top.min(*deepest);
        // It goes on while it comes back up the chain, which cannot last for ever.
        let has_progressed = top > (*deepest).max(*progress);
        if self.now() >= self.registers.speculation_ends {
            if !has_progressed {
                return self.give_up_speculation();
            }
            self.allow_speculation(0, top);
        }
        self.give(Value::NONE)
    }

    pub(crate) fn resume_speculation_end(&mut self, _: Value, _: [Value; 1]) -> Transfer {
        self.speculation.links = 0;
        self.end_speculation()
    }

    #[cold]
    pub(crate) fn give_up_speculation(&mut self) -> Transfer {
        let now = self.now();
        let wasted = now - self.speculation.began + self.tuning.quantum as u64 / 8;
        self.speculation.rests_until = now + REST_PER_WASTED_TICK * wasted;
        self.end_speculation()
    }

    fn end_speculation(&mut self) -> Transfer {
        let frame = std::mem::replace(&mut self.outside, std::ptr::null_mut());
        self.registers.stack = frame.wrapping_add(Resume::SpeculationEnd.frame_size());
        (self.registers.dep, self.registers.speculation_ends) = (load(frame, 1).as_level(), 0);
        self.update_carefulness();
        self.give(Value::NONE)
    }
}
