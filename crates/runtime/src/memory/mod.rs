//! The lowest layer: values, records, the heap, the stack and the collector.
//!
//! It has all raw pointers and all unsafe code, and knows nothing of how a search goes.

mod allocate;
mod check;
mod collect;
pub mod constructors;
mod copier;
mod frames;
mod frozen;
mod graph;
pub mod image;
pub mod layout;
pub(crate) mod limbs;
pub mod names;
mod objects;
mod records;
mod region;
pub mod registers;
mod roots;
mod spaces;
mod stack;
#[cfg(test)]
pub(crate) mod tests;
mod text;
mod trail;

use std::sync::Arc;
use std::time::Duration;

pub(crate) use collect::collect_if_due;
pub(crate) use frames::FrameRef;
pub(crate) use frozen::Settled;
pub(crate) use graph::{Holder, Parcel};
use image::{FrameSizes, Image, Tables};
use layout::{Value, WORD, distance};
use names::RESUMES;
pub(crate) use objects::Object;
use objects::Objects;
pub(crate) use records::{Word, record, word_enum};
use registers::Registers;
pub(crate) use roots::{Roots, Survivors, Tracer};
use spaces::Spaces;

#[derive(Clone, Copy)]
pub(crate) struct Sizing {
    pub nursery_bytes: usize,
    /// Ticks between two refuellings.
    pub quantum: i64,
    pub check_heap: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub allocated: u64,
    pub copied: u64,
    pub peak_live: u64,
    pub collections: u64,
    pub major_collections: u64,
    pub collecting: Duration,
}

#[repr(C)]
pub(crate) struct Memory {
    /// First, so that generated code reaches it through the machine's address.
    pub registers: Registers,
    frame_sizes: FrameSizes,
    /// Copies of the image's, one load nearer.
    resumes: [usize; RESUMES],
    evaluate_stub: usize,
    /// Ticks burnt up to the last refuelling, and the fuel given then.
    ticks: u64,
    /// What `refuel_within` has taken from the tank.
    withheld: i64,
    /// The top of the stack at the last refuelling, and the band that it was in.
    last_top: *mut Value,
    band: usize,
    spaces: Spaces,
    trail: trail::Trail,
    objects: Objects,
    limit: usize,
    /// What the layers above held at the last refuelling.
    other_bytes: usize,
    has_outgrown_limit: bool,
    /// Collections affect the clock, so this makes the clock the same under any memory limit.
    pub keeps_nursery_size: bool,
    next_heap_check: u64,
    usage: Usage,
    sizing: Sizing,
    /// An empty work list, for traversals that do not evaluate.
    pub scratch: Vec<Value>,
    image: Arc<Image>,
}

// SAFETY: the raw pointers lead only into this memory's own mapping and into the image, which is immutable.
unsafe impl Send for Memory {}

impl Memory {
    /// Its limit is lower than the one asked for where address space is scarce.
    pub fn new(image: Arc<Image>, limit: usize, sizing: Sizing) -> Option<Memory> {
        let (spaces, limit) = Spaces::new(limit, sizing.nursery_bytes)?;
        Some(Memory {
            registers: Registers::new(&spaces, sizing.quantum),
            frame_sizes: image.frames.sizes(),
            resumes: image.stubs.resumes,
            evaluate_stub: image.stubs.evaluate,
            ticks: sizing.quantum as u64,
            withheld: 0,
            last_top: spaces.stack_bottom(),
            band: 0,
            trail: trail::Trail::new(registers::TrailMark(spaces.trail_start())),
            spaces,
            objects: Objects::default(),
            limit,
            other_bytes: 0,
            has_outgrown_limit: false,
            keeps_nursery_size: false,
            next_heap_check: 0,
            usage: Usage::default(),
            sizing,
            scratch: Vec::new(),
            image,
        })
    }

    #[inline(always)]
    pub fn tables(&self) -> &Tables {
        self.image.tables()
    }

    /// Whether a word points into the heap, and so is no immediate and no part of the image.
    #[inline(always)]
    pub fn holds(&self, word: Value) -> bool {
        !word.is_small() && self.spaces.holds(word)
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Sets another limit, up to the one that it was made with.
    pub fn set_limit(&mut self, limit: usize) {
        self.limit = limit.min(self.spaces.limit);
    }

    pub fn usage(&self) -> Usage {
        Usage { allocated: self.usage.allocated + self.nursery_used() as u64, ..self.usage }
    }

    /// Whether a copy that has lost the original's sharing is too large. If so, the next tick ends the run.
    #[inline]
    pub fn outgrows_limit(&mut self, bytes: usize) -> bool {
        if bytes > self.limit / 2 {
            self.has_outgrown_limit = true;
            self.burn(self.sizing.quantum as usize + 1);
        }
        self.has_outgrown_limit
    }

    /// Ticks since the start. Fuel is counted, never timed, so that every run switches at the same points.
    #[inline(always)]
    pub fn now(&self) -> u64 {
        self.ticks.wrapping_add_signed(-self.registers.fuel)
    }

    /// Charges for work done in the runtime, and says whether a refuelling is due.
    #[inline(always)]
    pub fn burn(&mut self, ticks: usize) -> bool {
        self.registers.fuel -= ticks as i64;
        self.registers.fuel < 0
    }

    /// Brings the next refuelling forward, without moving the clock.
    #[inline(always)]
    pub fn refuel_within(&mut self, ticks: i64) {
        self.withhold((self.registers.fuel - ticks).max(0));
    }

    /// Takes back `refuel_within`.
    #[inline(always)]
    pub fn refuel_as_usual(&mut self) {
        self.withhold(-self.withheld);
    }

    #[inline(always)]
    fn withhold(&mut self, ticks: i64) {
        self.registers.fuel -= ticks;
        self.withheld += ticks;
        self.ticks = self.ticks.wrapping_add_signed(-ticks);
    }

    /// Charges without bringing the next refuelling nearer.
    pub fn advance_clock(&mut self, ticks: u64) {
        self.ticks += ticks;
    }

    /// Gives new fuel, and says by how many bytes the stack has grown since the last time.
    pub fn fill_tank(&mut self) -> usize {
        let top = self.registers.stack.0;
        self.ticks = self.now() + self.sizing.quantum as u64;
        (self.registers.fuel, self.withheld) = (self.sizing.quantum, 0);
        self.spaces.stack_reach = self.spaces.stack_reach.min(top);
        distance(top, std::mem::replace(&mut self.last_top, top).max(top)) * WORD
    }
}

/// What generated code is given as its machine: the whole runtime, which starts with its `Memory`.
pub(crate) trait Outermost {
    fn memory(&self) -> &Memory;
}

/// Runs generated code from the top frame until a routine gives `Memory::exit`.
pub(crate) fn enter<M: Outermost>(machine: &mut M) {
    let (enter, start) = (machine.memory().image.stubs.enter, std::ptr::from_ref(machine.memory()).addr());
    assert_eq!(start, std::ptr::from_mut(machine).addr(), "a machine starts with its memory");
    // SAFETY: the registers are at that address, the stack has a frame on top, and `Image::new` vouches for the code.
    unsafe { enter(std::ptr::from_mut(machine).cast(), 0, Value::NONE) };
}
