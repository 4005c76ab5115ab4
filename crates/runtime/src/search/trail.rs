//! Reading and writing the results of cells, and undoing them.
//!
//! Dependencies must be exact, not merely safe: if one task logged a result on a newer level than another task would,
//! the cell could get two different results on one path.

use crate::abi::{Builtin, OLDEST_READ_BIAS};
use crate::layout::{Header, Kind, Level, PERMANENT, TAG_OTHER, Value, distance, load, store};
use crate::machine::Machine;

/// A result that is not in the heap at present.
#[derive(Clone, Copy)]
pub(crate) struct Logged {
    pub cell: Value,
    pub result: Value,
    /// Counted from the search's base.
    pub level: Level,
    /// See `Header::is_matched_variable`.
    pub is_matched: bool,
}

impl Logged {
    fn words(self) -> [Value; 3] {
        [self.cell, self.result, Value(u64::from(self.level) | u64::from(self.is_matched) << 63)]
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
            value = load(value.address(), 1);
        }
        value
    }
}

impl Machine {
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
        store(cell.address(), 1, result);
        self.remember(cell);
        if level <= self.registers.floor {
            cell.set_state(PERMANENT);
        } else {
            cell.set_state(level);
            store(self.registers.trail, 0, cell.pinned());
            self.registers.trail = self.registers.trail.wrapping_add(1);
        }
    }

    /// Gives an unbound variable its result in the running branch.
    #[inline(always)]
    pub(crate) fn set_binding(&mut self, variable: Value, value: Value) {
        let depth = self.registers.depth;
        let is_newborn = variable.field(0).0 == self.registers.epoch | u64::from(depth);
        self.registers.dep = depth;
        self.set_result(variable, value, if is_newborn { PERMANENT } else { depth });
    }

    /// Undoes the results from `mark` on that depend on more than `level`, showing each to `undone` first.
    #[inline(always)]
    fn undo_with(&mut self, mark: *mut Value, level: Level, mut undone: impl FnMut(Value)) {
        let (mut read, mut write, end) = (mark, mark, self.registers.trail);
        while read < end {
            let cell = load(read, 0);
            if cell.state() > level {
                undone(cell);
                cell.set_header(cell.header().with_state(0).with_claim(false));
                store(cell.address(), 1, Value::NONE);
            } else {
                store(write, 0, cell);
                write = write.wrapping_add(1);
            }
            read = read.wrapping_add(1);
        }
        self.registers.trail = write;
        self.clean_trail = self.clean_trail.min(mark);
    }

    #[inline(always)]
    pub(crate) fn undo(&mut self, mark: *mut Value, level: Level) {
        self.undo_with(mark, level, |_| {});
    }

    /// Like `undo`, and gives a log of what was undone.
    pub(crate) fn withdraw(&mut self, mark: *mut Value, level: Level) -> Value {
        let (start, base) = (self.registers.heap, self.search.base);
        let mut size = 1;
        self.effort += distance(mark, self.registers.trail) as u64;
        self.undo_with(mark, level, |cell| {
            let is_matched = cell.header().is_matched_variable();
            for word in (Logged { cell, result: cell.field(0), level: cell.state() - base, is_matched }).words() {
                store(start, size, word);
                size += 1;
            }
        });
        if size == 1 { Value::NONE } else { self.allocate(Header::new(Kind::Record, 0, size), size, TAG_OTHER) }
    }

    pub(crate) fn redo(&mut self, logged: Logged) {
        // Another task may since have made it lead to the thunk with which it ends. An impure primitive, such as
        // `allValues` on a shared choice, can have given it a result too.
        if logged.cell.state() != 0 {
            return;
        }
        // Two tasks can each close half of a cycle of thunks, which has no value and must not be followed.
        let is_cycle = Reads::new().follow(logged.result) == logged.cell.unpinned();
        let result = if is_cycle { self.builtin_thunk(Builtin::Failure, &[Value::NONE]) } else { logged.result };
        logged.cell.set_header(logged.cell.header().with_claim(logged.is_matched));
        self.set_result(logged.cell, result, self.search.base + logged.level);
    }

    pub(crate) fn pack_log(&mut self, log: &[Logged]) -> Value {
        if log.is_empty() {
            return Value::NONE;
        }
        let words: Vec<_> = log.iter().flat_map(|entry| entry.words()).collect();
        self.record(&words)
    }

    /// Makes every result on the trail permanent, once nothing is left that could undo one.
    pub(crate) fn raise_floor(&mut self, floor: Level) {
        let start = self.heap.trail_start();
        for position in 0..distance(start, self.registers.trail) {
            load(start, position).set_state(PERMANENT);
        }
        (self.registers.trail, self.clean_trail, self.registers.floor) = (start, start, floor);
    }
}

/// The entries of a record that `withdraw` or `pack_log` made.
pub(crate) fn unpack_log<'heap>(log: Value) -> impl Iterator<Item = Logged> + 'heap {
    let words = if log == Value::NONE { &[] } else { log.fields() };
    words.chunks_exact(3).map(|entry| Logged {
        cell: entry[0],
        result: entry[1],
        level: entry[2].as_level(),
        is_matched: entry[2].0 >> 63 != 0,
    })
}
