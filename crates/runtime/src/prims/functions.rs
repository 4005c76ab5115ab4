//! Applying a function to fewer arguments than it needs.

use crate::abi::Transfer;
use crate::layout::{Header, Kind, TAG_OTHER, Value};
use crate::machine::Machine;

impl Machine {
    pub(crate) fn extend(&mut self, function: Value, arguments: Value) -> Transfer {
        let (held, added) = (function.fields(), arguments.fields());
        let size = 1 + held.len() + added.len();
        let header = Header::new(Kind::Function, function.header().index() + added.len() as u32, size);
        let extended = self.allocate(header, size, TAG_OTHER);
        for (position, &argument) in held.iter().chain(added).enumerate() {
            extended.set_field(position, argument);
        }
        self.give(extended)
    }
}
