//! From postfix code to flat constraints.
//!
//! A number on the stack is a sum of terms, and a condition is a list of *facts* that must all hold. The operands'
//! terms and facts lie next to each other, so a sum or a conjunction moves nothing. A number has facts too: that its
//! divisors are not zero, for instance. They become part of the nearest condition.
//!
//! Whatever is not linear gets a new variable. Its definition holds unconditionally, and fixes it once the operands
//! are fixed, so the solutions stay as many as they were.

mod decompose;
mod define;

use crate::code::{Instruction, Op};
use crate::constraint::{Constraint, Linear, Relation, Task, Term, Terms, View};
use crate::domains::{Domains, Var};
use crate::range::LIMIT;
use crate::stop::{Outcome, Stop, require};

#[derive(Clone, Default)]
pub(crate) struct Affine {
    pub terms: Terms,
    pub constant: i128,
}

impl From<Var> for Affine {
    fn from(var: Var) -> Affine {
        View::from(var).into()
    }
}

impl From<View> for Affine {
    fn from(view: View) -> Affine {
        Affine { terms: Terms::from_slice(&[Term { factor: 1, var: view.var }]), constant: view.offset.into() }
    }
}

impl From<i64> for Affine {
    fn from(constant: i64) -> Affine {
        Affine { terms: Terms::new(), constant: constant.into() }
    }
}

impl Affine {
    /// For sums whose own factors are small.
    fn plus(mut self, factor: i64, other: impl Into<Affine>) -> Affine {
        let other = other.into();
        self.terms.extend(other.terms.iter().map(|term| Term { factor: factor * term.factor, var: term.var }));
        self.constant += i128::from(factor) * other.constant;
        self
    }
}

/// Where an operand's terms and facts start. They end where those of the next one start.
#[derive(Clone, Copy)]
struct Item {
    terms: usize,
    facts: usize,
    constant: i128,
}

#[derive(Clone, Default)]
pub(crate) struct Stacks {
    items: Vec<Item>,
    terms: Vec<Term>,
    facts: Vec<Constraint>,
    kept: Vec<(Affine, Vec<Constraint>)>,
    /// The result. A constraint on one variable has gone into its domain instead.
    pub constraints: Vec<Constraint>,
}

pub(crate) struct Flattener<'a> {
    domains: &'a mut Domains,
    stacks: &'a mut Stacks,
    /// Every fact is going to be posted, so an operand can be kept where its operation is defined.
    is_unconditional: bool,
}

