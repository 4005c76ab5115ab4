//! Persistent maps from nodes to nodes, for fingerprints.
//!
//! A table is a four-way trie on the bits of its keys, made of graph nodes. So the two sides of a choice share nearly
//! all of it, and the collector drops the entry of a key that nothing mentions any more.

use super::{Heap, Node, NodeId, Tag};

#[derive(Clone, Copy, Debug)]
pub struct Table(NodeId);

fn digit(key: NodeId, level: u32) -> usize {
    (key.0 >> (2 * level)) as usize & 3
}

impl Table {
    pub const EMPTY: Table = Table(NodeId::NOTHING);

    /// The node that keeps the table alive.
    pub fn root(self) -> NodeId {
        self.0
    }

    pub fn get(self, heap: &Heap, key: NodeId) -> Option<NodeId> {
        let (mut node, mut level) = (&heap[self.0], 0);
        while node.tag == Tag::Table {
            node = &heap[node.arguments[digit(key, level)]];
            level += 1;
        }
        (node.tag == Tag::Entry && node.arguments[0] == key).then(|| node.arguments[1])
    }

    pub fn insert(&mut self, heap: &mut Heap, key: NodeId, value: NodeId) {
        let entry = heap.add(Node::new(Tag::Entry, &[key, value]));
        self.0 = with_entry(heap, self.0, 0, key, entry);
    }

    /// What `node` stands for: past indirections, and past the variables and private calls that the table maps.
    pub fn view(self, heap: &Heap, mut node: NodeId) -> NodeId {
        let mut hops = 0;
        loop {
            node = heap.resolve(node);
            let may_be_key = matches!(heap[node].tag, Tag::Variable(_) | Tag::Private);
            match may_be_key.then(|| self.get(heap, node)).flatten() {
                None => return node,
                Some(_) if heap.must_repeat(hops) => return NodeId::FAILURE,
                Some(value) => (node, hops) = (value, hops + 1),
            }
        }
    }
}

/// Recurs at most once for each digit of a key. The root is always an inner node, so that it outlives its keys.
fn with_entry(heap: &mut Heap, trie: NodeId, level: u32, key: NodeId, entry: NodeId) -> NodeId {
    let mut children = [NodeId::NOTHING; 4];
    let Node { tag, arguments } = &heap[trie];
    match tag {
        Tag::Table => children.copy_from_slice(arguments),
        Tag::Entry if arguments[0] != key => children[digit(arguments[0], level)] = trie,
        _ if level > 0 => return entry,
        _ => {}
    }
    let place = digit(key, level);
    children[place] = with_entry(heap, children[place], level + 1, key, entry);
    heap.add(Node::new(Tag::Table, &children))
}

#[cfg(test)]
mod tests {
    use tadka_common::run::Settings;

    use super::*;
    use crate::limits::Limits;

    #[test]
    fn older_versions_keep_their_entries() {
        let mut heap = Heap::new(0);
        let keys: Vec<_> = (0..100).map(|_| heap.add_variable()).collect();
        let mut versions = vec![Table::EMPTY];
        for &key in &keys {
            let mut table = versions[versions.len() - 1];
            table.insert(&mut heap, key, key);
            versions.push(table);
        }
        for (size, table) in versions.iter().enumerate() {
            let present: Vec<_> = keys.iter().filter_map(|&key| table.get(&heap, key)).collect();
            assert_eq!(present, keys[..size]);
        }
    }

    #[test]
    fn an_entry_lives_as_long_as_its_key() {
        let mut heap = Heap::new(0);
        let [kept, reached, lost, value] = [(); 4].map(|()| heap.add_variable());
        let mut table = Table::EMPTY;
        table.insert(&mut heap, reached, value);
        table.insert(&mut heap, kept, reached);
        table.insert(&mut heap, lost, lost);
        heap.collect([kept, table.root()], 0, &mut Limits::new(&Settings::default())).unwrap();
        assert_eq!(table.view(&heap, kept), value);
        assert_eq!(table.get(&heap, lost), None);
        assert!(!heap.is_alive(lost));
    }
}
