//! A relation of many facts is stored as a table, which the library module `Tadka.Facts` looks up.
//!
//! Its code is then no larger than its types, and a call with an unbound argument uses an index of a later one.
//! The table is one natural number, read as words of 32 bits. It holds no code, so nothing has to compile it.
//!
//! | part | words |
//! | --- | --- |
//! | header | the root of the definitional tree; where the indexes' roots are; where the rows are; the numbers of columns and of rows; where the sorted wide integers are, and their number; likewise the floats |
//! | term | its *sort*, which stands for its type; its *key* among the values of that sort; where each field is. Its arity stands before it |
//! | row | where each column's term is; where its results are listed, and their number |
//! | node | the sort that it tests; its first row, or in an index where its rows are listed; the number of rows; the number of children; key and child of each, sorted by key; outside an index, the offsets of those keys in the order of the rows |
//! | integer | whether it is negative; the number of its digits; its digits, from the lowest |
//! | float | its exponent plus 1074; its mantissa, an integer |
//!
//! Rules with equal patterns are one row. The rows are numbered in the order in which the rules give their answers.

mod terms;
mod trees;

use num_bigint::{BigInt, BigUint};
use rustc_hash::FxHashMap;
use tadka_common::{Name, Site, Symbol, known};
use tadka_ir::{Arm, Expr, Literal, Mode, Pattern as Arms, Prim, Supply, Var};

use self::terms::{Sort, Terms};
use crate::matching::{Pattern, Siblings, conditional};

/// With fewer rules, trying each is as fast as an index.
pub(crate) const FEWEST_RULES: usize = 64;
/// With more tests than this, compiling the cases takes longer than they are likely to save.
const MOST_COMPILED_TESTS: usize = 8_000;
/// A result from here on is the number of a right-hand side, and not the position of a term.
const COMPUTED: u32 = 1 << 31;

pub fn library() -> Symbol {
    Symbol::new("Tadka.Facts")
}

/// A rule whose patterns are ground.
pub(crate) struct Fact<'a> {
    pub patterns: &'a [Pattern],
    /// Its right-hand side, if that is an expression alone.
    pub value: Option<&'a Expr>,
}

pub(crate) struct Table {
    words: Vec<u32>,
    sorts: Vec<Sort>,
    has_choices: bool,
    /// The value of all the rules, if that is one constructor.
    constant: Option<Name>,
    /// The positions of the rules whose values are not data.
    pub computed: Vec<usize>,
    /// The rules are few enough to be compiled as well, for the calls that need no index.
    pub is_small: bool,
}

impl Table {
    /// `None` if the rules are not all facts, or if a table would gain nothing.
    pub fn new<'a>(facts: impl ExactSizeIterator<Item = Fact<'a>> + Clone, siblings: Siblings) -> Option<Table> {
        if facts.len() < FEWEST_RULES {
            return None;
        }
        let tests: usize = facts.clone().flat_map(|fact| fact.patterns).map(terms::ground_size).sum::<Option<_>>()?;
        let (is_small, columns) = (tests <= MOST_COMPILED_TESTS, facts.clone().next()?.patterns.len());
        let is_data = |fact: Fact| fact.value.is_some_and(terms::is_data);
        if columns == 0 || is_small && (columns == 1 || !facts.clone().all(is_data)) {
            return None;
        }

        let (mut terms, mut computed) = (Terms::new(siblings), Vec::new());
        let (mut rows, mut numbers) = (Vec::<trees::Row>::new(), FxHashMap::default());
        for (position, fact) in facts.clone().enumerate() {
            let columns: Box<[u32]> = fact.patterns.iter().map(|pattern| terms.pattern(pattern)).collect();
            let result = match fact.value.filter(|value| terms::is_data(value)) {
                Some(value) => terms.value(value),
                None => {
                    computed.push(position);
                    COMPUTED + computed.len() as u32 - 1
                }
            };
            let number = *numbers.entry(columns).or_insert_with_key(|columns| {
                rows.push(trees::Row { columns: columns.clone(), results: Vec::new() });
                rows.len() - 1
            });
            rows[number].results.push(result);
        }
        drop(numbers);
        let mut constants = facts.map(|fact| fact.value.and_then(terms::constant));
        let constant = constants.next().flatten().filter(|first| constants.all(|other| other == Some(*first)));
        let has_choices = rows.iter().any(|row| row.results.len() > 1);
        let (mut words, sorts) = terms.finish();
        trees::write(&mut words, &rows);
        (words.len() < COMPUTED as usize / 2).then_some(Table {
            words,
            sorts,
            has_choices,
            constant,
            computed,
            is_small,
        })
    }

    /// The call of the table. `computed` has the right-hand sides that it has asked for.
    pub fn lookup(mut self, subjects: &[Var], computed: Vec<Expr>, supply: &mut Supply, site: Site) -> Expr {
        // A last word of zeros would not be part of the number.
        self.words.push(1);
        let [table, sorts, row, result] = std::array::from_fn(|_| supply.var());
        let mut writer = Writer { supply, site, table };
        let described = Expr::list(self.sorts.iter().map(|sort| writer.sort(sort)).collect::<Vec<_>>().into_iter());

        let term = writer.call("termAt", vec![Expr::Var(sorts), Expr::Var(result)]);
        let value = self.constant.map_or(term, Expr::constant);
        let numbered = computed.into_iter().zip(COMPUTED..).map(|(body, number)| numbered_arm(number, body));
        let value = match numbered.collect::<Vec<_>>() {
            arms if arms.is_empty() => value,
            arms => Expr::case(Mode::Rigid, Expr::Var(result), arms, Some(value), site),
        };
        let chosen = writer.call(if self.has_choices { "anyResult" } else { "firstResult" }, vec![Expr::Var(row)]);
        let is_found = Expr::Prim(Prim::IntLe, vec![Expr::int(0), Expr::Var(row)], site);
        let found = conditional(is_found, force(result, chosen, value), Expr::Fail, site);
        let search = writer.call("findRow", vec![Expr::Var(sorts), Expr::list(Expr::vars(subjects).into_iter())]);
        let number = Expr::Literal(Literal::integer(BigInt::from(BigUint::new(self.words))));
        Expr::let_in(vec![(table, number)], Expr::let_in(vec![(sorts, described)], force(row, search, found)))
    }
}

