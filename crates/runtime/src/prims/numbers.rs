//! Arithmetic that generated code does not do itself: on big integers, and the elementary functions.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{FromPrimitive, ToPrimitive};

use super::limbs::Signed;
use crate::abi::{Arithmetic, Elementary, Resume, Transfer};
use crate::constructors::USER_ERROR;
use crate::layout::{Header, Kind, NEGATIVE_BIG, POSITIVE_BIG, TAG_OTHER, Value, WORD};
use crate::machine::Machine;

/// A big integer is its magnitude's limbs, lowest first, and never fits a small one.
pub(crate) fn big_words(number: &BigInt) -> (Header, impl Iterator<Item = Value>) {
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

/// Hashes and random generators overflow by a word or so, and should not pay for general arithmetic.
fn wide_of(value: Value) -> Option<i128> {
    if value.is_small() {
        return Some(value.as_small().into());
    }
    let magnitude = match *value.fields() {
        [low] => i128::from(low.0),
        [low, high] => i128::try_from(u128::from(high.0) << 64 | u128::from(low.0)).ok()?,
        _ => return None,
    };
    Some(if value.header().index() == NEGATIVE_BIG { -magnitude } else { magnitude })
}

fn limbs(value: Value) -> usize {
    if value.is_small() { 1 } else { value.fields().len() }
}

fn float_of(inverted: Value) -> f64 {
    f64::from_bits(!inverted.0)
}

fn inverted(number: f64) -> Value {
    Value(!number.to_bits())
}

impl Machine {
    fn wide_integer(&mut self, number: i128) -> Value {
        i64::try_from(number).ok().and_then(Value::small).unwrap_or_else(|| {
            let magnitude = number.unsigned_abs();
            let limbs = [Value(magnitude as u64), Value((magnitude >> 64) as u64)];
            let index = if number < 0 { NEGATIVE_BIG } else { POSITIVE_BIG };
            self.object(Kind::Number, index, TAG_OTHER, &limbs[..if limbs[1] == Value::NONE { 1 } else { 2 }])
        })
    }

    pub(crate) fn arithmetic(&mut self, left: Value, right: Value, operation: Value) -> Transfer {
        use Arithmetic::*;
        let operation = Arithmetic::ALL[operation.as_count()];
        if right == Value::NONE && matches!(operation, Div | Mod | Quot | Rem) {
            return self.raise_message(USER_ERROR, "division by zero");
        }
        let wide = wide_of(left).zip(wide_of(right)).and_then(|(left, right)| match operation {
            Add => left.checked_add(right),
            Subtract => left.checked_sub(right),
            Multiply => left.checked_mul(right),
            Div => Some(Integer::div_floor(&left, &right)),
            Mod if right > 0 && right.count_ones() == 1 => Some(left & (right - 1)),
            Mod => Some(left.mod_floor(&right)),
            Quot => Some(left / right),
            Rem => Some(left % right),
            Compare => Some(left.cmp(&right) as i128),
        });
        if let Some(result) = wide {
            let result = self.wide_integer(result);
            return self.give(result);
        }
        let size = limbs(left) + limbs(right);
        // The operands, their copies, the result and a multiplication's working space.
        if size > 1 << 16 && self.memory_needed() + 8 * size * WORD > self.memory_limit {
            return self.out_of_memory();
        }
        let [first, second] = &mut [Value::NONE; 2];
        let (first, second) = (Signed::of(left, first), Signed::of(right, second));
        let result = match operation {
            Add => self.add_limbs(first, second),
            Subtract => self.add_limbs(first, second.negated()),
            Compare => self.wide_integer(first.compare(second) as i128),
            Multiply if second.limbs.len() == 1 => self.multiply_by_limb(first, second),
            Multiply if first.limbs.len() == 1 => self.multiply_by_limb(second, first),
            Multiply => self.integer(&(big_of(left) * big_of(right))),
            Div | Mod | Quot | Rem if second.limbs.len() == 1 && !first.is_negative && !second.is_negative => {
                self.divide_by_limb(first, second.limbs[0].0, matches!(operation, Mod | Rem))
            }
            Div => self.integer(&big_of(left).div_floor(&big_of(right))),
            Mod => self.integer(&big_of(left).mod_floor(&big_of(right))),
            Quot => self.integer(&(big_of(left) / big_of(right))),
            Rem => self.integer(&(big_of(left) % big_of(right))),
        };
        self.give_after_work(result, size / 4)
    }

    /// Returns a value after work that no tick has paid for.
    pub(crate) fn give_after_work(&mut self, value: Value, ticks: usize) -> Transfer {
        if self.burn(ticks) {
            self.push(Resume::Give, [value]);
            return self.refuel();
        }
        self.give(value)
    }

    pub(crate) fn elementary(&mut self, left: Value, right: Value, function: Value) -> Transfer {
        let x = float_of(left);
        self.give(inverted(match Elementary::ALL[function.as_count()] {
            Elementary::Pow => x.powf(float_of(right)),
            Elementary::Exp => x.exp(),
            Elementary::Log => x.ln(),
            Elementary::Sin => x.sin(),
            Elementary::Cos => x.cos(),
            Elementary::Tan => x.tan(),
            Elementary::Asin => x.asin(),
            Elementary::Acos => x.acos(),
            Elementary::Atan => x.atan(),
            Elementary::Sinh => x.sinh(),
            Elementary::Cosh => x.cosh(),
            Elementary::Tanh => x.tanh(),
            Elementary::Asinh => x.asinh(),
            Elementary::Acosh => x.acosh(),
            Elementary::Atanh => x.atanh(),
        }))
    }

    pub(crate) fn int_to_float(&mut self, number: Value) -> Transfer {
        self.give(inverted(big_of(number).to_f64().unwrap_or(f64::NAN)))
    }

    pub(crate) fn truncate(&mut self, number: Value) -> Transfer {
        let number = float_of(number);
        let result = match Value::small(number as i64) {
            Some(small) => small,
            None => self.integer(&BigInt::from_f64(number).unwrap_or_default()),
        };
        self.give(result)
    }
}
