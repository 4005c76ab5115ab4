//! One piece of code, from the block language to Cranelift's.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::{FunctionBuilder, Switch, Variable};
use cranelift_module::{FuncId, Module};
use tadka_runtime::abi::Routine;
use tadka_runtime::image::Frame;
use tadka_runtime::layout::{ENTRY_SHIFT, TAG_CELL, TAG_MASK};

use super::{DIRECT_ARGUMENTS, FUEL_FIELD, Jit, OVERFLOW_FIELD, trusted};
use crate::blocks::{
    Address, Base, Binary, BlockId, Code, Condition, Exit, Heat, Op, Operand, Origin, Target, Temp, Test, Unary, Width,
};
use crate::liveness::{Liveness, postorder};

struct Translator<'build, 'function> {
    program: &'build mut Jit,
    builder: &'build mut FunctionBuilder<'function>,
    code: &'build Code,
    id: FuncId,
    liveness: Liveness,
    blocks: Vec<Block>,
    temps: Vec<Option<Variable>>,
    machine: Value,
    heap: Variable,
    /// Where the caller's frame is. This function's own exists only during a call.
    stack: Variable,
    /// What a return gives.
    returned: Value,
    /// Where to go on after each call.
    continuations: Vec<Block>,
}

pub(super) fn function(program: &mut Jit, builder: &mut FunctionBuilder, params: &[Value], code: &Code, id: FuncId) {
    let (heap, stack) = (builder.declare_var(I64), builder.declare_var(I64));
    builder.def_var(heap, params[1]);
    builder.def_var(stack, params[2]);
    let (start, resume) = (builder.create_block(), builder.create_block());
    builder.ins().brif(params[3], resume, &[], start, &[]);
    let mut translator = Translator {
        blocks: code.blocks.iter().map(|_| builder.create_block()).collect(),
        program,
        builder,
        code,
        id,
        liveness: Liveness::of(code),
        temps: vec![None; code.temps],
        machine: params[0],
        heap,
        stack,
        returned: params[4],
        continuations: Vec::new(),
    };
    translator.builder.switch_to_block(start);
    for (position, &param) in code.params.iter().enumerate() {
        let word = match position.checked_sub(DIRECT_ARGUMENTS) {
            None => params[4 + position],
            Some(excess) => {
                translator.builder.ins().load(I64, trusted(), params[0], OVERFLOW_FIELD + 8 * excess as i32)
            }
        };
        translator.assign_word(param, word);
    }
    translator.jump(BlockId(0));
    postorder(code).into_iter().rev().for_each(|block| translator.block(block));

    let continuations = translator.continuations;
    builder.switch_to_block(resume);
    let mut switch = Switch::new();
    continuations
        .iter()
        .enumerate()
        .skip(1)
        .for_each(|(position, &block)| switch.set_entry(position as u128 + 1, block));
    switch.emit(builder, params[3], continuations.first().copied().unwrap_or(start));
}

fn integer_condition(condition: Condition) -> IntCC {
    match condition {
        Condition::Equal => IntCC::Equal,
        Condition::NotEqual => IntCC::NotEqual,
        Condition::Less => IntCC::SignedLessThan,
        Condition::LessOrEqual => IntCC::SignedLessThanOrEqual,
        Condition::Greater => IntCC::SignedGreaterThan,
        Condition::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
    }
}

fn float_condition(condition: Condition) -> FloatCC {
    match condition {
        Condition::Equal => FloatCC::Equal,
        Condition::NotEqual => FloatCC::NotEqual,
        Condition::Less => FloatCC::LessThan,
        Condition::LessOrEqual => FloatCC::LessThanOrEqual,
        Condition::Greater => FloatCC::GreaterThan,
        Condition::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
    }
}

impl Translator<'_, '_> {
    fn variable(&mut self, temp: Temp) -> Variable {
        *self.temps[temp.number()]
            .get_or_insert_with(|| self.builder.declare_var(if temp.is_float() { F64 } else { I64 }))
    }

    fn assign(&mut self, temp: Temp, value: Value) {
        let variable = self.variable(temp);
        self.builder.def_var(variable, value);
    }

