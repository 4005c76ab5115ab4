//! The stack of searches. A nested one stacks its levels on top of the enclosing branch's, and has tasks of its own.

use tadka_common::run::Strategy;

use super::Scheduler;
use super::schedule::Schedule;
use super::tree::{NodeId, Tree};
use crate::memory::layout::{LEVEL_STEP, Level, Value};
use crate::memory::registers::{OLDEST_READ_BIAS, StackMark};

/// What opening a search is charged.
const TICKS_PER_SEARCH: usize = 8;
/// About what a search takes besides its tree: itself, its queues, and what the layers above keep for it.
const SEARCH_BYTES: usize = 1 << 10;
/// Closed searches are kept for their buffers, up to this many.
const MOST_SPARE: usize = 64;

#[derive(Default)]
pub(super) struct Search {
    /// Greater than that of any search which began before it, and 0 for the goal's.
    pub identity: usize,
    /// Differs each time that it is resumed.
    pub epoch: u64,
    /// The level of the enclosing branch. Levels in the tree count from here.
    pub base: Level,
    /// The position of the root's entry among the choices.
    pub first: usize,
    pub tree: Tree,
    /// The nodes whose results are in the heap, from the root down to the running task.
    pub path: Vec<NodeId>,
    pub schedule: Schedule,
    /// When it should give the machine back to the enclosing branch.
    pub return_at: u64,
    pub prefers_few_tasks: bool,
    /// The registers of the enclosing branch.
    outer_dep: Level,
    outer_oldest_read: Level,
    outer_dive_limit: usize,
}

impl Search {
    pub fn new(strategy: Strategy) -> Search {
        Search { schedule: Schedule { strategy, ..Schedule::default() }, return_at: u64::MAX, ..Search::default() }
    }

    #[inline(always)]
    pub fn running(&self) -> NodeId {
        self.path[self.path.len() - 1]
    }

    pub fn bytes(&self) -> usize {
        SEARCH_BYTES + self.tree.bytes()
    }
}

impl Scheduler {
    #[inline(always)]
    pub fn is_nested(&self) -> bool {
        !self.outer.is_empty()
    }

    /// How many searches enclose the running one.
    pub fn nesting(&self) -> usize {
        self.outer.len()
    }

    /// By how many bytes the stack of searches has grown since the last time. Searches that are only resumed do not count:
    /// a task that paid for them at the start of each turn would never get anything done.
    pub fn growth_of_nesting(&mut self) -> usize {
        let grown = self.outer.len().saturating_sub(std::mem::replace(&mut self.last_nesting, self.outer.len()));
        grown.min(std::mem::take(&mut self.new_searches)) * SEARCH_BYTES
    }

    /// For each enclosing search, outermost first: whether it has more than one branch.
    pub fn enclosing_forks(&self) -> impl Iterator<Item = bool> {
        let inner = self.outer.iter().skip(1).chain([&self.search]);
        self.outer.iter().zip(inner).map(|(outer, inner)| inner.first > outer.first + 1)
    }

    /// The top frame of the goal's search, if nothing can return to an earlier point of that.
    pub fn only_continuation(&self) -> Option<StackMark> {
        let is_forked = self.enclosing_forks().next().unwrap_or(self.has_alternatives());
        let top = if self.is_nested() { self.registers.choices[1].stack } else { self.registers.stack };
        (!is_forked && !self.has_checkpoint).then_some(top)
    }

    /// Whether another task may run before the running branch has ended.
    pub fn has_rivals(&self) -> bool {
        self.search.schedule.strategy != Strategy::DepthFirst && self.registers.choices.len() > self.outer.len() + 1
    }

    /// An identity for a search that begins now.
    #[inline(always)]
    pub fn new_identity(&self) -> usize {
        ((self.occasions + 1) << u16::BITS) as usize | usize::from(self.number)
    }

    pub fn has_begun_here(&self, identity: usize) -> bool {
        identity as u16 == self.number
    }

    /// Machines that exchange objects must first raise their counts of occasions to each other's. Gives the greater.
    pub fn synchronise(&mut self, occasions: u64) -> u64 {
        self.occasions = self.occasions.max(occasions);
        self.occasions
    }

