//! The constructors of a program, numbered so that those of one type are adjacent.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tadka_common::{Name, known};

use super::layout::{Header, Kind, TAG_FIRST, TAG_OTHER, Value};

// The Prelude's types that the runtime itself builds come first, in the order of `Constructors::default`.
pub const FALSE: Value = Value::nullary(0);
pub const TRUE: Value = Value::nullary(1);
pub const NIL: Value = Value::nullary(2);
pub const CONS: u32 = 3;
pub const UNIT: Value = Value::nullary(4);
pub const DONE: u32 = 5;
pub(crate) const CHOICE_VALUE: u32 = 6;
pub(crate) const CHOICE_FAILURE: Value = Value::nullary(7);
pub(crate) const CHOICE_FORK: u32 = 8;
pub(crate) const IO_ERROR: u32 = 9;
pub(crate) const USER_ERROR: u32 = 10;
pub(crate) const FAIL_ERROR: u32 = 11;
pub(crate) const NONDET_ERROR: u32 = 12;

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub arity: usize,
    /// The tag of pointers to it, if it has fields.
    pub tag: u64,
    pub header: Header,
    /// The numbers of all constructors of its type.
    pub family: Range<u32>,
}

#[derive(Clone, Debug)]
pub struct Constructors {
    all: Vec<Constructor>,
    numbers: FxHashMap<Name, u32>,
}

impl Default for Constructors {
    fn default() -> Self {
        let mut table = Constructors { all: Vec::new(), numbers: FxHashMap::default() };
        let errors = [known::io_error(), known::user_error(), known::fail_error(), known::nondet_error()];
        table.declare(&[(known::false_(), 0), (known::true_(), 0)]);
        table.declare(&[(known::nil(), 0), (known::cons(), 2)]);
        table.declare(&[(known::unit(), 0)]);
        table.declare(&[(known::done(), 1)]);
        table.declare(&[(known::choice_value(), 1), (known::choice_failure(), 0), (known::choice_fork(), 2)]);
        table.declare(&errors.map(|name| (name, 1)));
        table.declare(&[(known::nothing(), 0), (known::just(), 1)]);
        table.declare(&["Left", "Right"].map(|name| (Name::prelude(name), 1)));
        table.declare(&["LT", "EQ", "GT"].map(|name| (Name::prelude(name), 0)));
        for arity in 2..=7 {
            table.declare(&[(known::tuple(arity), arity)]);
        }
        table
    }
}

/// From what `all` gave.
impl FromIterator<Constructor> for Constructors {
    fn from_iter<All: IntoIterator<Item = Constructor>>(all: All) -> Self {
        let all: Vec<_> = all.into_iter().collect();
        Constructors { numbers: all.iter().map(|each| each.name).zip(0..).collect(), all }
    }
}

impl Constructors {
    /// Adds a type's constructors, with their arities, unless they are known already.
    pub fn declare(&mut self, family: &[(Name, usize)]) {
        let same = |&(name, arity): &(Name, usize)| self.number(name).is_some_and(|n| self.get(n).arity == arity);
        if family.iter().all(same) {
            return;
        }
        let numbers = self.all.len() as u32..(self.all.len() + family.len()) as u32;
        let first_with_fields = family.iter().position(|&(_, arity)| arity > 0);
        for (position, &(name, arity)) in family.iter().enumerate() {
            let number = self.all.len() as u32;
            let tag = if first_with_fields == Some(position) { TAG_FIRST } else { TAG_OTHER };
            let header = Header::new(Kind::Data, number, arity + 1);
            self.all.push(Constructor { name, arity, tag, header, family: numbers.clone() });
            self.numbers.insert(name, number);
        }
    }

    pub fn number(&self, name: Name) -> Option<u32> {
        self.numbers.get(&name).copied()
    }

    #[inline]
    pub fn get(&self, number: u32) -> &Constructor {
        &self.all[number as usize]
    }

    pub fn all(&self) -> &[Constructor] {
        &self.all
    }
}
