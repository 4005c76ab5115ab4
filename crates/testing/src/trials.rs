//! Which cases of a property are tried: the small ones in order, and then large ones within a budget.

use std::collections::BTreeMap;

use tadka_driver::{Error, ErrorKind};

use super::judge::{Failure, Trial};
use super::large::Large;
use super::rig::Budget;
use super::sample::Sample;
use super::space::Space;
use super::sweep::Sweep;
use super::{Check, Claim, Plan, Property, Suite};

/// So many inputs of one size are tried for each wanted case, before larger ones get their turn.
const TRIES_PER_CASE: usize = 10;
/// The fuel of the first and the last large input.
const LARGE_SIZES: (usize, usize) = (4, 40);
/// The steps that one large case may take.
const STEPS_PER_CASE: u64 = 3_000_000;
/// The steps for all the large cases of a property, for each wanted case. Shrinking gets as many again.
const STEPS_PER_WANTED_CASE: u64 = 300_000;
const MOST_SHRINKING_TRIES: usize = 5000;

/// The cases so far.
#[derive(Clone, Default)]
pub struct Tally {
    pub passed: usize,
    pub discarded: usize,
    pub labels: BTreeMap<String, usize>,
    /// The large inputs that passed, and those that went beyond their budget.
    pub large: usize,
    pub set_aside: usize,
    /// Whether some input had more cases than were tried.
    pub(crate) is_cut_short: bool,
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
    Skipped(String),
    /// With the inputs of the case that was running.
    Interrupted(Vec<String>),
}

/// How the trials of a property end early.
enum Ending {
    Failed(Vec<Sample>, Failure),
    Stopped(Vec<Sample>, Error),
}

impl Suite {
    /// Tries about as many small cases as planned and as many large ones, and calls `progress` after each input.
    pub fn check(&self, property: &Property, plan: &Plan, progress: &mut dyn FnMut(&Tally)) -> Result<Outcome, Error> {
        let claim = match &property.check {
            Check::Faulty(reason) => return Ok(Outcome::Failed { case: None, lines: vec![reason.clone()] }),
            Check::Skipped(reason) => return Ok(Outcome::Skipped(reason.clone())),
            Check::Claim(claim) => claim,
        };
        let mut trials = Trials { suite: self, claim, plan, tally: Tally::default(), progress };
        match trials.all(property.is_contract) {
            Ok(outcome) => Ok(outcome),
            Err(Ending::Failed(inputs, failure)) => {
                let lines = [self.show_inputs(claim, &inputs), self.explain(claim, &inputs, failure)?].concat();
                Ok(Outcome::Failed { case: Some(trials.tally.passed + trials.tally.large + 1), lines })
            }
            Err(Ending::Stopped(inputs, error)) if error.kind() == ErrorKind::Interrupted => {
                Ok(Outcome::Interrupted(self.show_inputs(claim, &inputs)))
            }
            Err(Ending::Stopped(_, error)) => Err(error),
        }
    }
}

struct Trials<'a> {
    suite: &'a Suite,
    claim: &'a Claim,
    plan: &'a Plan,
    tally: Tally,
    progress: &'a mut dyn FnMut(&Tally),
}

impl Trials<'_> {
    fn all(&mut self, is_contract: bool) -> Result<Outcome, Ending> {
        let Plan { cases, most_discards, .. } = *self.plan;
        let mut sweep =
            Sweep::new(Space::new(&self.suite.shapes), &self.claim.parameters, cases.saturating_mul(TRIES_PER_CASE));
        let (mut passed, mut discarded) = (0, 0);
        while passed < cases
            && discarded < most_discards
            && let Some(inputs) = sweep.next()
        {
            match self.suite.attempt(self.claim, &inputs, self.plan, &mut self.tally, None) {
                Ok(Trial::Passed) => passed += 1,
                Ok(Trial::Discarded | Trial::TooCostly) => discarded += 1,
                Ok(Trial::Failed(failure)) => return Err(Ending::Failed(inputs, failure)),
                Err(error) => return Err(Ending::Stopped(inputs, error)),
            }
            (self.progress)(&self.tally);
        }
        let gives_up = |line: String| Ok(Outcome::Failed { case: None, lines: vec![line] });
        if passed + discarded == 0 {
            let reason = "no input can be generated for its type".to_owned();
            return if is_contract { Ok(Outcome::Skipped(reason)) } else { gives_up(reason) };
        }
        let Tally { passed, discarded, .. } = self.tally;
        if passed < cases && discarded >= most_discards {
            return gives_up(format!("its condition held in only {passed} cases, and not in {discarded}"));
        }
        let has_more = !sweep.has_ended();
        if has_more || self.suite.shapes.reach_characters(&self.claim.parameters) {
            self.large()?;
        }
        if passed + self.tally.large == 0 {
            return Ok(Outcome::Skipped("its condition held in no case".to_owned()));
        }
        Ok(Outcome::Passed { is_exhaustive: !has_more && !self.tally.is_cut_short, tally: self.tally.clone() })
    }

    fn large(&mut self) -> Result<(), Ending> {
        let (mut large, cases) = (Large::new(&self.suite.shapes), self.plan.cases);
        let mut budget = self.budget();
        for number in 0..cases {
            let size = LARGE_SIZES.0 + (LARGE_SIZES.1 - LARGE_SIZES.0) * number / cases;
            let Some(inputs) = large.inputs(&self.claim.parameters, size).filter(|_| !budget.is_spent()) else { break };
            match self.bounded(&inputs, &mut budget)? {
                Trial::Passed => self.tally.large += 1,
                Trial::Discarded => {}
                Trial::TooCostly => self.tally.set_aside += 1,
                Trial::Failed(failure) => return Err(self.shrink(&large, inputs, failure)?),
            }
            (self.progress)(&self.tally);
        }
        Ok(())
    }

    /// Takes the first simpler input that fails too, until there is none.
    fn shrink(&mut self, large: &Large, mut inputs: Vec<Sample>, mut failure: Failure) -> Result<Ending, Ending> {
        let (mut budget, mut candidates) =
            (self.budget(), large.simpler_inputs(&self.claim.parameters, &inputs).into_iter());
        for _ in 0..MOST_SHRINKING_TRIES {
            let Some(simpler) = candidates.next().filter(|_| !budget.is_spent()) else { break };
            if let Trial::Failed(again) = self.bounded(&simpler, &mut budget)? {
                candidates = large.simpler_inputs(&self.claim.parameters, &simpler).into_iter();
                (inputs, failure) = (simpler, again);
            }
        }
        Ok(Ending::Failed(inputs, failure))
    }

    fn budget(&self) -> Budget {
        Budget::new(STEPS_PER_CASE, STEPS_PER_WANTED_CASE.saturating_mul(self.plan.cases as u64))
    }

    /// The labels of large cases are not counted, so that a report's counts add up to its number of tests.
    fn bounded(&self, inputs: &[Sample], budget: &mut Budget) -> Result<Trial, Ending> {
        let trial = self.suite.attempt(self.claim, inputs, self.plan, &mut Tally::default(), Some(budget));
        trial.map_err(|error| Ending::Stopped(inputs.to_vec(), error))
    }
}
