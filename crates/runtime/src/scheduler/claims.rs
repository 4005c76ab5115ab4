//! A task that is pre-empted in the middle of a thunk *claims* it. Another task that needs the same work lends the
//! claimant its turn, so that work which depends on no choice is done once however long it takes.

use super::Scheduler;
use super::schedule::Claimant;
use super::task::Task;
use super::tree::{NodeId, Role};
use crate::memory::layout::{Level, Value};
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;

/// A claim holds a node, its turn, and in the remaining bits the level that the work depends on.
const CLAIM_NODE_BITS: u32 = 26;
const CLAIM_LEVEL_SHIFT: u32 = CLAIM_NODE_BITS + u16::BITS;

impl Scheduler {
    /// Claims the thunks under evaluation whose work so far is of use to another task.
    pub(super) fn claim_thunks(&mut self, leaf: NodeId, task: &Task) {
        let node = &self.search.tree[leaf];
        let shared = match self.search.tree.get(node.parent) {
            Some(parent) if leaf >> CLAIM_NODE_BITS == 0 => parent.depth.min((1 << (63 - CLAIM_LEVEL_SHIFT)) - 1),
            _ => return,
        };
        let claim = |turn: u16, dep: Level| {
            Value::count(leaf as usize | usize::from(turn) << CLAIM_NODE_BITS | (dep as usize) << CLAIM_LEVEL_SHIFT)
        };
        // A claim from an earlier turn that still holds vouches for those beneath it, so a deep stack is walked once.
        let (mut dep, mut thunks, mut turn) = (task.dep, Vec::new(), self.switches as u16 | 1 << 15);
        for frame in self.frozen_frames(task.running.frames) {
            if dep > shared {
                break;
            }
            if let Some(thunk) = self.unfinished_thunk(frame) {
                thunks.push((thunk, dep));
                if node.turn != 0 && thunk.result() == claim(node.turn, dep) {
                    turn = node.turn;
                    break;
                }
            }
            dep = dep.max(self.saved_dep(frame).map_or(0, |saved| self.relative(saved)));
        }
        for (thunk, dep) in thunks {
            thunk.set_header(thunk.header().with_claim(true));
            thunk.put_result(claim(turn, dep));
        }
        self.search.tree[leaf].turn = turn;
    }

    /// Whether a task of the running search is waiting for its turn in the middle of this thunk.
    pub(crate) fn is_claimed(&self, thunk: Value) -> bool {
        thunk.header().is_claimed_thunk() && self.claimant_of(thunk).is_some()
    }

    /// The task that has claimed a thunk, if its work so far holds in the running branch too.
    fn claimant_of(&self, thunk: Value) -> Option<NodeId> {
        let (claim, tree) = (thunk.result().as_count(), &self.search.tree);
        let id = (claim & ((1 << CLAIM_NODE_BITS) - 1)) as NodeId;
        let node = tree.get(id)?;
        if node.role != Role::Started || node.installed || node.turn != (claim >> CLAIM_NODE_BITS) as u16 {
            return None;
        }
        let shared = tree.lineage(id).find(|&ancestor| tree[ancestor].installed)?;
        ((claim >> CLAIM_LEVEL_SHIFT) as Level <= tree[shared].depth).then_some(id)
    }

    pub(crate) fn evaluate_despite_claim(&mut self, thunk: Value) -> Transfer {
        thunk.set_header(thunk.header().with_claim(false));
        self.evaluate(thunk)
    }

    pub(crate) fn evaluate_claimed(&mut self, thunk: Value) -> Transfer {
        let Some(claimant) = self.claimant_of(thunk).filter(|_| !self.is_dealing()) else {
            return self.evaluate_despite_claim(thunk);
        };
        self.push(Resume::Evaluate, [thunk]);
        // Tasks that wait for each other must still use up their turn.
        if self.branches.burn(self.tuning.quantum as usize / 4) {
            return self.give_refuelled(Value::NONE);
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
