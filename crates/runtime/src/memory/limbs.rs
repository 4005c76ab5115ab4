//! Big integers in the heap. Results are computed in place, just beyond the heap pointer.

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint, Sign};
use tadka_limbs::Rounding;

use super::Memory;
use super::layout::{Header, Kind, NEGATIVE_BIG, POSITIVE_BIG, TAG_OTHER, Value};

/// A big integer is its magnitude's limbs, lowest first, and never fits a small one.
pub(super) fn big_words(number: &BigInt) -> (Header, impl Iterator<Item = Value>) {
    let limbs = number.iter_u64_digits();
    let index = if number.sign() == Sign::Minus { NEGATIVE_BIG } else { POSITIVE_BIG };
    (Header::new(Kind::Number, index, limbs.len() + 1), limbs.map(Value))
}

pub(crate) fn big_of(value: Value) -> BigInt {
    if value.is_small() {
        return value.as_small().into();
    }
    // SAFETY: each limb is two halves, the low one first.
    let halves = unsafe { std::slice::from_raw_parts(value.fields().as_ptr().cast::<u32>(), 2 * value.fields().len()) };
    let sign = if value.header().index() == NEGATIVE_BIG { Sign::Minus } else { Sign::Plus };
    BigInt::from_biguint(sign, BigUint::from_slice(halves))
}

/// A sign and a magnitude, lowest limb first.
#[derive(Clone, Copy)]
pub(crate) struct Signed<'limbs> {
    is_negative: bool,
    limbs: &'limbs [u64],
}

impl<'limbs> Signed<'limbs> {
    /// A small integer's one limb goes into `spare`.
    pub fn of(value: Value, spare: &'limbs mut u64) -> Self {
        if !value.is_small() {
            // SAFETY: a value is a transparent word.
            let limbs = unsafe { std::slice::from_raw_parts(value.fields().as_ptr().cast(), value.fields().len()) };
            return Signed { is_negative: value.header().index() == NEGATIVE_BIG, limbs };
        }
        *spare = value.as_small().unsigned_abs();
        Signed { is_negative: value.as_small() < 0, limbs: std::slice::from_ref(spare) }
    }

    pub fn negated(self) -> Self {
        Signed { is_negative: !self.is_negative, ..self }
    }

    pub fn compare(self, other: Signed) -> Ordering {
        let magnitudes = tadka_limbs::compare(self.limbs, other.limbs);
        other.is_negative.cmp(&self.is_negative).then(if self.is_negative { magnitudes.reverse() } else { magnitudes })
    }

    /// How the magnitude of a quotient is rounded, so that the quotient is rounded towards minus infinity.
    pub fn flooring(self, divisor: Signed) -> Rounding {
        if self.is_negative == divisor.is_negative { Rounding::Down } else { Rounding::Up }
    }
}

impl Memory {
    pub(crate) fn integer(&mut self, number: &BigInt) -> Value {
        i64::try_from(number).ok().and_then(Value::small).unwrap_or_else(|| {
            let (header, limbs) = big_words(number);
            let object = self.allocate(header, header.size(), TAG_OTHER);
            for (position, limb) in limbs.enumerate() {
                object.set_field(position, limb);
            }
            object
        })
    }

    pub(crate) fn wide_integer(&mut self, number: i128) -> Value {
        i64::try_from(number).ok().and_then(Value::small).unwrap_or_else(|| {
            let magnitude = number.unsigned_abs();
            let limbs = [Value(magnitude as u64), Value((magnitude >> 64) as u64)];
            let index = if number < 0 { NEGATIVE_BIG } else { POSITIVE_BIG };
            self.object(Kind::Number, index, TAG_OTHER, &limbs[..if limbs[1] == Value::NONE { 1 } else { 2 }])
        })
    }

    pub(crate) fn sum(&mut self, left: Signed, right: Signed) -> Value {
        if left.is_negative == right.is_negative {
            return self.compute(left, right, left.is_negative, tadka_limbs::add);
        }
        let is_less = tadka_limbs::compare(left.limbs, right.limbs).is_lt();
        let (greater, less) = if is_less { (right, left) } else { (left, right) };
        self.compute(greater, less, greater.is_negative, tadka_limbs::subtract)
    }

    pub(crate) fn product(&mut self, left: Signed, right: Signed) -> Value {
        self.compute(left, right, left.is_negative != right.is_negative, tadka_limbs::multiply)
    }

    pub(crate) fn quotient(&mut self, dividend: Signed, divisor: Signed, rounding: Rounding) -> Value {
        let is_negative = dividend.is_negative != divisor.is_negative;
        self.compute(dividend, divisor, is_negative, |out, a, b| tadka_limbs::quotient(out, a, b, rounding))
    }

    pub(crate) fn remainder(&mut self, dividend: Signed, divisor: Signed, rounding: Rounding) -> Value {
        let is_negative = dividend.is_negative != (rounding == Rounding::Up);
        self.compute(dividend, divisor, is_negative, |out, a, b| tadka_limbs::remainder(out, a, b, rounding))
    }

    fn compute(
        &mut self,
        left: Signed,
        right: Signed,
        is_negative: bool,
        operation: impl FnOnce(&mut [u64], &[u64], &[u64]) -> usize,
    ) -> Value {
        let (start, room) = (self.registers.heap.wrapping_add(1).cast(), left.limbs.len() + right.limbs.len());
        // SAFETY: nothing refers to the nursery beyond the heap pointer, which is mapped as far as the memory limit
        // and some slack. Arithmetic on operands that are larger than the slack checks the limit first.
        let out = unsafe { std::slice::from_raw_parts_mut(start, room) };
        let length = operation(out, left.limbs, right.limbs);
        let low = i128::from(out[0]);
        let small = i64::try_from(if is_negative { -low } else { low }).ok().and_then(Value::small);
        small.filter(|_| length == 1).unwrap_or_else(|| {
            let index = if is_negative { NEGATIVE_BIG } else { POSITIVE_BIG };
            self.allocate(Header::new(Kind::Number, index, length + 1), length + 1, TAG_OTHER)
        })
    }
}
