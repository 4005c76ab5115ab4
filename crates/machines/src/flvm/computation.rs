//! A computation: a term, and the stacks of its subterms that wait for a head normal form.
//!
//! There is one stack, and one more for each `&` under way. The substitution is applied as it grows, and the goal's
//! variables are part of the term, so it needs no place of its own.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use tadka_common::Site;
use tadka_common::run::Suspension;
use tadka_common::search_tree::Branch;

use crate::graph::{Heap, Node, NodeId, Tag};
use crate::lois::System;

/// A term may be infinite, so the walk over it has to leave turns to the other computations.
const NODES_IN_A_TURN: usize = 16;

/// Each term is needed by the one below it.
pub type Stack = Vec<NodeId>;

#[derive(Clone)]
pub struct Residue {
    pub stack: Stack,
    variable: NodeId,
    operation: &'static str,
    site: Site,
}

#[derive(Clone)]
pub struct Computation {
    pub number: u64,
    pub term: NodeId,
    /// They take turns, and the first is running.
    pub active: VecDeque<Stack>,
    pub residuating: Vec<Residue>,
    /// The way down to the part of the term that is being normalised, with the number of arguments started at each.
    walk: Vec<(NodeId, usize)>,
    pub branch: Branch,
}

impl Computation {
    pub fn new(term: NodeId) -> Self {
        let (active, residuating) = Default::default();
        Computation { number: 1, term, active, residuating, walk: vec![(term, 0)], branch: Branch::ROOT }
    }

    /// With no active stack: walks on towards the leftmost operation, and starts a stack for it. False if there is
    /// nothing to do, because the term is a value or that operation residuates.
    pub fn normalise(&mut self, heap: &mut Heap) -> bool {
        for _ in 0..NODES_IN_A_TURN {
            let Some((node, started)) = self.walk.last_mut() else { return false };
            *node = heap.resolve(*node);
            let (node, Node { tag, arguments }) = (*node, &heap[*node]);
            if !tag.is_data() && !matches!(tag, Tag::Variable(_)) {
                let residuates = self.residuating.iter().any(|residue| heap.resolve(residue.stack[0]) == node);
                self.active.extend((!residuates).then(|| vec![node]));
                return !residuates;
            }
            if let (Tag::Constructor(_), false, Some(&next)) = (tag, heap.is_ground(node), arguments.get(*started)) {
                *started += 1;
                self.walk.push((next, 0));
            } else {
                heap.note_if_ground(node);
                self.walk.pop();
            }
        }
        true
    }

    pub fn normalise_again(&mut self) {
        self.walk.push((self.term, 0));
    }

    pub fn child(&self, number: u64, branch: Branch) -> Computation {
        Computation { number, branch, ..self.clone() }
    }

    pub fn stacks(&self) -> impl Iterator<Item = &Stack> {
        self.active.iter().chain(self.residuating.iter().map(|residue| &residue.stack))
    }

    pub fn roots(&self) -> impl Iterator<Item = NodeId> {
        let variables = self.residuating.iter().map(|residue| residue.variable);
        self.stacks()
            .flatten()
            .copied()
            .chain(self.walk.iter().map(|(node, _)| *node))
            .chain(variables)
            .chain([self.term])
    }

    /// The memory that it holds outside the heap, with the slack of its vectors.
    pub fn bytes(&self) -> usize {
        let stacks: usize = self.stacks().map(|stack| size_of::<Residue>() + size_of_val(stack.as_slice())).sum();
        2 * (size_of::<Computation>() + stacks + size_of_val(self.walk.as_slice()))
    }

    pub fn relocate(&mut self, image: impl Fn(NodeId) -> NodeId) {
        let stacks = self.active.iter_mut().chain(self.residuating.iter_mut().map(|residue| &mut residue.stack));
        stacks
            .flatten()
            .chain(self.walk.iter_mut().map(|(node, _)| node))
            .chain([&mut self.term])
            .for_each(|node| *node = image(*node));
    }

    /// Starts a stack for `term`. Stacks for one term are merged, or each conjunct of a long `a & (b & ..)` would
    /// leave one behind.
    pub fn start(&mut self, heap: &Heap, term: NodeId) {
        self.active.push_back(vec![term]);
        let mut goals = FxHashSet::default();
        let mut is_first = |stack: &Stack| stack.first().is_some_and(|goal| goals.insert(heap.resolve(*goal)));
        self.active.retain(&mut is_first);
        self.residuating.retain(|residue| is_first(&residue.stack));
    }

    /// Puts the running stack aside until `variable` is bound.
    pub fn residuate(&mut self, variable: NodeId, operation: &'static str, site: Site) {
        self.residuating.extend(self.active.pop_front().map(|stack| Residue { stack, variable, operation, site }));
    }

    pub fn wake(&mut self, variable: NodeId) {
        let woken = self.residuating.extract_if(.., |residue| residue.variable == variable);
        self.active.extend(woken.map(|residue| residue.stack));
    }

    /// What the first residuating stack waits in, and the nearest place in the user's code.
    pub fn suspension(&self, system: &System, heap: &Heap) -> Option<Suspension> {
        let residue = self.residuating.first()?;
        let callers = residue.stack.iter().rev().filter_map(|call| match heap[heap.resolve(*call)].tag {
            Tag::Operation(operation) => Some(system[operation].site),
            _ => None,
        });
        let located = [residue.site].into_iter().chain(callers).find(|site| site.is_located());
        Some(Suspension { operation: residue.operation.into(), site: located.or(Some(residue.site)) })
    }
}
