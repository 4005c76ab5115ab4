//! What the values of a type look like, as far as making and inspecting them goes.
//!
//! Data types, functions (as finite tables) and partial values all become sums of products, so that one enumeration
//! serves them all. Each alternative has a cost, and the size of a value is the sum of the costs in it.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Term};
use tadka_frontend::Type;

use super::catalogue::Catalogue;
use super::harness::Harness;

/// A nested data type has endlessly many instances inside it. Those beyond this count have no values.
const MOST_SHAPES: usize = 5000;
const LONGEST_TYPE: usize = 4000;

pub type ShapeId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Purpose {
    Input,
    /// An input in which any part may be a failure.
    PartialInput,
    /// A value that is looked into: a result, or the argument of a generated function.
    Inspection,
}

pub enum Shape {
    Int,
    Float,
    Char,
    Sum(Vec<Alternative>),
    Generated(Generator),
    /// Neither made nor looked into.
    Closed,
}

#[derive(Clone)]
pub struct Alternative {
    pub form: Form,
    pub cost: usize,
    pub fields: Vec<ShapeId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// With its position in the harness.
    Constructor(Name, usize),
    Undefined,
    /// Just its one field.
    Defined,
    /// A function with one result.
    Constant,
    /// A function with an argument, the result there, and the function elsewhere.
    Entry,
}

/// An operation `genT` of the program's own.
pub struct Generator {
    pub subject: usize,
    pub arguments: Vec<ShapeId>,
    /// Both stay empty until the program has been asked.
    pub argument_recipes: Term,
    pub values: Vec<Term>,
}

#[derive(Default)]
pub struct Shapes {
    pub all: Vec<Shape>,
    known: FxHashMap<(Purpose, String), ShapeId>,
}

impl Shapes {
    pub fn of(&mut self, type_: &Type, purpose: Purpose, catalogue: &Catalogue, harness: &mut Harness) -> ShapeId {
        let key = (purpose, format!("{:?}", type_.to_core()));
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        let id = self.add(Shape::Closed);
        if id < MOST_SHAPES && key.1.len() < LONGEST_TYPE {
            self.known.insert(key, id);
            let mut shape = self.describe(type_, id, purpose, catalogue, harness);
            if purpose == Purpose::PartialInput && !matches!(type_.expanded(), Type::Function(..)) {
                let defined = Alternative { form: Form::Defined, cost: 1, fields: vec![self.add(shape)] };
                shape = Shape::Sum(vec![Alternative { form: Form::Undefined, cost: 0, fields: Vec::new() }, defined]);
            }
            self.all[id] = shape;
        }
        id
    }

    /// Whether a value of one of these shapes can hold a character. The small inputs have only letters and digits.
    pub fn reach_characters(&self, start: &[ShapeId]) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), start.to_vec());
        while let Some(id) = pending.pop() {
            match &self.all[id] {
                Shape::Char => return true,
                Shape::Sum(all) if seen.insert(id) => pending.extend(all.iter().flat_map(|each| &each.fields)),
                _ => {}
            }
        }
        false
    }

    fn add(&mut self, shape: Shape) -> ShapeId {
        self.all.push(shape);
        self.all.len() - 1
    }

    fn describe(
        &mut self,
        type_: &Type,
        id: ShapeId,
        purpose: Purpose,
        catalogue: &Catalogue,
        harness: &mut Harness,
    ) -> Shape {
        let (name, arguments) = match type_.expanded() {
            Type::Constructor(name, arguments) => (*name, arguments),
            Type::Function(parameter, result) if purpose != Purpose::Inspection => {
                let parameter = self.of(parameter, Purpose::Inspection, catalogue, harness);
                let result = self.of(result, purpose, catalogue, harness);
                return Shape::Sum(vec![
                    Alternative { form: Form::Constant, cost: 0, fields: vec![result] },
                    Alternative { form: Form::Entry, cost: 1, fields: vec![parameter, result, id] },
                ]);
            }
            _ => return Shape::Closed,
        };
        if purpose == Purpose::Input
            && let Some((function, parameters)) = catalogue.generator(name, arguments)
        {
            let subject = harness.subject(function);
            let arguments = parameters.iter().map(|each| self.of(each, purpose, catalogue, harness)).collect();
            let argument_recipes = Term::default();
            return Shape::Generated(Generator { subject, arguments, argument_recipes, values: Vec::new() });
        }
        match (name.module.as_str(), name.local.as_str()) {
            ("Prelude", "Int") => return Shape::Int,
            ("Prelude", "Float") => return Shape::Float,
            ("Prelude", "Char") => return Shape::Char,
            ("Prelude", "IO") | ("System.IO", "Handle") => return Shape::Closed,
            _ => {}
        }
        let constructors = catalogue.constructors(name, arguments);
        let has_choice = constructors.len() > 1 && purpose != Purpose::PartialInput;
        let alternatives = constructors.iter().map(|(constructor, fields)| Alternative {
            form: Form::Constructor(*constructor, harness.constructor(*constructor, fields.len())),
            cost: usize::from(has_choice && !fields.is_empty()),
            fields: fields.iter().map(|field| self.of(field, purpose, catalogue, harness)).collect(),
        });
        if constructors.is_empty() { Shape::Closed } else { Shape::Sum(alternatives.collect()) }
    }
}
