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

    pub fn ask(&self, request: Term) -> Result<Machine, Error> {
        self.start(request, self.options.settings())
    }

    /// For answers that are welcome but not needed, and may never come.
    pub fn ask_briefly(&self, request: Term, patience: Duration) -> Result<Machine, Error> {
        self.start(request, Settings { deadline: Some(Instant::now() + patience), ..self.options.settings() })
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
    pub fn silence(&self, run: &Machine) -> String {
        let describe = |suspension: Suspension| format!("suspended: {}", self.presentation.describe(&suspension));
        run.suspension().map_or_else(|| "the property itself has no value".to_owned(), describe)
    }

    fn host(&self) -> MutexGuard<'_, Host> {
        self.host.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
