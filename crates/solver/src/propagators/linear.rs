//! Linear constraints, by their bounds.

use super::{Propagator, Status};
use crate::constraint::{Linear, Relation, Term};
use crate::domains::{Domains, Var};
use crate::range::{WIDE_INFINITY, divide_down, divide_up};
use crate::stop::{Outcome, require};

/// How often an equation goes over its terms before others get a turn.
const ROUNDS: usize = 8;

#[derive(Clone)]
pub(crate) struct Sum {
    pub linear: Linear,
    /// No sum can overflow 64 bits, and every variable has bounds.
    is_narrow: bool,
}

impl Sum {
    pub fn new(linear: Linear, domains: &Domains) -> Sum {
        Sum { is_narrow: linear.stays_below(1 << 61, domains), linear }
    }

    pub fn specialised(self) -> Propagator {
        let (linear, bound) = (&self.linear, self.linear.bound as i64);
        match (linear.relation, linear.as_difference(), &*linear.terms) {
            _ if !self.is_narrow => {}
            (Relation::AtMost, Some((x, y, offset)), _) => return Propagator::Precedes { x, y, offset },
            (Relation::Equal, _, &[a, b, c]) => {
                for [x, y, z] in [[a, b, c], [a, c, b], [b, c, a]] {
                    if x.factor.abs() == 1 && x.factor == y.factor && x.factor == -z.factor {
                        return Propagator::Plus { x: x.var, y: y.var, z: z.var, offset: bound * x.factor };
                    }
                }
            }
            _ => {}
        }
        Propagator::Sum(self)
    }

    #[inline]
    pub fn run(&self, domains: &mut Domains, work: &mut u64) -> Outcome<Status> {
        let (terms, bound) = (&*self.linear.terms, self.linear.bound);
        *work += terms.len() as u64;
        match (self.linear.relation, self.is_narrow) {
            (Relation::Equal, true) => equal(terms, bound as i64, domains),
            (Relation::AtMost, true) => at_most(terms, bound as i64, domains),
            _ => self.run_widely(domains),
        }
    }

    #[inline(never)]
    fn run_widely(&self, domains: &mut Domains) -> Outcome<Status> {
        let linear = &self.linear;
        if linear.relation != Relation::Unequal {
            at_most_widely(linear, 1, domains)?;
            if linear.relation == Relation::Equal {
                at_most_widely(linear, -1, domains)?;
            }
            return Ok(Status::Unsettled);
        }
        if let Some((x, value)) = linear.last_open(domains) {
            value.map_or(Ok(()), |value| domains.remove_wide(x, value))?;
            // A value beyond the range is no hole, but no variable is ever fixed to it either.
            return Ok(Status::Entailed);
        }
        if linear.terms.iter().all(|term| domains[term.var].is_fixed()) {
            require(linear.truth(domains) == Some(true))?;
        }
        Ok(Status::Settled)
    }

    #[inline]
    fn truth(&self, domains: &Domains) -> Option<bool> {
        if self.is_narrow && self.linear.relation == Relation::AtMost {
            let ((low, high, _), bound) = (survey(&self.linear.terms, domains), self.linear.bound as i64);
            return (high <= bound || low > bound).then_some(high <= bound);
        }
        self.linear.truth(domains)
    }
}

/// The least sum, the greatest, and the most by which one term can vary.
#[inline(always)]
fn survey(terms: &[Term], domains: &Domains) -> (i64, i64, i64) {
    terms.iter().fold((0, 0, 0), |(low, high, widest), term| {
        let (a, b) = (term.factor * domains[term.var].low, term.factor * domains[term.var].high);
        (low + a.min(b), high + a.max(b), widest.max((a - b).abs()))
    })
}

/// How many steps of this size fit into the slack.
#[inline(always)]
fn steps(slack: i64, size: i64) -> i64 {
    if size == 1 { slack } else { (slack as u64 / size as u64) as i64 }
}

fn at_most(terms: &[Term], bound: i64, domains: &mut Domains) -> Outcome<Status> {
    let (least, most, widest) = survey(terms, domains);
    let slack = bound - least;
    require(slack >= 0)?;
    if most <= bound {
        return Ok(Status::Entailed);
    } else if widest > slack {
        for &Term { factor, var } in terms {
            let (low, high) = domains.bounds(var);
            if factor.abs() * (high - low) <= slack {
                continue;
            } else if factor > 0 {
                domains.at_most(var, low + steps(slack, factor))?;
            } else {
                domains.at_least(var, high - steps(slack, -factor))?;
            }
        }
    }
    Ok(Status::Settled)
}

