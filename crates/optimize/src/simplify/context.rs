//! Contexts, and how several branches come to share one: a case's arms become join points, each made when a branch
//! first needs it.

use tadka_ir::Prim;

use super::{Env, Level, Origin, Simplifier, Value};
use crate::rule::Rule;
use crate::tree::{Atom, Case, Expr, FunctionId, Join, Var};

/// What happens to the value of the expression that is being read.
#[derive(Clone)]
pub(super) enum Context<'a> {
    Return,
    Apply(Vec<Value<'a>>, Origin, Box<Context<'a>>),
    Match(&'a Case, Env<'a>, Box<Context<'a>>),
    /// A match whose arms are join points, by its place among the shared cases.
    Shared(usize),
    /// The value is what a call or a unification takes apart first.
    Consume(Box<Consumer<'a>>),
}

#[derive(Clone, Copy)]
pub(super) enum Sink {
    Call(FunctionId),
    Unify(Prim),
}

#[derive(Clone)]
pub(super) struct Consumer<'a> {
    pub sink: Sink,
    /// The one at `place` is a dummy.
    pub arguments: Vec<Value<'a>>,
    pub place: usize,
    pub origin: Origin,
    pub rest: Context<'a>,
}

impl<'a> Context<'a> {
    pub fn after_applying(self, mut arguments: Vec<Value<'a>>, origin: Origin) -> Context<'a> {
        match self {
            _ if arguments.is_empty() => self,
            Context::Apply(more, _, rest) => {
                arguments.extend(more);
                Context::Apply(arguments, origin, rest)
            }
            _ => Context::Apply(arguments, origin, Box::new(self)),
        }
    }
}

pub(super) struct SharedCase<'a> {
    pub case: &'a Case,
    pub env: Env<'a>,
    /// A label for each arm that some branch jumps to.
    pub labels: Vec<Option<Var>>,
    /// A label for the whole case.
    pub whole: Option<Var>,
    /// Variables from this number on are bound after its join points.
    vars: usize,
}

/// What all jumps to a label have in common.
pub(super) struct Target {
    arguments: Vec<(Level, bool)>,
    learnt: Vec<(Var, Level)>,
    evaluations: u32,
}

