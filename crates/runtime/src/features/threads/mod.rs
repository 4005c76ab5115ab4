//! Residuation: threads within one branch, which wait for variables.
//!
//! `a & b` starts as plain sequential code. Only when a thread has to wait does another start on the right conjuncts
//! that its continuation has not reached. Its thunks under evaluation then get *promises* as their results, on which
//! other threads wait as on variables, so that no choice inside a thunk is made twice.
//!
//! Waiting binds the variable to a new one that also lists the waiters. So wait lists are undone like any binding.

mod groups;
mod origin;
mod promises;

use groups::Group;
pub(super) use origin::Threads;

use super::slots::{GROUP, RUNNABLE};
use super::{Act, Features};
use crate::branches::{Awaited, Named, owner_of};
use crate::memory::constructors::TRUE;
use crate::memory::layout::{Kind, TAG_CELL, Value};
use crate::memory::names::Resume;
use crate::memory::record;
use crate::memory::registers::Transfer;

record! {
    /// A link of a list of threads.
    pub(super) struct Thread {
        frames: Value,
        /// What the frames are given.
        value: Value,
        group: Value,
        /// The identity of its search.
        search: Value,
        next: Value,
    }
}

fn threads(list: Value) -> impl Iterator<Item = Thread> {
    std::iter::successors(Thread::if_any(list), |thread| Thread::if_any(thread.next))
}

impl Features {
    #[inline(always)]
    fn link_thread(&mut self, thread: Thread, next: Value) -> Value {
        Thread { next, ..thread }.pack(self)
    }

    /// Binds an unbound variable or a promise in the running branch. If that wakes threads or concerns the solver, it
    /// pushes frames for them, and says so.
    #[inline(always)]
    pub(crate) fn bind(&mut self, variable: Value, value: Value) -> bool {
        self.set_binding(variable, value);
        if variable.header().size() <= Awaited::FIELDS {
            return false;
        }
        let (waiters, name) = (Awaited::waiters_of(variable), Named::name_of(variable));
        if waiters != Value::NONE {
            self.push(Resume::Yield, [waiters]);
        }
        if let Some(name) = name {
            self.push(Resume::Bound, [Value::count(name), value]);
        }
        waiters != Value::NONE || name.is_some()
    }

    /// The same, where the running thread goes on first.
    pub(super) fn bind_quietly(&mut self, variable: Value, value: Value) {
        let runnable = self.wake(Awaited::waiters_of(variable), self.slot(RUNNABLE));
        self.set_slot(RUNNABLE, runnable);
        self.set_binding(variable, value);
    }

    /// Puts this search's waiters before the `runnable` threads, the first to have waited first.
    fn wake(&mut self, waiters: Value, runnable: Value) -> Value {
        let search = self.registers.owner;
        threads(waiters)
            .filter(|thread| thread.search == search)
            .fold(runnable, |next, thread| self.link_thread(thread, next))
    }

    pub(super) fn make_runnable(&mut self, thread: Thread) {
        let runnable = self.link_thread(thread, self.slot(RUNNABLE));
        self.set_slot(RUNNABLE, runnable);
    }

    pub(super) fn has_runnable_threads(&self) -> bool {
        self.slot(RUNNABLE) != Value::NONE
    }

    fn new_thread(&mut self, resume: Resume, fields: &[Value], group: Value, next: Value) -> Value {
        let (frames, search) = (self.frozen_call(resume, fields, Resume::ThreadEnd), self.registers.owner);
        Thread { frames, value: Value::NONE, group, search, next }.pack(self)
    }

    /// Goes on with a new thread, in a branch whose threads all wait.
    pub(super) fn start_only_thread(&mut self, resume: Resume, fields: &[Value]) -> Transfer {
        let only = self.new_thread(resume, fields, Value::NONE, Value::NONE);
        self.run_first_of(only)
    }

    /// Takes the running thread off the machine, for the caller to keep. `value` is for its top frame.
    pub(super) fn set_thread_aside(&mut self, value: Value) -> Thread {
        let (thread, runnable) = self.suspend_thread(value);
        self.set_slot(RUNNABLE, runnable);
        thread
    }

