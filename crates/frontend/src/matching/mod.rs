//! Pattern matching: nested patterns to the flat cases of Core.
//!
//! Rules and `fcase` are flexible, and every alternative that matches contributes (`flexible`). `case` is rigid and
//! takes the first match (`rigid`). Either way each right-hand side appears exactly once in the result. A pattern's
//! variable becomes an alias of the position that it names, which `tadka_ir::tidy` later removes.

mod coverage;
mod flexible;
mod pattern;
mod rigid;
#[cfg(test)]
mod tests;

pub use coverage::{missing, overlap, unreachable};
pub use pattern::Pattern;
use tadka_common::{Name, Site, known};
use tadka_ir::{Arm, Expr, Mode, Supply, Var};

/// From a constructor to all the constructors of its type, in order, with their arities.
pub type Siblings<'a> = &'a dyn Fn(Name) -> Vec<(Name, usize)>;

#[derive(Clone, Debug)]
pub struct Rule {
    pub patterns: Vec<Pattern>,
    pub body: Body,
}

/// A right-hand side. It stays apart from Core until it is known what follows when no guard holds.
#[derive(Clone, Debug)]
pub enum Body {
    Plain(Expr),
    Guarded(Vec<Guard>),
    Let(Vec<(Var, Expr)>, Box<Body>),
    Free(Vec<Var>, Box<Body>),
    /// A constraint to solve first: that of functional patterns or of repeated variables.
    Require(Expr, Site, Box<Body>),
}

#[derive(Clone, Debug)]
pub struct Guard {
    pub condition: Expr,
    pub value: Expr,
    pub site: Site,
}

impl Body {
    /// Whether it applies whenever its patterns match.
    fn is_unconditional(&self) -> bool {
        match self {
            Body::Plain(_) => true,
            Body::Guarded(guards) => guards.iter().any(|guard| always_holds(&guard.condition)),
            Body::Let(_, body) | Body::Free(_, body) => body.is_unconditional(),
            Body::Require(..) => false,
        }
    }

    /// `otherwise` is `Fail` or a jump.
    fn into_expr(self, otherwise: &Expr) -> Expr {
        match self {
            Body::Plain(expr) => expr,
            Body::Guarded(guards) => guards.into_iter().rfold(otherwise.clone(), |rest, guard| {
                if always_holds(&guard.condition) {
                    guard.value
                } else {
                    conditional(guard.condition, guard.value, rest, guard.site)
                }
            }),
            Body::Let(bindings, body) => Expr::let_in(bindings, body.into_expr(otherwise)),
            Body::Free(vars, body) if vars.is_empty() => body.into_expr(otherwise),
            Body::Free(vars, body) => Expr::Free(vars, Box::new(body.into_expr(otherwise))),
            Body::Require(constraint, site, body) => {
                conditional(constraint, body.into_expr(otherwise), Expr::Fail, site)
            }
        }
    }
}

pub(crate) fn always_holds(condition: &Expr) -> bool {
    match condition {
        Expr::Construct(name, _) => *name == known::true_(),
        Expr::Call(name, arguments, _) if arguments.is_empty() => {
            name.module == known::true_().module && matches!(name.local.as_str(), "otherwise" | "success")
        }
        _ => false,
    }
}

/// `if`, which is rigid.
pub fn conditional(condition: Expr, consequent: Expr, alternative: Expr, site: Site) -> Expr {
    let mut arms = vec![Arm::constructor(known::true_(), Vec::new(), consequent)];
    if !matches!(alternative, Expr::Fail) {
        arms.push(Arm::constructor(known::false_(), Vec::new(), alternative));
    }
    Expr::case(Mode::Rigid, condition, arms, None, site)
}

pub struct Matcher<'a> {
    pub supply: &'a mut Supply,
    pub siblings: Siblings<'a>,
    pub site: Site,
    pub tables: Tables,
}

/// Whether rules that are all facts may become a [table](crate::facts), and whether some have.
#[derive(Clone, Copy, PartialEq)]
pub enum Tables {
    Forbidden,
    Allowed,
    Used,
}

