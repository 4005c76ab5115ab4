//! The state that generated code reads and writes. It touches nothing else of the machine.
//!
//! The Curry stack grows downwards. A frame is a return address with the live values beneath it, and every word of
//! it is safe for the collector to look at: an unboxed float is stored with its bits inverted, which no pointer
//! resembles. Generated code never checks the heap or the stack. It burns fuel, and `Routine::Refuel` does the rest.

use std::ops::{Deref, DerefMut};

use super::Memory;
use super::layout::{Level, PERMANENT, Value};
use super::spaces::Spaces;

/// What the frame of a choice is given in its first branch, and in its second.
pub const LEFT: Value = Value::NONE;
pub const RIGHT: Value = Value::count(1);
/// An underflow copies a whole segment of up to this many words.
pub const THAW_WHOLE_WORDS: usize = 128;
/// Copying frames costs a tick for this many words.
pub const COPIED_WORDS_PER_TICK: usize = 4;
/// Only the runtime undoes more than this many entries of the trail at once.
pub const LONG_TRAIL: usize = 256;
/// After a return, generated code allocates fewer words than this before it burns fuel or returns in its turn.
pub const UNPAID_WORDS: usize = 48;

// A frozen chunk is a record of these fields and then frames.
pub const CHUNK_PARENT: usize = 0;
/// `Registers::stamp` when it was frozen. While that is the same, its frames can be copied as they are.
pub const CHUNK_STAMP: usize = 1;
pub const CHUNK_FRAMES: usize = 2;

/// The field of a variable that holds `Registers::owner`, in a program that encapsulates.
pub const VARIABLE_OWNER: usize = 1;

pub const OLDEST_READ_BIAS: Level = 4;
pub const MAX_WORD_ARGUMENTS: usize = 10;
pub const MAX_FLOAT_ARGUMENTS: usize = 8;

/// It stands at the machine's own address.
#[repr(C)]
#[derive(Debug)]
pub struct Registers {
    /// The next free word of the nursery.
    pub heap: *mut Value,
    /// The return address of the top frame.
    pub stack: StackMark,
    /// Ticks left until `Routine::Refuel` is due.
    pub fuel: i64,
    /// Where a back end keeps the stack pointer of its caller.
    pub native_stack: usize,
    /// Objects below this address are old, and writes to them must be remembered.
    pub young: usize,
    /// The next free entry among the addresses of old words that may point to young objects.
    pub remembered: *mut Value,
    /// The next free entry of the trail, which lists the cells whose results depend on a choice.
    pub trail: TrailMark,
    /// The newest level on which the running evaluation depends.
    pub dep: Level,
    /// The level of the running branch.
    pub depth: Level,
    /// Levels up to this one belong to the root of the search: nothing can undo them.
    pub floor: Level,
    /// The least level read, less `OLDEST_READ_BIAS` and wrapping, so that permanent results do not count.
    pub oldest_read: Level,
    /// A record of the program's shared constants.
    pub constants: Value,
    /// The header of an unbound variable that generated code may bind, or 0 while every binding needs the runtime.
    pub plain_header: u64,
    /// Tells this occasion of running a search from any other, in the high half. A new variable holds this together
    /// with `dep`, in place of its result: only that level's branch can reach it. So a binding on that same level
    /// need never be undone, which is what Prolog machines conclude from a variable's age.
    pub epoch: u64,
    /// The running search's identity, which its variables hold. Generated code binds only those.
    pub owner: Value,
    /// Whether choices, and failures, need the runtime.
    pub chooses_carefully: bool,
    pub fails_carefully: bool,
    /// The ends of the stack's frozen segments, oldest first.
    pub choices: Choices,
    /// The entries of `choices` from here on are the running task's untried alternatives.
    pub private_start: usize,
    /// A choice that makes `choices` longer than this needs the runtime.
    pub dive_limit: usize,
    /// An effect needs the runtime if `choices` is longer than this.
    pub effect_limit: usize,
    /// The state of the running branch that is not in cells: an immutable record, or nothing.
    pub context: Value,
    /// The epoch, and the level on which the running search stands. Levels in frames of another stamp meant other things.
    pub stamp: Value,
    /// The segments of this many choices point only to old objects.
    pub clean_choices: usize,
    /// Only the runtime may undo what is on the trail before this.
    pub guarded_trail: TrailMark,
    pub choices_made: u64,
    pub failures: u64,
    /// The argument for `Stubs::apply`.
    pub argument: Value,
    /// How many more lazy rounds loops may make before `Routine::Speculate` is due.
    pub links_left: i64,
    /// While this is not 0, an effect that generated code performs itself is `Routine::RefuseEffect`.
    pub forbids_effects: u64,
    /// Where a back end may pass arguments that do not fit its calling convention.
    pub overflow: [u64; MAX_WORD_ARGUMENTS + MAX_FLOAT_ARGUMENTS],
}

