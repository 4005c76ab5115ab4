//! What is known of the new variables at the place that is being written.

use super::Simplifier;
use crate::demand::cannot_raise;
use crate::fold::{is_quick, sample_operand};
use crate::rule::Rule;
use crate::survey::{Traits, node_traits};
use crate::tree::{Atom, ConstructorId, Expr, FunctionId, Var};
use crate::world::Phase;

/// Each operation of a long sum would otherwise read all those before it.
const DEEPEST_LESSON: usize = 16;

/// How far a value is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Level {
    Lazy,
    /// In head normal form, which may be an unbound variable.
    Evaluated,
    Bound,
    /// A number, a character or a constructor without fields.
    Ground,
}

#[derive(Clone, Copy)]
pub(super) struct Fact {
    pub level: Level,
    /// However far it is evaluated, it neither chooses, fails nor holds a variable.
    pub is_plain: bool,
    pub form: Form,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    Unknown,
    Same(Atom),
    /// With the place of its first field in the simplifier's list.
    Construct(ConstructorId, u32),
    /// With the place of its first argument, and their number.
    Partial(FunctionId, u32, u32),
}

impl Simplifier<'_, '_> {
    pub(super) fn fresh(&mut self, level: Level, is_plain: bool) -> Var {
        self.facts.push(Fact { level, is_plain, form: Form::Unknown });
        Var(self.facts.len() as u32 - 1)
    }

    pub(super) fn resolve(&self, atom: Atom) -> Atom {
        match self.form(atom) {
            Form::Same(other) => self.resolve(other),
            _ => atom,
        }
    }

    pub(super) fn form(&self, atom: Atom) -> Form {
        atom.var().map_or(Form::Unknown, |var| self.facts[var.index()].form)
    }

    pub(super) fn store(&mut self, atoms: impl IntoIterator<Item = Atom>) -> u32 {
        let start = self.fields.len();
        self.fields.extend(atoms);
        start as u32
    }

    pub(super) fn stored(&self, start: u32, count: usize) -> impl Iterator<Item = Atom> {
        self.fields[start as usize..][..count].iter().map(|atom| self.resolve(*atom))
    }

    pub(super) fn level(&self, atom: Atom) -> Level {
        match atom {
            Atom::Var(var) => self.facts[var.index()].level,
            Atom::Long(_) | Atom::Function(_) | Atom::Dictionary(_) => Level::Bound,
            _ => Level::Ground,
        }
    }

    /// The level that evaluation alone gives.
    pub(super) fn evaluated(&self) -> Level {
        let may_be_unbound = self.world.traits.any(Traits::MAKES_VARIABLES) && !self.world[self.owner].is_relaxed;
        if may_be_unbound { Level::Evaluated } else { Level::Bound }
    }

    /// Holds until the current branch ends.
    pub(super) fn learn(&mut self, atom: Atom, level: Level, form: Option<Form>) {
        let Some(var) = atom.var() else { return };
        let old = self.facts[var.index()];
        if level > old.level || form.is_some() {
            self.trail.push((var, old));
            self.facts[var.index()] = Fact { level: level.max(old.level), form: form.unwrap_or(old.form), ..old };
        }
    }

    pub(super) fn forget(&mut self, trail_length: usize) {
        for (var, fact) in self.trail.drain(trail_length..).rev() {
            self.facts[var.index()] = fact;
        }
    }

    /// Takes note that `expr` is evaluated here.
    pub(super) fn account_for(&mut self, expr: &Expr) {
        if self.searches() && !self.is_silent(expr) {
            self.evaluations += 1;
        }
        self.learn_from(expr, self.evaluated());
    }

    /// `level` is what the place where `expr` stands makes of it.
    pub(super) fn learn_from(&mut self, expr: &Expr, level: Level) {
        self.learn_within(expr, level, DEEPEST_LESSON);
    }

