//! Starting the native engine on a program.

use std::sync::{Arc, Mutex};

use tadka_codegen::Backend;
use tadka_common::run::Settings;
use tadka_host::Host;
use tadka_ir::Program;
use tadka_runtime::{Image, Machine, Tuning};
use tadka_syntax::limits::with_deep_stack;

use crate::executable::Executable;
use crate::{Answers, Error, ErrorKind, Options};

pub(crate) fn start(executable: Executable, options: &Options, settings: Settings) -> Result<Answers, Error> {
    let Executable { program, presentation } = executable;
    let host = Arc::new(Mutex::new(options.host(&program, &settings)));
    let machine = machine(machine_code(program)?, settings, host.clone())?;
    Ok(Answers::new(Box::new(machine), host, presentation))
}

/// The program must be lifted.
pub(crate) fn machine_code(program: Program) -> Result<Arc<Image>, Error> {
    let image = with_deep_stack(move || tadka_codegen::compile(&program, Backend::default()));
    image.map(Arc::new).map_err(|reason| Error::new(ErrorKind::Compile, reason))
}

pub(crate) fn machine(image: Arc<Image>, settings: Settings, host: Arc<Mutex<Host>>) -> Result<Machine, Error> {
    // For the conformance tests: collect and switch branches all the time, and check the heap.
    let tuning = if std::env::var_os("TADKA_STRESS").is_some() { Tuning::stress() } else { Tuning::default() };
    Machine::new(image, settings, tuning, host).map_err(Error::stopped)
}
