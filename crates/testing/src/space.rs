//! The values of a shape, numbered within each size.
//!
//! Counting the values of every size lets any of them be picked by its number, so the same code lists all small
//! values and draws large ones uniformly. The idea is that of Feat (Duregård, Jansson and Wang, 2012). Counts
//! saturate, which only hides some values of the sizes that have more than 2^128.

use rustc_hash::FxHashMap;
use tadka_common::Node;

use super::sample::Sample;
use super::shape::{Shape, ShapeId, Shapes};

const CHARACTERS: &[u8] = b"abA0cdefghijklmnopqrstuvwxyzBCDEFGHIJKLMNOPQRSTUVWXYZ123456789";

pub struct Space<'a> {
    shapes: &'a Shapes,
    counts: FxHashMap<(ShapeId, usize), u128>,
    product_counts: FxHashMap<(&'a [ShapeId], usize), u128>,
}

impl<'a> Space<'a> {
    pub fn new(shapes: &'a Shapes) -> Self {
        Space { shapes, counts: FxHashMap::default(), product_counts: FxHashMap::default() }
    }

    /// How many ways there are to give each shape a value so that their sizes add up to `size`.
    pub fn count_all(&mut self, shapes: &'a [ShapeId], size: usize) -> u128 {
        let Some((&first, others)) = shapes.split_first() else { return u128::from(size == 0) };
        if let Some(&count) = self.product_counts.get(&(shapes, size)) {
            return count;
        }
        let count = (0..=size).map(|share| self.count_split(first, share, others, size - share));
        let count = count.fold(0, u128::saturating_add);
        self.product_counts.insert((shapes, size), count);
        count
    }

    /// The values with this number, which is below their count.
    pub fn pick_all(&mut self, shapes: &'a [ShapeId], size: usize, mut number: u128) -> Vec<Sample> {
        let Some((&first, others)) = shapes.split_first() else { return Vec::new() };
        let mut share = 0;
        while let Some(beyond) = number.checked_sub(self.count_split(first, share, others, size - share)) {
            (number, share) = (beyond, share + 1);
        }
        let combinations = self.count_all(others, size - share);
        let mut samples = vec![self.pick(first, share, number / combinations)];
        samples.extend(self.pick_all(others, size - share, number % combinations));
        samples
    }

    fn count_split(&mut self, first: ShapeId, share: usize, others: &'a [ShapeId], rest: usize) -> u128 {
        match self.count_all(others, rest) {
            0 => 0,
            combinations => self.count(first, share).saturating_mul(combinations),
        }
    }

    fn count(&mut self, shape: ShapeId, size: usize) -> u128 {
        let alternatives = match &self.shapes.all[shape] {
            Shape::Int | Shape::Float => return count_in_list(usize::MAX, size),
            Shape::Char => return count_in_list(CHARACTERS.len(), size),
            Shape::Generated(generator) => return count_in_list(generator.values.len(), size),
            Shape::Closed => return 0,
            Shape::Sum(alternatives) => alternatives,
        };
        if let Some(&count) = self.counts.get(&(shape, size)) {
            return count;
        }
        // A type that holds itself at no cost has no finite values.
        self.counts.insert((shape, size), 0);
        let affordable = alternatives.iter().filter(|alternative| alternative.cost <= size);
        let count = affordable.map(|alternative| self.count_all(&alternative.fields, size - alternative.cost));
        let count = count.fold(0, u128::saturating_add);
        self.counts.insert((shape, size), count);
        count
    }

    fn pick(&mut self, shape: ShapeId, size: usize, mut number: u128) -> Sample {
        let position = || (1 << size) - 1 + number as usize;
        let alternatives = match &self.shapes.all[shape] {
            Shape::Int => return Sample::Scalar(Node::Int(integer(position()))),
            Shape::Float => return Sample::Scalar(Node::Float(integer(position()) as f64 / 2.0)),
            Shape::Char => return Sample::Scalar(Node::Char(CHARACTERS[position()].into())),
            Shape::Generated(_) | Shape::Closed => return Sample::Generated(shape, position()),
            Shape::Sum(alternatives) => alternatives,
        };
        for alternative in alternatives.iter().filter(|alternative| alternative.cost <= size) {
            let rest = size - alternative.cost;
            match number.checked_sub(self.count_all(&alternative.fields, rest)) {
                Some(beyond) => number = beyond,
                None => return Sample::Compound(alternative.form, self.pick_all(&alternative.fields, rest, number)),
            }
        }
        unreachable!("the number of a value is below the count of its size")
    }
}

/// In a plain list of values, the first has size 0, the next two size 1, the next four size 2, and so on.
fn count_in_list(length: usize, size: usize) -> u128 {
    if size >= 62 { 0 } else { length.saturating_sub((1 << size) - 1).min(1 << size) as u128 }
}

/// 0, 1, -1, 2, -2, ...
fn integer(position: usize) -> i64 {
    let magnitude = position.div_ceil(2) as i64;
    if position.is_multiple_of(2) { -magnitude } else { magnitude }
}