impl Matcher<'_> {
    /// The rules of a function, or a lambda. Each has one pattern for each subject.
    pub fn rules(&mut self, subjects: &[Var], rules: Vec<Rule>) -> Expr {
        self.flexible(subjects.to_vec(), rules.into_iter().map(Row::new).collect())
    }

    /// Each alternative has one pattern.
    pub fn fcase(&mut self, subject: Expr, alternatives: Vec<Rule>) -> Expr {
        self.on_subject(subject, alternatives, |matcher, var, rows| matcher.flexible(vec![var], rows))
    }

    /// Each alternative has one pattern.
    pub fn case(&mut self, subject: Expr, alternatives: Vec<Rule>) -> Expr {
        self.on_subject(subject, alternatives, |matcher, var, rows| matcher.rigid(vec![var], rows, &Expr::Fail))
    }

    /// A right-hand side that no other follows.
    pub fn body(&mut self, body: Body) -> Expr {
        body.into_expr(&Expr::Fail)
    }

    /// The bindings of `pattern = value`. The whole pattern is matched, once, when a variable is first needed.
    pub fn declaration(&mut self, pattern: Pattern, value: Expr) -> Vec<(Var, Expr)> {
        let mut pattern = match pattern {
            Pattern::Variable(var) => return vec![(var, value)],
            Pattern::Lazy(pattern) => return self.declaration(*pattern, value),
            pattern => pattern,
        };
        let mut outer = Vec::new();
        let mut inner = Vec::new();
        let flat = pattern.flat_constructor();
        pattern.for_each_variable(&mut |var| {
            let fresh = self.supply.var();
            outer.push(std::mem::replace(var, fresh));
            inner.push(fresh);
        });
        let rule = |pattern, result| vec![Rule { patterns: vec![pattern], body: Body::Plain(result) }];
        let (constructor, fields, shared) = match (&inner[..], flat) {
            ([], _) => return Vec::new(),
            ([only], _) => return vec![(outer[0], self.fcase(value, rule(pattern, Expr::Var(*only))))],
            (_, Some((constructor, fields))) => (constructor, fields, value),
            (_, None) => {
                let tuple = known::tuple(inner.len());
                let matched = self.fcase(value, rule(pattern, Expr::Construct(tuple, Expr::vars(&inner))));
                (tuple, outer.into_iter().map(Some).collect(), matched)
            }
        };
        let whole = self.supply.var();
        let mut bindings = vec![(whole, shared)];
        for (position, var) in fields.iter().enumerate() {
            let Some(var) = var else { continue };
            let vars = self.supply.vars(fields.len());
            let selected = Expr::Var(vars[position]);
            let arms = vec![Arm::constructor(constructor, vars, selected)];
            bindings.push((*var, Expr::case(Mode::Flexible, Expr::Var(whole), arms, None, self.site)));
        }
        bindings
    }

    /// Names the subject only if more than one case or variable refers to it.
    fn on_subject(
        &mut self,
        subject: Expr,
        alternatives: Vec<Rule>,
        compile: impl FnOnce(&mut Self, Var, Vec<Row>) -> Expr,
    ) -> Expr {
        let tests = alternatives.iter().take_while(|rule| rule.patterns[0].is_test()).count();
        let examined_once =
            tests > 0 && alternatives[tests..].iter().all(|rule| matches!(rule.patterns[0], Pattern::Wildcard));
        let rows = alternatives.into_iter().map(Row::new).collect();
        if let Expr::Var(var) = subject {
            return compile(self, var, rows);
        }
        let var = self.supply.var();
        let mut result = compile(self, var, rows);
        let mut first = &mut result;
        while let Expr::Join(join) = first {
            first = &mut join.scope;
        }
        match first {
            Expr::Case(case) if examined_once => {
                case.subject = subject;
                result
            }
            _ => Expr::let_in(vec![(var, subject)], result),
        }
    }

    /// Takes the variables and lazy patterns off the top of the row's pattern in `column`, whose value is `subject`.
    /// What remains is a wildcard, a newtype's constructor, a constructor or a literal.
    fn expose(&mut self, row: &mut Row, column: usize, subject: Var) {
        let slot = &mut row.patterns[column];
        loop {
            match std::mem::replace(slot, Pattern::Wildcard) {
                Pattern::Variable(var) => row.bindings.push((var, Expr::Var(subject))),
                Pattern::As(var, pattern) => {
                    row.bindings.push((var, Expr::Var(subject)));
                    *slot = *pattern;
                }
                Pattern::Lazy(pattern) => row.bindings.extend(self.declaration(*pattern, Expr::Var(subject))),
                pattern => return *slot = pattern,
            }
        }
    }

    /// Exposes a column of every row. If a newtype's constructor stands there, the column moves on to its field,
    /// and the constructor and the field's variable are returned.
    fn open_newtype(&mut self, rows: &mut [Row], column: usize, subject: Var) -> Option<(Name, Var)> {
        let mut constructor = None;
        for row in rows {
            self.expose(row, column, subject);
            if let Pattern::Newtype(name, field) = &mut row.patterns[column] {
                constructor = Some(*name);
                row.patterns[column] = std::mem::replace(field, Pattern::Wildcard);
            }
        }
        constructor.map(|name| (name, self.supply.var()))
    }

    fn unwrap_newtype(&self, subject: Var, (constructor, field): (Name, Var), body: Expr) -> Expr {
        let arms = vec![Arm::constructor(constructor, vec![field], body)];
        Expr::case(Mode::Flexible, Expr::Var(subject), arms, None, self.site)
    }

    /// Groups rows by the constructor or literal in `column`, in the order of first mention. Its arguments replace
    /// it, in place.
    fn branches(&mut self, subjects: &[Var], rows: Vec<Row>, column: usize) -> Vec<Branch> {
        let mut branches: Vec<Branch> = Vec::new();
        let mut positions = rustc_hash::FxHashMap::default();
        for mut row in rows {
            let Some((head, fields)) = row.patterns.remove(column).into_head() else { continue };
            let position = *positions.entry(head.clone()).or_insert_with(|| {
                let vars = self.supply.vars(fields.len());
                let subjects = [&subjects[..column], &vars, &subjects[column + 1..]].concat();
                branches.push(Branch { pattern: head.with_fields(vars), subjects, rows: Vec::new() });
                branches.len() - 1
            });
            row.patterns.splice(column..column, fields);
            branches[position].rows.push(row);
        }
        branches
    }
}

/// A rule in the course of being matched.
struct Row {
    patterns: Vec<Pattern>,
    /// For the variables of the patterns that have been taken apart.
    bindings: Vec<(Var, Expr)>,
    body: Body,
}

impl Row {
    fn new(rule: Rule) -> Row {
        Row { patterns: rule.patterns, bindings: Vec::new(), body: rule.body }
    }

    fn ignores(&self, column: usize) -> bool {
        matches!(self.patterns[column], Pattern::Wildcard)
    }

    fn finish(self, otherwise: &Expr) -> Expr {
        Expr::let_in(self.bindings, self.body.into_expr(otherwise))
    }
}

struct Branch {
    pattern: tadka_ir::Pattern,
    subjects: Vec<Var>,
    rows: Vec<Row>,
}
