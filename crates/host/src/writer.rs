//! Buffered output, in UTF-8.

use std::fs::{File, OpenOptions};
use std::io::{self, IsTerminal, Seek, SeekFrom, Write};
use std::os::fd::OwnedFd;
use std::path::PathBuf;

use tadka_common::run::Stop;

use crate::error::{HostError, Outcome};
use crate::status;

const CAPACITY: usize = 8 * 1024;
/// How much of a `writeFile` is computed before the old content is given up.
const DEFERRED_CAPACITY: usize = 16 * 1024 * 1024;

pub enum Sink {
    StandardOutput,
    StandardError,
    File(File),
    /// A file that is opened only once its content is known, so that an error on the way leaves it as it was.
    Deferred(PathBuf, OpenOptions),
    Memory(Vec<u8>),
}

pub struct Writer {
    name: String,
    sink: Sink,
    buffer: Vec<u8>,
    capacity: usize,
    flushes_lines: bool,
}

impl Writer {
    pub fn new(name: impl Into<String>, sink: Sink) -> Self {
        let capacity = if matches!(sink, Sink::Deferred(..)) { DEFERRED_CAPACITY } else { CAPACITY };
        let mut writer = Writer { name: name.into(), sink, buffer: Vec::new(), capacity, flushes_lines: false };
        writer.flushes_lines = matches!(writer.sink, Sink::StandardError) || writer.is_terminal();
        writer
    }

    /// For a pipe or a socket, whose other end may be waiting for each line.
    pub fn channel(name: impl Into<String>, descriptor: impl Into<OwnedFd>) -> Self {
        Writer { flushes_lines: true, ..Writer::new(name, Sink::File(descriptor.into().into())) }
    }

    pub fn is_terminal(&self) -> bool {
        match &self.sink {
            Sink::StandardOutput => io::stdout().is_terminal(),
            Sink::StandardError => io::stderr().is_terminal(),
            Sink::File(file) => file.is_terminal(),
            Sink::Deferred(..) | Sink::Memory(_) => false,
        }
    }

    pub fn is_deferred(&self) -> bool {
        matches!(self.sink, Sink::Deferred(..))
    }

    pub fn is_captured(&self) -> bool {
        matches!(self.sink, Sink::Memory(_))
    }

    #[inline]
    pub fn has_pending(&self) -> bool {
        !self.buffer.is_empty()
    }

    #[inline(always)]
    pub fn buffer_plainly(&mut self, code: u32) -> bool {
        let has_room = self.buffer.len() + 1 < self.capacity.min(self.buffer.capacity());
        let is_plain = has_room && (0x20..0x80).contains(&code);
        if is_plain {
            self.buffer.push(code as u8);
        }
        is_plain
    }

    #[inline]
    pub fn put(&mut self, code: u32) -> Outcome<()> {
        if code < 0x80 {
            self.buffer.push(code as u8);
        } else {
            encode(code, &mut self.buffer)?;
        }
        if self.buffer.len() >= self.capacity || (self.flushes_lines && code == '\n'.into()) {
            self.flush()?;
        }
        Ok(())
    }

    pub fn write(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= self.capacity || self.flushes_lines { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Outcome<()> {
        let result = self.drain();
        self.buffer.clear();
        result.map_err(|error| match self.sink {
            Sink::StandardOutput | Sink::StandardError if error.kind() == io::ErrorKind::BrokenPipe => {
                HostError::Stop(Stop::ClosedPipe)
            }
            _ => HostError::cannot(format!("write {}", self.name), &error),
        })
    }

    fn drain(&mut self) -> io::Result<()> {
        match &mut self.sink {
            Sink::StandardOutput => status::make_way(&self.buffer, true, || {
                let mut output = io::stdout().lock();
                output.write_all(&self.buffer)?;
                output.flush()
            }),
            Sink::StandardError => status::make_way(&self.buffer, false, || io::stderr().write_all(&self.buffer)),
            Sink::File(file) => file.write_all(&self.buffer),
            Sink::Memory(bytes) => bytes.write_all(&self.buffer),
            Sink::Deferred(path, options) => {
                self.sink = Sink::File(options.open(path)?);
                self.drain()
            }
        }
    }

    pub fn seek(&mut self, target: SeekFrom) -> Outcome<()> {
        self.flush()?;
        let Sink::File(file) = &mut self.sink else {
            return Err(HostError::io(format!("cannot seek in {}", self.name)));
        };
        file.seek(target).map(drop).map_err(|error| HostError::cannot(format!("seek in {}", self.name), &error))
    }

    /// What a writer into memory has been given since the last call.
    pub fn take_captured(&mut self) -> String {
        let Sink::Memory(bytes) = &mut self.sink else { return String::new() };
        bytes.append(&mut self.buffer);
        String::from_utf8_lossy(&std::mem::take(bytes)).into_owned()
    }
}

/// A byte of a file name or an argument that is not UTF-8 travels as this surrogate plus the byte.
pub const RAW_BYTE: u32 = 0xDC00;

pub fn encode(code: u32, bytes: &mut Vec<u8>) -> Outcome<()> {
    match char::from_u32(code) {
        Some(character) => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        None if (RAW_BYTE + 0x80..=RAW_BYTE + 0xFF).contains(&code) => bytes.push(code as u8),
        None => return Err(HostError::io(format!("the surrogate '\\{code}' has no encoding in UTF-8"))),
    }
    Ok(())
}
