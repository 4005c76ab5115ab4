//! A search in parts, which run in rounds on the workers, or one at a time at home when they need the owner's heap.

use tadka_common::run::Stop;

use super::parcel::Boundary;
use super::round::{Job, TICKS_PER_WORD, Terms};
use crate::abi::{Builtin, Resume, Transfer};
use crate::constructors::NIL;
use crate::layout::{Header, Kind, TAG_OTHER, Value};
use crate::machine::{Exit, Machine};
use crate::search::{Purpose, Report};

/// The index of a record that holds a spread search, where a snapshot could stand.
pub(crate) const SPREAD: u32 = 8;
/// In slices: how large a search is before it is spread, how long values may wait, and how long a round may last.
const SLICES_BEFORE_SPREADING: u64 = 2;
const SLICES_PER_BATCH: u64 = 16;
const SLICES_PER_ROUND: u64 = 128;
const FOR_GOOD: u64 = u64::MAX >> 2;

struct Spread {
    identity: usize,
    /// Whether it is the goal's own search, whose variables nothing is outside of.
    is_goal: bool,
    has_delivered: bool,
    floundered: bool,
    outer_failure: Value,
    ticks: u64,
    /// Parts run at home until `ticks` is this.
    home_until: u64,
    /// Snapshots.
    parts: Vec<Value>,
}

impl Spread {
    fn new(identity: usize, is_goal: bool) -> Spread {
        let (outer_failure, parts) = (Value::NONE, Vec::new());
        Spread {
            identity,
            is_goal,
            has_delivered: false,
            floundered: false,
            outer_failure,
            ticks: 0,
            home_until: 0,
            parts,
        }
    }

    fn of(record: Value) -> Spread {
        let count = |position| record.field(position).as_count();
        Spread {
            identity: count(0),
            is_goal: count(1) != 0,
            has_delivered: count(2) != 0,
            floundered: count(3) != 0,
            ticks: count(4) as u64,
            home_until: count(5) as u64,
            outer_failure: record.field(6),
            parts: record.fields()[7..].to_vec(),
        }
    }

    fn pack(&self, machine: &mut Machine) -> Value {
        let flags = [self.is_goal, self.has_delivered, self.floundered].map(usize::from);
        let counts = [self.identity].into_iter().chain(flags).chain([self.ticks as usize, self.home_until as usize]);
        let fields: Vec<Value> =
            counts.map(Value::count).chain([self.outer_failure]).chain(self.parts.iter().copied()).collect();
        machine.object(Kind::Record, SPREAD, TAG_OTHER, &fields)
    }
}

impl Machine {
    /// Spreads the running search if it is worth it. The top frame is resumed with a value that it must ignore.
    pub(crate) fn spread_if_large(&mut self) -> Option<Transfer> {
        let (before, since) = self.search.nested.ticks;
        let is_large = before + self.now() - since >= SLICES_BEFORE_SPREADING * self.tuning.slice;
        if !is_large || !self.has_alternatives() || self.careful || self.dealer.is_some() {
            return None;
        }
        let spread = Spread::new(self.search.identity, !self.is_nested());
        if spread.is_goal {
            // An effect must wait for every other branch, which only one heap can see.
            return (!self.image.effects).then(|| self.spread_goal(spread));
        }
        // The outermost search that branches has the most to share out.
        let encloses = |search: &crate::search::Search| search.nested.is_part || !search.tree.is_single();
        let is_outermost = self.searches().zip(self.searches().skip(1)).all(|(outer, inner)| {
            let may_spread = outer.purpose != Purpose::Goal || !self.image.effects;
            !may_spread || !encloses(outer) && inner.first == outer.first + 1
        });
        if !is_outermost || self.search.purpose != Purpose::Values || self.search.nested.is_part {
            return None;
        }
        let (before, since) = self.search.nested.ticks;
        let spread = Spread { ticks: before + self.now() - since, ..spread };
        let report = self.pause_with_report();
        Some(self.absorb(spread, &[report]))
    }

    /// From here on the goal's search only goes through the list of the spread one's values.
    fn spread_goal(&mut self, mut spread: Spread) -> Transfer {
        self.search.purpose = Purpose::Values;
        spread.parts.push(self.take_snapshot());
        self.search.purpose = Purpose::Goal;
        self.plant_root(self.registers.floor);
        self.restart_segment(Value::NONE);
        self.push(Resume::Each, []);
        self.absorb(spread, &[])
    }

    pub(crate) fn resume_each(&mut self, values: Value, []: [Value; 0]) -> Transfer {
        if values == NIL {
            return self.leave(Exit::Exhausted);
        }
        self.push(Resume::Each, []);
        self.push(Resume::Evaluate, [values.field(1)]);
        match self.term_of(values.field(0)) {
            Some(term) => self.leave(Exit::Value(term)),
            // A search delivers normal forms, so this one is too large.
            None => self.out_of_memory(),
        }
    }

