//! Actions: an effect waits until its branch is the only one, and a `catch` takes over from one that goes wrong.
//!
//! A caught action is over. Its threads are a group, which ends. Its first choice since its last effect sets a checkpoint,
//! to which the handler returns, so that none of its choices is kept. The thunks that it was evaluating then go on from
//! that choice, if they are needed again.

use super::mode::Mode;
use super::slots::HANDLER;
use super::{Act, Features};
use crate::branches::Resumptions;
use crate::memory::constructors::{FAIL_ERROR, FALSE, NONDET_ERROR, UNIT};
use crate::memory::layout::{Header, Kind, Value};
use crate::memory::names::{Builtin, Resume};
use crate::memory::registers::Transfer;
use crate::memory::{FrameRef, Tracer, record};

record! {
    /// An entry of the chain of handlers.
    struct Handler {
        function: Value,
        world: Value,
        continuation: Value,
        /// Whether the branch was the only one when it got here, so that every later one is within the `catch`.
        is_exclusive: bool,
        /// Whether this or an outer one is.
        is_guarding: bool,
        group: Value,
        outer: Value,
    }
}

/// The goal's search as it was before the first choice that a handler may have to take back.
#[derive(Clone, Copy)]
struct Checkpoint {
    continuation: Value,
    context: Value,
    /// Whether a branch has been left waiting since, so that it is not known to have failed.
    has_suspension: bool,
}

#[derive(Default)]
pub(super) struct Handlers {
    checkpoint: Option<Checkpoint>,
    awaits_choice: bool,
}

impl Handlers {
    /// Whether the goal's next choice needs a checkpoint.
    #[inline(always)]
    pub fn awaits_choice(&self) -> bool {
        self.awaits_choice
    }

    pub fn note_suspension(&mut self) {
        self.checkpoint.iter_mut().for_each(|checkpoint| checkpoint.has_suspension = true);
    }

    pub fn visit_strong(&mut self, tracer: &mut Tracer) {
        if let Some(checkpoint) = &mut self.checkpoint {
            tracer.visit(&mut checkpoint.continuation);
            tracer.visit(&mut checkpoint.context);
        }
    }
}

/// How an action went wrong.
#[derive(Clone, Copy)]
enum Ending {
    Failure,
    Error(Value),
}

fn handlers(innermost: Value) -> impl Iterator<Item = Handler> {
    std::iter::successors(Handler::if_any(innermost), |handler| Handler::if_any(handler.outer))
}

impl Features {
    fn is_only_branch(&self) -> bool {
        !self.has_alternatives() && !self.is_nested()
    }

    /// The goal's choices so far are no longer to be taken back.
    fn drop_checkpoint(&mut self) {
        if self.handlers.checkpoint.take().is_some() {
            if self.has_alternatives() { self.forget_checkpoint() } else { _ = self.commit() }
        }
        let is_guarding = Handler::if_any(self.slot(HANDLER)).is_some_and(|handler| handler.is_guarding);
        self.handlers.awaits_choice = is_guarding && !self.has_alternatives();
        self.derive_registers();
    }

    /// In place of the first choice within a `catch`.
    pub(super) fn guard_choice(&mut self) -> Transfer {
        self.push(Resume::Choose, []);
        let (continuation, context) = (self.set_checkpoint(), self.registers.context);
        self.handlers.checkpoint = Some(Checkpoint { continuation, context, has_suspension: false });
        self.handlers.awaits_choice = false;
        self.derive_registers();
        self.give(Value::NONE)
    }

