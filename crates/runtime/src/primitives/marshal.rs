//! Between values in the heap and terms outside it.

use rustc_hash::FxHashMap;
use tadka_common::{Name, Node, Term};

use super::Primitives;
use crate::features::Shape;
use crate::memory::layout::{FLOAT, Kind, Value};
use crate::memory::limbs::big_of;

impl Primitives {
    /// `None` if a part is unevaluated, or if the term is too large.
    pub(crate) fn term_of(&mut self, root: Value) -> Option<Term> {
        let (mut nodes, mut pending) = (Vec::new(), vec![root]);
        let mut variables = FxHashMap::default();
        while let Some(value) = pending.pop() {
            if self.outgrows_limit(nodes.len() * size_of::<Node>()) {
                return None;
            }
            let value = self.follow(value);
            nodes.push(if let Some(number) = self.constructor_of(value) {
                let constructor = self.tables().constructors.get(number);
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
                    Kind::Function => Node::Opaque(self.tables().entries[value.header().index() as usize].name),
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
                Node::Variable(_) if !self.tables().variables => return Err(Name::prelude("unknown")),
                Node::Variable(number) => *variables.entry(*number).or_insert_with(|| self.variable()),
                Node::Opaque(name) => return Err(*name),
                Node::Constructor { name, arity } => {
                    let constructors = &self.tables().constructors;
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
}
