//! Why solving cannot go on.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// There is no solution. Every other reason is an error.
    Failed,
    Overflow,
    Endless,
    NegativeTask,
    DifferentLengths,
    TooLarge,
    NonLinear,
    NoOptimum,
    NotFinite,
}

pub type Outcome<T = ()> = Result<T, Stop>;

impl fmt::Display for Stop {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Stop::Failed => "the constraints have no solution",
            Stop::Overflow => "a number in a constraint is too large: the solver's integers lie between -2^62 and 2^62",
            Stop::Endless => "the search needs a variable that has no bounds within 2^62: give it a `domain`",
            Stop::NegativeTask => "a task has a negative duration or demand",
            Stop::DifferentLengths => "the lists of a `scalarProduct`, or the rows of a `table`, differ in length",
            Stop::TooLarge => "the model is too large",
            Stop::NonLinear => "cannot optimise while a product or quotient of two unknown reals is not linear",
            Stop::NoOptimum => "there is no optimum: the constraints do not bound the objective",
            Stop::NotFinite => "a number in a real constraint is infinite or not a number",
        })
    }
}

impl std::error::Error for Stop {}

#[inline(always)]
pub(crate) fn require(holds: bool) -> Outcome {
    if holds { Ok(()) } else { Err(Stop::Failed) }
}
