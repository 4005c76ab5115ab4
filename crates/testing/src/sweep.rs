//! Which inputs are tried, and in what order.
//!
//! Sizes are visited upwards. The first half of the cases are all the smallest inputs; after that each size gets a
//! few, drawn with a fixed seed. After a failure, smaller sizes are searched more thoroughly for another.

use rustc_hash::FxHashSet;

use super::Plan;
use super::sample::Sample;
use super::shape::ShapeId;
use super::space::Space;

const LARGEST_SIZE: usize = 300;
/// After so many sizes without a value, there are taken to be no more values.
const LONGEST_GAP: usize = 24;
/// How many sizes share the drawn half of the cases, if each has enough values.
const DRAWN_SIZES: usize = 5;
const TRIES_PER_DRAWN_CASE: usize = 50;
const TRIES_PER_SMALLER_SIZE: usize = 200;

pub enum Trial<F> {
    Passed,
    Discarded,
    Failed(F),
}

pub struct Summary<F> {
    pub passed: usize,
    pub discarded: usize,
    /// Whether there are no other inputs.
    pub is_exhaustive: bool,
    pub failure: Option<(Vec<Sample>, F)>,
}

/// Tries inputs for the parameters until `wanted` have passed, one fails, or they run out.
pub fn sweep<'a, F, E>(
    space: &mut Space<'a>,
    parameters: &'a [ShapeId],
    &Plan { cases: wanted, most_discards, .. }: &Plan,
    mut attempt: impl FnMut(&[Sample]) -> Result<Trial<F>, E>,
) -> Result<Summary<F>, E> {
    let mut summary = Summary { passed: 0, discarded: 0, is_exhaustive: true, failure: None };
    let mut levels = Vec::new();
    let mut gap = 0;
    while levels.len() < LARGEST_SIZE && gap < LONGEST_GAP {
        let size = levels.len();
        let mut level = Level::new(space.count_all(parameters, size), size);
        gap = if level.count == 0 { gap + 1 } else { 0 };
        let is_whole = level.count <= (wanted / 2).saturating_sub(summary.passed) as u128;
        let share = if is_whole { wanted } else { share_of(space, parameters, size, wanted, summary.passed) };
        let goal = wanted.min(summary.passed + share);
        for _ in 0..share.saturating_mul(TRIES_PER_DRAWN_CASE) {
            if summary.passed >= goal || summary.discarded >= most_discards {
                break;
            }
            let Some(number) = level.next() else { break };
            let inputs = space.pick_all(parameters, size, number);
            match attempt(&inputs)? {
                Trial::Passed => summary.passed += 1,
                Trial::Discarded => summary.discarded += 1,
                Trial::Failed(failure) => {
                    summary.failure = smaller_failure(space, parameters, levels, attempt)?.or(Some((inputs, failure)));
                    return Ok(summary);
                }
            }
        }
        summary.is_exhaustive &= level.is_used_up();
        if !summary.is_exhaustive && (summary.passed >= wanted || summary.discarded >= most_discards) {
            break;
        }
        levels.push(level);
    }
    summary.is_exhaustive &= gap == LONGEST_GAP;
    Ok(summary)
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

/// A size gets its usual share, and also what the next sizes have too few values to take.
fn share_of<'a>(space: &mut Space<'a>, parameters: &'a [ShapeId], size: usize, wanted: usize, passed: usize) -> usize {
    let usual = wanted.div_ceil(2 * DRAWN_SIZES);
    let later = (1..=LONGEST_GAP).map(|step| space.count_all(parameters, size + step).min(usual as u128) as usize);
    usual.max(wanted.saturating_sub(passed + later.sum::<usize>()))
}

fn smaller_failure<'a, F, E>(
    space: &mut Space<'a>,
    parameters: &'a [ShapeId],
    levels: Vec<Level>,
    mut attempt: impl FnMut(&[Sample]) -> Result<Trial<F>, E>,
) -> Result<Option<(Vec<Sample>, F)>, E> {
    for (size, level) in levels.into_iter().enumerate() {
        for number in level.take(TRIES_PER_SMALLER_SIZE) {
            let inputs = space.pick_all(parameters, size, number);
            if let Trial::Failed(failure) = attempt(&inputs)? {
                return Ok(Some((inputs, failure)));
            }
        }
    }
    Ok(None)
}

/// The numbers of one size, each once: in order if they are few, and else at random.
struct Level {
    count: u128,
    used: FxHashSet<u128>,
    random: fastrand::Rng,
}

impl Level {
    const FEW: u128 = 10;

    fn new(count: u128, size: usize) -> Self {
        Level { count, used: FxHashSet::default(), random: fastrand::Rng::with_seed(size as u64) }
    }

    fn is_used_up(&self) -> bool {
        self.used.len() as u128 == self.count
    }
}

impl Iterator for Level {
    type Item = u128;

    fn next(&mut self) -> Option<u128> {
        while !self.is_used_up() {
            let number = if self.count <= Self::FEW { self.used.len() as u128 } else { self.random.u128(..self.count) };
            if self.used.insert(number) {
                return Some(number);
            }
        }
        None
    }
}
