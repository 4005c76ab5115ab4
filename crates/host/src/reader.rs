//! Turns a stream of bytes into characters, whatever editor wrote it.
//!
//! A byte-order mark at the start selects UTF-8 or UTF-16 and is dropped. Otherwise the text is UTF-8, and a byte
//! that cannot be part of UTF-8 is read as Windows-1252, which extends Latin-1. So no input is an error.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};

use crate::error::{HostError, Outcome};
use crate::limits::Limits;
use crate::{os, standard};

const CHUNK: usize = 64 * 1024;

pub enum Source {
    /// Taken a line at a time from the process's own buffer, which the REPL shares.
    Standard,
    File(File),
    /// A pipe or a socket: its line ends are part of a protocol, and are left alone.
    Channel(File),
    /// All of the input is in the reader's buffer.
    Memory,
}

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Undecided,
    Utf8,
    Utf16Little,
    Utf16Big,
}

pub struct Reader {
    name: String,
    source: Source,
    encoding: Encoding,
    buffer: Vec<u8>,
    position: usize,
    /// A terminal reports the end of its input once for each Ctrl-D, while a program may ask many times.
    has_ended: bool,
    /// The program has asked for all the rest, so none need be left for others.
    takes_all: bool,
}

impl Reader {
    pub fn new(name: impl Into<String>, source: Source) -> Self {
        let (encoding, buffer) = (Encoding::Undecided, Vec::new());
        Reader { name: name.into(), source, encoding, buffer, position: 0, has_ended: false, takes_all: false }
    }

    pub fn channel(name: impl Into<String>, descriptor: impl Into<OwnedFd>) -> Self {
        Reader::new(name, Source::Channel(descriptor.into().into()))
    }

    pub fn of_bytes(name: &str, bytes: Vec<u8>) -> Self {
        Reader { buffer: bytes, ..Reader::new(name, Source::Memory) }
    }

    pub fn is_terminal(&self) -> bool {
        match &self.source {
            Source::Standard => io::stdin().is_terminal(),
            Source::File(file) | Source::Channel(file) => file.is_terminal(),
            Source::Memory => false,
        }
    }

    /// Whether it is a terminal, a pipe or a device that the program has opened or inherited. Its end may never come.
    pub fn is_open_ended(&self) -> bool {
        match &self.source {
            Source::Standard => !os::is_regular(io::stdin().as_raw_fd()),
            Source::File(file) => !os::is_regular(file.as_raw_fd()),
            Source::Channel(_) | Source::Memory => false,
        }
    }

    /// The descriptor to wait on, unless input is at hand.
    pub fn awaited(&self) -> Option<RawFd> {
        if self.position < self.buffer.len() || self.has_ended { None } else { self.descriptor() }
    }

    fn descriptor(&self) -> Option<RawFd> {
        match &self.source {
            Source::Standard => standard::awaited_input(),
            Source::File(file) | Source::Channel(file) => Some(file.as_raw_fd()),
            Source::Memory => None,
        }
    }

    pub fn is_at_end(&mut self, limits: &Limits) -> Outcome<bool> {
        self.decide_encoding(limits)?;
        Ok(self.byte(0, limits)?.is_none())
    }

    pub fn character(&mut self, limits: &Limits) -> Outcome<char> {
        self.next(limits)?.ok_or_else(|| self.past_the_end())
    }

    /// From here on, no bytes are taken for a byte-order mark.
    pub fn expect_bytes(&mut self) {
        self.encoding = Encoding::Utf8;
    }

    pub fn next_byte(&mut self, limits: &Limits) -> Outcome<u8> {
        let byte = self.byte(0, limits)?.ok_or_else(|| self.past_the_end())?;
        self.position += 1;
        Ok(byte)
    }

    /// The next line without its end, which in a file or on standard input may be CRLF.
    pub fn line(&mut self, limits: &Limits) -> Outcome<String> {
        let mut line = String::new();
        loop {
            match self.next(limits)? {
                Some('\n') => break,
                Some(character) => line.push(character),
                None if line.is_empty() => return Err(self.past_the_end()),
                None => return Ok(line),
            }
            limits.check_text(line.len())?;
        }
        if line.ends_with('\r') && !matches!(self.source, Source::Channel(_)) {
            line.pop();
        }
        Ok(line)
    }

    pub fn rest(&mut self, limits: &Limits) -> Outcome<String> {
        let mut text = String::new();
        while self.some(&mut text, limits)? {
            limits.check_text(text.len())?;
        }
        Ok(text)
    }

    /// Waits for one character, and adds it and the others that have come. `false` at the end.
    pub fn some(&mut self, text: &mut String, limits: &Limits) -> Outcome<bool> {
        /// No character is longer.
        const LONGEST: usize = 4;
        self.takes_all = true;
        let Some(first) = self.next(limits)? else { return Ok(false) };
        text.push(first);
        loop {
            if self.encoding == Encoding::Utf8
                && let Some(chunk) = self.buffer[self.position..].utf8_chunks().next()
            {
                text.push_str(chunk.valid());
                self.position += chunk.valid().len();
            }
            if self.buffer.len() - self.position < LONGEST {
                return Ok(true);
            }
            text.extend(self.next(limits)?);
        }
    }

    pub fn seek(&mut self, target: SeekFrom) -> Outcome<()> {
        let target = standard::before(target, self.buffer.len() - self.position);
        let moved = match &mut self.source {
            Source::File(file) => file.seek(target),
            Source::Standard => standard::seek_input(target),
            _ => return Err(HostError::io(format!("cannot seek in {}", self.name))),
        };
        let offset = moved.map_err(|error| HostError::cannot(format!("seek in {}", self.name), &error))?;
        self.buffer.clear();
        self.position = 0;
        if offset == 0 {
            self.encoding = Encoding::Undecided;
        }
        Ok(())
    }

