//! Whether a function is certain to evaluate a parameter before it has a value, in whatever order.

use tadka_ir::{Expr, Join, PrimClass, Var};

use super::Lowering;

/// How many nodes are looked at for one question. After that the answer is no.
const BUDGET: usize = 4000;

struct Inquiry<'unit, 'program> {
    unit: &'unit Lowering<'program>,
    /// The questions that are open. A recursive call may count on them, since a value comes after finitely many.
    assumed: Vec<(usize, usize)>,
    budget: usize,
}

/// What is known within one function.
#[derive(Default)]
struct Scope<'program> {
    /// The variables that cannot be evaluated without the parameter.
    carriers: Vec<Var>,
    joins: Vec<&'program Join>,
}

impl Lowering<'_> {
    pub(super) fn needs_param(&self, function: usize, place: usize) -> bool {
        Inquiry { unit: self, assumed: Vec::new(), budget: BUDGET }.function(function, place)
    }
}

impl<'program> Inquiry<'_, 'program> {
    fn function(&mut self, function: usize, place: usize) -> bool {
        if self.assumed.contains(&(function, place)) {
            return true;
        }
        let definition = self.unit.definition(function);
        self.assumed.push((function, place));
        let needs =
            self.needs(&definition.body, &mut Scope { carriers: vec![definition.params[place]], joins: Vec::new() });
        self.assumed.pop();
        needs
    }

    fn needs(&mut self, expr: &'program Expr, scope: &mut Scope<'program>) -> bool {
        let Some(budget) = self.budget.checked_sub(1) else { return false };
        self.budget = budget;
        match expr {
            Expr::Var(var) => scope.carriers.contains(var),
            Expr::Fail => true,
            Expr::Prim(prim, operands, _) if matches!(prim.class(), PrimClass::Total | PrimClass::Division) => {
                operands.iter().any(|operand| self.needs(operand, scope))
            }
            Expr::Call(name, arguments, _) => (0..).zip(arguments).any(|(place, argument)| {
                self.carries(argument, scope) && self.function(self.unit.numbers[name], place)
            }),
            Expr::Apply(function, _) => self.needs(function, scope),
            Expr::Let(bindings, body) => self.within(bindings.iter().map(|(var, value)| (*var, value)), body, scope),
            Expr::Free(_, body) => self.needs(body, scope),
            Expr::Force(_, value, body) => self.needs(value, scope) || self.needs(body, scope),
            Expr::Case(case) => {
                let mut bodies = case.arms.iter().map(|arm| &arm.body).chain(&case.default);
                self.needs(&case.subject, scope) || bodies.all(|body| self.needs(body, scope))
            }
            Expr::Or(left, right) => self.needs(left, scope) && self.needs(right, scope),
            Expr::Join(join) => {
                scope.joins.push(join);
                self.needs(&join.scope, scope)
            }
            Expr::Jump(label, arguments) => {
                let join = scope.joins.iter().copied().find(|join| join.label == *label);
                join.is_some_and(|join| self.within(join.params.iter().copied().zip(arguments), &join.target, scope))
            }
            _ => false,
        }
    }

    /// An expression that only fails needs the parameter in no sense that would be of use.
    fn carries(&mut self, value: &'program Expr, scope: &mut Scope<'program>) -> bool {
        *value != Expr::Fail && self.needs(value, scope)
    }

    fn within(
        &mut self,
        bindings: impl Iterator<Item = (Var, &'program Expr)>,
        body: &'program Expr,
        scope: &mut Scope<'program>,
    ) -> bool {
        let known = scope.carriers.len();
        for (var, value) in bindings {
            if self.carries(value, scope) {
                scope.carriers.push(var);
            }
        }
        let needs = self.needs(body, scope);
        scope.carriers.truncate(known);
        needs
    }
}
