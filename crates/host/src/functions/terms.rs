//! Operations on terms of any type: showing, reading, comparing, and keeping them under a name.

use std::cmp::Ordering;

use num_bigint::BigInt;
use tadka_common::{Name, Node, Term};

use super::operand::{List, code_point_text};
use super::term_reader;
use crate::error::Outcome;
use crate::{Host, HostError};

host_functions! {
    pure "hostShowTerm" (_, term: &Term) { Ok(term.prefix_notation()) }

    // As a `ReadS`. Constructors are looked up in the given modules.
    pure "hostReadsTerm" (host, modules: List<String>, text: Vec<u32>) {
        let parse = term_reader::read(&host.constructors, &modules.0, &text);
        Ok(Term::list(parse.map(|(term, rest)| Term::tuple([term, code_point_text(rest.iter().copied())]))))
    }

    pure "hostIsGround" (_, term: &Term) { Ok(!term.nodes.iter().any(|node| matches!(node, Node::Variable(_)))) }

    // The two terms come as a pair, so that their variables are numbered together.
    pure "hostComparePair" (host, pair: &Term) {
        let [left, right] = &pair.subterms()[..] else { return Err(HostError::io("expected a pair")) };
        let orderings = left.nodes.iter().zip(&right.nodes).map(|(left, right)| compare(host, left, right));
        let name = match orderings.into_iter().find(|ordering| ordering.is_ne()) {
            Some(Ordering::Less) => "LT",
            Some(_) => "GT",
            None => "EQ",
        };
        Ok(Term::constructor(Name::prelude(name), []))
    }

    // Gives a global its first value unless it has one, and gives back the name.
    pure "hostDeclareGlobal" (host, name: Vec<u32>, value: &Term) {
        if !host.globals.contains_key(&name) {
            host.globals.insert(name.clone(), storable(value)?);
        }
        Ok(code_point_text(name))
    }

    effect "hostReadGlobal" (host, name: Vec<u32>) {
        host.globals.get(&name).cloned().ok_or_else(|| HostError::io("the global has not been declared"))
    }

    effect "hostWriteGlobal" (host, name: Vec<u32>, value: &Term) {
        host.globals.insert(name, storable(value)?);
        Ok(())
    }
}

fn storable(value: &Term) -> Outcome {
    if value.nodes.iter().any(|node| matches!(node, Node::Variable(_) | Node::Opaque(_))) {
        return Err(HostError::io("a global can hold only data, without functions, references or free variables"));
    }
    Ok(value.clone())
}

/// Variables come first, and constructors in the order of their declaration.
fn compare(host: &Host, left: &Node, right: &Node) -> Ordering {
    let position = |name: &Name| (host.constructors.get(name).map(|facts| facts.index), *name);
    match (left, right) {
        (Node::Variable(left), Node::Variable(right)) | (Node::Char(left), Node::Char(right)) => left.cmp(right),
        (Node::Variable(_), _) => Ordering::Less,
        (_, Node::Variable(_)) => Ordering::Greater,
        (Node::Int(left), Node::Int(right)) => left.cmp(right),
        (Node::Int(left), Node::Big(right)) => BigInt::from(*left).cmp(right),
        (Node::Big(left), Node::Int(right)) => (**left).cmp(&BigInt::from(*right)),
        (Node::Big(left), Node::Big(right)) => left.cmp(right),
        (Node::Float(left), Node::Float(right)) => left.total_cmp(right),
        (Node::Constructor { name: left, .. }, Node::Constructor { name: right, .. }) => {
            position(left).cmp(&position(right))
        }
        (Node::Opaque(left), Node::Opaque(right)) => left.cmp(right),
        // Terms of one type never differ in any other way.
        _ => Ordering::Equal,
    }
}
