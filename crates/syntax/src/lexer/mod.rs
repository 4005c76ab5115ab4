//! Text to tokens. Each token knows its column, and the parser applies the layout rule.

mod literal;
mod stray;
mod token;

use tadka_common::Symbol;
pub use token::KEYWORDS;
pub(crate) use token::{Kind, Token};

use crate::ast::Literal;
use crate::literate::TRACK;
use crate::{Diagnostic, Span, Warning, pragma};

#[derive(Default)]
pub(crate) struct Lexed {
    /// The last one is `End`.
    pub tokens: Vec<Token>,
    pub literals: Vec<Literal>,
    pub comments: Vec<Span>,
    pub diagnostics: Vec<Diagnostic>,
    /// The text ends inside a comment.
    pub is_unfinished: bool,
}

pub(crate) fn lex(code: &str) -> Lexed {
    let mut lexer = Lexer { code, offset: 0, column: 1, at_line_start: true, has_tab: false, lexed: Lexed::default() };
    loop {
        lexer.skip_space_and_comments();
        let (start, column, starts_line) = (lexer.offset, lexer.column, lexer.at_line_start);
        let kind = lexer.token();
        lexer.at_line_start = false;
        lexer.lexed.tokens.push(Token { kind, span: lexer.span_from(start), column, starts_line });
        if kind == Kind::End {
            return lexer.lexed;
        }
    }
}

struct Lexer<'a> {
    code: &'a str,
    offset: usize,
    column: u32,
    at_line_start: bool,
    has_tab: bool,
    lexed: Lexed,
}

const TAB_WIDTH: u32 = 8;

fn is_symbol(character: char) -> bool {
    "~!@#$%^&*+-=<>:?./|\\".contains(character)
}

fn is_combining_mark(character: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&character)
}

fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'') || is_combining_mark(character)
}

/// Joining files leaves byte-order marks in the middle, and copying from the web leaves spaces without width.
fn is_invisible(character: char) -> bool {
    matches!(character, TRACK | '\u{feff}' | '\u{200b}')
}

fn prefix_while(text: &str, accepts: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|character| !accepts(character)).unwrap_or(text.len())]
}

