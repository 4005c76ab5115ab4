//! Lazy expressions that are cheaper to compute than to suspend, whenever their operands allow.
//!
//! An attempt reads only what is evaluated for good, and never calls the runtime. At a thunk, a variable, a big
//! number or a failure it gives up, and the thunk is made after all. So nothing can tell that it ran.
//!
//! A function like `++`, whose thunk calls it again, attempts that call too, a few cells deep.

use tadka_common::Name;
use tadka_ir::{Case, Expr, Literal, Pattern, Prim, Scalar, Var};
use tadka_runtime::abi::MAX_WORD_ARGUMENTS;
use tadka_runtime::constructors::{FALSE, TRUE};
use tadka_runtime::layout::{CHAR_MARK, IMMEDIATE_SHIFT};

use super::builder::{Builder, count, equals};
use super::cheapness::{LARGEST_ATTEMPT, Paths, common_operands, fits, is_inline, is_inline_pattern, is_linear};
use super::evaluate::Demand;
use super::expression::Destination;
use super::floats::{FloatOperation, float_operation};
use super::integers::{arithmetic_of, compare, not_small};
use super::primitives::is_comparison;
use super::support::Support;
use crate::blocks::{Binary, Block, BlockId, Condition, Exit, Operand, Origin, Target, Temp, Test, Unary};
use crate::representation::Representation;

/// How many steps a producer runs ahead of what is needed.
const STEPS_AHEAD: usize = 8;
/// What an attempted call returns when it gives up. A true result of 0 only costs a thunk.
const GAVE_UP: Operand = Operand::Word(0);
const AHEAD: &str = "ahead";

#[derive(Clone, Copy)]
struct Attempt {
    give_up: BlockId,
    producer: Option<Name>,
}

