//! Fully evaluated Curry data.

use std::fmt;
use std::sync::{Arc, OnceLock};

use tadka_common::{Node, Term, known};

/// A value in normal form, or a part of one. It is cheap to clone, and displays as Curry writes it.
#[derive(Clone)]
pub struct Value {
    tree: Arc<Tree>,
    /// Where this part starts among the nodes, which are in prefix order.
    start: usize,
}

struct Tree {
    term: Term,
    /// For each node, where its subterm ends. Only taking a value apart needs this.
    ends: OnceLock<Vec<usize>>,
}

impl Value {
    pub(crate) fn new(term: Term) -> Self {
        let has_text = term.nodes.iter().any(|node| matches!(node, Node::Text(_)));
        let term = if has_text { term.without_text().into_owned() } else { term };
        Value { tree: Arc::new(Tree { term, ends: OnceLock::new() }), start: 0 }
    }

    /// The term that this value is, or is a part of.
    pub(crate) fn whole(&self) -> &Term {
        &self.tree.term
    }

    fn node(&self) -> &Node {
        &self.tree.term.nodes[self.start]
    }

    fn end(&self) -> usize {
        let nodes = &self.tree.term.nodes;
        self.tree.ends.get_or_init(|| {
            let mut ends = vec![0; nodes.len()];
            for (index, node) in nodes.iter().enumerate().rev() {
                ends[index] = (0..node.arity()).fold(index + 1, |field, _| ends[field]);
            }
            ends
        })[self.start]
    }

    fn is(&self, constructor: tadka_common::Name) -> bool {
        matches!(self.node(), Node::Constructor { name, .. } if *name == constructor)
    }

    pub(crate) fn is_unit(&self) -> bool {
        self.is(known::unit())
    }

    /// The number, if this is an `Int` that fits. A larger one can be read from its display.
    pub fn as_int(&self) -> Option<i64> {
        if let Node::Int(number) = self.node() { Some(*number) } else { None }
    }

    /// The number, if this is a `Float`.
    pub fn as_float(&self) -> Option<f64> {
        if let Node::Float(number) = self.node() { Some(*number) } else { None }
    }

    /// The character, if this is a `Char` other than a surrogate.
    pub fn as_char(&self) -> Option<char> {
        if let Node::Char(code) = self.node() { char::from_u32(*code) } else { None }
    }

    /// The truth value, if this is `True` or `False`.
    pub fn as_bool(&self) -> Option<bool> {
        [true, false].into_iter().find(|truth| self.is(known::boolean(*truth)))
    }

    /// The elements, if this is a list that ends in `[]`.
    pub fn as_list(&self) -> Option<Vec<Value>> {
        let mut elements = Vec::new();
        let mut rest = self.clone();
        while rest.is(known::cons()) {
            let head = Value { start: rest.start + 1, ..rest.clone() };
            rest.start = head.end();
            elements.push(head);
        }
        rest.is(known::nil()).then_some(elements)
    }

    /// The text, if this is a list of characters.
    pub fn as_string(&self) -> Option<String> {
        self.as_list()?.iter().map(Value::as_char).collect()
    }

    /// The number of this variable, if it is one that the search left unbound. Within one answer, equal numbers mean
    /// the same variable.
    pub fn as_variable(&self) -> Option<usize> {
        if let Node::Variable(number) = self.node() { Some(*number as usize) } else { None }
    }

    /// The unqualified name of the outermost constructor, such as `Just`, `:`, `[]` or `(,)`.
    pub fn constructor(&self) -> Option<&str> {
        if let Node::Constructor { name, .. } = self.node() { Some(name.local.as_str()) } else { None }
    }

    /// The arguments of the outermost constructor. Any other value has none.
    pub fn fields(&self) -> Vec<Value> {
        let mut start = self.start + 1;
        let next_field = |_| {
            let field = Value { start, ..self.clone() };
            start = field.end();
            field
        };
        (0..self.node().arity()).map(next_field).collect()
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.start {
            0 => self.tree.term.fmt(f),
            _ => Term { nodes: self.tree.term.nodes[self.start..self.end()].to_vec() }.fmt(f),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
