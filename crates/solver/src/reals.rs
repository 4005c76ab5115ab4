//! Linear constraints over floats, kept in solved form: Gaussian elimination, and the simplex method.
//!
//! An inequality is a *slack* that must not be negative. The row of a solved slack mentions only unsolved slacks.
//! Every slack is kept an infinitesimal above zero, strict or not. Where that is impossible, a row shows which slacks
//! can only be zero. So an unknown that has just one possible value always gets it.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::stop::{Outcome, Stop, require};

/// A sum that is this much smaller than its parts is taken for zero.
const TOLERANCE: f64 = 1e-10;

fn sum(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum.abs() <= TOLERANCE * a.abs().max(b.abs()) && sum.is_finite() { 0.0 } else { sum }
}

/// The order of two numbers, with the tolerance of the solver.
pub fn compare_reals(a: f64, b: f64) -> Option<Ordering> {
    if a == b { Some(Ordering::Equal) } else { sum(a, -b).partial_cmp(&0.0) }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Real {
    Known(f64),
    Unknown(usize),
}

/// A constant plus multiples of unsolved unknowns, in the order of their numbers.
#[derive(Clone, Default)]
pub(crate) struct Row {
    constant: f64,
    terms: Vec<(usize, f64)>,
}

impl Row {
    fn factor(&self, x: usize) -> Option<f64> {
        self.terms.binary_search_by_key(&x, |term| term.0).ok().map(|position| self.terms[position].1)
    }

    fn value(&self) -> Option<f64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn plus(&self, factor: f64, other: &Row) -> Row {
        let scaled = other.terms.iter().map(|&(x, own)| (x, factor * own));
        let mut terms: Vec<_> = self.terms.iter().copied().chain(scaled).collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            earlier.1 = if is_same { sum(earlier.1, later.1) } else { earlier.1 };
            is_same
        });
        terms.retain(|term| term.1 != 0.0);
        Row { constant: sum(self.constant, factor * other.constant), terms }
    }

    fn without(&self, x: usize) -> Row {
        Row { constant: self.constant, terms: self.terms.iter().copied().filter(|term| term.0 != x).collect() }
    }

    fn divided_by(mut self, divisor: f64) -> Row {
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        // Adding zero turns -0.0 into 0.0.
        Row { constant: self.constant / divisor + 0.0, ..self }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Named(u32),
    Slack {
        is_strict: bool,
    },
    /// A slack that has turned out to be zero.
    Spent,
}

#[derive(Clone)]
struct Unknown {
    kind: Kind,
    row: Option<Arc<Row>>,
}

/// `left * right = result`. It waits until a factor is known.
#[derive(Clone, Copy)]
struct Product {
    left: Real,
    right: Real,
    result: Real,
    /// It stands for a quotient, so `right` is not zero.
    is_quotient: bool,
    is_posted: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    unknowns: u32,
    trail: u32,
    products: u32,
    posted: u32,
}

#[derive(Default)]
pub(crate) struct Reals {
    unknowns: Vec<Unknown>,
    trail: Vec<(usize, Unknown)>,
    products: Vec<Product>,
    posted: Vec<usize>,
    /// The names that have got their values since this was last emptied.
    pub solved: Vec<(u32, f64)>,
    pub work: u64,
}

impl Reals {
    #[inline]
    pub fn mark(&self) -> Mark {
        let (unknowns, trail) = (self.unknowns.len() as u32, self.trail.len() as u32);
        Mark { unknowns, trail, products: self.products.len() as u32, posted: self.posted.len() as u32 }
    }

    #[inline]
    pub fn restore(&mut self, mark: &Mark) {
        if self.unknowns.is_empty() {
            return;
        }
        for (x, old) in self.trail.drain(mark.trail as usize..).rev() {
            self.unknowns[x] = old;
        }
        for product in self.posted.drain(mark.posted as usize..) {
            self.products[product].is_posted = false;
        }
        self.unknowns.truncate(mark.unknowns as usize);
        self.products.truncate(mark.products as usize);
        self.solved.clear();
    }

