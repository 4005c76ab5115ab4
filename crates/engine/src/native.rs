//! Starting the native engine on a program.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, Once};

use tadka_codegen::Backend;
use tadka_common::run::{Settings, Stop};
use tadka_driver::{Error, ErrorKind, Executable, Module};
use tadka_host::Host;
use tadka_ir::Program;
use tadka_runtime::{Image, Machine, Tuning};
use tadka_syntax::limits::with_deep_stack;

use crate::{Answers, Options};

/// Compiles a goal and sets up its search. A limit comes as an answer, whether compiling or the search meets it.
pub fn evaluate(module: &Module, goal: &str, options: &Options) -> Result<Answers, Error> {
    let options = options.clone().start_clock();
    let started = compile(module, goal, &options).and_then(|code| start(code, &options, options.settings()));
    started.or_else(|error| match error.kind() {
        ErrorKind::Timeout => Ok(Answers::stopped(Stop::Timeout)),
        ErrorKind::Interrupted => Ok(Answers::stopped(Stop::Interrupted)),
        _ => Err(error),
    })
}

/// Holds the driver to the limits of a run.
pub fn compile(module: &Module, goal: &str, options: &Options) -> Result<Executable, Error> {
    options.limits().within(|| module.compile(goal, options.optimize))
}

pub fn start(executable: Executable, options: &Options, settings: Settings) -> Result<Answers, Error> {
    start_with(executable, options, settings, |program| options.limits().within(move || machine_code(program)))
}

/// Takes the machine code from `code`. Only that looks at the program's functions.
pub fn start_with(
    executable: Executable,
    options: &Options,
    mut settings: Settings,
    code: impl FnOnce(Program) -> Result<Arc<Image>, Error>,
) -> Result<Answers, Error> {
    let Executable { program, presentation, hides_effects } = executable;
    if settings.shard.is_some() && (presentation.is_io || hides_effects) {
        let cause = if presentation.is_io {
            "is an I/O action"
        } else {
            "can perform I/O, through `unsafePerformIO` or `trace`"
        };
        let reason = format!(
            "`--shard` cannot divide a goal that {cause}: every shard would repeat its effects\n  \
             name the search itself with `-e GOAL`, and each shard prints its own values"
        );
        return Err(Error::new(ErrorKind::Runtime, reason));
    }
    if hides_effects {
        settings.workers = 1;
    }
    let branches = settings.branches.clone();
    let host = Arc::new(Mutex::new(options.host(&program, &settings)));
    let machine = machine(code(program)?, settings, host.clone())?;
    let mut answers = Answers::new(Box::new(machine), host, presentation);
    answers.branches = Some(branches);
    Ok(answers)
}

/// Says so, once, if it is not the one that was asked for.
pub fn backend() -> Backend {
    static NOTICE: Once = Once::new();
    let backend = Backend::default();
    if Backend::wanted().is_some_and(|wanted| wanted != backend) {
        let notice = b"note: this tadka was built without the feature `cranelift`, so it ignores TADKA_BACKEND\n";
        NOTICE.call_once(|| _ = io::stderr().write_all(notice));
    }
    backend
}

/// The program must be lifted.
pub fn machine_code(program: Program) -> Result<Arc<Image>, Error> {
    let image = with_deep_stack(move || tadka_codegen::compile(&program, backend()));
    image.map(Arc::new).map_err(|reason| Error::new(ErrorKind::Compile, reason))
}

pub fn machine(image: Arc<Image>, settings: Settings, host: Arc<Mutex<Host>>) -> Result<Machine, Error> {
    // For the conformance tests: collect and switch branches all the time, and check the heap.
    let tuning = if std::env::var_os("TADKA_STRESS").is_some() { Tuning::stress() } else { Tuning::default() };
    Machine::new(image, settings, tuning, host).map_err(Error::stopped)
}
