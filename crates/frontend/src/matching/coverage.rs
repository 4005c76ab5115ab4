//! The facts behind warnings about patterns (Maranget, "Warnings for Pattern Matching").
//!
//! One exploration splits the space of arguments as far as the patterns tell its parts apart, and sees which rules
//! match each part. That can take exponential time, so it has a budget, and says nothing of what it did not reach.

use rustc_hash::FxHashMap;
use tadka_common::Name;

use super::pattern::Head;
use super::{Pattern, Rule, Siblings};

const WITNESS_LIMIT: usize = 5;
const BUDGET: usize = 200_000;
const BUDGET_PER_RULE: usize = 200;

/// A few lists of arguments that no rule's patterns match. Guards are trusted to cover their rule.
pub fn missing(rules: &[Rule], siblings: Siblings<'_>) -> Vec<Vec<Pattern>> {
    let mut witnesses = Vec::new();
    let width = rules.first().map_or(0, |rule| rule.patterns.len());
    explore(rules, siblings, &|_| true, &mut |matching, path| {
        if matching.is_empty() {
            let mut path = path.iter();
            witnesses.push((0..width).map(|_| witness(&mut path)).collect());
        }
        witnesses.len() < WITNESS_LIMIT
    });
    witnesses
}

/// The positions of two rules whose patterns match the same arguments.
pub fn overlap(rules: &[Rule]) -> Option<(usize, usize)> {
    let mut earliest: Option<(usize, usize)> = None;
    explore(rules, &|_| Vec::new(), &|_| false, &mut |matching, _| {
        if let [first, second, ..] = matching {
            let pair = (first.index, second.index);
            earliest = Some(earliest.map_or(pair, |other| other.min(pair)));
        }
        true
    });
    earliest
}

/// The positions of the alternatives of a `case` that earlier ones leave nothing to match.
pub fn unreachable(rules: &[Rule], siblings: Siblings<'_>) -> Vec<usize> {
    let is_final = |index: usize| rules[index].body.is_unconditional();
    let mut reached = vec![false; rules.len()];
    let finished = explore(rules, siblings, &is_final, &mut |matching, _| {
        for row in matching {
            reached[row.index] = true;
            if is_final(row.index) {
                break;
            }
        }
        true
    });
    (0..rules.len()).filter(|index| finished && !reached[*index]).collect()
}

/// Calls `visit` with the rules that match each part, and the steps that lead to it, while it returns `true`.
/// Rules after one that `is_final` and matches are of no interest. Returns whether every part was visited.
fn explore(
    rules: &[Rule],
    siblings: Siblings<'_>,
    is_final: &dyn Fn(usize) -> bool,
    visit: &mut dyn FnMut(&[Row<'_>], &[Step]) -> bool,
) -> bool {
    let shapes: Vec<Vec<Shape>> = rules.iter().map(|rule| rule.patterns.iter().map(Shape::of).collect()).collect();
    let rows = shapes.iter().enumerate().map(|(index, shapes)| Row { index, shapes: shapes.iter().rev().collect() });
    let budget = BUDGET + BUDGET_PER_RULE * rules.len();
    Explorer { siblings, is_final, visit, path: Vec::new(), budget }.split(rows.collect()).is_some()
}

/// A pattern, reduced to what it tests.
enum Shape {
    Any,
    Test(Head, Vec<Shape>),
    Newtype(Name, Box<Shape>),
}

impl Shape {
    fn of(pattern: &Pattern) -> Shape {
        match pattern {
            Pattern::Wildcard | Pattern::Variable(_) | Pattern::Lazy(_) => Shape::Any,
            Pattern::As(_, pattern) => Shape::of(pattern),
            Pattern::Newtype(name, field) => Shape::Newtype(*name, Box::new(Shape::of(field))),
            Pattern::Constructor(name, fields) => {
                Shape::Test(Head::Constructor(*name), fields.iter().map(Shape::of).collect())
            }
            Pattern::Literal(_) => match pattern.clone().spell_out() {
                Pattern::Literal(literal) => Shape::Test(Head::Literal(literal), Vec::new()),
                list => Shape::of(&list),
            },
        }
    }
}

#[derive(Clone)]
struct Row<'a> {
    index: usize,
    /// The next position is the last.
    shapes: Vec<&'a Shape>,
}

/// What was assumed of one position, with its arity. A path lists them in prefix order.
type Step = Option<(Head, usize)>;

fn witness<'a>(path: &mut impl Iterator<Item = &'a Step>) -> Pattern {
    match path.next() {
        Some(Some((Head::Literal(literal), _))) => Pattern::Literal(literal.clone()),
        Some(Some((Head::Constructor(name), arity))) => {
            Pattern::Constructor(*name, (0..*arity).map(|_| witness(path)).collect())
        }
        _ => Pattern::Wildcard,
    }
}

