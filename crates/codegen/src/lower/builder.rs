//! Builds one piece of code, block by block.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Site};
use tadka_ir::{Label, Var};
use tadka_runtime::abi::Routine;
use tadka_runtime::layout::{Value, WORD};

use super::{Job, Lowering};
use crate::blocks::{
    Address, Base, Binary, Block, BlockId, Code, Condition, Exit, Heat, Op, Operand, Origin, Target, Temp, Test, Unary,
    Width,
};
use crate::representation::Features;

/// The address of a field of the machine's `Registers`.
macro_rules! register {
    ($field:ident) => {
        $crate::blocks::Address {
            base: $crate::blocks::Base::Machine,
            offset: std::mem::offset_of!(tadka_runtime::abi::Registers, $field) as i32,
        }
    };
}
pub(super) use register;

/// Allocating this many words costs a tick, so that the heap cannot grow far between two refuellings.
pub const WORDS_PER_TICK: usize = 32;

pub(super) struct Builder<'unit, 'program> {
    pub unit: &'unit mut Lowering<'program>,
    pub features: Features,
    /// The function of the program that the code comes from.
    pub function: usize,
    /// What each variable of Core is. A float temporary holds it unboxed.
    pub env: FxHashMap<Var, Operand>,
    pub joins: FxHashMap<Label, (BlockId, Vec<Temp>)>,
    /// Where a tail call of the function itself goes, and the temporaries of its parameters.
    pub head: Option<(BlockId, Vec<Temp>)>,
    /// In a thunk: the block that stores its result.
    pub update: Option<BlockId>,
    /// In a thunk: the variables that name the same object in every task that evaluates it. They are what it has
    /// captured, and the fields of those.
    pub common: FxHashSet<Var>,
    /// Fields that wait for a later variable of the same `let`.
    pub forward: Vec<(Address, Var)>,
    /// Whether the code calls other code of the program, and so might be part of a loop.
    pub calls: bool,
    pub words_allocated: usize,
    pub code: Code,
    current: BlockId,
    /// Allocated since the heap pointer last moved.
    pending_bytes: i32,
    /// By temporary: whether it is known not to be a cell, on every path to the current block.
    evaluated: Vec<bool>,
    learnt: Vec<Temp>,
}

impl<'unit, 'program> Builder<'unit, 'program> {
    pub fn run(unit: &'unit mut Lowering<'program>, job: Job<'program>) -> Code {
        let (function, role) = match &job {
            Job::Function(function) => (Some(*function), "function"),
            Job::Thunk(thunk) => (Some(thunk.function), "thunk"),
            Job::Closure(function, _) => (Some(*function), "closure"),
            Job::Support(_) => (None, "support"),
        };
        let name = match &job {
            Job::Support(support) => Name::new("Runtime", format!("{support:?}").as_str()),
            _ => unit.definition(function.unwrap_or_default()).name,
        };
        let code = Code {
            name,
            role,
            params: Vec::new(),
            temps: 0,
            blocks: Vec::new(),
            head: None,
            thunk: None,
            saved_dep: None,
        };
        let mut builder = Builder {
            features: unit.features,
            unit,
            function: function.unwrap_or_default(),
            env: FxHashMap::default(),
            joins: FxHashMap::default(),
            head: None,
            update: None,
            common: FxHashSet::default(),
            forward: Vec::new(),
            calls: false,
            words_allocated: 0,
            code,
            current: BlockId(0),
            pending_bytes: 0,
            evaluated: Vec::new(),
            learnt: Vec::new(),
        };
        builder.block_of(Heat::Hot);
        match job {
            Job::Function(_) => builder.function_body(),
            Job::Thunk(thunk) => builder.thunk_body(thunk),
            Job::Closure(_, held) => builder.closure_body(held),
            Job::Support(support) => builder.support_body(support),
        }
        builder.code
    }

    pub fn temp_of(&mut self, is_float: bool) -> Temp {
        self.code.temps += 1;
        self.evaluated.push(is_float);
        Temp::new(self.code.temps - 1, is_float)
    }

    pub fn temp(&mut self) -> Temp {
        self.temp_of(false)
    }

    pub fn param(&mut self) -> Temp {
        let temp = self.temp();
        self.code.params.push(temp);
        temp
    }

    pub fn is_evaluated(&self, operand: Operand) -> bool {
        operand.temp().is_none_or(|temp| self.evaluated[temp.number()])
    }

    pub fn learn_evaluated(&mut self, temp: Temp) -> Temp {
        if !std::mem::replace(&mut self.evaluated[temp.number()], true) {
            self.learnt.push(temp);
        }
        temp
    }

