//! Runs the cases of one property, and reads the program's answers.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use tadka_common::run::Engine;
use tadka_common::{Node, Term};
use tadka_driver::{Error, ErrorKind};

use super::harness::message;
use super::sample::{Sample, recipes, verbatim};
use super::shape::{Form, Shape, ShapeId};
use super::space::Space;
use super::sweep::{Trial, sweep};
use super::{Check, Plan, Property, Suite};

/// Showing the values of a failed case may need more of them than judging did, and they may never end.
const EXPLANATION_TIME: Duration = Duration::from_secs(3);
/// Beyond this, an operation is taken to have endlessly many results, and the case says nothing.
const MOST_OBSERVATIONS: usize = 20_000;

/// The cases so far.
#[derive(Clone, Default)]
pub struct Tally {
    pub passed: usize,
    pub discarded: usize,
    pub labels: BTreeMap<String, usize>,
    /// Whether some input had more cases than were tried.
    is_cut_short: bool,
}

pub enum Outcome {
    Passed {
        tally: Tally,
        is_exhaustive: bool,
    },
    /// With the number of the case that failed first, if one did.
    Failed {
        case: Option<usize>,
        lines: Vec<String>,
    },
    Skipped(&'static str),
}

enum Failure {
    /// The position of the failed case among those of one input.
    Case(Term),
    Lines(Vec<String>),
}

impl Suite {
    /// Tries about as many cases as planned, and calls `progress` after each input.
    pub fn check(&self, property: &Property, plan: &Plan, progress: &mut dyn FnMut(&Tally)) -> Result<Outcome, Error> {
        let (subject, parameters) = match &property.check {
            Check::Faulty(reason) => return Ok(Outcome::Failed { case: None, lines: vec![reason.clone()] }),
            Check::Skipped(reason) => return Ok(Outcome::Skipped(reason)),
            Check::Action { subject } => (*subject, &[][..]),
            Check::Cases { subject, parameters } | Check::Equivalence { subject, parameters, .. } => {
                (*subject, &parameters[..])
            }
        };
        let subject = Term::from(subject as i64);
        let mut tally = Tally::default();
        let mut first_failure = None;
        let summary = sweep(&mut Space::new(&self.shapes), parameters, plan, |inputs| {
            let inputs = recipes(inputs, &self.shapes);
            let trial = match property.check {
                Check::Action { .. } => self.perform(&subject, &property.name, &mut tally),
                Check::Equivalence { result, .. } => self.compare(&subject, &inputs, result, &mut tally),
                _ => self.try_cases(&subject, inputs, plan, &mut tally),
            };
            self.program.flush()?;
            progress(&tally);
            let trial = trial.or_else(as_failure)?;
            if matches!(trial, Trial::Failed(_)) {
                first_failure.get_or_insert(tally.passed + 1);
            }
            Ok::<_, Error>(trial)
        })?;

        if let Some((inputs, failure)) = summary.failure {
            let mut lines: Vec<_> =
                inputs.iter().map(|input| format!("input: {}", input.shown(&self.shapes))).collect();
            lines.extend(match failure {
                Failure::Case(number) => self.explain(subject, &inputs, number)?,
                Failure::Lines(lines) => lines,
            });
            return Ok(Outcome::Failed { case: first_failure, lines });
        }
        let gives_up = |line: String| Ok(Outcome::Failed { case: None, lines: vec![line] });
        if summary.passed + summary.discarded == 0 {
            let reason = "no input can be generated for its type";
            return if property.is_contract { Ok(Outcome::Skipped(reason)) } else { gives_up(reason.to_owned()) };
        }
        if tally.passed < plan.cases && tally.discarded >= plan.most_discards {
            return gives_up(format!(
                "its condition held in only {} cases, and not in {}",
                tally.passed, tally.discarded
            ));
        }
        Ok(Outcome::Passed { is_exhaustive: summary.is_exhaustive && !tally.is_cut_short, tally })
    }

    fn try_cases(&self, subject: &Term, inputs: Term, plan: &Plan, tally: &mut Tally) -> Result<Trial<Failure>, Error> {
        let mut run = self.program.ask(message("Verdicts", [subject.clone(), inputs]))?;
        let (mut passed, mut discarded, mut has_ended) = (0, 0, false);
        while let Some(verdict) = run.next_value().map_err(Error::stopped)? {
            let detail = verdict.subterms().pop().unwrap_or_default();
            match local_name(&verdict) {
                "End" => has_ended = true,
                "Failed" => return Ok(Trial::Failed(Failure::Case(detail))),
                _ if passed == plan.cases || discarded == plan.most_discards => {
                    (tally.is_cut_short, has_ended) = (true, true);
                    break;
                }
                "Passed" => {
                    (passed, tally.passed) = (passed + 1, tally.passed + 1);
                    for label in detail.elements().into_iter().flatten().filter_map(|label| label.text()) {
                        *tally.labels.entry(label).or_default() += 1;
                    }
                }
                _ => (discarded, tally.discarded) = (discarded + 1, tally.discarded + 1),
            }
        }
        if !has_ended || run.suspension().is_some() {
            return Ok(Trial::Failed(Failure::Lines(vec![self.program.silence(&run)])));
        }
        Ok(if passed == 0 { Trial::Discarded } else { Trial::Passed })
    }

