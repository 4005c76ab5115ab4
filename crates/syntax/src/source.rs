//! Source files and places in them.

use serde::{Deserialize, Serialize};

/// A range of bytes in the text of a [`Source`].
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of generated code, which stands nowhere.
    pub const NONE: Span = Span { start: 0, end: 0 };

    pub fn new(start: usize, end: usize) -> Self {
        Span { start: start as u32, end: end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl std::fmt::Debug for Span {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}..{}", self.start, self.end)
    }
}

/// A line and a column, both from 1. The column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// The decoded text of a file or a goal. Every line ends in `\n`, whatever the file used.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<u32>,
    /// For each byte that continues a character, its offset: columns are found without walking along a line.
    continuation_bytes: Vec<u32>,
}

impl Source {
    /// `name` is what messages call the source. One that ends in `.lcurry` is literate.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() };
        let offsets_of = |wanted: fn(u8) -> bool| {
            text.bytes().enumerate().filter(move |(_, byte)| wanted(*byte)).map(|(offset, _)| offset as u32)
        };
        let line_starts = std::iter::once(0).chain(offsets_of(|byte| byte == b'\n').map(|end| end + 1)).collect();
        let continuation_bytes = offsets_of(|byte| byte & 0xc0 == 0x80).collect();
        Source { name: name.into(), text, line_starts, continuation_bytes }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of a span, or nothing if the span is not of this source.
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    pub fn is_literate(&self) -> bool {
        self.name.rsplit_once('.').is_some_and(|(_, extension)| extension.eq_ignore_ascii_case("lcurry"))
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let start = self.line_starts[line - 1];
        let characters_before = |end: u32| end - self.continuation_bytes.partition_point(|&byte| byte < end) as u32;
        Position { line: line as u32, column: characters_before(offset) - characters_before(start) + 1 }
    }

    /// The span of a line, counted from 1, without its line break.
    pub fn line_span(&self, line: u32) -> Span {
        let end_of_text = self.text.len() as u32;
        let start = self.line_starts.get(line as usize - 1).copied().unwrap_or(end_of_text);
        Span { start, end: self.line_starts.get(line as usize).map_or(end_of_text, |next| next - 1) }
    }
}
