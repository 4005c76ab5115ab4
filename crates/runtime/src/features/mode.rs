//! Where the features meet: what each act of a branch does in each mode.
//!
//! | mode | choose | fail | bind, find unbound, wait | raise, search, effect |
//! | --- | --- | --- | --- | --- |
//! | speculating | gives up | gives up | gives up | gives up |
//! | in place | asks outside | the argument fails | asks outside | as its own |
//! | its own | see below | the next branch | see below | done |
//!
//! A speculation does start the set of a closed function, in which only an effect makes it give up.
//!
//! A branch that acts on its own does so under the purpose of its search:
//!
//! | purpose | choose | bind a variable from outside | no branch is left | raise, without a handler |
//! | --- | --- | --- | --- | --- |
//! | goal | a checkpoint in a `catch`; recorded | | the handler, or the end | stops the run |
//! | values | forks | undone with the search | ends the list | ends the list with the error |
//! | rewrite | forks | fails | the same | the same |
//! | tree | gives both sides | undone with the search | a leaf | the same |
//! | probe | forks | noted | no value | counts as a value |

use tadka_common::search_tree::Outcome;

use super::nested::{Interruption, Purpose};
use super::{Exit, Features};
use crate::memory::layout::Value;
use crate::memory::names::Resume;
use crate::memory::registers::{LEFT, StackMark, Transfer};

/// For whom the running branch evaluates. Each mark is the frame at which that began.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Mode {
    #[default]
    Own,
    /// For an enclosing search, whose expression is a set function's argument.
    InPlace(StackMark),
    /// For nobody yet.
    Speculating(StackMark),
}

impl Mode {
    pub fn frame(self) -> Option<StackMark> {
        match self {
            Mode::Own => None,
            Mode::InPlace(frame) | Mode::Speculating(frame) => Some(frame),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Act {
    /// To choose, bind, find a variable unbound, wait, or start a thread or a handler: what only a branch itself may do.
    Decide,
    /// To raise or search.
    Show,
    Effect,
}

impl Features {
    /// The one place where the mode changes.
    #[inline(always)]
    pub(super) fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
        self.derive_registers();
    }

    /// Tells generated code which acts it must leave to the tables. It follows each change of what it reads.
    #[inline(always)]
    pub(super) fn derive_registers(&mut self) {
        let (purpose, is_own) = (self.nested.purpose(), self.mode == Mode::Own);
        let is_recorded = self.recorder.is_some() && purpose == Purpose::Goal;
        let is_guarded = self.handlers.awaits_choice() && purpose == Purpose::Goal;
        let (is_speculating, has_checkpoint) = (self.end_of_speculation().is_some(), self.has_checkpoint());
        // Without plain bindings, generated code does not look ahead either, and so drops no branch of a tree.
        self.allow_plain_bindings(is_own && !is_recorded && !matches!(purpose, Purpose::Rewrite | Purpose::Tree));
        let registers = &mut self.registers;
        registers.chooses_carefully = !is_own || is_recorded || is_guarded || purpose == Purpose::Tree;
        registers.fails_carefully = !is_own || is_recorded;
        (registers.forbids_effects, registers.effect_limit) = (is_speculating.into(), usize::from(!has_checkpoint));
    }

    /// What happens in place of an act that the mode does not allow.
    #[inline(always)]
    pub(crate) fn refuse(&mut self, act: Act) -> Option<Transfer> {
        match (self.mode, act) {
            (_, Act::Effect) => self.end_of_speculation().map(|_| self.abandon_speculation()),
            (Mode::Own, _) | (Mode::InPlace(_), Act::Show) => None,
            (Mode::InPlace(frame), Act::Decide) => Some(self.interrupt_in_place(frame, Interruption::Decision)),
            (Mode::Speculating(frame), _) => Some(self.give_up_speculation(frame)),
        }
    }

    #[cold]
    pub(super) fn choose_carefully(&mut self) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Decide) {
            return refusal;
        }
        match self.nested.purpose() {
            Purpose::Tree => return self.fork_tree(),
            Purpose::Goal if self.handlers.awaits_choice() => return self.guard_choice(),
            Purpose::Goal => self.record_choice(),
            Purpose::Values | Purpose::Rewrite | Purpose::Probe => {}
        }
        self.fork();
        self.after_choice(LEFT)
    }

    #[cold]
    pub(super) fn fail_carefully(&mut self) -> Option<Transfer> {
        match self.mode {
            Mode::Speculating(frame) => return Some(self.give_up_speculation(frame)),
            Mode::InPlace(frame) => return Some(self.interrupt_in_place(frame, Interruption::Failure)),
            Mode::Own => self.record_ending(|| Outcome::Failure),
        }
        None
    }

    /// What happens in place of binding a variable that is not plain, if anything does.
    #[inline]
    pub(crate) fn refuse_binding(&mut self, variable: Value) -> Option<Transfer> {
        let refusal = self.found_unbound(variable);
        match self.nested.purpose() {
            _ if refusal.is_some() || !self.is_from_outside(variable) => return refusal,
            Purpose::Rewrite => return Some(self.fail()),
            Purpose::Probe => self.nested.note_outer_binding(),
            Purpose::Goal | Purpose::Values | Purpose::Tree => {}
        }
        None
    }

    /// Notes that the running evaluation has seen a variable unbound, unless it may not.
    #[inline(always)]
    pub(crate) fn found_unbound(&mut self, variable: Value) -> Option<Transfer> {
        let refusal = self.refuse(Act::Decide);
        if refusal.is_none() {
            self.depend_on_unbound(variable);
        }
        refusal
    }

    /// Every thread of the running branch waits.
    pub(super) fn flounder(&mut self) -> Transfer {
        if self.is_nested() {
            return self.flounder_inside();
        } else if let Some(transfer) = self.go_on_by_solving() {
            return transfer;
        }
        let waiter = self.note_suspension();
        self.record_ending(|| Outcome::Suspension(waiter.operation.to_owned()));
        self.handlers.note_suspension();
        self.backtrack()
    }

    /// The running search has no branch left.
    #[cold]
    pub(super) fn exhausted(&mut self) -> Transfer {
        if self.is_nested() {
            return self.finish_search();
        }
        self.catch_exhaustion().unwrap_or_else(|| self.leave(Exit::Exhausted))
    }

    /// Takes an error in normal form. `None` if nothing but the end of the run is left for it.
    pub(crate) fn throw(&mut self, problem: Value) -> Option<Transfer> {
        self.catch_error(problem).or_else(|| self.is_nested().then(|| self.raise_outside(problem)))
    }

    /// Ends the turn if it is over. The top frame is resumed with a value that it must ignore.
    pub(crate) fn poll_turn(&mut self) -> Transfer {
        let is_due = self.is_wanted_outside() || self.is_turn_over();
        match self.mode {
            Mode::Speculating(frame) => self.poll_speculation(frame),
            Mode::InPlace(frame) if is_due => self.interrupt_in_place(frame, Interruption::Time),
            Mode::Own if self.is_wanted_outside() => {
                // A task whose every step outlasts the enclosing turn would otherwise never give way.
                if self.is_turn_over() {
                    let next = self.end_turn(Value::NONE);
                    self.push(Resume::Give, [next.value]);
                }
                self.pause_for_others()
            }
            Mode::Own | Mode::InPlace(_) => self.end_turn_if_over(),
        }
    }

    pub(crate) fn enter_claimed(&mut self, thunk: Value) -> Transfer {
        if self.mode == Mode::Own { self.evaluate_claimed(thunk) } else { self.evaluate_despite_claim(thunk) }
    }
}
