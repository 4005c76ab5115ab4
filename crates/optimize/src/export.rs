//! Back to Core. A constructor that is mentioned once moves into its place, so that constant data is one term.

use rustc_hash::FxHashMap;
use tadka_common::{Name, Site};
use tadka_ir::{self as ir, FunctionKind};

use crate::tree::{Atom, Body, Case, Expr, FunctionId, Var};
use crate::world::World;

pub struct Exporter<'a, 'w> {
    world: &'a World<'w>,
    name_of: &'a dyn Fn(FunctionId) -> Name,
    /// Empty for a fragment, whose bindings all stay where they are.
    uses: &'a [u32],
    moved: FxHashMap<Var, ir::Expr>,
    site: Site,
}

impl<'a, 'w> Exporter<'a, 'w> {
    pub fn new(world: &'a World<'w>, owner: FunctionId, name_of: &'a dyn Fn(FunctionId) -> Name) -> Self {
        Exporter { world, name_of, uses: &[], moved: FxHashMap::default(), site: world.tables.site(world[owner].site) }
    }

    pub fn function(mut self, id: FunctionId, body: &'a Body, kind: FunctionKind) -> ir::Function {
        self.uses = &body.uses;
        let params = (0..self.world[id].arity as u32).map(ir::Var).collect();
        ir::Function { kind, ..ir::Function::new((self.name_of)(id), params, self.expr(&body.expr), self.site) }
    }

    pub fn expr(&mut self, expr: &Expr) -> ir::Expr {
        let tables = &self.world.tables;
        match expr {
            Expr::Atom(atom) => self.atom(*atom),
            Expr::Construct(constructor, fields) => {
                ir::Expr::Construct(tables.constructor(*constructor).name, self.atoms(fields))
            }
            Expr::Partial(function, arguments) => ir::Expr::Partial((self.name_of)(*function), self.atoms(arguments)),
            Expr::Call(function, arguments, site) => {
                ir::Expr::Call((self.name_of)(*function), self.atoms(arguments), tables.site(*site))
            }
            Expr::Unfold(function, arguments) => {
                ir::Expr::Call((self.name_of)(*function), self.atoms(arguments), self.site)
            }
            Expr::Apply(function, arguments) => ir::Expr::Apply(self.boxed(function), self.atoms(arguments)),
            Expr::Arithmetic(prim, operands, site) => {
                ir::Expr::Prim(*prim, operands.iter().map(|operand| self.expr(operand)).collect(), tables.site(*site))
            }
            Expr::Prim(prim, operands, site) => ir::Expr::Prim(*prim, self.atoms(operands), tables.site(*site)),
            Expr::Let(binding) => {
                let value = self.expr(&binding.value);
                if binding.value.is_value() && self.uses.get(binding.var.index()) == Some(&1) {
                    self.moved.insert(binding.var, value);
                    return self.expr(&binding.body);
                }
                ir::Expr::Let(vec![(variable(binding.var), value)], self.boxed(&binding.body))
            }
            Expr::Force(binding) => {
                ir::Expr::Force(variable(binding.var), self.boxed(&binding.value), self.boxed(&binding.body))
            }
            Expr::Cycle(bindings, body) => {
                let bindings = bindings.iter().map(|(var, value)| (variable(*var), self.expr(value))).collect();
                ir::Expr::Let(bindings, self.boxed(body))
            }
            Expr::Free(var, body) => match self.expr(body) {
                ir::Expr::Free(mut vars, body) => {
                    vars.insert(0, variable(*var));
                    ir::Expr::Free(vars, body)
                }
                body => ir::Expr::Free(vec![variable(*var)], Box::new(body)),
            },
            Expr::Case(case) => self.case(case),
            Expr::Or(sides) => ir::Expr::Or(self.boxed(&sides[0]), self.boxed(&sides[1])),
            Expr::Fail => ir::Expr::Fail,
            Expr::Join(join) => ir::Expr::Join(Box::new(ir::Join {
                label: ir::Label(join.label.0),
                params: variables(&join.params),
                target: self.expr(&join.target),
                scope: self.expr(&join.scope),
            })),
            Expr::Jump(label, arguments) => ir::Expr::Jump(ir::Label(label.0), self.atoms(arguments)),
        }
    }

    fn boxed(&mut self, expr: &Expr) -> Box<ir::Expr> {
        Box::new(self.expr(expr))
    }

    fn case(&mut self, case: &Case) -> ir::Expr {
        let tables = &self.world.tables;
        let subject = self.expr(&case.subject);
        let (mut arms, mut default) = (Vec::new(), None);
        for arm in &case.arms {
            let body = self.expr(&arm.body);
            match arm.pattern {
                None => default = Some(body),
                Some(Atom::Tag(constructor)) => {
                    arms.push(ir::Arm::constructor(tables.constructor(constructor).name, variables(&arm.fields), body));
                }
                Some(literal) => {
                    let literal = tables.literal(literal).expect("a pattern is a constructor or a literal");
                    arms.push(ir::Arm { pattern: ir::Pattern::Literal(literal), body });
                }
            }
        }
        ir::Expr::Case(Box::new(ir::Case { mode: case.mode, subject, arms, default, site: tables.site(case.site) }))
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Vec<ir::Expr> {
        atoms.iter().map(|atom| self.atom(*atom)).collect()
    }

    fn atom(&mut self, atom: Atom) -> ir::Expr {
        let tables = &self.world.tables;
        match atom {
            Atom::Var(var) => self.moved.remove(&var).unwrap_or(ir::Expr::Var(variable(var))),
            Atom::Tag(constructor) => ir::Expr::Construct(tables.constructor(constructor).name, Vec::new()),
            Atom::Function(function) => ir::Expr::Partial((self.name_of)(function), Vec::new()),
            Atom::Dictionary(function) => ir::Expr::Call((self.name_of)(function), Vec::new(), self.site),
            _ => ir::Expr::Literal(tables.literal(atom).expect("every other atom is a literal")),
        }
    }
}

fn variable(var: Var) -> ir::Var {
    ir::Var(var.0)
}

fn variables(vars: &[Var]) -> Vec<ir::Var> {
    vars.iter().copied().map(variable).collect()
}
