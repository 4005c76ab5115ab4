//! Primitives on literals. Whatever would leave the range of `i64` is left to the engine.

use tadka_ir::{Prim, Scalar};

use crate::tables::Tables;
use crate::tree::Atom;

pub fn fold(tables: &Tables, prim: Prim, operands: &[Atom]) -> Option<Atom> {
    let float = |value: f64| Some(Atom::Float(value.to_bits()));
    let boolean = |value| Some(tables.boolean(value));
    match *operands {
        [Atom::Int(a), Atom::Int(b)] => match prim {
            Prim::IntAdd => a.checked_add(b).map(Atom::Int),
            Prim::IntSub => a.checked_sub(b).map(Atom::Int),
            Prim::IntMul => a.checked_mul(b).map(Atom::Int),
            Prim::IntQuot => a.checked_div(b).map(Atom::Int),
            Prim::IntRem => a.checked_rem(b).map(Atom::Int),
            Prim::IntDiv => floored(a, b).map(|(quotient, _)| Atom::Int(quotient)),
            Prim::IntMod => floored(a, b).map(|(_, remainder)| Atom::Int(remainder)),
            Prim::IntEq => boolean(a == b),
            Prim::IntLt => boolean(a < b),
            Prim::IntLe => boolean(a <= b),
            _ => None,
        },
        [Atom::Char(a), Atom::Char(b)] => match prim {
            Prim::CharEq => boolean(a == b),
            Prim::CharLt => boolean(a < b),
            Prim::CharLe => boolean(a <= b),
            _ => None,
        },
        [Atom::Float(a), Atom::Float(b)] => {
            let (a, b) = (f64::from_bits(a), f64::from_bits(b));
            match prim {
                Prim::FloatAdd => float(a + b),
                Prim::FloatSub => float(a - b),
                Prim::FloatMul => float(a * b),
                Prim::FloatDiv => float(a / b),
                Prim::FloatEq => boolean(a == b),
                Prim::FloatLt => boolean(a < b),
                Prim::FloatLe => boolean(a <= b),
                _ => None,
            }
        }
        [Atom::Int(a)] if prim == Prim::IntToFloat => float(a as f64),
        [Atom::Int(a)] if prim == Prim::IntToChar => {
            u32::try_from(a).ok().filter(|code| *code < 0x11_0000).map(Atom::Char)
        }
        [Atom::Char(a)] if prim == Prim::CharToInt => Some(Atom::Int(a.into())),
        [Atom::Float(a)] if prim == Prim::FloatNegate => float(-f64::from_bits(a)),
        [Atom::Float(a)] if prim == Prim::FloatAbs => float(f64::from_bits(a).abs()),
        _ => None,
    }
}

/// Division that rounds down.
fn floored(a: i64, b: i64) -> Option<(i64, i64)> {
    let (quotient, remainder) = (a.checked_div(b)?, a.checked_rem(b)?);
    Some(if remainder != 0 && (remainder < 0) != (b < 0) {
        (quotient - 1, remainder + b)
    } else {
        (quotient, remainder)
    })
}

/// Whether two closed atoms of one type are equal, where that is plain to see.
pub fn are_equal(a: Atom, b: Atom) -> Option<bool> {
    match (a, b) {
        (Atom::Float(a), Atom::Float(b)) => Some(f64::from_bits(a) == f64::from_bits(b)),
        (Atom::Int(_), Atom::Int(_)) | (Atom::Char(_), Atom::Char(_)) | (Atom::Tag(_), Atom::Tag(_)) => Some(a == b),
        _ => None,
    }
}

/// A harmless operand for a primitive. `None` for the one that takes other things than numbers and characters.
pub fn sample_operand(prim: Prim) -> Option<Atom> {
    prim.properties().takes.map(|scalar| match scalar {
        Scalar::Int => Atom::Int(1),
        Scalar::Char => Atom::Char(0),
        Scalar::Float => Atom::Float(1f64.to_bits()),
    })
}

/// Whether it takes a few instructions. A product of two unknown integers may be as large as memory.
pub fn is_quick(prim: Prim, has_literal_operand: bool) -> bool {
    !prim.properties().is_slow && (prim != Prim::IntMul || has_literal_operand)
}
