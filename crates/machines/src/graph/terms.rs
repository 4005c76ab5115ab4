//! Between graphs and `Term`s: answers, and the arguments and results of host functions.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tadka_common::run::Stop;
use tadka_common::{Name, Node as TermNode, Term, known};

use super::{Constructors, Heap, Node, NodeId, OperationId, Tag};
use crate::limits::Limits;

impl Heap {
    /// The term at `root`, or `None` if part of it is not evaluated. `view` says what a node stands for.
    pub fn read(
        &self,
        root: NodeId,
        view: impl Fn(NodeId) -> NodeId,
        constructors: &Constructors,
        operation_name: impl Fn(OperationId) -> Name,
        limits: &mut Limits,
    ) -> Result<Option<Term>, Stop> {
        let mut nodes = Vec::new();
        let mut variables = FxHashMap::default();
        let mut digit_bytes = 0;
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            // Shared subterms are written out each time, so a small graph can be a huge term.
            limits.spend(1)?;
            limits.ensure_room(2 * nodes.len() * size_of::<TermNode>() + digit_bytes)?;
            let id = view(id);
            let node = &self[id];
            nodes.push(match &node.tag {
                Tag::Constructor(constructor) => {
                    pending.extend(node.arguments.iter().rev());
                    TermNode::Constructor { name: constructors[*constructor].name, arity: node.arguments.len() as u32 }
                }
                Tag::Int(value) => TermNode::Int(*value),
                Tag::Big(value) => {
                    digit_bytes += node.outside_bytes();
                    TermNode::Big(Box::new(value.as_ref().clone()))
                }
                Tag::Float(value) => TermNode::Float(*value),
                Tag::Char(code) => TermNode::Char(*code),
                Tag::Partial(operation) => TermNode::Opaque(operation_name(*operation)),
                Tag::Reference => TermNode::Opaque(Name::new("Data.IORef", "IORef")),
                Tag::Variable(_) => {
                    let next = variables.len() as u32;
                    TermNode::Variable(*variables.entry(id).or_insert(next))
                }
                _ => return Ok(None),
            });
        }
        Ok(Some(Term { nodes }))
    }

    /// Builds a term. Its variables become fresh ones.
    pub fn write(&mut self, term: &Term, constructors: &Constructors) -> NodeId {
        let mut variables = FxHashMap::default();
        let mut built: Vec<NodeId> = Vec::new();
        for node in term.nodes.iter().rev() {
            let id = match node {
                TermNode::Int(value) => self.add_leaf(Tag::Int(*value)),
                TermNode::Big(value) => self.add_leaf(Tag::Big(Arc::new(value.as_ref().clone()))),
                TermNode::Float(value) => self.add_leaf(Tag::Float(*value)),
                TermNode::Char(code) => self.add_leaf(Tag::Char(*code)),
                TermNode::Text(text) => self.write_text(text, constructors),
                TermNode::Constructor { name, arity } => {
                    let tag = constructors.tag(*name);
                    let arguments = built.drain(built.len().saturating_sub(*arity as usize)..).rev().collect();
                    self.add(Node { tag, arguments })
                }
                TermNode::Variable(number) => *variables.entry(number).or_insert_with(|| self.add_variable()),
                TermNode::Opaque(_) => NodeId::FAILURE,
            };
            self.note_if_ground(id);
            built.push(id);
        }
        built.pop().unwrap_or(NodeId::FAILURE)
    }

    fn write_text(&mut self, text: &str, constructors: &Constructors) -> NodeId {
        let cons = constructors.tag(known::cons());
        let nil = self.add_leaf(constructors.tag(known::nil()));
        text.chars().rev().fold(nil, |rest, character| {
            let first = self.add_leaf(Tag::Char(character.into()));
            let list = self.add(Node::new(cons.clone(), &[first, rest]));
            self.note_if_ground(list);
            list
        })
    }
}