    fn explain(&self, subject: Term, inputs: &[Sample], case: Term) -> Result<Vec<String>, Error> {
        let request = message("Explanation", [subject, recipes(inputs, &self.shapes), case]);
        let mut run = self.program.ask_briefly(request, EXPLANATION_TIME)?;
        let mut lines = BTreeMap::new();
        while let Ok(Some(answer)) = run.next_value() {
            if let [number, line] = &answer.subterms()[..]
                && let [Node::Int(number)] = number.nodes[..]
            {
                lines.entry(number).or_insert(line.text().unwrap_or_default());
            }
        }
        Ok(lines.into_values().collect())
    }

    fn perform(&self, subject: &Term, name: &str, tally: &mut Tally) -> Result<Trial<Failure>, Error> {
        let mut run = self.program.ask(message("Action", [subject.clone(), name.into()]))?;
        let complaint = match run.next_value().map_err(Error::stopped)? {
            Some(answer) => answer.subterms().pop().and_then(|text| text.text()),
            None => Some(self.program.silence(&run)),
        };
        tally.passed += usize::from(complaint.is_none());
        Ok(complaint.map_or(Trial::Passed, |text| Trial::Failed(Failure::Lines(vec![text]))))
    }

    /// Whether the two sides have the same partial results on these inputs.
    fn compare(
        &self,
        subject: &Term,
        inputs: &Term,
        result: ShapeId,
        tally: &mut Tally,
    ) -> Result<Trial<Failure>, Error> {
        let observe = |is_left: bool| {
            let request =
                message("Observations", [subject.clone(), is_left.into(), inputs.clone(), self.layouts(result)]);
            let mut run = self.program.ask(request)?;
            let mut seen = BTreeSet::new();
            for _ in 0..MOST_OBSERVATIONS {
                let Some(steps) = run.next_value().map_err(Error::stopped)? else { return Ok(Some(seen)) };
                let steps = steps.elements().unwrap_or_default();
                seen.insert(self.partial_value(&mut steps.iter()).to_string());
            }
            Ok::<_, Error>(None)
        };
        let (Some(left), Some(right)) = (observe(true)?, observe(false)?) else {
            tally.discarded += 1;
            return Ok(Trial::Discarded);
        };
        let Some(witness) = left.symmetric_difference(&right).min_by_key(|text| text.len()) else {
            tally.passed += 1;
            return Ok(Trial::Passed);
        };
        let side = if left.contains(witness) { "left" } else { "right" };
        Ok(Trial::Failed(Failure::Lines(vec![format!("only the {side} side has a result of the form {witness}")])))
    }

    /// The layout of the result, and then those of all shapes, as `Tadka.Check.Layout`s.
    fn layouts(&self, result: ShapeId) -> Term {
        let layout = |shape: &Shape| match shape {
            Shape::Int | Shape::Float | Shape::Char => message("Atomic", []),
            Shape::Generated(_) | Shape::Closed => message("Closed", []),
            Shape::Sum(alternatives) => {
                let variants = alternatives.iter().filter_map(|alternative| {
                    let Form::Constructor(_, number) = alternative.form else { return None };
                    let fields = alternative.fields.iter().map(|&field| Term::from(field as i64 + 1));
                    Some(Term::tuple([(number as i64).into(), Term::list(fields)]))
                });
                message("Variants", [Term::list(variants)])
            }
        };
        Term::list([&self.shapes.all[result]].into_iter().chain(&self.shapes.all).map(layout))
    }

    /// What a list of `Tadka.Check.Step`s describes, with `_` for the parts that were not looked at.
    fn partial_value(&self, steps: &mut std::slice::Iter<Term>) -> Term {
        let Some(step) = steps.next() else { return verbatim("_") };
        let detail = step.subterms().pop().unwrap_or_default();
        match (local_name(step), &detail.nodes[..]) {
            ("Variant", &[Node::Int(number)]) => {
                let (name, arity) = self.harness.constructors[number as usize];
                Term::constructor(name, (0..arity).map(|_| self.partial_value(steps)))
            }
            ("Atom", _) => detail,
            ("Defined", _) => verbatim("<defined>"),
            _ => verbatim("_"),
        }
    }
}

fn local_name(term: &Term) -> &'static str {
    term.head().map_or("", |name| name.local.as_str())
}

/// Whatever ends a case is that case's failure, unless the user wants the whole run to end.
fn as_failure(error: Error) -> Result<Trial<Failure>, Error> {
    match error.kind() {
        ErrorKind::ClosedPipe | ErrorKind::Interrupted => Err(error),
        _ => Ok(Trial::Failed(Failure::Lines(vec![format!("error: {error}")]))),
    }
}
