//! A search in parts, which run in rounds on the workers, or one at a time at home when they need the owner's heap.

use tadka_common::run::Stop;

use super::boundary::Boundary;
use super::round::{Job, TICKS_PER_WORD, Terms};
use crate::features::Features;
use crate::features::nested::{Findings, Form, Paused, Purpose, Report, Request};
use crate::memory::constructors::NIL;
use crate::memory::layout::{PERMANENT, Value};
use crate::memory::names::{Builtin, Resume};
use crate::memory::record;
use crate::memory::registers::Transfer;

/// In slices: how large a search is before it is spread, how long values may wait, and how long a round may last.
const SLICES_BEFORE_SPREADING: u64 = 2;
const SLICES_PER_BATCH: u64 = 16;
const SLICES_PER_ROUND: u64 = 128;
const FOR_GOOD: u64 = u64::MAX >> 2;

record! {
    /// The body of a paused search that is spread.
    struct Parts {
        /// An array of snapshots.
        snapshots: Value,
        home_until: u64,
    }
}

struct Spread {
    findings: Findings,
    snapshots: Vec<Value>,
    /// Parts run at home until the search has run this long.
    home_until: u64,
}

impl Spread {
    fn new(findings: Findings) -> Spread {
        Spread { findings, snapshots: Vec::new(), home_until: 0 }
    }

    fn of(body: Value, findings: Findings) -> Spread {
        let Parts { snapshots, home_until } = Parts::of(body);
        Spread { findings, snapshots: snapshots.fields().to_vec(), home_until }
    }

    /// Without its findings.
    fn paused(&self, features: &mut Features, asking: Paused) -> Paused {
        let body = Parts { snapshots: features.record(&self.snapshots), home_until: self.home_until }.pack(features);
        Paused { form: Form::Spread, body, ..asking }
    }
}

impl Features {
    /// Spreads the running search if it is worth it. The top frame is resumed with a value that it must ignore.
    pub(super) fn spread_if_large(&mut self) -> Option<Transfer> {
        let is_large = self.ticks_if_spreadable()? >= SLICES_BEFORE_SPREADING * self.tuning().slice;
        if !is_large || self.awaits_deal() {
            return None;
        }
        // An effect must wait for every other branch, which only one heap can see.
        let may_spread_goal = !self.tables().effects;
        if !self.is_nested() {
            return (may_spread_goal && self.recorder.is_none()).then(|| self.spread_goal());
        }
        // The outermost search that branches has the most to share out.
        if self.enclosing_forks().skip(usize::from(!may_spread_goal)).any(|is_forked| is_forked)
            || self.is_within_part()
        {
            return None;
        }
        let report = self.pause_with_report();
        let Findings { purpose, identity, .. } = Findings::of(report.findings);
        Some(self.absorb(Spread::new(Findings::new(purpose, identity)), &[report]))
    }

    /// From here on the goal's search only goes through the list of the spread one's values.
    fn spread_goal(&mut self) -> Transfer {
        let spread = Spread { snapshots: vec![self.take_snapshot()], ..Spread::new(Findings::new(Purpose::Values, 0)) };
        self.replant(PERMANENT, Value::NONE);
        self.push(Resume::Each, []);
        self.absorb(spread, &[])
    }

    pub(in crate::features) fn resume_spread(&mut self, body: Value, findings: Findings) -> Transfer {
        let mut spread = Spread::of(body, findings);
        // A copied probe chooses anew what it had chosen. Doubling the time at home lets any finite one end.
        if findings.ticks >= spread.home_until && std::mem::take(&mut spread.findings.has_paused_probe) {
            spread.home_until = findings.ticks.saturating_mul(2).min(FOR_GOOD).max(self.tuning().slice);
        }
        let findings = spread.findings;
        if findings.ticks >= spread.home_until && self.settings.workers > 1 {
            return self.resume_on_workers(spread);
        }
        let (snapshot, batch, heir) = (spread.snapshots.remove(0), self.batch_of(&spread, 0), self.registers.owner);
        let others = Paused { findings: findings.pack(self), ..spread.paused(self, Paused::ended()) }.pack(self);
        self.push(Resume::Gather, [others]);
        let transfer = self.resume_snapshot(snapshot, findings.for_part());
        self.report_as_part(heir, batch, self.tuning().slice * SLICES_PER_BATCH);
        transfer
    }

