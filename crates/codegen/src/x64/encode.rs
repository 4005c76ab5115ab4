//! The instructions that the back end uses.

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, VecAssembler, dynasm};
use tadka_runtime::image::Statics;

use crate::blocks::{Binary, Width};

/// 0 to 15 are the general registers in the processor's order, and the next 16 are `xmm0` and up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub u8);

/// These three hold nothing from one operation to the next.
pub const RAX: Register = Register(0);
pub const RDX: Register = Register(2);
pub const FLOAT_SCRATCH: Register = Register(31);
/// The Curry stack, so that calls and returns are the processor's own.
pub const STACK: Register = Register(4);
pub const FUEL: Register = Register(13);
pub const HEAP: Register = Register(14);
pub const MACHINE: Register = Register(15);

/// In the order of arguments. The first also holds a result.
pub const WORD_REGISTERS: [Register; 10] = {
    let numbers = [6, 1, 8, 9, 10, 11, 7, 3, 5, 12];
    let (mut registers, mut position) = ([RAX; 10], 0);
    while position < 10 {
        registers[position] = Register(numbers[position]);
        position += 1;
    }
    registers
};
pub const RESULT: Register = WORD_REGISTERS[0];

impl Register {
    pub const fn float(number: u8) -> Register {
        Register(16 + number)
    }

    pub fn is_float(self) -> bool {
        self.0 >= 16
    }

    pub fn bit(self) -> u32 {
        1 << self.0
    }

    pub fn code(self) -> u8 {
        self.0 & 15
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Memory(pub Register, pub i32);

/// A second operand.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    Register(Register),
    Immediate(i32),
}

/// A condition code. Flipping the low bit negates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flag(u8);

impl Flag {
    pub const OVERFLOW: Flag = Flag(0);
    pub const ABOVE_OR_EQUAL: Flag = Flag(3);
    pub const EQUAL: Flag = Flag(4);
    pub const NOT_EQUAL: Flag = Flag(5);
    pub const ABOVE: Flag = Flag(7);
    pub const LESS: Flag = Flag(12);
    pub const GREATER_OR_EQUAL: Flag = Flag(13);
    pub const LESS_OR_EQUAL: Flag = Flag(14);
    pub const GREATER: Flag = Flag(15);

    pub fn negated(self) -> Flag {
        Flag(self.0 ^ 1)
    }
}

pub type Assembler = VecAssembler<X64Relocation>;

macro_rules! asm {
    ($assembler:expr; $($instructions:tt)*) => {
        dynasmrt::dynasm!($assembler; .arch x64; $($instructions)*)
    };
}
pub(super) use asm;

/// One instruction with a memory operand between the two groups of tokens.
macro_rules! with_memory {
    ($assembler:expr, $memory:expr; ($($before:tt)*) ($($after:tt)*)) => {{
        let (base, offset) = ($memory.0.code(), $memory.1);
        match i8::try_from(offset) {
            Ok(offset) => dynasm!($assembler; .arch x64; $($before)* [BYTE Rq(base) + offset] $($after)*),
            Err(_) => dynasm!($assembler; .arch x64; $($before)* [Rq(base) + offset] $($after)*),
        }
    }};
}

macro_rules! with_source {
    ($assembler:expr, $source:expr; $instruction:ident $target:expr) => {
        match $source {
            Source::Register(source) => dynasm!($assembler; .arch x64; $instruction Rq($target), Rq(source.code())),
            Source::Immediate(number) => match i8::try_from(number) {
                Ok(number) => dynasm!($assembler; .arch x64; $instruction Rq($target), BYTE number),
                Err(_) => dynasm!($assembler; .arch x64; $instruction Rq($target), DWORD number),
            },
        }
    };
}

pub struct Encoder {
    pub assembler: Assembler,
    /// The offsets of the words that hold a provisional address.
    pub statics: Vec<usize>,
}

impl Encoder {
    pub fn offset(&self) -> usize {
        self.assembler.offset().0
    }

    pub fn new_label(&mut self) -> DynamicLabel {
        self.assembler.new_dynamic_label()
    }

    pub fn place(&mut self, label: DynamicLabel) {
        self.assembler.dynamic_label(label);
    }

    /// Pads with traps, so only where nothing falls through.
    pub fn align(&mut self, bytes: usize) {
        self.assembler.align(bytes, 0xcc);
    }

    pub fn copy(&mut self, to: Register, from: Register) {
        let (target, source) = (to.code(), from.code());
        match (to.is_float(), from.is_float()) {
            _ if to == from => {}
            (false, false) => asm!(self.assembler; mov Rq(target), Rq(source)),
            (true, true) => asm!(self.assembler; movaps Rx(target), Rx(source)),
            (true, false) => asm!(self.assembler; movq Rx(target), Rq(source)),
            (false, true) => asm!(self.assembler; movq Rq(target), Rx(source)),
        }
    }

    /// Leaves the flags alone. Every constant that may be an address is written here.
    pub fn constant(&mut self, to: Register, word: i64) {
        let target = to.code();
        if to.is_float() {
            asm!(self.assembler; mov rax, QWORD word);
            self.copy(to, RAX);
        } else if let Ok(word) = u32::try_from(word) {
            asm!(self.assembler; mov Rd(target), DWORD word as i32);
        } else if let Ok(word) = i32::try_from(word) {
            asm!(self.assembler; mov Rq(target), DWORD word);
        } else {
            asm!(self.assembler; mov Rq(target), QWORD word);
            if Statics::is_provisional(word as u64) {
                self.statics.push(self.offset() - 8);
            }
        }
    }

