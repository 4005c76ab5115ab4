//! Errors, and the services of the host.

use tadka_common::run::Stop;
use tadka_common::{Node, Term};
use tadka_host::HostError;

use super::Primitives;
use crate::features::Act;
use crate::memory::constructors::{IO_ERROR, UNIT};
use crate::memory::layout::Value;
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;

impl Primitives {
    fn give_done(&mut self, result: Value) -> Transfer {
        let done = self.done(result);
        self.give(done)
    }

    pub(crate) fn raise(&mut self, problem: Value) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Show) {
            return refusal;
        }
        self.push(Resume::Raise, [problem]);
        self.normalize(problem, Resume::Normalize)
    }

    pub(crate) fn enter_raised(&mut self, thunk: Value) -> Transfer {
        self.raise(thunk.result())
    }

    pub(crate) fn resume_raise(&mut self, _: Value, [problem]: [Value; 1]) -> Transfer {
        let Some(term) = self.term_of(problem) else { return self.raise(problem) };
        self.throw(problem).unwrap_or_else(|| self.stop(Stop::Raised(term)))
    }

    #[inline(always)]
    pub(crate) fn put_char(&mut self, handle: Value, character: Value) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Effect) {
            return refusal;
        }
        if self.borrowed_host().is_some_and(|host| host.buffer_char(handle.as_small(), character.immediate())) {
            return self.give_done(UNIT);
        }
        self.put_any_char(handle, character)
    }

    #[inline(never)]
    fn put_any_char(&mut self, handle: Value, character: Value) -> Transfer {
        let written = self.borrow_host().put_char(handle.as_small(), character.immediate());
        match written {
            Ok(()) => self.give_done(UNIT),
            Err(error) => self.host_error(error),
        }
    }

    pub(crate) fn host(&mut self, function: Value, operands: Value) -> Transfer {
        if self.tables().host_functions[function.as_count()].effect
            && let Some(refusal) = self.refuse(Act::Effect)
        {
            return refusal;
        }
        self.push(Resume::Host, [function, operands]);
        self.push_parts(operands.fields(), Resume::Normalize);
        self.normalize(Value::NONE, Resume::Normalize)
    }

    pub(crate) fn resume_host(&mut self, _: Value, [number, operands]: [Value; 2]) -> Transfer {
        let terms: Option<Vec<Term>> = operands.fields().iter().map(|&operand| self.term_of(operand)).collect();
        let Some(terms) = terms else { return self.host(number, operands) };
        let function = self.tables().host_functions[number.as_count()];
        let outcome = (function.call)(&mut self.lock_host(), &terms);
        let result = match outcome {
            Ok(result) => result,
            Err(error) => return self.host_error(error),
        };
        let bytes = |node: &Node| if let Node::Text(text) = node { text.len() } else { 32 };
        if 2 * result.nodes.iter().map(bytes).sum::<usize>() > self.limit() {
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
