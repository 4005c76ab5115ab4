//! A map from nodes to small values that is emptied in constant time, for traversals.

use super::NodeId;

pub struct Marks<T> {
    /// A value counts only if it is stamped with the current round.
    stamped: Vec<(u32, T)>,
    round: u32,
}

impl<T: Copy> Marks<T> {
    pub fn new() -> Self {
        Marks { stamped: Vec::new(), round: 1 }
    }

    pub fn clear(&mut self) {
        if self.round == u32::MAX {
            *self = Marks::new();
        }
        self.round += 1;
    }

    pub fn get(&self, node: NodeId) -> Option<T> {
        self.stamped.get(node.index()).filter(|(round, _)| *round == self.round).map(|(_, value)| *value)
    }

    pub fn set(&mut self, node: NodeId, value: T) {
        if node.index() >= self.stamped.len() {
            self.stamped.resize(node.index() + 1, (0, value));
        }
        self.stamped[node.index()] = (self.round, value);
    }
}

impl Marks<()> {
    /// Marks the node, and says whether it was unmarked.
    pub fn first_visit(&mut self, node: NodeId) -> bool {
        let first = self.get(node).is_none();
        self.set(node, ());
        first
    }
}
