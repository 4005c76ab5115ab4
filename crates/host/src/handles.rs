//! The table of open streams. A handle is a number that is never used again once it is closed.

use rustc_hash::FxHashMap;

use crate::error::{HostError, Outcome};
use crate::limits::Limits;
use crate::reader::Reader;
use crate::writer::Writer;

pub const INPUT: i64 = 0;
pub const OUTPUT: i64 = 1;
pub const ERRORS: i64 = 2;

/// One direction or both.
pub struct Stream {
    pub reader: Option<Reader>,
    pub writer: Option<Writer>,
}

impl From<Reader> for Stream {
    fn from(reader: Reader) -> Self {
        Stream { reader: Some(reader), writer: None }
    }
}

impl From<Writer> for Stream {
    fn from(writer: Writer) -> Self {
        Stream { reader: None, writer: Some(writer) }
    }
}

pub struct Handles {
    input: Reader,
    pub output: Writer,
    pub errors: Writer,
    streams: FxHashMap<i64, Stream>,
    newest: i64,
    limits: Limits,
}

impl Handles {
    pub fn new(input: Reader, output: Writer, errors: Writer) -> Self {
        Handles { input, output, errors, streams: FxHashMap::default(), newest: ERRORS, limits: Limits::default() }
    }

    pub fn obey(&mut self, limits: &Limits) {
        self.limits = limits.clone();
        self.writers().for_each(|writer| writer.limits = limits.clone());
    }

    pub fn open(&mut self, stream: impl Into<Stream>) -> i64 {
        let mut stream = stream.into();
        if let Some(writer) = &mut stream.writer {
            writer.limits = self.limits.clone();
        }
        self.newest += 1;
        self.streams.insert(self.newest, stream);
        self.newest
    }

    /// Closes a handle, and gives what reads from it. Standard input is at its end afterwards.
    pub fn take_reader(&mut self, handle: i64) -> Outcome<Reader> {
        let reader = std::mem::replace(self.reader(handle)?, Reader::of_bytes("standard input", Vec::new()));
        self.close(handle)?;
        Ok(reader)
    }

    /// A file may be standard output under another name, so what was written there goes first.
    pub fn flush_one(&mut self, handle: i64) -> Outcome<()> {
        let earlier = self.flush_standard();
        self.ends(handle)?.1.map_or(Ok(()), Writer::flush).and(earlier)
    }

    pub fn flush_standard(&mut self) -> Outcome<()> {
        [&mut self.output, &mut self.errors]
            .into_iter()
            .filter(|writer| writer.has_pending())
            .try_for_each(Writer::flush)
    }

    /// Closing twice does nothing, and a standard stream is only flushed.
    pub fn close(&mut self, handle: i64) -> Outcome<()> {
        let outcome =
            if self.ends(handle).is_ok_and(|ends| ends.1.is_some()) { self.flush_one(handle) } else { Ok(()) };
        self.streams.remove(&handle);
        outcome
    }

    /// Both directions of an open handle.
    pub fn ends(&mut self, handle: i64) -> Outcome<(Option<&mut Reader>, Option<&mut Writer>)> {
        Ok(match handle {
            INPUT => (Some(&mut self.input), None),
            OUTPUT => (None, Some(&mut self.output)),
            ERRORS => (None, Some(&mut self.errors)),
            _ => {
                let stream = self.streams.get_mut(&handle).ok_or_else(|| HostError::io("the handle is closed"))?;
                (stream.reader.as_mut(), stream.writer.as_mut())
            }
        })
    }

    /// A read that may block first sends what was written, which may be the prompt or the request it answers.
    pub fn reader(&mut self, handle: i64) -> Outcome<&mut Reader> {
        if self.ends(handle)?.0.is_some_and(|reader| reader.awaited().is_some()) {
            self.flush()?;
        }
        self.ends(handle)?.0.ok_or_else(|| HostError::io("the handle is not open for reading"))
    }

    /// The two standard outputs may share a terminal, so at most one of them holds text at a time.
    #[inline]
    pub fn writer(&mut self, handle: i64) -> Outcome<&mut Writer> {
        let (writer, other) = match handle {
            OUTPUT => (&mut self.output, &mut self.errors),
            ERRORS => (&mut self.errors, &mut self.output),
            _ => return self.ends(handle)?.1.ok_or_else(|| HostError::io("the handle is not open for writing")),
        };
        if other.has_pending() {
            other.flush()?;
        }
        Ok(writer)
    }

    /// Flushes every stream, even after an error, and reports the first error.
    pub fn flush(&mut self) -> Outcome<()> {
        let mut outcome = Ok(());
        for writer in self.writers() {
            if writer.has_pending() && !writer.is_deferred() {
                outcome = outcome.and(writer.flush());
            }
        }
        outcome
    }

    fn writers(&mut self) -> impl Iterator<Item = &mut Writer> {
        let files = self.streams.values_mut().filter_map(|stream| stream.writer.as_mut());
        files.chain([&mut self.output, &mut self.errors])
    }
}

impl Drop for Handles {
    fn drop(&mut self) {
        // Whoever wants to hear of an error has flushed already.
        let _ = self.flush();
    }
}
