//! Tasks: one for each call, alive for as long as it can still return or be retried.

use std::ops::Range;

use tadka_common::search_tree::Branch;

use super::substitution::Store;
use crate::graph::{Arguments, Heap, NodeId};

/// An expression of the program that waits for its operands. The program's expressions are never copied.
#[derive(Clone, Copy)]
pub struct Frame {
    pub expression: usize,
    pub started: usize,
}

/// How far a task has got with the right side of its rule.
#[derive(Clone, Default)]
pub struct Control {
    pub frames: Vec<Frame>,
    /// The operands that the frames have so far.
    pub values: Vec<NodeId>,
}

pub struct Task {
    pub number: u64,
    pub function: usize,
    pub arguments: Arguments,
    /// The rules that have not been tried.
    pub candidates: Range<usize>,
    /// The task that made the call, and its control at that time. The goal has none.
    pub activator: Option<(usize, Control)>,
    pub has_returned: bool,
    /// The substitution at the time of the call: the length of the trail, and the last variable's number.
    pub trail_mark: usize,
    pub newest_variable: u64,
    /// The right side of the rule being tried, and the values of its variables.
    pub body: usize,
    pub environment: Vec<NodeId>,
    pub control: Control,
    /// By rule, if the call is a node of the recorded search tree.
    pub branches: Vec<Branch>,
}

impl Task {
    pub fn new(function: usize, arguments: Arguments, candidates: Range<usize>, store: &Store) -> Self {
        Task {
            number: 0,
            function,
            arguments,
            candidates,
            activator: None,
            has_returned: false,
            trail_mark: store.trail.len(),
            newest_variable: store.heap.newest_variable(),
            body: 0,
            environment: Vec::new(),
            control: Control::default(),
            branches: Vec::new(),
        }
    }

    /// For a last call: this task will return in the place of `caller`.
    pub fn inherit_return(&mut self, caller: &mut Task) {
        (self.number, self.activator, self.has_returned) =
            (caller.number, caller.activator.take(), caller.has_returned);
    }

    fn controls(&self) -> impl Iterator<Item = &Control> {
        self.activator.iter().map(|(_, control)| control).chain([&self.control])
    }

    pub fn roots(&self) -> impl Iterator<Item = NodeId> {
        self.arguments.iter().chain(&self.environment).chain(self.controls().flat_map(|it| &it.values)).copied()
    }

    /// The memory that it holds outside the heap, with the slack of its vectors.
    pub fn bytes(&self) -> usize {
        const SMALL_VECTORS: usize = 256;
        let controls = self.controls().map(|it| size_of_val(it.frames.as_slice()) + size_of_val(it.values.as_slice()));
        size_of::<Task>() + SMALL_VECTORS + size_of_val(self.environment.as_slice()) + controls.sum::<usize>()
    }
}

/// After a collection: forgets the bindings of the variables that it has freed.
pub fn prune_trail(tasks: &mut [Task], trail: &mut Vec<NodeId>, heap: &Heap) {
    let (mut old_mark, mut new_mark) = (0, 0);
    for task in tasks {
        new_mark += trail[old_mark..task.trail_mark].iter().filter(|variable| heap.is_alive(**variable)).count();
        old_mark = std::mem::replace(&mut task.trail_mark, new_mark);
    }
    trail.retain(|variable| heap.is_alive(*variable));
}
