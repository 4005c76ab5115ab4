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

#[derive(Default)]
pub(crate) struct Speculation {
    began: u64,
    rests_until: u64,
}

impl Machine {
    #[inline(always)]
    pub(crate) fn is_speculating(&self) -> bool {
        self.registers.speculation_ends != 0
    }

    /// The top frame is resumed with a value that it must ignore.
    pub(crate) fn speculate(&mut self, accumulator: Value) -> Transfer {
        // An uneven count keeps nested loops from always leaving the turn to the same one.
        let (now, links) = (self.now(), self.tuning.quantum as u64 / 8 + 1);
        self.registers.links_left = (links + (now.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % links) as i64;
        if !self.outside.is_null() || now < self.speculation.rests_until {
            return self.give(Value::NONE);
        }
        self.push(Resume::SpeculationEnd, [Value::level(self.registers.dep)]);
        (self.outside, self.speculation.began) = (self.registers.stack, now);
        self.registers.speculation_ends = now + 4 * self.tuning.slice;
        self.update_carefulness();
        self.evaluate(accumulator)
    }

    pub(crate) fn resume_speculation_end(&mut self, _: Value, _: [Value; 1]) -> Transfer {
        let frame = std::mem::replace(&mut self.outside, std::ptr::null_mut());
        self.registers.stack = frame.wrapping_add(Resume::SpeculationEnd.frame_size());
        (self.registers.dep, self.registers.speculation_ends) = (load(frame, 1).as_level(), 0);
        self.update_carefulness();
        self.give(Value::NONE)
    }

    #[cold]
    pub(crate) fn give_up_speculation(&mut self) -> Transfer {
        let now = self.now();
        let wasted = now - self.speculation.began + self.tuning.quantum as u64 / 8;
        self.speculation.rests_until = now + REST_PER_WASTED_TICK * wasted;
        self.resume_speculation_end(Value::NONE, [Value::NONE])
    }

    /// In place of the end of a turn. The top frame is resumed with a value that it must ignore.
    pub(crate) fn poll_speculation(&mut self) -> Transfer {
        if self.now() < self.registers.speculation_ends { self.give(Value::NONE) } else { self.give_up_speculation() }
    }
}
