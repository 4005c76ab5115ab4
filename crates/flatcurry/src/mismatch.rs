//! Where the types of a FlatCurry file do not fit, in words.

use std::fmt;

use tadka_common::Name;
use tadka_ir::Type;

/// More of a type than this helps nobody.
const LONGEST_TYPE: usize = 200;

#[derive(Clone, Copy)]
pub(crate) enum Place {
    Rule,
    Result,
    /// From 0, and of a function or constructor if it has a name.
    Argument(usize, Option<Name>),
    Applied,
    Binding,
    Branch,
    Pattern,
    External,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mismatch(String);

impl Mismatch {
    pub(crate) fn new(function: Name, place: Place, found: Type, expected: Type) -> Self {
        let place = match place {
            Place::Rule => "the rule".to_owned(),
            Place::Result => "the result".to_owned(),
            Place::Argument(position, Some(callee)) => format!("argument {} of `{callee}`", position + 1),
            Place::Argument(_, None) => "the argument of an `apply`".to_owned(),
            Place::Applied => "something that is given an argument".to_owned(),
            Place::Binding => "a binding of a `Let`".to_owned(),
            Place::Branch => "a branch".to_owned(),
            Place::Pattern => "a pattern".to_owned(),
            Place::External => "tadka's implementation".to_owned(),
        };
        let [found, expected] = [found, expected].map(|type_| {
            let text = spelt(&type_, 0);
            text.char_indices()
                .nth(LONGEST_TYPE)
                .map_or_else(|| text.clone(), |(end, _)| format!("{}...", &text[..end]))
        });
        Mismatch(format!("in `{function}`, {place} has the type `{found}`, where `{expected}` is expected"))
    }

    pub(crate) fn other(function: Name, reason: &str) -> Self {
        Mismatch(format!("in `{function}`, {reason}"))
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Mismatch {}

/// As Curry writes it, at the top (0), left of an arrow (1) or as an argument (2).
fn spelt(type_: &Type, position: u8) -> String {
    let within = |most: u8, text: String| if position > most { format!("({text})") } else { text };
    let all = |types: &[Type], position| types.iter().map(|each| spelt(each, position)).collect::<Vec<_>>();
    match type_ {
        Type::Var(number) => format!("a{number}"),
        Type::Function(from, to) => within(0, format!("{} -> {}", spelt(from, 1), spelt(to, 0))),
        Type::Apply(head, argument) => within(1, format!("{} {}", spelt(head, 1), spelt(argument, 2))),
        Type::Forall(_, body) => spelt(body, position),
        Type::Constructor(name, arguments) => match (name.local.as_str(), &arguments[..]) {
            (local, []) => local.to_owned(),
            ("[]", [element]) => format!("[{}]", spelt(element, 0)),
            (local, _) if local.starts_with("(,") => format!("({})", all(arguments, 0).join(", ")),
            (local, _) => within(1, format!("{local} {}", all(arguments, 2).join(" "))),
        },
    }
}
