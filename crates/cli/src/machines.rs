//! `--machine`, `--trace` and `--draw`: choosing an engine, and watching it.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use clap::{Args, ValueEnum, ValueHint};
use tadka_common::dictionaries::Role;
use tadka_common::run::Settings;
use tadka_common::{Name, Site};
use tadka_driver::{Error, ErrorKind, Executable, Module, prepare};
use tadka_engine::{Answers, Options};
use tadka_ir::{Expr, Function, FunctionKind};
use tadka_machines::Kind;
use tadka_machines::draw::{self, Captions};

use super::flags::{SearchFlags, SearchName};
use super::output_file::{self, folder_of};
use super::parallel::Workers;
use super::report;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum MachineName {
    /// Machine code
    Native,
    /// The Basic Scheme: pull-tabbing, from left to right
    Basic,
    /// The Fair Scheme: pull-tabbing, with a queue
    Fair,
    /// A virtual machine with a pool of computations, narrowing and residuation
    Flvm,
    /// Eager narrowing with backtracking, for `.babel` files
    Innermost,
}

impl MachineName {
    fn spelling(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Classic machines")]
pub(super) struct MachineFlags {
    /// What runs the program [default: native, or innermost for a `.babel` file]
    #[arg(long, value_enum, value_name = "MACHINE")]
    machine: Option<MachineName>,
    /// Print each step of a classic machine on standard error
    #[arg(long)]
    trace: bool,
    /// Draw the top of the search tree, on any machine
    #[arg(long, value_name = "FILE.svg", value_hint = ValueHint::FilePath, value_parser = parse_picture)]
    draw: Option<PathBuf>,
    /// On `innermost`: a rule that binds no variable of the call cuts the remaining ones
    #[arg(long)]
    pub cut: bool,
}

/// Refuses before the run what could not be written after it, and any name that might be a source file's.
fn parse_picture(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
        Err("the picture is SVG, so its name must end in `.svg`".into())
    } else if !folder_of(&path).is_dir() {
        Err("its folder does not exist".into())
    } else if fs::metadata(&path).is_ok_and(|existing| !existing.is_file()) {
        Err("it is a folder or a device".into())
    } else {
        Ok(path)
    }
}

impl MachineFlags {
    /// The machine for a program in BABEL or in Curry, or why the flags do not go together.
    pub fn choose(&self, is_babel: bool, search: &SearchFlags) -> Result<MachineName, &'static str> {
        let machine = self.machine.unwrap_or(if is_babel { MachineName::Innermost } else { MachineName::Native });
        match machine {
            MachineName::Innermost if !is_babel => {
                return Err("`--machine innermost` runs `.babel` files; Curry runs on native, basic, fair and flvm");
            }
            MachineName::Innermost => {}
            _ if is_babel => return Err("a `.babel` file runs only on `--machine innermost`"),
            _ if self.cut => return Err("`--cut` is an option of `--machine innermost`, which runs `.babel` files"),
            MachineName::Native if self.trace => {
                return Err("native code has no steps to trace; add `--machine basic`, `fair` or `flvm`");
            }
            _ => {}
        }
        if search.shard.is_some() || search.workers.is_some_and(|workers| workers != Workers::Exactly(1)) {
            if machine != MachineName::Native {
                return Err("the classic machines run on one core; `-j` and `--shard` need `--machine native`");
            } else if self.draw.is_some() {
                return Err("`--draw` shows one whole search, and so cannot go with `-j` or `--shard`");
            }
        }
        if machine != MachineName::Native && !matches!(search.search, SearchName::Fair) {
            let name = machine.spelling();
            report::message(&format!("note: `--machine {name}` has its own order of search, and ignores `--search`\n"));
        }
        Ok(machine)
    }

