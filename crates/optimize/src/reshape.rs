//! Rules that bring a constructor and a case together, so that the next traversal can cancel them.

use crate::rule::Rule;
use crate::simplify::MOST_ARMS_TO_COPY;
use crate::survey::Traits;
use crate::tidy::Tidier;
use crate::tree::{Arm, Atom, Case, Expr, Join, Var};
use crate::world::Phase;

/// Each rule reads the code that it changes, so that must be small.
fn is_small(expr: &Expr) -> bool {
    expr.walk_within(&mut 800, &mut |_| {})
}

fn is_independent(expr: &Expr, vars: &[Var]) -> bool {
    let mut mentions = false;
    let mut note =
        |expr: &Expr| mentions |= expr.atoms().iter().any(|atom| atom.var().is_some_and(|var| vars.contains(&var)));
    expr.walk_within(&mut 800, &mut note) && !mentions
}

impl Tidier<'_, '_> {
    /// The guards `x < y` and `x > y` both call `compare`. Its result has no fields, so keeping it costs no space.
    pub fn reuse_test(&mut self, expr: &mut Expr) {
        let Expr::Case(case) = expr else { return };
        let Expr::Call(function, arguments, _) = &case.subject else { return };
        let unknown = if self.world.traits.any(Traits::SEARCHES) { Traits::APPLIES } else { Traits::NONE };
        if self.world.phase != Phase::Strict
            || !self.world.rules.contains(Rule::ReuseTest)
            || self.world[*function].traits.any(Traits::SEARCHES | Traits::HAS_EFFECTS | unknown)
            || case.arms.iter().any(|arm| !arm.fields.is_empty())
        {
            return;
        }
        let mut name = None;
        for arm in &mut case.arms {
            if let Expr::Case(inner) = &mut arm.body
                && matches!(&inner.subject, Expr::Call(other, same, _) if other == function && same == arguments)
                && inner.arms.iter().all(|arm| arm.fields.is_empty())
            {
                let name = *name.get_or_insert_with(|| self.fresh(1));
                self.uses[name.index()] += 1;
                arguments.iter().filter_map(|argument| argument.var()).for_each(|var| self.uses[var.index()] -= 1);
                inner.subject = Expr::var(name);
            }
        }
        let Some(name) = name else { return };
        let test = std::mem::replace(&mut case.subject, Expr::var(name));
        *expr = Expr::force(name, test, expr.take());
        self.note(Rule::ReuseTest, |_| format!("force {}", tadka_ir::Var(name.0)));
    }

    pub fn unname_subject(&mut self, expr: &mut Expr) {
        let Expr::Force(binding) = expr else { return };
        let Expr::Case(case) = &mut binding.body else { return };
        let var = binding.var;
        let has_only_constructors = || case.arms.iter().all(|arm| matches!(arm.pattern, Some(Atom::Tag(_))));
        if case.subject.as_var() != Some(var) || self.uses[var.index()] == 1 || !has_only_constructors() {
            return;
        }
        let mut builds = false;
        binding.value.for_each_result(&mut |result| builds |= result.is_value());
        if !builds
            || !self.world.rules.contains(Rule::UnnameSubject)
            || !case.arms.iter().all(|arm| is_small(&arm.body))
        {
            return;
        }
        case.arms.iter_mut().for_each(|arm| self.rebuild(var, arm));
        self.uses[var.index()] = 1;
        self.note(Rule::UnnameSubject, |_| format!("{} rebuilt in the arms", tadka_ir::Var(var.0)));
    }

    fn rebuild(&mut self, subject: Var, arm: &mut Arm) {
        let Some(Atom::Tag(constructor)) = arm.pattern else { return };
        let copy = self.fresh(0);
        arm.body.rename(&mut |var, _| {
            self.uses[copy.index()] += u32::from(var == subject);
            if var == subject { copy } else { var }
        });
        if self.uses[copy.index()] > 0 {
            arm.fields.iter().for_each(|field| self.uses[field.index()] += 1);
            let value = Expr::construct(constructor, arm.fields.iter().copied().map(Atom::Var).collect());
            arm.body = Expr::let_in(copy, value, arm.body.take());
        }
    }