impl<'program> Builder<'_, 'program> {
    /// The value of a lazy expression or else its thunk, unless it is not worth trying. It may be an unboxed float.
    pub fn at_once(&mut self, expr: &'program Expr) -> Option<Operand> {
        if self.is_plain_float(expr) {
            return Some(self.operand(expr, true));
        }
        let producer = fits(expr, &mut LARGEST_ATTEMPT.clone()).then(|| self.producer())?;
        if !Paths::of(expr, producer).are_worth_trying()
            || !expr.free_variables().iter().all(|var| self.env.contains_key(var))
        {
            return None;
        }
        let waiting = std::mem::take(&mut self.forward);
        let (result, next, give_up) = (self.temp(), self.block(), self.cold_block());
        let (start, attempt) = (self.current(), Attempt { give_up, producer });
        self.scoped(|builder| builder.attempt(expr, Destination::Assign(result, next), attempt));
        self.forward = waiting;
        let mut blocks = (give_up.0..self.code.blocks.len()).map(|number| &self.code.blocks[number]);
        let gives_up = |block: &Block| block.exit.successors().any(|next| next == give_up);
        let may_give_up = gives_up(&self.code.blocks[start.0]) || blocks.any(gives_up);
        self.switch_to(next);
        if may_give_up {
            self.aside(give_up, |builder| {
                let thunk = builder.thunk(expr);
                builder.jump_with(next, result, thunk);
            });
        }
        Some(result.into())
    }

    /// The function whose own code this is, if it may run ahead.
    fn producer(&self) -> Option<Name> {
        let (definition, representations) = (self.unit.definition(self.function), &self.unit.representations);
        let takes_words = |count| {
            (1..MAX_WORD_ARGUMENTS).contains(&count)
                && (0..count).all(|position| representations.param(self.function, position) != Representation::Float)
        };
        let is_producer = (self.head.is_some() || self.code.role == AHEAD)
            && takes_words(definition.params.len())
            && is_linear(definition)
            && Paths::of(&definition.body, Some(definition.name)).are_worth_trying();
        is_producer.then_some(definition.name)
    }

    /// An attempt at a whole function. Its last parameter counts the steps that may follow.
    pub fn ahead_body(&mut self, function: usize) {
        let definition = self.unit.definition(function);
        (self.function, self.code.name, self.code.role) = (function, definition.name, AHEAD);
        for (position, &var) in definition.params.iter().enumerate() {
            let param = self.declare(var, self.unit.representations.param(function, position));
            self.code.params.push(param);
        }
        self.param();
        let give_up = self.cold_block();
        self.aside(give_up, |builder| builder.exit(Exit::Return(GAVE_UP)));
        self.attempt(&definition.body, Destination::Return, Attempt { give_up, producer: Some(definition.name) });
    }

    /// The steps ahead burn no fuel of their own. Each allocates no more than the function's own code.
    pub fn pay_for_steps_ahead(&mut self) {
        if self.unit.supports.contains_key(&Support::Ahead(self.function)) {
            self.words_allocated *= 1 + STEPS_AHEAD;
        }
    }

    /// Ends the current block. What it delivers may be a cell.
    fn attempt(&mut self, expr: &'program Expr, destination: Destination, attempt: Attempt) {
        let value = match self.attempt_bindings(expr, attempt) {
            Expr::Var(var) => self.env[var],
            Expr::Case(case) if case.arms.iter().all(|arm| is_inline_pattern(&arm.pattern)) => {
                return self.attempt_case(case, destination, attempt);
            }
            Expr::Join(join) => {
                let params = join.params.iter().map(|&var| self.declare(var, Representation::Any)).collect();
                let target = self.block();
                self.joins.insert(join.label, (target, params));
                self.scoped(|builder| builder.attempt(&join.scope, destination, attempt));
                self.switch_to(target);
                return self.scoped(|builder| builder.attempt(&join.target, destination, attempt));
            }
            Expr::Jump(label, arguments) => {
                let (target, params) = self.joins[label].clone();
                let arguments = arguments.iter().map(|argument| self.boxed_atom(argument));
                let assignments = params.into_iter().zip(arguments).collect();
                return self.exit(Exit::Jump(target, assignments));
            }
            Expr::Call(name, arguments, _) if Some(*name) == attempt.producer => self.step_ahead(arguments, attempt),
            Expr::Prim(prim, operands, _) if is_comparison(*prim).is_some() => {
                let (yes, no) = (self.block(), self.block());
                self.attempt_test(*prim, operands, [yes, no], attempt);
                for (block, value) in [(yes, TRUE), (no, FALSE)] {
                    self.switch_to(block);
                    self.deliver(value.into(), destination);
                }
                return;
            }
            Expr::Prim(prim, operands, _) if is_inline(*prim) => self.attempt_arithmetic(*prim, operands, attempt),
            value @ (Expr::Literal(_) | Expr::Construct(..) | Expr::Partial(..)) => self.atom(value),
            _ => return self.jump(attempt.give_up),
        };
        self.deliver(value, destination);
    }

    fn attempt_bindings(&mut self, mut expr: &'program Expr, attempt: Attempt) -> &'program Expr {
        loop {
            expr = match expr {
                Expr::Let(bindings, body) => {
                    self.bind_lazily(bindings);
                    body
                }
                Expr::Force(var, value, body) => {
                    let is_float = self.unit.representations.forced(self.function, *var) == Representation::Float;
                    let value = self.attempt_value(value, is_float, attempt);
                    self.env.insert(*var, value);
                    body
                }
                _ => return expr,
            };
        }
    }

    /// Never a cell.
    fn attempt_value(&mut self, expr: &'program Expr, is_float: bool, attempt: Attempt) -> Operand {
        let operand = self.attempt_operand(expr, is_float, attempt);
        if let Some(temp) = operand.temp().filter(|_| !self.is_evaluated(operand)) {
            let (test, cell) = (self.label(), self.cold_block());
            self.leave_if(Test::IsCell(temp), cell);
            self.aside(cell, |builder| builder.peek(temp, test, attempt.give_up));
            self.learn_evaluated(temp);
        }
        operand
    }

    fn attempt_operand(&mut self, expr: &'program Expr, is_float: bool, attempt: Attempt) -> Operand {
        match self.attempt_bindings(expr, attempt) {
            simple @ (Expr::Var(_) | Expr::Literal(_)) => self.operand(simple, is_float),
            Expr::Prim(prim, operands, _) if is_inline(*prim) && is_comparison(*prim).is_none() => {
                self.attempt_arithmetic(*prim, operands, attempt)
            }
            other => {
                let (result, next) = (self.temp(), self.block());
                self.scoped(|builder| builder.attempt(other, Destination::Assign(result, next), attempt));
                self.switch_to(next);
                result.into()
            }
        }
    }

    fn attempt_small(&mut self, expr: &'program Expr, attempt: Attempt) -> Operand {
        let operand = self.attempt_operand(expr, false, attempt);
        let is_computed = matches!(expr, Expr::Prim(prim, ..) if is_inline(*prim));
        if is_computed || matches!(operand, Operand::Word(word) if word & 1 == 0) {
            return operand;
        }
        let temp = self.in_temp(operand);
        let (test, other, is_evaluated) = (self.label(), self.cold_block(), self.is_evaluated(temp.into()));
        self.leave_if(not_small(temp), if is_evaluated { attempt.give_up } else { other });
        self.aside(other, |builder| builder.peek(temp, test, attempt.give_up));
        self.learn_evaluated(temp).into()
    }

    fn attempt_operands(&mut self, prim: Prim, operands: &'program [Expr], attempt: Attempt) -> Vec<Operand> {
        let attempted = operands.iter().map(|operand| match prim.properties().takes {
            Some(Scalar::Int) => self.attempt_small(operand, attempt),
            Some(Scalar::Float) => {
                let float = self.attempt_value(operand, true, attempt);
                self.unboxed(float).into()
            }
            _ => self.attempt_value(operand, false, attempt),
        });
        attempted.collect()
    }

    fn attempt_arithmetic(&mut self, prim: Prim, operands: &'program [Expr], attempt: Attempt) -> Operand {
        let operands = self.attempt_operands(prim, operands, attempt);
        let result = if let Some(operation) = arithmetic_of(prim) {
            self.small_arithmetic(operation, operands[0], operands[1], attempt.give_up)
        } else {
            let first = self.in_temp(operands[0]);
            match (prim, float_operation(prim)) {
                (_, Some(FloatOperation::Binary(op))) => self.binary(op, first, operands[1]),
                (_, Some(FloatOperation::Unary(op))) => self.unary(op, first),
                (Prim::IntToFloat, _) => {
                    let untagged = self.shifted(Binary::ShiftRightSigned, first, 1);
                    self.unary(Unary::IntToFloat, untagged)
                }
                (Prim::IntToChar, _) => self.int_to_char(first),
                (Prim::CharToInt, _) => self.char_to_int(first),
                _ => unreachable!("{prim:?} is not done inline"),
            }
        };
        self.learn_evaluated(result).into()
    }

    fn attempt_test(&mut self, prim: Prim, operands: &'program [Expr], [yes, no]: [BlockId; 2], attempt: Attempt) {
        let operands = self.attempt_operands(prim, operands, attempt);
        let test = compare(self, is_comparison(prim).unwrap_or(Condition::Equal), operands[0], operands[1]);
        self.branch(test, yes, no);
    }

    fn attempt_case(&mut self, case: &'program Case, destination: Destination, attempt: Attempt) {
        // A jump among many arms is wasted if each would give up.
        for operand in common_operands(case) {
            if matches!(operand, Expr::Var(var) if self.env.contains_key(var)) {
                self.attempt_value(operand, false, attempt);
            }
        }
        let blocks: Vec<BlockId> = case.arms.iter().map(|_| self.block()).collect();
        let otherwise = if case.default.is_some() { self.block() } else { attempt.give_up };
        let subject = self.attempt_dispatch(case, &blocks, otherwise, attempt);
        let default = case.default.iter().map(|body| (None, body, otherwise));
        let arms = case.arms.iter().zip(blocks).map(|(arm, block)| (Some(&arm.pattern), &arm.body, block));
        for (pattern, body, block) in arms.chain(default) {
            self.switch_to(block);
            if let (Some(Pattern::Constructor(name, fields)), Some(subject)) = (pattern, subject) {
                self.load_fields(subject, *name, fields);
            }
            self.scoped(|builder| builder.attempt(body, destination, attempt));
        }
    }

    fn load_fields(&mut self, subject: Temp, constructor: Name, fields: &[Var]) {
        let tag = self.unit.constructor(constructor).1.tag;
        for (position, &var) in fields.iter().enumerate() {
            let field = self.load_field(subject, tag, position);
            self.env.insert(var, field.into());
        }
    }

    /// Branches to the block of the matching arm, and gives the subject if it has fields.
    fn attempt_dispatch(
        &mut self,
        case: &'program Case,
        blocks: &[BlockId],
        otherwise: BlockId,
        attempt: Attempt,
    ) -> Option<Temp> {
        let subject = self.attempt_bindings(&case.subject, attempt);
        if let Expr::Prim(prim, operands, _) = subject
            && is_comparison(*prim).is_some()
        {
            let targets = [true, false].map(|holds| case.place_for(holds).map_or(otherwise, |place| blocks[place]));
            self.attempt_test(*prim, operands, targets, attempt);
            return None;
        }
        let (subject, shift) = match case.arms.first().map(|arm| &arm.pattern) {
            Some(Pattern::Constructor(..)) => {
                let subject = self.attempt_value(subject, false, attempt);
                let subject = self.in_temp(subject);
                self.dispatch_constructors(subject, Demand::HeadNormalForm, &case.arms, blocks, otherwise);
                return Some(subject);
            }
            Some(Pattern::Literal(Literal::Int(_))) => (self.attempt_small(subject, attempt), 1),
            Some(Pattern::Literal(_)) => (self.attempt_value(subject, false, attempt), IMMEDIATE_SHIFT),
            None => {
                self.jump(attempt.give_up);
                return None;
            }
        };
        let keys = case.arms.iter().zip(blocks).filter_map(|(arm, &block)| match &arm.pattern {
            Pattern::Literal(literal) => Some((self.literal(literal).bits() as i64, block)),
            Pattern::Constructor(..) => None,
        });
        let keys = keys.collect();
        let subject = self.in_temp(subject);
        self.switch(subject, keys, shift, Some(otherwise));
        None
    }

    fn step_ahead(&mut self, arguments: &'program [Expr], attempt: Attempt) -> Operand {
        let steps = match self.code.params.last().copied().filter(|_| self.code.role == AHEAD) {
            Some(steps) => {
                self.leave_if(equals(steps, count(0)), attempt.give_up);
                self.binary(Binary::Subtract, steps, count(1)).into()
            }
            None => count(STEPS_AHEAD - 1),
        };
        let arguments = arguments.iter().map(|argument| self.boxed_atom(argument)).chain([steps]).collect();
        let target = Target::Code(self.unit.support(Support::Ahead(self.function)));
        let result = self.call(target, arguments, Origin::default());
        self.leave_if(equals(result, GAVE_UP), attempt.give_up);
        result.into()
    }

    pub fn char_to_int(&mut self, character: Temp) -> Temp {
        // The bit between the mark and the code point is clear, and becomes the integer's tag.
        self.shifted(Binary::ShiftRight, character, IMMEDIATE_SHIFT - 1)
    }

    pub fn int_to_char(&mut self, code: Temp) -> Temp {
        let shifted = self.shifted(Binary::ShiftLeft, code, IMMEDIATE_SHIFT - 1);
        self.binary(Binary::Or, shifted, Operand::Word(CHAR_MARK as i64))
    }
}