    /// While a picture is wanted, Ctrl-C ends the search and not the process, so that the picture is still drawn.
    pub fn settings(&self, options: &Options) -> Settings {
        let Some(_) = self.draw else { return options.settings() };
        let interrupt = || options.interrupt.clone();
        // Without the handlers, Ctrl-C merely loses the picture. A second one always ends the process.
        let _ = signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, interrupt());
        let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt());
        Settings { record_tree: draw::MOST_NODES, ..options.settings() }
    }

    pub fn trace(&self, options: &Options) -> Option<Box<dyn Write + Send>> {
        self.trace.then(|| Box::new(TraceStream { interrupt: options.interrupt.clone() }) as _)
    }

    pub fn is_watched(&self, machine: MachineName) -> bool {
        machine != MachineName::Native || self.draw.is_some()
    }

    /// Starts a Curry goal. A classic machine runs the program as it was written, without the optimiser. So does one
    /// that is drawn, since the optimiser removes branches that only fail.
    pub fn start(&self, machine: MachineName, module: &Module, goal: &str, options: Options) -> Result<Answers, Error> {
        let settings = self.settings(&options);
        let is_watched = self.is_watched(machine);
        let options = if is_watched { options.optimize(false) } else { options };
        let module = &if is_watched { module.as_written() } else { module.clone() };
        let kind = match machine {
            MachineName::Basic => Kind::Basic,
            MachineName::Fair => Kind::Fair,
            MachineName::Flvm => Kind::Flvm,
            _ => return tadka_engine::start(tadka_engine::compile(module, goal, &options)?, &options, settings),
        };
        let Executable { program, presentation, .. } = tadka_engine::compile(module, goal, &options)?;
        let host = Arc::new(Mutex::new(options.host(&program, &settings)));
        let goal_variables = presentation.free_variables.iter().map(ToString::to_string).collect();
        let watching = tadka_machines::Options { trace: self.trace(&options), goal_variables };
        let engine = tadka_machines::start(kind, &program, settings, watching, host.clone()).map_err(Error::stopped)?;
        Ok(Answers::new(engine, host, presentation))
    }

    pub fn draw(&self, machine: MachineName, goal: &str, answers: &Answers) -> Result<(), Error> {
        let (Some(path), Some(tree)) = (&self.draw, answers.engine.search_tree()) else { return Ok(()) };
        let show_value = |value: &_| answers.spell(&answers.answer(Clone::clone(value)));
        let picture = draw::svg(tree, &Captions { goal, machine: &machine.spelling(), show_value: &show_value });
        output_file::write(path, 0o666, |file| file.write_all(picture.as_bytes()))
    }
}

/// Standard error. When its reader has had enough, as in `2>&1 | head`, the run ends.
struct TraceStream {
    interrupt: Arc<AtomicBool>,
}

impl Write for TraceStream {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        io::stderr().write_all(line).inspect_err(|_| self.interrupt.store(true, Ordering::Relaxed))?;
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The virtual machine's code for all that `goal` reaches, or else for the module's own operations.
pub(super) fn bytecode(module: &Module, goal: Option<&str>) -> Result<String, Error> {
    let module = &module.as_written();
    let program = goal.map_or_else(|| link_whole(module), |goal| Ok(module.link(goal)?.0))?;
    // Nobody wrote the `Data` instances, and every type has one.
    let class = |name: Name| Some(Role::of_origin(name.local.as_str())?.instance()?.class);
    let is_own = |name: Name| name.module == module.name && class(name) != Some("Prelude.Data");
    tadka_machines::bytecode(&prepare(program, false), |name| goal.is_some() || is_own(name)).map_err(Error::stopped)
}

/// Links an entry that mentions every operation of the module, and puts those in the order of the source.
fn link_whole(module: &Module) -> Result<tadka_ir::Program, Error> {
    let functions = module.units.core(module.name).map(|core| core.functions).unwrap_or_default();
    let entry = Name::new("<all>", "all");
    let site = Site::within(entry);
    let mention = |function: &Function| Expr::Call(function.name, vec![Expr::Fail; function.params.len()], site);
    let defined = functions.iter().filter(|function| function.kind != FunctionKind::External);
    let body = Expr::Apply(Box::new(Expr::Fail), defined.map(mention).chain([Expr::Fail]).collect());
    let (kind, params) = (FunctionKind::Ordinary, Vec::new());
    let functions = vec![Function { name: entry, public: true, kind, signature: None, params, body, site }];
    let mut units = module.units.clone();
    let imports = vec![module.name];
    units.insert_core(tadka_ir::Module { name: entry.module, imports, types: Vec::new(), functions }, None, None);
    let mut program = tadka_ir::link(&units, entry).map_err(|fault| Error::new(ErrorKind::Compile, fault))?;
    program.functions.sort_by_key(|function| (function.site.line, function.site.column));
    Ok(program)
}
