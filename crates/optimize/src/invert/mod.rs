//! Runs a pattern backwards at compile time, so that it needs neither logic variables nor unification.
//!
//! `free x in case _ ++ [x] =:<= list of True -> body` becomes a loop along `list` that tries `[x]` at each cell. The
//! choices, their order and what they evaluate are those that narrowing would make. It works on Core before lambda
//! lifting, where a pattern is still one expression.

mod matcher;
mod pattern;
mod prefix;
mod roles;

use rustc_hash::FxHashSet;
use tadka_ir::{Expr, Prim, Program, Supply, Var};

use self::matcher::Matcher;
use self::pattern::Unification;
use self::prefix::Prefixes;
use self::roles::Roles;
use crate::rule::{Pass, Rule, Step};

/// Gives a pass for each function that it has changed, if `is_recorded`.
pub fn invert_patterns(program: &mut Program, is_recorded: bool) -> Vec<Pass> {
    let (roles, mut prefixes, mut passes) = (Roles::of(program), Prefixes::default(), Vec::new());
    for function in &mut program.functions {
        let mut has_variables = false;
        function.body.walk(&mut |expr| has_variables |= matches!(expr, Expr::Free(..)));
        if !has_variables {
            continue;
        }
        let supply = Supply::after(function);
        let mut inverter = Inverter { roles: &roles, prefixes: &mut prefixes, supply, inverted: Vec::new() };
        inverter.visit(&mut function.body);
        if is_recorded && !inverter.inverted.is_empty() {
            let step = |count| Step {
                rule: Rule::InvertPattern,
                position: Vec::new(),
                result: format!("a match that binds {count} of the variables"),
            };
            let steps = inverter.inverted.into_iter().map(step).collect();
            passes.push(Pass { function: function.name.to_string(), steps, result: function.to_string() });
        }
    }
    program.functions.append(&mut prefixes.functions);
    passes
}

struct Inverter<'a> {
    roles: &'a Roles,
    prefixes: &'a mut Prefixes,
    supply: Supply,
    /// For each pattern so far, how many logic variables it has spared.
    inverted: Vec<usize>,
}

type Bindings = Vec<(Var, Expr)>;

