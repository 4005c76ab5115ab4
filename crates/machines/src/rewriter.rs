//! What the three machines for Curry have in common: the system, the graph, the world, and what they record.

use std::sync::{Arc, Mutex};

use tadka_common::Term;
use tadka_common::run::{Settings, Stop};
use tadka_common::search_tree::SearchTree;
use tadka_host::Host;

use crate::graph::{ConstructorId, Heap, Marks, Node, NodeId, Table, Tag};
use crate::limits::Limits;
use crate::lois::System;
use crate::show;
use crate::trace::Trace;

#[derive(Default)]
pub struct Counts {
    pub rewrites: u64,
    pub pull_tabs: u64,
    pub narrowing_steps: u64,
    pub choices: u64,
    pub failures: u64,
    pub copied_nodes: u64,
}

pub struct Rewriter {
    pub system: Arc<System>,
    pub heap: Heap,
    pub host: Arc<Mutex<Host>>,
    pub limits: Limits,
    pub trace: Trace,
    pub tree: SearchTree,
    pub counts: Counts,
    /// For the occurs check.
    pub visited: Marks<()>,
}

impl Rewriter {
    pub fn new(system: System, settings: &Settings, trace: Trace, host: Arc<Mutex<Host>>) -> Self {
        Rewriter {
            heap: Heap::new(system.goal_variables.len()),
            system: Arc::new(system),
            host,
            limits: Limits::new(settings),
            trace,
            tree: SearchTree::new(settings.record_tree),
            counts: Counts::default(),
            visited: Marks::new(),
        }
    }

    pub fn add_goal(&mut self) -> NodeId {
        self.heap.add_call(self.system.entry, &[])
    }

    pub fn boolean(&self, value: bool) -> Node {
        let known = &self.system.known;
        Node::leaf(Tag::Constructor(if value { known.true_ } else { known.false_ }))
    }

    /// The constructor applied to fresh variables.
    pub fn add_pattern(&mut self, constructor: ConstructorId) -> NodeId {
        let arguments = (0..self.system.constructors[constructor].arity).map(|_| self.heap.add_variable()).collect();
        self.heap.add(Node { tag: Tag::Constructor(constructor), arguments })
    }

    /// The term at `root` as seen through `bindings`, or `None` if part of it is not evaluated.
    pub fn read(&mut self, root: NodeId, bindings: Table) -> Result<Option<Term>, Stop> {
        let Rewriter { system, heap, limits, .. } = self;
        let view = |node| bindings.view(heap, node);
        heap.read(root, view, &system.constructors, |operation| system[operation].name, limits)
    }

    /// How a run ends when nothing catches the error in `raised`.
    pub fn uncaught(&mut self, raised: NodeId, bindings: Table) -> Stop {
        match self.read(self.heap[raised].arguments[0], bindings) {
            Ok(problem) => Stop::Raised(problem.unwrap_or_else(|| "an error that has no value".into())),
            Err(stop) => stop,
        }
    }

    /// The top of a term, for people. A variable stays one, as it does in the graph, even if `bindings` has it.
    pub fn show(&self, node: NodeId, bindings: Table) -> String {
        let view = |node| match self.heap.resolve(node) {
            node if self.heap[node].tag == Tag::Private => bindings.view(&self.heap, node),
            node => node,
        };
        show::term(&self.system, &self.heap, &view, node)
    }

    /// Like `show`, with the bindings applied.
    pub fn show_instance(&self, node: NodeId, bindings: Table) -> String {
        show::term(&self.system, &self.heap, &|node| bindings.view(&self.heap, node), node)
    }

    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        let Counts { rewrites, pull_tabs, narrowing_steps, choices, failures, copied_nodes } = self.counts;
        let mut statistics = vec![
            ("rewrites", rewrites),
            ("pull-tabs", pull_tabs),
            ("narrowing steps", narrowing_steps),
            ("copied nodes", copied_nodes),
            ("choices", choices),
            ("failures", failures),
        ];
        statistics.extend(self.heap.statistics());
        statistics
    }

    pub fn search_tree(&self) -> Option<&SearchTree> {
        (self.tree.capacity() > 0).then_some(&self.tree)
    }
}
