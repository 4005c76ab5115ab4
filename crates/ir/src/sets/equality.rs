//! An `==` that has become a unification cannot bind two variables from outside a set function, and does not know what
//! to narrow them to. The comparison does, so it stays behind the unification for that case.

use tadka_common::dictionaries::Role;
use tadka_common::{Name, known};

use crate::{Arm, Case, Expr, Function, Mode, Prim};

/// The instances under which a comparison waits for a variable too.
const RIGID_TYPES: [&str; 3] = ["Int", "Char", "Float"];

pub(super) fn keep_comparisons(function: &mut Function) {
    let mut rigid = Vec::new();
    function.body.walk_mut(&mut |expr| match expr {
        Expr::Let(bindings, _) => rigid.extend(bindings.iter().filter(|binding| is_rigid(&binding.1)).map(|binding| binding.0)),
        Expr::Case(case) if matches!(asked_dictionary(case), Some(Expr::Var(dictionary)) if !rigid.contains(dictionary)) => {
            fall_back(case);
        }
        _ => {}
    });
}

fn is_rigid(dictionary: &Expr) -> bool {
    let Expr::Call(name, ..) = dictionary else { return false };
    let head = Role::of(name.local.as_str()).and_then(Role::instance).filter(|_| name.module == known::true_().module);
    head.and_then(|head| head.words().nth(1)).is_some_and(|name| RIGID_TYPES.contains(&name))
}

/// The dictionary of a case that asks whether its equality is structural.
fn asked_dictionary(case: &Case) -> Option<&Expr> {
    let Expr::Apply(method, _) = &case.subject else { return None };
    let Expr::Call(name, arguments, _) = &**method else { return None };
    arguments.first().filter(|_| *name == Name::prelude(known::STRUCTURAL_EQ))
}

/// The first arm unifies two variables, and the second compares them.
fn fall_back(case: &mut Case) {
    let (site, [unifying, comparing]) = (case.site, &mut case.arms[..]) else { return };
    let (operands, equal) = match &unifying.body {
        Expr::Prim(Prim::Unify, operands, _) => (operands, true),
        Expr::Case(negated) if let Expr::Prim(Prim::Unify, operands, _) = &negated.subject => (operands, false),
        _ => return,
    };
    // A copy of the comparison must bind nothing.
    if operands.iter().all(|operand| matches!(operand, Expr::Var(_))) {
        let arms = [(true, Expr::boolean(equal)), (false, comparing.body.clone())];
        let arms = arms.map(|(value, body)| Arm::constructor(known::boolean(value), Vec::new(), body));
        unifying.body =
            Expr::case(Mode::Rigid, Expr::Prim(Prim::TryUnify, operands.clone(), site), arms.into(), None, site);
    }
}
