//! When a turn ends, and what becomes of the task.
//!
//! A task that is pre-empted in the middle of a thunk *claims* it. Another task that needs the same work lends the
//! claimant its turn, so that work which depends on no choice is done once however long it takes.

use tadka_common::run::Strategy;

use super::Purpose;
use super::schedule::Claimant;
use super::task::{Continuation, Task};
use super::tree::{NO_NODE, NodeId, Role};
use crate::abi::{Resume, Transfer};
use crate::layout::{Level, Value};
use crate::machine::{Exit, Machine};

/// A turn lasts this many ticks for each unit of effort that its switch took, so that switching stays a small share.
pub(super) const TICKS_PER_EFFORT: u64 = 8;
/// What each alternative that a turn leaves open is charged, in ticks. It slows a dive's use of memory.
const TICKS_PER_ALTERNATIVE: u64 = 256;
/// A turn that ends with this many alternatives open, and more than it began with, may be part of an endless dive.
const SLOW_DIVE: usize = 48;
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

/// A claim holds a node, its turn, and in the remaining bits the level that the work depends on.
const CLAIM_NODE_BITS: u32 = 26;
const CLAIM_LEVEL_SHIFT: u32 = CLAIM_NODE_BITS + u16::BITS;

impl Machine {
    pub(super) fn begin_first_turn(&mut self) {
        self.begin_turn(self.tuning.first_slice);
    }

    pub(super) fn begin_turn(&mut self, ticks: u64) {
        let (now, schedule) = (self.now(), &self.search.schedule);
        let open = self.choices.len() - self.private_start;
        let (ticks, dive) = match (schedule.strategy, schedule.claimant) {
            _ if self.search.purpose == Purpose::Tree => (u64::MAX, 0),
            _ if self.is_dealing() => (self.tuning.slice, 0),
            (Strategy::DepthFirst, _) => (u64::MAX, usize::MAX),
            (Strategy::BreadthFirst, _) => (self.tuning.slice, 0),
            (Strategy::Fair, Claimant::Pool) => (ticks, 0),
            (Strategy::Fair, _) => (ticks, self.tuning.dive.max(open / 4)),
        };
        self.dive_limit = self.choices.len().saturating_add(dive);
        self.search.schedule.began = (now, self.effort, open);
        self.search.schedule.deadline = now.saturating_add(ticks);
    }

