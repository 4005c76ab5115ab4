//! The process's standard streams, which the command line shares with the programs that it runs.
//!
//! Any process that shares a pipe may make it non-blocking, so "not yet" is never an error here.

use std::io::{self, BufRead, SeekFrom, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::limits::Limits;
use crate::writer::{Fault, send};
use crate::{os, status};

/// The bytes in the standard library's buffer, where polling does not see them.
static BUFFERED: AtomicUsize = AtomicUsize::new(0);

/// The descriptor to wait on, unless input is at hand.
pub(crate) fn awaited_input() -> Option<RawFd> {
    (BUFFERED.load(Ordering::Relaxed) == 0).then(|| io::stdin().as_raw_fd())
}

/// Moves input to `bytes` with at most one read, and says how much. What follows a line is left for others if
/// `stops_at_line`.
pub(crate) fn take_input(bytes: &mut Vec<u8>, stops_at_line: bool) -> io::Result<usize> {
    let mut input = io::stdin().lock();
    let available = input.fill_buf()?;
    let line_end = stops_at_line.then(|| available.iter().position(|&byte| byte == b'\n')).flatten();
    let length = line_end.map_or(available.len(), |end| end + 1);
    bytes.extend_from_slice(&available[..length]);
    BUFFERED.store(available.len() - length, Ordering::Relaxed);
    if available[..length].ends_with(b"\n") {
        status::note_entered_line();
    }
    input.consume(length);
    Ok(length)
}

pub(crate) fn seek_input(target: SeekFrom) -> io::Result<u64> {
    let mut input = io::stdin().lock();
    let buffered = BUFFERED.load(Ordering::Relaxed);
    let offset = os::seek(input.as_raw_fd(), before(target, buffered))?;
    input.consume(buffered);
    BUFFERED.store(0, Ordering::Relaxed);
    Ok(offset)
}

/// The target for a stream that is `unread` bytes ahead of its user.
pub(crate) fn before(target: SeekFrom, unread: usize) -> SeekFrom {
    match target {
        SeekFrom::Current(offset) => SeekFrom::Current(offset.saturating_sub(unread as i64)),
        other => other,
    }
}

/// The next line of standard input with its end, or nothing after the last. A program reads on from there.
pub fn read_line() -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        match take_input(&mut line, true) {
            Ok(0) => break,
            Err(error) if is_passing(&error) => _ = Limits::default().wait(awaited_input().as_slice(), None),
            result => _ = result?,
        }
    }
    Ok(line)
}

/// Writes to standard output at once, however long its reader takes.
pub fn write_output(bytes: &[u8]) -> io::Result<()> {
    let mut output = io::stdout().lock();
    output.flush()?;
    send(output.as_raw_fd(), bytes, true, &Limits::default()).map_err(|fault| match fault {
        Fault::System(error) => error,
        Fault::Stopped(_) => io::ErrorKind::Interrupted.into(),
    })
}

/// Whether the call should be made again.
pub(crate) fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock)
}