struct Explorer<'a> {
    siblings: Siblings<'a>,
    is_final: &'a dyn Fn(usize) -> bool,
    visit: &'a mut dyn FnMut(&[Row<'_>], &[Step]) -> bool,
    path: Vec<Step>,
    budget: usize,
}

impl Explorer<'_> {
    fn split(&mut self, mut rows: Vec<Row<'_>>) -> Option<()> {
        self.budget = self.budget.checked_sub(rows.len() + 1)?;
        let matches_all = |row: &Row<'_>| row.shapes.iter().all(|shape| matches!(shape, Shape::Any));
        if let Some(last) = rows.iter().position(|row| matches_all(row) && (self.is_final)(row.index)) {
            rows.truncate(last + 1);
        }
        if rows.iter().all(matches_all) {
            return (self.visit)(&rows, &self.path).then_some(());
        }
        let mut groups: Vec<(Head, usize, Vec<Row<'_>>)> = Vec::new();
        let mut positions = FxHashMap::default();
        let mut ignoring = Vec::new();
        let mut is_newtype = false;
        for mut row in rows {
            let (head, fields) = match row.shapes.pop() {
                Some(Shape::Test(head, fields)) => (head.clone(), &fields[..]),
                Some(Shape::Newtype(name, field)) => {
                    is_newtype = true;
                    (Head::Constructor(*name), std::slice::from_ref(&**field))
                }
                _ => {
                    ignoring.push(row);
                    continue;
                }
            };
            let position = *positions.entry(head.clone()).or_insert_with(|| {
                groups.push((head, fields.len(), Vec::new()));
                groups.len() - 1
            });
            row.shapes.extend(fields.iter().rev());
            groups[position].2.push(row);
        }
        let family = match groups.first() {
            Some((Head::Constructor(name), arity, _)) if is_newtype => vec![(*name, *arity)],
            Some((Head::Constructor(name), ..)) => (self.siblings)(*name),
            _ => Vec::new(),
        };
        for (head, arity, mut group) in groups {
            group.extend(widen(&ignoring, arity));
            group.sort_by_key(|row| row.index);
            self.descend(Some((head, arity)), group)?;
        }
        if family.is_empty() {
            return self.descend(None, ignoring);
        }
        // The constructors that no rule names all behave alike, so they are listed only where nothing matches.
        let unnamed = family.into_iter().filter(|(name, _)| !positions.contains_key(&Head::Constructor(*name)));
        for (name, arity) in unnamed.take(if ignoring.is_empty() { WITNESS_LIMIT } else { 1 }) {
            self.descend(Some((Head::Constructor(name), arity)), widen(&ignoring, arity))?;
        }
        Some(())
    }

    fn descend(&mut self, step: Step, rows: Vec<Row<'_>>) -> Option<()> {
        self.path.push(step);
        self.split(rows)?;
        self.path.pop();
        Some(())
    }
}

/// The rows with `arity` more positions, which they ignore.
fn widen<'a>(rows: &[Row<'a>], arity: usize) -> Vec<Row<'a>> {
    static ANY: Shape = Shape::Any;
    let mut rows = rows.to_vec();
    rows.iter_mut().for_each(|row| row.shapes.extend(std::iter::repeat_n(&ANY, arity)));
    rows
}
