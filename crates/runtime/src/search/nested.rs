//! Encapsulation: a search that runs inside a branch of another, and gives its values as a lazy list.
//!
//! The nested search stacks its levels on top of the enclosing branch's. When it has values to deliver, needs the
//! outside to decide something, or has used up an enclosing task's turn, it *pauses*: its results are undone and its
//! state becomes an immutable snapshot, which any number of outer branches can resume.

use super::task::{Continuation, Task};
use super::trail::unpack_log;
use super::turns::TICKS_PER_EFFORT;
use super::{Purpose, Search};
use crate::abi::{Builtin, OLDEST_READ_BIAS, RIGHT, Resume, Transfer, VARIABLE_NESTINGS};
use crate::constructors::{CHOICE_FAILURE, CHOICE_FORK, CHOICE_VALUE, NIL};
use crate::layout::{Header, Kind, LEVEL_STEP, Level, PERMANENT, Value};
use crate::machine::Machine;
use crate::parallel::SPREAD;

const MAX_BLIND_DEPTH: usize = 32;

/// What a nested search has beyond the goal's.
pub(crate) struct Progress {
    /// The values not yet delivered, newest first.
    pub found: Value,
    pub has_delivered: bool,
    /// An argument whose failure ended a branch. It makes an empty set a failure.
    pub outer_failure: Value,
    pub floundered: bool,
    /// The ticks used before this occasion, and the clock at its start.
    pub ticks: (u64, u64),
    /// When the values found are due.
    pub deliver_at: u64,
    /// When an enclosing search needs the machine back.
    pub return_at: u64,
    /// How many set functions, up to this one, have been entered without any evaluating an argument.
    pub blind_depth: usize,
    /// Whether it is a part of a spread search, and so returns a `Report` and not a list.
    pub is_part: bool,
    outer: OuterRegisters,
}

#[derive(Clone, Copy)]
struct OuterRegisters {
    dep: Level,
    oldest_read: Level,
    outside: *mut Value,
    dive_limit: usize,
}

impl Default for Progress {
    fn default() -> Self {
        Progress {
            found: NIL,
            has_delivered: false,
            outer_failure: Value::NONE,
            floundered: false,
            ticks: (0, 0),
            deliver_at: 0,
            return_at: u64::MAX,
            blind_depth: 0,
            is_part: false,
            outer: OuterRegisters { dep: PERMANENT, oldest_read: 0, outside: std::ptr::null_mut(), dive_limit: 0 },
        }
    }
}

impl Progress {
    pub fn pause_at(&self) -> u64 {
        if self.found == NIL { self.return_at } else { self.return_at.min(self.deliver_at) }
    }
}

/// What must happen outside before a paused search goes on.
#[derive(Clone, Copy)]
pub(super) enum Request {
    Nothing,
    /// Evaluate this, or find that it fails.
    Settle(Value),
    /// Bind this variable to each of the patterns. Without patterns, wait until it is bound.
    Bind {
        variable: Value,
        patterns: Value,
    },
}

impl Machine {
    /// A recursion through set functions may end only because an argument fails, as in
    /// `wins n | isEmpty (set1 wins (move n))`. It never needs that argument, so being lazy would never end. Once
    /// that has been seen, nested set functions evaluate their arguments first, as they do in PAKCS.
    pub(crate) fn set_values(&mut self, function: Value, argument: Value) -> Transfer {
        if self.is_speculating() {
            return self.give_up_speculation();
        }
        self.needs_strict_sets |= self.search.nested.blind_depth >= MAX_BLIND_DEPTH;
        if self.needs_strict_sets && self.search.nesting > 0 {
            self.push(Resume::SetValues, [function, argument]);
            return self.normalize(argument, Resume::Normalize);
        }
        self.resume_set_values(Value::NONE, [function, argument])
    }

    pub(crate) fn resume_set_values(&mut self, _: Value, [function, argument]: [Value; 2]) -> Transfer {
        self.start_search(Purpose::Values);
        self.search.nested.blind_depth += 1;
        let argument = self.proxy(argument, Value::count(self.search.identity));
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
        if self.is_speculating() {
            return self.give_up_speculation();
        }
        self.start_search(purpose);
        self.evaluate(term)
    }

    fn start_search(&mut self, purpose: Purpose) {
        self.open_search(purpose);
        self.search.identity = self.searches_opened as usize;
        self.plant_root(LEVEL_STEP);
        self.context = Value::NONE;
        self.restart_segment(Value::NONE);
        self.push(Resume::Goal, []);
    }

