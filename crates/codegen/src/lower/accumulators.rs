//! The lazy accumulators of a loop, which the runtime evaluates now and then if the loop is certain to need them.

use tadka_ir::{Expr, Function, Var};
use tadka_runtime::abi::Routine;

use super::builder::{Builder, register};
use crate::blocks::{Binary, Condition, Operand, Target, Temp, Test, Width};

const LARGEST_LOOP: usize = 400;

fn mentions(expr: &Expr, var: Var) -> bool {
    let mut is_mentioned = false;
    expr.walk(&mut |expr| is_mentioned |= *expr == Expr::Var(var));
    is_mentioned
}

#[derive(Default)]
struct Survey<'program> {
    /// The arguments of the function's tail calls of itself.
    rounds: Vec<&'program [Expr]>,
    lazy: Vec<&'program (Var, Expr)>,
}

impl<'program> Survey<'program> {
    fn visit(&mut self, function: &Function, expr: &'program Expr) {
        match expr {
            Expr::Let(bindings, body) => {
                self.lazy.extend(bindings);
                self.visit(function, body);
            }
            Expr::Free(_, body) | Expr::Force(_, _, body) => self.visit(function, body),
            Expr::Case(case) => {
                case.arms.iter().map(|arm| &arm.body).chain(&case.default).for_each(|body| self.visit(function, body));
            }
            Expr::Or(..) | Expr::Join(_) => expr.for_each_child(|child| self.visit(function, child)),
            Expr::Call(name, arguments, _) if *name == function.name => self.rounds.push(arguments),
            _ => {}
        }
    }

    fn wraps_in_thunk(&self, argument: &Expr, param: Var) -> bool {
        let named = self.lazy.iter().find(|binding| *argument == Expr::Var(binding.0));
        let value = named.map_or(argument, |binding| &binding.1);
        !matches!(value, Expr::Var(_) | Expr::Construct(..) | Expr::Partial(..)) && mentions(value, param)
    }
}

/// The places of the parameters that a round wraps in a thunk.
fn accumulators(function: &Function) -> Vec<usize> {
    let mut survey = Survey::default();
    survey.visit(function, &function.body);
    if survey.rounds.is_empty() || function.body.size() > LARGEST_LOOP {
        return Vec::new();
    }
    let accumulates = |&(place, &param): &(usize, &Var)| {
        survey.rounds.iter().any(|arguments| survey.wraps_in_thunk(&arguments[place], param))
    };
    function.params.iter().enumerate().filter(accumulates).map(|(place, _)| place).collect()
}

impl Builder<'_, '_> {
    /// At the start of each round.
    pub fn tend_accumulators(&mut self, params: &[Temp]) {
        if !self.features.speculates() {
            return;
        }
        for place in accumulators(self.unit.definition(self.function)) {
            let param = params[place];
            if self.is_evaluated(param.into()) || !self.unit.needs_param(self.function, place) {
                continue;
            }
            let (next, due) = (self.block(), self.cold_block());
            self.leave_unless(Test::IsCell(param), next);
            let links = self.load(register!(links_left), Width::Word);
            let links = self.binary(Binary::Subtract, links, Operand::Word(1));
            self.store(register!(links_left), links, Width::Word);
            self.branch(Test::Compare(Condition::Greater, links, Operand::Word(0)), next, due);
            self.switch_to(due);
            self.call_routine(Routine::Speculate, &[param.into()]);
            self.jump(next);
            self.switch_to(next);
        }
    }

    /// Before an effect that generated code performs itself.
    pub fn refuse_speculation(&mut self) {
        if self.features.speculates() {
            let (forbids, refused) = (register!(forbids_effects), self.cold_block());
            self.leave_if(Test::Memory(Condition::NotEqual, forbids, Width::Word, Operand::Word(0)), refused);
            self.aside(refused, |builder| builder.tail_call(Target::Routine(Routine::RefuseEffect), Vec::new()));
        }
    }
}
