//! Keeps the top of the goal's search tree for drawing.

use tadka_common::search_tree::{Branch, Outcome, SearchTree};

use crate::layout::Value;
use crate::machine::Machine;

pub(crate) struct Recorder {
    tree: SearchTree,
    /// By the number in a branch's context. Siblings are adjacent.
    branches: Vec<Branch>,
}

/// A number beyond every recorded branch, however many siblings follow it.
const UNRECORDED: usize = 1 << 40;

impl Recorder {
    pub fn new(capacity: usize) -> Recorder {
        Recorder { tree: SearchTree::new(capacity), branches: vec![Branch::ROOT] }
    }

    pub fn tree(&self) -> &SearchTree {
        &self.tree
    }
}

impl Machine {
    fn recorded_branch(&mut self) -> Option<(&mut Recorder, Branch)> {
        let (number, nested) = (self.current_context().recorded.as_count(), self.is_nested());
        let recorder = self.recorder.as_mut().filter(|_| !nested)?;
        let branch = *recorder.branches.get(number)?;
        Some((recorder, branch))
    }

    /// Moves to the first child.
    fn record_split(&mut self, outcome: Outcome, labels: &[String]) {
        let Some((recorder, branch)) = self.recorded_branch() else { return };
        let children = recorder.tree.split(branch, outcome, labels);
        let first = if recorder.tree.records(children[0]) { recorder.branches.len() } else { UNRECORDED };
        if first != UNRECORDED {
            recorder.branches.extend(children);
        }
        self.change_context(|context| context.recorded = Value::count(first));
    }

    /// The context that the running branch's next sibling has.
    fn sibling_context(&mut self) -> Value {
        let own = self.context;
        if self.recorded_branch().is_some() {
            self.change_context(|context| context.recorded = Value::count(context.recorded.as_count() + 1));
        }
        std::mem::replace(&mut self.context, own)
    }

    /// Gives the contexts of the two sides.
    pub(super) fn record_choice(&mut self) -> [Value; 2] {
        self.record_split(Outcome::Choice(String::new()), &[String::new(), String::new()]);
        [self.context, self.sibling_context()]
    }

    pub(super) fn record_narrowing(&mut self, patterns: Value) {
        if self.recorded_branch().is_none() {
            return;
        }
        let labels = patterns.fields().chunks_exact(2).map(|pattern| match pattern[0] {
            Value::NONE => self.term_of(pattern[1]).map(|term| term.to_string()).unwrap_or_default(),
            _ => self.image.constructors.get(pattern[1].as_count() as u32).name.local.to_string(),
        });
        let labels: Vec<String> = labels.collect();
        self.record_split(Outcome::Narrowing(String::new()), &labels);
    }

    /// Gives the newest alternative the place after the running branch's.
    #[cold]
    pub(super) fn record_next_sibling(&mut self) {
        let (context, newest) = (self.sibling_context(), self.choices.len() - 1);
        self.choices[newest].context = context;
    }

    pub(super) fn record_ending(&mut self, outcome: impl FnOnce() -> Outcome) {
        if let Some((recorder, branch)) = self.recorded_branch() {
            recorder.tree.finish(branch, outcome());
        }
    }
}
