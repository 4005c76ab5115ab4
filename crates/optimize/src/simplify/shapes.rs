//! Which arguments of a call are worth a copy of the callee, and what the copy is told about them.

use super::facts::Form;
use super::{Simplifier, Value};
use crate::fuse::Consumption;
use crate::specialize::{MOST_PARAMS, Shape};
use crate::summary::{Param, Summary};
use crate::tree::{Atom, FunctionId};

const DEEPEST_SHAPE: usize = 3;

impl<'a> Simplifier<'a, '_> {
    pub(super) fn is_function(&self, atom: Atom) -> bool {
        matches!(atom, Atom::Function(_)) || matches!(self.form(atom), Form::Partial(..))
    }

    /// A copy for the closures and records among `arguments`, which are replaced by their parts.
    pub(super) fn for_arguments(
        &mut self,
        function: FunctionId,
        summary: &Summary,
        arguments: &mut Vec<Value<'a>>,
    ) -> Option<FunctionId> {
        let is_loop = summary.is_recursive || self.world[function].is_mutual;
        let mut pairs = summary.params.iter().zip(arguments.iter());
        if self.world.is_thrifty && !is_loop
            || !pairs.any(|(param, argument)| self.is_of_interest(function, summary, param, *argument))
        {
            return None;
        }
        let (mut shapes, mut parts) = (Vec::new(), Vec::new());
        for (place, (param, argument)) in summary.params.iter().zip(arguments.iter_mut()).enumerate() {
            if !self.is_of_interest(function, summary, param, *argument) {
                shapes.push(Shape::UNKNOWN);
                parts.push(*argument);
                continue;
            }
            let atom = self.name(*argument);
            *argument = Value::Atom(atom);
            let room = MOST_PARAMS.saturating_sub(parts.len() + summary.params.len() - place - 1);
            shapes.push(self.shape(function, summary, param, atom, room, &mut parts));
        }
        if shapes.iter().all(|shape| *shape == Shape::UNKNOWN) || parts.len() > arguments.len() + MOST_PARAMS {
            return None;
        }
        let copy = self.world.specialize_within_share(function, shapes)?;
        *arguments = parts;
        Some(copy)
    }

    fn is_of_interest(&self, function: FunctionId, summary: &Summary, param: &Param, argument: Value<'a>) -> bool {
        let is_fixed = summary.is_recursive && param.is_used && !param.varies;
        let is_value = match argument {
            Value::Delayed(binding, ..) => binding.value.after_lets().is_value(),
            _ => true,
        };
        // A list that is only handed on looks as if it might be applied.
        param.is_applied && !param.varies && (param.consumption == Consumption::None || is_value)
            || param.unpackable().is_some()
            || is_fixed && matches!(argument, Value::Atom(Atom::Tag(_))) && !self.world.is_thrifty
            || is_fixed && is_value && self.world[function].is_unifier
    }

    fn shape(
        &self,
        function: FunctionId,
        summary: &Summary,
        param: &Param,
        atom: Atom,
        room: usize,
        parts: &mut Vec<Value<'a>>,
    ) -> Shape {
        let is_fixed = summary.is_recursive && !param.varies;
        match self.form(atom) {
            // Like the `[]` or `False` at the end of a fold.
            _ if is_fixed && matches!(atom, Atom::Tag(_)) => Shape::Constant(atom),
            Form::Construct(..) if is_fixed && self.world[function].is_unifier => {
                self.data_shape(atom, DEEPEST_SHAPE, parts)
            }
            Form::Construct(constructor, start)
                if param.unpackable() == Some(constructor)
                    && self.world.tables.constructor(constructor).arity <= room =>
            {
                let arity = self.world.tables.constructor(constructor).arity;
                parts.extend(self.stored(start, arity).map(Value::Atom));
                Shape::Construct(constructor, vec![Shape::UNKNOWN; arity])
            }
            _ if self.is_function(atom) && !param.varies => self.closure_shape(atom, DEEPEST_SHAPE, parts),
            _ => hole(atom, parts),
        }
    }

    fn data_shape(&self, atom: Atom, depth: usize, parts: &mut Vec<Value<'a>>) -> Shape {
        match (atom, self.form(atom)) {
            (Atom::Tag(_), _) => Shape::Constant(atom),
            (_, Form::Construct(constructor, start)) if depth > 0 => {
                let fields = self.stored(start, self.world.tables.constructor(constructor).arity);
                Shape::Construct(constructor, fields.map(|field| self.data_shape(field, depth - 1, parts)).collect())
            }
            _ => hole(atom, parts),
        }
    }

    fn closure_shape(&self, atom: Atom, depth: usize, parts: &mut Vec<Value<'a>>) -> Shape {
        match (atom, self.form(atom)) {
            (Atom::Function(_) | Atom::Dictionary(_), _) => Shape::Constant(atom),
            (_, Form::Partial(function, start, count)) if depth > 0 => {
                // The literal of a section is worth a copy. What a long continuation happens to hold is not.
                let held = self.stored(start, count as usize).map(|held| match held {
                    Atom::Tag(_) | Atom::Int(_) | Atom::Char(_) if count <= 2 => Shape::Constant(held),
                    _ => self.closure_shape(held, depth - 1, parts),
                });
                Shape::Partial(function, held.collect())
            }
            _ => hole(atom, parts),
        }
    }
}

fn hole(atom: Atom, parts: &mut Vec<Value>) -> Shape {
    parts.push(Value::Atom(atom));
    Shape::UNKNOWN
}
