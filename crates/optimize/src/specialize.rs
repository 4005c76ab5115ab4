//! Copies of a function for what is known of its arguments.
//!
//! The copy of `map` for the shapes `(inc(_, ..), _)` starts as `fn map'(n, xs) = let f = inc(n, ..) in map(f, xs)`, with
//! that call unfolded. The recursive call inside has the same shapes, finds the copy in the table, and ties the knot.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_ir::{FunctionKind, Prim};

use crate::simplify::Level;
use crate::tree::{Arm, Atom, Case, ConstructorId, Expr, FunctionId, Var, numbered};
use crate::world::World;

/// A copy with more parameters would pass them through memory.
pub const MOST_PARAMS: usize = 10;
/// Polymorphic recursion and growing continuations would otherwise ask for copies without end.
const MOST_GENERATIONS: u8 = 32;
/// A function of this size may be copied for each call.
const SMALL: usize = 60;
const DEEPEST_DICTIONARY: u8 = 7;
const MOST_ACTIVE_COPIES: u16 = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// Still a parameter, which callers evaluate this far.
    Hole(Level),
    Constant(Atom),
    Partial(FunctionId, Vec<Shape>),
    Construct(ConstructorId, Vec<Shape>),
}

impl Shape {
    pub const UNKNOWN: Shape = Shape::Hole(Level::Lazy);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// A shape for each parameter, and how many further arguments the result is applied to.
    Copy(FunctionId, Vec<Shape>, usize),
    /// A consumer, the place of its list, and a producer.
    Fused(FunctionId, usize, FunctionId),
    /// A kind of unification, the side that is produced, and its producer.
    Unifier(Prim, usize, FunctionId),
    /// A consumer whose cases on the list in this place are functions of their own.
    Split(FunctionId, usize),
    /// One that evaluates this field of its result.
    ForcingField(FunctionId, usize),
    /// With the findings of strictness analysis written in.
    Relaxed(FunctionId),
    /// What closures of the function run after the strict phase.
    Wrapper(FunctionId),
}

#[derive(Default)]
struct Builder {
    entry: Vec<Level>,
    bindings: Vec<(Var, Expr)>,
    /// The number of the next variable that is not a parameter.
    next: u32,
    mentioned: Vec<FunctionId>,
}

