//! Large inputs, drawn at random with a fixed seed, and the way from one that fails to a small one.
//!
//! A value of a recursive type gets an amount of fuel, about the number of its nodes. Each argument gets its own, so
//! that all of them are large at once, which the order of sizes would never reach.

use tadka_common::{Node, graph};

use super::sample::Sample;
use super::shape::{Alternative, Form, Shape, ShapeId, Shapes};

/// The depth of a shape without values.
const ENDLESS: usize = usize::MAX;
/// A part of a partial input is undefined one time in this many.
const UNDEFINED_RARITY: usize = 25;
/// Few enough to meet each other, and the ones that programs treat apart.
const COMMON_CHARACTERS: &[u8] = b"aab  \nA0";

pub struct Large<'a> {
    shapes: &'a [Shape],
    /// Shapes that hold each other have the same.
    families: Vec<usize>,
    /// How deeply the shallowest defined value of each shape is nested.
    depths: Vec<usize>,
    random: fastrand::Rng,
    /// The bound on the numbers in the input at hand. A low one makes equal elements likely.
    spread: i64,
}

impl<'a> Large<'a> {
    pub fn new(shapes: &'a Shapes) -> Self {
        let shapes = &shapes.all[..];
        let fields = |id| {
            alternatives(&shapes[id]).iter().flat_map(move |each| each.fields.iter().map(move |field| (id, *field)))
        };
        let groups = graph::groups(shapes.len(), (0..shapes.len()).flat_map(fields));
        let (families, depths) = (graph::membership(shapes.len(), &groups), vec![ENDLESS; shapes.len()]);
        let mut large = Large { shapes, families, depths, random: fastrand::Rng::with_seed(0), spread: 1 };
        for group in groups {
            while group.iter().filter(|id| large.measure(**id)).count() > 0 {}
        }
        large
    }

    /// Whether the shape's depth has fallen.
    fn measure(&mut self, id: ShapeId) -> bool {
        let depth = match &self.shapes[id] {
            Shape::Sum(all) => all.iter().map(|each| self.depth(each)).min().unwrap_or(ENDLESS),
            Shape::Generated(generator) if generator.values.is_empty() => ENDLESS,
            Shape::Closed => ENDLESS,
            _ => 0,
        };
        depth < std::mem::replace(&mut self.depths[id], depth)
    }

    fn depth(&self, alternative: &Alternative) -> usize {
        let deepest = alternative.fields.iter().map(|field| self.depths[*field]).max().unwrap_or(0);
        if alternative.form == Form::Undefined { ENDLESS } else { deepest.saturating_add(1) }
    }

    /// `None` if a parameter has no defined value.
    pub fn inputs(&mut self, parameters: &[ShapeId], size: usize) -> Option<Vec<Sample>> {
        self.spread = self.random.choice([3, 10, size as i64, 100, 1000])?;
        let input = |id: &ShapeId| {
            let fuel = self.random.usize(size / 4..=size);
            (self.depths[*id] != ENDLESS).then(|| self.draw(*id, fuel))
        };
        parameters.iter().map(input).collect()
    }

    fn draw(&mut self, id: ShapeId, fuel: usize) -> Sample {
        // Many operations are meant for natural numbers alone, and their conditions would discard the rest.
        let lowest = if self.spread % 2 == 0 { 0 } else { -self.spread };
        let all = match &self.shapes[id] {
            Shape::Int => return Sample::Scalar(Node::Int(self.random.i64(lowest..=self.spread) * self.sign())),
            Shape::Float => {
                return Sample::Scalar(Node::Float(self.random.i64(8 * lowest..=8 * self.spread) as f64 / 8.0));
            }
            Shape::Char => return Sample::Scalar(Node::Char(self.character().into())),
            Shape::Generated(generator) => return Sample::Generated(id, self.random.usize(..generator.values.len())),
            other => alternatives(other),
        };
        if all.iter().any(|each| each.form == Form::Undefined) && self.random.usize(..UNDEFINED_RARITY) == 0 {
            return Sample::Compound(Form::Undefined, Vec::new());
        }
        let family = self.families[id];
        let inner = |this: &Self, each: &Alternative| {
            each.fields.iter().filter(|field| this.families[**field] == family).count()
        };
        let possible = all.iter().filter(|each| self.depth(each) != ENDLESS);
        let mut wanted: Vec<_> = possible.clone().filter(|each| (inner(self, each) > 0) == (fuel > 0)).collect();
        if wanted.is_empty() {
            wanted = possible.filter(|each| fuel > 0 || self.depth(each) == self.depths[id]).collect();
        }
        let chosen = wanted[self.random.usize(..wanted.len())];
        let is_recursive = all.iter().any(|each| inner(self, each) > 0);
        let (mut sharers, mut left) =
            (inner(self, chosen), fuel.saturating_sub(usize::from(chosen.form != Form::Defined)));
        let field = |field: &ShapeId| {
            let share = match (self.families[*field] == family, sharers) {
                (false, _) if is_recursive => self.random.usize(..=3 + fuel / 4),
                (false, _) => fuel,
                (true, _) => {
                    sharers -= 1;
                    let share = if sharers == 0 { left } else { self.random.usize(..=left) };
                    left -= share;
                    share
                }
            };
            self.draw(*field, share)
        };
        Sample::Compound(chosen.form, chosen.fields.iter().map(field).collect())
    }

