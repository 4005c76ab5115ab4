//! Values meeting cases.

use tadka_ir::Mode;

use super::binding::Statement;
use super::context::{SharedCase, Sink};
use super::facts::Form;
use super::{Context, Env, Level, Simplifier, Value};
use crate::fold::are_equal;
use crate::rule::Rule;
use crate::tree::{Arm, Atom, Case, ConstructorId, Expr, SiteId, Var};
use crate::world::Phase;

/// A shared case with more arms is not repeated in each branch that cannot tell which arm it takes.
pub const MOST_ARMS_TO_COPY: usize = 3;

impl<'a> Simplifier<'a, '_> {
    pub(super) fn atom(&mut self, atom: Atom, context: Context<'a>) -> Expr {
        let atom = self.resolve(atom);
        let is_matched = matches!(context, Context::Match(..) | Context::Shared(_)) && self.may(Rule::KnownCase);
        let is_unified = matches!(&context, Context::Consume(consumer) if matches!(consumer.sink, Sink::Unify(_)))
            && self.may_unify_known_term();
        match (atom, self.form(atom)) {
            (Atom::Tag(constructor), _) => self.construct(constructor, Vec::new(), context),
            (Atom::Int(_) | Atom::Char(_) | Atom::Float(_), _) if is_matched => {
                self.match_known(atom, Vec::new(), context)
            }
            (Atom::Dictionary(instance), _) if is_matched && self.world.phase != Phase::Strict => {
                self.world.finish(instance);
                let origin = super::Origin { frame: 0, site: self.world[instance].site };
                self.unfold(instance, Vec::new(), origin, context)
            }
            (_, Form::Construct(constructor, start)) if is_matched || is_unified => {
                self.world[self.owner].fuel_for_terms -= usize::from(is_unified);
                let fields =
                    self.stored(start, self.world.tables.constructor(constructor).arity).map(Value::Atom).collect();
                self.construct(constructor, fields, context)
            }
            (Atom::Function(function), _) if matches!(context, Context::Apply(..)) => {
                self.partial(function, Vec::new(), None, context)
            }
            (_, Form::Partial(function, start, count))
                if matches!(context, Context::Apply(..)) && self.may(Rule::KnownApply) =>
            {
                let arguments = self.stored(start, count as usize).map(Value::Atom).collect();
                self.partial(function, arguments, None, context)
            }
            _ => self.finish(Expr::Atom(atom), context),
        }
    }

    pub(super) fn construct(
        &mut self,
        constructor: ConstructorId,
        fields: Vec<Value<'a>>,
        context: Context<'a>,
    ) -> Expr {
        match context {
            Context::Match(..) | Context::Shared(_) if self.may(Rule::KnownCase) => {
                self.match_known(Atom::Tag(constructor), fields, context)
            }
            Context::Consume(consumer) if self.may_consume_cell(&consumer, &fields) => {
                self.consume_cell(constructor, fields, *consumer)
            }
            _ => {
                let fields = self.name_all(fields);
                let value = self
                    .same_cell(constructor, &fields)
                    .map_or_else(|| Expr::construct(constructor, fields), Expr::var);
                self.finish(value, context)
            }
        }
    }

    /// A variable that was lately matched, and has just these fields. A record may be unpacked instead.
    fn same_cell(&mut self, constructor: ConstructorId, fields: &[Atom]) -> Option<Var> {
        if fields.is_empty() || self.world.tables.constructor(constructor).siblings == 1 || !self.may(Rule::ReuseCell) {
            return None;
        }
        let is_same = |var: &Var| matches!(self.form(Atom::Var(*var)), Form::Construct(other, start) if other == constructor && self.stored(start, fields.len()).eq(fields.iter().copied()));
        // Earlier, keeping the cell would stop a consumer from being fused.
        let var = self
            .trail
            .iter()
            .rev()
            .take(12)
            .map(|(var, _)| *var)
            .find(is_same)
            .filter(|_| self.world.phase == Phase::Strict)?;
        self.note(Rule::ReuseCell, |this| this.show(&Expr::var(var)));
        Some(var)
    }

    /// Writes a case with one arm, and gives its fields.
    pub(super) fn emit_match(&mut self, mode: Mode, subject: Expr, pattern: Atom, site: SiteId) -> Vec<Var> {
        let Atom::Tag(constructor) = pattern else { return Vec::new() };
        let constructor = self.world.tables.constructor(constructor);
        let is_sure = constructor.siblings == 1 && self.is_sure(&subject, Level::Bound, true, &mut 1);
        let arm = Arm { pattern: Some(pattern), fields: vec![Var(0); constructor.arity], body: Expr::Fail };
        let is_plain = self.is_plain_expr(&subject);
        self.account_for_subject(&subject);
        let fields = self.open_arm(&subject, is_plain, &arm);
        self.emit(Statement::Match { mode, subject, site, pattern: arm.pattern, fields: fields.clone() }, is_sure);
        fields
    }

    /// `head` is a literal or a constructor's tag, and `context` is a match.
    pub(super) fn match_known(&mut self, head: Atom, fields: Vec<Value<'a>>, context: Context<'a>) -> Expr {
        let (case, env) = match &context {
            Context::Match(case, env, _) => (*case, *env),
            Context::Shared(index) => (self.shared[*index].case, self.shared[*index].env),
            _ => unreachable!("the context is a match"),
        };
        let place =
            case.arms.iter().position(|arm| arm.pattern.is_none_or(|pattern| are_equal(pattern, head) == Some(true)));
        self.note(Rule::KnownCase, |this| match place {
            Some(_) => format!("the arm for {}", this.show(&Expr::Atom(head))),
            None => "fail".to_owned(),
        });
        let Some(place) = place else { return Expr::Fail };
        let arm = &case.arms[place];
        match context {
            Context::Shared(index) => self.jump_to_arm(index, place, fields),
            Context::Match(_, _, rest) => {
                arm.fields.iter().zip(fields).for_each(|(field, value)| self.bind(*field, value, env));
                self.expr(&arm.body, env, *rest)
            }
            _ => Expr::Fail,
        }
    }

    fn jump_to_arm(&mut self, index: usize, place: usize, fields: Vec<Value<'a>>) -> Expr {
        let SharedCase { case, env, .. } = self.shared[index];
        if matches!(case.arms[place].body, Expr::Fail) {
            return Expr::Fail;
        }
        let label = self.shared[index].labels[place].unwrap_or_else(|| self.fresh(Level::Lazy, false));
        self.shared[index].labels[place] = Some(label);
        self.jump_with_live(label, &case.arms[place].fields, fields, env)
    }

    pub(super) fn match_unknown(&mut self, subject: Expr, case: &'a Case, env: Env<'a>, rest: Context<'a>) -> Expr {
        if let [arm] = &case.arms[..] {
            let is_sure = self.world.tables.is_complete(case) && self.is_sure(&subject, Level::Bound, true, &mut 1);
            let is_plain = self.is_plain_expr(&subject);
            self.account_for_subject(&subject);
            let fields = self.open_arm(&subject, is_plain, arm);
            self.set_fields(arm, &fields, env);
            let site = env.at(case.site).site;
            self.emit(Statement::Match { mode: case.mode, subject, site, pattern: arm.pattern, fields }, is_sure);
            return self.expr(&arm.body, env, rest);
        }
        if self.keeps_out(&rest) {
            let whole = self.match_unknown(subject, case, env, Context::Return);
            return self.finish(whole, rest);
        }
        self.with_shared(rest, |this, rest| {
            this.write_case(subject, case, env, |this, place, fields| {
                this.set_fields(&case.arms[place], fields, env);
                this.expr(&case.arms[place].body, env, rest.clone())
            })
        })
    }

    pub(super) fn match_shared(&mut self, index: usize, subject: Expr) -> Expr {
        if self.shared[index].case.arms.len() <= MOST_ARMS_TO_COPY {
            return self.match_by_jumps(index, subject);
        }
        let label = self.shared[index].whole.unwrap_or_else(|| self.fresh(Level::Lazy, false));
        self.shared[index].whole = Some(label);
        let value = self.force(subject);
        self.jump_to(label, vec![value])
    }

    pub(super) fn match_by_jumps(&mut self, index: usize, subject: Expr) -> Expr {
        let SharedCase { case, env, .. } = self.shared[index];
        let trail = self.trail.len();
        let expr = self.write_case(subject, case, env, |this, place, fields| {
            this.jump_to_arm(index, place, fields.iter().map(|field| Value::Atom(Atom::Var(*field))).collect())
        });
        self.forget(trail);
        expr
    }

    /// The patterns of `case`, on a new subject and with new bodies.
    fn write_case(
        &mut self,
        subject: Expr,
        case: &'a Case,
        env: Env<'a>,
        mut write: impl FnMut(&mut Self, usize, &[Var]) -> Expr,
    ) -> Expr {
        let (is_plain, evaluations) = (self.is_plain_expr(&subject), self.evaluations);
        self.account_for_subject(&subject);
        let mut arms = Vec::with_capacity(case.arms.len());
        for (place, arm) in case.arms.iter().enumerate() {
            let mut fields = Vec::new();
            let body = self.branch(place, |this| {
                fields = this.open_arm(&subject, is_plain, arm);
                write(this, place, &fields)
            });
            arms.push(Arm { pattern: arm.pattern, fields, body });
        }
        self.evaluations = evaluations;
        Expr::Case(Box::new(Case { mode: case.mode, subject, arms, site: env.at(case.site).site }))
    }

    pub(super) fn account_for_subject(&mut self, subject: &Expr) {
        if self.searches() && !self.is_sure(subject, Level::Bound, false, &mut 40) {
            self.evaluations += 1;
        }
        self.learn_from(subject, Level::Bound);
    }

    /// Names the arm's fields, and learns that the subject fits its pattern.
    pub(super) fn open_arm(&mut self, subject: &Expr, is_plain: bool, arm: &Arm) -> Vec<Var> {
        let fields: Vec<Var> = arm.fields.iter().map(|_| self.fresh(Level::Lazy, is_plain)).collect();
        if let Expr::Call(callee, ..) = subject
            && let Some(field) = self.world[*callee].forced_field.and_then(|field| fields.get(field))
        {
            self.facts[field.index()].level = self.evaluated();
        }
        if let (Expr::Atom(atom), Some(pattern)) = (subject, arm.pattern) {
            match pattern {
                Atom::Tag(constructor) if !fields.is_empty() => {
                    let start = self.store(fields.iter().copied().map(Atom::Var));
                    self.learn(*atom, Level::Bound, Some(Form::Construct(constructor, start)));
                }
                // 0.0 also matches -0.0.
                Atom::Float(_) | Atom::Long(_) => self.learn(*atom, Level::Ground, None),
                _ => self.learn(*atom, Level::Ground, Some(Form::Same(pattern))),
            }
        }
        fields
    }

    fn set_fields(&mut self, arm: &Arm, fields: &[Var], env: Env<'a>) {
        arm.fields.iter().zip(fields).for_each(|(old, new)| self.set(env, *old, Value::Atom(Atom::Var(*new))));
    }
}
