//! Input and output, references, errors and host functions.
//!
//! The library calls `Sync` before every effect, and that step waits until no other branch is left. So the effects
//! themselves are ordinary rewrites.

use std::sync::{MutexGuard, PoisonError};

use tadka_common::{Name, Node as TermNode, Term, known};
use tadka_host::{Host, HostError, HostFunction};
use tadka_ir::Prim;

use super::{Attempt, Blocked, Call, Step};
use crate::graph::{Node, NodeId, OperationId, Table, Tag};
use crate::rewriter::Rewriter;

impl Call<'_> {
    pub(super) fn effect(&mut self, prim: Prim) -> Attempt {
        let result = match prim {
            Prim::Sync => {
                let world = self.data(0)?;
                if *self.tag(world) == Tag::Constructor(self.rewriter.system.known.true_) && !self.is_only_branch {
                    return Err(Blocked::Barrier);
                }
                self.unit()
            }
            Prim::Catch => return Ok(Step::Becomes(self.catch())),
            Prim::NewRef => {
                let content = self.argument(0);
                self.rewriter.heap.add(Node::new(Tag::Reference, &[content]))
            }
            Prim::ReadRef => {
                let reference = self.data(0)?;
                self.rewriter.heap[reference].arguments.first().copied().unwrap_or(NodeId::FAILURE)
            }
            Prim::WriteRef => {
                let (reference, content) = (self.data(0)?, self.argument(1));
                self.rewriter.heap.overwrite(reference, Node::new(Tag::Reference, &[content]));
                self.unit()
            }
            _ => {
                let (handle, character) = (self.data(0)?, self.data(1)?);
                let (&Tag::Int(handle), &Tag::Char(code)) = (self.tag(handle), self.tag(character)) else {
                    return Ok(Step::Becomes(Node::leaf(Tag::Failure)));
                };
                let written = self.world().put_char(handle, code);
                if let Err(error) = written {
                    return self.raise(error).map(Step::Becomes);
                }
                self.unit()
            }
        };
        Ok(Step::Becomes(self.done(result)))
    }

    /// `seq (sync world) (guarded (let result = action world in seq result (seq (sync world) result)) handler world)`
    fn catch(&mut self) -> Node {
        let [action, handler, world] = [0, 1, 2].map(|index| self.argument(index));
        let heap = &mut self.rewriter.heap;
        let result = heap.add_call(OperationId::APPLY, &[action, world]);
        let [before, after] = [(); 2].map(|()| heap.add_call(OperationId::SYNC, &[world]));
        let finish = heap.add_call(OperationId::SEQ, &[after, result]);
        let run = heap.add_call(OperationId::SEQ, &[result, finish]);
        Node::call(OperationId::SEQ, &[before, heap.add_call(OperationId::GUARDED, &[run, handler, world])])
    }

    /// Each operand is a call of `normalForm`, so its head normal form is all of it.
    pub(super) fn host(&mut self, function: &HostFunction) -> Attempt {
        let operands = (0..function.arity.into()).map(|index| self.head(index)).collect::<Attempt<Vec<_>>>()?;
        let mut terms = Vec::new();
        for (index, &operand) in operands.iter().enumerate() {
            let Some(term) = self.rewriter.read(operand, self.bindings)? else {
                // A later operand has bound one of this one's variables lazily.
                let mut again = self.rewriter.heap[self.node].clone();
                again.arguments[index] = self.rewriter.heap.add_call(OperationId::NORMAL_FORM, &[operand]);
                return Ok(Step::BecomesHere(again));
            };
            terms.push(term);
        }
        let outcome = (function.call)(&mut self.world(), &terms);
        let replacement = match outcome {
            Ok(term) => {
                let result = self.write(&term);
                if function.effect { self.done(result) } else { Node::indirection(result) }
            }
            Err(error) => self.raise(error)?,
        };
        let holds_everywhere = function.effect || operands.iter().all(|&operand| self.rewriter.heap.is_ground(operand));
        Ok(if holds_everywhere { Step::Becomes(replacement) } else { Step::BecomesHere(replacement) })
    }

    fn world(&self) -> MutexGuard<'_, Host> {
        self.rewriter.host.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&mut self, term: &Term) -> NodeId {
        self.rewriter.heap.write(term, &self.rewriter.system.constructors)
    }

    fn raise(&mut self, error: HostError) -> Attempt<Node> {
        match error {
            HostError::Raise(problem) => Ok(Node::new(Tag::Raised, &[self.write(&problem)])),
            HostError::Stop(stop) => Err(Blocked::Stop(stop)),
        }
    }

    fn unit(&mut self) -> NodeId {
        self.rewriter.heap.add_leaf(Tag::Constructor(self.rewriter.system.known.unit))
    }

    fn done(&self, result: NodeId) -> Node {
        Node::new(Tag::Constructor(self.rewriter.system.known.done), &[result])
    }
}

/// What the machines need for `catch`, whose rules depend on their other branches.
impl Rewriter {
    pub fn raised(&mut self, kind: Name, message: &str) -> Node {
        let problem = Term::constructor(kind, [TermNode::Text(message.into()).into()]);
        Node::new(Tag::Raised, &[self.heap.write(&problem, &self.system.constructors)])
    }

    /// What the second branch to reach an effect raises.
    pub fn raised_by_choice(&mut self) -> Node {
        self.raised(known::nondet_error(), "non-determinism in an I/O action")
    }

    /// Whether a call of `guarded` runs on the real world. If so, every other branch has started within its action.
    pub fn guards_the_world(&self, guarded: NodeId, bindings: Table) -> bool {
        let world = bindings.view(&self.heap, self.heap[guarded].arguments[2]);
        self.heap[world].tag == Tag::Constructor(self.system.known.true_)
    }

    /// The call of the handler of `guarded`, whose action has ended in `ending`: an error or a failure.
    pub fn handler_call(&mut self, guarded: NodeId, ending: NodeId) -> Node {
        let problem = match &self.heap[ending] {
            Node { tag: Tag::Raised, arguments } => arguments[0],
            _ => self.raised(known::fail_error(), "the action has no value").arguments[0],
        };
        let arguments = &self.heap[guarded].arguments;
        Node::call(OperationId::APPLY, &[arguments[1], problem, arguments[2]])
    }
}
