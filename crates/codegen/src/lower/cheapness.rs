//! Which lazy expressions are worth [trying at once](super::eager). Trying any is safe, so this only weighs costs.

use tadka_common::Name;
use tadka_ir::{Case, Expr, Function, Literal, Pattern, Prim, Scalar};

/// In nodes, those of inner thunks included: each is compiled for the attempt, and again for the thunk.
pub(super) const LARGEST_ATTEMPT: usize = 40;
const LARGEST_PRODUCER: usize = 90;

/// Which paths through an expression take a few instructions, once its variables are evaluated.
#[derive(Clone, Copy)]
pub(super) struct Paths {
    some: bool,
    all: bool,
    /// Whether one of the cheap paths calls the producer.
    recurs: bool,
}

impl Paths {
    const CHEAP: Paths = Paths { some: true, all: true, recurs: false };
    const COSTLY: Paths = Paths { some: false, all: false, recurs: false };
    const NONE: Paths = Paths { some: false, all: true, recurs: false };

    /// A call of `producer` counts as cheap.
    pub fn of(expr: &Expr, producer: Option<Name>) -> Paths {
        let of = |expr| Paths::of(expr, producer);
        let lazily = |recurs| Paths { recurs, ..Paths::CHEAP };
        match expr {
            Expr::Var(_) | Expr::Literal(_) | Expr::Jump(..) => Paths::CHEAP,
            Expr::Fail => Paths::NONE,
            Expr::Construct(_, parts) | Expr::Partial(_, parts) => lazily(parts.iter().any(|part| of(part).recurs)),
            Expr::Let(bindings, body) => lazily(bindings.iter().any(|binding| of(&binding.1).recurs)).then(of(body)),
            Expr::Force(_, value, body) => of(value).then(of(body)),
            Expr::Call(name, ..) if Some(*name) == producer => Paths { recurs: true, ..Paths::CHEAP },
            Expr::Prim(prim, operands, _) if is_inline(*prim) => {
                operands.iter().map(of).fold(Paths::CHEAP, Paths::then)
            }
            Expr::Case(case) if case.arms.iter().all(|arm| is_inline_pattern(&arm.pattern)) => {
                let bodies = case.arms.iter().map(|arm| &arm.body).chain(&case.default);
                of(&case.subject).then(bodies.map(of).fold(Paths::NONE, Paths::or))
            }
            Expr::Join(join) => of(&join.scope).or(of(&join.target)),
            _ => Paths::COSTLY,
        }
    }

    pub fn are_worth_trying(self) -> bool {
        self.some && self.all || self.recurs
    }

    fn then(self, next: Paths) -> Paths {
        let some = self.some && next.some;
        Paths { some, all: self.all && next.all, recurs: some && (self.recurs || next.recurs) }
    }

    fn or(self, other: Paths) -> Paths {
        Paths { some: self.some || other.some, all: self.all && other.all, recurs: self.recurs || other.recurs }
    }
}

/// Whether it is arithmetic that needs no routine for small operands.
pub(super) fn is_inline(prim: Prim) -> bool {
    let properties = prim.properties();
    properties.takes.is_some()
        && !matches!(prim, Prim::FloatTruncate | Prim::WordAt)
        && !(properties.is_slow && properties.takes == Some(Scalar::Float))
}

pub(super) fn is_inline_pattern(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Constructor(..) | Pattern::Literal(Literal::Char(_)) => true,
        Pattern::Literal(Literal::Int(number)) => i32::try_from(*number).is_ok(),
        Pattern::Literal(_) => false,
    }
}

pub(super) fn fits(expr: &Expr, nodes: &mut usize) -> bool {
    let Some(left) = nodes.checked_sub(1) else { return false };
    *nodes = left;
    let mut all_fit = true;
    expr.for_each_child(|child| all_fit = all_fit && fits(child, nodes));
    all_fit
}

/// Whether the function is small, and calls itself at most once in a step.
pub(super) fn is_linear(function: &Function) -> bool {
    fits(&function.body, &mut LARGEST_PRODUCER.clone()) && most_calls(&function.body, function.name) == 1
}

fn most_calls(expr: &Expr, function: Name) -> usize {
    if let Expr::Case(case) = expr {
        let bodies = case.arms.iter().map(|arm| &arm.body).chain(&case.default);
        return most_calls(&case.subject, function) + bodies.map(|body| most_calls(body, function)).max().unwrap_or(0);
    }
    let mut calls = usize::from(matches!(expr, Expr::Call(name, ..) if *name == function));
    expr.for_each_child(|child| calls += most_calls(child, function));
    calls
}

/// The operands of the arithmetic with which every arm of a wide case starts.
pub(super) fn common_operands(case: &Case) -> impl Iterator<Item = &Expr> {
    fn operands(expr: &Expr) -> &[Expr] {
        match expr {
            Expr::Case(case) => operands(&case.subject),
            Expr::Prim(_, operands, _) => operands,
            _ => &[],
        }
    }
    let first = case.arms.first().filter(|_| case.arms.len() > 2).map_or(&[][..], |arm| operands(&arm.body));
    first.iter().filter(|operand| case.arms.iter().all(|arm| operands(&arm.body).contains(operand)))
}
