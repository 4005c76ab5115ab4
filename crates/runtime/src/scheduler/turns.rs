//! When a turn ends, and what becomes of the task.

use tadka_common::run::Strategy;

use super::Scheduler;
use super::schedule::Claimant;
use super::task::{Continuation, Task};
use super::tree::{NodeId, Role};
use crate::memory::layout::Value;
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;

/// A turn lasts this many ticks for each unit of effort that its switch took, so that switching stays a small share.
pub(super) const TICKS_PER_EFFORT: u64 = 8;
/// What each alternative that a turn leaves open is charged, in ticks. It slows a dive's use of memory.
const TICKS_PER_ALTERNATIVE: u64 = 256;
/// A turn that ends with this many alternatives open, and more than it began with, may be part of an endless dive.
const SLOW_DIVE: usize = 48;
/// How many times over a trusted pile of alternatives may grow in one turn.
const TRUSTED_GROWTH: usize = 31;
/// The pool has an equal share of the time for this many slices. After that the search is more likely just deep, and
/// the pool's time counts several times over.
const POOL_SLICES: u64 = 128;
const POOL_PENALTY: u64 = 6;
/// The queue's first turns are a small part of a slice, so that it soon gets to many endless branches. They grow with
/// its time, so that a long search has few tasks.
const SHORTEST_TURN: u64 = 64;
const SHORT_TURNS: u64 = 384;
/// What a switch is charged besides its effort.
const TICKS_PER_SWITCH: u64 = 128;

/// How many frames of a task are looked through for a thunk that needs itself, whenever it gets a turn.
const FRAMES_CHECKED_FOR_CYCLES: usize = 16;

impl Scheduler {
    pub(super) fn begin_first_turn(&mut self) {
        self.begin_turn(self.tuning.first_slice);
    }

    pub(super) fn begin_turn(&mut self, ticks: u64) {
        let (now, schedule) = (self.now(), &self.search.schedule);
        let open = self.open_alternatives();
        let (ticks, dive) = match (schedule.strategy, schedule.claimant) {
            _ if self.is_dealing() => (self.tuning.slice, 0),
            (Strategy::DepthFirst, _) => (u64::MAX, usize::MAX),
            (Strategy::BreadthFirst, _) => (self.tuning.slice.max(self.search.tree[self.search.running()].slice), 0),
            (Strategy::Fair, Claimant::Pool) => (ticks, 0),
            (Strategy::Fair, _) if self.is_pile_trusted(open) => (ticks, self.tuning.dive.max(open * TRUSTED_GROWTH)),
            (Strategy::Fair, _) => (ticks, self.tuning.dive.max(open / 4)),
        };
        self.registers.dive_limit = self.registers.choices.len().saturating_add(dive);
        self.search.schedule.began = (now, self.effort, open);
        self.search.schedule.deadline = now.saturating_add(ticks);
    }

    /// Whether a turn that began with so many alternatives is that of a task which has outlived all that it gave away.
    /// Then they are likely just left over, as when a loop looks something up in each round.
    fn is_pile_trusted(&self, opened: usize) -> bool {
        opened >= self.tuning.dive / 2 && self.search.tree.is_single()
    }

    pub(crate) fn is_turn_over(&self) -> bool {
        self.has_alternatives() && self.now() >= self.search.schedule.deadline
    }

    /// The top frame is resumed with a value that it must ignore.
    pub(crate) fn end_turn_if_over(&mut self) -> Transfer {
        if !self.has_alternatives() {
            self.search.schedule.claimant = Claimant::Favourite;
            self.begin_first_turn();
        } else if self.is_turn_over() {
            let (open, (began, _, opened)) = (self.open_alternatives(), self.search.schedule.began);
            // Setting a task aside costs in proportion to its alternatives, so its turn lasts in proportion too.
            let worth = began
                .saturating_add((self.tuning.first_slice / self.tuning.dive.max(1) as u64).saturating_mul(open as u64));
            if self.is_pile_trusted(opened) && worth > self.now() {
                self.search.schedule.deadline = worth;
                return self.give(Value::NONE);
            }
            // A dive can be slow, as when each step down returns through all the steps before it.
            if open >= SLOW_DIVE && open > opened && self.search.schedule.strategy == Strategy::Fair {
                return self.end_dive(Value::NONE);
            }
            return self.end_turn(Value::NONE);
        }
        self.give(Value::NONE)
    }