    /// Makes a search with an empty tree the running one.
    pub(super) fn open_search(&mut self, purpose: Purpose) {
        let turn_ends = if self.has_alternatives() { self.search.schedule.deadline } else { u64::MAX };
        let registers = &self.registers;
        let outer = OuterRegisters {
            dep: registers.dep,
            oldest_read: registers.oldest_read,
            outside: self.outside,
            dive_limit: self.dive_limit,
        };
        self.searches_opened += 1;
        let mut search: Box<Search> = self.spare_searches.pop().unwrap_or_default();
        (search.purpose, search.base, search.first) = (purpose, registers.depth, self.choices.len());
        search.nesting = self.search.nesting + 1;
        search.epoch = self.searches_opened as u32 | 1 << 31;
        search.schedule.strategy = self.nested_strategy();
        let return_at = self.search.nested.pause_at().min(turn_ends);
        let blind_depth = self.search.nested.blind_depth;
        search.nested = Progress { ticks: (0, self.now()), return_at, blind_depth, outer, ..Progress::default() };
        self.outer_searches.push(std::mem::replace(&mut self.search, search));
        (self.registers.oldest_read, self.outside) = (Level::MAX, std::ptr::null_mut());

        self.update_carefulness();
    }

    /// Undoes what is left of the running search, and returns to the enclosing branch.
    pub(super) fn close_search(&mut self) {
        let (base, outer) = (self.search.base, self.search.nested.outer);
        if let Some(&root) = self.choices.get(self.search.first) {
            self.undo(root.trail, base);
            self.drop_choices(self.search.first);
            (self.registers.stack, self.context) = (root.stack, root.context);
        }
        // What read an enclosing choice belongs to the enclosing branch alone. Anything else serves them all.
        let oldest_read = self.registers.oldest_read;
        self.registers.dep = if oldest_read.saturating_add(OLDEST_READ_BIAS) <= base { base } else { outer.dep };
        (self.registers.depth, self.registers.oldest_read) = (base, oldest_read.min(outer.oldest_read));
        (self.outside, self.dive_limit) = (outer.outside, outer.dive_limit);
        let enclosing = self.outer_searches.pop().expect("only a nested search is closed");
        let mut closed = std::mem::replace(&mut self.search, enclosing);
        closed.path.clear();
        self.spare_searches.push(closed);
        self.private_start = self.search.first + self.search.path.len();

        self.update_carefulness();
    }

    pub(crate) fn variable_header(&self, nesting: usize) -> u64 {
        Header::new(Kind::Variable, Builtin::Variable as u32 + (nesting as u32).min(VARIABLE_NESTINGS - 1), 2).0
    }

    pub(crate) fn is_from_outside(&self, variable: Value) -> bool {
        variable.header().index() < Header(self.registers.variable_header).index()
    }

    /// Closes the search, and returns its undelivered values followed by `rest`.
    fn deliver(&mut self, rest: Value) -> Transfer {
        let values = self.prepend_reversed(self.search.nested.found, rest);
        self.close_search();
        self.evaluate(values)
    }

    pub(crate) fn prepend_reversed(&mut self, mut list: Value, mut rest: Value) -> Value {
        while list != NIL {
            rest = self.cons(list.field(0), rest);
            list = list.field(1);
        }
        rest
    }

    /// The running branch has reached a normal form.
    pub(super) fn collect_value(&mut self, value: Value) -> Transfer {
        // A pattern may have bound a variable of the finished part to something unevaluated.
        let (copy, is_normal) = self.copy_out(value);
        if !is_normal {
            return self.resume_goal(value, []);
        }
        let value = copy;
        if self.search.purpose == Purpose::Tree {
            let leaf = self.construct(CHOICE_VALUE, &[value]);
            return self.deliver(leaf);
        }
        self.search.nested.found = self.cons(value, self.search.nested.found);
        self.search.nested.has_delivered = true;
        if self.has_alternatives() && self.now() >= self.search.nested.deliver_at {
            self.restart_segment(Value::NONE);
            self.push(Resume::Backtrack, []);
            return self.pause(Request::Nothing);
        }
        self.backtrack()
    }

    /// Every branch has ended.
    pub(super) fn finish_search(&mut self) -> Transfer {
        let Progress { has_delivered, outer_failure, floundered, found, is_part, .. } = self.search.nested;
        if is_part {
            return self.give_report(Value::NONE);
        }
        if floundered && found != NIL {
            self.restart_segment(Value::NONE);
            self.push(Resume::Backtrack, []);
            return self.pause(Request::Nothing);
        }
        let end = if self.search.purpose == Purpose::Tree { CHOICE_FAILURE } else { NIL };
        let values = self.prepend_reversed(found, end);
        self.close_search();
        self.end_without_list(has_delivered, outer_failure, floundered).unwrap_or(self.give(values))
    }

