//! A program under test: compiled once, and started afresh for each request.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tadka_common::Term;
use tadka_common::run::{Engine, Settings, Suspension};
use tadka_driver::{Error, Module, Presentation, prepare};
use tadka_engine::Options;
use tadka_host::Host;
use tadka_runtime::{Image, Machine};

use super::harness;

/// The most memory that a run on a budget may take.
const BOUNDED_MEMORY: usize = 256 << 20;

/// Steps of the engine. They are counted and not timed, so every machine tries the same cases.
pub struct Budget {
    pub per_run: u64,
    pub left: u64,
}

impl Budget {
    pub fn is_spent(&self) -> bool {
        self.left == 0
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
            budget.left = budget.left.saturating_sub(steps.map_or(0, |(_, count)| count));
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
        let image = tadka_engine::machine_code(program)?;
        let presentation = Presentation { files: units.files(), ..Presentation::plain() };
        Ok(Rig { image, host: Arc::new(Mutex::new(host)), options: options.clone(), presentation })
    }

    /// Beyond its budget, a run stops as it does at a limit of time or memory.
    pub fn ask<'a>(&self, request: Term, budget: Option<&'a mut Budget>) -> Result<Run<'a>, Error> {
        let mut settings = self.options.settings();
        if let Some(budget) = &budget {
            let patience = Instant::now() + Duration::from_nanos(100 * budget.per_run);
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