    /// From here on, no variable counts as newborn and no frame as freshly frozen.
    #[inline(always)]
    pub(super) fn renew_epoch(&mut self) {
        self.occasions += 1;
        self.search.epoch = (self.occasions | 1 << 31) << 32;
        self.return_to_search();
    }

    #[inline(always)]
    fn return_to_search(&mut self) {
        self.branches.set_occasion(self.search.epoch, self.search.base, self.search.identity);
    }

    /// Opens a search of one branch, with an empty continuation and context.
    #[inline]
    pub fn start_search(&mut self, identity: usize) {
        self.new_searches += 1;
        self.open_search(identity);
        self.plant_root(LEVEL_STEP);
        self.registers.context = Value::NONE;
        self.restart_segment(Value::NONE);
    }

    /// Makes a search without a tree the running one.
    #[inline]
    pub(super) fn open_search(&mut self, identity: usize) {
        self.burn(TICKS_PER_SEARCH);
        let turn_ends = if self.has_alternatives() { self.search.schedule.deadline } else { u64::MAX };
        let mut search = self.spare.pop().unwrap_or_else(|| Box::new(Search::new(self.search.schedule.strategy)));
        let registers = &mut self.branches.registers;
        (search.identity, search.base, search.first) = (identity, registers.depth, registers.choices.len());
        (search.return_at, search.prefers_few_tasks) = (self.search.return_at.min(turn_ends), false);
        (search.outer_dep, search.outer_dive_limit) = (registers.dep, registers.dive_limit);
        search.outer_oldest_read = std::mem::replace(&mut registers.oldest_read, Level::MAX);
        self.outer_bytes += self.search.bytes();
        self.outer.push(std::mem::replace(&mut self.search, search));
        self.renew_epoch();
    }

    /// Undoes what is left of the running search, and returns to the enclosing branch.
    #[inline]
    pub fn close_search(&mut self) {
        let enclosing = self.outer.pop().expect("only a nested search is closed");
        let mut closed = std::mem::replace(&mut self.search, enclosing);
        self.outer_bytes -= self.search.bytes();
        if let Some(&root) = self.registers.choices.get(closed.first) {
            self.undo(root.trail, closed.base);
            self.drop_choices(closed.first);
            (self.registers.stack, self.registers.context) = (root.stack, root.context);
        }
        let registers = &mut self.branches.registers;
        // What read an enclosing choice belongs to the enclosing branch alone. Anything else serves them all.
        let has_read_outside = registers.oldest_read.saturating_add(OLDEST_READ_BIAS) <= closed.base;
        registers.dep = if has_read_outside { closed.base } else { closed.outer_dep };
        (registers.depth, registers.oldest_read) = (closed.base, registers.oldest_read.min(closed.outer_oldest_read));
        registers.dive_limit = closed.outer_dive_limit;
        registers.private_start = self.search.first + self.search.path.len();
        self.return_to_search();
        if self.spare.len() < MOST_SPARE {
            closed.path.clear();
            self.spare.push(closed);
        }
    }

    /// Makes the running branch the only one of a new tree. `depth` counts from the search's base.
    #[inline]
    pub(super) fn plant_root(&mut self, depth: Level) {
        let root = self.search.tree.reset(depth);
        self.search.schedule.reset(root);
        self.search.path.clear();
        self.install(root);
        self.begin_first_turn();
    }

    #[inline(always)]
    pub fn is_wanted_outside(&self) -> bool {
        self.now() >= self.search.return_at
    }

    /// Has the running search give the machine back by this time, at the latest.
    #[inline(always)]
    pub fn return_by(&mut self, time: u64) {
        self.search.return_at = self.search.return_at.min(time);
    }

    /// Has every nested search give the machine back as soon as it can.
    pub fn return_from_all(&mut self) {
        self.outer.iter_mut().chain([&mut self.search]).skip(1).for_each(|search| search.return_at = 0);
    }

    /// For a search whose every task is copied now and then.
    pub fn prefer_few_tasks(&mut self) {
        self.search.prefers_few_tasks = true;
    }
}
