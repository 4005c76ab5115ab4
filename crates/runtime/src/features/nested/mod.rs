//! Encapsulation: a search that runs inside a branch of another, and gives its values as a lazy list.
//!
//! When it has values to deliver, needs the outside to decide something, or has used up an enclosing task's turn, it
//! *pauses*: its results are undone and its state becomes an immutable record, which any outer branch can resume.

mod argument;
mod part;
mod pause;
mod proxy;
mod waiting;

use argument::Exposed;
pub(super) use argument::Interruption;
pub(super) use part::Report;
pub(super) use pause::{Form, Paused, Request};
pub(super) use proxy::Proxy;
pub(crate) use proxy::Shape;

use super::mode::Mode;
use super::{Act, Features};
use crate::branches::owner_of;
use crate::memory::constructors::{CHOICE_FAILURE, CHOICE_FORK, CHOICE_VALUE, NIL};
use crate::memory::layout::{Kind, Level, PERMANENT, Value};
use crate::memory::names::{Builtin, Resume};
use crate::memory::registers::{LEFT, RIGHT, Transfer};
use crate::memory::{Survivors, Tracer, record, word_enum};

/// After its first value, a search goes on for this many ticks. That costs less than a pause, and a small one needs none.
const GRACE_TICKS: u64 = 128;

word_enum! {
    pub(super) enum Purpose {
        Goal,
        Values,
        /// Values, without binding a variable from outside.
        Rewrite,
        /// Stops at the first choice, and gives a search for each side.
        Tree,
        /// Whether a set function's argument has a value at all.
        Probe,
    }
}

record! {
    /// What is known of a search, besides its branches. It lasts from one occasion to the next.
    pub(super) struct Findings {
        pub purpose: Purpose,
        pub identity: usize,
        pub ticks: u64,
        pub has_delivered: bool,
        /// A probe within it has paused. That holds cells from outside directly, so a copy would part it from them.
        pub has_paused_probe: bool,
        /// Whether a branch waits for ever, so that the end of the list is unknown.
        floundered: bool,
        /// An argument without a value that ended a branch. It makes an empty set a failure.
        outer_failure: Value,
        /// A list of the branches that wait for something outside. In a probe, of the cells for which any waits.
        waiting: Value,
        /// A list of arguments as they were when they came into view.
        pristine: Value,
        /// Of a probe: whether it has bound a variable from outside.
        binds_outside: bool,
        /// Whether it is, or runs within, a probe that spares itself the probes of its own set functions.
        is_hasty: bool,
        /// Whether a probe was skipped within it, or the outside has taken over a thunk that it had promised.
        is_unsure: bool,
        /// Of a probe: whether it has run in another heap, where what it waits for was a copy.
        has_moved: bool,
        /// Of a part: whether it has met something that a worker cannot evaluate.
        pub needs_home: bool,
    }
}

impl Findings {
    #[inline(always)]
    pub fn new(purpose: Purpose, identity: usize) -> Findings {
        Findings {
            purpose,
            identity,
            ticks: 0,
            has_delivered: false,
            has_paused_probe: false,
            floundered: false,
            outer_failure: Value::NONE,
            waiting: NIL,
            pristine: NIL,
            binds_outside: false,
            is_hasty: false,
            is_unsure: false,
            has_moved: false,
            needs_home: false,
        }
    }
}

/// A search on the machine.
struct Progress {
    findings: Findings,
    /// The values not yet delivered, newest first.
    found: Value,
    /// The clock at the start of this occasion, and when the values found are due.
    since: u64,
    deliver_at: u64,
    /// `Branches::conflicts` at that start.
    conflicts: u64,
    /// The identity of the search that gets its values.
    heir: Value,
    /// Whether it is a part of a spread search, and so returns a `Report` and not a list.
    is_part: bool,
    exposed: Exposed,
    outer_mode: Mode,
    /// The level of the branch for which it evaluates in place: the nearest around it that acts on its own.
    owner_level: Level,
}

impl Progress {
    #[inline(always)]
    fn new(findings: Findings, since: u64, heir: Value, outer_mode: Mode, owner_level: Level) -> Progress {
        let exposed = Exposed::default();
        Progress {
            findings,
            found: NIL,
            since,
            deliver_at: 0,
            conflicts: 0,
            heir,
            is_part: false,
            exposed,
            outer_mode,
            owner_level,
        }
    }
}

pub(super) struct Nested {
    /// The goal's comes first, and the running one last.
    searches: Vec<Progress>,
}

impl Default for Nested {
    fn default() -> Nested {
        Nested { searches: vec![Progress::new(Findings::new(Purpose::Goal, 0), 0, Value::NONE, Mode::Own, PERMANENT)] }
    }
}

