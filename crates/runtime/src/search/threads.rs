//! Residuation: threads within one branch, which wait for variables.
//!
//! `a & b` starts as plain sequential code. Only when a thread has to wait does another start on the right conjuncts
//! that its continuation has not reached. Its thunks under evaluation then get *promises* as their results, on which
//! other threads wait as on variables, so that no choice inside a thunk is made twice.
//!
//! Waiting binds the variable to a new one that also lists the waiters. So wait lists are undone like any binding.

use rustc_hash::FxHashMap;
use tadka_common::Site;
use tadka_common::search_tree::Outcome;

use crate::abi::{Builtin, Resume, Transfer};
use crate::constructors::TRUE;
use crate::layout::{Kind, TAG_CELL, Value};
use crate::machine::Machine;
use crate::stack::PROMISED;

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

impl Machine {
    fn link_thread(&mut self, thread: Thread, next: Value) -> Value {
        self.record(&[thread.frames, thread.value, thread.guard, thread.search, next])
    }

    fn make_runnable(&mut self, thread: Thread) {
        let runnable = self.link_thread(thread, self.current_context().runnable);
        self.change_context(|context| context.runnable = runnable);
    }

    /// Binds an unbound variable in the running branch. If that wakes threads, it pushes a frame that yields to
    /// them, and says so.
    #[inline(always)]
    pub(crate) fn bind(&mut self, variable: Value, value: Value) -> bool {
        let has_waiters = variable.header().size() > WAITERS + 1;
        self.set_binding(variable, value);
        has_waiters && self.wake(variable.field(WAITERS))
    }

    #[cold]
    fn wake(&mut self, waiters: Value) -> bool {
        let search = Value::count(self.search.identity);
        let own = threads(waiters).filter(|thread| thread.search == search);
        let woken = own.map(|thread| self.make_runnable(thread)).count();
        self.push(Resume::Yield, [Value::count(woken)]);
        true
    }

    /// Takes the running thread off the machine. `value` is for its top frame.
    fn suspend_thread(&mut self, value: Value) -> Thread {
        let (mut words, mut conjuncts) = (Vec::new(), Vec::new());
        let mut frames = self.running_frames(PROMISED);
        for frame in frames.by_ref() {
            let start = words.len();
            words.extend((0..frame.size).map(|position| frame.word(position)));
            self.relocate_frames(words[start..].as_mut_ptr(), frame.size, frame.chunk);
            if let Some(thunk) = self.unfinished_thunk(frame) {
                let promise = self.object(Kind::Promise, Builtin::Promise as u32, TAG_CELL, &[Value::NONE]);
                self.set_result(thunk, promise, self.registers.depth);
            } else if frame.word(0) == self.return_address(Resume::Beside) {
                conjuncts.push(std::mem::replace(&mut words[start + 1], Value::NONE));
            }
        }
        let suspended = self.thread_of(&mut words, frames.rest(), value);
        for conjunct in conjuncts.into_iter().rev().filter(|conjunct| conjunct.is_cell()) {
            self.start_thread(&[self.return_address(Resume::Evaluate), conjunct]);
        }
        Thread { guard: self.current_context().guard, ..suspended }
    }

    fn thread_of(&mut self, words: &mut [Value], parent: Value, value: Value) -> Thread {
        let range = words.as_mut_ptr_range();
        let frames = self.freeze_frames(range.start, range.end, parent, PROMISED, &mut FxHashMap::default());
        Thread { frames, value, guard: Value::NONE, search: Value::count(self.search.identity) }
    }

    fn start_thread(&mut self, frame: &[Value]) {
        let mut words = [frame, &[self.return_address(Resume::ThreadEnd)]].concat();
        let thread = self.thread_of(&mut words, Value::NONE, Value::NONE);
        self.make_runnable(thread);
    }

    fn run_next_thread(&mut self) -> Transfer {
        let runnable = self.current_context().runnable;
        let Some(thread) = threads(runnable).next() else { return self.flounder() };
        let rest = runnable.field(NEXT_THREAD);
        self.change_context(|context| (context.runnable, context.guard) = (rest, thread.guard));
        self.restart_segment(thread.frames);
        self.registers.dep = self.registers.depth;
        self.give(thread.value)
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

    pub(crate) fn note_waiter(&mut self) {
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
        // A nested search waits on behalf of one of its branches, which is already noted.
        if !self.top_is(Resume::Snapshot) {
            self.last_waiter = Some(waiter);
        }
    }

    fn wait_on(&mut self, cell: Value) -> Transfer {
        let thread = self.suspend_thread(cell);
        let header = cell.header();
        let waiters = self.link_thread(thread, cell.fields().get(WAITERS).copied().unwrap_or(Value::NONE));
        let successor = self.object(header.kind(), header.index(), TAG_CELL, &[Value::NONE, waiters]);
        self.set_result(cell, successor, self.registers.depth);
        self.run_next_thread()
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
        // The woken threads may bind the result, if it is a variable.
        self.push(Resume::Evaluate, [result]);
        self.bind(current, result);
        self.give(Value::NONE)
    }

    /// Runs the threads that can go on before this one, so that a test prunes as soon as its variable is bound.
    pub(crate) fn resume_yield(&mut self, value: Value, [count]: [Value; 1]) -> Transfer {
        let runnable = self.current_context().runnable;
        let ahead: Vec<Thread> = threads(runnable).take(count.as_count()).collect();
        let behind = ahead.iter().fold(runnable, |list, _| list.field(NEXT_THREAD));
        self.change_context(|context| context.runnable = behind);
        let own = self.suspend_thread(value);
        self.make_runnable(own);
        for thread in ahead.into_iter().rev() {
            self.make_runnable(thread);
        }
        self.run_next_thread()
    }

    pub(crate) fn resume_thread_end(&mut self, _: Value, []: [Value; 0]) -> Transfer {
        self.run_next_thread()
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
        self.start_thread(&[self.return_address(Resume::Unify), constraint, TRUE]);
        self.resume_yield(Value::NONE, [Value::count(1)])
    }
}
