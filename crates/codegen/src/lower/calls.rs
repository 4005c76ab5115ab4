//! Functions, and calls of known and unknown ones.
//!
//! An unknown function is called through its entry with itself, the number of arguments, and those. The entry checks
//! the number, so a call site needs no test of its own.

use tadka_common::Site;
use tadka_ir::Expr;
use tadka_runtime::abi::{MAX_FLOAT_ARGUMENTS, MAX_WORD_ARGUMENTS};
use tadka_runtime::layout::TAG_OTHER;

use super::builder::{Builder, WORDS_PER_TICK, count, equals};
use super::evaluate::Demand;
use super::expression::Destination;
use super::support::Support;
use crate::blocks::{Exit, Operand, Origin, Target, Temp, Unary};
use crate::representation::Representation;

/// The most arguments that an unknown function is given at once.
pub(super) const MAX_APPLIED: usize = 4;
pub(super) const ENTER_FUNCTION: Target = Target::Entry { tag: TAG_OTHER as u8 };
pub(super) const APPLYING: Demand = Demand::Rigid(Origin { operation: Some("apply"), site: None });

/// The positions of the parameters that are passed in one record, because the registers are too few.
fn packed_positions(are_floats: impl Iterator<Item = bool>) -> Vec<usize> {
    let (floats, words): (Vec<_>, Vec<_>) = are_floats.enumerate().partition(|&(_, is_float)| is_float);
    if words.len() <= MAX_WORD_ARGUMENTS && floats.len() <= MAX_FLOAT_ARGUMENTS {
        return Vec::new();
    }
    let excess = words.iter().skip(MAX_WORD_ARGUMENTS - 1).chain(floats.iter().skip(MAX_FLOAT_ARGUMENTS));
    let mut positions: Vec<usize> = excess.map(|&(position, _)| position).collect();
    positions.sort_unstable();
    positions
}

/// Splits a list into what is passed directly and what is packed.
fn unzip_packed<T: Copy>(items: &[T], is_float: impl Fn(T) -> bool) -> (Vec<T>, Vec<T>) {
    let packed = packed_positions(items.iter().map(|&item| is_float(item)));
    let direct = (0..items.len()).filter(|position| packed.binary_search(position).is_err());
    (direct.map(|position| items[position]).collect(), packed.iter().map(|&position| items[position]).collect())
}

