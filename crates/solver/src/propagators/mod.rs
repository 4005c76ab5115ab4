//! The propagators, and the choice of one for each flat constraint.
//!
//! A propagator removes only values that are part of no solution. When all its variables are fixed, it fails unless
//! its constraint holds.

mod arithmetic;
mod circuit;
mod count;
mod linear;
mod lookup;
mod scheduling;

use crate::constraint::{Constraint, Linear, Relation, Task, Term, View};
use crate::domains::{ANY, BOUNDS, Domains, Events, FIXED, LOWER, UPPER, Var};
use crate::stop::{Outcome, require};
use crate::store::Store;
use count::Count;
use linear::Sum;
use lookup::Table;

pub(crate) enum Status {
    /// Running it again would change nothing.
    Settled,
    /// What it has changed may wake it.
    Unsettled,
    /// It holds whatever the variables become.
    Entailed,
}

#[derive(Clone)]
pub(crate) enum Propagator {
    /// `x <= y + offset`
    Precedes {
        x: Var,
        y: Var,
        offset: i64,
    },
    /// `x = y + offset`
    Shifted {
        x: Var,
        y: Var,
        offset: i64,
    },
    /// `x + y = z + offset`
    Plus {
        x: Var,
        y: Var,
        z: Var,
        offset: i64,
    },
    Sum(Sum),
    /// The second sum is the negation of the first.
    Reified {
        sums: Box<[Sum; 2]>,
        truth: Var,
    },
    /// `truth` is `when` exactly if `x = value`.
    Is {
        x: Var,
        value: i64,
        truth: Var,
        when: i64,
    },
    Product {
        left: Var,
        right: Var,
        result: Var,
    },
    Absolute {
        operand: Var,
        result: Var,
    },
    Extreme {
        sign: i64,
        items: Vec<Var>,
        result: Var,
    },
    Element {
        items: Vec<Var>,
        index: Var,
        result: Var,
    },
    Count(Count),
    Table(Table),
    Circuit(Vec<Var>),
    Disjunctive(Vec<Task>),
    Cumulative {
        tasks: Vec<Task>,
        capacity: i64,
    },
}

impl Propagator {
    #[inline(always)]
    pub fn run(&self, domains: &mut Domains, work: &mut u64) -> Outcome<Status> {
        *work += 2;
        match *self {
            Propagator::Precedes { x, y, offset } => linear::precedes(x, y, offset, domains),
            Propagator::Plus { x, y, z, offset } => linear::plus(x, y, z, offset, domains),
            Propagator::Sum(ref sum) => sum.run(domains, work),
            _ => self.run_rarer(domains, work),
        }
    }

    #[inline(never)]
    fn run_rarer(&self, domains: &mut Domains, work: &mut u64) -> Outcome<Status> {
        match *self {
            Propagator::Precedes { .. } | Propagator::Plus { .. } | Propagator::Sum(_) => self.run(domains, work),
            Propagator::Shifted { x, y, offset } => {
                domains.intersect(x, y, offset)?;
                domains.intersect(y, x, -offset)?;
                Ok(Status::Settled)
            }
            Propagator::Reified { ref sums, truth } => linear::reified(sums, truth, domains, work),
            Propagator::Is { x, value, truth, when } => linear::is(x, value, truth, when, domains),
            Propagator::Product { left, right, result } => arithmetic::product(left, right, result, domains, work),
            Propagator::Absolute { operand, result } => arithmetic::absolute(operand, result, domains),
            Propagator::Extreme { sign, ref items, result } => arithmetic::extreme(sign, items, result, domains, work),
            Propagator::Element { ref items, index, result } => lookup::element(items, index, result, domains, work),
            Propagator::Count(ref count) => count.run(domains, work),
            Propagator::Table(ref table) => table.run(domains, work),
            Propagator::Circuit(ref next) => circuit::prevent_subtours(next, domains, work),
            Propagator::Disjunctive(ref tasks) => scheduling::disjunctive(tasks, domains, work),
            Propagator::Cumulative { ref tasks, capacity } => scheduling::cumulative(tasks, capacity, domains, work),
        }
    }

