//! Patterns with their names resolved, and with records, lists and tuples spelt as constructors.

use std::fmt;
use std::hash::{Hash, Hasher};

use tadka_common::{Name, known};
use tadka_ir::{Literal, Var};

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    Wildcard,
    Variable(Var),
    As(Var, Box<Pattern>),
    Constructor(Name, Vec<Pattern>),
    /// Evaluates nothing by itself.
    Newtype(Name, Box<Pattern>),
    /// May be a string.
    Literal(Literal),
    Lazy(Box<Pattern>),
}

/// What one arm of a case tests for.
#[derive(Clone, PartialEq)]
pub(super) enum Head {
    Constructor(Name),
    Literal(Literal),
}

// No source literal is NaN.
impl Eq for Head {}

impl Hash for Head {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Head::Constructor(name) => name.hash(state),
            Head::Literal(Literal::Int(value)) => value.hash(state),
            Head::Literal(Literal::Big(value)) => value.hash(state),
            Head::Literal(Literal::Float(value)) => value.abs().to_bits().hash(state),
            Head::Literal(Literal::Char(code)) => code.hash(state),
            Head::Literal(Literal::Text(text)) => text.hash(state),
        }
    }
}

impl Head {
    pub(super) fn with_fields(self, fields: Vec<Var>) -> tadka_ir::Pattern {
        match self {
            Head::Constructor(name) => tadka_ir::Pattern::Constructor(name, fields),
            Head::Literal(literal) => tadka_ir::Pattern::Literal(literal),
        }
    }
}

impl Pattern {
    /// Whether it evaluates its subject at once, and gives it no name.
    pub(super) fn is_test(&self) -> bool {
        matches!(self, Pattern::Constructor(..) | Pattern::Literal(_))
    }

    /// A string as a list of characters.
    pub(super) fn spell_out(self) -> Pattern {
        let Pattern::Literal(Literal::Text(text)) = self else { return self };
        text.iter().rfold(Pattern::Constructor(known::nil(), Vec::new()), |rest, code| {
            Pattern::Constructor(known::cons(), vec![Pattern::Literal(Literal::Char(*code)), rest])
        })
    }

    pub(super) fn into_head(self) -> Option<(Head, Vec<Pattern>)> {
        match self.spell_out() {
            Pattern::Constructor(name, fields) => Some((Head::Constructor(name), fields)),
            Pattern::Literal(literal) => Some((Head::Literal(literal), Vec::new())),
            _ => None,
        }
    }

    /// A constructor applied to variables and wildcards only.
    pub(super) fn flat_constructor(&self) -> Option<(Name, Vec<Option<Var>>)> {
        let Pattern::Constructor(name, fields) = self else { return None };
        let fields = fields.iter().map(|field| match field {
            Pattern::Variable(var) => Some(Some(*var)),
            Pattern::Wildcard => Some(None),
            _ => None,
        });
        Some((*name, fields.collect::<Option<_>>()?))
    }

    pub(super) fn for_each_variable(&mut self, visit: &mut impl FnMut(&mut Var)) {
        match self {
            Pattern::Wildcard | Pattern::Literal(_) => {}
            Pattern::Variable(var) => visit(var),
            Pattern::As(var, pattern) => {
                visit(var);
                pattern.for_each_variable(visit);
            }
            Pattern::Constructor(_, fields) => fields.iter_mut().for_each(|field| field.for_each_variable(visit)),
            Pattern::Newtype(_, pattern) | Pattern::Lazy(pattern) => pattern.for_each_variable(visit),
        }
    }

    /// The items of a chain of `:`, and what ends it.
    fn list_items(&self) -> (Vec<&Pattern>, &Pattern) {
        let mut items = Vec::new();
        let mut rest = self;
        while let Pattern::Constructor(name, fields) = rest
            && *name == known::cons()
        {
            items.push(&fields[0]);
            rest = &fields[1];
        }
        (items, rest)
    }
}

fn write_between<'a>(
    f: &mut fmt::Formatter<'_>,
    [open, separator, close]: [&str; 3],
    items: impl IntoIterator<Item = &'a Pattern>,
) -> fmt::Result {
    let items: Vec<String> = items.into_iter().map(Pattern::to_string).collect();
    write!(f, "{open}{}{close}", items.join(separator))
}

/// As the argument of a rule, with `_` for each variable.
impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Pattern::Wildcard | Pattern::Variable(_) | Pattern::Lazy(_) => f.write_str("_"),
            Pattern::As(_, pattern) => pattern.fmt(f),
            Pattern::Literal(literal) => match literal.to_string() {
                negative if negative.starts_with('-') => write!(f, "({negative})"),
                text => f.write_str(&text),
            },
            Pattern::Newtype(name, field) => write!(f, "({} {field})", name.local),
            Pattern::Constructor(name, _) if *name == known::cons() => match self.list_items() {
                (items, Pattern::Constructor(..)) => write_between(f, ["[", ", ", "]"], items),
                (items, rest) => write_between(f, ["(", " : ", ")"], items.into_iter().chain([rest])),
            },
            Pattern::Constructor(name, fields) if known::tuple_arity(*name).is_some() => {
                write_between(f, ["(", ", ", ")"], fields)
            }
            Pattern::Constructor(name, fields) => {
                let local = name.local.as_str();
                let symbolic = local.starts_with(|first| "~!@#$%^&*+-=<>:?./|\\".contains(first));
                let prefix = if symbolic { format!("({local})") } else { local.to_owned() };
                match &fields[..] {
                    [] => f.write_str(&prefix),
                    [left, right] if symbolic => write!(f, "({left} {local} {right})"),
                    _ => write_between(f, [&format!("({prefix} "), " ", ")"], fields),
                }
            }
        }
    }
}
