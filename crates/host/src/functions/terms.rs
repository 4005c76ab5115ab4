//! Operations on terms of any type: showing, reading, comparing, and keeping them under a name.

use std::cmp::Ordering;

use num_bigint::BigInt;
use tadka_common::{Name, Node, Term};

use super::operand::{List, code_point_text};
use super::term_reader;
use crate::error::Outcome;
use crate::types::{TypeId, Unknown};
use crate::{Host, HostError};

pub(crate) struct Global {
    value: Term,
    /// The type of all its declarations, if they agree.
    declared_type: Option<TypeId>,
}

host_functions! {
    // The number of a type: see `types`.
    pure "hostType" (host, description: String, parameters: List<TypeId>) {
        let number = host.types.number(description, parameters.0);
        number.map(|number| number as i64).ok_or_else(|| HostError::io("a type's description is damaged"))
    }

    pure "hostShowTerm" (_, term: &Term) { Ok(term.prefix_notation()) }

    // As a `ReadS`. Constructors are looked up in the given modules. A term of another type is no parse.
    pure "hostReadsTerm" (host, type_: TypeId, modules: List<String>, text: Vec<u32>) {
        let mut parse = term_reader::read(&host.constructors, &modules.0, &text);
        if let Some((term, _)) = &parse
            && !host.types.has(type_, term).map_err(|Unknown| unknown_type("read a term"))?
        {
            parse = None;
        }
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
    pure "hostDeclareGlobal" (host, type_: TypeId, name: Vec<u32>, value: &Term) {
        let declared_type = Some(type_).filter(|type_| host.types.is_known(*type_));
        match host.globals.get_mut(&name) {
            Some(global) => global.declared_type = global.declared_type.filter(|first| Some(*first) == declared_type),
            None => _ = host.globals.insert(name.clone(), Global { value: storable(value)?, declared_type }),
        }
        Ok(code_point_text(name))
    }

    effect "hostReadGlobal" (host, type_: TypeId, name: Vec<u32>) {
        let global = host.globals.get(&name).ok_or_else(undeclared)?;
        match host.types.has(type_, &global.value) {
            Ok(true) => Ok(global.value.clone()),
            // Where this use cannot tell its type, it has that of the declaration.
            Err(Unknown) if global.declared_type.is_some() => Ok(global.value.clone()),
            Err(Unknown) => Err(unknown_type("read a global")),
            Ok(false) => Err(HostError::io(format!(
                "the global {} holds a value of another type: give each global a name of its own",
                code_point_text(name)
            ))),
        }
    }

    effect "hostWriteGlobal" (host, name: Vec<u32>, value: &Term) {
        host.globals.get_mut(&name).ok_or_else(undeclared)?.value = storable(value)?;
        Ok(())
    }
}

fn undeclared() -> HostError {
    HostError::io("the global has not been declared")
}

fn unknown_type(attempt: &str) -> HostError {
    HostError::io(format!("cannot {attempt} at a type that only the caller of a class's method knows"))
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
