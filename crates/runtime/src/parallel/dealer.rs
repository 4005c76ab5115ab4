//! Sharding. Every shard splits the top of the search in the same way, deals the branches out, and keeps its own.
//!
//! No one order of splitting reaches the large subtrees of every shape, so three take turns: fewest choices first
//! suits a balanced tree, and fewest left or right turns first suits choices among many that are nested to one side.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tadka_common::run::Shard;

use crate::machine::Machine;
use crate::search::NodeId;

const SPLITS_PER_SHARD: usize = 192;
const MIN_SPLITS: usize = 3 << 14;
const MAX_SPLITS: usize = 3 << 18;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    lefts: u32,
    rights: u32,
    /// Counts from 1. It is 0 for a node that is not a waiting leaf.
    serial: u32,
}

pub(crate) struct Dealer {
    shard: Shard,
    splits_left: usize,
    /// By node.
    positions: Vec<Position>,
    running: Position,
    serials: u32,
    orders: [BinaryHeap<Reverse<(u32, u32, NodeId)>>; 3],
    turns: usize,
    values: usize,
    /// Once the branches are dealt: those of the other shards, the leftmost last.
    discarded: Option<Vec<NodeId>>,
}

impl Dealer {
    /// A smaller `scale` splits less, for tests.
    pub fn new(shard: Shard, scale: usize) -> Dealer {
        let splits = shard.count.saturating_mul(SPLITS_PER_SHARD).clamp(MIN_SPLITS, MAX_SPLITS);
        Dealer {
            shard,
            splits_left: splits.min(scale.saturating_mul(shard.count)),
            positions: Vec::new(),
            running: Position::default(),
            serials: 0,
            orders: Default::default(),
            turns: 0,
            values: 0,
            discarded: None,
        }
    }

    /// The running leaf has been set aside, having made a choice if there are `untried` alternatives.
    pub fn note_turn(&mut self, leaf: NodeId, untried: &[NodeId]) {
        let Position { lefts, rights, .. } = self.running;
        self.add(leaf, lefts + 1, rights + u32::from(untried.is_empty()));
        untried.iter().for_each(|&id| self.add(id, lefts, rights + 1));
        // A branch that computes for long without choosing is work that every shard repeats.
        self.splits_left = self.splits_left.saturating_sub(if untried.is_empty() { MIN_SPLITS / 64 } else { 1 });
    }

    fn add(&mut self, id: NodeId, lefts: u32, rights: u32) {
        self.serials += 1;
        self.positions.resize(self.positions.len().max(id as usize + 1), Position::default());
        self.positions[id as usize] = Position { lefts, rights, serial: self.serials };
        for (order, key) in self.orders.iter_mut().zip([lefts + rights, lefts, rights]) {
            order.push(Reverse((key, self.serials, id)));
        }
    }

    /// Whether a value that was found while splitting is this shard's to deliver.
    pub fn owns_next_value(&mut self) -> bool {
        self.values += 1;
        (self.values - 1) % self.shard.count == self.shard.index
    }

    fn next_to_split(&mut self) -> Option<NodeId> {
        self.turns += 1;
        loop {
            let Reverse((_, serial, id)) = self.orders[self.turns % 3].pop()?;
            if self.positions[id as usize].serial == serial {
                self.running = std::mem::take(&mut self.positions[id as usize]);
                return Some(id);
            }
        }
    }

    /// The waiting leaves that are not this shard's. Leaves of like position go to all shards, in changing order.
    fn deal(&self) -> Vec<bool> {
        let mut leaves: Vec<_> = self.positions.iter().zip(0..).filter(|(position, _)| position.serial != 0).collect();
        leaves.sort_unstable();
        let mut is_foreign = vec![false; self.positions.len()];
        for (round, hand) in leaves.chunks(self.shard.count).enumerate() {
            let first = ((round as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
            for (offset, &(_, id)) in hand.iter().enumerate() {
                is_foreign[id] = (first + offset) % self.shard.count != self.shard.index;
            }
        }
        is_foreign
    }
}

impl Machine {
    pub(crate) fn is_dealing(&self) -> bool {
        self.dealer.is_some() && !self.is_nested()
    }

    /// The task that sharding needs run next. After the last of those, the dealer is gone.
    pub(crate) fn next_dealt_task(&mut self) -> Option<NodeId> {
        let mut dealer = self.dealer.take()?;
        if dealer.splits_left == 0 && dealer.discarded.is_none() {
            let is_foreign = dealer.deal();
            let mut discarded = self.search.tree.leaves();
            discarded.retain(|&id| is_foreign.get(id as usize) == Some(&true));
            discarded.reverse();
            self.cancel_tasks(&discarded);
            dealer.discarded = Some(discarded);
        }
        let next = match &mut dealer.discarded {
            Some(discarded) => discarded.pop()?,
            None => dealer.next_to_split()?,
        };
        self.dealer = Some(dealer);
        Some(next)
    }
}
