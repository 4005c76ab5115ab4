//! The block language: what lowering produces and back ends consume.
//!
//! A piece of code is a graph of blocks over temporaries, which may be assigned more than once. A temporary that is
//! live across a call is saved in the caller's frame, so it must then be a valid value or a float.

use tadka_common::{Name, Site};
use tadka_runtime::abi::Routine;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Temp(u32);

impl Temp {
    pub fn new(number: usize, is_float: bool) -> Temp {
        Temp((number as u32) << 1 | u32::from(is_float))
    }

    pub fn number(self) -> usize {
        self.0 as usize >> 1
    }

    pub fn is_float(self) -> bool {
        self.0 & 1 == 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlockId(pub usize);

/// A position in `Lowered::codes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CodeId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Temp(Temp),
    Word(i64),
}

impl Operand {
    pub fn temp(self) -> Option<Temp> {
        match self {
            Operand::Temp(temp) => Some(temp),
            Operand::Word(_) => None,
        }
    }

    pub fn is_float(self) -> bool {
        self.temp().is_some_and(Temp::is_float)
    }
}

impl From<Temp> for Operand {
    fn from(temp: Temp) -> Self {
        Operand::Temp(temp)
    }
}

impl From<tadka_runtime::layout::Value> for Operand {
    fn from(value: tadka_runtime::layout::Value) -> Self {
        Operand::Word(value.bits() as i64)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Base {
    Temp(Temp),
    /// The machine's `Registers`.
    Machine,
    /// The next free word of the nursery.
    Heap,
}

#[derive(Clone, Copy, Debug)]
pub struct Address {
    pub base: Base,
    pub offset: i32,
}

impl Address {
    fn temp(self) -> Option<Temp> {
        match self.base {
            Base::Temp(temp) => Some(temp),
            Base::Machine | Base::Heap => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// 32 bits, without a sign.
    Half,
    Word,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    /// The three shifts take a constant count.
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    /// The high word of the unsigned product.
    MultiplyHigh,
    /// Signed and truncating, by a positive divisor.
    Quotient,
    Remainder,
    MaxUnsigned,
    MinUnsigned,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    FloatNegate,
    FloatAbs,
    FloatSqrt,
    /// From an untagged integer.
    IntToFloat,
    /// A float as the word with its bits inverted, in which form it may pass for a value.
    Disguise,
    Reveal,
}

#[derive(Clone, Copy, Debug)]
pub enum Op {
    /// A float temporary takes the word as its bits.
    Constant {
        to: Temp,
        word: i64,
    },
    Load {
        to: Temp,
        from: Address,
        width: Width,
    },
    Store {
        to: Address,
        value: Operand,
        width: Width,
    },
    AddressOf {
        to: Temp,
        address: Address,
    },
    /// Moves the heap pointer on by this many bytes.
    Allocate(i32),
    Unary {
        op: Unary,
        to: Temp,
        operand: Temp,
    },
    Binary {
        op: Binary,
        to: Temp,
        left: Temp,
        right: Operand,
    },
}

impl Op {
    pub fn result(&self) -> Option<Temp> {
        match *self {
            Op::Constant { to, .. }
            | Op::Load { to, .. }
            | Op::AddressOf { to, .. }
            | Op::Unary { to, .. }
            | Op::Binary { to, .. } => Some(to),
            Op::Store { .. } | Op::Allocate(_) => None,
        }
    }

    pub fn operands(&self) -> [Option<Temp>; 2] {
        match *self {
            Op::Constant { .. } | Op::Allocate(_) => [None, None],
            Op::Load { from: address, .. } | Op::AddressOf { address, .. } => [address.temp(), None],
            Op::Store { to, value, .. } => [to.temp(), value.temp()],
            Op::Unary { operand, .. } => [Some(operand), None],
            Op::Binary { left, right, .. } => [Some(left), right.temp()],
        }
    }
}

/// Floats take the first three and `NotEqual`, and compare as IEEE 754 says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Equal,
    Less,
    LessOrEqual,
    NotEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug)]
pub enum Test {
    /// Signed.
    Compare(Condition, Temp, Operand),
    /// Signed; a half word is below 2^31.
    Memory(Condition, Address, Width, Operand),
    /// Whether any of these low bits is set.
    AnyBit(Temp, u8),
    IsCell(Temp),
    /// Whether the code would return to its own call, of which it has exactly one, and that after this test.
    ReturnsToItself,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Code(CodeId),
    /// The entry that the header of the first argument names. That argument has this tag.
    Entry {
        tag: u8,
    },
    Routine(Routine),
}

/// What a suspension message says of a call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Origin {
    pub operation: Option<&'static str>,
    pub site: Option<Site>,
}

#[derive(Clone, Debug)]
pub enum Exit {
    /// Makes the assignments all at once.
    Jump(BlockId, Vec<(Temp, Operand)>),
    /// Of two blocks that are not cold, the first is the likelier.
    Branch {
        test: Test,
        yes: BlockId,
        no: BlockId,
    },
    /// An addition, subtraction or multiplication. `to` is assigned only if it does not overflow.
    Checked {
        op: Binary,
        to: Temp,
        left: Temp,
        right: Operand,
        ok: BlockId,
        overflow: BlockId,
    },
    Burn {
        ticks: i32,
        ok: BlockId,
        empty: BlockId,
    },
    /// The index is within the targets.
    Switch {
        index: Temp,
        targets: Vec<BlockId>,
    },
    Call {
        target: Target,
        arguments: Vec<Operand>,
        result: Temp,
        next: BlockId,
        origin: Origin,
    },
    /// Makes a choice, as a call of `Routine::Choose` and a branch on its result would.
    Choose {
        left: BlockId,
        right: BlockId,
    },
    TailCall {
        target: Target,
        arguments: Vec<Operand>,
    },
    Return(Operand),
}

impl Exit {
    pub fn successors(&self) -> impl Iterator<Item = BlockId> {
        let (pair, more): ([Option<BlockId>; 2], &[BlockId]) = match self {
            Exit::Jump(next, _) | Exit::Call { next, .. } => ([Some(*next), None], &[]),
            Exit::Branch { yes, no, .. }
            | Exit::Checked { ok: yes, overflow: no, .. }
            | Exit::Choose { left: yes, right: no }
            | Exit::Burn { ok: yes, empty: no, .. } => ([Some(*yes), Some(*no)], &[]),
            Exit::Switch { targets, .. } => ([None, None], targets),
            Exit::TailCall { .. } | Exit::Return(_) => ([None, None], &[]),
        };
        pair.into_iter().flatten().chain(more.iter().copied())
    }

