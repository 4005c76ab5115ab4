//! Which branch runs when: tasks, turns, and the searches that are nested in one another.
//!
//! A *task* searches its subtree depth-first, with its untried alternatives on the stack. When its turn ends it hands
//! its oldest alternative to a new task. Tasks are the leaves of a tree whose nodes keep the results that depend on
//! them, and switching undoes and redoes those. This layer does not know what a search is for.

mod claims;
mod dealer;
mod root;
mod schedule;
mod searches;
mod snapshot;
mod task;
#[cfg(test)]
pub(crate) mod tests;
mod tree;
mod turns;

use dealer::Dealer;
use searches::Search;
pub(crate) use snapshot::Branch;
use tadka_common::run::{Shard, Strategy};

use crate::branches::Branches;
use crate::layer;
use crate::memory::layout::{PERMANENT, Value};
use crate::memory::{Memory, Roots, Sizing, Tracer};

/// Sizes that affect speed and the order of answers, never the answers themselves.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub nursery_bytes: usize,
    /// Ticks between two refuellings.
    pub quantum: i64,
    /// Ticks that a search runs depth-first before it starts taking turns.
    pub first_slice: u64,
    /// Ticks in each later turn.
    pub slice: u64,
    /// How many more alternatives a turn may leave open before it counts as a dive.
    pub dive: usize,
    pub check_heap: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Tuning {
            nursery_bytes: 1 << 20,
            quantum: 2048,
            first_slice: 1 << 24,
            slice: 1 << 19,
            dive: 1 << 15,
            check_heap: false,
        }
    }
}

impl Tuning {
    /// Collects and switches at every awkward point, and checks the heap.
    pub fn stress() -> Self {
        Tuning { nursery_bytes: 512, quantum: 7, first_slice: 5, slice: 11, dive: 3, check_heap: true }
    }

    pub(crate) fn sizing(self) -> Sizing {
        Sizing { nursery_bytes: self.nursery_bytes, quantum: self.quantum, check_heap: self.check_heap }
    }
}

#[repr(C)]
pub(crate) struct Scheduler {
    pub branches: Branches,
    search: Box<Search>,
    /// The searches that enclose `search`, outermost first. Boxed, as they are swapped often.
    #[allow(clippy::vec_box)]
    outer: Vec<Box<Search>>,
    #[allow(clippy::vec_box)]
    spare: Vec<Box<Search>>,
    outer_bytes: usize,
    /// How many of those there were when `growth_of_nesting` was last asked.
    last_nesting: usize,
    /// How many searches have been started since.
    new_searches: usize,
    /// Counts the occasions on which a search is started or resumed.
    occasions: u64,
    /// Tells its searches from those of the other machines of a run.
    number: u16,
    /// Counts the work that every switch of a task does again. Slices grow with it.
    effort: u64,
    switches: u64,
    /// Whether the root of the goal's search can be undone.
    has_checkpoint: bool,
    /// Present until a shard has its own branches.
    dealer: Option<Box<Dealer>>,
    tuning: Tuning,
}

layer!(Scheduler stands on branches: Branches);

impl Scheduler {
    /// The goal's search has one branch, with an empty continuation.
    pub fn new(branches: Branches, strategy: Strategy, shard: Option<Shard>, tuning: Tuning, number: u16) -> Scheduler {
        let dealer = shard.filter(|shard| shard.count > 1).map(|shard| Box::new(Dealer::new(shard, tuning.dive)));
        let mut scheduler = Scheduler {
            branches,
            search: Box::new(Search::new(strategy)),
            outer: Vec::new(),
            spare: Vec::new(),
            outer_bytes: 0,
            last_nesting: 0,
            new_searches: 0,
            occasions: 0,
            number,
            effort: 0,
            switches: 0,
            has_checkpoint: false,
            dealer,
            tuning,
        };
        // Collections affect the clock, which shards on machines of any size must agree on while they split.
        scheduler.keeps_nursery_size = scheduler.dealer.is_some();
        scheduler.replant(PERMANENT, Value::NONE);
        scheduler
    }

    #[inline(always)]
    pub fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    pub fn switches(&self) -> u64 {
        self.switches
    }

    /// Whether the running search has a branch besides the running one.
    #[inline(always)]
    pub fn has_alternatives(&self) -> bool {
        self.registers.choices.len() > self.search.first + 1
    }

    /// Whether a thunk's result was made since the running task last had a choice in common with any other.
    pub fn is_private(&self, thunk: Value) -> bool {
        thunk.state() > self.node_level(self.search.running())
    }
}

impl Roots for Scheduler {
    fn memory(&mut self) -> &mut Memory {
        self.branches.memory()
    }

    fn bytes(&self) -> usize {
        self.outer_bytes + self.search.bytes()
    }

    fn visit_strong(&mut self, tracer: &mut Tracer) {
        self.outer.iter_mut().chain([&mut self.search]).for_each(|search| search.tree.visit_roots(tracer));
    }
}
