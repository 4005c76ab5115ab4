//! What becomes of the thunks that a thread is evaluating when it is set aside, and when it finishes them.

use super::Thread;
use crate::branches::{Awaited, Resumptions, owner_of, standing_for};
use crate::features::slots::{GROUP, RUNNABLE};
use crate::features::{Act, Features};
use crate::memory::layout::{Kind, TAG_CELL, Value};
use crate::memory::names::{Builtin, Resume};
use crate::memory::record;
use crate::memory::registers::Transfer;

record! {
    /// Who made a promise. It stands where a variable has its owner.
    struct Promiser {
        search: Value,
        group: Value,
        /// What the promise stands for if that group ends.
        fallback: Value,
    }
}

fn is_promise(value: Value) -> bool {
    value.is_cell() && value.header().kind() == Kind::Promise
}

impl Features {
    /// Takes the running thread off the machine. `value` is for its top frame. Also gives the threads that can run,
    /// among them new ones for the conjuncts that it has not reached.
    pub(super) fn suspend_thread(&mut self, value: Value) -> (Thread, Value) {
        let (own, search, depth) = (self.slot(GROUP), self.registers.owner, self.registers.depth);
        let (mut found, mut group) = (std::mem::take(&mut self.threads.found), own);
        let mut resumptions = (own != Value::NONE).then(|| Resumptions::new(self, value));
        let frames = self.freeze_promised(|memory, frame| {
            let cut = resumptions.as_mut().filter(|_| group != Value::NONE).and_then(|cuts| cuts.add(memory, frame));
            if let Some(thunk) = memory.thunk_of(frame).and_then(standing_for) {
                let promiser = cut.map_or(search, |(_, fallback)| Promiser { search, group, fallback }.pack(memory));
                found.push((Found::Thunk, thunk, promiser));
            } else if memory.is_frame(frame, Resume::Beside) {
                found.push((Found::Conjunct, frame.word(1), group));
                frame.set_word(1, Value::NONE);
            } else if memory.is_frame(frame, Resume::GroupEnd) {
                group = frame.word(1);
            }
        });
        let mut runnable = self.slot(RUNNABLE);
        for (kind, cell, owner) in found.drain(..).rev() {
            match kind {
                Found::Thunk if cell.state() == 0 => {
                    let promise = self.object(Kind::Promise, Builtin::Promise as u32, TAG_CELL, &[Value::NONE, owner]);
                    self.set_result(cell, promise, depth);
                }
                Found::Conjunct if cell.is_cell() => {
                    runnable = self.new_thread(Resume::Evaluate, &[cell], owner, runnable)
                }
                Found::Thunk | Found::Conjunct => {}
            }
        }
        (self.threads.found, self.registers.stack) = (found, self.segment_start());
        self.push(Resume::Underflow, [Value::NONE, Value::NONE]);
        (Thread { frames, value, group: own, search, next: Value::NONE }, runnable)
    }

    /// What a promise stands for, if the thread that made it is over.
    fn fallback_of(&self, promise: Value) -> Option<Value> {
        let promiser = Some(owner_of(promise)).filter(|owner| !owner.is_small()).map(Promiser::of)?;
        self.is_over(promiser.group).then_some(promiser.fallback)
    }

    /// Whether a variable or a promise is older than the running search.
    pub(in crate::features) fn is_awaited_outside(&self, cell: Value) -> bool {
        let owner = owner_of(cell);
        let search = if owner.is_small() { owner } else { Promiser::of(owner).search };
        search != self.registers.owner
    }

    /// Whether a thread would have to wait for this cell without a result.
    pub(in crate::features) fn keeps_waiting(&self, cell: Value) -> bool {
        cell.header().kind() == Kind::Variable || is_promise(cell) && self.fallback_of(cell).is_none()
    }

    pub(crate) fn enter_promise(&mut self, promise: Value) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Decide) {
            return refusal;
        }
        if self.is_awaited_outside(promise) {
            self.depend_on_enclosing_branch();
        }
        self.push(Resume::Evaluate, [promise]);
        match self.fallback_of(promise) {
            Some(fallback) => self.bind_quietly(promise, fallback),
            None if owner_of(promise).is_small() => return self.wait_unnamed(promise),
            None => return self.wait_for_group(promise),
        }
        self.give(Value::NONE)
    }

    /// Waits for a promise that may never be kept, since its group may end first.
    fn wait_for_group(&mut self, promise: Value) -> Transfer {
        let group = Promiser::of(owner_of(promise)).group;
        if group == self.slot(GROUP) {
            return self.wait_unnamed(promise);
        }
        self.await_any(&[promise, super::Group::of(group).end])
    }

    /// The running thread will never finish this thunk, which is to stand for `ending` unless another has finished it.
    pub(in crate::features) fn abandon_thunk(&mut self, thunk: Value, ending: Value) {
        let (current, depth) = (self.follow(thunk), self.registers.depth);
        if thunk.state() == 0 {
            self.set_result(thunk, ending, depth);
        } else if is_promise(current) {
            self.bind_quietly(current, ending);
        }
    }

    /// Finishes the update of a thunk that has got a result meanwhile.
    pub(crate) fn adopt(&mut self, thunk: Value, saved_dep: Value, result: Value) -> Transfer {
        let current = self.follow(thunk.unpinned());
        if let Some(resumption) = standing_for(thunk) {
            // Another task has published its evaluation so far, and this one has got further.
            let level = self.registers.dep;
            self.set_result(resumption, result, level);
            self.registers.dep = level.max(saved_dep.as_level());
            return self.give(result);
        }
        self.registers.dep = self.registers.dep.max(saved_dep.as_level());
        if !is_promise(current) {
            // No other task can have made a private result, so the thunk was evaluated within itself.
            return if self.is_private(thunk) { self.fail_in_cycle() } else { self.evaluate(current) };
        }
        if self.running_frames().next().is_some_and(|frame| self.is_frame(frame, Resume::ThreadEnd)) {
            // A thread that has nothing left to do need not be put aside for those that it wakes.
            let runnable = self.wake(Awaited::waiters_of(current), self.slot(RUNNABLE));
            self.set_binding(current, result);
            return self.run_first_of(runnable);
        }
        // The woken threads may bind the result, if it is a variable.
        self.push(Resume::Evaluate, [result]);
        self.bind(current, result);
        self.give(Value::NONE)
    }
}

/// What a thread's frames hold for others.
pub(super) enum Found {
    /// With its promiser.
    Thunk,
    /// With its group.
    Conjunct,
}
