//! The operations that post constraints on free variables, and those that label them.

use std::cmp::Ordering;

use tadka_solver::{Branching, Decision, Instruction, Number, Op, Selection, Stop, compare_reals};

use super::store::Replica;
use super::terms::{Leaves, Tag, integer, is_number, saturated};
use super::{Attempt, Bench, Obstacle};
use crate::features::slots::LOG;
use crate::features::{Act, Features};
use crate::memory::constructors::TRUE;
use crate::memory::layout::Value;
use crate::memory::limbs::big_of;
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;

/// What is left to do of an operation on integers.
pub(crate) enum Computation {
    Done(Transfer),
    /// Both operands are known, so it is ordinary arithmetic, of any size.
    Plain(Op, Value, Value),
}

impl Leaves for Replica {
    fn number(&mut self, features: &mut Features, value: Value) -> Attempt<Instruction> {
        if value.is_cell() { features.mention(self, value) } else { Ok(Op::Number.with(integer(value)?)) }
    }

    fn variable(&mut self, _: &mut Features, _: Tag, _: &[Value]) -> Attempt<Instruction> {
        unreachable!("no module lets the variable of a model into a posted constraint")
    }
}

fn is_relation(op: Op) -> bool {
    matches!(op, Op::Equal | Op::Unequal | Op::Less | Op::AtMost | Op::Greater | Op::AtLeast)
}

#[inline(always)]
fn check(op: Op, order: Option<Ordering>) -> Attempt<()> {
    let holds = order.is_some_and(|order| match op {
        Op::Equal => order.is_eq(),
        Op::Unequal => order.is_ne(),
        Op::Less => order.is_lt(),
        Op::AtMost => order.is_le(),
        Op::Greater => order.is_gt(),
        _ => order.is_ge(),
    });
    if holds { Ok(()) } else { Err(Stop::Failed.into()) }
}

#[inline(always)]
fn compare(left: Value, right: Value) -> Option<Ordering> {
    let are_small = left.is_small() && right.is_small();
    Some(if are_small { left.as_small().cmp(&right.as_small()) } else { big_of(left).cmp(&big_of(right)) })
}

