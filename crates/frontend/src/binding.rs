//! Equality that must be `True` becomes unification (Antoy and Hanus, "From Boolean Equalities to Constraints").
//!
//! In `f x | x == 1 = e` only `True` leads to a value, so `x` may be bound instead of waited for. The demand comes
//! from `solve` and from a case in which one truth value fails, and passes through `&&`, `&`, `||`, `not` and `$`.
//!
//! `===` is always structural. `==` is so only if every instance involved is, which a polymorphic function cannot
//! know, so it asks the dictionary: the hidden method `structuralEq` is `False` for a hand-written instance, and for
//! a derived one that rests on one. Where the dictionary is known, the optimiser folds the question away.

pub use tadka_common::known::STRUCTURAL_EQ;
use tadka_common::{Name, Site, known};
use tadka_ir::{Case, Expr, Function, Pattern, Prim, Supply};

use crate::matching::conditional;

/// The last step in lowering a function. It first tidies what pattern matching left.
pub fn apply(function: &mut Function) {
    tadka_ir::tidy(&mut function.body);
    let mut supply = Supply::after(function);
    replace_demanded(&mut function.body, &mut |expr, wanted| unification(expr, wanted, &mut supply));
}

/// Offers `replace` each expression of which only one truth value can lead to a result, with that value.
pub fn replace_demanded(body: &mut Expr, replace: &mut dyn FnMut(&mut Expr, bool) -> Option<Expr>) {
    Rewriter { replace }.visit(body, None);
}

/// Unifies two operands, and is then `wanted`.
pub fn unify(operands: Vec<Expr>, wanted: bool, site: Site) -> Expr {
    let solved = Expr::Prim(Prim::Unify, operands, site);
    if wanted { solved } else { conditional(solved, Expr::boolean(false), Expr::Fail, site) }
}

/// Whether the instance of `Eq` with this dictionary is structural.
pub fn is_structural(dictionary: Expr, site: Site) -> Expr {
    let method = Expr::Call(Name::prelude(STRUCTURAL_EQ), vec![dictionary], site);
    Expr::apply(method, vec![Expr::constant(known::unit())])
}

/// The only truth value that can lead to a result, if there is one.
type Demand = Option<bool>;

struct Rewriter<'a> {
    replace: &'a mut dyn FnMut(&mut Expr, bool) -> Option<Expr>,
}

impl Rewriter<'_> {
    fn visit(&mut self, expr: &mut Expr, demand: Demand) {
        match expr {
            Expr::Case(case) => {
                let on_subject = subject_demand(case);
                self.visit(&mut case.subject, on_subject);
            }
            Expr::Let(bindings, _) => bindings.iter_mut().for_each(|(_, value)| self.visit(value, None)),
            Expr::Force(_, value, _) => self.visit(value, None),
            Expr::Or(..) | Expr::Join(_) | Expr::Free(..) => {}
            Expr::Call(name, arguments, _) => {
                let (operands, demand) = operand_demand(*name, arguments, demand);
                for (position, argument) in arguments.iter_mut().enumerate() {
                    self.visit(argument, demand.filter(|_| operands.contains(&position)));
                }
            }
            _ => expr.for_each_child_mut(|child| self.visit(child, None)),
        }
        expr.for_each_tail_mut(|tail| self.visit(tail, demand));
        if let Some(wanted) = demand
            && let Some(replacement) = (self.replace)(expr, wanted)
        {
            *expr = replacement;
        }
    }
}

/// What replaces `expr`, if that is a comparison that gives `wanted` exactly when its operands are equal.
fn unification(expr: &mut Expr, wanted: bool, supply: &mut Supply) -> Option<Expr> {
    let (head, extra) = match expr {
        Expr::Apply(head, extra) => (&mut **head, &mut extra[..]),
        head => (head, &mut [][..]),
    };
    let Expr::Call(name, first, site) = head else { return None };
    let (name, site) = (*name, *site);
    let always_structural = match (prelude_name(name)?, wanted) {
        ("===", true) | ("/==", false) => true,
        ("==", true) | ("/=", false) => false,
        _ => return None,
    };
    if first.len() + extra.len() != 3 {
        return None;
    }
    let mut parts: Vec<Expr> = first.iter_mut().chain(extra).map(Expr::take).collect();
    if always_structural {
        return Some(unify(parts.split_off(1), wanted, site));
    }
    let mut bindings = Vec::new();
    for part in parts.iter_mut().filter(|part| !matches!(part, Expr::Var(_))) {
        let var = supply.var();
        bindings.push((var, std::mem::replace(part, Expr::Var(var))));
    }
    let operands = parts.split_off(1);
    let question = is_structural(parts[0].clone(), site);
    let comparison = Expr::apply(Expr::Call(name, parts, site), operands.clone());
    Some(Expr::let_in(bindings, conditional(question, unify(operands, wanted, site), comparison, site)))
}

