//! The one case in which a set function evaluates an argument first.
//!
//! `wins n | isEmpty (set1 wins (move n)) = True` ends only because `move` fails at last, and nothing in it ever looks at
//! `n`. So where a parameter goes round a recursion through a set function, changed but never looked at, and no test on
//! the way offers another result, the set function brings that argument to normal form first.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Site, graph};

use crate::{Expr, Function, Prim, Program, Supply, Var};

const MODULE: &str = "Control.Search.SetFunctions";

/// A parameter of a function, or of a lambda in it.
type Param = (Name, Var);

/// An argument that mentions one parameter, for another.
struct Flow {
    from: Param,
    to: Param,
    is_changed: bool,
    /// If it passes through a set function: the call, and the argument.
    through: Option<(*const Expr, *const Expr)>,
}

pub(super) fn evaluate_unseen_arguments(program: &mut Program) {
    let candidates = around_set_calls(program);
    let params: FxHashMap<Name, &[Var]> =
        candidates.iter().map(|function| (function.name, &function.params[..])).collect();
    let mut flows = Vec::new();
    for function in candidates {
        let mut survey =
            Survey { name: function.name, params: &params, named: FxHashMap::default(), flows: &mut flows };
        survey.function(function);
    }
    let mut numbers: FxHashMap<Param, usize> = FxHashMap::default();
    let mut number = |param| {
        let next = numbers.len();
        *numbers.entry(param).or_insert(next)
    };
    let edges: Vec<_> = flows.iter().map(|flow| (number(flow.from), number(flow.to))).collect();
    let group = graph::membership(numbers.len(), &graph::groups(numbers.len(), edges.iter().copied()));
    let circular = || flows.iter().zip(&edges).filter(|(_, edge)| group[edge.0] == group[edge.1]);
    let changing: FxHashSet<usize> =
        circular().filter(|(flow, _)| flow.is_changed).map(|(_, edge)| group[edge.0]).collect();
    let strict: FxHashSet<_> = circular()
        .filter(|(_, edge)| changing.contains(&group[edge.0]))
        .filter_map(|(flow, _)| Some((flow.from.0, flow.through?)))
        .collect();
    for function in program.functions.iter_mut().filter(|function| strict.iter().any(|entry| entry.0 == function.name))
    {
        evaluate_first(function, &strict.iter().map(|entry| entry.1).collect::<Vec<_>>());
    }
}

/// The functions that call a set function, and those in a recursion with one of them.
fn around_set_calls(program: &Program) -> Vec<&Function> {
    let numbers: FxHashMap<Name, usize> = program.functions.iter().map(|function| function.name).zip(0..).collect();
    let (mut edges, mut calls_set) = (Vec::new(), vec![false; program.functions.len()]);
    for (caller, function) in program.functions.iter().enumerate() {
        function.body.for_each_function(|name| {
            calls_set[caller] |= set_arity(name).is_some() && function.name.module.as_str() != MODULE;
            edges.extend(numbers.get(&name).map(|&callee| (caller, callee)));
        });
    }
    let groups = graph::groups(program.functions.len(), edges).into_iter();
    groups
        .filter(|group| group.iter().any(|&member| calls_set[member]))
        .flatten()
        .map(|at| &program.functions[at])
        .collect()
}

fn set_arity(name: Name) -> Option<usize> {
    name.local.as_str().strip_prefix("set").filter(|_| name.module.as_str() == MODULE)?.parse().ok()
}

/// `strict` has the places of calls, each with that of one of its arguments.
fn evaluate_first(function: &mut Function, strict: &[(*const Expr, *const Expr)]) {
    let (mut supply, site): (Supply, Site) = (Supply::after(function), function.site);
    function.body.rewrite(&mut |call| {
        let (place, mut arguments) = (std::ptr::from_ref(&*call), Vec::new());
        if strict.iter().any(|entry| entry.0 == place) {
            call.walk_mut(&mut |argument| {
                if strict.contains(&(place, std::ptr::from_ref(&*argument))) {
                    let var = supply.var();
                    arguments.push((var, std::mem::replace(argument, Expr::Var(var))));
                }
            });
        }
        for (var, argument) in arguments.into_iter().rev() {
            *call =
                Expr::Force(var, Box::new(Expr::Prim(Prim::NormalForm, vec![argument], site)), Box::new(call.take()));
        }
    });
}

/// What is applied.
enum Head<'program> {
    Function(Name),
    Lambda(&'program [Var]),
}

struct Survey<'work, 'program> {
    name: Name,
    params: &'work FxHashMap<Name, &'program [Var]>,
    named: FxHashMap<Var, &'program Expr>,
    flows: &'work mut Vec<Flow>,
}

/// One way through a body, in about the order of evaluation.
#[derive(Clone)]
struct Way {
    /// The parameters that nothing has looked at.
    unseen: Vec<Var>,
    /// The local definitions that it has passed through.
    visited: FxHashSet<Var>,
}