/// Whether an index could help: an argument before the last is unbound. Only the first is evaluated for that.
pub(crate) fn wants_index(subjects: &[Var], site: Site) -> Expr {
    let or = |test, rest| conditional(test, Expr::boolean(true), rest, site);
    let ask = |question, subject: &Var| Expr::Call(Name::new(library(), question), vec![Expr::Var(*subject)], site);
    let is_unbound = |subject| Expr::Prim(Prim::IntEq, vec![ask("primProgress", subject), Expr::int(1)], site);
    let later = subjects[1..subjects.len() - 1].iter().map(is_unbound);
    let first = ask("primIsUnbound", &subjects[0]);
    or(first, later.rfold(Expr::boolean(false), |rest, test| or(test, rest)))
}

fn force(var: Var, value: Expr, body: Expr) -> Expr {
    Expr::Force(var, Box::new(value), Box::new(body))
}

fn numbered_arm(number: u32, body: Expr) -> Arm {
    Arm { pattern: Arms::Literal(Literal::Int(number.into())), body }
}

/// Writes what the library cannot know: how to take apart and to build the values of each sort.
struct Writer<'a> {
    supply: &'a mut Supply,
    site: Site,
    table: Var,
}

impl Writer<'_> {
    fn call(&self, function: &str, mut arguments: Vec<Expr>) -> Expr {
        arguments.insert(0, Expr::Var(self.table));
        Expr::Call(Name::new(library(), function), arguments, self.site)
    }

    fn sort(&mut self, sort: &Sort) -> Expr {
        let [value, rest, key, field, found] = std::array::from_fn(|_| self.supply.var());
        let pair = |first, second| Expr::Construct(known::tuple(2), vec![first, second]);
        let atom = |key_of, made| (force(found, key_of, pair(Expr::Var(found), Expr::Var(rest))), made);
        let (of_value, of_key) = (vec![Expr::Var(value)], vec![Expr::Var(key)]);
        let (open, make) = match sort {
            Sort::Int => atom(self.call("intKey", of_value), self.call("intAt", of_key)),
            Sort::Float => atom(self.call("floatKey", of_value), self.call("floatAt", of_key)),
            Sort::Char => {
                atom(Expr::Prim(Prim::CharToInt, of_value, self.site), Expr::Prim(Prim::IntToChar, of_key, self.site))
            }
            Sort::Data(constructors) => {
                let (mut opened, mut made) = (Vec::new(), Vec::new());
                for (&(name, arity), number) in constructors.iter().zip(0..) {
                    let fields = self.supply.vars(arity);
                    let push = |rest, field: &Var| Expr::Construct(known::cons(), vec![Expr::Var(*field), rest]);
                    let pushed = fields.iter().rfold(Expr::Var(rest), push);
                    opened.push(Arm::constructor(name, fields, pair(Expr::int(number.into()), pushed)));
                    let nth = |position| Expr::apply(Expr::Var(field), vec![Expr::int(position as i64)]);
                    made.push(numbered_arm(number, Expr::Construct(name, (0..arity).map(nth).collect())));
                }
                // Flexible for a set function's argument, which is narrowed outside the set.
                let open = Expr::case(Mode::Flexible, Expr::Var(value), opened, None, self.site);
                (open, Expr::case(Mode::Rigid, Expr::Var(key), made, None, self.site))
            }
        };
        pair(Expr::lambda(vec![value, rest], open), Expr::lambda(vec![key, field], make))
    }
}
