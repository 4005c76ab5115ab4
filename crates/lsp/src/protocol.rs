//! Paths and offsets as the protocol writes them: as URIs, and as lines and UTF-16 columns from 0.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use lsp_types::{Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use tadka_syntax::{Source, Span};

/// A document that is no file, such as an editor's `untitled:1`, gets a path that no file has.
pub(crate) fn path_of(uri: &Uri) -> PathBuf {
    let text = uri.as_str();
    match text.strip_prefix("file:") {
        Some(rest) => {
            let path = rest.strip_prefix("//").map_or(rest, |rest| &rest[rest.find('/').unwrap_or(rest.len())..]);
            OsString::from_vec(percent_decode_str(path).collect()).into()
        }
        None => Path::new("/dev/null")
            .join(percent_encode(text.as_bytes(), NON_ALPHANUMERIC).to_string())
            .join("Main.curry"),
    }
}

pub(crate) fn uri_of(path: &Path) -> Uri {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let text = format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED));
    text.parse().expect("everything that is special in a URI is escaped")
}

pub(crate) fn utf16_length(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

pub(crate) fn position(source: &Source, offset: u32) -> Position {
    let offset = source.text().floor_char_boundary(offset as usize) as u32;
    let line = source.position(offset).line;
    Position::new(line - 1, utf16_length(source.slice(Span { end: offset, ..source.line_span(line) })))
}

pub(crate) fn range(source: &Source, span: Span) -> Range {
    Range::new(position(source, span.start), position(source, span.end))
}

/// A position beyond its line is the end of the line, and one beyond the text is the end of the text.
pub(crate) fn offset(source: &Source, position: Position) -> u32 {
    let line = source.line_span(position.line.saturating_add(1));
    let mut units = 0;
    let beyond = source.slice(line).char_indices().find(|(_, character)| {
        units += character.len_utf16() as u32;
        units > position.character
    });
    beyond.map_or(line.end, |(index, _)| line.start + index as u32)
}

pub(crate) fn span(source: &Source, range: Range) -> Span {
    let (start, end) = (offset(source, range.start), offset(source, range.end));
    Span { start: start.min(end), end: start.max(end) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16() {
        let source = Source::new("M.curry", "a\r\n\"😀é\" b");
        assert_eq!(position(&source, 11), Position::new(1, 6));
        let offsets =
            [(1, 6), (1, 2), (0, 9), (u32::MAX, 0)].map(|(line, column)| offset(&source, Position::new(line, column)));
        assert_eq!(offsets, [11, 3, 1, 12]);
    }

    #[test]
    fn paths_survive_as_uris() {
        let path = Path::new("/a b/ü#%/M.curry");
        assert_eq!(path_of(&uri_of(path)), path);
        assert_eq!(path_of(&"file://localhost/a%20b".parse().unwrap()), Path::new("/a b"));
    }
}
