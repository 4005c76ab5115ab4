//! The source as words, each with the comments and the breaks around it, and a cursor over them.

use tadka_syntax::{Lexeme, LexemeKind, Source, Span};

use crate::piece::Piece;

/// Semicolons are no words: a block writes its own where it needs them.
pub(crate) struct Word<'a> {
    /// The last word of a file is empty, and holds the comments at its end.
    pub text: &'a str,
    pub kind: LexemeKind,
    pub span: Span,
    pub column: u32,
    pub starts_line: bool,
    /// An empty line stands between it and the comment or word before it.
    pub follows_blank: bool,
    /// On lines of their own.
    pub comments_above: Vec<Comment<'a>>,
    /// Between it and the next word of the line.
    pub comments_inside: Vec<&'a str>,
    /// At the end of its line, and below in the same column.
    pub comments_behind: Vec<&'a str>,
}

pub(crate) struct Comment<'a> {
    pub text: &'a str,
    pub column: u32,
    pub follows_blank: bool,
}

/// The lines that are neither code nor comment, such as a script's `#!`.
pub(crate) fn skipped_lines<'a>(source: &'a Source, lexemes: &'a [Lexeme]) -> impl Iterator<Item = Span> + 'a {
    let ends = std::iter::once(0).chain(lexemes.iter().map(|lexeme| lexeme.span.end));
    let starts = lexemes.iter().map(|lexeme| lexeme.span.start).chain([source.text().len() as u32]);
    ends.zip(starts).flat_map(|(start, end)| {
        let lines = source.slice(Span { start, end }).split('\n').scan(start as usize, |offset, line| {
            let span = Span::new(*offset, *offset + line.len());
            *offset += line.len() + 1;
            Some((line, span))
        });
        lines.filter(|(line, _)| line.contains('#')).map(|(_, span)| span)
    })
}

pub(crate) fn read<'a>(source: &'a Source, lexemes: &[Lexeme]) -> Vec<Word<'a>> {
    let end = Lexeme { kind: LexemeKind::Mark, span: Span::new(source.text().len(), source.text().len()) };
    let skipped = skipped_lines(source, lexemes).map(|span| Lexeme { kind: LexemeKind::Comment, span });
    let mut lexemes: Vec<_> = lexemes.iter().copied().chain(skipped).chain([end]).collect();
    lexemes.retain(|lexeme| source.slice(lexeme.span) != ";");
    lexemes.sort_by_key(|lexeme| lexeme.span.start);

    let mut words: Vec<Word> = Vec::new();
    let (mut above, mut beside) = (Vec::new(), Vec::new());
    let (mut previous_end, mut column_behind) = (0, None);
    for Lexeme { kind, span } in lexemes {
        let (text, start) = (source.slice(span), source.position(span.start));
        let line_breaks = start.line - source.position(previous_end).line;
        let follows_blank = line_breaks > 1;
        previous_end = span.end;
        if kind == LexemeKind::Comment {
            let text = text.trim_end();
            let may_trail = above.is_empty() && !words.is_empty();
            if may_trail && (line_breaks == 0 || (line_breaks == 1 && column_behind == Some(start.column))) {
                beside.push(text);
                column_behind = Some(start.column);
            } else {
                above.push(Comment { text, column: start.column, follows_blank });
            }
            continue;
        }
        let starts_line = words.last().is_none_or(|last| source.position(last.span.end).line < start.line);
        if let Some(last) = words.last_mut() {
            let is_behind = starts_line || text.is_empty();
            *(if is_behind { &mut last.comments_behind } else { &mut last.comments_inside }) =
                std::mem::take(&mut beside);
        }
        column_behind = None;
        words.push(Word {
            text,
            kind,
            span,
            column: start.column,
            starts_line,
            follows_blank,
            comments_above: std::mem::take(&mut above),
            comments_inside: Vec::new(),
            comments_behind: Vec::new(),
        });
    }
    words
}

impl Word<'_> {
    pub fn closes(&self) -> bool {
        matches!(self.text, ")" | "]" | "}" | "")
    }

    /// Whether an empty line separates it from the word before it.
    pub fn starts_paragraph(&self) -> bool {
        self.follows_blank || self.comments_above.iter().any(|comment| comment.follows_blank)
    }

    fn spelling(&self) -> String {
        let comments = self.comments_inside.join(" ");
        match self.text {
            _ if comments.is_empty() => self.text.to_owned(),
            "(" | "[" => format!("{}{comments} ", self.text),
            _ => format!("{} {comments}", self.text),
        }
    }
}

/// Every word is taken once and in order, so the printer can lose none.
pub(crate) struct Cursor<'a> {
    words: &'a [Word<'a>],
    position: usize,
    item_start: Option<usize>,
}

impl<'a> Cursor<'a> {
    pub fn new(words: &'a [Word<'a>]) -> Self {
        Cursor { words, position: 0, item_start: None }
    }

    pub fn peek(&self) -> &'a Word<'a> {
        self.peek_ahead(0)
    }

    pub fn peek_ahead(&self, distance: usize) -> &'a Word<'a> {
        &self.words[(self.position + distance).min(self.words.len() - 1)]
    }

    pub fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    /// Whether the next word starts before this offset.
    pub fn is_before(&self, end: u32) -> bool {
        self.peek().span.start < end && !self.at("")
    }

    /// Whether the author broke the line before the next word.
    pub fn is_broken(&self) -> bool {
        self.peek().starts_line
    }

    /// Whether the author broke the line before the next word or after it.
    pub fn is_broken_around(&self) -> bool {
        self.is_broken() || self.peek_ahead(1).starts_line
    }

    pub fn start_item(&mut self) {
        self.item_start = Some(self.position);
    }

    pub fn take(&mut self) -> Piece {
        if self.at("") {
            return Piece::empty();
        }
        let piece = Piece::word(self.position, &self.peek().spelling());
        self.position += 1;
        Piece { starts_item: self.item_start == Some(self.position - 1), ..piece }
    }

    /// Takes a mark such as `\` or `@`, which touches the next word unless the two would become one operator.
    pub fn take_prefix(&mut self) -> Piece {
        let mark = self.take();
        if self.at("~") || self.at("\\") || self.at_operator() { mark + " " } else { mark }
    }

    pub fn at_operator(&self) -> bool {
        matches!(self.peek().kind, LexemeKind::Operator(_)) || self.at("`")
    }

    /// The number of words in the operator that comes next.
    pub fn operator_length(&self) -> usize {
        if self.at("`") { 3 } else { 1 }
    }

    pub fn take_operator(&mut self) -> Piece {
        (0..self.operator_length()).fold(Piece::empty(), |operator, _| operator + self.take())
    }
}
