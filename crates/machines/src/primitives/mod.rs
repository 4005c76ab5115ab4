//! The built-in operations, as single rewrite steps that the three machines for Curry share.
//!
//! A step never evaluates anything. It either says which argument it needs first, or gives the call's replacement,
//! which may be a call again: `C a b =:= C c d` becomes `seq (a =:= c) (b =:= d)`. So a machine's own rules deal with
//! every choice, failure and loop in an argument, and deep terms cost no Rust stack.

mod arithmetic;
mod effects;
mod unify;

use tadka_common::run::Stop;
use tadka_ir::{Prim, PrimClass};

use crate::graph::{Arguments, Node, NodeId, OperationId, Table, Tag};
use crate::lois::Builtin;
use crate::rewriter::Rewriter;

pub enum Step {
    /// The replacement holds in every branch of the search.
    Becomes(Node),
    /// The replacement rests on what this branch knows of variables.
    BecomesHere(Node),
    /// This branch binds the variable, and has the replacement.
    Binds { variable: NodeId, term: NodeId, replacement: Node },
}

pub enum Blocked {
    /// The argument at this index is not in head normal form, or is a variable that the branch has bound.
    Needs(usize),
    /// The call has to wait until this variable is bound.
    Waits(NodeId),
    /// An effect, which has to wait until there is no other branch.
    Barrier,
    Stop(Stop),
}

impl From<Stop> for Blocked {
    fn from(stop: Stop) -> Self {
        Blocked::Stop(stop)
    }
}

type Attempt<T = Step> = Result<T, Blocked>;

/// A call of a built-in operation, in one branch of the search.
pub struct Call<'a> {
    pub rewriter: &'a mut Rewriter,
    pub node: NodeId,
    /// The bindings that the branch has not written into the graph.
    pub bindings: Table,
    pub is_only_branch: bool,
}

