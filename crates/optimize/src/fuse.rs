//! Deforestation by unfolding and folding (Wadler), for any list functions, the user's included.
//!
//! For `sum(acc, upto(a, b))` the fused function is the body of `upto`, with `sum` applied to each of its results. On
//! `[]` and `a : upto(a + 1, b)` the body of `sum` is unfolded, and its recursive call is again `sum` of `upto`: the
//! fused function. Nothing is evaluated earlier, later or more often than before, so choices are not disturbed.
//!
//! That needs a consumer that starts with a case on its list. Any other is split into one that does, and the rest.

use rustc_hash::FxHashMap;
use tadka_ir::Prim;

use crate::specialize::{Key, MOST_PARAMS, Shape};
use crate::survey::Traits;
use crate::tree::{Atom, Body, Expr, FunctionId, Var, numbered};
use crate::world::{State, World};

const LARGEST_PART: usize = 400;
const SMALL_PART: usize = 25;
const LARGEST_SUM: usize = 220;
const MOST_LATE_FUSIONS: u8 = 3;
const MOST_CELLS: usize = 3;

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
    if body.size > LARGEST_PART || world[id].arity == 0 {
        return false;
    }
    let is_loop = |callee: FunctionId| world.summary(callee).is_none() || world[callee].is_mutual;
    let produces = |callee: FunctionId| world.summary(callee).is_some_and(|summary| summary.is_producer);
    let (mut cells, mut is_productive) = (0, false);
    body.expr.for_each_result(&mut |result| match result {
        Expr::Construct(..) => cells += 1,
        Expr::Call(callee, ..) => is_productive |= *callee != id && (produces(*callee) || is_loop(*callee)),
        _ => {}
    });
    // Each cell takes a copy of the consumer.
    if cells == 0 && !is_productive || cells > MOST_CELLS {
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
        self.summary(producer).filter(|summary| summary.is_producer)?;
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
            id
        })
    }

    /// It takes the consumer's arguments, with the producer's in place of the list.
    pub fn fuse(&mut self, consumer: FunctionId, place: usize, producer: FunctionId) -> Option<FunctionId> {
        // If the consumer or one of its arguments chooses, each branch would repeat a costly producer's work.
        let chooses = self.traits.any(Traits::SEARCHES);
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
        let id = if consumption == Consumption::AtOnce {
            self.derived(Key::Fused(consumer, place, producer), &[consumer, producer], |world| {
                world.fuse_at_once(consumer, place, producer)
            })?
        } else {
            let base = self.derived(Key::Split(consumer, place), &[consumer], |world| world.split(consumer, place))?;
            let mut shapes = vec![Shape::UNKNOWN; place];
            shapes.push(Shape::Call(producer));
            self.specialize(base, shapes, 0)?
        };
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
        let id = self.derive(consumer, arity, expr, arity + 1);
        let (traits, generation) = (self[producer].traits, self[producer].generation);
        self[id].traits |= traits;
        self[id].generation = self[id].generation.max(generation + 1);
        id
    }

    /// The consumer, with each case on the list replaced by a call.
    fn split(&mut self, consumer: FunctionId, place: usize) -> FunctionId {
        let body = self.finished_body(consumer);
        let mut expr = body.expr.clone();
        expr.walk_mut(&mut |expr| {
            if matches!(expr, Expr::Case(case) if case.subject.as_var() == Some(Var(place as u32))) {
                self.outline(consumer, expr);
            }
        });
        self.derive(consumer, self[consumer].arity, expr, body.uses.len())
    }

    /// Makes `expr` a function of its free variables, unless it jumps out of itself.
    fn outline(&mut self, owner: FunctionId, expr: &mut Expr) {
        let mut code = expr.clone();
        let (mut bound, mut free) = (Vec::new(), Vec::new());
        code.rename(&mut |var, is_binder| {
            if is_binder {
                bound.push(var);
            } else if !bound.contains(&var) && !free.contains(&var) {
                free.push(var);
            }
            var
        });
        let mut jumps_out = false;
        code.walk(&mut |expr| jumps_out |= matches!(expr, Expr::Jump(label, _) if free.contains(label)));
        if jumps_out {
            return;
        }
        let numbers: FxHashMap<Var, Var> = free.iter().chain(&bound).copied().zip((0..).map(Var)).collect();
        code.rename(&mut |var, _| numbers[&var]);
        let part = self.derive(owner, free.len(), code, numbers.len());
        *expr = Expr::Call(part, free.into_iter().map(Atom::Var).collect(), self[owner].site);
    }
}
