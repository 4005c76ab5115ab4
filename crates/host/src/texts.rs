//! The long texts that `readFile` and `hGetContents` give, which enter the heap piece by piece.
//!
//! Asking for a piece is a pure function, and a worker may ask for one that another has had. So what was read is
//! kept, in a temporary file once it is large.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use crate::error::{HostError, Outcome};
use crate::limits::Limits;
use crate::reader::Reader;

const PIECE: u64 = 8 * 1024;
const IN_MEMORY: usize = 4 << 20;
/// How much of a stream is kept. It may be endless.
const STREAM_WINDOW: u64 = 1 << 30;

pub struct Texts {
    texts: Vec<Text>,
    /// Holds the texts that were read at once.
    whole: Spool,
}

enum Text {
    Whole(Range<u64>),
    /// It has a reader until its end is met.
    Stream(Spool, Option<Box<Reader>>),
}

impl Texts {
    pub fn new() -> Self {
        Texts { texts: Vec::new(), whole: Spool::new(u64::MAX) }
    }

    /// Reads to the end now. `start` is what has been read already. Gives the text's number.
    pub fn add_whole(&mut self, mut start: String, reader: &mut Reader, limits: &Limits) -> Outcome<usize> {
        let first = self.whole.length;
        while !start.is_empty() {
            self.whole.append(start.as_bytes(), limits)?;
            start.clear();
            reader.some(&mut start, limits)?;
        }
        self.texts.push(Text::Whole(first..self.whole.length));
        Ok(self.texts.len() - 1)
    }

    /// Reads on demand. Gives the text's number.
    pub fn add_stream(&mut self, reader: Reader) -> usize {
        self.texts.push(Text::Stream(Spool::new(STREAM_WINDOW), Some(Box::new(reader))));
        self.texts.len() - 1
    }

    /// Whether the piece at this offset has yet to be read.
    pub fn is_awaited(&self, text: usize, offset: u64) -> bool {
        matches!(self.texts.get(text), Some(Text::Stream(spool, Some(_))) if offset >= spool.length)
    }

    /// The piece that starts so many bytes into a text. It is empty at the end.
    pub fn piece(&mut self, text: usize, offset: u64, limits: &Limits) -> Outcome<String> {
        match self.texts.get_mut(text) {
            None => Ok(String::new()),
            Some(Text::Whole(range)) => self.whole.piece(range.start + offset..range.end),
            Some(Text::Stream(spool, source)) => {
                if let Some(reader) = source.as_mut().filter(|_| offset >= spool.length) {
                    let mut more = String::new();
                    if !reader.some(&mut more, limits)? {
                        *source = None;
                    }
                    spool.append(more.as_bytes(), limits)?;
                }
                spool.piece(offset..spool.length)
            }
        }
    }
}

/// The last `window` bytes of a growing text.
struct Spool {
    /// Until there is a file.
    memory: Vec<u8>,
    file: Option<File>,
    length: u64,
    window: u64,
}

impl Spool {
    fn new(window: u64) -> Self {
        Spool { memory: Vec::new(), file: None, length: 0, window }
    }

    fn append(&mut self, bytes: &[u8], limits: &Limits) -> Outcome<()> {
        match &self.file {
            Some(file) => {
                let (first, second) = bytes.split_at(self.before_wrap(self.length, bytes.len()));
                file.write_all_at(first, self.length % self.window).map_err(lost)?;
                file.write_all_at(second, 0).map_err(lost)?;
            }
            None => {
                let was_small = self.memory.len() <= IN_MEMORY;
                self.memory.extend_from_slice(bytes);
                if was_small && self.memory.len() > IN_MEMORY {
                    // Without a temporary file the text stays in memory, as far as the limit allows.
                    let moved = tempfile::tempfile().and_then(|file| file.write_all_at(&self.memory, 0).map(|()| file));
                    if let Ok(file) = moved {
                        (self.file, self.memory) = (Some(file), Vec::new());
                    }
                }
            }
        }
        self.length += bytes.len() as u64;
        limits.check_text(self.memory.len().saturating_sub(IN_MEMORY))
    }

    /// The whole characters at the start of the range.
    fn piece(&self, range: Range<u64>) -> Outcome<String> {
        let mut bytes = vec![0; range.end.saturating_sub(range.start).min(PIECE) as usize];
        match &self.file {
            _ if bytes.is_empty() => {}
            None => {
                let length = bytes.len();
                bytes.copy_from_slice(&self.memory[range.start as usize..][..length]);
            }
            Some(_) if self.length - range.start > self.window => {
                return Err(HostError::io("cannot go back that far in a text that comes from a pipe"));
            }
            Some(file) => {
                let middle = self.before_wrap(range.start, bytes.len());
                let (first, second) = bytes.split_at_mut(middle);
                file.read_exact_at(first, range.start % self.window).map_err(lost)?;
                file.read_exact_at(second, 0).map_err(lost)?;
            }
        }
        Ok(bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()).to_owned())
    }

    /// How many of `length` bytes from `offset` lie before the end of the file's ring.
    fn before_wrap(&self, offset: u64, length: usize) -> usize {
        (self.window - offset % self.window).min(length as u64) as usize
    }
}

fn lost(error: io::Error) -> HostError {
    HostError::cannot("keep a long text in a temporary file", &error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spool_keeps_its_window_across_the_wrap() {
        let window = 2 * IN_MEMORY as u64 + 1;
        let mut spool = Spool::new(window);
        for _ in 0..9 {
            spool.append("λ".repeat(1 << 19).as_bytes(), &Limits::default()).unwrap();
        }
        assert!(spool.memory.is_empty());
        assert_eq!(spool.piece(window - 5..window + 6), Ok("λλλλλ".to_owned()));
        assert!(spool.piece(0..2).is_err());
    }
}
