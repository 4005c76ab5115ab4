//! The entry of a program under test: a call of `Tadka.Check.serve` with tables of what it may be asked about.
//!
//! It is written in Core, where neither types nor private constructors stand in the way.

use tadka_common::{Name, Site, Term, known};
use tadka_ir::{Arm, Expr, Function, Mode, Module, Supply};

pub const SERVER: &str = "Tadka.Check";

#[derive(Default)]
pub struct Harness {
    subjects: Vec<Expr>,
    /// With their arities.
    pub constructors: Vec<(Name, usize)>,
}

/// A value of one of the server's types.
pub fn message<const N: usize>(constructor: &str, fields: [Term; N]) -> Term {
    Term::constructor(Name::new(SERVER, constructor), fields)
}

pub fn entry() -> Name {
    Name::new("Tadka.Check.Harness", "main")
}

impl Harness {
    /// The position of a property or a generator, which must bind no variables.
    pub fn subject(&mut self, function: Expr) -> usize {
        self.subjects.push(function);
        self.subjects.len() - 1
    }

    pub fn constructor(&mut self, name: Name, arity: usize) -> usize {
        self.constructors.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
            self.constructors.push((name, arity));
            self.constructors.len() - 1
        })
    }

    pub fn module(&self) -> Module {
        let site = Site::within(entry());
        let mut supply = Supply::default();
        let mut table = |make: fn(Name, usize, &mut Supply, Site) -> Expr| {
            let entries: Vec<_> =
                self.constructors.iter().map(|&(name, arity)| make(name, arity, &mut supply, site)).collect();
            Expr::list(entries.into_iter())
        };
        let tables = vec![Expr::list(self.subjects.iter().cloned()), table(builder), table(matcher)];
        let main = Function::new(entry(), Vec::new(), Expr::Call(Name::new(SERVER, "serve"), tables, site), site);
        Module { name: entry().module, imports: Vec::new(), types: Vec::new(), functions: vec![main] }
    }
}

/// `\[x, y] -> C x y`
fn builder(name: Name, arity: usize, supply: &mut Supply, site: Site) -> Expr {
    let (lists, fields) = (supply.vars(arity + 1), supply.vars(arity));
    let body = (0..arity).rfold(Expr::Construct(name, Expr::vars(&fields)), |body, index| {
        let arm = Arm::constructor(known::cons(), vec![fields[index], lists[index + 1]], body);
        Expr::case(Mode::Rigid, Expr::Var(lists[index]), vec![arm], None, site)
    });
    Expr::lambda(vec![lists[0]], body)
}

/// `\value -> case value of C x y -> Just [x, y]; _ -> Nothing`
fn matcher(name: Name, arity: usize, supply: &mut Supply, site: Site) -> Expr {
    let (value, fields) = (supply.var(), supply.vars(arity));
    let found = Expr::Construct(known::just(), vec![Expr::list(Expr::vars(&fields).into_iter())]);
    let arms = vec![Arm::constructor(name, fields, found)];
    Expr::lambda(
        vec![value],
        Expr::case(Mode::Rigid, Expr::Var(value), arms, Some(Expr::constant(known::nothing())), site),
    )
}
