//! The table of open streams. A handle is a number that is never used again once it is closed.

use rustc_hash::FxHashMap;

use crate::error::{HostError, Outcome};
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
}

impl Handles {
    pub fn new(input: Reader, output: Writer, errors: Writer) -> Self {
        Handles { input, output, errors, streams: FxHashMap::default(), newest: ERRORS }
    }

    pub fn open(&mut self, stream: impl Into<Stream>) -> i64 {
        self.newest += 1;
        self.streams.insert(self.newest, stream.into());
        self.newest
    }

    /// Closing twice does nothing, and a standard stream is only flushed.
    pub fn close(&mut self, handle: i64) -> Outcome<()> {
        match handle {
            OUTPUT => self.output.flush(),
            ERRORS => self.errors.flush(),
            _ => self.streams.remove(&handle).and_then(|stream| stream.writer).map_or(Ok(()), |mut last| last.flush()),
        }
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
        let files = self.streams.values_mut().filter_map(|stream| stream.writer.as_mut());
        let mut outcome = Ok(());
        for writer in files.chain([&mut self.output, &mut self.errors]) {
            if writer.has_pending() && !writer.is_deferred() {
                outcome = outcome.and(writer.flush());
            }
        }
        outcome
    }
}

impl Drop for Handles {
    fn drop(&mut self) {
        // Whoever wants to hear of an error has flushed already.
        let _ = self.flush();
    }
}