impl Nested {
    #[inline(always)]
    fn running(&self) -> &Progress {
        &self.searches[self.searches.len() - 1]
    }

    #[inline(always)]
    fn running_mut(&mut self) -> &mut Progress {
        let last = self.searches.len() - 1;
        &mut self.searches[last]
    }

    #[inline(always)]
    fn findings(&mut self) -> &mut Findings {
        &mut self.running_mut().findings
    }

    #[inline(always)]
    pub fn purpose(&self) -> Purpose {
        self.running().findings.purpose
    }

    /// The mode of the goal's branch, while a search is nested in it.
    pub fn mode_of_goal(&self) -> Option<Mode> {
        self.searches.get(1).map(|progress| progress.outer_mode)
    }

    pub fn note_outer_binding(&mut self) {
        self.findings().binds_outside = true;
    }

    pub fn visit_strong(&mut self, tracer: &mut Tracer) {
        for Progress { findings, found, .. } in &mut self.searches {
            for root in [found, &mut findings.outer_failure, &mut findings.waiting, &mut findings.pristine] {
                tracer.visit(root);
            }
        }
    }

    pub fn visit_weak(&mut self, survivors: &Survivors) {
        self.searches.iter_mut().for_each(|progress| progress.exposed.visit_weak(survivors));
    }
}

impl Features {
    pub(crate) fn set_values(&mut self, function: Value, argument: Value) -> Transfer {
        let (is_ground, depth) = (self.is_ground_argument(argument), self.registers.depth);
        if is_ground || self.registers.dep >= depth || !self.has_rivals() {
            return self.resume_start_set(Value::NONE, [function, argument]);
        }
        // Whether a set needs its argument before it gives a value can depend on the clock. So other tasks that evaluate
        // the same thunks go on from here: with the same argument, whose choices are then made once.
        self.push(Resume::StartSet, [function, argument]);
        self.publish_evaluation(PERMANENT..depth, &pause::UNSHARED);
        self.give(Value::NONE)
    }

    #[inline(always)]
    pub(crate) fn resume_start_set(&mut self, _: Value, [function, argument]: [Value; 2]) -> Transfer {
        // A function that has captured nothing open gives the same set whenever it is asked.
        if self.mode != Mode::Own
            && !self.is_closed_function(function)
            && let Some(refusal) = self.refuse(Act::Show)
        {
            return refusal;
        }
        self.start_nested(Purpose::Values, Resume::Goal);
        if let Some(end) = self.end_of_speculation() {
            self.return_by(end);
        }
        let argument = self.proxy(argument, self.registers.owner);
        self.apply(function, argument)
    }

    pub(crate) fn all_values(&mut self, term: Value) -> Transfer {
        self.search_term(Purpose::Values, term)
    }

    pub(crate) fn rewrite_values(&mut self, term: Value) -> Transfer {
        self.search_term(Purpose::Rewrite, term)
    }

    pub(crate) fn choice_tree(&mut self, term: Value) -> Transfer {
        self.search_term(Purpose::Tree, term)
    }

