//! The tree of a search's tasks. Every inner node has two live children: one left alone takes its parent's place.

use std::ops::{Index, IndexMut};

use crate::memory::layout::{LEVEL_STEP, Level, Value};
use crate::memory::{Tracer, word_enum};

pub(super) type NodeId = u32;
pub(super) const NO_NODE: NodeId = NodeId::MAX;

word_enum! {
    pub(super) enum Role {
        /// A slot that is free, or will be once the schedule lets go of it.
        Gone,
        Inner,
        /// An alternative that has not run yet, and so depends on nothing newer than its parent.
        Untried,
        Started,
        /// Waiting until every other task has failed.
        Parked,
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub role: Role,
    pub parent: NodeId,
    pub children: [NodeId; 2],
    /// The node stands for the levels after its parent's, up to this one. Counted from the search's base.
    pub depth: Level,
    /// Whether its results are in the heap. If not, they are in `log`.
    pub installed: bool,
    /// Whether the schedule's queue or pool holds it.
    pub enlisted: bool,
    /// Whether `Tree::young` holds it.
    young: bool,
    /// Stands in its claims. Changing it voids them.
    pub turn: u16,
    /// How many splits lie above it, merged or not.
    pub rank: u64,
    /// The least length of its next turn, which must be worth the effort of switching.
    pub slice: u64,
    /// How many rounds of the queue it sits out, having had a long turn.
    pub debt: u64,
    log: Value,
    task: Value,
}

impl Node {
    pub(super) fn new(role: Role, depth: Level) -> Node {
        Node {
            role,
            parent: NO_NODE,
            children: [NO_NODE; 2],
            depth,
            installed: false,
            enlisted: false,
            young: false,
            turn: 0,
            rank: 0,
            slice: 0,
            debt: 0,
            log: Value::NONE,
            task: Value::NONE,
        }
    }

    pub fn is_runnable(&self) -> bool {
        matches!(self.role, Role::Untried | Role::Started)
    }

    pub fn log(&self) -> Value {
        self.log
    }

    pub fn task(&self) -> Value {
        self.task
    }

    pub fn take_log(&mut self) -> Value {
        std::mem::replace(&mut self.log, Value::NONE)
    }

    pub fn take_task(&mut self) -> Value {
        std::mem::replace(&mut self.task, Value::NONE)
    }
}

#[derive(Default)]
pub(super) struct Tree {
    nodes: Vec<Node>,
    free: Vec<NodeId>,
    /// The nodes that may point to young objects.
    young: Vec<NodeId>,
    pub root: NodeId,
}

impl Tree {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.free.clear();
        self.young.clear();
    }

    /// Leaves one running task.
    pub fn reset(&mut self, depth: Level) -> NodeId {
        self.clear();
        self.root = self.add(Node::new(Role::Started, depth));
        self.root
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        let Some(id) = self.free.pop() else {
            self.nodes.push(node);
            return self.nodes.len() as NodeId - 1;
        };
        self[id] = Node { young: self[id].young, ..node };
        id
    }

    pub fn get(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(id as usize)
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<Node>()
    }

    pub fn is_single(&self) -> bool {
        self[self.root].role != Role::Inner
    }

    pub fn set_log(&mut self, id: NodeId, log: Value) {
        self[id].log = log;
        self.note_young(id);
    }

    pub fn set_task(&mut self, id: NodeId, task: Value) {
        self[id].task = task;
        self.note_young(id);
    }

    fn note_young(&mut self, id: NodeId) {
        if !std::mem::replace(&mut self[id].young, true) {
            self.young.push(id);
        }
    }

    /// Puts a new inner node in the place of `leaf`, which becomes its left child. Gives it and its right child.
    pub fn split(&mut self, leaf: NodeId) -> (NodeId, NodeId) {
        let Node { depth, rank, installed, .. } = self[leaf];
        let inner = self.add(Node { installed, ..Node::new(Role::Inner, depth) });
        let right = self.add(Node { parent: inner, rank: rank + 1, ..Node::new(Role::Untried, depth + LEVEL_STEP) });
        self.replace(leaf, inner);
        self[inner].children = [leaf, right];
        let log = self[leaf].take_log();
        self.set_log(inner, log);
        self[leaf] = Node { parent: inner, depth: depth + LEVEL_STEP, rank: rank + 1, installed: false, ..self[leaf] };
        (inner, right)
    }

    /// Removes a leaf and its parent, and gives the sibling that takes the parent's place.
    pub fn remove(&mut self, leaf: NodeId) -> NodeId {
        let (parent, heir) = (self[leaf].parent, self.sibling(leaf));
        self.replace(parent, heir);
        if self[heir].role == Role::Untried {
            // From now on it has its parent's results, so it can move up like this only once.
            (self[heir].depth, self[heir].role) = (self[parent].depth, Role::Started);
        }
        for id in [leaf, parent] {
            self[id] = Node { role: Role::Gone, installed: false, log: Value::NONE, task: Value::NONE, ..self[id] };
            self.release(id);
        }
        heir
    }

    /// Reuses the slot of a node that is gone, once the schedule does not hold it.
    pub fn release(&mut self, id: NodeId) {
        if self[id].role == Role::Gone && !self[id].enlisted {
            self.free.push(id);
        }
    }

    fn replace(&mut self, old: NodeId, new: NodeId) {
        let parent = self[old].parent;
        self[new].parent = parent;
        if parent == NO_NODE {
            self.root = new;
        } else {
            let side = usize::from(self[parent].children[1] == old);
            self[parent].children[side] = new;
        }
    }

    pub fn sibling(&self, id: NodeId) -> NodeId {
        let [left, right] = self[self[id].parent].children;
        if left == id { right } else { left }
    }

    pub fn leftmost(&self, mut id: NodeId) -> NodeId {
        while self[id].role == Role::Inner {
            id = self[id].children[0];
        }
        id
    }

    pub fn rightmost(&self) -> NodeId {
        let right_child = |&id: &NodeId| (self[id].role == Role::Inner).then(|| self[id].children[1]);
        std::iter::successors(Some(self.root), right_child).last().unwrap_or(self.root)
    }

    /// From left to right.
    pub fn leaves(&self) -> Vec<NodeId> {
        let (mut leaves, mut pending) = (Vec::new(), vec![self.root]);
        while let Some(id) = pending.pop() {
            if self[id].role == Role::Inner { pending.extend(self[id].children.iter().rev()) } else { leaves.push(id) }
        }
        leaves
    }

    /// The node itself and its ancestors, up to the root.
    pub fn lineage(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |&id| Some(self[id].parent).filter(|&parent| parent != NO_NODE))
    }

    pub fn visit_roots(&mut self, tracer: &mut Tracer) {
        if tracer.wants_old_roots() {
            self.young = (0..self.nodes.len() as NodeId).collect();
        }
        self.young.retain(|&id| {
            let node = &mut self.nodes[id as usize];
            node.young = tracer.visit(&mut node.log) | tracer.visit(&mut node.task);
            node.young
        });
    }
}

impl Index<NodeId> for Tree {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }
}

impl IndexMut<NodeId> for Tree {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_untried_task_keeps_the_levels_that_it_inherits() {
        let mut tree = Tree::default();
        let first = tree.reset(LEVEL_STEP);
        let (_, outer) = tree.split(first);
        let (_, inner) = tree.split(first);
        assert_eq!((tree.remove(first), tree[inner].depth), (inner, 2 * LEVEL_STEP));
        assert_eq!((tree.remove(outer), tree[inner].depth), (inner, 2 * LEVEL_STEP));
        assert_eq!(tree.root, inner);
    }
}
