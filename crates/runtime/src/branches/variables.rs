//! Logic variables, and whose they are.

use super::Branches;
use crate::memory::image::NarrowTo;
use crate::memory::layout::{Kind, TAG_CELL, Value};
use crate::memory::record;
use crate::memory::registers::VARIABLE_OWNER;

record! {
    /// The fields of a cell on which something waits. A plain variable has only the first, or the first two.
    pub(crate) struct Awaited {
        pub result: Value,
        pub owner: Value,
        pub waiters: Value,
    }
}

impl Awaited {
    /// The position of that field.
    pub const WAITERS: usize = Awaited::FIELDS - 1;

    #[inline(always)]
    pub fn waiters_of(cell: Value) -> Value {
        if cell.header().size() > Awaited::FIELDS { Awaited::of(cell).waiters } else { Value::NONE }
    }
}

record! {
    /// The fields of a variable that is known by a number outside the heap, as a constrained one is to the solver.
    pub(crate) struct Named {
        pub result: Value,
        pub owner: Value,
        pub waiters: Value,
        pub name: usize,
    }
}

impl Named {
    #[inline(always)]
    pub fn name_of(cell: Value) -> Option<usize> {
        let header = cell.header();
        (header.size() > Named::FIELDS && header.kind() == Kind::Variable).then(|| Named::of(cell).name)
    }
}

/// The identity of the search that made a variable.
#[inline(always)]
pub(crate) fn owner_of(variable: Value) -> Value {
    if variable.header().size() > 1 + VARIABLE_OWNER { variable.field(VARIABLE_OWNER) } else { Value::NONE }
}

impl Branches {
    #[inline(always)]
    pub(crate) fn variable(&mut self) -> Value {
        let fields = [Value::stamp(self.registers.epoch, self.registers.dep), self.registers.owner];
        self.memory.object_with(self.variable_header, TAG_CELL, |_, position| fields[position & 1])
    }

    #[inline(always)]
    pub(crate) fn named_variable(&mut self, fields: Named) -> Value {
        let index = self.variable_header.index();
        self.object(Kind::Variable, index, TAG_CELL, &fields.words())
    }

    /// Whether the variable is older than the running search.
    #[inline(always)]
    pub(crate) fn is_from_outside(&self, variable: Value) -> bool {
        owner_of(variable).as_count() < self.registers.owner.as_count()
    }

    /// Whether this is an unbound variable of the running search, on which nothing waits and which may be bound.
    #[inline(always)]
    pub(crate) fn is_plain(&self, value: Value) -> bool {
        value.is_cell() && value.header().0 == self.registers.plain_header && owner_of(value) == self.registers.owner
    }

    /// Notes that the running evaluation has found a variable unbound.
    #[inline(always)]
    pub(crate) fn depend_on_unbound(&mut self, variable: Value) {
        if self.is_from_outside(variable) { self.depend_on_enclosing_branch() } else { self.depend_on_branch() }
    }

    /// What a variable is bound to by narrowing. A constructor has fresh variables as its fields.
    #[inline(always)]
    pub(crate) fn instance_of(&mut self, pattern: NarrowTo) -> Value {
        let constructor = match pattern {
            NarrowTo::Value(value) => return value,
            NarrowTo::Constructor(number) => self.tables().constructors.get(number),
        };
        let (header, tag, variable_header) = (constructor.header, constructor.tag, self.variable_header);
        // The variables will be reached only through a binding of the running branch.
        self.depend_on_branch();
        let fields = [Value::stamp(self.registers.epoch, self.registers.dep), self.registers.owner];
        self.object_with(header, tag, |memory, _| {
            memory.object_with(variable_header, TAG_CELL, |_, position| fields[position & 1])
        })
    }
}
