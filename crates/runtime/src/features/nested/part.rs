//! A search that is one part of a spread one. It returns a report in place of a list.

use super::{Findings, Paused, Purpose};
use crate::features::Features;
use crate::features::mode::Mode;
use crate::memory::constructors::NIL;
use crate::memory::layout::Value;
use crate::memory::record;
use crate::memory::registers::Transfer;

record! {
    pub(in crate::features) struct Report {
        /// Newest first.
        pub found: Value,
        pub findings: Value,
        /// Without findings. It is nothing if the part has ended.
        pub paused: Value,
        /// The error that ended it, if one did.
        pub problem: Value,
    }
}

impl Findings {
    /// What a part starts with at home.
    pub fn for_part(self) -> Findings {
        Findings {
            has_delivered: self.has_delivered,
            pristine: self.pristine,
            ..Findings::new(self.purpose, self.identity)
        }
    }
}

impl Features {
    /// What is known of a spread search, after one more report.
    pub(in crate::features) fn merge_findings(&mut self, whole: Findings, part: Findings) -> Findings {
        Findings {
            ticks: whole.ticks + part.ticks,
            has_delivered: whole.has_delivered || part.has_delivered,
            has_paused_probe: whole.has_paused_probe || part.has_paused_probe,
            floundered: whole.floundered || part.floundered,
            outer_failure: if part.outer_failure == Value::NONE { whole.outer_failure } else { part.outer_failure },
            waiting: self.prepend_reversed(part.waiting, whole.waiting),
            pristine: if part.pristine == NIL { whole.pristine } else { part.pristine },
            ..whole
        }
    }

    /// Makes the search just resumed a part. It reports after `length` ticks, or after `batch` if it has values.
    pub(in crate::features) fn report_as_part(&mut self, heir: Value, batch: u64, length: u64) {
        let (now, progress) = (self.now(), self.nested.running_mut());
        (progress.is_part, progress.heir, progress.deliver_at) = (true, heir, now.saturating_add(batch));
        self.return_by(now.saturating_add(length));
        self.prefer_few_tasks();
    }

    /// Closes a part that has ended.
    pub(super) fn give_report(&mut self, problem: Value) -> Transfer {
        self.give_report_with(problem, None)
    }

    pub(super) fn give_report_with(&mut self, problem: Value, paused: Option<Paused>) -> Transfer {
        let report = self.report(problem, paused).pack(self);
        self.give(report)
    }

    fn report(&mut self, problem: Value, paused: Option<Paused>) -> Report {
        let (findings, found) = self.close_nested();
        let paused = paused.map_or(Value::NONE, |paused| paused.pack(self));
        Report { found, findings: findings.pack(self), paused, problem }
    }

    /// Closes the running search, to become the first part of a spread one.
    pub(in crate::features) fn pause_with_report(&mut self) -> Report {
        let paused = self.take_off(Paused::ended());
        self.report(Value::NONE, Some(paused))
    }

    /// How long the running search has run, if it could be spread.
    pub(in crate::features) fn ticks_if_spreadable(&self) -> Option<u64> {
        let progress = self.nested.running();
        let is_plain =
            matches!(progress.findings.purpose, Purpose::Goal | Purpose::Values) && !progress.findings.is_hasty;
        (is_plain && self.mode == Mode::Own && self.has_alternatives())
            .then(|| progress.findings.ticks + (self.now() - progress.since))
    }

    pub(in crate::features) fn is_within_part(&self) -> bool {
        self.nested.searches.iter().any(|progress| progress.is_part)
    }

    /// In a worker: has its job pause, and go on at home.
    pub(super) fn send_part_home(&mut self) {
        self.nested.searches[1].findings.needs_home = true;
        self.return_from_all();
    }

    /// In a worker: whether its job has values to report.
    pub(in crate::features) fn has_job_found(&self) -> bool {
        self.nested.searches.get(1).is_some_and(|progress| progress.found != NIL)
    }

    /// Of the searches on the machine.
    pub(in crate::features) fn identities(&self) -> impl Iterator<Item = usize> {
        self.nested.searches.iter().map(|progress| progress.findings.identity)
    }
}
