//! A loaded module, and the way from a goal inside it to a program: check, link, optimise, lift.

use std::fmt;
use std::sync::Arc;

use tadka_common::run::Stop;
use tadka_common::{Name, Symbol};
use tadka_frontend::{Goal, GoalRequest};
use tadka_ir::Program;
use tadka_syntax::limits::with_deep_stack;
use tadka_syntax::{Colour, Source, ast, has_errors};

use crate::error::{Report, render_reports};
use crate::executable::{Executable, Presentation, types_with_newtypes};
use crate::load::Units;
use crate::{Answers, Error, ErrorKind, Options, engine, watch};

/// What messages call the text of a goal.
pub(crate) const GOAL: &str = "<goal>";

/// A checked module with everything that it imports. Goals are read as if they were written inside it.
#[derive(Clone)]
pub struct Module {
    pub(crate) units: Units,
    pub(crate) name: Symbol,
    /// Further modules whose exports a goal sees.
    pub(crate) added: Vec<Symbol>,
    pub(crate) warnings: Vec<Report>,
}

impl Module {
    /// Compiles `goal` and sets up its search. The goal is an expression, which may end in `where x, y free`.
    /// If it is an I/O action, asking for its answer performs it.
    pub fn evaluate(&self, goal: &str, options: &Options) -> Result<Answers, Error> {
        let options = options.clone().start_clock();
        let started = self.compile(goal, &options).and_then(|code| engine::start(code, &options, options.settings()));
        // A limit comes as an answer, whether compiling or the search met it.
        started.or_else(|error| match error.kind() {
            ErrorKind::Timeout => Ok(Answers::stopped(Stop::Timeout)),
            ErrorKind::Interrupted => Ok(Answers::stopped(Stop::Interrupted)),
            _ => Err(error),
        })
    }

    /// The type of an expression, as Curry writes it.
    pub fn type_of(&self, expression: &str) -> Result<String, Error> {
        self.with_goal(expression, |goal, request| {
            tadka_frontend::type_of(goal, request, &self.units).map(|scheme| scheme.to_string())
        })
    }

    /// The warnings about the loaded files, as the command line would report them. The text is empty if there are none.
    pub fn warnings(&self) -> String {
        render_reports(&self.warnings, Colour::Plain)
    }

    pub(crate) fn compile(&self, goal: &str, options: &Options) -> Result<Executable, Error> {
        let (module, goal, optimize) = (self.clone(), goal.to_owned(), options.optimize);
        watch::within(options, move || {
            let (program, presentation) = module.link(&goal)?;
            let escape = Name::new("System.IO.Unsafe", "unsafePerformIO");
            let hides_effects = program.functions.iter().any(|function| function.name == escape);
            let program = if optimize { tadka_optimize::optimize(program) } else { program };
            Ok(Executable { program: tadka_ir::lift(program), presentation, hides_effects })
        })
    }

    /// The part of the loaded modules that `goal` reaches.
    pub(crate) fn link(&self, goal: &str) -> Result<(Program, Presentation), Error> {
        let Goal { module, entry, is_io, result, free_variables, .. } =
            self.with_goal(goal, |goal, request| tadka_frontend::compile_goal(goal, request, &self.units))?;
        let mut units = self.units.clone();
        units.insert_core(module, None, Some(Arc::new(Source::new(GOAL, goal))));
        let program = units.link(entry)?;
        let types = types_with_newtypes(&result, &units);
        Ok((program, Presentation { is_io, free_variables, result, types, files: units.files() }))
    }

    fn with_goal<T: Send>(
        &self,
        text: &str,
        check: impl FnOnce(&ast::Goal, &GoalRequest) -> Result<T, Vec<tadka_syntax::Diagnostic>> + Send,
    ) -> Result<T, Error> {
        with_deep_stack(|| {
            let source = Source::new(GOAL, text);
            let parsed = tadka_syntax::parse_goal(&source);
            let checked = match has_errors(&parsed.diagnostics) {
                true => Err(parsed.diagnostics),
                false => check(&parsed.tree, &GoalRequest { source: &source, inside: self.name, added: &self.added }),
            };
            checked.map_err(|diagnostics| Error::in_source(source, diagnostics))
        })
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        // Dropping Core recurses as deeply as the program is nested.
        let units = std::mem::take(&mut self.units);
        with_deep_stack(|| drop(units));
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Module").field("name", &self.name).finish_non_exhaustive()
    }
}
