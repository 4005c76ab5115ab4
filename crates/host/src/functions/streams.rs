//! Files and handles.

use std::fs::{File, OpenOptions};
use std::io::{self, SeekFrom};
use std::path::{Path, PathBuf};

use tadka_common::{Node, Term};

use super::operand::{List, Patience};
use crate::error::Outcome;
use crate::reader::{Reader, Source};
use crate::writer::{Sink, Writer};
use crate::{Host, HostError};

/// A character takes some twenty times more room in the heap than here, so long texts go there in pieces.
const WHOLE_TEXT: usize = 256 * 1024;
const PIECE: usize = 8 * 1024;

host_functions! {
    effect "hostOpenForReading" (host, path: PathBuf) {
        let reader = open_reader(host, &path)?;
        Ok(host.handles.open(reader))
    }

    effect "hostOpenForWriting" (host, path: PathBuf, appends: bool) {
        let file = writing(appends).open(host.resolve(&path)).map_err(|error| cannot_open(&path, &error))?;
        Ok(host.handles.open(Writer::new(quoted(&path), Sink::File(file))))
    }

    // The file is touched when the handle is closed, or when much has been written.
    effect "hostOpenDeferred" (host, path: PathBuf, appends: bool) {
        let sink = Sink::Deferred(host.resolve(&path), writing(appends));
        Ok(host.handles.open(Writer::new(quoted(&path), sink)))
    }

    effect "hostClose" (host, handle: i64) { host.handles.close(handle) }

    effect "hostFlush" (host, handle: i64) { host.handles.ends(handle)?.1.map_or(Ok(()), Writer::flush) }

    effect "hostGetChar" (host, handle: i64) {
        Ok(Node::Char(host.handles.reader(handle)?.character(&host.limits)?.into()))
    }

    effect "hostGetLine" (host, handle: i64) { host.handles.reader(handle)?.line(&host.limits) }

    effect "hostIsAtEnd" (host, handle: i64) { host.handles.reader(handle)?.is_at_end(&host.limits) }

    // Reads to the end and closes. Gives `Left` of the text, or `Right` of a number for `hostTextPiece`.
    effect "hostGetContents" (host, handle: i64) {
        let text = host.handles.reader(handle)?.rest(&host.limits);
        host.handles.close(handle)?;
        let text = text?;
        let (side, content) = if text.len() <= WHOLE_TEXT {
            ("Left", text.into())
        } else {
            host.texts.push(text);
            ("Right", Term::from(host.texts.len() as i64 - 1))
        };
        Ok(Term::constructor(tadka_common::Name::prelude(side), [content]))
    }

    // The piece of a text that starts at an offset, empty at the end, and the offset of the next.
    pure "hostTextPiece" (host, text: usize, start: usize) {
        let rest = host.texts.get(text).and_then(|text| text.get(start..)).unwrap_or_default();
        let length = rest.ceil_char_boundary(PIECE);
        Ok(Term::tuple([rest[..length].into(), ((start + length) as i64).into()]))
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

fn open_reader(host: &Host, path: &Path) -> Outcome<Reader> {
    let file = File::open(host.resolve(path)).map_err(|error| cannot_open(path, &error))?;
    Ok(Reader::new(quoted(path), Source::File(file)))
}

fn writing(appends: bool) -> OpenOptions {
    let mut options = OpenOptions::new();
    options.create(true).write(true).append(appends).truncate(!appends);
    options
}

fn cannot_open(path: &Path, error: &io::Error) -> HostError {
    HostError::cannot(format!("open {}", quoted(path)), error)
}

pub(super) fn quoted(path: &Path) -> String {
    format!("\"{}\"", path.display())
}
