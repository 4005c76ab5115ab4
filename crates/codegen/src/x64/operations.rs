//! The instructions for each operation and test, and the registers that they get.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::emit::Emitter;
use super::encode::{FLOAT_SCRATCH, Flag, HEAP, MACHINE, Memory, RAX, RDX, Register, Source, WORD_REGISTERS, asm};
use super::locations::{Locations, Place, Slot};
use crate::blocks::{Address, Base, Binary, Condition, Op, Operand, Temp, Test, Unary};

fn candidates(temp: Temp) -> impl Iterator<Item = Register> {
    // From the end, as the first registers are the likeliest to be wanted for arguments.
    let words = WORD_REGISTERS.into_iter().rev().take(if temp.is_float() { 0 } else { usize::MAX });
    words.chain((0..if temp.is_float() { FLOAT_SCRATCH.code() } else { 0 }).rev().map(Register::float))
}

/// A free register for the temporary, and one of `preferred` if possible. `locked` has a bit for each that is taken.
pub(super) fn free_register(
    at: &Locations,
    temp: Temp,
    preferred: [Option<Register>; 2],
    locked: u32,
) -> Option<Register> {
    let preferred = preferred.into_iter().flatten().filter(|register| register.is_float() == temp.is_float());
    preferred
        .chain(candidates(temp))
        .find(|register| at.registers[register.0 as usize].is_none() && locked & register.bit() == 0)
}

fn flag_of(condition: Condition) -> Flag {
    match condition {
        Condition::Equal => Flag::EQUAL,
        Condition::NotEqual => Flag::NOT_EQUAL,
        Condition::Less => Flag::LESS,
        Condition::LessOrEqual => Flag::LESS_OR_EQUAL,
        Condition::Greater => Flag::GREATER,
        Condition::GreaterOrEqual => Flag::GREATER_OR_EQUAL,
    }
}

fn bit_of(source: Source) -> u32 {
    match source {
        Source::Register(register) => register.bit(),
        Source::Immediate(_) => 0,
    }
}