impl Features {
    /// Makes the replica the running branch's.
    #[inline(always)]
    pub(super) fn open_store<'bench>(&mut self, bench: &'bench mut Bench) -> Attempt<&'bench mut Replica> {
        self.refuse(Act::Decide).map_or(Ok(()), |refusal| Err(Obstacle::Diverted(refusal)))?;
        bench.replica.move_to(self.slot(LOG));
        Ok(&mut bench.replica)
    }

    #[inline(always)]
    fn post_code(&mut self, replica: &mut Replica, code: &[Instruction]) -> Attempt {
        let result = self.command(replica, code)?;
        let result = if result.is_cell() { self.follow(result) } else { result };
        Ok(self.give_after_work(result, 2))
    }

    #[inline(always)]
    pub(crate) fn constrain_integers(
        &mut self,
        bench: &mut Bench,
        [what, left, right]: [Value; 3],
    ) -> Attempt<Computation> {
        let operation = bench.reader.tag(self.known(what)?).instruction();
        let (left, right, op) = (self.head(left)?, self.head(right)?, operation.op);
        if !left.is_cell() && !right.is_cell() {
            if !is_relation(op) {
                return Ok(Computation::Plain(op, left, right));
            }
            return check(op, compare(left, right)).map(|()| Computation::Done(self.give(TRUE)));
        }
        if op == Op::Equal
            && left != right
            && let Some((plain, other)) = [(left, right), (right, left)].into_iter().find(|&(x, _)| self.is_plain(x))
        {
            self.set_binding(plain, other);
            return Ok(Computation::Done(self.give(TRUE)));
        }
        self.post_integers(bench, operation, left, right).map(Computation::Done)
    }

    #[inline(never)]
    fn post_integers(
        &mut self,
        bench: &mut Bench,
        operation: Instruction,
        mut left: Value,
        mut right: Value,
    ) -> Attempt {
        let replica = self.open_store(bench)?;
        if !left.is_cell() && matches!(operation.op, Op::Equal | Op::Unequal | Op::Sum) {
            (left, right) = (right, left);
        }
        let mut operand = |features: &mut Features, value: Value| match value.is_cell() || !is_relation(operation.op) {
            true => replica.number(features, value),
            false => Ok(Op::Number.with(saturated(value))),
        };
        let code = [operand(self, left)?, operand(self, right)?, operation, Op::Define.alone()];
        self.post_code(replica, &code[..if is_relation(operation.op) { 3 } else { 4 }])
    }

    #[inline(always)]
    pub(crate) fn constrain_within(&mut self, bench: &mut Bench, [subject, low, high]: [Value; 3]) -> Attempt {
        let (subject, low, high) = (self.head(subject)?, self.known(low)?, self.known(high)?);
        if !subject.is_cell() {
            check(Op::AtMost, compare(low, subject))?;
            return check(Op::AtMost, compare(subject, high)).map(|()| self.give(TRUE));
        }
        let replica = self.open_store(bench)?;
        let [low, high] = [low, high].map(|bound| Op::Number.with(saturated(bound)));
        let code = [self.mention(replica, subject)?, low, high, Op::Within.alone()];
        self.post_code(replica, &code)
    }

    pub(crate) fn constrain_reals(&mut self, bench: &mut Bench, [what, left, right]: [Value; 3]) -> Attempt {
        let operation = bench.reader.tag(self.known(what)?).instruction();
        let (left, right) = (self.head(left)?, self.head(right)?);
        if !left.is_cell() && !right.is_cell() {
            let (left, right) = (left.as_float(), right.as_float());
            let result = match operation.op {
                Op::Sum => left + right,
                Op::Subtract => left - right,
                Op::Multiply => left * right,
                Op::Divide => left / right,
                Op::Minimum => return Ok(self.give(TRUE)),
                relation => return check(relation, compare_reals(left, right)).map(|()| self.give(TRUE)),
            };
            let result = self.float(result);
            return Ok(self.give(result));
        }
        let replica = self.open_store(bench)?;
        let code = [self.real(replica, left)?, self.real(replica, right)?, operation, Op::Real.alone()];
        self.post_code(replica, &code[usize::from(operation.op == Op::Minimum)..])
    }

    fn real(&mut self, replica: &mut Replica, value: Value) -> Attempt<Instruction> {
        if value.is_cell() {
            self.mention(replica, value)
        } else {
            Ok(Op::Number.with(value.as_float().to_bits() as i64))
        }
    }

    /// Posts a constraint, or gives a variable for an expression.
    pub(crate) fn post_term(&mut self, bench: &mut Bench, [term, ..]: [Value; 3]) -> Attempt {
        let term = self.known(term)?;
        self.open_store(bench)?;
        let Bench { reader, replica, .. } = bench;
        reader.begin(self);
        reader.read(self, term, replica)?;
        reader.code.extend(is_number(reader.tag(term)).then_some(Op::Define.alone()));
        if replica.has_mentions() {
            return self.post_code(replica, &reader.code);
        }
        // Without variables it leaves nothing in the store, and does not depend on the branch.
        let depth = replica.session.depth();
        replica.session.apply(&reader.code)?;
        let result = replica.session.solved().first().map_or(TRUE, |&(_, number)| self.value_of_number(number));
        replica.session.rewind(depth);
        Ok(self.give_after_work(result, 2))
    }

    /// Tells the solver that something else has bound a name's variable. `result` is for the top frame.
    pub(crate) fn hear_of_binding(&mut self, bench: &mut Bench, [named, value, result]: [Value; 3]) -> Attempt {
        let value = self.head(value)?;
        let replica = self.open_store(bench)?;
        let name = named.as_count();
        if name >= replica.session.names() || self.head(replica.named(name))? != value {
            return Err(Obstacle::Stranger);
        }
        let is_integer = replica.session.is_integer(name);
        let other = match value.is_cell() || !is_integer {
            true => self.real(replica, value)?,
            false => Op::Number.with(saturated(value)),
        };
        let code = [Op::Variable.with(name as i64), other, Op::Equal.alone(), Op::Real.alone()];
        self.push(Resume::Give, [result]);
        self.command(replica, &code[..if is_integer { 3 } else { 4 }])?;
        Ok(self.give_after_work(TRUE, 2))
    }

    /// The unbound variables of a list with their names, and the list from the first of them.
    fn open_variables(&mut self, replica: &mut Replica, mut list: Value, most: usize) -> Attempt<(Vec<usize>, Value)> {
        let (mut names, mut rest) = (Vec::new(), list);
        while names.len() < most
            && let cell = self.known(list)?
            && cell.is_object()
        {
            let element = self.head(cell.uncons().0)?;
            if element.is_cell() {
                rest = if names.is_empty() { cell } else { rest };
                names.push(self.mention(replica, element)?.argument as usize);
            }
            list = cell.uncons().1;
            self.burn(1);
        }
        self.name_mentioned(replica)?;
        Ok((names, rest))
    }

    /// Gives a `Branching`.
    pub(crate) fn next_branching(&mut self, bench: &mut Bench, [options, list, _]: [Value; 3]) -> Attempt {
        let labelling = bench.reader.options(self, options)?.labelling;
        self.open_store(bench)?;
        let Bench { reader, replica, .. } = bench;
        let most = if labelling.selection == Selection::LeftMost { 1 } else { usize::MAX };
        let (names, rest) = self.open_variables(replica, list, most)?;
        let branching = match replica.session.branch(names.iter().copied(), labelling) {
            Branching::Finished => reader.build(self, Tag::Labelled, &[]),
            Branching::Endless => reader.build(self, Tag::Endless, &[rest]),
            Branching::Decide(position, decision) => {
                let (tag, value) = match decision {
                    Decision::Is(value) => (Tag::TryValue, value),
                    Decision::AtMost(value) => (Tag::TryBelow, value),
                    Decision::AtLeast(value) => (Tag::TryAbove, value),
                };
                let value = self.value_of_number(Number::Integer(value));
                reader.build(self, tag, &[replica.named(names[position]), value, rest])
            }
        };
        Ok(self.give_after_work(branching, 2))
    }

    /// Gives a `Progress`, whose solution has the values of the objective and of the list.
    pub(crate) fn start_minimum(&mut self, bench: &mut Bench, [options, list, objective]: [Value; 3]) -> Attempt {
        let (options, objective) = (bench.reader.options(self, options)?, self.head(objective)?);
        let replica = self.open_store(bench)?;
        let (objective, mut shown) = (replica.number(self, objective)?, Vec::new());
        self.for_each_in(list, |features, element| {
            let element = features.head(element)?;
            replica.number(features, element).map(|operand| shown.push(operand))
        })?;
        self.name_mentioned(replica)?;
        let mut search = replica.session.minimum(&shown, objective, options.labelling)?;
        self.run_search(&bench.reader, &mut search, options, &mut Vec::new())
    }
}
