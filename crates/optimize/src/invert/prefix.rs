//! The value of a gap's variable: a copy of the links that the scan has passed, made when it is needed.

use tadka_common::{Name, Site, known};
use tadka_ir::{Arm, Expr, Function, Mode, Prim, Supply, Var};

use super::matcher::force;
use super::roles::Concatenation;

/// The links are evaluated already, so several can be copied at once.
const LINKS_PER_THUNK: i64 = 64;

/// One function for each kind of concatenation that has needed it.
#[derive(Default)]
pub struct Prefixes {
    pub functions: Vec<Function>,
}

impl Prefixes {
    pub fn call(&mut self, concatenation: Concatenation, count: Var, whole: Var, site: Site) -> Expr {
        let name = Name::new(
            concatenation.link.module,
            format!("{}._#prefix{}", concatenation.link.local, concatenation.end.local).as_str(),
        );
        if self.functions.iter().all(|function| function.name != name) {
            self.functions.push(prefix(name, concatenation, site));
        }
        Expr::Call(name, Expr::vars(&[count, whole]), site)
    }
}

fn prefix(name: Name, concatenation: Concatenation, site: Site) -> Function {
    let mut supply = Supply::default();
    let [count, place, fewer, copied] = [(); 4].map(|()| supply.var());
    let fields = supply.vars(concatenation.fields);
    let (&rest, elements) = fields.split_last().expect("a link has the rest as its last field");

    let link = |rest| Expr::Construct(concatenation.link, Expr::vars(elements).into_iter().chain([rest]).collect());
    let remainder = || Expr::Call(name, Expr::vars(&[fewer, rest]), site);
    let arithmetic = |prim, left, right| Expr::Prim(prim, vec![left, Expr::int(right)], site);
    let if_zero = |number, yes, no| {
        let arm = |holds, body| Arm::constructor(known::boolean(holds), Vec::new(), body);
        Expr::case(Mode::Rigid, arithmetic(Prim::IntEq, number, 0), vec![arm(true, yes), arm(false, no)], None, site)
    };

    let within_thunk = arithmetic(Prim::IntRem, Expr::Var(count), LINKS_PER_THUNK);
    let copy = if_zero(within_thunk, link(remainder()), force(copied, remainder(), link(Expr::Var(copied))));
    let copy = force(fewer, arithmetic(Prim::IntSub, Expr::Var(count), 1), copy);
    let arms = vec![Arm::constructor(concatenation.link, fields, copy)];
    let copy = Expr::case(Mode::Rigid, Expr::Var(place), arms, None, site);
    Function::new(name, vec![count, place], if_zero(Expr::Var(count), Expr::constant(concatenation.end), copy), site)
}
