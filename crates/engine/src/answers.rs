//! A running search, and its answers.

use std::fmt;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tadka_common::run::{Engine, Stop, Suspension};
use tadka_common::{Symbol, Term};
use tadka_driver::{Error, Presentation};
use tadka_host::Host;

use crate::Value;

/// One result of a goal. It displays as the command line prints it: `{xs=[1], ys=[]} True`.
#[derive(Clone, Debug)]
pub struct Answer {
    value: Value,
    bindings: Vec<(Symbol, Value)>,
    mentions: Arc<[Symbol]>,
}

impl Answer {
    /// The value of the goal. For an I/O goal, it is the result of the action.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The variables of the goal's `where ... free` with their values, in the order of their declaration.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.bindings.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The value of one free variable of the goal.
    pub fn binding(&self, variable: &str) -> Option<&Value> {
        self.bindings().find(|(name, _)| *name == variable).map(|(_, value)| value)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self.mentions.iter().filter_map(|name| Some((name, self.binding(name.as_str())?)));
        for (index, (name, value)) in shown.enumerate() {
            write!(f, "{}{name}={value}", if index == 0 { "{" } else { ", " })?;
        }
        write!(f, "{}{}", if self.bindings.is_empty() { "" } else { "} " }, self.value)
    }
}

/// The answers of a goal, each searched for when it is asked for. After an error there are no more.
pub struct Answers {
    pub engine: Box<dyn Engine>,
    host: Arc<Mutex<Host>>,
    pub presentation: Presentation,
    /// For a language other than Curry.
    pub notation: Option<Notation>,
    /// How often the search has branched so far, if its engine tells.
    pub branches: Option<Arc<AtomicU64>>,
    is_finished: bool,
    last: Option<Answer>,
}

type Notation = Box<dyn Fn(&Term) -> String>;

/// A search that was stopped before it began.
struct Stopped(Stop);

impl Engine for Stopped {
    fn next_value(&mut self) -> Result<Option<Term>, Stop> {
        Err(self.0.clone())
    }

    fn suspension(&self) -> Option<Suspension> {
        None
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        Vec::new()
    }
}

impl Answers {
    pub fn stopped(stop: Stop) -> Self {
        Answers::new(Box::new(Stopped(stop)), Arc::new(Mutex::new(Host::captured(Vec::new()))), Presentation::plain())
    }

    pub fn new(engine: Box<dyn Engine>, host: Arc<Mutex<Host>>, presentation: Presentation) -> Self {
        Answers { engine, host, presentation, notation: None, branches: None, is_finished: false, last: None }
    }

    /// If a branch was left waiting for a free variable, says which operation waited, and where.
    pub fn suspension(&self) -> Option<String> {
        const SOLVED: [&str; 7] = ["+", "-", "*", "div", "mod", "==", "a comparison"];
        const OFFER: &str =
            "\n  on integers, `--arithmetic solve` solves such an operation; at the prompt, `:set +solve` does";
        let suspension = self.engine.suspension()?;
        // The classic machines count no branches, and have no solver.
        let can_solve = self.branches.is_some() && SOLVED.contains(&suspension.operation.as_str());
        Some(self.presentation.describe(&suspension) + if can_solve { OFFER } else { "" })
    }

    /// What the program has written to standard output since the last call, under [`Options::capture`](crate::Options::capture).
    pub fn take_output(&mut self) -> String {
        self.host().take_output()
    }

    /// The same for standard error.
    pub fn take_errors(&mut self) -> String {
        self.host().take_errors()
    }

    fn host(&self) -> MutexGuard<'_, Host> {
        self.host.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An action's `()` is not worth a line.
    fn is_shown(&self, answer: &Answer) -> bool {
        !(self.presentation.is_io && answer.value.is_unit() && answer.bindings.is_empty())
    }

    pub fn last_shown(&self) -> Option<&Answer> {
        self.last.as_ref().filter(|answer| self.is_shown(answer))
    }

    /// The value, or a tuple of it and the goal's free variables.
    pub fn term(answer: &Answer) -> &Term {
        answer.value.whole()
    }

    /// Writes an answer where the program's own output goes.
    pub fn print(&self, answer: &Answer) -> Result<(), Error> {
        if !self.is_shown(answer) {
            return Ok(());
        }
        let mut host = self.host();
        host.print(&(self.spell(answer) + "\n"))
            .and_then(|()| host.flush())
            .map_err(|error| Error::stopped(error.into()))
    }

    fn search(&mut self) -> Result<Option<Answer>, Error> {
        let found = self.engine.next_value();
        let flushed = self.host().flush();
        let term = found.and_then(|term| Ok(flushed.map(|()| term)?)).map_err(|stop| self.explain(stop))?;
        Ok(term.map(|term| self.answer(term)))
    }

    fn explain(&self, stop: Stop) -> Error {
        let is_limit = matches!(stop, Stop::Timeout | Stop::Interrupted | Stop::OutOfMemory { .. });
        match (Error::stopped(stop), self.engine.best().get().filter(|_| is_limit)) {
            (error, None) => error,
            (error, Some(best)) => Error::new(error.kind(), format!("{error}\n  the best value so far is {best}")),
        }
    }

    pub fn answer(&self, term: Term) -> Answer {
        let whole = Value::new(self.presentation.restore_newtypes(term));
        let variables = &self.presentation.free_variables;
        let mut parts = if variables.is_empty() { vec![whole] } else { whole.fields() };
        let bindings = variables.iter().copied().zip(parts.split_off(1)).collect();
        Answer { value: parts.remove(0), bindings, mentions: self.presentation.mentions.clone() }
    }

    pub fn spell(&self, answer: &Answer) -> String {
        self.notation.as_ref().map_or_else(|| answer.to_string(), |notation| notation(answer.value.whole()))
    }
}

impl Iterator for Answers {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.is_finished {
            return None;
        }
        let next = self.search().transpose();
        match &next {
            Some(Ok(answer)) => self.last = Some(answer.clone()),
            _ => self.is_finished = true,
        }
        next
    }
}

impl std::iter::FusedIterator for Answers {}

impl fmt::Debug for Answers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answers").field("is_finished", &self.is_finished).finish_non_exhaustive()
    }
}
