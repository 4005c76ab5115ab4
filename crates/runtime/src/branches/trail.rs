//! Reading and writing the results of cells, and undoing them.
//!
//! Dependencies must be exact, not merely safe: if one task logged a result on a newer level than another task would,
//! the cell could get two different results on one path.

use super::{Branches, standing_for};
use crate::memory::layout::{Level, PERMANENT, Value};
use crate::memory::names::Builtin;
use crate::memory::record;
use crate::memory::registers::{OLDEST_READ_BIAS, TrailMark};

record! {
    /// A result that is not in the heap at present. A *log* is a record of any number of these, or nothing.
    pub(crate) struct Logged {
        cell: Value,
        result: Value,
        /// The level, counted from the search's base, plus one for a matched variable.
        place: Level,
    }
}

impl Logged {
    fn new(cell: Value, base: Level) -> Logged {
        Logged {
            cell,
            result: cell.result(),
            place: (cell.state() - base) | Level::from(cell.header().is_matched_variable()),
        }
    }

    /// Counted from the search's base.
    pub fn level(self) -> Level {
        self.place & !1
    }
}

/// The dependencies of a run of reads, which a loop can keep in the processor's registers.
#[derive(Clone, Copy)]
pub(crate) struct Reads {
    dep: Level,
    oldest: Level,
}

impl Reads {
    #[inline(always)]
    pub fn new() -> Reads {
        Reads { dep: PERMANENT, oldest: Level::MAX }
    }

    pub fn are_permanent(self) -> bool {
        self.dep == PERMANENT
    }

    /// Skips the cells that have results.
    #[inline(always)]
    pub fn follow(&mut self, mut value: Value) -> Value {
        while value.is_cell() {
            let level = value.state();
            if level == 0 {
                break;
            }
            (self.dep, self.oldest) = (self.dep.max(level), self.oldest.min(level.wrapping_sub(OLDEST_READ_BIAS)));
            value = value.result();
        }
        value
    }
}

impl Branches {
    /// The running evaluation holds in this branch alone.
    #[inline(always)]
    pub(crate) fn depend_on_branch(&mut self) {
        self.registers.dep = self.registers.depth;
    }

    /// And it has seen something that an enclosing branch may change.
    #[inline(always)]
    pub(crate) fn depend_on_enclosing_branch(&mut self) {
        (self.registers.dep, self.registers.oldest_read) = (self.registers.depth, 0);
    }

    #[inline(always)]
    pub(crate) fn depend_on(&mut self, reads: Reads) {
        self.registers.dep = self.registers.dep.max(reads.dep);
        self.registers.oldest_read = self.registers.oldest_read.min(reads.oldest);
    }

    #[inline(always)]
    pub(crate) fn follow(&mut self, value: Value) -> Value {
        if !value.is_cell() || value.state() == 0 {
            return value;
        }
        let mut reads = Reads::new();
        let result = reads.follow(value);
        self.depend_on(reads);
        result
    }

    #[inline(always)]
    pub(crate) fn set_result(&mut self, cell: Value, result: Value, level: Level) {
        cell.put_result(result);
        self.remember(cell);
        if level <= self.registers.floor {
            cell.set_state(PERMANENT);
        } else {
            cell.set_state(level);
            self.push_trail(cell);
        }
    }

    /// Gives an unbound variable its result in the running branch.
    #[inline(always)]
    pub(crate) fn set_binding(&mut self, variable: Value, value: Value) {
        let depth = self.registers.depth;
        let is_newborn = variable.result() == Value::stamp(self.registers.epoch, depth);
        self.registers.dep = depth;
        self.set_result(variable, value, if is_newborn { PERMANENT } else { depth });
    }

    /// Undoes the results from `mark` on that depend on more than `level`.
    #[inline(always)]
    pub(crate) fn undo(&mut self, mark: TrailMark, level: Level) {
        self.cut_trail(mark, level, |cell| {
            cell.set_header(cell.header().with_state(0).with_claim(false));
            cell.put_result(Value::NONE);
        });
    }

    /// A log of what `undo` would undo.
    pub(crate) fn log_since(&mut self, mark: TrailMark, level: Level) -> Value {
        let base = self.base();
        let cells = self.trail_since(mark, level).filter(|cell| cell.state() > level);
        self.pack_log(cells.map(|cell| Logged::new(cell, base)))
    }

    /// Like `undo`, and gives a log of what was undone.
    pub(crate) fn withdraw(&mut self, mark: TrailMark, level: Level) -> Value {
        let log = self.log_since(mark, level);
        self.undo(mark, level);
        log
    }

    pub(crate) fn redo(&mut self, logged: Logged) {
        // Another task may since have made it lead to the thunk with which it ends, or to a resumption. The enclosing
        // branch may have evaluated what a paused search was evaluating, too.
        let Some(cell) = standing_for(logged.cell) else {
            let is_promise = |value: Value| value.is_builtin(Builtin::Promise);
            self.conflicts += u64::from(is_promise(logged.result) || is_promise(logged.cell.result()));
            return;
        };
        // Two tasks can each close half of a cycle of thunks, which has no value and must not be followed.
        let is_cycle = Reads::new().follow(logged.result) == cell;
        let result = if is_cycle { self.failure() } else { logged.result };
        cell.set_header(cell.header().with_claim(logged.place & 1 == 1));
        self.set_result(cell, result, self.base() + logged.level());
    }

    pub(crate) fn pack_log(&mut self, log: impl IntoIterator<Item = Logged>) -> Value {
        let mut words = std::mem::take(&mut self.scratch);
        log.into_iter().for_each(|entry| words.extend(entry.words()));
        let log = if words.is_empty() { Value::NONE } else { self.record(&words) };
        words.clear();
        self.scratch = words;
        log
    }

    /// Makes every result on the trail permanent, once nothing is left that could undo one.
    pub(crate) fn raise_floor(&mut self, floor: Level) {
        let start = self.trail_start();
        self.cut_trail(start, 0, |cell| cell.set_state(PERMANENT));
        self.registers.floor = floor;
    }
}

pub(crate) fn unpack_log<'heap>(log: Value) -> impl Iterator<Item = Logged> + 'heap {
    let words = if log == Value::NONE { &[] } else { log.fields() };
    words.as_chunks().0.iter().map(|&entry| Logged::read(entry))
}
