//! From lifted Core to A-normal form: arguments get names, and lets are split into their recursive groups.

use rustc_hash::FxHashMap;
use tadka_common::graph::components;
use tadka_ir::{self as ir, FunctionKind, PrimClass};

use crate::tree::{Arm, Atom, Case, Expr, Join, SiteId, Var};
use crate::world::World;

/// The body, and how many variables it has.
pub fn import(world: &mut World, function: &ir::Function) -> (Expr, usize) {
    let site = world.tables.site_id(function.site);
    let mut importer =
        Importer { world, site, vars: FxHashMap::default(), labels: FxHashMap::default(), count: 0, read: Vec::new() };
    importer.declare_all(&function.params);
    let expr = importer.expr(&function.body);
    (expr, importer.count as usize)
}

struct Importer<'a, 'w> {
    world: &'a mut World<'w>,
    site: SiteId,
    vars: FxHashMap<ir::Var, Var>,
    labels: FxHashMap<ir::Label, Var>,
    count: u32,
    /// Every mention so far.
    read: Vec<Var>,
}

impl Importer<'_, '_> {
    fn fresh(&mut self) -> Var {
        self.count += 1;
        Var(self.count - 1)
    }

    fn declare(&mut self, var: ir::Var) -> Var {
        let fresh = self.fresh();
        self.vars.insert(var, fresh);
        fresh
    }

    fn declare_all(&mut self, vars: &[ir::Var]) -> Vec<Var> {
        vars.iter().map(|var| self.declare(*var)).collect()
    }

    fn expr(&mut self, expr: &ir::Expr) -> Expr {
        let mut named = Vec::new();
        let core = self.open(expr, &mut named);
        named.into_iter().rfold(core, |body, (var, value)| Expr::let_in(var, value, body))
    }

    /// The expression without the bindings of its arguments, which go to `named`.
    fn open(&mut self, expr: &ir::Expr, named: &mut Vec<(Var, Expr)>) -> Expr {
        match expr {
            ir::Expr::Var(var) => {
                self.read.push(self.vars[var]);
                Expr::var(self.vars[var])
            }
            ir::Expr::Literal(literal) => Expr::Atom(self.world.tables.atom(literal)),
            ir::Expr::Call(name, arguments, site) => {
                let function = self.world.ids[name];
                if arguments.is_empty() && self.world[function].kind == FunctionKind::Instance {
                    return Expr::Atom(Atom::Dictionary(function));
                }
                let site = SiteId { is_calm: self.world.calm.has_call(expr), ..self.site(*site) };
                Expr::Call(function, self.atoms(arguments, named), site)
            }
            ir::Expr::Partial(name, arguments) => Expr::partial(self.world.ids[name], self.atoms(arguments, named)),
            ir::Expr::Construct(name, fields) => {
                Expr::construct(self.world.tables.constructor_id(*name), self.atoms(fields, named))
            }
            ir::Expr::Apply(function, arguments) => {
                Expr::Apply(Box::new(self.open(function, named)), self.atoms(arguments, named))
            }
            ir::Expr::Prim(prim, operands, site) => match prim.class() {
                PrimClass::Total | PrimClass::Division => {
                    let operands = operands.iter().map(|operand| self.expr(operand)).collect();
                    Expr::Arithmetic(*prim, operands, self.site(*site))
                }
                _ => Expr::Prim(*prim, self.atoms(operands, named), self.site(*site)),
            },
            ir::Expr::Let(bindings, body) => self.group(bindings, body),
            ir::Expr::Free(vars, body) => {
                let vars = self.declare_all(vars);
                vars.into_iter().rfold(self.expr(body), |body, var| Expr::Free(var, Box::new(body)))
            }
            ir::Expr::Force(var, value, body) => Expr::force(self.declare(*var), self.expr(value), self.expr(body)),
            ir::Expr::Case(case) => self.case(case),
            ir::Expr::Or(left, right) => Expr::Or(Box::new([self.expr(left), self.expr(right)])),
            ir::Expr::Fail => Expr::Fail,
            ir::Expr::Join(join) => {
                let label = self.fresh();
                self.labels.insert(join.label, label);
                let params = self.declare_all(&join.params);
                Expr::Join(Box::new(Join {
                    label,
                    params,
                    target: self.expr(&join.target),
                    scope: self.expr(&join.scope),
                }))
            }
            ir::Expr::Jump(label, arguments) => Expr::Jump(self.labels[label], self.atoms(arguments, named)),
            ir::Expr::Lambda(..) => unreachable!("lambdas are lifted first"),
        }
    }

