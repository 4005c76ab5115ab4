//! Making thunks, and their code.
//!
//! A thunk is its header and what it has captured. In a program that searches, a word for the result stands between
//! the two, because undoing a result brings the captured values back into use.

use rustc_hash::FxHashMap;
use tadka_ir::{Expr, Pattern, Var};
use tadka_runtime::abi::Routine;
use tadka_runtime::layout::{
    Header, Kind, MAX_SMALL_SIZE, PERMANENT, RESULT_OFFSET, STATE_OFFSET, TAG_CELL, TAG_OTHER, Value, WORD,
};

use super::Job;
use super::allocate::Part;
use super::builder::{Builder, WORDS_PER_TICK, register, within};
use super::expression::Destination;
use super::support::Support;
use crate::blocks::{Address, Base, Binary, BlockId, Condition, Exit, Op, Operand, Origin, Target, Temp, Test, Width};

pub(super) struct PendingThunk<'program> {
    pub function: usize,
    pub body: &'program Expr,
    /// Each with whether it is known to be evaluated.
    pub captured: Vec<(Var, bool)>,
    pub constants: Vec<(Var, Operand)>,
}

/// Remembers the free variables of large expressions, since thunks can be nested as deeply as a list is long.
#[derive(Default)]
pub(super) struct FreeVariables(FxHashMap<*const Expr, Vec<Var>>);

impl FreeVariables {
    const WORTH_KEEPING: usize = 64;

    /// Also gives how many nodes it would take to find them again.
    fn of(&mut self, expr: &Expr) -> (Vec<Var>, usize) {
        if let Some(known) = self.0.get(&std::ptr::from_ref(expr)) {
            return (known.clone(), 1);
        }
        let (mut free, mut cost) = (if let Expr::Var(var) = expr { vec![*var] } else { Vec::new() }, 1);
        expr.for_each_child(|child| {
            let (mut theirs, nodes) = self.of(child);
            if theirs.len() > free.len() {
                std::mem::swap(&mut free, &mut theirs);
            }
            for var in theirs {
                free.binary_search(&var).err().into_iter().for_each(|position| free.insert(position, var));
            }
            cost += nodes;
        });
        expr.for_each_binder(|bound| _ = free.binary_search(&bound).map(|position| free.remove(position)));
        if cost >= Self::WORTH_KEEPING.max(free.len()) {
            self.0.insert(expr, free.clone());
            cost = 1;
        }
        (free, cost)
    }
}

/// A thunk with more holds them in a record.
const MAX_CAPTURED: usize = MAX_SMALL_SIZE - 2;

