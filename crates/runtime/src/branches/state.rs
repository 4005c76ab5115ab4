//! The state of a branch that is not in cells: the one way for a feature to keep some.
//!
//! It is an immutable record of *slots*, the branch's *context*, and a change makes a new one. So a choice saves it as one
//! word, and it is undone, redone, paused and sent to a worker with the branch, at no cost to the feature. A slot holds
//! any value, or a Rust object. A nested search starts with all slots empty.

use std::marker::PhantomData;

use super::Branches;
use crate::memory::layout::{Header, Kind, TAG_OTHER, Value};
use crate::memory::{Object, Word};

pub(crate) struct Slot<T> {
    position: usize,
    content: PhantomData<T>,
}

/// The type of a slot for a Rust object.
pub(crate) struct Held<T>(PhantomData<T>);

impl<T> Slot<T> {
    pub const fn new(position: usize) -> Slot<T> {
        Slot { position, content: PhantomData }
    }

    #[inline(always)]
    fn word_in(&self, context: Value) -> Value {
        let words = if context == Value::NONE { &[] } else { context.fields() };
        words.get(self.position).copied().unwrap_or(Value::NONE)
    }
}

impl Branches {
    /// An empty slot reads as `Value::NONE` would. A result that follows from the content must `depend_on_branch`.
    #[inline(always)]
    pub(crate) fn slot<T: Word>(&self, slot: Slot<T>) -> T {
        T::from_word(slot.word_in(self.registers.context))
    }

    #[inline(always)]
    pub(crate) fn set_slot<T: Word>(&mut self, slot: Slot<T>, content: T) {
        self.set_word(&slot, content.to_word());
    }

    #[inline(always)]
    fn set_word<T>(&mut self, slot: &Slot<T>, word: Value) {
        let context = self.registers.context;
        if slot.word_in(context) != word {
            let length = if context == Value::NONE { 0 } else { context.fields().len() }.max(slot.position + 1);
            let header = Header::new(Kind::Record, 0, 1 + length);
            self.registers.context = self.object_with(header, TAG_OTHER, |_, position| {
                if position == slot.position { word } else { Slot::<T>::new(position).word_in(context) }
            });
        }
    }

    pub(crate) fn object_in<T: Object>(&self, slot: Slot<Held<T>>) -> Option<&T> {
        let handle = slot.word_in(self.registers.context);
        (handle != Value::NONE).then(|| self.held(handle))
    }

    pub(crate) fn put_object<T: Object>(&mut self, slot: Slot<Held<T>>, object: Option<T>) {
        let holder = self.holder();
        let handle = object.map_or(Value::NONE, |object| self.hold(object, holder));
        self.set_word(&slot, handle);
    }

    /// Changes the object in the running branch, if there is one. Only the first change after a choice copies it.
    pub(crate) fn change_object<T: Object + Clone>(&mut self, slot: Slot<Held<T>>, change: impl FnOnce(&mut T)) {
        let (handle, holder) = (slot.word_in(self.registers.context), self.holder());
        if handle != Value::NONE {
            let handle = self.change_held(handle, holder, change);
            self.set_word(&slot, handle);
        }
    }

    /// What was made under this stamp, no other branch can reach: see `Registers::epoch`.
    fn holder(&self) -> Value {
        Value::stamp(self.registers.epoch, self.registers.depth)
    }
}
