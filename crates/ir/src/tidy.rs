//! Removes the scaffolding that generating Core leaves behind: bindings of one variable to another, and join
//! points with fewer than two jumps.

use rustc_hash::FxHashMap;

use crate::{Expr, Join, Label, Var};

pub fn tidy(expr: &mut Expr) {
    let mut jumps = FxHashMap::default();
    count_jumps(expr, &mut jumps);
    Tidier { jumps, targets: FxHashMap::default(), aliases: FxHashMap::default() }.visit(expr);
}

/// Jumps in a target that nothing reaches do not count.
fn count_jumps(expr: &Expr, jumps: &mut FxHashMap<Label, usize>) {
    match expr {
        Expr::Join(join) => {
            count_jumps(&join.scope, jumps);
            if jumps.contains_key(&join.label) {
                count_jumps(&join.target, jumps);
            }
            return;
        }
        Expr::Jump(label, _) => *jumps.entry(*label).or_default() += 1,
        _ => {}
    }
    expr.for_each_child(|child| count_jumps(child, jumps));
}

struct Tidier {
    jumps: FxHashMap<Label, usize>,
    /// Join points on their way to their only jump.
    targets: FxHashMap<Label, (Vec<Var>, Expr)>,
    aliases: FxHashMap<Var, Var>,
}

impl Tidier {
    fn resolve(&self, mut var: Var) -> Var {
        while let Some(next) = self.aliases.get(&var) {
            var = *next;
        }
        var
    }

    /// A binding that closes a cycle of aliases stays, as the loop that it is.
    fn record_alias(&mut self, var: Var, value: &Expr) -> bool {
        let Expr::Var(other) = value else { return false };
        let other = self.resolve(*other);
        if other != var {
            self.aliases.insert(var, other);
        }
        other != var
    }

    fn visit(&mut self, expr: &mut Expr) {
        while let Some(simpler) = self.simplify(expr) {
            *expr = simpler;
        }
        expr.for_each_child_mut(|child| self.visit(child));
    }

    fn simplify(&mut self, expr: &mut Expr) -> Option<Expr> {
        match expr {
            Expr::Var(var) => {
                *var = self.resolve(*var);
                None
            }
            Expr::Let(bindings, body) => {
                bindings.retain(|(var, value)| !self.record_alias(*var, value));
                bindings.is_empty().then(|| body.take())
            }
            Expr::Join(join) if self.jumps.get(&join.label).is_none_or(|count| *count == 1) => {
                let Join { label, params, target, scope } = &mut **join;
                self.targets.insert(*label, (std::mem::take(params), target.take()));
                Some(scope.take())
            }
            Expr::Jump(label, arguments) => {
                let (params, target) = self.targets.remove(label)?;
                Some(Expr::let_in(params.into_iter().zip(arguments.drain(..)).collect(), target))
            }
            _ => None,
        }
    }
}
