//! Calls: each is inlined, or redirected to a copy that suits its arguments and its context, or left alone.

use tadka_ir::FunctionKind;

use super::context::{Consumer, Sink};
use super::facts::Form;
use super::{Context, Origin, Simplifier, Value};
use crate::demand::first_needs;

use crate::rule::Rule;
use crate::specialize::Shape;
use crate::summary::Summary;
use crate::survey::Traits;
use crate::tree::{Atom, Expr, FunctionId};
use crate::world::{Phase, State};

/// No larger than the call that it replaces, give or take.
const TINY: usize = 10;
const LARGEST_BONUS: usize = 110;
const LARGEST_IN_CYCLE: usize = 40;
/// In one traversal, not even tiny functions are inlined more often than this.
const MOST_FRAMES: usize = 200_000;

impl<'a> Simplifier<'a, '_> {
    /// `written` is where the closure was written, if that is known.
    pub(super) fn partial(
        &mut self,
        function: FunctionId,
        mut arguments: Vec<Value<'a>>,
        written: Option<Origin>,
        context: Context<'a>,
    ) -> Expr {
        let missing = self.world[function].arity - arguments.len();
        let context = match context {
            Context::Apply(mut more, origin, rest) if self.may(Rule::KnownApply) => {
                self.note(Rule::KnownApply, |this| this.world.working_name(function).to_string());
                let left_over = more.split_off(missing.min(more.len()));
                arguments.append(&mut more);
                if arguments.len() == self.world[function].arity {
                    let lexical = Origin { frame: written.unwrap_or(origin).frame, ..origin };
                    return self.call(function, arguments, lexical, rest.after_applying(left_over, origin));
                }
                *rest
            }
            other => other,
        };
        let mut function = self.for_dictionaries(function, &mut arguments);
        let holds_thunk = !self.world.is_thrifty && arguments.iter().any(|value| matches!(value, Value::Delayed(..)));
        if holds_thunk
            && self.world.phase == Phase::Settle
            && let Some(summary) = self.world.finish(function)
        {
            self.delay_as_closures(summary, &mut arguments);
        }
        let mut atoms = self.name_all(arguments);
        let holds_function = atoms.iter().any(|atom| self.is_function(*atom));
        match self.world.phase {
            Phase::Inline => {
                self.world[self.owner].is_unsettled |= holds_thunk || holds_function && !self.world.is_thrifty
            }
            Phase::Settle if holds_function && !self.world.is_thrifty => {
                function = self.for_closure(function, &mut atoms)
            }
            Phase::Settle => {}
            Phase::Strict => function = self.world.wrapper(function),
        }
        self.finish(Expr::partial(function, atoms), context)
    }

    fn for_closure(&mut self, function: FunctionId, atoms: &mut Vec<Atom>) -> FunctionId {
        let mut values = atoms.iter().copied().map(Value::Atom).collect();
        let copy = (self.may(Rule::SpecializeClosure).then(|| self.world.finish(function)).flatten())
            .and_then(|summary| self.for_arguments(function, summary, &mut values));
        let Some(copy) = copy else { return function };
        self.note_copy(Rule::SpecializeClosure, copy);
        *atoms = self.name_all(values);
        copy
    }

    pub(super) fn note_copy(&mut self, rule: Rule, copy: FunctionId) {
        self.note(rule, |this| this.world.working_name(copy).to_string());
    }

    pub(super) fn call(
        &mut self,
        function: FunctionId,
        mut arguments: Vec<Value<'a>>,
        origin: Origin,
        context: Context<'a>,
    ) -> Expr {
        if self.world.phase == Phase::Strict {
            return self.strict_call(function, arguments, origin.site, context);
        }
        let function = self.for_dictionaries(function, &mut arguments);
        if arguments.is_empty() && self.world[function].kind == FunctionKind::Instance {
            return self.atom(Atom::Dictionary(function), context);
        }
        if self.takes_whole(function) {
            return self.inline(function, arguments, origin, context);
        }
        let Some(summary) = self.world.finish(function) else {
            let is_other = function != self.owner;
            self.world[self.owner].is_unsettled |= is_other || matches!(context, Context::Apply(..));
            self.world[self.owner].is_mutual |= is_other;
            return self.residual_call(function, arguments, origin, context);
        };
        let list = self.list_to_fuse(summary, &arguments);
        let waits_for_list = list.is_some_and(|place| summary.params[place].is_matched);
        if !waits_for_list && self.is_worth_inlining(function, summary, &arguments, origin, &context) {
            return self.inline(function, arguments, origin, context);
        }
        let context = match context {
            Context::Apply(mut more, applied_at, rest) => match self.with_more_params(function, summary, more.len()) {
                Some(copy) => {
                    arguments.append(&mut more);
                    return self.call(copy, arguments, origin, *rest);
                }
                None => Context::Apply(more, applied_at, rest),
            },
            _ if summary.missing > 0 => match self.with_more_params(function, summary, summary.missing) {
                Some(copy) => return self.partial(copy, arguments, Some(origin), context),
                None => context,
            },
            other => other,
        };
        self.delay_as_closures(summary, &mut arguments);
        if self.may(Rule::SpecializeArgument)
            && let Some(copy) = self.for_arguments(function, summary, &mut arguments)
        {
            self.note_copy(Rule::SpecializeArgument, copy);
            return self.call(copy, arguments, origin, context);
        }
        if let Some(copy) = self.forcing_field(function, summary, &context) {
            self.note_copy(Rule::ForceField, copy);
            return self.call(copy, arguments, origin, context);
        }
        match self.list_to_fuse(summary, &arguments) {
            Some(place) => {
                let consumer = Consumer { sink: Sink::Call(function), arguments, place, origin, rest: context };
                self.fuse(function, summary.params[place].consumption, consumer)
            }
            None => self.call_without_fusing(function, summary, arguments, origin, context),
        }
    }

    pub(super) fn residual_call(
        &mut self,
        function: FunctionId,
        arguments: Vec<Value<'a>>,
        origin: Origin,
        context: Context<'a>,
    ) -> Expr {
        let atoms = self.name_all(arguments);
        self.finish(Expr::Call(function, atoms, origin.site), context)
    }

    /// Removes constant dictionaries from `arguments`.
    fn for_dictionaries(&mut self, function: FunctionId, arguments: &mut Vec<Value<'a>>) -> FunctionId {
        let is_dictionary = |value: &Value| matches!(value, Value::Atom(Atom::Dictionary(_)));
        if self.world.phase == Phase::Strict
            || !self.may(Rule::SpecializeDictionary)
            || !arguments.iter().any(is_dictionary)
        {
            return function;
        }
        let shapes = arguments.iter().map(|argument| match argument {
            Value::Atom(dictionary @ Atom::Dictionary(_)) => Shape::Constant(*dictionary),
            _ => Shape::UNKNOWN,
        });
        let Some(copy) = self.world.specialize(function, shapes.collect(), 0) else { return function };
        self.note_copy(Rule::SpecializeDictionary, copy);
        arguments.retain(|argument| !is_dictionary(argument));
        copy
    }

    /// A function with one mention is read only here, and never simplified by itself.
    fn takes_whole(&mut self, function: FunctionId) -> bool {
        let callee = &self.world[function];
        if self.is_cold || !callee.is_single || callee.state != State::Waiting || !self.may(Rule::Inline) {
            return false;
        }
        // Its bindings need not stay in place for the sake of the caller's choices.
        if callee.site.is_calm && callee.traits.any(Traits::RECURSES) && !self.world[self.owner].site.is_calm {
            return false;
        }
        let size = self.world.body(self.world[function].root).size;
        let fits = size <= self.world[self.owner].fuel && self.world.budget > 0;
        if fits {
            self.world[self.owner].fuel -= size;
            self.world[function].is_single = false;
        }
        fits
    }

    /// How often `function` is among the latest of those through which this code was inlined.
    pub(super) fn nesting(&self, function: FunctionId, origin: Origin) -> usize {
        let parents = std::iter::successors(self.frames.get(origin.frame as usize), |(_, parent)| {
            self.frames.get(*parent as usize)
        });
        parents.take(64).filter(|(other, _)| *other == function).count()
    }

    fn is_worth_inlining(
        &mut self,
        function: FunctionId,
        summary: &Summary,
        arguments: &[Value<'a>],
        origin: Origin,
        context: &Context<'a>,
    ) -> bool {
        let is_dictionary = self.world[function].kind == FunctionKind::Instance && matches!(context, Context::Return);
        if !self.may(Rule::Inline)
            || summary.is_recursive
            || is_dictionary
            || self.would_lose_constant(function, summary, context)
        {
            return false;
        }
        let callee = &self.world[function];
        let is_tiny = summary.size <= TINY + arguments.len();
        let is_in_cycle = callee.is_mutual || callee.is_in_cycle;
        // Unrolling a cycle gains nothing. With more parameters, a monadic one becomes a loop instead.
        let is_unrolling = || {
            summary.size > LARGEST_IN_CYCLE
                || self.world[self.owner].unrolled.contains(&function)
                || self.passes_known_function(summary, arguments)
        };
        let gains_params =
            self.may(Rule::RaiseArity) && (summary.missing > 0 || is_in_cycle && matches!(context, Context::Apply(..)));
        let is_wrapper = is_tiny && !(is_in_cycle && summary.is_cheap_closure);
        let would_unroll = is_in_cycle && is_unrolling() || gains_params && !is_wrapper;
        let most_nesting = if is_tiny && !is_in_cycle { 3 } else { 0 };
        let is_affordable = !self.is_cold
            && summary.size <= self.world[self.owner].fuel
            && self.world.budget > 0
            && summary.size <= self.inlining_limit(summary, arguments, context);
        if would_unroll
            || !(is_affordable || is_tiny && self.frames.len() < MOST_FRAMES)
            || self.nesting(function, origin) > most_nesting
        {
            return false;
        }
        self.world[self.owner].fuel -= if is_tiny { 0 } else { summary.size };
        self.unrolled.extend(is_in_cycle.then_some(function));
        true
    }

    /// A copy of the whole cycle for that function gains more than inlining one member.
    fn passes_known_function(&self, summary: &Summary, arguments: &[Value<'a>]) -> bool {
        summary.params.iter().zip(arguments).any(|(param, argument)| {
            param.is_applied
                && match *argument {
                    Value::Atom(atom) => self.is_function(atom),
                    Value::Delayed(binding, ..) => matches!(binding.value.after_lets(), Expr::Partial(..)),
                    _ => false,
                }
        })
    }

    /// The largest body that this call is likely to pay for.
    fn inlining_limit(&self, summary: &Summary, arguments: &[Value<'a>], context: &Context<'a>) -> usize {
        let for_arguments = summary.params.iter().zip(arguments).map(|(param, argument)| {
            let is_known = match *argument {
                Value::Atom(atom) => atom.var().is_none() || !matches!(self.form(atom), Form::Unknown),
                Value::Delayed(binding, ..) => binding.value.after_lets().is_value(),
                _ => false,
            };
            match argument {
                _ if is_known && (param.is_matched || param.is_applied) => 30,
                Value::Delayed(..) => 8,
                _ => 2,
            }
        });
        let for_context = match context {
            Context::Apply(..) => 40,
            Context::Match(case, ..) if self.world.tables.follows_effect(case) => 0,
            Context::Match(..) | Context::Shared(_) if summary.gives_constructor => 25,
            _ => 0,
        };
        let bonus = for_arguments.sum::<usize>() + for_context + if summary.has_calls { 0 } else { 20 };
        TINY + if self.world.is_thrifty { bonus / 4 } else { bonus.min(LARGEST_BONUS) }
    }

    /// Whether using the code of a constant here would repeat work that sharing it does once.
    fn would_lose_constant(&self, function: FunctionId, summary: &Summary, context: &Context<'a>) -> bool {
        let callee = &self.world[function];
        if !callee.is_constant || summary.is_cheap_closure {
            return false;
        }
        let expr = &self.world.finished_body(function).expr;
        let is_unshareable =
            callee.traits.any(Traits::SEARCHES | Traits::HAS_EFFECTS) && callee.kind != FunctionKind::Shared;
        let is_free = match expr {
            Expr::Atom(_) | Expr::Fail => true,
            Expr::Construct(..) => !matches!(context, Context::Return),
            // An enumeration that is fused is quicker to run again than to keep.
            Expr::Call(other, atoms, _) => {
                atoms.is_empty()
                    || matches!(context, Context::Consume(_))
                        && self.world.summary(*other).is_some_and(|other| {
                            other.is_producer
                                && !other.has_calls
                                && atoms.iter().all(|atom| matches!(atom, Atom::Int(_)))
                        })
            }
            _ => false,
        };
        !is_free && !is_unshareable
    }

    fn inline(
        &mut self,
        function: FunctionId,
        arguments: Vec<Value<'a>>,
        origin: Origin,
        context: Context<'a>,
    ) -> Expr {
        self.note(Rule::Inline, |this| format!("the body of {}", this.world.working_name(function)));
        self.unfold(function, arguments, origin, context)
    }

    pub(super) fn unfold(
        &mut self,
        function: FunctionId,
        arguments: Vec<Value<'a>>,
        origin: Origin,
        context: Context<'a>,
    ) -> Expr {
        let body = self.world.body(function);
        let env = self.open_frame(function, body, origin);
        for (place, argument) in arguments.into_iter().enumerate() {
            self.bind(crate::tree::Var(place as u32), argument, env);
        }
        self.expr(&body.expr, env, context)
    }

    pub(super) fn with_more_params(
        &mut self,
        function: FunctionId,
        summary: &Summary,
        more: usize,
    ) -> Option<FunctionId> {
        let is_allowed = self.may(Rule::RaiseArity) && !self.would_lose_constant(function, summary, &Context::Return);
        let copy = is_allowed.then(|| self.world.raise_arity(function, more))??;
        self.note_copy(Rule::RaiseArity, copy);
        Some(copy)
    }

    fn forcing_field(&mut self, function: FunctionId, summary: &Summary, context: &Context<'a>) -> Option<FunctionId> {
        let Context::Match(case, ..) = context else { return None };
        let (callee, tables) = (&self.world[function], &self.world.tables);
        let is_record = case.arms.len() == 1 && tables.is_complete(case) && !tables.follows_effect(case);
        let chooses_records = summary.is_recursive && summary.always_constructs && callee.traits.any(Traits::CHOOSES);
        if !is_record || !chooses_records || callee.forced_field.is_some() || !self.may(Rule::ForceField) {
            return None;
        }
        let needed = first_needs(self.world, &case.arms[0].body, 1).first()?.var;
        let field = case.arms[0].fields.iter().position(|field| *field == needed)?;
        self.world.forcing_field(function, case, field)
    }
}
