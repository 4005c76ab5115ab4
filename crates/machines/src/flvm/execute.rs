//! What each instruction does.

use tadka_common::run::Stop;
use tadka_ir::Prim;

use super::code::Instruction;
use super::computation::Computation;
use super::{Flvm, Turn};
use crate::graph::{Node, NodeId, OperationId, Table, Tag};
use crate::lois::Builtin;
use crate::primitives::{Blocked, Call, Step};
use crate::show;

impl Flvm {
    /// Runs the code of `top`, the top waiting term, which is a call of `operation`.
    pub(super) fn execute(
        &mut self,
        computation: &mut Computation,
        top: NodeId,
        operation: OperationId,
        code: &[Instruction],
    ) -> Result<Turn, Stop> {
        self.trace(computation, "run", top);
        self.registers.clear();
        let mut current = top;
        let mut address = 0;
        while let Some(instruction) = code.get(address) {
            address += 1;
            self.instructions_run += 1;
            let heap = &mut self.rewriter.heap;
            let mut turn = None;
            let mut built = None;
            match instruction {
                Instruction::Load(path) => current = path.iter().fold(top, |node, index| heap.argument(node, *index)),
                Instruction::Branch { arms, otherwise } => match &heap[current].tag {
                    Tag::Variable(_) => {}
                    head if head.is_data() => {
                        let arm = arms.iter().find(|(pattern, _)| pattern == head).map(|(_, target)| *target);
                        address = arm.or(*otherwise).unwrap_or(code.len());
                    }
                    _ => turn = Some(self.need(computation, current)?),
                },
                Instruction::Push => built = Some(current),
                Instruction::Pop => current = self.building.pop().unwrap_or(NodeId::FAILURE),
                Instruction::MakeTerm(tag, arity) => {
                    let arguments = self.building.drain(self.building.len() - arity..).collect();
                    built = Some(heap.add(Node { tag: tag.clone(), arguments }));
                }
                Instruction::MakeLiteral(literal) => built = Some(heap.add_leaf(literal.clone())),
                Instruction::MakeAnon => built = Some(heap.add_variable()),
                // Registers are filled in the order of their numbers.
                Instruction::StoreVar { number: 0, .. } => self.registers.push(heap.add_variable()),
                Instruction::StoreVar { number, .. } => self.registers.push(heap.add_leaf(Tag::Variable(*number))),
                Instruction::Reserve(_) => self.registers.push(heap.add_leaf(Tag::Variable(0))),
                Instruction::MakeVar(register) => built = Some(self.registers[*register]),
                Instruction::Define(register) => {
                    current = self.building.pop().unwrap_or(NodeId::FAILURE);
                    heap.overwrite(self.registers[*register], Node::indirection(current));
                }
                Instruction::Replace => {
                    heap.overwrite(top, Node::indirection(current));
                    self.rewriter.counts.rewrites += 1;
                    turn = Some(Turn::Continues);
                }
                Instruction::Narrow => {
                    self.rewriter.counts.narrowing_steps += 1;
                    return self.split(computation, current, instruction.mnemonic());
                }
                Instruction::Choice => {
                    self.rewriter.counts.choices += 1;
                    return self.split(computation, top, instruction.mnemonic());
                }
                Instruction::Residuate(site) => {
                    computation.residuate(current, "case", *site);
                    turn = Some(Turn::Continues);
                }
                Instruction::Builtin(builtin) => return self.builtin(computation, top, operation, *builtin),
            }
            self.building.extend(built);
            if self.rewriter.trace.is_on() {
                let filled = matches!(instruction, Instruction::StoreVar { .. } | Instruction::Reserve(_));
                let register = self.registers.last().copied().filter(|_| filled);
                self.trace(computation, instruction.mnemonic(), built.or(register).unwrap_or(current));
            }
            if let Some(turn) = turn {
                return Ok(turn);
            }
        }
        Ok(Turn::Ends(NodeId::FAILURE))
    }

    /// An operation is pushed to be evaluated. A failure ends the computation, and so does a term that needs itself.
    fn need(&mut self, computation: &mut Computation, node: NodeId) -> Result<Turn, Stop> {
        let (heap, stack) = (&mut self.rewriter.heap, &mut computation.active[0]);
        if heap[node].tag == Tag::Operation(OperationId::MATCHED) {
            // It is never pushed, so one that turns up on a stack is known to be needed by nothing yet.
            let subject = heap.argument(node, 0);
            self.rewriter.counts.rewrites += 1;
            self.replace_here(computation, &[(node, subject)])?;
            return Ok(Turn::Continues);
        }
        if !matches!(heap[node].tag, Tag::Operation(_)) {
            return Ok(Turn::Ends(node));
        }
        if heap.must_repeat(stack.len()) {
            return Ok(Turn::Ends(NodeId::FAILURE));
        }
        stack.push(node);
        self.stack_bytes += 2 * size_of::<NodeId>();
        Ok(Turn::Continues)
    }

    fn builtin(
        &mut self,
        computation: &mut Computation,
        top: NodeId,
        operation: OperationId,
        builtin: Builtin,
    ) -> Result<Turn, Stop> {
        let step = match builtin {
            Builtin::Primitive(Prim::Spawn) => {
                let [constraint, result] = [0, 1].map(|index| self.rewriter.heap.argument(top, index));
                computation.start(&self.rewriter.heap, constraint);
                Ok(Step::BecomesHere(Node::indirection(result)))
            }
            _ => {
                let is_only_branch = self.pool.is_empty();
                Call { rewriter: &mut self.rewriter, node: top, bindings: Table::EMPTY, is_only_branch }.step(builtin)
            }
        };
        let heap = &mut self.rewriter.heap;
        let result = match step {
            Ok(Step::Becomes(replacement)) => {
                heap.overwrite(top, replacement);
                top
            }
            Ok(Step::BecomesHere(replacement)) => {
                let replacement = heap.add(replacement);
                self.replace_here(computation, &[(top, replacement)])?;
                replacement
            }
            Ok(Step::Binds { variable, term, replacement }) => {
                let replacement = heap.add(replacement);
                self.replace_here(computation, &[(top, replacement), (variable, term)])?;
                replacement
            }
            Err(Blocked::Needs(index)) => {
                let argument = heap.argument(top, index);
                if let Builtin::Primitive(Prim::Beside) = builtin {
                    let other_side = heap.argument(top, 1);
                    computation.start(heap, other_side);
                }
                self.trace(computation, "BUILTIN", argument);
                return self.need(computation, argument);
            }
            Err(Blocked::Waits(variable)) => {
                self.trace(computation, "RESIDUATE", variable);
                let system = &self.rewriter.system;
                computation.residuate(variable, show::operation_name(system, operation), system[operation].site);
                return Ok(Turn::Continues);
            }
            Err(Blocked::Barrier) => return Ok(Turn::Barrier(top)),
            Err(Blocked::Stop(stop)) => return Err(stop),
        };
        self.rewriter.counts.rewrites += 1;
        self.trace(computation, "BUILTIN", result);
        Ok(Turn::Continues)
    }
}
