//! Arithmetic that generated code does not do itself: on big integers, and the elementary functions.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, ToPrimitive};
use tadka_limbs::Rounding;

use super::Primitives;
use crate::memory::constructors::USER_ERROR;
use crate::memory::layout::{NEGATIVE_BIG, Value, WORD};
use crate::memory::limbs::{Signed, big_of};
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Div,
    Mod,
    Quot,
    Rem,
    /// Gives -1, 0 or 1.
    Compare,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Elementary {
    Pow,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}

impl Arithmetic {
    const ALL: [Arithmetic; 8] = {
        use Arithmetic::*;
        [Add, Subtract, Multiply, Div, Mod, Quot, Rem, Compare]
    };
}

impl Elementary {
    const ALL: [Elementary; 15] = {
        use Elementary::*;
        [Pow, Exp, Log, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh]
    };
}

/// Hashes and random generators overflow by a word or so, and should not pay for general arithmetic.
fn wide_of(value: Value) -> Option<i128> {
    if value.is_small() {
        return Some(value.as_small().into());
    }
    let magnitude = match *value.fields() {
        [low] => i128::from(low.bits()),
        [low, high] => i128::try_from(u128::from(high.bits()) << 64 | u128::from(low.bits())).ok()?,
        _ => return None,
    };
    Some(if value.header().index() == NEGATIVE_BIG { -magnitude } else { magnitude })
}

fn limbs(value: Value) -> usize {
    if value.is_small() { 1 } else { value.fields().len() }
}

/// About how many ticks an operation takes on operands of so many limbs.
fn cost(operation: Arithmetic, left: usize, right: usize) -> usize {
    let factor = match operation {
        Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Compare => 1,
        Arithmetic::Multiply => left.min(right).min(8 * left.min(right).isqrt()),
        // Long division takes a pass over the divisor for each limb of the quotient.
        _ => right.min(left.saturating_sub(right) + 1),
    };
    (left + right).saturating_mul(factor) / 4
}

impl Primitives {
    pub(crate) fn arithmetic(&mut self, left: Value, right: Value, number: Value) -> Transfer {
        use Arithmetic::*;
        let operation = Arithmetic::ALL[number.as_count()];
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
        // It is paid for first, so that the other branches have their turn before a long one.
        let fields = [left, right, number];
        if self.burn(cost(operation, limbs(left), limbs(right)).min(1 << 48)) {
            self.push(Resume::Arithmetic, fields);
            return self.refuel();
        }
        self.resume_arithmetic(Value::NONE, fields)
    }

    pub(crate) fn resume_arithmetic(&mut self, _: Value, [left, right, number]: [Value; 3]) -> Transfer {
        use Arithmetic::*;
        let (operation, size) = (Arithmetic::ALL[number.as_count()], limbs(left) + limbs(right));
        // The operands, their copies, the result and a multiplication's working space.
        if size > 1 << 16 && self.needed() + 8 * size * WORD > self.limit() {
            return self.out_of_memory();
        }
        let [first, second] = &mut [0; 2];
        let (first, second) = (Signed::of(left, first), Signed::of(right, second));
        let result = match operation {
            Add => self.sum(first, second),
            Subtract => self.sum(first, second.negated()),
            Compare => self.wide_integer(first.compare(second) as i128),
            Multiply => self.product(first, second),
            Div => self.quotient(first, second, first.flooring(second)),
            Mod => self.remainder(first, second, first.flooring(second)),
            Quot => self.quotient(first, second, Rounding::Down),
            Rem => self.remainder(first, second, Rounding::Down),
        };
        self.give(result)
    }

    pub(crate) fn elementary(&mut self, left: Value, right: Value, function: Value) -> Transfer {
        let x = left.revealed();
        self.give(Value::disguised(match Elementary::ALL[function.as_count()] {
            Elementary::Pow => x.powf(right.revealed()),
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
        self.give(Value::disguised(big_of(number).to_f64().unwrap_or(f64::NAN)))
    }

    pub(crate) fn truncate(&mut self, number: Value) -> Transfer {
        let number = number.revealed();
        let result = match Value::small(number as i64) {
            Some(small) => small,
            None => self.integer(&BigInt::from_f64(number).unwrap_or_default()),
        };
        self.give(result)
    }
}
