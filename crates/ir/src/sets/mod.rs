//! What set functions need of a linked program. It comes before any optimisation, and so is the same at every level.

mod equality;
mod recursion;

use crate::{Expr, Prim, Program};

pub(crate) fn prepare(program: &mut Program) {
    let (mut has_sets, mut has_variables) = (false, false);
    for function in &program.functions {
        function.body.walk(&mut |expr| {
            has_sets |= matches!(expr, Expr::Prim(Prim::SetValues, ..));
            has_variables |= matches!(expr, Expr::Free(..));
        });
    }
    if has_sets {
        recursion::evaluate_unseen_arguments(program);
    }
    if has_sets && has_variables {
        program.functions.iter_mut().for_each(equality::keep_comparisons);
    }
}
