//! Copying the spine of a term: the nodes from which a changing node can be reached, and no others.
//!
//! In `f (g x) (h y)`, binding `x` copies `f` and `g`. `h y` stays shared with every other computation, so whichever
//! evaluates it does so for all. A node on the spine is copied once however many ways lead to it, which keeps
//! call-time choice.

use crate::graph::{Heap, Marks, Node, NodeId, Tag};

const NO_EDGE: u32 = u32::MAX;

/// A node that was met, with the newest of the edges that lead to it.
struct Met {
    node: NodeId,
    newest_edge: u32,
    is_affected: bool,
}

struct Edge {
    parent: u32,
    /// The next older edge to the same child.
    older: u32,
}

pub struct Spine {
    numbers: Marks<u32>,
    met: Vec<Met>,
    edges: Vec<Edge>,
    nodes: Vec<NodeId>,
    images: Marks<NodeId>,
}

impl Spine {
    pub fn new() -> Self {
        Spine { numbers: Marks::new(), met: Vec::new(), edges: Vec::new(), nodes: Vec::new(), images: Marks::new() }
    }

    /// Finds the spine above `changing` among all that `roots` reach. Returns the number of nodes looked at.
    pub fn find(&mut self, heap: &mut Heap, roots: impl Iterator<Item = NodeId>, changing: &[NodeId]) -> usize {
        self.numbers.clear();
        self.met.clear();
        self.edges.clear();
        for root in changing.iter().copied().chain(roots) {
            self.number(heap.resolve(root));
        }
        let mut parent = 0;
        while let Some(&Met { node, .. }) = self.met.get(parent) {
            for index in 0..heap[node].arguments.len() {
                let child = heap.argument(node, index);
                if !heap.is_ground(child) {
                    let child = self.number(child);
                    let older = std::mem::replace(&mut self.met[child].newest_edge, self.edges.len() as u32);
                    self.edges.push(Edge { parent: parent as u32, older });
                }
            }
            parent += 1;
        }
        // The next search will not enter these.
        self.met.iter().rev().for_each(|met| heap.note_if_ground(met.node));
        self.climb(changing.len());
        self.met.len()
    }

    fn number(&mut self, node: NodeId) -> usize {
        if let Some(number) = self.numbers.get(node) {
            return number as usize;
        }
        self.numbers.set(node, self.met.len() as u32);
        self.met.push(Met { node, newest_edge: NO_EDGE, is_affected: false });
        self.met.len() - 1
    }

    /// Follows the edges backwards from the first `changing` nodes that were met.
    fn climb(&mut self, changing: usize) {
        self.nodes.clear();
        self.met[..changing].iter_mut().for_each(|met| met.is_affected = true);
        let mut pending: Vec<usize> = (0..changing).collect();
        while let Some(child) = pending.pop() {
            let mut edge = self.met[child].newest_edge;
            while let Some(&Edge { parent, older }) = self.edges.get(edge as usize) {
                let met = &mut self.met[parent as usize];
                if !std::mem::replace(&mut met.is_affected, true) {
                    self.nodes.push(met.node);
                    pending.push(parent as usize);
                }
                edge = older;
            }
        }
    }

    /// Copies the spine, with each changing node replaced. Returns the number of nodes copied.
    pub fn copy(&mut self, heap: &mut Heap, replacements: &[(NodeId, NodeId)]) -> usize {
        self.images.clear();
        for &node in &self.nodes {
            self.images.set(node, heap.add_leaf(Tag::Vacant));
        }
        for &(changing, replacement) in replacements {
            let stands_for_itself = heap.resolve(replacement) == changing;
            self.images.set(changing, if stands_for_itself { NodeId::FAILURE } else { self.image(heap, replacement) });
        }
        for &node in &self.nodes {
            let arguments = heap[node].arguments.iter().map(|argument| self.image(heap, *argument)).collect();
            heap.overwrite(self.image(heap, node), Node { tag: heap[node].tag.clone(), arguments });
        }
        self.nodes.len()
    }

    /// What stands for `node` in the latest copy.
    pub fn image(&self, heap: &Heap, node: NodeId) -> NodeId {
        let node = heap.resolve(node);
        self.images.get(node).unwrap_or(node)
    }
}
