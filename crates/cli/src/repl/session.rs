//! The state of the REPL, and what each command does to it. A command that fails changes nothing.

use std::path::{Path, PathBuf};
use std::process;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use signal_hook::consts::SIGINT;
use tadka_common::Symbol;
use tadka_driver::{Error, ErrorKind, GOAL, Loading, Module};
use tadka_engine::{Answers, Options};
use tadka_frontend::Library;
use tadka_syntax::{Source, Warning};

use super::command::{self, Command};
use super::input::Input;
use super::settings::Settings;
use super::values::{self, Binding, Evaluated};
use super::{inspect, mistake};
use crate::build;
use crate::flags::PathFlags;
use crate::report::{self, Exit};
use crate::run::{Clock, print_values, statistics};
use crate::sources::{module_name, source_file};

const ONE_INPUT: &str = "go in one input: with `;` between them, or between the lines `:{` and `:}`";

pub(super) struct Session {
    pub settings: Settings,
    input: Input,
    /// What was last asked for, even if it did not load: that is what `:reload` and `:edit` are for.
    target: Option<Target>,
    /// The name of the program that did load.
    loaded: Symbol,
    /// That program, or the latest definitions inside it.
    module: Module,
    definitions: usize,
    /// The last value that was shown, until `it` is defined as that.
    last: Option<Evaluated>,
    /// How often values were given names.
    namings: usize,
    interrupt: Arc<AtomicBool>,
    /// While this is set, Ctrl-C ends the process as it would any other.
    is_waiting_on_pipe: Arc<AtomicBool>,
}

#[derive(Clone)]
enum Target {
    /// As it was typed, and from the root, for use after `:cd`.
    File(PathBuf, PathBuf),
    Named(Symbol),
}

impl Target {
    fn new(text: &str) -> Self {
        let file = source_file(&command::path(text));
        if let Some(name) = module_name(&file) {
            return Target::Named(name);
        }
        let absolute = std::path::absolute(&file).unwrap_or_else(|_| file.clone());
        Target::File(file, absolute)
    }
}

impl Session {
    pub fn new(paths: PathFlags, quiet: bool, input: Input) -> Result<Self, Error> {
        let settings = Settings::new(paths, quiet);
        let module = settings.loader().load_prelude()?;
        let (interrupt, is_waiting_on_pipe) = (Arc::<AtomicBool>::default(), Arc::<AtomicBool>::default());
        signal_hook::flag::register_conditional_default(SIGINT, is_waiting_on_pipe.clone())
            .and_then(|_| signal_hook::flag::register(SIGINT, interrupt.clone()))
            .map_err(|cause| Error::cannot("catch Ctrl-C", &cause))?;
        let loaded = module.name;
        Ok(Session {
            settings,
            input,
            target: None,
            loaded,
            module,
            definitions: 0,
            last: None,
            namings: 0,
            interrupt,
            is_waiting_on_pipe,
        })
    }

    /// Says something that only a person at a prompt wants to hear.
    pub fn note(&self, text: &str) {
        if !self.settings.quiet {
            report::message(text);
        }
    }

    pub fn has_prompt(&self) -> bool {
        self.input.has_prompt
    }

    pub fn read(&mut self) -> Option<String> {
        let names: Vec<_> = std::iter::once(&self.loaded).chain(&self.module.added).map(|name| name.as_str()).collect();
        self.is_waiting_on_pipe.store(!self.input.has_prompt, Ordering::Relaxed);
        let input = self.input.read(&names.join(" "), &self.module);
        self.is_waiting_on_pipe.store(false, Ordering::Relaxed);
        input
    }

