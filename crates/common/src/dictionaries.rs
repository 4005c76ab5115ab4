//! The names of what classes become, as the FlatCurry ecosystem spells them.
//!
//! | name | is |
//! | --- | --- |
//! | `_Dict#Ord` | the type and the constructor of a class's dictionaries |
//! | `_inst#Prelude.Ord#Prelude.Int#` | an instance's dictionary. What follows `_inst#` is the instance's *head* |
//! | `_impl#<=#Prelude.Ord#Prelude.Int#` | an instance's method |
//! | `_def#max#Prelude.Ord` | a method's default |
//! | `_super#Prelude.Ord#Prelude.Eq#0#` | the selector of a superclass's dictionary |

use std::fmt::Display;

use crate::{Name, Symbol};

const DICTIONARY: &str = "_Dict#";
const INSTANCE: &str = "_inst#";
const IMPLEMENTATION: &str = "_impl#";
const DEFAULT: &str = "_def#";
const SUPERCLASS: &str = "_super#";
/// Follows a function's name in the names of those that were lifted out of it.
const LIFTED: &str = "._#";

pub fn dictionary(class: Name) -> Name {
    Name::new(class.module, format!("{DICTIONARY}{}", class.local).as_str())
}

pub fn instance(module: Symbol, head: &str) -> Name {
    Name::new(module, format!("{INSTANCE}{head}").as_str())
}

pub fn implementation(instance: Name, method: Symbol) -> Name {
    let local = instance.local.as_str();
    let head = local.strip_prefix(INSTANCE).unwrap_or(local);
    Name::new(instance.module, format!("{IMPLEMENTATION}{method}#{head}").as_str())
}

pub fn default_method(class: Name, method: Symbol) -> Name {
    Name::new(class.module, format!("{DEFAULT}{method}#{class}").as_str())
}

pub fn superclass(class: Name, head: &str) -> Name {
    Name::new(class.module, format!("{SUPERCLASS}{class}#{head}").as_str())
}

/// A class or a type constructor with its arguments, each spelt in the same way. A variable is its number.
pub fn applied(head: impl Display, arguments: impl IntoIterator<Item = String>) -> String {
    arguments.into_iter().fold(head.to_string(), |text, argument| text + "#" + &argument + "#")
}

/// A class with the types that it is applied to, as in `Prelude.Ord#Prelude.Int#`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Head<'a> {
    /// With its module.
    pub class: &'a str,
    /// Front ends differ in how they spell these, so they can only be compared within one program.
    pub types: &'a str,
}

impl<'a> Head<'a> {
    fn parse(text: &'a str) -> Self {
        let (class, types) = text.split_once('#').unwrap_or((text, ""));
        Head { class, types }
    }

    /// The class and the type constructors, without their modules.
    pub fn words(self) -> impl Iterator<Item = &'a str> {
        let types = self.types.split('#').filter(|word| !word.is_empty() && !word.starts_with(char::is_numeric));
        std::iter::once(self.class).chain(types).filter_map(|word| word.rsplit('.').next())
    }
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role<'a> {
    /// The class is without its module.
    Dictionary {
        class: &'a str,
    },
    Instance(Head<'a>),
    Implementation {
        method: &'a str,
        head: Head<'a>,
    },
    Default {
        method: &'a str,
    },
    Superclass(Head<'a>),
}

impl<'a> Role<'a> {
    /// The role of a name without its module. A function that was lifted out of another has none.
    pub fn of(local: &'a str) -> Option<Self> {
        Self::of_origin(local).filter(|_| !local.contains(LIFTED))
    }

    /// The role of the function itself, or of the one that it was lifted out of.
    pub fn of_origin(local: &'a str) -> Option<Self> {
        let origin = local.split_once(LIFTED).map_or(local, |(origin, _)| origin);
        let (prefix, rest) = origin.split_at(origin.strip_prefix('_')?.find('#')? + 2);
        // The method may be an operator with `#` in it. The class that follows starts with a letter.
        let method_and_rest = || {
            let starts_class = |(at, _): &(usize, &str)| *at > 0 && rest[at + 1..].starts_with(char::is_alphabetic);
            rest.match_indices('#').find(starts_class).map(|(at, _)| (&rest[..at], &rest[at + 1..]))
        };
        match prefix {
            DICTIONARY => Some(Role::Dictionary { class: rest }),
            INSTANCE => Some(Role::Instance(Head::parse(rest))),
            IMPLEMENTATION => {
                method_and_rest().map(|(method, head)| Role::Implementation { method, head: Head::parse(head) })
            }
            DEFAULT => method_and_rest().map(|(method, _)| Role::Default { method }),
            SUPERCLASS => Some(Role::Superclass(Head::parse(rest.split_once('#')?.1))),
            _ => None,
        }
    }

    /// The method that this implements, in an instance or by default.
    pub fn method(self) -> Option<&'a str> {
        match self {
            Role::Implementation { method, .. } | Role::Default { method } => Some(method),
            _ => None,
        }
    }

    /// The instance that this is, or is a method of.
    pub fn instance(self) -> Option<Head<'a>> {
        match self {
            Role::Instance(head) | Role::Implementation { head, .. } => Some(head),
            _ => None,
        }
    }
}

pub fn is_dictionary(name: Name) -> bool {
    matches!(Role::of(name.local.as_str()), Some(Role::Dictionary { .. }))
}

pub fn is_instance(name: Name) -> bool {
    matches!(Role::of(name.local.as_str()), Some(Role::Instance(_)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_back_what_it_was_made_of() {
        let class = Name::prelude("Ord");
        let ordered_lists = instance("M".into(), &applied(class, [applied("[]", ["0".to_owned()])]));
        let head = Head { class: "Prelude.Ord", types: "[]#0##" };
        let role = |name: Name| Role::of(name.local.as_str());
        assert_eq!(ordered_lists.to_string(), "M._inst#Prelude.Ord#[]#0##");
        assert_eq!(head.words().collect::<Vec<_>>(), ["Ord", "[]"]);
        assert_eq!(role(ordered_lists), Some(Role::Instance(head)));
        assert_eq!(role(dictionary(class)), Some(Role::Dictionary { class: "Ord" }));
        for method in ["max", "<#>", "#"] {
            assert_eq!(role(implementation(ordered_lists, method.into())), Some(Role::Implementation { method, head }));
            assert_eq!(role(default_method(class, method.into())), Some(Role::Default { method }));
        }
        let equality = Head { class: "Prelude.Eq", types: "0#" };
        assert_eq!(role(superclass(class, "Prelude.Eq#0#")), Some(Role::Superclass(equality)));
    }

    #[test]
    fn a_lifted_function_has_only_an_origin() {
        let lifted = "_impl#show#Prelude.Show#M.T#._#lambda1";
        assert_eq!(Role::of(lifted), None);
        assert_eq!(Role::of_origin(lifted).and_then(Role::method), Some("show"));
        assert_eq!(Role::of_origin("_#selFP1"), None);
    }
}
