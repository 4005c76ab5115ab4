//! Occurrence analysis: one walk from the leaves that counts mentions, and meanwhile drops what is dead.

use crate::rule::{Rule, Step};
use crate::survey::Traits;
use crate::tree::{Arm, Atom, Body, Case, Expr, FunctionId, Var};
use crate::world::World;

pub struct Tidier<'a, 'w> {
    pub world: &'a World<'w>,
    pub owner: FunctionId,
    pub uses: Vec<u32>,
    pub size: usize,
    position: Vec<usize>,
    steps: &'a mut Vec<Step>,
    has_moved: bool,
}

/// Also says whether something moved, which may give the simplifier more to do.
pub fn tidy(world: &World, owner: FunctionId, mut expr: Expr, vars: usize, steps: &mut Vec<Step>) -> (Body, bool) {
    let mut tidier =
        Tidier { world, owner, uses: vec![0; vars], size: 0, position: Vec::new(), steps, has_moved: false };
    tidier.visit(&mut expr);
    (Body { expr, uses: tidier.uses, size: tidier.size }, tidier.has_moved)
}

/// Counts mentions, and changes nothing.
pub fn count(expr: Expr, vars: usize) -> Body {
    let (mut uses, mut size) = (vec![0; vars], 0);
    expr.walk(&mut |expr| size += count_node(expr, &mut uses));
    Body { expr, uses, size }
}

/// Adds the mentions of this node itself, and gives its size.
pub fn count_node(expr: &Expr, uses: &mut [u32]) -> usize {
    for var in expr.atoms().iter().filter_map(|atom| atom.var()) {
        uses[var.index()] += 1;
    }
    match expr {
        Expr::Jump(label, arguments) => {
            uses[label.index()] += 1;
            1 + arguments.len()
        }
        Expr::Atom(_) => 1,
        Expr::Case(case) => case.arms.len(),
        _ => 1 + expr.atoms().len(),
    }
}

impl Tidier<'_, '_> {
    pub fn note(&mut self, rule: Rule, result: impl FnOnce(&Self) -> String) {
        self.has_moved |= rule != Rule::DeadCode;
        if self.world.derivation.is_some() {
            let step = Step { rule, position: self.position.clone(), result: result(self) };
            self.steps.push(step);
        }
    }

    /// A new variable, with so many mentions.
    pub fn fresh(&mut self, uses: u32) -> Var {
        self.uses.push(uses);
        Var(self.uses.len() as u32 - 1)
    }

    fn is_dead(&self, var: Var) -> bool {
        self.uses[var.index()] == 0
    }

    fn drop_binder(&mut self, var: Var, expr: &mut Expr, rest: Expr) {
        self.note(Rule::DeadCode, |_| format!("no {}", tadka_ir::Var(var.0)));
        *expr = rest;
    }

    fn visit(&mut self, expr: &mut Expr) {
        tadka_common::cancel::point();
        match expr {
            Expr::Let(binding) => {
                self.visit(&mut binding.body);
                if self.is_dead(binding.var) {
                    let (var, body) = (binding.var, binding.body.take());
                    return self.drop_binder(var, expr, body);
                }
                self.visit(&mut binding.value);
                self.size += 1;
                return self.float_in(expr);
            }
            Expr::Force(binding) if binding.is_pinned => {
                self.visit(&mut binding.body);
                if self.is_dead(binding.var) {
                    *expr = binding.body.take();
                    return;
                }
                self.visit(&mut binding.value);
            }
            Expr::Free(var, body) => {
                self.visit(body);
                if self.is_dead(*var) {
                    let (var, body) = (*var, body.take());
                    return self.drop_binder(var, expr, body);
                }
            }
            Expr::Cycle(bindings, body) => {
                self.visit(body);
                if bindings.iter().all(|(var, _)| self.is_dead(*var)) {
                    let (var, body) = (bindings[0].0, body.take());
                    return self.drop_binder(var, expr, body);
                }
                bindings.iter_mut().for_each(|(_, value)| self.visit(value));
            }
            Expr::Join(join) => {
                self.visit(&mut join.scope);
                if self.is_dead(join.label) {
                    let (label, scope) = (join.label, join.scope.take());
                    return self.drop_binder(label, expr, scope);
                }
                self.visit(&mut join.target);
            }
            Expr::Case(case) => {
                self.visit(&mut case.subject);
                self.visit_branches(case.arms.iter_mut().map(|arm| &mut arm.body));
            }
            Expr::Or(sides) => self.visit_branches(sides.iter_mut()),
            _ => expr.for_each_child_mut(|child| self.visit(child)),
        }
        self.size += count_node(expr, &mut self.uses);
        self.reuse_test(expr);
        self.unname_subject(expr);
        self.unpack_join(expr);
        if self.world.rules.contains(Rule::PruneCase) && self.prune(expr) {
            self.note(Rule::PruneCase, |_| "fewer branches".to_owned());
        }
    }

    fn visit_branches<'e>(&mut self, branches: impl ExactSizeIterator<Item = &'e mut Expr>) {
        let depth = self.position.len();
        let forks = branches.len() > 1;
        for (place, branch) in branches.enumerate() {
            self.position.extend(forks.then_some(place + 1));
            self.visit(branch);
            self.position.truncate(depth);
        }
    }

    fn prune(&self, expr: &mut Expr) -> bool {
        let hides_failures = !self.world.traits.any(Traits::COUNTS_FAILURES);
        let fails = |arm: &Arm| matches!(arm.body, Expr::Fail);
        *expr = match expr {
            Expr::Force(binding) if binding.body.as_var() == Some(binding.var) => binding.value.take(),
            Expr::Or(sides) if hides_failures => match &mut **sides {
                [Expr::Fail, other] | [other, Expr::Fail] => other.take(),
                _ => return false,
            },
            Expr::Case(case) if self.is_identity(case) => case.subject.take(),
            Expr::Case(case) if hides_failures && case.arms.len() > 1 => {
                let has_live_default = case.arms.iter().any(|arm| arm.pattern.is_none() && !fails(arm));
                if has_live_default || !case.arms.iter().any(fails) {
                    return false;
                }
                // One arm stays, since the subject is still evaluated and awaited.
                if case.arms.iter().all(fails) {
                    case.arms.truncate(1);
                } else {
                    case.arms.retain(|arm| !fails(arm));
                }
                return true;
            }
            _ => return false,
        };
        true
    }

    /// Whether each arm rebuilds its own pattern, and the subject cannot be a variable that the case would bind.
    fn is_identity(&self, case: &Case) -> bool {
        let tables = &self.world.tables;
        let rebuilds = |arm: &Arm| match &arm.body {
            Expr::Atom(tag @ Atom::Tag(_)) => arm.pattern == Some(*tag),
            Expr::Construct(constructor, fields) => {
                arm.pattern == Some(Atom::Tag(*constructor))
                    && fields.iter().map(|field| field.var()).eq(arm.fields.iter().copied().map(Some))
            }
            _ => false,
        };
        let is_bound = || {
            matches!(case.subject, Expr::Arithmetic(..))
                || tables.follows_effect(case)
                || !self.world.traits.any(Traits::MAKES_VARIABLES)
        };
        case.arms.iter().all(rebuilds) && tables.is_complete(case) && is_bound()
    }
}
