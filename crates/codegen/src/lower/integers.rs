//! Integer arithmetic. A small integer is its value doubled, so that adding and comparing need no untagging.

use tadka_ir::{Expr, Literal, Prim};
use tadka_runtime::abi::{Arithmetic, Routine};
use tadka_runtime::layout::Value;

use super::builder::{Builder, count, equals};
use super::evaluate::Demand;
use crate::blocks::{Binary, BlockId, Condition, Exit, Heat, Operand, Origin, Temp, Test};

pub(super) fn arithmetic_of(prim: Prim) -> Option<Arithmetic> {
    Some(match prim {
        Prim::IntAdd => Arithmetic::Add,
        Prim::IntSub => Arithmetic::Subtract,
        Prim::IntMul => Arithmetic::Multiply,
        Prim::IntDiv => Arithmetic::Div,
        Prim::IntMod => Arithmetic::Mod,
        Prim::IntQuot => Arithmetic::Quot,
        Prim::IntRem => Arithmetic::Rem,
        _ => return None,
    })
}

pub(super) fn not_small(temp: Temp) -> Test {
    Test::AnyBit(temp, 1)
}

/// A comparison of two words, either of which may be a constant.
pub(super) fn compare(builder: &mut Builder, condition: Condition, left: Operand, right: Operand) -> Test {
    let (Operand::Word(_), Operand::Temp(temp)) = (left, right) else {
        return Test::Compare(condition, builder.in_temp(left), right);
    };
    let mirrored = match condition {
        Condition::Less => Condition::Greater,
        Condition::LessOrEqual => Condition::GreaterOrEqual,
        Condition::Greater => Condition::Less,
        Condition::GreaterOrEqual => Condition::LessOrEqual,
        symmetric => symmetric,
    };
    Test::Compare(mirrored, temp, left)
}

