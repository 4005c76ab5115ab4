//! Programs as limited overlapping inductively sequential (LOIS) graph rewriting systems.
//!
//! Every operation has a definitional tree, and `?` is the only one with overlapping rules. `add Z n = n` and
//! `add (S m) n = S (add m n)` are a branch on the first argument with a rule in each arm. A right side is a small
//! graph, so that `let` needs no rule of its own: sharing and cycles are just edges.

mod lower;
mod methods;
mod right_side;

use std::ops::Index;

use tadka_common::{Name, Site};
use tadka_host::HostFunction;
use tadka_ir::{Mode, Prim};

use crate::graph::{ConstructorId, Constructors, OperationId, Tag};

pub struct System {
    pub constructors: Constructors,
    pub known: Known,
    pub operations: Vec<Operation>,
    trees: Vec<Tree>,
    pub entry: OperationId,
    /// The names of the goal's free variables, which have the numbers from 1.
    pub goal_variables: Vec<String>,
    /// Whether the program has `=:<=`, so that a variable may come to stand for something that has no value.
    pub binds_lazily: bool,
}

/// The constructors that the machines build and inspect themselves.
pub struct Known {
    pub false_: ConstructorId,
    pub true_: ConstructorId,
    pub unit: ConstructorId,
    pub nil: ConstructorId,
    pub cons: ConstructorId,
    pub done: ConstructorId,
}

pub struct Operation {
    pub name: Name,
    pub arity: usize,
    pub body: Body,
    pub site: Site,
}

#[derive(Clone, Copy)]
pub enum Body {
    Tree(TreeId),
    /// `x ? y`
    Choice,
    Builtin(Builtin),
}

#[derive(Clone, Copy)]
pub enum Builtin {
    /// `apply f x..`
    Apply,
    /// `seq x y`
    Seq,
    /// `strict C x..` is `C x..`, once all the arguments are in head normal form.
    Strict,
    /// `guarded action handler world`: an action running under a `catch`.
    Guarded,
    /// `matched x` is `x`, and says that a variable of a functional pattern has been bound to it.
    Matched,
    Primitive(Prim),
    Host(&'static HostFunction),
}

/// The operations that every system starts with, as `lower` declares them.
impl OperationId {
    pub const CHOICE: OperationId = OperationId(0);
    pub const APPLY: OperationId = OperationId(1);
    pub const SEQ: OperationId = OperationId(2);
    pub const STRICT: OperationId = OperationId(3);
    pub const GUARDED: OperationId = OperationId(4);
    pub const NORMAL_FORM: OperationId = OperationId(5);
    pub const GROUND_NORMAL_FORM: OperationId = OperationId(6);
    pub const UNIFY: OperationId = OperationId(7);
    pub const UNIFY_PATTERN: OperationId = OperationId(8);
    pub const SYNC: OperationId = OperationId(9);
    pub const MATCHED: OperationId = OperationId(10);
}

#[derive(Clone, Copy, Debug)]
pub struct TreeId(u32);

pub enum Tree {
    Branch(Branch),
    Rule(Rule),
    Exempt,
}

pub struct Branch {
    /// The inductive position.
    pub position: Position,
    pub mode: Mode,
    pub arms: Vec<(Tag, TreeId)>,
    /// For the constructors and literals that have no arm.
    pub otherwise: TreeId,
    pub site: Site,
}

impl Branch {
    pub fn arm(&self, head: &Tag) -> TreeId {
        self.arms.iter().find(|(pattern, _)| pattern == head).map_or(self.otherwise, |(_, tree)| *tree)
    }
}

/// An argument of the call (level 0), or of the constructor that the `level`-th branch on the way has matched.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub level: usize,
    pub index: usize,
}

/// A right side. Every cell is reachable from the root, which is the first cell if there are any.
pub struct Rule {
    pub cells: Vec<Cell>,
    pub root: Operand,
}

/// A node to build. A variable is fresh, and keeps its number unless that is 0.
pub struct Cell {
    pub tag: Tag,
    pub operands: Vec<Operand>,
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Matched(Position),
    Built(usize),
}

impl Index<OperationId> for System {
    type Output = Operation;

    fn index(&self, id: OperationId) -> &Operation {
        &self.operations[id.0 as usize]
    }
}

impl Index<TreeId> for System {
    type Output = Tree;

    fn index(&self, id: TreeId) -> &Tree {
        &self.trees[id.0 as usize]
    }
}