    /// There must be alternatives. `value` is for the top frame.
    pub(crate) fn end_turn(&mut self, value: Value) -> Transfer {
        self.set_task_aside(value, |_| 1, Claimant::Queue, Claimant::Queue);
        self.next_turn()
    }

    /// Follows every choice. `value` is for the top frame.
    #[inline(always)]
    pub(crate) fn after_choice(&mut self, value: Value) -> Transfer {
        if self.registers.choices.len() > self.registers.dive_limit { self.end_dive(value) } else { self.give(value) }
    }

    /// The turn has opened more alternatives than it may. `value` is for the top frame.
    #[cold]
    fn end_dive(&mut self, value: Value) -> Transfer {
        match (self.search.schedule.strategy, self.search.schedule.claimant) {
            (Strategy::BreadthFirst, _) => self.set_task_aside(value, |open| open, Claimant::Queue, Claimant::Queue),
            (_, Claimant::Pool) => self.set_task_aside(value, |open| open, Claimant::Pool, Claimant::Pool),
            _ if self.is_pile_trusted(self.search.schedule.began.2) => {
                self.set_task_aside(value, |open| open.div_ceil(8), Claimant::Queue, Claimant::Queue)
            }
            _ => self.set_task_aside(value, |open| open.div_ceil(8), Claimant::Queue, Claimant::Pool),
        };
        self.next_turn()
    }

    /// Stores the running task for `own` claimant, and makes tasks for `others` of its oldest alternatives.
    pub(super) fn set_task_aside(
        &mut self,
        value: Value,
        shed: fn(usize) -> usize,
        own: Claimant,
        others: Claimant,
    ) -> NodeId {
        let leaf = self.search.running();
        let open = self.open_alternatives();
        let mut task = self.suspend_task(value);
        let untried = self.split_task(&mut task, shed(open).min(open));
        self.claim_thunks(leaf, &task);
        let (packed, now) = (self.pack_task(&task), self.now());
        let search = &mut *self.search;
        search.tree.set_task(leaf, packed);
        let node = &mut search.tree[leaf];
        node.slice = (self.effort - search.schedule.began.1) * TICKS_PER_EFFORT;
        node.debt += (now - search.schedule.began.0) / (2 * self.tuning.slice.max(1 << 10));
        // Where it has given much away, it lets that go first. Otherwise the left side of a choice comes first.
        let (before, after) =
            untried.split_at(if own == others && untried.len() > SLOW_DIVE { untried.len() } else { 0 });
        before.iter().for_each(|&id| search.schedule.enlist(&mut search.tree, id, others));
        search.schedule.enlist(&mut search.tree, leaf, own);
        after.iter().for_each(|&id| search.schedule.enlist(&mut search.tree, id, others));
        if let Some(dealer) = self.dealer.as_mut().filter(|_| self.outer.is_empty()) {
            dealer.note_turn(leaf, &untried);
        }
        self.charge_turn(open);
        leaf
    }

    fn charge_turn(&mut self, open: usize) {
        let (now, schedule) = (self.now(), &mut self.search.schedule);
        let (began, effort, opened) = std::mem::replace(&mut schedule.began, (now, self.effort, 0));
        let growth = open.saturating_sub(opened) as u64;
        let used = now - began + TICKS_PER_EFFORT * (self.effort - effort) + TICKS_PER_SWITCH;
        let with_growth = used + growth * TICKS_PER_ALTERNATIVE;
        schedule.spent[schedule.claimant as usize] += match schedule.claimant {
            // The favourite's time is the best spent, as it leaves the fewest tasks behind.
            Claimant::Favourite => with_growth - used / 2,
            Claimant::Queue => with_growth,
            Claimant::Pool => {
                schedule.pool_ticks += used;
                used * if schedule.pool_ticks > POOL_SLICES * self.tuning.slice { POOL_PENALTY } else { 1 }
            }
        };
    }

