//! The numbering of constructors and operations.

use std::ops::{Index, Range};

use rustc_hash::FxHashMap;
use tadka_common::Name;

use super::Tag;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OperationId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConstructorId(u32);

pub struct Constructor {
    pub name: Name,
    pub arity: usize,
    siblings: Range<u32>,
}

#[derive(Default)]
pub struct Constructors {
    all: Vec<Constructor>,
    by_name: FxHashMap<Name, ConstructorId>,
}

impl Constructors {
    /// Declares the constructors of one type, with their arities.
    pub fn declare(&mut self, constructors: &[(Name, usize)]) {
        let siblings = self.all.len() as u32..(self.all.len() + constructors.len()) as u32;
        for &(name, arity) in constructors {
            self.by_name.insert(name, ConstructorId(self.all.len() as u32));
            self.all.push(Constructor { name, arity, siblings: siblings.clone() });
        }
    }

    /// A constructor that nobody declared is one on which nothing branches, so it needs no siblings.
    pub fn intern(&mut self, name: Name, arity: usize) -> ConstructorId {
        if !self.by_name.contains_key(&name) {
            self.declare(&[(name, arity)]);
        }
        self.by_name[&name]
    }

    /// A constructor that the program does not know has no value.
    pub fn tag(&self, name: Name) -> Tag {
        self.by_name.get(&name).map_or(Tag::Failure, |id| Tag::Constructor(*id))
    }

    /// All the constructors of this one's type.
    pub fn siblings(&self, id: ConstructorId) -> impl Iterator<Item = ConstructorId> + use<> {
        self[id].siblings.clone().map(ConstructorId)
    }
}

impl Index<ConstructorId> for Constructors {
    type Output = Constructor;

    fn index(&self, id: ConstructorId) -> &Constructor {
        &self.all[id.0 as usize]
    }
}