impl Inverter<'_> {
    fn visit(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Free(..)) && self.leading_unification(expr).is_some() && !jumps_out(expr) {
            *expr = self.rewrite(expr.take());
        } else {
            expr.for_each_child_mut(|child| self.visit(child));
        }
    }

    /// The unification that is evaluated before anything else.
    fn leading_unification<'e>(&self, mut expr: &'e mut Expr) -> Option<&'e mut Expr> {
        while let Expr::Free(_, body) | Expr::Let(_, body) = expr {
            expr = body;
        }
        while self.roles.unification(expr).is_none() {
            expr = self.roles.condition(expr)?;
        }
        Some(expr)
    }

    /// Takes the leading unification out, and makes the variables that it does not mention after it.
    fn rewrite(&mut self, mut expr: Expr) -> Expr {
        let (mut fresh, mut bindings) = (Vec::new(), Bindings::new());
        loop {
            expr = match expr {
                Expr::Free(vars, body) => {
                    fresh.extend(vars);
                    *body
                }
                Expr::Let(group, body) => {
                    bindings.extend(group);
                    *body
                }
                _ => break,
            };
        }
        let leading = self.leading_unification(&mut expr).expect("the caller has found it");
        let call = std::mem::replace(leading, Expr::boolean(true));
        self.skip_true_conditions(&mut expr);
        let mut unification = self.roles.unification(&call).expect("it is the one that was found").to_owned();

        let needed = closure(call.free_variables(), &bindings);
        let mut taken: FxHashSet<Var> = mentions(bindings.iter().filter(|binding| needed.contains(&binding.0)));
        taken.extend(self.later_pattern_variables(&expr, &bindings));
        let unaliased: FxHashSet<Var> = fresh.iter().copied().filter(|var| !taken.contains(var)).collect();
        let inversion = unification.invert(self.roles, &unaliased);
        let matched = inversion.as_ref().map(|inversion| inversion.variables.clone()).unwrap_or_default();

        // What does not mention the matched variables stays above the choices, where all branches share its work.
        let (below, mut above) = dependants(bindings, &matched);
        let mut early = mentions(above.iter());
        early.extend(call.free_variables());
        let (early, late) = fresh.into_iter().filter(|var| !matched.contains(var)).partition(|var| early.contains(var));
        let mut rest = declare(late, Expr::let_in(below, expr));
        self.visit(&mut rest);
        above.iter_mut().for_each(|binding| self.visit(&mut binding.1));
        let result = match inversion {
            Some(mut inversion) => {
                self.inverted.push(matched.len());
                self.visit(&mut inversion.term);
                Matcher::new(&unification, &mut self.supply, self.prefixes, &rest).run(inversion, rest)
            }
            None => {
                unification.operands.iter_mut().for_each(|operand| self.visit(operand));
                let Unification { prim, operands, site } = unification;
                matcher::require(Expr::Prim(prim, operands.into(), site), rest, site)
            }
        };
        declare(early, Expr::let_in(above, result))
    }

    fn skip_true_conditions(&self, expr: &mut Expr) {
        let Some(condition) = self.roles.condition(expr) else { return };
        self.skip_true_conditions(condition);
        if *condition != Expr::boolean(true) {
            return;
        }
        *expr = match expr.take() {
            Expr::Case(mut case) => {
                case.place_for(true).map(|place| case.arms[place].body.take()).or(case.default).unwrap_or(Expr::Fail)
            }
            call => self.roles.consequence(call),
        };
    }

    /// A later pattern unifies strictly with what a variable has been matched to, so it needs the variable itself.
    fn later_pattern_variables(&self, rest: &Expr, bindings: &Bindings) -> Vec<Var> {
        let mut variables = Vec::new();
        for expr in bindings.iter().map(|binding| &binding.1).chain([rest]) {
            expr.walk(&mut |expr| {
                if let Expr::Prim(Prim::UnifyPattern, operands, _) = expr {
                    variables.extend(operands[0].free_variables());
                }
            });
        }
        variables
    }
}

fn declare(variables: Vec<Var>, body: Expr) -> Expr {
    if variables.is_empty() { body } else { Expr::Free(variables, Box::new(body)) }
}

fn mentions<'e>(bindings: impl Iterator<Item = &'e (Var, Expr)>) -> FxHashSet<Var> {
    bindings.flat_map(|binding| binding.1.free_variables()).collect()
}

/// The variables, and all that their bindings lead to.
fn closure(mut pending: Vec<Var>, bindings: &Bindings) -> FxHashSet<Var> {
    let mut reached = FxHashSet::default();
    while let Some(var) = pending.pop() {
        if reached.insert(var) {
            pending.extend(bindings.iter().filter(|binding| binding.0 == var).flat_map(|own| own.1.free_variables()));
        }
    }
    reached
}

/// Splits off the bindings that lead to one of the variables.
fn dependants(mut bindings: Bindings, variables: &FxHashSet<Var>) -> (Bindings, Bindings) {
    let (mut found, mut newest) = (Bindings::new(), variables.clone());
    while !newest.is_empty() {
        let start = found.len();
        found.extend(bindings.extract_if(.., |own| own.1.free_variables().iter().any(|var| newest.contains(var))));
        newest = found[start..].iter().map(|binding| binding.0).collect();
    }
    (found, bindings)
}

/// Such code cannot move into a loop.
fn jumps_out(expr: &Expr) -> bool {
    let (mut labels, mut leaves) = (Vec::new(), false);
    expr.walk(&mut |expr| match expr {
        Expr::Join(join) => labels.push(join.label),
        Expr::Jump(label, _) => leaves |= !labels.contains(label),
        _ => {}
    });
    leaves
}
