//! Files as people save them give the tree of the clean file.

use tadka_syntax::{DecodeError, Position, Source, decode};

use crate::sketch_of;

const CLEAN: &str = "größe = a\n  where a = \"é€\"\n        b = 2\n";

#[track_caller]
fn same_as_clean(bytes: &[u8]) {
    assert_eq!(sketch_of("Test.curry", &decode(bytes).unwrap()), sketch_of("Test.curry", CLEAN));
}

#[test]
fn encodings() {
    let marked = format!("\u{feff}{CLEAN}");
    same_as_clean(marked.as_bytes());
    for text in [CLEAN, &marked] {
        same_as_clean(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        same_as_clean(&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
    same_as_clean(&marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>());
    same_as_clean(b"gr\xf6\xdfe = a\n  where a = \"\xe9\x80\"\n        b = 2\n");
    same_as_clean(&[b"-- Latin-1: \xe4\n", CLEAN.as_bytes()].concat());
}

#[test]
fn line_ends_and_spaces() {
    for (from, to) in
        [("\n", "\r\n"), ("\n", "\r"), (" ", "\u{a0}"), ("        ", "\t"), ("2\n", "2"), ("2\n", "2\n\x1a")]
    {
        same_as_clean(CLEAN.replace(from, to).as_bytes());
    }
}

#[test]
fn scripts() {
    same_as_clean(format!("#!/usr/bin/env runcurry\n#jit\n{CLEAN}").as_bytes());
}

#[test]
fn literate_files() {
    let tracked: String = CLEAN.lines().map(|line| format!("> {line}\n")).collect();
    for text in [format!("Prose \" {{-\n\n{tracked}\nEnd."), format!("ä\n\\begin{{code}}\n{CLEAN}\\end{{code}}\nx = (")]
    {
        assert_eq!(sketch_of("Test.lcurry", &text), sketch_of("Test.curry", CLEAN));
    }
    assert_eq!(sketch_of("TEST.LCURRY", ">f = a where\n>\ta = 1\n>        b = 2"), "f = a where {a = 1; b = 2}");
}

#[test]
fn what_is_not_text_is_refused() {
    assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03"), Err(DecodeError::Binary));
    assert_eq!(decode(b"\xff\xfea\0\0\xd8b\0"), Err(DecodeError::Damaged("UTF-16")));
}

#[test]
fn columns_count_characters() {
    assert_eq!(Source::new("Test.curry", "ä\nöü x").position(8), Position { line: 2, column: 4 });
}