    /// `None` means that the user has asked to leave.
    pub fn obey(&mut self, input: &str) -> Result<Option<Exit>, Error> {
        self.interrupt.store(false, Ordering::Relaxed);
        if self.settings.echo {
            report::output(&format!("{input}\n"))?;
        }
        let (command, rest) = Command::parse(input)?;
        let required = |what| {
            Some(rest).filter(|rest| !rest.is_empty()).ok_or_else(|| mistake(format!("this command needs {what}")))
        };
        if self.settings.safe && matches!(command, Command::Shell | Command::Edit | Command::Save) {
            return Err(mistake("`:set safe` rules this command out"));
        }
        if matches!(command, Command::Eval | Command::Type | Command::Info | Command::Save)
            && let Some(last) = self.last.take_if(|_| values::wants_it(rest, &self.module))
        {
            self.name_value(&last, &["it".into()])?;
        }
        match command {
            Command::Quit => return Ok(None),
            Command::Eval => return self.goal_or_definitions(required("a goal")?).map(Some),
            Command::Main => {
                let arguments = if rest.is_empty() { self.settings.arguments.clone() } else { command::words(rest) };
                return self.evaluate("main", arguments).map(Some).map_err(|error| self.with_advice(error, "main"));
            }
            Command::Shell => return shell(required("a command")?, None).map(Some),
            Command::Load => {
                self.target = (!rest.is_empty()).then(|| Target::new(rest));
                self.load(&[])?;
            }
            Command::Reload => self.load(&self.module.added.clone())?,
            Command::Add => {
                let names: Vec<_> = required("a module")?
                    .split_whitespace()
                    .map(|name| name.trim_end_matches(".curry").into())
                    .collect();
                self.module = self.with_added(self.module.clone(), &names)?;
            }
            Command::Modules if rest.is_empty() => report::output(&inspect::modules(&self.module, self.loaded))?,
            Command::Modules => self.change_modules(rest)?,
            Command::Kind => report::output(&inspect::kind(&self.module, required("a type")?)?)?,
            Command::Doc => report::output(&self.doc(required("a name")?)?)?,
            Command::Type => {
                let is_operator = required("an expression")?.chars().all(|c| "~!@#$%^&*+-=<>:?./|\\".contains(c));
                let expression = if is_operator { format!("({rest})") } else { rest.to_owned() };
                let module = self.module.clone();
                let line = move || Ok(format!("{expression} :: {}\n", module.type_of(&expression)?));
                report::output(&self.interruptibly(line)?)?
            }
            Command::Info => {
                for name in required("a name")?.split_whitespace() {
                    report::output(&inspect::info(&self.module, name)?)?;
                }
            }
            Command::Browse if rest.is_empty() => report::output(&inspect::definitions(&self.module, self.loaded)?)?,
            Command::Browse => {
                let module = self.with_imported(&self.module, vec![rest.into()])?;
                report::output(&inspect::exports(&module, rest.into())?)?
            }
            Command::Source => report::output(&self.source(rest)?)?,
            Command::Edit => self.edit(rest)?,
            Command::Save => self.save(rest)?,
            Command::Set if rest.is_empty() => report::output(&self.settings.describe())?,
            Command::Set => self.settings.change(rest)?,
            Command::Cd => self.change_directory(rest)?,
            Command::Help => report::output(&command::help())?,
        }
        Ok(Some(Exit::SUCCESS))
    }

    /// For work that no limit applies to, but Ctrl-C.
    fn unlimited(&self) -> Options {
        Options::new().optimize(self.settings.optimize).interrupt(self.interrupt.clone())
    }

