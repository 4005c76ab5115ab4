//! The values that each variable can still take, and the trail that gives them back.

mod holes;

use std::ops::Index;

use crate::range::{INFINITY, LIMIT, Range, widen};
use crate::stop::{Outcome, Stop, require};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A set of the ways in which a domain has changed.
pub(crate) type Events = u8;
pub(crate) const LOWER: Events = 1;
pub(crate) const UPPER: Events = 2;
pub(crate) const HOLE: Events = 4;
pub(crate) const FIXED: Events = 8;
pub(crate) const BOUNDS: Events = LOWER | UPPER;
pub(crate) const ANY: Events = BOUNDS | HOLE;

/// How a domain tells which values between its bounds it has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    /// `bits` has a bit for each value, counted from `base`.
    Word,
    /// All of them.
    Interval,
    /// The cells from `bits` on have a bit for each value, counted from `base`. Those outside the bounds are stale.
    Words,
    /// The cells from `bits` on hold `base` ascending pairs, each the first and the last value of a gap.
    Gaps,
}

#[derive(Clone, Copy)]
pub(crate) struct Domain {
    pub low: i64,
    pub high: i64,
    base: i64,
    bits: u64,
    /// The level on which it was last put on the trail.
    level: u32,
    shape: Shape,
    events: Events,
}

impl Domain {
    #[inline(always)]
    pub fn is_fixed(&self) -> bool {
        self.low == self.high
    }

    pub fn is_endless(&self) -> bool {
        self.low == -INFINITY || self.high == INFINITY
    }

    /// Its values as bits counted from the lower bound, if it is kept in a word.
    #[inline(always)]
    pub fn word(&self) -> Option<u64> {
        (self.shape == Shape::Word).then(|| self.bits >> (self.low - self.base))
    }
}

/// A state to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    level: u32,
    variables: u32,
    trail: usize,
    cells: usize,
    cell_trail: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Domains {
    domains: Vec<Domain>,
    trail: Vec<(Var, Domain)>,
    /// The holes of wide domains, and what propagators remember.
    cells: Vec<i64>,
    cell_trail: Vec<(usize, i64)>,
    /// The variables that have events.
    changed: Vec<Var>,
    level: u32,
}

impl Index<Var> for Domains {
    type Output = Domain;

    #[inline(always)]
    fn index(&self, x: Var) -> &Domain {
        &self.domains[x.index()]
    }
}

/// Moves bits up, or down for a negative distance.
#[inline(always)]
pub(crate) fn shifted(bits: u64, distance: i64) -> u64 {
    if (distance as u64) < 64 {
        bits << distance
    } else if (distance.wrapping_neg() as u64) < 64 {
        bits >> -distance
    } else {
        0
    }
}

impl Domains {
    pub fn clear(&mut self) {
        self.domains.clear();
        self.trail.clear();
        self.cells.clear();
        self.cell_trail.clear();
        self.changed.clear();
        self.level = 0;
    }