    fn site(&mut self, site: tadka_common::Site) -> SiteId {
        if site.is_located() || site.function != self.world.tables.site(self.site).function || self.site.is_located {
            self.world.tables.site_id(site)
        } else {
            self.site
        }
    }

    fn atoms(&mut self, arguments: &[ir::Expr], named: &mut Vec<(Var, Expr)>) -> Vec<Atom> {
        arguments.iter().map(|argument| self.atom(argument, named)).collect()
    }

    fn atom(&mut self, argument: &ir::Expr, named: &mut Vec<(Var, Expr)>) -> Atom {
        // The parts of a dictionary are named outside it, so that the simplifier meets them first.
        let value = match argument {
            ir::Expr::Call(name, ..) if self.world[self.world.ids[name]].makes_dictionaries() => {
                self.open(argument, named)
            }
            _ => self.expr(argument),
        };
        if let Expr::Atom(atom) = value {
            return atom;
        }
        let var = self.fresh();
        named.push((var, value));
        Atom::Var(var)
    }

    fn case(&mut self, case: &ir::Case) -> Expr {
        let subject = self.expr(&case.subject);
        let mut arms = Vec::with_capacity(case.arms.len() + 1);
        for arm in &case.arms {
            let (pattern, fields) = match &arm.pattern {
                ir::Pattern::Constructor(name, fields) => {
                    (Atom::Tag(self.world.tables.constructor_id(*name)), self.declare_all(fields))
                }
                ir::Pattern::Literal(literal) => (self.world.tables.atom(literal), Vec::new()),
            };
            arms.push(Arm { pattern: Some(pattern), fields, body: self.expr(&arm.body) });
        }
        if let Some(default) = &case.default {
            // A pattern tells the arm more than a default does.
            let missing = self.world.tables.only_missing(&arms);
            let arity = missing.map_or(0, |constructor| self.world.tables.constructor(constructor).arity);
            let fields = (0..arity).map(|_| self.fresh()).collect();
            arms.push(Arm { pattern: missing.map(Atom::Tag), fields, body: self.expr(default) });
        }
        Expr::Case(Box::new(Case { mode: case.mode, subject, arms, site: self.site(case.site) }))
    }

    fn group(&mut self, bindings: &[(ir::Var, ir::Expr)], body: &ir::Expr) -> Expr {
        let first = self.count as usize;
        let vars: Vec<Var> = bindings.iter().map(|(var, _)| self.declare(*var)).collect();
        let mut values = Vec::with_capacity(vars.len());
        let mut edges = Vec::with_capacity(vars.len());
        for (_, value) in bindings {
            let start = self.read.len();
            values.push(self.expr(value));
            let places = self.read[start..].iter().filter_map(|var| var.index().checked_sub(first));
            edges.push(places.filter(|place| *place < vars.len()).collect::<Vec<_>>());
        }
        let body = self.expr(body);
        if edges.iter().enumerate().all(|(place, earlier)| earlier.iter().all(|other| *other < place)) {
            return vars.into_iter().zip(values).rfold(body, |body, (var, value)| Expr::let_in(var, value, body));
        }
        components(&edges).into_iter().rfold(body, |body, component| {
            let mut members: Vec<_> =
                component.members.iter().map(|place| (vars[*place], values[*place].take())).collect();
            if component.is_cyclic {
                return Expr::Cycle(members, Box::new(body));
            }
            let (var, value) = members.remove(0);
            Expr::let_in(var, value, body)
        })
    }
}
