//! A virtual machine with a pool of computations (Antoy, Hanus, Liu and Tolmach, "A virtual machine for functional
//! logic computations", 2004).
//!
//! The machine takes the computations in turn, and runs one operation's code for each. The code has no loops, so the
//! search is complete. A deterministic step rewrites in place, for every computation that shares the term. `NARROW`
//! and `CHOICE` make new computations, which copy the spine above what changes and share the rest.

mod code;
mod computation;
mod execute;
mod spine;

use std::sync::Arc;

use tadka_common::Term;
use tadka_common::run::{Engine, Stop, Suspension};
use tadka_common::search_tree::{Branch, Outcome, SearchTree};

use code::Instruction;
pub use code::listing;
use computation::Computation;
use spine::Spine;

use crate::agenda::{Agenda, Arrival};
use crate::graph::{Node, NodeId, OperationId, Table, Tag};
use crate::rewriter::Rewriter;

pub struct Flvm {
    rewriter: Rewriter,
    /// By operation.
    code: Arc<[Vec<Instruction>]>,
    pool: Agenda<Computation>,
    building: Vec<NodeId>,
    registers: Vec<NodeId>,
    spine: Spine,
    /// At least what the computations hold outside the heap. It is exact after a collection.
    stack_bytes: usize,
    computations_made: u64,
    instructions_run: u64,
    floundered: Option<Suspension>,
}

/// What becomes of a computation after its turn.
enum Turn {
    Continues,
    /// New computations have taken its place.
    Replaced,
    /// It needs this failure or error.
    Ends(NodeId),
    /// It has reached the effect in this call while there are other computations.
    Barrier(NodeId),
}

impl Flvm {
    pub fn new(mut rewriter: Rewriter, first_wins: bool) -> Self {
        let system = &rewriter.system;
        let code = system.operations.iter().map(|operation| code::compile(system, operation)).collect();
        let mut pool = Agenda::new(first_wins);
        pool.waiting.push_back(Computation::new(rewriter.add_goal()));
        Flvm {
            rewriter,
            code,
            pool,
            building: Vec::new(),
            registers: Vec::new(),
            spine: Spine::new(),
            stack_bytes: 0,
            computations_made: 1,
            instructions_run: 0,
            floundered: None,
        }
    }

    /// Runs the code of the top waiting term of the computation's first stack.
    fn turn(&mut self, computation: &mut Computation, code: &[Vec<Instruction>]) -> Result<Turn, Stop> {
        let heap = &self.rewriter.heap;
        while let Some(top) = computation.active.front_mut().and_then(|stack| stack.last_mut()) {
            *top = heap.resolve(*top);
            let top = *top;
            match heap[top].tag {
                // The term below may be a `=:<=`, which has to see this before it is gone.
                Tag::Operation(OperationId::MATCHED) if computation.active[0].len() > 1 => computation.active[0].pop(),
                Tag::Operation(operation) => {
                    let stacks = computation.residuating.len();
                    let turn = self.execute(computation, top, operation, &code[operation.0 as usize])?;
                    if matches!(turn, Turn::Continues) && computation.residuating.len() <= stacks {
                        computation.active.rotate_left(1);
                    }
                    return Ok(turn);
                }
                Tag::Failure | Tag::Raised => return Ok(Turn::Ends(top)),
                _ => computation.active[0].pop(),
            };
        }
        computation.active.pop_front();
        Ok(Turn::Continues)
    }

    /// A computation without an active stack has either a value, or nothing but stacks that wait for each other.
    fn conclude(&mut self, mut computation: Computation) -> Result<Option<Term>, Stop> {
        if let Some(suspension) = computation.suspension(&self.rewriter.system, &self.rewriter.heap) {
            self.trace(&computation, "flounder", computation.term);
            self.rewriter.tree.finish(computation.branch, Outcome::Suspension(suspension.operation.clone()));
            self.floundered.get_or_insert(suspension);
            return Ok(None);
        }
        let Some(value) = self.rewriter.read(computation.term, Table::EMPTY)? else {
            // `=:<=` has bound a variable of the value to something unevaluated.
            computation.normalise_again();
            self.pool.waiting.push_back(computation);
            return Ok(None);
        };
        self.trace(&computation, "value", computation.term);
        if self.rewriter.tree.records(computation.branch) {
            self.rewriter.tree.finish(computation.branch, Outcome::Value(value.clone()));
        }
        Ok(Some(value))
    }