    fn learn_within(&mut self, expr: &Expr, level: Level, depth: usize) {
        let Some(depth) = depth.checked_sub(1) else { return };
        match expr {
            Expr::Atom(atom) => self.learn(*atom, level, None),
            Expr::Arithmetic(prim, operands, _) => {
                let level = if sample_operand(*prim).is_some() { Level::Ground } else { Level::Bound };
                operands.iter().for_each(|operand| self.learn_within(operand, level, depth));
            }
            Expr::Apply(function, _) => self.learn_within(function, Level::Bound, depth),
            Expr::Case(case) => self.learn_within(&case.subject, Level::Bound, depth),
            Expr::Join(join) => self.learn_within(&join.scope, Level::Lazy, depth),
            Expr::Let(binding) => self.learn_within(&binding.body, level, depth),
            Expr::Force(binding) => self.learn_within(&binding.value, self.evaluated(), depth),
            _ => {}
        }
    }

    /// The level of the value of `expr`, once it is evaluated.
    pub(super) fn result_level(&self, expr: &Expr) -> Level {
        let mut level = Level::Ground;
        expr.for_each_result(&mut |result| {
            level = level.min(match result {
                Expr::Atom(atom) => self.level(*atom),
                Expr::Arithmetic(prim, ..) if sample_operand(*prim).is_some() => Level::Ground,
                Expr::Arithmetic(..) | Expr::Construct(..) | Expr::Partial(..) => Level::Bound,
                _ => Level::Lazy,
            });
        });
        level.max(self.evaluated())
    }

    /// Whether evaluating `expr` is sure to succeed, and does nothing that could be observed.
    pub(super) fn is_silent(&self, expr: &Expr) -> bool {
        self.is_sure(expr, Level::Evaluated, false, &mut 64)
    }

    /// Whether evaluating `expr` is silent, and cheaper than a thunk.
    pub(super) fn is_cheap(&self, expr: &Expr) -> bool {
        self.may(Rule::Speculate) && self.is_sure(expr, Level::Evaluated, true, &mut 64)
    }

    pub(super) fn is_sure(&self, expr: &Expr, level: Level, must_be_quick: bool, fuel: &mut usize) -> bool {
        if *fuel == 0 {
            return false;
        }
        *fuel -= 1;
        let mut is_sure = |expr, level| self.is_sure(expr, level, must_be_quick, fuel);
        match expr {
            Expr::Atom(atom) => self.level(*atom) >= level,
            Expr::Construct(..) | Expr::Partial(..) | Expr::Jump(..) => true,
            Expr::Arithmetic(prim, operands, _) => {
                cannot_raise(*prim, operands)
                    && (!must_be_quick || is_quick(*prim, operands.iter().any(Expr::is_value)))
                    && operands.iter().all(|operand| is_sure(operand, Level::Bound))
            }
            Expr::Force(binding) => is_sure(&binding.value, Level::Evaluated) && is_sure(&binding.body, level),
            Expr::Join(join) => is_sure(&join.scope, level) && is_sure(&join.target, level),
            Expr::Case(case) => {
                self.world.tables.is_complete(case)
                    && is_sure(&case.subject, Level::Bound)
                    && case.arms.iter().all(|arm| is_sure(&arm.body, level))
            }
            _ => false,
        }
    }

    pub(super) fn is_plain(&self, atom: Atom) -> bool {
        match atom {
            Atom::Var(var) => self.facts[var.index()].is_plain || self.level(atom) == Level::Ground,
            Atom::Function(id) | Atom::Dictionary(id) => !self.world[id].traits.any(Traits::SHOWS_ORDER),
            _ => true,
        }
    }

    /// Only the strict phase asks, and only in code that must keep its order.
    pub(super) fn is_plain_expr(&self, expr: &Expr) -> bool {
        if self.world.phase != Phase::Strict || self.world[self.owner].is_relaxed {
            return false;
        }
        let mut is_plain = true;
        let is_small = expr.walk_within(&mut 60, &mut |expr| {
            let callee = match expr {
                Expr::Call(id, ..) | Expr::Partial(id, _) => self.world[*id].traits,
                _ => Traits::NONE,
            };
            is_plain &= !(callee | node_traits(self.world, expr)).any(Traits::SHOWS_ORDER)
                && expr.atoms().iter().all(|atom| self.is_plain(*atom));
        });
        is_small && is_plain
    }
}
