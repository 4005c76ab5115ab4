//! Parameters that are only ever applied. An argument for one can be a closure in place of a thunk that gives one.
//!
//! In `twice(parser(xs), s)` the thunk builds a closure, which is then applied. `twice(parser'(xs, ..), s)` runs the
//! parser at once. That repeats the thunk's work at each application, so the work must be cheap or the application
//! the only one.

use crate::tree::{Expr, FunctionId, Var};
use crate::world::World;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Application {
    /// The fewest arguments that it gets at a time.
    pub arguments: usize,
    pub is_once: bool,
}

const UNUSED: Application = Application { arguments: usize::MAX, is_once: true };

/// For each parameter.
pub fn applications(world: &World, id: FunctionId, body: &Expr) -> Vec<Option<Application>> {
    let mut found = vec![Some(UNUSED); world[id].arity];
    note(world, id, body, &mut found);
    let finished = found.into_iter().zip((0..).map(Var)).map(|(application, param)| {
        let Application { arguments, is_once } = application.filter(|found| found.arguments < usize::MAX)?;
        Some(Application { arguments, is_once: is_once && body.most_uses_on_a_path(param) == 1 })
    });
    finished.collect()
}

fn note(world: &World, id: FunctionId, expr: &Expr, found: &mut [Option<Application>]) {
    let mut meet = |var: Var, here: Option<Application>| {
        if let Some(known) = found.get_mut(var.index()) {
            *known = known.zip(here).map(|(known, here)| Application {
                arguments: known.arguments.min(here.arguments),
                is_once: known.is_once && here.is_once,
            });
        }
    };
    for (place, var) in expr.atoms().iter().enumerate().filter_map(|(place, atom)| Some((place, atom.var()?))) {
        let there = |callee: FunctionId| match world.summary(callee).map(|summary| &summary.params[place]) {
            _ if callee == id => (var.index() == place).then_some(UNUSED),
            Some(param) if !param.is_used => Some(UNUSED),
            param => param?.application,
        };
        let here = match expr {
            Expr::Call(callee, ..) => there(*callee),
            Expr::Partial(callee, _) => there(*callee).map(|there| Application { is_once: false, ..there }),
            _ => None,
        };
        meet(var, here);
    }
    if let Expr::Apply(function, arguments) = expr
        && let Some(var) = function.as_var()
    {
        return meet(var, Some(Application { arguments: arguments.len(), is_once: true }));
    }
    expr.for_each_child(|child| note(world, id, child, found));
}