impl Registers {
    pub(super) fn new(spaces: &Spaces, fuel: i64) -> Registers {
        Registers {
            heap: spaces.nursery_start(),
            stack: StackMark(spaces.stack_bottom()),
            fuel,
            native_stack: 0,
            young: spaces.young_start() as usize,
            remembered: spaces.remembered_start(),
            trail: TrailMark(spaces.trail_start()),
            dep: PERMANENT,
            depth: PERMANENT,
            floor: PERMANENT,
            oldest_read: Level::MAX,
            constants: Value::NONE,
            plain_header: 0,
            epoch: 0,
            owner: Value::NONE,
            chooses_carefully: false,
            fails_carefully: false,
            choices: Choices { start: spaces.choices_start().cast(), count: 0 },
            private_start: 0,
            dive_limit: 0,
            effect_limit: 1,
            context: Value::NONE,
            stamp: Value::NONE,
            clean_choices: 0,
            guarded_trail: TrailMark(spaces.trail_start()),
            choices_made: 0,
            failures: 0,
            argument: Value::NONE,
            links_left: 0,
            forbids_effects: 0,
            overflow: Default::default(),
        }
    }
}

/// Where generated code goes on after a routine.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Transfer {
    /// A function to tail-call with `value`, or 0 to return `value` to the top frame.
    pub(super) code: usize,
    pub(crate) value: Value,
}

/// A frame's place on the stack. A newer one is less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct StackMark(pub(super) *mut Value);

/// A length that the trail has had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct TrailMark(pub(super) *mut Value);

// SAFETY: a mark does nothing by itself, and is of use only with the memory that it came from.
unsafe impl Send for StackMark {}

/// The end of a stack segment. It is an untried alternative, or a node on the path to the running task.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Choice {
    /// The top frame of the alternative's continuation.
    pub stack: StackMark,
    /// No earlier entry of the trail depends on this choice.
    pub trail: TrailMark,
    pub context: Value,
}

/// Generated code pushes and pops choices too, so they lie in a space that never has to grow.
#[derive(Debug)]
#[repr(C)]
pub struct Choices {
    start: *mut Choice,
    count: usize,
}

impl Choices {
    /// Offsets within `Registers`.
    pub const START: usize = std::mem::offset_of!(Registers, choices.start);
    pub const COUNT: usize = std::mem::offset_of!(Registers, choices.count);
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

impl Memory {
    /// Ends the running segment.
    #[inline(always)]
    pub(crate) fn push_choice(&mut self) {
        let Registers { stack, trail, context, ref mut choices, .. } = self.registers;
        // SAFETY: the space is larger than the memory limit, which counts these entries.
        unsafe { choices.start.add(choices.count).write(Choice { stack, trail, context }) };
        choices.count += 1;
    }

    #[inline(always)]
    pub(crate) fn drop_choices(&mut self, remaining: usize) {
        self.registers.choices.count = self.registers.choices.count.min(remaining);
        self.registers.clean_choices = self.registers.clean_choices.min(remaining);
    }
}
