//! A record of the top of a search, kept by any engine when `Settings::record_tree` asks for it.
//!
//! The engine holds one `Branch` for each of its own branches, and reports when that splits or ends. Once the
//! record is full, splits hand out branches that are not recorded, and reports about those are ignored.

use std::fmt::Display;

use crate::Term;

/// A place in a `SearchTree`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch(u32);

impl Branch {
    pub const ROOT: Branch = Branch(0);
    pub const UNRECORDED: Branch = Branch(u32::MAX);
}

/// What became of a branch.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// The run stopped first, or the branch split when the record was full.
    CutOff,
    /// The caption says which choice it was, and may be empty.
    Choice(String),
    /// The caption names the variable, and may be empty. The children's labels are its bindings.
    Narrowing(String),
    Value(Term),
    Failure,
    /// Left waiting in the named operation.
    Suspension(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct TreeNode {
    /// What the edge from the parent stands for. It may be empty.
    pub label: String,
    pub outcome: Outcome,
    /// Positions in `SearchTree::nodes`, always after this node's own.
    pub children: std::ops::Range<usize>,
}

/// The default has no room, and records nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SearchTree {
    nodes: Vec<TreeNode>,
    capacity: usize,
    overflowed: bool,
}

impl SearchTree {
    /// A record with room for `capacity` nodes.
    pub fn new(capacity: usize) -> Self {
        let nodes = if capacity == 0 { Vec::new() } else { vec![TreeNode::new(String::new())] };
        SearchTree { nodes, capacity, overflowed: false }
    }

    /// Whether reports about `branch` are kept, and so whether captions and values are worth making.
    pub fn records(&self, branch: Branch) -> bool {
        (branch.0 as usize) < self.nodes.len()
    }

    /// Gives `branch` a child for each label, and returns them in order. `outcome` is a choice or a narrowing.
    pub fn split(&mut self, branch: Branch, outcome: Outcome, labels: &[impl Display]) -> Vec<Branch> {
        let first = self.nodes.len();
        if !self.records(branch) || first + labels.len() > self.capacity {
            self.overflowed |= self.records(branch);
            return vec![Branch::UNRECORDED; labels.len()];
        }
        self.nodes.extend(labels.iter().map(|label| TreeNode::new(label.to_string())));
        let children = first..self.nodes.len();
        let node = &mut self.nodes[branch.0 as usize];
        node.outcome = outcome;
        node.children = children.clone();
        children.map(|position| Branch(position as u32)).collect()
    }

    /// Ends `branch` in a value, a failure or a suspension.
    pub fn finish(&mut self, branch: Branch, outcome: Outcome) {
        if let Some(node) = self.nodes.get_mut(branch.0 as usize) {
            node.outcome = outcome;
        }
    }

    /// The root comes first.
    pub fn nodes(&self) -> &[TreeNode] {
        &self.nodes
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Whether a split was left out for lack of room.
    pub fn overflowed(&self) -> bool {
        self.overflowed
    }
}

impl TreeNode {
    fn new(label: String) -> Self {
        TreeNode { label, outcome: Outcome::CutOff, children: 0..0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_split_that_does_not_fit_is_cut_off() {
        let mut tree = SearchTree::new(4);
        let sides = tree.split(Branch::ROOT, Outcome::Choice(String::new()), &["left", "right"]);
        let lost = tree.split(sides[0], Outcome::Choice(String::new()), &["left", "right"]);
        tree.finish(lost[0], Outcome::Failure);
        tree.finish(sides[1], Outcome::Failure);
        let outcomes: Vec<_> = tree.nodes().iter().map(|node| node.outcome.clone()).collect();
        assert_eq!(outcomes, [Outcome::Choice(String::new()), Outcome::CutOff, Outcome::Failure]);
        assert!(tree.overflowed());
    }
}
