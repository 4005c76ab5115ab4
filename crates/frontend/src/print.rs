//! Types and names as a user would write them.

use std::fmt::{self, Write};

use tadka_common::{Name, Symbol, known};

use crate::types::{Kind, Predicate, Scheme, Type};

/// Prints types whose variables have the given names.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    variables: &'a [Symbol],
    qualified: &'a [Name],
}

/// How tightly the place of a type binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Free,
    LeftOfArrow,
    Argument,
}

impl<'a> Printer<'a> {
    pub fn new(variables: &'a [Symbol]) -> Self {
        Printer { variables, qualified: &[] }
    }

    /// Prints these types with their modules.
    pub fn qualifying(self, qualified: &'a [Name]) -> Self {
        Printer { qualified, ..self }
    }

    pub fn show(self, shown: &Type) -> String {
        self.show_at(shown, Place::Free)
    }

    /// With parentheses, unless the type is atomic.
    pub fn argument(self, shown: &Type) -> String {
        self.show_at(shown, Place::Argument)
    }

    pub fn predicate(self, predicate: &Predicate) -> String {
        let mut text = String::new();
        self.application(&mut text, predicate.class, &predicate.arguments, Place::Free);
        text
    }

    /// The context with its `=> `, or nothing.
    pub fn context(self, context: &[Predicate]) -> String {
        let predicates: Vec<_> = context.iter().map(|predicate| self.predicate(predicate)).collect();
        match predicates.as_slice() {
            [] => String::new(),
            [only] => format!("{only} => "),
            _ => format!("({}) => ", predicates.join(", ")),
        }
    }

    fn show_at(self, shown: &Type, place: Place) -> String {
        let mut text = String::new();
        self.write(&mut text, shown, place);
        text
    }

    fn write(self, text: &mut String, shown: &Type, place: Place) {
        match shown {
            Type::Var(index) => text.push_str(self.variables.get(*index as usize).map_or("_", |name| name.as_str())),
            Type::Error => text.push('_'),
            Type::Synonym(synonym) => self.application(text, synonym.name, &synonym.arguments, place),
            Type::Function(parameter, result) => parenthesize(text, place > Place::Free, |text| {
                self.write(text, parameter, Place::LeftOfArrow);
                text.push_str(" -> ");
                self.write(text, result, Place::Free);
            }),
            Type::Apply(head, argument) => parenthesize(text, place == Place::Argument, |text| {
                self.write(text, head, Place::LeftOfArrow);
                text.push(' ');
                self.write(text, argument, Place::Argument);
            }),
            Type::Constructor(name, arguments) => match arguments.as_slice() {
                [Type::Constructor(element, _)] if *name == known::nil() && *element == Name::prelude("Char") => {
                    text.push_str("String")
                }
                [element] if *name == known::nil() => {
                    text.push('[');
                    self.write(text, element, Place::Free);
                    text.push(']');
                }
                _ if known::tuple_arity(*name) == Some(arguments.len()) => parenthesize(text, true, |text| {
                    for (index, component) in arguments.iter().enumerate() {
                        text.push_str(if index == 0 { "" } else { ", " });
                        self.write(text, component, Place::Free);
                    }
                }),
                _ => self.application(text, *name, arguments, place),
            },
        }
    }

    fn application(self, text: &mut String, name: Name, arguments: &[Type], place: Place) {
        parenthesize(text, place == Place::Argument && !arguments.is_empty(), |text| {
            if self.qualified.contains(&name) {
                let _ = write!(text, "{}.", name.module);
            }
            text.push_str(name.local.as_str());
            for argument in arguments {
                text.push(' ');
                self.write(text, argument, Place::Argument);
            }
        });
    }
}

fn parenthesize(text: &mut String, needed: bool, inner: impl FnOnce(&mut String)) {
    text.push_str(if needed { "(" } else { "" });
    inner(text);
    text.push_str(if needed { ")" } else { "" });
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printer = Printer::new(&self.variables);
        write!(f, "{}{}", printer.context(&self.context), printer.show(&self.body))
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Star => f.write_str("*"),
            Kind::Arrow(parameter, result) if **parameter == Kind::Star => write!(f, "* -> {result}"),
            Kind::Arrow(parameter, result) => write!(f, "({parameter}) -> {result}"),
        }
    }
}

pub(crate) fn is_operator(name: Symbol) -> bool {
    name.as_str().starts_with(|first: char| first.is_ascii_punctuation() && !"([_".contains(first))
}

/// A name as it stands in a signature: an operator gets parentheses.
pub fn prefix_form(name: Symbol) -> String {
    if is_operator(name) { format!("({name})") } else { name.to_string() }
}

/// "no arguments", "1 argument", "2 arguments".
pub(crate) fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

/// The word for a position that is counted from 0.
pub(crate) fn ordinal(index: usize) -> String {
    let words = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"];
    let suffix = match (index + 1) % 10 {
        _ if (index + 1) % 100 / 10 == 1 => "th",
        1 => "st",
        2 => "nd",
        3 => "rd",
        _ => "th",
    };
    words.get(index).map_or_else(|| format!("{}{suffix}", index + 1), |word| (*word).to_owned())
}

/// "`a`, `b` or `c`", with the given last word.
pub(crate) fn enumerate<T: fmt::Display>(items: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    let quoted: Vec<_> = items.into_iter().map(|item| format!("`{item}`")).collect();
    match quoted.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} {conjunction} {last}", others.join(", ")),
        _ => quoted.concat(),
    }
}
