//! Values meeting the calls and unifications that take them apart.

use tadka_ir::{Mode, Prim};

use super::context::{Consumer, Sink};
use super::facts::Form;
use super::{Context, Origin, Simplifier, Value};
use crate::fuse::Consumption;
use crate::rule::Rule;
use crate::summary::{Param, Summary};
use crate::tree::{Atom, ConstructorId, Expr, FunctionId, SiteId, Var};
use crate::world::Phase;

impl<'a> Simplifier<'a, '_> {
    /// The place of an argument that has no other use and is consumed as a list.
    pub(super) fn list_to_fuse(&self, summary: &Summary, arguments: &[Value<'a>]) -> Option<usize> {
        let place_of = |consumption| {
            summary.params.iter().zip(arguments).position(|(param, argument)| {
                param.consumption == consumption && matches!(argument, Value::Delayed(..))
            })
        };
        place_of(Consumption::AtOnce)
            .or_else(|| place_of(Consumption::Later))
            .filter(|_| self.may(Rule::Fuse) && !self.is_cold)
    }

    /// A consumer of `[]` still takes its one step.
    pub(super) fn call_without_fusing(
        &mut self,
        function: FunctionId,
        summary: &Summary,
        arguments: Vec<Value<'a>>,
        origin: Origin,
        rest: Context<'a>,
    ) -> Expr {
        let nil = self.world.tables.nil;
        let is_empty = |(param, argument): (&Param, &Value)| {
            param.consumption == Consumption::AtOnce && matches!(argument, Value::Atom(Atom::Tag(tag)) if *tag == nil)
        };
        let Some(place) = summary.params.iter().zip(&arguments).position(is_empty).filter(|_| self.may(Rule::Fuse))
        else {
            return self.residual_call(function, arguments, origin, rest);
        };
        let consumer = Consumer { sink: Sink::Call(function), arguments, place, origin, rest };
        if self.may_consume_cell(&consumer, &[]) {
            self.consume_cell(nil, Vec::new(), consumer)
        } else {
            self.residual_call(function, consumer.arguments, origin, consumer.rest)
        }
    }

    pub(super) fn fuse(&mut self, function: FunctionId, consumption: Consumption, mut consumer: Consumer<'a>) -> Expr {
        let place = consumer.place;
        let list = std::mem::replace(&mut consumer.arguments[place], Value::Atom(Atom::Int(0)));
        if consumption == Consumption::AtOnce {
            return self.enter(list, Context::Consume(Box::new(consumer)));
        }
        let site = consumer.origin.site;
        match self.name_unless_call(list, |this, producer| this.fused(Sink::Call(function), place, producer, site)) {
            Ok(list) => self.resume(Sink::Call(function), vec![list], consumer),
            Err((fused, atoms)) => self.resume(Sink::Call(fused), atoms, consumer),
        }
    }

    /// The side of a unification that is worth taking apart here: one with a call in it that has no other use, or in
    /// a fused function any constructor. The right of `=:<=` may never be evaluated.
    pub(super) fn side_to_fuse(&self, prim: Prim, operands: &[Value<'a>]) -> Option<usize> {
        let is_unifier = self.world[self.owner].is_unifier;
        let is_call = |place: usize| match operands[place] {
            Value::Delayed(binding, ..) => {
                let mut has_call = false;
                let is_small =
                    binding.value.walk_within(&mut 40, &mut |expr| has_call |= matches!(expr, Expr::Call(..)));
                is_unifier
                    || matches!(binding.value.after_lets(), Expr::Call(..))
                    || is_small && has_call && binding.value.after_lets().is_value()
            }
            Value::Atom(atom) => {
                self.may_unify_known_term()
                    && matches!(
                        (self.resolve(atom), self.form(self.resolve(atom))),
                        (Atom::Tag(_), _) | (_, Form::Construct(..))
                    )
            }
            _ => false,
        };
        match prim {
            _ if self.world.phase == Phase::Strict || !self.may(Rule::FuseUnification) => None,
            Prim::Unify | Prim::UnifyPattern if is_call(0) => Some(0),
            Prim::Unify if is_call(1) => Some(1),
            _ => None,
        }
    }

    pub(super) fn may_unify_known_term(&self) -> bool {
        self.world[self.owner].is_unifier && self.world[self.owner].fuel_for_terms > 0
    }

    pub(super) fn fuse_unification(&mut self, mut consumer: Consumer<'a>) -> Expr {
        if consumer.place == 1 {
            consumer.arguments[0] = Value::Atom(self.evaluate(consumer.arguments[0]));
        }
        let side = std::mem::replace(&mut consumer.arguments[consumer.place], Value::Atom(Atom::Int(0)));
        self.enter(side, Context::Consume(Box::new(consumer)))
    }

    fn fused(&mut self, sink: Sink, place: usize, producer: FunctionId, site: SiteId) -> Option<FunctionId> {
        let (rule, fused) = match sink {
            Sink::Call(consumer) => (Rule::Fuse, self.world.fuse(consumer, place, producer, site)?),
            Sink::Unify(prim) => (Rule::FuseUnification, self.world.unifier(prim, place, producer)?),
        };
        self.note_copy(rule, fused);
        Some(fused)
    }

    /// Gives `sink` the consumer's arguments, with `atoms` in place of what is consumed.
    fn resume(&mut self, sink: Sink, atoms: Vec<Atom>, consumer: Consumer<'a>) -> Expr {
        let Consumer { mut arguments, place, origin, rest, .. } = consumer;
        arguments.splice(place..=place, atoms.into_iter().map(Value::Atom));
        match sink {
            Sink::Call(function) => self.call(function, arguments, origin, rest),
            Sink::Unify(prim) => self.primitive(prim, arguments, origin, rest),
        }
    }

    pub(super) fn consume(&mut self, value: Expr, consumer: Consumer<'a>) -> Expr {
        if let Expr::Call(producer, atoms, _) = &value
            && let Some(fused) = self.fused(consumer.sink, consumer.place, *producer, consumer.origin.site)
        {
            return self.resume(Sink::Call(fused), atoms.clone(), consumer);
        }
        let atom = self.name_output(value);
        self.resume(consumer.sink, vec![atom], consumer)
    }

    /// A producer's own cells are worth a copy of the consumer, and so is a very short list.
    pub(super) fn may_consume_cell(&mut self, consumer: &Consumer<'a>, fields: &[Value<'a>]) -> bool {
        let Sink::Call(function) = consumer.sink else {
            return self.world[self.owner].is_unifier || fields.iter().any(|field| matches!(field, Value::Delayed(..)));
        };
        let body = self.world.finished_body(function);
        let is_short = || body.size <= 40 && fields.last().is_none_or(|tail| self.is_short_list(*tail, 2));
        if !self.may(Rule::KnownCase) || !self.world[self.owner].is_fused && !is_short() {
            return false;
        }
        let size = match &body.expr {
            Expr::Case(case) if fields.is_empty() => {
                let ends = case.arms.iter().filter(|arm| arm.fields.is_empty());
                ends.map(|arm| arm.body.nodes()).sum()
            }
            _ => body.size,
        };
        let owner = &mut self.world[self.owner];
        let is_allowed = size <= 4 || size <= owner.fuel_for_cells;
        owner.fuel_for_cells = owner.fuel_for_cells.saturating_sub(if is_allowed { size } else { 0 });
        is_allowed && self.nesting(function, consumer.origin) < 4
    }

    /// Whether at most `cells` more are written out.
    fn is_short_list(&self, list: Value<'a>, cells: usize) -> bool {
        let Value::Delayed(binding, env, _) = list else { return true };
        match &binding.value {
            Expr::Construct(_, fields) => {
                cells > 0
                    && fields
                        .last()
                        .and_then(|tail| tail.var())
                        .is_none_or(|tail| self.is_short_list(self.lookup(env, tail), cells - 1))
            }
            other => !other.after_lets().is_value() || other.walk_within(&mut (4 * cells), &mut |_| {}),
        }
    }

    pub(super) fn consume_cell(
        &mut self,
        constructor: ConstructorId,
        fields: Vec<Value<'a>>,
        consumer: Consumer<'a>,
    ) -> Expr {
        let function = match consumer.sink {
            Sink::Call(function) => function,
            Sink::Unify(prim) => return self.unify_fields(prim, constructor, fields, consumer),
        };
        let body = self.world.finished_body(function);
        let Expr::Case(case) = &body.expr else { unreachable!("a function that consumes at once starts with a case") };
        self.note(Rule::Fuse, |this| format!("one step of {}", this.world.working_name(function)));
        let env = self.open_frame(function, body, consumer.origin);
        for (place, argument) in consumer.arguments.into_iter().enumerate() {
            self.bind(Var(place as u32), argument, env);
        }
        self.match_known(Atom::Tag(constructor), fields, Context::Match(case, env, Box::new(consumer.rest)))
    }

    /// `C(a, b) =:= t` is `fcase t { C(x, y) -> a =:= x && b =:= y }`.
    fn unify_fields(
        &mut self,
        prim: Prim,
        constructor: ConstructorId,
        fields: Vec<Value<'a>>,
        consumer: Consumer<'a>,
    ) -> Expr {
        let Consumer { arguments, place, origin, rest, .. } = consumer;
        let subject = self.enter(arguments[1 - place], Context::Return);
        let others = self.emit_match(Mode::Flexible, subject, Atom::Tag(constructor), origin.site);
        let pair = |(field, other): (Value<'a>, Var)| {
            let other = Value::Atom(Atom::Var(other));
            if place == 0 { vec![field, other] } else { vec![other, field] }
        };
        let mut pairs: Vec<_> = fields.into_iter().zip(others).map(pair).collect();
        let Some(last) = pairs.pop() else { return self.atom(self.world.tables.boolean(true), rest) };
        for operands in pairs {
            let holds = self.primitive(prim, operands, origin, Context::Return);
            self.emit_match(Mode::Rigid, holds, self.world.tables.boolean(true), origin.site);
        }
        self.primitive(prim, last, origin, rest)
    }
}
