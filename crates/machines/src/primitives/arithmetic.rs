//! Numbers and characters. The operands are needed rigidly, from left to right.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, ToPrimitive};
use tadka_common::known;
use tadka_ir::{Prim, PrimClass};

use super::{Attempt, Call};
use crate::graph::{Node, Tag};

enum Computed {
    Literal(Tag),
    Truth(bool),
}

impl Call<'_> {
    pub(super) fn arithmetic(&mut self, prim: Prim) -> Attempt<Node> {
        let left = self.data(0)?;
        let right = if prim.arity() == 2 { self.data(1)? } else { left };
        if prim.class() == PrimClass::Division && *self.tag(right) == Tag::Int(0) {
            return Ok(self.rewriter.raised(known::user_error(), "division by zero"));
        }
        let digit_bytes = |node| if let Tag::Big(number) = self.tag(node) { number.bits() as usize / 8 } else { 0 };
        let size = digit_bytes(left) + digit_bytes(right);
        // Multiplying or dividing needs working space of a few times the result.
        self.rewriter.limits.ensure_room(4 * size)?;
        self.rewriter.limits.spend(size / 8)?;
        let computed = match (self.tag(left), self.tag(right)) {
            (Tag::Float(left), Tag::Float(right)) => floats(prim, *left, *right),
            (Tag::Char(left), Tag::Char(right)) => characters(prim, *left, *right),
            (Tag::Int(left), Tag::Int(right)) if let Some(computed) = small(prim, *left, *right) => Some(computed),
            (left, right) => widen(left).zip(widen(right)).and_then(|(left, right)| big(prim, &left, &right)),
        };
        Ok(match computed {
            Some(Computed::Literal(tag)) => Node::leaf(tag),
            Some(Computed::Truth(truth)) => self.rewriter.boolean(truth),
            None => Node::leaf(Tag::Failure),
        })
    }
}

fn widen(tag: &Tag) -> Option<Cow<'_, BigInt>> {
    match tag {
        Tag::Int(value) => Some(Cow::Owned(BigInt::from(*value))),
        Tag::Big(value) => Some(Cow::Borrowed(value)),
        _ => None,
    }
}

/// `None` where the result does not fit.
fn small(prim: Prim, left: i64, right: i64) -> Option<Computed> {
    Some(Computed::Literal(match prim {
        Prim::IntAdd => Tag::Int(left.checked_add(right)?),
        Prim::IntSub => Tag::Int(left.checked_sub(right)?),
        Prim::IntMul => Tag::Int(left.checked_mul(right)?),
        Prim::IntQuot => Tag::Int(left.checked_div(right)?),
        Prim::IntRem => Tag::Int(left.checked_rem(right)?),
        Prim::IntDiv if right != -1 => Tag::Int(Integer::div_floor(&left, &right)),
        Prim::IntMod if right != -1 => Tag::Int(left.mod_floor(&right)),
        Prim::IntToFloat => Tag::Float(left as f64),
        Prim::IntToChar => Tag::Char(left as u32),
        Prim::IntEq => return Some(Computed::Truth(left == right)),
        Prim::IntLt => return Some(Computed::Truth(left < right)),
        Prim::IntLe => return Some(Computed::Truth(left <= right)),
        _ => return None,
    }))
}

fn big(prim: Prim, left: &BigInt, right: &BigInt) -> Option<Computed> {
    Some(Computed::Literal(Tag::integer(match prim {
        Prim::IntAdd => left + right,
        Prim::IntSub => left - right,
        Prim::IntMul => left * right,
        Prim::IntQuot => left / right,
        Prim::IntRem => left % right,
        Prim::IntDiv => left.div_floor(right),
        Prim::IntMod => left.mod_floor(right),
        Prim::IntToFloat => return Some(Computed::Literal(Tag::Float(left.to_f64()?))),
        Prim::IntEq => return Some(Computed::Truth(left == right)),
        Prim::IntLt => return Some(Computed::Truth(left < right)),
        Prim::IntLe => return Some(Computed::Truth(left <= right)),
        _ => return None,
    })))
}

fn characters(prim: Prim, left: u32, right: u32) -> Option<Computed> {
    match prim {
        Prim::CharEq => Some(Computed::Truth(left == right)),
        Prim::CharLt => Some(Computed::Truth(left < right)),
        Prim::CharLe => Some(Computed::Truth(left <= right)),
        Prim::CharToInt => Some(Computed::Literal(Tag::Int(left.into()))),
        _ => None,
    }
}

fn floats(prim: Prim, left: f64, right: f64) -> Option<Computed> {
    Some(Computed::Literal(Tag::Float(match prim {
        Prim::FloatAdd => left + right,
        Prim::FloatSub => left - right,
        Prim::FloatMul => left * right,
        Prim::FloatDiv => left / right,
        Prim::FloatPow => left.powf(right),
        Prim::FloatNegate => -left,
        Prim::FloatAbs => left.abs(),
        Prim::FloatSqrt => left.sqrt(),
        Prim::FloatExp => left.exp(),
        Prim::FloatLog => left.ln(),
        Prim::FloatSin => left.sin(),
        Prim::FloatCos => left.cos(),
        Prim::FloatTan => left.tan(),
        Prim::FloatAsin => left.asin(),
        Prim::FloatAcos => left.acos(),
        Prim::FloatAtan => left.atan(),
        Prim::FloatSinh => left.sinh(),
        Prim::FloatCosh => left.cosh(),
        Prim::FloatTanh => left.tanh(),
        Prim::FloatAsinh => left.asinh(),
        Prim::FloatAcosh => left.acosh(),
        Prim::FloatAtanh => left.atanh(),
        Prim::FloatTruncate => {
            return Some(Computed::Literal(BigInt::from_f64(left).map_or(Tag::Int(0), Tag::integer)));
        }
        Prim::FloatEq => return Some(Computed::Truth(left == right)),
        Prim::FloatLt => return Some(Computed::Truth(left < right)),
        Prim::FloatLe => return Some(Computed::Truth(left <= right)),
        _ => return None,
    })))
}
