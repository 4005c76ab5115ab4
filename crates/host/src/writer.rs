//! Buffered output, in UTF-8.

use std::fs::{File, OpenOptions};
use std::io::{self, IsTerminal, SeekFrom, Write};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use tadka_common::run::Stop;

use crate::error::{HostError, Outcome};
use crate::limits::Limits;
use crate::standard::is_passing;
use crate::{os, status};

const CAPACITY: usize = 8 * 1024;
/// How much of a `writeFile` is computed before the old content is given up.
const DEFERRED_CAPACITY: usize = 16 * 1024 * 1024;

pub enum Sink {
    StandardOutput,
    StandardError,
    File(File),
    /// A file that is opened only once its content is known, so that an error on the way leaves it as it was.
    Deferred {
        path: PathBuf,
        appends: bool,
    },
    Memory(Vec<u8>),
}

pub struct Writer {
    name: String,
    sink: Sink,
    buffer: Vec<u8>,
    capacity: usize,
    flushes_lines: bool,
    /// Known from the first write.
    may_block: Option<bool>,
    pub limits: Limits,
}

/// Why output did not get through.
pub enum Fault {
    System(io::Error),
    Stopped(HostError),
}

impl Fault {
    pub fn during(self, attempt: String) -> HostError {
        match self {
            Fault::System(error) => HostError::cannot(attempt, &error),
            Fault::Stopped(stop) => stop,
        }
    }
}

impl Writer {
    pub fn new(name: impl Into<String>, sink: Sink) -> Self {
        let capacity = if matches!(sink, Sink::Deferred { .. }) { DEFERRED_CAPACITY } else { CAPACITY };
        let (buffer, flushes_lines, may_block, limits) = Default::default();
        let mut writer = Writer { name: name.into(), sink, buffer, capacity, flushes_lines, may_block, limits };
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
            Sink::Deferred { .. } | Sink::Memory(_) => false,
        }
    }

    pub fn is_deferred(&self) -> bool {
        matches!(self.sink, Sink::Deferred { .. })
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
        result.map_err(|fault| match (&self.sink, fault) {
            (Sink::StandardOutput | Sink::StandardError, Fault::System(error))
                if error.kind() == io::ErrorKind::BrokenPipe =>
            {
                HostError::Stop(Stop::ClosedPipe)
            }
            (_, fault) => fault.during(format!("write {}", self.name)),
        })
    }

    fn drain(&mut self) -> Result<(), Fault> {
        let Writer { buffer, may_block, limits, .. } = self;
        let mut send_to = |descriptor| {
            let may_block = *may_block.get_or_insert_with(|| !os::is_regular(descriptor));
            send(descriptor, buffer, may_block, limits)
        };
        match &mut self.sink {
            Sink::StandardOutput => status::make_way(buffer, true, || {
                let mut output = io::stdout().lock();
                output.flush().map_err(Fault::System)?;
                send_to(output.as_raw_fd())
            }),
            Sink::StandardError => status::make_way(buffer, false, || send_to(io::stderr().as_raw_fd())),
            Sink::File(file) => send_to(file.as_raw_fd()),
            Sink::Memory(bytes) => {
                bytes.extend_from_slice(buffer);
                limits.check_text(bytes.len()).map_err(Fault::Stopped)
            }
            Sink::Deferred { path, appends } => {
                self.sink = Sink::File(open(path, *appends, limits)?);
                self.drain()
            }
        }
    }

    pub fn seek(&mut self, target: SeekFrom) -> Outcome<()> {
        self.flush()?;
        let descriptor = match &self.sink {
            Sink::StandardOutput => io::stdout().as_raw_fd(),
            Sink::StandardError => io::stderr().as_raw_fd(),
            Sink::File(file) => file.as_raw_fd(),
            _ => return Err(HostError::io(format!("cannot seek in {}", self.name))),
        };
        let moved = os::seek(descriptor, target);
        moved.map(drop).map_err(|error| HostError::cannot(format!("seek in {}", self.name), &error))
    }

    /// What a writer into memory has been given since the last call.
    pub fn take_captured(&mut self) -> String {
        let Sink::Memory(bytes) = &mut self.sink else { return String::new() };
        bytes.append(&mut self.buffer);
        String::from_utf8_lossy(&std::mem::take(bytes)).into_owned()
    }
}

/// Opens a file for writing. A named pipe opens once it has a reader.
pub fn open(path: &Path, appends: bool, limits: &Limits) -> Result<File, Fault> {
    let mut options = OpenOptions::new();
    options.create(true).write(true).append(appends).truncate(!appends).custom_flags(libc::O_NONBLOCK);
    let lacks_reader = |error: &io::Error| {
        error.raw_os_error() == Some(libc::ENXIO) && path.metadata().is_ok_and(|facts| facts.file_type().is_fifo())
    };
    let opened = limits.until(|| match options.open(path) {
        Err(error) if lacks_reader(&error) || is_passing(&error) => None,
        result => Some(result),
    });
    opened.map_err(Fault::Stopped)?.map_err(Fault::System)
}

/// Writes all the bytes, and never sleeps inside the system: a pipe that has room takes `PIPE_BUF` bytes at once.
pub fn send(descriptor: RawFd, mut bytes: &[u8], may_block: bool, limits: &Limits) -> Result<(), Fault> {
    while !bytes.is_empty() {
        if may_block {
            limits.wait_for_room(descriptor).map_err(Fault::Stopped)?;
        }
        let length = if may_block { bytes.len().min(libc::PIPE_BUF) } else { bytes.len() };
        match os::write(descriptor, &bytes[..length]) {
            Ok(0) => return Err(Fault::System(io::ErrorKind::WriteZero.into())),
            Ok(written) => bytes = &bytes[written..],
            Err(error) if is_passing(&error) => {}
            Err(error) => return Err(Fault::System(error)),
        }
    }
    Ok(())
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