impl<'a> Simplifier<'a, '_> {
    /// Runs `write` with a context that may be copied, and puts the join points that this took around its result.
    pub(super) fn with_shared(
        &mut self,
        mut context: Context<'a>,
        write: impl FnOnce(&mut Self, &Context<'a>) -> Expr,
    ) -> Expr {
        // No statement may follow, since the subject that is evaluated next teaches facts that do not hold before it.
        self.name_arguments(&mut context);
        let mut last = &mut context;
        loop {
            match last {
                Context::Apply(_, _, rest) => last = rest,
                Context::Consume(consumer) => last = &mut consumer.rest,
                _ => break,
            }
        }
        let trail = self.trail.len();
        let expr = match std::mem::replace(last, Context::Return) {
            Context::Match(case, env, rest) => {
                let index = self.shared.len();
                *last = Context::Shared(index);
                self.shared.push(SharedCase {
                    case,
                    env,
                    labels: vec![None; case.arms.len()],
                    whole: None,
                    vars: self.facts.len(),
                });
                self.note(Rule::CaseOfCase, |_| "arms as join points".to_owned());
                let scope = write(self, &context);
                self.forget(trail);
                self.define_arms(index, *rest, scope)
            }
            other => {
                *last = other;
                write(self, &context)
            }
        };
        self.forget(trail);
        expr
    }

    fn name_arguments(&mut self, mut context: &mut Context<'a>) {
        loop {
            let (arguments, rest) = match context {
                Context::Apply(arguments, _, rest) => (&mut arguments[..], &mut **rest),
                Context::Consume(consumer) => (&mut consumer.arguments[..], &mut consumer.rest),
                Context::Match(_, _, rest) => (&mut [][..], &mut **rest),
                Context::Return | Context::Shared(_) => return,
            };
            arguments.iter_mut().for_each(|argument| *argument = Value::Atom(self.name(*argument)));
            context = rest;
        }
    }

    fn define_arms(&mut self, index: usize, rest: Context<'a>, mut scope: Expr) -> Expr {
        if let Some(label) = self.shared[index].whole {
            scope = self.define(label, self.shared[index].vars, scope, |this, params| {
                this.match_by_jumps(index, Expr::var(params[0]))
            });
        }
        let SharedCase { case, env, vars, .. } = self.shared[index];
        let labels = std::mem::take(&mut self.shared[index].labels);
        let define_all = |this: &mut Self, rest: &Context<'a>| {
            let used = case.arms.iter().zip(&labels).filter_map(|(arm, label)| Some((arm, (*label)?)));
            used.fold(scope, |scope, (arm, label)| {
                this.define(label, vars, scope, |this, params| {
                    this.set_live(&arm.fields, params, env);
                    this.expr(&arm.body, env, rest.clone())
                })
            })
        };
        if labels.iter().flatten().count() > 1 { self.with_shared(rest, define_all) } else { define_all(self, &rest) }
    }

    fn set_live(&mut self, old: &[Var], new: &[Var], env: Env<'a>) {
        for (old, new) in old.iter().filter(|var| env.uses(**var) > 0).zip(new) {
            self.set(env, *old, Value::Atom(Atom::Var(*new)));
        }
    }

    /// A join point around `scope`, if that jumps to it. Only the first `vars` variables can be in scope there.
    fn define(&mut self, label: Var, vars: usize, scope: Expr, write: impl FnOnce(&mut Self, &[Var]) -> Expr) -> Expr {
        let Some(Target { arguments, learnt, evaluations }) = self.targets.remove(&label) else { return scope };
        let params: Vec<Var> = arguments.iter().map(|(level, is_plain)| self.fresh(*level, *is_plain)).collect();
        let before = std::mem::replace(&mut self.evaluations, evaluations);
        let target = self.block(|this| {
            learnt.iter().filter(|(var, _)| var.index() < vars).for_each(|(var, level)| this.restate(*var, *level));
            write(this, &params)
        });
        self.evaluations = before;
        Expr::Join(Box::new(Join { label, params, target, scope }))
    }

    /// Passes those of `values` whose parameter is used.
    pub(super) fn jump_with_live(&mut self, label: Var, params: &[Var], values: Vec<Value<'a>>, env: Env<'a>) -> Expr {
        let live = values.into_iter().zip(params).filter(|(_, param)| env.uses(**param) > 0);
        let atoms = live.map(|(value, _)| self.name(value)).collect();
        self.jump_to(label, atoms)
    }

    pub(super) fn jump_to(&mut self, label: Var, atoms: Vec<Atom>) -> Expr {
        let mut target = self.targets.remove(&label).unwrap_or_else(|| Target {
            arguments: vec![(Level::Ground, true); atoms.len()],
            learnt: self.trail.iter().rev().take(12).map(|(var, _)| (*var, Level::Ground)).collect(),
            evaluations: 0,
        });
        for ((level, is_plain), atom) in target.arguments.iter_mut().zip(&atoms) {
            *level = (*level).min(self.level(*atom));
            *is_plain &= self.is_plain(*atom);
        }
        target.learnt.iter_mut().for_each(|(var, level)| *level = (*level).min(self.level(Atom::Var(*var))));
        target.evaluations = target.evaluations.max(self.evaluations);
        self.targets.insert(label, target);
        Expr::Jump(label, atoms)
    }

    pub(super) fn join(&mut self, join: &'a Join, env: Env<'a>, context: Context<'a>) -> Expr {
        if self.may(Rule::InlineJoin) && (env.uses(join.label) == 1 || self.is_tiny(&join.target, env)) {
            self.set(env, join.label, Value::Target(join, env));
            return self.expr(&join.scope, env, context);
        }
        if self.keeps_out(&context) {
            let whole = self.join(join, env, Context::Return);
            return self.finish(whole, context);
        }
        self.with_shared(context, |this, context| {
            let label = this.fresh(Level::Lazy, false);
            this.set(env, join.label, Value::Label(label, join, env));
            let evaluations = this.evaluations;
            let scope = this.block(|this| this.expr(&join.scope, env, context.clone()));
            this.evaluations = evaluations;
            this.define(label, label.index(), scope, |this, params| {
                this.set_live(&join.params, params, env);
                this.expr(&join.target, env, context.clone())
            })
        })
    }

    /// Whether the context must stay outside an expression with branches.
    pub(super) fn keeps_out(&self, context: &Context<'a>) -> bool {
        !self.may(Rule::CaseOfCase) && !matches!(context, Context::Return)
    }

    /// Whether a copy of the target is no larger than a jump.
    fn is_tiny(&self, target: &Expr, env: Env<'a>) -> bool {
        // What the target binds itself has no value yet, and looks like an atom.
        let is_copyable = |var: Var| matches!(self.lookup(env, var), Value::Atom(_) | Value::Label(..));
        let has_few_atoms =
            |expr: &Expr| expr.atoms().len() <= 6 && expr.atoms().iter().filter_map(|atom| atom.var()).all(is_copyable);
        match target {
            Expr::Force(binding) if binding.value.as_var().is_some() => {
                has_few_atoms(&binding.value)
                    && matches!(binding.body, Expr::Construct(..))
                    && has_few_atoms(&binding.body)
            }
            Expr::Atom(_) | Expr::Fail | Expr::Construct(..) => has_few_atoms(target),
            Expr::Call(callee, ..) => *callee == self.owner && has_few_atoms(target),
            Expr::Jump(label, _) => is_copyable(*label) && has_few_atoms(target),
            _ => false,
        }
    }

    pub(super) fn jump(&mut self, label: Value<'a>, values: Vec<Value<'a>>, context: Context<'a>) -> Expr {
        match label {
            Value::Label(label, join, env) => self.jump_with_live(label, &join.params, values, env),
            Value::Target(join, env) => {
                self.note(Rule::InlineJoin, |_| "the target in place of the jump".to_owned());
                join.params.iter().zip(values).for_each(|(param, value)| self.bind(*param, value, env));
                self.expr(&join.target, env, context)
            }
            Value::Atom(_) | Value::Delayed(..) => unreachable!("a jump names a label"),
        }
    }

    pub(super) fn choice(&mut self, sides: &'a [Expr; 2], env: Env<'a>, context: Context<'a>) -> Expr {
        if self.keeps_out(&context) {
            let whole = self.choice(sides, env, Context::Return);
            return self.finish(whole, context);
        }
        // Each side runs once, but what follows both runs twice.
        let is_followed = !matches!(context, Context::Return | Context::Apply(..));
        self.with_shared(context, |this, context| {
            let evaluations = this.evaluations;
            this.evaluations += u32::from(is_followed);
            let sides = [0, 1].map(|place| this.branch(place, |this| this.expr(&sides[place], env, context.clone())));
            this.evaluations = evaluations;
            Expr::Or(Box::new(sides))
        })
    }

    pub(super) fn branch(&mut self, place: usize, write: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let evaluations = self.evaluations;
        self.position.push(place + 1);
        let expr = self.block(write);
        self.position.pop();
        self.evaluations = evaluations;
        expr
    }

    /// Applies the context to an expression that no rule improves.
    pub(super) fn finish(&mut self, expr: Expr, context: Context<'a>) -> Expr {
        match context {
            Context::Return => expr,
            Context::Apply(arguments, _, rest) => {
                let arguments = self.name_all(arguments);
                self.finish(Expr::Apply(Box::new(expr), arguments), *rest)
            }
            Context::Match(case, env, rest) => self.match_unknown(expr, case, env, *rest),
            Context::Shared(index) => self.match_shared(index, expr),
            Context::Consume(consumer) => self.consume(expr, *consumer),
        }
    }
}
