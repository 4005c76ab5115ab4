//! How a goal is evaluated.

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::Search;

/// The settings of one evaluation. By default the search is fair, there is no time limit, the program may use most
/// of the machine's memory, and it shares the standard streams of the process.
#[derive(Clone, Debug, Default)]
pub struct Options(pub(crate) tadka_engine::Options);

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Options::default()
    }

    /// Chooses the search strategy.
    pub fn search(self, search: Search) -> Self {
        Options(self.0.search(search))
    }

    /// Switches the optimiser, which is on by default. The answers are the same either way.
    pub fn optimize(self, optimize: bool) -> Self {
        Options(self.0.optimize(optimize))
    }

    /// Stops an evaluation once this much time has passed since it was asked for. Compiling the goal counts.
    pub fn time_limit(self, limit: Duration) -> Self {
        Options(self.0.time_limit(limit))
    }

    /// Stops the search when it needs more than this many bytes.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Options(self.0.memory_limit(bytes))
    }

    /// Stops an evaluation soon after another thread sets `flag`.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Options(self.0.interrupt(flag))
    }

    /// Sets what `getArgs` gives.
    pub fn arguments(self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Options(self.0.arguments(arguments))
    }

    /// Gives the program `input` as its standard input, and keeps what it writes for
    /// [`Answers::take_output`](crate::Answers::take_output) and [`take_errors`](crate::Answers::take_errors).
    pub fn capture(self, input: impl Into<Vec<u8>>) -> Self {
        Options(self.0.capture(input))
    }
}