    /// Names the events that should wake it. A variable that is fixed always does.
    pub fn subscribe(&self, domains: &Domains, mut watch: impl FnMut(Var, Events)) {
        let mut all = |variables: &[Var], events| variables.iter().for_each(|&x| watch(x, events));
        match *self {
            Propagator::Precedes { x, y, .. } => {
                all(&[x], LOWER);
                all(&[y], UPPER);
            }
            Propagator::Shifted { x, y, .. } => all(&[x, y], ANY),
            Propagator::Plus { x, y, z, .. } => all(&[x, y, z], BOUNDS),
            Propagator::Sum(ref sum) => {
                for term in &sum.linear.terms {
                    let side = if term.factor > 0 { LOWER } else { UPPER };
                    let events = match sum.linear.relation {
                        Relation::Equal => BOUNDS,
                        Relation::Unequal => FIXED,
                        Relation::AtMost => side,
                    };
                    all(&[term.var], events);
                }
            }
            Propagator::Reified { ref sums, truth } => {
                let linear = &sums[0].linear;
                let events = if linear.relation == Relation::AtMost { BOUNDS } else { ANY };
                linear.terms.iter().for_each(|term| all(&[term.var], events));
                all(&[truth], FIXED);
            }
            Propagator::Is { x, truth, .. } => all(&[x, truth], ANY),
            Propagator::Product { left, right, result } => all(&[left, right, result], BOUNDS),
            Propagator::Absolute { operand, result } => all(&[operand, result], ANY),
            Propagator::Extreme { ref items, result, .. } => {
                all(items, BOUNDS);
                all(&[result], BOUNDS);
            }
            Propagator::Element { ref items, index, result } => {
                all(items, ANY);
                all(&[index, result], ANY);
            }
            Propagator::Count(ref count) => count.subscribe(domains, watch),
            Propagator::Table(ref table) => all(&table.columns, ANY),
            Propagator::Circuit(ref next) => all(next, FIXED),
            Propagator::Disjunctive(ref tasks) | Propagator::Cumulative { ref tasks, .. } => {
                tasks.iter().for_each(|task| all(&[task.start], BOUNDS));
            }
        }
    }

    /// A costly one runs only when no cheap one is waiting.
    pub fn is_costly(&self) -> bool {
        use Propagator::{Circuit, Count, Cumulative, Disjunctive, Element, Table};
        matches!(self, Element { .. } | Count(_) | Table(_) | Circuit(_) | Disjunctive(_) | Cumulative { .. })
    }
}

impl Store {
    /// It takes full effect with the next propagation.
    pub fn post(&mut self, constraint: Constraint) -> Outcome {
        let propagator = match constraint {
            Constraint::Linear(linear) => return self.post_linear(linear),
            Constraint::AllDifferent(members) => return self.post_all_different(&members),
            Constraint::Reified { linear, truth } => match (&*linear.terms, i64::try_from(linear.bound)) {
                (&[Term { factor: factor @ (1 | -1), var: x }], Ok(bound @ -0xffff_ffff..=0xffff_ffff))
                    if linear.relation != Relation::AtMost =>
                {
                    Propagator::Is {
                        x,
                        value: factor * bound,
                        truth,
                        when: (linear.relation == Relation::Equal).into(),
                    }
                }
                _ => {
                    let sums = [linear.clone(), linear.negated()].map(|linear| Sum::new(linear, &self.domains));
                    Propagator::Reified { sums: Box::new(sums), truth }
                }
            },
            Constraint::Product { left, right, result } => Propagator::Product { left, right, result },
            Constraint::Absolute { operand, result } => Propagator::Absolute { operand, result },
            Constraint::Extreme { sign, items, result } => Propagator::Extreme { sign, items, result },
            Constraint::Element { items, index, result } => Propagator::Element { items, index, result },
            Constraint::Count { value, items, result } => {
                Propagator::Count(Count::new(value, &items, result, &mut self.domains))
            }
            Constraint::Table { columns, cells } => Propagator::Table(Table::new(columns, cells, &mut self.domains)),
            Constraint::Circuit(next) => {
                for (node, &x) in (0..).zip(&next) {
                    self.domains.within(x, (0, next.len() as i128 - 1))?;
                    if next.len() > 1 {
                        self.domains.remove(x, node)?;
                    }
                }
                self.post_all_different(&next.iter().map(|&x| x.into()).collect::<Vec<_>>())?;
                Propagator::Circuit(next)
            }
            Constraint::Disjunctive(tasks) => Propagator::Disjunctive(tasks),
            Constraint::Cumulative { tasks, capacity } => Propagator::Cumulative { tasks, capacity },
        };
        self.add_propagator(propagator);
        Ok(())
    }

    fn post_linear(&mut self, linear: Linear) -> Outcome {
        let is_open = |x: Var| !self.domains[x].is_fixed();
        let difference = linear.as_difference().filter(|&(x, y, _)| is_open(x) && is_open(y));
        let propagator = match (linear.relation, difference) {
            (Relation::Equal, Some((x, y, offset))) => Propagator::Shifted { x, y, offset },
            (Relation::Unequal, Some((x, y, offset))) => {
                let network = self.network();
                network.keep_apart(x, y, offset);
                network.keep_apart(y, x, -offset);
                return Ok(());
            }
            _ => Sum::new(linear, &self.domains).specialised(),
        };
        self.add_propagator(propagator);
        Ok(())
    }

    /// As in PAKCS, a value is taken from the others when one member is fixed. That decides the order of `FirstFail`.
    fn post_all_different(&mut self, members: &[View]) -> Outcome {
        let (mut low, mut high) = (i128::MAX, i128::MIN);
        for (position, member) in members.iter().enumerate() {
            let (least, most) = self.domains.range(member.var);
            (low, high) = (low.min(least + i128::from(member.offset)), high.max(most + i128::from(member.offset)));
            if let Some(value) = self.domains.value(member.var) {
                for other in members[..position].iter().chain(&members[position + 1..]) {
                    self.domains.remove(other.var, value + member.offset - other.offset)?;
                }
            }
        }
        require(members.is_empty() || high >= low + (members.len() as i128 - 1))?;
        self.network().add_group(members);
        Ok(())
    }
}
