//! The fast paths of depth-first search: choosing, narrowing, failing and reaching a value.

use tadka_common::search_tree::Outcome;

use super::{Choice, Purpose};
use crate::abi::{LEFT, RIGHT, Resume, Transfer};
use crate::layout::{Kind, LEVEL_STEP, Value};
use crate::machine::{Exit, Machine};

/// The left branch starts with a copy of the whole segment if that is this small, and otherwise of its top frame.
const EAGER_WORDS: usize = 24;

impl Machine {
    /// Leaves the stack as it is for an alternative, and goes one level deeper.
    #[inline(always)]
    pub(super) fn push_alternative(&mut self) {
        let registers = &mut self.registers;
        self.choices.push(Choice { stack: registers.stack, trail: registers.trail, context: self.context });
        registers.depth += LEVEL_STEP;
        registers.dep = registers.depth;
    }

    #[inline(always)]
    pub(crate) fn choose(&mut self) -> Transfer {
        self.drop_guard();
        if self.careful {
            return self.choose_carefully();
        }
        self.fork(self.context)
    }

    #[cold]
    fn choose_carefully(&mut self) -> Transfer {
        if !self.outside.is_null() {
            return self.abandon_outside();
        }
        let [left, right] = self.record_choice();
        self.context = right;
        self.fork(left)
    }

    #[inline(always)]
    fn fork(&mut self, left_context: Value) -> Transfer {
        let link = self.running_link();
        self.push_alternative();
        self.context = left_context;
        self.thaw(link, EAGER_WORDS, 0);
        self.after_choice(LEFT)
    }

    #[inline(always)]
    fn after_choice(&mut self, value: Value) -> Transfer {
        self.counts.choices += 1;
        if self.choices.len() > self.dive_limit {
            return self.end_dive(value);
        }
        self.give(value)
    }

    #[inline(always)]
    pub(crate) fn narrow(&mut self, variable: Value, patterns: Value) -> Transfer {
        if (self.careful || variable.header().kind() != Kind::Variable)
            && let Some(transfer) = self.narrow_carefully(variable, patterns)
        {
            return transfer;
        }
        self.narrow_from(variable, patterns, 0)
    }

    #[cold]
    fn narrow_carefully(&mut self, variable: Value, patterns: Value) -> Option<Transfer> {
        if variable.header().kind() != Kind::Variable {
            self.note_waiter();
            self.push(Resume::Give, [variable]);
            return Some(self.narrow_outside(variable, self.pattern_constructor(patterns)));
        }
        let refusal = self.refuse_binding(variable);
        if refusal.is_none() {
            self.record_narrowing(patterns);
        }
        refusal
    }

    /// The constructor of the first pattern, unless the patterns are literals.
    fn pattern_constructor(&self, patterns: Value) -> Option<u32> {
        match patterns.fields() {
            [Value::NONE, value, ..] => self.constructor_of(*value),
            [_, number, ..] => Some(number.as_count() as u32),
            _ => None,
        }
    }

    /// Binds the variable to one pattern, and leaves an alternative for the later ones.
    #[inline(always)]
    fn narrow_from(&mut self, variable: Value, patterns: Value, position: usize) -> Transfer {
        let is_last = position + 3 == patterns.header().size();
        if !is_last {
            self.drop_guard();
            let link = self.running_link();
            self.push(Resume::Narrow, [variable, patterns, Value::count(position + 2)]);
            self.push_alternative();
            if self.careful {
                self.record_next_sibling();
            }
            self.thaw(link, EAGER_WORDS, 0);
        }
        let mut binding = patterns.field(position + 1);
        if patterns.field(position) != Value::NONE {
            binding = self.skeleton(binding.as_count() as u32);
        }
        self.bind(variable, binding);
        if is_last { self.give(binding) } else { self.after_choice(binding) }
    }

    #[inline(always)]
    pub(crate) fn resume_narrow(&mut self, _: Value, [variable, patterns, position]: [Value; 3]) -> Transfer {
        self.narrow_from(variable, patterns, position.as_count())
    }