    pub fn load(&mut self, to: Register, from: Memory, width: Width) {
        let target = to.code();
        match width {
            _ if to.is_float() => with_memory!(self.assembler, from; (movsd Rx(target), QWORD) ()),
            Width::Word => with_memory!(self.assembler, from; (mov Rq(target), QWORD) ()),
            Width::Half => with_memory!(self.assembler, from; (mov Rd(target), DWORD) ()),
        }
    }

    pub fn store(&mut self, to: Memory, value: Source, width: Width) {
        match (value, width) {
            (Source::Register(from), _) if from.is_float() => {
                with_memory!(self.assembler, to; (movsd QWORD) (, Rx(from.code())));
            }
            (Source::Register(from), Width::Word) => with_memory!(self.assembler, to; (mov QWORD) (, Rq(from.code()))),
            (Source::Register(from), Width::Half) => with_memory!(self.assembler, to; (mov DWORD) (, Rd(from.code()))),
            (Source::Immediate(number), Width::Word) => with_memory!(self.assembler, to; (mov QWORD) (, number)),
            (Source::Immediate(number), Width::Half) => with_memory!(self.assembler, to; (mov DWORD) (, number)),
        }
    }

    pub fn address_of(&mut self, to: Register, address: Memory) {
        with_memory!(self.assembler, address; (lea Rq(to.code()),) ());
    }

    pub fn push(&mut self, from: Register) {
        asm!(self.assembler; push Rq(from.code()));
    }

    pub fn pop(&mut self, to: Register) {
        asm!(self.assembler; pop Rq(to.code()));
    }

    pub fn invert(&mut self, register: Register) {
        asm!(self.assembler; not Rq(register.code()));
    }

    /// `to = to op source`, for the operations that are one instruction on any register.
    pub fn operate(&mut self, op: Binary, to: Register, source: Source) {
        let target = to.code();
        let (other, bits) = match source {
            Source::Register(register) => (register.code(), 0),
            Source::Immediate(number) => (0, number as i8),
        };
        match op {
            Binary::Add => with_source!(self.assembler, source; add target),
            Binary::Subtract => with_source!(self.assembler, source; sub target),
            Binary::And => with_source!(self.assembler, source; and target),
            Binary::Or => with_source!(self.assembler, source; or target),
            Binary::Xor => with_source!(self.assembler, source; xor target),
            Binary::Multiply => match source {
                Source::Register(_) => asm!(self.assembler; imul Rq(target), Rq(other)),
                Source::Immediate(factor) => asm!(self.assembler; imul Rq(target), Rq(target), DWORD factor),
            },
            Binary::ShiftLeft => asm!(self.assembler; shl Rq(target), bits),
            Binary::ShiftRight => asm!(self.assembler; shr Rq(target), bits),
            Binary::ShiftRightSigned => asm!(self.assembler; sar Rq(target), bits),
            Binary::MaxUnsigned => asm!(self.assembler; cmp Rq(target), Rq(other); cmovb Rq(target), Rq(other)),
            Binary::MinUnsigned => asm!(self.assembler; cmp Rq(target), Rq(other); cmova Rq(target), Rq(other)),
            Binary::FloatAdd => asm!(self.assembler; addsd Rx(target), Rx(other)),
            Binary::FloatSubtract => asm!(self.assembler; subsd Rx(target), Rx(other)),
            Binary::FloatMultiply => asm!(self.assembler; mulsd Rx(target), Rx(other)),
            Binary::FloatDivide => asm!(self.assembler; divsd Rx(target), Rx(other)),
            Binary::MultiplyHigh | Binary::Quotient | Binary::Remainder => unreachable!("these need rax and rdx"),
        }
    }

    pub fn compare(&mut self, left: Register, right: Source) {
        match right {
            Source::Immediate(0) => asm!(self.assembler; test Rq(left.code()), Rq(left.code())),
            Source::Immediate(number) => asm!(self.assembler; cmp Rq(left.code()), number),
            Source::Register(right) => asm!(self.assembler; cmp Rq(left.code()), Rq(right.code())),
        }
    }

    pub fn compare_memory(&mut self, left: Memory, right: Source, width: Width) {
        match (right, width) {
            (Source::Register(right), Width::Word) => {
                with_memory!(self.assembler, left; (cmp QWORD) (, Rq(right.code())))
            }
            (Source::Register(right), Width::Half) => {
                with_memory!(self.assembler, left; (cmp DWORD) (, Rd(right.code())))
            }
            (Source::Immediate(number), Width::Word) => with_memory!(self.assembler, left; (cmp QWORD) (, number)),
            (Source::Immediate(number), Width::Half) => with_memory!(self.assembler, left; (cmp DWORD) (, number)),
        }
    }

    pub fn test_bits(&mut self, register: Register, bits: u8) {
        asm!(self.assembler; test Rb(register.code()), bits as i8);
    }

    pub fn jump(&mut self, label: DynamicLabel) {
        asm!(self.assembler; jmp =>label);
    }

    pub fn jump_if(&mut self, flag: Flag, label: DynamicLabel) {
        macro_rules! by_code {
            ($($code:literal $instruction:ident)*) => {
                match flag.0 {
                    $($code => dynasm!(self.assembler; .arch x64; $instruction =>label),)*
                    _ => unreachable!("no `Flag` has another code"),
                }
            };
        }
        by_code!(0 jo 1 jno 2 jb 3 jae 4 je 5 jne 6 jbe 7 ja 12 jl 13 jge 14 jle 15 jg);
    }

    pub fn move_stack(&mut self, slots: isize) {
        if slots != 0 {
            let op = if slots > 0 { Binary::Subtract } else { Binary::Add };
            self.operate(op, STACK, Source::Immediate(slots.unsigned_abs() as i32 * 8));
        }
    }
}
