//! Taking the running task off the machine, splitting it, and putting another one on.

use super::Scheduler;
use super::tree::{NodeId, Role};
use crate::branches::{Logged, unpack_log};
use crate::memory::layout::{LEVEL_STEP, Level, PERMANENT, Value};
use crate::memory::names::Resume;
use crate::memory::record;
use crate::memory::registers::{RIGHT, TrailMark, Transfer};

record! {
    /// A frozen continuation, with the context in which it goes on.
    pub(super) struct Continuation {
        pub frames: Value,
        pub context: Value,
    }
}

/// A task that is off the machine, and not yet packed into its node.
pub(super) struct Task {
    pub running: Continuation,
    /// What `running` is given.
    pub value: Value,
    /// Counted from the search's base, or 0 for none. It may exceed the branch's level, and then means that.
    pub dep: Level,
    /// Oldest first.
    pub alternatives: Vec<Continuation>,
    /// The results that depend on those alternatives' choices, by level.
    pub log: Vec<Logged>,
}

record! {
    /// The start of a packed `Task`. Continuations follow it: the alternatives, and the running one last.
    struct Packed {
        value: Value,
        dep: Level,
        log: Value,
    }
}

impl Scheduler {
    pub(super) fn node_level(&self, id: NodeId) -> Level {
        self.search.base + self.search.tree[id].depth
    }

    /// Afterwards the machine is at the task's node, with no segment.
    pub(super) fn suspend_task(&mut self, value: Value) -> Task {
        let private = self.registers.private_start;
        let frozen = self.freeze_segments(private);
        let contexts =
            self.registers.choices[private..].iter().map(|choice| choice.context).chain([self.registers.context]);
        let mut alternatives: Vec<_> =
            frozen.into_iter().zip(contexts).map(|(frames, context)| Continuation { frames, context }).collect();
        let running = alternatives.pop().expect("the running continuation is always there");
        let level = self.node_level(self.search.running());
        let mark = self
            .registers
            .choices
            .get(self.registers.private_start)
            .map_or(self.registers.trail, |oldest| oldest.trail);
        let mut log: Vec<_> = unpack_log(self.withdraw_charged(mark, level)).collect();
        log.sort_by_key(|logged| logged.level());
        self.effort += 8 * alternatives.len() as u64;
        self.drop_choices(private);
        let dep = self.relative(self.registers.dep);
        (self.registers.depth, self.registers.stack) = (level, self.segment_start());
        Task { running, value, dep, alternatives, log }
    }

    fn withdraw_charged(&mut self, mark: TrailMark, level: Level) -> Value {
        self.effort += self.trail_since(mark, level).count() as u64;
        self.withdraw(mark, level)
    }

    /// Levels of enclosing searches may move while a task is away, so they count as this search's root.
    pub(super) fn relative(&self, level: Level) -> Level {
        if level <= self.registers.floor { 0 } else { level.saturating_sub(self.search.base).max(LEVEL_STEP) }
    }

    /// Makes tasks of the suspended task's `count` oldest alternatives, and gives their nodes.
    pub(super) fn split_task(&mut self, task: &mut Task, count: usize) -> Vec<NodeId> {
        let leaf = self.search.running();
        let mut logged = 0;
        let mut untried = Vec::with_capacity(count);
        for alternative in task.alternatives.drain(..count) {
            let (inner, right) = self.search.tree.split(leaf);
            if let Some(last) = self.search.path.last_mut().filter(|last| **last == leaf) {
                *last = inner;
            }
            let packed = self.pack_task(&Task::starting(alternative, RIGHT));
            self.search.tree.set_task(right, packed);
            untried.push(right);
            let level = self.search.tree[leaf].depth;
            let end = logged + task.log[logged..].partition_point(|entry| entry.level() <= level);
            let log = self.pack_log(task.log[logged..end].iter().copied());
            self.search.tree.set_log(leaf, log);
            logged = end;
        }
        task.log.drain(..logged);
        untried
    }

