//! Case expressions. The test that tells constructors apart also finds a subject that is not evaluated.

use tadka_ir::{Arm, Case, Expr, Literal, Mode, Pattern};
use tadka_runtime::constructors::{FALSE, TRUE};
use tadka_runtime::image::NarrowTo;
use tadka_runtime::layout::{IMMEDIATE_SHIFT, INDEX_SHIFT, TAG_FIRST, TAG_OTHER, Value};

use super::builder::{Builder, equals, within};
use super::evaluate::Demand;
use super::expression::{Destination, waits_in};
use crate::blocks::{Binary, BlockId, Condition, Exit, Operand, Temp, Test, Width};

/// Set in a pointer to an evaluated object, and clear in a cell or an immediate.
pub(super) const OBJECT_BIT: u8 = 4;
/// Set in an immediate but not a cell; and in `TAG_OTHER` but not `TAG_FIRST`.
const SECOND_BIT: u8 = 2;
/// With fewer targets, comparing is as fast as a jump table.
const MIN_TABLE: usize = 5;

impl<'program> Builder<'_, 'program> {
    pub fn case(&mut self, case: &'program Case, destination: Destination) {
        let blocks: Vec<BlockId> = case.arms.iter().map(|_| self.block()).collect();
        let otherwise = if case.default.is_some() || self.features.searches { self.block() } else { self.cold_block() };
        let subject = self.dispatch(case, &blocks, otherwise);
        for (arm, block) in case.arms.iter().zip(blocks) {
            if let (Pattern::Constructor(name, fields), Some(subject)) = (&arm.pattern, subject) {
                self.switch_to(block);
                if matches!(case.subject, Expr::Var(var) if self.common.contains(&var)) {
                    self.common.extend(fields);
                }
                let tag = self.unit.constructor(*name).1.tag;
                for (position, &var) in fields.iter().enumerate() {
                    let field = self.load_field(subject, tag, position);
                    self.env.insert(var, field.into());
                }
            }
            self.finish_in(block, &arm.body, destination);
        }
        if let Some(default) = &case.default {
            self.finish_in(otherwise, default, destination);
        } else {
            self.switch_to(otherwise);
            self.fail_at(case.site);
        }
    }

    /// Branches to the block of the matching arm, and gives the subject if it has fields.
    fn dispatch(&mut self, case: &'program Case, blocks: &[BlockId], otherwise: BlockId) -> Option<Temp> {
        let subject = self.bindings(&case.subject);
        let target_of = |builder: &Self, value: Value| {
            let matches = |arm: &Arm| matches!(arm.pattern, Pattern::Constructor(name, _) if Value::nullary(builder.unit.constructor(name).0) == value);
            case.arms.iter().position(matches).map(|position| blocks[position])
        };
        let (yes, no) = (target_of(self, TRUE), target_of(self, FALSE));
        if let Expr::Prim(prim, operands, site) = subject
            && self.condition(*prim, operands, *site, yes.unwrap_or(otherwise), no.unwrap_or(otherwise))
        {
            return None;
        }
        let origin = waits_in(if yes.or(no).is_some() { "an `if` or a guard" } else { "case" }, case.site);
        let demand = match case.mode {
            Mode::Flexible if self.features.variables && !case.arms.is_empty() => {
                let patterns: Vec<NarrowTo> = case.arms.iter().map(|arm| self.narrow_to(&arm.pattern)).collect();
                Demand::Flexible(self.unit.tables.statics.patterns(&patterns), origin)
            }
            _ => Demand::Rigid(origin),
        };
        let subject = self.operand(subject, false);
        let literals = case.arms.iter().zip(blocks).filter_map(|(arm, &block)| match &arm.pattern {
            Pattern::Literal(literal) => Some((literal, block)),
            Pattern::Constructor(..) => None,
        });
        match case.arms.first().map(|arm| &arm.pattern) {
            Some(Pattern::Constructor(..)) => {
                let subject = self.in_temp(subject);
                self.dispatch_constructors(subject, demand, &case.arms, blocks, otherwise);
                return Some(subject);
            }
            Some(Pattern::Literal(Literal::Float(_))) => {
                let subject = self.evaluate(subject, demand);
                self.dispatch_floats(subject, literals, otherwise);
            }
            Some(Pattern::Literal(Literal::Char(_))) => {
                let subject = self.evaluate(subject, demand);
                let keys = literals.map(|(literal, block)| (self.literal(literal).bits() as i64, block)).collect();
                let subject = self.in_temp(subject);
                self.switch(subject, keys, IMMEDIATE_SHIFT, Some(otherwise));
            }
            Some(Pattern::Literal(_)) => self.dispatch_integers(subject, demand, literals.collect(), otherwise),
            None => {
                self.evaluate(subject, demand);
                self.jump(otherwise);
            }
        }
        None
    }

    fn narrow_to(&mut self, pattern: &Pattern) -> NarrowTo {
        match pattern {
            Pattern::Literal(literal) => NarrowTo::Value(self.literal(literal)),
            Pattern::Constructor(name, fields) => match self.unit.constructor(*name).0 {
                number if fields.is_empty() => NarrowTo::Value(Value::nullary(number)),
                number => NarrowTo::Constructor(number),
            },
        }
    }

    fn dispatch_constructors(
        &mut self,
        subject: Temp,
        demand: Demand,
        arms: &'program [Arm],
        blocks: &[BlockId],
        otherwise: BlockId,
    ) {
        let (mut nullary, mut others, mut family) = (Vec::new(), Vec::new(), 0..0);
        for (arm, &block) in arms.iter().zip(blocks) {
            let Pattern::Constructor(name, fields) = &arm.pattern else { continue };
            let (number, constructor) = self.unit.constructor(*name);
            family = constructor.family.clone();
            if fields.is_empty() {
                nullary.push((Value::nullary(number).bits() as i64, block));
            } else {
                others.push((number, block));
            }
        }
        let constructors = &self.unit.tables.constructors;
        let with_fields: Vec<u32> = family.clone().filter(|&number| constructors.get(number).arity > 0).collect();
        let nullary_count = family.len() - with_fields.len();

        let (test, cell) = (self.label(), self.cold_block());
        let is_evaluated = self.is_evaluated(subject.into());
        let (object, immediate) = (self.block(), self.block());
        match (with_fields.is_empty(), nullary_count == 0) {
            (_, true) if is_evaluated => self.jump(object),
            (_, true) => self.branch(Test::AnyBit(subject, OBJECT_BIT), object, cell),
            (true, _) => self.jump(immediate),
            _ => self.branch(Test::AnyBit(subject, OBJECT_BIT), object, immediate),
        }
        if !is_evaluated {
            self.switch_to(cell);
            if let Demand::Flexible(patterns, origin) = demand {
                self.follow_if_updated(subject, test);
                self.narrow_if_plain(subject, arms, patterns, origin, test);
                self.enter_cell(subject, demand, test, test);
            } else {
                self.evaluate_cell(subject, demand, test, test);
            }
        }
        self.switch_to(immediate);
        if !is_evaluated {
            self.leave_unless(Test::AnyBit(subject, SECOND_BIT), cell);
        }
        let incomplete = nullary.len() < nullary_count;
        self.switch(subject, nullary, IMMEDIATE_SHIFT, incomplete.then_some(otherwise));
        self.switch_to(object);
        self.dispatch_objects(subject, &with_fields, &others, otherwise);
        self.learn_evaluated(subject);
    }

    /// `family` has the constructors with fields, of which the first has a tag of its own.
    fn dispatch_objects(&mut self, subject: Temp, family: &[u32], arms: &[(u32, BlockId)], otherwise: BlockId) {
        let target = |number: u32| arms.iter().find(|arm| arm.0 == number).map_or(otherwise, |arm| arm.1);
        match *family {
            _ if arms.is_empty() => self.jump(otherwise),
            [only] => self.jump(target(only)),
            [first, second] => self.branch(Test::AnyBit(subject, SECOND_BIT), target(second), target(first)),
            [first, ..] if arms.len() < MIN_TABLE => {
                self.leave_unless(Test::AnyBit(subject, SECOND_BIT), target(first));
                let later: Vec<_> = arms.iter().filter(|arm| arm.0 != first).collect();
                for (position, &&(number, block)) in later.iter().enumerate() {
                    if position + 2 == family.len() {
                        return self.jump(block);
                    }
                    let header = Operand::Word((self.unit.tables.constructors.get(number).header.0 as u32).into());
                    self.leave_if(
                        Test::Memory(Condition::Equal, within(subject, TAG_OTHER, 0), Width::Half, header),
                        block,
                    );
                }
                self.jump(otherwise);
            }
            _ => {
                let retagged = self.binary(Binary::Or, subject, Operand::Word((TAG_OTHER ^ TAG_FIRST) as i64));
                let header = self.load(within(retagged, TAG_OTHER, 0), Width::Half);
                let number = self.binary(Binary::ShiftRight, header, Operand::Word(INDEX_SHIFT.into()));
                let keys = arms.iter().map(|&(number, block)| (number.into(), block)).collect();
                self.switch(number, keys, 0, (arms.len() < family.len()).then_some(otherwise));
            }
        }
    }

    /// Branches on a word. All keys, and the word if it is between two of them, agree in their low `shift` bits.
    /// Without `otherwise`, the word is one of the keys.
    pub fn switch(&mut self, word: Temp, mut keys: Vec<(i64, BlockId)>, shift: u32, otherwise: Option<BlockId>) {
        if keys.len() < MIN_TABLE {
            let last = otherwise.or_else(|| keys.pop().map(|key| key.1));
            for (key, block) in keys {
                let next = self.block();
                self.branch(equals(word, Operand::Word(key)), block, next);
                self.switch_to(next);
            }
            return last.map_or((), |block| self.jump(block));
        }
        keys.sort_unstable_by_key(|key| key.0);
        let (low, high) = (keys[0].0, keys[keys.len() - 1].0);
        let span = (high.abs_diff(low) >> shift) as usize;
        if span >= 3 * keys.len() {
            let (upper, above) = (keys.split_off(keys.len() / 2), self.block());
            self.leave_if(Test::Compare(Condition::GreaterOrEqual, word, Operand::Word(upper[0].0)), above);
            self.switch(word, keys, shift, otherwise);
            self.switch_to(above);
            return self.switch(word, upper, shift, otherwise);
        }
        if let Some(otherwise) = otherwise {
            self.leave_if(Test::Compare(Condition::Less, word, Operand::Word(low)), otherwise);
            self.leave_if(Test::Compare(Condition::Greater, word, Operand::Word(high)), otherwise);
        }
        let mut targets = vec![otherwise.unwrap_or(keys[0].1); span + 1];
        keys.iter().for_each(|&(key, block)| targets[((key - low) >> shift) as usize] = block);
        let mut index = self.binary(Binary::Subtract, word, Operand::Word(low));
        if shift != 0 {
            index = self.binary(Binary::ShiftRight, index, Operand::Word(shift.into()));
        }
        self.exit(Exit::Switch { index, targets });
    }
}
