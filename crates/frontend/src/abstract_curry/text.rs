//! Terms in Haskell's `show` syntax.

use std::fmt::{self, Display, Formatter};

use tadka_common::{Name, spelling};
use tadka_syntax::ast::Literal;

pub(super) enum Text {
    Atom(String),
    Applied(&'static str, Vec<Text>),
    List(Vec<Text>),
    Tuple(Vec<Text>),
}

impl Text {
    pub fn of<const N: usize>(constructor: &'static str, fields: [Text; N]) -> Text {
        Text::Applied(constructor, fields.into())
    }

    pub fn atom(atom: impl Display) -> Text {
        Text::Atom(atom.to_string())
    }

    pub fn list(items: impl IntoIterator<Item = Text>) -> Text {
        Text::List(items.into_iter().collect())
    }

    pub fn pair(first: Text, second: Text) -> Text {
        Text::Tuple(vec![first, second])
    }

    pub fn string(text: &str) -> Text {
        Text::atom(fmt::from_fn(|f| spelling::write_string(f, text.chars().map(u32::from))))
    }

    pub fn name(name: Name) -> Text {
        Text::pair(Text::string(name.module.as_str()), Text::string(name.local.as_str()))
    }

    pub fn visibility(is_public: bool) -> Text {
        Text::atom(if is_public { "Public" } else { "Private" })
    }

    pub fn literal(literal: &Literal) -> Text {
        let (constructor, text) = match literal {
            Literal::Int(value) => ("CIntc", value.to_string()),
            Literal::Float(value) => ("CFloatc", spelling::float(*value)),
            Literal::Char(code) => ("CCharc", fmt::from_fn(|f| spelling::write_character(f, *code)).to_string()),
            Literal::String(codes) => {
                ("CStringc", fmt::from_fn(|f| spelling::write_string(f, codes.iter().copied())).to_string())
            }
        };
        Text::of(constructor, [Text::Atom(if text.starts_with('-') { format!("({text})") } else { text })])
    }

    /// `apply (apply head x) y`
    pub fn curried(apply: &'static str, head: Text, arguments: impl IntoIterator<Item = Text>) -> Text {
        arguments.into_iter().fold(head, |head, argument| Text::of(apply, [head, argument]))
    }
}

impl Display for Text {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (items, [open, close]) = match self {
            Text::Atom(text) => return f.write_str(text),
            Text::Applied(constructor, fields) => {
                f.write_str(constructor)?;
                return fields.iter().try_for_each(|field| match field {
                    Text::Applied(..) => write!(f, " ({field})"),
                    _ => write!(f, " {field}"),
                });
            }
            Text::List(items) => (items, ["[", "]"]),
            Text::Tuple(items) => (items, ["(", ")"]),
        };
        f.write_str(open)?;
        for (position, item) in items.iter().enumerate() {
            write!(f, "{}{item}", if position == 0 { "" } else { "," })?;
        }
        f.write_str(close)
    }
}
