//! Scripts. The system starts `./greet a` as `tadka run ./greet a`, where the `a` is meant for the program.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

const LONGEST_FIRST_LINE: u64 = 512;

pub(super) struct Script {
    /// The command line, with `run` and `--` in their places.
    pub words: Vec<OsString>,
    /// Such a file may also be named by hand, with flags for tadka after it.
    pub has_source_name: bool,
}

/// Whether the words are those of a script's `#!` line, followed by that script.
pub(super) fn recognise(words: &[OsString]) -> Option<Script> {
    let is_script =
        |&position: &usize| interpreter_words(&words[position]).is_some_and(|wanted| words[1..position] == wanted[..]);
    let position = (1..words.len()).find(is_script)?;
    let (start, arguments) = words.split_at(position + 1);
    let mut start = start.to_vec();
    match position {
        1 => start.insert(1, "run".into()),
        _ if start[1] == "run" => {}
        _ => return None,
    }
    let arguments = arguments.strip_prefix(&["--".into()]).unwrap_or(arguments);
    let has_source_name = words[position].as_encoded_bytes().ends_with(b"curry");
    Some(Script { words: [&start[..], &["--".into()], arguments].concat(), has_source_name })
}

/// What follows `tadka` in the `#!` line of an executable file.
fn interpreter_words(word: &OsString) -> Option<Vec<OsString>> {
    let is_executable = |file: fs::Metadata| file.is_file() && file.permissions().mode() & 0o111 != 0;
    if !word.as_encoded_bytes().contains(&b'/') || !fs::metadata(word).is_ok_and(is_executable) {
        return None;
    }
    let mut line = String::new();
    BufReader::new(File::open(word).ok()?.take(LONGEST_FIRST_LINE)).read_line(&mut line).ok()?;
    let mut words = line.strip_prefix("#!")?.split_whitespace();
    words.find(|word| Path::new(word).ends_with("tadka"))?;
    Some(words.map(OsString::from).collect())
}
