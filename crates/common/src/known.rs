//! The Prelude's constructors that engines build or inspect themselves.

use std::sync::LazyLock;

use crate::Name;

/// The hidden method of `Eq`. It ignores its argument.
pub const STRUCTURAL_EQ: &str = "structuralEq";

macro_rules! known_names {
    ($($(#[$doc:meta])* $function:ident = $local:literal;)*) => {$(
        $(#[$doc])*
        pub fn $function() -> Name {
            static NAME: LazyLock<Name> = LazyLock::new(|| Name::prelude($local));
            *NAME
        }
    )*};
}

known_names! {
    unit = "()";
    false_ = "False";
    true_ = "True";
    nil = "[]";
    cons = ":";
    nothing = "Nothing";
    just = "Just";
    /// `data Done a = Done a`: what running an action gives. The box keeps the result lazy.
    done = "Done";
    io_error = "IOError";
    user_error = "UserError";
    fail_error = "FailError";
    nondet_error = "NondetError";
    /// `data Choices a = ChoiceValue a | ChoiceFailure | ChoiceFork (Choices a) (Choices a)`
    choice_value = "ChoiceValue";
    choice_failure = "ChoiceFailure";
    choice_fork = "ChoiceFork";
}

pub fn boolean(value: bool) -> Name {
    if value { true_() } else { false_() }
}

/// The constructor and the type of tuples with `arity` components, which is at least 2.
pub fn tuple(arity: usize) -> Name {
    Name::prelude(&format!("({})", ",".repeat(arity - 1)))
}

pub fn tuple_arity(name: Name) -> Option<usize> {
    let local = name.local.as_str();
    local.starts_with("(,").then(|| local.len() - 1)
}
