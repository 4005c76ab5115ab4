//! The layout of values and heap objects. Generated code and the runtime both take it from here.
//!
//! A value is one word, told apart by its low bits:
//!
//! | bits | value |
//! | --- | --- |
//! | `xx0` | an integer of 63 bits |
//! | `001` | a pointer to a *cell*: a thunk or a logic variable, which may have a result by now |
//! | `011` | a character, or a constructor without fields |
//! | `101` | a pointer to the first constructor with fields of its type |
//! | `111` | a pointer to any other object |
//!
//! An object starts with a header. Its low half says what the object is. In a cell the high half is the *state*:
//! 0 without a result, or else the level on which the result in the second word depends. In an object too large
//! for the size field, the high half is the size. A constructor's top bit may be set to mark it as *ground*: all its
//! parts are data, and evaluated in every branch that can reach it.

pub const WORD: usize = 8;

pub const TAG_MASK: u64 = 7;
pub const TAG_CELL: u64 = 1;
pub const TAG_IMMEDIATE: u64 = 3;
pub const TAG_FIRST: u64 = 5;
pub const TAG_OTHER: u64 = 7;

/// An immediate keeps its constructor's number, or its code point, above this many bits.
pub const IMMEDIATE_SHIFT: u32 = 8;
pub const CHAR_MARK: u64 = 8 | TAG_IMMEDIATE;

/// The depth of a branch in the search tree, in steps of `LEVEL_STEP` so that it is also a valid integer value.
pub type Level = u32;
pub const LEVEL_STEP: Level = 2;
/// The level of a result that depends on no choice.
pub const PERMANENT: Level = LEVEL_STEP;

/// Byte offsets within an object.
pub const STATE_OFFSET: i32 = 4;
pub const RESULT_OFFSET: i32 = 8;

const KIND_MASK: u32 = 0xf;
pub const SIZE_SHIFT: u32 = 4;
/// The largest size in words that a header's low half can hold, and so the largest cell.
pub const MAX_SMALL_SIZE: usize = 63;
/// Set in a thunk that a pre-empted task is evaluating, for which it selects the odd entries of the entry table.
/// In a bound variable it says that a functional pattern bound it to something that may be unevaluated.
pub const CLAIMED: u32 = 1 << ENTRY_SHIFT;
/// A header's low half, shifted right by this, is a position in the entry table.
pub const ENTRY_SHIFT: u32 = 10;
pub const INDEX_SHIFT: u32 = ENTRY_SHIFT + 1;
/// Keeps every header's low half a positive 32-bit number.
pub const MAX_INDEX: u32 = (1 << (31 - INDEX_SHIFT)) - 1;

const GROUND: u64 = 1 << 63;

/// Even, because the collector takes an odd header for a forwarding pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// A constructor with fields. The index is its number.
    Data = 0,
    /// A partial application. The index is its entry, and the next ones are those with one more argument each.
    Function = 2,
    /// Values that the runtime or the code generator keep together.
    Record = 4,
    /// A float, a big integer, packed text or the handle of a Rust object. The collector does not look inside.
    Number = 6,
    /// The index is its entry.
    Thunk = 8,
    /// A thunk that takes a field out of its last word, which the collector can do for it.
    Selector = 10,
    Variable = 12,
    /// Stands for a thunk that a waiting thread is evaluating.
    Promise = 14,
}

/// The indices of `Kind::Number`.
pub const FLOAT: u32 = 0;
pub const POSITIVE_BIG: u32 = 1;
pub const NEGATIVE_BIG: u32 = 2;
pub(super) const PACKED_TEXT: u32 = 3;
pub(super) const RUST_OBJECT: u32 = 4;

/// The index of a `Kind::Record` that is an `IORef`, the only kind that is ever written to.
pub const REFERENCE: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Header(pub u64);

impl Header {
    /// `size` counts words, the header's included.
    pub const fn new(kind: Kind, index: u32, size: usize) -> Header {
        let identity = kind as u64 | (index as u64) << INDEX_SHIFT;
        Header(identity | if size <= MAX_SMALL_SIZE { (size as u64) << SIZE_SHIFT } else { (size as u64) << 32 })
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        // SAFETY: the mask leaves an even number below 16, and each of those is a kind.
        unsafe { std::mem::transmute((self.0 as u32 & KIND_MASK & !1) as u8) }
    }

    #[inline(always)]
    pub fn index(self) -> u32 {
        self.0 as u32 >> INDEX_SHIFT
    }

