//! Copies of a value as the running branch sees it, which stay the same when the branch is undone or goes on.

use rustc_hash::FxHashMap;

use super::{Branches, Reads, owner_of};
use crate::memory::layout::{Header, Kind, REFERENCE, TAG_CELL, Value};
use crate::memory::names::Builtin;

impl Branches {
    /// Copies a value out of the running branch. `outside` gives what stands for a cell that is not the branch's own, and
    /// the running search's other variables go to `heir`. `None` if it is no normal form, or too large.
    pub(crate) fn copy_out(
        &mut self,
        root: Value,
        heir: Value,
        outside: impl Fn(Value) -> Option<Value>,
    ) -> Option<Value> {
        let (variable_header, own) = (self.variable_header, self.registers.owner);
        let (mut made, mut reads) = (FxHashMap::default(), Reads::new());
        // A normal form is a tree. Only what a function has captured can be unevaluated or cyclic.
        let mut has_functions = false;
        let copy = self.copy_graph(root, |memory, word, _| {
            let value = reads.follow(word);
            if !memory.holds(value) {
                return Some(value);
            }
            let header = value.header();
            if header.is_cell()
                && value.state() == 0
                && let Some(original) = outside(value.unpinned())
            {
                return Some(if value.is_cell() { original } else { value });
            }
            match header.kind() {
                Kind::Number => return Some(value),
                Kind::Data if header.is_ground_data() => return Some(value),
                Kind::Data if !has_functions => return Some(memory.shallow_copy(value, header)),
                Kind::Record if header.index() == REFERENCE => return Some(value),
                Kind::Variable => {}
                Kind::Function => has_functions = true,
                _ if !has_functions => return None,
                _ => {}
            }
            let copy = *made.entry(value.pinned()).or_insert_with(|| match header.kind() {
                _ if header.is_cell() && value.state() != 0 => memory.shallow_copy(value, Header::settled_cell()),
                Kind::Variable => {
                    let fields = [Value::NONE, if owner_of(value) == own { heir } else { owner_of(value) }];
                    memory.object_with(variable_header, TAG_CELL, |_, position| fields[position & 1])
                }
                _ => memory.shallow_copy(value, header),
            });
            Some(copy.tagged_like(value))
        });
        self.depend_on(reads);
        copy
    }

    /// Copies an array of values with their thunks and variables, so that evaluating either leaves the other as it is.
    /// Only the nearest `budget` objects are copied, and the rest stay shared.
    pub(crate) fn copy_unevaluated(&mut self, values: &[Value], budget: usize) -> Option<Value> {
        let (array, variable_header) = (self.record(values), self.variable_header);
        let mut made: Vec<(Value, Value)> = Vec::new();
        self.copy_graph(array, |memory, word, holder| {
            let value = Reads::new().follow(word);
            if !memory.holds(value) {
                return Some(value);
            } else if let Some(&(_, copy)) = made.iter().find(|pair| pair.0 == value) {
                return Some(copy);
            }
            let header = value.header();
            let is_copied = match header.kind() {
                Kind::Record => holder.is_none(),
                Kind::Number | Kind::Promise => false,
                Kind::Data => !header.is_ground_data(),
                Kind::Variable => header.is_like(variable_header),
                Kind::Thunk => header.index() > Builtin::Variable as u32 || value.is_builtin(Builtin::Proxy),
                Kind::Selector | Kind::Function => true,
            };
            if !is_copied || made.len() >= budget {
                return Some(value);
            }
            let copy = memory.shallow_copy(value, if header.is_cell() { header.with_claim(false) } else { header });
            if header.is_cell() {
                copy.put_result(Value::NONE);
            }
            made.push((value, copy));
            Some(copy)
        })
    }
}
