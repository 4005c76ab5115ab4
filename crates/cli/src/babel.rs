//! Programs in BABEL, which only the innermost machine runs.

use std::path::Path;
use std::sync::{Arc, Mutex};

use tadka_driver::{Disk, Error, ErrorKind, GOAL, Presentation, read_source};
use tadka_engine::{Answers, Options};
use tadka_host::Host;
use tadka_machines::innermost::{BabelProgram, Machine, Optimisations};
use tadka_syntax::{Parsed, Source, render_all};

use super::machines::MachineFlags;
use super::report;

pub(super) fn is_babel(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("babel"))
}

/// Shows the warnings even for `run`, since the only one is about a misspelling that would end up in the answers.
pub(super) fn read(file: &Path) -> Result<BabelProgram, Error> {
    let source = read_source(&Disk, file)?;
    accept(BabelProgram::read(&source), source)
}

fn accept<T>(Parsed { tree, diagnostics }: Parsed<Option<T>>, source: Source) -> Result<T, Error> {
    let Some(tree) = tree else { return Err(Error::in_source(source, diagnostics)) };
    report::message(&render_all(&diagnostics, &source, report::colour()));
    Ok(tree)
}

pub(super) fn start(
    program: BabelProgram,
    goal: Option<&str>,
    flags: &MachineFlags,
    options: &Options,
) -> Result<Answers, Error> {
    if goal.is_none() && !program.has_main() {
        let message = "the program has no `main`\n  define one with `main := ...`, or name a goal with `-e GOAL`";
        return Err(Error::new(ErrorKind::Compile, message));
    }
    let source = Source::new(GOAL, goal.unwrap_or("main"));
    let goal = accept(program.with_goal(&source), source)?;
    let notation = Box::new(goal.answer_printer());
    let safe = if options.optimize { Optimisations::SAFE } else { Optimisations::NONE };
    let optimisations = Optimisations { dynamic_cut: flags.cut, ..safe };
    let settings = flags.settings(options);
    let machine = Machine::new(goal, &settings, optimisations, flags.trace(options));
    let mut host = Host::standard();
    host.obey(&settings);
    let mut answers = Answers::new(Box::new(machine), Arc::new(Mutex::new(host)), Presentation::plain());
    answers.notation = Some(notation);
    Ok(answers)
}