impl Emitter<'_> {
    /// Gives the temporary a register, saving another's value in the frame if it must.
    fn occupy(&mut self, temp: Temp, preferred: [Option<Register>; 2], locked: u32) -> Register {
        let register = free_register(&self.at, temp, preferred, locked).unwrap_or_else(|| {
            let held = |register: Register| Some((register, self.at.registers[register.0 as usize]?));
            let victims = candidates(temp).filter(|register| locked & register.bit() == 0).filter_map(held);
            let victim = victims.min_by_key(|&(_, held)| (self.at.slot_of(held).is_none(), held));
            let (register, held) = victim.expect("an operation locks only a few registers");
            self.save(register, held);
            register
        });
        self.at.registers[register.0 as usize] = Some(temp);
        register
    }

    fn save(&mut self, register: Register, temp: Temp) {
        if self.at.slot_of(temp).is_some() {
            return;
        }
        let (slots, encoder) = (&mut self.at.slots, &mut self.program.encoder);
        if let Some(slot) = slots.iter().rposition(|slot| !matches!(slot, Slot::Holds(_))) {
            slots[slot] = Slot::Holds(temp);
            encoder.transfer(Place::Slot(slot), Place::Register(register), slots.len());
        } else {
            slots.push(Slot::Holds(temp));
            let disguised = encoder.disguised(register);
            encoder.push(disguised);
        }
    }

    pub(super) fn fetch(&mut self, temp: Temp, locked: u32) -> Register {
        let place = self.at.place_of(temp.into());
        if let Place::Register(register) = place {
            return register;
        }
        let register = self.occupy(temp, [self.hints[temp.number()], None], locked);
        self.program.encoder.transfer(Place::Register(register), place, self.at.slots.len());
        register
    }

    /// A constant that is too large for an instruction goes to rax.
    fn source(&mut self, operand: Operand, locked: u32) -> Source {
        match operand {
            Operand::Temp(temp) => Source::Register(self.fetch(temp, locked)),
            Operand::Word(word) => i32::try_from(word).map(Source::Immediate).unwrap_or_else(|_| {
                self.program.encoder.constant(RAX, word);
                Source::Register(RAX)
            }),
        }
    }

    fn memory(&mut self, address: Address) -> Memory {
        let base = match address.base {
            Base::Temp(temp) => self.fetch(temp, 0),
            Base::Machine => MACHINE,
            Base::Heap => HEAP,
        };
        Memory(base, address.offset)
    }

    /// The register for a result. `near` is one that would spare a move.
    fn define(&mut self, to: Temp, near: Option<Register>, locked: u32) -> Register {
        self.at.forget(to);
        self.occupy(to, [near, self.hints[to.number()]], locked)
    }

    fn release(&mut self, dying: [Option<Temp>; 2]) {
        dying.into_iter().flatten().for_each(|temp| self.at.forget(temp));
    }

    /// `dying` has the operands that are not needed afterwards.
    pub(super) fn operation(&mut self, op: &Op, dying: [Option<Temp>; 2]) {
        match *op {
            Op::Constant { to, word } => {
                let to = self.define(to, None, 0);
                self.program.encoder.constant(to, word);
            }
            Op::Load { to, from, width } => {
                let from = self.memory(from);
                self.release(dying);
                let to = self.define(to, None, 0);
                self.program.encoder.load(to, from, width);
            }
            Op::Store { to, value, width } => {
                let to = self.memory(to);
                let value = self.source(value, to.0.bit());
                self.program.encoder.store(to, value, width);
                self.release(dying);
            }
            Op::AddressOf { to, address } => {
                let address = self.memory(address);
                self.release(dying);
                let to = self.define(to, None, 0);
                self.program.encoder.address_of(to, address);
            }
            Op::Allocate(bytes) => self.program.encoder.operate(Binary::Add, HEAP, Source::Immediate(bytes)),
            Op::Unary { op, to, operand } => {
                let operand = self.fetch(operand, 0);
                self.release(dying);
                let to = self.define(to, Some(operand), 0);
                self.unary(op, to, operand);
            }
            Op::Binary { op, to, left, right } => {
                let left = self.fetch(left, 0);
                let right = self.source(right, left.bit());
                self.release(dying);
                let to = self.define(to, Some(left), bit_of(right) & !left.bit());
                self.binary(op, to, left, right);
            }
        }
    }

    fn unary(&mut self, op: Unary, to: Register, operand: Register) {
        let (encoder, target, source, scratch) =
            (&mut self.program.encoder, to.code(), operand.code(), FLOAT_SCRATCH.code());
        match op {
            Unary::FloatNegate | Unary::FloatAbs => {
                encoder.constant(FLOAT_SCRATCH, if op == Unary::FloatNegate { i64::MIN } else { i64::MAX });
                encoder.copy(to, operand);
                if op == Unary::FloatNegate {
                    asm!(encoder.assembler; xorps Rx(target), Rx(scratch));
                } else {
                    asm!(encoder.assembler; andps Rx(target), Rx(scratch));
                }
            }
            Unary::FloatSqrt => {
                encoder.copy(to, operand);
                asm!(encoder.assembler; sqrtsd Rx(target), Rx(target));
            }
            // Clearing the register first breaks the dependency on its old upper half.
            Unary::IntToFloat => asm!(encoder.assembler; xorps Rx(target), Rx(target); cvtsi2sd Rx(target), Rq(source)),
            Unary::Disguise | Unary::Reveal => encoder.transfer(Place::Register(to), Place::Register(operand), 0),
        }
    }

    fn binary(&mut self, op: Binary, to: Register, left: Register, right: Source) {
        let encoder = &mut self.program.encoder;
        match (op, right) {
            (Binary::MultiplyHigh, _) => {
                match right {
                    Source::Register(right) => encoder.copy(RAX, right),
                    Source::Immediate(factor) => encoder.constant(RAX, factor.into()),
                }
                asm!(encoder.assembler; mul Rq(left.code()));
                encoder.copy(to, RDX);
            }
            (Binary::Quotient | Binary::Remainder, Source::Register(divisor)) => {
                encoder.copy(RAX, left);
                asm!(encoder.assembler; cqo; idiv Rq(divisor.code()));
                encoder.copy(to, if op == Binary::Quotient { RAX } else { RDX });
            }
            (Binary::Add, Source::Immediate(number)) if to != left => encoder.address_of(to, Memory(left, number)),
            _ => {
                encoder.copy(to, left);
                encoder.operate(op, to, right);
            }
        }
    }

    /// Sets the overflow flag. The operands stay, for the path that handles it.
    pub(super) fn checked(&mut self, op: Binary, to: Temp, left: Temp, right: Operand) {
        let left = self.fetch(left, 0);
        let right = self.source(right, left.bit());
        let to = self.define(to, None, left.bit() | bit_of(right));
        self.program.encoder.copy(to, left);
        self.program.encoder.operate(op, to, right);
    }

    /// Gives the flag that says that the test holds.
    pub(super) fn test(&mut self, test: Test) -> Flag {
        match test {
            Test::Compare(condition, left, right) => {
                let left = self.fetch(left, 0);
                match self.source(right, left.bit()) {
                    Source::Register(right) if left.is_float() => return self.compare_floats(condition, left, right),
                    right => self.program.encoder.compare(left, right),
                }
                flag_of(condition)
            }
            Test::Memory(condition, left, width, right) => {
                let left = self.memory(left);
                let right = self.source(right, left.0.bit());
                self.program.encoder.compare_memory(left, right, width);
                flag_of(condition)
            }
            Test::AnyBit(temp, bits) => {
                let register = self.fetch(temp, 0);
                self.program.encoder.test_bits(register, bits);
                Flag::NOT_EQUAL
            }
            Test::ReturnsToItself => {
                let (label, above) = (self.program.encoder.new_label(), self.at.slots.len() as i32 * 8);
                self.own_return = Some(label);
                asm!(self.program.encoder.assembler; lea rax, [=>label]; cmp rax, [rsp + above]);
                Flag::EQUAL
            }
            Test::IsCell(temp) => {
                let register = self.fetch(temp, 0).code();
                asm!(self.program.encoder.assembler; lea eax, [BYTE Rq(register) - 1]; test al, 7);
                Flag::EQUAL
            }
        }
    }

    /// An unordered comparison sets the flags as "below and equal" does, so only "above" is safe to ask for.
    fn compare_floats(&mut self, condition: Condition, left: Register, right: Register) -> Flag {
        let (encoder, scratch) = (&mut self.program.encoder, FLOAT_SCRATCH.code());
        let (lesser, greater) = match condition {
            Condition::Less | Condition::LessOrEqual => (left, right),
            Condition::Greater | Condition::GreaterOrEqual => (right, left),
            Condition::Equal | Condition::NotEqual => {
                encoder.copy(FLOAT_SCRATCH, left);
                asm!(encoder.assembler; cmpeqsd Rx(scratch), Rx(right.code()); movd eax, Rx(scratch); test eax, eax);
                return flag_of(condition).negated();
            }
        };
        asm!(encoder.assembler; ucomisd Rx(greater.code()), Rx(lesser.code()));
        if matches!(condition, Condition::Less | Condition::Greater) { Flag::ABOVE } else { Flag::ABOVE_OR_EQUAL }
    }
}
