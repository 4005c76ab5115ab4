//! How a goal is evaluated.

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use tadka_common::run::{Settings, Shard, Strategy};
use tadka_driver::Limits;
use tadka_host::Host;

/// The order in which the branches of a search are explored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Finds every answer, even beside branches that never end.
    #[default]
    Fair,
    /// Backtracks, as Prolog does. A branch that never ends hides those after it.
    DepthFirst,
    /// Finds the answers with the fewest choices first.
    BreadthFirst,
}

/// The settings of one evaluation. By default the search is fair, there is no time limit, the program may use most
/// of the machine's memory, and it shares the standard streams of the process.
#[derive(Clone, Debug)]
pub struct Options {
    pub search: Search,
    pub optimize: bool,
    pub time_limit: Option<Duration>,
    pub memory_limit: Option<usize>,
    /// When the clock of the time limit was started. Without this, every use of the options starts it anew.
    pub started: Option<Instant>,
    /// What the process held before compiling. Only the command line can put all growth down to the compiler.
    pub memory_at_start: Option<usize>,
    pub interrupt: Arc<AtomicBool>,
    /// Whether anything outside can set `interrupt`.
    pub is_interruptible: bool,
    pub arguments: Vec<OsString>,
    pub captured_input: Option<Vec<u8>>,
    pub program_name: Option<OsString>,
    /// The first branch to reach an effect performs it.
    pub first_wins: bool,
    pub workers: usize,
    pub shard: Option<Shard>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            search: Search::Fair,
            optimize: true,
            time_limit: None,
            memory_limit: None,
            started: None,
            memory_at_start: None,
            interrupt: Arc::default(),
            is_interruptible: false,
            arguments: Vec::new(),
            captured_input: None,
            program_name: None,
            first_wins: false,
            workers: 1,
            shard: None,
        }
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Options::default()
    }

    /// Chooses the search strategy.
    pub fn search(self, search: Search) -> Self {
        Options { search, ..self }
    }

    /// Switches the optimiser, which is on by default. The answers are the same either way.
    pub fn optimize(self, optimize: bool) -> Self {
        Options { optimize, ..self }
    }

    /// Stops an evaluation once this much time has passed since it was asked for. Compiling the goal counts.
    pub fn time_limit(self, limit: Duration) -> Self {
        Options { time_limit: Some(limit), ..self }
    }

    /// Stops the search when it needs more than this many bytes.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Options { memory_limit: Some(bytes), ..self }
    }

    /// Stops an evaluation soon after another thread sets `flag`.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Options { interrupt: flag, is_interruptible: true, ..self }
    }

    /// Sets what `getArgs` gives.
    pub fn arguments(self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Options { arguments: arguments.into_iter().map(Into::into).collect(), ..self }
    }

    /// Gives the program `input` as its standard input, and keeps what it writes for
    /// [`Answers::take_output`](crate::Answers::take_output) and [`take_errors`](crate::Answers::take_errors).
    pub fn capture(self, input: impl Into<Vec<u8>>) -> Self {
        Options { captured_input: Some(input.into()), ..self }
    }

    /// Starts the clock of the time limit, for all the phases that follow.
    pub fn start_clock(self) -> Self {
        Options { started: Some(Instant::now()), ..self }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.time_limit.and_then(|limit| self.started.unwrap_or_else(Instant::now).checked_add(limit))
    }

    /// What the compiler is held to.
    pub fn limits(&self) -> Limits {
        Limits {
            deadline: self.deadline(),
            memory: self.memory_limit.zip(self.memory_at_start),
            interrupt: self.is_interruptible.then(|| self.interrupt.clone()),
        }
    }

    pub fn settings(&self) -> Settings {
        Settings {
            strategy: match self.search {
                Search::Fair => Strategy::Fair,
                Search::DepthFirst => Strategy::DepthFirst,
                Search::BreadthFirst => Strategy::BreadthFirst,
            },
            first_wins: self.first_wins,
            deadline: self.deadline(),
            max_memory: self.memory_limit,
            interrupt: self.interrupt.clone(),
            workers: self.workers,
            shard: self.shard,
            ..Settings::default()
        }
    }

    pub fn host(&self, program: &tadka_ir::Program, settings: &Settings) -> Host {
        let mut host = self.captured_input.clone().map_or_else(Host::standard, Host::captured);
        host.obey(settings);
        host.set_arguments(&self.arguments);
        if let Some(name) = &self.program_name {
            host.set_program_name(name);
        }
        for data in &program.types {
            host.declare_type(data.constructors.iter().map(|each| (each.name, each.fields.len())));
        }
        host
    }
}
