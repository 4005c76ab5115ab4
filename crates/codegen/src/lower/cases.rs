//! Case expressions. The test that tells constructors apart also finds a subject that is not evaluated.

use tadka_ir::{Arm, Case, Expr, Literal, Mode, Pattern, Prim};
use tadka_runtime::constructors::{FALSE, TRUE};
use tadka_runtime::image::NarrowTo;
use tadka_runtime::layout::{IMMEDIATE_SHIFT, INDEX_SHIFT, TAG_FIRST, TAG_OTHER, Value};

use super::builder::{Builder, equals, within};
use super::evaluate::Demand;
use super::expression::{Destination, waits_in};
use crate::blocks::{Binary, BlockId, Condition, Exit, Operand, Origin, Temp, Test, Width};

/// Set in a pointer to an evaluated object, and clear in a cell or an immediate.
pub(super) const OBJECT_BIT: u8 = 4;
/// Set in an immediate but not a cell; and in `TAG_OTHER` but not `TAG_FIRST`.
const SECOND_BIT: u8 = 2;
/// With fewer targets, comparing is as fast as a jump table.
const MIN_TABLE: usize = 5;

impl<'program> Builder<'_, 'program> {
    pub fn case(&mut self, case: &'program Case, destination: Destination) {
        if let Some(index) = self.constructor_index(case) {
            return self.deliver(index.into(), destination);
        }
        if let (Expr::Prim(Prim::ReadRef, operands, site), [arm]) = (&case.subject, &case.arms[..]) {
            let content = self.read_reference(&operands[0], *site);
            self.env.extend(arm.pattern.fields().iter().map(|&var| (var, content.into())));
            return self.finish(&arm.body, destination);
        }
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

    /// The value of a case that only numbers its type's constructors, as derived instances do. It needs no branches.
    fn constructor_index(&mut self, case: &'program Case) -> Option<Temp> {
        let Pattern::Constructor(first, _) = case.arms.first()?.pattern else { return None };
        let family = self.unit.constructor(first).1.family.clone();
        let is_numbered = |arm: &Arm| {
            matches!((&arm.pattern, &arm.body), (Pattern::Constructor(name, _), Expr::Literal(Literal::Int(index)))
                if i64::from(self.unit.constructor(*name).0 - family.start) == *index)
        };
        if family.len() < 3 || case.arms.len() != family.len() || !case.arms.iter().all(is_numbered) {
            return None;
        }
        let demand = self.demand(case, waits_in("case", case.site));
        let subject = self.operand(&case.subject, false);
        let subject = self.evaluate(subject, demand);
        let (subject, number, next) = (self.in_temp(subject), self.temp(), self.block());
        if case.arms.iter().any(|arm| !arm.pattern.fields().is_empty()) {
            let object = self.block();
            self.leave_if(Test::AnyBit(subject, OBJECT_BIT), object);
            self.aside(object, |builder| {
                let in_header = builder.constructor_number(subject);
                builder.jump_with(next, number, in_header);
            });
        }
        let in_word = self.shifted(Binary::ShiftRight, subject, IMMEDIATE_SHIFT);
        self.jump_with(next, number, in_word);
        self.switch_to(next);
        let index = self.binary(Binary::Subtract, number, Operand::Word(family.start.into()));
        let index = self.shifted(Binary::ShiftLeft, index, 1);
        Some(self.learn_evaluated(index))
    }

    fn constructor_number(&mut self, object: Temp) -> Temp {
        let retagged = self.binary(Binary::Or, object, Operand::Word((TAG_OTHER ^ TAG_FIRST) as i64));
        let header = self.load(within(retagged, TAG_OTHER, 0), Width::Half);
        self.shifted(Binary::ShiftRight, header, INDEX_SHIFT)
    }

    fn demand(&mut self, case: &Case, origin: Origin) -> Demand {
        if case.mode == Mode::Rigid || !self.features.variables || case.arms.is_empty() {
            return Demand::Rigid(origin);
        }
        let patterns: Vec<NarrowTo> = case.arms.iter().map(|arm| self.narrow_to(&arm.pattern)).collect();
        Demand::Flexible(self.unit.tables.statics.patterns(&patterns), origin)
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
        let demand = self.demand(case, origin);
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

    pub fn dispatch_constructors(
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
                let number = self.constructor_number(subject);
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