    fn interruptibly<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
        self.unlimited().limits().within(work)
    }

    fn load(&mut self, added: &[Symbol]) -> Result<(), Error> {
        let (loader, target) = (self.settings.loader(), self.target.clone());
        let module = self.interruptibly(move || match target {
            None => loader.load_prelude(),
            Some(Target::Named(name)) => loader.load_named(name),
            Some(Target::File(file, _)) => loader.load_file(file),
        })?;
        report::warnings(&module);
        self.module = self.with_added(module, added)?;
        (self.loaded, self.last) = (self.module.name, None);
        if std::mem::take(&mut self.definitions) > 0 {
            self.note("The definitions that were made at the prompt are gone.\n");
        }
        Ok(())
    }

    /// Goes on from `module`'s imports, with the folders that have been set since.
    fn loading(&self, module: &Module) -> Loading {
        let mut units = module.units.clone();
        let further = self.settings.loader().folders.into_iter().chain([PathBuf::new()]);
        let new: Vec<_> = further.filter(|folder| !units.search_path.own.contains(folder)).collect();
        units.search_path.own.extend(new);
        Loading::new(units, self.settings.warn)
    }

    fn with_added(&self, module: Module, names: &[Symbol]) -> Result<Module, Error> {
        let mut extended = self.with_imported(&module, names.to_vec())?;
        report::warnings(&extended);
        extended.added = module.added.clone();
        for name in names {
            if *name != module.name && !extended.added.contains(name) {
                extended.added.push(*name);
            }
        }
        Ok(extended)
    }

    /// The module with more modules loaded, which its goals do not see.
    fn with_imported(&self, module: &Module, names: Vec<Symbol>) -> Result<Module, Error> {
        let (mut loading, own) = (self.loading(module), module.name);
        self.interruptibly(move || {
            names.into_iter().try_for_each(|name| loading.named(name))?;
            loading.finish(own)
        })
    }

    /// A sign holds for the modules after it. Without one they are added.
    fn change_modules(&mut self, text: &str) -> Result<(), Error> {
        let (mut module, mut is_added) = (self.module.clone(), true);
        for word in text.split_whitespace() {
            is_added = !word.starts_with('-') && (is_added || word.starts_with('+'));
            let name = Symbol::new(word.trim_start_matches(['+', '-']));
            match name.as_str() {
                "" => {}
                _ if is_added => module = self.with_added(module, &[name])?,
                _ if !module.added.contains(&name) => return Err(mistake(format!("`{name}` has not been added"))),
                _ if module.name != self.loaded => {
                    return Err(mistake(format!(
                        "the definitions at the prompt may use `{name}`; `:reload` drops them"
                    )));
                }
                _ => module.added.retain(|added| *added != name),
            }
        }
        self.module = module;
        Ok(())
    }

    fn name_value(&mut self, evaluated: &Evaluated, names: &[Symbol]) -> Result<(), Error> {
        self.module = evaluated.name(names, &self.module, self.namings)?;
        self.namings += 1;
        Ok(())
    }

    fn bind(&mut self, Binding { goal, variables }: Binding) -> Result<Exit, Error> {
        let mut answers = self.start(&goal, self.settings.arguments.clone(), true)?;
        let _reprieve = tadka_host::Reprieve::new(self.interrupt.clone());
        let Some(answer) = answers.next().transpose()? else { return print_values(&mut answers, |_| false) };
        let evaluated = Evaluated { inside: self.module.clone(), goal, term: Answers::term(&answer).clone() };
        if !variables.is_empty() {
            self.name_value(&evaluated, &variables)?;
            self.definitions += 1;
        }
        Ok(Exit::SUCCESS)
    }

    fn goal_or_definitions(&mut self, text: &str) -> Result<Exit, Error> {
        if let Some(binding) = Binding::parse(text, &self.module) {
            return self.bind(binding);
        }
        let source = Source::new(GOAL, text);
        match tadka_syntax::parse_input(&source) {
            tadka_syntax::Input::Goal => {
                self.evaluate(text, self.settings.arguments.clone()).map_err(|error| self.with_advice(error, text))
            }
            tadka_syntax::Input::Faulty { diagnostics, .. } => Err(Error::in_source(source, diagnostics)),
            tadka_syntax::Input::Definitions { text } => {
                let name = format!("<input {}>", self.definitions + 1);
                let (mut loading, inside) = (self.loading(&self.module), self.module.clone());
                let mut module = self.interruptibly(move || {
                    loading.definitions(Symbol::new(&name), Source::new(&name, &text), &inside);
                    loading.finish(Symbol::new(&name))
                })?;
                // Nobody wants tidiness or completeness at a prompt.
                let is_wanted = |kind: Warning| {
                    kind.concerns_meaning() && ![Warning::IncompletePatterns, Warning::Tabs].contains(&kind)
                };
                for report in &mut module.warnings {
                    report.diagnostics.retain(|found| found.warning.is_some_and(is_wanted));
                }
                report::warnings(&module);
                self.note_hidden_rule(&module);
                module.added = self.module.added.clone();
                self.module = module;
                self.definitions += 1;
                Ok(Exit::SUCCESS)
            }
        }
    }

    /// Some inputs that are read as a goal were hardly meant as one.
    fn with_advice(&self, error: Error, goal: &str) -> Error {
        let is_unknown = |name: &str| {
            name.chars().all(|c| c.is_alphanumeric() || "_'".contains(c))
                && name.starts_with(char::is_lowercase)
                && self.module.type_of(name).is_err()
        };
        match (error.kind(), goal.trim()) {
            (ErrorKind::Compile, "exit" | "quit" | "help") if is_unknown(goal.trim()) => {
                mistake("commands start with a colon: `:help` lists them, and `:quit` leaves")
            }
            (ErrorKind::Compile, "main") if is_unknown("main") => mistake(format!("`{}` has no `main`", self.loaded)),
            (ErrorKind::Compile, goal) => match goal.split_once("::") {
                Some((name, _)) if is_unknown(name.trim()) => {
                    mistake(format!("`{}` is not defined; a signature and its rules {ONE_INPUT}", name.trim()))
                }
                _ => error,
            },
            _ => error,
        }
    }

    /// Someone who types the rules of a function one by one would otherwise keep only the last.
    fn note_hidden_rule(&self, latest: &Module) {
        let previous = self.module.units.interface(self.module.name).filter(|_| self.definitions > 0);
        let Some((previous, latest)) = previous.zip(latest.units.interface(latest.name)) else { return };
        let mut functions = latest.values.iter().filter(|(_, value)| !value.scheme.body.uncurried().0.is_empty());
        if let Some((name, _)) = functions.find(|(name, _)| previous.values.contains_key(name)) {
            self.note(&format!("This replaces `{name}`. The rules of one function {ONE_INPUT}.\n"));
        }
    }

    fn options(&self) -> Result<Options, Error> {
        let program_name = Some(self.loaded.as_str().into());
        Ok(Options { program_name, ..self.settings.search.options()? }.optimize(self.settings.optimize))
    }

    fn start(&self, goal: &str, arguments: Vec<String>, must_be_action: bool) -> Result<Answers, Error> {
        let options = self.options()?.arguments(arguments).interrupt(self.interrupt.clone());
        let mut module = self.module.clone();
        module.units.solves_arithmetic = self.settings.solve || module.units.asks_to_solve(self.loaded);
        let executable = tadka_engine::compile(&module, goal, &options)?;
        match executable.presentation.is_io {
            true if self.settings.safe => Err(mistake("`:set safe` rules out goals that are I/O actions")),
            false if must_be_action => {
                Err(mistake("`<-` runs an I/O action; a plain value is named with `let x = ...`"))
            }
            _ => tadka_engine::start(executable, &options, options.settings()),
        }
    }

    fn evaluate(&mut self, goal: &str, arguments: Vec<String>) -> Result<Exit, Error> {
        let (start, mut clock) = (Instant::now(), Clock::start());
        let mut answers = self.start(goal, arguments, false)?;
        let mut should_ask = self.settings.interactive && !answers.presentation.is_io;
        clock.lap("compiling");
        let _reprieve = tadka_host::Reprieve::new(self.interrupt.clone());
        let exit = print_values(&mut answers, |count| {
            if count >= self.settings.search.most_values() || !should_ask {
                return count < self.settings.search.most_values();
            }
            let reply = self.input.reply("More values? [Y(es)/n(o)/a(ll)] ").map(|reply| reply.trim().to_lowercase());
            should_ask = !reply.as_ref().is_some_and(|reply| reply.starts_with('a'));
            reply.is_some_and(|reply| reply.is_empty() || reply.starts_with(['y', 'a', ';']))
        });
        clock.lap("running");
        if let Some(answer) = answers.last_shown() {
            let term = Answers::term(answer).clone();
            self.last = Some(Evaluated { inside: self.module.clone(), goal: goal.to_owned(), term });
        }
        if self.settings.search.stats {
            report::message(&statistics(&answers, &clock));
        }
        if self.settings.time {
            report::message(&format!("time: {:.3} s\n", start.elapsed().as_secs_f64()));
        }
        if let Err(ErrorKind::Exit(code)) = exit.as_ref().map_err(Error::kind)
            && code != 0
        {
            self.note(&format!("The program exited with code {code}.\n"));
        }
        exit
    }

    fn doc(&self, name: &str) -> Result<String, Error> {
        inspect::doc(&self.module, name).or_else(|unknown| {
            let module = self.with_imported(&self.module, vec![name.into()]);
            module.ok().and_then(|module| inspect::module_doc(&module, name.into())).ok_or(unknown)
        })
    }

    fn source(&self, name: &str) -> Result<String, Error> {
        let of_module =
            |module: &Module, name| module.units.source(name).map(|source| format!("{}\n", source.text().trim_end()));
        if name.is_empty() {
            return Ok(of_module(&self.module, self.loaded).unwrap_or_default());
        }
        inspect::source(&self.module, name).or_else(|unknown| {
            let module = self.with_imported(&self.module, vec![name.into()]);
            module.ok().and_then(|module| of_module(&module, name.into())).ok_or(unknown)
        })
    }

    fn edit(&mut self, text: &str) -> Result<(), Error> {
        let file = match if text.is_empty() { self.target.clone() } else { Some(Target::new(text)) } {
            None => return Err(mistake("no program is loaded; name the file to edit")),
            Some(Target::File(file, _)) => file,
            Some(Target::Named(name)) => self.loading(&self.module).file_of(name)?,
        };
        let variable = |name| std::env::var(name).ok().filter(|editor| !editor.is_empty());
        // Without a terminal, `vi` would wait for ever.
        let fallback = || self.input.has_prompt.then(|| "vi".to_owned());
        let editor = variable("VISUAL").or_else(|| variable("EDITOR")).or_else(fallback);
        let editor =
            editor.ok_or_else(|| mistake("there is no terminal for an editor; name one in the variable EDITOR"))?;
        if shell(&format!("{editor} \"$1\""), Some(&file))? != Exit::SUCCESS {
            return Err(mistake(format!("the editor `{editor}` failed; name another in the variable EDITOR")));
        }
        // A Ctrl-C so far was meant for the editor.
        self.interrupt.store(false, Ordering::Relaxed);
        if self.target.is_none() && file.is_file() {
            self.target = Some(Target::new(&file.to_string_lossy()));
        }
        self.load(&self.module.added.clone())
    }

    fn save(&self, goal: &str) -> Result<(), Error> {
        let goal = if goal.is_empty() { "main" } else { goal };
        let executable = tadka_engine::compile(&self.module, goal, &self.unlimited())
            .map_err(|error| self.with_advice(error, goal))?;
        let output = match &self.target {
            Some(Target::File(file, _)) if !self.loaded.as_str().contains('.') => file.file_stem().unwrap_or_default(),
            _ => self.loaded.as_str().as_ref(),
        };
        build::write(&self.module, &executable, &self.settings.search, output.as_ref())?;
        self.note(&format!("Wrote the executable {}.\n", output.display()));
        Ok(())
    }

    fn change_directory(&mut self, text: &str) -> Result<(), Error> {
        let folder = command::path(if text.is_empty() { "~" } else { text });
        let old = std::env::current_dir().unwrap_or_default();
        std::env::set_current_dir(&folder)
            .map_err(|cause| Error::cannot(format_args!("change to {}", folder.display()), &cause))?;
        if let Some(Target::File(file, absolute)) = &mut self.target {
            file.clone_from(absolute);
        }
        self.module.units.search_path.own.iter_mut().for_each(|own| *own = old.join(&own));
        Ok(())
    }
}

/// The command sees `argument` as `$1`.
fn shell(command: &str, argument: Option<&Path>) -> Result<Exit, Error> {
    let status = process::Command::new("/bin/sh").args(["-c", command, "sh"]).args(argument).status();
    let status = status.map_err(|cause| Error::cannot("start /bin/sh", &cause))?;
    Ok(if status.success() { Exit::SUCCESS } else { Exit::FAILURE })
}