fn equal(terms: &[Term], bound: i64, domains: &mut Domains) -> Outcome<Status> {
    let (least, most, mut widest) = survey(terms, domains);
    // How far the sum may rise above its least value, and fall below its greatest.
    let (mut rise, mut fall) = (bound - least, most - bound);
    require(rise >= 0 && fall >= 0)?;
    for _ in 0..ROUNDS {
        if widest <= rise.min(fall) {
            return Ok(Status::Settled);
        }
        widest = 0;
        for &Term { factor, var } in terms {
            let ((low, high), size) = (domains.bounds(var), factor.abs());
            let mut width = size * (high - low);
            if width > rise.min(fall) {
                let (up, down) = if factor > 0 { (rise, fall) } else { (fall, rise) };
                let new =
                    domains.tighten(var, high - steps(down.min(width), size), low + steps(up.min(width), size))?;
                let (up, down) = (up - size * (new.0 - low), down - size * (high - new.1));
                (rise, fall) = if factor > 0 { (up, down) } else { (down, up) };
                width = size * (new.1 - new.0);
            }
            widest = widest.max(width);
        }
    }
    Ok(Status::Unsettled)
}

/// The sum times `sign` is at most the bound times `sign`, where bounds may be huge or missing.
fn at_most_widely(linear: &Linear, sign: i64, domains: &mut Domains) -> Outcome {
    let terms = || linear.terms.iter().map(|term| Term { factor: sign * term.factor, var: term.var });
    let (mut slack, mut endless) = (i128::from(sign) * linear.bound, 0);
    for term in terms() {
        match term.range(domains).0 {
            least if least == -WIDE_INFINITY => endless += 1,
            least => slack -= least,
        }
    }
    require(endless > 0 || slack >= 0)?;
    for term in terms() {
        let most = match (endless, term.range(domains).0) {
            (0, least) => slack + least,
            (1, least) if least == -WIDE_INFINITY => slack,
            _ => continue,
        };
        let factor = term.factor.into();
        let range =
            if factor > 0 { (i128::MIN, divide_down(most, factor)) } else { (divide_up(most, factor), i128::MAX) };
        domains.within(term.var, range)?;
    }
    Ok(())
}

#[inline(always)]
pub(super) fn precedes(x: Var, y: Var, offset: i64, domains: &mut Domains) -> Outcome<Status> {
    domains.at_most(x, domains[y].high + offset)?;
    domains.at_least(y, domains[x].low - offset)?;
    Ok(if domains[x].high <= domains[y].low + offset { Status::Entailed } else { Status::Settled })
}

/// Says whether the bounds are now no tighter than was asked. One that falls into a hole moves further.
#[inline(always)]
fn narrow(x: Var, bounds: &mut (i64, i64), low: i64, high: i64, domains: &mut Domains) -> Outcome<bool> {
    if low <= bounds.0 && high >= bounds.1 {
        return Ok(true);
    }
    let asked = (low.max(bounds.0), high.min(bounds.1));
    *bounds = domains.tighten(x, asked.0, asked.1)?;
    Ok(*bounds == asked)
}

#[inline(always)]
pub(super) fn plus(x: Var, y: Var, z: Var, offset: i64, domains: &mut Domains) -> Outcome<Status> {
    let (mut a, mut b, mut c) = (domains.bounds(x), domains.bounds(y), domains.bounds(z));
    for _ in 0..ROUNDS {
        let mut is_exact = narrow(z, &mut c, a.0 + b.0 - offset, a.1 + b.1 - offset, domains)?;
        is_exact &= narrow(x, &mut a, c.0 + offset - b.1, c.1 + offset - b.0, domains)?;
        is_exact &= narrow(y, &mut b, c.0 + offset - a.1, c.1 + offset - a.0, domains)?;
        if is_exact {
            return Ok(Status::Settled);
        }
    }
    Ok(Status::Unsettled)
}

pub(super) fn reified(sums: &[Sum; 2], truth: Var, domains: &mut Domains, work: &mut u64) -> Outcome<Status> {
    if let Some(value) = domains.value(truth) {
        return sums[usize::from(value == 0)].run(domains, work);
    }
    *work += sums[0].linear.terms.len() as u64;
    let Some(holds) = sums[0].truth(domains) else { return Ok(Status::Settled) };
    domains.fix(truth, holds.into())?;
    Ok(Status::Entailed)
}

pub(super) fn is(x: Var, value: i64, truth: Var, when: i64, domains: &mut Domains) -> Outcome<Status> {
    match domains.value(truth) {
        Some(known) if known == when => domains.fix(x, value)?,
        Some(_) => domains.remove(x, value)?,
        None if !domains.contains(x, value) => domains.fix(truth, 1 - when)?,
        None if domains[x].is_fixed() => domains.fix(truth, when)?,
        None => return Ok(Status::Settled),
    }
    Ok(Status::Entailed)
}