impl<'program> Survey<'_, 'program> {
    fn function(&mut self, function: &'program Function) {
        let mut bodies = vec![(&function.params, &function.body)];
        function.body.walk(&mut |expr| match expr {
            Expr::Let(bindings, _) => self.named.extend(bindings.iter().map(|(var, value)| (*var, value))),
            Expr::Lambda(params, body) => bodies.push((params, body)),
            _ => {}
        });
        for (params, body) in bodies {
            self.follow(body, &mut Way { unseen: params.clone(), visited: FxHashSet::default() });
        }
    }

    /// The function and the arguments, however they are put together.
    fn application(&self, expr: &'program Expr) -> Option<(Head<'program>, Vec<&'program Expr>)> {
        let (function, more) = match expr {
            Expr::Call(name, arguments, _) if *name == Name::prelude("$") => arguments.split_first()?,
            Expr::Call(name, arguments, _) | Expr::Partial(name, arguments) => {
                return Some((Head::Function(*name), arguments.iter().collect()));
            }
            Expr::Apply(function, arguments) => (&**function, &arguments[..]),
            Expr::Lambda(params, _) => return Some((Head::Lambda(params), Vec::new())),
            Expr::Var(var) => {
                (self.named.get(var).copied().filter(|value| matches!(value, Expr::Lambda(..)))?, &[][..])
            }
            _ => return None,
        };
        let (head, mut arguments) = self.application(function)?;
        arguments.extend(more);
        Some((head, arguments))
    }

    /// Notes the flows of an expression, and says whether what comes after it is still reached without a test.
    fn follow(&mut self, expr: &'program Expr, way: &mut Way) -> bool {
        match expr {
            _ if way.unseen.is_empty() => false,
            Expr::Var(var) => {
                way.unseen.retain(|param| param != var);
                self.named
                    .get(var)
                    .copied()
                    .filter(|_| way.visited.insert(*var))
                    .is_none_or(|value| self.follow(value, way))
            }
            Expr::Lambda(..) => true,
            Expr::Let(_, body) | Expr::Free(_, body) => self.follow(body, way),
            Expr::Force(_, value, body) => self.follow(value, way) && self.follow(body, way),
            Expr::Or(left, right) => self.follow(left, &mut way.clone()) & self.follow(right, way),
            Expr::Join(join) => self.follow(&join.scope, way) && self.follow(&join.target, way),
            Expr::Case(case) => {
                let mut results =
                    case.arms.iter().map(|arm| &arm.body).chain(&case.default).filter(|body| **body != Expr::Fail);
                let only = results.next().filter(|_| results.next().is_none());
                self.follow(&case.subject, way) && only.is_some_and(|body| self.follow(body, way))
            }
            _ => {
                let application = self.application(expr);
                let is_conjunction = matches!(application, Some((Head::Function(name), _)) if ["&&", "&", "&>"].map(Name::prelude).contains(&name));
                application.into_iter().for_each(|(head, arguments)| self.note_flows(expr, head, &arguments, way));
                // A function may test one argument, and then not need the next.
                let (unseen, mut goes_on) = (way.unseen.len(), true);
                expr.for_each_child(|part| {
                    if goes_on && (is_conjunction || way.unseen.len() == unseen) {
                        goes_on = self.follow(part, way);
                    } else {
                        self.sources(part, false, &mut FxHashSet::default(), &mut |var, _| {
                            way.unseen.retain(|&param| param != var)
                        });
                    }
                });
                goes_on
            }
        }
    }

    fn note_flows(&mut self, call: &'program Expr, head: Head<'program>, arguments: &[&'program Expr], way: &Way) {
        let is_set =
            matches!(head, Head::Function(name) if set_arity(name).is_some_and(|arity| arguments.len() == arity + 1));
        let (head, given, arguments) = match arguments.first().and_then(|operation| self.application(operation)) {
            Some((operation, held)) if is_set => (operation, held.len(), &arguments[1..]),
            _ => (head, 0, arguments),
        };
        let (owner, params) = match head {
            Head::Function(name) => (name, self.params.get(&name).copied().unwrap_or_default()),
            Head::Lambda(params) => (self.name, params),
        };
        let mut flows = Vec::new();
        for (&param, &argument) in params.iter().skip(given).zip(arguments) {
            let through = is_set.then_some((std::ptr::from_ref(call), std::ptr::from_ref(argument)));
            self.sources(argument, false, &mut FxHashSet::default(), &mut |var, is_changed| {
                if way.unseen.contains(&var) {
                    flows.push(Flow { from: (self.name, var), to: (owner, param), is_changed, through });
                }
            });
        }
        self.flows.append(&mut flows);
    }

    /// Shows each variable that an expression mentions, through local definitions too, and whether it is computed with.
    fn sources(
        &self,
        expr: &Expr,
        is_changed: bool,
        visited: &mut FxHashSet<(Var, bool)>,
        found: &mut impl FnMut(Var, bool),
    ) {
        match expr {
            Expr::Var(var) if !visited.insert((*var, is_changed)) => {}
            Expr::Var(var) => match self.named.get(var) {
                Some(value) => self.sources(value, is_changed, visited, found),
                None => found(*var, is_changed),
            },
            _ => {
                let is_changed =
                    is_changed || !matches!(expr, Expr::Construct(..) | Expr::Partial(..) | Expr::Lambda(..));
                expr.for_each_child(|part| self.sources(part, is_changed, visited, found));
            }
        }
    }
}