fn prelude_name(name: Name) -> Option<&'static str> {
    (name.module == known::true_().module).then(|| name.local.as_str())
}

/// Which arguments of a call are under a demand, and what it is.
fn operand_demand(function: Name, arguments: &[Expr], demand: Demand) -> (std::ops::Range<usize>, Demand) {
    match (prelude_name(function), arguments, demand) {
        (Some("solve"), ..) => (0..1, Some(true)),
        (Some("not"), ..) => (0..1, demand.map(|wanted| !wanted)),
        (Some("&&" | "&"), _, Some(true)) | (Some("||"), _, Some(false)) => (0..2, demand),
        (Some("$"), [Expr::Partial(inner, given), _], _) => {
            let (operands, demand) = operand_demand(*inner, &[], demand);
            (1..2, demand.filter(|_| operands.end == given.len() + 1))
        }
        _ => (0..0, None),
    }
}

fn subject_demand(case: &Case) -> Demand {
    let arm_for = |value| {
        let is_value =
            |pattern: &Pattern| matches!(pattern, Pattern::Constructor(name, _) if *name == known::boolean(value));
        case.arms.iter().take(2).find(|arm| is_value(&arm.pattern)).map(|arm| &arm.body)
    };
    // Without an arm for either, the subject is of another type.
    arm_for(true).or(arm_for(false))?;
    let leads_on = |value| arm_for(value).or(case.default.as_ref()).is_some_and(|body| !is_failure(body));
    (leads_on(true) != leads_on(false)).then(|| leads_on(true))
}

fn is_failure(expr: &Expr) -> bool {
    match expr {
        Expr::Call(name, ..) => prelude_name(*name) == Some("failed"),
        expr => matches!(expr, Expr::Fail),
    }
}

#[cfg(test)]
mod tests {
    use tadka_ir::parse_module;

    fn parsed(body: &str) -> tadka_ir::Function {
        parse_module(&format!("fn f(d, x) = {body}")).unwrap().functions.remove(0)
    }

    fn rewritten(body: &str) -> String {
        let mut function = parsed(body);
        super::apply(&mut function);
        function.renumber();
        function.to_string()
    }

    #[test]
    fn the_dictionary_decides_whether_to_unify() {
        let expected =
            "solve(let y = id(x) in case structuralEq(d)(()) { True -> #Unify(x, y); False -> `==`(d)(x, y) })";
        assert_eq!(rewritten("solve(`==`(d)(x, id(x)))"), parsed(expected).to_string());
    }

    #[test]
    fn the_demand_passes_through_connectives() {
        let cases = [
            ("case EQUAL { True -> 1 }", true),
            ("case EQUAL { True -> 1; False -> failed() }", true),
            ("case `&&`(x, `&`(EQUAL, x)) { True -> 1 }", true),
            ("case `||`(x, `/==`(d, x, 1)) { True -> fail; False -> 1 }", true),
            ("`$`(solve(..), `$`(not(..), not(let y = x in EQUAL)))", true),
            ("`$`(id(..), EQUAL)", false),
            ("case EQUAL { True -> 1; _ -> 2 }", false),
            ("case `||`(EQUAL, EQUAL) { True -> 1 }", false),
            ("case not(EQUAL) { True -> 1 }", false),
            ("let ok = EQUAL in case ok { True -> 1 }", false),
            ("`&>`(EQUAL, 1)", false),
        ];
        for (body, unifies) in cases {
            assert_eq!(rewritten(&body.replace("EQUAL", "`===`(d)(x, 1)")).contains("#Unify"), unifies, "{body}");
        }
    }
}
