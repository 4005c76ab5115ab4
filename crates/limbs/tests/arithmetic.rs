//! Every operation against `num-bigint`, on operands that are full of carries.

use num_bigint::BigUint;
use num_integer::Integer;
use tadka_limbs::{Rounding, add, compare, from_digits, multiply, quotient, remainder, subtract, to_decimal};

type Operation = dyn Fn(&mut [u64], &[u64], &[u64]) -> usize;

fn limbs(number: &BigUint) -> Vec<u64> {
    Some(number.to_u64_digits()).filter(|limbs| !limbs.is_empty()).unwrap_or(vec![0])
}

fn sample(random: &mut fastrand::Rng, longest: usize) -> BigUint {
    (0..random.usize(1..=longest)).fold(BigUint::ZERO, |number, _| {
        let limb = [0, 1, u64::MAX, u64::MAX, 1 << 63, random.u64(..), random.u64(..) >> random.u32(..64)];
        (number << 64) + limb[random.usize(..limb.len())]
    })
}

#[test]
fn operations_agree_with_another_library() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..6_000 {
        let longest = [1, 2, 3, 12, 30][round % 5];
        let (mut a, b) = (sample(&mut random, longest), sample(&mut random, longest));
        if round % 3 == 0 {
            a = &b * sample(&mut random, 1) + sample(&mut random, 1);
        }
        let (left, right) = (limbs(&a), limbs(&b));
        let check = |name: &str, expected: BigUint, operation: &Operation| {
            let mut out = vec![0xdead; left.len() + right.len()];
            let length = operation(&mut out, &left, &right);
            assert_eq!(out[..length], limbs(&expected), "{name} of {left:x?} and {right:x?}");
        };
        assert_eq!(compare(&left, &right), a.cmp(&b));
        check("sum", &a + &b, &add);
        check("product", &a * &b, &multiply);
        if a >= b {
            check("difference", &a - &b, &subtract);
        }
        if b != BigUint::ZERO {
            check("quotient", &a / &b, &|out, a, b| quotient(out, a, b, Rounding::Down));
            check("remainder", &a % &b, &|out, a, b| remainder(out, a, b, Rounding::Down));
            check("ceiling", a.div_ceil(&b), &|out, a, b| quotient(out, a, b, Rounding::Up));
            check("excess", a.div_ceil(&b) * &b - &a, &|out, a, b| remainder(out, a, b, Rounding::Up));
        }
        assert_eq!(to_decimal(&left), a.to_string());
        assert_eq!(from_digits(&a.to_str_radix(16), 16), Some(a.to_u64_digits()));
    }
}

#[test]
fn only_digits_are_read() {
    for (text, radix) in [("", 10), ("+1", 10), ("1_0", 10), ("8", 8), ("1", 1), ("1", 37)] {
        assert_eq!(from_digits(text, radix), None, "{text} in radix {radix}");
    }
}
