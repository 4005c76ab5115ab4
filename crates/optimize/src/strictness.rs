//! Strictness analysis, for code whose order of evaluation cannot be observed: a whole program without search and
//! without `catch`, or a function that can neither choose nor fail, called on arguments of the same kind.
//!
//! It finds the variables that are evaluated on every path, by iteration from the assumption that all are. A failing
//! branch needs nothing, and neither does what follows an effect.

use rustc_hash::FxHashMap;
use tadka_ir::Prim;

use crate::rule::Rule;
use crate::specialize::{Key, Shape};
use crate::summary::Summary;
use crate::survey::{CallGraph, Traits};
use crate::tree::{Atom, Expr, FunctionId, Var, numbered};
use crate::world::World;

/// What the strict phase knows of the functions that were there when it began.
#[derive(Default)]
pub struct Workers {
    /// Functions from this number on are workers.
    first: usize,
    signatures: Vec<Signature>,
    /// Some call now passes fields in place of a record, and they may be strict in turn.
    pub has_unpacked: bool,
}

#[derive(Clone, Default)]
pub struct Signature {
    /// Empty where the order of evaluation matters.
    pub strict: Vec<bool>,
    /// The parameters that are needed on every path that does not fail.
    unless_it_fails: Vec<bool>,
    pub is_in_loop: bool,
    is_called: bool,
    pub versions: usize,
}

impl Workers {
    pub fn is_worker(&self, id: FunctionId) -> bool {
        id.index() >= self.first
    }

    pub fn signature(&mut self, id: FunctionId) -> &mut Signature {
        &mut self.signatures[id.index()]
    }
}

impl World<'_> {
    pub fn hides_order(&self) -> bool {
        !self.traits.any(Traits::SEARCHES | Traits::CATCHES)
    }

    pub fn analyze_strictness(&mut self, graph: &CallGraph) {
        let count = self.functions.len();
        self.traits = graph.traits[0];
        self.derived.clear();
        self.workers = Workers { first: count, signatures: vec![Signature::default(); count], has_unpacked: false };
        for component in &graph.components {
            let mut members = Vec::new();
            for place in &component.members {
                let id = graph.functions[*place];
                self[id].traits = graph.traits[*place];
                let may_relax = self.rules.contains(Rule::EvaluateStrict)
                    && (self.hides_order() || self[id].is_relaxed || !self[id].traits.any(Traits::SHOWS_ORDER));
                let strict = vec![true; if may_relax { self[id].arity } else { 0 }];
                members.extend((!strict.is_empty()).then_some(id));
                *self.workers.signature(id) = Signature {
                    unless_it_fails: strict.clone(),
                    strict,
                    is_in_loop: component.is_cyclic,
                    is_called: graph.calls[*place] > 0,
                    versions: 0,
                };
            }
            while members.iter().filter(|id| self.refine(**id, Failure::NeedsNothing)).count() > 0
                && component.is_cyclic
            {}
            if component.is_cyclic && self.hides_order() && graph.traits[component.members[0]].any(Traits::FAILS) {
                while members.iter().filter(|id| self.refine(**id, Failure::Ignored)).count() > 0 {}
            } else {
                for id in members {
                    let signature = self.workers.signature(id);
                    signature.unless_it_fails = signature.strict.clone();
                }
            }
        }
    }

    /// Says whether the signature changed.
    fn refine(&mut self, id: FunctionId, failure: Failure) -> bool {
        let needed = Analysis { failure, ..Analysis::new(self, id, 0) }.needs(&self.finished_body(id).expr);
        let signature = self.workers.signature(id);
        let strict = if failure == Failure::Ignored { &mut signature.unless_it_fails } else { &mut signature.strict };
        let mut has_changed = false;
        for (place, is_strict) in strict.iter_mut().enumerate() {
            if *is_strict && !needed.contains(Var(place as u32)) {
                (*is_strict, has_changed) = (false, true);
            }
        }
        has_changed
    }

    /// The places of the arguments that a relaxed call may evaluate.
    ///
    /// Guards like `n == 0` and `n > 0` leave a path that fails. A loop's own calls still evaluate its accumulators,
    /// which would otherwise grow into chains of thunks.
    pub fn strict_places(&self, caller: FunctionId, callee: FunctionId, summary: &Summary) -> Vec<usize> {
        let Signature { strict, unless_it_fails, .. } = &self.workers.signatures[callee.index()];
        let is_next_round = self[caller].loop_of == Some(callee);
        let is_accumulator = |place: usize| is_next_round && unless_it_fails[place] && summary.params[place].varies;
        (0..strict.len())
            .filter(|place| summary.params[*place].is_used && (strict[*place] || is_accumulator(*place)))
            .collect()
    }

    /// A copy of the function that evaluates, as soon as they exist, the variables that it is sure to need.
    pub fn relaxed(&mut self, id: FunctionId) -> FunctionId {
        if let Some(known) = self.derived.get(&Key::Relaxed(id)) {
            return *known;
        }
        let body = self.finished_body(id);
        let mut analysis = Analysis::new(self, id, body.uses.len());
        analysis.needs(&body.expr);
        let Analysis { is_strict, joins, .. } = analysis;
        let (mut expr, mut vars) = (body.expr.clone(), body.uses.len() as u32);
        let mut fresh = || {
            vars += 1;
            Var(vars - 1)
        };
        force_strict(&mut expr, &|var| is_strict[var.index()], &body.uses, &joins, &mut fresh);
        for (place, _) in
            self.workers.signature(id).strict.iter().enumerate().rev().filter(|(_, is_strict)| **is_strict)
        {
            expr = Expr::force(fresh(), Expr::var(Var(place as u32)), expr);
        }
        let twin = self.derive(id, self[id].arity, expr, vars as usize);
        (self[twin].kind, self[twin].is_constant) = (self[id].kind, self[id].is_constant);
        self[twin].entry = self[id].entry.clone();
        (self[twin].is_relaxed, self[twin].loop_of) = (true, Some(id));
        self.derived.insert(Key::Relaxed(id), twin);
        twin
    }

    /// Whether the function may be relaxed whatever its arguments are.
    pub fn is_always_relaxed(&self, id: FunctionId) -> bool {
        let is_closed_and_plain = self[id].arity == 0 && !self[id].traits.any(Traits::SHOWS_ORDER);
        self.rules.contains(Rule::EvaluateStrict) && (self.hides_order() || self[id].is_relaxed || is_closed_and_plain)
    }

    /// The function with the same parameters that takes the place of `id` as a value.
    pub fn wrapper(&mut self, id: FunctionId) -> FunctionId {
        if self.workers.is_worker(id) {
            return id;
        }
        if let Some(known) = self.derived.get(&Key::Wrapper(id)) {
            return *known;
        }
        let arity = self[id].arity;
        let is_large = self.finished_body(id).size > 12;
        let wrapper = if arity > 0 && is_large && self.workers.signature(id).is_called {
            self.derive(id, arity, Expr::Call(id, numbered(0, arity).collect(), self[id].site), arity)
        } else {
            let base = if self.is_always_relaxed(id) { self.relaxed(id) } else { id };
            self.worker(base, vec![Shape::UNKNOWN; arity])
        };
        self.derived.insert(Key::Wrapper(id), wrapper);
        wrapper
    }
}