    #[inline(always)]
    pub fn size(self) -> usize {
        match (self.0 >> SIZE_SHIFT) as usize & MAX_SMALL_SIZE {
            0 => {
                std::hint::cold_path();
                ((self.0 & !GROUND) >> 32) as usize
            }
            size => size,
        }
    }

    #[inline(always)]
    pub fn state(self) -> Level {
        (self.0 >> 32) as Level
    }

    #[inline(always)]
    pub(crate) fn with_state(self, state: Level) -> Header {
        Header(u64::from(self.0 as u32) | u64::from(state) << 32)
    }

    #[inline(always)]
    pub(crate) fn with_claim(self, claimed: bool) -> Header {
        Header(self.0 & !u64::from(CLAIMED) | u64::from(if claimed { CLAIMED } else { 0 }))
    }

    /// Whether the two have the same kind and index, and the same size unless both are large.
    #[inline(always)]
    pub(crate) fn is_like(self, other: Header) -> bool {
        self.0 as u32 == other.0 as u32
    }

    #[inline(always)]
    pub(crate) fn marked_ground(self) -> Header {
        Header(self.0 | GROUND)
    }

    #[inline(always)]
    pub(crate) fn is_ground_data(self) -> bool {
        self.0 & (GROUND | u64::from(KIND_MASK)) == GROUND | Kind::Data as u64
    }

    #[inline(always)]
    pub(crate) fn is_unmarked_data(self) -> bool {
        self.0 & (GROUND | u64::from(KIND_MASK)) == Kind::Data as u64
    }

    pub(crate) fn is_claimed_thunk(self) -> bool {
        matches!(self.kind(), Kind::Thunk | Kind::Selector) && self.state() == 0 && self.0 & u64::from(CLAIMED) != 0
    }

    /// Of a new variable, which may have a word for its owner.
    pub const fn variable(has_owner: bool) -> Header {
        Header::new(Kind::Variable, super::names::Builtin::Variable as u32, 2 + has_owner as usize)
    }

    /// What stands for a cell of which only the permanent result is left.
    pub(crate) fn settled_cell() -> Header {
        Header::new(Kind::Thunk, 0, 2).with_state(PERMANENT)
    }

    /// A second occurrence of such a variable in a pattern must be unified strictly.
    #[inline(always)]
    pub(crate) fn is_matched_variable(self) -> bool {
        self.0 as u32 & (CLAIMED | KIND_MASK) == CLAIMED | Kind::Variable as u32
    }

    #[inline(always)]
    pub(crate) fn is_cell(self) -> bool {
        self.0 & Kind::Thunk as u64 != 0
    }
}

/// A word that the collector understands.
///
/// A pointer refers to a live object. Only a collection moves objects, and the runtime collects in one place, with
/// every live value in a root, so no routine sees an object move. The accessors below rely on this, and on there
/// being no way to make a pointer outside this layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(pub(super) u64);

impl Value {
    /// The integer 0, which also stands for "nothing" in the runtime's own records.
    pub const NONE: Value = Value(0);

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub const fn small(number: i64) -> Option<Value> {
        match number.checked_mul(2) {
            Some(doubled) => Some(Value(doubled as u64)),
            None => None,
        }
    }

    #[inline(always)]
    pub const fn count(number: usize) -> Value {
        Value((number as u64) << 1)
    }

    #[inline(always)]
    pub const fn nullary(constructor: u32) -> Value {
        Value((constructor as u64) << IMMEDIATE_SHIFT | TAG_IMMEDIATE)
    }

    pub const fn character(code: u32) -> Value {
        Value((code as u64) << IMMEDIATE_SHIFT | CHAR_MARK)
    }

    #[inline(always)]
    pub(crate) fn level(level: Level) -> Value {
        Value(u64::from(level))
    }

    /// A level on one occasion of running a search. See `Registers::epoch`.
    #[inline(always)]
    pub(crate) fn stamp(epoch: u64, level: Level) -> Value {
        Value((epoch | u64::from(level)) & !1)
    }

    /// A float in the form in which routines take and give it.
    #[inline(always)]
    pub(crate) fn disguised(number: f64) -> Value {
        Value(!number.to_bits())
    }

    #[inline(always)]
    pub(crate) fn revealed(self) -> f64 {
        f64::from_bits(!self.0)
    }

    #[inline(always)]
    pub(super) fn pointer(object: *mut Value, tag: u64) -> Value {
        Value(object as u64 | tag)
    }

    #[inline(always)]
    pub fn tag(self) -> u64 {
        self.0 & TAG_MASK
    }

