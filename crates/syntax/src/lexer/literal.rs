//! Numbers, characters and strings.

use num_bigint::BigInt;

use super::{Kind, Lexer, is_invisible, prefix_while};
use crate::ast::Literal;
use crate::limits::NUMBER_DIGITS;
use crate::{Diagnostic, Span};

/// The names of the codes 0 to 32.
const CONTROL_NAMES: [&str; 33] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR", "SO", "SI", "DLE",
    "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC", "FS", "GS", "RS", "US", "SP",
];

fn digits(text: &str, radix: u32) -> &str {
    prefix_while(text, |character| character.is_digit(radix))
}

/// The length of a fraction and an exponent at the start of `text`.
fn float_suffix_length(text: &str) -> usize {
    let part = |text: &str, after_marks: Option<&str>| {
        after_marks.map_or(0, |rest| match digits(rest, 10).len() {
            0 => 0,
            count => text.len() - rest.len() + count,
        })
    };
    let fraction = part(text, text.strip_prefix('.'));
    let text = &text[fraction..];
    fraction + part(text, text.strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest)))
}

impl Lexer<'_> {
    pub(super) fn literal(&mut self, literal: Literal) -> Kind {
        self.lexed.literals.push(literal);
        Kind::Literal(self.lexed.literals.len() as u32 - 1)
    }

    pub(super) fn number(&mut self) -> Kind {
        let start = self.offset;
        let radix = match self.rest().as_bytes() {
            [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => 16,
            [b'0', b'o' | b'O', b'0'..=b'7', ..] => 8,
            [b'0', b'b' | b'B', b'0' | b'1', ..] => 2,
            _ => 10,
        };
        self.advance(if radix == 10 { 0 } else { 2 });
        let whole = self.take_while(|character| character.is_digit(radix));
        let suffix = if radix == 10 { float_suffix_length(self.rest()) } else { 0 };
        self.advance(suffix);
        let value = match suffix {
            _ if whole.len() > NUMBER_DIGITS => None,
            0 => BigInt::parse_bytes(whole.as_bytes(), radix).map(Literal::Int),
            _ => self.code[start..self.offset].parse().ok().map(Literal::Float),
        };
        value.map(|value| self.literal(value)).unwrap_or_else(|| {
            let message = format!("this number has more than {NUMBER_DIGITS} digits, which is the limit");
            self.report(Diagnostic::error(Span::new(start, start + 1), message));
            Kind::Invalid
        })
    }

    pub(super) fn string(&mut self) -> Kind {
        let start = self.offset;
        self.advance(1);
        let mut codes = Vec::new();
        loop {
            match self.peek() {
                Some('"') => break,
                None | Some('\n') => return self.unclosed_string(start),
                Some('\\') => self.string_escape(&mut codes),
                Some(character) => {
                    self.advance(character.len_utf8());
                    codes.push(character.into());
                }
            }
        }
        self.advance(1);
        self.literal(Literal::String(codes))
    }

    fn unclosed_string(&mut self, start: usize) -> Kind {
        let help = if self.code[start..self.offset].contains(['”', '“']) {
            "a curly quote does not end a string; replace it with a straight `\"`"
        } else {
            "add a `\"` before the end of the line; a line break inside a string is written `\\n`"
        };
        self.report(Diagnostic::error(self.span_from(start), "this string is never closed").help(help));
        Kind::Invalid
    }

    fn string_escape(&mut self, codes: &mut Vec<u32>) {
        let after = &self.rest()[1..];
        let gap = prefix_while(after, |character| character.is_whitespace() || is_invisible(character));
        if after.starts_with('&') {
            self.advance(2);
        } else if !gap.is_empty() && after[gap.len()..].starts_with('\\') {
            self.advance(gap.len() + 2);
        } else {
            codes.push(self.escape());
        }
    }

    /// At a backslash. A faulty escape is reported, and stands for the backslash alone.
    fn escape(&mut self) -> u32 {
        let start = self.offset;
        self.advance(1);
        let rest = self.rest();
        let first = self.peek().filter(|character| *character != '\n');
        let simple = first.and_then(|first| "abtnvfr\\\"'".find(first));
        let numeric = |skip: usize, radix| {
            let digits = digits(&rest[skip..], radix);
            (!digits.is_empty()).then(|| (u32::from_str_radix(digits, radix).unwrap_or(u32::MAX), skip + digits.len()))
        };
        let found = match rest.as_bytes() {
            _ if simple.is_some() => simple.map(|index| (u32::from(b"\x07\x08\t\n\x0b\x0c\r\\\"'"[index]), 1)),
            [b'^', letter @ b'@'..=b'_', ..] => Some((u32::from(letter - b'@'), 2)),
            [b'x', ..] => numeric(1, 16),
            [b'o', ..] => numeric(1, 8),
            [b'0'..=b'9', ..] => numeric(0, 10),
            [b'D', b'E', b'L', ..] => Some((127, 3)),
            // `SOH` comes before its prefix `SO`.
            _ => {
                (0..).zip(CONTROL_NAMES).find(|(_, name)| rest.starts_with(name)).map(|(code, name)| (code, name.len()))
            }
        };
        let Some((code, length)) = found else {
            let span = Span::new(start, self.offset + first.map_or(0, char::len_utf8));
            let help = match first {
                Some('u' | 'U') => "a character is given by its code as `\\955` or `\\x3BB`",
                None => "to go on in the next line, start that line with another backslash",
                _ => "write `\\\\` for a backslash; the usual escapes are `\\n`, `\\t` and `\\\"`",
            };
            self.report(Diagnostic::error(span, format!("`{}` is not an escape", &self.code[span.range()])).help(help));
            return '\\'.into();
        };
        self.advance(length);
        if code > char::MAX.into() {
            self.report(
                Diagnostic::error(self.span_from(start), "there is no character with this code")
                    .note("the highest code is `\\1114111`; `\\&` ends an escape that digits follow"),
            );
            return 0;
        }
        code
    }

    pub(super) fn character(&mut self) -> Kind {
        let start = self.offset;
        self.advance(1);
        let code = match self.peek() {
            Some('\\') => Some(self.escape()),
            None | Some('\n') => None,
            Some('\'') if !self.rest().starts_with("''") => None,
            Some(character) => {
                self.advance(character.len_utf8());
                Some(character.into())
            }
        };
        if let Some(code) = code.filter(|_| self.peek() == Some('\'')) {
            self.advance(1);
            return self.literal(Literal::Char(code));
        }
        self.take_while(|character| !matches!(character, '\'' | '\n'));
        let inside = &self.code[start + 1..self.offset];
        let is_closed = self.peek() == Some('\'');
        self.advance(usize::from(is_closed));
        let error = |message| Diagnostic::error(self.span_from(start), message);
        self.report(match inside {
            "\\'" => error("this character is never closed").help("a backslash is written `'\\\\'`"),
            _ if !is_closed => error("this character is never closed").help("a character is written like `'a'`"),
            "" => error("there is no character between these quotes")
                .help("the empty string is `\"\"`, and the quote character is `'\\''`"),
            _ => error("single quotes hold exactly one character")
                .help(format!("a string takes double quotes: `\"{inside}\"`")),
        });
        Kind::Invalid
    }
}
