//! A nested search that is off the machine: what it asks of the outside, and how it goes on.

use super::{Findings, Purpose};
use crate::features::mode::Mode;
use crate::features::{Act, Features};
use crate::memory::constructors::NIL;
use crate::memory::layout::{Level, Value};
use crate::memory::names::{Builtin, Resume};
use crate::memory::registers::Transfer;
use crate::memory::{record, word_enum};
use crate::scheduler::Branch;

word_enum! {
    /// What is left of a search.
    pub(in crate::features) enum Form {
        /// Nothing but its findings.
        Ended,
        Snapshot,
        Branch,
        /// Parts, which run on the workers.
        Spread,
    }
}

word_enum! {
    /// What must happen outside before it goes on.
    pub(in crate::features) enum Request {
        Nothing,
        /// Evaluate the subject.
        Evaluate,
        /// Bind the subject, a variable, to each of the patterns.
        Narrow,
        /// Wait for any cell of the subject, an array.
        Await,
    }
}

record! {
    pub(in crate::features) struct Paused {
        pub form: Form,
        pub body: Value,
        pub findings: Value,
        pub request: Request,
        pub subject: Value,
        pub patterns: Value,
    }
}

impl Paused {
    /// One with nothing left and nothing to ask, to be filled in.
    pub fn ended() -> Paused {
        Paused::read([Value::NONE; Paused::FIELDS])
    }

    pub fn asking(request: Request, subject: Value) -> Paused {
        Paused { request, subject, ..Paused::ended() }
    }
}

/// Frames beyond which an evaluation is not the same for every branch.
pub(super) const UNSHARED: [Resume; 5] =
    [Resume::SpeculationEnd, Resume::GroupEnd, Resume::CatchEnd, Resume::CatchLeave, Resume::InPlaceEnd];

impl Features {
    /// The top frame is resumed with a value that it must ignore.
    pub(in crate::features) fn pause_for_others(&mut self) -> Transfer {
        self.pause(Paused::ended())
    }

    /// The same, with the request of `asking`.
    pub(super) fn pause(&mut self, asking: Paused) -> Transfer {
        let paused = self.take_off(asking);
        if self.nested.running().is_part {
            return self.give_report_with(Value::NONE, Some(paused));
        } else if self.nested.running().found != NIL {
            return self.deliver(|features, findings| features.rest_of_search(paused, findings));
        }
        let findings = self.close_nested().0;
        self.go_on_later(paused, findings)
    }

    pub(super) fn take_off(&mut self, asking: Paused) -> Paused {
        if self.nested.purpose() == Purpose::Probe {
            self.nested.searches.iter_mut().for_each(|search| search.findings.has_paused_probe = true);
        }
        let body = self.take_snapshot();
        self.keep_pristine_arguments(asking.subject);
        Paused { form: Form::Snapshot, body, ..asking }
    }

    /// A thunk for the rest of the list.
    pub(in crate::features) fn rest_of_search(&mut self, paused: Paused, findings: Findings) -> Value {
        let paused = Paused { findings: findings.pack(self), ..paused }.pack(self);
        self.updatable_thunk(Builtin::RestOfSearch, paused)
    }

    /// Goes on with a search once the enclosing one has had its say.
    pub(in crate::features) fn go_on_later(&mut self, paused: Paused, findings: Findings) -> Transfer {
        let record = Paused { findings: findings.pack(self), ..paused }.pack(self);
        self.prepare_to_serve(record);
        // By way of a frame, since any number of enclosing searches may pause in their turn.
        let next = if self.burn(1) { Resume::Refuel } else { Resume::Poll };
        self.push(next, []);
        self.give(Value::NONE)
    }

    pub(crate) fn resume_search(&mut self, paused: Value) -> Transfer {
        if Paused::of(paused).request == Request::Nothing {
            return self.resume_unpause(Value::NONE, [paused]);
        } else if let Some(refusal) = self.refuse(Act::Show) {
            return refusal;
        }
        self.prepare_to_serve(paused);
        self.give(Value::NONE)
    }

    fn prepare_to_serve(&mut self, paused: Value) {
        self.push(Resume::Serve, [paused]);
        // The request is about to interrupt an evaluation in place, which need not start again outside.
        if matches!(self.mode, Mode::InPlace(_)) && Paused::of(paused).request != Request::Nothing {
            let level = self.nested.running().owner_level;
            self.publish_evaluation(level..Level::MAX, &UNSHARED);
        }
    }

    pub(crate) fn resume_serve(&mut self, _: Value, [record]: [Value; 1]) -> Transfer {
        let paused = Paused::of(record);
        let act = if paused.request == Request::Nothing { Act::Show } else { Act::Decide };
        if let Some(refusal) = self.refuse(act) {
            return refusal;
        }
        self.push(Resume::Unpause, [record]);
        match paused.request {
            Request::Nothing => self.give(Value::NONE),
            Request::Evaluate => self.evaluate(paused.subject),
            Request::Narrow => {
                self.push(Resume::NarrowOutside, [paused.patterns]);
                self.evaluate(paused.subject)
            }
            Request::Await if paused.subject.fields().iter().any(|&cell| self.is_decided(cell)) => {
                self.give(Value::NONE)
            }
            Request::Await => self.await_any(paused.subject.fields()),
        }
    }

    pub(crate) fn resume_narrow_outside(&mut self, value: Value, [patterns]: [Value; 1]) -> Transfer {
        if value.is_cell() { self.narrow(value, patterns) } else { self.give(value) }
    }

    pub(crate) fn resume_unpause(&mut self, _: Value, [paused]: [Value; 1]) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Show) {
            return refusal;
        }
        let Paused { form, body, findings, .. } = Paused::of(paused);
        let findings = Findings::of(findings);
        match form {
            Form::Ended => self.end_list(findings),
            Form::Snapshot => self.resume_snapshot(body, findings),
            Form::Branch => self.resume_branch(Branch::of(body), findings),
            Form::Spread => self.resume_spread(body, findings),
        }
    }

    pub(in crate::features) fn resume_snapshot(&mut self, snapshot: Value, findings: Findings) -> Transfer {
        self.enter_nested(findings);
        let (transfer, worth) = self.restore_snapshot(snapshot, findings.identity);
        // Each batch of values gets about as long as all before it, so that pausing is a small share of the time.
        let due = self.now() + findings.ticks.min(self.tuning().slice).max(worth);
        self.nested.running_mut().deliver_at = if findings.has_delivered { due } else { 0 };
        transfer
    }

    pub(in crate::features) fn resume_branch(&mut self, branch: Branch, findings: Findings) -> Transfer {
        self.enter_nested(findings);
        self.restore_branch(branch, findings.identity)
    }
}
