//! What of a search goes to another heap.
//!
//! Results that the sender sees are permanent in the copy. What a set function's arguments have not evaluated yet
//! must stay with its owner: it travels as a numbered *foreign* thunk, and is itself again when it comes back.

use rustc_hash::FxHashMap;

use crate::branches::{Reads, owner_of};
use crate::features::Features;
use crate::features::nested::Proxy;
use crate::memory::layout::{Header, Kind, REFERENCE, Value};
use crate::memory::names::Builtin;
use crate::memory::{Holder, Parcel, record};

record! {
    /// The fields of a foreign thunk.
    struct Foreign {
        result: Value,
        number: usize,
    }
}

/// What lies outside the search that is being sent.
#[derive(Default)]
pub(super) struct Boundary {
    /// The searches whose proxies lead outside.
    pub owners: Vec<usize>,
    /// The variables of searches before this one are from outside.
    pub identity: usize,
    /// What each foreign thunk stands for. They are not roots, so the owner must not collect while they are away.
    pub originals: Vec<Value>,
    /// The thunks in the graph in which a task may have been pre-empted.
    pub claimed: Vec<Value>,
}

impl Boundary {
    /// Whether a word of this object leads out of the search. Only a proxy's target can point anywhere.
    fn is_crossed_by(&self, holder: Value) -> bool {
        holder.is_builtin(Builtin::Proxy) && self.owners.contains(&Proxy::of(holder).owner.as_count())
    }
}

impl Features {
    /// `None` if the graph holds something whose identity cannot leave this heap.
    pub(super) fn pack(&mut self, root: Value, boundary: &mut Boundary) -> Option<Parcel> {
        // By object, and by whether it was reached through a proxy, which `are_outside` says of each copy in order.
        let (mut copies, mut are_outside) = (FxHashMap::<(Value, bool), Value>::default(), Vec::new());
        self.pack_parcel(root, |memory, word, holder| {
            let value = Reads::new().follow(word);
            if !memory.holds(value) {
                return Some(value);
            }
            let leads_outside = |Holder { copy, number }| are_outside[number] || boundary.is_crossed_by(copy);
            let is_outside = holder.is_some_and(leads_outside);
            if let Some(copy) = copies.get(&(value.pinned(), is_outside)) {
                return Some(copy.tagged_like(value));
            }
            let header = value.header();
            // What is waited for from both sides of a proxy must stay one cell.
            if matches!(header.kind(), Kind::Variable | Kind::Promise)
                && copies.contains_key(&(value.pinned(), !is_outside))
            {
                return None;
            }
            boundary.claimed.extend(header.is_claimed_thunk().then_some(value));
            let copy = match header.kind() {
                _ if is_outside && value.is_cell() => {
                    let fields = Foreign { result: Value::NONE, number: boundary.originals.len() }.words();
                    boundary.originals.push(value);
                    memory.builtin_thunk(Builtin::Foreign, &fields)
                }
                _ if header.is_cell() && header.state() != 0 => memory.shallow_copy(value, Header::settled_cell()),
                Kind::Record if header.index() == REFERENCE => return None,
                Kind::Variable if owner_of(value).as_count() < boundary.identity => return None,
                _ => memory.shallow_copy(value, header),
            };
            copies.insert((value.pinned(), is_outside), copy);
            are_outside.push(is_outside);
            Some(copy)
        })
    }

    /// Foreign thunks become their `originals`, if this is the heap that has them.
    pub(super) fn unpack(&mut self, parcel: &Parcel, originals: Option<&[Value]>) -> Value {
        self.unpack_parcel(parcel, |header, fields| {
            let is_foreign = header.kind() == Kind::Thunk && header.index() == Builtin::Foreign as u32;
            Some(originals.filter(|_| is_foreign)?[Foreign::read(fields.try_into().ok()?).number])
        })
    }
}
