//! The tokens of Core's text.

use tadka_common::Name;

use super::{KEYWORDS, is_identifier_char, read_number, read_quoted};
use crate::Literal;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// Its module is empty if it is unqualified.
    Name(Name),
    /// A keyword or punctuation.
    Fixed(&'static str),
    Literal(Literal),
    End,
}

const PUNCTUATION: &[&str] = &["->", "..", "(", ")", "[", "]", "{", "}", ",", ";", ":", "=", "|", "?", "\\", "#", "_"];

/// Each token with its line.
pub(super) fn tokens(text: &str) -> Result<Vec<(Token, usize)>, String> {
    let mut tokens = Vec::new();
    let mut last = 1;
    for (number, mut line) in (1..).zip(text.lines()) {
        last = number;
        loop {
            line = line.trim_start();
            if line.is_empty() || line.starts_with("--") {
                break;
            }
            let (token, rest) = token(line).ok_or_else(|| format!("line {number}: cannot read `{line}`"))?;
            tokens.push((token, number));
            line = rest;
        }
    }
    tokens.push((Token::End, last));
    Ok(tokens)
}

fn token(text: &str) -> Option<(Token, &str)> {
    if let Some(mark) = PUNCTUATION.iter().find(|mark| text.starts_with(**mark)) {
        return Some((Token::Fixed(mark), &text[mark.len()..]));
    }
    if text.starts_with(|first: char| first.is_alphabetic() || first == '`') {
        return name(text);
    }
    let (literal, rest) = if text.starts_with(['"', '\'']) { read_quoted(text) } else { read_number(text) }?;
    Some((Token::Literal(literal), rest))
}

fn name(text: &str) -> Option<(Token, &str)> {
    let mut start = 0;
    loop {
        let module = &text[..start.max(1) - 1];
        let rest = &text[start..];
        if let Some(quoted) = rest.strip_prefix('`') {
            let (local, rest) = quoted.split_once('`')?;
            return Some((Token::Name(Name::new(module, local)), rest));
        }
        let (word, rest) = rest.split_at(rest.find(|next| !is_identifier_char(next)).unwrap_or(rest.len()));
        if rest.starts_with('.') && !rest.starts_with("..") {
            start += word.len() + 1;
            continue;
        }
        let keyword = KEYWORDS.iter().find(|keyword| start == 0 && **keyword == word);
        return Some((
            keyword.map_or_else(|| Token::Name(Name::new(module, word)), |keyword| Token::Fixed(keyword)),
            rest,
        ));
    }
}
