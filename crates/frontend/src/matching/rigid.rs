//! `case`, as a backtracking automaton (Augustsson, "Compiling Pattern Matching").
//!
//! The alternatives are cut into runs that all test the first position or all ignore it. Each run is compiled once,
//! and jumps to the next when it does not match, so the code is linear in the size of the patterns. A jump may test a
//! position again, which is cheap: it has been evaluated.

use tadka_ir::{Arm, Expr, Join, Mode, Pattern, Var};

use super::{Matcher, Row};

impl Matcher<'_> {
    /// `otherwise` is `Fail` or a jump.
    pub(super) fn rigid(&mut self, mut subjects: Vec<Var>, mut rows: Vec<Row>, otherwise: &Expr) -> Expr {
        let Some(&subject) = subjects.first() else {
            return self.in_turn(rows, otherwise, |_, row, otherwise| row.finish(otherwise));
        };
        if let Some(newtype) = self.open_newtype(&mut rows, 0, subject) {
            subjects[0] = newtype.1;
            let body = self.rigid(subjects, rows, otherwise);
            return self.unwrap_newtype(subject, newtype, body);
        }
        let mut runs: Vec<Vec<Row>> = Vec::new();
        for row in rows {
            match runs.last_mut() {
                Some(run) if run[0].ignores(0) == row.ignores(0) => run.push(row),
                _ => runs.push(vec![row]),
            }
        }
        self.in_turn(runs, otherwise, |matcher, mut run, otherwise| {
            if run[0].ignores(0) {
                run.iter_mut().for_each(|row| drop(row.patterns.remove(0)));
                matcher.rigid(subjects[1..].to_vec(), run, otherwise)
            } else {
                matcher.test_first(&subjects, run, otherwise)
            }
        })
    }

    /// Compiles attempts so that each goes on to the next, and the last to `otherwise`.
    fn in_turn<T>(
        &mut self,
        attempts: Vec<T>,
        otherwise: &Expr,
        mut compile: impl FnMut(&mut Self, T, &Expr) -> Expr,
    ) -> Expr {
        let mut attempts = attempts.into_iter();
        let Some(last) = attempts.next_back() else { return otherwise.clone() };
        let last = compile(self, last, otherwise);
        attempts.rfold(last, |target, attempt| {
            let label = self.supply.label();
            let scope = compile(self, attempt, &Expr::Jump(label, Vec::new()));
            Expr::Join(Box::new(Join { label, params: Vec::new(), target, scope }))
        })
    }

    fn test_first(&mut self, subjects: &[Var], rows: Vec<Row>, otherwise: &Expr) -> Expr {
        let mut arms = Vec::new();
        for branch in self.branches(subjects, rows, 0) {
            arms.push(Arm { pattern: branch.pattern, body: self.rigid(branch.subjects, branch.rows, otherwise) });
        }
        let is_complete = |name| (self.siblings)(name).len() == arms.len();
        let default = match (otherwise, &arms[0].pattern) {
            (Expr::Fail, _) => None,
            (_, Pattern::Constructor(name, _)) if is_complete(*name) => None,
            _ => Some(otherwise.clone()),
        };
        Expr::case(Mode::Rigid, Expr::Var(subjects[0]), arms, default, self.site)
    }
}