    /// Ends the turn if it is over. The top frame is resumed with a value that it must ignore.
    pub(crate) fn poll_turn(&mut self) -> Transfer {
        let now = self.now();
        if now >= self.search.nested.pause_at() {
            if !self.outside.is_null() {
                return self.abandon_outside();
            }
            // A task whose every step outlasts the enclosing turn would otherwise never give way.
            if self.has_alternatives() && now >= self.search.schedule.deadline {
                let next = self.end_turn(Value::NONE);
                self.push(Resume::Give, [next.value]);
            }
            return self.pause_for_others();
        }
        if !self.has_alternatives() {
            self.search.schedule.claimant = Claimant::Favourite;
            self.begin_first_turn();
        } else if now >= self.search.schedule.deadline {
            if !self.outside.is_null() {
                return self.abandon_outside();
            }
            // A dive can be slow, as when each step down returns through all the steps before it.
            let open = self.choices.len() - self.private_start;
            if open >= SLOW_DIVE
                && open > self.search.schedule.began.2
                && self.search.schedule.strategy == Strategy::Fair
            {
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

    /// The turn has opened more alternatives than it may. `value` is for the top frame.
    #[cold]
    pub(super) fn end_dive(&mut self, value: Value) -> Transfer {
        if self.search.purpose == Purpose::Tree {
            return self.fork_search(value);
        }
        match (self.search.schedule.strategy, self.search.schedule.claimant) {
            (Strategy::BreadthFirst, _) => self.set_task_aside(value, |open| open, Claimant::Queue, Claimant::Queue),
            (_, Claimant::Pool) => self.set_task_aside(value, |open| open, Claimant::Pool, Claimant::Pool),
            _ => self.set_task_aside(value, |open| open.div_ceil(8), Claimant::Queue, Claimant::Pool),
        };
        self.next_turn()
    }

    /// Stores the running task for `own` claimant, and makes tasks for `others` of its oldest alternatives.
    fn set_task_aside(&mut self, value: Value, shed: fn(usize) -> usize, own: Claimant, others: Claimant) -> NodeId {
        let leaf = self.search.running();
        let open = self.choices.len() - self.private_start;
        let mut task = self.suspend_task(value);
        let untried = self.split_task(&mut task, shed(open).min(open));
        self.claim_thunks(leaf, &task);
        let (packed, now) = (self.pack_task(&task), self.now());
        let search = &mut *self.search;
        search.tree.set_task(leaf, packed);
        let node = &mut search.tree[leaf];
        node.slice = (self.effort - search.schedule.began.1) * TICKS_PER_EFFORT;
        node.debt += (now - search.schedule.began.0) / (2 * self.tuning.slice.max(1 << 10));
        search.schedule.enlist(&mut search.tree, leaf, own);
        untried.iter().for_each(|&id| search.schedule.enlist(&mut search.tree, id, others));
        if let Some(dealer) = self.dealer.as_mut().filter(|_| self.outer_searches.is_empty()) {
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
    pub(crate) fn cancel_tasks(&mut self, leaves: &[NodeId]) {
        let frames = self.frozen_frame(Resume::Backtrack);
        let task = self.pack_task(&Task::starting(Continuation { frames, context: Value::NONE }, Value::NONE));
        leaves.iter().for_each(|&id| self.search.tree.set_task(id, task));
    }

    /// Switches to the branch that depth-first search would reach last, which tends to be the largest, and gives a
    /// record of it for `adopt_branch`. There must be alternatives, and the top frame must ignore its value.
    pub(crate) fn enter_shallowest_branch(&mut self) -> Value {
        let mut value = Value::NONE;
        loop {
            self.set_task_aside(value, |_| 1, Claimant::Queue, Claimant::Queue);
            value = self.run_task(self.search.tree.rightmost()).value;
            if self.choices.len() == self.private_start {
                let (frames, depth) = (self.freeze_continuation(), self.registers.depth - self.search.base);
                return self.record(&[frames, self.context, value, Value::level(depth)]);
            }
        }
    }

    /// Starts a search of one branch. Its root stands for all the levels that the branch's frames know.
    pub(crate) fn adopt_branch(&mut self, branch: Value, identity: usize) -> Transfer {
        self.open_search(Purpose::Values);
        self.search.identity = identity;
        self.plant_root(branch.field(3).as_level());
        self.restart_segment(branch.field(0));
        (self.context, self.registers.dep) = (branch.field(1), self.registers.depth);
        self.give(branch.field(2))
    }

    fn run_task(&mut self, id: NodeId) -> Transfer {
        self.counts.switches += 1;
        let transfer = self.activate(id);
        let (schedule, slice) = (&self.search.schedule, self.tuning.slice);
        let ticks = match schedule.claimant {
            Claimant::Queue if !self.is_dealing() => {
                // Every task of a spread search is copied at each round, so it should have fewer.
                let shortest = slice.div_ceil(SHORTEST_TURN / if self.search.nested.is_part { 4 } else { 1 });
                (schedule.spent[Claimant::Queue as usize] / SHORT_TURNS).clamp(shortest, slice)
            }
            _ => slice,
        };
        self.begin_turn(ticks.max(self.search.tree[id].slice));
        transfer
    }

    /// The running task has no alternative left.
    #[cold]
    pub(super) fn end_task(&mut self) -> Transfer {
        if self.search.tree[self.search.running()].parent == NO_NODE {
            return if self.is_nested() { self.finish_search() } else { self.leave(Exit::Exhausted) };
        }
        self.charge_turn(0);
        let (leaf, level, mark) = self.pop_path();
        self.undo(mark, level);
        let search = &mut *self.search;
        let heir = search.tree.remove(leaf);
        search.schedule.check_favourite(&search.tree, heir);
        let last = search.path.len() - 1;
        search.path[last] = heir;
        self.redo_node(heir);
        if last == 0 && !self.is_nested() {
            self.raise_floor(self.registers.depth);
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

    /// Drops every other branch of the goal's search, and goes on with a frozen continuation.
    pub(crate) fn commit(&mut self, continuation: Value) {
        self.raise_floor(self.registers.depth);
        self.drop_choices(0);
        self.registers.stack = self.heap.stack_bottom();
        let context = std::mem::replace(&mut self.context, Value::NONE);
        self.plant_root(self.registers.depth);
        self.context = context;
        self.restart_segment(continuation);
    }

    /// Claims the thunks under evaluation whose work so far is of use to another task.
    fn claim_thunks(&mut self, leaf: NodeId, task: &Task) {
        let node = &self.search.tree[leaf];
        let shared = match self.search.tree.get(node.parent) {
            Some(parent) if leaf >> CLAIM_NODE_BITS == 0 => parent.depth.min((1 << (63 - CLAIM_LEVEL_SHIFT)) - 1),
            _ => return,
        };
        let claim = |turn: u16, dep: Level| {
            Value::count(leaf as usize | usize::from(turn) << CLAIM_NODE_BITS | (dep as usize) << CLAIM_LEVEL_SHIFT)
        };
        // A claim from an earlier turn that still holds vouches for those beneath it, so a deep stack is walked once.
        let (mut dep, mut thunks, mut turn) = (task.dep, Vec::new(), self.counts.switches as u16 | 1 << 15);
        for frame in self.frames(task.running.frames, 0) {
            if dep > shared {
                break;
            }
            if let Some(thunk) = self.unfinished_thunk(frame) {
                thunks.push((thunk, dep));
                if node.turn != 0 && thunk.field(0) == claim(node.turn, dep) {
                    turn = node.turn;
                    break;
                }
            }
            let position = self.image.frames.describe(frame.word(0)).saved_dep as usize;
            if position != 0 {
                dep = dep.max(self.relative(self.relocated(frame.word(position).as_level(), frame.chunk)));
            }
        }
        for (thunk, dep) in thunks {
            thunk.set_header(thunk.header().with_claim(true));
            thunk.set_field(0, claim(turn, dep));
        }
        self.search.tree[leaf].turn = turn;
    }

    /// The task that has claimed a thunk, if its work so far holds in the running branch too.
    pub(crate) fn claimant_of(&self, thunk: Value) -> Option<NodeId> {
        let (claim, tree) = (thunk.field(0).as_count(), &self.search.tree);
        let id = (claim & ((1 << CLAIM_NODE_BITS) - 1)) as NodeId;
        let node = tree.get(id)?;
        if node.role != Role::Started || node.installed || node.turn != (claim >> CLAIM_NODE_BITS) as u16 {
            return None;
        }
        let shared = tree.lineage(id).find(|&ancestor| tree[ancestor].installed)?;
        ((claim >> CLAIM_LEVEL_SHIFT) as Level <= tree[shared].depth).then_some(id)
    }

    pub(crate) fn enter_claimed(&mut self, thunk: Value) -> Transfer {
        let Some(claimant) = self.claimant_of(thunk).filter(|_| self.outside.is_null() && !self.is_dealing()) else {
            thunk.set_header(thunk.header().with_claim(false));
            return self.evaluate(thunk);
        };
        self.push(Resume::Evaluate, [thunk]);
        // Tasks that wait for each other must still use up their turn.
        if self.burn(self.tuning.quantum as usize / 4) {
            return self.refuel();
        }
        let deadline = self.search.schedule.deadline;
        self.set_task_aside(Value::NONE, |_| 1, Claimant::Queue, Claimant::Queue);
        let transfer = self.run_task(claimant);
        self.search.schedule.deadline = self.now() + self.tuning.slice;
        if std::mem::replace(&mut self.search.schedule.lent, true) {
            self.search.schedule.deadline = deadline;
        }
        transfer
    }
}
