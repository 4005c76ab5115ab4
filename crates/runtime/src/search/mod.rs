//! The search engine: one heap for all branches, with each result undone only if it depends on the choice undone.
//!
//! A *task* searches its subtree depth-first, like a Prolog machine, with its untried alternatives on the stack.
//! When its turn ends it hands its oldest alternative to a new task. Tasks are the leaves of a tree whose nodes keep
//! the results that depend on them, and switching undoes and redoes those.

mod choice;
mod choices;
mod context;
mod nested;
mod proxy;
mod recorder;
mod report;
mod schedule;
mod snapshot;
mod speculation;
mod task;
mod threads;
mod trail;
mod tree;
mod turns;

use tadka_common::run::Strategy;

pub use choices::Choice;
pub(crate) use choices::Choices;
pub(crate) use proxy::{OWNER as PROXY_OWNER, Shape, TARGET as PROXY_TARGET};
pub(crate) use recorder::Recorder;
pub(crate) use report::Report;
use schedule::Schedule;
pub(crate) use speculation::Speculation;
pub(crate) use threads::Waiter;
pub(crate) use trail::Reads;
pub(crate) use tree::NodeId;
use tree::Tree;

use crate::layout::{LEVEL_STEP, Level, Value};
use crate::machine::Machine;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    #[default]
    Goal,
    Values,
    /// Values, without binding a variable from outside.
    Rewrite,
    /// Stops at the first choice, and gives a search for each side.
    Tree,
}

/// The goal's search, or one nested in it while that is running.
#[derive(Default)]
pub(crate) struct Search {
    pub purpose: Purpose,
    /// Tells its proxies and threads from those of other searches.
    pub identity: usize,
    /// How many searches enclose it, which the headers of its variables record.
    pub nesting: usize,
    /// Differs each time that a nested search is resumed.
    pub epoch: u32,
    /// The level of the enclosing branch. Levels in the tree count from here.
    pub base: Level,
    /// The position of the root's entry in `Machine::choices`.
    pub first: usize,
    pub tree: Tree,
    /// The nodes whose results are in the heap, from the root down to the running task.
    pub path: Vec<NodeId>,
    pub schedule: Schedule,
    pub nested: nested::Progress,
}

impl Search {
    pub fn running(&self) -> NodeId {
        self.path[self.path.len() - 1]
    }

    /// `visit` says whether a root is still young. Roots that were old before are skipped unless `everything`.
    pub fn visit_roots(&mut self, everything: bool, visit: &mut dyn FnMut(&mut Value) -> bool) {
        self.tree.visit_roots(everything, visit);
        visit(&mut self.nested.found);
        visit(&mut self.nested.outer_failure);
    }
}

impl Machine {
    pub(crate) fn searches(&self) -> impl Iterator<Item = &Search> {
        self.outer_searches.iter().chain([&self.search]).map(|search| &**search)
    }

    pub(crate) fn is_nested(&self) -> bool {
        !self.outer_searches.is_empty()
    }

    /// Whether the running search has a branch besides the running one.
    #[inline]
    pub(crate) fn has_alternatives(&self) -> bool {
        self.choices.len() > self.search.first + 1
    }

    /// The top frame of the goal's search, if that has a single branch.
    pub(crate) fn only_continuation(&self) -> Option<*mut Value> {
        match self.searches().nth(1) {
            None if self.has_alternatives() => None,
            // What a speculation is evaluating may have to start again.
            None => Some(if self.is_speculating() { self.outside } else { self.registers.stack }),
            Some(nested) => (nested.first == 1).then(|| self.choices[1].stack),
        }
    }

    pub(crate) fn open_outermost_search(&mut self) {
        self.search.schedule.strategy = self.settings.strategy;
        self.plant_root(LEVEL_STEP);
        self.restart_segment(Value::NONE);
    }

    /// Makes the running branch the only one of a new tree. `depth` counts from the search's base.
    pub(crate) fn plant_root(&mut self, depth: Level) {
        let root = self.search.tree.reset(depth);
        self.search.schedule.reset(root);
        self.search.path.clear();
        self.install(root);
        self.begin_first_turn();
    }

    /// Nested searches stay complete under breadth-first search, without its cost.
    pub(crate) fn nested_strategy(&self) -> Strategy {
        match self.settings.strategy {
            Strategy::DepthFirst => Strategy::DepthFirst,
            Strategy::Fair | Strategy::BreadthFirst => Strategy::Fair,
        }
    }

    /// Brings what the fast paths test up to date with the running search.
    pub(crate) fn update_carefulness(&mut self) {
        self.careful = !self.outside.is_null()
            || matches!(self.search.purpose, Purpose::Rewrite | Purpose::Tree)
            || (self.recorder.is_some() && !self.is_nested());
        self.registers.variable_header = self.variable_header(self.search.nesting);
        self.registers.epoch = u64::from(self.search.epoch) << 32;
        self.stamp = Value(self.registers.epoch | u64::from(self.search.base));
        self.registers.plain_header = if self.careful { 0 } else { self.registers.variable_header };
    }
}
