//! The small inputs of a property, in the order of their size.
//!
//! Where a size has more inputs than are still wanted, some are drawn with a fixed seed.

use rustc_hash::FxHashSet;

use super::sample::Sample;
use super::shape::ShapeId;
use super::space::Space;

const LARGEST_SIZE: usize = 300;
/// After so many sizes without a value, there are taken to be no more values.
const LONGEST_GAP: usize = 24;

pub struct Sweep<'a> {
    space: Space<'a>,
    parameters: &'a [ShapeId],
    /// The most inputs to give of one size. A condition may hold only for larger ones.
    widest: usize,
    level: Level,
    gap: usize,
    has_skipped: bool,
}

impl<'a> Sweep<'a> {
    pub fn new(mut space: Space<'a>, parameters: &'a [ShapeId], widest: usize) -> Self {
        let level = Level::new(space.count_all(parameters, 0), 0);
        Sweep { space, parameters, widest, level, gap: 0, has_skipped: false }
    }

    /// Whether it has given all the inputs that there are.
    pub fn has_ended(&mut self) -> bool {
        self.next().is_none() && !self.has_skipped && self.gap == LONGEST_GAP
    }
}

impl Iterator for Sweep<'_> {
    type Item = Vec<Sample>;

    fn next(&mut self) -> Option<Vec<Sample>> {
        while self.level.is_used_up() || self.level.used.len() >= self.widest {
            if self.level.size == LARGEST_SIZE || self.gap == LONGEST_GAP {
                return None;
            }
            self.has_skipped |= !self.level.is_used_up();
            let size = self.level.size + 1;
            self.level = Level::new(self.space.count_all(self.parameters, size), size);
            self.gap = if self.level.count == 0 { self.gap + 1 } else { 0 };
        }
        let number = self.level.draw();
        Some(self.space.pick_all(self.parameters, self.level.size, number))
    }
}

/// Up to `most` of the smallest values of the shapes, one after the other.
pub fn smallest<'a>(space: &mut Space<'a>, shapes: &'a [ShapeId], most: usize) -> Vec<Sample> {
    let mut samples = Vec::new();
    for size in 0..LONGEST_GAP {
        for number in 0..space.count_all(shapes, size).min(most.saturating_sub(samples.len()) as u128) {
            samples.extend(space.pick_all(shapes, size, number));
        }
    }
    samples
}

/// The numbers of one size, each once: in order if they are few, and else at random.
struct Level {
    size: usize,
    count: u128,
    used: FxHashSet<u128>,
    random: fastrand::Rng,
}

impl Level {
    const FEW: u128 = 10;

    fn new(count: u128, size: usize) -> Self {
        Level { size, count, used: FxHashSet::default(), random: fastrand::Rng::with_seed(size as u64) }
    }

    fn is_used_up(&self) -> bool {
        self.used.len() as u128 == self.count
    }

    /// It must not be used up.
    fn draw(&mut self) -> u128 {
        loop {
            let number = if self.count <= Self::FEW { self.used.len() as u128 } else { self.random.u128(..self.count) };
            if self.used.insert(number) {
                return number;
            }
        }
    }
}
