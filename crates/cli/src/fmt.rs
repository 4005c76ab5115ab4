//! `tadka fmt`.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use tadka_driver::{Disk, Error, ErrorKind, Files};
use tadka_format::Refusal;
use tadka_syntax::Source;
use tadka_syntax::limits::SOURCE_BYTES;

use super::output_file;
use super::report::{self, Exit};
use super::sources::source_files;

#[derive(Args)]
pub(super) struct Arguments {
    /// The files to format, or folders of them; `-` is standard input, whose result goes to standard output
    #[arg(value_name = "FILE", default_value = ".", value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,
    /// Change nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

const STANDARD_INPUT: &str = "<stdin>";
/// One byte over the limit is enough to refuse a file, which may be endless.
const MOST_BYTES: u64 = SOURCE_BYTES as u64 + 1;

pub(super) fn execute(Arguments { files, check }: Arguments) -> Result<Exit, Error> {
    let mut exit = Exit::SUCCESS;
    for file in source_files(&files)? {
        let is_input = file == Path::new("-");
        let name = if is_input { STANDARD_INPUT.into() } else { file.to_string_lossy() };
        let bytes = if is_input { read_input() } else { Disk.read(&file, MOST_BYTES) };
        let done = bytes.map_err(|cause| Error::cannot(format_args!("read {name}"), &cause)).and_then(|bytes| {
            let result = formatted(&name, &bytes)?;
            let changes = result != bytes;
            if check && changes {
                exit = Exit::FAILURE;
                report::output(&format!("{name}\n"))
            } else if is_input && !check {
                std::io::stdout().write_all(&result).map_err(|cause| Error::cannot("write to standard output", &cause))
            } else if changes {
                replace(&file, &result)
            } else {
                Ok(())
            }
        });
        if done.is_err_and(|error| report::error(&error) != Exit::SUCCESS) {
            exit = Exit::FAILURE;
        }
    }
    Ok(exit)
}

fn read_input() -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::stdin().take(MOST_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// With the byte-order mark and the line ends that the file has. What is left alone comes back as it is.
fn formatted(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let failure =
        |reason: &dyn std::fmt::Display| Error::new(ErrorKind::File, format!("cannot format {name}: {reason}"));
    let left_alone = |reason: &dyn std::fmt::Display| {
        report::message(&format!("{name} is left alone: {reason}\n"));
        Ok(bytes.to_vec())
    };
    tadka_syntax::decode(bytes).map_err(|reason| failure(&reason))?;
    let Some(text) = str::from_utf8(bytes).ok().filter(|text| !text.contains('\0')) else {
        return left_alone(&"it is not in UTF-8");
    };
    let source = Source::new(name, text);
    match tadka_format::format(&source) {
        Ok(result) => Ok(tadka_format::encoded_like(text, &result).into_bytes()),
        Err(Refusal::Faulty(errors)) => Err(Error::in_source(source, errors)),
        Err(reason @ (Refusal::Literate | Refusal::Conditional)) => left_alone(&reason),
        Err(reason @ Refusal::Unfaithful { .. }) => Err(failure(&reason)),
    }
}

/// A link stays a link, and the file keeps its permissions.
fn replace(file: &Path, bytes: &[u8]) -> Result<(), Error> {
    let failure = |cause| Error::cannot(format_args!("write {}", file.display()), &cause);
    let target = file.canonicalize().map_err(failure)?;
    let metadata = target.metadata().map_err(failure)?;
    if !metadata.is_file() {
        return Err(failure(std::io::Error::other("it is not a regular file")));
    } else if metadata.permissions().readonly() {
        return Err(failure(std::io::Error::other("it is read-only")));
    }
    output_file::write(&target, 0o600, |new| {
        new.write_all(bytes).and_then(|()| new.set_permissions(metadata.permissions()))
    })
}
