//! The state of a branch that is not in the heap's cells. It is immutable, so a choice saves it as one word.

use crate::layout::Value;
use crate::machine::Machine;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Context {
    /// A list of the threads that can go on, besides the running one.
    pub runnable: Value,
    /// The innermost `catch`.
    pub handler: Value,
    /// Where a failure goes while an argument of a set function is evaluated for it.
    pub guard: Value,
    /// The branch's number in the `Recorder`.
    pub recorded: Value,
}

impl Context {
    const EMPTY: Context =
        Context { runnable: Value::NONE, handler: Value::NONE, guard: Value::NONE, recorded: Value::NONE };
}

impl Machine {
    #[inline]
    pub(crate) fn current_context(&self) -> Context {
        if self.context == Value::NONE {
            return Context::EMPTY;
        }
        let field = |position| self.context.field(position);
        Context { runnable: field(0), handler: field(1), guard: field(2), recorded: field(3) }
    }

    #[inline]
    pub(crate) fn change_context(&mut self, change: impl FnOnce(&mut Context)) {
        let mut context = self.current_context();
        change(&mut context);
        self.context = if context == Context::EMPTY {
            Value::NONE
        } else {
            self.record(&[context.runnable, context.handler, context.guard, context.recorded])
        };
    }
}
