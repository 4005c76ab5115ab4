//! Residuation: threads within one branch, which wait for variables.
//!
//! `a & b` starts as plain sequential code. Only when a thread has to wait does another start on the right conjuncts
//! that its continuation has not reached. Its thunks under evaluation then get *promises* as their results, on which
//! other threads wait as on variables, so that no choice inside a thunk is made twice.
//!
//! Waiting binds the variable to a new one that also lists the waiters. So wait lists are undone like any binding.

use tadka_common::Site;
use tadka_common::search_tree::Outcome;

use super::context::Context;
use crate::abi::{Builtin, Resume, Transfer};
use crate::constructors::TRUE;
use crate::layout::{Kind, TAG_CELL, Value, store};
use crate::machine::Machine;

/// The field of a variable or promise that lists its waiters, if it is large enough to have one.
const WAITERS: usize = 1;
/// The field that links a list of threads.
const NEXT_THREAD: usize = 4;
/// How many frames are searched for a place in the user's code.
const FRAMES_FOR_SITE: usize = 64;

/// What a suspension message says.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Waiter {
    pub operation: &'static str,
    pub site: Option<Site>,
}

/// A link of a list of threads.
#[derive(Clone, Copy)]
struct Thread {
    frames: Value,
    /// What the frames are given.
    value: Value,
    guard: Value,
    search: Value,
}

fn threads(mut list: Value) -> impl Iterator<Item = Thread> {
    std::iter::from_fn(move || {
        let [frames, value, guard, search, next] = (list != Value::NONE).then(|| list.fields())?.try_into().ok()?;
        list = next;
        Some(Thread { frames, value, guard, search })
    })
}

#[inline(always)]
fn waiters_of(cell: Value) -> Value {
    if cell.header().size() > WAITERS + 1 { cell.field(WAITERS) } else { Value::NONE }
}

impl Machine {
    #[inline(always)]
    fn link_thread(&mut self, thread: Thread, next: Value) -> Value {
        self.record(&[thread.frames, thread.value, thread.guard, thread.search, next])
    }

    /// Binds an unbound variable in the running branch. If that wakes threads, it pushes a frame that yields to
    /// them, and says so.
    #[inline(always)]
    pub(crate) fn bind(&mut self, variable: Value, value: Value) -> bool {
        let waiters = waiters_of(variable);
        self.set_binding(variable, value);
        if waiters != Value::NONE {
            self.push(Resume::Yield, [waiters]);
        }
        waiters != Value::NONE
    }

    /// Puts this search's waiters before the `runnable` threads, the first to have waited first.
    fn wake(&mut self, waiters: Value, runnable: Value) -> Value {
        let search = Value::count(self.search.identity);
        threads(waiters)
            .filter(|thread| thread.search == search)
            .fold(runnable, |next, thread| self.link_thread(thread, next))
    }

    /// Takes the running thread off the machine. `value` is for its top frame. Also gives the threads that can run,
    /// among them new ones for the conjuncts that it has not reached.
    fn suspend_thread(&mut self, value: Value) -> (Thread, Value) {
        let (mut conjuncts, beside) = (std::mem::take(&mut self.scratch), self.return_address(Resume::Beside));
        let frames = self.freeze_thread(|machine, frame| {
            if let Some(thunk) = machine.unfinished_thunk(frame) {
                let promise = machine.object(Kind::Promise, Builtin::Promise as u32, TAG_CELL, &[Value::NONE]);
                machine.set_result(thunk, promise, machine.registers.depth);
            } else if frame.word(0) == beside {
                conjuncts.push(frame.word(1));
                store(frame.start, 1, Value::NONE);
            }
        });
        let Context { mut runnable, guard, .. } = self.current_context();
        for conjunct in conjuncts.drain(..).rev().filter(|conjunct| conjunct.is_cell()) {
            runnable = self.start_thread(Resume::Evaluate, &[conjunct], runnable);
        }
        self.scratch = conjuncts;
        (Thread { frames, value, guard, search: Value::count(self.search.identity) }, runnable)
    }

    fn start_thread(&mut self, resume: Resume, fields: &[Value], next: Value) -> Value {
        let (frames, search) = (self.frozen_thread(resume, fields), Value::count(self.search.identity));
        self.link_thread(Thread { frames, value: Value::NONE, guard: Value::NONE, search }, next)
    }

    /// Goes on with the first of the threads, in place of the running one.
    fn run_first_of(&mut self, runnable: Value) -> Transfer {
        let Some(thread) = threads(runnable).next() else { return self.flounder() };
        let rest = runnable.field(NEXT_THREAD);
        self.change_context(|context| (context.runnable, context.guard) = (rest, thread.guard));
        (self.registers.stack, self.registers.dep) = (self.segment_start(), self.registers.depth);
        self.resume_underflow(thread.value, [thread.frames, Value::NONE])
    }

    /// Every thread of the branch waits.
    pub(super) fn flounder(&mut self) -> Transfer {
        let waiter = self.last_waiter.unwrap_or(Waiter { operation: "&", site: None });
        if self.is_nested() {
            self.search.nested.floundered = true;
        } else {
            self.floundered.get_or_insert(waiter);
            self.record_ending(|| Outcome::Suspension(waiter.operation.to_owned()));
        }
        self.backtrack()
    }