impl Call<'_> {
    pub fn step(&mut self, builtin: Builtin) -> Attempt {
        match builtin {
            Builtin::Apply => self.apply(),
            Builtin::Seq => self.seq(),
            Builtin::Strict => self.strict(),
            Builtin::Guarded => self.head(0).map(becomes),
            // Another branch may yet meet the variable's second occurrence, and must still find the mark.
            Builtin::Matched => Ok(Step::BecomesHere(Node::indirection(self.argument(0)))),
            Builtin::Host(function) => self.host(function),
            Builtin::Primitive(prim) => self.primitive(prim),
        }
    }

    fn primitive(&mut self, prim: Prim) -> Attempt {
        match prim {
            Prim::EnsureNotFree => self.data(0).map(becomes),
            Prim::NormalForm => self.normal_form(),
            Prim::GroundNormalForm => {
                let data = self.data(0)?;
                Ok(self.normalise_arguments(data, OperationId::GROUND_NORMAL_FORM))
            }
            Prim::Unify => self.unify(),
            Prim::UnifyPattern => self.unify_pattern(),
            // A machine that has threads starts them before it comes here.
            Prim::Spawn => self.seq(),
            Prim::Beside => self.head(0).map(becomes),
            Prim::IsVar => {
                let operand = self.head(0)?;
                let answer = self.rewriter.boolean(self.is_variable(operand));
                Ok(if self.is_variable(operand) { Step::BecomesHere(answer) } else { Step::Becomes(answer) })
            }
            Prim::Raise => Ok(Step::Becomes(Node::new(Tag::Raised, &[self.data(0)?]))),
            _ => match prim.class() {
                PrimClass::Total | PrimClass::Division => self.arithmetic(prim).map(Step::Becomes),
                PrimClass::Effect => self.effect(prim),
                PrimClass::Control | PrimClass::Search => Err(Blocked::Stop(Stop::Unsupported(
                    "the classic machines have no encapsulated search (set functions, `allValues`, search trees and \
                     default rules); `--machine native` has it"
                        .into(),
                ))),
            },
        }
    }

    fn argument(&mut self, index: usize) -> NodeId {
        self.rewriter.heap.argument(self.node, index)
    }

    fn tag(&self, node: NodeId) -> &Tag {
        &self.rewriter.heap[node].tag
    }

    fn is_variable(&self, node: NodeId) -> bool {
        matches!(self.tag(node), Tag::Variable(_))
    }

    /// An argument in head normal form: data, or an unbound variable.
    fn head(&mut self, index: usize) -> Attempt<NodeId> {
        let node = self.argument(index);
        let is_unbound = || self.is_variable(node) && self.bindings.get(&self.rewriter.heap, node).is_none();
        if self.tag(node).is_data() || is_unbound() { Ok(node) } else { Err(Blocked::Needs(index)) }
    }

    /// An argument that is needed rigidly.
    fn data(&mut self, index: usize) -> Attempt<NodeId> {
        let node = self.head(index)?;
        if self.is_variable(node) { Err(Blocked::Waits(node)) } else { Ok(node) }
    }

    /// A step that counts on `evaluated` having a value. A variable may have none in a branch that binds it lazily.
    fn after_evaluating(&self, evaluated: NodeId, replacement: Node) -> Step {
        if self.rewriter.system.binds_lazily && self.is_variable(evaluated) {
            Step::BecomesHere(replacement)
        } else {
            Step::Becomes(replacement)
        }
    }

    fn seq(&mut self) -> Attempt {
        let first = self.head(0)?;
        let second = Node::indirection(self.argument(1));
        Ok(self.after_evaluating(first, second))
    }

    fn apply(&mut self) -> Attempt {
        let function = self.data(0)?;
        let Rewriter { system, heap, .. } = &mut *self.rewriter;
        let Node { tag: Tag::Partial(operation), mut arguments } = heap[function].clone() else {
            return Ok(becomes(NodeId::FAILURE));
        };
        arguments.extend_from_slice(&heap[self.node].arguments[1..]);
        let arity = system[operation].arity;
        if arguments.len() <= arity {
            let tag = if arguments.len() == arity { Tag::Operation(operation) } else { Tag::Partial(operation) };
            return Ok(Step::Becomes(Node { tag, arguments }));
        }
        let mut outer = Arguments::from_slice(&arguments[arity..]);
        outer.insert(0, heap.add_call(operation, &arguments[..arity]));
        Ok(Step::Becomes(Node::call(OperationId::APPLY, &outer)))
    }

    fn normal_form(&mut self) -> Attempt {
        let operand = self.head(0)?;
        if self.is_variable(operand) {
            return Ok(self.after_evaluating(operand, Node::indirection(operand)));
        }
        Ok(self.normalise_arguments(operand, OperationId::NORMAL_FORM))
    }

    /// `C a b` becomes `strict C (normalise a) (normalise b)`, whose value is a copy without choices in it.
    fn normalise_arguments(&mut self, data: NodeId, normalise: OperationId) -> Step {
        let heap = &mut self.rewriter.heap;
        heap.note_if_ground(data);
        if heap.is_ground(data) || !matches!(heap[data].tag, Tag::Constructor(_)) {
            return becomes(data);
        }
        let Node { tag, mut arguments } = heap[data].clone();
        for argument in &mut arguments {
            if !heap.is_ground(heap.resolve(*argument)) {
                *argument = heap.add_call(normalise, &[*argument]);
            }
        }
        arguments.insert(0, heap.add_leaf(tag));
        Step::Becomes(Node::call(OperationId::STRICT, &arguments))
    }

    fn strict(&mut self) -> Attempt {
        let count = self.rewriter.heap[self.node].arguments.len();
        let arguments = (1..count).map(|index| self.head(index)).collect::<Attempt<_>>()?;
        let constructor = self.argument(0);
        let heap = &mut self.rewriter.heap;
        let value = heap.add(Node { tag: heap[constructor].tag.clone(), arguments });
        heap.note_if_ground(value);
        Ok(becomes(value))
    }
}

fn becomes(node: NodeId) -> Step {
    Step::Becomes(Node::indirection(node))
}