    /// `join j(p) = case p { A(x) -> a; B -> b }` becomes a join point for each arm, and a case at each jump.
    pub fn unpack_join(&mut self, expr: &mut Expr) {
        let Expr::Join(join) = expr else { return };
        self.drop_restatements(join);
        if self.world.rules.contains(Rule::UnpackJoin)
            && self.hides_case(join)
            && let Expr::Join(inner) = &mut join.target
            && is_independent(&inner.target, &join.params)
        {
            let (label, params, target) = (inner.label, std::mem::take(&mut inner.params), inner.target.take());
            join.target = inner.scope.take();
            self.unpack_join(expr);
            *expr = Expr::Join(Box::new(Join { label, params, target, scope: expr.take() }));
            return;
        }
        let Expr::Case(case) = &mut join.target else { return };
        let is_subject = |param: &Var| case.subject.as_var() == Some(*param) && self.uses[param.index()] == 1;
        let Some(place) = join.params.iter().position(is_subject) else { return };
        let is_allowed = case.arms.len() <= MOST_ARMS_TO_COPY && self.world.rules.contains(Rule::UnpackJoin);
        if !is_allowed || !is_small(&join.scope) || !case.arms.iter().all(|arm| is_small(&arm.body)) {
            return;
        }
        let labels: Vec<Var> = case.arms.iter().map(|_| self.fresh(0)).collect();
        join.scope.for_each_tail_mut(&mut |tail| {
            if let Expr::Jump(label, arguments) = tail
                && *label == join.label
            {
                *tail = self.case_of_jumps(case, &labels, std::mem::take(arguments), place);
            }
        });
        self.note(Rule::UnpackJoin, |_| "a join point for each arm".to_owned());
        join.params.remove(place);
        let mut scope = join.scope.take();
        for (arm, label) in case.arms.iter_mut().zip(labels) {
            let own: Vec<Var> = join.params.iter().map(|_| self.fresh(0)).collect();
            arm.body.rename(&mut |var, _| match join.params.iter().position(|param| *param == var) {
                Some(place) => {
                    self.uses[own[place].index()] += 1;
                    own[place]
                }
                None => var,
            });
            scope = Expr::Join(Box::new(Join {
                label,
                params: [&own[..], &arm.fields].concat(),
                target: arm.body.take(),
                scope,
            }));
            self.unpack_join(&mut scope);
        }
        *expr = scope;
    }

    /// Whether only restatements and other join points come before a small case on a parameter.
    fn hides_case(&self, join: &Join) -> bool {
        let mut start = &join.target;
        loop {
            start = match start {
                Expr::Force(binding) if binding.is_pinned => &binding.body,
                Expr::Join(inner) => &inner.scope,
                Expr::Case(case) => {
                    let is_param = |var: Var| join.params.contains(&var) && self.uses[var.index()] == 1;
                    return case.arms.len() <= MOST_ARMS_TO_COPY && case.subject.as_var().is_some_and(is_param);
                }
                _ => return false,
            }
        }
    }

    /// The next traversal writes them again.
    fn drop_restatements(&mut self, join: &mut Join) {
        let hides_case = self.hides_case(join);
        while hides_case
            && let Expr::Force(binding) = &mut join.target
            && let Some(old) = binding.value.as_var()
            && is_small(&binding.body)
        {
            let (new, mut body) = (binding.var, binding.body.take());
            self.uses[old.index()] += self.uses[new.index()] - 1;
            body.rename(&mut |var, _| if var == new { old } else { var });
            join.target = body;
        }
    }

    /// A case like `like` on the argument at `place`, whose arms pass on the other arguments and their fields.
    fn case_of_jumps(&mut self, like: &Case, labels: &[Var], mut arguments: Vec<Atom>, place: usize) -> Expr {
        let subject = Expr::Atom(arguments.remove(place));
        for var in arguments.iter().filter_map(|argument| argument.var()) {
            self.uses[var.index()] += labels.len() as u32 - 1;
        }
        let arms = like.arms.iter().zip(labels).map(|(arm, label)| {
            let fields: Vec<Var> = arm.fields.iter().map(|_| self.fresh(1)).collect();
            self.uses[label.index()] += 1;
            let body =
                Expr::Jump(*label, arguments.iter().copied().chain(fields.iter().copied().map(Atom::Var)).collect());
            Arm { pattern: arm.pattern, fields, body }
        });
        Expr::Case(Box::new(Case { mode: like.mode, subject, arms: arms.collect(), site: like.site }))
    }
}
