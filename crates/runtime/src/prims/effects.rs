//! Effects and errors. The world cannot be copied, so an effect waits until its branch is the only one.

use std::sync::{MutexGuard, PoisonError};

use tadka_common::run::Stop;
use tadka_common::{Node, Term};
use tadka_host::{Host, HostError};

use crate::abi::{Builtin, Resume, Transfer};
use crate::constructors::{FAIL_ERROR, FALSE, IO_ERROR, NONDET_ERROR, UNIT};
use crate::layout::{Header, Kind, Value};
use crate::machine::{Exit, Machine};

/// An entry of the chain of handlers.
#[derive(Clone, Copy)]
struct Handler {
    function: Value,
    world: Value,
    continuation: Value,
    /// Whether the branch was the only one when it got here, so that every later one is within the `catch`.
    is_exclusive: bool,
    /// Whether no other thread could run, so that those which can later are within the `catch`.
    is_alone: bool,
    guard: Value,
    outer: Value,
}

impl Handler {
    fn of(record: Value) -> Option<Handler> {
        let [function, world, continuation, exclusive, alone, guard, outer] =
            (record != Value::NONE).then(|| record.fields())?.try_into().ok()?;
        let (is_exclusive, is_alone) = (exclusive != Value::NONE, alone != Value::NONE);
        Some(Handler { function, world, continuation, is_exclusive, is_alone, guard, outer })
    }
}

impl Machine {
    fn host_lock(&mut self) -> MutexGuard<'_, Host> {
        self.return_host();
        self.host.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Locking costs more than writing a character, so a run of them takes the host out from behind its lock.
    fn borrowed_host(&mut self) -> &mut Host {
        let stand_in = self.stand_in.get_or_insert_with(|| Box::new(Host::captured("")));
        if !std::mem::replace(&mut self.has_borrowed_host, true) {
            std::mem::swap(&mut **stand_in, &mut self.host.lock().unwrap_or_else(PoisonError::into_inner));
        }
        stand_in
    }

