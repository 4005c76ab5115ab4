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

use super::{Matcher, Row};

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
        if let Some(column) = (0..subjects.len()).find(|column| !rows.iter().any(|row| row.ignores(*column))) {
            return self.branch(&subjects, rows, column);
        }
        let (ignoring, testing) = rows.into_iter().partition(|row| row.ignores(0));
        let first = self.branch(&subjects, testing, 0);
        Expr::Or(Box::new(first), Box::new(self.flexible(subjects, ignoring)))
    }

    fn branch(&mut self, subjects: &[Var], rows: Vec<Row>, column: usize) -> Expr {
        let branches = self.branches(subjects, rows, column).into_iter();
        let arms =
            branches.map(|branch| Arm { pattern: branch.pattern, body: self.flexible(branch.subjects, branch.rows) });
        Expr::case(Mode::Flexible, Expr::Var(subjects[column]), arms.collect(), None, self.site)
    }
}
