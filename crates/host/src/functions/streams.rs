//! Files and handles.

use std::fs::OpenOptions;
use std::io::SeekFrom;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use tadka_common::{Node, Term};

use super::operand::{List, Patience};
use crate::error::Outcome;
use crate::reader::{Reader, Source};
use crate::writer::{self, Sink, Writer};
use crate::{Host, HostError};

/// A character takes some twenty times more room in the heap than here, so long texts go there in pieces.
const WHOLE_TEXT: usize = 256 * 1024;

host_functions! {
    effect "hostOpenForReading" (host, path: PathBuf) {
        let reader = open_reader(host, &path)?;
        Ok(host.handles.open(reader))
    }

    effect "hostOpenForWriting" (host, path: PathBuf, appends: bool) {
        host.handles.flush_standard()?;
        let file = writer::open(&host.resolve(&path), appends, &host.limits);
        let file = file.map_err(|fault| fault.during(format!("open {}", quoted(&path))))?;
        Ok(host.handles.open(Writer::new(quoted(&path), Sink::File(file))))
    }

    // The file is touched when the handle is closed, or when much has been written.
    effect "hostOpenDeferred" (host, path: PathBuf, appends: bool) {
        host.handles.flush_standard()?;
        let sink = Sink::Deferred { path: host.resolve(&path), appends };
        Ok(host.handles.open(Writer::new(quoted(&path), sink)))
    }

    effect "hostClose" (host, handle: i64) { host.handles.close(handle) }

    effect "hostFlush" (host, handle: i64) { host.handles.flush_one(handle) }

    effect "hostGetChar" (host, handle: i64) {
        Ok(Node::Char(host.handles.reader(handle)?.character(&host.limits)?.into()))
    }

    effect "hostExpectBytes" (host, handle: i64) {
        host.handles.ends(handle)?.0.into_iter().for_each(Reader::expect_bytes);
        Ok(())
    }

    effect "hostGetByte" (host, handle: i64) { host.handles.reader(handle)?.next_byte(&host.limits).map(i64::from) }

    effect "hostPutByte" (host, handle: i64, byte: i64) {
        let byte = u8::try_from(byte).map_err(|_| HostError::io(format!("{byte} is not a byte")))?;
        host.handles.writer(handle)?.write(&[byte])
    }

    effect "hostGetLine" (host, handle: i64) { host.handles.reader(handle)?.line(&host.limits) }

    effect "hostIsAtEnd" (host, handle: i64) { host.handles.reader(handle)?.is_at_end(&host.limits) }

    // Closes the handle. Gives `Left` of the rest of its text, or `Right` of a number for `hostTextPiece`.
    effect "hostGetContents" (host, handle: i64) {
        let either = |side, content| Term::constructor(tadka_common::Name::prelude(side), [content]);
        let number = if host.handles.reader(handle)?.is_open_ended() {
            host.texts.add_stream(host.handles.take_reader(handle)?)
        } else {
            let read = read_to_end(host, handle);
            host.handles.close(handle)?;
            match read? {
                Contents::Short(text) => return Ok(either("Left", text.into())),
                Contents::Long(number) => number,
            }
        };
        Ok(either("Right", Term::from(number as i64)))
    }

    // The piece of a text that starts at an offset, empty at the end, and the offset of the next.
    pure "hostTextPiece" (host, text: usize, start: usize) {
        if host.texts.is_awaited(text, start as u64) {
            host.flush()?;
        }
        let piece = host.texts.piece(text, start as u64, &host.limits)?;
        let next = (start + piece.len()) as i64;
        Ok(Term::tuple([piece.into(), next.into()]))
    }

    effect "hostIsReadable" (host, handle: i64) { Ok(host.handles.ends(handle)?.0.is_some()) }

    effect "hostIsWritable" (host, handle: i64) { Ok(host.handles.ends(handle)?.1.is_some()) }

    effect "hostIsTerminal" (host, handle: i64) {
        let (reader, writer) = host.handles.ends(handle)?;
        Ok(reader.is_some_and(|reader| reader.is_terminal()) || writer.is_some_and(|writer| writer.is_terminal()))
    }

    // The offset is in bytes, from the start (origin 0), the present position (1) or the end (2).
    effect "hostSeek" (host, handle: i64, origin: i64, offset: i64) {
        let target = match origin {
            0 => SeekFrom::Start(offset.try_into().map_err(|_| HostError::io("cannot seek to a negative position"))?),
            1 => SeekFrom::Current(offset),
            _ => SeekFrom::End(offset),
        };
        match host.handles.ends(handle)? {
            (Some(reader), _) => reader.seek(target),
            (None, writer) => writer.map_or(Ok(()), |writer| writer.seek(target)),
        }
    }

    // The position of a handle that has input, or -1.
    effect "hostWaitForInputs" (host, handles: List<i64>, patience: Patience) {
        let mut descriptors = Vec::new();
        for (position, handle) in handles.0.into_iter().enumerate() {
            match host.handles.reader(handle)?.awaited() {
                Some(descriptor) => descriptors.push(descriptor),
                None => return Ok((position as i64).into()),
            }
        }
        Ok(host.limits.wait(&descriptors, patience.0)?.map_or(-1, |position| position as i64))
    }
}

/// A named pipe opens at once, and the first read waits for its writer.
fn open_reader(host: &Host, path: &Path) -> Outcome<Reader> {
    let file = OpenOptions::new().read(true).custom_flags(libc::O_NONBLOCK).open(host.resolve(path));
    let file = file.map_err(|error| HostError::cannot(format!("open {}", quoted(path)), &error))?;
    if file.metadata().is_ok_and(|facts| facts.is_dir()) {
        return Err(HostError::io(format!("cannot read {}: is a directory", quoted(path))));
    }
    Ok(Reader::new(quoted(path), Source::File(file)))
}

enum Contents {
    Short(String),
    Long(usize),
}

fn read_to_end(host: &mut Host, handle: i64) -> Outcome<Contents> {
    let (reader, mut text) = (host.handles.reader(handle)?, String::new());
    while text.len() <= WHOLE_TEXT {
        if !reader.some(&mut text, &host.limits)? {
            return Ok(Contents::Short(text));
        }
    }
    host.texts.add_whole(text, reader, &host.limits).map(Contents::Long)
}

pub(super) fn quoted(path: &Path) -> String {
    format!("\"{}\"", path.display())
}
