//! Calls whose dictionary makes no difference at run time.
//!
//! `n == 0` reaches the machines as "build the dictionary `Eq Int`, select `==`, apply it". In a trace those steps
//! would bury the ones that the program's author wrote, so such a call goes straight to the instance's method.
//! Likewise `x =:= y` goes straight to the primitive.

use rustc_hash::FxHashMap;
use tadka_common::Name;
use tadka_ir::{Expr, Function, FunctionKind, Pattern, Prim};

pub type Definitions<'a> = FxHashMap<Name, &'a Function>;

/// The operation that `function` stands for when it has `arguments`, if it selects a method from a dictionary that
/// has no context.
pub fn known_method(definitions: &Definitions, function: &Expr, arguments: usize) -> Option<Name> {
    let Expr::Call(selector, operands, _) = function else { return None };
    let [Expr::Call(instance, context, _)] = operands.as_slice() else { return None };
    let (selector, instance) = (definitions.get(selector)?, definitions.get(instance)?);
    if selector.kind != FunctionKind::Selector || instance.kind != FunctionKind::Instance || !context.is_empty() {
        return None;
    }
    let Expr::Construct(_, fields) = &instance.body else { return None };
    let Expr::Partial(of_unit, captured) = fields.get(selected_field(selector)?)? else { return None };
    match &definitions.get(of_unit)?.body {
        Expr::Partial(method, given) if captured.is_empty() && given.is_empty() => {
            (definitions.get(method)?.params.len() == arguments).then_some(*method)
        }
        _ => None,
    }
}

/// The primitive to which a function passes all its parameters but the first few, which it ignores.
pub fn forwarded_primitive(function: &Function) -> Option<Prim> {
    let Expr::Prim(prim, operands, _) = &function.body else { return None };
    let passed = &function.params[function.params.len().checked_sub(operands.len())?..];
    operands.iter().zip(passed).all(|(operand, var)| *operand == Expr::Var(*var)).then_some(*prim)
}

/// A method's selector is `fcase dictionary { Dictionary(.., method, ..) -> method(()) }`.
fn selected_field(selector: &Function) -> Option<usize> {
    let Expr::Case(case) = &selector.body else { return None };
    let arm = case.arms.first()?;
    let (Pattern::Constructor(_, fields), Expr::Apply(method, _)) = (&arm.pattern, &arm.body) else { return None };
    fields.iter().position(|field| **method == Expr::Var(*field))
}
