//! A thread that waits for something outside its search holds up nobody else.
//!
//! The other threads of its branch go on. When they all wait, the branch is put aside and the other branches go on. Only
//! when those have ended does the enclosing thread wait, for whatever any of them is waiting for.

use super::{Findings, Paused, Purpose, Request};
use crate::features::Features;
use crate::features::slots::OUTSIDE_WAITERS;
use crate::features::threads::Thread;
use crate::memory::constructors::NIL;
use crate::memory::layout::Value;
use crate::memory::names::{Builtin, Resume};
use crate::memory::record;
use crate::memory::registers::Transfer;
use crate::scheduler::Branch;

record! {
    /// A thread or a branch, with a list of proxies for what it waits for.
    struct Waiter {
        proxies: Value,
        body: Value,
    }
}

impl Features {
    /// Whether a thread need no longer wait for this.
    pub(in crate::features) fn is_decided(&mut self, cell: Value) -> bool {
        self.depend_on_enclosing_branch();
        let value = self.behind_proxies(cell);
        !value.is_cell() || !self.keeps_waiting(value)
    }

    fn is_ready(&mut self, waiter: Waiter) -> bool {
        waiter.proxies.elements().any(|proxy| self.is_decided(proxy))
    }

    /// Waits for a cell that is not decided, whoever's it is. The top frame must ignore its value.
    pub(in crate::features) fn await_cell(&mut self, cell: Value) -> Transfer {
        let mut cell = if self.sees_through_proxies() { self.behind_proxies(cell) } else { self.follow(cell) };
        if !cell.is_builtin(Builtin::Proxy) {
            if self.sees_through_proxies() || !self.is_awaited_outside(cell) {
                return self.wait_unnamed(cell);
            }
            cell = self.proxy(cell, self.registers.owner);
        }
        let proxies = self.cons(cell, NIL);
        self.wait_outside(proxies, Value::NONE);
        self.reschedule()
    }

    /// `value` is for the top frame.
    pub(in crate::features) fn wait_for_proxy(&mut self, proxy: Value, value: Value) -> Transfer {
        let proxies = self.cons(proxy, NIL);
        let thread = self.wait_outside(proxies, value);
        self.note_waiter(thread);
        self.reschedule()
    }

    /// Waits for any of a list of cells that a probe has found. The top frame must ignore its value.
    pub(super) fn wait_for_outside_cells(&mut self, cells: Value) -> Transfer {
        let proxies = cells.elements().fold(NIL, |proxies, cell| {
            let proxy = self.proxy(cell, self.registers.owner);
            self.cons(proxy, proxies)
        });
        self.wait_outside(proxies, Value::NONE);
        self.reschedule()
    }

    fn wait_outside(&mut self, proxies: Value, value: Value) -> Thread {
        let thread = self.set_thread_aside(value);
        let (waiter, others) = (Waiter { proxies, body: thread.pack(self) }.pack(self), self.outside_waiters());
        let waiters = self.cons(waiter, others);
        self.set_slot(OUTSIDE_WAITERS, waiters);
        thread
    }

    fn outside_waiters(&self) -> Value {
        Some(self.slot(OUTSIDE_WAITERS)).filter(|&waiters| waiters != Value::NONE).unwrap_or(NIL)
    }

    /// A thread is about to wait for a variable or a promise.
    #[inline(always)]
    pub(in crate::features) fn note_awaited(&mut self, cell: Value) {
        if self.nested.purpose() == Purpose::Probe && self.is_awaited_outside(cell) {
            let earlier = self.nested.running().findings.waiting;
            self.nested.findings().waiting = self.cons(cell, earlier);
        }
    }

    /// Lets the threads go on for which the outside has decided, and gives a list of what the others wait for.
    fn wake_outside_waiters(&mut self) -> Value {
        let (mut staying, mut awaited) = (NIL, NIL);
        for record in self.outside_waiters().elements() {
            let waiter = Waiter::of(record);
            let thread = Thread::of(waiter.body);
            if self.is_ready(waiter) {
                self.make_runnable(thread);
            } else if !self.has_ended(thread) {
                (staying, awaited) = (self.cons(record, staying), self.prepend_reversed(waiter.proxies, awaited));
            }
        }
        let staying = if staying == NIL { Value::NONE } else { self.prepend_reversed(staying, NIL) };
        self.set_slot(OUTSIDE_WAITERS, staying);
        awaited
    }

    /// A branch has its value only once its other threads have had their say. If it must wait for that, the value goes
    /// to a frame `again`.
    #[inline(always)]
    pub(crate) fn finish_threads(&mut self, value: Value, again: Resume) -> Option<Transfer> {
        if self.registers.context == Value::NONE {
            return None;
        }
        let awaited = self.wake_outside_waiters();
        if self.has_runnable_threads() {
            self.push(again, []);
            return Some(self.yield_to_all(value));
        }
        (awaited != NIL).then(|| {
            self.push(again, []);
            self.wait_outside(awaited, value);
            self.reschedule()
        })
    }

    /// Every thread of a nested search's branch waits.
    pub(in crate::features) fn flounder_inside(&mut self) -> Transfer {
        let proxies = self.wake_outside_waiters();
        if self.has_runnable_threads() {
            return self.reschedule();
        } else if proxies == NIL {
            if let Some(transfer) = self.go_on_by_solving() {
                return transfer;
            }
            self.nested.findings().floundered = true;
        } else {
            self.restart_segment(Value::NONE);
            self.push(Resume::Reschedule, []);
            let body = self.copy_branch(Value::NONE).pack(self);
            let (waiter, others) = (Waiter { proxies, body }.pack(self), self.nested.running().findings.waiting);
            self.nested.findings().waiting = self.cons(waiter, others);
        }
        self.backtrack()
    }

    /// Goes on with a closed search of which only waiting branches are left.
    pub(super) fn resume_waiting_branch(&mut self, findings: Findings) -> Transfer {
        let mut waiters: Vec<Value> = findings.waiting.elements().collect();
        if let Some(position) = waiters.iter().rposition(|&waiter| self.is_ready(Waiter::of(waiter))) {
            let branch = Branch::of(Waiter::of(waiters.remove(position)).body);
            let waiting = waiters.iter().rfold(NIL, |rest, &waiter| self.cons(waiter, rest));
            return self.resume_branch(branch, Findings { waiting, ..findings });
        }
        let (owner, mut cells) = (Value::count(findings.identity), Vec::new());
        for proxy in waiters.iter().flat_map(|&waiter| Waiter::of(waiter).proxies.elements()) {
            let cell = self.follow(super::proxy::seen_outside(proxy, owner));
            if cells.last() != Some(&cell) {
                cells.push(cell);
            }
        }
        let cells = self.record(&cells);
        self.go_on_later(Paused::asking(Request::Await, cells), findings)
    }
}
