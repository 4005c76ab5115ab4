//! Lambda lifting (Johnsson). Each lambda becomes a top-level function that takes its free variables first.
//!
//! `let go = \n -> go(f(n, k)) in go(x)` becomes `go'(k, x)`, with `fn go'(k, n) = go'(k, f(n, k))`. Only variables
//! are passed, never the expressions that they name, so what was shared stays shared.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tadka_common::{Name, Site, graph};

use crate::bundle::{Bundle, bundle_distant_variables};
use crate::{Expr, Function, FunctionKind, Program, Supply, Var};

/// Local functions that capture more take a [bundle](crate::bundle).
const MOST_CAPTURED: usize = 32;

/// Afterwards no lambda remains, and each function's variables are numbered from 0 without gaps.
pub fn lift(mut program: Program) -> Program {
    for function in &mut program.functions {
        // Nothing is evaluated before the lambda is reached, so no work or choice can be repeated.
        if function.kind == FunctionKind::Ordinary && function.name != program.entry {
            absorb_lambdas(&mut function.params, &mut function.body);
        }
        bundle_distant_variables(function);
    }
    let mut arities = program.functions.iter().map(|function| (function.name, function.params.len())).collect();
    program.functions = lift_all(program.functions, &mut arities, MOST_CAPTURED);
    program
}

/// `arities` has those of the functions, and gains those of the new ones. Calls are adjusted to agree with it.
pub fn lift_functions(functions: Vec<Function>, arities: &mut FxHashMap<Name, usize>) -> Vec<Function> {
    lift_all(functions, arities, usize::MAX)
}

fn lift_all(functions: Vec<Function>, arities: &mut FxHashMap<Name, usize>, most_captured: usize) -> Vec<Function> {
    let mut result = Vec::with_capacity(functions.len());
    for mut function in functions {
        let mut lifter = Lifter {
            parent: function.name,
            site: function.site,
            arities,
            free: FxHashMap::default(),
            local_functions: FxHashMap::default(),
            lifted: Vec::new(),
            named: 0,
            most_captured,
            supply: Supply::after(&function),
        };
        lifter.survey(&mut function.body, &mut BTreeSet::new());
        lifter.visit(&mut function.body);
        function.renumber();
        result.push(function);
        result.append(&mut lifter.lifted);
    }
    result
}

fn absorb_lambdas(params: &mut Vec<Var>, body: &mut Expr) {
    while let Expr::Lambda(more, inner) = body {
        params.append(more);
        *body = inner.take();
    }
}

#[derive(Clone)]
struct Closure {
    name: Name,
    captured: Rc<[Var]>,
    /// All that it captures, if that is a bundle.
    bundle: Option<Rc<Bundle>>,
}

struct Lifter<'a> {
    parent: Name,
    site: Site,
    arities: &'a mut FxHashMap<Name, usize>,
    /// The free variables of each lambda, which is known by its first parameter.
    free: FxHashMap<Var, BTreeSet<Var>>,
    local_functions: FxHashMap<Var, Closure>,
    lifted: Vec<Function>,
    named: usize,
    most_captured: usize,
    supply: Supply,
}

