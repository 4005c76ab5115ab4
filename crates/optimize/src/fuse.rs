//! Deforestation by unfolding and folding (Wadler), for any list functions, the user's included.
//!
//! For `sum(acc, upto(a, b))` the fused function is the body of `upto`, with `sum` applied to each of its results. On
//! `[]` and `a : upto(a + 1, b)` the body of `sum` is unfolded, and its recursive call is again `sum` of `upto`: the
//! fused function. Nothing is evaluated earlier, later or more often than before, so choices are not disturbed.
//!
//! That needs a consumer that starts with a case on its list. Any other is split into one that does, and the rest.

use std::cmp::Ordering;

use tadka_ir::Prim;

use crate::specialize::{Key, MOST_PARAMS};
use crate::survey::Traits;
use crate::tree::{Atom, Body, Expr, FunctionId, SiteId, Var, numbered};
use crate::world::{State, World};

const LARGEST_PART: usize = 400;
const SMALL_PART: usize = 25;
const LARGEST_SUM: usize = 220;
const MOST_LATE_FUSIONS: u8 = 3;
const MOST_CELLS: usize = 3;
/// A unification adds only a case for each.
const MOST_UNIFIED_CELLS: usize = 24;

/// How a function takes a list apart, if it looks at each cell once and keeps none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Consumption {
    #[default]
    None,
    /// Its body is a case on the list.
    AtOnce,
    Later,
}

pub fn consumption(world: &World, id: FunctionId, body: &Body, place: usize) -> Consumption {
    let list = Var(place as u32);
    if body.size > LARGEST_PART {
        return Consumption::None;
    }
    let mut is_consumed = false;
    let mut tails = Vec::new();
    let mut is_recursive = false;
    body.expr.walk(&mut |expr| match expr {
        Expr::Case(case) if case.subject.as_var() == Some(list) => {
            let cells = case.arms.iter().filter(|arm| arm.pattern == Some(Atom::Tag(world.tables.cons)));
            tails.extend(cells.map(|arm| (arm.fields[1], &arm.body)));
        }
        Expr::Call(callee, arguments, _) if *callee != id => {
            is_consumed |= is_handed_on(world, *callee, arguments, list)
        }
        Expr::Call(..) => is_recursive = true,
        _ => {}
    });
    for (tail, scope) in &tails {
        let mut goes_on = false;
        scope.walk(&mut |expr| {
            // A recursive function that hands the tail to a stranger, like a sieve, would fuse with itself for ever.
            if let Expr::Call(callee, arguments, _) = expr
                && (!is_recursive || world.summary(*callee).is_none() || world[*callee].is_mutual)
            {
                goes_on |= is_handed_on(world, *callee, arguments, *tail);
            }
        });
        is_consumed |= goes_on && scope.most_uses_on_a_path(*tail) == 1;
    }
    if !is_consumed || body.expr.most_uses_on_a_path(list) != 1 {
        Consumption::None
    } else if matches!(&body.expr, Expr::Case(case) if case.subject.as_var() == Some(list)) {
        Consumption::AtOnce
    } else {
        Consumption::Later
    }
}

fn is_handed_on(world: &World, callee: FunctionId, arguments: &[Atom], list: Var) -> bool {
    let Some(place) = arguments.iter().position(|argument| argument.var() == Some(list)) else { return false };
    world.summary(callee).is_none_or(|summary| summary.params[place].consumption != Consumption::None)
}

/// Whether the function gives constructors with fields that come from a loop, and does not consume its own results.
pub fn is_producer(world: &World, id: FunctionId, body: &Body) -> bool {
    produces_within(world, id, body, MOST_CELLS)
}

fn produces_within(world: &World, id: FunctionId, body: &Body, most_cells: usize) -> bool {
    if body.size > LARGEST_PART || world[id].arity == 0 {
        return false;
    }
    let is_loop = |callee: FunctionId| callee == id || world.summary(callee).is_none() || world[callee].is_mutual;
    let produces = |callee: FunctionId| world.summary(callee).is_some_and(|summary| summary.is_producer);
    let (mut cells, mut is_productive) = (0, false);
    body.expr.for_each_result(&mut |result| match result {
        Expr::Construct(..) => cells += 1,
        Expr::Call(callee, ..) => is_productive |= *callee != id && (produces(*callee) || is_loop(*callee)),
        _ => {}
    });
    // Each cell takes a copy of the consumer.
    if cells == 0 && !is_productive || cells > most_cells {
        return false;
    }
    let (mut own_results, mut feeds_itself) = (Vec::new(), false);
    body.expr.walk(&mut |expr| match expr {
        Expr::Let(binding) => {
            let mut recurses = false;
            binding.value.for_each_result(&mut |result| {
                if let Expr::Call(callee, ..) = result {
                    recurses |= is_loop(*callee);
                    is_productive |= (recurses || produces(*callee)) && body.uses[binding.var.index()] == 1;
                }
            });
            own_results.extend(recurses.then_some(binding.var));
        }
        Expr::Call(_, arguments, _) => {
            feeds_itself |=
                arguments.iter().filter_map(|argument| argument.var()).any(|var| own_results.contains(&var));
        }
        _ => {}
    });
    is_productive && !feeds_itself
}

