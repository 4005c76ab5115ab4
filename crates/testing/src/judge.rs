//! Runs the cases of one input, and reads the program's answers.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use tadka_common::{Node, Term};
use tadka_driver::{Error, ErrorKind};

use super::harness::message;
use super::rig::Budget;
use super::sample::{Sample, recipes, verbatim};
use super::shape::{Form, Shape, ShapeId};
use super::{Claim, Method, Plan, Suite, Tally};

/// Showing the values of a failed case may need more of them than judging did, and they may never end.
const EXPLANATION_TIME: Duration = Duration::from_secs(3);
/// Beyond this, an operation is taken to have endlessly many results, and the case says nothing.
const MOST_OBSERVATIONS: usize = 20_000;

pub enum Trial {
    Passed,
    Discarded,
    TooCostly,
    Failed(Failure),
}

pub enum Failure {
    /// The position of the failed case among those of one input.
    Case(Term),
    Lines(Vec<String>),
}

impl Suite {
    /// Whatever ends a case is that case's failure, unless that is its budget, or the user wants the whole run to end.
    pub(crate) fn attempt(
        &self,
        claim: &Claim,
        inputs: &[Sample],
        plan: &Plan,
        tally: &mut Tally,
        budget: Option<&mut Budget>,
    ) -> Result<Trial, Error> {
        let (subject, inputs) = (Term::from(claim.subject as i64), recipes(inputs, &self.shapes));
        let mut run = |budget: Option<&mut Budget>| {
            let (subject, inputs) = (subject.clone(), inputs.clone());
            match &claim.method {
                Method::Action(name) => self.perform(subject, name, tally),
                Method::Equivalence(result) => self.compare([subject, inputs, self.layouts(*result)], tally, budget),
                Method::Cases => self.try_cases(message("Verdicts", [subject, inputs]), plan, tally, budget),
            }
        };
        let trial = match budget {
            Some(budget) => budget.within(|budget| run(Some(budget))).map(|trial| trial.unwrap_or(Trial::TooCostly)),
            None => run(None),
        };
        self.rig.flush()?;
        trial.or_else(|error| match error.kind() {
            ErrorKind::ClosedPipe | ErrorKind::Interrupted => Err(error),
            _ => Ok(Trial::Failed(Failure::Lines(vec![format!("error: {error}")]))),
        })
    }

    fn try_cases(
        &self,
        request: Term,
        plan: &Plan,
        tally: &mut Tally,
        budget: Option<&mut Budget>,
    ) -> Result<Trial, Error> {
        let mut run = self.rig.ask(request, budget)?;
        let (mut passed, mut discarded, mut has_ended) = (0, 0, false);
        while let Some(verdict) = run.answer()? {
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
        if !has_ended || run.is_suspended() {
            return Ok(Trial::Failed(Failure::Lines(vec![self.rig.silence(&run)])));
        }
        Ok(if passed == 0 { Trial::Discarded } else { Trial::Passed })
    }

    /// A line for each input, by its `Show` instance if it has one that works.
    pub(crate) fn show_inputs(&self, claim: &Claim, inputs: &[Sample]) -> Vec<String> {
        let line = |(input, shower): (&Sample, &Option<usize>)| {
            let shown = shower.and_then(|shower| {
                let request = message("Shown", [(shower as i64).into(), input.recipe(&self.shapes)]);
                self.rig.ask_briefly(request, EXPLANATION_TIME).ok()?.answer().ok()??.text()
            });
            format!("input: {}", shown.unwrap_or_else(|| input.shown(&self.shapes).to_string()))
        };
        inputs.iter().zip(&claim.showers).map(line).collect()
    }

    pub(crate) fn explain(&self, claim: &Claim, inputs: &[Sample], failure: Failure) -> Result<Vec<String>, Error> {
        let case = match failure {
            Failure::Case(number) => number,
            Failure::Lines(lines) => return Ok(lines),
        };
        let request = message("Explanation", [(claim.subject as i64).into(), recipes(inputs, &self.shapes), case]);
        let mut run = self.rig.ask_briefly(request, EXPLANATION_TIME)?;
        let mut lines = BTreeMap::new();
        while let Ok(Some(answer)) = run.answer() {
            if let [number, line] = &answer.subterms()[..]
                && let [Node::Int(number)] = number.nodes[..]
            {
                lines.entry(number).or_insert(line.text().unwrap_or_default());
            }
        }
        Ok(lines.into_values().collect())
    }

    fn perform(&self, subject: Term, name: &str, tally: &mut Tally) -> Result<Trial, Error> {
        let mut run = self.rig.ask(message("Action", [subject, name.into()]), None)?;
        let complaint = match run.answer()? {
            Some(answer) => answer.subterms().pop().and_then(|text| text.text()),
            None => Some(self.rig.silence(&run)),
        };
        tally.passed += usize::from(complaint.is_none());
        Ok(complaint.map_or(Trial::Passed, |text| Trial::Failed(Failure::Lines(vec![text]))))
    }

    /// Whether the two sides have the same partial results on these inputs.
    fn compare(
        &self,
        [subject, inputs, layouts]: [Term; 3],
        tally: &mut Tally,
        mut budget: Option<&mut Budget>,
    ) -> Result<Trial, Error> {
        let mut observe = |is_left: bool| {
            let request = message("Observations", [subject.clone(), is_left.into(), inputs.clone(), layouts.clone()]);
            let mut run = self.rig.ask(request, budget.as_deref_mut())?;
            let mut seen = BTreeSet::new();
            for _ in 0..MOST_OBSERVATIONS {
                let Some(steps) = run.answer()? else { return Ok(Some(seen)) };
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

    /// The layout of the result, and then those of all shapes, as `Tadka.Check.Layout`s. A result without a shape is
    /// looked at as a whole.
    fn layouts(&self, result: Option<ShapeId>) -> Term {
        let Some(result) = result else { return Term::list([message("Atomic", [])]) };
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
