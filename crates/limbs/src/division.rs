//! Quotients and remainders, by a divisor that is not zero.

use dashu_int::UBig;
use dashu_int::ops::DivRem;

use crate::{compare, copy, rows, trimmed};

/// Which way the quotient's magnitude goes. The remainder is its distance from the dividend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Down,
    Up,
}

pub fn quotient(out: &mut [u64], dividend: &[u64], divisor: &[u64], rounding: Rounding) -> usize {
    let (length, is_exact) = if let [limb] = *divisor {
        let remainder = rows::divide(out, dividend, limb);
        (dividend.len(), remainder == 0)
    } else if let Some(quotient) = inexact_quotient(dividend, divisor) {
        out[0] = quotient;
        (1, false)
    } else {
        let (quotient, remainder) = UBig::from_words(dividend).div_rem(UBig::from_words(divisor));
        (copy(out, &quotient), remainder.is_zero())
    };
    let mut carry = rounding == Rounding::Up && !is_exact;
    for limb in &mut out[..length] {
        if !carry {
            break;
        }
        (*limb, carry) = limb.overflowing_add(1);
    }
    out[length] = carry.into();
    trimmed(&out[..=length])
}

pub fn remainder(out: &mut [u64], dividend: &[u64], divisor: &[u64], rounding: Rounding) -> usize {
    let length = if let [limb] = *divisor {
        out[0] = rows::divide(out, dividend, limb);
        1
    } else if let Some(quotient) = inexact_quotient(dividend, divisor) {
        rows::subtract_scaled(out, dividend, divisor, quotient);
        trimmed(&out[..dividend.len()])
    } else {
        copy(out, &(UBig::from_words(dividend) % UBig::from_words(divisor)))
    };
    if rounding == Rounding::Down || out[..length] == [0] {
        return length;
    }
    out[length..divisor.len()].fill(0);
    let mut borrows = false;
    for (out, limb) in out.iter_mut().zip(divisor) {
        (*out, borrows) = limb.borrowing_sub(*out, borrows);
    }
    trimmed(&out[..divisor.len()])
}

/// The quotient, if the leading bits alone show it to be one limb that leaves a remainder. So it is in nearly every
/// step of Euclid's algorithm, or of one that yields a digit at a time. The divisor has several limbs.
fn inexact_quotient(dividend: &[u64], divisor: &[u64]) -> Option<u64> {
    if compare(dividend, divisor).is_lt() {
        return (dividend != [0]).then_some(0);
    }
    let bits = 64 * dividend.len() - dividend[dividend.len() - 1].leading_zeros() as usize;
    let shift = bits.saturating_sub(126);
    let (above, below) = (bits_from(dividend, shift), bits_from(divisor, shift));
    let (least, most) = (above / (below + 1), (above + 1).checked_div(below)?);
    u64::try_from(least).ok().filter(|_| least == most)
}

fn bits_from(limbs: &[u64], shift: usize) -> u128 {
    let limb = |place: usize| u128::from(limbs.get(shift / 64 + place).copied().unwrap_or(0));
    let within = shift % 64;
    (limb(0) | limb(1) << 64) >> within | limb(2) << 64 << (64 - within)
}