impl Lifter<'_> {
    /// Adds the free variables of `expr` to `free`, and notes those of each lambda.
    fn survey(&mut self, expr: &mut Expr, free: &mut BTreeSet<Var>) {
        match expr {
            Expr::Var(var) => _ = free.insert(*var),
            Expr::Lambda(params, body) => {
                absorb_lambdas(params, body);
                let mut own = BTreeSet::new();
                self.survey(body, &mut own);
                params.iter().for_each(|param| _ = own.remove(param));
                free.extend(&own);
                self.free.insert(params[0], own);
            }
            _ => {
                expr.for_each_child_mut(|child| self.survey(child, free));
                expr.for_each_binder(|var| _ = free.remove(&var));
            }
        }
    }

    /// Replaces each local function among `vars` by what it captures.
    fn captured<'v>(&self, vars: impl IntoIterator<Item = &'v Var>) -> Rc<[Var]> {
        let mut captured = BTreeSet::new();
        for var in vars {
            captured
                .extend(self.local_functions.get(var).map_or(std::slice::from_ref(var), |closure| &closure.captured));
        }
        captured.into_iter().collect()
    }

    fn declare(&mut self, captured: Rc<[Var]>, params: usize) -> Closure {
        loop {
            self.named += 1;
            let name = Name::new(self.parent.module, format!("{}._#lambda{}", self.parent.local, self.named).as_str());
            if let Entry::Vacant(entry) = self.arities.entry(name) {
                entry.insert(captured.len() + params);
                return Closure { name, captured, bundle: None };
            }
        }
    }

    fn define(&mut self, closure: &Closure, params: &[Var], mut body: Expr) {
        self.visit(&mut body);
        if let Some(bundle) = &closure.bundle {
            body.rewrite(&mut |expr| {
                if let Expr::Var(var) = *expr {
                    *expr = bundle.select(var, &mut self.supply, self.site).unwrap_or(Expr::Var(var));
                }
            });
        }
        let mut function = Function::new(closure.name, [&closure.captured, params].concat(), body, self.site);
        function.renumber();
        self.lifted.push(function);
    }

    /// Functions that call each other capture the same variables. Gives the bindings of the bundles.
    fn lift_group(&mut self, group: Vec<(Var, Vec<Var>, Expr)>) -> Vec<(Var, Expr)> {
        let mut bundles = Vec::new();
        let nodes: FxHashMap<Var, usize> = group.iter().enumerate().map(|(node, (var, ..))| (*var, node)).collect();
        let callees = |params: &[Var]| self.free[&params[0]].iter().filter_map(|var| nodes.get(var)).copied().collect();
        let calls: Vec<Vec<usize>> = group.iter().map(|(_, params, _)| callees(params)).collect();
        for component in graph::components(&calls) {
            let members = || component.members.iter().map(|node| &group[*node]);
            let free = members().flat_map(|(_, params, _)| &self.free[&params[0]]);
            let captured =
                self.captured(free.filter(|var| !nodes.contains_key(var) || self.local_functions.contains_key(var)));
            let is_crowded = captured.len() > self.most_captured;
            let bundle = is_crowded.then(|| Rc::new(Bundle::new(captured.to_vec(), &mut self.supply)));
            let captured = bundle.as_ref().map_or(captured, |bundle| Rc::from([bundle.name]));
            bundles.extend(bundle.as_deref().map(Bundle::binding));
            for (var, params, _) in members() {
                let closure = Closure { bundle: bundle.clone(), ..self.declare(captured.clone(), params.len()) };
                self.local_functions.insert(*var, closure);
            }
        }
        for (var, params, body) in group {
            self.define(&self.local_functions[&var].clone(), &params, body);
        }
        bundles
    }

    fn visit(&mut self, expr: &mut Expr) {
        let partial = |closure: &Closure| Expr::Partial(closure.name, Expr::vars(&closure.captured));
        match expr {
            Expr::Var(var) => {
                if let Some(closure) = self.local_functions.get(var) {
                    *expr = partial(closure);
                }
            }
            Expr::Lambda(params, body) => {
                let closure = self.declare(self.captured(&self.free[&params[0]]), params.len());
                self.define(&closure, params, body.take());
                *expr = partial(&closure);
            }
            Expr::Let(bindings, body) => {
                let mut group = Vec::new();
                let mut values = Vec::new();
                for binding in bindings.drain(..) {
                    match binding {
                        (var, Expr::Lambda(params, body)) => group.push((var, params, *body)),
                        other => values.push(other),
                    }
                }
                let mut bundles = self.lift_group(group);
                values.iter_mut().for_each(|(_, value)| self.visit(value));
                values.append(&mut bundles);
                self.visit(body);
                *expr = Expr::let_in(values, body.take());
            }
            _ => {
                expr.for_each_child_mut(|child| self.visit(child));
                self.saturate(expr);
            }
        }
    }

    /// Turns a known function with enough arguments into a call, and one with too few into a partial application.
    fn saturate(&self, expr: &mut Expr) {
        let arity = |name: &Name| self.arities.get(name).copied();
        match expr {
            Expr::Call(name, arguments, _) if arity(name).is_some_and(|arity| arguments.len() < arity) => {
                *expr = Expr::Partial(*name, std::mem::take(arguments));
            }
            Expr::Apply(function, extra) => match &mut **function {
                Expr::Partial(name, arguments) => {
                    let Some(arity) = arity(name) else { return };
                    arguments.append(extra);
                    *expr = Expr::call(*name, arity, std::mem::take(arguments), self.site);
                }
                Expr::Apply(..) => *expr = Expr::apply(function.take(), std::mem::take(extra)),
                _ => {}
            },
            _ => {}
        }
    }
}
