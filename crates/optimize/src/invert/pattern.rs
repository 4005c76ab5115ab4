//! Reads one side of a unification as a pattern, and finds the variables that a match can bind directly.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Site, known};
use tadka_ir::{Expr, Literal, Prim, Var};

use super::roles::{Concatenation, Roles};

/// A match nests one case for each node.
const LARGEST: usize = 200;

pub struct Unification<Operand = Expr> {
    pub prim: Prim,
    pub operands: [Operand; 2],
    pub site: Site,
}

pub enum Part {
    /// It becomes a name for the term. A second occurrence is unified with the first.
    Variable(Var),
    Literal(Literal),
    Constructor(Name, Vec<Part>),
    /// A variable for any number of links, and what follows them.
    Gap(Var, Concatenation, Box<Part>),
    /// It is left to the primitive.
    Other(Expr),
}

pub struct Inversion {
    pub pattern: Part,
    pub term: Expr,
    /// Which operand the pattern was.
    pub side: usize,
    pub variables: FxHashSet<Var>,
}

impl Unification<&Expr> {
    pub fn to_owned(&self) -> Unification {
        Unification { prim: self.prim, operands: self.operands.map(Expr::clone), site: self.site }
    }
}

impl Unification {
    /// Nothing that is evaluated before the unification ends can reach the `unaliased` variables, but its operands.
    pub fn invert(&mut self, roles: &Roles, unaliased: &FxHashSet<Var>) -> Option<Inversion> {
        let sides = if self.prim == Prim::Unify { 2 } else { usize::from(!roles.has_explicit_matching) };
        (0..sides).find_map(|side| {
            let (pattern, variables) = self.read(side, roles, unaliased)?;
            Some(Inversion { pattern, term: self.operands[1 - side].take(), side, variables })
        })
    }

    fn read(&self, side: usize, roles: &Roles, unaliased: &FxHashSet<Var>) -> Option<(Part, FxHashSet<Var>)> {
        let (source, term) = (&self.operands[side], &self.operands[1 - side]);
        if source.size() > LARGEST {
            return None;
        }
        let mut variables: FxHashSet<Var> =
            source.free_variables().into_iter().filter(|var| unaliased.contains(var)).collect();
        term.free_variables().iter().for_each(|var| _ = variables.remove(var));
        while !variables.is_empty() {
            let pattern = Reader { roles, variables: &variables }.part(source);
            let mut census = Census::default();
            census.count(&pattern);
            let count = variables.len();
            variables.retain(|var| census.is_bound_directly(*var));
            if variables.len() == count {
                // `=:=` binds a variable to a whole term at once, which a waiting thread could tell from narrowing.
                let is_faithful = self.prim == Prim::UnifyPattern || !census.gaps.is_empty() || pattern.is_flat();
                return is_faithful.then_some((pattern, variables));
            }
        }
        None
    }
}

impl Part {
    fn is_flat(&self) -> bool {
        match self {
            Part::Constructor(_, fields) => fields.iter().all(|field| matches!(field, Part::Variable(_))),
            other => matches!(other, Part::Variable(_)),
        }
    }
}

struct Reader<'a> {
    roles: &'a Roles,
    variables: &'a FxHashSet<Var>,
}

impl Reader<'_> {
    fn part(&self, expr: &Expr) -> Part {
        self.known_part(expr).unwrap_or_else(|| Part::Other(expr.clone()))
    }

    fn known_part(&self, expr: &Expr) -> Option<Part> {
        match expr {
            Expr::Var(var) if self.variables.contains(var) => Some(Part::Variable(*var)),
            Expr::Literal(literal @ (Literal::Int(_) | Literal::Char(_))) => Some(Part::Literal(literal.clone())),
            Expr::Construct(name, fields) => {
                Some(Part::Constructor(*name, fields.iter().map(|field| self.part(field)).collect()))
            }
            Expr::Call(name, arguments, _) => {
                let concatenation = self.roles.concatenation(*name)?;
                self.prepend(concatenation, &arguments[0], self.part(&arguments[1]))
            }
            _ => None,
        }
    }

    fn prepend(&self, concatenation: Concatenation, front: &Expr, back: Part) -> Option<Part> {
        match front {
            Expr::Var(var) if self.variables.contains(var) => Some(Part::Gap(*var, concatenation, Box::new(back))),
            Expr::Construct(name, _) if *name == concatenation.end => Some(back),
            Expr::Construct(name, fields) if *name == concatenation.link => {
                let (rest, elements) = fields.split_last()?;
                let rest = self.prepend(concatenation, rest, back)?;
                Some(Part::Constructor(*name, elements.iter().map(|field| self.part(field)).chain([rest]).collect()))
            }
            Expr::Literal(Literal::Text(text)) if text.len() <= LARGEST / 4 => {
                let cell =
                    |rest, &code| Part::Constructor(known::cons(), vec![Part::Literal(Literal::Char(code)), rest]);
                Some(text.iter().rfold(back, cell))
            }
            Expr::Call(name, arguments, _) if self.roles.concatenation(*name) == Some(concatenation) => {
                let back = self.prepend(concatenation, &arguments[1], back)?;
                self.prepend(concatenation, &arguments[0], back)
            }
            _ => None,
        }
    }
}

/// Where the variables of a pattern occur.
#[derive(Default)]
struct Census {
    occurrences: FxHashMap<Var, usize>,
    gaps: FxHashSet<Var>,
    in_other_parts: FxHashSet<Var>,
}

impl Census {
    fn count(&mut self, part: &Part) {
        match part {
            Part::Variable(var) => *self.occurrences.entry(*var).or_default() += 1,
            Part::Literal(_) => {}
            Part::Constructor(_, fields) => fields.iter().for_each(|field| self.count(field)),
            Part::Gap(var, _, rest) => {
                self.gaps.insert(*var);
                self.count(&Part::Variable(*var));
                self.count(rest);
            }
            Part::Other(expr) => self.in_other_parts.extend(expr.free_variables()),
        }
    }

    fn is_bound_directly(&self, var: Var) -> bool {
        !self.in_other_parts.contains(&var) && (!self.gaps.contains(&var) || self.occurrences[&var] == 1)
    }
}
