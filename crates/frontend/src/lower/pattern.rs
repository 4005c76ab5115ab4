//! Patterns of the resolved tree as the matcher takes them.

use tadka_common::known;
use tadka_ir::{Literal, Var};

use crate::environment::Environment;
use crate::matching::Pattern as Flat;
use crate::tree::{Local, Number, Pattern, PatternKind, Slot};

pub(crate) fn flat_pattern(
    pattern: &Pattern,
    environment: &Environment,
    variable: &dyn Fn(Local) -> Var,
    literal: &dyn Fn(&Number, Slot) -> Literal,
) -> Flat {
    let flat = |part| flat_pattern(part, environment, variable, literal);
    let is_newtype = |constructor| environment.constructor(constructor).is_some_and(|(data, _)| data.is_newtype);
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Call(..) | PatternKind::Error(_) => Flat::Wildcard,
        PatternKind::Variable(local) => Flat::Variable(variable(*local)),
        PatternKind::As(local, inner) => Flat::As(variable(*local), Box::new(flat(inner))),
        PatternKind::Lazy(inner) => Flat::Lazy(Box::new(flat(inner))),
        PatternKind::Constructor(name, fields) => match &fields[..] {
            [only] if is_newtype(*name) => Flat::Newtype(*name, Box::new(flat(only))),
            _ => Flat::Constructor(*name, fields.iter().map(flat).collect()),
        },
        PatternKind::List(elements) => {
            let nil = Flat::Constructor(known::nil(), Vec::new());
            elements.iter().rfold(nil, |rest, each| Flat::Constructor(known::cons(), vec![flat(each), rest]))
        }
        PatternKind::Number(number, slot) => Flat::Literal(literal(number, *slot)),
        PatternKind::Char(code) => Flat::Literal(Literal::Char(*code)),
        PatternKind::Text(text) => Flat::Literal(Literal::Text(text.clone())),
    }
}