impl<'a> Flattener<'a> {
    pub fn new(domains: &'a mut Domains, stacks: &'a mut Stacks) -> Flattener<'a> {
        stacks.items.clear();
        stacks.terms.clear();
        stacks.facts.clear();
        stacks.kept.clear();
        Flattener { domains, stacks, is_unconditional: false }
    }

    /// Posts the conditions that the code leaves, and what its numbers need to be defined.
    pub fn run(&mut self, code: &[Instruction], view_of: impl Fn(usize) -> View) -> Outcome {
        self.is_unconditional = !code.iter().any(|step| matches!(step.op, Op::Any | Op::Not | Op::Iff | Op::Truth));
        for &Instruction { op, argument } in code {
            let stacks = &mut *self.stacks;
            let fresh = Item { terms: stacks.terms.len(), facts: stacks.facts.len(), constant: argument.into() };
            match op {
                Op::Number => stacks.items.push(fresh),
                Op::Variable => {
                    let View { var, offset } = view_of(argument as usize);
                    stacks.items.push(Item { constant: offset.into(), ..fresh });
                    stacks.terms.push(Term { factor: 1, var });
                }
                Op::Sum | Op::All => self.join(argument as usize)?,
                Op::Subtract => self.subtract()?,
                Op::Multiply if self.scale_by_constant()? => {}
                _ => self.apply(op, argument as usize)?,
            }
        }
        self.post_facts()
    }

    /// Takes the number that `run` has left on top.
    pub fn pop_view(&mut self) -> Outcome<View> {
        if let (&[.., top], &[.., Term { factor: 1, var }]) = (&*self.stacks.items, &*self.stacks.terms)
            && top.terms + 1 == self.stacks.terms.len()
            && top.constant.abs() < 1 << 60
        {
            self.stacks.items.pop();
            self.stacks.terms.pop();
            return Ok(View { var, offset: top.constant as i64 });
        }
        let number = self.pop();
        self.view(number)
    }

    fn post_facts(&mut self) -> Outcome {
        let mut facts = std::mem::take(&mut self.stacks.facts);
        let outcome = facts.drain(..).try_for_each(|fact| self.emit(fact));
        self.stacks.facts = facts;
        outcome
    }

    fn emit(&mut self, constraint: Constraint) -> Outcome {
        if let Constraint::Linear(linear @ Linear { terms, relation, bound }) = &constraint {
            match **terms {
                [] => return require(linear.truth(self.domains) == Some(true)),
                [Term { factor, var }] => {
                    // Dividing by the common divisor has left a factor of 1 or -1.
                    let value = i128::from(factor) * bound;
                    return match relation {
                        Relation::Equal => self.domains.within(var, (value, value)),
                        Relation::Unequal => self.domains.remove_wide(var, value),
                        Relation::AtMost if factor > 0 => self.domains.within(var, (i128::MIN, value)),
                        Relation::AtMost => self.domains.within(var, (value, i128::MAX)),
                    };
                }
                _ => {}
            }
        }
        self.stacks.constraints.push(constraint);
        Ok(())
    }

    #[inline]
    fn join(&mut self, count: usize) -> Outcome {
        let stacks = &mut *self.stacks;
        let first = stacks.items.len() - count;
        let empty = Item { terms: stacks.terms.len(), facts: stacks.facts.len(), constant: 0 };
        let mut joined = Item { constant: 0, ..stacks.items.get(first).copied().unwrap_or(empty) };
        for item in &stacks.items[first..] {
            joined.constant = joined.constant.checked_add(item.constant).ok_or(Stop::Overflow)?;
        }
        stacks.items.truncate(first);
        stacks.items.push(joined);
        Ok(())
    }

    #[inline]
    fn subtract(&mut self) -> Outcome {
        let stacks = &mut *self.stacks;
        let [.., left, right] = &mut *stacks.items else { unreachable!("the code has both operands") };
        stacks.terms[right.terms..].iter_mut().for_each(|term| term.factor = -term.factor);
        left.constant = left.constant.checked_sub(right.constant).ok_or(Stop::Overflow)?;
        stacks.items.pop();
        Ok(())
    }

    /// Multiplies the two numbers on top if one has no terms, and says whether it did.
    #[inline]
    fn scale_by_constant(&mut self) -> Outcome<bool> {
        let stacks = &mut *self.stacks;
        let [.., left, right] = &mut *stacks.items else { unreachable!("the code has both operands") };
        let factor = match (left.terms == right.terms, right.terms == stacks.terms.len()) {
            (true, _) => left.constant,
            (_, true) => right.constant,
            _ => return Ok(false),
        };
        for term in &mut stacks.terms[left.terms..] {
            let scaled = i64::try_from(factor).ok().and_then(|factor| factor.checked_mul(term.factor));
            term.factor = scaled.filter(|scaled| scaled.unsigned_abs() <= LIMIT as u64).ok_or(Stop::Overflow)?;
        }
        if left.constant == 0 || right.constant == 0 {
            left.constant = 0;
        } else {
            left.constant = left.constant.checked_mul(right.constant).ok_or(Stop::Overflow)?;
        }
        stacks.items.pop();
        Ok(true)
    }

    /// Its facts stay behind, for the operation's result.
    #[inline]
    fn pop(&mut self) -> Affine {
        let item = self.stacks.items.pop().expect("the code has every operand");
        let terms = Terms::from_slice(&self.stacks.terms[item.terms..]);
        self.stacks.terms.truncate(item.terms);
        Affine { terms, constant: item.constant }
    }

    fn pop_condition(&mut self) -> Vec<Constraint> {
        let item = self.stacks.items.pop().expect("the code has every operand");
        self.stacks.facts.split_off(item.facts)
    }

    fn pop_variable(&mut self) -> Outcome<Var> {
        let number = self.pop();
        self.variable(number)
    }

    fn pop_variables(&mut self, count: usize) -> Outcome<Vec<Var>> {
        let mut variables = (0..count).map(|_| self.pop_variable()).collect::<Outcome<Vec<_>>>()?;
        variables.reverse();
        Ok(variables)
    }

    fn pop_constant(&mut self) -> Outcome<i64> {
        let constant = self.pop().constant;
        if constant.abs() <= LIMIT.into() { Ok(constant as i64) } else { Err(Stop::Overflow) }
    }

    fn pop_tasks(&mut self, count: usize, have_demands: bool) -> Outcome<Vec<Task>> {
        let mut tasks = Vec::new();
        for _ in 0..count {
            let demand = if have_demands { self.pop_constant()? } else { 1 };
            let (duration, start) = (self.pop_constant()?, self.pop_variable()?);
            if duration < 0 || demand < 0 {
                return Err(Stop::NegativeTask);
            } else if duration > 0 && demand > 0 {
                tasks.push(Task { start, duration, demand });
            }
        }
        tasks.reverse();
        Ok(tasks)
    }

    fn operands(&self, op: Op, count: usize) -> usize {
        match op {
            Op::Recall => 0,
            Op::Absolute | Op::Signum | Op::Truth | Op::Keep | Op::Not => 1,
            Op::Minimum | Op::Maximum | Op::Any | Op::AllDifferent | Op::Circuit => count,
            Op::Element | Op::Count => count + 1,
            Op::Table => count * (1 + self.stacks.items.last().map_or(0, |rows| rows.constant as usize)) + 1,
            Op::Disjunctive => 2 * count,
            Op::Cumulative => 3 * count + 1,
            _ => 2,
        }
    }

    fn apply(&mut self, op: Op, count: usize) -> Outcome {
        let first = self.stacks.items.len() - self.operands(op, count);
        let facts = self.stacks.items.get(first).map_or(self.stacks.facts.len(), |item| item.facts);
        let mut item = Item { terms: 0, facts, constant: 0 };
        if op as u8 >= Op::Equal as u8 {
            self.state_condition(op, count)?;
            item.terms = self.stacks.terms.len();
        } else {
            let number = self.compute(op, count, facts)?;
            (item.terms, item.constant) = (self.stacks.terms.len(), number.constant);
            self.stacks.terms.extend_from_slice(&number.terms);
        }
        self.stacks.items.push(item);
        Ok(())
    }

    fn compute(&mut self, op: Op, count: usize, facts: usize) -> Outcome<Affine> {
        Ok(match op {
            Op::Multiply => {
                let (right, left) = (self.pop_variable()?, self.pop_variable()?);
                self.product(left, right).into()
            }
            Op::Divide | Op::Modulo => {
                let (divisor, dividend) = (self.pop_variable()?, self.pop_variable()?);
                let (quotient, remainder) = self.division(dividend, divisor)?;
                (if op == Op::Divide { quotient } else { remainder }).into()
            }
            Op::Absolute => {
                let operand = self.pop_variable()?;
                self.absolute(operand).into()
            }
            Op::Signum => {
                let operand = self.pop_variable()?;
                let (positive, negative) = (self.is_at_most(1, operand)?, self.is_at_most(operand, -1)?);
                positive.plus(-1, negative)
            }
            Op::Minimum | Op::Maximum => {
                let items = self.pop_variables(count)?;
                self.extreme(if op == Op::Maximum { 1 } else { -1 }, items).into()
            }
            Op::Element => {
                let (index, items) = (self.pop_variable()?, self.pop_variables(count)?);
                self.element(items, index)?.into()
            }
            Op::Count => {
                let (value, items) = (self.pop_variable()?, self.pop_variables(count)?);
                let result = self.domains.add(0, count as i64);
                self.stacks.constraints.push(Constraint::Count { value, items, result });
                result.into()
            }
            Op::Truth => {
                let condition = self.pop_condition();
                self.truth(condition)?
            }
            Op::Keep => {
                let number = self.pop();
                let number = if number.terms.len() > 8 { self.view(number)?.into() } else { number };
                self.stacks.kept.push((number.clone(), self.stacks.facts[facts..].to_vec()));
                number
            }
            Op::Recall => {
                let (number, facts) = self.stacks.kept[count].clone();
                self.stacks.facts.extend(facts.into_iter().filter(|_| !self.is_unconditional));
                number
            }
            _ => unreachable!("{op:?} gives no number"),
        })
    }

    fn state_condition(&mut self, op: Op, count: usize) -> Outcome {
        let fact = match op {
            Op::Equal | Op::Unequal | Op::Less | Op::AtMost | Op::Greater | Op::AtLeast => {
                self.subtract()?;
                let Affine { mut terms, mut constant } = self.pop();
                if matches!(op, Op::Greater | Op::AtLeast) {
                    terms.iter_mut().for_each(|term| term.factor = -term.factor);
                    constant = constant.saturating_neg();
                }
                let relation = match op {
                    Op::Equal => Relation::Equal,
                    Op::Unequal => Relation::Unequal,
                    _ => Relation::AtMost,
                };
                constant = constant.saturating_add(matches!(op, Op::Less | Op::Greater).into());
                Constraint::Linear(Linear::new(terms, constant, relation, self.domains)?)
            }
            Op::Any => {
                let mut conditions: Vec<_> = (0..count).map(|_| self.pop_condition()).collect();
                conditions.reverse();
                self.any(conditions)?
            }
            Op::Not => {
                let condition = self.pop_condition();
                Constraint::Linear(self.as_linear(condition)?.negated())
            }
            Op::Iff => {
                let (right, left) = (self.pop_condition(), self.pop_condition());
                let (left, right) = (self.truth(left)?, self.truth(right)?);
                self.relation(left, Relation::Equal, right)?
            }
            Op::AllDifferent => {
                let mut members = smallvec::SmallVec::new();
                for _ in 0..count {
                    members.push(self.pop_view()?);
                }
                Constraint::AllDifferent(members)
            }
            Op::Circuit => Constraint::Circuit(self.pop_variables(count)?),
            Op::Table => {
                let rows = self.pop_constant()? as usize;
                let mut cells = (0..rows * count).map(|_| self.pop_constant()).collect::<Outcome<Vec<_>>>()?;
                cells.reverse();
                let columns = self.pop_variables(count)?;
                if count == 0 {
                    Constraint::Linear(Linear::constant(rows > 0))
                } else {
                    Constraint::Table { columns, cells }
                }
            }
            Op::Disjunctive => Constraint::Disjunctive(self.pop_tasks(count, false)?),
            Op::Cumulative => {
                let capacity = self.pop_constant()?;
                Constraint::Cumulative { tasks: self.pop_tasks(count, true)?, capacity }
            }
            _ => unreachable!("{op:?} gives no condition"),
        };
        self.stacks.facts.push(fact);
        Ok(())
    }
}
