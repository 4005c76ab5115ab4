//! Global constraints in terms of simple ones: for their truth, and for solvers that lack them.

use super::{Affine, Flattener};
use crate::constraint::{Constraint, Linear, Relation, Task, View};
use crate::domains::Var;
use crate::stop::Outcome;

fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items.iter().enumerate().flat_map(|(position, &a)| items[position + 1..].iter().map(move |&b| (a, b)))
}

fn end_of(task: Task) -> Affine {
    Affine::from(task.start).plus(1, task.duration)
}

impl Flattener<'_> {
    /// Relations that all hold exactly if the fact does.
    pub(super) fn decompose(&mut self, fact: Constraint) -> Outcome<Vec<Linear>> {
        let start = self.stacks.facts.len();
        match fact {
            Constraint::Linear(linear) => return Ok(vec![linear]),
            Constraint::AllDifferent(members) => {
                pairs(&members).try_for_each(|(a, b)| self.state(a, Relation::Unequal, b))?;
            }
            Constraint::Table { columns, cells } => {
                let row = |row: &[i64]| -> Outcome<Vec<_>> {
                    columns.iter().zip(row).map(|(&x, &value)| self.relation(x, Relation::Equal, value)).collect()
                };
                let rows = cells.chunks(columns.len()).map(row).collect::<Outcome<_>>()?;
                let some_row = self.any(rows)?;
                self.stacks.facts.push(some_row);
            }
            Constraint::Circuit(next) => {
                // The walk from the first node is back there after a step for each node, and no sooner.
                let mut node = self.domains.add(0, 0);
                for steps in 1..=next.len() {
                    node = self.element(next.clone(), node)?;
                    self.state(node, if steps == next.len() { Relation::Equal } else { Relation::Unequal }, 0)?;
                }
            }
            Constraint::Disjunctive(tasks) => {
                for (a, b) in pairs(&tasks) {
                    let (first, second) = (self.is_at_most(end_of(a), b.start)?, self.is_at_most(end_of(b), a.start)?);
                    self.state(1, Relation::AtMost, first.plus(1, second))?;
                }
            }
            Constraint::Cumulative { tasks, capacity } => {
                // The load is greatest when some task starts.
                self.state(0, Relation::AtMost, capacity)?;
                for moment in tasks.iter().map(|task| task.start) {
                    let mut load = Affine::default();
                    for &task in &tasks {
                        let has_started = self.relation(task.start, Relation::AtMost, moment)?;
                        let goes_on = self.relation(Affine::from(moment).plus(1, 1), Relation::AtMost, end_of(task))?;
                        load = load.plus(task.demand, self.truth(vec![has_started, goes_on])?);
                    }
                    self.state(load, Relation::AtMost, capacity)?;
                }
            }
            definition => unreachable!("{definition:?} is never a fact"),
        }
        let relations = self.stacks.facts.drain(start..).map(|fact| match fact {
            Constraint::Linear(linear) => linear,
            other => unreachable!("{other:?} is part of no decomposition"),
        });
        Ok(relations.collect())
    }

    /// Replaces each global constraint that a solver lacks.
    pub fn unfold(&mut self, is_known: impl Fn(&Constraint) -> bool) -> Outcome {
        for constraint in std::mem::take(&mut self.stacks.constraints) {
            self.unfold_one(constraint, &is_known)?;
        }
        Ok(())
    }

    fn unfold_one(&mut self, constraint: Constraint, is_known: &impl Fn(&Constraint) -> bool) -> Outcome {
        use Constraint::{AllDifferent, Circuit, Count, Cumulative, Disjunctive, Table};
        match constraint {
            Count { value, items, result } => {
                let mut count = Affine::default();
                for item in items {
                    count = count.plus(1, self.is(item, Relation::Equal, value)?);
                }
                self.impose(count, Relation::Equal, result)
            }
            Circuit(next) => {
                self.unfold_one(AllDifferent(next.iter().map(|&x| View::from(x)).collect()), is_known)?;
                self.number_along(&next)
            }
            AllDifferent(_) | Table { .. } | Disjunctive(_) | Cumulative { .. } if !is_known(&constraint) => {
                self.decompose(constraint)?.into_iter().try_for_each(|linear| self.emit(Constraint::Linear(linear)))
            }
            _ => self.emit(constraint),
        }
    }

    /// Miller, Tucker and Zemlin's way to rule out subtours: each node's place is one after its predecessor's.
    fn number_along(&mut self, next: &[Var]) -> Outcome {
        let count = next.len() as i64;
        let places: Vec<_> = (0..count).map(|node| self.domains.add(node.min(1), node.min(1) * (count - 1))).collect();
        for (&successor, &place) in next.iter().zip(&places) {
            self.domains.within(successor, (0, (count - 1).into()))?;
            let (following, is_last) =
                (self.element(places.clone(), successor)?, self.is(successor, Relation::Equal, 0)?);
            self.impose(Affine::from(place).plus(1, 1).plus(-count, is_last), Relation::Equal, following)?;
        }
        Ok(())
    }
}
