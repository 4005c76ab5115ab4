//! The Fair Scheme (Antoy and Jost, "Compiling a functional logic language: the Fair Scheme", 2013).
//!
//! **D** dispatches a queue of expressions, **N** takes one towards its normal form, and **S** makes a needed step.
//! N always ends, so every expression in the queue gets its turn, and every value is found.
//!
//! | rule | argument | action |
//! | --- | --- | --- |
//! | D.1 | a choice in front | queue both sides, leaving out an inconsistent one |
//! | D.2, D.3 | a failure, or a value, in front | drop it; yield it |
//! | D.4 | anything else in front | N; queue it again unless N found that it has no value |
//! | D.5 | an empty queue | stop |
//! | N.1 | a constructor with a failure as an argument | report no value; the node itself stays |
//! | N.2 | a constructor with a choice as an argument | pull-tab it |
//! | N.3 | any other constructor | N on every argument |
//! | N.4 | an operation | S |
//! | S.1, S.2 | a `rule` node, an `exempt` node | rewrite to the right side; to failure |
//! | S.3, S.4, S.5 | a failure, a choice, an operation at the inductive position | fail; pull-tab; S on it |
//! | S.6 | a constructor | nothing |
//!
//! Two refinements keep that cheap. Nodes that are values are marked, and N skips them. And N.4 repeats steps at its
//! node up to a bound, going on into the result with what is left of it. The bound is the same for all within one
//! round of the queue, and is about the cost of walking back down to where the last round stopped.

use tadka_common::Term;
use tadka_common::run::{Engine, Stop, Suspension};
use tadka_common::search_tree::SearchTree;

use crate::graph::{Marks, NodeId, Tag};
use crate::pull_tab::{Found, Frame, Halt, Scheme};
use crate::rewriter::Rewriter;

const LEAST_BOUND: usize = 100;

pub struct Fair {
    scheme: Scheme,
    /// The calls of N.3 that are under way.
    constructors: Vec<Frame>,
    /// The calls of S that are under way.
    needed: Vec<NodeId>,
    /// The constructors that this turn has met, and whether it is through with them.
    met: Marks<bool>,
    bound: usize,
    round: Round,
}

#[derive(Default)]
struct Round {
    turns_left: usize,
    /// How often the bound was reached.
    interruptions: usize,
    /// The nodes that have to be walked over again after that.
    lost_ground: usize,
}

/// The steps that an operation met by N, and whatever it turns into, may still take in this turn.
struct Share {
    steps: usize,
    /// The number of constructors above the operation.
    depth: usize,
}

/// What N has found out about an expression.
enum Verdict {
    Value,
    NoValue,
    Unfinished,
    Halt(Halt),
}

impl Fair {
    pub fn new(rewriter: Rewriter, first_wins: bool) -> Self {
        let mut scheme = Scheme::new("fair", rewriter, first_wins);
        scheme.others.waiting.push_back(scheme.path);
        let (constructors, needed, round) = Default::default();
        Fair { scheme, constructors, needed, met: Marks::new(), bound: LEAST_BOUND, round }
    }

    /// D.
    fn dispatch(&mut self) -> Result<Option<Term>, Stop> {
        while let Some(path) = self.scheme.others.next() {
            self.scheme.path = path;
            self.scheme.pause(&[], &[])?;
            self.count_turn();
            let root = self.scheme.enter(path.root);
            self.scheme.path.root = root;
            if *self.scheme.tag(root) == Tag::Choice {
                let sides = self.scheme.consistent_sides("D.1", root);
                self.scheme.others.waiting.extend(sides);
                continue;
            }
            match self.normalise()? {
                Verdict::NoValue => self.scheme.drop_path("D.2"),
                Verdict::Value if let Some(value) = self.scheme.value("D.3")? => return Ok(Some(value)),
                Verdict::Value | Verdict::Unfinished => {
                    self.scheme.trace("D.4", self.scheme.path.root);
                    self.scheme.others.waiting.push_back(self.scheme.path);
                }
                Verdict::Halt(halt) => self.scheme.halt(halt)?,
            }
        }
        Ok(None) // D.5
    }

    fn count_turn(&mut self) {
        if self.round.turns_left == 0 {
            self.bound = LEAST_BOUND.max(self.round.lost_ground / self.round.interruptions.max(1));
            self.round = Round { turns_left: self.scheme.others.waiting.len() + 1, ..Round::default() };
        }
        self.round.turns_left -= 1;
    }

