//! BABEL's tokens.

use tadka_syntax::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Starts with a capital or an underscore.
    Variable,
    /// Starts with any other letter, or with a digit: `0` is a constructor like `nil`.
    Symbol,
    /// Punctuation or a keyword.
    Fixed(&'static str),
    /// Has been reported already.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

const PUNCTUATION: [&str; 12] = [":=", "->", "(", ")", "[", "]", ",", "|", ".", "#", "=", "@"];
const KEYWORDS: [&str; 3] = ["and", "or", "not"];

/// The last token is `End`.
pub fn tokens(text: &str, diagnostics: &mut Vec<Diagnostic>) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let length_while = |wanted: fn(char) -> bool| rest.find(|it| !wanted(it)).unwrap_or(rest.len());
        let (kind, length) = if first.is_whitespace() {
            (None, first.len_utf8())
        } else if first == '%' {
            (None, length_while(|it| it != '\n'))
        } else if first.is_alphanumeric() || first == '_' {
            let length = length_while(|it| it.is_alphanumeric() || matches!(it, '_' | '\''));
            let plain = if first.is_uppercase() || first == '_' { Kind::Variable } else { Kind::Symbol };
            (Some(KEYWORDS.into_iter().find(|word| *word == &rest[..length]).map_or(plain, Kind::Fixed)), length)
        } else if let Some(mark) = PUNCTUATION.into_iter().find(|mark| rest.starts_with(mark)) {
            (Some(Kind::Fixed(mark)), mark.len())
        } else {
            let length = length_while(|it| !(it.is_alphanumeric() || it.is_whitespace() || "_%()[],.".contains(it)));
            diagnostics.push(stray(&rest[..length], Span::new(start, start + length)));
            (Some(Kind::Stray), length)
        };
        tokens.extend(kind.map(|kind| Token { kind, span: Span::new(start, start + length) }));
        start += length;
    }
    let end = tokens.last().map_or(0, |token| token.span.end);
    tokens.push(Token { kind: Kind::End, span: Span { start: end, end } });
    tokens
}

fn stray(text: &str, span: Span) -> Diagnostic {
    let excerpt: String = text.chars().take(8).map(|it| if it.is_control() { '\u{fffd}' } else { it }).collect();
    let diagnostic = Diagnostic::error(span, format!("`{excerpt}` means nothing in BABEL"));
    match text {
        ":-" => diagnostic.help("a rule is `f(X) := e.`, and one with a condition is `f(X) := condition -> e.`"),
        "--" | "//" | "/*" => diagnostic.help("a comment starts with `%`"),
        ":" => diagnostic.help("a list with a head and a tail is written `[X|Xs]`"),
        "&" | "&&" => diagnostic.help("conjunction is written `and`"),
        "+" | "-" | "*" | "/" | "<" | ">" => {
            diagnostic.help("there is no arithmetic; define numbers with constructors such as `0` and `s(N)`")
        }
        _ => diagnostic,
    }
}
