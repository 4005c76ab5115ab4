//! Primitives: folding them, and evaluating their operands in place.

use tadka_ir::{Mode, Prim, PrimClass};

use super::context::{Consumer, Sink};
use super::{Context, Env, Level, Origin, Simplifier, Value};
use crate::fold::{are_equal, fold, sample_operand};
use crate::rule::Rule;
use crate::tree::{Atom, Expr, SiteId};

impl<'a> Simplifier<'a, '_> {
    pub(super) fn arithmetic(
        &mut self,
        prim: Prim,
        operands: &'a [Expr],
        site: SiteId,
        env: Env<'a>,
        context: Context<'a>,
    ) -> Expr {
        if prim == Prim::EnsureNotFree && self.evaluated() == Level::Bound && self.may(Rule::Fold) {
            self.note(Rule::Fold, |_| "no variable to wait for".to_owned());
            return self.expr(&operands[0], env, context);
        }
        let mut written = vec![self.expr(&operands[0], env, Context::Return)];
        if let Some(second) = operands.get(1) {
            let second = self.second_operand(&written[0], second, env);
            written.push(second);
        }
        if let Expr::Fail = written[0] {
            return Expr::Fail;
        }
        match self.folded(prim, &written) {
            Some(result) => {
                self.note(Rule::Fold, |this| this.show(&Expr::Atom(result)));
                self.atom(result, context)
            }
            None => self.finish(Expr::Arithmetic(prim, written, site), context),
        }
    }

    /// Its statements may go before the first operand only if nobody can tell.
    fn second_operand(&mut self, first: &Expr, second: &'a Expr, env: Env<'a>) -> Expr {
        if self.is_sure(first, Level::Bound, false, &mut 40) {
            return self.expr(second, env, Context::Return);
        }
        let evaluations = self.evaluations;
        let second = self.block(|this| {
            this.evaluations += 1;
            this.learn_from(first, Level::Ground);
            this.expr(second, env, Context::Return)
        });
        self.evaluations = evaluations;
        second
    }

    fn folded(&self, prim: Prim, operands: &[Expr]) -> Option<Atom> {
        if !self.may(Rule::Fold) {
            return None;
        }
        let is_bound = |atom| self.level(atom) >= Level::Bound;
        match (prim, operands) {
            (_, [Expr::Atom(a)]) if sample_operand(prim).is_none() => is_bound(*a).then_some(*a),
            (Prim::IntAdd | Prim::IntSub, [Expr::Atom(a), Expr::Atom(Atom::Int(0))])
            | (Prim::IntAdd, [Expr::Atom(Atom::Int(0)), Expr::Atom(a)])
            | (Prim::IntMul, [Expr::Atom(Atom::Int(1)), Expr::Atom(a)] | [Expr::Atom(a), Expr::Atom(Atom::Int(1))])
                if self.level(*a) == Level::Ground =>
            {
                Some(*a)
            }
            (_, [Expr::Atom(a)]) => fold(&self.world.tables, prim, &[*a]),
            (_, [Expr::Atom(a), Expr::Atom(b)]) => fold(&self.world.tables, prim, &[*a, *b]),
            _ => None,
        }
    }

    pub(super) fn primitive(
        &mut self,
        prim: Prim,
        mut operands: Vec<Value<'a>>,
        origin: Origin,
        context: Context<'a>,
    ) -> Expr {
        if let Some(place) = self.side_to_fuse(prim, &operands) {
            return self.fuse_unification(Consumer {
                sink: Sink::Unify(prim),
                arguments: operands,
                place,
                origin,
                rest: context,
            });
        }
        if prim.properties().catches {
            operands[0] = self.caught_action(operands[0]);
        }
        let site = origin.site;
        let tables = &self.world.tables;
        if prim == Prim::Sync && !self.searches() && self.may(Rule::SkipSync) {
            let (done, unit) = (tables.done, Atom::Tag(tables.unit));
            self.note(Rule::SkipSync, |_| "Done(())".to_owned());
            return self.construct(done, vec![Value::Atom(unit)], context);
        }
        let leading = match self.world[self.owner].is_relaxed {
            _ if !self.may(Rule::EvaluateFirst) => 0,
            true => prim.properties().strict,
            false => prim.properties().leading,
        };
        // A variable can wait for the primitive, unless something after it is evaluated here.
        let leading = operands[..leading]
            .iter()
            .rposition(|operand| matches!(operand, Value::Delayed(..)))
            .map_or(0, |last| last + 1);
        let was_cold = self.is_cold;
        self.is_cold |= prim == Prim::Raise;
        let atoms = operands.into_iter().enumerate().map(|(place, operand)| match prim.class() {
            PrimClass::Search => self.name_sealed(operand),
            _ if place < leading => self.evaluate(operand),
            _ => self.name(operand),
        });
        let atoms: Vec<Atom> = atoms.collect();
        self.is_cold = was_cold;
        let has_other_arms = match &context {
            Context::Match(case, ..) => case.arms.len() > 1,
            other => matches!(other, Context::Shared(_)),
        };
        match (prim, &atoms[..]) {
            (Prim::Unify, [a, b]) if self.may(Rule::Fold) && are_equal(*a, *b).is_some() => {
                let holds = are_equal(*a, *b) == Some(true);
                self.note(Rule::Fold, |_| if holds { "True" } else { "fail" }.to_owned());
                if holds { self.atom(self.world.tables.boolean(true), context) } else { Expr::Fail }
            }
            (Prim::Unify | Prim::UnifyPattern, _) if has_other_arms && self.may(Rule::KnownCase) => {
                let holds = self.world.tables.boolean(true);
                self.emit_match(Mode::Rigid, Expr::Prim(prim, atoms, site), holds, site);
                self.match_known(holds, Vec::new(), context)
            }
            (Prim::Raise, _) => Expr::Prim(prim, atoms, site),
            _ => self.finish(Expr::Prim(prim, atoms, site), context),
        }
    }
}
