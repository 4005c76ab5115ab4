//! New variables for what is not linear: products, quotients, elements, and the truth of conditions.

use super::{Affine, Flattener};
use crate::constraint::{Constraint, Linear, Relation, Term, View, range_of, tidy};
use crate::domains::Var;
use crate::range::{self, Range, magnitude, narrow, times};
use crate::stop::Outcome;

impl Flattener<'_> {
    fn fresh(&mut self, range: Range) -> Var {
        let (low, high) = narrow(range);
        self.domains.add(low, high)
    }

    pub(super) fn view(&mut self, mut number: Affine) -> Outcome<View> {
        tidy(&mut number.terms, &mut number.constant, self.domains)?;
        match *number.terms {
            [Term { factor: 1, var }] if number.constant.abs() < 1 << 60 => {
                Ok(View { var, offset: number.constant as i64 })
            }
            _ => Ok(self.variable(number)?.into()),
        }
    }

    pub(super) fn variable(&mut self, mut number: Affine) -> Outcome<Var> {
        if let ([Term { factor: 1, var }], 0) = (&*number.terms, number.constant) {
            return Ok(*var);
        }
        tidy(&mut number.terms, &mut number.constant, self.domains)?;
        let (low, high) = range_of(&number.terms, self.domains);
        let result = self.fresh((low + number.constant, high + number.constant));
        self.impose(number, Relation::Equal, result)?;
        Ok(result)
    }

    pub(super) fn linear(
        &self,
        left: impl Into<Affine>,
        relation: Relation,
        right: impl Into<Affine>,
    ) -> Outcome<Linear> {
        let difference = left.into().plus(-1, right);
        Linear::new(difference.terms, difference.constant, relation, self.domains)
    }

    pub(super) fn relation(
        &self,
        left: impl Into<Affine>,
        relation: Relation,
        right: impl Into<Affine>,
    ) -> Outcome<Constraint> {
        self.linear(left, relation, right).map(Constraint::Linear)
    }

    /// Posts a relation unconditionally.
    pub(super) fn impose(&mut self, left: impl Into<Affine>, relation: Relation, right: impl Into<Affine>) -> Outcome {
        let constraint = self.relation(left, relation, right)?;
        self.emit(constraint)
    }

    /// Makes a relation a fact of the nearest condition.
    pub(super) fn state(&mut self, left: impl Into<Affine>, relation: Relation, right: impl Into<Affine>) -> Outcome {
        let fact = self.relation(left, relation, right)?;
        self.stacks.facts.push(fact);
        Ok(())
    }

    /// Stands for a number that does not exist.
    fn undefined(&mut self) -> Var {
        self.stacks.facts.push(Constraint::Linear(Linear::constant(false)));
        self.domains.add(0, 0)
    }

    pub(super) fn reify(&mut self, linear: Linear) -> Affine {
        if let Some(holds) = linear.truth(self.domains) {
            return i64::from(holds).into();
        }
        if let [Term { var, .. }] = *linear.terms
            && self.domains.bounds(var) == (0, 1)
        {
            let sum = i128::from(linear.terms[0].factor);
            let holds_for_one = match linear.relation {
                Relation::Equal => sum == linear.bound,
                Relation::Unequal => sum != linear.bound,
                Relation::AtMost => sum <= linear.bound,
            };
            return if holds_for_one { var.into() } else { Affine::from(1).plus(-1, var) };
        }
        let truth = self.domains.add(0, 1);
        self.stacks.constraints.push(Constraint::Reified { linear, truth });
        truth.into()
    }

    pub(super) fn is(
        &mut self,
        left: impl Into<Affine>,
        relation: Relation,
        right: impl Into<Affine>,
    ) -> Outcome<Affine> {
        let linear = self.linear(left, relation, right)?;
        Ok(self.reify(linear))
    }

    pub(super) fn is_at_most(&mut self, left: impl Into<Affine>, right: impl Into<Affine>) -> Outcome<Affine> {
        self.is(left, Relation::AtMost, right)
    }

    /// One relation that holds exactly if all the facts do.
    pub(super) fn as_linear(&mut self, facts: Vec<Constraint>) -> Outcome<Linear> {
        let mut relations = Vec::new();
        for fact in facts {
            relations.extend(self.decompose(fact)?);
        }
        if relations.len() == 1 {
            return Ok(relations.remove(0));
        }
        let count = relations.len() as i64;
        let holding = relations.into_iter().fold(Affine::default(), |sum, linear| sum.plus(1, self.reify(linear)));
        self.linear(count, Relation::AtMost, holding)
    }

    pub(super) fn truth(&mut self, facts: Vec<Constraint>) -> Outcome<Affine> {
        let linear = self.as_linear(facts)?;
        Ok(self.reify(linear))
    }

    pub(super) fn any(&mut self, conditions: Vec<Vec<Constraint>>) -> Outcome<Constraint> {
        let mut holding = Affine::default();
        for condition in conditions {
            let linear = self.as_linear(condition)?;
            let is_bit = |term: &Term| term.factor.abs() == 1 && self.domains.bounds(term.var) == (0, 1);
            let is_clause = linear.relation == Relation::AtMost
                && linear.terms.iter().all(is_bit)
                && range_of(&linear.terms, self.domains).1 == linear.bound + 1;
            holding = if is_clause {
                holding.plus(-1, Affine { terms: linear.terms, constant: -linear.bound - 1 })
            } else {
                holding.plus(1, self.reify(linear))
            };
        }
        self.relation(1, Relation::AtMost, holding)
    }

    pub(super) fn product(&mut self, left: Var, right: Var) -> Var {
        let (least, most) = magnitude(self.domains.range(left));
        let result = self.fresh(if left == right {
            (times(least, least), times(most, most))
        } else {
            range::product(self.domains.range(left), self.domains.range(right))
        });
        self.stacks.constraints.push(Constraint::Product { left, right, result });
        result
    }

    pub(super) fn absolute(&mut self, operand: Var) -> Var {
        let result = self.fresh(magnitude(self.domains.range(operand)));
        self.stacks.constraints.push(Constraint::Absolute { operand, result });
        result
    }

    pub(super) fn extreme(&mut self, sign: i64, items: Vec<Var>) -> Var {
        let pick = if sign > 0 { i128::max } else { i128::min };
        let ranges = items.iter().map(|&x| self.domains.range(x));
        let Some(range) = ranges.reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1))) else { return self.undefined() };
        let result = self.fresh(range);
        self.stacks.constraints.push(Constraint::Extreme { sign, items, result });
        result
    }

    pub(super) fn element(&mut self, items: Vec<Var>, mut index: Var) -> Outcome<Var> {
        let ranges = items.iter().map(|&x| self.domains.range(x));
        let Some(range) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else { return Ok(self.undefined()) };
        let last = items.len() as i64 - 1;
        if self.is_unconditional {
            self.domains.within(index, (0, last.into()))?;
        }
        for (sign, end, is_beyond) in [(1, 0, self.domains[index].low < 0), (-1, last, self.domains[index].high > last)]
        {
            if is_beyond {
                self.state(sign * end, Relation::AtMost, Affine::default().plus(sign, index))?;
                let end = self.domains.add(end, end);
                index = self.extreme(sign, vec![index, end]);
            }
        }
        let result = self.fresh(range);
        self.stacks.constraints.push(Constraint::Element { items, index, result });
        Ok(result)
    }

    /// The quotient and the remainder, which has the sign of the divisor.
    pub(super) fn division(&mut self, dividend: Var, mut divisor: Var) -> Outcome<(Var, Var)> {
        if !self.is_unconditional && self.domains.contains(divisor, 0) {
            self.state(divisor, Relation::Unequal, 0)?;
            let is_zero = self.is(divisor, Relation::Equal, 0)?;
            divisor = self.variable(is_zero.plus(1, divisor))?;
        }
        self.domains.remove(divisor, 0)?;
        let ((low, high), (least, most)) = (self.domains.range(divisor), self.domains.range(dividend));
        let reach = magnitude((least, most)).1;
        let quotient = self.fresh(if low > 0 { (least.min(0), most.max(0)) } else { (-reach, reach) });
        let remainder = self.fresh(((low + 1).min(0), (high - 1).max(0)));
        let multiple = match self.domains.value(divisor) {
            Some(constant) => Affine::default().plus(constant, quotient),
            None => self.product(quotient, divisor).into(),
        };
        self.impose(multiple.plus(1, remainder), Relation::Equal, dividend)?;
        for sign in [1, -1] {
            let signed = |x: Var| Affine::default().plus(sign, x);
            let applies = self.is_at_most(1, signed(divisor))?;
            let is_on_its_side = self.is_at_most(0, signed(remainder))?;
            let is_smaller = self.is_at_most(signed(remainder).plus(1, 1), signed(divisor))?;
            self.impose(applies.clone(), Relation::AtMost, is_on_its_side)?;
            self.impose(applies, Relation::AtMost, is_smaller)?;
        }
        Ok((quotient, remainder))
    }
}