    /// Goes on with the first of the threads that is not over, in place of the running one.
    fn run_first_of(&mut self, runnable: Value) -> Transfer {
        let first = threads(runnable).find(|thread| !self.is_over(thread.group));
        self.set_slot(RUNNABLE, first.map_or(Value::NONE, |thread| thread.next));
        let Some(thread) = first else { return self.flounder() };
        self.set_slot(GROUP, thread.group);
        self.depend_on_branch();
        self.continue_with(thread.frames, thread.value)
    }

    /// The running thread has ended, or has been set aside.
    pub(crate) fn reschedule(&mut self) -> Transfer {
        self.run_first_of(self.slot(RUNNABLE))
    }

    /// The top frame gets the variable back, and must look at it again.
    pub(crate) fn wait(&mut self, variable: Value) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Decide) {
            return refusal;
        } else if variable.header().kind() != Kind::Variable {
            return self.wait_for_proxy(variable, variable);
        }
        let (thread, runnable) = self.suspend_thread(variable);
        self.note_waiter(thread);
        self.enlist_waiter(variable, thread);
        self.run_first_of(runnable)
    }

    /// The same for a variable or a promise, where no message is to name this thread.
    pub(super) fn wait_unnamed(&mut self, cell: Value) -> Transfer {
        let (thread, runnable) = self.suspend_thread(cell);
        self.enlist_waiter(cell, thread);
        self.run_first_of(runnable)
    }

    fn enlist_waiter(&mut self, cell: Value, thread: Thread) {
        self.note_awaited(cell);
        let (header, waiters) = (cell.header(), self.link_thread(thread, Awaited::waiters_of(cell)));
        // A list of waiters that only this branch can reach grows in place, so that many waiters make no long chain.
        let born = Value::stamp(self.registers.epoch, self.registers.depth);
        if header.size() > Awaited::FIELDS && cell.result() == born {
            return self.overwrite_field(cell, Awaited::WAITERS, waiters);
        }
        let fields = Awaited { result: born, owner: owner_of(cell), waiters }.words();
        let successor = match Named::name_of(cell) {
            Some(_) => self.named_variable(Named { result: born, waiters, ..Named::of(cell) }),
            None => self.object(header.kind(), header.index(), TAG_CELL, &fields),
        };
        let depth = self.registers.depth;
        self.set_result(cell, successor, depth);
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
        let newest_first = self.wake(self.slot(RUNNABLE), Value::NONE);
        self.set_slot(RUNNABLE, Value::NONE);
        self.resume_yield(value, [newest_first])
    }

    pub(crate) fn beside(&mut self, first: Value, second: Value) -> Transfer {
        self.push(Resume::Beside, [second]);
        self.evaluate(first)
    }

    pub(crate) fn spawn(&mut self, constraint: Value, result: Value) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Decide) {
            return refusal;
        }
        self.push(Resume::Evaluate, [result]);
        let spawned = self.new_thread(Resume::Unify, &[constraint, TRUE], self.slot(GROUP), Value::NONE);
        self.resume_yield(Value::NONE, [spawned])
    }

    /// Waits until any of the cells is decided, with a thread for each. The top frame must ignore its value.
    pub(super) fn await_any(&mut self, cells: &[Value]) -> Transfer {
        if let [only] = *cells {
            return self.await_cell(only);
        }
        let group = self.new_group();

        let runnable = self.slot(RUNNABLE);
        let runnable = cells.iter().fold(runnable, |next, &cell| self.new_thread(Resume::Await, &[cell], group, next));
        self.set_slot(RUNNABLE, runnable);
        self.wait_unnamed(Group::of(group).end)
    }

    pub(crate) fn resume_await(&mut self, _: Value, [cell]: [Value; 1]) -> Transfer {
        if self.is_decided(cell) {
            self.end_group(self.slot(GROUP));
            return self.reschedule();
        }
        self.push(Resume::Await, [cell]);
        self.await_cell(cell)
    }
}