impl<'program> Builder<'_, 'program> {
    fn returns_float(&self, function: usize) -> bool {
        self.unit.representations.result(function) == Representation::Float
    }

    pub fn function_body(&mut self) {
        let definition = self.unit.definition(self.function);
        let params = definition.params.iter().enumerate();
        let params: Vec<Temp> = params
            .map(|(position, &var)| self.declare(var, self.unit.representations.param(self.function, position)))
            .collect();
        let (direct, packed) = unzip_packed(&params, Temp::is_float);
        self.code.params = direct;
        let mut unpacked = Vec::new();
        if !packed.is_empty() {
            let record = self.param();
            for (position, &param) in packed.iter().enumerate() {
                let field = self.load_field(record, TAG_OTHER, position);
                unpacked.push((param, self.fitted(field.into(), param)));
            }
        }
        let head = self.block();
        self.exit(Exit::Jump(head, unpacked));
        self.switch_to(head);
        let body = self.label();
        self.tend_accumulators(&params);
        self.head = Some((head, params));
        let destination =
            if self.returns_float(self.function) { Destination::ReturnFloat } else { Destination::Return };
        self.finish(&definition.body, destination);
        self.pay_for_steps_ahead();
        if self.calls || self.words_allocated >= 2 * WORDS_PER_TICK {
            self.switch_to(head);
            self.burn(1 + self.words_allocated / WORDS_PER_TICK, body);
        }
    }

    /// The arguments of a call or a jump, each as its parameter's representation asks.
    pub fn arguments(
        &mut self,
        arguments: &'program [Expr],
        representation: impl Fn(&Self, usize) -> Representation,
    ) -> Vec<Operand> {
        let lowered = arguments.iter().enumerate().map(|(position, argument)| match representation(self, position) {
            Representation::Float => {
                let float = self.operand(argument, true);
                self.unboxed(float).into()
            }
            _ => self.boxed_atom(argument),
        });
        lowered.collect()
    }

    fn function_arguments(&mut self, function: usize, arguments: &'program [Expr]) -> Vec<Operand> {
        self.calls = true;
        self.arguments(arguments, |builder, position| builder.unit.representations.param(function, position))
    }

    fn pack(&mut self, arguments: &[Operand]) -> Vec<Operand> {
        let (mut direct, packed) = unzip_packed(arguments, Operand::is_float);
        if !packed.is_empty() {
            direct.push(self.record(0, &packed).into());
        }
        direct
    }

    pub fn call_function(&mut self, function: usize, arguments: &'program [Expr], site: Site) -> Operand {
        let arguments = self.function_arguments(function, arguments);
        self.call_with(function, &arguments, Some(site))
    }

    fn call_with(&mut self, function: usize, arguments: &[Operand], site: Option<Site>) -> Operand {
        let (target, arguments) = (Target::Code(self.unit.function(function)), self.pack(arguments));
        let result = self.call(target, arguments, Origin { operation: None, site });
        match self.unit.representations.result(function) {
            Representation::Float => self.unary(Unary::Reveal, result).into(),
            Representation::Any => result.into(),
            Representation::Evaluated | Representation::Nothing => self.learn_evaluated(result).into(),
        }
    }

    pub fn finish_call(&mut self, function: usize, arguments: &'program [Expr], site: Site, destination: Destination) {
        let arguments = self.function_arguments(function, arguments);
        self.finish_with(function, arguments, Some(site), destination);
    }

    fn finish_with(&mut self, function: usize, arguments: Vec<Operand>, site: Option<Site>, destination: Destination) {
        let is_tail_call = match destination {
            Destination::Return => !self.returns_float(function),
            Destination::ReturnFloat => self.returns_float(function),
            Destination::Assign(..) => false,
        };
        if !is_tail_call {
            let result = self.call_with(function, &arguments, site);
            self.deliver(result, destination);
        } else if let Some((head, params)) = self.head.clone().filter(|_| function == self.function) {
            self.code.head = Some(head);
            self.exit(Exit::Jump(head, params.into_iter().zip(arguments).collect()));
        } else {
            let (target, arguments) = (Target::Code(self.unit.function(function)), self.pack(&arguments));
            self.tail_call(target, arguments);
        }
    }

    /// Gives the last call of an application, having made any before it.
    pub fn prepare_apply(&mut self, function: &'program Expr, arguments: &'program [Expr]) -> (Target, Vec<Operand>) {
        self.calls = true;
        let mut function = self.operand(function, false);
        let mut groups = arguments.chunks(MAX_APPLIED).peekable();
        loop {
            let group = groups.next().unwrap_or_default();
            let mut operands = vec![self.evaluate(function, APPLYING), count(group.len())];
            operands.extend(group.iter().map(|argument| self.boxed_atom(argument)));
            if groups.peek().is_none() {
                return (ENTER_FUNCTION, operands);
            }
            let result = self.call(ENTER_FUNCTION, operands, Origin::default());
            function = self.returned(result);
        }
    }

    /// The parameters of every function's entry. Those beyond the number given hold anything.
    pub fn entry_params(&mut self) -> (Temp, Temp, [Operand; MAX_APPLIED]) {
        (self.param(), self.param(), std::array::from_fn(|_| self.param().into()))
    }

    pub fn closure_body(&mut self, held: usize) {
        let missing = self.unit.definition(self.function).params.len() - held;
        let (closure, given, applied) = self.entry_params();
        let mismatch = self.cold_block();
        self.leave_unless(equals(given, count(missing)), mismatch);
        let mut arguments: Vec<Operand> =
            (0..held).map(|position| self.load_field(closure, TAG_OTHER, position).into()).collect();
        arguments.extend(&applied[..missing]);
        self.finish_with(self.function, arguments, None, Destination::Return);

        self.switch_to(mismatch);
        let target = Target::Code(self.unit.support(Support::Mismatch(missing)));
        self.tail_call(target, self.code.params.iter().map(|&param| param.into()).collect());
    }
}
