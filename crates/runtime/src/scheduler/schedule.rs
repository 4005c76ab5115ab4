//! Which task runs next.
//!
//! Fair search shares its time among three claimants:
//!
//! - the *favourite*, the leftmost task, so that whatever depth-first search finds is found a constant factor later;
//! - the *queue*, in which every task gets its turn, so that the search is complete;
//! - the *pool* of alternatives that a dive left behind, shallowest first, so that left recursion is searched about
//!   as breadth-first search would.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use tadka_common::run::Strategy;

use super::tree::{NodeId, Role, Tree};
use crate::memory::word_enum;

word_enum! {
    pub(super) enum Claimant {
        Favourite,
        Queue,
        Pool,
    }
}

#[derive(Default)]
pub(super) struct Schedule {
    pub strategy: Strategy,
    pub favourite: NodeId,
    pub queue: VecDeque<NodeId>,
    pub pool: BinaryHeap<Reverse<(u64, NodeId)>>,
    /// The ticks that each claimant has had.
    pub spent: [u64; 3],
    /// Those that the pool has really used.
    pub pool_ticks: u64,
    pub has_parked: bool,
    /// Whose time the running turn takes.
    pub claimant: Claimant,
    /// The clock, the effort and the number of choices when it began.
    pub began: (u64, u64, usize),
    /// Whether it was lent to another task.
    pub lent: bool,
    /// When it ends.
    pub deadline: u64,
}

impl Schedule {
    pub fn reset(&mut self, only: NodeId) {
        self.queue.clear();
        self.pool.clear();
        self.pool_ticks = 0;
        (self.favourite, self.spent, self.has_parked, self.claimant) = (only, [0; 3], false, Claimant::Favourite);
    }

    /// Makes sure that a task will get a turn: from the pool if `claimant` is that, and else from the queue.
    pub fn enlist(&mut self, tree: &mut Tree, id: NodeId, claimant: Claimant) {
        if self.strategy == Strategy::DepthFirst || std::mem::replace(&mut tree[id].enlisted, true) {
            return;
        }
        if claimant == Claimant::Pool {
            self.pool.push(Reverse((tree[id].rank, id)));
        } else {
            self.queue.push_back(id);
        }
    }

    /// Passes the favour on if its holder is gone or parked. Nothing that can run lies to the left of `subtree`.
    pub fn check_favourite(&mut self, tree: &Tree, subtree: NodeId) {
        if !tree[self.favourite].is_runnable() {
            self.favourite = tree.leftmost(subtree);
            if tree[self.favourite].role == Role::Parked && !tree.is_single() {
                self.favourite = tree.leftmost(tree.sibling(self.favourite));
            }
        }
    }

    /// Some task must be able to run, unless the only one is parked.
    pub fn next(&mut self, tree: &mut Tree) -> NodeId {
        self.lent = false;
        if tree.is_single() {
            while self.take(tree, Claimant::Queue).or_else(|| self.take(tree, Claimant::Pool)).is_some() {}
            self.reset(tree.root);
            return tree.root;
        }
        let mut order = match self.strategy {
            Strategy::BreadthFirst => [Claimant::Queue; 3],
            Strategy::DepthFirst => [Claimant::Favourite; 3],
            Strategy::Fair => [Claimant::Queue, Claimant::Pool, Claimant::Favourite],
        };
        order.sort_by_key(|&claimant| self.spent[claimant as usize]);
        for claimant in order {
            if let Some(id) = self.take(tree, claimant) {
                // A claimant with nothing to run saves up no time.
                let least = self.spent[claimant as usize];
                self.spent = self.spent.map(|spent| spent.max(least));
                self.claimant = claimant;
                return id;
            }
        }
        self.favourite
    }

    fn take(&mut self, tree: &mut Tree, claimant: Claimant) -> Option<NodeId> {
        loop {
            let id = match claimant {
                Claimant::Favourite => return Some(self.favourite),
                Claimant::Queue => self.queue.pop_front()?,
                Claimant::Pool => self.pool.pop()?.0.1,
            };
            if claimant == Claimant::Queue && tree[id].debt > 0 && tree[id].is_runnable() {
                tree[id].debt -= 1;
                self.queue.push_back(id);
                continue;
            }
            tree[id].enlisted = false;
            if tree[id].is_runnable() {
                return Some(id);
            }
            tree.release(id);
        }
    }
}
