//! Term graphs: the store in which all four machines keep their terms.
//!
//! Nodes live in one vector and name each other by position, so no depth of term can overflow the Rust stack, and
//! cycles need no special care. Nodes never move. A machine collects garbage between its steps, when it can name its
//! roots.

mod collect;
mod marks;
mod symbols;
mod table;
mod terms;

use std::ops::Index;
use std::sync::Arc;

use num_bigint::BigInt;
use smallvec::{SmallVec, smallvec};

pub use marks::Marks;
pub use symbols::{ConstructorId, Constructors, OperationId};
pub use table::Table;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

impl NodeId {
    /// An empty place in a `Table`.
    const NOTHING: NodeId = NodeId(0);
    pub const FAILURE: NodeId = NodeId(1);

    fn index(self) -> usize {
        self.0 as usize
    }
}

/// Tags of literals and constructors are equal when the heads match.
#[derive(Clone, Debug, PartialEq)]
pub enum Tag {
    Constructor(ConstructorId),
    Int(i64),
    /// An integer outside the range of `i64`.
    Big(Arc<BigInt>),
    Float(f64),
    Char(u32),
    /// An operation with too few arguments, which is data.
    Partial(OperationId),
    /// `[content]`: an `IORef`.
    Reference,
    Operation(OperationId),
    /// A free variable with its number. Its argument, if any, is its generator, or in BABEL its binding.
    Variable(u64),
    Failure,
    /// `[error]`: spreads upwards like a failure.
    Raised,
    /// `[target]`: what a rule whose right side is a variable leaves behind.
    Indirection,
    /// `[identifier, alternatives..]`, in the pull-tabbing schemes.
    Choice,
    /// What the copies of a choice have in common. A generator's has its variable as its argument.
    Identifier(u64),
    /// `[call]`: a call of which each path evaluates a copy of its own. See `pull_tab::variables`.
    Private,
    /// An inner node of a `Table`.
    Table,
    /// `[key, value]`: a leaf of a `Table`.
    Entry,
    Vacant,
}

impl Tag {
    pub fn integer(value: BigInt) -> Tag {
        i64::try_from(&value).map_or_else(|_| Tag::Big(Arc::new(value)), Tag::Int)
    }

    /// Whether a node with this tag is in head normal form, and not a variable.
    pub fn is_data(&self) -> bool {
        self.is_literal() || matches!(self, Tag::Constructor(_) | Tag::Partial(_) | Tag::Reference)
    }

    pub fn is_literal(&self) -> bool {
        matches!(self, Tag::Int(_) | Tag::Big(_) | Tag::Float(_) | Tag::Char(_))
    }
}

pub type Arguments = SmallVec<[NodeId; 4]>;

#[derive(Clone, Debug)]
pub struct Node {
    pub tag: Tag,
    pub arguments: Arguments,
}

impl Node {
    pub fn new(tag: Tag, arguments: &[NodeId]) -> Self {
        Node { tag, arguments: Arguments::from_slice(arguments) }
    }

    pub fn leaf(tag: Tag) -> Self {
        Node { tag, arguments: Arguments::new() }
    }

    pub fn call(operation: OperationId, arguments: &[NodeId]) -> Self {
        Node::new(Tag::Operation(operation), arguments)
    }

    pub fn indirection(target: NodeId) -> Self {
        Node { tag: Tag::Indirection, arguments: smallvec![target] }
    }

    /// The memory that the node holds outside its cell.
    fn outside_bytes(&self) -> usize {
        let digits = if let Tag::Big(number) = &self.tag { number.bits() as usize / 8 + 64 } else { 0 };
        digits + if self.arguments.spilled() { self.arguments.capacity() * size_of::<NodeId>() + 16 } else { 0 }
    }
}

/// Says which path of a pull-tabbing scheme is the only one that can reach a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Owner(u32);

impl Owner {
    pub const FIRST: Owner = Owner(0);
    pub const NOBODY: Owner = Owner(u32::MAX);

    pub fn successor(self) -> Owner {
        Owner(self.0.saturating_add(1))
    }
}

struct Cell {
    node: Node,
    owner: Owner,
    /// The node is known to be a value without variables, which nothing will ever change.
    ground: bool,
}

