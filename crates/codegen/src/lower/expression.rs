//! Expressions in strict positions: evaluated in place, for a destination or into a temporary.

use tadka_common::{Name, Site};
use tadka_ir::{Expr, Join, Literal, Var};

use super::builder::Builder;
use super::evaluate::Demand;
use super::support::Support;
use crate::blocks::{BlockId, Exit, Operand, Origin, Target, Temp, Test, Unary};
use crate::representation::{Representation, is_shared};

/// Where the head normal form of an expression goes.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    Return,
    /// Returned as a disguised float.
    ReturnFloat,
    /// Assigned to the temporary, unboxed if that is a float, on the way to the block.
    Assign(Temp, BlockId),
}

pub(super) fn waits_in(operation: &'static str, site: Site) -> Origin {
    Origin { operation: Some(operation), site: Some(site) }
}

impl<'program> Builder<'_, 'program> {
    /// Ends the current block.
    pub fn finish(&mut self, expr: &'program Expr, destination: Destination) {
        let expr = self.bindings(expr);
        match expr {
            Expr::Case(case) => self.case(case, destination),
            Expr::Or(left, right) => self.choice(left, right, destination),
            Expr::Call(name, sides, _) if self.is_choice(*name) => self.choice(&sides[0], &sides[1], destination),
            Expr::Fail => self.fail(),
            Expr::Join(join) => self.join(join, destination),
            Expr::Jump(label, arguments) => {
                let (target, params) = self.joins[label].clone();
                let representation = |builder: &Self, position| {
                    builder.unit.representations.join_param(builder.function, *label, position)
                };
                let arguments = self.arguments(arguments, representation);
                let arguments = params.iter().zip(arguments).map(|(&param, value)| (param, self.fitted(value, param)));
                let assignments = arguments.collect();
                self.exit(Exit::Jump(target, assignments));
            }
            Expr::Call(name, arguments, site) if !self.is_constant(expr) => {
                self.finish_call(self.unit.numbers[name], arguments, *site, destination);
            }
            Expr::Apply(function, arguments) if matches!(destination, Destination::Return) => {
                let (target, arguments) = self.prepare_apply(function, arguments);
                self.tail_call(target, arguments);
            }
            Expr::Prim(prim, operands, site) => self.finish_primitive(*prim, operands, *site, destination),
            Expr::Var(_) | Expr::Call(..) if matches!(destination, Destination::Return) => {
                let value = self.atom(expr);
                if let Some(temp) = value.temp().filter(|_| !self.is_evaluated(value)) {
                    let cell = self.block();
                    self.leave_if(Test::IsCell(temp), cell);
                    let evaluate = Target::Code(self.unit.support(Support::Evaluate));
                    self.aside(cell, |builder| builder.tail_call(evaluate, vec![value]));
                }
                self.deliver(value, destination);
            }
            _ => {
                if let (Expr::Var(var), Destination::Assign(_, next)) = (expr, destination)
                    && Some(next) == self.update
                    && let Some(value) = self.env[var].temp().filter(|&value| !self.is_evaluated(value.into()))
                {
                    self.leave_for_last_cell(value);
                }
                let value = self.value(expr, destination.is_float());
                self.deliver(value, destination);
            }
        }
    }

    fn choice(&mut self, left: &'program Expr, right: &'program Expr, destination: Destination) {
        let (first, second) = (self.block(), self.block());
        self.skip_doomed_side([(left, second), (right, first)]);
        self.exit(Exit::Choose { left: first, right: second });
        self.finish_in(first, left, destination);
        self.finish_in(second, right, destination);
    }

    /// Whether a function is `?`. Even unoptimised, its right side must not be a thunk: each value of a chain of
    /// choices would return through the updates of all the links before it.
    fn is_choice(&self, function: Name) -> bool {
        let function = self.unit.definition(self.unit.numbers[&function]);
        matches!((&function.body, &function.params[..]), (Expr::Or(left, right), &[first, second])
            if **left == Expr::Var(first) && **right == Expr::Var(second))
    }

    pub fn finish_in(&mut self, block: BlockId, expr: &'program Expr, destination: Destination) {
        self.switch_to(block);
        self.scoped(|builder| builder.finish(expr, destination));
    }

    /// Ends the current block with a head normal form.
    pub fn deliver(&mut self, value: Operand, destination: Destination) {
        match destination {
            Destination::Return => {
                let value = self.boxed(value);
                self.exit(Exit::Return(value));
            }
            Destination::ReturnFloat => {
                let float = self.unboxed(value);
                let disguised = self.unary(Unary::Disguise, float);
                self.exit(Exit::Return(disguised.into()));
            }
            Destination::Assign(to, next) => {
                let value = self.fitted(value, to);
                self.jump_with(next, to, value);
            }
        }
    }

    /// Boxes or unboxes a value to suit a temporary.
    pub fn fitted(&mut self, value: Operand, to: Temp) -> Operand {
        if to.is_float() { self.unboxed(value).into() } else { self.boxed(value) }
    }

    /// Lowers the lets and forces at the top of an expression, and gives what is under them.
    pub fn bindings(&mut self, mut expr: &'program Expr) -> &'program Expr {
        loop {
            expr = match expr {
                Expr::Let(bindings, body) => {
                    self.bind_lazily(bindings);
                    body
                }
                Expr::Free(vars, body) => {
                    self.bind_fresh(vars);
                    body
                }
                Expr::Force(var, value, body) => {
                    let representation = self.unit.representations.forced(self.function, *var);
                    let value = self.value(value, representation == Representation::Float);
                    self.bind(*var, value, representation);
                    body
                }
                _ => return expr,
            };
        }
    }

    fn bind(&mut self, var: Var, value: Operand, representation: Representation) {
        if let Some(temp) = value.temp().filter(|_| representation != Representation::Any) {
            self.learn_evaluated(temp);
        }
        self.env.insert(var, value);
    }

    /// A temporary that will be assigned a variable's value.
    pub fn declare(&mut self, var: Var, representation: Representation) -> Temp {
        let temp = self.temp_of(representation == Representation::Float);
        self.bind(var, temp.into(), representation);
        temp
    }

    fn join(&mut self, join: &'program Join, destination: Destination) {
        let target = self.block();
        let params = join.params.iter().enumerate().map(|(position, &var)| {
            self.declare(var, self.unit.representations.join_param(self.function, join.label, position))
        });
        let params = params.collect();
        self.joins.insert(join.label, (target, params));
        self.scoped(|builder| builder.finish(&join.scope, destination));
        self.finish_in(target, &join.target, destination);
    }

    pub fn is_constant(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Call(name, ..) if is_shared(self.unit.definition(self.unit.numbers[name])))
    }

    /// Evaluates an expression as far as it takes to have it in one place. That may still be a cell.
    /// The result may be an unboxed float, and is likelier to if the caller knows that it `is_float`.
    pub fn operand(&mut self, expr: &'program Expr, is_float: bool) -> Operand {
        let expr = self.bindings(expr);
        match expr {
            Expr::Literal(Literal::Float(number)) if is_float => self.float_constant(*number).into(),
            Expr::Var(_) | Expr::Literal(_) | Expr::Construct(..) | Expr::Partial(..) => self.atom(expr),
            Expr::Call(..) if self.is_constant(expr) => self.atom(expr),
            Expr::Call(name, arguments, site) => self.call_function(self.unit.numbers[name], arguments, *site),
            Expr::Apply(function, arguments) => {
                let (target, arguments) = self.prepare_apply(function, arguments);
                let result = self.call(target, arguments, Origin::default());
                self.returned(result)
            }
            Expr::Prim(prim, operands, site) => self.primitive(*prim, operands, *site),
            _ => {
                // An unbound variable cannot be unboxed before its user has waited for it.
                let (result, next) = (self.temp_of(is_float && !self.features.variables), self.block());
                self.scoped(|builder| builder.finish(expr, Destination::Assign(result, next)));
                self.switch_to(next);
                self.returned(result)
            }
        }
    }

    /// Notes that a temporary holds a head normal form.
    pub fn returned(&mut self, result: Temp) -> Operand {
        if !self.features.variables {
            self.learn_evaluated(result);
        }
        result.into()
    }

    /// The head normal form of an expression.
    pub fn value(&mut self, expr: &'program Expr, is_float: bool) -> Operand {
        let expr = self.bindings(expr);
        let operand = self.operand(expr, is_float);
        if matches!(expr, Expr::Var(_)) || self.is_constant(expr) {
            return self.evaluate(operand, Demand::HeadNormalForm);
        }
        operand
    }

    /// The head normal form of an expression, once that is not a variable.
    pub fn rigid(&mut self, expr: &'program Expr, origin: Origin) -> Operand {
        let operand = self.operand(expr, false);
        self.evaluate(operand, Demand::Rigid(origin))
    }
}

impl Destination {
    fn is_float(self) -> bool {
        match self {
            Destination::Return => false,
            Destination::ReturnFloat => true,
            Destination::Assign(to, _) => to.is_float(),
        }
    }
}
