//! One generated input: as the program is told to make it, and as the user sees it.

use tadka_common::{Name, Node, Term};

use super::harness::message;
use super::shape::{Form, Shape, ShapeId, Shapes};

#[derive(Clone)]
pub enum Sample {
    Scalar(Node),
    Compound(Form, Vec<Sample>),
    /// A position among the values of the program's own generator.
    Generated(ShapeId, usize),
}

impl Sample {
    /// A `Tadka.Check.Recipe`.
    pub fn recipe(&self, shapes: &Shapes) -> Term {
        match self {
            Sample::Scalar(node) => message("Scalar", [node.clone().into()]),
            Sample::Compound(Form::Constructor(_, number), fields) => {
                message("Built", [(*number as i64).into(), recipes(fields, shapes)])
            }
            Sample::Compound(Form::Undefined, _) => message("Undefined", []),
            Sample::Compound(Form::Defined, fields) => fields[0].recipe(shapes),
            Sample::Compound(Form::Constant | Form::Entry, _) => {
                let (entries, other) = self.table();
                let entry =
                    |(key, result): (&Sample, &Sample)| Term::tuple([key.recipe(shapes), result.recipe(shapes)]);
                message("Table", [Term::list(entries.into_iter().map(entry)), other.recipe(shapes)])
            }
            Sample::Generated(shape, position) => match &shapes.all[*shape] {
                Shape::Generated(generator) => message(
                    "Generated",
                    [(generator.subject as i64).into(), generator.argument_recipes.clone(), (*position as i64).into()],
                ),
                _ => message("Undefined", []),
            },
        }
    }

    /// A term that prints as Curry source for the value.
    pub fn shown(&self, shapes: &Shapes) -> Term {
        match self {
            Sample::Scalar(node) => node.clone().into(),
            Sample::Compound(Form::Constructor(name, _), fields) => {
                Term::constructor(*name, fields.iter().map(|field| field.shown(shapes)))
            }
            Sample::Compound(Form::Undefined, _) => verbatim("failed"),
            Sample::Compound(Form::Defined, fields) => fields[0].shown(shapes),
            Sample::Compound(Form::Constant, fields) => verbatim(&format!("(\\_ -> {})", fields[0].shown(shapes))),
            Sample::Compound(Form::Entry, _) => {
                let (entries, other) = self.table();
                let arm =
                    |(key, result): (&Sample, &Sample)| format!("{} -> {}; ", key.shown(shapes), result.shown(shapes));
                let arms: String = entries.into_iter().map(arm).collect();
                verbatim(&format!("(\\x -> case x of {{ {arms}_ -> {} }})", other.shown(shapes)))
            }
            Sample::Generated(shape, position) => match &shapes.all[*shape] {
                Shape::Generated(generator) => generator.values[*position].clone(),
                _ => verbatim("failed"),
            },
        }
    }

    /// The special cases of a function, and its result elsewhere.
    fn table(&self) -> (Vec<(&Sample, &Sample)>, &Sample) {
        let (mut entries, mut rest) = (Vec::new(), self);
        loop {
            match rest {
                Sample::Compound(Form::Entry, fields) => {
                    entries.push((&fields[0], &fields[1]));
                    rest = &fields[2];
                }
                Sample::Compound(Form::Constant, fields) => return (entries, &fields[0]),
                other => return (entries, other),
            }
        }
    }
}

pub fn recipes(samples: &[Sample], shapes: &Shapes) -> Term {
    Term::list(samples.iter().map(|sample| sample.recipe(shapes)))
}

/// A term that prints as this text.
pub fn verbatim(text: &str) -> Term {
    Term::constructor(Name::prelude(text), [])
}
