//! Looking through the evaluated part of a term: the occurs check, and the marks that spare doing it again.
//!
//! Without the marks, passing the rest of a list from variable to variable would take quadratic time.

use super::{Branches, Reads};
use crate::memory::layout::{Kind, Value};

/// The most objects that are scanned in one piece, in the hope that a term is evaluated already.
pub(crate) const LARGEST_BUDGET: usize = 1 << 20;
/// A smaller term is as soon scanned as copied.
const MIN_COPIED_OBJECTS: usize = 6;
/// A copy pays only if it is passed on, so most terms are not copied.
const SCANS_PER_COPY: usize = 13;
/// How many objects `is_small_and_ground` looks at.
const SMALL_BUDGET: usize = 48;

/// What a scan found. Each of the first four hides those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scan {
    /// All of it is data, evaluated for good.
    Ground,
    /// It is a normal form without variables, as this branch sees it.
    Normal,
    HasVariables,
    /// There are unevaluated parts, in which the variable may yet occur.
    Unfinished,
    Occurs,
    TooLarge,
}

/// Each call of `consider_marking` pays for scanning this many objects.
const OBJECTS_PER_CALL: usize = 4;
const FIRST_BUDGET: usize = 256;

/// Spaces the scans of `consider_marking`, most of which find nothing to mark.
#[derive(Default)]
pub(super) struct Scans {
    budget: usize,
    wanted: usize,
    /// Of the term that was scanned last.
    is_worth_copying: bool,
    /// How many such terms have been bound.
    candidates: usize,
}

impl Branches {
    /// Now and then tries to mark a term as ground, for a caller that has less to do for one.
    #[inline(always)]
    pub(crate) fn consider_marking(&mut self, term: Value) {
        let scans = &mut self.scans;
        scans.budget += OBJECTS_PER_CALL;
        let budget = scans.budget;
        if budget >= scans.wanted.clamp(FIRST_BUDGET, LARGEST_BUDGET) && self.may_hold_cells(term) {
            // The program has not read what the scan reads.
            let reads = (self.registers.dep, self.registers.oldest_read);
            let wanted =
                if self.scan(None, term, budget.min(LARGEST_BUDGET)) == Scan::TooLarge { 2 * budget } else { 0 };
            self.scans = Scans { budget: 0, wanted, ..self.scans };
            (self.registers.dep, self.registers.oldest_read) = reads;
        }
    }

    /// Whether a constructor is ground, as far as a short look can tell. It reads nothing on the program's behalf.
    #[inline]
    pub(crate) fn is_small_and_ground(&mut self, term: Value) -> bool {
        let reads = (self.registers.dep, self.registers.oldest_read);
        let outcome = self.scan(None, term, SMALL_BUDGET);
        (self.registers.dep, self.registers.oldest_read) = reads;
        outcome == Scan::Ground
    }

    /// What to bind a variable to, for a term that was just found `Scan::Normal`. If that holds only in this branch, a
    /// copy without the cells is ground for good, and is never scanned again.
    #[inline(always)]
    pub(crate) fn ground_version(&mut self, term: Value) -> Value {
        self.scans.candidates += usize::from(self.scans.is_worth_copying);
        let is_due = self.scans.is_worth_copying && self.scans.candidates.is_multiple_of(SCANS_PER_COPY);
        if is_due { self.ground_copy(term).unwrap_or(term) } else { term }
    }

    fn ground_copy(&mut self, term: Value) -> Option<Value> {
        self.copy_graph(term, |memory, word, _| {
            let part = Reads::new().follow(word);
            let is_copied = memory.holds(part) && part.header().is_unmarked_data();
            Some(if is_copied { memory.shallow_copy(part, part.header().marked_ground()) } else { part })
        })
    }

    /// Whether this is a constructor in which something may be left to evaluate or to bind.
    #[inline(always)]
    pub(crate) fn may_hold_cells(&self, value: Value) -> bool {
        value.is_object() && self.holds(value) && value.header().is_unmarked_data()
    }

    /// Visits at most `budget` objects, since a term may be cyclic. Without a variable to look for, it stops at the
    /// first cell.
    pub(crate) fn scan(&mut self, variable: Option<Value>, term: Value, budget: usize) -> Scan {
        let mut objects = std::mem::take(&mut self.scratch);
        objects.push(term);
        let mut reads = Reads::new();
        let (mut outcome, has_functions) = self.scan_objects(variable, &mut objects, budget, &mut reads);
        self.depend_on(reads);
        let is_data = outcome == Scan::Ground && !has_functions;
        if is_data && reads.are_permanent() {
            objects.iter().for_each(|object| object.set_header(object.header().marked_ground()));
        } else if outcome == Scan::Ground {
            outcome = Scan::Normal;
        }
        self.scans.is_worth_copying = is_data && !reads.are_permanent() && objects.len() >= MIN_COPIED_OBJECTS;
        self.burn(objects.len());
        objects.clear();
        self.scratch = objects;
        outcome
    }

    /// Adds what the objects lead to. Also says whether that includes a function, which may have captured anything.
    #[inline(always)]
    fn scan_objects(
        &self,
        variable: Option<Value>,
        objects: &mut Vec<Value>,
        budget: usize,
        reads: &mut Reads,
    ) -> (Scan, bool) {
        let (mut outcome, mut has_functions, mut next) = (Scan::Ground, false, 0);
        while let Some(&object) = objects.get(next) {
            next += 1;
            if objects.len() > budget {
                return (Scan::TooLarge, has_functions);
            }
            for &field in object.fields() {
                let part = reads.follow(field);
                if part.is_cell() {
                    let is_variable = part.header().kind() == Kind::Variable;
                    outcome = outcome.max(if is_variable { Scan::HasVariables } else { Scan::Unfinished });
                    match variable {
                        Some(variable) if variable == part => return (Scan::Occurs, has_functions),
                        Some(_) => {}
                        None => return (outcome, has_functions),
                    }
                } else if self.may_hold_cells(part) {
                    objects.push(part);
                } else if part.is_object() {
                    has_functions |= !matches!(part.header().kind(), Kind::Data | Kind::Number);
                }
            }
        }
        (outcome, has_functions)
    }
}