    fn search_term(&mut self, purpose: Purpose, term: Value) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Show) {
            return refusal;
        }
        self.start_nested(purpose, Resume::Goal);
        self.evaluate(term)
    }

    /// `last` is the frame that gets the result of each branch.
    #[inline(always)]
    fn start_nested(&mut self, purpose: Purpose, last: Resume) {
        let identity = self.new_identity();
        self.enter_nested(Findings::new(purpose, identity));
        let store = self.store_to_inherit();
        self.start_search(identity);
        self.inherit_store(store);
        self.push(last, []);
    }

    /// Comes just before the scheduler opens the search.
    #[inline(always)]
    fn enter_nested(&mut self, mut findings: Findings) {
        if findings.purpose == Purpose::Probe {
            findings.has_moved |= !self.has_begun_here(findings.identity);
        } else {
            findings.is_hasty = self.nested.running().findings.is_hasty;
        }
        let is_in_place = matches!(self.mode, Mode::InPlace(_));
        let owner_level = if is_in_place { self.nested.running().owner_level } else { self.registers.depth };
        let progress = Progress::new(findings, self.now(), self.registers.owner, self.mode, owner_level);
        self.nested.searches.push(Progress { conflicts: self.conflicts(), ..progress });
        self.set_mode(Mode::Own);
    }

    /// Undoes what is left of the running search, and returns to the enclosing branch. Gives the undelivered values too.
    #[inline(always)]
    pub(super) fn close_nested(&mut self) -> (Findings, Value) {
        let Progress { mut findings, found, since, conflicts, outer_mode, .. } = *self.nested.running();
        findings.is_unsure |= conflicts != self.conflicts();
        self.nested.searches.pop();
        self.nested.findings().is_unsure |= findings.is_unsure && findings.purpose != Purpose::Probe;
        self.close_search();
        self.refuel_as_usual();
        self.set_mode(outer_mode);
        (Findings { ticks: findings.ticks + (self.now() - since), ..findings }, found)
    }

    /// Closes the search, and returns its undelivered values followed by what `rest` makes of its findings.
    #[inline(always)]
    fn deliver(&mut self, rest: impl FnOnce(&mut Features, Findings) -> Value) -> Transfer {
        let (findings, found) = self.close_nested();
        let rest = rest(self, findings);
        let values = self.prepend_reversed(found, rest);
        self.evaluate(values)
    }

    /// A copy of a value for use outside the running search. What came from outside stays shared.
    fn export(&mut self, value: Value) -> Option<Value> {
        if !self.holds(value) {
            return Some(value);
        }
        let (heir, own) = (self.nested.running().heir, self.registers.owner);
        self.copy_out(value, heir, |cell| match cell.header().kind() {
            Kind::Variable => (owner_of(cell).as_count() < own.as_count()).then_some(cell),
            _ => cell.is_builtin(Builtin::Proxy).then(|| proxy::seen_outside(cell, own)),
        })
    }

    /// The running branch has reached a value. `None` if a pattern has bound a variable in it to something unevaluated.
    pub(crate) fn collect_value(&mut self, value: Value) -> Option<Transfer> {
        let value = self.export(value)?;
        if self.nested.purpose() == Purpose::Tree {
            return Some(self.deliver(|features, _| features.construct(CHOICE_VALUE, &[value])));
        }
        let (earlier, now) = (self.nested.running().found, self.now());
        let found = self.cons(value, earlier);
        let progress = self.nested.running_mut();
        (progress.found, progress.findings.has_delivered) = (found, true);
        if earlier == NIL && self.has_alternatives() {
            let due = self.nested.running().deliver_at.max(now + GRACE_TICKS.min(self.tuning().slice));
            self.return_by(due);
            self.refuel_within((due - now).min(i64::MAX as u64 / 2) as i64);
        }
        Some(self.backtrack())
    }

    /// Every branch has ended, or waits.
    #[inline(never)]
    pub(super) fn finish_search(&mut self) -> Transfer {
        let Progress { findings, found, is_part, .. } = *self.nested.running();
        if is_part {
            return self.give_report(Value::NONE);
        } else if found == NIL {
            let findings = self.close_nested().0;
            return self.end_list(findings);
        } else if findings.floundered || findings.waiting != NIL {
            return self.deliver(|features, findings| features.rest_of_search(Paused::ended(), findings));
        }
        self.deliver(|_, _| NIL)
    }

    /// Returns what follows the last value of a closed search.
    pub(super) fn end_list(&mut self, findings: Findings) -> Transfer {
        if findings.purpose == Purpose::Probe {
            let verdict = findings.pack(self);
            self.give(verdict)
        } else if findings.waiting != NIL {
            self.resume_waiting_branch(findings)
        } else if !findings.has_delivered && findings.outer_failure != Value::NONE {
            self.fail_as(findings.outer_failure)
        } else if findings.floundered {
            // The values of a branch that waits are unknown, so the end of the list is too, and this thread can never go on.
            self.refuse(Act::Decide).unwrap_or_else(|| {
                self.push(Resume::ThreadEnd, []);
                self.give(Value::NONE)
            })
        } else {
            self.give(if findings.purpose == Purpose::Tree { CHOICE_FAILURE } else { NIL })
        }
    }

    /// An error leaves the search, after the values that came before it.
    pub(super) fn raise_outside(&mut self, problem: Value) -> Transfer {
        if self.nested.purpose() == Purpose::Probe {
            return self.end_probe();
        }
        let problem = self.export(problem).unwrap_or(problem);
        if self.nested.running().is_part {
            return self.give_report(problem);
        }
        self.deliver(|features, _| features.builtin_thunk(Builtin::Raised, &[problem]))
    }

    /// In place of a choice, in the search for a tree.
    pub(super) fn fork_tree(&mut self) -> Transfer {
        self.registers.choices_made += 1;
        let branch = self.copy_branch(LEFT);
        self.deliver(|features, findings| {
            let findings = findings.pack(features);
            let sides = [LEFT, RIGHT].map(|value| {
                let body = branch.given(value).pack(features);
                let paused = Paused { form: Form::Branch, body, findings, ..Paused::ended() }.pack(features);
                features.updatable_thunk(Builtin::RestOfSearch, paused)
            });
            features.construct(CHOICE_FORK, &sides)
        })
    }
}