    fn value(&mut self, operand: impl Into<Operand>) -> Value {
        match operand.into() {
            Operand::Word(word) => self.builder.ins().iconst(I64, self.program.statics.resolve(word as u64) as i64),
            Operand::Temp(temp) => {
                let variable = self.variable(temp);
                self.builder.use_var(variable)
            }
        }
    }

    /// An operand as it is passed or saved: a float with its bits inverted.
    fn word(&mut self, operand: Operand) -> Value {
        let value = self.value(operand);
        if !operand.is_float() {
            return value;
        }
        let bits = self.builder.ins().bitcast(I64, MemFlagsData::new(), value);
        self.builder.ins().bnot(bits)
    }

    fn assign_word(&mut self, temp: Temp, mut word: Value) {
        if temp.is_float() {
            let bits = self.builder.ins().bnot(word);
            word = self.builder.ins().bitcast(F64, MemFlagsData::new(), bits);
        }
        self.assign(temp, word);
    }

    fn base(&mut self, address: Address) -> Value {
        match address.base {
            Base::Temp(temp) => self.value(temp),
            Base::Machine => self.machine,
            Base::Heap => self.builder.use_var(self.heap),
        }
    }

    fn load(&mut self, address: Address, width: Width, is_float: bool) -> Value {
        let base = self.base(address);
        match width {
            Width::Half => self.builder.ins().uload32(trusted(), base, address.offset),
            Width::Word => self.builder.ins().load(if is_float { F64 } else { I64 }, trusted(), base, address.offset),
        }
    }

    fn block(&mut self, id: BlockId) {
        let block = &self.code.blocks[id.0];
        self.builder.switch_to_block(self.blocks[id.0]);
        if block.heat != Heat::Hot {
            self.builder.set_cold_block(self.blocks[id.0]);
        }
        block.ops.iter().for_each(|&op| self.operation(op));
        self.exit(&block.exit);
    }

    fn operation(&mut self, op: Op) {
        match op {
            Op::Constant { to, word } if to.is_float() => {
                let value = self.builder.ins().f64const(f64::from_bits(word as u64));
                self.assign(to, value);
            }
            Op::Constant { to, word } => {
                let value = self.value(Operand::Word(word));
                self.assign(to, value);
            }
            Op::Load { to, from, width } => {
                let value = self.load(from, width, to.is_float());
                self.assign(to, value);
            }
            Op::Store { to, value, width } => {
                let (base, value) = (self.base(to), self.value(value));
                match width {
                    Width::Half => self.builder.ins().istore32(trusted(), value, base, to.offset),
                    Width::Word => self.builder.ins().store(trusted(), value, base, to.offset),
                };
            }
            Op::AddressOf { to, address } => {
                let base = self.base(address);
                let value = self.builder.ins().iadd_imm_s(base, i64::from(address.offset));
                self.assign(to, value);
            }
            Op::Allocate(bytes) => self.advance(self.heap, bytes.into()),
            Op::Unary { op, to, operand } => self.unary(op, to, operand),
            Op::Binary { op, to, left, right } => {
                let value = self.binary(op, left, right);
                self.assign(to, value);
            }
        }
    }

    fn advance(&mut self, pointer: Variable, bytes: i64) {
        let before = self.builder.use_var(pointer);
        let after = self.builder.ins().iadd_imm_s(before, bytes);
        self.builder.def_var(pointer, after);
    }

    fn unary(&mut self, op: Unary, to: Temp, operand: Temp) {
        let value = self.value(operand);
        let result = match op {
            Unary::FloatNegate => self.builder.ins().fneg(value),
            Unary::FloatAbs => self.builder.ins().fabs(value),
            Unary::FloatSqrt => self.builder.ins().sqrt(value),
            Unary::IntToFloat => self.builder.ins().fcvt_from_sint(F64, value),
            Unary::Disguise => self.word(operand.into()),
            Unary::Reveal => return self.assign_word(to, value),
        };
        self.assign(to, result);
    }