    /// The top frame gets the variable back, and must look at it again.
    pub(crate) fn wait(&mut self, variable: Value) -> Transfer {
        if !self.outside.is_null() {
            return self.abandon_outside();
        }
        self.note_waiter();
        if variable.header().kind() != Kind::Variable {
            self.push(Resume::Give, [variable]);
            return self.narrow_outside(variable, None);
        }
        self.wait_on(variable)
    }

    /// The innermost operation that can wait, and the innermost place in the user's code.
    pub(super) fn nearest_origin(&self) -> Waiter {
        let described = self.running_frames(0).map(|frame| self.image.frames.describe(frame.word(0)));
        let operation = if self.top_is(Resume::NormalizeGround) { "groundNormalForm" } else { "" };
        let mut waiter = Waiter { operation, site: None };
        for frame in described.take(FRAMES_FOR_SITE) {
            if waiter.operation.is_empty() {
                waiter.operation = frame.operation.unwrap_or_default();
            }
            if waiter.site.is_none() || frame.site.is_some_and(Site::is_located) {
                waiter.site = frame.site;
            }
            if waiter.site.is_some_and(Site::is_located) {
                break;
            }
        }
        waiter
    }

    pub(crate) fn note_waiter(&mut self) {
        // A nested search waits on behalf of one of its branches, which is already noted.
        if !self.top_is(Resume::Snapshot) {
            self.last_waiter = Some(self.nearest_origin());
        }
    }

    fn wait_on(&mut self, cell: Value) -> Transfer {
        let (thread, runnable) = self.suspend_thread(cell);
        let header = cell.header();
        let waiters = self.link_thread(thread, waiters_of(cell));
        let successor = self.object(header.kind(), header.index(), TAG_CELL, &[Value::NONE, waiters]);
        self.set_result(cell, successor, self.registers.depth);
        self.run_first_of(runnable)
    }

    pub(crate) fn enter_promise(&mut self, promise: Value) -> Transfer {
        if !self.outside.is_null() {
            return self.abandon_outside();
        }
        self.push(Resume::Evaluate, [promise]);
        self.wait_on(promise)
    }

    /// The promises that the running thread would keep on its way back to the nearest of these frames.
    pub(crate) fn promises_above(&mut self, ends: &[Resume]) -> Vec<Value> {
        let ends: Vec<Value> = ends.iter().map(|&end| self.return_address(end)).collect();
        let mut promises = Vec::new();
        for frame in self.running_frames(0).take_while(|frame| !ends.contains(&frame.word(0))) {
            let position = self.image.frames.describe(frame.word(0)).thunk as usize;
            let current = if position == 0 { Value::NONE } else { self.follow(frame.word(position).unpinned()) };
            if current.is_cell() && current.header().kind() == Kind::Promise {
                promises.push(current);
            }
        }
        promises
    }

    /// The thunk was finished by another task, or was given a promise while this thread waited.
    pub(crate) fn adopt(&mut self, thunk: Value, saved_dep: Value, result: Value) -> Transfer {
        let current = self.follow(thunk.unpinned());
        self.registers.dep = self.registers.dep.max(saved_dep.as_level());
        if !current.is_cell() || current.header().kind() != Kind::Promise {
            return self.evaluate(current);
        }
        if self.running_frames(0).next().is_some_and(|frame| frame.word(0) == self.return_address(Resume::ThreadEnd)) {
            // A thread that has nothing left to do need not be put aside for those that it wakes.
            let runnable = self.wake(waiters_of(current), self.current_context().runnable);
            self.set_binding(current, result);
            return self.run_first_of(runnable);
        }
        // The woken threads may bind the result, if it is a variable.
        self.push(Resume::Evaluate, [result]);
        self.bind(current, result);
        self.give(Value::NONE)
    }

    /// Runs the threads that can go on before this one, so that a test prunes as soon as its variable is bound.
    pub(crate) fn resume_yield(&mut self, value: Value, [waiters]: [Value; 1]) -> Transfer {
        let (own, runnable) = self.suspend_thread(value);
        let runnable = self.link_thread(own, runnable);
        let runnable = self.wake(waiters, runnable);
        self.run_first_of(runnable)
    }

    /// Runs every thread that can go on before this one. `value` is for the top frame.
    pub(super) fn yield_to_all(&mut self, value: Value) -> Transfer {
        let runnable = self.current_context().runnable;
        let newest_first = self.wake(runnable, Value::NONE);
        self.change_context(|context| context.runnable = Value::NONE);
        self.resume_yield(value, [newest_first])
    }

    pub(crate) fn resume_thread_end(&mut self, _: Value, []: [Value; 0]) -> Transfer {
        self.run_first_of(self.current_context().runnable)
    }

    pub(crate) fn beside(&mut self, first: Value, second: Value) -> Transfer {
        self.push(Resume::Beside, [second]);
        self.evaluate(first)
    }

    pub(crate) fn resume_beside(&mut self, value: Value, _: [Value; 1]) -> Transfer {
        self.give(value)
    }

    pub(crate) fn spawn(&mut self, constraint: Value, result: Value) -> Transfer {
        if !self.outside.is_null() {
            return self.abandon_outside();
        }
        self.push(Resume::Evaluate, [result]);
        let spawned = self.start_thread(Resume::Unify, &[constraint, TRUE], Value::NONE);
        self.resume_yield(Value::NONE, [spawned])
    }
}