    /// Builds code that does not dominate what comes after it.
    pub fn scoped<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.learnt.len();
        let result = build(self);
        for temp in self.learnt.drain(mark..) {
            self.evaluated[temp.number()] = false;
        }
        result
    }

    /// A block fails until it is given another exit.
    pub fn block_of(&mut self, heat: Heat) -> BlockId {
        let exit = Exit::TailCall { target: Target::Routine(Routine::Fail), arguments: Vec::new() };
        self.code.blocks.push(Block { ops: Vec::new(), exit, heat });
        BlockId(self.code.blocks.len() - 1)
    }

    /// A block as likely as the current one.
    pub fn block(&mut self) -> BlockId {
        self.block_of(if self.code.blocks[self.current.0].heat == Heat::Hot { Heat::Hot } else { Heat::Cold })
    }

    pub fn cold_block(&mut self) -> BlockId {
        self.block_of(Heat::Cold)
    }

    pub fn current(&self) -> BlockId {
        self.current
    }

    pub fn switch_to(&mut self, block: BlockId) {
        self.current = block;
    }

    pub fn emit(&mut self, op: Op) {
        tadka_common::cancel::point();
        self.code.blocks[self.current.0].ops.push(op);
    }

    pub fn exit(&mut self, exit: Exit) {
        if self.pending_bytes != 0 {
            let bytes = std::mem::take(&mut self.pending_bytes);
            self.emit(Op::Allocate(bytes));
        }
        self.code.blocks[self.current.0].exit = exit;
    }

    pub fn jump(&mut self, target: BlockId) {
        self.exit(Exit::Jump(target, Vec::new()));
    }

    pub fn jump_with(&mut self, target: BlockId, to: Temp, value: impl Into<Operand>) {
        self.exit(Exit::Jump(target, vec![(to, value.into())]));
    }

    /// Goes on in a new block that others can jump to.
    pub fn label(&mut self) -> BlockId {
        let block = self.block();
        self.jump(block);
        self.switch_to(block);
        block
    }

    pub fn branch(&mut self, test: Test, yes: BlockId, no: BlockId) {
        self.exit(Exit::Branch { test, yes, no });
    }

    /// Leaves for `target` if the test holds, and otherwise goes on.
    pub fn leave_if(&mut self, test: Test, target: BlockId) {
        let next = self.block();
        self.branch(test, target, next);
        self.switch_to(next);
    }

    pub fn leave_unless(&mut self, test: Test, target: BlockId) {
        let next = self.block();
        self.branch(test, next, target);
        self.switch_to(next);
    }

    /// Builds another block, and comes back. The current one must have no allocation pending.
    pub fn aside(&mut self, block: BlockId, build: impl FnOnce(&mut Self)) {
        debug_assert_eq!(self.pending_bytes, 0);
        let current = std::mem::replace(&mut self.current, block);
        self.scoped(build);
        self.current = current;
    }

    pub fn call_into(&mut self, result: Temp, target: Target, arguments: Vec<Operand>, origin: Origin) {
        let next = self.block();
        self.exit(Exit::Call { target, arguments, result, next, origin });
        self.switch_to(next);
    }

    pub fn call(&mut self, target: Target, arguments: Vec<Operand>, origin: Origin) -> Temp {
        let result = self.temp();
        self.call_into(result, target, arguments, origin);
        result
    }

    pub fn call_routine(&mut self, routine: Routine, arguments: &[Operand]) -> Temp {
        self.call(Target::Routine(routine), arguments.to_vec(), Origin::default())
    }

    pub fn tail_call(&mut self, target: Target, arguments: Vec<Operand>) {
        self.exit(Exit::TailCall { target, arguments });
    }

    pub fn fail(&mut self) {
        self.tail_call(Target::Routine(Routine::Fail), Vec::new());
    }

    /// Fails with a frame that says where. The block after the call is never reached.
    pub fn fail_at(&mut self, site: Site) {
        let (result, next) = (self.temp(), self.cold_block());
        let origin = Origin { operation: None, site: Some(site) };
        self.exit(Exit::Call { target: Target::Routine(Routine::Fail), arguments: Vec::new(), result, next, origin });
    }

    /// Makes the current block burn fuel before it goes on to `next`.
    pub fn burn(&mut self, ticks: usize, next: BlockId) {
        let empty = self.cold_block();
        self.exit(Exit::Burn { ticks: ticks.min(1 << 30) as i32, ok: next, empty });
        self.switch_to(empty);
        self.call_routine(Routine::Refuel, &[]);
        self.jump(next);
    }

    pub fn in_temp(&mut self, operand: Operand) -> Temp {
        match operand {
            Operand::Temp(temp) => temp,
            Operand::Word(word) => {
                let to = self.temp();
                self.emit(Op::Constant { to, word });
                self.learn_evaluated(to)
            }
        }
    }

    pub fn binary(&mut self, op: Binary, left: Temp, right: impl Into<Operand>) -> Temp {
        let to = self.temp_of(left.is_float());
        self.emit(Op::Binary { op, to, left, right: right.into() });
        to
    }

    pub fn unary(&mut self, op: Unary, operand: Temp) -> Temp {
        let to = self.temp_of(op != Unary::Disguise);
        self.emit(Op::Unary { op, to, operand });
        to
    }

    pub fn load(&mut self, from: Address, width: Width) -> Temp {
        let to = self.temp();
        self.emit(Op::Load { to, from, width });
        to
    }

    pub fn store(&mut self, to: Address, value: impl Into<Operand>, width: Width) {
        self.emit(Op::Store { to, value: value.into(), width });
    }

    pub fn load_field(&mut self, object: Temp, tag: u64, position: usize) -> Temp {
        self.load(field(object, tag, position), Width::Word)
    }

    /// Takes words from the nursery, and gives the address of the first. It is valid until the block's exit.
    pub fn reserve(&mut self, words: usize) -> Address {
        let address = Address { base: Base::Heap, offset: self.pending_bytes };
        self.pending_bytes += (words * WORD) as i32;
        self.words_allocated += words;
        address
    }
}

/// The address of a byte of an object, given a pointer with this tag.
pub(super) fn within(object: Temp, tag: u64, offset: i32) -> Address {
    Address { base: Base::Temp(object), offset: offset - tag as i32 }
}

pub(super) fn field(object: Temp, tag: u64, position: usize) -> Address {
    within(object, tag, ((position + 1) * WORD) as i32)
}

pub(super) fn equals(left: Temp, right: impl Into<Operand>) -> Test {
    Test::Compare(Condition::Equal, left, right.into())
}

pub(super) fn count(number: usize) -> Operand {
    Value::count(number).into()
}
