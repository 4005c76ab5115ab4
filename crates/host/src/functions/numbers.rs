//! Conversions between numbers and digits that would be slow or inexact in Curry.

use num_bigint::BigInt;
use tadka_common::{Node, spelling};

use crate::HostError;

host_functions! {
    pure "hostShowInt" (_, value: BigInt) { Ok(value.to_string()) }

    pure "hostShowFloat" (_, value: f64) { Ok(spelling::float(value)) }

    pure "hostReadDigits" (_, radix: u16, digits: String) {
        let value = (2..=36).contains(&radix).then(|| BigInt::parse_bytes(digits.as_bytes(), radix.into()));
        value.flatten().map(Node::integer).ok_or_else(|| not_a_number(&digits))
    }

    pure "hostReadFloat" (_, text: String) { text.parse().map(Node::Float).map_err(|_| not_a_number(&text)) }
}

fn not_a_number(text: &str) -> HostError {
    HostError::io(format!("{text:?} is not a number"))
}
