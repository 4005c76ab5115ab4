//! Making objects. Allocation never fails and never collects.

use super::Memory;
use super::constructors::{CONS, DONE, NIL};
use super::layout::{FLOAT, Header, Kind, TAG_CELL, TAG_FIRST, TAG_OTHER, Value, store};
use super::names::Builtin;

impl Memory {
    /// The caller initialises every field.
    #[inline(always)]
    pub(super) fn allocate(&mut self, header: Header, size: usize, tag: u64) -> Value {
        let object = self.registers.heap;
        self.registers.heap = object.wrapping_add(size);
        store(object, 0, Value(header.0));
        Value::pointer(object, tag)
    }

    /// An object whose fields are made one by one, after it.
    #[inline(always)]
    pub(crate) fn object_with(
        &mut self,
        header: Header,
        tag: u64,
        mut field: impl FnMut(&mut Memory, usize) -> Value,
    ) -> Value {
        let size = header.size();
        let object = self.allocate(header, size, tag);
        for position in 0..size - 1 {
            object.set_field(position, field(self, position));
        }
        object
    }

    #[inline(always)]
    pub(crate) fn object(&mut self, kind: Kind, index: u32, tag: u64, fields: &[Value]) -> Value {
        let object = self.allocate(Header::new(kind, index, fields.len() + 1), fields.len() + 1, tag);
        for (position, &field) in fields.iter().enumerate() {
            object.set_field(position, field);
        }
        object
    }

    /// An array. A record whose fields have meanings is declared with `record!`.
    #[inline(always)]
    pub(crate) fn record(&mut self, fields: &[Value]) -> Value {
        self.object(Kind::Record, 0, TAG_OTHER, fields)
    }

    /// `header` may make the copy shorter.
    #[inline(always)]
    pub(crate) fn shallow_copy(&mut self, value: Value, header: Header) -> Value {
        self.object_with(header, value.tag(), |_, position| value.field(position))
    }

    pub(crate) fn construct(&mut self, constructor: u32, fields: &[Value]) -> Value {
        let tag = self.tables().constructors.get(constructor).tag;
        self.object(Kind::Data, constructor, tag, fields)
    }

    pub(crate) fn constructor_of(&self, value: Value) -> Option<u32> {
        if value.is_object() {
            (value.header().kind() == Kind::Data).then(|| value.header().index())
        } else {
            (!value.is_small() && !value.is_cell() && !value.is_char()).then(|| value.immediate())
        }
    }

    #[inline(always)]
    pub(crate) fn cons(&mut self, head: Value, tail: Value) -> Value {
        self.object(Kind::Data, CONS, TAG_FIRST, &[head, tail])
    }

    pub(crate) fn prepend_reversed(&mut self, list: Value, rest: Value) -> Value {
        list.elements().fold(rest, |rest, element| self.cons(element, rest))
    }

    #[inline(always)]
    pub(crate) fn done(&mut self, result: Value) -> Value {
        self.object(Kind::Data, DONE, TAG_FIRST, &[result])
    }

    #[inline(always)]
    pub(crate) fn builtin_thunk(&mut self, builtin: Builtin, fields: &[Value]) -> Value {
        self.object(Kind::Thunk, builtin as u32, TAG_CELL, fields)
    }

    pub(crate) fn failure(&mut self) -> Value {
        self.builtin_thunk(Builtin::Failure, &[Value::NONE])
    }

    /// A thunk of one of the builtins that generated code updates.
    pub(crate) fn updatable_thunk(&mut self, builtin: Builtin, captured: Value) -> Value {
        let fields = [Value::NONE, captured];
        self.builtin_thunk(builtin, &fields[usize::from(!self.tables().searches)..])
    }

    pub(crate) fn float(&mut self, number: f64) -> Value {
        self.object(Kind::Number, FLOAT, TAG_OTHER, &[Value(number.to_bits())])
    }

    /// The write barrier, for a store to a cell's result.
    #[inline(always)]
    pub(crate) fn remember(&mut self, cell: Value) {
        self.remember_field(cell, 0);
    }

    /// For an object that nothing else can see change.
    pub(crate) fn overwrite_field(&mut self, object: Value, position: usize, value: Value) {
        object.set_field(position, value);
        self.remember_field(object, position);
    }

    #[inline(always)]
    fn remember_field(&mut self, object: Value, position: usize) {
        if (object.0 as usize) < self.registers.young {
            store(self.registers.remembered, 0, Value(object.address().wrapping_add(1 + position) as u64));
            self.registers.remembered = self.registers.remembered.wrapping_add(1);
        }
    }
}

impl Value {
    /// Of a list that the runtime has made, and that is therefore evaluated.
    pub(crate) fn elements(mut self) -> impl Iterator<Item = Value> {
        std::iter::from_fn(move || {
            let (head, tail) = (self != NIL).then(|| self.uncons())?;
            self = tail;
            Some(head)
        })
    }

    /// Whether this is a cell, pinned or not, with that entry.
    #[inline(always)]
    pub(crate) fn is_builtin(self, builtin: Builtin) -> bool {
        self.is_pointer() && self.header().is_cell() && self.header().index() == builtin as u32
    }
}
