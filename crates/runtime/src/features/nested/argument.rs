//! Evaluating a set function's argument.
//!
//! A branch evaluates it *in place* for as long as that is deterministic. At the first choice the search pauses, and the
//! enclosing branch evaluates the argument, once for each of its values.
//!
//! An argument without any value only ends the branches that need it, and one that loops or waits only holds those up. So
//! where the search has anything else to give, a *probe* first looks for one value, on the branch's own time.
//!
//! Whether an argument has a value may not depend on which other argument was needed first, and made a choice that they
//! share. So before the outside goes on, the arguments in view are copied, and one that fails later is judged by its copy.

use super::{Findings, Paused, Proxy, Purpose, Request, Shape};
use crate::features::Features;
use crate::features::mode::Mode;
use crate::memory::constructors::NIL;
use crate::memory::layout::{Kind, Value};
use crate::memory::names::Resume;
use crate::memory::registers::{StackMark, Transfer};
use crate::memory::{Survivors, Word, record, word_enum};

/// So that what is never needed costs a constant: how many unevaluated arguments are kept in view, and how many objects
/// of theirs are copied.
const MOST_EXPOSED: usize = 8;
const MOST_COPIED: usize = 96;

/// The unevaluated parts of the arguments that have come into view since the last pause. They are held weakly.
#[derive(Clone, Copy)]
pub(super) struct Exposed([Value; MOST_EXPOSED]);

fn is_unevaluated(value: Value) -> bool {
    value.is_cell() && value.state() == 0 && value.header().kind() != Kind::Variable
}

impl Default for Exposed {
    #[inline(always)]
    fn default() -> Exposed {
        Exposed([Value::NONE; MOST_EXPOSED])
    }
}

impl Exposed {
    pub fn add(&mut self, cell: Value) {
        if let Some(free) = self.0.iter_mut().find(|entry| **entry == cell || !is_unevaluated(**entry)) {
            *free = cell;
        }
    }

    pub fn visit_weak(&mut self, survivors: &Survivors) {
        for entry in &mut self.0 {
            if !survivors.keeps(entry) {
                *entry = Value::NONE;
            }
        }
    }
}

record! {
    struct Pristine {
        original: Value,
        copy: Value,
    }
}

/// Why an evaluation in place ends early. What it has finished stays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::features) enum Interruption {
    Decision,
    Time,
    Failure,
}

word_enum! {
    /// What a probe looks at.
    enum Stage {
        /// The argument, where its own set functions do not probe. Otherwise a chain of them would take exponential time.
        Hasty,
        Exact,
        /// The argument's copy.
        Pristine,
    }
}

impl Features {
    pub(super) fn evaluate_argument(&mut self, proxy: Value) -> Transfer {
        // A proxy of an enclosing search can be met by a search that it knows nothing of, and is the same there.
        if self.mode == Mode::Own && !self.sees_through_proxies() {
            let dep = Value::level(self.registers.dep);
            self.push(Resume::InPlaceEnd, [proxy, dep]);
            self.set_mode(Mode::InPlace(self.registers.stack));
        } else {
            self.push(Resume::Retry, [proxy]);
        }
        self.evaluate(Proxy::of(proxy).target)
    }

    /// Opening the proxy reads the dependency afresh.
    pub(crate) fn resume_in_place_end(&mut self, _: Value, [proxy, dep]: [Value; 2]) -> Transfer {
        self.registers.dep = dep.as_level();
        self.set_mode(Mode::Own);
        self.evaluate(proxy)
    }

    /// Gives the proxy that began it.
    fn leave_in_place(&mut self, frame: StackMark) -> Value {
        self.registers.stack = frame;
        let [proxy, dep] = self.pop_frame();
        self.registers.dep = dep.as_level();
        self.set_mode(Mode::Own);
        proxy
    }

    #[cold]
    pub(in crate::features) fn interrupt_in_place(&mut self, frame: StackMark, why: Interruption) -> Transfer {
        let proxy = self.leave_in_place(frame);
        let progress = self.nested.running();
        let (has_found, is_hasty) = (progress.found != NIL, progress.findings.is_hasty);
        match why {
            Interruption::Failure => self.judge_failed_argument(proxy),
            _ if !self.has_more_to_give() => self.evaluate_outside(proxy),
            Interruption::Time if has_found => {
                self.push(Resume::Evaluate, [proxy]);
                self.pause_for_others()
            }
            Interruption::Decision if is_hasty && !has_found => {
                self.nested.findings().is_unsure = true;
                self.evaluate_outside(proxy)
            }
            Interruption::Decision | Interruption::Time => self.probe(proxy, proxy, Stage::Hasty),
        }
    }

