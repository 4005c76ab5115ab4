//! The functions that matter to a pattern, known by their definitions and not by their names.

use rustc_hash::FxHashMap;
use tadka_common::Name;
use tadka_ir::{Arm, Expr, Function, Mode, Pattern, Prim, Program};

use super::pattern::Unification;

/// A function like `++`, or like addition on unary numbers: it puts its second argument at the end of its first.
#[derive(Clone, Copy, PartialEq)]
pub struct Concatenation {
    pub end: Name,
    /// Its last field is the rest.
    pub link: Name,
    pub fields: usize,
    /// Whether narrowing tries `end` before `link`.
    pub is_shortest_first: bool,
}

#[derive(Clone, Copy)]
enum Role {
    Concatenation(Concatenation),
    /// It is the primitive on the parameters in these places.
    Unification(Prim, [usize; 2]),
    /// Like `&&`: it first tests one parameter, and if that holds it is another, or else `True`.
    Guard {
        condition: usize,
        consequence: Option<usize>,
    },
}

pub struct Roles {
    roles: FxHashMap<Name, Role>,
    /// Whether the program calls `=:<=` itself, and so can hand a matched variable to any other pattern.
    pub has_explicit_matching: bool,
}

impl Roles {
    pub fn of(program: &Program) -> Roles {
        let roles: FxHashMap<Name, Role> =
            program.functions.iter().filter_map(|function| Some((function.name, role_of(function)?))).collect();
        let has_explicit_matching = roles.values().any(|role| matches!(role, Role::Unification(Prim::UnifyPattern, _)));
        Roles { roles, has_explicit_matching }
    }

    pub fn concatenation(&self, function: Name) -> Option<Concatenation> {
        if let Role::Concatenation(concatenation) = self.roles.get(&function)? { Some(*concatenation) } else { None }
    }

    pub fn unification<'e>(&self, expr: &'e Expr) -> Option<Unification<&'e Expr>> {
        let (prim, places, arguments, site) = match expr {
            Expr::Prim(prim @ (Prim::Unify | Prim::UnifyPattern), operands, site) => (*prim, [0, 1], operands, site),
            Expr::Call(name, arguments, site) => match self.roles.get(name)? {
                Role::Unification(prim, places) => (*prim, *places, arguments, site),
                _ => return None,
            },
            _ => return None,
        };
        Some(Unification { prim, operands: places.map(|place| &arguments[place]), site: *site })
    }

    /// What a case or a guard evaluates first.
    pub fn condition<'e>(&self, expr: &'e mut Expr) -> Option<&'e mut Expr> {
        match expr {
            Expr::Case(case) => Some(&mut case.subject),
            Expr::Call(name, arguments, _) => match self.roles.get(name)? {
                Role::Guard { condition, .. } => Some(&mut arguments[*condition]),
                _ => None,
            },
            _ => None,
        }
    }

    /// What the call of a guard comes to when its condition holds.
    pub fn consequence(&self, call: Expr) -> Expr {
        match call {
            Expr::Call(name, mut arguments, _)
                if let Role::Guard { consequence: Some(place), .. } = self.roles[&name] =>
            {
                arguments.swap_remove(place)
            }
            _ => Expr::boolean(true),
        }
    }
}

fn role_of(function: &Function) -> Option<Role> {
    let place = |expr: &Expr| function.params.iter().position(|&param| *expr == Expr::Var(param));
    match &function.body {
        Expr::Prim(prim @ (Prim::Unify | Prim::UnifyPattern), operands, _) => {
            let places = [place(&operands[0])?, place(&operands[1])?];
            (places[0] != places[1]).then_some(Role::Unification(*prim, places))
        }
        Expr::Case(case) => {
            let condition = place(&case.subject)?;
            match (case.place_for(true).map(|place| &case.arms[place]), &case.arms[..]) {
                (Some(arm), _) => {
                    let consequence = if arm.body == Expr::boolean(true) { None } else { Some(place(&arm.body)?) };
                    Some(Role::Guard { condition, consequence })
                }
                (None, [first, second]) if case.mode == Mode::Flexible && condition == 0 => {
                    let concatenation = concatenation_of(function, first, second, true);
                    concatenation.or_else(|| concatenation_of(function, second, first, false)).map(Role::Concatenation)
                }
                _ => None,
            }
        }
        _ => None,
    }
}

fn concatenation_of(function: &Function, end: &Arm, link: &Arm, is_shortest_first: bool) -> Option<Concatenation> {
    let (&[_, back], Pattern::Constructor(last, no_fields), Pattern::Constructor(name, fields)) =
        (&function.params[..], &end.pattern, &link.pattern)
    else {
        return None;
    };
    let Expr::Construct(rebuilt, parts) = &link.body else { return None };
    let ((&rest, kept), (recursion, copied)) = (fields.split_last()?, parts.split_last()?);
    let recurses = matches!(recursion, Expr::Call(callee, arguments, _)
        if *callee == function.name && *arguments == Expr::vars(&[rest, back]));
    (no_fields.is_empty() && end.body == Expr::Var(back) && rebuilt == name && copied == Expr::vars(kept) && recurses)
        .then_some(Concatenation { end: *last, link: *name, fields: fields.len(), is_shortest_first })
}
