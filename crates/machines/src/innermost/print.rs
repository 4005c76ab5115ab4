//! Terms in BABEL's notation: `pair(s(0),[a,b|_a])`.

use tadka_common::{Node, Term, known};

/// `term` is the goal's value, or a tuple of that and the values of its variables.
pub fn answer(term: &Term, variables: &[String]) -> String {
    let show = |term: &Term| self::term(term, |number| Term::from(Node::Variable(number)).to_string());
    let components = if variables.is_empty() { Vec::new() } else { term.subterms() };
    let Some((value, bindings)) = components.split_first() else { return show(term) };
    let bindings: Vec<_> = variables.iter().zip(bindings).map(|(name, it)| format!("{name}={}", show(it))).collect();
    format!("{{{}}} {}", bindings.join(", "), show(value))
}

/// The place of the next node.
enum Place {
    Term,
    /// Behind an element of a list.
    Tail,
    Text(&'static str),
}

pub fn term(term: &Term, variable_name: impl Fn(u32) -> String) -> String {
    let mut text = String::new();
    let mut nodes = term.nodes.iter();
    let mut places = vec![Place::Term];
    while let Some(place) = places.pop() {
        if let Place::Text(punctuation) = place {
            text += punctuation;
            continue;
        }
        let Some(node) = nodes.next() else { break };
        let is_tail = matches!(place, Place::Tail);
        match node {
            Node::Constructor { name, arity: 2 } if *name == known::cons() => {
                text += if is_tail { "," } else { "[" };
                places.extend([Place::Tail, Place::Term]);
                continue;
            }
            Node::Constructor { name, arity: 0 } if is_tail && *name == known::nil() => {
                text += "]";
                continue;
            }
            _ if is_tail => {
                text += "|";
                places.push(Place::Text("]"));
            }
            _ => {}
        }
        match node {
            Node::Constructor { name, .. } if known::tuple_arity(*name).is_some() => {}
            Node::Constructor { name, .. } => text += name.local.as_str(),
            Node::Variable(number) => text += &variable_name(*number),
            _ => text += "…",
        }
        for remaining in 0..node.arity() {
            places.extend([Place::Text(if remaining == 0 { ")" } else { "," }), Place::Term]);
        }
        if node.arity() > 0 {
            text += "(";
        }
    }
    text
}
