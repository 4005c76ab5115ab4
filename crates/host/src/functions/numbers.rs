//! Conversions between numbers and digits that would be slow or inexact in Curry.

use num_bigint::{BigInt, Sign};
use tadka_common::{Node, spelling};

use crate::HostError;

host_functions! {
    pure "hostShowInt" (_, value: BigInt) {
        let sign = if value.sign() == Sign::Minus { "-" } else { "" };
        Ok(format!("{sign}{}", tadka_limbs::to_decimal(&value.magnitude().to_u64_digits())))
    }

    pure "hostShowFloat" (_, value: f64) { Ok(spelling::float(value)) }

    pure "hostReadDigits" (_, radix: u16, digits: String) {
        let limbs = tadka_limbs::from_digits(&digits, radix.into()).ok_or_else(|| not_a_number(&digits))?;
        let halves = limbs.into_iter().flat_map(|limb| [limb as u32, (limb >> 32) as u32]);
        Ok(Node::integer(BigInt::new(Sign::Plus, halves.collect())))
    }

    pure "hostReadFloat" (_, text: String) { text.parse().map(Node::Float).map_err(|_| not_a_number(&text)) }
}

fn not_a_number(text: &str) -> HostError {
    HostError::io(format!("{text:?} is not a number"))
}
