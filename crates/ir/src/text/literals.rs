//! Reading literals as Haskell's `show` writes them. Core's text and FlatCurry both use that syntax.

use tadka_common::spelling::{CONTROL_NAMES, ESCAPE_LETTERS};

use crate::Literal;

fn skip_digits(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|next: char| next.is_ascii_digit());
    (rest.len() < text.len()).then_some(rest)
}

/// The integer or float, perhaps negative, that `text` starts with, and what follows it.
pub fn read_number(text: &str) -> Option<(Literal, &str)> {
    let after_integer = skip_digits(text.strip_prefix('-').unwrap_or(text))?;
    let rest = after_integer.strip_prefix('.').and_then(skip_digits).unwrap_or(after_integer);
    let exponent = rest.strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['-', '+']).unwrap_or(rest));
    let rest = exponent.and_then(skip_digits).unwrap_or(rest);
    let number = &text[..text.len() - rest.len()];
    let literal = if rest.len() < after_integer.len() {
        Literal::Float(number.parse().ok()?)
    } else {
        number.parse().map(Literal::Int).or_else(|_| number.parse().map(Literal::integer)).ok()?
    };
    Some((literal, rest))
}

/// The character or string that `text` starts with, and what follows it.
pub fn read_quoted(text: &str) -> Option<(Literal, &str)> {
    let quote = text.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    let mut rest = &text[1..];
    let mut codes = Vec::new();
    loop {
        let next = rest.chars().next()?;
        rest = &rest[next.len_utf8()..];
        match next {
            '\\' if rest.starts_with('&') => rest = &rest[1..],
            '\\' => {
                let (code, after) = escape(rest)?;
                codes.push(code);
                rest = after;
            }
            _ if next != quote => codes.push(next.into()),
            '"' => return Some((Literal::Text(codes.into()), rest)),
            _ => return (codes.len() == 1).then(|| (Literal::Char(codes[0]), rest)),
        }
    }
}

fn escape(text: &str) -> Option<(u32, &str)> {
    if let Some(rest) = skip_digits(text) {
        let code = text[..text.len() - rest.len()].parse().ok().filter(|code| *code <= char::MAX.into())?;
        return Some((code, rest));
    }
    let mut letters = (7..).zip(ESCAPE_LETTERS.chars()).chain(['"', '\'', '\\'].map(|sign| (sign.into(), sign)));
    let by_letter = letters.find_map(|(code, letter)| Some((code, text.strip_prefix(letter)?)));
    // `SOH` comes before `SO`, so the longer name wins.
    let mut names = (0..).zip(CONTROL_NAMES).chain([(32, "SP"), (127, "DEL")]);
    by_letter.or_else(|| names.find_map(|(code, name)| Some((code, text.strip_prefix(name)?))))
}