    /// N. An error or a wait counts only if all to the left of it is finished, since that may yet fail or bind.
    fn normalise(&mut self) -> Result<Verdict, Stop> {
        self.constructors.clear();
        self.met.clear();
        let (mut is_finished, mut has_pulled, mut walked) = (true, false, 0);
        let mut share = None;
        let mut next = Some(self.scheme.path.root);
        while let Some(node) = next {
            self.scheme.pause(&self.constructors, &[node])?;
            let node = self.scheme.enter(node);
            walked += 1;
            match self.scheme.tag(node) {
                Tag::Failure => {
                    if let Some(frame) = self.constructors.last() {
                        self.scheme.trace("N.1", frame.node);
                    }
                    return Ok(Verdict::NoValue);
                }
                Tag::Raised if is_finished => {
                    return Err(self.scheme.rewriter.uncaught(node, self.scheme.path.fingerprint));
                }
                Tag::Choice if !has_pulled => {
                    self.scheme.path.root = self.scheme.pull_to_root("N.2", node, &self.constructors);
                    (is_finished, has_pulled) = (false, true);
                }
                Tag::Constructor(_) if !self.scheme.rewriter.heap.is_ground(node) => match self.met.get(node) {
                    None => {
                        self.scheme.trace("N.3", node);
                        self.met.set(node, false);
                        self.constructors.push(Frame { node, started: 0 });
                    }
                    // A constructor below itself makes an infinite term.
                    Some(is_through) => is_finished &= is_through,
                },
                Tag::Operation(_) => {
                    let share = share.get_or_insert(Share { steps: self.bound, depth: self.constructors.len() });
                    if share.steps == 0 {
                        is_finished = false;
                    } else {
                        self.scheme.trace("N.4", node);
                        match self.steps(node, &mut share.steps)? {
                            None => {
                                next = Some(node);
                                continue;
                            }
                            Some(Halt::Stuck(_)) if !is_finished => {}
                            Some(halt) => return Ok(Verdict::Halt(halt)),
                        }
                    }
                }
                _ => {}
            }
            next = self.next_argument();
            share = share.filter(|share| share.depth < self.constructors.len());
        }
        if !is_finished && !has_pulled {
            self.round.lost_ground += walked;
        }
        Ok(if is_finished { Verdict::Value } else { Verdict::Unfinished })
    }

    /// Goes on with N.3.
    fn next_argument(&mut self) -> Option<NodeId> {
        let heap = &mut self.scheme.rewriter.heap;
        loop {
            let frame = self.constructors.last_mut()?;
            if let Some(argument) = heap[frame.node].arguments.get(frame.started) {
                frame.started += 1;
                return Some(*argument);
            }
            heap.note_if_ground(frame.node);
            self.met.set(frame.node, true);
            self.constructors.pop();
        }
    }

    /// S, repeated until the node is no operation any more or no steps are left.
    fn steps(&mut self, node: NodeId, steps_left: &mut usize) -> Result<Option<Halt>, Stop> {
        let Fair { scheme, constructors, needed, round, .. } = self;
        needed.clear();
        needed.push(node);
        while let Some(&call) = needed.last() {
            scheme.pause(constructors, needed)?;
            let &Tag::Operation(operation) = scheme.tag(call) else {
                needed.pop(); // S.6
                continue;
            };
            match scheme.inspect(call, operation)? {
                Found::Rule(rule) => scheme.rewrite("S.1", rule),
                Found::Exempt => scheme.fail("S.2", NodeId::FAILURE),
                Found::Failure(ending) => scheme.fail("S.3", ending),
                Found::Choice(choice) => scheme.pull_tab("S.4", choice),
                Found::Operation(argument) => {
                    scheme.trace("S.5", call);
                    scheme.descend(needed, argument);
                    continue;
                }
                Found::Stepped => {}
                Found::Halt(halt) => return Ok(Some(halt)),
            }
            *steps_left -= 1;
            if *steps_left == 0 {
                round.interruptions += 1;
                round.lost_ground += needed.len();
                break;
            }
        }
        Ok(None)
    }
}

impl Engine for Fair {
    fn next_value(&mut self) -> Result<Option<Term>, Stop> {
        self.dispatch()
    }

    fn suspension(&self) -> Option<Suspension> {
        None
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.scheme.rewriter.statistics()
    }

    fn search_tree(&self) -> Option<&SearchTree> {
        self.scheme.rewriter.search_tree()
    }
}
