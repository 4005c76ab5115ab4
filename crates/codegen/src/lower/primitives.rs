//! Primitives: which are inline, and which routine does each of the others.

use tadka_common::Site;
use tadka_ir::{Expr, Prim};
use tadka_runtime::abi::{Choices, Routine};
use tadka_runtime::constructors::{DONE, FALSE, TRUE, UNIT};
use tadka_runtime::layout::{REFERENCE, TAG_OTHER};

use super::allocate::Part;
use super::builder::{Builder, count, field, register};
use super::evaluate::Demand;
use super::expression::{Destination, waits_in};
use super::floats::float_operation;
use super::integers::{arithmetic_of, compare, not_small};
use crate::blocks::{Address, Base, BlockId, Condition, Operand, Origin, Target, Temp, Test, Unary, Width};

/// What the user wrote, for suspension messages.
fn operation_name(prim: Prim) -> &'static str {
    match prim {
        Prim::IntAdd | Prim::FloatAdd => "+",
        Prim::IntSub | Prim::FloatSub => "-",
        Prim::IntMul | Prim::FloatMul => "*",
        Prim::FloatDiv => "/",
        Prim::IntDiv => "div",
        Prim::IntMod => "mod",
        Prim::IntQuot => "quot",
        Prim::IntRem => "rem",
        Prim::IntEq | Prim::CharEq | Prim::FloatEq => "==",
        _ if is_comparison(prim).is_some() => "a comparison",
        Prim::CharToInt => "ord",
        Prim::IntToChar => "chr",
        Prim::IntToFloat => "fromInt",
        Prim::FloatTruncate => "truncate",
        Prim::EnsureNotFree => "ensureNotFree",
        Prim::PutChar => "putChar",
        Prim::ReadRef => "readIORef",
        Prim::WriteRef => "writeIORef",
        _ if float_operation(prim).is_some() => "an operation on `Float`",
        _ => prim.name(),
    }
}

pub(super) fn is_comparison(prim: Prim) -> Option<Condition> {
    match prim {
        Prim::IntEq | Prim::CharEq | Prim::FloatEq => Some(Condition::Equal),
        Prim::IntLt | Prim::CharLt | Prim::FloatLt => Some(Condition::Less),
        Prim::IntLe | Prim::CharLe | Prim::FloatLe => Some(Condition::LessOrEqual),
        _ => None,
    }
}

