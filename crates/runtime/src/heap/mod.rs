//! The heap: a nursery, two survivor spaces in which young objects age for one collection, and two old spaces.
//!
//! Each space is as large as the memory limit, in address space only. So allocation never fails and never collects:
//! it runs past the nursery's nominal end, and the next refuelling notices.

mod check;
mod collect;
mod copier;
pub(crate) mod duplicate;
pub(crate) mod region;

use num_bigint::BigInt;

use crate::abi::Builtin;
use crate::constructors::{CONS, DONE};
use crate::layout::{FLOAT, Header, Kind, TAG_CELL, TAG_FIRST, TAG_OTHER, Value, WORD, distance, store};
use crate::machine::Machine;
use crate::prims::numbers::big_words;
use region::{GRANULE, Region};

/// The filled part of a space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Space {
    pub start: *mut Value,
    pub top: *mut Value,
}

impl Space {
    fn empty(start: *mut Value) -> Space {
        Space { start, top: start }
    }

    pub fn bytes(self) -> usize {
        distance(self.start, self.top) * WORD
    }

    fn contains(self, address: *mut Value) -> bool {
        (self.start..self.top).contains(&address)
    }
}

/// One mapping, in this order: old, old, survivors, nursery, survivors, remembered set, trail, choices, stack.
/// Either survivor space is adjacent to the nursery, so one comparison tells whether a collection moves an object.
pub(crate) struct Heap {
    region: Region,
    space_words: usize,
    pub old: Space,
    pub survivors: Space,
    /// The nursery is collected when it has this many bytes.
    pub nursery_bytes: usize,
    /// The old space is collected when it has this many bytes.
    pub major_bytes: usize,
    /// The clock at the last collection.
    pub collected_at: u64,
    /// The lowest address that the stack has reached since its memory was last given back.
    pub stack_reach: *mut Value,
}

impl Heap {
    const SPACES: usize = 9;
    const YOUNG: usize = 2;
    const NURSERY: usize = 3;
    /// How far a space may be overfilled between two refuellings.
    const SLACK: usize = 256 << 20;

    /// Returns the heap with the limit that it can hold, which is lower where address space is scarce.
    pub fn new(mut limit: usize, nursery_bytes: usize) -> Option<(Heap, usize)> {
        let (region, space_bytes) = loop {
            let space_bytes = (limit.min(1 << 42) + Self::SLACK.min(limit * 4).max(16 << 20)).next_multiple_of(GRANULE);
            match Region::reserve(space_bytes * Self::SPACES) {
                Some(region) => break (region, space_bytes),
                None if limit > 4 << 20 => limit = limit / 4 * 3,
                None => return None,
            }
        };
        let nowhere = Space::empty(region.start());
        let mut heap = Heap {
            region,
            space_words: space_bytes / WORD,
            old: nowhere,
            survivors: nowhere,
            nursery_bytes: nursery_bytes.min(limit / 8),
            major_bytes: 0,
            collected_at: 0,
            stack_reach: std::ptr::null_mut(),
        };
        heap.survivors = Space::empty(heap.space(Self::YOUNG));
        heap.stack_reach = heap.stack_bottom();
        // A short run stays within the first granules, and would lose by clearing whole huge pages.
        for space in 0..5 {
            region::prefer_huge_pages(heap.space(space).wrapping_add(GRANULE / WORD), heap.space(space + 1));
        }
        Some((heap, limit))
    }

    fn space(&self, position: usize) -> *mut Value {
        self.region.start().wrapping_add(position * self.space_words)
    }

    pub fn young_start(&self) -> *mut Value {
        self.space(Self::YOUNG)
    }

    pub fn nursery_start(&self) -> *mut Value {
        self.space(Self::NURSERY)
    }

    pub fn remembered_start(&self) -> *mut Value {
        self.space(5)
    }

    pub fn trail_start(&self) -> *mut Value {
        self.space(6)
    }

    pub fn choices_start(&self) -> *mut Value {
        self.space(7)
    }

    pub fn stack_bottom(&self) -> *mut Value {
        self.space(Self::SPACES)
    }

    /// Whether an object lies in the heap, and so not in the image.
    pub fn holds(&self, object: Value) -> bool {
        (self.space(0)..self.remembered_start()).contains(&object.address())
    }
}

/// Allocation. The caller initialises every field before the next collection.
impl Machine {
    #[inline(always)]
    pub(crate) fn allocate(&mut self, header: Header, size: usize, tag: u64) -> Value {
        let object = self.registers.heap;
        self.registers.heap = object.wrapping_add(size);
        store(object, 0, Value(header.0));
        Value::pointer(object, tag)
    }

    #[inline(always)]
    pub(crate) fn object(&mut self, kind: Kind, index: u32, tag: u64, fields: &[Value]) -> Value {
        let object = self.allocate(Header::new(kind, index, fields.len() + 1), fields.len() + 1, tag);
        for (position, &field) in fields.iter().enumerate() {
            object.set_field(position, field);
        }
        object
    }

    #[inline(always)]
    pub(crate) fn record(&mut self, fields: &[Value]) -> Value {
        self.object(Kind::Record, 0, TAG_OTHER, fields)
    }

    pub(crate) fn construct(&mut self, constructor: u32, fields: &[Value]) -> Value {
        let tag = self.image.constructors.get(constructor).tag;
        self.object(Kind::Data, constructor, tag, fields)
    }

    #[inline(always)]
    pub(crate) fn cons(&mut self, head: Value, tail: Value) -> Value {
        self.object(Kind::Data, CONS, TAG_FIRST, &[head, tail])
    }

    #[inline(always)]
    pub(crate) fn done(&mut self, result: Value) -> Value {
        self.object(Kind::Data, DONE, TAG_FIRST, &[result])
    }

    #[inline(always)]
    pub(crate) fn variable(&mut self) -> Value {
        let variable = self.allocate(Header(self.registers.variable_header), 2, TAG_CELL);
        variable.set_field(0, Value(self.registers.epoch | u64::from(self.registers.dep)));
        variable
    }

    pub(crate) fn builtin_thunk(&mut self, builtin: Builtin, fields: &[Value]) -> Value {
        self.object(Kind::Thunk, builtin as u32, TAG_CELL, fields)
    }

    /// A thunk of one of the builtins that generated code updates.
    pub(crate) fn updatable_thunk(&mut self, builtin: Builtin, captured: Value) -> Value {
        let fields = [Value::NONE, captured];
        self.builtin_thunk(builtin, &fields[usize::from(!self.image.searches)..])
    }

    pub(crate) fn float(&mut self, number: f64) -> Value {
        self.object(Kind::Number, FLOAT, TAG_OTHER, &[Value(number.to_bits())])
    }

    pub(crate) fn integer(&mut self, number: &BigInt) -> Value {
        i64::try_from(number).ok().and_then(Value::small).unwrap_or_else(|| {
            let (header, limbs) = big_words(number);
            let object = self.allocate(header, header.size(), TAG_OTHER);
            for (position, limb) in limbs.enumerate() {
                object.set_field(position, limb);
            }
            object
        })
    }

    /// The write barrier, for a store to field 0.
    #[inline(always)]
    pub(crate) fn remember(&mut self, object: Value) {
        if (object.0 as usize) < self.registers.young {
            store(self.registers.remembered, 0, Value(object.address().wrapping_add(1) as u64));
            self.registers.remembered = self.registers.remembered.wrapping_add(1);
        }
    }
}
