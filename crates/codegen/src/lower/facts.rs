//! The primitives with which `Tadka.Facts` reads a table and looks at its arguments.

use tadka_ir::Expr;
use tadka_runtime::constructors::{FALSE, TRUE};
use tadka_runtime::layout::{Kind, MAX_SMALL_SIZE, SIZE_SHIFT, STATE_OFFSET, TAG_CELL, TAG_FIRST, TAG_OTHER, WORD};

use super::builder::{Builder, count, equals, within};
use super::integers::not_small;
use crate::blocks::{Binary, BlockId, Condition, Operand, Origin, Temp, Test, Width};

const KIND_BITS: i64 = (1 << SIZE_SHIFT) - 2;

impl<'program> Builder<'_, 'program> {
    /// The reading cannot leave the object, whatever the operands are.
    pub fn word_at(&mut self, operands: &'program [Expr], origin: Origin) -> Temp {
        let [number, position] = [0, 1].map(|operand| {
            let value = self.rigid(&operands[operand], origin);
            self.in_temp(value)
        });
        let (result, next, outside) = (self.temp(), self.block(), self.cold_block());
        self.leave_unless(not_small(number), outside);
        self.leave_if(not_small(position), outside);
        self.leave_if(Test::Compare(Condition::Less, position, Operand::Word(0)), outside);
        // The header has the size in one of its halves, and 0 in that place of the other.
        let low = self.load(within(number, TAG_OTHER, 0), Width::Half);
        let low = self.binary(Binary::ShiftRight, low, Operand::Word(SIZE_SHIFT.into()));
        let low = self.binary(Binary::And, low, Operand::Word(MAX_SMALL_SIZE as i64));
        let high = self.load(within(number, TAG_OTHER, STATE_OFFSET), Width::Half);
        let size = self.binary(Binary::Or, low, high);
        // A small integer is twice its value, so four of its steps are one limb.
        let limbs = self.binary(Binary::Subtract, size, Operand::Word(1));
        let limit = self.binary(Binary::ShiftLeft, limbs, Operand::Word(2));
        self.leave_unless(Test::Compare(Condition::Less, position, limit.into()), outside);
        let offset = self.binary(Binary::ShiftLeft, position, Operand::Word(1));
        let moved = self.binary(Binary::Add, number, offset);
        let word = self.load(within(moved, TAG_OTHER, WORD as i32), Width::Half);
        let word = self.binary(Binary::ShiftLeft, word, Operand::Word(1));
        self.jump_with(next, result, word);
        self.switch_to(outside);
        self.jump_with(next, result, count(0));
        self.switch_to(next);
        result
    }

    pub fn is_unbound(&mut self, operand: &'program Expr) -> Temp {
        let value = self.value(operand, false);
        let (result, next, bound) = (self.temp(), self.block(), self.block());
        match value.temp().filter(|_| self.features.variables && !self.is_evaluated(value)) {
            Some(cell) => {
                self.leave_unless(Test::IsCell(cell), bound);
                self.leave_unless_kind(cell, TAG_CELL, Kind::Variable, bound);
                self.jump_with(next, result, TRUE);
            }
            None => self.jump(bound),
        }
        self.switch_to(bound);
        self.jump_with(next, result, FALSE);
        self.switch_to(next);
        result
    }

    pub fn progress(&mut self, operand: &'program Expr) -> Temp {
        let (given, value) = (self.boxed_atom(operand), self.temp());
        let (result, next) = (self.temp(), self.block());
        let [start, unevaluated, variable, atom, object, structure] = std::array::from_fn(|_| self.block());
        self.jump_with(start, value, given);
        self.switch_to(start);
        let cell = self.follow(value);
        self.leave_if_object(value, object);
        self.jump(atom);
        self.switch_to(cell);
        self.leave_unless_kind(value, TAG_CELL, Kind::Variable, unevaluated);
        self.jump(variable);
        self.switch_to(object);
        self.leave_unless(Test::AnyBit(value, (TAG_OTHER ^ TAG_FIRST) as u8), structure);
        self.leave_unless_kind(value, TAG_OTHER, Kind::Number, structure);
        self.jump(atom);
        for (answer, block) in [unevaluated, variable, atom, structure].into_iter().enumerate() {
            self.switch_to(block);
            self.jump_with(next, result, count(answer));
        }
        self.switch_to(next);
        result
    }

    /// Without variables in the program, nothing gets here.
    pub fn helper_variable(&mut self) -> Operand {
        if self.features.variables { self.fresh_variables(1)[0].into() } else { TRUE.into() }
    }

    fn leave_unless_kind(&mut self, object: Temp, tag: u64, kind: Kind, other: BlockId) {
        let header = self.load(within(object, tag, 0), Width::Half);
        let found = self.binary(Binary::And, header, Operand::Word(KIND_BITS));
        self.leave_unless(equals(found, Operand::Word(kind as i64)), other);
    }
}
