//! What one part of a spread search returns, in place of a list.

use super::nested::Request;
use crate::abi::Transfer;
use crate::layout::Value;
use crate::machine::Machine;

#[derive(Clone, Copy)]
pub(crate) struct Report {
    /// Newest first.
    pub found: Value,
    /// A record of the snapshot and its request, unless the part has ended.
    pub paused: Value,
    /// The error that ended it, if one did.
    pub problem: Value,
    pub outer_failure: Value,
    pub has_delivered: bool,
    pub floundered: bool,
    pub ticks: u64,
}

impl Report {
    pub fn of(record: Value) -> Report {
        Report {
            found: record.field(0),
            paused: record.field(1),
            problem: record.field(2),
            outer_failure: record.field(3),
            has_delivered: record.field(4) != Value::NONE,
            floundered: record.field(5) != Value::NONE,
            ticks: record.field(6).as_count() as u64,
        }
    }

    pub(super) fn pack(self, machine: &mut Machine) -> Value {
        let [delivered, floundered] = [self.has_delivered, self.floundered].map(|flag| Value::count(flag.into()));
        let ticks = Value::count(self.ticks as usize);
        machine.record(&[self.found, self.paused, self.problem, self.outer_failure, delivered, floundered, ticks])
    }
}

impl Machine {
    /// Makes the search just resumed a part. It reports after `length` ticks, or after `batch` if it has values.
    pub(crate) fn report_as_part(&mut self, nesting: usize, batch: u64, length: u64) {
        self.search.nesting = nesting;
        self.update_carefulness();
        let (now, nested) = (self.now(), &mut self.search.nested);
        (nested.is_part, nested.deliver_at) = (true, now.saturating_add(batch));
        nested.return_at = nested.return_at.min(now.saturating_add(length));
    }

    /// The outer failure is taken out, since it belongs to the owner's heap and a snapshot may leave that.
    fn begin_report(&mut self) -> Report {
        let (now, nested) = (self.now(), &mut self.search.nested);
        Report {
            found: nested.found,
            paused: Value::NONE,
            problem: Value::NONE,
            outer_failure: std::mem::replace(&mut nested.outer_failure, Value::NONE),
            has_delivered: nested.has_delivered,
            floundered: nested.floundered,
            ticks: now - nested.ticks.1,
        }
    }

    /// Closes a part that has ended.
    pub(super) fn give_report(&mut self, problem: Value) -> Transfer {
        let record = Report { problem, ..self.begin_report() }.pack(self);
        self.close_search();
        self.give(record)
    }

    pub(super) fn pause_part(&mut self, request: Request) -> Report {
        let report = self.begin_report();
        let snapshot = self.take_snapshot();
        let paused = self.paused(snapshot, request);
        self.close_search();
        Report { paused, ..report }
    }

    /// Closes the running search, to become the first part of a spread one.
    pub(crate) fn pause_with_report(&mut self) -> Report {
        self.pause_part(Request::Nothing)
    }
}
