//! Characters that start no token. Most were pasted from slides or a word processor, so they are named.

use super::{Kind, Lexer};
use crate::Diagnostic;

/// What a character is called, and what was probably meant.
fn look_alike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '“' | '”' | '„' | '«' | '»' | '″' => ("a curly quote", "\""),
        '‘' | '’' | '‚' | '´' | '′' => ("a curly quote", "'"),
        '–' | '—' | '−' | '‐' | '‑' => ("a typographic dash", "-"),
        '…' => ("an ellipsis", ".."),
        '→' => ("an arrow", "->"),
        '←' => ("an arrow", "<-"),
        '⇒' => ("an arrow", "=>"),
        '∷' => ("a typographic sign", "::"),
        '≤' => ("a mathematical sign", "<="),
        '≥' => ("a mathematical sign", ">="),
        '≠' => ("a mathematical sign", "/="),
        '×' | '∗' | '·' => ("a mathematical sign", "*"),
        '÷' => ("a mathematical sign", "/"),
        '∘' => ("a mathematical sign", "."),
        '∧' => ("a mathematical sign", "&&"),
        '∨' => ("a mathematical sign", "||"),
        '（' => ("a full-width parenthesis", "("),
        '）' => ("a full-width parenthesis", ")"),
        '，' => ("a full-width comma", ","),
        '＝' => ("a full-width equals sign", "="),
        _ => return None,
    })
}

impl Lexer<'_> {
    pub(super) fn stray(&mut self, character: char) -> Kind {
        let start = self.offset;
        self.advance(character.len_utf8());
        let (span, code) = (self.span_from(start), u32::from(character));
        let Some((name, meant)) = look_alike(character) else {
            // One message for a run, since a file of the wrong kind is full of them.
            self.take_while(|next| !next.is_ascii_graphic() && !next.is_whitespace());
            let shown = match character.escape_debug().len() {
                1 => format!("`{character}` (U+{code:04X})"),
                _ => format!("U+{code:04X}, which is invisible,"),
            };
            let message = format!("the character {shown} can only stand in a string or a comment");
            self.report(Diagnostic::error(span, message));
            return Kind::Invalid;
        };
        let mut error =
            Diagnostic::error(span, format!("`{character}` is {name} (U+{code:04X}), not Curry's `{meant}`"))
                .help(format!("type `{meant}` in its place"));
        if matches!(meant, "\"" | "'") {
            let is_partner = |next| meant.starts_with(next) || look_alike(next).is_some_and(|(_, like)| like == meant);
            self.take_while(|next| next != '\n' && !is_partner(next));
            if let Some(partner) = self.peek().filter(|next| *next != '\n') {
                let partner_start = self.offset;
                self.advance(partner.len_utf8());
                if !partner.is_ascii() {
                    error = error.secondary(self.span_from(partner_start), "so is this");
                }
            }
        }
        self.report(error);
        Kind::Invalid
    }
}
