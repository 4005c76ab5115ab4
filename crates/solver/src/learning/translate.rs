//! Flat constraints in Pumpkin's terms.

use pumpkin_constraints as pumpkin;
use pumpkin_core::Solver;
use pumpkin_core::constraints::NegatableConstraint;
use pumpkin_core::predicates::PredicateConstructor;
use pumpkin_core::proof::ConstraintTag;
use pumpkin_core::variables::{AffineView, DomainId, Literal, TransformableVariable};

use crate::constraint::{Constraint, Linear, Relation, Task, Term, range_of};
use crate::domains::{Domains, Var};
use crate::model::Model;
use crate::range::{magnitude, product};

/// Pumpkin computes in 32 bits and does not check. Numbers below this leave room for its sums and differences.
const REACH: i128 = 1 << 29;
/// It notes each missing value, and each moment of a cumulative resource, by itself.
const MOST_POINTS: i64 = 1 << 20;

pub(super) struct Translation<'a> {
    pub solver: Solver,
    pub variables: Vec<DomainId>,
    pub tag: ConstraintTag,
    domains: &'a Domains,
}

fn small(number: impl Into<i128>) -> Option<i32> {
    Some(number.into()).filter(|number| number.abs() < REACH).map(|number| number as i32)
}

impl Translation<'_> {
    /// Gives nothing if a number is too large. The model is unfolded.
    pub fn new(model: &Model) -> Option<Translation<'_>> {
        let (mut solver, domains) = (Solver::default(), &model.domains);
        let (mut variables, mut missing) = (Vec::new(), 0);
        for x in domains.variables() {
            let (low, high) = (small(domains[x].low)?, small(domains[x].high)?);
            missing += i64::from(high - low + 1) - domains.size(x) as i64;
            variables.push(match domains.has_holes(x) {
                true if missing > MOST_POINTS || i64::from(high - low) > MOST_POINTS => return None,
                true => solver.new_sparse_integer(domains.values(x).map(|value| value as i32).collect::<Vec<_>>()),
                false => solver.new_bounded_integer(low, high),
            });
        }
        let mut translation = Translation { tag: solver.new_constraint_tag(), solver, variables, domains };
        for constraint in &model.stacks.constraints {
            if !translation.solver.is_inconsistent() {
                translation.post(constraint)?;
            }
        }
        Some(translation)
    }

    fn one(&self, x: Var) -> DomainId {
        self.variables[x.index()]
    }

    fn all(&self, variables: &[Var]) -> Vec<DomainId> {
        variables.iter().map(|&x| self.one(x)).collect()
    }

    fn copy(&mut self, x: Var) -> DomainId {
        let copy = self.solver.new_bounded_integer(self.domains[x].low as i32, self.domains[x].high as i32);
        self.add(pumpkin::binary_equals(copy, self.one(x), self.tag));
        copy
    }

    fn post(&mut self, constraint: &Constraint) -> Option<()> {
        let tag = self.tag;
        match *constraint {
            Constraint::Linear(ref linear) => return self.linear(linear, None),
            Constraint::Reified { ref linear, truth } => {
                return match self.domains.value(truth) {
                    Some(0) => self.linear(&linear.clone().negated(), None),
                    Some(_) => self.linear(linear, None),
                    None => self.linear(linear, Some(Literal::new(self.one(truth)))),
                };
            }
            Constraint::Product { left, right, result } => {
                small(magnitude(product(self.domains.range(left), self.domains.range(right))).1)?;
                self.add(pumpkin::times(self.one(left), self.one(right), self.one(result), tag));
            }
            Constraint::Absolute { operand, result } => {
                self.add(pumpkin::absolute(self.one(operand), self.one(result), tag))
            }
            Constraint::Extreme { sign: 1, ref items, result } => {
                self.add(pumpkin::maximum(self.all(items), self.one(result), tag))
            }
            Constraint::Extreme { ref items, result, .. } => {
                self.add(pumpkin::minimum(self.all(items), self.one(result), tag))
            }
            Constraint::Element { ref items, index, result } => {
                self.add(pumpkin::element(self.one(index), self.all(items), self.one(result), tag));
            }
            Constraint::AllDifferent(ref members) => {
                let views = members.iter().map(|view| Some(self.one(view.var).offset(small(view.offset)?)));
                self.add(pumpkin::all_different(views.collect::<Option<Vec<_>>>()?, tag));
            }
            Constraint::Table { ref columns, ref cells } => {
                let is_possible = |row: &&[i64]| columns.iter().zip(*row).all(|(&x, &v)| self.domains.contains(x, v));
                let rows = cells.chunks(columns.len()).filter(is_possible);
                let rows: Vec<Vec<i32>> = rows.map(|row| row.iter().map(|&value| value as i32).collect()).collect();
                self.add(pumpkin::table(self.all(columns), rows, tag));
            }
            Constraint::Disjunctive(ref tasks) => return self.disjunctive(tasks),
            Constraint::Cumulative { ref tasks, capacity } => return self.cumulative(tasks, capacity),
            Constraint::Count { .. } | Constraint::Circuit(_) => return None,
        }
        Some(())
    }

    fn add(&mut self, constraint: impl pumpkin_core::constraints::Constraint) {
        self.solver.add_constraint(constraint).post();
    }

    fn add_reified(&mut self, constraint: impl NegatableConstraint, truth: Option<Literal>) {
        match truth {
            Some(truth) => self.solver.add_constraint(constraint).reify(truth),
            None => self.add(constraint),
        }
    }

    fn linear(&mut self, linear: &Linear, truth: Option<Literal>) -> Option<()> {
        linear.stays_below(2 * REACH, self.domains).then_some(())?;
        let (bound, tag) = (linear.bound as i32, self.tag);
        let is_bit = |term: &Term| term.factor.abs() == 1 && self.domains.bounds(term.var) == (0, 1);
        // Clauses and the solver's own atoms need no propagator.
        if let (&[Term { factor, var }], Some(truth)) = (&*linear.terms, truth) {
            let x = self.one(var).scaled(factor as i32);
            let atom = match linear.relation {
                Relation::Equal => x.equality_predicate(bound),
                Relation::Unequal => x.disequality_predicate(bound),
                Relation::AtMost => x.upper_bound_predicate(bound),
            };
            self.solver.add_clause([!atom, truth.get_true_predicate()], tag);
            self.solver.add_clause([atom, truth.get_false_predicate()], tag);
            return Some(());
        } else if truth.is_none()
            && linear.relation == Relation::AtMost
            && linear.terms.iter().all(is_bit)
            && range_of(&linear.terms, self.domains).1 == linear.bound + 1
        {
            let literal = |term: &Term| {
                self.one(term.var).scaled(term.factor as i32).upper_bound_predicate(term.factor.min(0) as i32)
            };
            let clause: Vec<_> = linear.terms.iter().map(literal).collect();
            self.solver.add_clause(clause, tag);
            return Some(());
        }
        let terms: Vec<AffineView<DomainId>> =
            linear.terms.iter().map(|term| self.one(term.var).scaled(term.factor as i32)).collect();
        match linear.relation {
            Relation::Equal => self.add_reified(pumpkin::equals(terms, bound, tag), truth),
            Relation::Unequal => self.add_reified(pumpkin::not_equals(terms, bound, tag), truth),
            Relation::AtMost => self.add_reified(pumpkin::less_than_or_equals(terms, bound, tag), truth),
        }
        Some(())
    }

    /// A literal for each pair says which task is first. Those are what is worth learning about.
    fn disjunctive(&mut self, tasks: &[Task]) -> Option<()> {
        for (position, a) in tasks.iter().enumerate() {
            for b in &tasks[position + 1..] {
                if a.start == b.start {
                    return None;
                }
                let is_first = self.solver.new_literal();
                for (first, second, literal) in [(a, b, is_first), (b, a, !is_first)] {
                    let terms = [self.one(first.start).scaled(1), self.one(second.start).scaled(-1)];
                    let precedence = pumpkin::less_than_or_equals(terms, small(-first.duration)?, self.tag);
                    self.solver.add_constraint(precedence).implied_by(literal);
                }
            }
        }
        Some(())
    }

    fn cumulative(&mut self, tasks: &[Task], capacity: i64) -> Option<()> {
        small(tasks.iter().map(|task| i128::from(task.demand)).sum::<i128>())?;
        let span = |task: &Task| self.domains[task.start].high - self.domains[task.start].low + task.duration;
        tasks.iter().all(|task| span(task) < MOST_POINTS && task.demand <= capacity).then_some(())?;
        if !tasks.is_empty() {
            // Its propagator lets tasks overlap that share a variable, so each gets one of its own.
            let mut seen = rustc_hash::FxHashSet::default();
            let own = |task: &Task| if seen.insert(task.start) { self.one(task.start) } else { self.copy(task.start) };
            let starts: Vec<_> = tasks.iter().map(own).collect();
            let durations: Vec<_> = tasks.iter().map(|task| task.duration as i32).collect();
            let demands: Vec<_> = tasks.iter().map(|task| task.demand as i32).collect();
            self.add(pumpkin::cumulative(starts, durations, demands, small(capacity)?, self.tag));
        }
        (capacity >= 0).then_some(())
    }
}
