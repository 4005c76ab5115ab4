//! Moves a binding with several mentions towards them, so that a branch pays only for what it uses.
//!
//! A small one is copied into branches that exclude each other: `let r = f(xs) in if p then x : r else r` makes the
//! second `r` a tail call. Where the binding ends up just before its evaluation, it needs no thunk.

use rustc_hash::FxHashMap;

use crate::demand::first_needs;
use crate::rule::Rule;
use crate::survey::Traits;
use crate::tidy::{Tidier, count_node};
use crate::tree::{Binding, Expr, Var};

/// How many nodes are read on behalf of one binding.
const FUEL: usize = 1_200;
const MOST_NODES_TO_COPY: usize = 8;
const MOST_COPIES: usize = 4;

struct Moving {
    var: Var,
    value: Expr,
    is_pinned: bool,
    /// It may pass other lazy bindings, but nothing that evaluates.
    stays_before_choices: bool,
}

impl Tidier<'_, '_> {
    /// `expr` is a `Let` whose parts are counted.
    pub fn float_in(&mut self, expr: &mut Expr) {
        let Expr::Let(binding) = expr else { return };
        if self.uses[binding.var.index()] == 1 && !binding.is_pinned {
            return;
        }
        let stays_before_choices = binding.is_pinned || self.world.is_worth_sharing(self.owner, &binding.value);
        let moving = Moving {
            var: binding.var,
            value: binding.value.take(),
            is_pinned: binding.is_pinned,
            stays_before_choices,
        };
        *expr = binding.body.take();
        self.sink(moving, expr, &mut FUEL.clone());
    }

    fn sink(&mut self, moving: Moving, expr: &mut Expr, fuel: &mut usize) {
        let Some(counts) = self.mentions_by_child(&moving, expr, fuel) else { return self.place(moving, expr) };
        let users = counts.iter().filter(|count| **count > 0).count();
        if users > 1 && !self.may_copy(&moving, expr, &counts, users) {
            return self.place(moving, expr);
        }
        if matches!(expr, Expr::Or(_) | Expr::Case(_)) && counts.iter().filter(|count| **count == 0).count() > 1
            || users > 1
        {
            self.note(Rule::FloatIn, |_| format!("{} in {users} of the branches", tadka_ir::Var(moving.var.0)));
        }
        let (mut moving, mut counts, mut left) = (Some(moving), counts.into_iter(), users);
        expr.for_each_child_mut(|child| {
            let count = counts.next().unwrap_or(0);
            if count == 0 {
                return;
            }
            left -= 1;
            let own =
                if left == 0 { moving.take() } else { moving.as_ref().map(|moving| self.copy(moving, child, count)) };
            if let Some(own) = own {
                self.sink(own, child, fuel);
            }
        });
    }

    /// `None` if the binding cannot enter `expr`.
    fn mentions_by_child(&self, moving: &Moving, expr: &Expr, fuel: &mut usize) -> Option<Vec<u32>> {
        let may_enter = match expr {
            Expr::Let(_) | Expr::Free(..) => true,
            Expr::Force(_) | Expr::Case(_) | Expr::Or(_) | Expr::Join(_) => !moving.stays_before_choices,
            _ => false,
        };
        if !may_enter || *fuel == 0 || !self.world.rules.contains(Rule::FloatIn) {
            return None;
        }
        let mut children = Vec::new();
        expr.for_each_child(|child| children.push(child));
        let mut left = self.uses[moving.var.index()];
        let mut counts = Vec::with_capacity(children.len());
        for child in &children[..children.len() - 1] {
            let mut count = 0;
            let mut tally =
                |expr: &Expr| count += expr.atoms().iter().filter(|atom| atom.var() == Some(moving.var)).count() as u32;
            if left > 0 && !child.walk_within(fuel, &mut tally) {
                return None;
            }
            left -= count;
            counts.push(count);
        }
        counts.push(left);
        // Inside another binding's value it would only be floated out again, or lose its place before a choice.
        let enters_value = matches!(expr, Expr::Let(_)) && counts[0] > 0;
        let is_pointless = enters_value && (moving.stays_before_choices || children[0].after_lets().is_value());
        (!is_pointless).then_some(counts)
    }

    fn may_copy(&self, moving: &Moving, expr: &Expr, counts: &[u32], users: usize) -> bool {
        let is_exclusive = || match expr {
            Expr::Case(_) => counts[0] == 0,
            Expr::Join(_) => {
                expr.walk_within(&mut FUEL.clone(), &mut |_| {}) && expr.most_uses_on_a_path(moving.var) == 1
            }
            _ => false,
        };
        users <= MOST_COPIES && moving.value.walk_within(&mut MOST_NODES_TO_COPY.clone(), &mut |_| {}) && is_exclusive()
    }

    /// A copy under a new name, which takes over the `count` mentions in `branch`.
    fn copy(&mut self, moving: &Moving, branch: &mut Expr, count: u32) -> Moving {
        let var = self.fresh(count);
        self.uses[moving.var.index()] -= count;
        branch.rename(&mut |other, _| if other == moving.var { var } else { other });
        let mut value = moving.value.clone();
        let mut renamed = FxHashMap::default();
        value.rename(&mut |old, is_binder| {
            if is_binder {
                renamed.insert(old, self.fresh(0));
            }
            renamed.get(&old).copied().unwrap_or(old)
        });
        value.walk(&mut |expr| self.size += count_node(expr, &mut self.uses));
        Moving { var, value, ..*moving }
    }

    fn place(&mut self, moving: Moving, expr: &mut Expr) {
        let Moving { var, value, is_pinned, stays_before_choices } = moving;
        let wants_force = (self.uses[var.index()] > 1 || is_pinned)
            && self.world.rules.contains(Rule::ForceDemanded)
            && !value.after_lets().is_value();
        let earlier = wants_force.then(|| self.evaluated_before(var, expr)).flatten();
        let Some(earlier) = earlier.filter(|earlier| earlier.is_empty() || !stays_before_choices) else {
            *expr = Expr::Let(Box::new(Binding { var, value, body: expr.take(), is_pinned }));
            return;
        };
        self.note(Rule::ForceDemanded, |_| format!("force {}", tadka_ir::Var(var.0)));
        *expr = earlier.into_iter().rfold(Expr::force(var, value, expr.take()), |body, other| {
            self.uses[other.index()] += 1;
            Expr::force(self.fresh(0), Expr::var(other), body)
        });
    }

    /// The variables that `expr` evaluates before it is certain to evaluate `var`, if it does nothing else until then.
    fn evaluated_before(&self, var: Var, expr: &Expr) -> Option<Vec<Var>> {
        let needs = first_needs(self.world, expr, 4);
        let earlier = &needs[..needs.iter().position(|need| need.var == var)?];
        let may_wait =
            self.world.traits.any(Traits::MAKES_VARIABLES) && earlier.iter().any(|need| need.waiter.is_some());
        (!may_wait).then(|| earlier.iter().map(|need| need.var).collect())
    }
}
