//! Copying a graph of objects: within the heap, or as a parcel to another heap. The caller says what becomes of each.

use std::sync::Arc;

use super::Memory;
use super::layout::{Header, Kind, TAG_OTHER, Value, WORD, distance, load, store};
use super::objects::{Object, is_handle};

/// The copy in which a word stands.
#[derive(Clone, Copy)]
pub(crate) struct Holder {
    /// Pinned, if it is a cell.
    pub copy: Value,
    /// How many objects were made before it.
    pub number: usize,
}

pub(crate) struct Parcel {
    /// The objects, which still point to each other as if they were at `origin`.
    words: Vec<Value>,
    origin: u64,
    root: Value,
    /// For each handle in order.
    contents: Vec<Arc<dyn Object>>,
}

impl Parcel {
    /// In words.
    pub fn size(&self) -> usize {
        self.words.len()
    }
}

impl Memory {
    /// Replaces `root`, and each word that points into the heap from an object that `copy` makes, by what `copy` gives for
    /// it. Leaves nothing behind if `copy` gives up, or if the copy outgrows the memory limit.
    #[inline]
    pub(crate) fn copy_graph(
        &mut self,
        root: Value,
        mut copy: impl FnMut(&mut Memory, Value, Option<Holder>) -> Option<Value>,
    ) -> Option<Value> {
        let start = self.registers.heap;
        let mut copy_all = |memory: &mut Memory| {
            let root = if memory.holds(root) { copy(memory, root, None)? } else { root };
            let (mut scanned, mut number) = (start, 0);
            while scanned < memory.registers.heap {
                if memory.outgrows_limit(distance(start, memory.registers.heap) * WORD) {
                    return None;
                }
                let object = Value::pointer(scanned, TAG_OTHER);
                let header = object.header();
                for position in (0..header.size() - 1).filter(|_| header.kind() != Kind::Number) {
                    let word = object.field(position);
                    if memory.holds(word) {
                        object.set_field(position, copy(memory, word, Some(Holder { copy: object, number }))?);
                    }
                }
                (scanned, number) = (scanned.wrapping_add(header.size()), number + 1);
            }
            Some(root)
        };
        let root = copy_all(self);
        self.burn(distance(start, self.registers.heap) / 4);
        if root.is_none() {
            self.registers.heap = start;
        }
        root
    }

    /// Like `copy_graph`, where `copy` leaves no pointer to an original.
    pub(crate) fn pack_parcel(
        &mut self,
        root: Value,
        copy: impl FnMut(&mut Memory, Value, Option<Holder>) -> Option<Value>,
    ) -> Option<Parcel> {
        let start = self.registers.heap;
        let root = self.copy_graph(root, copy)?;
        let end = std::mem::replace(&mut self.registers.heap, start);
        let handles = objects_between(start, end).filter(|&object| is_handle(object));
        Some(Parcel {
            contents: handles.map(|handle| self.objects.content(handle).clone()).collect(),
            words: (0..distance(start, end)).map(|position| load(start, position)).collect(),
            origin: start as u64,
            root,
        })
    }

    /// `replace` sees the header and the fields of what each word points to, and may give something else for it.
    pub(crate) fn unpack_parcel(
        &mut self,
        parcel: &Parcel,
        replace: impl Fn(Header, &[Value]) -> Option<Value>,
    ) -> Value {
        let start = self.registers.heap;
        self.registers.heap = start.wrapping_add(parcel.size());
        let arrived = |word: Value| {
            let offset = word.0.wrapping_sub(parcel.origin);
            if word.is_small() || offset >= (parcel.size() * WORD) as u64 {
                return word;
            }
            let object = &parcel.words[offset as usize / WORD..];
            let header = Header(object[0].0);
            replace(header, &object[1..header.size()]).unwrap_or(Value(start as u64 + offset))
        };
        let mut position = 0;
        while position < parcel.size() {
            let header = Header(parcel.words[position].0);
            for (within, &word) in parcel.words[position..][..header.size()].iter().enumerate() {
                let is_value = within > 0 && header.kind() != Kind::Number;
                store(start, position + within, if is_value { arrived(word) } else { word });
            }
            position += header.size();
        }
        let handles = objects_between(start, self.registers.heap).filter(|&object| is_handle(object));
        for (content, handle) in parcel.contents.iter().zip(handles) {
            self.objects.adopt(handle, content.clone(), Value::NONE);
        }
        arrived(parcel.root)
    }
}

fn objects_between(mut start: *mut Value, end: *mut Value) -> impl Iterator<Item = Value> {
    std::iter::from_fn(move || {
        let object = (start < end).then(|| Value::pointer(start, TAG_OTHER))?;
        start = start.wrapping_add(object.header().size());
        Some(object)
    })
}
