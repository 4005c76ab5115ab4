//! Applying a function to fewer arguments than it needs.

use super::Primitives;
use crate::memory::layout::{Header, Kind, TAG_OTHER, Value};
use crate::memory::registers::Transfer;

impl Primitives {
    pub(crate) fn extend(&mut self, function: Value, arguments: Value) -> Transfer {
        let (held, added) = (function.fields(), arguments.fields());
        let size = 1 + held.len() + added.len();
        let header = Header::new(Kind::Function, function.header().index() + added.len() as u32, size);
        let extended = self
            .object_with(header, TAG_OTHER, |_, at| held.get(at).copied().unwrap_or_else(|| added[at - held.len()]));
        self.give(extended)
    }
}