pub struct Heap {
    cells: Vec<Cell>,
    vacant: Vec<NodeId>,
    /// Given to every new node.
    pub owner: Owner,
    /// What the nodes in use take, garbage included.
    bytes: usize,
    collect_at: usize,
    variables: u64,
    allocated: u64,
    collections: u64,
}

/// A cell, with its share of the collector's and the traversals' side tables.
const BYTES_PER_NODE: usize = size_of::<Cell>() + 24;

impl Heap {
    /// New variables are numbered from `reserved_variables + 1`.
    pub fn new(reserved_variables: usize) -> Self {
        let mut heap = Heap {
            cells: Vec::new(),
            vacant: Vec::new(),
            owner: Owner::FIRST,
            bytes: 0,
            collect_at: 0,
            variables: reserved_variables as u64,
            allocated: 0,
            collections: 0,
        };
        heap.add(Node::leaf(Tag::Vacant));
        heap.add(Node::leaf(Tag::Failure));
        heap
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        self.bytes += BYTES_PER_NODE + node.outside_bytes();
        self.allocated += 1;
        let cell = Cell { node, owner: self.owner, ground: false };
        if let Some(id) = self.vacant.pop() {
            self.cells[id.index()] = cell;
            return id;
        }
        self.cells.push(cell);
        NodeId(self.cells.len() as u32 - 1)
    }

    pub fn add_leaf(&mut self, tag: Tag) -> NodeId {
        self.add(Node::leaf(tag))
    }

    pub fn add_call(&mut self, operation: OperationId, arguments: &[NodeId]) -> NodeId {
        self.add(Node::call(operation, arguments))
    }

    pub fn add_variable(&mut self) -> NodeId {
        self.variables += 1;
        self.add_leaf(Tag::Variable(self.variables))
    }

    /// The number of the newest variable.
    pub fn newest_variable(&self) -> u64 {
        self.variables
    }

    /// A copy of `node` with one argument changed.
    pub fn add_variant(&mut self, node: NodeId, index: usize, argument: NodeId) -> NodeId {
        let mut copy = self[node].clone();
        copy.arguments[index] = argument;
        self.add(copy)
    }

    /// Rewrites in place. A node that would stand for itself has no value.
    pub fn overwrite(&mut self, id: NodeId, mut node: Node) {
        if node.tag == Tag::Indirection && self.resolve(node.arguments[0]) == id {
            node = Node::leaf(Tag::Failure);
        }
        self.bytes += node.outside_bytes();
        self.cells[id.index()].node = node;
    }

    pub fn arguments_mut(&mut self, id: NodeId) -> &mut Arguments {
        &mut self.cells[id.index()].node.arguments
    }

    /// The node at the end of any indirections.
    pub fn resolve(&self, mut id: NodeId) -> NodeId {
        while let Node { tag: Tag::Indirection, arguments } = &self[id] {
            id = arguments[0];
        }
        id
    }

    /// An argument, resolved. The indirections on the way are shortened for the next time.
    pub fn argument(&mut self, id: NodeId, index: usize) -> NodeId {
        let mut link = self[id].arguments[index];
        let end = self.resolve(link);
        self.arguments_mut(id)[index] = end;
        while link != end {
            link = std::mem::replace(&mut self.arguments_mut(link)[0], end);
        }
        end
    }

    pub fn owner_of(&self, id: NodeId) -> Owner {
        self.cells[id.index()].owner
    }

    pub fn is_ground(&self, id: NodeId) -> bool {
        let cell = &self.cells[id.index()];
        cell.ground || (cell.node.arguments.is_empty() && cell.node.tag.is_data())
    }

    /// Marks a constructor or partial application as a value, if its arguments are.
    pub fn note_if_ground(&mut self, id: NodeId) {
        let node = &self[id];
        self.cells[id.index()].ground = matches!(node.tag, Tag::Constructor(_) | Tag::Partial(_))
            && node.arguments.iter().all(|&argument| self.is_ground(self.resolve(argument)));
    }

    /// Whether a chain of this many nodes must hold one of them twice.
    pub fn must_repeat(&self, length: usize) -> bool {
        length > self.cells.len()
    }

    pub fn statistics(&self) -> [(&'static str, u64); 3] {
        [
            ("nodes allocated", self.allocated),
            ("most nodes held", self.cells.len() as u64),
            ("collections", self.collections),
        ]
    }
}

impl Index<NodeId> for Heap {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.cells[id.index()].node
    }
}
