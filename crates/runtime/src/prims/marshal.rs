//! Between values in the heap and terms outside it.

use rustc_hash::FxHashMap;
use tadka_common::{Name, Node, Term};

use super::numbers::big_of;
use crate::abi::{Builtin, Transfer};
use crate::constructors::NIL;
use crate::layout::{FLOAT, Header, Kind, PACKED_TEXT, TAG_OTHER, Value, WORD};
use crate::machine::Machine;
use crate::search::Shape;

/// Longer text stays packed, and becomes a list this many bytes at a time.
const TEXT_PIECE: usize = 2048;

impl Machine {
    pub(crate) fn constructor_of(&self, value: Value) -> Option<u32> {
        if value.is_object() {
            (value.header().kind() == Kind::Data).then(|| value.header().index())
        } else {
            (!value.is_small() && !value.is_cell() && !value.is_char()).then(|| value.immediate())
        }
    }

    /// `None` if a part is unevaluated, or if the term is too large.
    pub(crate) fn term_of(&mut self, root: Value) -> Option<Term> {
        let (mut nodes, mut pending) = (Vec::new(), vec![root]);
        let mut variables = FxHashMap::default();
        while let Some(value) = pending.pop() {
            if self.outgrows_memory(nodes.len() * size_of::<Node>()) {
                return None;
            }
            let value = self.follow(value);
            nodes.push(if let Some(number) = self.constructor_of(value) {
                let constructor = self.image.constructors.get(number);
                if constructor.arity > 0 {
                    pending.extend(value.fields().iter().rev());
                }
                Node::Constructor { name: constructor.name, arity: constructor.arity as u32 }
            } else if value.is_small() {
                Node::Int(value.as_small())
            } else if value.is_char() {
                Node::Char(value.immediate())
            } else if value.is_cell() {
                if !matches!(self.shape(value), Shape::Variable | Shape::OuterVariable) {
                    return None;
                }
                let next = variables.len() as u32;
                Node::Variable(*variables.entry(self.behind_proxies(value)).or_insert(next))
            } else {
                match value.header().kind() {
                    Kind::Number if value.header().index() == FLOAT => Node::Float(value.as_float()),
                    Kind::Number => Node::integer(big_of(value)),
                    Kind::Function => Node::Opaque(self.image.entries[value.header().index() as usize].name),
                    _ => Node::Opaque(Name::new("Data.IORef", "IORef")),
                }
            });
        }
        self.burn(nodes.len() / 2);
        Some(Term { nodes })
    }

    /// Fails with a constructor or function that the program does not have.
    pub(crate) fn value_of(&mut self, term: &Term) -> Result<Value, Name> {
        let mut built: Vec<Value> = Vec::new();
        let mut variables = FxHashMap::default();
        for node in term.nodes.iter().rev() {
            let value = match node {
                Node::Int(number) => Value::small(*number).unwrap_or_else(|| self.integer(&(*number).into())),
                Node::Big(number) => self.integer(number),
                Node::Float(number) => self.float(*number),
                Node::Char(code) => Value::character(*code),
                Node::Text(text) => self.text(text),
                Node::Variable(_) if !self.image.variables => return Err(Name::prelude("unknown")),
                Node::Variable(number) => *variables.entry(*number).or_insert_with(|| self.variable()),
                Node::Opaque(name) => return Err(*name),
                Node::Constructor { name, arity } => {
                    let constructors = &self.image.constructors;
                    let fitting = constructors.number(*name).filter(|&n| constructors.get(n).arity == *arity as usize);
                    let (number, start) = (fitting.ok_or(*name)?, built.len() - *arity as usize);
                    built[start..].reverse();
                    let value =
                        if *arity == 0 { Value::nullary(number) } else { self.construct(number, &built[start..]) };
                    built.truncate(start);
                    value
                }
            };
            built.push(value);
        }
        self.burn(term.nodes.len() / 2);
        Ok(built[0])
    }

    pub(crate) fn text(&mut self, text: &str) -> Value {
        self.burn(text.len() / 16);
        if text.len() <= TEXT_PIECE {
            return self.prepend(text, NIL);
        }
        let size = 1 + text.len().div_ceil(WORD);
        let packed = self.allocate(Header::new(Kind::Number, PACKED_TEXT, size), size, TAG_OTHER);
        // SAFETY: the object was just allocated with room for these bytes.
        unsafe { packed.address().add(1).cast::<u8>().copy_from_nonoverlapping(text.as_ptr(), text.len()) };
        self.unpack(packed, 0, text.len())
    }

    fn prepend(&mut self, text: &str, rest: Value) -> Value {
        text.chars().rfold(rest, |rest, character| self.cons(Value::character(character as u32), rest))
    }

    fn unpack(&mut self, packed: Value, start: usize, length: usize) -> Value {
        // SAFETY: the object holds `length` bytes of a `str`, and `start` is a boundary between its characters.
        let text = unsafe {
            let bytes = std::slice::from_raw_parts(packed.address().add(1).cast::<u8>(), length);
            std::str::from_utf8_unchecked(&bytes[start..])
        };
        let piece = text.floor_char_boundary(TEXT_PIECE);
        let rest = if piece == text.len() {
            NIL
        } else {
            let position = self.record(&[packed, Value::count(start + piece), Value::count(length)]);
            self.updatable_thunk(Builtin::RestOfText, position)
        };
        self.prepend(&text[..piece], rest)
    }

    pub(crate) fn unpack_text(&mut self, position: Value) -> Transfer {
        let list = self.unpack(position.field(0), position.field(1).as_count(), position.field(2).as_count());
        self.give_after_work(list, TEXT_PIECE / 2)
    }
}