    /// What happens in place of the end of the list of a closed search, if anything does.
    pub(crate) fn end_without_list(
        &mut self,
        has_delivered: bool,
        outer_failure: Value,
        floundered: bool,
    ) -> Option<Transfer> {
        if !has_delivered && outer_failure != Value::NONE {
            // Failing again outside lays the failure at the right search's door.
            self.push(Resume::Fail, []);
            return Some(self.evaluate(outer_failure));
        }
        // The values of a branch that waits are unknown, so the end of the list is too.
        floundered.then(|| if self.outside.is_null() { self.flounder() } else { self.abandon_outside() })
    }

    /// An error leaves the search, after the values that came before it.
    pub(crate) fn raise_outside(&mut self, problem: Value) -> Transfer {
        let problem = self.copy_out(problem).0;
        if self.search.nested.is_part {
            return self.give_report(problem);
        }
        let rest = self.builtin_thunk(Builtin::Raised, &[problem]);
        self.deliver(rest)
    }

    pub(super) fn pause_for_others(&mut self) -> Transfer {
        self.pause(Request::Nothing)
    }

    /// The top frame is resumed with a value that it must ignore.
    pub(super) fn pause(&mut self, request: Request) -> Transfer {
        if self.search.nested.is_part {
            let report = self.pause_part(request);
            let record = report.pack(self);
            return self.give(record);
        }
        let snapshot = self.take_snapshot();
        let paused = self.paused(snapshot, request);
        if self.search.nested.found != NIL {
            let rest = self.updatable_thunk(Builtin::RestOfSearch, paused);
            return self.deliver(rest);
        }
        self.close_search();
        self.go_on_later(paused)
    }

    /// Resumes a paused search after its request has been met, or after the enclosing search has had its say.
    pub(crate) fn go_on_later(&mut self, paused: Value) -> Transfer {
        if paused.fields().len() > 1 {
            return self.resume_search(paused);
        }
        self.push(Resume::Snapshot, [paused.field(0)]);
        if self.registers.fuel < 0 { self.refuel() } else { self.poll_turn() }
    }

    pub(super) fn paused(&mut self, snapshot: Value, request: Request) -> Value {
        match request {
            Request::Nothing => self.record(&[snapshot]),
            Request::Settle(target) => self.record(&[snapshot, target]),
            Request::Bind { variable, patterns } => self.record(&[snapshot, variable, patterns]),
        }
    }

    pub(crate) fn resume_search(&mut self, paused: Value) -> Transfer {
        if self.is_speculating() {
            return self.give_up_speculation();
        }
        self.push(Resume::Snapshot, [paused.field(0)]);
        match *paused.fields() {
            [_, target] => self.settle(target),
            [_, variable, patterns] => {
                self.push(Resume::Request, [patterns]);
                self.evaluate(variable)
            }
            _ => self.give(Value::NONE),
        }
    }

    pub(crate) fn resume_request(&mut self, value: Value, [patterns]: [Value; 1]) -> Transfer {
        match (value.is_cell(), patterns) {
            (false, _) => self.give(value),
            (true, Value::NONE) => self.wait(value),
            (true, _) => self.narrow(value, patterns),
        }
    }

    pub(crate) fn resume_snapshot(&mut self, _: Value, [snapshot]: [Value; 1]) -> Transfer {
        if snapshot.header().index() == SPREAD {
            return self.resume_spread(snapshot);
        }
        let effort = self.effort;
        let transfer = self.restore_snapshot(snapshot);
        // Each batch of values gets about as long as all before it, so that pausing is a small share of the time.
        let (before, now) = self.search.nested.ticks;
        let batch = before.min(self.tuning.slice).max((self.effort - effort) * TICKS_PER_EFFORT);
        self.search.nested.deliver_at = if self.search.nested.has_delivered { now + batch } else { 0 };
        transfer
    }

    /// The search for a tree has made a choice. `value` is for the top frame of its left side.
    pub(super) fn fork_search(&mut self, value: Value) -> Transfer {
        let mut left = self.suspend_task(value);
        let right: Continuation = left.alternatives.remove(0);
        let root = self.search.running();
        self.uninstall();
        let shared: Vec<_> = unpack_log(self.search.tree[root].take_log()).collect();
        let own = std::mem::take(&mut left.log).into_iter().map(|mut logged| {
            logged.level = LEVEL_STEP;
            logged
        });
        let left_log: Vec<_> = shared.iter().copied().chain(own).collect();
        let sides = [(left, left_log), (Task::starting(right, RIGHT), shared)].map(|(task, log)| {
            let (task, log) = (self.pack_task(&task), self.pack_log(&log));
            self.search.tree.set_task(root, task);
            self.search.tree.set_log(root, log);
            let snapshot = self.pack_search(root);
            let paused = self.paused(snapshot, Request::Nothing);
            self.updatable_thunk(Builtin::RestOfSearch, paused)
        });
        let fork = self.construct(CHOICE_FORK, &sides);
        self.deliver(fork)
    }
}