    /// Must come before anyone else can look at the host.
    pub(crate) fn return_host(&mut self) {
        if let (true, Some(stand_in)) = (std::mem::take(&mut self.has_borrowed_host), &mut self.stand_in) {
            std::mem::swap(&mut **stand_in, &mut self.host.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }

    fn give_done(&mut self, result: Value) -> Transfer {
        let done = self.done(result);
        self.give(done)
    }

    pub(crate) fn sync(&mut self, world: Value) -> Transfer {
        if self.is_speculating() {
            return self.give_up_speculation();
        }
        if !self.has_alternatives() || self.is_nested() || self.follow(world) == FALSE {
            return self.give_done(UNIT);
        }
        if self.settings.first_wins {
            let continuation = self.freeze_continuation();
            self.commit(continuation);
            return self.give_done(UNIT);
        }
        if self.has_parked_branch() {
            return self.raise_message(NONDET_ERROR, "an I/O action depends on a choice that has more than one value");
        }
        let done = self.done(UNIT);
        self.park(done)
    }

    pub(crate) fn catch(&mut self, action: Value, handler: Value, world: Value) -> Transfer {
        if !self.outside.is_null() {
            return self.abandon_outside();
        }
        self.push(Resume::CatchStart, [action, handler, world]);
        self.sync(world)
    }

    pub(crate) fn resume_catch_start(&mut self, _: Value, [action, function, world]: [Value; 3]) -> Transfer {
        let (continuation, context) = (self.freeze_continuation(), self.current_context());
        let exclusive = Value::count(usize::from(!self.has_alternatives() && !self.is_nested()));
        let alone = Value::count(usize::from(context.runnable == Value::NONE));
        let handler = self.record(&[function, world, continuation, exclusive, alone, context.guard, context.handler]);
        self.change_context(|context| context.handler = handler);
        self.push(Resume::CatchEnd, [world]);
        self.apply(action, world)
    }

    pub(crate) fn resume_catch_end(&mut self, result: Value, [world]: [Value; 1]) -> Transfer {
        self.push(Resume::CatchLeave, [result]);
        self.sync(world)
    }

    pub(crate) fn resume_catch_leave(&mut self, _: Value, [result]: [Value; 1]) -> Transfer {
        self.change_context(|context| context.handler = Handler::of(context.handler).map_or(Value::NONE, |h| h.outer));
        self.give(result)
    }

    pub(crate) fn raise(&mut self, problem: Value) -> Transfer {
        if self.is_speculating() {
            return self.give_up_speculation();
        }
        self.push(Resume::Raise, [problem]);
        self.normalize(problem, Resume::Normalize)
    }

    pub(crate) fn enter_raised(&mut self, thunk: Value) -> Transfer {
        self.raise(thunk.field(0))
    }

    fn problem(&mut self, constructor: u32, message: &str) -> Value {
        let message = self.text(message);
        self.construct(constructor, &[message])
    }

    #[cold]
    pub(crate) fn raise_message(&mut self, constructor: u32, message: &str) -> Transfer {
        let problem = self.problem(constructor, message);
        self.raise(problem)
    }

    /// The last branch has failed within a `catch`.
    pub(crate) fn raise_failure(&mut self) -> Transfer {
        let mut handlers = std::iter::successors(Handler::of(self.current_context().handler), |h| Handler::of(h.outer));
        let Some(handler) = handlers.find(|handler| handler.is_exclusive) else { return self.leave(Exit::Exhausted) };
        let problem = self.problem(FAIL_ERROR, "the action has no value");
        let failure = self.builtin_thunk(Builtin::Failure, &[Value::NONE]);
        self.break_promises(failure);
        self.enter_handler(handler, problem)
    }

    /// Leaves how the running thread ended to whatever needs its unfinished work after the `catch`. It wakes nobody.
    fn break_promises(&mut self, ending: Value) {
        for promise in self.promises_above(&[Resume::CatchEnd, Resume::CatchLeave]) {
            self.set_result(promise, ending, self.registers.depth);
        }
    }

    pub(crate) fn resume_raise(&mut self, _: Value, [problem]: [Value; 1]) -> Transfer {
        let Some(term) = self.term_of(problem) else { return self.raise(problem) };
        let Some(handler) = Handler::of(self.current_context().handler) else {
            return if self.is_nested() { self.raise_outside(problem) } else { self.stop(Stop::Raised(term)) };
        };
        // A thunk that has lost its captured values cannot start again, so it remembers how it ended.
        let ends = [Resume::CatchEnd, Resume::CatchLeave].map(|resume| self.return_address(resume));
        for frame in self.running_frames(0).take_while(|frame| !ends.contains(&frame.word(0))) {
            if let Some(thunk) = self.unfinished_thunk(frame).filter(|t| t.header().index() == Builtin::Failure as u32)
            {
                thunk.set_header(Header::new(Kind::Thunk, Builtin::Raised as u32, 2));
                thunk.set_field(0, problem);
                self.remember(thunk);
            }
        }
        let raised = self.builtin_thunk(Builtin::Raised, &[problem]);
        self.break_promises(raised);
        self.enter_handler(handler, problem)
    }

    fn enter_handler(&mut self, handler: Handler, problem: Value) -> Transfer {
        self.outside = std::ptr::null_mut();
        self.update_carefulness();
        self.change_context(|context| (context.handler, context.guard) = (handler.outer, handler.guard));
        if handler.is_alone {
            self.change_context(|context| context.runnable = Value::NONE);
        }
        if handler.is_exclusive && self.has_alternatives() {
            self.commit(handler.continuation);
        } else {
            self.restart_segment(handler.continuation);
        }
        self.registers.dep = self.registers.depth;
        self.push(Resume::Apply, [handler.world]);
        self.apply(handler.function, problem)
    }

    #[inline(always)]
    pub(crate) fn put_char(&mut self, handle: Value, character: Value) -> Transfer {
        if self.is_speculating() {
            return self.give_up_speculation();
        }
        let is_buffered = |host: &mut Box<Host>| host.buffer_char(handle.as_small(), character.immediate());
        if self.has_borrowed_host && self.stand_in.as_mut().is_some_and(is_buffered) {
            return self.give_done(UNIT);
        }
        self.put_any_char(handle, character)
    }

    #[inline(never)]
    fn put_any_char(&mut self, handle: Value, character: Value) -> Transfer {
        let written = self.borrowed_host().put_char(handle.as_small(), character.immediate());
        match written {
            Ok(()) => self.give_done(UNIT),
            Err(error) => self.host_error(error),
        }
    }

    pub(crate) fn host(&mut self, function: Value, operands: Value) -> Transfer {
        if self.is_speculating() && self.image.host_functions[function.as_count()].effect {
            return self.give_up_speculation();
        }
        self.push(Resume::Host, [function, operands]);
        self.push_parts(operands.fields(), Resume::Normalize);
        self.normalize(Value::NONE, Resume::Normalize)
    }

    pub(crate) fn resume_host(&mut self, _: Value, [number, operands]: [Value; 2]) -> Transfer {
        let terms: Option<Vec<Term>> = operands.fields().iter().map(|&operand| self.term_of(operand)).collect();
        let Some(terms) = terms else { return self.host(number, operands) };
        let function = self.image.host_functions[number.as_count()];
        let outcome = (function.call)(&mut self.host_lock(), &terms);
        let result = match outcome {
            Ok(result) => result,
            Err(error) => return self.host_error(error),
        };
        let bytes = |node: &Node| if let Node::Text(text) = node { text.len() } else { 32 };
        if 2 * result.nodes.iter().map(bytes).sum::<usize>() > self.memory_limit {
            return self.out_of_memory();
        }
        match self.value_of(&result) {
            Ok(value) => {
                let value = if function.effect { self.done(value) } else { value };
                self.give_after_work(value, 4)
            }
            Err(name) => self.raise_message(IO_ERROR, &format!("cannot rebuild a value that contains {name}")),
        }
    }

    #[cold]
    fn host_error(&mut self, error: HostError) -> Transfer {
        match error {
            HostError::Stop(stop) => self.stop(stop),
            HostError::Raise(problem) => match self.value_of(&problem) {
                Ok(problem) => self.raise(problem),
                Err(_) => self.stop(Stop::Raised(problem)),
            },
        }
    }
}
