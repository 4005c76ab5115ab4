//! A program under test: compiled once, and started afresh for each request.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tadka_common::Term;
use tadka_common::run::{Engine, Settings, Suspension};
use tadka_driver::{Error, ErrorKind, Module, Presentation, SearchPath, prepare};
use tadka_engine::Options;
use tadka_host::Host;
use tadka_runtime::{Image, Machine};

use super::harness;

/// The most memory that a run on a budget may take.
const BOUNDED_MEMORY: usize = 256 << 20;

/// A run on a budget is looked at after the first of these, and then started again with twice the time, up to the second.
const PATIENCE: (Duration, Duration) = (Duration::from_millis(100), Duration::from_secs(10));

/// Steps of the engine. The clock only decides when to look at their count, so every machine tries the same cases.
pub struct Budget {
    per_case: u64,
    left: u64,
    /// By the case at hand.
    taken: u64,
    patience: Duration,
}

impl Budget {
    pub fn new(per_case: u64, total: u64) -> Self {
        Budget { per_case, left: total, taken: 0, patience: PATIENCE.0 }
    }

    pub fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// `None` if the case takes too many steps or too much memory.
    pub fn within<T>(&mut self, mut case: impl FnMut(&mut Budget) -> Result<T, Error>) -> Result<Option<T>, Error> {
        self.patience = PATIENCE.0;
        let outcome = loop {
            self.taken = 0;
            match case(self).map_err(|error| (error.kind(), error)) {
                Err((ErrorKind::Interrupted | ErrorKind::ClosedPipe, error)) => return Err(error),
                _ if self.taken > self.per_case => break None,
                Err((ErrorKind::Timeout, _)) if self.patience < PATIENCE.1 => self.patience *= 2,
                Err((ErrorKind::Timeout | ErrorKind::OutOfMemory, _)) => break None,
                outcome => break Some(outcome.map_err(|(_, error)| error)),
            }
        };
        self.left = self.left.saturating_sub(if outcome.is_some() { self.taken } else { self.per_case });
        outcome.transpose()
    }
}

/// The program at work on one request.
pub struct Run<'a> {
    machine: Machine,
    budget: Option<&'a mut Budget>,
}

impl Run<'_> {
    pub fn answer(&mut self) -> Result<Option<Term>, Error> {
        self.machine.next_value().map_err(Error::stopped)
    }

    pub fn is_suspended(&self) -> bool {
        self.machine.suspension().is_some()
    }
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        if let Some(budget) = &mut self.budget {
            let steps = self.machine.statistics().into_iter().find(|(label, _)| *label == "steps");
            budget.taken += steps.map_or(0, |(_, count)| count);
        }
    }
}

pub struct Rig {
    image: Arc<Image>,
    /// One for all cases, so that an action sees what earlier ones did to the environment.
    host: Arc<Mutex<Host>>,
    options: Options,
    presentation: Presentation,
}

impl Rig {
    pub fn compile(
        module: &Module,
        harness: tadka_ir::Module,
        options: &Options,
        directory: &Path,
    ) -> Result<Self, Error> {
        let mut units = module.units.clone();
        units.insert_core(harness, None, None);
        let program = prepare(units.link(harness::entry())?, options.optimize);
        let mut host = options.host(&program, &options.settings());
        host.set_directory(directory);
        export_load_path(&mut host, &module.units.search_path);
        let image = tadka_engine::machine_code(program)?;
        let presentation = Presentation { files: units.files(), ..Presentation::plain() };
        Ok(Rig { image, host: Arc::new(Mutex::new(host)), options: options.clone(), presentation })
    }

    pub fn ask<'a>(&self, request: Term, budget: Option<&'a mut Budget>) -> Result<Run<'a>, Error> {
        let mut settings = self.options.settings();
        if let Some(budget) = &budget {
            let patience = Instant::now() + budget.patience;
            settings.deadline = Some(settings.deadline.map_or(patience, |deadline| deadline.min(patience)));
            settings.max_memory = Some(settings.max_memory.map_or(BOUNDED_MEMORY, |limit| limit.min(BOUNDED_MEMORY)));
        }
        Ok(Run { machine: self.start(request, settings)?, budget })
    }

    /// For answers that are welcome but not needed, and may never come. They are asked for after an interrupt too.
    pub fn ask_briefly(&self, request: Term, patience: Duration) -> Result<Run<'static>, Error> {
        let (deadline, interrupt) = (Some(Instant::now() + patience), Arc::default());
        Ok(Run {
            machine: self.start(request, Settings { deadline, interrupt, ..self.options.settings() })?,
            budget: None,
        })
    }

    fn start(&self, request: Term, settings: Settings) -> Result<Machine, Error> {
        let mut host = self.host();
        host.set_test_request(request);
        host.obey(&settings);
        drop(host);
        tadka_engine::machine(self.image.clone(), settings, self.host.clone())
    }

    pub fn flush(&self) -> Result<(), Error> {
        self.host().flush().map_err(|error| Error::stopped(error.into()))
    }

    /// Why a run that has ended gave no answer.
    pub fn silence(&self, run: &Run) -> String {
        let describe = |suspension: Suspension| format!("suspended: {}", self.presentation.describe(&suspension));
        run.machine.suspension().map_or_else(|| "the property itself has no value".to_owned(), describe)
    }

    fn host(&self) -> MutexGuard<'_, Host> {
        self.host.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// As under CPM, the tools that a package's test starts find the package's modules through `CURRYPATH`.
fn export_load_path(host: &mut Host, search_path: &SearchPath) {
    let folders = search_path
        .own
        .iter()
        .chain(&search_path.packages)
        .filter_map(|folder| Path::new(".").join(folder).canonicalize().ok());
    if search_path.project.is_some()
        && let Ok(joined) = std::env::join_paths(folders)
        && let Some(assign) = tadka_host::lookup("hostSetVariable")
    {
        // Only a faulty name is refused.
        _ = (assign.call)(host, &["CURRYPATH".into(), joined.to_string_lossy().into_owned().into()]);
    }
}
