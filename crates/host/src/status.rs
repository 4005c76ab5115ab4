//! A line of progress on the terminal, which gives way to whatever else is written there.

use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

const ERASE: &str = "\r\x1b[K";

struct Terminal {
    shows_status: bool,
    /// The program has begun a line, which a status would overwrite.
    is_mid_line: bool,
}

fn terminal() -> MutexGuard<'static, Terminal> {
    static TERMINAL: Mutex<Terminal> = Mutex::new(Terminal { shows_status: false, is_mid_line: false });
    TERMINAL.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Terminal {
    fn set_status(&mut self, text: Option<&str>) {
        if std::mem::replace(&mut self.shows_status, text.is_some()) || text.is_some() {
            // Progress that cannot be shown is no loss.
            let _ = io::stderr().write_all([ERASE, text.unwrap_or_default()].concat().as_bytes());
        }
    }
}

/// Whether standard error is a terminal that can erase a line.
pub fn is_available() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Replaces the line, or erases it. The text must be too short to wrap.
pub fn set(text: Option<&str>) {
    let mut terminal = terminal();
    let text = text.filter(|_| !terminal.is_mid_line);
    terminal.set_status(text);
}

/// Ends a line that the program has begun on the terminal, before a message or a prompt would share or erase it.
pub fn finish_line() {
    if std::mem::take(&mut terminal().is_mid_line) && io::stderr().is_terminal() {
        let _ = io::stderr().write_all(b"\n");
    }
}

/// A terminal has echoed the end of a line that it was read from.
pub(crate) fn note_entered_line() {
    static INPUT_IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdin().is_terminal());
    if *INPUT_IS_TERMINAL {
        terminal().is_mid_line = false;
    }
}

/// Writes `bytes` to standard output or standard error with `write`, after erasing the line.
pub(crate) fn make_way<T>(bytes: &[u8], is_output: bool, write: impl FnOnce() -> T) -> T {
    static OUTPUT_IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
    let Some(&last) = bytes.last().filter(|_| !is_output || *OUTPUT_IS_TERMINAL) else { return write() };
    let mut terminal = terminal();
    terminal.set_status(None);
    terminal.is_mid_line = last != b'\n';
    write()
}
