//! Products, absolute values, maxima and minima.

use super::Status;
use crate::domains::{Domains, Var};
use crate::range::{self, INFINITY, Range, WIDE_INFINITY, divide_down, divide_up, magnitude, times};
use crate::stop::{Outcome, Stop};

pub(super) fn product(left: Var, right: Var, result: Var, domains: &mut Domains, work: &mut u64) -> Outcome<Status> {
    *work += 8;
    if left == right {
        let (least, most) = magnitude(domains.range(left));
        domains.within(result, (times(least, least), times(most, most)))?;
        let (low, high) = domains.bounds(result);
        let least = if low == 0 { 0 } else { (low - 1).isqrt() + 1 };
        keep_magnitudes(left, least, if high == INFINITY { INFINITY } else { high.isqrt() }, domains)?;
        return Ok(Status::Unsettled);
    }
    domains.within(result, range::product(domains.range(left), domains.range(right)))?;
    for (factor, other) in [(left, right), (right, left)] {
        if !domains.contains(result, 0) {
            domains.remove(other, 0)?;
        } else if domains.contains(other, 0) {
            continue;
        }
        domains.within(factor, quotients(domains.range(result), domains.range(other)))?;
    }
    Ok(Status::Unsettled)
}

/// The bounds of the whole quotients by a divisor that is not zero.
fn quotients((low, high): Range, (first, last): Range) -> Range {
    let mut hull = (WIDE_INFINITY, -WIDE_INFINITY);
    for (first, last) in [(first, last.min(-1)), (first.max(1), last)].into_iter().filter(|side| side.0 <= side.1) {
        for (dividend, divisor) in [(low, first), (low, last), (high, first), (high, last)] {
            hull = (hull.0.min(divide_up(dividend, divisor)), hull.1.max(divide_down(dividend, divisor)));
        }
    }
    hull
}

fn keep_magnitudes(x: Var, least: i64, most: i64, domains: &mut Domains) -> Outcome {
    domains.at_least(x, -most)?;
    domains.at_most(x, most)?;
    domains.remove_range(x, 1 - least, least - 1)
}

pub(super) fn absolute(operand: Var, result: Var, domains: &mut Domains) -> Outcome<Status> {
    domains.within(result, magnitude(domains.range(operand)))?;
    let (least, most) = domains.bounds(result);
    keep_magnitudes(operand, least, most, domains)?;
    let (least, mut rest) = (domains[result].low, domains[result].word().unwrap_or(0));
    // Where the result is kept in a word, its holes count too.
    for value in (least..).take(64 - rest.leading_zeros() as usize) {
        if rest & 1 == 0 {
            domains.remove(operand, value)?;
            domains.remove(operand, -value)?;
        } else if !domains.contains(operand, value) && !domains.contains(operand, -value) {
            domains.remove(result, value)?;
        }
        rest >>= 1;
    }
    Ok(Status::Unsettled)
}

/// Written for a maximum. A minimum is the maximum of the negations.
pub(super) fn extreme(sign: i64, items: &[Var], result: Var, domains: &mut Domains, work: &mut u64) -> Outcome<Status> {
    *work += 2 * items.len() as u64;
    let bounds = |domains: &Domains, x: Var| {
        let (low, high) = domains.bounds(x);
        if sign > 0 { (low, high) } else { (-high, -low) }
    };
    let narrow = |domains: &mut Domains, x: Var, low: i64, high: i64| {
        domains.at_least(x, if sign > 0 { low } else { -high })?;
        domains.at_most(x, if sign > 0 { high } else { -low })
    };
    let (low, high) = items
        .iter()
        .map(|&x| bounds(domains, x))
        .fold((-INFINITY, -INFINITY), |so_far, item| (so_far.0.max(item.0), so_far.1.max(item.1)));
    narrow(domains, result, low, high)?;
    let (low, high) = bounds(domains, result);
    items.iter().try_for_each(|&x| narrow(domains, x, -INFINITY, high))?;
    let mut candidates = items.iter().filter(|&&x| bounds(domains, x).1 >= low);
    if let (&only, None) = (candidates.next().ok_or(Stop::Failed)?, candidates.next()) {
        narrow(domains, only, low, high)?;
    }
    Ok(Status::Unsettled)
}
