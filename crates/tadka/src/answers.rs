//! A running search.

use std::fmt;

use crate::{Answer, Error};

/// The answers of a goal, each searched for when it is asked for. After an error there are no more.
pub struct Answers(pub(crate) tadka_engine::Answers);

impl Answers {
    /// If a branch was left waiting for a free variable, says which operation waited, and where.
    pub fn suspension(&self) -> Option<String> {
        self.0.suspension()
    }

    /// What the program has written to standard output since the last call, under [`Options::capture`](crate::Options::capture).
    pub fn take_output(&mut self) -> String {
        self.0.take_output()
    }

    /// The same for standard error.
    pub fn take_errors(&mut self) -> String {
        self.0.take_errors()
    }
}

impl Iterator for Answers {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.map_err(Error))
    }
}

impl std::iter::FusedIterator for Answers {}

impl fmt::Debug for Answers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
