//! Writes the code that matches a term against a pattern, from left to right.

use rustc_hash::FxHashSet;
use tadka_common::{Site, known};
use tadka_ir::{Arm, Expr, Mode, Pattern, Prim, Supply, Var};

use super::pattern::{Inversion, Part, Unification};
use super::prefix::Prefixes;
use super::roles::Concatenation;

pub struct Matcher<'a> {
    prim: Prim,
    site: Site,
    supply: &'a mut Supply,
    prefixes: &'a mut Prefixes,
    side: usize,
    /// The variables that the code after the match mentions.
    wanted: FxHashSet<Var>,
    bound: FxHashSet<Var>,
    /// The next pair is the last.
    pending: Vec<(Part, Expr)>,
}

pub fn require(condition: Expr, body: Expr, site: Site) -> Expr {
    Expr::case(Mode::Rigid, condition, vec![Arm::constructor(known::boolean(true), Vec::new(), body)], None, site)
}

pub fn force(var: Var, value: Expr, body: Expr) -> Expr {
    Expr::Force(var, Box::new(value), Box::new(body))
}

fn call(function: Var, arguments: &[Var]) -> Expr {
    Expr::apply(Expr::Var(function), Expr::vars(arguments))
}

impl<'a> Matcher<'a> {
    pub fn new(unification: &Unification, supply: &'a mut Supply, prefixes: &'a mut Prefixes, body: &Expr) -> Self {
        let (prim, site, wanted) = (unification.prim, unification.site, body.free_variables().into_iter().collect());
        Matcher { prim, site, supply, prefixes, side: 0, wanted, bound: FxHashSet::default(), pending: Vec::new() }
    }

    pub fn run(mut self, inversion: Inversion, body: Expr) -> Expr {
        self.side = inversion.side;
        self.pending.push((inversion.pattern, inversion.term));
        self.rest(body)
    }

    /// Matches the pending pairs, and then goes on with `body`.
    fn rest(&mut self, body: Expr) -> Expr {
        let Some((part, term)) = self.pending.pop() else { return body };
        match part {
            Part::Variable(var) if self.bound.insert(var) => {
                let body = self.rest(body);
                self.bind(var, term, body)
            }
            Part::Variable(var) => self.unify(Prim::Unify, Expr::Var(var), term, body),
            Part::Other(expr) => self.unify(self.prim, expr, term, body),
            Part::Literal(literal) => {
                let arm = Arm { pattern: Pattern::Literal(literal), body: self.rest(body) };
                self.narrow(term, arm)
            }
            Part::Constructor(name, parts) => {
                let fields = self.supply.vars(parts.len());
                self.pending.extend(parts.into_iter().zip(Expr::vars(&fields)).rev());
                let arm = Arm::constructor(name, fields, self.rest(body));
                self.narrow(term, arm)
            }
            Part::Gap(var, concatenation, after) => self.gap(var, concatenation, *after, term, body),
        }
    }

    /// `=:=` evaluates what it binds a variable to.
    fn bind(&self, var: Var, term: Expr, body: Expr) -> Expr {
        match self.prim {
            Prim::Unify => force(var, Expr::Prim(Prim::NormalForm, vec![term], self.site), body),
            _ => Expr::let_in(vec![(var, term)], body),
        }
    }

    fn unify(&mut self, prim: Prim, pattern: Expr, term: Expr, body: Expr) -> Expr {
        let operands = if self.side == 0 { vec![pattern, term] } else { vec![term, pattern] };
        require(Expr::Prim(prim, operands, self.site), self.rest(body), self.site)
    }

    fn narrow(&self, subject: Expr, arm: Arm) -> Expr {
        Expr::case(Mode::Flexible, subject, vec![arm], None, self.site)
    }

    /// `scan(place, skipped)` either matches what follows the gap at that place, or skips one more link.
    fn gap(&mut self, front: Var, concatenation: Concatenation, after: Part, term: Expr, body: Expr) -> Expr {
        let [scan, whole, place, skipped, more] = [(); 5].map(|()| self.supply.var());
        let is_wanted = self.wanted.contains(&front);
        let counting = |arguments: [Var; 2]| arguments[..1 + usize::from(is_wanted)].to_vec();

        self.pending.push((after, Expr::Var(place)));
        let links = is_wanted.then(|| (front, self.prefixes.call(concatenation, skipped, whole, self.site)));
        let here = self.rest(Expr::let_in(links.into_iter().collect(), body));

        let fields = self.supply.vars(concatenation.fields);
        let (&rest, elements) = fields.split_last().expect("a link has the rest as its last field");
        let mut later = call(scan, &counting([rest, more]));
        if is_wanted {
            later = force(more, Expr::Prim(Prim::IntAdd, vec![Expr::Var(skipped), Expr::int(1)], self.site), later);
        }
        for &element in elements.iter().rev() {
            let unused = self.supply.var();
            later = self.bind(unused, Expr::Var(element), later);
        }
        let later = self.narrow(Expr::Var(place), Arm::constructor(concatenation.link, fields, later));

        let sides = if concatenation.is_shortest_first { [here, later] } else { [later, here] };
        let mut step = Expr::choice(sides.into_iter());
        if self.side == 1 {
            // The left operand is evaluated first, and so before the gap chooses.
            step = force(self.supply.var(), Expr::Var(place), step);
        }
        let start = [Expr::Var(whole)].into_iter().chain(is_wanted.then(|| Expr::int(0))).collect();
        let bindings = vec![(whole, term), (scan, Expr::lambda(counting([place, skipped]), step))];
        Expr::let_in(bindings, Expr::apply(Expr::Var(scan), start))
    }
}