    /// A failure drops the computation, and an error ends the run, unless a `catch` takes them.
    fn end(&mut self, mut computation: Computation, ending: NodeId) -> Result<(), Stop> {
        let is_failure = self.rewriter.heap[ending].tag == Tag::Failure;
        if let Some((stack, guarded)) = self.innermost_catch(&computation) {
            let guards_the_world = self.rewriter.guards_the_world(guarded, Table::EMPTY);
            if !(guards_the_world && is_failure && !self.pool.is_empty()) {
                if guards_the_world {
                    self.pool.abandon();
                    computation.active.truncate(1);
                    computation.residuating.clear();
                }
                computation.active[0] = stack;
                let handler = self.rewriter.handler_call(guarded, ending);
                let handler = self.rewriter.heap.add(handler);
                self.trace(&computation, "catch", handler);
                self.replace_here(&mut computation, &[(guarded, handler)])?;
                self.pool.waiting.push_back(computation);
                return Ok(());
            }
        }
        if !is_failure {
            return Err(self.rewriter.uncaught(ending, Table::EMPTY));
        }
        self.trace(&computation, "failure", computation.term);
        self.rewriter.counts.failures += 1;
        self.rewriter.tree.finish(computation.branch, Outcome::Failure);
        Ok(())
    }

    /// The call of `guarded` that the running stack works for, with the stack up to there.
    fn innermost_catch(&self, computation: &Computation) -> Option<(Vec<NodeId>, NodeId)> {
        let heap = &self.rewriter.heap;
        computation.stacks().enumerate().find_map(|(position, stack)| {
            let height = stack.iter().rposition(|call| {
                let call = heap.resolve(*call);
                heap[call].tag == Tag::Operation(OperationId::GUARDED)
                    && (position == 0 || self.rewriter.guards_the_world(call, Table::EMPTY))
            })?;
            Some((stack[..=height].to_vec(), heap.resolve(stack[height])))
        })
    }

    fn reach_effect(&mut self, computation: Computation, sync: NodeId) {
        match self.pool.arrive() {
            Arrival::Early => return self.pool.park(computation),
            Arrival::Winner => {}
            Arrival::Second => {
                let error = self.rewriter.raised_by_choice();
                self.rewriter.heap.overwrite(sync, error);
            }
        }
        self.pool.waiting.push_back(computation);
    }

    /// Replaces nodes in this computation only. With nobody to share them, that can be done in place.
    fn replace_here(&mut self, computation: &mut Computation, changes: &[(NodeId, NodeId)]) -> Result<(), Stop> {
        let Rewriter { heap, limits, counts, .. } = &mut self.rewriter;
        changes.iter().for_each(|(changing, _)| computation.wake(*changing));
        if self.pool.is_empty() {
            changes.iter().for_each(|&(changing, new)| heap.overwrite(changing, Node::indirection(new)));
            return Ok(());
        }
        let (changing, replacements): (Vec<_>, Vec<_>) = changes.iter().copied().unzip();
        limits.spend(self.spine.find(heap, computation.roots().chain(replacements), &changing))?;
        counts.copied_nodes += self.spine.copy(heap, changes) as u64;
        computation.relocate(|node| self.spine.image(heap, node));
        Ok(())
    }

