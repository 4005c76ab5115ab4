//! After a run has gone wrong: the warnings that may say why. They are sought only then, so a good run pays nothing.

use std::collections::BTreeSet;
use std::sync::Arc;

use tadka_common::{Name, Site, Symbol};
use tadka_driver::{Error, ErrorKind, Found, Module, Presentation, Report, render_reports};
use tadka_frontend::interface::ValueKind;
use tadka_frontend::{Interface, Library, Request};
use tadka_ir::{Expr, Program};
use tadka_syntax::limits::with_deep_stack;
use tadka_syntax::{Diagnostic, Source, Warning};

use crate::report;

const MOST_SHOWN: usize = 3;
/// Checking a larger program again would keep its user waiting.
const MOST_SOURCE_BYTES: usize = 512 << 10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trouble {
    /// With the place at which it failed, if that is known.
    NoValue(Option<Site>),
    /// An action depends on a choice.
    Choice,
    Limit,
    Raised,
}

impl Trouble {
    pub fn of(error: &Error) -> Option<Trouble> {
        match error.kind() {
            ErrorKind::Runtime if error.is_about_choice() => Some(Trouble::Choice),
            ErrorKind::Runtime => Some(Trouble::Raised),
            ErrorKind::Timeout | ErrorKind::OutOfMemory => Some(Trouble::Limit),
            _ => None,
        }
    }

    /// How likely a warning about the function `owner` is to be the cause, from 0 for the likeliest.
    fn rank(self, warning: &Diagnostic, owner: Option<Name>, calls: &dyn Fn(Name, Name) -> bool) -> Option<u8> {
        let owner_calls = |callee: Option<Name>| owner.zip(callee).is_some_and(|(owner, callee)| calls(owner, callee));
        match (warning.warning?, self) {
            // With a label, it is about a variable that was meant as a constructor.
            (Warning::IrregularCaseMode, _) if !warning.primary.message.is_empty() => Some(0),
            (Warning::NameInPattern, _) => Some(0),
            (Warning::UnificationAsTest | Warning::InactiveDefaultRule, Trouble::NoValue(_)) => Some(0),
            (Warning::IncompletePatterns, Trouble::NoValue(Some(site))) if Some(site.function) == owner => Some(1),
            (Warning::Overlapping, Trouble::Choice) => Some(1),
            (Warning::Overlapping, Trouble::Limit) if owner_calls(owner) => Some(1),
            (Warning::Overlapping, Trouble::Raised) if owner_calls(Some(Name::prelude("error"))) => Some(1),
            (Warning::MissingFields, Trouble::NoValue(_) | Trouble::Choice) => Some(2),
            (Warning::MissingMethods, Trouble::Raised | Trouble::Limit) => Some(2),
            _ => None,
        }
    }
}

/// A program that is kept in case its run goes wrong.
pub(super) struct Suspects {
    module: Module,
    goal: String,
    /// The user's own.
    sources: Vec<(Symbol, Arc<Source>)>,
}

impl Suspects {
    pub fn of(module: &Module, goal: &str) -> Option<Suspects> {
        let units = &module.units;
        let is_own =
            |name: &Symbol| *name == module.name || matches!(units.search_path.find(*name), Some(Found::Own(_)));
        let names = units.files().into_iter().map(|(name, _)| name).filter(is_own);
        let sources: Vec<_> = names.filter_map(|name| Some((name, units.source(name)?))).collect();
        let bytes: usize = sources.iter().map(|(_, source)| source.text().len()).sum();
        let is_wanted = units.flatcurry.is_empty() && (1..=MOST_SOURCE_BYTES).contains(&bytes);
        is_wanted.then(|| Suspects { module: module.clone(), goal: goal.to_owned(), sources })
    }

    pub fn explain(&self, trouble: Trouble) {
        report::message(&with_deep_stack(|| explanation(self, trouble)).unwrap_or_default());
    }
}

fn explanation(Suspects { module, goal, sources }: &Suspects, trouble: Trouble) -> Option<String> {
    let checked: Vec<_> = sources.iter().map(|(name, source)| check_again(*name, source, &module.units)).collect();
    if trouble != Trouble::Choice && checked.iter().all(|(_, report)| report.diagnostics.is_empty()) {
        return None;
    }
    let (program, presentation) = module.link(goal).ok()?;
    let reached: BTreeSet<Name> = program.functions.iter().map(|function| function.name).collect();
    let calls = |caller: Name, callee: Name| {
        let mut found = false;
        let callers = program.functions.iter().filter(|function| function.name == caller);
        callers.for_each(|function| function.body.for_each_function(|used| found |= used == callee));
        found
    };
    let mut suspects = Vec::new();
    for (interface, report) in &checked {
        for warning in &report.diagnostics {
            let owner = owner(interface, warning);
            if owner.is_none_or(|owner| reached.contains(&owner))
                && let Some(rank) = trouble.rank(warning, owner, &calls)
            {
                suspects.push((rank, Report { source: report.source.clone(), diagnostics: vec![warning.clone()] }));
            }
        }
    }
    suspects.sort_by_key(|(rank, _)| *rank);
    let (count, shown): (_, Vec<_>) =
        (suspects.len(), suspects.into_iter().take(MOST_SHOWN).map(|(_, report)| report).collect());

    let mut text = if trouble == Trouble::Choice { written_choices(&program, &presentation) } else { String::new() };
    if count > 0 {
        text += &format!("\nThis may be why:\n\n{}", render_reports(&shown, report::colour()));
    }
    if count > MOST_SHOWN {
        text += "\n`tadka check` shows more.\n";
    }
    Some(text)
}

/// With the warnings about meaning.
fn check_again(name: Symbol, source: &Arc<Source>, library: &dyn Library) -> (Interface, Report) {
    let request = Request { warnings: true, ..Request::new(source, name) };
    let mut compiled = tadka_frontend::compile(&tadka_syntax::parse(source).tree, &request, library);
    compiled.diagnostics.retain(|found| found.warning.is_some_and(Warning::concerns_meaning));
    (compiled.interface, Report { source: source.clone(), diagnostics: compiled.diagnostics })
}

/// The top-level function that a warning is about.
fn owner(interface: &Interface, warning: &Diagnostic) -> Option<Name> {
    let at = warning.primary.span.range().start;
    let around = interface.values.iter().filter(|(_, value)| value.place.span.range().contains(&at));
    let functions = around.filter(|(_, value)| value.kind == ValueKind::Function);
    let local = functions.min_by_key(|(_, value)| value.place.span.range().len())?.0.as_str();
    Some(Name::new(interface.name, local.strip_suffix("'default").unwrap_or(local)))
}

/// The places at which the user's code that the goal reaches writes a choice.
fn written_choices(program: &Program, presentation: &Presentation) -> String {
    let mut places = Vec::new();
    for function in &program.functions {
        function.body.walk(&mut |expr| {
            if let Expr::Call(name, _, site) = expr
                && ["?", "anyOf"].map(Name::prelude).contains(name)
            {
                places.extend(presentation.place_in_file(*site));
            }
        });
    }
    match places.len() {
        1..=MOST_SHOWN => format!("\nThe program chooses here:{}\n", places.concat()),
        _ => String::new(),
    }
}
