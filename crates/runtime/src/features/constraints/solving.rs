//! What is left open when a branch waits or ends.
//!
//! With `--arithmetic solve`, arithmetic waits *patiently*: when every thread of the branch waits, one variable that it
//! waits for gets a name, and the branch is *solving* from then on. There, arithmetic on named variables posts
//! constraints, and a Curry function labels those whose values are needed.

use super::terms::Leaves;
use super::{Attempt, Bench, Obstacle};
use crate::branches::{Awaited, Named};
use crate::features::slots::{INHERITED_NAMES, LABELLER, LOG, PATIENT};
use crate::features::{Features, Shape};
use crate::memory::constructors::{FALSE, NIL, TRUE};
use crate::memory::layout::{Kind, Value};
use crate::memory::names::Resume;
use crate::memory::record;
use crate::memory::registers::Transfer;

const STILL_CONSTRAINED: &str =
    "note: this answer holds only for some values of variables that are still constrained\n";
const CONSTRAINTS_DROPPED: &str = "note: a value leaves an encapsulated search while variables are still constrained\n";

record! {
    /// A link of a list of variables for which arithmetic waits.
    struct Patient {
        variable: Value,
        labeller: Value,
        next: Value,
    }
}

fn is_variable(value: Value) -> bool {
    value.is_cell() && value.header().kind() == Kind::Variable
}

impl Features {
    /// `True` once both are numbers, and `False` if a constraint is to be posted instead.
    #[inline(always)]
    pub(crate) fn await_numbers(&mut self, _: &mut Bench, [left, right, labeller]: [Value; 3]) -> Attempt {
        let mut are_known = true;
        for operand in [left, right] {
            let value = self.head(operand)?;
            if value.is_cell() {
                self.found_unbound(value).map_or(Ok(()), |refusal| Err(Obstacle::Diverted(refusal)))?;
                if self.slot(LABELLER) == Value::NONE || Named::name_of(value).is_none() {
                    let next = self.first_patient();
                    let patient = Patient { variable: value, labeller, next }.pack(self);
                    self.set_slot(PATIENT, patient);
                    return Err(Obstacle::Cell(value));
                }
                are_known = false;
            }
        }
        Ok(self.give(if are_known { TRUE } else { FALSE }))
    }

    fn first_patient(&mut self) -> Value {
        let mut list = self.slot(PATIENT);
        while let Some(patient) = Patient::if_any(list).filter(|patient| !is_variable(self.follow(patient.variable))) {
            list = patient.next;
        }
        list
    }

    /// Every thread of the branch waits. Gives what happens instead, if solving can let one go on.
    pub(in crate::features) fn go_on_by_solving(&mut self) -> Option<Transfer> {
        if let Some(Patient { variable, labeller, next }) = Patient::if_any(self.first_patient()) {
            self.set_slot(PATIENT, next);
            self.set_slot(LABELLER, labeller);
            let variable = self.follow(variable);
            let named = self.with_bench(|features, bench| {
                let replica = features.open_store(bench)?;
                replica.number(features, variable)?;
                features.name_mentioned(replica)
            });
            let variable = named.ok().map(|()| self.follow(variable))?;
            let successor =
                self.named_variable(Named { result: Value::NONE, waiters: Value::NONE, ..Named::of(variable) });
            self.bind_quietly(variable, successor);
            return Some(self.reschedule());
        }
        let awaited =
            self.open_integers().into_iter().find(|&variable| Awaited::waiters_of(variable) != Value::NONE)?;
        let list = self.cons(awaited, NIL);
        Some(self.start_only_thread(Resume::Label, &[list]))
    }

    /// The unbound variables that a solving branch has named.
    fn open_integers(&mut self) -> Vec<Value> {
        if self.slot(LABELLER) == Value::NONE {
            return Vec::new();
        }
        self.with_bench(|features, Bench { replica, .. }| {
            replica.move_to(features.slot(LOG));
            let names = replica.session.open_names(features.slot(INHERITED_NAMES));
            let variables = names.filter(|&name| replica.session.is_integer(name)).map(|name| replica.named(name));
            variables.map(|variable| features.follow(variable)).filter(|&variable| is_variable(variable)).collect()
        })
    }

    pub(crate) fn resume_label(&mut self, _: Value, [variables]: [Value; 1]) -> Transfer {
        self.depend_on_branch();
        self.push(Resume::Apply, [variables]);
        self.evaluate(self.slot(LABELLER))
    }

    /// Before a value or an effect, a solving branch labels what is open. Then it comes back to a frame `again`, which
    /// is given `value`.
    #[inline(always)]
    pub(crate) fn label_open<const N: usize>(
        &mut self,
        again: Resume,
        fields: [Value; N],
        value: Value,
    ) -> Option<Transfer> {
        if self.slot(LABELLER) == Value::NONE {
            return None;
        }
        let open = Some(self.open_integers()).filter(|open| !open.is_empty())?;
        let list = open.into_iter().rfold(NIL, |list, variable| self.cons(variable, list));
        self.push(again, fields);
        self.push(Resume::Give, [value]);
        Some(self.resume_label(Value::NONE, [list]))
    }

    /// Comes when the running branch has reached its value, and says what happens before that is given out.
    #[inline(always)]
    pub(crate) fn finish_constraints(&mut self, value: Value) -> Option<Transfer> {
        if self.slot(LOG) == Value::NONE {
            return None;
        }
        self.label_open(Resume::Goal, [], value).or_else(|| {
            self.note_open_constraints(value);
            None
        })
    }

    /// Says so if the running branch's value is still constrained: if it shows a constrained variable, or if the
    /// constraints may have no solution.
    #[inline(never)]
    fn note_open_constraints(&mut self, value: Value) {
        let is_noted = self.is_nested() && self.constraints.has_noted_nested;
        if !is_noted && self.is_conditional(value) {
            self.constraints.has_noted_nested |= self.is_nested();
            let note = if self.is_nested() { CONSTRAINTS_DROPPED } else { STILL_CONSTRAINED };
            // A note that cannot be written is no reason to lose the answer.
            _ = note.chars().try_for_each(|character| self.lock_host().put_char(2, character.into()));
        }
    }

    fn is_conditional(&mut self, value: Value) -> bool {
        let (log, first) = (self.slot(LOG), self.slot(INHERITED_NAMES));
        let (is_open, is_undecided) = self.with_bench(|_, Bench { replica, .. }| {
            replica.move_to(log);
            let mut open = replica.session.open_names(first).peekable();
            (open.peek().is_some(), open.any(|name| replica.session.is_undecided(name)))
        });
        let mut parts = if is_open && !is_undecided { vec![value] } else { return is_undecided };
        while let Some(part) = parts.pop() {
            let part = self.follow(part);
            if part.is_cell()
                && self.shape(part) == Shape::Variable
                && Named::name_of(part).is_some_and(|name| name >= first)
            {
                return true;
            } else if !part.is_cell() && self.may_hold_cells(part) {
                parts.extend(part.fields());
            }
        }
        false
    }
}
