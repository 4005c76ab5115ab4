//! Branches in one heap: choices, levels and the trail.
//!
//! A result records the level of the newest choice on which it depends, and is undone only with that choice. This
//! layer knows nothing of which branch runs when, and no feature by name.

mod choices;
mod cycles;
mod export;
mod ground;
mod resumption;
mod state;
#[cfg(test)]
mod tests;
mod trail;
mod variables;

pub(crate) use ground::{LARGEST_BUDGET, Scan};
pub(crate) use resumption::{Resumptions, standing_for};
pub(crate) use state::{Held, Slot};
pub(crate) use trail::{Logged, Reads, unpack_log};
pub(crate) use variables::{Awaited, Named, owner_of};

use crate::layer;
use crate::memory::layout::{Header, Level, Value};
use crate::memory::{Memory, Roots};

#[repr(C)]
pub(crate) struct Branches {
    pub memory: Memory,
    variable_header: Header,
    scans: ground::Scans,
    conflicts: u64,
}

layer!(Branches stands on memory: Memory);

impl Branches {
    pub fn new(memory: Memory) -> Branches {
        let variable_header = Header::variable(memory.tables().encapsulates);
        Branches { memory, variable_header, scans: ground::Scans::default(), conflicts: 0 }
    }

    /// How many results could not be redone where the one or the other was a promise, so that a thread may wait in vain.
    #[inline(always)]
    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    /// The level of the branch in which the running search is nested. Levels that outlive an occasion count from here.
    #[inline(always)]
    pub fn base(&self) -> Level {
        self.registers.stamp.as_level()
    }

    /// Begins or returns to an occasion of running a search. `owner` grows with the time at which the search began.
    #[inline(always)]
    pub fn set_occasion(&mut self, epoch: u64, base: Level, owner: usize) {
        let registers = &mut self.registers;
        (registers.epoch, registers.stamp, registers.owner) = (epoch, Value::stamp(epoch, base), Value::count(owner));
    }

    /// Says whether generated code may bind variables without asking.
    #[inline(always)]
    pub fn allow_plain_bindings(&mut self, are_allowed: bool) {
        self.registers.plain_header = if are_allowed { self.variable_header.0 } else { 0 };
    }
}

impl Roots for Branches {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }
}
