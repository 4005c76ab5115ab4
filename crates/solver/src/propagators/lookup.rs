//! An element of a list, and a row of a table.

use smallvec::SmallVec;

use super::Status;
use crate::domains::{Domains, Var};
use crate::range::INFINITY;
use crate::stop::{Outcome, require};

pub(super) fn element(
    items: &[Var],
    index: Var,
    result: Var,
    domains: &mut Domains,
    work: &mut u64,
) -> Outcome<Status> {
    domains.within(index, (0, items.len() as i128 - 1))?;
    if let Some(position) = domains.value(index) {
        domains.intersect(result, items[position as usize], 0)?;
        domains.intersect(items[position as usize], result, 0)?;
        return Ok(Status::Settled);
    }
    let (mut low, mut high) = (INFINITY, -INFINITY);
    let mut constants = Some(SmallVec::<[i64; 32]>::new());
    *work += 2 * (domains[index].high - domains[index].low) as u64;
    for position in domains[index].low..=domains[index].high {
        let item = items[position as usize];
        if !domains.contains(index, position) {
            continue;
        } else if !may_be_equal(item, result, domains) {
            domains.remove(index, position)?;
            continue;
        }
        (low, high) = (low.min(domains[item].low), high.max(domains[item].high));
        match (&mut constants, domains.value(item)) {
            (Some(constants), Some(value)) => constants.push(value),
            _ => constants = None,
        }
    }
    if let Some(mut constants) = constants {
        constants.sort_unstable();
        domains.keep(result, &constants)?;
    } else {
        domains.at_least(result, low)?;
        domains.at_most(result, high)?;
    }
    Ok(Status::Unsettled)
}

fn may_be_equal(x: Var, y: Var, domains: &Domains) -> bool {
    match (domains.value(x), domains.value(y)) {
        (Some(value), _) => domains.contains(y, value),
        (_, Some(value)) => domains.contains(x, value),
        _ => domains[x].low <= domains[y].high && domains[y].low <= domains[x].high,
    }
}

/// Simple tabular reduction: it keeps the rows that are still possible, and the values that one of them has.
#[derive(Clone)]
pub(crate) struct Table {
    pub columns: Vec<Var>,
    values: Vec<i64>,
    /// The cells here hold how many rows are possible, and then the rows' numbers, those first.
    cells: usize,
}

impl Table {
    pub fn new(columns: Vec<Var>, values: Vec<i64>, domains: &mut Domains) -> Table {
        let rows = (values.len() / columns.len()) as i64;
        Table { cells: domains.add_cells([rows].into_iter().chain(0..rows)), columns, values }
    }

    fn row(&self, position: usize, domains: &Domains) -> &[i64] {
        &self.values[domains.cell(self.cells + 1 + position) as usize * self.columns.len()..][..self.columns.len()]
    }

    pub fn run(&self, domains: &mut Domains, work: &mut u64) -> Outcome<Status> {
        let mut rows = domains.cell(self.cells) as usize;
        *work += (rows * self.columns.len()) as u64;
        for position in (0..rows).rev() {
            if !self.columns.iter().zip(self.row(position, domains)).all(|(&x, &value)| domains.contains(x, value)) {
                rows -= 1;
                domains.swap_cells(self.cells + 1 + position, self.cells + 1 + rows);
            }
        }
        require(rows > 0)?;
        domains.set_cell(self.cells, rows as i64);
        for (column, &x) in self.columns.iter().enumerate() {
            let (low, values) = (domains[x].low, (0..rows).map(|position| self.row(position, domains)[column]));
            if domains[x].word().is_some() {
                let supported = values.fold(0, |bits, value| bits | crate::domains::shifted(1, value - low));
                domains.remove_mask(x, low, !supported)?;
            } else {
                let mut values: Vec<i64> = values.collect();
                values.sort_unstable();
                domains.keep(x, &values)?;
            }
        }
        // One variable may stand in two columns.
        Ok(Status::Unsettled)
    }
}
