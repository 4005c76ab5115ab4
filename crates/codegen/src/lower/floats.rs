//! Floats. They stay unboxed from one operation to the next, and are boxed where they become a value.

use tadka_ir::{Expr, Literal, Prim};
use tadka_runtime::abi::{Elementary, Routine};
use tadka_runtime::layout::{FLOAT, Header, Kind, TAG_OTHER};

use super::allocate::Part;
use super::builder::{Builder, count, equals, field};
use super::evaluate::Demand;
use crate::blocks::{Binary, BlockId, Op, Operand, Origin, Temp, Unary, Width};

pub(super) enum FloatOperation {
    Binary(Binary),
    Unary(Unary),
    Elementary(Elementary),
}

pub(super) fn float_operation(prim: Prim) -> Option<FloatOperation> {
    let elementary = match prim {
        Prim::FloatAdd => return Some(FloatOperation::Binary(Binary::FloatAdd)),
        Prim::FloatSub => return Some(FloatOperation::Binary(Binary::FloatSubtract)),
        Prim::FloatMul => return Some(FloatOperation::Binary(Binary::FloatMultiply)),
        Prim::FloatDiv => return Some(FloatOperation::Binary(Binary::FloatDivide)),
        Prim::FloatNegate => return Some(FloatOperation::Unary(Unary::FloatNegate)),
        Prim::FloatAbs => return Some(FloatOperation::Unary(Unary::FloatAbs)),
        Prim::FloatSqrt => return Some(FloatOperation::Unary(Unary::FloatSqrt)),
        Prim::FloatPow => Elementary::Pow,
        Prim::FloatExp => Elementary::Exp,
        Prim::FloatLog => Elementary::Log,
        Prim::FloatSin => Elementary::Sin,
        Prim::FloatCos => Elementary::Cos,
        Prim::FloatTan => Elementary::Tan,
        Prim::FloatAsin => Elementary::Asin,
        Prim::FloatAcos => Elementary::Acos,
        Prim::FloatAtan => Elementary::Atan,
        Prim::FloatSinh => Elementary::Sinh,
        Prim::FloatCosh => Elementary::Cosh,
        Prim::FloatTanh => Elementary::Tanh,
        Prim::FloatAsinh => Elementary::Asinh,
        Prim::FloatAcosh => Elementary::Acosh,
        Prim::FloatAtanh => Elementary::Atanh,
        _ => return None,
    };
    Some(FloatOperation::Elementary(elementary))
}

impl<'program> Builder<'_, 'program> {
    pub fn boxed(&mut self, value: Operand) -> Operand {
        if !value.is_float() {
            return value;
        }
        let header = Operand::Word(Header::new(Kind::Number, FLOAT, 2).0 as i64);
        let object = self.object(header, TAG_OTHER, &[Part::Ready(value)]);
        self.learn_evaluated(object).into()
    }

    /// The value is an evaluated float.
    pub fn unboxed(&mut self, value: Operand) -> Temp {
        let object = self.in_temp(value);
        if object.is_float() {
            return object;
        }
        let to = self.temp_of(true);
        self.emit(Op::Load { to, from: field(object, TAG_OTHER, 0), width: Width::Word });
        to
    }

    pub fn float_constant(&mut self, number: f64) -> Temp {
        let to = self.temp_of(true);
        self.emit(Op::Constant { to, word: number.to_bits() as i64 });
        to
    }

    pub fn float_operand(&mut self, expr: &'program Expr, origin: Origin) -> Temp {
        let operand = self.operand(expr, true);
        let value = self.evaluate(operand, Demand::Rigid(origin));
        self.unboxed(value)
    }

    pub fn float_arithmetic(&mut self, operation: FloatOperation, operands: &'program [Expr], origin: Origin) -> Temp {
        let operands: Vec<Temp> = operands.iter().map(|operand| self.float_operand(operand, origin)).collect();
        match operation {
            FloatOperation::Binary(op) => self.binary(op, operands[0], operands[1]),
            FloatOperation::Unary(op) => self.unary(op, operands[0]),
            FloatOperation::Elementary(function) => {
                let mut arguments = [Operand::Word(0), Operand::Word(0), count(function as usize)];
                for (argument, operand) in arguments.iter_mut().zip(operands) {
                    *argument = self.unary(Unary::Disguise, operand).into();
                }
                let result = self.call_routine(Routine::Elementary, &arguments);
                self.unary(Unary::Reveal, result)
            }
        }
    }

    pub fn int_to_float(&mut self, operand: &'program Expr, origin: Origin) -> Temp {
        let operand = self.operand(operand, false);
        let big = self.small_operands([operand], Demand::Rigid(origin));
        let small = self.in_temp(operand);
        let untagged = self.shifted(Binary::ShiftRightSigned, small, 1);
        let result = self.unary(Unary::IntToFloat, untagged);
        let next = self.label();
        self.aside(big, |builder| {
            let disguised = builder.call_routine(Routine::IntToFloat, &[operand]);
            let float = builder.unary(Unary::Reveal, disguised);
            builder.jump_with(next, result, float);
        });
        result
    }

    /// Whether the expression is a few machine instructions on floats that are at hand.
    pub fn is_plain_float(&self, expr: &Expr) -> bool {
        let is_ready = |operand: &Expr| match operand {
            Expr::Var(var) => self.env.get(var).is_some_and(|&value| self.is_evaluated(value)),
            Expr::Literal(_) => true,
            _ => self.is_plain_float(operand),
        };
        let Expr::Prim(prim, operands, _) = expr else { return false };
        matches!(float_operation(*prim), Some(FloatOperation::Binary(_) | FloatOperation::Unary(_)))
            && operands.iter().all(is_ready)
    }

    pub fn dispatch_floats<'arm>(
        &mut self,
        subject: Operand,
        arms: impl Iterator<Item = (&'arm Literal, BlockId)>,
        otherwise: BlockId,
    ) {
        let subject = self.unboxed(subject);
        for (literal, block) in arms {
            if let Literal::Float(number) = literal {
                let key = self.float_constant(*number);
                self.leave_if(equals(subject, key), block);
            }
        }
        self.jump(otherwise);
    }
}
