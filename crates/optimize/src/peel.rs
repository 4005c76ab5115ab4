//! Most calls of a branching recursion end at once. Testing for that before each call saves them.
//!
//! In `fib`, `fib(m)` becomes `case m < 2 { True -> m; False -> fib(m) }`. The callee repeats the test on the same
//! variables, and so with the same outcome.

use crate::tree::{Arm, Atom, Body, Case, Expr, FunctionId, numbered};

const LARGEST: usize = 150;

/// The function's code with its base case peeled, if it has the shape for that.
pub fn peel_base_case(id: FunctionId, arity: usize, body: &Body) -> Option<(Expr, usize)> {
    let Expr::Case(case) = &body.expr else { return None };
    let is_base = |arm: &Arm| is_simple(&arm.body, arity);
    if body.size > LARGEST || case.arms.len() != 2 || !is_simple(&case.subject, arity) || !case.arms.iter().any(is_base)
    {
        return None;
    }
    let mut expr = body.expr.clone();
    let mut calls = Vec::new();
    inner_calls(id, &mut expr, true, &mut calls);
    if calls.len() < 2 {
        return None;
    }
    let mut vars = body.uses.len();
    for call in calls {
        let instance = |template: &Expr| {
            let mut copy = template.clone();
            copy.walk_mut(&mut |expr| {
                for atom in expr.atoms_mut() {
                    *atom = atom.var().map_or(*atom, |param| call.atoms()[param.index()]);
                }
            });
            copy
        };
        let arms = case.arms.iter().map(|arm| {
            let fields = numbered(vars, arm.fields.len()).filter_map(Atom::var).collect();
            vars += arm.fields.len();
            Arm { pattern: arm.pattern, fields, body: if is_base(arm) { instance(&arm.body) } else { call.clone() } }
        });
        let arms = arms.collect();
        *call = Expr::Case(Box::new(Case { mode: case.mode, subject: instance(&case.subject), arms, site: case.site }));
    }
    Some((expr, vars))
}

/// A parameter or a literal, or one operation on those.
fn is_simple(expr: &Expr, arity: usize) -> bool {
    let is_atom = |expr: &Expr| matches!(expr, Expr::Atom(atom) if atom.var().is_none_or(|var| var.index() < arity));
    is_atom(expr) || matches!(expr, Expr::Arithmetic(_, operands, _) if operands.iter().all(is_atom))
}

/// The calls of `id` that are neither delayed nor in tail position.
fn inner_calls<'e>(id: FunctionId, expr: &'e mut Expr, is_tail: bool, calls: &mut Vec<&'e mut Expr>) {
    if !is_tail && matches!(expr, Expr::Call(callee, ..) if *callee == id) {
        return calls.push(expr);
    }
    match expr {
        Expr::Let(binding) => inner_calls(id, &mut binding.body, is_tail, calls),
        Expr::Force(binding) => {
            inner_calls(id, &mut binding.value, false, calls);
            inner_calls(id, &mut binding.body, is_tail, calls);
        }
        Expr::Case(case) => {
            inner_calls(id, &mut case.subject, false, calls);
            case.arms.iter_mut().for_each(|arm| inner_calls(id, &mut arm.body, is_tail, calls));
        }
        Expr::Arithmetic(_, operands, _) => {
            operands.iter_mut().for_each(|operand| inner_calls(id, operand, false, calls))
        }
        Expr::Join(join) => {
            [&mut join.target, &mut join.scope].into_iter().for_each(|part| inner_calls(id, part, is_tail, calls))
        }
        _ => {}
    }
}
