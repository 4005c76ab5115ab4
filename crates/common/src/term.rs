//! Fully evaluated data outside any engine's heap: answers, and the arguments and results of host functions.

use num_bigint::BigInt;

use crate::Name;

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
