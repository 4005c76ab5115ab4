//! `Enum`, `Bounded` and `aValue`.

use tadka_ir::{Arm, Expr, Literal, Mode, Pattern, Prim, Var};

use super::{Constructor, Deriver};

impl Deriver<'_> {
    /// Past either end, and for a number that is no position, there is no value.
    pub(super) fn enumeration(&mut self) {
        let names: Vec<_> = self.instance.constructors.iter().map(|constructor| constructor.name).collect();
        let (Some(&first), Some(&last)) = (names.first(), names.last()) else { return };
        for (method, from, to) in [("succ", 0, 1), ("pred", 1, 0)] {
            self.define(method, |this, [value]| {
                let arms =
                    names.windows(2).map(|pair| Arm::constructor(pair[from], Vec::new(), Expr::constant(pair[to])));
                let arms: Vec<Arm> = arms.collect();
                if arms.is_empty() {
                    Expr::Fail
                } else {
                    Expr::case(Mode::Flexible, Expr::Var(value), arms, None, this.site)
                }
            });
        }
        self.define("toEnum", |this, [number]| {
            let arms = (0..).zip(&names).map(|(position, name)| Arm {
                pattern: Pattern::Literal(Literal::Int(position)),
                body: Expr::constant(*name),
            });
            Expr::case(Mode::Flexible, Expr::Var(number), arms.collect(), None, this.site)
        });
        self.define("fromEnum", |this, [value]| this.position(value));
        self.define("enumFrom", |this, [start]| {
            this.own_method("enumFromTo", vec![Expr::Var(start), Expr::constant(last)])
        });
        self.define("enumFromThen", |this, operands: [Var; 2]| {
            let positions = operands.map(|operand| this.own_method("fromEnum", vec![Expr::Var(operand)]));
            let rises = Expr::Prim(Prim::IntLe, positions.into(), this.site);
            let mut arguments = Expr::vars(&operands);
            arguments.push(this.choose(rises, Expr::constant(last), Expr::constant(first)));
            this.own_method("enumFromThenTo", arguments)
        });
    }

    pub(super) fn bounds(&mut self) {
        let constructors = &self.instance.constructors;
        for (method, constructor) in [("minBound", constructors.first()), ("maxBound", constructors.last())] {
            self.define(method, |this, []| {
                constructor.map_or(Expr::Fail, |constructor| this.filled(constructor, method))
            });
        }
    }

    pub(super) fn generator(&mut self) {
        self.define("aValue", |this, []| {
            Expr::choice(this.instance.constructors.iter().map(|constructor| this.filled(constructor, "aValue")))
        });
    }

    /// The constructor with the constant `method` in each field.
    fn filled(&self, constructor: &Constructor, method: &str) -> Expr {
        let fields = constructor.fields.iter().map(|dictionary| self.method(dictionary, method, Vec::new()));
        Expr::Construct(constructor.name, fields.collect())
    }
}