type Joins = FxHashMap<Var, (Needed, Vec<bool>)>;

fn force_strict(
    expr: &mut Expr,
    is_strict: &impl Fn(Var) -> bool,
    uses: &[u32],
    joins: &Joins,
    fresh: &mut impl FnMut() -> Var,
) {
    expr.for_each_child_mut(|child| force_strict(child, is_strict, uses, joins, fresh));
    match expr {
        // A binding with one mention moves there, which is better.
        Expr::Let(binding) if is_strict(binding.var) && uses[binding.var.index()] > 1 => {
            *expr = Expr::force(binding.var, binding.value.take(), binding.body.take());
        }
        Expr::Jump(label, arguments) => {
            let strict = arguments.iter_mut().zip(&joins[label].1).filter(|(_, is_strict)| **is_strict);
            let mut forced = Vec::new();
            for (argument, _) in strict {
                let var = fresh();
                forced.push((var, std::mem::replace(argument, Atom::Var(var))));
            }
            *expr = forced.into_iter().rfold(expr.take(), |body, (var, atom)| Expr::force(var, Expr::Atom(atom), body));
        }
        _ => {}
    }
}

/// The variables that are certain to be evaluated.
#[derive(Clone)]
enum Needed {
    /// The path ends in an error.
    Everything,
    Sorted(Vec<Var>),
}

impl Needed {
    const NOTHING: Needed = Needed::Sorted(Vec::new());

    fn contains(&self, var: Var) -> bool {
        match self {
            Needed::Everything => true,
            Needed::Sorted(vars) => vars.binary_search(&var).is_ok(),
        }
    }

    /// Says whether it was there. What only an error needs is not worth evaluating.
    fn remove(&mut self, var: Var) -> bool {
        let Needed::Sorted(vars) = self else { return false };
        vars.binary_search(&var).map(|place| vars.remove(place)).is_ok()
    }

    fn add(&mut self, atom: Atom) {
        if let (Needed::Sorted(vars), Some(var)) = (self, atom.var())
            && let Err(place) = vars.binary_search(&var)
        {
            vars.insert(place, var);
        }
    }

