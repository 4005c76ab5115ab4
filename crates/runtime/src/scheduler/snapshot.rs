//! A search, or one branch of it, as an immutable record. Any number of outer branches can go on from one.

use std::cmp::Reverse;

use super::Scheduler;
use super::schedule::Claimant;
use super::tree::{Node, NodeId, Role};
use super::turns::TICKS_PER_EFFORT;
use crate::branches::unpack_log;
use crate::memory::layout::{Level, Value};
use crate::memory::registers::Transfer;
use crate::memory::{Word, record};

/// Stands for a turn without an end.
const FOREVER: u64 = u64::MAX >> 2;
/// What a resumed search gets in any case. Resuming the searches within it could otherwise use up every turn.
const LEAST_TICKS: u64 = 16;

record! {
    /// The start of a snapshot. The nodes follow it, then the queue, and then the pool.
    struct Head {
        running: NodeId,
        root: NodeId,
        favourite: NodeId,
        claimant: Claimant,
        spent_by_favourite: u64,
        spent_by_queue: u64,
        spent_by_pool: u64,
        pool_ticks: u64,
        turn_used: u64,
        turn_left: u64,
        dive_limit: usize,
        nodes: usize,
        queued: usize,
    }
}

record! {
    struct PackedNode {
        role: Role,
        parent: NodeId,
        left: NodeId,
        right: NodeId,
        depth: Level,
        enlisted: bool,
        turn: u16,
        rank: u64,
        log: Value,
        task: Value,
    }
}

record! {
    /// One branch without its alternatives.
    pub(crate) struct Branch {
        frames: Value,
        context: Value,
        /// What the frames are given.
        value: Value,
        /// Counted from the search's base.
        depth: Level,
        /// The results that depend on its choices.
        log: Value,
    }
}

impl Branch {
    pub fn given(self, value: Value) -> Branch {
        Branch { value, ..self }
    }
}

impl Scheduler {
    /// Takes the whole of the running search off the machine. Its top frame will be given a value to ignore.
    pub fn take_snapshot(&mut self) -> Value {
        let running = self.search.running();
        let task = self.suspend_task(Value::NONE);
        let task = self.pack_task(&task);
        self.search.tree.set_task(running, task);
        while !self.search.path.is_empty() {
            self.uninstall();
        }
        let mut words = std::mem::take(&mut self.scratch);
        let (tree, schedule, now) = (&self.search.tree, &self.search.schedule, self.now());
        let [spent_by_favourite, spent_by_queue, spent_by_pool] = schedule.spent;
        let head = Head {
            running,
            root: tree.root,
            favourite: schedule.favourite,
            claimant: schedule.claimant,
            spent_by_favourite,
            spent_by_queue,
            spent_by_pool,
            pool_ticks: schedule.pool_ticks,
            turn_used: (now - schedule.began.0).min(FOREVER),
            turn_left: schedule.deadline.saturating_sub(now).min(FOREVER),
            dive_limit: self.registers.dive_limit.saturating_sub(self.search.first).min(FOREVER as usize),
            nodes: tree.nodes().len(),
            queued: schedule.queue.len(),
        };
        words.extend(head.words());
        for node in tree.nodes() {
            let Node { role, parent, children: [left, right], depth, enlisted, turn, rank, .. } = *node;
            let (log, task) = (node.log(), node.task());
            words.extend(PackedNode { role, parent, left, right, depth, enlisted, turn, rank, log, task }.words());
        }
        words.extend(schedule.queue.iter().chain(schedule.pool.iter().map(|entry| &entry.0.1)).map(|id| id.to_word()));
        self.effort += words.len() as u64;
        let snapshot = self.record(&words);
        words.clear();
        self.scratch = words;
        snapshot
    }

    /// Opens a search. Also gives how many ticks it should run to be worth the effort of resuming it.
    pub fn restore_snapshot(&mut self, snapshot: Value, identity: usize) -> (Transfer, u64) {
        let (head, effort) = (Head::of(snapshot), self.effort);
        let (nodes, waiting) = snapshot.fields()[Head::FIELDS..].split_at(head.nodes * PackedNode::FIELDS);
        self.effort += snapshot.fields().len() as u64;
        self.open_resumed_search(identity);
        let (now, search) = (self.now(), &mut *self.search);
        let (tree, schedule) = (&mut search.tree, &mut search.schedule);
        tree.clear();
        tree.root = head.root;
        schedule.reset(head.favourite);
        (schedule.claimant, schedule.pool_ticks) = (head.claimant, head.pool_ticks);
        schedule.spent = [head.spent_by_favourite, head.spent_by_queue, head.spent_by_pool];
        (schedule.began, schedule.deadline) =
            ((now.saturating_sub(head.turn_used), self.effort, 0), now + head.turn_left);
        self.branches.registers.dive_limit = search.first + head.dive_limit;
        for packed in nodes.as_chunks().0.iter().map(|&words| PackedNode::read(words)) {
            let mut node = Node::new(packed.role, packed.depth);
            (node.parent, node.children) = (packed.parent, [packed.left, packed.right]);
            (node.enlisted, node.turn, node.rank) = (packed.enlisted, packed.turn, packed.rank);
            let id = tree.add(node);
            tree.set_log(id, packed.log);
            tree.set_task(id, packed.task);
        }
        (0..head.nodes as NodeId).for_each(|id| tree.release(id));
        let mut waiting = waiting.iter().map(|&word| NodeId::from_word(word));
        schedule.queue.extend(waiting.by_ref().take(head.queued));
        schedule.pool.extend(waiting.map(|id| Reverse((tree[id].rank, id))));
        let (transfer, worth) = (self.activate(head.running), (self.effort - effort) * TICKS_PER_EFFORT);
        // So that resuming stays a fixed share of the work, at any depth of nesting.
        self.search.return_at = self.search.return_at.max(self.now() + worth);
        (transfer, worth)
    }

    fn open_resumed_search(&mut self, identity: usize) {
        self.open_search(identity);
        self.search.return_at = self.search.return_at.max(self.now() + LEAST_TICKS);
    }

    /// A copy of the running branch. `value` is for its top frame.
    pub fn copy_branch(&mut self, value: Value) -> Branch {
        let (root, base) = (self.registers.choices[self.search.first].trail, self.search.base);
        let branch = Branch { log: self.log_since(root, base), ..self.branch_as_seen(value) };
        // The copy can reach the variables that were newborn.
        self.renew_epoch();
        branch
    }

    /// The same without its results, for a caller that copies the heap as the branch sees it.
    pub fn branch_as_seen(&mut self, value: Value) -> Branch {
        let (frames, depth) = (self.freeze_continuation(), self.registers.depth - self.search.base);
        Branch { frames, context: self.registers.context, value, depth, log: Value::NONE }
    }

    /// Opens a search of one branch. Its root stands for all the levels that the branch knows.
    pub fn restore_branch(&mut self, branch: Branch, identity: usize) -> Transfer {
        self.open_resumed_search(identity);
        self.plant_root(branch.depth);
        unpack_log(branch.log).for_each(|logged| self.redo(logged));
        self.restart_segment(branch.frames);
        self.registers.context = branch.context;
        self.depend_on_branch();
        self.give(branch.value)
    }
}