    pub fn len(&self) -> usize {
        self.domains.len()
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.domains.len() as u32).map(Var)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.domains)
            + size_of_val(&*self.trail)
            + size_of_val(&*self.cells)
            + size_of_val(&*self.cell_trail)
    }

    /// The range is not empty, and holds a value within `LIMIT`.
    #[inline]
    pub fn add(&mut self, low: i64, high: i64) -> Var {
        debug_assert!(-INFINITY <= low && low <= high && high <= INFINITY && low <= LIMIT && high >= -LIMIT);
        let mut domain = Domain { low, high, base: low, bits: 0, level: 0, shape: Shape::Interval, events: 0 };
        if high.abs_diff(low) < 64 && !domain.is_endless() {
            (domain.shape, domain.bits) = (Shape::Word, u64::MAX >> (63 - (high - low)));
        }
        self.domains.push(domain);
        Var(self.domains.len() as u32 - 1)
    }

    #[inline(always)]
    pub fn bounds(&self, x: Var) -> (i64, i64) {
        (self[x].low, self[x].high)
    }

    #[inline]
    pub fn range(&self, x: Var) -> Range {
        (widen(self[x].low), widen(self[x].high))
    }

    #[inline(always)]
    pub fn value(&self, x: Var) -> Option<i64> {
        self[x].is_fixed().then_some(self[x].low)
    }

    #[inline(always)]
    pub fn contains(&self, x: Var, value: i64) -> bool {
        let domain = &self[x];
        domain.low <= value
            && value <= domain.high
            && match domain.shape {
                Shape::Word => domain.bits >> (value - domain.base) & 1 != 0,
                Shape::Interval => true,
                _ => self.next_value(x, value) == value,
            }
    }

    pub fn contains_wide(&self, x: Var, value: i128) -> bool {
        self.contains(x, value.clamp((-INFINITY).into(), INFINITY.into()) as i64)
    }

    #[inline(always)]
    pub fn size(&self, x: Var) -> u64 {
        let domain = &self[x];
        match domain.shape {
            Shape::Word => domain.bits.count_ones().into(),
            _ => self.wide_size(x),
        }
    }

    /// Gives the domain out for a change, which `note` must follow.
    #[inline(always)]
    fn edit(&mut self, x: Var) -> &mut Domain {
        let domain = &mut self.domains[x.index()];
        if domain.level != self.level {
            self.trail.push((x, *domain));
            domain.level = self.level;
        }
        if domain.events == 0 {
            self.changed.push(x);
        }
        domain
    }

    #[inline(always)]
    fn note(domain: &mut Domain, events: Events) {
        domain.events |= events | if domain.is_fixed() { FIXED } else { 0 };
    }

    /// `bits` is a proper subset of the bits of a domain that is kept in a word.
    #[inline(always)]
    fn set_bits(&mut self, x: Var, bits: u64) -> Outcome {
        require(bits != 0)?;
        let domain = self.edit(x);
        let low = domain.base + i64::from(bits.trailing_zeros());
        let high = domain.base + i64::from(63 - bits.leading_zeros());
        let events = HOLE | if low != domain.low { LOWER } else { 0 } | if high != domain.high { UPPER } else { 0 };
        (domain.low, domain.high, domain.bits) = (low, high, bits);
        Self::note(domain, events);
        Ok(())
    }

    #[inline(always)]
    pub fn at_least(&mut self, x: Var, low: i64) -> Outcome {
        if low <= self[x].low { Ok(()) } else { self.raise(x, low) }
    }

    #[inline(always)]
    pub fn at_most(&mut self, x: Var, high: i64) -> Outcome {
        if high >= self[x].high { Ok(()) } else { self.lower(x, high) }
    }

    #[inline(always)]
    fn raise(&mut self, x: Var, low: i64) -> Outcome {
        if self[x].shape != Shape::Word {
            return self.raise_wide(x, low);
        }
        require(low <= self[x].high)?;
        let domain = self.edit(x);
        domain.bits &= u64::MAX << (low - domain.base);
        domain.low = domain.base + i64::from(domain.bits.trailing_zeros());
        Self::note(domain, LOWER);
        Ok(())
    }

    #[inline(always)]
    fn lower(&mut self, x: Var, high: i64) -> Outcome {
        if self[x].shape != Shape::Word {
            return self.lower_wide(x, high);
        }
        require(high >= self[x].low)?;
        let domain = self.edit(x);
        domain.bits &= u64::MAX >> (63 - (high - domain.base));
        domain.high = domain.base + i64::from(63 - domain.bits.leading_zeros());
        Self::note(domain, UPPER);
        Ok(())
    }

    fn raise_wide(&mut self, x: Var, low: i64) -> Outcome {
        require(low.min(INFINITY) <= self[x].high)?;
        let low = self.next_value(x, low.min(INFINITY));
        if low > LIMIT {
            return Err(Stop::Overflow);
        }
        let domain = self.edit(x);
        domain.low = low;
        Self::note(domain, LOWER);
        Ok(())
    }

    fn lower_wide(&mut self, x: Var, high: i64) -> Outcome {
        require(high.max(-INFINITY) >= self[x].low)?;
        let high = self.previous_value(x, high.max(-INFINITY));
        if high < -LIMIT {
            return Err(Stop::Overflow);
        }
        let domain = self.edit(x);
        domain.high = high;
        Self::note(domain, UPPER);
        Ok(())
    }

    /// Gives the new bounds. Those asked for lie within the old ones, and at least one differs.
    #[inline(always)]
    pub fn tighten(&mut self, x: Var, low: i64, high: i64) -> Outcome<(i64, i64)> {
        let domain = &self[x];
        if domain.shape == Shape::Word && low <= high {
            let kept = u64::MAX << (low - domain.base) & u64::MAX >> (63 - (high - domain.base));
            self.set_bits(x, domain.bits & kept)?;
        } else {
            self.within(x, (low.into(), high.into()))?;
        }
        Ok(self.bounds(x))
    }

    /// Keeps the values in a range, whose bounds may lie beyond `LIMIT`.
    pub fn within(&mut self, x: Var, (low, high): Range) -> Outcome {
        require(low <= high)?;
        let clamp = |bound: i128| bound.clamp((-INFINITY).into(), INFINITY.into()) as i64;
        self.at_least(x, clamp(low))?;
        self.at_most(x, clamp(high))
    }

    #[inline(always)]
    pub fn fix(&mut self, x: Var, value: i64) -> Outcome {
        let domain = &self[x];
        if domain.shape == Shape::Word && !domain.is_fixed() {
            return self.set_bits(x, domain.bits & shifted(1, value.saturating_sub(domain.base)));
        }
        self.at_least(x, value)?;
        self.at_most(x, value)
    }

    #[inline(always)]
    pub fn remove(&mut self, x: Var, value: i64) -> Outcome {
        let domain = &self[x];
        if domain.shape != Shape::Word {
            return if value < domain.low || value > domain.high { Ok(()) } else { self.remove_range(x, value, value) };
        }
        let position = value.wrapping_sub(domain.base) as u64;
        if position < 64 && domain.bits >> position & 1 != 0 {
            return self.set_bits(x, domain.bits & !(1 << position));
        }
        Ok(())
    }

    pub fn remove_wide(&mut self, x: Var, value: i128) -> Outcome {
        if value.abs() <= LIMIT.into() { self.remove(x, value as i64) } else { Ok(()) }
    }

    /// Removes `first + i` for each bit `i` of the mask.
    #[inline(always)]
    pub fn remove_mask(&mut self, x: Var, first: i64, mask: u64) -> Outcome {
        let domain = &self[x];
        if domain.shape != Shape::Word {
            return self.remove_each(x, first, mask);
        }
        let hit = domain.bits & shifted(mask, first.wrapping_sub(domain.base));
        if hit == 0 { Ok(()) } else { self.set_bits(x, domain.bits ^ hit) }
    }

    #[inline(never)]
    fn remove_each(&mut self, x: Var, first: i64, mut mask: u64) -> Outcome {
        while mask != 0 {
            self.remove(x, first + i64::from(mask.trailing_zeros()))?;
            mask &= mask - 1;
        }
        Ok(())
    }

    /// Takes a variable that has changed, with its events.
    #[inline(always)]
    pub fn take_change(&mut self) -> Option<(Var, Events)> {
        let x = self.changed.pop()?;
        Some((x, std::mem::take(&mut self.domains[x.index()].events)))
    }

    /// Gives the position of the first of some new cells.
    pub fn add_cells(&mut self, values: impl IntoIterator<Item = i64>) -> usize {
        let start = self.cells.len();
        self.cells.extend(values);
        start
    }

    #[inline(always)]
    pub fn cell(&self, position: usize) -> i64 {
        self.cells[position]
    }

    #[inline]
    pub fn set_cell(&mut self, position: usize, value: i64) {
        let old = std::mem::replace(&mut self.cells[position], value);
        if old != value && self.level > 0 {
            self.cell_trail.push((position, old));
        }
    }

    /// This is not undone: it is for a set whose members may stand in any order.
    #[inline(always)]
    pub fn swap_cells(&mut self, first: usize, second: usize) {
        self.cells.swap(first, second);
    }

    /// Opens a level. No change may be waiting to be taken.
    #[inline(always)]
    pub fn mark(&mut self) -> Mark {
        debug_assert!(self.changed.is_empty());
        self.level += 1;
        Mark {
            level: self.level - 1,
            variables: self.domains.len() as u32,
            trail: self.trail.len(),
            cells: self.cells.len(),
            cell_trail: self.cell_trail.len(),
        }
    }

    #[inline(always)]
    pub fn restore(&mut self, mark: &Mark) {
        for &(x, domain) in self.trail[mark.trail..].iter().rev() {
            self.domains[x.index()] = domain;
        }
        for &(position, value) in self.cell_trail[mark.cell_trail..].iter().rev() {
            self.cells[position] = value;
        }
        self.changed.clear();
        self.trail.truncate(mark.trail);
        self.cell_trail.truncate(mark.cell_trail);
        self.cells.truncate(mark.cells);
        self.domains.truncate(mark.variables as usize);
        self.level = mark.level;
    }

    /// The variables that have changed on the level which the mark opened.
    pub fn changed_since(&self, mark: &Mark) -> impl Iterator<Item = Var> {
        self.trail[mark.trail..].iter().map(|&(x, _)| x)
    }
}
