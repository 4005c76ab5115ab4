//! Rules and `fcase`, by definitional trees (Antoy, "Definitional Trees") with choices where rules overlap.
//!
//! The tree fixes the depth-first order of answers, so it is built as other Curry systems build it:
//!
//! 1. Branch on the leftmost position at which every rule has a constructor or a literal.
//! 2. Otherwise, at the leftmost position where some rule has one, choose: first those rules, then the others.
//! 3. When only variables remain, choose among the right-hand sides in textual order.
//!
//! So `f _ = 1; f True = 2; f x = 3` becomes `(fcase v of True -> 2) ? 1 ? 3`.

use tadka_ir::{Arm, Expr, Mode, Var};

use super::{Body, Matcher, Pattern, Row, Tables, conditional};
use crate::facts::{self, Fact, Table};

impl Matcher<'_> {
    pub(super) fn flexible(&mut self, mut subjects: Vec<Var>, mut rows: Vec<Row>) -> Expr {
        for column in (0..subjects.len()).rev() {
            let subject = subjects[column];
            if let Some(newtype) = self.open_newtype(&mut rows, column, subject) {
                subjects[column] = newtype.1;
                let body = self.flexible(subjects, rows);
                return self.unwrap_newtype(subject, newtype, body);
            }
            if rows.iter().all(|row| row.ignores(column)) {
                subjects.remove(column);
                rows.iter_mut().for_each(|row| drop(row.patterns.remove(column)));
            }
        }
        if subjects.is_empty() {
            return Expr::choice(rows.into_iter().map(|row| row.finish(&Expr::Fail)));
        }
        if let Some(table) = self.table(&rows) {
            return self.tabulate(table, subjects, rows);
        }
        if let Some(column) = (0..subjects.len()).find(|column| !rows.iter().any(|row| row.ignores(*column))) {
            return self.branch(&subjects, rows, column);
        }
        let (ignoring, testing) = rows.into_iter().partition(|row| row.ignores(0));
        let first = self.flexible(subjects.clone(), testing);
        Expr::Or(Box::new(first), Box::new(self.flexible(subjects, ignoring)))
    }

    fn table(&self, rows: &[Row]) -> Option<Table> {
        // The fields of a tuple or a record at the front become columns first, so that each gets an index.
        let starts_with_record = matches!(rows[0].patterns[0], Pattern::Constructor(name, _) if rows.len() >= facts::FEWEST_RULES && (self.siblings)(name).len() == 1);
        if self.tables == Tables::Forbidden || starts_with_record {
            return None;
        }
        fn fact(row: &Row) -> Fact<'_> {
            Fact { patterns: &row.patterns, value: if let Body::Plain(value) = &row.body { Some(value) } else { None } }
        }
        Table::new(rows.iter().map(fact), self.siblings)
    }

    fn tabulate(&mut self, table: Table, subjects: Vec<Var>, rows: Vec<Row>) -> Expr {
        let compiled = if table.is_small {
            let wants_index = facts::wants_index(&subjects, self.site);
            let lookup = table.lookup(&subjects, Vec::new(), self.supply, self.site);
            self.tables = Tables::Forbidden;
            conditional(wants_index, lookup, self.flexible(subjects, rows), self.site)
        } else {
            let is_computed = |(position, _): &(usize, Row)| table.computed.binary_search(position).is_ok();
            let computed =
                rows.into_iter().enumerate().filter(is_computed).map(|(_, row)| row.finish(&Expr::Fail)).collect();
            table.lookup(&subjects, computed, self.supply, self.site)
        };
        self.tables = Tables::Used;
        compiled
    }

    fn branch(&mut self, subjects: &[Var], rows: Vec<Row>, column: usize) -> Expr {
        let branches = self.branches(subjects, rows, column).into_iter();
        let arms =
            branches.map(|branch| Arm { pattern: branch.pattern, body: self.flexible(branch.subjects, branch.rows) });
        Expr::case(Mode::Flexible, Expr::Var(subjects[column]), arms.collect(), None, self.site)
    }
}
