//! Conditional compilation, the `CPP` extension. Names stand for numbers and are never expanded in program text.

use std::collections::BTreeMap;

use crate::literate::TRACK;
use crate::{Diagnostic, Span, blank_lines, lines_with_spans};

struct Conditional {
    opened: Span,
    is_active: bool,
    /// An earlier branch was taken, or the whole conditional is being skipped.
    is_settled: bool,
    has_else: bool,
}

struct Selector {
    definitions: BTreeMap<String, i64>,
    open: Vec<Conditional>,
}

/// The text with directives and unselected branches blanked out.
pub(crate) fn select(text: &str, mut definitions: BTreeMap<String, i64>, errors: &mut Vec<Diagnostic>) -> String {
    let number = |part: &str| part.parse::<i64>().unwrap_or(0);
    let version = 100 * number(env!("CARGO_PKG_VERSION_MAJOR")) + number(env!("CARGO_PKG_VERSION_MINOR"));
    definitions.insert("__TADKA__".to_owned(), version);
    let mut selector = Selector { definitions, open: Vec::new() };
    let mut blanked = Vec::new();
    for (line, span) in lines_with_spans(text) {
        let directive = directive_of(line);
        blanked.push(directive.is_some() || !selector.is_active());
        if let Some((word, rest)) = directive {
            errors.extend(selector.obey(word, rest, span).err().map(|error| *error));
        }
    }
    let unclosed = |open: &Conditional| Diagnostic::error(open.opened, "this conditional has no `#endif`");
    errors.extend(selector.open.iter().map(unclosed));
    blank_lines(text, |index, _| blanked[index])
}

const DIRECTIVES: [&str; 8] = ["if", "ifdef", "ifndef", "elif", "else", "endif", "define", "undef"];

/// An indented `#` may be an operator, so there only the known words count.
fn directive_of(line: &str) -> Option<(&str, &str)> {
    let after_mark = line.trim_start_matches([' ', '\t', TRACK]).strip_prefix('#')?;
    let text = if line.starts_with('#') { after_mark.trim_start() } else { after_mark };
    let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len()));
    let rest = rest.split("--").next().unwrap_or(rest).trim();
    (line.starts_with('#') || DIRECTIVES.contains(&word)).then_some((word, rest))
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

impl Selector {
    fn is_active(&self) -> bool {
        self.open.last().is_none_or(|conditional| conditional.is_active)
    }

    fn obey(&mut self, word: &str, rest: &str, span: Span) -> Result<(), Box<Diagnostic>> {
        let malformed = |form: &str| Diagnostic::error(span, format!("this `#{word}` is malformed")).help(form);
        let stray = || Diagnostic::error(span, format!("this `#{word}` has no `#if` before it"));
        let bad_condition =
            || malformed("a condition is `defined(NAME)`, `!defined(NAME)`, or a comparison such as `NAME >= 3`");
        let condition = match word {
            "if" | "elif" => self.condition(rest),
            "ifdef" | "ifndef" => is_name(rest).then(|| self.definitions.contains_key(rest) == (word == "ifdef")),
            _ => Some(true),
        };
        let holds = condition == Some(true);
        match word {
            "if" | "ifdef" | "ifndef" => {
                let outer = self.is_active();
                let (is_active, is_settled) = (outer && holds, !outer || holds);
                self.open.push(Conditional { opened: span, is_active, is_settled, has_else: false });
            }
            "elif" | "else" => {
                let conditional = self.open.last_mut().ok_or_else(stray)?;
                if conditional.has_else {
                    return Err(Diagnostic::error(span, format!("this `#{word}` comes after the `#else`")).into());
                }
                conditional.has_else = word == "else";
                conditional.is_active = holds && !conditional.is_settled;
                conditional.is_settled |= holds;
            }
            "endif" => self.open.pop().map(drop).ok_or_else(stray)?,
            _ if !self.is_active() => {}
            "define" => {
                let definition = rest.split_once(char::is_whitespace).filter(|(name, _)| is_name(name));
                let (name, value) = definition
                    .and_then(|(name, value)| Some((name, value.trim().parse().ok()?)))
                    .ok_or_else(|| malformed("a name is defined as a number: `#define LEVEL 2`"))?;
                self.definitions.insert(name.to_owned(), value);
            }
            "undef" if is_name(rest) => drop(self.definitions.remove(rest)),
            "undef" => return Err(malformed("write `#undef NAME`").into()),
            _ => {
                return Err(Diagnostic::error(span, format!("`#{word}` is not a directive"))
                    .note(format!("the directives are `#{}`", DIRECTIVES.join("`, `#")))
                    .into());
            }
        }
        match word {
            _ if condition.is_some() => Ok(()),
            "if" | "elif" => Err(bad_condition().into()),
            _ => Err(malformed("it takes one name").into()),
        }
    }

    fn condition(&self, text: &str) -> Option<bool> {
        let text = text.trim();
        let (negated, test) = text.strip_prefix('!').map_or((false, text), |test| (true, test.trim_start()));
        if let Some(argument) = test.strip_prefix("defined") {
            let name = argument.trim().strip_prefix('(')?.strip_suffix(')')?.trim();
            return is_name(name).then(|| self.definitions.contains_key(name) != negated);
        }
        let (name, rest) = text.split_at(text.find(['=', '!', '<', '>'])?);
        let (operator, number) = rest.split_at(rest.find(|c| !"=!<>".contains(c))?);
        let name = Some(name.trim()).filter(|name| is_name(name))?;
        let ordering = self.definitions.get(name).unwrap_or(&0).cmp(&number.trim().parse().ok()?);
        match operator {
            "==" => Some(ordering.is_eq()),
            "!=" => Some(ordering.is_ne()),
            "<" => Some(ordering.is_lt()),
            "<=" => Some(ordering.is_le()),
            ">" => Some(ordering.is_gt()),
            ">=" => Some(ordering.is_ge()),
            _ => None,
        }
    }
}
