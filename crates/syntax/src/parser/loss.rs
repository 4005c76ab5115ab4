//! What a declaration with a syntax error was to define. Later passes keep quiet about the lack of just that.

use tadka_common::misspelling::nearest_within;

use super::Parser;
use crate::ast::{Ident, Loss};
use crate::lexer::{Kind, Token};

fn ident(token: &Token) -> Option<Ident> {
    match token.kind {
        Kind::Name(_, name) | Kind::Operator(_, name) => Some(Ident { name, span: token.span }),
        _ => None,
    }
}

fn kinds<const N: usize>(tokens: &[Token]) -> [Kind; N] {
    std::array::from_fn(|index| tokens.get(index).map_or(Kind::End, |token| token.kind))
}

/// The keyword that starts a declaration, even if it is misspelt.
fn keyword(tokens: &[Token]) -> Option<Kind> {
    const WORDS: [&str; 6] = ["class", "data", "import", "instance", "newtype", "type"];
    match kinds(tokens) {
        [Kind::Name(None, word), Kind::Name(_, next)] if next.as_str().starts_with(char::is_uppercase) => {
            Kind::reserved(nearest_within(1, word.as_str(), WORDS)?)
        }
        [first, _] => Some(first).filter(|first| first.is_keyword()),
    }
}

/// The names that a rule or a signature starts by defining.
fn defined(tokens: &[Token]) -> Vec<Ident> {
    let is_listed = |token: &&Token| {
        matches!(token.kind, Kind::Name(..) | Kind::Operator(..) | Kind::Comma | Kind::LeftParen | Kind::RightParen)
    };
    let position = match kinds(tokens) {
        [Kind::Name(..), Kind::Comma] => {
            return tokens.iter().take_while(is_listed).filter_map(ident).collect();
        }
        [Kind::LeftParen | Kind::Name(..), Kind::Operator(..)] => 1,
        [Kind::Name(..), Kind::Backtick] => 2,
        [Kind::Name(..), _] => 0,
        [Kind::LeftParen | Kind::LeftBracket, _] => {
            let mut depth = 0;
            let is_outside = |token: &Token| {
                depth += i32::from(token.kind.opens()) - i32::from(token.kind.closes());
                depth == 0 && matches!(token.kind, Kind::Operator(..) | Kind::Backtick | Kind::Equals)
            };
            let found = tokens.iter().position(is_outside).unwrap_or(tokens.len());
            found + usize::from(kinds(&tokens[found..]) == [Kind::Backtick])
        }
        [_, Kind::Operator(..)] => 1,
        _ => return Vec::new(),
    };
    tokens.get(position).and_then(ident).into_iter().collect()
}

impl Parser<'_> {
    /// Reads the faulty declaration between two positions.
    pub(super) fn loss(&mut self, start: usize, end: usize) -> Loss {
        let tokens = &self.tokens[start..end.max(start + 1)];
        let mut loss = Loss::default();
        match keyword(tokens) {
            Some(Kind::Data | Kind::Newtype) => {
                loss.type_name = tokens.get(1).and_then(ident);
                let starts_constructor = |pair: &&[Token]| matches!(pair[0].kind, Kind::Equals | Kind::Bar);
                loss.values = tokens.windows(2).filter(starts_constructor).filter_map(|pair| ident(&pair[1])).collect();
            }
            Some(Kind::Type) => loss.type_name = tokens.get(1).and_then(ident),
            Some(Kind::Infix | Kind::Infixl | Kind::Infixr) => loss.values = tokens.iter().filter_map(ident).collect(),
            Some(_) => {}
            None => loss.values = defined(tokens),
        }
        // A line that is indented too far is taken for a part of the declaration above it.
        let mut governing = None;
        for line in tokens.chunk_by(|_, next| !next.starts_line) {
            let declares = |kind: &Kind| {
                matches!(kind, Kind::Class | Kind::Data | Kind::Import | Kind::Instance | Kind::Newtype | Kind::Type)
            };
            governing = keyword(line).filter(declares).or(governing);
            match governing {
                Some(Kind::Import) => self.has_gap = true,
                Some(Kind::Instance) => loss.instances.extend(line.iter().filter_map(ident)),
                Some(_) => loss.others.extend(line.iter().filter_map(ident)),
                None if line.iter().any(|token| matches!(token.kind, Kind::Equals | Kind::DoubleColon)) => {
                    loss.others.extend(defined(line));
                }
                None => {}
            }
        }
        loss
    }
}