    /// Makes a new computation for each term on the building stack, with that in place of `changing`.
    fn split(&mut self, computation: &mut Computation, changing: NodeId, instruction: &str) -> Result<Turn, Stop> {
        let alternatives = std::mem::take(&mut self.building);
        let branches = self.record_split(computation, changing, &alternatives);
        if self.rewriter.trace.is_on() {
            let sides = (self.computations_made + 1..).zip(&alternatives);
            let sides: Vec<_> = sides.map(|(number, side)| format!("#{number} {}", self.show(*side))).collect();
            let line = format!("{}  →  {}", self.show(changing), sides.join(", "));
            self.rewriter.trace.line(computation.number, instruction, line);
        }
        if let [only] = alternatives[..] {
            self.computations_made += 1;
            (computation.number, computation.branch) = (self.computations_made, branches[0]);
            self.replace_here(computation, &[(changing, only)])?;
            return Ok(Turn::Continues);
        }
        computation.wake(changing);
        computation.active.rotate_left(1);
        let Rewriter { heap, limits, counts, .. } = &mut self.rewriter;
        let looked_at = self.spine.find(heap, computation.roots().chain(alternatives.iter().copied()), &[changing]);
        for (&alternative, branch) in alternatives.iter().zip(branches) {
            counts.copied_nodes += self.spine.copy(heap, &[(changing, alternative)]) as u64;
            self.computations_made += 1;
            let mut child = computation.child(self.computations_made, branch);
            child.relocate(|node| self.spine.image(heap, node));
            self.stack_bytes += child.bytes();
            self.pool.waiting.push_back(child);
            limits.spend(looked_at)?;
        }
        Ok(if alternatives.is_empty() { Turn::Ends(NodeId::FAILURE) } else { Turn::Replaced })
    }

    fn record_split(&mut self, computation: &Computation, changing: NodeId, alternatives: &[NodeId]) -> Vec<Branch> {
        if !self.rewriter.tree.records(computation.branch) {
            return vec![Branch::UNRECORDED; alternatives.len()];
        }
        let labels: Vec<_> = alternatives.iter().map(|alternative| self.show(*alternative)).collect();
        let outcome = match self.rewriter.heap[changing].tag {
            Tag::Variable(_) => Outcome::Narrowing(self.show(changing)),
            _ => Outcome::Choice(String::new()),
        };
        self.rewriter.tree.split(computation.branch, outcome, &labels)
    }

    /// Between turns: looks at the limits, and collects garbage when it is time.
    fn pause(&mut self, running: &Computation) -> Result<(), Stop> {
        let Rewriter { heap, limits, .. } = &mut self.rewriter;
        if heap.wants_collection(self.stack_bytes) {
            let computations = || self.pool.iter().chain([running]);
            self.stack_bytes = computations().map(Computation::bytes).sum();
            heap.collect(computations().flat_map(Computation::roots), self.stack_bytes, limits)?;
        }
        limits.spend(1)
    }

    fn show(&self, node: NodeId) -> String {
        self.rewriter.show(node, Table::EMPTY)
    }

    fn trace(&mut self, computation: &Computation, label: &str, node: NodeId) {
        if self.rewriter.trace.is_on() {
            let term = self.show(node);
            self.rewriter.trace.line(computation.number, label, term);
        }
    }
}

impl Engine for Flvm {
    fn next_value(&mut self) -> Result<Option<Term>, Stop> {
        let code = Arc::clone(&self.code);
        while let Some(mut computation) = self.pool.next() {
            self.pause(&computation)?;
            if computation.active.is_empty() {
                let before = computation.bytes();
                if !computation.normalise(&mut self.rewriter.heap) {
                    match self.conclude(computation)? {
                        Some(value) => return Ok(Some(value)),
                        None => continue,
                    }
                }
                self.stack_bytes += computation.bytes().saturating_sub(before);
            }
            match self.turn(&mut computation, &code)? {
                Turn::Continues => self.pool.waiting.push_back(computation),
                Turn::Replaced => {}
                Turn::Ends(ending) => self.end(computation, ending)?,
                Turn::Barrier(sync) => self.reach_effect(computation, sync),
            }
        }
        Ok(None)
    }

    fn suspension(&self) -> Option<Suspension> {
        self.floundered.clone()
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        let mut statistics = self.rewriter.statistics();
        statistics.extend([("instructions", self.instructions_run), ("computations", self.computations_made)]);
        statistics
    }

    fn search_tree(&self) -> Option<&SearchTree> {
        self.rewriter.search_tree()
    }
}