impl<'program> Builder<'_, 'program> {
    pub fn thunk(&mut self, body: &'program Expr) -> Temp {
        let mut thunk = PendingThunk { function: self.function, body, captured: Vec::new(), constants: Vec::new() };
        let mut parts = Vec::new();
        for var in self.unit.free_variables.of(body).0 {
            match self.env.get(&var).copied() {
                Some(constant @ Operand::Word(_)) => thunk.constants.push((var, constant)),
                operand => {
                    thunk.captured.push((var, operand.is_some_and(|operand| self.is_evaluated(operand))));
                    parts.push(self.variable_part(var));
                }
            }
        }
        let selects = self.selection(body).filter(|_| parts.len() == 1);
        if parts.len() > MAX_CAPTURED {
            parts = vec![Part::Ready(self.record_of(0, &parts).into())];
        }
        if self.features.searches || parts.is_empty() {
            parts.insert(0, Part::Ready(Value::NONE.into()));
        }
        let code = self.unit.schedule(Job::Thunk(thunk));
        let entry = self.unit.add_entry(self.code.name, Target::Code(code));
        self.unit.tables.entries[entry as usize].selects = selects;
        let header = Header::new(if selects.is_some() { Kind::Selector } else { Kind::Thunk }, entry, parts.len() + 1);
        self.object(Operand::Word(header.0 as i64), TAG_CELL, &parts)
    }

    /// If the expression only takes a field out of a variable: the constructor's header, and the field.
    fn selection(&self, body: &Expr) -> Option<(u32, u32)> {
        let Expr::Case(case) = body else { return None };
        let (Expr::Var(_), [arm]) = (&case.subject, &case.arms[..]) else { return None };
        let (Pattern::Constructor(name, fields), Expr::Var(chosen)) = (&arm.pattern, &arm.body) else { return None };
        let position = fields.iter().position(|field| field == chosen)?;
        Some((self.unit.constructor(*name).1.header.0 as u32, position as u32))
    }

    pub fn thunk_body(&mut self, thunk: PendingThunk<'program>) {
        self.env.extend(thunk.constants.iter().copied());
        self.updating(|builder, cell, destination| {
            let (mut holder, mut first) = (cell, usize::from(builder.features.searches));
            if thunk.captured.len() > MAX_CAPTURED {
                (holder, first) = (builder.load_field(cell, TAG_OTHER, first), 0);
            }
            for (position, &(var, evaluated)) in thunk.captured.iter().enumerate() {
                let temp = builder.load_field(holder, TAG_OTHER, first + position);
                builder.env.insert(var, temp.into());
                if evaluated {
                    builder.learn_evaluated(temp);
                }
            }
            let (loaded, body) = (builder.current(), builder.label());
            builder.finish(thunk.body, destination);
            if builder.words_allocated >= 2 * WORDS_PER_TICK {
                builder.switch_to(loaded);
                builder.burn(builder.words_allocated / WORDS_PER_TICK, body);
            }
        });
    }

    /// The code of a thunk. `body` gets the thunk, pinned, and must read what it has captured before any call.
    pub fn updating(&mut self, body: impl FnOnce(&mut Self, Temp, Destination)) {
        let cell = self.param();
        let (start, empty) = (self.block(), self.cold_block());
        self.exit(Exit::Burn { ticks: 1, ok: start, empty });
        self.switch_to(empty);
        let refuel = self.unit.support(Support::RefuelAndEvaluate);
        self.tail_call(Target::Code(refuel), vec![cell.into()]);

        self.switch_to(start);
        let pinned = self.binary(Binary::Add, cell, Operand::Word((TAG_OTHER - TAG_CELL) as i64));
        self.code.thunk = Some(pinned);
        if self.features.searches {
            self.code.saved_dep = Some(self.load(register!(dep), Width::Half));
            self.store(register!(dep), Operand::Word(PERMANENT.into()), Width::Half);
        }
        let (result, update) = (self.temp(), self.block());
        self.update = Some(update);
        body(self, pinned, Destination::Assign(result, update));
        if self.features.variables && (self.features.encapsulates || self.features.catches) {
            self.fail_within_frame(result, update);
        }

        self.switch_to(update);
        if let Some(saved_dep) = self.code.saved_dep {
            let update = self.unit.support(Support::Update);
            return self.tail_call(Target::Code(update), vec![result.into(), pinned.into(), saved_dep.into()]);
        }
        self.store(within(pinned, TAG_OTHER, STATE_OFFSET), Operand::Word(PERMANENT.into()), Width::Half);
        self.return_updated(pinned, result);
    }

    /// Keeps a failing thunk's frame. What survives the failure has to tell those who wait for the thunk.
    fn fail_within_frame(&mut self, result: Temp, update: BlockId) {
        let fail = Target::Routine(Routine::Fail);
        for block in (0..self.code.blocks.len()).map(BlockId).filter(|&block| block != update) {
            if matches!(self.code.blocks[block.0].exit, Exit::TailCall { target, .. } if target == fail) {
                self.switch_to(block);
                self.call_into(result, fail, Vec::new(), Origin::default());
                self.jump(update);
            }
        }
    }

    /// Stores a pinned thunk's result, behind the write barrier, and returns it.
    pub fn return_updated(&mut self, pinned: Temp, result: Temp) {
        self.store(within(pinned, TAG_OTHER, RESULT_OFFSET), result, Width::Word);
        let (old, remember) = (self.cold_block(), self.unit.support(Support::Remember));
        self.leave_if(Test::Memory(Condition::Greater, register!(young), Width::Word, pinned.into()), old);
        self.exit(Exit::Return(result.into()));
        self.switch_to(old);
        self.tail_call(Target::Code(remember), vec![result.into(), pinned.into()]);
    }

    /// Adds a word to the remembered set or the trail.
    pub fn append(&mut self, cursor: Address, word: Temp) {
        let top = self.load(cursor, Width::Word);
        self.store(Address { base: Base::Temp(top), offset: 0 }, word, Width::Word);
        let next = self.temp();
        self.emit(Op::AddressOf { to: next, address: Address { base: Base::Temp(top), offset: WORD as i32 } });
        self.store(cursor, next, Width::Word);
    }
}