    /// An estimate, for rows of a few terms.
    pub fn bytes(&self) -> usize {
        128 * (self.unknowns.len() + self.trail.len())
    }

    pub fn add(&mut self, name: u32) -> usize {
        self.unknowns.push(Unknown { kind: Kind::Named(name), row: None });
        self.unknowns.len() - 1
    }

    pub fn row(&self, real: Real) -> Row {
        match real {
            Real::Known(constant) => Row { constant, terms: Vec::new() },
            Real::Unknown(x) => match &self.unknowns[x].row {
                Some(row) => Row::clone(row),
                None => Row { constant: 0.0, terms: vec![(x, 1.0)] },
            },
        }
    }

    pub fn value(&self, real: Real) -> Option<f64> {
        match real {
            Real::Known(value) => Some(value),
            Real::Unknown(x) => self.unknowns[x].row.as_ref()?.value(),
        }
    }

    /// Whether some constraint is not linear yet, and so may be unsatisfiable.
    pub fn is_waiting(&self) -> bool {
        self.products.iter().any(|product| !product.is_posted)
    }

    fn change(&mut self, x: usize, kind: Kind, row: Option<Row>) -> Outcome {
        if let Some(row) = &row {
            if !row.constant.is_finite() || row.terms.iter().any(|term| !term.1.is_finite()) {
                return Err(Stop::NotFinite);
            } else if let (Kind::Named(name), Some(value)) = (kind, row.value()) {
                self.solved.push((name, value));
            }
            self.work += 16 + 4 * row.terms.len() as u64;
        }
        let old = std::mem::replace(&mut self.unknowns[x], Unknown { kind, row: row.map(Arc::new) });
        self.trail.push((x, old));
        Ok(())
    }

    /// Gives a row to an unknown that has just been added.
    pub fn define(&mut self, x: usize, row: Row) -> Outcome {
        self.change(x, self.unknowns[x].kind, Some(row))
    }

    /// Solves `equation = 0` for one of its unknowns, and takes that out of every row.
    fn eliminate(&mut self, x: usize, equation: &Row) -> Outcome {
        let row = equation.without(x).divided_by(-equation.factor(x).expect("the caller found it there"));
        self.work += self.unknowns.len() as u64;
        for other in 0..self.unknowns.len() {
            if let Unknown { kind, row: Some(old) } = &self.unknowns[other]
                && let Some(factor) = old.factor(x)
            {
                self.change(other, *kind, Some(old.without(x).plus(factor, &row)))?;
            }
        }
        self.define(x, row)
    }

    /// Makes the solved slack unsolved, and solves its row for `entering`.
    fn pivot(&mut self, leaving: usize, entering: usize) -> Outcome {
        let row = self.row(Real::Unknown(leaving));
        self.change(leaving, self.unknowns[leaving].kind, None)?;
        self.eliminate(entering, &row.plus(-1.0, &self.row(Real::Unknown(leaving))))
    }

    fn is_slack(&self, x: usize) -> bool {
        matches!(self.unknowns[x].kind, Kind::Slack { .. })
    }

    /// The unknown to solve for: no slack if possible, and with a large factor, which keeps errors small.
    fn best_term(&self, row: &Row) -> Option<usize> {
        let rank = |&&(x, factor): &&(usize, f64)| (!self.is_slack(x), factor.abs().to_bits());
        row.terms.iter().max_by_key(rank).map(|term| term.0)
    }

    fn solved_slacks(&self) -> impl Iterator<Item = (usize, &Row)> {
        (0..self.unknowns.len())
            .filter(|&x| self.is_slack(x))
            .filter_map(|x| Some((x, self.unknowns[x].row.as_deref()?)))
    }

    pub fn equate(&mut self, row: &Row) -> Outcome {
        match self.best_term(row) {
            Some(x) => self.eliminate(x, row),
            None if row.constant.is_finite() => require(row.constant == 0.0),
            None => Err(Stop::NotFinite),
        }
    }

