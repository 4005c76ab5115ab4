//! Walking over a domain, and cutting holes into one. A wide domain gets its bits or its gaps with its first hole.

use super::{Domains, HOLE, Shape, Var, shifted};
use crate::range::{INFINITY, LIMIT};
use crate::stop::{Outcome, Stop};

/// A domain that spans more values keeps a list of its gaps, and not a bit for each.
const MOST_BITS: u64 = 1 << 13;

/// The bits from `first` to `last`, as far as a word has them.
fn span(first: i64, last: i64) -> u64 {
    if first > last.min(63) || last < 0 { 0 } else { u64::MAX << first.max(0) & u64::MAX >> (63 - last.min(63)) }
}

impl Domains {
    fn gaps(&self, x: Var) -> &[[i64; 2]] {
        self.cells[self[x].bits as usize..][..2 * self[x].base as usize].as_chunks().0
    }

    fn word_of(&self, x: Var, position: i64) -> u64 {
        match self[x].shape {
            Shape::Word => self[x].bits,
            _ => self.cells[self[x].bits as usize + position as usize] as u64,
        }
    }

    /// The first value from `from` on whose bit differs from those of `skipped`, or one beyond the upper bound.
    fn scan_up(&self, x: Var, from: i64, skipped: u64) -> i64 {
        let (base, mut position) = (self[x].base, from - self[x].base);
        while base + position <= self[x].high {
            let rest = (self.word_of(x, position >> 6) ^ skipped) >> (position & 63);
            if rest != 0 {
                return base + position + i64::from(rest.trailing_zeros());
            }
            position = (position | 63) + 1;
        }
        base + position
    }

    /// The least value that is at least `from`, which lies within the bounds.
    pub fn next_value(&self, x: Var, from: i64) -> i64 {
        match self[x].shape {
            Shape::Interval => from,
            Shape::Word | Shape::Words => self.scan_up(x, from, 0),
            Shape::Gaps => self.gap_from(x, from).filter(|gap| gap[0] <= from).map_or(from, |gap| gap[1] + 1),
        }
    }

    /// The greatest value that is at most `from`, which lies within the bounds.
    pub fn previous_value(&self, x: Var, from: i64) -> i64 {
        match self[x].shape {
            Shape::Interval => from,
            Shape::Gaps => self.gap_from(x, from).filter(|gap| gap[0] <= from).map_or(from, |gap| gap[0] - 1),
            Shape::Word | Shape::Words => {
                let mut position = from - self[x].base;
                loop {
                    let rest = self.word_of(x, position >> 6) << (63 - (position & 63));
                    if rest != 0 {
                        return self[x].base + position - i64::from(rest.leading_zeros());
                    }
                    position = (position & !63) - 1;
                }
            }
        }
    }

    /// The first gap that does not end before the value.
    fn gap_from(&self, x: Var, value: i64) -> Option<[i64; 2]> {
        let gaps = self.gaps(x);
        gaps.get(gaps.partition_point(|gap| gap[1] < value)).copied()
    }

    /// The first run of consecutive values from `from` on.
    pub fn run_from(&self, x: Var, from: i64) -> Option<(i64, i64)> {
        let (low, high) = self.bounds(x);
        let first = (from <= high).then(|| self.next_value(x, from.max(low)))?;
        let last = match self[x].shape {
            Shape::Interval => high,
            Shape::Word | Shape::Words => self.scan_up(x, first, u64::MAX) - 1,
            Shape::Gaps => self.gap_from(x, first).map_or(high, |gap| gap[0] - 1),
        };
        Some((first, last.min(high)))
    }

    pub fn runs(&self, x: Var) -> impl Iterator<Item = (i64, i64)> {
        std::iter::successors(self.run_from(x, -INFINITY), move |&(_, last)| self.run_from(x, last + 1))
    }

    pub fn values(&self, x: Var) -> impl Iterator<Item = i64> {
        self.runs(x).flat_map(|(first, last)| first..=last)
    }

    pub fn has_holes(&self, x: Var) -> bool {
        self[x].shape != Shape::Interval && self.run_from(x, self[x].low) != Some(self.bounds(x))
    }

    pub(super) fn wide_size(&self, x: Var) -> u64 {
        let domain = &self[x];
        if domain.is_endless() {
            return u64::MAX;
        } else if domain.shape != Shape::Words {
            return self.runs(x).map(|(first, last)| last.abs_diff(first) + 1).sum();
        }
        let (first, last) = (domain.low - domain.base, domain.high - domain.base);
        let count = |word: i64| (self.word_of(x, word) & span(first - word * 64, last - word * 64)).count_ones();
        (first >> 6..=last >> 6).map(|word| u64::from(count(word))).sum()
    }

