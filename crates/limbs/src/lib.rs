//! Arithmetic on the magnitudes of big integers. Internal to tadka, with no stable API.
//!
//! A magnitude is its limbs, lowest first: at least one, and no zero at the top of several. Whatever takes linear
//! time is done here, between the caller's own slices, since copying them for a library would take as long again.
//! `dashu` does the rest.
//!
//! Each operation writes to the start of `out`, which has room for both operands, and gives the result's length.
#![forbid(unsafe_code)]

mod division;
mod rows;

use std::cmp::Ordering;

use dashu_int::UBig;

pub use crate::division::{Rounding, quotient, remainder};

/// A product with a longer short factor is worth the copies.
const MOST_ROWS: usize = 8;

pub fn compare(left: &[u64], right: &[u64]) -> Ordering {
    left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()))
}

pub fn add(out: &mut [u64], left: &[u64], right: &[u64]) -> usize {
    let (long, short) = by_length(left, right);
    out[long.len()] = rows::combine(out, long, short, u64::carrying_add).into();
    trimmed(&out[..=long.len()])
}

pub fn subtract(out: &mut [u64], greater: &[u64], less: &[u64]) -> usize {
    rows::combine(out, greater, less, u64::borrowing_sub);
    trimmed(&out[..greater.len()])
}

pub fn multiply(out: &mut [u64], left: &[u64], right: &[u64]) -> usize {
    let (long, short) = by_length(left, right);
    if short.len() > MOST_ROWS {
        let long = UBig::from_words(long);
        return copy(out, &if std::ptr::eq(left, right) { long.sqr() } else { long * UBig::from_words(short) });
    }
    out[long.len()] = rows::scale(out, long, short[0]);
    for (row, &factor) in short.iter().enumerate().skip(1) {
        out[row + long.len()] = rows::add_scaled(&mut out[row..], long, factor);
    }
    trimmed(&out[..long.len() + short.len()])
}

pub fn to_decimal(magnitude: &[u64]) -> String {
    UBig::from_words(magnitude).to_string()
}

/// Zero has no limbs here. `None` unless the text is digits of the radix.
pub fn from_digits(digits: &str, radix: u32) -> Option<Vec<u64>> {
    let is_valid = (2..=36).contains(&radix) && digits.chars().all(|digit| digit.is_digit(radix));
    Some(UBig::from_str_radix(Some(digits).filter(|_| is_valid)?, radix).ok()?.as_words().to_vec())
}

fn by_length<'a>(left: &'a [u64], right: &'a [u64]) -> (&'a [u64], &'a [u64]) {
    if left.len() < right.len() { (right, left) } else { (left, right) }
}

fn trimmed(limbs: &[u64]) -> usize {
    limbs.iter().rposition(|limb| *limb != 0).map_or(1, |top| top + 1)
}

fn copy(out: &mut [u64], number: &UBig) -> usize {
    let limbs = Some(number.as_words()).filter(|limbs| !limbs.is_empty()).unwrap_or(&[0]);
    out[..limbs.len()].copy_from_slice(limbs);
    limbs.len()
}
