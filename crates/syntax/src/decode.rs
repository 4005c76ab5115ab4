//! Bytes to text, for files as editors save them.

use std::fmt;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits::SOURCE_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecodeError {
    TooLarge,
    Binary,
    /// The file announces this encoding and breaks its rules.
    Damaged(&'static str),
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            DecodeError::TooLarge => write!(f, "it is larger than the limit of {} MB", SOURCE_BYTES >> 20),
            DecodeError::Binary => write!(f, "it is not a text file; save the program as plain text"),
            DecodeError::Damaged(encoding) => write!(f, "it is damaged {encoding}; save it again as UTF-8"),
        }
    }
}

impl std::error::Error for DecodeError {}

/// Reads UTF-8, UTF-16 or UTF-32, and anything else as Windows-1252, which includes Latin-1.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if bytes.len() > SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes)?,
        _ => match Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes).map(|encoding| (encoding, 0))) {
            Some((encoding, mark)) if encoding == UTF_8 => single_bytes(&bytes[mark..]),
            Some((encoding, mark)) => encoding
                .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
                .ok_or(DecodeError::Damaged("UTF-16"))?
                .into_owned(),
            None => single_bytes(bytes),
        },
    };
    // Old editors end a file with Ctrl-Z, and some pad it with zeros.
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') { Err(DecodeError::Binary) } else { Ok(text.to_owned()) }
}

fn utf32(bytes: &[u8], code: fn([u8; 4]) -> u32) -> Result<String, DecodeError> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|unit| char::from_u32(code(*unit))).collect();
    text.filter(|_| rest.is_empty()).ok_or(DecodeError::Damaged("UTF-32"))
}

/// Programs are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let mostly_ascii =
        |high: usize| units.iter().filter(|unit| unit[high] == 0 && unit[1 - high] != 0).count() * 2 > units.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(high, _)| mostly_ascii(*high)).map(|(_, encoding)| encoding)
}

/// A file that two editors worked on can hold both encodings, so each line is judged on its own.
fn single_bytes(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let decode_line = |line| match str::from_utf8(line) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
    };
    bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).map(decode_line).collect()
}