    pub fn remove_range(&mut self, x: Var, first: i64, last: i64) -> Outcome {
        let (low, high) = self.bounds(x);
        let (first, last) = (first.max(low).max(-LIMIT), last.min(high).min(LIMIT));
        if first > last {
            return Ok(());
        } else if first == low {
            return self.at_least(x, last + 1);
        } else if last == high {
            return self.at_most(x, first - 1);
        } else if self.next_value(x, first) > last {
            return Ok(());
        }
        if self[x].shape == Shape::Interval {
            self.make_room_for_holes(x);
        }
        let domain = *self.edit(x);
        self.domains[x.index()].events |= HOLE;
        match domain.shape {
            Shape::Word => self.domains[x.index()].bits &= !span(first - domain.base, last - domain.base),
            Shape::Words => {
                let (first, last) = (first - domain.base, last - domain.base);
                for word in first >> 6..=last >> 6 {
                    let kept = self.word_of(x, word) & !span(first - word * 64, last - word * 64);
                    self.set_cell(domain.bits as usize + word as usize, kept as i64);
                }
            }
            _ => {
                let gap = [self.previous_value(x, first - 1) + 1, self.next_value(x, last + 1) - 1];
                let before = self.gaps(x).iter().filter(|old| low < old[0] && old[1] < gap[0]);
                let after = self.gaps(x).iter().filter(|old| gap[1] < old[0] && old[1] < high);
                let gaps = before.chain([&gap]).chain(after).copied().collect();
                self.set_gaps(x, gaps);
            }
        }
        Ok(())
    }

    fn set_gaps(&mut self, x: Var, gaps: Vec<[i64; 2]>) {
        let (count, start) = (gaps.len(), self.add_cells(gaps.into_flattened()));
        let domain = self.edit(x);
        (domain.shape, domain.base, domain.bits) = (Shape::Gaps, count as i64, start as u64);
        domain.events |= HOLE;
    }

    fn make_room_for_holes(&mut self, x: Var) {
        let (low, width) = (self[x].low, self[x].high.abs_diff(self[x].low));
        let (shape, base, bits) = match width {
            _ if self[x].is_endless() => (Shape::Gaps, 0, 0),
            ..64 => (Shape::Word, low, span(0, width as i64)),
            64..MOST_BITS => (Shape::Words, low, self.add_cells((0..=width / 64).map(|_| -1)) as u64),
            _ => (Shape::Gaps, 0, 0),
        };
        let domain = self.edit(x);
        (domain.shape, domain.base, domain.bits) = (shape, base, bits);
        domain.events |= HOLE;
    }

    /// Keeps only the given values, which ascend.
    pub fn keep(&mut self, x: Var, values: &[i64]) -> Outcome {
        let (&first, &last) = values.first().zip(values.last()).ok_or(Stop::Failed)?;
        self.at_least(x, first)?;
        self.at_most(x, last)?;
        let gaps = values.windows(2).map(|pair| [pair[0] + 1, pair[1] - 1]).filter(|gap| gap[0] <= gap[1]);
        if self[x].shape == Shape::Interval && self.bounds(x) == (first, last) && last.abs_diff(first) >= MOST_BITS {
            // One at a time, each would copy the list.
            self.set_gaps(x, gaps.collect());
            return Ok(());
        }
        gaps.into_iter().try_for_each(|[first, last]| self.remove_range(x, first, last))
    }

    /// Keeps the values of `x` that are a value of `y` plus the offset, which is within `LIMIT`.
    #[inline]
    pub fn intersect(&mut self, x: Var, y: Var, offset: i64) -> Outcome {
        if self[x].shape == Shape::Word && self[y].shape == Shape::Word {
            let kept = self[x].bits & shifted(self[y].bits, (self[y].base + offset).saturating_sub(self[x].base));
            return if kept == self[x].bits { Ok(()) } else { self.set_bits(x, kept) };
        }
        let (low, high) = self.range(y);
        self.within(x, (low + i128::from(offset), high + i128::from(offset)))?;
        let mut run = if self[y].shape == Shape::Interval { None } else { self.run_from(y, -INFINITY) };
        while let Some((_, last)) = run {
            run = self.run_from(y, last + 1);
            if let Some((next, _)) = run {
                self.remove_range(x, last + 1 + offset, next - 1 + offset)?;
            }
        }
        Ok(())
    }
}