    #[inline(always)]
    pub fn is_small(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub fn is_cell(self) -> bool {
        self.tag() == TAG_CELL
    }

    /// Whether this points to an object and is not tagged as a cell.
    #[inline(always)]
    pub fn is_object(self) -> bool {
        self.0 & TAG_FIRST == TAG_FIRST
    }

    #[inline(always)]
    pub(crate) fn is_pointer(self) -> bool {
        self.is_cell() || self.is_object()
    }

    #[inline(always)]
    pub(crate) fn is_char(self) -> bool {
        self.0 as u8 == CHAR_MARK as u8
    }

    #[inline(always)]
    pub(crate) fn as_small(self) -> i64 {
        self.0 as i64 >> 1
    }

    #[inline(always)]
    pub(crate) fn as_count(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub(crate) fn as_level(self) -> Level {
        self.0 as Level
    }

    /// The number of a constructor without fields, or the code point of a character.
    #[inline(always)]
    pub(crate) fn immediate(self) -> u32 {
        (self.0 >> IMMEDIATE_SHIFT) as u32
    }

    /// A reference to a cell itself, which the collector will not replace by the cell's result.
    #[inline(always)]
    pub(crate) fn pinned(self) -> Value {
        Value(self.0 | TAG_OTHER)
    }

    #[inline(always)]
    pub(crate) fn unpinned(self) -> Value {
        Value(self.0 & !TAG_MASK | TAG_CELL)
    }

    /// This object, referred to in the way that `other` refers to its own.
    pub(crate) fn tagged_like(self, other: Value) -> Value {
        Value::pointer(self.address(), other.tag())
    }

    #[inline(always)]
    pub(super) fn address(self) -> *mut Value {
        (self.0 & !TAG_MASK) as *mut Value
    }

    #[inline(always)]
    pub(crate) fn header(self) -> Header {
        debug_assert!(self.is_pointer());
        Header(load(self.address(), 0).0)
    }

    #[inline(always)]
    pub(crate) fn set_header(self, header: Header) {
        store(self.address(), 0, Value(header.0));
    }

    #[inline(always)]
    pub(crate) fn state(self) -> Level {
        // SAFETY: a cell's state is the high half of its header, on the little-endian targets that we support.
        unsafe { self.address().cast::<Level>().add(1).read() }
    }

    #[inline(always)]
    pub(crate) fn set_state(self, state: Level) {
        // SAFETY: as in `state`.
        unsafe { self.address().cast::<Level>().add(1).write(state) }
    }

    /// Of a cell. Until that has a state, the word is free for notes.
    #[inline(always)]
    pub(crate) fn result(self) -> Value {
        load(self.address(), 1)
    }

    /// Has no write barrier: see `Memory::remember`.
    #[inline(always)]
    pub(crate) fn put_result(self, result: Value) {
        store(self.address(), 1, result);
    }

    /// The head and the tail of a list that is not empty.
    #[inline(always)]
    pub(crate) fn uncons(self) -> (Value, Value) {
        (self.field(0), self.field(1))
    }

    /// The word after the header is field 0.
    #[inline(always)]
    pub(crate) fn field(self, position: usize) -> Value {
        debug_assert!(position + 1 < self.header().size());
        load(self.address(), position + 1)
    }

    /// Has no write barrier: for objects just allocated, or with `Memory::remember`.
    #[inline(always)]
    pub(crate) fn set_field(self, position: usize, value: Value) {
        debug_assert!(position + 1 < self.header().size());
        store(self.address(), position + 1, value);
    }

    /// Valid until the next collection, or the next write to the object.
    #[inline(always)]
    pub(crate) fn fields<'heap>(self) -> &'heap [Value] {
        // SAFETY: a live object has as many initialised words as its header says.
        unsafe { std::slice::from_raw_parts(self.address().add(1), self.header().size() - 1) }
    }

    pub(crate) fn as_float(self) -> f64 {
        f64::from_bits(self.field(0).0)
    }
}

/// Reads a word of an object, a frame or another area that the caller knows to reach that far.
#[inline(always)]
pub(super) fn load(base: *const Value, position: usize) -> Value {
    // SAFETY: this layer passes only addresses inside live objects, frames and its own mappings.
    unsafe { base.add(position).read() }
}

#[inline(always)]
pub(super) fn store(base: *mut Value, position: usize, value: Value) {
    // SAFETY: as in `load`; and no reference to these words is held across a store.
    unsafe { base.add(position).write(value) }
}

/// The number of words from `low` up to `high`.
#[inline(always)]
pub(super) fn distance(low: *const Value, high: *const Value) -> usize {
    (high as usize - low as usize) / WORD
}

const _: () = assert!(size_of::<usize>() == WORD && cfg!(target_endian = "little"));
