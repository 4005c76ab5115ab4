//! The primitives of the constraint solvers. Each is an attempt, which starts again once its operands are ready.

use tadka_solver::Op;

use super::Primitives;
use super::numbers::Arithmetic;
use crate::features::{Computation, Features, Service};
use crate::memory::Word;
use crate::memory::layout::Value;
use crate::memory::registers::Transfer;

macro_rules! services {
    ($($service:ident => $routine:ident($($operand:ident),*) by $method:ident;)*) => {
        impl Primitives {
            $(
                #[inline(always)]
                pub(crate) fn $routine(&mut self, $($operand: Value),*) -> Transfer {
                    let given = [$($operand),*];
                    let operands = std::array::from_fn(|position| given.get(position).copied().unwrap_or(Value::NONE));
                    let attempt = |features: &mut Features, bench: &mut _| features.$method(bench, operands);
                    self.attempt(Service::$service, operands, attempt).unwrap_or_else(|transfer| transfer)
                }
            )*

            pub(crate) fn resume_constrain(&mut self, _: Value, [service, operands @ ..]: [Value; 4]) -> Transfer {
                match Service::from_word(service) {
                    Service::ConstrainIntegers => self.integer_constraint(operands[0], operands[1], operands[2]),
                    $(Service::$service => {
                        let [$($operand,)* ..] = operands;
                        self.$routine($($operand),*)
                    })*
                }
            }
        }
    };
}

services! {
    ConstrainReals => real_constraint(operation, left, right) by constrain_reals;
    Within => within(subject, low, high) by constrain_within;
    Post => post(term) by post_term;
    Branch => branching(options, variables) by next_branching;
    StartMinimum => minimum(options, variables, objective) by start_minimum;
    StartSearch => model_search(options, shown, constraint) by start_model_search;
    StartJob => model_job(goal, shown, constraint) by start_model_job;
    ResumeSearch => more_solutions(search) by resume_model_search;
    SplitSearch => search_parts(search) by split_model_search;
    FlatZinc => flatzinc(shown, constraint) by write_flatzinc;
    AwaitNumbers => patient_numbers(left, right, labeller) by await_numbers;
    BoundTo => name_bound_to(name, value, result) by hear_of_binding;
}

impl Primitives {
    #[inline(always)]
    pub(crate) fn integer_constraint(&mut self, operation: Value, left: Value, right: Value) -> Transfer {
        let operands = [operation, left, right];
        let attempt = |features: &mut Features, bench: &mut _| features.constrain_integers(bench, operands);
        let (op, left, right) = match self.attempt(Service::ConstrainIntegers, operands, attempt) {
            Ok(Computation::Done(transfer)) | Err(transfer) => return transfer,
            Ok(Computation::Plain(op, left, right)) => (op, left, right),
        };
        let operation = match op {
            Op::Sum => Arithmetic::Add,
            Op::Subtract => Arithmetic::Subtract,
            Op::Multiply => Arithmetic::Multiply,
            Op::Divide => Arithmetic::Div,
            _ => Arithmetic::Mod,
        };
        self.arithmetic(left, right, Value::count(operation as usize))
    }
}