    fn next_turn(&mut self) -> Transfer {
        let dealt = if self.is_dealing() { self.next_dealt_task() } else { None };
        let next = dealt.unwrap_or_else(|| self.search.schedule.next(&mut self.search.tree));
        self.run_task(next)
    }

    /// Makes waiting tasks end as soon as they run.
    pub(super) fn cancel_tasks(&mut self, leaves: &[NodeId]) {
        let frames = self.frozen_frame(Resume::Backtrack);
        let task = self.pack_task(&Task::starting(Continuation { frames, context: Value::NONE }, Value::NONE));
        leaves.iter().for_each(|&id| self.search.tree.set_task(id, task));
    }

    /// Switches to the branch that depth-first search would reach last, which tends to be the largest. There must be
    /// alternatives, and the top frame must ignore its value. Gives the value for the new top frame.
    pub(crate) fn enter_shallowest_branch(&mut self) -> Value {
        let mut value = Value::NONE;
        loop {
            self.set_task_aside(value, |_| 1, Claimant::Queue, Claimant::Queue);
            value = self.run_task(self.search.tree.rightmost()).value;
            if self.open_alternatives() == 0 {
                return value;
            }
        }
    }

    pub(super) fn run_task(&mut self, id: NodeId) -> Transfer {
        self.switches += 1;
        let transfer = self.activate(id);
        if self.needs_itself(FRAMES_CHECKED_FOR_CYCLES) {
            self.push(Resume::Fail, []);
        }
        let (schedule, slice) = (&self.search.schedule, self.tuning.slice);
        let ticks = match schedule.claimant {
            Claimant::Queue if !self.is_dealing() => {
                let shortest = slice.div_ceil(SHORTEST_TURN / if self.search.prefers_few_tasks { 4 } else { 1 });
                (schedule.spent[Claimant::Queue as usize] / SHORT_TURNS).clamp(shortest, slice)
            }
            _ => slice,
        };
        self.begin_turn(ticks.max(self.search.tree[id].slice));
        transfer
    }

    /// Ends the running branch, and goes on with another of its search if there is one.
    #[inline(always)]
    pub(crate) fn next_branch(&mut self) -> Option<Transfer> {
        self.take_alternative().or_else(|| self.has_alternatives().then(|| self.end_task()))
    }

    /// The running task has no alternative left, and is not the last.
    #[cold]
    fn end_task(&mut self) -> Transfer {
        self.charge_turn(0);
        let (leaf, level, mark) = self.pop_path();
        self.undo(mark, level);
        let search = &mut *self.search;
        let heir = search.tree.remove(leaf);
        search.schedule.check_favourite(&search.tree, heir);
        let last = search.path.len() - 1;
        search.path[last] = heir;
        self.redo_node(heir);
        if last == 0 && !self.is_nested() && !self.has_checkpoint {
            let depth = self.registers.depth;
            self.raise_floor(depth);
        }
        self.next_turn()
    }

    /// Holds the running branch back until it is the only one. `value` is for the top frame.
    pub(crate) fn park(&mut self, value: Value) -> Transfer {
        let leaf = self.set_task_aside(value, |open| open, Claimant::Queue, Claimant::Queue);
        let search = &mut *self.search;
        search.tree[leaf].role = Role::Parked;
        search.schedule.has_parked = true;
        search.schedule.check_favourite(&search.tree, leaf);
        self.next_turn()
    }

    pub(crate) fn has_parked_branch(&self) -> bool {
        self.search.schedule.has_parked
    }
}
