//! Pieces of Haskell's `show` syntax, in which FlatCurry and ICurry files are written.

use std::fmt::{self, Display, Formatter};

use tadka_common::{Symbol, spelling};
use tadka_ir::Literal;

pub(crate) fn quoted(text: Symbol) -> impl Display {
    fmt::from_fn(move |f| spelling::write_string(f, text.as_str().chars().map(u32::from)))
}

pub(crate) fn list<I: IntoIterator<Item: Display> + Clone>(items: I) -> impl Display {
    fmt::from_fn(move |f| {
        f.write_str("[")?;
        for (position, item) in items.clone().into_iter().enumerate() {
            write!(f, "{}{item}", if position == 0 { "" } else { "," })?;
        }
        f.write_str("]")
    })
}

pub(crate) fn visibility(public: bool) -> &'static str {
    if public { "Public" } else { "Private" }
}

/// A number or a character, in parentheses, with the constructor for an integer, a float or a character.
pub(crate) fn literal(literal: &Literal, [int, float, char]: [&'static str; 3]) -> impl Display {
    let (constructor, text) = match literal {
        Literal::Float(value) => (float, spelling::float(*value)),
        Literal::Char(_) => (char, literal.to_string()),
        _ => (int, literal.to_string()),
    };
    fmt::from_fn(move |f| match text.starts_with('-') {
        true => write!(f, "({constructor} ({text}))"),
        false => write!(f, "({constructor} {text})"),
    })
}

/// A string as nested applications of `cons`, without recursion.
pub(crate) fn spelt_out<T: Display>(
    f: &mut Formatter<'_>,
    codes: &[u32],
    [cons, nil]: [&str; 2],
    character: impl Fn(&Literal) -> T,
) -> fmt::Result {
    codes.iter().try_for_each(|code| write!(f, "{cons} [{},", character(&Literal::Char(*code))))?;
    write!(f, "{nil} []{}", "]".repeat(codes.len()))
}