    fn sign(&mut self) -> i64 {
        if self.random.usize(..30) == 0 { -1 } else { 1 }
    }

    fn character(&mut self) -> u8 {
        match self.random.bool() {
            true => COMMON_CHARACTERS[self.random.usize(..COMMON_CHARACTERS.len())],
            false => self.random.u8(b' '..=b'~'),
        }
    }

    /// The inputs with one of them simpler, the boldest steps first.
    pub fn simpler_inputs(&self, parameters: &[ShapeId], inputs: &[Sample]) -> Vec<Vec<Sample>> {
        let mut found = Vec::new();
        for (position, (id, input)) in parameters.iter().zip(inputs).enumerate() {
            let replaced = |simpler| [&inputs[..position], &[simpler], &inputs[position + 1..]].concat();
            found.extend(self.simpler(*id, input).into_iter().map(replaced));
        }
        found
    }

    fn simpler(&self, id: ShapeId, sample: &Sample) -> Vec<Sample> {
        let scalars = |nodes: Vec<Node>| nodes.into_iter().map(Sample::Scalar).collect();
        match sample {
            Sample::Scalar(Node::Int(number)) => scalars(nearer_zero(*number).map(Node::Int).collect()),
            Sample::Scalar(Node::Float(number)) if number.fract() != 0.0 => scalars(vec![Node::Float(number.trunc())]),
            Sample::Scalar(Node::Float(number)) => {
                scalars(nearer_zero(*number as i64).map(|whole| Node::Float(whole as f64)).collect())
            }
            Sample::Scalar(Node::Char(code)) => {
                scalars("ab".chars().map(u32::from).take_while(|plain| plain != code).map(Node::Char).collect())
            }
            Sample::Scalar(_) => Vec::new(),
            Sample::Generated(_, position) => {
                nearer_zero(*position as i64).map(|earlier| Sample::Generated(id, earlier as usize)).collect()
            }
            Sample::Compound(form, fields) => {
                let all = alternatives(&self.shapes[id]);
                let Some(own) = all.iter().position(|each| each.form == *form) else { return Vec::new() };
                let constants = all.iter().enumerate().filter(|(position, each)| {
                    each.fields.is_empty() && each.form != Form::Undefined && (*position < own || !fields.is_empty())
                });
                let mut found: Vec<_> = constants.map(|(_, each)| Sample::Compound(each.form, Vec::new())).collect();
                self.nearest_parts(id, sample, id, &mut found);
                found.extend(
                    self.simpler_inputs(&all[own].fields, fields)
                        .into_iter()
                        .map(|fields| Sample::Compound(*form, fields)),
                );
                found
            }
        }
    }

    /// The outermost proper parts of a sample that have the shape `wanted`.
    fn nearest_parts(&self, id: ShapeId, sample: &Sample, wanted: ShapeId, found: &mut Vec<Sample>) {
        let Sample::Compound(form, parts) = sample else { return };
        let fields =
            alternatives(&self.shapes[id]).iter().filter(|each| each.form == *form).flat_map(|each| &each.fields);
        for (field, part) in fields.zip(parts) {
            if *field == wanted {
                found.push(part.clone());
            } else if self.families[*field] == self.families[wanted] {
                self.nearest_parts(*field, part, wanted, found);
            }
        }
    }
}

fn alternatives(shape: &Shape) -> &[Alternative] {
    if let Shape::Sum(all) = shape { all } else { &[] }
}

/// 0, and then ever nearer to the number.
fn nearer_zero(number: i64) -> impl Iterator<Item = i64> {
    let distances = std::iter::successors(Some(number), |distance| Some(distance / 2));
    distances
        .take_while(|distance| *distance != 0)
        .map(move |distance| number - distance)
        .chain((number < 0).then_some(-number))
}
