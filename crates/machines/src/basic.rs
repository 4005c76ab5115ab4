//! The Basic Scheme (Antoy and Peters, "Compiling a functional logic language: the Basic Scheme", 2012).
//!
//! Three procedures: **N** normalises, **H** reaches a head normal form, and **A** adjusts a constructor whose
//! argument has become a choice. Their recursion is kept in vectors here.
//!
//! | rule | argument | action |
//! | --- | --- | --- |
//! | N.1 | a choice | N on the left, then on the right |
//! | N.2 | a constructor | N on each argument, then A |
//! | N.3 | an operation | H, then N again |
//! | A.1 | a constructor with a choice as an argument | pull-tab the leftmost |
//! | A.2 | any other constructor | nothing |
//! | H.1 | an operation with a choice at the inductive position | pull-tab it |
//! | H.2 | an operation with an operation there | H on that |
//! | H.3 | an operation that matches a rule | rewrite; at an `exempt` node, to failure |
//! | H.4 | a constructor | nothing |
//!
//! A.1 is applied as soon as an argument is a choice. So N.1 always works at the root, where the fingerprint is known:
//! an inconsistent path is never evaluated, and a value is delivered before the search goes on to its right. The
//! scheme is biased to the left, and `loop ? 1` has no value.

use tadka_common::Term;
use tadka_common::run::{Engine, Stop, Suspension};
use tadka_common::search_tree::SearchTree;

use crate::graph::{NodeId, Tag};
use crate::pull_tab::{Found, Frame, Halt, Scheme};
use crate::rewriter::Rewriter;

pub struct Basic {
    scheme: Scheme,
    /// The calls of N.2 that are under way.
    constructors: Vec<Frame>,
    /// The calls of H that are under way.
    needed: Vec<NodeId>,
}

/// How N ends for the expression of a path.
enum Normalised {
    Value,
    Failure,
    Choice(NodeId),
    Halt(Halt),
}

impl Basic {
    pub fn new(rewriter: Rewriter, first_wins: bool) -> Self {
        let mut scheme = Scheme::new("basic", rewriter, first_wins);
        scheme.others.waiting.push_front(scheme.path);
        Basic { scheme, constructors: Vec::new(), needed: Vec::new() }
    }

    /// N and A, as far as the first choice.
    fn normalise(&mut self) -> Result<Normalised, Stop> {
        self.constructors.clear();
        self.scheme.path.root = self.scheme.enter(self.scheme.path.root);
        let mut next = Some(self.scheme.path.root);
        while let Some(node) = next {
            self.scheme.pause(&self.constructors, &[node])?;
            let node = self.scheme.enter(node);
            match self.scheme.tag(node) {
                Tag::Choice => {
                    return Ok(Normalised::Choice(self.scheme.pull_to_root("A.1", node, &self.constructors)));
                }
                Tag::Failure => return Ok(Normalised::Failure),
                Tag::Raised => return Err(self.scheme.rewriter.uncaught(node, self.scheme.path.fingerprint)),
                Tag::Operation(_) => {
                    self.scheme.trace("N.3", node);
                    if let Some(halt) = self.head_normalise(node)? {
                        return Ok(Normalised::Halt(halt));
                    }
                    next = Some(node);
                    continue;
                }
                Tag::Constructor(_) if !self.scheme.rewriter.heap.is_ground(node) => {
                    self.scheme.trace("N.2", node);
                    self.constructors.push(Frame { node, started: 0 });
                }
                _ => {}
            }
            next = self.next_argument();
        }
        Ok(Normalised::Value)
    }

    /// Goes on with N.2. A constructor that has no argument left is a case of A.2.
    fn next_argument(&mut self) -> Option<NodeId> {
        let heap = &mut self.scheme.rewriter.heap;
        loop {
            let frame = self.constructors.last_mut()?;
            if let Some(argument) = heap[frame.node].arguments.get(frame.started) {
                frame.started += 1;
                return Some(*argument);
            }
            heap.note_if_ground(frame.node);
            self.constructors.pop();
        }
    }

    /// H, repeated until the node is no operation any more.
    fn head_normalise(&mut self, node: NodeId) -> Result<Option<Halt>, Stop> {
        let Basic { scheme, constructors, needed } = self;
        needed.clear();
        needed.push(node);
        while let Some(&call) = needed.last() {
            scheme.pause(constructors, needed)?;
            let &Tag::Operation(operation) = scheme.tag(call) else {
                needed.pop(); // H.4
                continue;
            };
            match scheme.inspect(call, operation)? {
                Found::Choice(choice) => scheme.pull_tab("H.1", choice),
                Found::Operation(argument) => {
                    scheme.trace("H.2", call);
                    scheme.descend(needed, argument);
                }
                Found::Rule(rule) => scheme.rewrite("H.3", rule),
                Found::Exempt => scheme.fail("H.3", NodeId::FAILURE),
                Found::Failure(ending) => scheme.fail("H.3", ending),
                Found::Stepped => {}
                Found::Halt(halt) => return Ok(Some(halt)),
            }
        }
        Ok(None)
    }
}

impl Engine for Basic {
    fn next_value(&mut self) -> Result<Option<Term>, Stop> {
        while let Some(path) = self.scheme.others.next() {
            self.scheme.path = path;
            match self.normalise()? {
                Normalised::Choice(choice) => {
                    let sides = self.scheme.consistent_sides("N.1", choice);
                    sides.into_iter().rev().for_each(|side| self.scheme.others.waiting.push_front(side));
                }
                Normalised::Value => match self.scheme.value("value")? {
                    Some(value) => return Ok(Some(value)),
                    None => self.scheme.others.waiting.push_front(self.scheme.path),
                },
                Normalised::Failure => self.scheme.drop_path("failure"),
                Normalised::Halt(halt) => self.scheme.halt(halt)?,
            }
        }
        Ok(None)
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
