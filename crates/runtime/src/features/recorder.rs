//! Keeps the top of the goal's search tree for drawing.

use std::sync::Arc;

use tadka_common::search_tree::{Branch, Outcome, SearchTree};
use tadka_common::{Node, Term};

use super::Features;
use super::slots::PLACE;
use crate::memory::Object;
use crate::memory::image::NarrowTo;
use crate::memory::layout::{FLOAT, Value};
use crate::memory::limbs::big_of;
use crate::memory::names::Resume;
use crate::memory::registers::{RIGHT, Transfer};

pub(super) struct Recorder {
    tree: SearchTree,
}

/// A branch that is recorded, among its siblings.
#[derive(Clone)]
pub(super) struct Place {
    siblings: Arc<[Branch]>,
    position: usize,
}

impl Object for Place {}

impl Features {
    pub(super) fn start_recording(&mut self) {
        if self.settings.record_tree > 0 {
            self.recorder = Some(Recorder { tree: SearchTree::new(self.settings.record_tree) });
            self.put_object(PLACE, Some(Place { siblings: Arc::new([Branch::ROOT]), position: 0 }));
        }
    }

    pub(crate) fn recorded_tree(&self) -> Option<&SearchTree> {
        self.recorder.as_ref().map(|recorder| &recorder.tree)
    }

    fn recorded_branch(&mut self) -> Option<(&mut SearchTree, Branch)> {
        let branch = self.object_in(PLACE).map(|place| place.siblings[place.position])?;
        Some((&mut self.recorder.as_mut()?.tree, branch))
    }

    /// Moves to the first child.
    fn record_split(&mut self, outcome: Outcome, labels: &[String]) {
        let Some((tree, branch)) = self.recorded_branch() else { return };
        let siblings = tree.split(branch, outcome, labels);
        let place = tree.records(siblings[0]).then(|| Place { siblings: siblings.into(), position: 0 });
        self.put_object(PLACE, place);
    }

    /// Comes before the fork. The choices of a narrowing are recorded as one.
    pub(super) fn record_choice(&mut self) {
        if !self.running_frames().next().is_some_and(|frame| self.is_frame(frame, Resume::Narrow)) {
            self.record_split(Outcome::Choice(String::new()), &[String::new(), String::new()]);
        }
        if self.recorded_branch().is_some() {
            self.push(Resume::Recorded, []);
        }
    }

    pub(crate) fn resume_recorded(&mut self, side: Value, []: [Value; 0]) -> Transfer {
        if side == RIGHT {
            self.change_object(PLACE, |place| place.position = (place.position + 1).min(place.siblings.len() - 1));
        }
        self.give(side)
    }

    pub(super) fn record_narrowing(&mut self, patterns: Value) {
        if self.recorded_branch().is_some() {
            let labels: Vec<_> =
                (0..NarrowTo::count(patterns)).map(|at| self.label(NarrowTo::at(patterns, at))).collect();
            self.record_split(Outcome::Narrowing(String::new()), &labels);
        }
    }

    fn label(&self, pattern: NarrowTo) -> String {
        let name = |number| self.tables().constructors.get(number).name;
        let node = match pattern {
            NarrowTo::Constructor(number) => return name(number).local.to_string(),
            NarrowTo::Value(value) => match self.constructor_of(value) {
                Some(number) => Node::Constructor { name: name(number), arity: 0 },
                None if value.is_char() => Node::Char(value.immediate()),
                None if value.is_object() && value.header().index() == FLOAT => Node::Float(value.as_float()),
                None => Node::integer(big_of(value)),
            },
        };
        Term { nodes: vec![node] }.to_string()
    }

    pub(crate) fn record_ending(&mut self, outcome: impl FnOnce() -> Outcome) {
        if let Some((tree, branch)) = self.recorded_branch() {
            tree.finish(branch, outcome());
        }
    }
}