    fn binary(&mut self, op: Binary, left: Temp, right: Operand) -> Value {
        let (left, right) = (self.value(left), self.value(right));
        let instruction = self.builder.ins();
        match op {
            Binary::Add => instruction.iadd(left, right),
            Binary::Subtract => instruction.isub(left, right),
            Binary::Multiply => instruction.imul(left, right),
            Binary::And => instruction.band(left, right),
            Binary::Or => instruction.bor(left, right),
            Binary::Xor => instruction.bxor(left, right),
            Binary::ShiftLeft => instruction.ishl(left, right),
            Binary::ShiftRight => instruction.ushr(left, right),
            Binary::ShiftRightSigned => instruction.sshr(left, right),
            Binary::MultiplyHigh => instruction.umulhi(left, right),
            Binary::Quotient => instruction.sdiv(left, right),
            Binary::Remainder => instruction.srem(left, right),
            Binary::MaxUnsigned => instruction.umax(left, right),
            Binary::MinUnsigned => instruction.umin(left, right),
            Binary::FloatAdd => instruction.fadd(left, right),
            Binary::FloatSubtract => instruction.fsub(left, right),
            Binary::FloatMultiply => instruction.fmul(left, right),
            Binary::FloatDivide => instruction.fdiv(left, right),
        }
    }

    /// Not zero if the test holds.
    fn test(&mut self, test: Test) -> Value {
        match test {
            Test::Compare(condition, left, right) => {
                let operands = (self.value(left), self.value(right));
                match left.is_float() {
                    true => self.builder.ins().fcmp(float_condition(condition), operands.0, operands.1),
                    false => self.builder.ins().icmp(integer_condition(condition), operands.0, operands.1),
                }
            }
            Test::Memory(condition, address, width, right) => {
                let (left, right) = (self.load(address, width, false), self.value(right));
                self.builder.ins().icmp(integer_condition(condition), left, right)
            }
            Test::AnyBit(temp, bits) => self.binary(Binary::And, temp, Operand::Word(bits.into())),
            Test::ReturnsToItself => {
                let (own, stack) =
                    (self.program.return_address(self.program.frames.len()), self.builder.use_var(self.stack));
                let address = self.builder.ins().load(I64, trusted(), stack, 0);
                self.builder.ins().icmp_imm_s(IntCC::Equal, address, own as i64)
            }
            Test::IsCell(temp) => {
                let tag = self.binary(Binary::And, temp, Operand::Word(TAG_MASK as i64));
                self.builder.ins().icmp_imm_s(IntCC::Equal, tag, TAG_CELL as i64)
            }
        }
    }

    fn jump(&mut self, target: BlockId) {
        self.builder.ins().jump(self.blocks[target.0], &[]);
    }

    fn branch(&mut self, condition: Value, yes: BlockId, no: BlockId) {
        self.builder.ins().brif(condition, self.blocks[yes.0], &[], self.blocks[no.0], &[]);
    }