/// The length of the nested comment that starts `text`, if it is closed.
pub(crate) fn block_comment_length(text: &str) -> Option<usize> {
    let bytes = text.strip_prefix("{-")?.as_bytes();
    let (mut depth, mut index) = (1, 0);
    while depth > 0 {
        match bytes.get(index..index + 2)? {
            b"{-" => (depth, index) = (depth + 1, index + 2),
            b"-}" => (depth, index) = (depth - 1, index + 2),
            _ => index += 1,
        }
    }
    Some(index + 2)
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.code[self.offset..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn advance(&mut self, bytes: usize) {
        for character in self.rest()[..bytes].chars() {
            match character {
                '\n' => (self.column, self.at_line_start) = (1, true),
                '\t' => self.column = self.column.next_multiple_of(TAB_WIDTH) + 1,
                _ if is_invisible(character) || is_combining_mark(character) => {}
                _ => self.column += 1,
            }
        }
        self.offset += bytes;
    }

    fn take_while(&mut self, accepts: impl Fn(char) -> bool) -> &'a str {
        let taken = prefix_while(self.rest(), accepts);
        self.advance(taken.len());
        taken
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(start, self.offset)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.lexed.diagnostics.push(diagnostic);
    }

    fn skip_space_and_comments(&mut self) {
        loop {
            let space_start = self.offset;
            let space = self.take_while(|character| character.is_whitespace() || is_invisible(character));
            let start = self.offset;
            if self.rest().starts_with("--") {
                self.take_while(|character| character != '\n');
            } else if self.rest().starts_with("{-") {
                self.block_comment();
            } else {
                return self.warn_of_tab(space, space_start);
            }
            self.lexed.comments.push(self.span_from(start));
        }
    }

    /// One warning is enough for a file, and only a tab in front of a token can matter.
    fn warn_of_tab(&mut self, space: &str, start: usize) {
        let line_start = space.rfind('\n').map_or(0, |end| end + 1);
        if let Some(index) = space[line_start..].find('\t').filter(|_| !self.has_tab && self.peek().is_some()) {
            self.has_tab = true;
            let tab = start + line_start + index;
            self.report(
                Diagnostic::warning(Span::new(tab, tab + 1), "this file is laid out with tabs")
                    .note("a tab moves to the next multiple of 8 columns, whatever your editor shows")
                    .help("use spaces, so that what looks aligned is aligned")
                    .named(Warning::Tabs),
            );
        }
    }

    fn block_comment(&mut self) {
        let start = self.offset;
        let Some(length) = block_comment_length(self.rest()) else {
            self.lexed.is_unfinished = true;
            self.advance(self.rest().len());
            return self.report(
                Diagnostic::error(Span::new(start, start + 2), "this comment is never closed")
                    .help("end it with `-}`; comments nest, so each `{-` inside needs its own `-}`"),
            );
        };
        if !self.lexed.tokens.is_empty() && pragma::recognise(&self.rest()[..length]).is_some() {
            self.report(
                Diagnostic::error(Span::new(start, start + length), "this pragma comes too late")
                    .help("move it to the top of the file, above `module` and the imports"),
            );
        }
        self.advance(length);
    }

    fn token(&mut self) -> Kind {
        tadka_common::cancel::point();
        let Some(first) = self.peek() else { return Kind::End };
        match first {
            '"' => self.string(),
            '\'' => self.character(),
            '0'..='9' => self.number(),
            _ if first.is_alphabetic() => self.name(),
            _ if is_symbol(first) => {
                let text = self.take_while(is_symbol);
                Kind::reserved(text).unwrap_or_else(|| Kind::Operator(None, Symbol::new(text)))
            }
            _ => match Kind::reserved(&self.rest()[..first.len_utf8()]) {
                Some(mark) => {
                    if mark == Kind::Underscore {
                        self.warn_of_underscore();
                    }
                    self.advance(1);
                    mark
                }
                None => self.stray(first),
            },
        }
    }

    fn warn_of_underscore(&mut self) {
        let name = prefix_while(&self.rest()[1..], continues_name);
        if name.starts_with(char::is_alphabetic) {
            let span = Span::new(self.offset, self.offset + 1 + name.len());
            self.report(
                Diagnostic::warning(span, format!("`_{name}` is two patterns or expressions: `_` and `{name}`"))
                    .note("a name cannot start with an underscore")
                    .help(format!("write `{name}`, or `_` alone for an argument that is not needed"))
                    .named(Warning::UnderscoreName),
            );
        }
    }

    /// A keyword, or a name or operator with its qualifier.
    fn name(&mut self) -> Kind {
        let start = self.offset;
        let mut last = self.take_while(continues_name);
        if let Some(keyword) = Kind::reserved(last) {
            return keyword;
        }
        let mut qualifier = None;
        while let Some(after_dot) = self.rest().strip_prefix('.') {
            let so_far = &self.code[start..self.offset];
            let is_name = after_dot.starts_with(char::is_alphabetic);
            let next = prefix_while(after_dot, if is_name { continues_name } else { is_symbol });
            if next.is_empty() || Kind::reserved(next).is_some() || is_range(last, next, &after_dot[next.len()..]) {
                break;
            }
            self.advance(1 + next.len());
            if !is_name {
                let is_built_in = so_far == "Prelude" && next == ":";
                return Kind::Operator((!is_built_in).then(|| Symbol::new(so_far)), Symbol::new(next));
            }
            (qualifier, last) = (Some(so_far), next);
        }
        Kind::Name(qualifier.map(Symbol::new), Symbol::new(last))
    }
}

/// `[n..]` and `[Mon..Fri]` are ranges, while `f Prelude.. g` and `(Prelude..)` hold a qualified dot.
fn is_range(name: &str, operator: &str, following: &str) -> bool {
    let stands_alone = following.starts_with(|c: char| c.is_whitespace() || c == ')');
    operator == "." && !(name.starts_with(char::is_uppercase) && stands_alone)
}