    pub(crate) fn sync(&mut self, world: Value) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Effect) {
            return refusal;
        } else if let Some(transfer) = self.label_open(Resume::Sync, [world], Value::NONE) {
            return transfer;
        }
        if !self.is_nested() && self.follow(world) != FALSE {
            if self.has_alternatives() && self.settings.first_wins {
                self.commit();
            } else if self.has_alternatives() && self.has_parked_branch() {
                return self
                    .raise_message(NONDET_ERROR, "an I/O action depends on a choice that has more than one value");
            } else if self.has_alternatives() {
                self.push(Resume::Sync, [world]);
                return self.park(Value::NONE);
            }
            self.drop_checkpoint();
        }
        let done = self.done(UNIT);
        self.give(done)
    }

    pub(crate) fn catch(&mut self, action: Value, handler: Value, world: Value) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Decide) {
            return refusal;
        }
        self.push(Resume::CatchStart, [action, handler, world]);
        self.sync(world)
    }

    pub(crate) fn resume_catch_start(&mut self, _: Value, [action, function, world]: [Value; 3]) -> Transfer {
        let (outer, is_exclusive) = (self.slot(HANDLER), self.is_only_branch());
        let is_guarding = is_exclusive || Handler::if_any(outer).is_some_and(|outer| outer.is_guarding);
        let continuation = self.freeze_continuation();
        self.push(Resume::CatchEnd, [world]);
        let group = self.begin_group();
        let handler = Handler { function, world, continuation, is_exclusive, is_guarding, group, outer }.pack(self);
        self.set_slot(HANDLER, handler);
        if is_exclusive {
            self.drop_checkpoint();
        }
        self.apply(action, world)
    }

    pub(crate) fn resume_catch_end(&mut self, result: Value, [world]: [Value; 1]) -> Transfer {
        self.push(Resume::CatchLeave, [result]);
        self.sync(world)
    }

    pub(crate) fn resume_catch_leave(&mut self, _: Value, [result]: [Value; 1]) -> Transfer {
        if let Some(handler) = Handler::if_any(self.slot(HANDLER)) {
            self.leave_handler(handler);
        }
        self.give(result)
    }

    fn leave_handler(&mut self, handler: Handler) {
        self.set_slot(HANDLER, handler.outer);
        if handler.is_exclusive {
            self.drop_checkpoint();
        }
    }

    fn problem(&mut self, constructor: u32, message: &str) -> Value {
        let message = self.text(message);
        self.construct(constructor, &[message])
    }

    #[cold]
    pub(crate) fn raise_message(&mut self, constructor: u32, message: &str) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Show) {
            return refusal;
        }
        let problem = self.problem(constructor, message);
        self.push(Resume::Raise, [problem]);
        self.give(Value::NONE)
    }

    /// The goal's only branch has failed, with no checkpoint behind it.
    pub(super) fn catch_failure(&mut self) -> Option<Transfer> {
        let handler = handlers(self.slot(HANDLER)).find(|handler| handler.is_exclusive);
        handler.filter(|_| !self.has_checkpoint()).map(|handler| self.enter_handler(handler, Ending::Failure))
    }

    /// Every branch since the checkpoint has ended.
    pub(super) fn catch_exhaustion(&mut self) -> Option<Transfer> {
        self.registers.context = self.handlers.checkpoint.filter(|checkpoint| !checkpoint.has_suspension)?.context;
        let handler = handlers(self.slot(HANDLER)).find(|handler| handler.is_exclusive)?;
        Some(self.enter_handler(handler, Ending::Failure))
    }

    pub(super) fn catch_error(&mut self, problem: Value) -> Option<Transfer> {
        Handler::if_any(self.slot(HANDLER)).map(|handler| self.enter_handler(handler, Ending::Error(problem)))
    }

    fn enter_handler(&mut self, handler: Handler, ending: Ending) -> Transfer {
        self.set_mode(Mode::Own);
        let mut problem = match ending {
            Ending::Error(problem) => problem,
            Ending::Failure => self.problem(FAIL_ERROR, "the action has no value"),
        };
        if let Some(checkpoint) = self.handlers.checkpoint.take_if(|_| handler.is_exclusive) {
            problem = self.copy_out(problem, Value::NONE, Some).unwrap_or(problem);
            self.roll_back(checkpoint.continuation);
            self.registers.context = checkpoint.context;
            self.reopen_thunks();
        } else {
            self.end_thunks(ending);
        }
        self.end_group(handler.group);
        self.restart_segment(handler.continuation);
        if handler.is_exclusive && self.has_alternatives() {
            self.commit();
        }
        self.leave_handler(handler);
        self.depend_on_branch();
        self.push(Resume::Apply, [handler.world]);
        self.apply(handler.function, problem)
    }

    /// The frames of the running thread that belong to the innermost action.
    fn frames_of_action(&self) -> Vec<FrameRef> {
        let is_end = |frame| [Resume::CatchEnd, Resume::CatchLeave].iter().any(|&end| self.is_frame(frame, end));
        self.running_frames().take_while(|&frame| !is_end(frame)).collect()
    }

    /// Leaves the thunks under evaluation at the checkpoint's choice.
    fn reopen_thunks(&mut self) {
        let mut resumptions = Resumptions::new(self, Value::NONE);
        for frame in self.frames_of_action() {
            if let Some((thunk, resumption)) = resumptions.add(self, frame) {
                self.abandon_thunk(thunk, resumption);
            }
        }
    }

    /// A thunk under evaluation that cannot start again remembers how it ended.
    fn end_thunks(&mut self, ending: Ending) {
        let (builtin, content) = match ending {
            Ending::Failure => (Builtin::Failure, Value::NONE),
            Ending::Error(problem) => (Builtin::Raised, problem),
        };
        for frame in self.frames_of_action() {
            match self.thunk_of(frame) {
                Some(promised) if promised.state() != 0 => {
                    let ending = self.builtin_thunk(builtin, &[content]);
                    self.abandon_thunk(promised, ending);
                }
                Some(cleared) if cleared.is_builtin(Builtin::Failure) => {
                    cleared.set_header(Header::new(Kind::Thunk, builtin as u32, 2));
                    cleared.put_result(content);
                    self.remember(cleared);
                }
                _ => {}
            }
        }
    }
}
