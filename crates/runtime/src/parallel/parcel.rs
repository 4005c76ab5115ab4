//! A graph of objects on its way from one heap to another.
//!
//! Results that the sender sees are permanent in the copy. What a set function's arguments have not evaluated yet
//! must stay with its owner: it travels as a numbered *foreign* thunk, and is itself again when it comes back.

use rustc_hash::FxHashMap;

use crate::abi::Builtin;
use crate::layout::{Header, Kind, PERMANENT, REFERENCE, TAG_CELL, Value, WORD, distance, load, store};
use crate::machine::Machine;
use crate::search::{PROXY_OWNER, PROXY_TARGET};

const FOREIGN_NUMBER: usize = 1;

pub(crate) struct Parcel {
    /// The objects, which still point to each other as if they were at `origin`.
    words: Vec<Value>,
    origin: u64,
    root: Value,
}

impl Parcel {
    pub fn size(&self) -> usize {
        self.words.len()
    }
}

/// What lies outside the search that is being sent.
#[derive(Default)]
pub(super) struct Boundary {
    /// The searches whose proxies lead outside.
    pub owners: Vec<usize>,
    /// A variable with a lower index in its header is from outside.
    pub variable_index: u32,
    /// What each foreign thunk stands for. They are not roots, so the owner must not collect while they are away.
    pub originals: Vec<Value>,
    /// Whether the graph has a thunk in which a waiting task of the running search has been pre-empted.
    pub has_claimed_work: bool,
}

struct Packer<'boundary> {
    boundary: &'boundary mut Boundary,
    /// By an object's address, with the low bit set if it was reached through a proxy.
    copies: FxHashMap<u64, Value>,
    /// For each copy in order: whether it was reached through a proxy.
    are_outside: Vec<bool>,
}

impl Machine {
    /// `None` if the graph holds something whose identity cannot leave this heap.
    pub(super) fn pack_parcel(&mut self, root: Value, boundary: &mut Boundary) -> Option<Parcel> {
        let start = self.registers.heap;
        let root = self.copy_graph(root, Packer { boundary, copies: FxHashMap::default(), are_outside: Vec::new() });
        let size = distance(start, self.registers.heap);
        self.registers.heap = start;
        Some(Parcel {
            root: root?,
            words: (0..size).map(|position| load(start, position)).collect(),
            origin: start as u64,
        })
    }

    fn copy_graph(&mut self, root: Value, mut packer: Packer) -> Option<Value> {
        let (mut object, mut number) = (self.registers.heap, 0);
        let root = self.copy_for_parcel(root, false, &mut packer)?;
        while object < self.registers.heap {
            let header = Header(load(object, 0).0);
            let is_boundary = header.kind() == Kind::Thunk
                && header.index() == Builtin::Proxy as u32
                && packer.boundary.owners.contains(&load(object, 1 + PROXY_OWNER).as_count());
            for position in (1..header.size()).filter(|_| header.kind() != Kind::Number) {
                let is_outside = packer.are_outside[number] || is_boundary && position == 1 + PROXY_TARGET;
                store(object, position, self.copy_for_parcel(load(object, position), is_outside, &mut packer)?);
            }
            (object, number) = (object.wrapping_add(header.size()), number + 1);
        }
        Some(root)
    }

    fn copy_for_parcel(&mut self, word: Value, is_outside: bool, packer: &mut Packer) -> Option<Value> {
        let value = if !word.is_small() && self.heap.holds(word) { self.follow(word) } else { word };
        if value.is_small() || !self.heap.holds(value) {
            return Some(value);
        }
        let key = value.address() as u64 | u64::from(is_outside);
        if let Some(copy) = packer.copies.get(&key) {
            return Some(Value::pointer(copy.address(), value.tag()));
        }
        let header = value.header();
        packer.boundary.has_claimed_work |= header.is_claimed_thunk() && self.claimant_of(value).is_some();
        let copy = match header.kind() {
            _ if is_outside && value.is_cell() => {
                packer.boundary.originals.push(value);
                self.builtin_thunk(Builtin::Foreign, &[Value::NONE, Value::count(packer.boundary.originals.len() - 1)])
            }
            _ if header.is_cell() && header.state() != 0 => {
                self.shallow_copy(value, Header::new(Kind::Thunk, 0, 2).with_state(PERMANENT))
            }
            Kind::Record if header.index() == REFERENCE => return None,
            Kind::Variable if header.index() < packer.boundary.variable_index => return None,
            _ => self.shallow_copy(value, header),
        };
        packer.copies.insert(key, copy);
        packer.are_outside.push(is_outside);
        Some(copy)
    }

    /// Foreign thunks become their `originals`, if this is the heap that has them.
    pub(super) fn unpack_parcel(&mut self, parcel: &Parcel, originals: Option<&[Value]>) -> Value {
        let start = self.registers.heap;
        self.registers.heap = start.wrapping_add(parcel.size());
        let arrived = |word: Value| {
            let offset = word.0.wrapping_sub(parcel.origin);
            if word.is_small() || offset >= (parcel.size() * WORD) as u64 {
                return word;
            }
            let object = &parcel.words[offset as usize / WORD..];
            let header = Header(object[0].0);
            let is_foreign =
                word.tag() == TAG_CELL && header.kind() == Kind::Thunk && header.index() == Builtin::Foreign as u32;
            match originals {
                Some(originals) if is_foreign => originals[object[1 + FOREIGN_NUMBER].as_count()],
                _ => Value(start as u64 + offset),
            }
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
        arrived(parcel.root)
    }
}