    fn and(mut self, other: Needed) -> Needed {
        let Needed::Sorted(more) = other else { return other };
        more.into_iter().for_each(|var| self.add(Atom::Var(var)));
        self
    }

    fn or(self, other: Needed) -> Needed {
        let Needed::Sorted(mut vars) = self else { return other };
        vars.retain(|var| other.contains(*var));
        Needed::Sorted(vars)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Failure {
    NeedsNothing,
    Ignored,
}

struct Analysis<'a, 'w> {
    world: &'a World<'w>,
    /// In a loop, a check that raises an error should not make the accumulators lazy.
    ignores_errors: bool,
    failure: Failure,
    joins: Joins,
    /// For each variable of a `let`. Empty when only the signature is wanted.
    is_strict: Vec<bool>,
}

impl<'a, 'w> Analysis<'a, 'w> {
    fn new(world: &'a World<'w>, id: FunctionId, vars: usize) -> Self {
        let ignores_errors = world.workers.signatures[id.index()].is_in_loop && !world.traits.any(Traits::CATCHES);
        Analysis {
            world,
            ignores_errors,
            failure: Failure::NeedsNothing,
            joins: Joins::default(),
            is_strict: vec![false; vars],
        }
    }

    fn look_into_thunk(&mut self, value: &Expr) {
        if !self.is_strict.is_empty() {
            self.needs(value);
        }
    }

    fn needs(&mut self, expr: &Expr) -> Needed {
        tadka_common::cancel::point();
        let with = |mut needed: Needed, atoms: &[Atom], strict: &[bool]| {
            atoms.iter().zip(strict).filter(|(_, is_strict)| **is_strict).for_each(|(atom, _)| needed.add(*atom));
            needed
        };
        match expr {
            Expr::Atom(atom) => with(Needed::NOTHING, &[*atom], &[true]),
            Expr::Call(callee, arguments, _) => {
                let Signature { strict, unless_it_fails, .. } = &self.world.workers.signatures[callee.index()];
                with(
                    Needed::NOTHING,
                    arguments,
                    if self.failure == Failure::Ignored { unless_it_fails } else { strict },
                )
            }
            Expr::Jump(label, arguments) => with(self.joins[label].0.clone(), arguments, &self.joins[label].1),
            Expr::Fail if self.failure == Failure::Ignored => Needed::Everything,
            Expr::Prim(Prim::Raise, ..) if self.ignores_errors => Needed::Everything,
            Expr::Prim(prim, operands, _) => with(Needed::NOTHING, operands, &vec![true; prim.properties().strict]),
            Expr::Apply(inner, _) | Expr::Free(_, inner) => self.needs(inner),
            Expr::Arithmetic(_, operands, _) => {
                operands.iter().fold(Needed::NOTHING, |all, operand| all.and(self.needs(operand)))
            }
            Expr::Let(binding) => {
                let mut needed = self.needs(&binding.body);
                if !needed.remove(binding.var) {
                    self.look_into_thunk(&binding.value);
                    return needed;
                }
                if let Some(is_strict) = self.is_strict.get_mut(binding.var.index()) {
                    *is_strict = true;
                }
                needed.and(self.needs(&binding.value))
            }
            Expr::Force(binding) => {
                let mut needed = self.needs(&binding.body);
                needed.remove(binding.var);
                needed.and(self.needs(&binding.value))
            }
            Expr::Cycle(bindings, body) => {
                bindings.iter().for_each(|(_, value)| self.look_into_thunk(value));
                self.needs(body)
            }
            Expr::Case(case) => {
                let tables = &self.world.tables;
                let goes_on =
                    (self.failure == Failure::Ignored || tables.is_complete(case)) && !tables.follows_effect(case);
                let start = if goes_on { Needed::Everything } else { Needed::NOTHING };
                let in_arms = case.arms.iter().fold(start, |common, arm| {
                    let mut needed = self.needs(&arm.body);
                    arm.fields.iter().for_each(|field| _ = needed.remove(*field));
                    common.or(needed)
                });
                in_arms.and(self.needs(&case.subject))
            }
            Expr::Join(join) => {
                let mut needed = self.needs(&join.target);
                let strict = join.params.iter().map(|param| needed.remove(*param)).collect();
                self.joins.insert(join.label, (needed, strict));
                self.needs(&join.scope)
            }
            Expr::Or(sides) => {
                sides.iter().for_each(|side| self.look_into_thunk(side));
                Needed::NOTHING
            }
            Expr::Construct(..) | Expr::Partial(..) | Expr::Unfold(..) | Expr::Fail => Needed::NOTHING,
        }
    }
}
