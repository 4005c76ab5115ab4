//! Shorthands for building Core.

use std::cmp::Ordering;

use num_bigint::BigInt;
use tadka_common::{Name, Site, known};

use crate::{
    Arm, Case, Constructor, DataType, Expr, Function, FunctionKind, Literal, Mode, Pattern, Supply, Type, Var,
};

impl Expr {
    pub fn int(value: i64) -> Expr {
        Expr::Literal(Literal::Int(value))
    }

    pub fn text(text: &str) -> Expr {
        Expr::Literal(Literal::Text(text.chars().map(u32::from).collect()))
    }

    /// A constructor without fields.
    pub fn constant(name: Name) -> Expr {
        Expr::Construct(name, Vec::new())
    }

    pub fn boolean(value: bool) -> Expr {
        Expr::constant(known::boolean(value))
    }

    pub fn list(items: impl DoubleEndedIterator<Item = Expr>) -> Expr {
        items.rfold(Expr::constant(known::nil()), |rest, item| Expr::Construct(known::cons(), vec![item, rest]))
    }

    pub fn vars(vars: &[Var]) -> Vec<Expr> {
        vars.iter().copied().map(Expr::Var).collect()
    }

    /// `function` applied to any number of arguments, none included.
    pub fn apply(function: Expr, mut arguments: Vec<Expr>) -> Expr {
        match function {
            function if arguments.is_empty() => function,
            Expr::Apply(function, mut first) => {
                first.append(&mut arguments);
                Expr::Apply(function, first)
            }
            function => Expr::Apply(Box::new(function), arguments),
        }
    }

    /// A function of `arity` parameters, given fewer arguments, as many, or more.
    pub fn call(name: Name, arity: usize, mut arguments: Vec<Expr>, site: Site) -> Expr {
        match arguments.len().cmp(&arity) {
            Ordering::Less => Expr::Partial(name, arguments),
            Ordering::Equal => Expr::Call(name, arguments, site),
            Ordering::Greater => {
                let extra = arguments.split_off(arity);
                Expr::Apply(Box::new(Expr::Call(name, arguments, site)), extra)
            }
        }
    }

    /// A lambda, or just the body if there are no parameters.
    pub fn lambda(params: Vec<Var>, body: Expr) -> Expr {
        if params.is_empty() { body } else { Expr::Lambda(params, Box::new(body)) }
    }

    /// A let, or just the body if there are no bindings.
    pub fn let_in(bindings: Vec<(Var, Expr)>, body: Expr) -> Expr {
        if bindings.is_empty() { body } else { Expr::Let(bindings, Box::new(body)) }
    }

    pub fn case(mode: Mode, subject: Expr, arms: Vec<Arm>, default: Option<Expr>, site: Site) -> Expr {
        Expr::Case(Box::new(Case { mode, subject, arms, default, site }))
    }

    /// A choice among any number of alternatives, from left to right.
    pub fn choice(alternatives: impl DoubleEndedIterator<Item = Expr>) -> Expr {
        alternatives.rev().reduce(|right, left| Expr::Or(Box::new(left), Box::new(right))).unwrap_or(Expr::Fail)
    }

    /// Moves the expression out, leaving `Fail`.
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::Fail)
    }
}

impl Case {
    /// In a case on a truth value: the place of the arm for it.
    pub fn place_for(&self, holds: bool) -> Option<usize> {
        let pattern = Pattern::Constructor(known::boolean(holds), Vec::new());
        self.arms.iter().position(|arm| arm.pattern == pattern)
    }
}

impl Arm {
    pub fn constructor(name: Name, fields: Vec<Var>, body: Expr) -> Arm {
        Arm { pattern: Pattern::Constructor(name, fields), body }
    }
}

impl Literal {
    pub fn integer(value: BigInt) -> Literal {
        i64::try_from(&value).map_or_else(|_| Literal::Big(value.into()), Literal::Int)
    }
}

impl Function {
    /// A private, ordinary function without a signature.
    pub fn new(name: Name, params: Vec<Var>, body: Expr, site: Site) -> Function {
        Function { name, public: false, kind: FunctionKind::Ordinary, signature: None, params, body, site }
    }

    /// Renumbers variables and labels from 0, in the order in which they are bound.
    pub fn renumber(&mut self) {
        let mut supply = Supply::default();
        let fresh = supply.vars(self.params.len());
        let renaming = std::mem::replace(&mut self.params, fresh.clone()).into_iter().zip(fresh).collect();
        self.body.refresh_with(&mut supply, renaming);
    }
}

impl DataType {
    /// The list, unit or tuple type with this name, or with a constructor of this name.
    pub fn built_in(name: Name) -> Option<DataType> {
        let constructor = |name, fields| Constructor { name, public: true, fields };
        let (name, parameters, constructors) = if name == known::nil() || name == known::cons() {
            let fields = vec![Type::Var(0), Type::Constructor(known::nil(), vec![Type::Var(0)])];
            (known::nil(), 1, vec![constructor(known::nil(), Vec::new()), constructor(known::cons(), fields)])
        } else {
            let arity = if name == known::unit() { 0 } else { known::tuple_arity(name)? as u32 };
            (name, arity, vec![constructor(name, (0..arity).map(Type::Var).collect())])
        };
        Some(DataType { name, public: true, parameters, constructors, is_newtype: false })
    }
}
