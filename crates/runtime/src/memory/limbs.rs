//! Big integers in the heap, and the operations on them that take linear time. Copying the operands out for a library
//! would take as long again.

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint, Sign};

use super::Memory;
use super::layout::{Header, Kind, NEGATIVE_BIG, POSITIVE_BIG, TAG_OTHER, Value, load, store};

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
    pub is_negative: bool,
    pub limbs: &'limbs [Value],
}

impl<'limbs> Signed<'limbs> {
    /// A small integer's one limb goes into `spare`.
    pub fn of(value: Value, spare: &'limbs mut Value) -> Self {
        if !value.is_small() {
            return Signed { is_negative: value.header().index() == NEGATIVE_BIG, limbs: value.fields() };
        }
        *spare = Value(value.as_small().unsigned_abs());
        Signed { is_negative: value.as_small() < 0, limbs: std::slice::from_ref(spare) }
    }

    pub fn negated(self) -> Self {
        Signed { is_negative: !self.is_negative, ..self }
    }

    fn compare_magnitude(self, other: Signed) -> Ordering {
        let first_difference = self.limbs.iter().zip(other.limbs).rfind(|(own, theirs)| own != theirs);
        self.limbs.len().cmp(&other.limbs.len()).then(first_difference.map_or(Ordering::Equal, |(a, b)| a.0.cmp(&b.0)))
    }

    pub fn compare(self, other: Signed) -> Ordering {
        let magnitudes = self.compare_magnitude(other);
        other.is_negative.cmp(&self.is_negative).then(if self.is_negative { magnitudes.reverse() } else { magnitudes })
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

    pub(crate) fn add_limbs(&mut self, left: Signed, right: Signed) -> Value {
        let (long, short) = if left.compare_magnitude(right).is_lt() { (right, left) } else { (left, right) };
        if long.is_negative == short.is_negative {
            self.combine_limbs(long, short, u64::carrying_add)
        } else {
            self.combine_limbs(long, short, u64::borrowing_sub)
        }
    }

    #[inline(always)]
    fn combine_limbs(&mut self, long: Signed, short: Signed, step: impl Fn(u64, u64, bool) -> (u64, bool)) -> Value {
        let (result, mut carry) = (self.registers.heap.wrapping_add(1), false);
        let mut combine = |position: usize, other: u64| {
            let combined;
            (combined, carry) = step(load(long.limbs.as_ptr(), position).0, other, carry);
            store(result, position, Value(combined));
        };
        // Within a group, the carry stays in the processor's flag.
        let (groups, rest) = short.limbs.as_chunks::<8>();
        for (group, limbs) in groups.iter().enumerate() {
            limbs.iter().enumerate().for_each(|(within, limb)| combine(8 * group + within, limb.0));
        }
        (8 * groups.len()..).zip(rest).for_each(|(position, limb)| combine(position, limb.0));
        (short.limbs.len()..long.limbs.len()).for_each(|position| combine(position, 0));
        self.finish_limbs(long, carry.into())
    }

    pub(crate) fn multiply_by_limb(&mut self, long: Signed, factor: Signed) -> Value {
        let (result, mut carry) = (self.registers.heap.wrapping_add(1), 0);
        for (position, limb) in long.limbs.iter().enumerate() {
            let product;
            (product, carry) = limb.0.carrying_mul(factor.limbs[0].0, carry);
            store(result, position, Value(product));
        }
        self.finish_limbs(Signed { is_negative: long.is_negative != factor.is_negative, ..long }, carry)
    }

    /// Gives the quotient or the remainder. The dividend is not negative, and the divisor is positive.
    pub(crate) fn divide_by_limb(&mut self, long: Signed, divisor: u64, wants_remainder: bool) -> Value {
        let (result, mut remainder) = (self.registers.heap.wrapping_add(1), 0);
        for (position, limb) in long.limbs.iter().enumerate().rev() {
            let quotient = ((u128::from(remainder) << 64 | u128::from(limb.0)) / u128::from(divisor)) as u64;
            remainder = limb.0.wrapping_sub(quotient.wrapping_mul(divisor));
            store(result, position, Value(quotient));
        }
        if wants_remainder {
            self.finish_limbs(Signed { limbs: &[], ..long }, remainder)
        } else {
            self.finish_limbs(long, 0)
        }
    }

    /// Makes an integer of the limbs just beyond the heap pointer: as many as `like` has, with its sign, and `last`.
    fn finish_limbs(&mut self, like: Signed, last: u64) -> Value {
        let result = self.registers.heap.wrapping_add(1);
        store(result, like.limbs.len(), Value(last));
        let length =
            (0..=like.limbs.len()).rfind(|&position| load(result, position) != Value::NONE).map_or(1, |top| top + 1);
        let low = i128::from(load(result, 0).0);
        let small = i64::try_from(if like.is_negative { -low } else { low }).ok().and_then(Value::small);
        small.filter(|_| length == 1).unwrap_or_else(|| {
            let index = if like.is_negative { NEGATIVE_BIG } else { POSITIVE_BIG };
            self.allocate(Header::new(Kind::Number, index, length + 1), length + 1, TAG_OTHER)
        })
    }
}
