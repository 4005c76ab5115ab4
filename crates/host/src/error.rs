//! How a host function goes wrong.

use std::fmt::Display;
use std::io;

use tadka_common::run::Stop;
use tadka_common::{Term, known};

#[derive(Clone, Debug, PartialEq)]
pub enum HostError {
    /// An `IOError`, which the program may catch.
    Raise(Term),
    Stop(Stop),
}

pub(crate) type Outcome<T = Term> = Result<T, HostError>;

impl HostError {
    pub(crate) fn io(message: impl Into<String>) -> Self {
        HostError::Raise(Term::constructor(known::io_error(), [message.into().into()]))
    }

    /// "cannot `attempt`: the system's reason".
    pub(crate) fn cannot(attempt: impl Display, error: &io::Error) -> Self {
        let reason = error.to_string();
        let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
        HostError::io(format!("cannot {attempt}: {reason}"))
    }
}

/// For a caller outside the program, where nothing can catch an error.
impl From<HostError> for Stop {
    fn from(error: HostError) -> Self {
        match error {
            HostError::Raise(problem) => Stop::Raised(problem),
            HostError::Stop(stop) => stop,
        }
    }
}
