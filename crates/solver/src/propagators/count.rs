//! How many variables have a value.

use super::Status;
use crate::domains::{ANY, BOUNDS, Domains, Events, FIXED, Var};
use crate::stop::Outcome;

#[derive(Clone)]
pub(crate) struct Count {
    value: Var,
    result: Var,
    /// The cells here hold how many items have the value, how many are undecided, and then the items, those first.
    cells: usize,
}

impl Count {
    pub fn new(value: Var, items: &[Var], result: Var, domains: &mut Domains) -> Count {
        let cells = domains.add_cells([0, items.len() as i64].into_iter().chain(items.iter().map(|x| x.0.into())));
        Count { value, result, cells }
    }

    fn item(&self, position: usize, domains: &Domains) -> Var {
        Var(domains.cell(self.cells + 2 + position) as u32)
    }

    pub fn subscribe(&self, domains: &Domains, mut watch: impl FnMut(Var, Events)) {
        watch(self.value, FIXED);
        watch(self.result, BOUNDS);
        for x in (0..domains.cell(self.cells + 1) as usize).map(|position| self.item(position, domains)) {
            if domains.value(self.value).is_none_or(|value| domains.contains(x, value)) {
                watch(x, ANY);
            }
        }
    }

    pub fn run(&self, domains: &mut Domains, work: &mut u64) -> Outcome<Status> {
        let Some(value) = domains.value(self.value) else { return Ok(Status::Settled) };
        let (mut sure, mut open) = (domains.cell(self.cells), domains.cell(self.cells + 1) as usize);
        *work += open as u64;
        for position in (0..open).rev() {
            let x = self.item(position, domains);
            let may_have = domains.contains(x, value);
            if !may_have || domains[x].is_fixed() {
                (sure, open) = (sure + i64::from(may_have), open - 1);
                domains.swap_cells(self.cells + 2 + position, self.cells + 2 + open);
            }
        }
        domains.set_cell(self.cells, sure);
        domains.set_cell(self.cells + 1, open as i64);
        domains.at_least(self.result, sure)?;
        domains.at_most(self.result, sure + open as i64)?;
        let (low, high) = domains.bounds(self.result);
        if high == sure {
            (0..open).try_for_each(|position| domains.remove(self.item(position, domains), value))?;
        } else if low == sure + open as i64 {
            (0..open).try_for_each(|position| domains.fix(self.item(position, domains), value))?;
        } else {
            // The result may be one of the items.
            return Ok(Status::Unsettled);
        }
        Ok(Status::Entailed)
    }
}
