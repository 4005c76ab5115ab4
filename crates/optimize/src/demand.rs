//! Demand in order: the variables that an expression evaluates, one after the other, before it does anything that
//! could fail, choose, bind, wait or take long. Evaluating those early, in the same order, changes nothing at all.

use tadka_ir::{Prim, PrimClass};

use crate::survey::Traits;
use crate::tree::{Arm, Atom, Expr, SiteId, Var};
use crate::world::World;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Need {
    pub var: Var,
    /// The primitive that then waits for the variable to be bound.
    pub waiter: Option<(Prim, SiteId)>,
}

/// About `limit` of them at most.
pub fn first_needs(world: &World, expr: &Expr, limit: usize) -> Vec<Need> {
    let mut walk = Walk { world, needs: Vec::new(), locals: Vec::new(), limit, fuel: 200 };
    walk.passes(expr);
    walk.needs
}

/// Whether the primitive has a value whenever its operands have.
pub fn cannot_raise(prim: Prim, operands: &[Expr]) -> bool {
    prim.class() == PrimClass::Total || matches!(operands, [_, Expr::Atom(Atom::Int(divisor))] if *divisor != 0)
}

struct Walk<'a, 'w> {
    world: &'a World<'w>,
    needs: Vec<Need>,
    /// The variables that the expression itself binds, and whether each is evaluated.
    locals: Vec<(Var, bool)>,
    limit: usize,
    fuel: usize,
}

impl Walk<'_, '_> {
    fn need(&mut self, atom: Atom, waiter: Option<(Prim, SiteId)>) -> bool {
        let Some(var) = atom.var() else { return true };
        if let Some((_, is_evaluated)) = self.locals.iter().find(|(local, _)| *local == var) {
            return *is_evaluated && (waiter.is_none() || self.is_never_unbound());
        }
        if !self.needs.iter().any(|need| need.var == var && (need.waiter.is_some() || waiter.is_none())) {
            self.needs.push(Need { var, waiter });
        }
        self.needs.len() < self.limit
    }

    fn is_never_unbound(&self) -> bool {
        !self.world.traits.any(Traits::MAKES_VARIABLES)
    }

    /// Like `passes`, for a value that is then inspected.
    fn passes_bound(&mut self, expr: &Expr) -> bool {
        self.passes(expr) && (matches!(expr, Expr::Arithmetic(..)) || self.is_never_unbound())
    }

    /// Adds the needs of `expr`, and says whether they are all that it does.
    fn passes(&mut self, expr: &Expr) -> bool {
        if self.fuel == 0 {
            return false;
        }
        self.fuel -= 1;
        match expr {
            Expr::Atom(atom) => self.need(*atom, None),
            Expr::Construct(..) | Expr::Partial(..) => true,
            Expr::Arithmetic(prim, operands, site) => {
                operands.iter().all(|operand| match operand {
                    Expr::Atom(atom) => self.need(*atom, Some((*prim, *site))),
                    _ => self.passes_bound(operand),
                }) && cannot_raise(*prim, operands)
            }
            Expr::Let(binding) => self.passes_with([binding.var], &binding.body),
            Expr::Cycle(bindings, body) => self.passes_with(bindings.iter().map(|(var, _)| *var), body),
            Expr::Free(var, body) => self.passes_with([*var], body),
            Expr::Force(binding) => {
                self.locals.push((binding.var, true));
                self.passes(&binding.value) && self.passes(&binding.body)
            }
            Expr::Join(join) => self.passes(&join.scope),
            Expr::Case(case) => {
                let tables = &self.world.tables;
                if self.passes_bound(&case.subject) && tables.is_complete(case) && !tables.follows_effect(case) {
                    self.common_start(&case.arms);
                }
                false
            }
            Expr::Apply(function, _) => {
                self.passes(function);
                false
            }
            Expr::Call(function, arguments, _) => {
                let needs = self.world.summary(*function).map_or(&[][..], |summary| &summary.first);
                _ = needs.iter().all(|need| self.need(arguments[need.var.index()], need.waiter));
                false
            }
            Expr::Prim(prim, operands, _) => {
                _ = operands[..prim.properties().leading].iter().all(|operand| self.need(*operand, None));
                false
            }
            Expr::Unfold(..) | Expr::Or(_) | Expr::Fail | Expr::Jump(..) => false,
        }
    }

    fn passes_with(&mut self, lazy: impl IntoIterator<Item = Var>, expr: &Expr) -> bool {
        self.locals.extend(lazy.into_iter().map(|var| (var, false)));
        self.passes(expr)
    }

    fn common_start(&mut self, arms: &[Arm]) {
        let start = self.needs.len();
        let mut common: Option<Vec<Need>> = None;
        for arm in arms {
            self.passes_with(arm.fields.iter().copied(), &arm.body);
            let own = self.needs.split_off(start);
            let common = common.get_or_insert_with(|| own.clone());
            let agree = |(a, b): &(&Need, &Need)| a.var == b.var && a.waiter.is_some() == b.waiter.is_some();
            common.truncate(common.iter().zip(&own).take_while(agree).count());
            if common.is_empty() {
                return;
            }
        }
        self.needs.extend(common.unwrap_or_default());
    }
}