    fn exit(&mut self, exit: &Exit) {
        match *exit {
            Exit::Jump(target, ref assignments) => {
                let values: Vec<Value> = assignments.iter().map(|pair| self.value(pair.1)).collect();
                assignments.iter().zip(values).for_each(|(pair, value)| self.assign(pair.0, value));
                self.jump(target);
            }
            Exit::Branch { test, yes, no } => {
                let condition = self.test(test);
                self.branch(condition, yes, no);
            }
            Exit::Checked { op, to, left, right, ok, overflow } => {
                let (left, right) = (self.value(left), self.value(right));
                let (result, overflowed) = match op {
                    Binary::Add => self.builder.ins().sadd_overflow(left, right),
                    Binary::Subtract => self.builder.ins().ssub_overflow(left, right),
                    _ => self.builder.ins().smul_overflow(left, right),
                };
                self.assign(to, result);
                self.branch(overflowed, overflow, ok);
            }
            Exit::Burn { ticks, ok, empty } => {
                let fuel = self.builder.ins().load(I64, trusted(), self.machine, FUEL_FIELD);
                let left = self.builder.ins().iadd_imm_s(fuel, -i64::from(ticks));
                self.builder.ins().store(trusted(), left, self.machine, FUEL_FIELD);
                let is_empty = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0);
                self.branch(is_empty, empty, ok);
            }
            Exit::Switch { index, ref targets } => {
                let (index, mut switch) = (self.value(index), Switch::new());
                targets
                    .iter()
                    .enumerate()
                    .for_each(|(key, target)| switch.set_entry(key as u128, self.blocks[target.0]));
                switch.emit(self.builder, index, self.blocks[targets[0].0]);
            }
            Exit::Call { target, ref arguments, result, next, origin } => {
                let saved: Vec<Temp> =
                    self.liveness.live_in(next).iter().copied().filter(|&temp| temp != result).collect();
                self.call(target, arguments, &saved, origin);
                self.assign(result, self.returned);
                self.jump(next);
            }
            Exit::Choose { left, right } => {
                let mut saved = [self.liveness.live_in(left), self.liveness.live_in(right)].concat();
                saved.sort_unstable();
                saved.dedup();
                self.call(Target::Routine(Routine::Choose), &[], &saved, Origin::default());
                self.branch(self.returned, right, left);
            }
            Exit::TailCall { target, ref arguments } => self.tail_call(target, arguments),
            Exit::Return(value) => {
                let (value, pointers) = (self.value(value), self.pointers());
                self.program.return_to_frame(self.builder, pointers, value);
            }
        }
    }

    fn call(&mut self, target: Target, arguments: &[Operand], saved: &[Temp], origin: Origin) {
        let position =
            |wanted: Option<Temp>| saved.iter().position(|&temp| Some(temp) == wanted).map_or(0, |at| at as u32 + 1);
        let (thunk, saved_dep) = (position(self.code.thunk), position(self.code.saved_dep));
        self.push_frame(saved, Frame { thunk, saved_dep, operation: origin.operation, site: origin.site });
        self.tail_call(target, arguments);
        self.pop_frame(saved);
    }

    fn pointers(&mut self) -> [Value; 3] {
        [self.machine, self.builder.use_var(self.heap), self.builder.use_var(self.stack)]
    }

    fn push_frame(&mut self, saved: &[Temp], description: Frame) {
        let address = self.program.return_address(self.program.frames.len());
        self.program.frames.push((self.id, self.continuations.len() + 1, saved.len() + 1, description));
        self.advance(self.stack, -8 * (saved.len() as i64 + 1));
        let words = std::iter::once(Operand::Word(address as i64)).chain(saved.iter().map(|&temp| temp.into()));
        for (position, operand) in words.enumerate() {
            let (word, stack) = (self.word(operand), self.builder.use_var(self.stack));
            self.builder.ins().store(trusted(), word, stack, 8 * position as i32);
        }
    }

    /// Starts the continuation of the call just made.
    fn pop_frame(&mut self, saved: &[Temp]) {
        let continuation = self.builder.create_block();
        self.continuations.push(continuation);
        self.builder.switch_to_block(continuation);
        let stack = self.builder.use_var(self.stack);
        for (position, &temp) in saved.iter().enumerate() {
            let word = self.builder.ins().load(I64, trusted(), stack, 8 * position as i32);
            self.assign_word(temp, word);
        }
        self.advance(self.stack, 8 * saved.len() as i64);
    }

    fn tail_call(&mut self, target: Target, arguments: &[Operand]) {
        let mut words: Vec<Value> = arguments.iter().map(|&argument| self.word(argument)).collect();
        for (position, word) in words.drain(DIRECT_ARGUMENTS.min(arguments.len())..).enumerate() {
            self.builder.ins().store(trusted(), word, self.machine, OVERFLOW_FIELD + 8 * position as i32);
        }
        let start = self.builder.ins().iconst(I64, 0);
        words.resize(DIRECT_ARGUMENTS, start);
        let passed = [&self.pointers()[..], &[start], &words].concat();
        if let Target::Entry { tag } = target {
            let header = self.builder.ins().uload32(trusted(), words[0], -i32::from(tag));
            let position = self.builder.ins().ushr_imm_s(header, i64::from(ENTRY_SHIFT));
            let offset = self.builder.ins().ishl_imm_s(position, 3);
            let slot = self.builder.ins().iadd_imm_s(offset, self.program.entries.as_ptr() as i64);
            let code = self.builder.ins().load(I64, trusted(), slot, 0);
            self.program.tail_call_address(self.builder, code, &passed);
        } else {
            let callee = self.program.module.declare_func_in_func(self.program.function_of(target), self.builder.func);
            self.builder.ins().return_call(callee, &passed);
        }
    }
}
