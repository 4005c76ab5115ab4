//! Mark and sweep. Marking skips indirections, and reaches a table's entry only once it has reached its key.

use rustc_hash::FxHashMap;
use tadka_common::run::Stop;

use super::{BYTES_PER_NODE, Heap, Node, NodeId, Tag};
use crate::limits::Limits;

/// Small enough to stay in the processor's cache.
const SMALLEST_HEAP: usize = 1 << 20;

/// Nodes are numbered in 32 bits.
const LARGEST_HEAP: usize = BYTES_PER_NODE.saturating_mul(1 << 31);

impl Heap {
    /// `stack_bytes` is what the machine holds outside the heap.
    pub fn wants_collection(&self, stack_bytes: usize) -> bool {
        self.bytes + stack_bytes >= self.collect_at
    }

    pub fn collect(
        &mut self,
        roots: impl IntoIterator<Item = NodeId>,
        stack_bytes: usize,
        limits: &mut Limits,
    ) -> Result<(), Stop> {
        self.collections += 1;
        let alive = self.mark(roots);
        self.sweep(&alive);
        let (held, limit) = (self.bytes + stack_bytes, limits.memory().min(LARGEST_HEAP));
        // With less room than this, the run would do little but collect.
        if held + held / 8 > limit {
            return Err(Stop::OutOfMemory { limit });
        }
        self.collect_at = (2 * held).max(self.cells.len() * BYTES_PER_NODE).max(SMALLEST_HEAP).min(limit);
        limits.spend(self.cells.len())
    }

    /// Only meaningful straight after a collection.
    pub fn is_alive(&self, id: NodeId) -> bool {
        self[id].tag != Tag::Vacant
    }

    fn mark(&mut self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        let mut alive = vec![false; self.cells.len()];
        let mut pending: Vec<_> = roots.into_iter().chain([NodeId::NOTHING, NodeId::FAILURE]).collect();
        let mut entries_of_unmarked: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
        let mut tables = Vec::new();
        while let Some(id) = pending.pop() {
            if alive[id.index()] {
                continue;
            }
            let Node { tag, arguments } = &self[id];
            match tag {
                Tag::Entry if !alive[arguments[0].index()] => {
                    entries_of_unmarked.entry(arguments[0]).or_default().push(id);
                    continue;
                }
                Tag::Table => tables.push(id),
                Tag::Variable(_) | Tag::Identifier(_) | Tag::Private => {
                    pending.extend(entries_of_unmarked.remove(&id).into_iter().flatten());
                }
                _ => {}
            }
            alive[id.index()] = true;
            for index in 0..arguments.len() {
                let argument = self.argument(id, index);
                if !alive[argument.index()] {
                    pending.push(argument);
                }
            }
        }
        tables.into_iter().rev().for_each(|table| self.prune(table, &alive));
        alive
    }

    /// Unlinks a table's dead entries and empty subtables.
    fn prune(&mut self, table: NodeId, alive: &[bool]) {
        for index in 0..self[table].arguments.len() {
            let child = self[table].arguments[index];
            let Node { tag, arguments } = &self[child];
            if !alive[child.index()] || (*tag == Tag::Table && arguments.iter().all(|&id| id == NodeId::NOTHING)) {
                self.arguments_mut(table)[index] = NodeId::NOTHING;
            }
        }
    }

    fn sweep(&mut self, alive: &[bool]) {
        self.vacant.clear();
        self.bytes = 0;
        for (index, cell) in self.cells.iter_mut().enumerate().rev() {
            if alive[index] {
                self.bytes += BYTES_PER_NODE + cell.node.outside_bytes();
            } else {
                cell.node = Node::leaf(Tag::Vacant);
                self.vacant.push(NodeId(index as u32));
            }
        }
    }
}