    pub fn retarget(&mut self, mut change: impl FnMut(&mut BlockId)) {
        match self {
            Exit::Jump(next, _) | Exit::Call { next, .. } => change(next),
            Exit::Branch { yes, no, .. }
            | Exit::Checked { ok: yes, overflow: no, .. }
            | Exit::Choose { left: yes, right: no }
            | Exit::Burn { ok: yes, empty: no, .. } => [yes, no].into_iter().for_each(change),
            Exit::Switch { targets, .. } => targets.iter_mut().for_each(change),
            Exit::TailCall { .. } | Exit::Return(_) => {}
        }
    }

    pub fn for_each_operand(&self, mut visit: impl FnMut(Temp)) {
        let pair = match self {
            Exit::Jump(_, assignments) => return assignments.iter().filter_map(|pair| pair.1.temp()).for_each(visit),
            Exit::Call { arguments, .. } | Exit::TailCall { arguments, .. } => {
                return arguments.iter().filter_map(|argument| argument.temp()).for_each(visit);
            }
            Exit::Branch { test: Test::Compare(_, left, right), .. } | Exit::Checked { left, right, .. } => {
                [Some(*left), right.temp()]
            }
            Exit::Branch { test: Test::Memory(_, address, _, right), .. } => [address.temp(), right.temp()],
            Exit::Branch { test: Test::AnyBit(temp, _) | Test::IsCell(temp), .. }
            | Exit::Switch { index: temp, .. } => [Some(*temp), None],
            Exit::Return(value) => [value.temp(), None],
            Exit::Burn { .. } | Exit::Choose { .. } | Exit::Branch { test: Test::ReturnsToItself, .. } => [None, None],
        };
        pair.into_iter().flatten().for_each(&mut visit);
    }

    pub fn assigns(&self, temp: Temp) -> bool {
        match self {
            Exit::Jump(_, assignments) => assignments.iter().any(|pair| pair.0 == temp),
            Exit::Checked { to, .. } | Exit::Call { result: to, .. } => *to == temp,
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heat {
    Hot,
    Cold,
    /// Reached only when a big integer or an overflow has been met.
    Overflow,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub ops: Vec<Op>,
    pub exit: Exit,
    pub heat: Heat,
}

/// Starts at block 0. Words and floats are passed apart, each in their order.
#[derive(Clone, Debug)]
pub struct Code {
    pub name: Name,
    /// What kind of code this is for that name, for listings.
    pub role: &'static str,
    pub params: Vec<Temp>,
    pub temps: usize,
    pub blocks: Vec<Block>,
    /// Where a function that calls itself in tail position starts again. Block 0 leads straight there.
    pub head: Option<BlockId>,
    /// The temporaries that `Frame::thunk` and `Frame::saved_dep` locate.
    pub thunk: Option<Temp>,
    pub saved_dep: Option<Temp>,
}

/// A whole program.
pub struct Lowered {
    pub codes: Vec<Code>,
    /// The entry table: what `Target::Entry` calls, by `header >> ENTRY_SHIFT`.
    pub entries: Vec<Target>,
    pub evaluate: CodeId,
    pub apply: CodeId,
    /// Whether frames are often returned to after being copied, which defeats the processor's return prediction.
    pub copies_frames: bool,
}
