//! What callers know of a finished function: how it uses each parameter, and what it gives back.

use crate::application::{Application, applications};
use crate::demand::{Need, first_needs};
use crate::fuse::{Consumption, consumption, is_producer};
use crate::survey::Traits;
use crate::tree::{Atom, Body, ConstructorId, Expr, FunctionId};
use crate::world::{Phase, World};

#[derive(Clone, Copy, Debug, Default)]
pub struct Param {
    /// Handing it on unchanged to the function itself is no use.
    pub is_used: bool,
    /// It is called as a function, here or further on.
    pub is_applied: bool,
    /// How it is applied, if nothing else is done with it.
    pub application: Option<Application>,
    /// It is the subject of a case.
    pub is_matched: bool,
    /// It is an operand of arithmetic, here or further on.
    pub is_operand: bool,
    /// The function calls itself with something else in its place.
    pub varies: bool,
    /// It is matched against the only constructor of its type.
    record: Option<ConstructorId>,
    /// It is stored or handed on whole.
    escapes: bool,
    /// The function builds a new one for a call of itself.
    is_rebuilt: bool,
    pub consumption: Consumption,
}

impl Param {
    /// Its constructor, if passing the fields instead would not force the function to rebuild it in a loop.
    pub fn unpackable(&self) -> Option<ConstructorId> {
        self.record.filter(|_| !self.escapes || self.is_rebuilt)
    }
}

#[derive(Debug, Default)]
pub struct Summary {
    pub size: usize,
    pub params: Vec<Param>,
    /// The parameters that it evaluates before anything else.
    pub first: Vec<Need>,
    /// It mentions itself.
    pub is_recursive: bool,
    /// It calls something other than itself.
    pub has_calls: bool,
    /// Some branch gives a constructor, a literal or a comparison.
    pub gives_constructor: bool,
    /// Every branch builds its result, or calls the function again. So the result is never an unbound variable.
    pub always_constructs: bool,
    /// It builds a closure with a bounded amount of work and no choice, and holds on to no more than that.
    pub is_cheap_closure: bool,
    /// If it does nothing but build such a closure: how many arguments that waits for.
    pub missing: usize,
    pub is_producer: bool,
}

impl Summary {
    /// Whether it produces a list from numbers alone.
    pub fn is_enumeration(&self) -> bool {
        self.is_producer && !self.has_calls && self.params.iter().all(|param| !param.is_matched)
    }
}

pub fn summarize(world: &World, id: FunctionId, body: &Body) -> Summary {
    let arity = world[id].arity;
    let mut summary = Summary { size: body.size, params: vec![Param::default(); arity], ..Summary::default() };
    note_uses(world, id, &body.expr, &mut summary);
    if summary.is_recursive && summary.params.iter().any(|param| param.record.is_some()) {
        note_rebuilt(id, body, &mut summary);
    }
    summary.first = first_needs(world, &body.expr, 2 * arity);

    if world.phase == Phase::Strict {
        return summary;
    }
    summary.always_constructs = true;
    body.expr.for_each_result(&mut |result| {
        summary.always_constructs &= result.is_value() || matches!(result, Expr::Call(callee, ..) if *callee == id);
        summary.gives_constructor |= result.is_value() || matches!(result, Expr::Arithmetic(..));
    });
    summary.is_cheap_closure = is_cheap_closure(world, id, &body.expr, false);
    summary.missing = match body.expr.after_lets() {
        Expr::Partial(function, held) if summary.is_cheap_closure => world[*function].arity - held.len(),
        _ => 0,
    };
    summary.is_producer = is_producer(world, id, body);
    if summary.params.iter().any(|param| param.is_applied) {
        for (param, application) in summary.params.iter_mut().zip(applications(world, id, &body.expr)) {
            param.application = application;
        }
    }
    for (place, param) in summary.params.iter_mut().enumerate().filter(|(_, param)| param.is_used) {
        param.consumption = consumption(world, id, body, place);
    }
    summary
}

fn param<'s>(summary: &'s mut Summary, atom: &Atom) -> Option<&'s mut Param> {
    summary.params.get_mut(atom.var()?.index())
}

