//! Paths: what happens to a choice, a value or a failure at the root.

use tadka_common::Term;
use tadka_common::run::Stop;
use tadka_common::search_tree::{Branch, Outcome};

use super::{Halt, Scheme};
use crate::agenda::Arrival;
use crate::graph::{NodeId, Owner, Table, Tag};

/// Recording stops here even if the tree is not full, since many choices may be made that no path forks on.
const MOST_LABELLED_CHOICES: usize = 100_000;

/// An expression with its fingerprint.
#[derive(Clone, Copy)]
pub struct Path {
    pub root: NodeId,
    /// Maps a choice's identifier to the side taken, a variable to its binding, and a private call to its copy.
    pub fingerprint: Table,
    /// New at every fork, so the nodes that have it were made for this path and no other.
    pub(super) owner: Owner,
    branch: Branch,
    pub(super) number: u64,
}

impl Path {
    pub(super) fn first(root: NodeId) -> Path {
        Path { root, fingerprint: Table::EMPTY, owner: Owner::FIRST, branch: Branch::ROOT, number: 1 }
    }
}

impl Scheme {
    /// The sides of the choice at the root, from left to right, without those that contradict the fingerprint.
    pub fn consistent_sides(&mut self, rule_name: &str, choice: NodeId) -> Vec<Path> {
        let heap = &self.rewriter.heap;
        let (identifier, alternatives) = (heap[choice].arguments[0], heap[choice].arguments[1..].to_vec());
        let shown = self.shown_if_tracing(choice);
        let sides = match self.path.fingerprint.get(heap, identifier).map(|side| &heap[side].tag) {
            Some(&Tag::Int(side)) => vec![Path { root: alternatives[side as usize], ..self.path }],
            _ => self.fork(identifier, &alternatives),
        };
        if let Some(shown) = shown {
            let verdict = match sides.as_slice() {
                [side] => format!("only {}", self.rewriter.show(side.root, side.fingerprint)),
                _ => sides.iter().map(|side| format!("#{}", side.number)).collect::<Vec<_>>().join(", "),
            };
            self.rewriter.trace.line(self.path.number, rule_name, format_args!("{shown}  →  {verdict}"));
        }
        sides
    }

    fn fork(&mut self, identifier: NodeId, alternatives: &[NodeId]) -> Vec<Path> {
        let variable = self.rewriter.heap[identifier].arguments.first().copied();
        let counts = &mut self.rewriter.counts;
        *if variable.is_some() { &mut counts.narrowing_steps } else { &mut counts.choices } += 1;
        self.rewriter.heap.owner = Owner::NOBODY;
        let branches = self.record_fork(identifier, variable, alternatives.len());
        let mut sides = Vec::new();
        for (side, (&root, branch)) in alternatives.iter().zip(branches).enumerate() {
            self.paths_made += 1;
            self.newest_owner = self.newest_owner.successor();
            let mut path = Path { root, owner: self.newest_owner, branch, number: self.paths_made, ..self.path };
            let heap = &mut self.rewriter.heap;
            let taken = heap.add_leaf(Tag::Int(side as i64));
            path.fingerprint.insert(heap, identifier, taken);
            if let Some(variable) = variable {
                self.narrow(&mut path, variable, side);
            }
            sides.push(path);
        }
        sides
    }

    fn record_fork(&mut self, identifier: NodeId, variable: Option<NodeId>, sides: usize) -> Vec<Branch> {
        if !self.rewriter.tree.records(self.path.branch) {
            return vec![Branch::UNRECORDED; sides];
        }
        let show = |node| self.rewriter.show(node, Table::EMPTY);
        let (outcome, labels) = match (variable, self.tag(identifier)) {
            (Some(variable), _) => (
                Outcome::Narrowing(show(variable)),
                (0..sides).map(|side| show(self.generated(variable, side))).collect(),
            ),
            (None, &Tag::Identifier(number)) if let Some(labels) = self.side_labels.get(number as usize - 1) => {
                (Outcome::Choice(number.to_string()), labels.to_vec())
            }
            _ => (Outcome::Choice(String::new()), vec![String::new(); sides]),
        };
        self.rewriter.tree.split(self.path.branch, outcome, &labels)
    }

    /// By the time that a choice reaches the root, its sides are whole expressions. So they are noted beforehand.
    pub(super) fn label_sides(&mut self, call: NodeId) {
        if self.rewriter.tree.capacity() > 0 && self.side_labels.len() < MOST_LABELLED_CHOICES {
            let sides = &self.rewriter.heap[call].arguments;
            self.side_labels.push([0, 1].map(|side| self.rewriter.show_instance(sides[side], self.path.fingerprint)));
        }
    }

    /// The running path's value, unless a late binding has left part of it unevaluated.
    pub fn value(&mut self, rule_name: &str) -> Result<Option<Term>, Stop> {
        let value = self.rewriter.read(self.path.root, self.path.fingerprint)?;
        if let Some(value) = &value {
            if self.rewriter.trace.is_on() {
                let shown = self.rewriter.show_instance(self.path.root, self.path.fingerprint);
                self.rewriter.trace.line(self.path.number, rule_name, shown);
            }
            if self.rewriter.tree.records(self.path.branch) {
                self.rewriter.tree.finish(self.path.branch, Outcome::Value(value.clone()));
            }
        }
        Ok(value)
    }

    /// Notes that the running path has no value.
    pub fn drop_path(&mut self, rule_name: &str) {
        self.trace(rule_name, self.path.root);
        self.rewriter.counts.failures += 1;
        self.rewriter.tree.finish(self.path.branch, Outcome::Failure);
    }

    /// Deals with a running path that cannot go on. It is then gone, parked, or first among the waiting.
    pub fn halt(&mut self, halt: Halt) -> Result<(), Stop> {
        match halt {
            Halt::Stuck(stop) => return Err(stop),
            Halt::Dropped => self.drop_path("catch"),
            Halt::Barrier(sync) => match self.others.arrive() {
                Arrival::Early => self.others.park(self.path),
                Arrival::Winner => self.others.waiting.push_front(self.path),
                Arrival::Second => {
                    let error = self.rewriter.raised_by_choice();
                    self.rewriter.heap.overwrite(sync, error);
                    self.others.waiting.push_front(self.path);
                }
            },
        }
        Ok(())
    }
}
