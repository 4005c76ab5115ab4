//! The column of the cells whose results may have to be undone. It holds them weakly, and in no order between two choices.

use super::Memory;
use super::copier::Copier;
use super::layout::{Level, Value, distance, load, store};
use super::registers::{LONG_TRAIL, TrailMark};

pub(super) struct Trail {
    /// The entries before this point to old objects.
    pub clean: TrailMark,
    /// A long run that the last undoing has left. Without this, a way back through many choices would pass over the same
    /// old results at each.
    kept: Option<Run>,
}

#[derive(Clone, Copy)]
struct Run {
    start: TrailMark,
    end: TrailMark,
    /// None of its results depends on more.
    level: Level,
}

impl Trail {
    pub fn new(clean: TrailMark) -> Trail {
        Trail { clean, kept: None }
    }
}

fn cells(start: TrailMark, end: TrailMark) -> impl Iterator<Item = Value> {
    (0..distance(start.0, end.0)).map(move |position| load(start.0, position))
}

impl Memory {
    pub(crate) fn trail_start(&self) -> TrailMark {
        TrailMark(self.spaces.trail_start())
    }

    #[inline(always)]
    pub(crate) fn push_trail(&mut self, cell: Value) {
        store(self.registers.trail.0, 0, cell.pinned());
        self.registers.trail.0 = self.registers.trail.0.wrapping_add(1);
    }

    /// Entries from `mark` on that need no look, as they depend on `level` at most. They may be none.
    #[inline(always)]
    fn run_to_skip(&self, mark: TrailMark, level: Level) -> Run {
        let kept = self.trail.kept.filter(|run| run.start >= mark && run.level <= level);
        kept.unwrap_or(Run { start: mark, end: mark, level: 0 })
    }

    /// The cells from `mark` on, pinned, but for some that depend on no more than `level`.
    pub(crate) fn trail_since(&self, mark: TrailMark, level: Level) -> impl Iterator<Item = Value> + use<> {
        let skipped = self.run_to_skip(mark, level);
        cells(mark, skipped.start).chain(cells(skipped.end, self.registers.trail))
    }

    /// Takes off the cells from `mark` on that depend on more than `level`, and shows each to `taken`.
    #[inline(always)]
    pub(crate) fn cut_trail(&mut self, mark: TrailMark, level: Level, mut taken: impl FnMut(Value)) {
        let (skipped, top) = (self.run_to_skip(mark, level), self.registers.trail);
        if mark == top {
            return;
        }
        let (mut end, mut newest) = (skipped.end.0, skipped.level);
        let mut stays = |cell: Value| {
            let state = cell.state();
            if state > level {
                taken(cell)
            } else {
                newest = newest.max(state)
            }
            state <= level
        };
        for cell in cells(skipped.end, top).filter(|&cell| stays(cell)) {
            store(end, 0, cell);
            end = end.wrapping_add(1);
        }
        // A gap before the run is filled from the end, which has been looked at.
        for position in (0..distance(mark.0, skipped.start.0)).rev() {
            if !stays(load(mark.0, position)) {
                end = end.wrapping_sub(1);
                store(mark.0, position, load(end, 0));
            }
        }
        self.burn((distance(mark.0, top.0) - distance(skipped.start.0, skipped.end.0)) / 8);
        let run = Run { start: mark, end: TrailMark(end), level: newest };
        let earlier = self.trail.kept.filter(|earlier| earlier.end <= mark);
        self.trail.kept = if distance(mark.0, end) >= LONG_TRAIL { Some(run) } else { earlier };
        self.trail.clean = self.trail.clean.min(mark);
        self.registers.trail = run.end;
        self.registers.guarded_trail = self.trail.kept.map_or(self.trail.clean, |run| run.end.max(self.trail.clean));
    }

    /// Drops the entries of dead cells: nothing could see them undone.
    pub(super) fn sweep_trail(&mut self, copier: &Copier) {
        let (start, end) = (self.trail.clean.0, self.registers.trail.0);
        let later = self.registers.choices.partition_point(|choice| choice.trail.0 <= start);
        let mut choices = self.registers.choices[later..].iter_mut().peekable();
        let (mut read, mut write) = (start, start);
        let mut first_young = None;
        loop {
            while let Some(choice) = choices.next_if(|choice| choice.trail.0 == read) {
                choice.trail.0 = write;
            }
            if read == end {
                break;
            }
            if let Some(cell) = copier.survivor(load(read, 0)) {
                if first_young.is_none() && copier.young.holds(cell) {
                    first_young = Some(write);
                }
                store(write, 0, cell);
                write = write.wrapping_add(1);
            }
            read = read.wrapping_add(1);
        }
        self.registers.trail.0 = write;
        self.trail = Trail::new(TrailMark(first_young.unwrap_or(write)));
        self.registers.guarded_trail = self.trail.clean;
    }
}
