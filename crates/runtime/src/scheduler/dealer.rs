//! Sharding. Every shard splits the top of the search in the same way, deals the branches out, and keeps its own.
//! Many shards do so in stages: they deal the branches to groups, and each group splits its own further. So a branch
//! that turns out to be large is still shared.
//!
//! No one order of splitting reaches the large subtrees of every shape, so three take turns: fewest choices first
//! suits a balanced tree, and fewest left or right turns first suits choices among many that are nested to one side.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tadka_common::run::Shard;

use super::Scheduler;
use super::tree::NodeId;

/// How many groups one stage deals to.
const GROUPS: usize = 8;
/// A stage ends when it has cost this much. The unit is a node of the tree that a switch has to enter.
const COST_PER_STAGE: usize = 1 << 17;
const COST_PER_TURN: usize = 8;
/// A branch that computes for a whole slice without choosing is work that every shard repeats.
const COST_PER_SLICE: usize = COST_PER_STAGE / 32;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    lefts: u32,
    rights: u32,
    /// Counts from 1. It is 0 for a node that is not a waiting leaf.
    serial: u32,
}

pub(super) struct Dealer {
    /// This shard's place among those that still do the same work.
    shard: Shard,
    budget: usize,
    /// What each order has cost, and which has the running turn.
    spent: [usize; 3],
    order: usize,
    /// By node.
    positions: Vec<Position>,
    running: Position,
    serials: u32,
    /// Among equals the newest comes first, as it is the nearest to switch to.
    orders: [BinaryHeap<(Reverse<u32>, u32, NodeId)>; 3],
    values: usize,
    /// Once the branches are dealt: those of the other groups, the leftmost last.
    discarded: Option<Vec<NodeId>>,
}

impl Dealer {
    /// A smaller `scale` splits less, for tests.
    pub fn new(shard: Shard, scale: usize) -> Dealer {
        Dealer {
            shard,
            budget: COST_PER_STAGE.min(shard.count.min(GROUPS).saturating_mul(scale * COST_PER_TURN)),
            spent: [0; 3],
            order: 0,
            positions: Vec::new(),
            running: Position::default(),
            serials: 0,
            orders: Default::default(),
            values: 0,
            discarded: None,
        }
    }

    /// The running leaf has been set aside, having made a choice if there are `untried` alternatives.
    pub fn note_turn(&mut self, leaf: NodeId, untried: &[NodeId]) {
        let Position { lefts, rights, .. } = self.running;
        self.add(leaf, lefts + 1, rights + u32::from(untried.is_empty()));
        untried.iter().for_each(|&id| self.add(id, lefts, rights + 1));
        self.spent[self.order] += if untried.is_empty() { COST_PER_SLICE } else { 0 };
    }

    /// A turn begins with a switch that enters this many nodes.
    pub fn charge(&mut self, nodes: usize) {
        self.spent[self.order] += nodes + COST_PER_TURN;
    }

    fn add(&mut self, id: NodeId, lefts: u32, rights: u32) {
        self.serials += 1;
        self.positions.resize(self.positions.len().max(id as usize + 1), Position::default());
        self.positions[id as usize] = Position { lefts, rights, serial: self.serials };
        for (order, key) in self.orders.iter_mut().zip([lefts + rights, lefts, rights]) {
            order.push((Reverse(key), self.serials, id));
        }
    }

    /// Whether a value that was found while splitting is this shard's to deliver.
    fn owns_next_value(&mut self) -> bool {
        self.values += 1;
        (self.values - 1) % self.shard.count == self.shard.index
    }

    fn next_to_split(&mut self) -> Option<NodeId> {
        // An order keeps the turn for a while, since its next branch tends to be near its last.
        self.order = (0..3).min_by_key(|&order| self.spent[order] / (self.budget / 256 + 1))?;
        loop {
            let (_, serial, id) = self.orders[self.order].pop()?;
            if self.positions[id as usize].serial == serial {
                self.running = std::mem::take(&mut self.positions[id as usize]);
                return Some(id);
            }
        }
    }

    /// Gives up the waiting leaves that are not this group's. Leaves of like position go to all groups, in changing
    /// order, and to each in proportion to its size.
    fn deal(&mut self) -> Vec<bool> {
        let Shard { index, count } = self.shard;
        let mut leaves: Vec<_> = self.positions.iter().copied().zip(0..).filter(|leaf| leaf.0.serial != 0).collect();
        leaves.sort_unstable();
        let mut is_foreign = vec![false; self.positions.len()];
        for (round, hand) in leaves.chunks(count.min(GROUPS)).enumerate() {
            let first = ((round as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
            for (offset, &(_, id)) in hand.iter().enumerate() {
                if (first + offset) % count % GROUPS != index % GROUPS {
                    (is_foreign[id], self.positions[id]) = (true, Position::default());
                }
            }
        }
        self.shard = Shard { index: index / GROUPS, count: (count - index % GROUPS).div_ceil(GROUPS) };
        is_foreign
    }
}

impl Scheduler {
    /// Whether the value that the goal's search has reached is this shard's to deliver.
    pub(crate) fn owns_next_value(&mut self) -> bool {
        self.dealer.as_mut().is_none_or(|dealer| dealer.owns_next_value())
    }

    /// Whether this shard has yet to get its own branches.
    pub(crate) fn awaits_deal(&self) -> bool {
        self.dealer.is_some()
    }

    pub(super) fn is_dealing(&self) -> bool {
        self.dealer.is_some() && !self.is_nested()
    }

    /// The task that sharding needs run next. After the last of those, the dealer is gone.
    pub(super) fn next_dealt_task(&mut self) -> Option<NodeId> {
        let mut dealer = self.dealer.take()?;
        self.keeps_nursery_size = false;
        if dealer.spent.iter().sum::<usize>() >= dealer.budget && dealer.discarded.is_none() {
            let is_foreign = dealer.deal();
            let mut discarded = self.search.tree.leaves();
            discarded.retain(|&id| is_foreign.get(id as usize) == Some(&true));
            discarded.reverse();
            self.cancel_tasks(&discarded);
            dealer.discarded = Some(discarded);
        }
        if dealer.shard.count > 1 && dealer.discarded.take_if(|discarded| discarded.is_empty()).is_some() {
            (dealer.spent, dealer.values) = ([0; 3], 0);
        }
        let next = match &mut dealer.discarded {
            Some(discarded) => discarded.pop()?,
            None => dealer.next_to_split()?,
        };
        (self.dealer, self.keeps_nursery_size) = (Some(dealer), true);
        Some(next)
    }
}
