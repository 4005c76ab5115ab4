//! Thunks that are [only applied](crate::application) become closures.

use super::binding::Draft;
use super::{Simplifier, Value};
use crate::application::Application;
use crate::rule::Rule;
use crate::specialize::MOST_PARAMS;
use crate::summary::Summary;
use crate::tree::{Atom, Expr};
use crate::world::Phase;

/// A larger thunk is not moved into a function of its own.
const LARGEST_TO_OUTLINE: usize = 300;

impl<'a> Simplifier<'a, '_> {
    /// `arguments` go to a function with this summary. A closure that holds them may be applied many times.
    pub(super) fn delay_as_closures(&mut self, summary: &Summary, arguments: &mut [Value<'a>]) {
        if !self.may(Rule::DelayAsClosure) || self.is_cold {
            return;
        }
        let is_call = arguments.len() == summary.params.len();
        for (param, argument) in summary.params.iter().zip(arguments) {
            if let (Some(application), Value::Delayed(..)) = (param.application, *argument) {
                let application = Application { is_once: application.is_once && is_call, ..application };
                *argument = Value::Atom(self.delay_as_closure(*argument, application));
            }
        }
    }

    /// The action of a `catch` runs once, so the thunks that it holds can move into its code.
    pub(super) fn caught_action(&mut self, action: Value<'a>) -> Value<'a> {
        let Value::Delayed(binding, ..) = action else { return action };
        if self.world.phase != Phase::Inline || !self.may(Rule::DelayAsClosure) || binding.value.is_value() {
            return action;
        }
        let draft = self.draft(action);
        Value::Atom(self.outline_draft(draft, 1))
    }

    fn delay_as_closure(&mut self, value: Value<'a>, application: Application) -> Atom {
        let mut draft = self.draft(value);
        if self.may_float(&draft) {
            match &mut draft.tail {
                Expr::Call(function, held, _) => {
                    let summary = self.world.summary(*function);
                    self.world[self.owner].is_unsettled |= summary.is_none() && *function != self.owner;
                    let summary = summary.filter(|summary| application.is_once || summary.is_cheap_closure);
                    let copy = summary.and_then(|it| self.with_more_params(*function, it, application.arguments));
                    if let Some(copy) = copy {
                        self.note_copy(Rule::DelayAsClosure, copy);
                        draft.tail = Expr::partial(copy, std::mem::take(held));
                    }
                    return self.bind_draft(draft, false);
                }
                Expr::Atom(_) | Expr::Partial(..) => return self.bind_draft(draft, false),
                _ => {}
            }
        }
        if application.is_once {
            self.outline_draft(draft, application.arguments)
        } else {
            self.bind_draft(draft, false)
        }
    }

    fn outline_draft(&mut self, draft: Draft, arguments: usize) -> Atom {
        if self.world.is_thrifty || !self.world.may_derive(self.owner) {
            return self.bind_draft(draft, false);
        }
        let value = self.close(draft.mark, draft.tail);
        let mut builds_closure = false;
        value.for_each_result(&mut |result| builds_closure |= matches!(result, Expr::Partial(..) | Expr::Call(..)));
        let outlined = (builds_closure && value.walk_within(&mut LARGEST_TO_OUTLINE.clone(), &mut |_| {}))
            .then(|| self.world.outline(self.owner, value.clone(), arguments))
            .flatten()
            .filter(|(_, held)| held.len() + arguments <= MOST_PARAMS);
        let Some((function, held)) = outlined else { return self.name_output(value) };
        self.note_copy(Rule::DelayAsClosure, function);
        self.name_output(Expr::partial(function, held))
    }
}
