//! Bindings and statements: when something becomes a thunk, and when it need not.

use tadka_ir::Mode;

use super::facts::Form;
use super::{Context, Env, Level, Simplifier, Value};
use crate::rule::Rule;
use crate::survey::Traits;
use crate::tree::{Arm, Atom, Binding, Case, Expr, FunctionId, SiteId, Var};

/// All that floats out of a thunk is computed at once, and is live at once.
const MOST_TO_FLOAT: usize = 48;

/// A piece of output that waits for what follows it.
pub(super) enum Statement {
    Let {
        var: Var,
        value: Expr,
        is_pinned: bool,
    },
    Force(Var, Expr),
    /// Names the value of a variable that is evaluated already.
    Restate(Var, Var),
    Cycle(Vec<(Var, Expr)>),
    Free(Var),
    /// A case with one arm.
    Match {
        mode: Mode,
        subject: Expr,
        site: SiteId,
        pattern: Option<Atom>,
        fields: Vec<Var>,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    statements: usize,
    barrier: usize,
    trail: usize,
    computed: usize,
}

/// A lazy value whose statements are still open.
pub(super) struct Draft {
    pub mark: Mark,
    pub tail: Expr,
}

impl<'a> Simplifier<'a, '_> {
    pub(super) fn mark(&self) -> Mark {
        Mark {
            statements: self.statements.len(),
            barrier: self.barrier,
            trail: self.trail.len(),
            computed: self.computed,
        }
    }

    /// Puts the statements since `mark` around `tail`, and forgets what they taught.
    pub(super) fn close(&mut self, mark: Mark, tail: Expr) -> Expr {
        self.forget(mark.trail);
        (self.barrier, self.computed) = (mark.barrier, mark.computed);
        self.statements.drain(mark.statements..).rfold(tail, |body, statement| match statement {
            Statement::Let { var, value, is_pinned } => Expr::Let(Box::new(Binding { var, value, body, is_pinned })),
            Statement::Force(_, Expr::Fail) => Expr::Fail,
            Statement::Force(var, value) => Expr::force(var, value, body),
            Statement::Restate(var, old) => {
                Expr::Force(Box::new(Binding { var, value: Expr::var(old), body, is_pinned: true }))
            }
            Statement::Cycle(bindings) => Expr::Cycle(bindings, Box::new(body)),
            Statement::Free(var) => Expr::Free(var, Box::new(body)),
            Statement::Match { mode, subject, site, pattern, fields } => {
                Expr::Case(Box::new(Case { mode, subject, arms: vec![Arm { pattern, fields, body }], site }))
            }
        })
    }

    pub(super) fn block(&mut self, write: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let mark = self.mark();
        let tail = write(self);
        self.close(mark, tail)
    }

    /// `may_float` says that the statement could as well run when its thunk is built.
    pub(super) fn emit(&mut self, statement: Statement, may_float: bool) {
        self.computed += usize::from(!matches!(&statement, Statement::Let { value, .. } if value.is_value()));
        self.statements.push(statement);
        if !may_float {
            self.barrier = self.statements.len();
        }
    }

    pub(super) fn lazy_binding(&mut self, binding: &'a Binding, env: Env<'a>) {
        let delayed = Value::Delayed(binding, env, self.evaluations);
        let is_pinned = binding.is_pinned && !self.world[self.owner].is_relaxed
            || self.pinned.contains(&std::ptr::from_ref(binding));
        // A call is specialised only for dictionaries that it can see.
        let is_dictionary =
            matches!(binding.value, Expr::Call(function, ..) if self.world[function].makes_dictionaries());
        if is_pinned || is_dictionary {
            let draft = self.draft(delayed);
            let atom = self.bind_draft(draft, is_pinned);
            self.set(env, binding.var, Value::Atom(atom));
        } else {
            self.bind(binding.var, delayed, env);
        }
    }

    pub(super) fn bind(&mut self, var: Var, value: Value<'a>, env: Env<'a>) {
        match env.uses(var) {
            0 => {}
            1 if self.may(Rule::InlineBinding) => self.set(env, var, value),
            _ => {
                let atom = self.name(value);
                self.set(env, var, Value::Atom(atom));
            }
        }
    }

    pub(super) fn strict_binding(&mut self, binding: &'a Binding, env: Env<'a>) {
        if binding.is_pinned
            && let Expr::Atom(old) = binding.value
        {
            let old = self.value(old, env);
            return self.bind(binding.var, old, env);
        }
        let user = match binding.body.start() {
            Expr::Case(case) => case.subject.as_var(),
            Expr::Apply(function, _) => function.as_var(),
            _ => None,
        };
        if user == Some(binding.var) && env.uses(binding.var) == 1 && self.may(Rule::InlineBinding) {
            return self.set(env, binding.var, Value::Delayed(binding, env, self.evaluations));
        }
        let value = self.expr(&binding.value, env, Context::Return);
        if self.may(Rule::KnownValue) && env.uses(binding.var) == 0 && self.is_silent(&value) {
            return self.note(Rule::KnownValue, |this| format!("no need for {}", this.show(&value)));
        }
        let atom = self.force(value);
        self.set(env, binding.var, Value::Atom(atom));
    }

    pub(super) fn cycle(&mut self, bindings: &'a [(Var, Expr)], env: Env<'a>) {
        let vars: Vec<Var> = bindings.iter().map(|_| self.fresh(Level::Lazy, false)).collect();
        for ((old, _), new) in bindings.iter().zip(&vars) {
            self.set(env, *old, Value::Atom(Atom::Var(*new)));
        }
        let evaluations = self.evaluations;
        let mut group = Vec::with_capacity(vars.len());
        for ((_, value), var) in bindings.iter().zip(vars) {
            group.push((var, self.block(|this| this.expr(value, env, Context::Return))));
            self.evaluations = evaluations;
        }
        self.emit(Statement::Cycle(group), true);
    }