    /// The first value is due at once, and later ones wait about as long as the search has run.
    fn batch_of(&self, spread: &Spread, cost: u64) -> u64 {
        let Findings { ticks, has_delivered, .. } = spread.findings;
        let batch = (ticks / self.settings.workers.max(1) as u64).min(self.tuning().slice * SLICES_PER_BATCH);
        if has_delivered { batch.max(cost) } else { 0 }
    }

    pub(crate) fn resume_gather(&mut self, report: Value, [others]: [Value; 1]) -> Transfer {
        let Paused { body, findings, .. } = Paused::of(others);
        self.absorb(Spread::of(body, Findings::of(findings)), &[Report::of(report)])
    }

    fn resume_on_workers(&mut self, mut spread: Spread) -> Transfer {
        let (Findings { identity, ticks, .. }, slice) = (spread.findings, self.tuning().slice);
        let mut boundary =
            Boundary { owners: self.identities().chain([identity]).collect(), identity, ..Boundary::default() };
        let parcels: Option<Vec<_>> = spread.snapshots.iter().map(|&part| self.pack(part, &mut boundary)).collect();
        // Copying reads more than the search needs, so the values are not for any other branch.
        self.depend_on_enclosing_branch();
        let Some(parcels) = parcels else {
            spread.home_until = ticks.saturating_mul(4).min(FOR_GOOD).max(slice);
            return self.absorb(spread, &[]);
        };
        // A part that only grows must not earn ever longer rounds by it.
        let cost = (parcels.iter().map(|parcel| parcel.size() as u64).sum::<u64>() * TICKS_PER_WORD).min(ticks);
        let length = cost.max(slice * if self.has_rivals() { SLICES_PER_BATCH } else { SLICES_PER_ROUND });
        let terms =
            Terms { identity, heir: self.registers.owner.as_count(), batch: self.batch_of(&spread, cost), length };
        let parcels = match self.run_round(parcels.into_iter().rev().map(Job::Snapshot).collect(), terms) {
            Ok(parcels) => parcels,
            // Each worker has only a share of the memory. The parts are as they were, and may fit in the whole.
            Err(Stop::OutOfMemory { .. }) => return self.absorb(Spread { home_until: FOR_GOOD, ..spread }, &[]),
            Err(stop) => return self.stop(stop),
        };
        let mut reports = Vec::new();
        for parcel in parcels {
            let mut report = Report::of(self.unpack(&parcel, Some(&boundary.originals)));
            let findings = Findings::of(report.findings);
            let has_need = |paused: &Paused| findings.needs_home || paused.request != Request::Nothing;
            if let Some(paused) = Paused::if_any(report.paused).filter(has_need) {
                // The part will come to the same need again at home, where it can be met.
                report.paused = Paused { body: paused.body, ..Paused::ended() }.pack(self);
                spread.home_until = ticks + findings.ticks + cost + SLICES_BEFORE_SPREADING * slice;
            }
            reports.push(report);
        }
        spread.snapshots.clear();
        self.absorb(spread, &reports)
    }

    /// Returns the reported values, followed by the rest of the search.
    fn absorb(&mut self, mut spread: Spread, reports: &[Report]) -> Transfer {
        let mut asking = Paused::ended();
        for report in reports {
            spread.findings = self.merge_findings(spread.findings, Findings::of(report.findings));
            match Paused::if_any(report.paused) {
                Some(paused) if paused.request == Request::Nothing => spread.snapshots.push(paused.body),
                // A part whose request is about to be met goes first.
                Some(paused) => {
                    spread.snapshots.insert(0, paused.body);
                    (spread.home_until, asking) = (spread.home_until.max(spread.findings.ticks + 1), paused);
                }
                None => {}
            }
        }
        let paused = if spread.snapshots.is_empty() { Paused::ended() } else { spread.paused(self, asking) };
        let rest = match reports.iter().find(|report| report.problem != Value::NONE) {
            Some(report) => self.builtin_thunk(Builtin::Raised, &[report.problem]),
            None if reports.iter().all(|report| report.found == NIL) => {
                return self.go_on_later(paused, spread.findings);
            }
            None => self.rest_of_search(paused, spread.findings),
        };
        let values = reports.iter().rfold(rest, |rest, report| self.prepend_reversed(report.found, rest));
        self.evaluate(values)
    }
}
