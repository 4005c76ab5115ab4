//! The copying at the heart of a collection (Cheney, 1970), into two spaces at once.
//!
//! An object from the nursery goes to the survivor space, and any other to the old space. Ageing matters in a lazy
//! language: if the unevaluated end of a stream were promoted at once, its update would keep every later cell alive.

use super::image::Entry;
use super::layout::{Header, Kind, PERMANENT, TAG_CELL, TAG_MASK, Value, load, store};
use super::spaces::Space;

/// A range of addresses, tested with one comparison.
#[derive(Clone, Copy)]
pub(super) struct Span {
    start: u64,
    length: u64,
}

impl Span {
    pub fn new(start: *mut Value, end: *mut Value) -> Span {
        Span { start: start as u64, length: end as u64 - start as u64 }
    }

    /// Immediates are too small to lie in the heap, and return addresses and inverted floats lie elsewhere.
    #[inline(always)]
    pub fn holds(self, value: Value) -> bool {
        value.0.wrapping_sub(self.start) < self.length && !value.is_small()
    }
}

pub(super) struct Copier<'image> {
    /// What is being collected.
    pub from: Span,
    /// What goes to the survivor space.
    pub ageing: Span,
    /// The whole of the survivor space that is being filled.
    pub young: Span,
    pub survivors: Space,
    pub old: Space,
    pub survivors_scanned: *mut Value,
    pub old_scanned: *mut Value,
    /// The next free entry of the new remembered set.
    pub remembered: *mut Value,
    pub entries: &'image [Entry],
}

/// Bounds the selections made for one word, since selectors can form a cycle.
const MAX_SELECTIONS: u32 = 1000;
const WORDS_AHEAD: usize = 48;

impl Copier<'_> {
    /// Updates a root or a word of a young object, and says whether it still points to something young.
    #[inline(always)]
    pub fn root(&mut self, slot: &mut Value) -> bool {
        if self.from.holds(*slot) {
            *slot = self.evacuate(*slot, self.ageing);
        }
        self.young.holds(*slot)
    }

    pub fn roots(&mut self, start: *mut Value, end: *mut Value) -> bool {
        // SAFETY: the caller passes a range of initialised words to which nothing else refers meanwhile.
        let slots = unsafe { std::slice::from_raw_parts_mut(start, super::layout::distance(start, end)) };
        slots.iter_mut().fold(false, |young, slot| self.root(slot) | young)
    }

    /// Updates a word of an old object. What it points to will live as long, so that is promoted at once.
    #[inline(always)]
    pub fn old_word(&mut self, slot: *mut Value, ageing: Span) {
        let value = load(slot, 0);
        if self.from.holds(value) {
            let moved = self.evacuate(value, ageing);
            store(slot, 0, moved);
            if self.young.holds(moved) {
                store(self.remembered, 0, Value(slot as u64));
                self.remembered = self.remembered.wrapping_add(1);
            }
        }
    }

    #[inline(always)]
    fn evacuate(&mut self, mut value: Value, ageing: Span) -> Value {
        let mut selections = 0;
        loop {
            let mut header = value.header();
            if header.0 & 1 == 1 {
                return Value(header.0 & !TAG_MASK | value.tag());
            }
            if header.is_cell() {
                let mut shortcut = None;
                if header.state() == PERMANENT && !header.is_matched_variable() {
                    if value.tag() == TAG_CELL {
                        shortcut = Some(load(value.address(), 1));
                    } else {
                        header = Header::settled_cell();
                    }
                } else if header.kind() == Kind::Selector && value.tag() == TAG_CELL && selections < MAX_SELECTIONS {
                    selections += 1;
                    shortcut = self.select(value, header);
                }
                if let Some(result) = shortcut {
                    value = result;
                    if self.from.holds(value) {
                        continue;
                    }
                    return value;
                }
            }
            let size = header.size();
            let space = if ageing.holds(value) { &mut self.survivors } else { &mut self.old };
            let (source, copy) = (value.address(), space.top);
            space.top = copy.wrapping_add(size);
            // Nearly every object is this small, and the words copied past its end are overwritten later.
            // SAFETY: both spaces have slack beyond their last object, and they do not overlap.
            unsafe {
                copy.add(1).cast::<[Value; 4]>().write(source.add(1).cast::<[Value; 4]>().read());
                if size > 5 {
                    std::ptr::copy_nonoverlapping(source.add(5), copy.add(5), size - 5);
                }
            }
            store(copy, 0, Value(header.0));
            store(source, 0, Value(copy as u64 | 1));
            return Value::pointer(copy, value.tag());
        }
    }

    /// The field that an unevaluated selector thunk would take, if its subject is permanently evaluated. Without this,
    /// the second half of a `span` would keep the whole first half alive (Wadler, 1987).
    #[inline(never)]
    fn select(&self, thunk: Value, header: Header) -> Option<Value> {
        if header.state() != 0 {
            return None;
        }
        let (expected, field) = self.entries[header.index() as usize].selects?;
        let mut subject = load(thunk.address(), header.size() - 1);
        while subject.is_cell() && subject.header().0 & 1 == 0 && subject.state() == PERMANENT {
            subject = load(subject.address(), 1);
        }
        if !subject.is_object() {
            return None;
        }
        let found = match subject.header().0 {
            forwarded if forwarded & 1 == 1 => Value(forwarded).header().0,
            header => header,
        };
        (found as u32 == expected).then(|| load(subject.address(), field as usize + 1))
    }

    /// Asks the cache for what a later word of the scan points to. Most of a large collection is such waiting.
    #[inline(always)]
    fn look_ahead(&self, scanned: *mut Value) {
        // Both spaces have slack beyond their last object. What it holds is only a hint.
        let later = load(scanned, WORDS_AHEAD);
        let address =
            if later.0.wrapping_sub(self.from.start) < self.from.length { later.0 as *mut Value } else { scanned };
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has the instruction, and it faults at no address.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast())
        };
        _ = address;
    }

    /// Copies everything that the objects copied so far can reach. Young children of old objects in `ageing` age too.
    pub fn finish(&mut self, ageing: Span) {
        while self.old_scanned < self.old.top || self.survivors_scanned < self.survivors.top {
            let mut object = self.old_scanned;
            while object < self.old.top {
                let header = Header(load(object, 0).0);
                let size = header.size();
                if header.kind() != Kind::Number {
                    for position in 1..size {
                        self.look_ahead(object.wrapping_add(position));
                        self.old_word(object.wrapping_add(position), ageing);
                    }
                }
                object = object.wrapping_add(size);
            }
            self.old_scanned = object;
            let mut object = self.survivors_scanned;
            while object < self.survivors.top {
                let header = Header(load(object, 0).0);
                let size = header.size();
                if header.kind() != Kind::Number {
                    for position in 1..size {
                        self.look_ahead(object.wrapping_add(position));
                        let value = load(object, position);
                        if self.from.holds(value) {
                            store(object, position, self.evacuate(value, self.ageing));
                        }
                    }
                }
                object = object.wrapping_add(size);
            }
            self.survivors_scanned = object;
        }
    }

    /// Where a weakly held cell is now, unless it is dead.
    #[inline(always)]
    pub fn survivor(&self, cell: Value) -> Option<Value> {
        if !self.from.holds(cell) {
            return Some(cell);
        }
        let header = cell.header().0;
        (header & 1 == 1).then_some(Value(header & !TAG_MASK | cell.tag()))
    }
}
