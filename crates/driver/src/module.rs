//! A loaded module, and the way from a goal inside it to a program: check, link, optimise, lift.

use std::fmt;
use std::sync::Arc;

use tadka_common::Symbol;
use tadka_frontend::{Goal, GoalRequest};
use tadka_ir::Program;
use tadka_syntax::limits::with_deep_stack;
use tadka_syntax::{Colour, LexemeKind, Source, ast, has_errors, lexemes};

use crate::Error;
use crate::error::{Report, render_reports};
use crate::executable::{Executable, Presentation, types_with_newtypes};
use crate::load::Units;

/// What messages call the text of a goal.
pub const GOAL: &str = "<goal>";

fn by_first_mention(variables: &[Symbol], goal: &Source) -> Arc<[Symbol]> {
    let (mut sorted, words) = (variables.to_vec(), lexemes(goal));
    sorted.sort_by_cached_key(|variable| {
        words.iter().position(|word| matches!(word.kind, LexemeKind::Name(found) if found.name == *variable))
    });
    sorted.into()
}

/// A checked module with everything that it imports. Goals are read as if they were written inside it.
#[derive(Clone)]
pub struct Module {
    pub units: Units,
    pub name: Symbol,
    /// Further modules whose exports a goal sees.
    pub added: Vec<Symbol>,
    pub warnings: Vec<Report>,
}

impl Module {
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

    pub fn compile(&self, goal: &str, optimize: bool) -> Result<Executable, Error> {
        with_deep_stack(|| {
            self.link(goal).map(|(linked, presentation)| Executable::new(linked, presentation, optimize))
        })
    }

    /// The part of the loaded modules that `goal` reaches.
    pub fn link(&self, goal: &str) -> Result<(Program, Presentation), Error> {
        let Goal { mut module, entry, is_io, result, free_variables, .. } =
            self.with_goal(goal, |goal, request| tadka_frontend::compile_goal(goal, request, &self.units))?;
        // It decides the type of a term that the goal reads and shows at once.
        module
            .functions
            .iter_mut()
            .filter(|each| each.name == entry)
            .for_each(|each| each.signature = Some(result.clone()));
        let mut units = self.units.clone();
        let source = Source::new(GOAL, goal);
        let mentions = by_first_mention(&free_variables, &source);
        units.insert_core(module, None, Some(Arc::new(source)));
        let program = units.link(entry)?;
        let types = types_with_newtypes(&result, &units);
        Ok((program, Presentation { is_io, free_variables, mentions, result, types, files: units.files() }))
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