impl World<'_> {
    /// The function for `key`: the one in the table, or else a new one if the bounds on work allow.
    pub fn derived(
        &mut self,
        key: Key,
        parts: &[FunctionId],
        make: impl FnOnce(&mut Self) -> FunctionId,
    ) -> Option<FunctionId> {
        if let Some(known) = self.derived.get(&key) {
            return Some(*known);
        }
        let limit = if self[parts[0]].kind == FunctionKind::Instance { DEEPEST_DICTIONARY } else { MOST_GENERATIONS };
        let is_young = parts.iter().all(|part| self[*part].generation < limit);
        if self.budget == 0 || !is_young || self.active[self[parts[0]].root.index()] >= MOST_ACTIVE_COPIES {
            return None;
        }
        let id = make(self);
        self.derived.insert(key, id);
        Some(id)
    }

    /// Parameters beyond `shapes` stay as they are.
    pub fn specialize(&mut self, base: FunctionId, mut shapes: Vec<Shape>, extra: usize) -> Option<FunctionId> {
        shapes.resize(self[base].arity, Shape::UNKNOWN);
        let mut parts = vec![base];
        shapes.iter().for_each(|shape| mentioned(shape, &mut parts));
        self.derived(Key::Copy(base, shapes.clone(), extra), &parts, |world| world.copy(base, &shapes, extra))
    }

    /// Raising in two steps gives the same copy as raising in one.
    pub fn raise_arity(&mut self, function: FunctionId, more: usize) -> Option<FunctionId> {
        let base = self[function].raised_from.unwrap_or(function);
        let copy = self.specialize(base, Vec::new(), self[function].arity + more - self[base].arity)?;
        self[copy].raised_from = Some(base);
        Some(copy)
    }

    /// Like `specialize`, until the copies of a large function have had their share of the program.
    pub fn specialize_within_share(&mut self, base: FunctionId, mut shapes: Vec<Shape>) -> Option<FunctionId> {
        let (size, root) = (self.finished_body(base).size, self[base].root);
        shapes.resize(self[base].arity, Shape::UNKNOWN);
        if size > SMALL && !self.derived.contains_key(&Key::Copy(base, shapes.clone(), 0)) {
            self[root].share = self[root].share.checked_sub(size)?;
        }
        self.specialize(base, shapes, 0)
    }

    /// `case f(..) { C(a, b) -> force a in C(a, b) }`, for a case like `like`.
    pub fn forcing_field(&mut self, base: FunctionId, like: &Case, field: usize) -> Option<FunctionId> {
        let (arity, pattern, count) = (self[base].arity, like.arms[0].pattern, like.arms[0].fields.len());
        let Some(Atom::Tag(constructor)) = pattern else { return None };
        self.derived(Key::ForcingField(base, field), &[base], |world| {
            let mut parts: Vec<Atom> = numbered(arity, count).collect();
            let fields = parts.iter().filter_map(|part| part.var()).collect();
            let forced = Var((arity + count) as u32);
            let lazy = std::mem::replace(&mut parts[field], Atom::Var(forced));
            let body = Expr::force(forced, Expr::Atom(lazy), Expr::Construct(constructor, parts));
            let subject = Expr::Unfold(base, numbered(0, arity).collect());
            let case = Case { mode: like.mode, subject, arms: vec![Arm { pattern, fields, body }], site: like.site };
            let id = world.derive(base, arity, Expr::Case(Box::new(case)), arity + count + 1);
            world[id].forced_field = Some(field);
            id
        })
    }

    /// Makes a function of `code`, unless that jumps out of itself. It takes the free variables, which come back
    /// too, and then `extra` arguments to which the code's value is applied.
    pub fn outline(&mut self, owner: FunctionId, mut code: Expr, extra: usize) -> Option<(FunctionId, Vec<Atom>)> {
        let (mut seen, mut bound, mut free) = (FxHashSet::default(), Vec::new(), Vec::new());
        code.rename(&mut |var, is_binder| {
            if seen.insert(var) {
                if is_binder { &mut bound } else { &mut free }.push(var);
            }
            var
        });
        let mut jumps_out = false;
        code.walk(&mut |expr| jumps_out |= matches!(expr, Expr::Jump(label, _) if free.contains(label)));
        if jumps_out {
            return None;
        }
        let arity = free.len() + extra;
        let numbers: FxHashMap<&Var, usize> = free.iter().zip(0..).chain(bound.iter().zip(arity..)).collect();
        code.rename(&mut |var, _| Var(numbers[&var] as u32));
        if extra > 0 {
            code = Expr::Apply(Box::new(code), numbered(free.len(), extra).collect());
        }
        Some((self.derive(owner, arity, code, arity + bound.len()), free.into_iter().map(Atom::Var).collect()))
    }

    /// Whether the function may still get relatives.
    pub fn may_derive(&self, base: FunctionId) -> bool {
        self.budget > 0 && self[base].generation < MOST_GENERATIONS
    }

    /// Like `specialize`, whatever it costs.
    pub fn worker(&mut self, base: FunctionId, shapes: Vec<Shape>) -> FunctionId {
        let key = Key::Copy(base, shapes.clone(), 0);
        self.derived.get(&key).copied().unwrap_or_else(|| {
            let id = self.copy(base, &shapes, 0);
            self.derived.insert(key, id);
            id
        })
    }

    fn copy(&mut self, base: FunctionId, shapes: &[Shape], extra: usize) -> FunctionId {
        let holes: usize = shapes.iter().map(Self::holes).sum();
        let mut builder = Builder { next: (holes + extra) as u32, ..Builder::default() };
        let mut arguments = Vec::with_capacity(shapes.len());
        for (place, shape) in shapes.iter().enumerate() {
            arguments.push(Self::build(shape, &mut builder));
            if let (Shape::Hole(_), Some(promised), Some(level)) =
                (shape, self[base].entry.get(place), builder.entry.last_mut())
            {
                *level = (*level).max(*promised);
            }
            mentioned(shape, &mut builder.mentioned);
        }
        let mut expr = Expr::Unfold(base, arguments);
        if extra > 0 {
            expr = Expr::Apply(Box::new(expr), numbered(holes, extra).collect());
        }
        let expr = builder.bindings.into_iter().rfold(expr, |body, (var, value)| Expr::let_in(var, value, body));
        let id = self.derive(base, holes + extra, expr, builder.next as usize);
        for part in builder.mentioned {
            self[id].generation = self[id].generation.max(self[part].generation.saturating_add(1));
            if self[part].kind != FunctionKind::Instance {
                let traits = self[part].traits;
                self[id].traits |= traits;
            }
        }
        let is_for_dictionaries = shapes.iter().any(|shape| matches!(shape, Shape::Constant(Atom::Dictionary(_))));
        self[id].entry = builder.entry;
        self[id].forced_field = self[base].forced_field;
        self[id].is_constant = holes + extra == 0 && (self[base].is_constant || is_for_dictionaries);
        self[id].is_single = self[base].is_single && holes + extra > 0;
        if matches!(self[base].kind, FunctionKind::Instance | FunctionKind::Shared) && extra == 0 {
            self[id].kind = self[base].kind;
        }
        id
    }

    fn holes(shape: &Shape) -> usize {
        match shape {
            Shape::Hole(_) => 1,
            Shape::Constant(_) => 0,
            Shape::Partial(_, parts) | Shape::Construct(_, parts) => parts.iter().map(Self::holes).sum(),
        }
    }

    fn build(shape: &Shape, builder: &mut Builder) -> Atom {
        let mut build_all = |parts: &[Shape]| parts.iter().map(|part| Self::build(part, builder)).collect();
        let value = match shape {
            Shape::Constant(atom) => return *atom,
            Shape::Hole(level) => {
                builder.entry.push(*level);
                return Atom::Var(Var(builder.entry.len() as u32 - 1));
            }
            Shape::Partial(function, parts) => Expr::partial(*function, build_all(parts)),
            Shape::Construct(constructor, parts) => Expr::construct(*constructor, build_all(parts)),
        };
        builder.bindings.push((Var(builder.next), value));
        builder.next += 1;
        Atom::Var(Var(builder.next - 1))
    }
}

fn mentioned(shape: &Shape, functions: &mut Vec<FunctionId>) {
    match shape {
        Shape::Constant(Atom::Function(function) | Atom::Dictionary(function)) | Shape::Partial(function, _) => {
            functions.push(*function)
        }
        _ => {}
    }
    if let Shape::Partial(_, parts) | Shape::Construct(_, parts) = shape {
        parts.iter().for_each(|part| mentioned(part, functions));
    }
}