impl<'program> Builder<'_, 'program> {
    /// Evaluates the operands, and goes on if they are all small. Otherwise it leaves for the block that it gives.
    pub fn small_operands<const N: usize>(&mut self, operands: [Operand; N], demand: Demand) -> BlockId {
        let big = self.block_of(Heat::Overflow);
        if operands.iter().any(|operand| matches!(operand, Operand::Word(word) if word & 1 == 1)) {
            operands.iter().for_each(|&operand| _ = self.evaluate(operand, demand));
            self.jump(big);
            let unreachable = self.block();
            self.switch_to(unreachable);
            return big;
        }
        let mut temps: Vec<Temp> = operands.iter().filter_map(|operand| operand.temp()).collect();
        temps.dedup();
        // Where to go when an operand is big: every later one is evaluated first, and then finds that out again.
        let mut slow: Vec<BlockId> = vec![big; temps.len() + 1];
        for (position, &temp) in temps.iter().enumerate().rev() {
            slow[position] = if self.is_evaluated(temp.into()) { slow[position + 1] } else { self.cold_block() };
        }
        for (position, &temp) in temps.iter().enumerate() {
            self.leave_if(not_small(temp), slow[position]);
            let (next, own, later) = (self.current(), slow[position], slow[position + 1]);
            if own != later {
                self.aside(own, |builder| {
                    let (cell, evaluated) = (builder.block(), builder.block());
                    builder.branch(Test::IsCell(temp), cell, evaluated);
                    builder.switch_to(cell);
                    builder.evaluate_cell(temp, demand, own, evaluated);
                    builder.switch_to(evaluated);
                    temps[..=position].iter().rev().for_each(|&checked| builder.leave_if(not_small(checked), later));
                    builder.jump(next);
                });
            }
        }
        temps.into_iter().for_each(|temp| _ = self.learn_evaluated(temp));
        big
    }

    /// Evaluates an integer of any size.
    fn evaluate_integer(&mut self, operand: Operand, demand: Demand) {
        if !self.is_evaluated(operand) {
            let big = self.small_operands([operand], demand);
            let next = self.label();
            self.aside(big, |builder| builder.jump(next));
        }
    }

    /// Both operands of a primitive. They may still be cells, but any work of the right comes after the left's.
    fn integer_operands(&mut self, operands: &'program [Expr], demand: Demand) -> [Operand; 2] {
        let left = self.operand(&operands[0], false);
        if !matches!(operands[1], Expr::Var(_) | Expr::Literal(_)) {
            self.evaluate_integer(left, demand);
        }
        [left, self.operand(&operands[1], false)]
    }

    pub fn arithmetic(&mut self, operation: Arithmetic, operands: &'program [Expr], origin: Origin) -> Operand {
        let [left, right] = self.integer_operands(operands, Demand::Rigid(origin));
        let big = self.small_operands([left, right], Demand::Rigid(origin));
        let result = self.small_arithmetic(operation, left, right, big);
        let next = self.label();
        self.aside(big, |builder| {
            let general = builder.call_routine(Routine::Arithmetic, &[left, right, count(operation as usize)]);
            builder.jump_with(next, result, general);
        });
        self.learn_evaluated(result).into()
    }

    pub fn compare_integers(
        &mut self,
        condition: Condition,
        operands: &'program [Expr],
        origin: Origin,
        targets: [BlockId; 2],
    ) {
        if let (
            Condition::Equal,
            [Expr::Prim(Prim::IntRem | Prim::IntMod, division, _), Expr::Literal(Literal::Int(0))],
        ) = (condition, operands)
            && let Expr::Literal(Literal::Int(divisor @ 2..=64)) = division[1]
            && divisor.count_ones() == 1
        {
            return self.test_divisible(&division[0], divisor, origin, targets);
        }
        let [left, right] = self.integer_operands(operands, Demand::Rigid(origin));
        let big = self.small_operands([left, right], Demand::Rigid(origin));
        let test = compare(self, condition, left, right);
        self.branch(test, targets[0], targets[1]);
        self.switch_to(big);
        if condition == Condition::Equal
            && [left, right].iter().any(|side| matches!(side, Operand::Word(word) if word & 1 == 0))
        {
            return self.jump(targets[1]);
        }
        let sign = self.compare_generally(left, right);
        self.branch(Test::Compare(condition, sign, Operand::Word(0)), targets[0], targets[1]);
    }

    /// Whether a small power of two divides a number is a matter of its low bits, whatever its sign.
    fn test_divisible(&mut self, dividend: &'program Expr, divisor: i64, origin: Origin, [yes, no]: [BlockId; 2]) {
        let dividend = self.operand(dividend, false);
        let big = self.small_operands([dividend], Demand::Rigid(origin));
        let word = self.in_temp(dividend);
        self.branch(Test::AnyBit(word, (2 * divisor - 2) as u8), no, yes);
        self.switch_to(big);
        let arguments = [dividend, count(divisor as usize), count(Arithmetic::Rem as usize)];
        let remainder = self.call_routine(Routine::Arithmetic, &arguments);
        self.branch(equals(remainder, Operand::Word(0)), yes, no);
    }

    fn compare_generally(&mut self, left: Operand, right: Operand) -> Temp {
        self.call_routine(Routine::Arithmetic, &[left, right, count(Arithmetic::Compare as usize)])
    }

    pub fn dispatch_integers(
        &mut self,
        subject: Operand,
        demand: Demand,
        arms: Vec<(&Literal, BlockId)>,
        otherwise: BlockId,
    ) {
        let keys = arms.into_iter().map(|(literal, block)| (self.literal(literal), block));
        let (small, large): (Vec<(Value, BlockId)>, Vec<_>) = keys.partition(|key| key.0.is_small());
        let big = self.small_operands([subject], demand);
        let word = self.in_temp(subject);
        self.switch(word, small.iter().map(|key| (key.0.bits() as i64, key.1)).collect(), 1, Some(otherwise));
        self.switch_to(big);
        for (key, block) in large {
            let sign = self.compare_generally(subject, key.into());
            self.leave_if(equals(sign, Operand::Word(0)), block);
        }
        self.jump(otherwise);
    }

    /// Gives a fresh temporary, or leaves for `other` if the result is not small or the divisor not positive.
    pub fn small_arithmetic(&mut self, operation: Arithmetic, left: Operand, right: Operand, other: BlockId) -> Temp {
        let commutes = matches!(operation, Arithmetic::Add | Arithmetic::Multiply);
        let (left, right) = if commutes && left.temp().is_none() { (right, left) } else { (left, right) };
        let left = self.in_temp(left);
        match (operation, right) {
            (Arithmetic::Add, _) => self.checked(Binary::Add, left, right, other),
            (Arithmetic::Subtract, _) => self.checked(Binary::Subtract, left, right, other),
            (Arithmetic::Multiply, Operand::Word(factor)) => {
                self.checked(Binary::Multiply, left, Operand::Word(factor >> 1), other)
            }
            (Arithmetic::Multiply, _) => {
                let untagged = self.shifted(Binary::ShiftRightSigned, left, 1);
                self.checked(Binary::Multiply, untagged, right, other)
            }
            (_, Operand::Word(divisor)) if divisor > 0 => self.divide_by_constant(operation, left, divisor),
            _ => {
                let divisor = self.in_temp(right);
                self.leave_unless(Test::Compare(Condition::Greater, divisor, Operand::Word(0)), other);
                self.divide(operation, left, divisor)
            }
        }
    }

    fn checked(&mut self, op: Binary, left: Temp, right: Operand, overflow: BlockId) -> Temp {
        let (to, ok) = (self.temp(), self.block());
        self.exit(Exit::Checked { op, to, left, right, ok, overflow });
        self.switch_to(ok);
        to
    }

    pub fn shifted(&mut self, op: Binary, word: Temp, bits: u32) -> Temp {
        self.binary(op, word, Operand::Word(bits.into()))
    }

    /// All ones if the word is negative, and otherwise zero.
    fn sign_mask(&mut self, word: Temp) -> Temp {
        self.shifted(Binary::ShiftRightSigned, word, 63)
    }

    /// The divisor is positive. Dividing doubled numbers gives a plain quotient and a doubled remainder.
    fn divide(&mut self, operation: Arithmetic, dividend: Temp, divisor: Temp) -> Temp {
        if matches!(operation, Arithmetic::Rem | Arithmetic::Mod) {
            let remainder = self.binary(Binary::Remainder, dividend, divisor);
            if operation == Arithmetic::Rem {
                return remainder;
            }
            let negative = self.sign_mask(remainder);
            let correction = self.binary(Binary::And, negative, divisor);
            return self.binary(Binary::Add, remainder, correction);
        }
        let quotient = if operation == Arithmetic::Quot {
            self.binary(Binary::Quotient, dividend, divisor)
        } else {
            self.rounding_down(dividend, |builder, magnitude| builder.binary(Binary::Quotient, magnitude, divisor))
        };
        self.shifted(Binary::ShiftLeft, quotient, 1)
    }

    /// Divides by way of a number that is not negative: for negative `n`, `floor(n / d) = !(!n / d)`.
    fn rounding_down(&mut self, dividend: Temp, divide: impl FnOnce(&mut Self, Temp) -> Temp) -> Temp {
        let negative = self.sign_mask(dividend);
        let magnitude = self.binary(Binary::Xor, dividend, negative);
        let quotient = divide(self, magnitude);
        self.binary(Binary::Xor, quotient, negative)
    }

    /// Multiplies by the reciprocal (Granlund and Montgomery, 1994). The divisor is doubled, and positive.
    fn divide_by_constant(&mut self, operation: Arithmetic, dividend: Temp, divisor: i64) -> Temp {
        let bits = (divisor as u64).next_power_of_two().trailing_zeros();
        let is_power = divisor.count_ones() == 1;
        if is_power && operation == Arithmetic::Mod {
            return self.binary(Binary::And, dividend, Operand::Word(divisor - 1));
        }
        let mut biased = dividend;
        if matches!(operation, Arithmetic::Quot | Arithmetic::Rem) {
            let negative = self.sign_mask(dividend);
            let bias = self.binary(Binary::And, negative, Operand::Word(divisor - 1));
            biased = self.binary(Binary::Add, bias, dividend);
        }
        let quotient = if is_power {
            self.shifted(Binary::ShiftRightSigned, biased, bits)
        } else {
            let reciprocal = (1u128 << (63 + bits)).div_ceil(divisor as u128) as i64;
            self.rounding_down(biased, |builder, magnitude| {
                let product = builder.binary(Binary::MultiplyHigh, magnitude, Operand::Word(reciprocal));
                builder.shifted(Binary::ShiftRight, product, bits - 1)
            })
        };
        if matches!(operation, Arithmetic::Div | Arithmetic::Quot) {
            return self.shifted(Binary::ShiftLeft, quotient, 1);
        }
        let multiple = match is_power {
            true => self.shifted(Binary::ShiftLeft, quotient, bits),
            false => self.binary(Binary::Multiply, quotient, Operand::Word(divisor)),
        };
        self.binary(Binary::Subtract, dividend, multiple)
    }
}