    /// An encapsulated search tells its own variables from those that were made outside it.
    pub(super) fn free_variable(&mut self, old: Var, env: Env<'a>) {
        let var = self.fresh(Level::Lazy, false);
        self.set(env, old, Value::Atom(Atom::Var(var)));
        self.emit(Statement::Free(var), !self.world.traits.any(Traits::ENCAPSULATES));
    }

    /// An atom for a value that stays lazy.
    pub(super) fn name(&mut self, value: Value<'a>) -> Atom {
        if let Value::Atom(atom) = value {
            return self.resolve(atom);
        }
        let draft = self.draft(value);
        self.bind_draft(draft, false)
    }

    pub(super) fn name_all(&mut self, values: Vec<Value<'a>>) -> Vec<Atom> {
        values.into_iter().map(|value| self.name(value)).collect()
    }

    /// Like `name`, but nothing of the value is evaluated or allocated outside its thunk.
    pub(super) fn name_sealed(&mut self, value: Value<'a>) -> Atom {
        if let Value::Atom(atom) = value {
            return self.resolve(atom);
        }
        let draft = self.draft(value);
        self.seal(draft, false)
    }

    /// Like `name`, except that a call which `accepts` is handed back in parts.
    pub(super) fn name_unless_call(
        &mut self,
        value: Value<'a>,
        accepts: impl FnOnce(&mut Self, FunctionId) -> Option<FunctionId>,
    ) -> Result<Atom, (FunctionId, Vec<Atom>)> {
        let mut draft = self.draft(value);
        if self.may_float(&draft)
            && let Expr::Call(function, arguments, _) = &mut draft.tail
            && let Some(accepted) = accepts(self, *function)
        {
            return Err((accepted, std::mem::take(arguments)));
        }
        Ok(self.bind_draft(draft, false))
    }

    pub(super) fn draft(&mut self, value: Value<'a>) -> Draft {
        let (mark, evaluations) = (self.mark(), self.evaluations);
        let tail = self.enter(value, Context::Return);
        self.evaluations = evaluations;
        Draft { mark, tail }
    }

    pub(super) fn may_float(&self, draft: &Draft) -> bool {
        let is_light = self.barrier <= draft.mark.statements && self.computed - draft.mark.computed <= MOST_TO_FLOAT;
        self.statements.len() == draft.mark.statements || is_light && self.may(Rule::FloatOut)
    }

    pub(super) fn bind_draft(&mut self, draft: Draft, is_pinned: bool) -> Atom {
        let is_value = matches!(draft.tail, Expr::Atom(_)) || draft.tail.is_value();
        if !self.may_float(&draft) || !is_value && !self.is_cheap(&draft.tail) {
            return self.seal(draft, is_pinned);
        }
        if self.statements.len() > draft.mark.statements {
            self.note(Rule::FloatOut, |this| this.show(&draft.tail));
        }
        if is_value {
            return self.name_output(draft.tail);
        }
        self.note(Rule::Speculate, |this| this.show(&draft.tail));
        self.force(draft.tail)
    }

    fn seal(&mut self, draft: Draft, is_pinned: bool) -> Atom {
        let value = self.close(draft.mark, draft.tail);
        let var = self.fresh(Level::Lazy, self.is_plain_expr(&value));
        self.emit(Statement::Let { var, value, is_pinned }, true);
        Atom::Var(var)
    }

    /// An atom for a piece of output, which stays lazy.
    pub(super) fn name_output(&mut self, value: Expr) -> Atom {
        let (level, form) = match &value {
            Expr::Atom(atom) => return *atom,
            Expr::Construct(constructor, fields) => {
                (Level::Bound, Form::Construct(*constructor, self.store(fields.iter().copied())))
            }
            Expr::Partial(function, arguments) => {
                (Level::Bound, Form::Partial(*function, self.store(arguments.iter().copied()), arguments.len() as u32))
            }
            _ => (Level::Lazy, Form::Unknown),
        };
        let var = self.fresh(level, self.is_plain_expr(&value));
        self.facts[var.index()].form = form;
        self.emit(Statement::Let { var, value, is_pinned: false }, true);
        Atom::Var(var)
    }

    /// Every jump to this place has evaluated `old`. An engine sees that only if it is said again.
    pub(super) fn restate(&mut self, old: Var, level: Level) {
        let known = self.facts[old.index()];
        if level > known.level && known.level == Level::Lazy {
            let var = self.fresh(level, known.is_plain);
            self.learn(Atom::Var(old), level, Some(Form::Same(Atom::Var(var))));
            self.emit(Statement::Restate(var, old), true);
        } else {
            self.learn(self.resolve(Atom::Var(old)), level, None);
        }
    }

    /// An atom for a value, which is evaluated here.
    pub(super) fn evaluate(&mut self, value: Value<'a>) -> Atom {
        let value = self.enter(value, Context::Return);
        self.force(value)
    }

    /// An atom for a piece of output, which is evaluated here.
    pub(super) fn force(&mut self, value: Expr) -> Atom {
        let is_known = value.is_value() || matches!(value, Expr::Atom(atom) if self.level(atom) >= Level::Evaluated);
        if is_known && self.may(Rule::KnownValue) {
            return self.name_output(value);
        }
        let is_silent = self.is_silent(&value);
        let var = self.fresh(self.result_level(&value), self.is_plain_expr(&value));
        self.account_for(&value);
        if let Some(old) = value.as_var() {
            self.learn(Atom::Var(old), Level::Lazy, Some(Form::Same(Atom::Var(var))));
        }
        self.emit(Statement::Force(var, value), is_silent);
        Atom::Var(var)
    }
}