impl World<'_> {
    /// It takes the unification's operands, with the producer's arguments in place of one.
    pub fn unifier(&mut self, prim: Prim, place: usize, producer: FunctionId) -> Option<FunctionId> {
        let is_producer = self.summary(producer)?.is_producer;
        if !is_producer && !produces_within(self, producer, self.finished_body(producer), MOST_UNIFIED_CELLS) {
            return None;
        }
        self.derived(Key::Unifier(prim, place, producer), &[producer], |world| {
            let inner = world[producer].arity;
            let (side, other) =
                (Atom::Var(Var(inner as u32 + 1)), Atom::Var(Var(if place == 0 { inner as u32 } else { 0 })));
            let operands = if place == 0 { vec![side, other] } else { vec![other, side] };
            let produced = Expr::Unfold(producer, numbered(place, inner).collect());
            let expr = Expr::let_in(Var(inner as u32 + 1), produced, Expr::Prim(prim, operands, world[producer].site));
            let id = world.derive(producer, inner + 1, expr, inner + 2);
            (world[id].is_unifier, world[id].is_fused) = (true, true);
            world[id].traits |= Traits::FAILS;
            world[id].site.is_calm = false;
            id
        })
    }

    /// It takes the consumer's arguments, with the producer's in place of the list.
    pub fn fuse(
        &mut self,
        consumer: FunctionId,
        place: usize,
        producer: FunctionId,
        site: SiteId,
    ) -> Option<FunctionId> {
        // If the consumer or one of its arguments chooses, each branch would repeat a costly producer's work.
        let chooses = self.traits.any(Traits::SEARCHES) && !site.is_calm;
        let made = self.summary(producer).filter(|summary| summary.is_producer && !(summary.has_calls && chooses))?;
        let used = self.summary(consumer)?;
        // Where both do much for each element, the cell between them hardly counts.
        if made.size.min(used.size) > SMALL_PART && made.size + used.size > LARGEST_SUM {
            return None;
        }
        if self.is_thrifty && !made.is_enumeration() && !self[producer].is_fused {
            return None;
        }
        let consumption = used.params[place].consumption;
        // A function that carries several lists along would get a copy for each subset of them.
        let late_fusions =
            self[consumer].late_fusions + self[producer].late_fusions + u8::from(consumption == Consumption::Later);
        if late_fusions > MOST_LATE_FUSIONS || self[consumer].arity + self[producer].arity > MOST_PARAMS + 1 {
            return None;
        }
        let id = self.derived(Key::Fused(consumer, place, producer), &[consumer, producer], |world| {
            let id = match consumption {
                Consumption::AtOnce => world.fuse_at_once(consumer, place, producer),
                _ => world.fuse_later(consumer, place, producer),
            };
            let (traits, generation) = (world[producer].traits, world[producer].generation);
            world[id].traits |= traits;
            world[id].generation = world[id].generation.max(generation + 1);
            world[id].site.is_calm |= made.has_calls;
            id
        })?;
        if self[id].state == State::Waiting {
            self[id].fuel_for_cells = 2 * used.size + 40;
        }
        (self[id].is_fused, self[id].late_fusions) = (true, late_fusions);
        Some(id)
    }

    fn fuse_at_once(&mut self, consumer: FunctionId, place: usize, producer: FunctionId) -> FunctionId {
        let (inner, after) = (self[producer].arity, self[consumer].arity - place - 1);
        let arity = place + inner + after;
        let list = Var(arity as u32);
        let arguments = numbered(0, place).chain([Atom::Var(list)]).chain(numbered(place + inner, after)).collect();
        let call = Expr::Call(consumer, arguments, self[consumer].site);
        let expr = Expr::let_in(list, Expr::Unfold(producer, numbered(place, inner).collect()), call);
        self.derive(consumer, arity, expr, arity + 1)
    }

    /// Each mention of the list becomes a call of the producer. No path has two.
    fn fuse_later(&mut self, consumer: FunctionId, place: usize, producer: FunctionId) -> FunctionId {
        let key = Key::Split(consumer, place);
        let base = self.derived.get(&key).copied().unwrap_or_else(|| self.split(consumer, place));
        self.derived.insert(key, base);
        let (body, inner) = (self.body(base), self[producer].arity);
        let (mut expr, list) = (body.expr.clone(), Var((body.uses.len() + inner - 1) as u32));
        expr.rename(&mut |var, _| match var.index().cmp(&place) {
            Ordering::Less => var,
            Ordering::Equal => list,
            Ordering::Greater => Var(var.0 + inner as u32 - 1),
        });
        let call = Expr::Call(producer, numbered(place, inner).collect(), self[consumer].site);
        let mut vars = list.0 + 1;
        expr.walk_mut(&mut |expr| {
            if let Some(atom) = expr.atoms_mut().iter_mut().find(|atom| atom.var() == Some(list)) {
                *atom = Atom::Var(Var(vars));
                *expr = Expr::let_in(Var(vars), call.clone(), expr.take());
                vars += 1;
            }
        });
        self.derive(base, self[consumer].arity + inner - 1, expr, vars as usize)
    }

    /// The consumer, with each case on the list replaced by a call.
    fn split(&mut self, consumer: FunctionId, place: usize) -> FunctionId {
        let body = self.finished_body(consumer);
        let mut expr = body.expr.clone();
        expr.walk_mut(&mut |expr| {
            if matches!(expr, Expr::Case(case) if case.subject.as_var() == Some(Var(place as u32)))
                && let Some((part, free)) = self.outline(consumer, expr.clone(), 0)
            {
                *expr = Expr::Call(part, free, self[consumer].site);
            }
        });
        self.derive(consumer, self[consumer].arity, expr, body.uses.len())
    }
}
