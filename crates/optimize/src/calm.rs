//! Which calls of a searching program stay clear of the search: they reach no choice or variable, and get none.
//!
//! Such a call runs once however many branches need it, so it is fused and inlined as in a functional program. The
//! analysis follows closures only into the call that they are passed to. Where it errs, branches repeat some work;
//! no answer depends on it.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::Name;
use tadka_ir::{Expr, FunctionKind, Label, Program, Var};

use crate::survey::Traits;
use crate::tree::FunctionId;

/// A function is read again for bindings that are mentioned before they are bound, up to this often.
const MOST_READINGS: usize = 4;

#[derive(Default)]
pub struct Calm {
    calls: FxHashSet<*const Expr>,
    /// By function: whether all its calls are calm.
    functions: Vec<bool>,
}

impl Calm {
    pub fn of(program: &Program, ids: &FxHashMap<Name, FunctionId>, traits: &[Traits]) -> Calm {
        let entry = ids[&program.entry].index();
        let mut flow = Flow {
            program,
            ids,
            traits,
            calm: Calm { calls: FxHashSet::default(), functions: vec![false; traits.len()] },
            stormy: vec![None; traits.len()],
            pending: vec![entry],
            is_pending: vec![false; traits.len()],
            owner: entry,
            jumps: FxHashSet::default(),
            has_learnt: false,
        };
        while let Some(function) = flow.pending.pop() {
            flow.read(function);
        }
        flow.calm
    }

    pub fn has_call(&self, call: &Expr) -> bool {
        self.calls.contains(&std::ptr::from_ref(call))
    }

    pub fn has_function(&self, function: usize) -> bool {
        self.functions.get(function) == Some(&true)
    }
}

struct Flow<'a> {
    program: &'a Program,
    ids: &'a FxHashMap<Name, FunctionId>,
    traits: &'a [Traits],
    calm: Calm,
    /// For each function that has been reached, the variables that may hold a choice or a logic variable.
    stormy: Vec<Option<FxHashSet<Var>>>,
    pending: Vec<usize>,
    is_pending: Vec<bool>,
    owner: usize,
    /// The join points of the owner that get a stormy argument.
    jumps: FxHashSet<Label>,
    has_learnt: bool,
}

impl Flow<'_> {
    fn read(&mut self, function: usize) {
        let definition = &self.program.functions[function];
        (self.owner, self.is_pending[function]) = (function, false);
        let stormy = self.stormy[function].get_or_insert_default();
        self.calm.functions[function] = stormy.is_empty()
            && !self.traits[function].any(Traits::SEARCHES)
            && definition.kind != FunctionKind::Instance;
        for _ in 0..MOST_READINGS {
            self.has_learnt = false;
            self.jumps.clear();
            self.is_stormy(&definition.body);
            if !self.has_learnt {
                break;
            }
        }
    }

    fn bind(&mut self, vars: &[Var], is_stormy: bool) {
        let stormy = self.stormy[self.owner].get_or_insert_default();
        vars.iter().filter(|_| is_stormy).for_each(|var| self.has_learnt |= stormy.insert(*var));
    }

    /// Tells a function which of its parameters get something stormy, and says whether it searches itself.
    fn reach(&mut self, name: &Name, places: impl Iterator<Item = usize>) -> bool {
        let function = self.ids[name].index();
        let mut has_news = self.stormy[function].is_none();
        let stormy = self.stormy[function].get_or_insert_default();
        places.for_each(|place| has_news |= stormy.insert(self.program.functions[function].params[place]));
        if has_news && !std::mem::replace(&mut self.is_pending[function], true) {
            self.pending.push(function);
        }
        self.traits[function].any(Traits::SEARCHES)
    }

    /// The places of the stormy arguments. A closure among them may be applied to the others, or to what a stormy
    /// callee makes.
    fn arguments(&mut self, arguments: &[Expr], is_callee_stormy: bool) -> Vec<usize> {
        let is_stormy = |place: &usize| match &arguments[*place] {
            Expr::Partial(name, held) => self.pass(name, held),
            other => self.is_stormy(other),
        };
        let stormy: Vec<usize> = (0..arguments.len()).filter(is_stormy).collect();
        for (place, argument) in arguments.iter().enumerate() {
            if is_callee_stormy || stormy.iter().any(|other| *other != place) {
                self.expose(argument);
            }
        }
        stormy
    }

    fn expose(&mut self, closure: &Expr) {
        if let Expr::Partial(name, held) = closure {
            self.reach(name, held.len()..self.program.functions[self.ids[name].index()].params.len());
        }
    }

    fn pass(&mut self, name: &Name, arguments: &[Expr]) -> bool {
        let stormy = self.arguments(arguments, self.traits[self.ids[name].index()].any(Traits::SEARCHES));
        self.reach(name, stormy.iter().copied()) || !stormy.is_empty()
    }

    fn is_stormy(&mut self, expr: &Expr) -> bool {
        match expr {
            Expr::Var(var) => return self.stormy[self.owner].as_ref().is_some_and(|stormy| stormy.contains(var)),
            Expr::Call(name, arguments, _) => {
                let is_stormy = self.pass(name, arguments);
                let call = std::ptr::from_ref(expr);
                _ = if is_stormy { self.calm.calls.remove(&call) } else { self.calm.calls.insert(call) };
                return is_stormy;
            }
            Expr::Partial(name, held) => {
                if !self.calm.functions[self.owner] {
                    self.expose(expr);
                }
                return self.pass(name, held);
            }
            Expr::Apply(function, arguments) => {
                let is_stormy = self.is_stormy(function);
                return !self.arguments(arguments, is_stormy).is_empty() || is_stormy;
            }
            Expr::Let(bindings, body) => {
                for (var, value) in bindings {
                    let is_stormy = self.is_stormy(value);
                    self.bind(&[*var], is_stormy);
                }
                return self.is_stormy(body);
            }
            Expr::Force(var, value, body) => {
                let is_stormy = self.is_stormy(value);
                self.bind(&[*var], is_stormy);
                return self.is_stormy(body) || is_stormy;
            }
            Expr::Case(case) => {
                let is_stormy = self.is_stormy(&case.subject);
                case.arms.iter().for_each(|arm| self.bind(arm.pattern.fields(), is_stormy));
                let bodies = case.arms.iter().map(|arm| &arm.body).chain(&case.default);
                return bodies.fold(is_stormy, |any, body| self.is_stormy(body) || any);
            }
            Expr::Join(join) => {
                let in_scope = self.is_stormy(&join.scope);
                self.bind(&join.params, self.jumps.contains(&join.label));
                return self.is_stormy(&join.target) || in_scope;
            }
            Expr::Free(vars, _) => self.bind(vars, true),
            _ => {}
        }
        let mut is_stormy = matches!(expr, Expr::Or(..));
        expr.for_each_child(|child| is_stormy |= self.is_stormy(child));
        if let Expr::Jump(label, _) = expr {
            self.jumps.extend(is_stormy.then_some(*label));
        }
        is_stormy
    }
}
