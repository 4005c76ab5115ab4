//! Flat constraints: what both solvers and the FlatZinc writer read.

use smallvec::SmallVec;

use crate::domains::{Domains, Var};
use crate::range::{LIMIT, Range, WIDE_INFINITY, divide_down, times};
use crate::stop::{Outcome, Stop};

/// A variable plus a constant, which is within `LIMIT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct View {
    pub var: Var,
    pub offset: i64,
}

impl From<Var> for View {
    fn from(var: Var) -> View {
        View { var, offset: 0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub factor: i64,
    pub var: Var,
}

pub(crate) type Terms = SmallVec<[Term; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    Unequal,
    AtMost,
}

/// A sum of terms, in a relation to a bound. The variables differ, and the factors' magnitudes add up to at most
/// `LIMIT`, so that no sum overflows 128 bits.
#[derive(Clone, Debug)]
pub(crate) struct Linear {
    pub terms: Terms,
    pub relation: Relation,
    pub bound: i128,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Task {
    pub start: Var,
    /// Both are positive.
    pub duration: i64,
    pub demand: i64,
}

#[derive(Clone, Debug)]
pub(crate) enum Constraint {
    Linear(Linear),
    /// `truth` is 1 where the relation holds, and 0 elsewhere.
    Reified {
        linear: Linear,
        truth: Var,
    },
    Product {
        left: Var,
        right: Var,
        result: Var,
    },
    Absolute {
        operand: Var,
        result: Var,
    },
    /// The maximum if `sign` is 1, and the minimum if it is -1.
    Extreme {
        sign: i64,
        items: Vec<Var>,
        result: Var,
    },
    Element {
        items: Vec<Var>,
        index: Var,
        result: Var,
    },
    Count {
        value: Var,
        items: Vec<Var>,
        result: Var,
    },
    AllDifferent(SmallVec<[View; 4]>),
    /// There is at least one column.
    Table {
        columns: Vec<Var>,
        cells: Vec<i64>,
    },
    Circuit(Vec<Var>),
    Disjunctive(Vec<Task>),
    Cumulative {
        tasks: Vec<Task>,
        capacity: i64,
    },
}

/// Joins the terms of each variable, and moves those of fixed variables into the constant.
pub(crate) fn tidy(terms: &mut Terms, constant: &mut i128, domains: &Domains) -> Outcome {
    if !terms.is_sorted_by_key(|term| term.var) {
        terms.sort_unstable_by_key(|term| term.var);
    }
    let (slice, mut kept, mut weight) = (terms.as_mut_slice(), 0, 0);
    let mut position = 0;
    while let Some(&Term { var, .. }) = slice.get(position) {
        let mut factor = 0;
        while let Some(term) = slice.get(position).filter(|term| term.var == var) {
            (factor, position) = (factor + i128::from(term.factor), position + 1);
        }
        if let Some(value) = domains.value(var) {
            *constant = constant.saturating_add(times(factor, value.into()));
        } else if factor != 0 {
            slice[kept] = Term { factor: factor as i64, var };
            (kept, weight) = (kept + 1, weight + factor.abs());
        }
        if constant.unsigned_abs() > 1 << 124 || weight > LIMIT.into() {
            return Err(Stop::Overflow);
        }
    }
    terms.truncate(kept);
    Ok(())
}

/// The least and the greatest sum of tidy terms.
pub(crate) fn range_of(terms: &[Term], domains: &Domains) -> Range {
    let add = |sum: i128, part: i128| match sum.abs().max(part.abs()) {
        WIDE_INFINITY if sum.abs() == WIDE_INFINITY => sum,
        WIDE_INFINITY => part,
        _ => sum + part,
    };
    terms.iter().fold((0, 0), |(low, high), term| {
        let (least, most) = term.range(domains);
        (add(low, least), add(high, most))
    })
}

impl Term {
    #[inline]
    pub fn range(self, domains: &Domains) -> Range {
        let (low, high) = domains.range(self.var);
        let (low, high) = (times(self.factor.into(), low), times(self.factor.into(), high));
        if self.factor > 0 { (low, high) } else { (high, low) }
    }
}

fn common_divisor(mut a: i64, mut b: i64) -> i64 {
    while b != 0 && a != 1 {
        (a, b) = (b, a % b);
    }
    a
}

impl Linear {
    pub fn constant(holds: bool) -> Linear {
        Linear { terms: Terms::new(), relation: Relation::Equal, bound: i128::from(!holds) }
    }

    /// The sum of the terms and the constant, in a relation to zero.
    pub fn new(mut terms: Terms, mut constant: i128, relation: Relation, domains: &Domains) -> Outcome<Linear> {
        tidy(&mut terms, &mut constant, domains)?;
        let (mut bound, mut divisor) = (-constant, 0);
        for term in &terms {
            divisor = if divisor == 1 { 1 } else { common_divisor(term.factor.abs(), divisor) };
        }
        if divisor > 1 {
            if relation != Relation::AtMost && bound % i128::from(divisor) != 0 {
                return Ok(Linear::constant(relation == Relation::Unequal));
            }
            terms.iter_mut().for_each(|term| term.factor /= divisor);
            bound = divide_down(bound, divisor.into());
        }
        Ok(Linear { terms, relation, bound })
    }

    pub fn negated(mut self) -> Linear {
        match self.relation {
            Relation::Equal => self.relation = Relation::Unequal,
            Relation::Unequal => self.relation = Relation::Equal,
            Relation::AtMost => {
                self.terms.iter_mut().for_each(|term| term.factor = -term.factor);
                self.bound = -self.bound - 1;
            }
        }
        self
    }

    /// Whether it holds, if the domains tell at a glance.
    pub fn truth(&self, domains: &Domains) -> Option<bool> {
        let (low, high) = range_of(&self.terms, domains);
        if self.relation == Relation::AtMost {
            return (high <= self.bound || low > self.bound).then_some(high <= self.bound);
        }
        let is_missed = self.bound < low
            || self.bound > high
            || self.last_open(domains).is_some_and(|(x, value)| !value.is_some_and(|v| domains.contains_wide(x, v)));
        (is_missed || low == high).then_some(is_missed == (self.relation == Relation::Unequal))
    }

    /// If all variables but one are fixed: that one, and the value with which it makes the sum equal to the bound.
    #[inline]
    pub fn last_open(&self, domains: &Domains) -> Option<(Var, Option<i128>)> {
        let (mut open, mut rest) = (None, self.bound);
        for term in &self.terms {
            match domains.value(term.var) {
                Some(value) => rest -= i128::from(term.factor) * i128::from(value),
                None if open.is_some() => return None,
                None => open = Some(term),
            }
        }
        let term = open?;
        let value = divide_down(rest, term.factor.into());
        Some((term.var, (value * i128::from(term.factor) == rest).then_some(value)))
    }

    /// Its form as `x` in the relation to `y` plus an offset.
    #[inline]
    pub fn as_difference(&self) -> Option<(Var, Var, i64)> {
        let offset = i64::try_from(self.bound).ok().filter(|offset| offset.unsigned_abs() < 1 << 60)?;
        match *self.terms {
            [Term { factor: 1, var: x }, Term { factor: -1, var: y }]
            | [Term { factor: -1, var: y }, Term { factor: 1, var: x }] => Some((x, y, offset)),
            _ => None,
        }
    }

    /// Whether the bound and every partial sum stay below this magnitude together.
    pub fn stays_below(&self, magnitude: i128, domains: &Domains) -> bool {
        let reach = |term: &Term| {
            let (low, high) = domains.bounds(term.var);
            i128::from(term.factor.abs()) * i128::from(low.abs().max(high.abs()).max(1))
        };
        self.terms.iter().map(reach).sum::<i128>() + self.bound.abs() < magnitude
    }
}