impl<'program> Builder<'_, 'program> {
    /// If the primitive is a test, ends the block by branching on it, and says so.
    pub fn condition(&mut self, prim: Prim, operands: &'program [Expr], site: Site, yes: BlockId, no: BlockId) -> bool {
        let origin = waits_in(operation_name(prim), site);
        match (prim, is_comparison(prim)) {
            (Prim::IntEq | Prim::IntLt | Prim::IntLe, Some(condition)) => {
                self.compare_integers(condition, operands, origin, [yes, no]);
            }
            (Prim::CharEq | Prim::CharLt | Prim::CharLe, Some(condition)) => {
                let (left, right) = (self.rigid(&operands[0], origin), self.rigid(&operands[1], origin));
                let test = compare(self, condition, left, right);
                self.branch(test, yes, no);
            }
            (_, Some(condition)) => {
                let (left, right) =
                    (self.float_operand(&operands[0], origin), self.float_operand(&operands[1], origin));
                self.branch(Test::Compare(condition, left, right.into()), yes, no);
            }
            (Prim::IsVar, _) => {
                let value = self.value(&operands[0], false);
                match value.temp().filter(|_| !self.is_evaluated(value)) {
                    Some(temp) => self.branch(Test::IsCell(temp), yes, no),
                    None => self.jump(no),
                }
            }
            (Prim::Unify, _) => {
                let arguments = self.unify_inline(operands, yes);
                let target = self.unifier(Routine::Unify, operands);
                self.call(target, arguments, origin);
                self.jump(yes);
            }
            _ => return false,
        }
        true
    }

    /// Settles a unification of immediates by going to `equal` or failing. Goes on with the routine's arguments.
    fn unify_inline(&mut self, operands: &'program [Expr], equal: BlockId) -> Vec<Operand> {
        let is_variable = |operand: &Expr| matches!(operand, Expr::Var(_));
        let is_structure = |operand: &Expr| matches!(operand, Expr::Construct(_, fields) if !fields.is_empty());
        // Where a side may be an unbound variable, entering it first would only add a call.
        let leave_to_routine = operands.iter().all(|operand| is_variable(operand) || is_structure(operand));
        if self.features.variables && leave_to_routine {
            return operands.iter().map(|operand| self.boxed_atom(operand)).collect();
        }
        let [left, right] = [0, 1].map(|side| self.value(&operands[side], false));
        let [left, right] = [left, right].map(|value| self.boxed(value));
        if operands.iter().any(is_structure) {
            return vec![left, right];
        }
        let (same, general, unequal) = (self.block(), self.block(), self.block());
        let test = compare(self, Condition::Equal, left, right);
        self.leave_if(test, same);
        let temps = [left, right].map(|side| self.in_temp(side));
        let is_small = |side: Operand| matches!(side, Operand::Word(word) if word & 1 == 0);
        for (temp, _) in temps.into_iter().zip([left, right]).filter(|&(_, side)| !is_small(side)) {
            let small = self.block();
            self.leave_unless(not_small(temp), small);
            self.leave_if(Test::IsCell(temp), general);
            self.leave_if(Test::AnyBit(temp, 4), general);
            self.jump(small);
            self.switch_to(small);
        }
        self.jump(unequal);
        // The same object can still fail to unify with itself, if a part of it has no value.
        self.switch_to(same);
        if ![left, right].into_iter().any(is_small) {
            let temp = self.in_temp(left);
            self.leave_unless(not_small(temp), equal);
            self.leave_if(Test::IsCell(temp), general);
            self.leave_if(Test::AnyBit(temp, 4), general);
        }
        self.jump(equal);
        self.switch_to(general);
        vec![left, right]
    }

    pub fn finish_primitive(&mut self, prim: Prim, operands: &'program [Expr], site: Site, destination: Destination) {
        if is_comparison(prim).is_some() || matches!(prim, Prim::IsVar | Prim::Unify) {
            let (yes, no) = (self.block(), self.block());
            if prim == Prim::Unify && matches!(destination, Destination::Return) {
                let arguments = self.unify_inline(operands, yes);
                let target = self.unifier(Routine::Unify, operands);
                self.tail_call(target, arguments);
            } else {
                self.condition(prim, operands, site, yes, no);
            }
            for (block, value) in [(yes, TRUE), (no, FALSE)] {
                self.switch_to(block);
                self.deliver(value.into(), destination);
            }
        } else if prim == Prim::Beside && !self.features.variables {
            self.finish(&operands[0], destination);
        } else {
            let value = self.primitive(prim, operands, site);
            self.deliver(value, destination);
        }
    }

    /// The result is a head normal form, and may be an unboxed float.
    pub fn primitive(&mut self, prim: Prim, operands: &'program [Expr], site: Site) -> Operand {
        let origin = waits_in(operation_name(prim), site);
        if let Some(operation) = arithmetic_of(prim) {
            return self.arithmetic(operation, operands, origin);
        }
        if let Some(operation) = float_operation(prim) {
            return self.float_arithmetic(operation, operands, origin).into();
        }
        let result = match prim {
            _ if is_comparison(prim).is_some() || matches!(prim, Prim::IsVar | Prim::Unify) => {
                let (result, next) = (self.temp(), self.block());
                self.finish_primitive(prim, operands, site, Destination::Assign(result, next));
                self.switch_to(next);
                result
            }
            Prim::IntToFloat => self.int_to_float(&operands[0], origin),
            Prim::FloatTruncate => {
                let float = self.float_operand(&operands[0], origin);
                let disguised = self.unary(Unary::Disguise, float);
                self.call_routine(Routine::Truncate, &[disguised.into()])
            }
            Prim::CharToInt => {
                let character = self.rigid(&operands[0], origin);
                let character = self.in_temp(character);
                self.char_to_int(character)
            }
            Prim::IntToChar => {
                let code = self.rigid(&operands[0], origin);
                let code = self.in_temp(code);
                self.int_to_char(code)
            }
            Prim::WordAt => self.word_at(operands, origin),
            Prim::IsUnbound => self.is_unbound(&operands[0]),
            Prim::Progress => self.progress(&operands[0]),
            Prim::HelperVariable => {
                let variable = self.helper_variable();
                return self.done(variable);
            }
            Prim::NormalForm => return self.normal_form(&operands[0], origin),
            Prim::EnsureNotFree => return self.rigid(&operands[0], origin),
            Prim::Beside if !self.features.variables => return self.value(&operands[0], false),
            Prim::Sync if !self.features.searches => return self.done(UNIT.into()),
            Prim::Sync => return self.sync(&operands[0], origin),
            Prim::WriteRef => {
                let reference = self.rigid(&operands[0], origin);
                self.refuse_speculation();
                let (reference, content) = (self.in_temp(reference), self.boxed_atom(&operands[1]));
                self.store(field(reference, TAG_OTHER, 0), content, Width::Word);
                self.remember_if_old(reference, TAG_OTHER);
                // The remembered set grows without any allocation.
                self.calls = true;
                return self.done(UNIT.into());
            }
            Prim::NewRef => {
                let content = self.atom(&operands[0]);
                let reference = self.record(REFERENCE, &[content]);
                return self.done(reference.into());
            }
            Prim::ReadRef => {
                let content = self.read_reference(&operands[0], site);
                return self.done(content.into());
            }
            _ => return self.routine(prim, operands, origin),
        };
        self.learn_evaluated(result).into()
    }

    pub fn read_reference(&mut self, reference: &'program Expr, site: Site) -> Temp {
        let reference = self.rigid(reference, waits_in(operation_name(Prim::ReadRef), site));
        self.refuse_speculation();
        let reference = self.in_temp(reference);
        self.load_field(reference, TAG_OTHER, 0)
    }

    /// Only an object has parts to evaluate.
    fn normal_form(&mut self, term: &'program Expr, origin: Origin) -> Operand {
        let value = self.value(term, false);
        if value.is_float() || value.temp().is_none() {
            return value;
        }
        let (result, next, object) = (self.temp(), self.block(), self.block());
        let term = self.in_temp(value);
        self.leave_if(Test::IsCell(term), object);
        self.leave_if_object(term, object);
        self.jump_with(next, result, term);
        self.switch_to(object);
        self.calls = true;
        let normal = self.call(Target::Routine(Routine::NormalForm), vec![value], Origin { operation: None, ..origin });
        self.jump_with(next, result, normal);
        self.switch_to(next);
        self.returned(result)
    }

    /// The goal's only branch has no other to wait for.
    fn sync(&mut self, world: &'program Expr, origin: Origin) -> Operand {
        let (world, shared) = (self.rigid(world, origin), self.cold_block());
        let choices = Address { base: Base::Machine, offset: Choices::COUNT as i32 };
        let limit = self.load(register!(effect_limit), Width::Word);
        self.leave_if(Test::Memory(Condition::Greater, choices, Width::Word, limit.into()), shared);
        let next = self.current();
        self.aside(shared, |builder| {
            builder.call(Target::Routine(Routine::Sync), vec![world], Origin { operation: None, ..origin });
            builder.jump(next);
        });
        self.calls = true;
        self.done(UNIT.into())
    }

    fn done(&mut self, result: Operand) -> Operand {
        let done = self.unit.tables.constructors.get(DONE);
        let (header, tag) = (done.header, done.tag);
        if let Operand::Word(word) = result {
            return self.unit.tables.statics.of_words(header, tag, &[word]).into();
        }
        let object = self.object(Operand::Word(header.0 as i64), tag, &[Part::Ready(result)]);
        self.learn_evaluated(object).into()
    }

    fn routine(&mut self, prim: Prim, operands: &'program [Expr], origin: Origin) -> Operand {
        // How many operands are evaluated here: rigidly, or as the routine would at once.
        let (routine, rigid, strict) = match prim {
            Prim::GroundNormalForm => (Routine::GroundNormalForm, 0, 1),
            Prim::UnifyPattern => (Routine::UnifyPattern, 0, usize::from(!matches!(operands[0], Expr::Var(_)))),
            Prim::TryUnify => (Routine::TryUnify, 0, 0),
            Prim::Spawn => (Routine::Spawn, 0, 0),
            Prim::Beside => (Routine::Beside, 0, 0),
            Prim::Raise => (Routine::Raise, 0, 0),
            Prim::Catch => (Routine::Catch, 0, 0),
            Prim::PutChar => (Routine::PutChar, 2, 0),
            Prim::SetValues => (Routine::SetValues, 0, 0),
            Prim::AllValues => (Routine::AllValues, 0, 0),
            Prim::RewriteValues => (Routine::RewriteValues, 0, 0),
            Prim::ChoiceTree => (Routine::ChoiceTree, 0, 0),
            _ if let Some(routine) = solver_routine(prim) => (routine, 0, prim.properties().leading),
            _ => (Routine::Host, 0, 0),
        };
        let lowered = operands.iter().enumerate().map(|(position, operand)| {
            let value = match position {
                _ if position < rigid => self.rigid(operand, origin),
                _ if position < strict => self.value(operand, false),
                _ => self.atom(operand),
            };
            self.boxed(value)
        });
        let mut arguments: Vec<Operand> = lowered.collect();
        if prim == Prim::Catch {
            arguments[2] = self.evaluate(arguments[2], Demand::Rigid(origin));
        } else if routine == Routine::Host {
            arguments = vec![count(self.unit.host_function(prim.name())), self.record(0, &arguments).into()];
        }
        self.calls = true;
        let target =
            if prim == Prim::UnifyPattern { self.unifier(routine, operands) } else { Target::Routine(routine) };
        let result = self.call(target, arguments, Origin { operation: None, ..origin });
        match prim {
            Prim::Spawn | Prim::Beside | Prim::Host { effect: false, .. } => self.returned(result),
            Prim::ConstrainIntegers | Prim::ConstrainReals | Prim::Post => self.returned(result),
            _ => self.learn_evaluated(result).into(),
        }
    }
}

fn solver_routine(prim: Prim) -> Option<Routine> {
    Some(match prim {
        Prim::Identity => Routine::Identity,
        Prim::StartSearch => Routine::ModelSearch,
        Prim::StartJob => Routine::ModelJob,
        Prim::ResumeSearch => Routine::MoreSolutions,
        Prim::SplitSearch => Routine::SearchParts,
        Prim::FlatZinc => Routine::FlatZinc,
        Prim::ConstrainIntegers => Routine::IntegerConstraint,
        Prim::ConstrainReals => Routine::RealConstraint,
        Prim::Within => Routine::Within,
        Prim::Post => Routine::Post,
        Prim::Branch => Routine::Branching,
        Prim::StartMinimum => Routine::Minimum,
        Prim::AwaitNumbers => Routine::PatientNumbers,
        _ => return None,
    })
}
