//! `==`, `===` and `Ord`.
//!
//! A type with few constructors gets an arm for each pair. Any other compares the constructors' positions, and
//! looks at fields only where those agree.

use tadka_common::Name;
use tadka_ir::{Arm, Expr, Mode, Prim, Var};

use super::{Constructor, Deriver};

/// The most constructors for which every pair is spelt out.
const PAIRWISE_LIMIT: usize = 4;

fn ordering(order: std::cmp::Ordering) -> Name {
    Name::prelude(["LT", "EQ", "GT"][(order as i8 + 1) as usize])
}

impl Deriver<'_> {
    pub(super) fn equality(&mut self, method: &str) {
        self.define(method, |this, operands| {
            let same = |this: &mut Self, constructor: &Constructor, left: &[Var], right: &[Var]| {
                this.all(this.fieldwise(method, constructor, left, right))
            };
            if this.instance.constructors.len() <= PAIRWISE_LIMIT {
                return this.pairwise(operands, same, |_| Expr::boolean(false));
            }
            this.with_positions(operands, |this, positions| {
                let equal = Expr::Prim(Prim::IntEq, Expr::vars(&positions), this.site);
                match this.diagonal(operands, same, Expr::boolean(true)) {
                    Expr::Construct(..) => equal,
                    fields => this.choose(equal, fields, Expr::boolean(false)),
                }
            })
        });
    }

    pub(super) fn order(&mut self) {
        use std::cmp::Ordering::{Equal, Greater, Less};
        self.define("compare", |this, operands| {
            if this.instance.constructors.len() <= PAIRWISE_LIMIT {
                return this.pairwise(operands, Self::lexicographic, |order| Expr::constant(ordering(order)));
            }
            this.with_positions(operands, |this, positions| {
                let fields = this.diagonal(operands, Self::lexicographic, Expr::constant(ordering(Equal)));
                let test = |prim| Expr::Prim(prim, Expr::vars(&positions), this.site);
                let unequal =
                    this.choose(test(Prim::IntLt), Expr::constant(ordering(Less)), Expr::constant(ordering(Greater)));
                this.choose(test(Prim::IntEq), fields, unequal)
            })
        });
        for (method, order, holds) in
            [("<", Less, true), ("<=", Greater, false), (">", Greater, true), (">=", Less, false)]
        {
            self.define(method, |this, operands: [Var; 2]| {
                let arms = vec![Arm::constructor(ordering(order), Vec::new(), Expr::boolean(holds))];
                let compared = this.own_method("compare", Expr::vars(&operands));
                Expr::case(Mode::Rigid, compared, arms, Some(Expr::boolean(!holds)), this.site)
            });
        }
    }

    fn fieldwise(&self, method: &str, constructor: &Constructor, left: &[Var], right: &[Var]) -> Vec<Expr> {
        let fields = constructor.fields.iter().zip(left.iter().zip(right));
        fields
            .map(|(dictionary, (left, right))| self.method(dictionary, method, Expr::vars(&[*left, *right])))
            .collect()
    }

    fn lexicographic(&mut self, constructor: &Constructor, left: &[Var], right: &[Var]) -> Expr {
        use std::cmp::Ordering::{Equal, Greater, Less};
        let comparisons = self.fieldwise("compare", constructor, left, right).into_iter().rev();
        let combined = comparisons.reduce(|rest, first| {
            let decided = |order| Arm::constructor(ordering(order), Vec::new(), Expr::constant(ordering(order)));
            let arms = vec![decided(Less), Arm::constructor(ordering(Equal), Vec::new(), rest), decided(Greater)];
            Expr::case(Mode::Rigid, first, arms, None, self.site)
        });
        combined.unwrap_or_else(|| Expr::constant(ordering(Equal)))
    }

    fn pairwise(
        &mut self,
        [left, right]: [Var; 2],
        same: impl Fn(&mut Self, &Constructor, &[Var], &[Var]) -> Expr,
        different: impl Fn(std::cmp::Ordering) -> Expr,
    ) -> Expr {
        self.each_constructor(left, |this, first, constructor, left| {
            this.each_constructor(right, |this, second, _, right| {
                if first == second { same(this, constructor, left, right) } else { different(first.cmp(&second)) }
            })
        })
    }

    /// Evaluates the positions of both operands' constructors, the left first.
    fn with_positions(&mut self, operands: [Var; 2], body: impl FnOnce(&mut Self, [Var; 2]) -> Expr) -> Expr {
        let [function, subject, left, right] = std::array::from_fn(|_| self.supply.var());
        let position = Expr::lambda(vec![subject], self.position(subject));
        let body = [left, right].into_iter().zip(operands).rfold(body(self, [left, right]), |body, (var, operand)| {
            Expr::Force(var, Box::new(Expr::apply(Expr::Var(function), vec![Expr::Var(operand)])), Box::new(body))
        });
        Expr::let_in(vec![(function, position)], body)
    }

    /// Compares operands that are known to have the same constructor.
    fn diagonal(
        &mut self,
        [left, right]: [Var; 2],
        same: impl Fn(&mut Self, &Constructor, &[Var], &[Var]) -> Expr,
        without_fields: Expr,
    ) -> Expr {
        let mut arms = Vec::new();
        for constructor in self.instance.constructors.iter().filter(|constructor| !constructor.fields.is_empty()) {
            let [first, second] = std::array::from_fn(|_| self.supply.vars(constructor.fields.len()));
            let body = same(self, constructor, &first, &second);
            let inner = vec![Arm::constructor(constructor.name, second, body)];
            let inner = Expr::case(Mode::Rigid, Expr::Var(right), inner, None, self.site);
            arms.push(Arm::constructor(constructor.name, first, inner));
        }
        if arms.is_empty() {
            return without_fields;
        }
        let default = (arms.len() < self.instance.constructors.len()).then_some(without_fields);
        Expr::case(Mode::Rigid, Expr::Var(left), arms, default, self.site)
    }
}
