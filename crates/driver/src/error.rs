//! What can go wrong, from reading a file to running out of memory.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use tadka_common::known;
use tadka_common::run::Stop;
use tadka_syntax::{Colour, Diagnostic, Source, render_all};

/// The broad cause of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    File,
    /// The program or the goal is not correct Curry.
    Compile,
    /// The program raised an error that nothing caught, or asked for something that cannot be done.
    Runtime,
    /// The program asked to exit with this code.
    Exit(i32),
    /// The time limit was reached.
    Timeout,
    /// The memory limit was reached.
    OutOfMemory,
    /// The run was stopped from outside.
    Interrupted,
    /// The reader of standard output went away.
    ClosedPipe,
}

/// Why loading or evaluating failed. It displays as the command line would report it.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    details: Details,
    is_about_choice: bool,
}

#[derive(Clone)]
enum Details {
    Message(String),
    Reports(Vec<Report>),
}

/// The diagnostics of one source.
#[derive(Clone)]
pub struct Report {
    pub source: Arc<Source>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn render_reports(reports: &[Report], colour: Colour) -> String {
    let reports = reports.iter().filter(|report| !report.diagnostics.is_empty());
    reports.map(|report| render_all(&report.without_echoes(), &report.source, colour)).collect::<Vec<_>>().join("\n")
}

impl Report {
    /// Each warning quotes its whole line, so a second one with the same words there would add nothing.
    fn without_echoes(&self) -> Vec<Diagnostic> {
        let mut said = HashSet::new();
        let line = |it: &Diagnostic| self.source.position(it.primary.span.start).line;
        self.diagnostics.iter().filter(|it| it.is_error() || said.insert((line(it), &it.message))).cloned().collect()
    }
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether an action depended on a choice with several values.
    pub fn is_about_choice(&self) -> bool {
        self.is_about_choice
    }

    pub fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Error { kind, details: Details::Message(message.to_string()), is_about_choice: false }
    }

    /// "cannot `attempt`: the system's reason".
    pub fn cannot(attempt: impl fmt::Display, cause: &std::io::Error) -> Self {
        let reason = cause.to_string();
        let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
        Error::new(ErrorKind::File, format!("cannot {attempt}: {reason}"))
    }

    pub fn reported(reports: Vec<Report>) -> Self {
        Error { kind: ErrorKind::Compile, details: Details::Reports(reports), is_about_choice: false }
    }

    pub fn in_source(source: Source, diagnostics: Vec<Diagnostic>) -> Self {
        Error::reported(vec![Report { source: Arc::new(source), diagnostics }])
    }

    pub fn into_reports(self) -> Result<Vec<Report>, Self> {
        if let Details::Reports(reports) = self.details { Ok(reports) } else { Err(self) }
    }

    pub fn stopped(stop: Stop) -> Self {
        match stop {
            Stop::Raised(problem) => Error {
                is_about_choice: problem.head() == Some(known::nondet_error()),
                ..Error::new(ErrorKind::Runtime, problem.error_message())
            },
            Stop::Unsupported(what) => Error::new(ErrorKind::Runtime, what),
            Stop::Exit(code) => Error::new(ErrorKind::Exit(code), format!("the program exited with code {code}")),
            Stop::ClosedPipe => Error::new(ErrorKind::ClosedPipe, "standard output was closed"),
            Stop::Timeout => Error::new(ErrorKind::Timeout, "out of time: the time limit was reached"),
            Stop::Interrupted => Error::new(ErrorKind::Interrupted, "interrupted"),
            Stop::OutOfMemory { limit } => {
                let limit = if limit < 1 << 20 { format!("{limit} bytes") } else { format!("{} MB", limit >> 20) };
                Error::new(ErrorKind::OutOfMemory, format!("out of memory: the limit of {limit} was reached"))
            }
        }
    }

    /// The whole report, ending in a line break.
    pub fn render(&self, colour: Colour) -> String {
        match (&self.details, colour) {
            (Details::Reports(reports), _) => render_reports(reports, colour),
            (Details::Message(message), Colour::Plain) => format!("error: {message}\n"),
            (Details::Message(message), Colour::Ansi) => format!("\x1b[1;91merror\x1b[0m: {message}\n"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.details {
            Details::Message(message) => f.write_str(message),
            Details::Reports(reports) => f.write_str(render_reports(reports, Colour::Plain).trim_end()),
        }
    }
}

/// The report itself, since this is what `unwrap` and `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {}