fn note_uses(world: &World, id: FunctionId, expr: &Expr, summary: &mut Summary) {
    match expr {
        Expr::Call(callee, arguments, _) => return note_call(world, id, *callee, arguments, summary),
        Expr::Partial(callee, _) => summary.is_recursive |= *callee == id,
        Expr::Case(case) => {
            if let Expr::Atom(atom) = &case.subject
                && let Some(param) = param(summary, atom)
            {
                param.is_matched = true;
                if let Some(Atom::Tag(constructor)) = case.arms[0].pattern
                    && world.tables.constructor(constructor).siblings == 1
                    && !world.tables.follows_effect(case)
                {
                    param.record = Some(constructor);
                }
            }
        }
        Expr::Apply(function, _) => {
            summary.has_calls = true;
            if let Some(param) =
                function.atoms().first().filter(|_| function.as_var().is_some()).and_then(|atom| param(summary, atom))
            {
                param.is_applied = true;
            }
        }
        Expr::Arithmetic(_, operands, _) => {
            for var in operands.iter().filter_map(Expr::as_var) {
                if let Some(param) = summary.params.get_mut(var.index()) {
                    param.is_operand = true;
                }
            }
        }
        _ => {}
    }
    for atom in expr.atoms() {
        summary.is_recursive |= matches!(atom, Atom::Function(other) | Atom::Dictionary(other) if *other == id);
        if let Some(param) = param(summary, atom) {
            param.is_used = true;
            param.escapes |= !matches!(expr, Expr::Atom(_));
            param.is_applied |= matches!(expr, Expr::Partial(..) | Expr::Jump(..));
        }
    }
    expr.for_each_child(|child| note_uses(world, id, child, summary));
}

fn note_rebuilt(id: FunctionId, body: &Body, summary: &mut Summary) {
    let mut is_built = vec![false; body.uses.len()];
    body.expr.walk(&mut |expr| match expr {
        Expr::Let(binding) => is_built[binding.var.index()] = matches!(binding.value, Expr::Construct(..)),
        Expr::Call(callee, arguments, _) if *callee == id => {
            for (param, argument) in summary.params.iter_mut().zip(arguments) {
                param.is_rebuilt |= argument.var().is_some_and(|var| is_built[var.index()]);
            }
        }
        _ => {}
    });
}

fn note_call(world: &World, id: FunctionId, callee: FunctionId, arguments: &[Atom], summary: &mut Summary) {
    summary.is_recursive |= callee == id;
    summary.has_calls |= callee != id;
    let unknown = Param { is_used: true, is_applied: true, escapes: true, ..Param::default() };
    for (place, argument) in arguments.iter().enumerate() {
        summary.is_recursive |= *argument == Atom::Function(id);
        if callee == id {
            if argument.var().is_some_and(|var| var.index() == place) {
                continue;
            }
            summary.params[place].varies = true;
        }
        let Some(param) = param(summary, argument) else { continue };
        let there = world.summary(callee).map_or(&unknown, |callee| &callee.params[place]);
        param.is_used |= there.is_used;
        param.is_applied |= there.is_applied && !there.varies;
        param.is_operand |= there.is_operand;
        param.escapes |= there.is_used && there.unpackable().is_none();
        param.record = param.record.or(there.unpackable());
    }
}

/// Inside a thunk, a call of the function itself is trusted: each step of that recursion waits for an application.
fn is_cheap_closure(world: &World, id: FunctionId, expr: &Expr, is_delayed: bool) -> bool {
    let is_cheap_part = |value: &Expr| is_cheap_closure(world, id, value, true);
    let is_cheap_rest = |rest: &Expr| is_cheap_closure(world, id, rest, is_delayed);
    match expr {
        Expr::Partial(..) | Expr::Atom(Atom::Function(_)) | Expr::Fail => true,
        Expr::Atom(_) | Expr::Construct(..) => is_delayed,
        Expr::Arithmetic(_, operands, _) => is_delayed && operands.iter().all(is_cheap_part),
        Expr::Call(callee, ..) => {
            let is_shareable = world[*callee].is_constant && !world.traits.any(Traits::SEARCHES);
            is_delayed && (*callee == id || is_shareable)
                || world.summary(*callee).is_some_and(|summary| summary.is_cheap_closure)
        }
        Expr::Let(binding) | Expr::Force(binding) => is_cheap_part(&binding.value) && is_cheap_rest(&binding.body),
        Expr::Cycle(bindings, body) => {
            bindings.iter().all(|(_, value)| is_cheap_part(value)) && (body.as_var().is_some() || is_cheap_rest(body))
        }
        Expr::Case(case) => is_cheap_part(&case.subject) && case.arms.iter().all(|arm| is_cheap_rest(&arm.body)),
        _ => false,
    }
}
