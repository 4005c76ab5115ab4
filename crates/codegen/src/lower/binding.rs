//! Binding a variable without the runtime: one on which nothing waits, to something in which it cannot occur.

use tadka_ir::{Arm, Expr, Pattern};
use tadka_runtime::abi::{Routine, VARIABLE_OWNER};
use tadka_runtime::constructors::TRUE;
use tadka_runtime::layout::{CLAIMED, PERMANENT, RESULT_OFFSET, STATE_OFFSET, TAG_CELL, TAG_OTHER, Value};

use super::allocate::Part;
use super::builder::{Builder, equals, field, register, within};
use super::cases::OBJECT_BIT;
use super::support::Support;
use crate::blocks::{Binary, BlockId, Condition, Exit, Operand, Origin, Target, Temp, Test, Width};

const MAX_FUNCTIONS_FOR_INLINE_NARROWING: usize = 200;
const MAX_INLINE_CHOICES: usize = 3;

impl<'program> Builder<'_, 'program> {
    /// Goes on if the cell is a variable that `bind_plainly` may bind.
    pub fn leave_unless_plain(&mut self, cell: Temp, other: BlockId) {
        let plain = self.load(register!(plain_header), Width::Word);
        self.leave_unless(Test::Memory(Condition::Equal, within(cell, TAG_CELL, 0), Width::Word, plain.into()), other);
        if self.features.encapsulates {
            let (owner, own) = (field(cell, TAG_CELL, VARIABLE_OWNER), self.load(register!(owner), Width::Word));
            self.leave_unless(Test::Memory(Condition::Equal, owner, Width::Word, own.into()), other);
        }
    }

    /// Replaces a temporary by what it stands for so far, and goes on if that is no cell. Gives the block for a cell.
    pub fn follow(&mut self, value: Temp) -> BlockId {
        let (test, cell) = (self.label(), self.cold_block());
        self.leave_if(Test::IsCell(value), cell);
        let mut unevaluated = cell;
        self.aside(cell, |builder| {
            builder.follow_if_updated(value, test);
            unevaluated = builder.current();
        });
        unevaluated
    }

    /// Ends the block by going to `next`.
    fn bind_plainly(&mut self, variable: Temp, value: Operand, next: BlockId) {
        let born = self.load_field(variable, TAG_CELL, 0);
        self.store(within(variable, TAG_CELL, RESULT_OFFSET), value, Width::Word);
        self.remember_if_old(variable, TAG_CELL);
        let (depth, state) = (self.depend_on_branch(), within(variable, TAG_CELL, STATE_OFFSET));
        let (permanent, here) = (self.block(), self.birthplace(depth));
        self.leave_if(equals(born, here), permanent);
        self.leave_if(Test::Memory(Condition::GreaterOrEqual, register!(floor), Width::Half, depth.into()), permanent);
        self.store(state, depth, Width::Half);
        let pinned = self.binary(Binary::Or, variable, Operand::Word(TAG_OTHER as i64));
        self.append(register!(trail), pinned);
        self.jump(next);
        self.switch_to(permanent);
        self.store(state, Operand::Word(PERMANENT.into()), Width::Half);
        self.jump(next);
    }

    /// See `Registers::epoch`.
    pub fn birthplace(&mut self, level: Temp) -> Temp {
        let epoch = self.load(register!(epoch), Width::Word);
        self.binary(Binary::Or, epoch, level)
    }

    /// Sets `dep` to the running branch's level, and gives that.
    pub fn depend_on_branch(&mut self) -> Temp {
        let depth = self.load(register!(depth), Width::Half);
        self.store(register!(dep), depth, Width::Half);
        depth
    }

    /// Narrows a plain variable, and goes to `retry` with its binding in its place. Goes on with any other cell.
    pub fn narrow_if_plain(
        &mut self,
        cell: Temp,
        arms: &'program [Arm],
        patterns: Value,
        origin: Origin,
        retry: BlockId,
    ) {
        let other = self.block();
        self.leave_unless_plain(cell, other);
        if let [first, second] = arms {
            for (doomed, remaining) in [(first, second), (second, first)] {
                if let Some(block) = self.leave_if_doomed(&doomed.body, doomed.pattern.fields()) {
                    self.aside(block, |builder| builder.bind_to_pattern(cell, &remaining.pattern, retry));
                }
            }
        }
        match arms.split_last() {
            Some((last, earlier)) if earlier.len() <= self.most_inline_choices() => {
                for arm in earlier {
                    let (left, right) = (self.block(), self.block());
                    self.exit(Exit::Choose { left, right });
                    self.switch_to(left);
                    self.bind_to_pattern(cell, &arm.pattern, retry);
                    self.switch_to(right);
                }
                self.bind_to_pattern(cell, &last.pattern, retry);
            }
            _ => {
                self.call_into(cell, Target::Routine(Routine::Narrow), vec![cell.into(), patterns.into()], origin);
                self.jump(retry);
            }
        }
        self.switch_to(other);
    }

    /// Nearly every case might narrow and few do, so a large program leaves it to the routine and compiles sooner.
    fn most_inline_choices(&self) -> usize {
        if self.unit.program.functions.len() <= MAX_FUNCTIONS_FOR_INLINE_NARROWING { MAX_INLINE_CHOICES } else { 0 }
    }

    fn bind_to_pattern(&mut self, variable: Temp, pattern: &Pattern, next: BlockId) {
        let value = match pattern {
            Pattern::Literal(literal) => self.literal(literal).into(),
            Pattern::Constructor(name, fields) if fields.is_empty() => {
                Value::nullary(self.unit.constructor(*name).0).into()
            }
            Pattern::Constructor(name, fields) => {
                self.depend_on_branch();
                let variables: Vec<Part> =
                    self.fresh_variables(fields.len()).into_iter().map(|temp| Part::Ready(temp.into())).collect();
                let constructor = self.unit.constructor(*name).1;
                let (header, tag) = (constructor.header, constructor.tag);
                self.object(Operand::Word(header.0 as i64), tag, &variables).into()
            }
        };
        let bound = self.block();
        self.bind_plainly(variable, value, bound);
        self.switch_to(bound);
        self.jump_with(next, variable, value);
    }

    /// What to call for one of the two unifications. A constructor on either side goes straight to the routine.
    pub fn unifier(&mut self, routine: Routine, operands: &[Expr]) -> Target {
        let is_structure = |operand: &Expr| matches!(operand, Expr::Construct(_, fields) if !fields.is_empty());
        if !self.features.variables || operands.iter().any(is_structure) {
            return Target::Routine(routine);
        }
        Target::Code(self.unit.support(if routine == Routine::Unify { Support::Unify } else { Support::UnifyPattern }))
    }

    /// Gives a block that returns `True`, and one that hands both parameters to the routine.
    fn unifier_exits(&mut self, routine: Routine) -> (BlockId, BlockId) {
        let (equal, general) = (self.block(), self.block());
        let arguments = self.code.params.iter().map(|&param| param.into()).collect();
        self.aside(equal, |builder| builder.exit(Exit::Return(TRUE.into())));
        self.aside(general, |builder| builder.tail_call(Target::Routine(routine), arguments));
        (equal, general)
    }

    /// Goes on if a value that is no cell is an immediate.
    pub fn leave_if_object(&mut self, value: Temp, object: BlockId) {
        let immediate = self.block();
        self.leave_unless(Test::AnyBit(value, 1), immediate);
        self.branch(Test::AnyBit(value, OBJECT_BIT), object, immediate);
        self.switch_to(immediate);
    }

    pub fn unify_body(&mut self) {
        let (left, right) = (self.param(), self.param());
        let (equal, general) = self.unifier_exits(Routine::Unify);
        let left_is_cell = self.follow(left);
        self.leave_if_object(left, general);
        let right_is_cell = self.follow(right);
        let unequal = self.block();
        self.branch(equals(left, right), equal, unequal);

        self.switch_to(right_is_cell);
        self.leave_unless_plain(right, general);
        self.bind_plainly(right, left.into(), equal);

        self.switch_to(left_is_cell);
        self.leave_unless_plain(left, general);
        let both_are_cells = self.follow(right);
        self.aside(both_are_cells, |builder| builder.jump(general));
        self.leave_if_object(right, general);
        self.bind_plainly(left, right.into(), equal);
    }

    pub fn unify_pattern_body(&mut self) {
        let (pattern, term) = (self.param(), self.param());
        let (equal, general) = self.unifier_exits(Routine::UnifyPattern);
        self.leave_unless(Test::IsCell(pattern), general);
        self.leave_unless_plain(pattern, general);
        let (term_is_cell, may_be_unevaluated) = (self.follow(term), self.block());
        self.leave_if_object(term, may_be_unevaluated);
        self.bind_plainly(pattern, term.into(), equal);

        self.switch_to(term_is_cell);
        self.branch(equals(pattern, term), general, may_be_unevaluated);
        self.switch_to(may_be_unevaluated);
        let header = self.load(register!(plain_header), Width::Word);
        let matched = self.binary(Binary::Or, header, Operand::Word(CLAIMED.into()));
        self.store(within(pattern, TAG_CELL, 0), matched, Width::Half);
        self.bind_plainly(pattern, term.into(), equal);
    }
}