    pub(crate) fn resume_spread(&mut self, record: Value) -> Transfer {
        let mut spread = Spread::of(record);
        let nesting = if spread.is_goal { 0 } else { self.search.nesting + 1 };
        if spread.parts.is_empty() {
            return self.absorb(spread, &[]);
        }
        if spread.ticks >= spread.home_until && self.settings.workers > 1 {
            return self.resume_on_workers(spread, nesting);
        }
        let (part, batch) = (spread.parts.remove(0), self.batch_of(&spread, 0));
        let others = spread.pack(self);
        self.push(Resume::Gather, [others]);
        let transfer = self.restore_snapshot(part);
        self.report_as_part(nesting, batch, self.tuning.slice * SLICES_PER_BATCH);
        transfer
    }

    /// The first value is due at once, and later ones wait about as long as the search has run.
    fn batch_of(&self, spread: &Spread, cost: u64) -> u64 {
        let batch = (spread.ticks / self.settings.workers.max(1) as u64).min(self.tuning.slice * SLICES_PER_BATCH);
        if spread.has_delivered { batch.max(cost) } else { 0 }
    }

    pub(crate) fn resume_gather(&mut self, report: Value, [others]: [Value; 1]) -> Transfer {
        self.absorb(Spread::of(others), &[Report::of(report)])
    }

    fn resume_on_workers(&mut self, mut spread: Spread, nesting: usize) -> Transfer {
        let mut boundary = Boundary {
            owners: self.searches().map(|search| search.identity).chain([spread.identity]).collect(),
            variable_index: Header(self.variable_header(nesting)).index(),
            ..Boundary::default()
        };
        let parcels: Option<Vec<_>> = spread.parts.iter().map(|&part| self.pack_parcel(part, &mut boundary)).collect();
        // Copying reads more than the search needs, so the values are not for any other branch.
        (self.registers.dep, self.registers.oldest_read) = (self.registers.depth, 0);
        let Some(parcels) = parcels else {
            spread.home_until = spread.ticks.saturating_mul(4).min(FOR_GOOD).max(self.tuning.slice);
            return self.absorb(spread, &[]);
        };
        // A part that only grows must not earn ever longer rounds by it.
        let cost = (parcels.iter().map(|parcel| parcel.size() as u64).sum::<u64>() * TICKS_PER_WORD).min(spread.ticks);
        let length =
            cost.max(self.tuning.slice * if self.has_alternatives() { SLICES_PER_BATCH } else { SLICES_PER_ROUND });
        let terms = Terms { identity: spread.identity, nesting, batch: self.batch_of(&spread, cost), length };
        let reports = match self.run_round(parcels.into_iter().rev().map(Job::Snapshot).collect(), terms) {
            Ok(reports) => reports,
            // Each worker has only a share of the memory. The parts are as they were, and may fit in the whole.
            Err(Stop::OutOfMemory { .. }) => return self.absorb(Spread { home_until: FOR_GOOD, ..spread }, &[]),
            Err(stop) => return self.stop(stop),
        };
        let unpacked = reports.iter().map(|report| Report::of(self.unpack_parcel(report, Some(&boundary.originals))));
        let mut reports: Vec<Report> = unpacked.collect();
        for report in
            reports.iter_mut().filter(|report| report.paused != Value::NONE && report.paused.fields().len() > 1)
        {
            // The part will come to the same need again at home, where it can be met.
            report.paused = self.record(&[report.paused.field(0)]);
            spread.home_until = spread.ticks + report.ticks + cost + SLICES_BEFORE_SPREADING * self.tuning.slice;
        }
        spread.parts.clear();
        self.absorb(spread, &reports)
    }

    /// Returns the reported values, followed by the rest of the search.
    fn absorb(&mut self, mut spread: Spread, reports: &[Report]) -> Transfer {
        let mut paused = vec![Value::NONE];
        for report in reports {
            spread.has_delivered |= report.has_delivered;
            spread.floundered |= report.floundered;
            spread.ticks += report.ticks;
            if report.outer_failure != Value::NONE {
                spread.outer_failure = report.outer_failure;
            }
            if let [part, request @ ..] = if report.paused == Value::NONE { &[] } else { report.paused.fields() } {
                // A part whose request is about to be met goes first.
                spread.parts.insert(if request.is_empty() { spread.parts.len() } else { 0 }, *part);
                spread.home_until = spread.home_until.max(if request.is_empty() { 0 } else { spread.ticks + 1 });
                paused.extend(request);
            }
        }
        let has_values = reports.iter().any(|report| report.found != NIL);
        let problem = reports.iter().map(|report| report.problem).find(|&problem| problem != Value::NONE);
        let rest = if let Some(problem) = problem {
            self.builtin_thunk(Builtin::Raised, &[problem])
        } else if spread.parts.is_empty() && !(has_values && spread.floundered) {
            match self.end_without_list(spread.has_delivered, spread.outer_failure, spread.floundered) {
                Some(transfer) => return transfer,
                None => NIL,
            }
        } else {
            paused[0] = spread.pack(self);
            let paused = self.record(&paused);
            if !has_values {
                return self.go_on_later(paused);
            }
            self.updatable_thunk(Builtin::RestOfSearch, paused)
        };
        let values = reports.iter().rfold(rest, |rest, report| self.prepend_reversed(report.found, rest));
        self.evaluate(values)
    }
}