    /// A constructor with fresh variables as its fields.
    #[inline(always)]
    pub(crate) fn skeleton(&mut self, constructor: u32) -> Value {
        let constructor = self.image.constructors.get(constructor);
        let (header, arity, tag) = (constructor.header, constructor.arity, constructor.tag);
        // The variables will be reached only through a binding of the running branch.
        self.registers.dep = self.registers.depth;
        let object = self.allocate(header, arity + 1, tag);
        for position in 0..arity {
            object.set_field(position, self.variable());
        }
        object
    }

    /// What happens in place of binding a variable where that is not allowed.
    pub(crate) fn refuse_binding(&mut self, variable: Value) -> Option<Transfer> {
        if !self.outside.is_null() {
            return Some(self.abandon_outside());
        }
        (self.search.purpose == Purpose::Rewrite && self.is_from_outside(variable)).then(|| self.fail())
    }

    #[inline(always)]
    pub(crate) fn fail(&mut self) -> Transfer {
        self.counts.failures += 1;
        if self.choices.len() == 1 && !self.is_speculating() {
            std::hint::cold_path();
            self.failure_site = self.nearest_origin().site;
        }
        if self.careful || self.context != Value::NONE {
            return self.fail_carefully();
        }
        self.backtrack()
    }

    #[inline(never)]
    fn fail_carefully(&mut self) -> Transfer {
        if self.is_speculating() {
            return self.give_up_speculation();
        }
        if !self.outside.is_null() {
            self.note_outer_failure();
            return self.backtrack();
        }
        let context = self.current_context();
        if context.guard != Value::NONE {
            return self.fail_into_guard(context.guard);
        }
        self.record_ending(|| Outcome::Failure);
        if context.handler != Value::NONE && !self.has_alternatives() && !self.is_nested() {
            return self.raise_failure();
        }
        self.backtrack()
    }

    /// Ends the running branch. The last alternative of a choice has no sibling left, so it takes its parent's level.
    #[inline(always)]
    pub(crate) fn backtrack(&mut self) -> Transfer {
        let remaining = self.choices.len() - 1;
        if remaining < self.private_start {
            return self.end_task();
        }
        let choice = self.choices[remaining];
        self.drop_choices(remaining);
        let depth = self.registers.depth - LEVEL_STEP;
        (self.registers.depth, self.registers.dep, self.registers.stack) = (depth, depth, choice.stack);
        self.context = choice.context;
        self.undo(choice.trail, depth);
        self.give(RIGHT)
    }

    #[inline(always)]
    pub(crate) fn drop_choices(&mut self, remaining: usize) {
        self.choices.truncate(remaining);
        self.clean_choices = self.clean_choices.min(remaining);
    }

    pub(crate) fn resume_fail(&mut self, _: Value, []: [Value; 0]) -> Transfer {
        self.fail()
    }

    pub(crate) fn resume_backtrack(&mut self, _: Value, []: [Value; 0]) -> Transfer {
        self.backtrack()
    }

    pub(crate) fn resume_goal(&mut self, value: Value, []: [Value; 0]) -> Transfer {
        self.push(Resume::Answer, [value]);
        self.normalize(value, Resume::Normalize)
    }

    pub(crate) fn resume_answer(&mut self, _: Value, [value]: [Value; 1]) -> Transfer {
        if self.current_context().runnable != Value::NONE {
            self.push(Resume::Goal, []);
            return self.yield_to_all(value);
        }
        if self.is_nested() {
            return self.collect_value(value);
        }
        // A pattern may have bound a variable of the finished part to something unevaluated.
        let Some(term) = self.term_of(value) else { return self.resume_goal(value, []) };
        if self.dealer.as_mut().is_some_and(|dealer| !dealer.owns_next_value()) {
            return self.backtrack();
        }
        self.record_ending(|| Outcome::Value(term.clone()));
        self.push(Resume::Backtrack, []);
        self.leave(Exit::Value(term))
    }
}
