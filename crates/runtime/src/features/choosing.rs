//! The ordinary ways of choosing, narrowing and failing. Generated code has copies of the commonest.

use super::{Act, Features};
use crate::memory::image::NarrowTo;
use crate::memory::layout::{Kind, Value};
use crate::memory::names::Resume;
use crate::memory::registers::{LEFT, RIGHT, Transfer};

/// How far an alternative is searched for a thunk that needs itself, once the branch beside it had one.
const FRAMES_CHECKED_FOR_CYCLES: usize = 256;

impl Features {
    #[inline(always)]
    pub(crate) fn choose(&mut self) -> Transfer {
        if self.registers.chooses_carefully {
            return self.choose_carefully();
        }
        self.fork();
        self.after_choice(LEFT)
    }

    pub(crate) fn enter_variable(&mut self, variable: Value) -> Transfer {
        self.found_unbound(variable).unwrap_or(self.give(variable))
    }

    /// Returns the variable's binding, once for each pattern.
    #[inline(always)]
    pub(crate) fn narrow(&mut self, variable: Value, patterns: Value) -> Transfer {
        if !self.is_plain(variable) {
            std::hint::cold_path();
            if variable.header().kind() != Kind::Variable {
                return self.narrow_proxy(variable, patterns);
            } else if let Some(refusal) = self.refuse_binding(variable) {
                return refusal;
            }
            self.record_narrowing(patterns);
        }
        self.narrow_from(variable, patterns, 0)
    }

    /// Chooses between one pattern and the later ones.
    #[inline(always)]
    fn narrow_from(&mut self, variable: Value, patterns: Value, position: usize) -> Transfer {
        let fields = [variable, patterns, Value::count(position)];
        if position + 1 == NarrowTo::count(patterns) {
            let binding = self.bind_to_pattern(variable, patterns, position);
            self.give(binding)
        } else if self.registers.chooses_carefully {
            self.push(Resume::Narrow, fields);
            self.choose_carefully()
        } else {
            self.fork_with(Resume::Narrow, fields);
            let binding = self.bind_to_pattern(variable, patterns, position);
            self.after_choice(binding)
        }
    }

    #[inline(always)]
    fn bind_to_pattern(&mut self, variable: Value, patterns: Value, position: usize) -> Value {
        let binding = self.instance_of(NarrowTo::at(patterns, position));
        self.bind(variable, binding);
        binding
    }

    #[inline(always)]
    pub(crate) fn resume_narrow(&mut self, side: Value, [variable, patterns, position]: [Value; 3]) -> Transfer {
        let position = position.as_count();
        if !variable.is_cell() || variable.state() != 0 {
            return self.narrow_again(side, variable, patterns, position);
        } else if side == RIGHT {
            return self.narrow_from(variable, patterns, position + 1);
        }
        let binding = self.bind_to_pattern(variable, patterns, position);
        self.give(binding)
    }

    /// The variable was bound, or waited for, while this side of the choice was put aside.
    #[cold]
    fn narrow_again(&mut self, side: Value, variable: Value, patterns: Value, position: usize) -> Transfer {
        let value = self.follow(variable);
        let mut positions =
            if side == RIGHT { position + 1..NarrowTo::count(patterns) } else { position..position + 1 };
        let fits = |position| match NarrowTo::at(patterns, position) {
            NarrowTo::Value(atom) => atom == value,
            NarrowTo::Constructor(number) => self.constructor_of(value) == Some(number),
        };
        if !value.is_cell() {
            return if positions.any(fits) { self.give(value) } else { self.fail() };
        }
        let words: Vec<Value> = positions.flat_map(|position| NarrowTo::at(patterns, position).words()).collect();
        let patterns = self.record(&words);
        self.push(Resume::NarrowOutside, [patterns]);
        self.evaluate(value)
    }

    #[inline(always)]
    pub(crate) fn fail(&mut self) -> Transfer {
        self.registers.failures += 1;
        if self.registers.fails_carefully
            && let Some(transfer) = self.fail_carefully()
        {
            return transfer;
        }
        self.next_branch().unwrap_or_else(|| self.fail_last())
    }

    #[inline(never)]
    fn fail_last(&mut self) -> Transfer {
        if self.is_nested() {
            return self.finish_search();
        }
        self.failure_site = self.origin_of(self.running_frames()).site;
        self.catch_failure().unwrap_or_else(|| self.exhausted())
    }

    /// Ends the running branch, which has not failed.
    #[inline(always)]
    pub(crate) fn backtrack(&mut self) -> Transfer {
        self.next_branch().unwrap_or_else(|| self.exhausted())
    }

    /// The running branch needs a thunk to evaluate that same thunk. So do the alternatives that it has left since.
    pub(super) fn fail_in_cycle(&mut self) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Show) {
            return refusal;
        }
        while !self.registers.fails_carefully
            && let Some(transfer) = self.take_alternative()
        {
            if !self.needs_itself(FRAMES_CHECKED_FOR_CYCLES) {
                return transfer;
            }
        }
        self.fail()
    }
}