    fn past_the_end(&self) -> HostError {
        HostError::io(format!("cannot read {}: end of file", self.name))
    }

    fn next(&mut self, limits: &Limits) -> Outcome<Option<char>> {
        self.decide_encoding(limits)?;
        let Some(first) = self.byte(0, limits)? else { return Ok(None) };
        let decoded = if self.encoding == Encoding::Utf8 { self.utf8(first, limits)? } else { self.utf16(limits)? };
        let (character, length) = decoded;
        self.position += length;
        Ok(Some(character))
    }

    fn decide_encoding(&mut self, limits: &Limits) -> Outcome<()> {
        if self.encoding != Encoding::Undecided {
            return Ok(());
        }
        let (encoding, mark) = match self.byte(0, limits)? {
            Some(0xEF) if self.byte(1, limits)? == Some(0xBB) && self.byte(2, limits)? == Some(0xBF) => {
                (Encoding::Utf8, 3)
            }
            Some(0xFF) if self.byte(1, limits)? == Some(0xFE) => (Encoding::Utf16Little, 2),
            Some(0xFE) if self.byte(1, limits)? == Some(0xFF) => (Encoding::Utf16Big, 2),
            _ => (Encoding::Utf8, 0),
        };
        self.encoding = encoding;
        self.position += mark;
        Ok(())
    }

    fn utf8(&mut self, first: u8, limits: &Limits) -> Outcome<(char, usize)> {
        if first.is_ascii() {
            return Ok((first.into(), 1));
        }
        let wanted = (first.leading_ones() as usize).min(4);
        let mut length = 1;
        while length < wanted && self.byte(length, limits)?.is_some_and(|byte| byte & 0xC0 == 0x80) {
            length += 1;
        }
        let bytes = &self.buffer[self.position..self.position + length];
        Ok(match str::from_utf8(bytes).ok().and_then(|text| text.chars().next()) {
            Some(character) => (character, length),
            None => {
                let (text, _) = encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes[..1]);
                (text.chars().next().unwrap_or(first.into()), 1)
            }
        })
    }

    fn utf16(&mut self, limits: &Limits) -> Outcome<(char, usize)> {
        let Some(first) = self.unit(0, limits)? else { return Ok((char::REPLACEMENT_CHARACTER, 1)) };
        let second = if (0xD800..0xDC00).contains(&first) { self.unit(2, limits)? } else { None };
        Ok(match char::decode_utf16([first].into_iter().chain(second)).next() {
            Some(Ok(character)) => (character, 2 * character.len_utf16()),
            _ => (char::REPLACEMENT_CHARACTER, 2),
        })
    }

    fn unit(&mut self, offset: usize, limits: &Limits) -> Outcome<Option<u16>> {
        let join = if self.encoding == Encoding::Utf16Big { u16::from_be_bytes } else { u16::from_le_bytes };
        Ok(self.byte(offset, limits)?.zip(self.byte(offset + 1, limits)?).map(|pair| join(pair.into())))
    }

    /// Looks ahead, and waits for no more input than that takes.
    fn byte(&mut self, offset: usize, limits: &Limits) -> Outcome<Option<u8>> {
        while self.position + offset >= self.buffer.len() {
            if self.has_ended || self.fill(limits)? == 0 {
                self.has_ended = self.is_terminal();
                return Ok(None);
            }
        }
        Ok(Some(self.buffer[self.position + offset]))
    }

    fn fill(&mut self, limits: &Limits) -> Outcome<usize> {
        self.buffer.drain(..self.position);
        self.position = 0;
        loop {
            limits.check()?;
            if let Some(descriptor) = self.descriptor() {
                limits.wait(&[descriptor], None)?;
            }
            match self.read_chunk() {
                Err(error) if standard::is_passing(&error) => {}
                result => return result.map_err(|error| HostError::cannot(format!("read {}", self.name), &error)),
            }
        }
    }

    fn read_chunk(&mut self) -> io::Result<usize> {
        match &mut self.source {
            Source::Standard => standard::take_input(&mut self.buffer, !self.takes_all),
            Source::File(file) | Source::Channel(file) => {
                let kept = self.buffer.len();
                self.buffer.resize(kept + CHUNK, 0);
                let result = file.read(&mut self.buffer[kept..]);
                self.buffer.truncate(kept + result.as_ref().map_or(0, |length| *length));
                result
            }
            Source::Memory => Ok(0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: &[u8]) -> String {
        Reader::of_bytes("input", bytes.to_vec()).rest(&Limits::default()).unwrap()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "né “λ” 😀\n";
        let units = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
        assert_eq!(decode(text.as_bytes()), text);
        assert_eq!(decode(format!("\u{feff}{text}").as_bytes()), text);
        assert_eq!(decode(&units().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), text);
        assert_eq!(decode(&units().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), text);
        assert_eq!(decode(b"n\xE9 \x93\xFF\x94 \xE9"), "né “ÿ” é");
    }

    #[test]
    fn broken_utf16_is_marked() {
        assert_eq!(decode(b"\xFF\xFE\x00\xD8a\x00b"), "\u{fffd}a\u{fffd}");
    }

    #[test]
    fn lines_end_in_either_way_or_not_at_all() {
        let mut reader = Reader::of_bytes("input", b"one\r\n\ntwo".to_vec());
        let mut line = || reader.line(&Limits::default());
        assert_eq!([line(), line(), line()], ["one", "", "two"].map(|text| Ok(text.to_string())));
        assert_eq!(line(), Err(HostError::io("cannot read input: end of file")));
    }
}