    /// The row is positive, or not negative.
    pub fn restrict(&mut self, row: Row, is_strict: bool) -> Outcome {
        let (slack, free) = (self.unknowns.len(), self.best_term(&row).filter(|&x| !self.is_slack(x)));
        self.unknowns.push(Unknown { kind: Kind::Slack { is_strict }, row: None });
        self.define(slack, row)?;
        free.map_or(Ok(()), |x| self.pivot(slack, x))
    }

    pub fn multiply(&mut self, left: Real, right: Real, result: usize) -> Outcome {
        match (self.value(left), self.value(right)) {
            (Some(factor), _) => self.define(result, Row::default().plus(factor, &self.row(right))),
            (_, Some(factor)) => self.define(result, Row::default().plus(factor, &self.row(left))),
            _ => {
                let result = Real::Unknown(result);
                self.products.push(Product { left, right, result, is_quotient: false, is_posted: false });
                Ok(())
            }
        }
    }

    pub fn divide(&mut self, dividend: Real, divisor: Real, result: usize) -> Outcome {
        if let Some(divisor) = self.value(divisor) {
            require(divisor != 0.0)?;
            return self.define(result, self.row(dividend).divided_by(divisor));
        }
        let left = Real::Unknown(result);
        self.products.push(Product { left, right: divisor, result: dividend, is_quotient: true, is_posted: false });
        Ok(())
    }

    /// Draws the consequences of what has been posted.
    pub fn settle(&mut self) -> Outcome {
        loop {
            self.make_feasible()?;
            let posted = self.posted.len();
            for position in 0..self.products.len() {
                let Product { left, right, result, is_quotient, is_posted } = self.products[position];
                require(!is_quotient || self.value(right) != Some(0.0))?;
                let (factor, other) = match (self.value(left), self.value(right)) {
                    (Some(factor), _) if !is_posted => (factor, right),
                    (_, Some(factor)) if !is_posted => (factor, left),
                    _ => continue,
                };
                self.products[position].is_posted = true;
                self.posted.push(position);
                self.equate(&self.row(result).plus(-factor, &self.row(other)))?;
            }
            if self.posted.len() == posted {
                return Ok(());
            }
        }
    }

    /// Always taking the first unknown that will do is Bland's rule, which cannot go in circles.
    fn make_feasible(&mut self) -> Outcome {
        let is_too_low = |row: &Row| {
            row.constant < 0.0 || row.constant == 0.0 && row.terms.iter().fold(-1.0, |all, term| sum(all, term.1)) < 0.0
        };
        loop {
            self.work += self.unknowns.len() as u64;
            let Some((slack, row)) = self.solved_slacks().find(|(_, row)| is_too_low(row)) else { return Ok(()) };
            if let Some(&(entering, _)) = row.terms.iter().find(|term| term.1 > 0.0) {
                self.pivot(slack, entering)?;
                continue;
            }
            require(row.constant == 0.0)?;
            for x in row.terms.iter().map(|term| term.0).chain([slack]).collect::<Vec<_>>() {
                require(self.unknowns[x].kind == Kind::Slack { is_strict: false })?;
                let row = self.row(Real::Unknown(x));
                self.equate(&row)?;
                self.change(x, Kind::Spent, Some(Row::default()))?;
            }
        }
    }

    /// Fixes the objective at its least value. That fails if strict inequalities keep it from being reached.
    pub fn minimize(&mut self, objective: Real) -> Outcome {
        if self.is_waiting() {
            return Err(Stop::NonLinear);
        }
        loop {
            let row = self.row(objective);
            if row.terms.iter().any(|term| !self.is_slack(term.0)) {
                return Err(Stop::NoOptimum);
            }
            let Some(&(entering, _)) = row.terms.iter().find(|term| term.1 < 0.0) else {
                return self.equate(&Row { constant: 0.0, ..row });
            };
            let room = |(x, row): (usize, &Row)| Some((x, row.constant / -row.factor(entering).filter(|&a| a < 0.0)?));
            let tightest = self.solved_slacks().filter_map(room).min_by(|a, b| a.1.total_cmp(&b.1));
            self.pivot(tightest.ok_or(Stop::NoOptimum)?.0, entering)?;
        }
    }
}
