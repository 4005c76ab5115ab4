//! The labelling options of PAKCS: which variable comes next, and how its domain is split.

use crate::constraint::View;
use crate::domains::{Domains, Var};
use crate::stop::Outcome;
use crate::store::Store;

#[derive(Clone, Copy, Debug, Default)]
pub struct Labelling {
    pub selection: Selection,
    pub split: Split,
    pub order: Order,
}

/// Ties go to the leftmost variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Selection {
    #[default]
    LeftMost,
    /// The fewest values.
    FirstFail,
    /// The fewest values, and then the most constraints.
    FirstFailConstrained,
    /// The least lower bound.
    Min,
    /// The greatest upper bound.
    Max,
    Random(u64),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Split {
    /// One value, or else any other.
    #[default]
    Step,
    /// Each value of the variable, before another is selected.
    Enum,
    Bisect,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    Up,
    Down,
    Random(u64),
}

/// The first alternative of a choice. The second is its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision {
    Is(i64),
    AtMost(i64),
    AtLeast(i64),
}

impl Decision {
    #[inline(always)]
    pub(crate) fn take(self, x: Var, domains: &mut Domains) -> Outcome {
        match self {
            Decision::Is(value) => domains.fix(x, value),
            Decision::AtMost(value) => domains.at_most(x, value),
            Decision::AtLeast(value) => domains.at_least(x, value),
        }
    }

    #[inline(always)]
    pub(crate) fn refuse(self, x: Var, domains: &mut Domains) -> Outcome {
        match self {
            Decision::Is(value) => domains.remove(x, value),
            Decision::AtMost(value) => domains.at_least(x, value + 1),
            Decision::AtLeast(value) => domains.at_most(x, value - 1),
        }
    }

    pub(crate) fn shifted(self, offset: i64) -> Decision {
        match self {
            Decision::Is(value) => Decision::Is(value + offset),
            Decision::AtMost(value) => Decision::AtMost(value + offset),
            Decision::AtLeast(value) => Decision::AtLeast(value + offset),
        }
    }
}

/// A random number that depends only on the seed and the domain, so that a paused search needs no generator.
fn dice(seed: u64, x: Var, domains: &Domains) -> fastrand::Rng {
    let parts = [x.0.into(), domains[x].low as u64, domains[x].high as u64, domains.size(x)];
    fastrand::Rng::with_seed(parts.into_iter().fold(seed, |seed, part| fastrand::Rng::with_seed(seed ^ part).u64(..)))
}

impl Labelling {
    /// The position of the next variable, unless all are fixed.
    #[inline(always)]
    pub(crate) fn select(&self, views: &[View], store: &Store) -> Option<usize> {
        let domains = &store.domains;
        let mut open = views.iter().enumerate().filter(|(_, view)| !domains[view.var].is_fixed());
        let selected = match self.selection {
            Selection::LeftMost => open.next(),
            Selection::FirstFail => {
                let (mut best, mut fewest) = open.next().map(|first| (first, domains.size(first.1.var)))?;
                while fewest > 2
                    && let Some(next) = open.next()
                {
                    let size = domains.size(next.1.var);
                    if size < fewest {
                        (best, fewest) = (next, size);
                    }
                }
                Some(best)
            }
            Selection::FirstFailConstrained => {
                open.min_by_key(|(_, view)| (domains.size(view.var), usize::MAX - store.degree(view.var)))
            }
            Selection::Min => open.min_by_key(|(_, view)| domains[view.var].low + view.offset),
            Selection::Max => open.min_by_key(|(_, view)| -domains[view.var].high - view.offset),
            Selection::Random(seed) => open.min_by_key(|(_, view)| dice(seed, view.var, domains).u64(..)),
        };
        selected.map(|(position, _)| position)
    }

    /// The variable has bounds, and is not fixed.
    #[inline(always)]
    pub(crate) fn decide(&self, x: Var, domains: &Domains) -> Decision {
        let (low, high) = domains.bounds(x);
        let middle = (low + high) >> 1;
        match (self.split, self.order) {
            (Split::Bisect, Order::Up) => Decision::AtMost(middle),
            (Split::Bisect, Order::Random(seed)) if dice(seed, x, domains).bool() => Decision::AtMost(middle),
            (Split::Bisect, _) => Decision::AtLeast(middle + 1),
            (_, Order::Up) => Decision::Is(low),
            (_, Order::Down) => Decision::Is(high),
            (_, Order::Random(seed)) => Decision::Is(domains.next_value(x, dice(seed, x, domains).i64(low..=high))),
        }
    }
}
