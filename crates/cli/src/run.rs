//! `tadka run`, and the printing of a search, which the REPL and built executables share.

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use tadka_driver::{Error, ErrorKind};
use tadka_engine::{Answers, Options};

use super::babel;
use super::cached::{self, FindSuspects};
use super::flags::{GoalFlags, SearchFlags};
use super::machines::MachineFlags;
use super::parallel::ShardChoice;
use super::progress::Progress;
use super::report::{self, Exit};
use super::suspects::Trouble;
use super::targets;

#[derive(Args)]
pub(super) struct Arguments {
    /// The program: a file, the name of a module, or a package; without one, a goal sees the Prelude [default: the package's executable]
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    #[command(flatten)]
    goal: GoalFlags,
    #[command(flatten)]
    search: SearchFlags,
    /// What `getArgs` gives the program
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
    #[command(flatten)]
    machines: MachineFlags,
}

pub(super) fn execute(Arguments { file, goal, search, arguments, machines }: Arguments) -> Result<Exit, Error> {
    let mut clock = Clock::start();
    let file = match (file, &goal.eval) {
        (None, None) => match targets::enclosing_package()? {
            Some(project) => Some(targets::executables(&project.package)?.remove(0).1),
            None => return Ok(targets::none_named("run, or a goal with `-e GOAL`")),
        },
        (file, _) => file,
    };
    let babel_file = file.as_deref().filter(|file| babel::is_babel(file));
    let machine = match machines.choose(babel_file.is_some(), &search) {
        Ok(machine) => machine,
        Err(reason) => {
            report::error(&Error::new(ErrorKind::Runtime, reason));
            return Ok(Exit::USAGE);
        }
    };
    let program_name = file.as_ref().and_then(|file| file.file_stem()).map(OsString::from);
    let options = Options { program_name, ..search.options()? }.optimize(goal.level > 0).arguments(arguments);
    let interrupt = options.interrupt.clone();
    let (answers, suspects) = if let Some(file) = babel_file {
        let program = babel::read(file)?;
        clock.lap("checking");
        (babel::start(program, goal.eval.as_deref(), &machines, &options)?, None)
    } else {
        let (answers, suspects) = cached::start(file.as_deref(), &goal, (&machines, machine), options, &mut clock)?;
        (answers, Some(suspects))
    };
    clock.lap("compiling");
    // The process is about to end, which frees a large heap faster than taking it apart.
    let mut answers = ManuallyDrop::new(answers);
    let _reprieve = tadka_host::Reprieve::new(interrupt);
    let exit = print_all(&mut answers, &search, clock, suspects);
    machines.draw(machine, goal.eval.as_deref().unwrap_or("main"), &answers)?;
    Ok(exit)
}

/// Prints the values that the flags ask for, and then whatever else there is to say.
pub(super) fn print_all(
    answers: &mut Answers,
    flags: &SearchFlags,
    mut clock: Clock,
    suspects: Option<FindSuspects>,
) -> Exit {
    let found = print_found(answers, |count| count < flags.most_values());
    let exit = match &found {
        // Any other code would make the scheduler kill the shards that do have values.
        Ok(0) if flags.shard == Some(ShardChoice::Auto) && answers.suspension().is_none() => Exit::SUCCESS,
        Ok(count) => conclude(answers, *count),
        Err(error) => report::error(error),
    };
    clock.lap("running");
    let trouble = match &found {
        Ok(_) => (exit == Exit::NO_VALUE).then(|| Trouble::NoValue(answers.engine.failure_site())),
        Err(error) => Trouble::of(error),
    };
    if let Some(trouble) = trouble
        && let Some(suspects) = suspects.and_then(|find| find())
    {
        suspects.explain(trouble);
    }
    if flags.stats {
        report::message(&statistics(answers, &clock));
    }
    exit
}

/// Prints values until there are no more, or `wants_more` says no to the count so far.
pub(super) fn print_values(answers: &mut Answers, wants_more: impl FnMut(u64) -> bool) -> Result<Exit, Error> {
    let count = print_found(answers, wants_more)?;
    Ok(conclude(answers, count))
}

fn print_found(answers: &mut Answers, mut wants_more: impl FnMut(u64) -> bool) -> Result<u64, Error> {
    let progress = answers.branches.clone().and_then(|branches| Progress::of_search(branches, answers.engine.best()));
    let mut count = 0;
    while let Some(answer) = answers.next() {
        answers.print(&answer?)?;
        count += 1;
        progress.iter().for_each(|progress| progress.update(count as usize, 0));
        if !wants_more(count) {
            break;
        }
    }
    Ok(count)
}

fn conclude(answers: &Answers, count: u64) -> Exit {
    if count > 0 {
        if let Some(suspension) = answers.suspension().filter(|_| !answers.presentation.is_io) {
            report::message(&format!(
                "warning: there may be more values: a branch is suspended, because {suspension}\n"
            ));
        }
        return Exit::SUCCESS;
    }
    let place = answers.engine.failure_site().and_then(|site| answers.presentation.place_in_file(site));
    report::message(&match (answers.suspension(), answers.presentation.is_io, place) {
        (Some(suspension), ..) => format!("no value: the evaluation is suspended, because {suspension}\n"),
        (None, true, place) => {
            format!("no value: the action failed, as when no rule or guard fits{}\n", place.unwrap_or_default())
        }
        (None, false, Some(place)) => {
            format!("no value: the evaluation failed, as when no rule or guard fits{place}\n")
        }
        (None, false, None) => "no value\n".to_owned(),
    });
    Exit::NO_VALUE
}

pub(super) fn statistics(answers: &Answers, clock: &Clock) -> String {
    let times = clock.laps.iter().map(|(phase, time)| (*phase, format!("{:.3} s", time.as_secs_f64())));
    let counts = answers.engine.statistics().into_iter().map(|(label, count)| (label, count.to_string()));
    let rows: Vec<_> = times.chain(counts).collect();
    let width = rows.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    rows.iter().map(|(label, figure)| format!("{label:width$}  {figure:>14}\n")).collect()
}

/// The times of the phases of a run.
pub(super) struct Clock {
    last: Instant,
    laps: Vec<(&'static str, Duration)>,
}

impl Clock {
    pub fn start() -> Self {
        Clock { last: Instant::now(), laps: Vec::new() }
    }

    pub fn lap(&mut self, phase: &'static str) {
        let now = Instant::now();
        self.laps.push((phase, now - std::mem::replace(&mut self.last, now)));
    }
}
