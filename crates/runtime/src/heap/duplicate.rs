//! Copies a value as the running branch sees it, so that the copy stays the same when the branch is undone.

use rustc_hash::FxHashMap;

use crate::abi::Builtin;
use crate::layout::{Header, Kind, PERMANENT, REFERENCE, Value, WORD, distance, load, store};
use crate::machine::Machine;

struct Copies {
    made: FxHashMap<*mut Value, Value>,
    /// A normal form is a tree. Only what a function has captured can be unevaluated or cyclic.
    has_functions: bool,
    is_normal: bool,
}

impl Machine {
    /// Copies a value of the running nested search for use outside it. What came from outside stays shared.
    /// Also says whether it is a normal form, as far as can be told.
    pub(crate) fn copy_out(&mut self, root: Value) -> (Value, bool) {
        let mut copies = Copies { made: FxHashMap::default(), has_functions: false, is_normal: true };
        let (start, original) = (self.registers.heap, root);
        let mut scanned = start;
        let root = self.copy_object(root, &mut copies);
        while scanned < self.registers.heap {
            if self.outgrows_memory(distance(start, self.registers.heap) * WORD) {
                self.registers.heap = start;
                return (original, false);
            }
            let size = Header(load(scanned, 0).0).size();
            for position in 1..size {
                store(scanned, position, self.copy_object(load(scanned, position), &mut copies));
            }
            scanned = scanned.wrapping_add(size);
        }
        self.burn(copies.made.len());
        (root, copies.is_normal)
    }

    fn copy_object(&mut self, word: Value, copies: &mut Copies) -> Value {
        if word.is_small() || !self.heap.holds(word) {
            return word;
        }
        let value = self.follow(word);
        if !value.is_pointer() || !self.heap.holds(value) {
            return value;
        }
        let mut header = value.header();
        match header.kind() {
            Kind::Number => return value,
            Kind::Data if header.is_ground_data() => return value,
            Kind::Record if header.index() == REFERENCE => return value,
            Kind::Variable if self.is_from_outside(value) => return value,
            Kind::Thunk if header.index() == Builtin::Proxy as u32 && value.is_cell() => {
                return self.as_seen_outside(value);
            }
            Kind::Data if !copies.has_functions => return self.shallow_copy(value, header),
            Kind::Variable => header = Header(self.variable_header(self.search.nesting.saturating_sub(1))),
            kind => {
                copies.is_normal &= copies.has_functions || kind == Kind::Function;
                copies.has_functions = true;
            }
        }
        if header.is_cell() && value.state() != 0 {
            header = Header::new(Kind::Thunk, 0, 2).with_state(PERMANENT);
        }
        let copy = *copies.made.entry(value.address()).or_insert_with(|| self.shallow_copy(value, header));
        Value::pointer(copy.address(), value.tag())
    }

    pub(crate) fn shallow_copy(&mut self, value: Value, header: Header) -> Value {
        let size = header.size();
        let copy = self.allocate(header, size, value.tag());
        for position in 1..size {
            store(copy.address(), position, load(value.address(), position));
        }
        copy
    }
}
