//! Fully evaluated data outside any engine's heap: answers, and the arguments and results of host functions.

use std::borrow::Cow;

use num_bigint::BigInt;

use crate::{Name, known};

/// A term as its nodes in prefix order. It is flat, so that no depth can overflow the stack.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Term {
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Int(i64),
    /// An integer outside the range of `i64`.
    Big(Box<BigInt>),
    Float(f64),
    /// A code point, surrogates included.
    Char(u32),
    /// A list of characters. Host functions may return this; engines produce `:` and `[]`.
    Text(Box<str>),
    /// Followed by `arity` subterms.
    Constructor {
        name: Name,
        arity: u32,
    },
    /// An unbound variable. Variables are numbered from 0, in the order of their first occurrence.
    Variable(u32),
    /// A function, or another value that has no readable form.
    Opaque(Name),
}

impl Node {
    pub fn arity(&self) -> usize {
        match self {
            Node::Constructor { arity, .. } => *arity as usize,
            _ => 0,
        }
    }

    pub fn integer(value: BigInt) -> Node {
        i64::try_from(&value).map_or_else(|_| Node::Big(Box::new(value)), Node::Int)
    }
}

impl From<Node> for Term {
    fn from(node: Node) -> Self {
        Term { nodes: vec![node] }
    }
}

impl From<i64> for Term {
    fn from(value: i64) -> Self {
        Node::Int(value).into()
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Self {
        Term::constructor(known::boolean(value), [])
    }
}

impl From<()> for Term {
    fn from((): ()) -> Self {
        Term::constructor(known::unit(), [])
    }
}

impl From<String> for Term {
    fn from(text: String) -> Self {
        Node::Text(text.into()).into()
    }
}

impl From<&str> for Term {
    fn from(text: &str) -> Self {
        Node::Text(text.into()).into()
    }
}

impl Term {
    pub fn constructor(name: Name, fields: impl IntoIterator<Item = Term>) -> Term {
        let mut nodes = vec![Node::Constructor { name, arity: 0 }];
        let mut arity = 0;
        for field in fields {
            nodes.extend(field.nodes);
            arity += 1;
        }
        nodes[0] = Node::Constructor { name, arity };
        Term { nodes }
    }

    /// A tuple of two or more components.
    pub fn tuple<const N: usize>(components: [Term; N]) -> Term {
        Term::constructor(known::tuple(N), components)
    }

    pub fn list(elements: impl IntoIterator<Item = Term>) -> Term {
        let mut nodes = Vec::new();
        for element in elements {
            nodes.push(Node::Constructor { name: known::cons(), arity: 2 });
            nodes.extend(element.nodes);
        }
        nodes.push(Node::Constructor { name: known::nil(), arity: 0 });
        Term { nodes }
    }

    /// The name of the outermost constructor.
    pub fn head(&self) -> Option<Name> {
        match self.nodes.first()? {
            Node::Constructor { name, .. } => Some(*name),
            _ => None,
        }
    }

    /// The fields of the outermost constructor. Variables keep their numbers.
    pub fn subterms(&self) -> Vec<Term> {
        let mut rest = self.nodes.get(1..).unwrap_or_default();
        (0..self.nodes.first().map_or(0, Node::arity)).map(|_| take_term(&mut rest)).collect()
    }

    /// The elements, if this is a list that ends in `[]`.
    pub fn elements(&self) -> Option<Vec<Term>> {
        let term = self.without_text();
        let mut rest = term.nodes.as_slice();
        let mut elements = Vec::new();
        loop {
            let (Node::Constructor { name, .. }, fields) = rest.split_first()? else { return None };
            if *name != known::cons() {
                return (*name == known::nil()).then_some(elements);
            }
            rest = fields;
            elements.push(take_term(&mut rest));
        }
    }

    /// The code points, if this is a string without variables.
    pub fn code_points(&self) -> Option<Vec<u32>> {
        let mut codes = Vec::with_capacity(self.nodes.len() / 2);
        let mut rest = self.nodes.as_slice();
        loop {
            match rest {
                [Node::Constructor { name, .. }, Node::Char(code), tail @ ..] if *name == known::cons() => {
                    codes.push(*code);
                    rest = tail;
                }
                [Node::Constructor { name, .. }] if *name == known::nil() => return Some(codes),
                [Node::Text(text)] => {
                    codes.extend(text.chars().map(u32::from));
                    return Some(codes);
                }
                _ => return None,
            }
        }
    }

    /// The text, if this is a string without variables. A surrogate becomes U+FFFD.
    pub fn text(&self) -> Option<String> {
        let character = |code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        Some(self.code_points()?.into_iter().map(character).collect())
    }

    /// The same term with every `Node::Text` spelled out as `:` and `[]`.
    pub fn without_text(&self) -> Cow<'_, Term> {
        if !self.nodes.iter().any(|node| matches!(node, Node::Text(_))) {
            return Cow::Borrowed(self);
        }
        let mut nodes = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            match node {
                Node::Text(text) => {
                    for character in text.chars() {
                        nodes.push(Node::Constructor { name: known::cons(), arity: 2 });
                        nodes.push(Node::Char(character.into()));
                    }
                    nodes.push(Node::Constructor { name: known::nil(), arity: 0 });
                }
                other => nodes.push(other.clone()),
            }
        }
        Cow::Owned(Term { nodes })
    }

    /// What to tell the user when this `IOError` is not caught.
    pub fn error_message(&self) -> String {
        let (Some(kind), [message]) = (self.head(), &self.subterms()[..]) else { return self.to_string() };
        let message = message.text().unwrap_or_else(|| message.to_string());
        if kind == known::io_error() { format!("i/o error: {message}") } else { message }
    }
}

/// Splits the first whole term off a sequence of terms.
fn take_term(nodes: &mut &[Node]) -> Term {
    let mut missing = 1;
    let mut length = 0;
    while missing > 0 && length < nodes.len() {
        missing = missing - 1 + nodes[length].arity();
        length += 1;
    }
    let (first, rest) = nodes.split_at(length);
    *nodes = rest;
    Term { nodes: first.to_vec() }
}