    /// Whether the set may have an element that the running branch does not give.
    fn has_more_to_give(&self) -> bool {
        let progress = self.nested.running();
        self.has_alternatives()
            || progress.is_part
            || progress.findings.has_delivered
            || progress.findings.waiting != NIL
    }

    fn evaluate_outside(&mut self, proxy: Value) -> Transfer {
        self.push(Resume::Evaluate, [proxy]);
        self.pause(Paused::asking(Request::Evaluate, self.as_seen_outside(proxy)))
    }

    fn probe(&mut self, subject: Value, proxy: Value, stage: Stage) -> Transfer {
        self.push(Resume::Verdict, [proxy, stage.to_word()]);
        self.start_nested(Purpose::Probe, Resume::ProbeEnd);
        self.nested.findings().is_hasty = stage == Stage::Hasty;
        self.evaluate(subject)
    }

    /// The probe has come to something that the outside must see: a value or an error.
    pub(crate) fn end_probe(&mut self) -> Transfer {
        let findings = self.close_nested().0;
        self.end_list(Findings { has_delivered: true, ..findings })
    }

    pub(crate) fn resume_verdict(&mut self, verdict: Value, [proxy, stage]: [Value; 2]) -> Transfer {
        let (verdict, stage) = (Findings::of(verdict), Stage::from_word(stage));
        // What the argument binds before it waits may be what another thread needs in order to wake it.
        let goes_on = verdict.has_delivered || verdict.floundered && verdict.binds_outside;
        if !proxy.is_cell() || proxy.state() != 0 || goes_on && self.open_proxy(proxy) != Shape::Unevaluated {
            self.evaluate(proxy)
        } else if goes_on {
            self.evaluate_outside(proxy)
        } else if stage == Stage::Pristine {
            self.fail_for(proxy)
        } else if verdict.is_unsure || verdict.floundered && verdict.has_moved {
            self.probe(proxy, proxy, Stage::Exact)
        } else if verdict.floundered {
            self.push(Resume::Evaluate, [proxy]);
            self.wait_for_outside_cells(verdict.waiting)
        } else {
            self.judge_failed_argument(proxy)
        }
    }

    /// The argument has no value in the enclosing branch as that is now.
    fn judge_failed_argument(&mut self, proxy: Value) -> Transfer {
        let original = self.follow(Proxy::of(proxy).target);
        let mut copies = self.nested.running().findings.pristine.elements().map(Pristine::of);
        match copies.find(|pristine| pristine.original == original) {
            Some(Pristine { copy, .. }) if self.has_more_to_give() => self.probe(copy, proxy, Stage::Pristine),
            _ => self.fail_for(proxy),
        }
    }

    fn fail_for(&mut self, proxy: Value) -> Transfer {
        self.nested.findings().outer_failure = self.as_seen_outside(proxy);
        self.backtrack()
    }

    /// In place of an empty set whose argument has no value.
    pub(super) fn fail_as(&mut self, argument: Value) -> Transfer {
        self.push(Resume::Fail, []);
        // The argument may be without a value because of one of this search's own. Failing again tells.
        self.evaluate(if self.mode == Mode::Own && !self.sees_through_proxies() { argument } else { Value::NONE })
    }

    /// Comes when a search has been taken off the machine, before the outside evaluates `requested`.
    pub(super) fn keep_pristine_arguments(&mut self, requested: Value) {
        let Exposed(exposed) = std::mem::take(&mut self.nested.running_mut().exposed);
        let kept = self.nested.running().findings.pristine;
        let is_known = |cell| cell == requested || kept.elements().any(|entry| Pristine::of(entry).original == cell);
        let originals: Vec<Value> =
            exposed.into_iter().filter(|&cell| is_unevaluated(cell) && !is_known(cell)).collect();
        if originals.is_empty() {
            return;
        }
        let Some(copies) = self.copy_unevaluated(&originals, MOST_COPIED) else { return };
        let still_open = kept.elements().filter(|&entry| is_unevaluated(Pristine::of(entry).original));
        let mut list = still_open.take(MOST_EXPOSED).fold(NIL, |list, entry| self.cons(entry, list));
        for (&original, &copy) in originals.iter().zip(copies.fields()) {
            let entry = Pristine { original, copy }.pack(self);
            list = self.cons(entry, list);
        }
        self.nested.findings().pristine = list;
    }

    /// In a worker: something that only the owner can evaluate. It is reached only through a proxy, which is tried again
    /// at home.
    pub(crate) fn enter_foreign(&mut self, _: Value) -> Transfer {
        self.send_part_home();
        match self.mode {
            Mode::Speculating(frame) => return self.give_up_speculation(frame),
            Mode::InPlace(frame) => {
                let proxy = self.leave_in_place(frame);
                self.push(Resume::Evaluate, [proxy]);
            }
            Mode::Own => {}
        }
        self.pause_for_others()
    }
}
