//! Messages and exit codes. Writing a message never panics, whoever has closed the stream.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use tadka_common::run::Stop;
use tadka_driver::{Error, ErrorKind, Module, render_reports};
use tadka_syntax::Colour;

const ONE_VALUE: &str = "  help: an action needs exactly one value. To act on all, collect them with `getAllValues` of \
    `Control.Search.AllValues`, or with a set function\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Exit(pub u8);

impl Exit {
    pub const SUCCESS: Exit = Exit(0);
    pub const FAILURE: Exit = Exit(1);
    pub const NO_VALUE: Exit = Exit(2);
    pub const USAGE: Exit = Exit(64);
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        exit.0.into()
    }
}

/// For standard error.
pub(super) fn colour() -> Colour {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if io::stderr().is_terminal() && !is_refused { Colour::Ansi } else { Colour::Plain }
}

/// Writes to standard error.
pub(super) fn message(text: &str) {
    tadka_host::status::finish_line();
    // There is nowhere left to report that this failed.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Writes to standard output.
pub(super) fn output(text: &str) -> Result<(), Error> {
    tadka_host::standard::write_output(text.as_bytes()).map_err(unwritten)
}

fn unwritten(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::BrokenPipe => Error::stopped(Stop::ClosedPipe),
        _ => Error::cannot("write to standard output", &cause),
    }
}

pub(super) fn warnings(module: &Module) {
    message(&render_reports(&module.warnings, colour()));
}

pub(super) fn error(error: &Error) -> Exit {
    match error.kind() {
        ErrorKind::ClosedPipe => Exit::SUCCESS,
        // The system keeps only the low byte, and a failure must not turn into a success.
        ErrorKind::Exit(code) => Exit(if code != 0 && code as u8 == 0 { 1 } else { code as u8 }),
        _ => {
            message(&error.render(colour()));
            if error.is_about_choice() {
                message(ONE_VALUE);
            }
            Exit::FAILURE
        }
    }
}

/// Shows what the argument parser has to say, which includes `--help` and `--version`.
pub(super) fn usage(usage: &clap::Error) -> Exit {
    match usage.print().and_then(|()| io::stdout().flush()) {
        _ if usage.use_stderr() => Exit::USAGE,
        Ok(()) => Exit::SUCCESS,
        Err(cause) => error(&unwritten(cause)),
    }
}

pub(super) fn announce_panics() {
    let standard = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        message(concat!(
            "error: tadka ",
            env!("CARGO_PKG_VERSION"),
            " has hit a fault of its own. Your program is not to blame.\n",
            "Please report it, with the program and the following lines.\n"
        ));
        standard(panic);
    }));
}
