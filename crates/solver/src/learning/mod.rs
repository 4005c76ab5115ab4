//! The learning solver, Pumpkin. Its search cannot be paused, so it has a thread of its own, which waits whenever
//! nobody takes its reports, and ends when nobody can.

mod translate;

use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

use pumpkin_conflict_resolvers::resolvers::ResolutionResolver;
use pumpkin_core::predicates::PredicateConstructor;
use pumpkin_core::results::{ProblemSolution, SatisfactionResultUnderAssumptions as Verdict};
use pumpkin_core::termination::TerminationCondition;

use crate::constraint::Constraint;
use crate::descent::Descent;
use crate::model::Model;
use crate::store::Store;
use translate::Translation;

/// The decisions and conflicts between two reports.
const STEPS_PER_REPORT: u64 = 128;
/// How far the thread may run ahead.
const REPORTS_AHEAD: usize = 16;
/// One step can take long, and limits must be noticed meanwhile.
const LONGEST_WAIT: Duration = Duration::from_millis(20);

pub(crate) enum Report {
    Working,
    /// It is better than any before.
    Solution(Vec<i64>),
    Done,
    /// The model is beyond it.
    GaveUp,
}

pub(crate) struct Learner {
    reports: Receiver<Report>,
}

impl Learner {
    /// Looks for a solution whose objective is below `best`.
    pub fn start(model: Model, best: Option<i64>) -> Option<Learner> {
        let (sender, reports) = sync_channel(REPORTS_AHEAD);
        let run = move || solve(model, best, &mut Reporter { sender, steps: 0, is_cancelled: false });
        std::thread::Builder::new().name("learning solver".into()).spawn(run).ok()?;
        Some(Learner { reports })
    }

    /// Gives nothing if the next report is slow to come.
    pub fn wait(&mut self) -> Option<Report> {
        match self.reports.recv_timeout(LONGEST_WAIT) {
            Ok(report) => Some(report),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Report::GaveUp),
        }
    }
}

struct Reporter {
    sender: SyncSender<Report>,
    steps: u64,
    is_cancelled: bool,
}

impl Reporter {
    fn send(&mut self, report: Report) {
        self.is_cancelled |= self.sender.send(report).is_err();
    }
}

impl TerminationCondition for Reporter {
    fn should_stop(&mut self) -> bool {
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_PER_REPORT) {
            self.send(Report::Working);
        }
        self.is_cancelled
    }
}

/// Ending without `Report::Done` gives the model back.
fn solve(mut model: Model, best: Option<i64>, reporter: &mut Reporter) -> Option<()> {
    use Constraint::{AllDifferent, Cumulative, Disjunctive, Table};
    model
        .unfold(|global| matches!(global, AllDifferent(_) | Table { .. } | Disjunctive(_) | Cumulative { .. }))
        .ok()?;
    if !model.has_failed {
        descend(&model, best, Translation::new(&model)?, reporter)?;
    }
    reporter.send(Report::Done);
    Some(())
}

fn descend(model: &Model, best: Option<i64>, translation: Translation, reporter: &mut Reporter) -> Option<()> {
    let Translation { mut solver, variables, tag, .. } = translation;
    let (mut brancher, mut resolver) = (solver.default_brancher(), ResolutionResolver::default());
    let objective = model.objective.map(|view| (variables[view.var.index()], view));
    let mut descent = match objective {
        Some((_, view)) => Descent::new(model.domains[view.var].low, best.map(|best| best - view.offset)),
        None => Descent::new(0, None),
    };
    let mut to_beat = best;
    while !descent.is_over() && !solver.is_inconsistent() {
        let mut assumptions = Vec::new();
        if let (Some((x, view)), Some(best), Some(target)) = (objective, to_beat, descent.target()) {
            let below = best - view.offset - 1;
            solver.add_clause([x.upper_bound_predicate(below as i32)], tag);
            assumptions.extend((target < below).then(|| x.upper_bound_predicate(target as i32)));
        }
        let start = reporter.steps;
        let values: Vec<i64> =
            match solver.satisfy_under_assumptions(&mut brancher, reporter, &mut resolver, &assumptions) {
                Verdict::Satisfiable(found) => {
                    let solution = found.solution();
                    let all: Vec<i64> = variables.iter().map(|&x| solution.get_integer_value(x).into()).collect();
                    is_solution(model, &all).then_some(())?;
                    model.objective.iter().chain(&model.shown).map(|view| all[view.var.index()] + view.offset).collect()
                }
                Verdict::UnsatisfiableUnderAssumptions(_) if descent.retreat() => continue,
                Verdict::UnsatisfiableUnderAssumptions(_) | Verdict::Unsatisfiable(_) => break,
                Verdict::Unknown(_) => return None,
            };
        to_beat = objective.map(|_| values[0]);
        reporter.send(Report::Solution(values));
        let Some(((_, view), best)) = objective.zip(to_beat) else { break };
        descent.improve(best - view.offset, reporter.steps - start < 64 + 2 * variables.len() as u64);
    }
    Some(())
}

/// A second opinion, from our own propagators.
fn is_solution(model: &Model, values: &[i64]) -> bool {
    let mut store = Store::default();
    values.iter().for_each(|&value| _ = store.domains.add(value, value));
    let posted = model.stacks.constraints.iter().try_for_each(|constraint| store.post(constraint.clone()));
    posted.and_then(|()| store.propagate()).is_ok()
}