    pub(super) fn pack_task(&mut self, task: &Task) -> Value {
        let log = self.pack_log(task.log.iter().copied());
        let mut fields = std::mem::take(&mut self.scratch);
        fields.extend(Packed { value: task.value, dep: task.dep, log }.words());
        task.alternatives.iter().chain([&task.running]).for_each(|continuation| fields.extend(continuation.words()));
        let packed = self.record(&fields);
        fields.clear();
        self.scratch = fields;
        packed
    }

    /// Redoes a node's results, and adds it to the path.
    pub(super) fn install(&mut self, id: NodeId) {
        self.push_choice();
        self.search.path.push(id);
        self.registers.private_start = self.registers.choices.len();
        self.redo_node(id);
    }

    pub(super) fn redo_node(&mut self, id: NodeId) {
        self.search.tree[id].installed = true;
        self.registers.depth = self.node_level(id);
        for logged in unpack_log(self.search.tree[id].take_log()) {
            self.effort += 1;
            self.redo(logged);
        }
    }

    /// Takes the last node off the path. It keeps its results for later.
    pub(super) fn uninstall(&mut self) {
        let (id, level, mark) = self.pop_path();
        let log = self.withdraw_charged(mark, level);
        self.search.tree.set_log(id, log);
    }

    /// Gives the node that was last, its parent's level, and the trail's length before its results.
    pub(super) fn pop_path(&mut self) -> (NodeId, Level, TrailMark) {
        let id = self.search.path.pop().expect("a search always has a path");
        self.search.tree[id].installed = false;
        let position = self.registers.private_start - 1;
        let choice = self.registers.choices[position];
        self.registers.private_start = position;
        self.drop_choices(position);
        self.registers.stack = choice.stack;
        // The root's entry holds the enclosing branch's context, which `install` puts back.
        self.registers.context = choice.context;
        let level = self.search.path.last().map_or(self.search.base, |&parent| self.node_level(parent));
        self.registers.depth = level;
        (id, level, choice.trail)
    }

    /// Moves the heap to the branch of a leaf, and puts its task on the machine. No task may be on it.
    pub(super) fn activate(&mut self, leaf: NodeId) -> Transfer {
        let tree = &self.search.tree;
        let missing: Vec<NodeId> = tree.lineage(leaf).take_while(|&id| !tree[id].installed).collect();
        let shared = missing.last().map_or(leaf, |&id| tree[id].parent);
        self.effort += 4 * missing.len() as u64;
        if let Some(dealer) = self.dealer.as_mut().filter(|_| self.outer.is_empty()) {
            dealer.charge(missing.len());
        }
        while self.search.path.last().is_some_and(|&last| last != shared) {
            self.uninstall();
        }
        for id in missing.into_iter().rev() {
            self.install(id);
        }
        let node = &mut self.search.tree[leaf];
        node.role = Role::Started;
        let record = node.take_task();
        let task = Packed::of(record);
        self.registers.depth = self.node_level(leaf);
        self.effort += unpack_log(task.log).count() as u64;
        let mut log = unpack_log(task.log).peekable();
        for (position, &words) in record.fields()[Packed::FIELDS..].as_chunks().0.iter().enumerate() {
            let continuation = Continuation::read(words);
            if position > 0 {
                self.push_alternative();
            }
            while let Some(logged) = log.next_if(|logged| self.search.base + logged.level() <= self.registers.depth) {
                self.redo(logged);
            }
            self.push(Resume::Underflow, [continuation.frames, Value::NONE]);
            self.registers.context = continuation.context;
        }
        self.registers.dep = match task.dep {
            0 => PERMANENT,
            dep => self.search.base.saturating_add(dep).min(self.registers.depth),
        };
        self.give(task.value)
    }
}

impl Task {
    /// A task that has just made a choice.
    pub fn starting(running: Continuation, value: Value) -> Task {
        Task { running, value, dep: Level::MAX - 1, alternatives: Vec::new(), log: Vec::new() }
    }
}
