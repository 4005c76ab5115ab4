//! A whole problem over integers: variables, constraints, what a solution shows, and perhaps an objective.

use crate::code::Instruction;
use crate::constraint::{Constraint, View};
use crate::domains::{Domains, Var};
use crate::flatten::{Flattener, Stacks};
use crate::range::LIMIT;
use crate::stop::{Outcome, Stop};

#[derive(Clone, Default)]
pub struct Model {
    pub(crate) domains: Domains,
    pub(crate) stacks: Stacks,
    pub(crate) shown: Vec<View>,
    /// What to minimise.
    pub(crate) objective: Option<View>,
    /// It is known to have no solution, and may be incomplete.
    pub(crate) has_failed: bool,
}

impl Model {
    /// Empties it, and keeps its memory.
    pub fn clear(&mut self) {
        self.domains.clear();
        self.stacks.constraints.clear();
        self.shown.clear();
        (self.objective, self.has_failed) = (None, false);
    }

    /// Gives the argument of an `Op::Variable`.
    #[inline]
    pub fn variable(&mut self, low: i64, high: i64) -> Outcome<i64> {
        if low > high {
            self.has_failed = true;
            return self.variable(0, 0);
        } else if low < -LIMIT || high > LIMIT {
            return Err(Stop::Overflow);
        }
        Ok(self.domains.add(low, high).0.into())
    }

    pub fn variable_of(&mut self, mut values: Vec<i64>) -> Outcome<i64> {
        values.sort_unstable();
        let number = self.variable(values.first().copied().unwrap_or(1), values.last().copied().unwrap_or(0))?;
        self.has_failed |= self.domains.keep(Var(number as u32), &values).is_err();
        Ok(number)
    }

    /// Posts the conditions that the code leaves.
    pub fn post(&mut self, code: &[Instruction]) -> Outcome {
        let outcome = Flattener::new(&mut self.domains, &mut self.stacks).run(code, view_of);
        self.note_failure(outcome, ())
    }

    /// Adds the `count` numbers that the code leaves to those that are labelled, and shown in each solution.
    pub fn show(&mut self, code: &[Instruction], count: usize) -> Outcome {
        let (start, mut flattener) = (self.shown.len(), Flattener::new(&mut self.domains, &mut self.stacks));
        let outcome = flattener
            .run(code, view_of)
            .and_then(|()| (0..count).try_for_each(|_| flattener.pop_view().map(|view| self.shown.push(view))));
        self.shown[start..].reverse();
        self.note_failure(outcome, ())
    }

    /// Makes the number that the code leaves the objective. Its value comes first in a solution.
    pub fn minimize(&mut self, code: &[Instruction]) -> Outcome {
        let mut flattener = Flattener::new(&mut self.domains, &mut self.stacks);
        let outcome = flattener.run(code, view_of).and_then(|()| flattener.pop_view());
        self.objective = self.note_failure(outcome.map(Some), None)?;
        Ok(())
    }

    /// The number of its variables and constraints.
    pub fn size(&self) -> usize {
        self.domains.len() + self.stacks.constraints.len()
    }

    pub(crate) fn unfold(&mut self, is_known: impl Fn(&Constraint) -> bool) -> Outcome {
        let outcome = Flattener::new(&mut self.domains, &mut self.stacks).unfold(is_known);
        self.note_failure(outcome, ())
    }

    fn note_failure<T>(&mut self, outcome: Outcome<T>, instead: T) -> Outcome<T> {
        match outcome {
            Err(Stop::Failed) => {
                self.has_failed = true;
                Ok(instead)
            }
            other => other,
        }
    }
}

#[inline(always)]
fn view_of(number: usize) -> View {
    Var(number as u32).into()
}
