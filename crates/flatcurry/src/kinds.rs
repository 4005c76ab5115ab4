//! The kinds of type variables, which FlatCurry states and Core does not keep.
//!
//! A variable takes as many arguments as it is applied to, or as the parameter takes for which it is passed.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use tadka_common::Name;
use tadka_ir::Type;

use crate::declarations::Declarations;

pub(crate) struct Kinds<'a> {
    declarations: &'a Declarations<'a>,
    parameters: RefCell<FxHashMap<(Name, u32), usize>>,
}

impl<'a> Kinds<'a> {
    pub fn new(declarations: &'a Declarations<'a>) -> Self {
        Kinds { declarations, parameters: RefCell::default() }
    }

    /// The number of arguments that a data type's parameter takes.
    pub fn of_parameter(&self, data: Name, position: u32) -> usize {
        if let Some(arity) = self.parameters.borrow().get(&(data, position)) {
            return *arity;
        }
        // A recursive occurrence says nothing new.
        self.parameters.borrow_mut().insert((data, position), 0);
        let declared = self.declarations.data_type(data);
        let fields = declared.iter().flat_map(|data| &data.constructors).flat_map(|constructor| &constructor.fields);
        let arity = fields.map(|field| self.of_variable(position, field)).max().unwrap_or(0);
        self.parameters.borrow_mut().insert((data, position), arity);
        arity
    }

    pub fn of_variable(&self, variable: u32, within: &Type) -> usize {
        self.needed(variable, within, 0)
    }

    /// `type_` stands where it must still take `arity` arguments.
    fn needed(&self, variable: u32, type_: &Type, arity: usize) -> usize {
        match type_ {
            Type::Var(other) if *other == variable => arity,
            Type::Var(_) => 0,
            Type::Function(from, to) => self.needed(variable, from, 0).max(self.needed(variable, to, 0)),
            Type::Apply(head, argument) => {
                self.needed(variable, head, arity + 1).max(self.needed(variable, argument, 0))
            }
            Type::Forall(bound, _) if bound.contains(&variable) => 0,
            Type::Forall(_, body) => self.needed(variable, body, arity),
            Type::Constructor(name, arguments) => {
                let needed = |(position, argument)| self.needed(variable, argument, self.of_parameter(*name, position));
                (0..).zip(arguments).map(needed).max().unwrap_or(0)
            }
        }
    }
}
