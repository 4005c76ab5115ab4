//! Rust objects that live as long as a handle in the heap does. They cannot refer to values.

use std::any::Any;
use std::sync::Arc;

use super::Memory;
use super::copier::Copier;
use super::layout::{Kind, RUST_OBJECT, TAG_OTHER, Value};
use super::records::record;

pub(crate) trait Object: Any + Send + Sync {
    /// About how much memory it keeps alive.
    fn bytes(&self) -> usize {
        size_of_val(self)
    }
}

record! {
    struct Handle {
        position: usize,
        /// The stamp of the one branch that may change the object, or nothing.
        holder: Value,
    }
}

struct Entry {
    handle: Value,
    content: Arc<dyn Object>,
    bytes: usize,
}

#[derive(Default)]
pub(super) struct Objects {
    entries: Vec<Entry>,
    /// This many entries, from the first, have old handles.
    old: usize,
    bytes: usize,
    /// Of the objects made since the last collection.
    fresh_bytes: usize,
}

impl Objects {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn fresh_bytes(&self) -> usize {
        self.fresh_bytes
    }

    /// Drops the objects whose handles are dead.
    pub fn sweep(&mut self, copier: &Copier, is_full: bool) {
        self.old = if is_full { 0 } else { self.old };
        self.fresh_bytes = 0;
        for mut entry in self.entries.split_off(self.old) {
            self.bytes -= entry.bytes;
            let Some(handle) = copier.survivor(entry.handle) else { continue };
            (entry.handle, entry.bytes) = (handle, entry.content.bytes());
            self.bytes += entry.bytes;
            self.old += usize::from(self.old == self.entries.len() && !copier.young.holds(handle));
            renumber(handle, Handle { position: self.entries.len(), ..Handle::of(handle) });
            self.entries.push(entry);
        }
    }

    /// Makes `handle`, a new copy of one from any heap, stand for `content`.
    pub fn adopt(&mut self, handle: Value, content: Arc<dyn Object>, holder: Value) {
        let bytes = content.bytes();
        (self.bytes, self.fresh_bytes) = (self.bytes + bytes, self.fresh_bytes + bytes);
        renumber(handle, Handle { position: self.entries.len(), holder });
        self.entries.push(Entry { handle, content, bytes });
    }

    pub fn content(&self, handle: Value) -> &Arc<dyn Object> {
        &self.entries[Handle::of(handle).position].content
    }
}

fn renumber(handle: Value, fields: Handle) {
    fields.words().into_iter().enumerate().for_each(|(position, word)| handle.set_field(position, word));
}

pub(super) fn is_handle(object: Value) -> bool {
    object.header().kind() == Kind::Number && object.header().index() == RUST_OBJECT
}

const MISTAKEN: &str = "a handle is used at the type of its object";

impl Memory {
    /// Gives a handle, which may stand anywhere that a value can. `holder` is for `change_held`.
    pub(crate) fn hold(&mut self, content: impl Object, holder: Value) -> Value {
        let handle = self.object(Kind::Number, RUST_OBJECT, TAG_OTHER, &[Value::NONE; Handle::FIELDS]);
        self.objects.adopt(handle, Arc::new(content), holder);
        handle
    }

    pub(crate) fn held<T: Object>(&self, handle: Value) -> &T {
        (&**self.objects.content(handle) as &dyn Any).downcast_ref().expect(MISTAKEN)
    }

    /// Changes the object in place if it is `holder`'s alone, and otherwise a copy. Gives the handle of the changed one.
    pub(crate) fn change_held<T: Object + Clone>(
        &mut self,
        mut handle: Value,
        holder: Value,
        change: impl FnOnce(&mut T),
    ) -> Value {
        if Handle::of(handle).holder != holder || Arc::strong_count(self.objects.content(handle)) > 1 {
            handle = self.hold(self.held::<T>(handle).clone(), holder);
        }
        let entry = &mut self.objects.entries[Handle::of(handle).position];
        let content = Arc::get_mut(&mut entry.content).expect("no other heap has the object");
        change((content as &mut dyn Any).downcast_mut().expect(MISTAKEN));
        let before = std::mem::replace(&mut entry.bytes, entry.content.bytes());
        self.objects.bytes = self.objects.bytes - before + entry.bytes;
        handle
    }
}
