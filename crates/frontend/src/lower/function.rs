//! Functions, rules, patterns and blocks.

use tadka_common::{Name, Site, known};
use tadka_ir::{self as ir, Arm, Mode, Prim, Var};
use tadka_syntax::Span;

use super::{Lowerer, flat_pattern, pack, signature};
use crate::matching::{self, Guard};
use crate::tree::*;
use crate::types::Type;

/// One level of a block.
enum Layer {
    Free(Vec<Var>),
    Let(Vec<(Var, ir::Expr)>),
}

impl Lowerer<'_> {
    pub(super) fn definition(&mut self, definition: &Definition) -> ir::Function {
        let Definition { core_name, function, .. } = definition;
        let unit = self.unit;
        self.start(unit.own(function.name.name));
        let scheme = match &function.signature {
            Some(signature) => &signature.scheme,
            None => &unit.environment.own.values[&function.name.name].scheme,
        };
        let mut params = self.bind_dictionaries(self.inferred.slots[function.slot.0].clone());
        let arguments = self.supply.vars(function.arity());
        let body = match deterministic_arity(&scheme.body)
            .filter(|_| unit.options.default_rules && function.signature.is_some())
        {
            Some(arity) => {
                let more = self.supply.vars(arity.saturating_sub(arguments.len()));
                let body = self.one_value(definition, &[&arguments[..], &more].concat());
                ir::Expr::lambda(more, body)
            }
            None => self.with_default_rule(definition, &arguments),
        };
        params.extend(arguments);
        let mut lowered = ir::Function {
            public: !definition.is_function || self.is_exported(*core_name),
            signature: Some(signature(scheme)),
            ..ir::Function::new(*core_name, params, body, self.site(function.name.span))
        };
        crate::binding::apply(&mut lowered);
        lowered
    }

    /// `DET`: the first of the values for each choice of arguments.
    fn one_value(&mut self, definition: &Definition, arguments: &[Var]) -> ir::Expr {
        let site = self.site(definition.function.name.span);
        let values = self.set_of(arguments, site, |this, inner| {
            let (taken, more) = inner.split_at(definition.function.arity());
            ir::Expr::apply(this.with_default_rule(definition, taken), ir::Expr::vars(more))
        });
        let fields = self.supply.vars(2);
        let first = ir::Expr::Var(fields[0]);
        ir::Expr::case(Mode::Rigid, values, vec![Arm::constructor(known::cons(), fields, first)], None, site)
    }

    /// The default rule applies where the set of the other rules that apply is empty (Antoy and Hanus, "Default Rules
    /// for Curry").
    fn with_default_rule(&mut self, definition: &Definition, arguments: &[Var]) -> ir::Expr {
        let function = &definition.function;
        let Some((default, standard)) = function.rules.split_last().filter(|_| definition.has_default_rule) else {
            return self.function_body(function, arguments);
        };
        let span = function.name.span;
        let applicable = self.set_of(arguments, self.site(span), |this, inner| {
            let mut rules = this.rules(standard);
            rules.iter_mut().for_each(|rule| forget_values(&mut rule.body));
            this.matching(span, |matcher| matcher.rules(inner, rules))
        });
        let [standard, default] = [standard, std::slice::from_ref(default)].map(|rules| {
            let rules = self.rules(rules);
            self.matching(span, |matcher| matcher.rules(arguments, rules))
        });
        let arms = vec![Arm::constructor(known::nil(), Vec::new(), default)];
        ir::Expr::Or(Box::new(standard), Box::new(ir::Expr::case(Mode::Rigid, applicable, arms, None, self.site(span))))
    }

    /// The list of the values of `body`, with the choices of the arguments kept outside.
    fn set_of(&mut self, arguments: &[Var], site: Site, body: impl FnOnce(&mut Self, &[Var]) -> ir::Expr) -> ir::Expr {
        let (packed, inner) = (self.supply.var(), self.supply.vars(arguments.len()));
        let (function, argument) = match arguments {
            [] => (ir::Expr::lambda(vec![packed], body(self, &[])), ir::Expr::constant(known::unit())),
            [only] => (ir::Expr::lambda(inner.clone(), body(self, &inner)), ir::Expr::Var(*only)),
            _ => {
                let tuple = known::tuple(arguments.len());
                let arms = vec![Arm::constructor(tuple, inner.clone(), body(self, &inner))];
                let unpack = ir::Expr::case(Mode::Flexible, ir::Expr::Var(packed), arms, None, site);
                (ir::Expr::lambda(vec![packed], unpack), ir::Expr::Construct(tuple, ir::Expr::vars(arguments)))
            }
        };
        ir::Expr::Prim(Prim::SetValues, vec![function, argument], site)
    }

    fn function_body(&mut self, function: &Function, arguments: &[Var]) -> ir::Expr {
        let rules = self.rules(&function.rules);
        self.matching(function.name.span, |matcher| matcher.rules(arguments, rules))
    }

    pub(super) fn rules(&mut self, rules: &[Rule]) -> Vec<matching::Rule> {
        rules.iter().map(|rule| self.rule(rule)).collect()
    }

    fn rule(&mut self, rule: &Rule) -> matching::Rule {
        let patterns = rule.patterns.iter().map(|pattern| self.binding_pattern(pattern)).collect();
        let Some(constraints) = &rule.constraints else {
            return matching::Rule { patterns, body: self.right(&rule.right) };
        };

        let unknowns = constraints.unknowns.iter().map(|local| self.bind(*local)).collect();
        let site = self.site(rule.left);
        let variable = |this: &Self, local: Local| ir::Expr::Var(this.variables[local.0]);
        let mut demands = Vec::new();
        let together = Some(constraints.matches.as_slice()).filter(|matches| !matches.is_empty());
        for pairs in together.into_iter().chain(constraints.nested.chunks(1)) {
            let calls = pairs.iter().map(|(call, _)| self.expr(call)).collect();
            let subjects = pairs.iter().map(|(_, subject)| variable(self, *subject)).collect();
            demands.push(ir::Expr::Prim(Prim::UnifyPattern, vec![pack(calls), pack(subjects)], site));
        }
        for (first, again) in &constraints.equations {
            demands.push(ir::Expr::Prim(Prim::Unify, vec![variable(self, *first), variable(self, *again)], site));
        }
        let body = self.right(&rule.right);
        let body =
            demands.into_iter().rfold(body, |body, demand| matching::Body::Require(demand, site, Box::new(body)));
        matching::Rule { patterns, body: matching::Body::Free(unknowns, Box::new(body)) }
    }

    /// A pattern whose variables are bound here.
    pub(super) fn binding_pattern(&mut self, pattern: &Pattern) -> matching::Pattern {
        pattern.for_each_variable(&mut |local| _ = self.bind(local));
        self.pattern(pattern)
    }

    fn pattern(&self, pattern: &Pattern) -> matching::Pattern {
        let literal = |number: &Number, slot| match self.inferred.float_patterns.contains(&slot) {
            true => number.as_float(),
            false => number.literal(),
        };
        flat_pattern(pattern, &self.unit.environment, &|local| self.variables[local.0], &literal)
    }

    fn right(&mut self, right: &Right) -> matching::Body {
        let layers = self.layers(&right.block);
        layers.into_iter().rfold(self.body(&right.body), |body, layer| match layer {
            Layer::Free(vars) => matching::Body::Free(vars, Box::new(body)),
            Layer::Let(bindings) => matching::Body::Let(bindings, Box::new(body)),
        })
    }

    fn body(&mut self, body: &Body) -> matching::Body {
        match body {
            Body::Plain(value) => matching::Body::Plain(self.expr(value)),
            Body::Guarded(guards) => {
                let guard = |(condition, value): &(Expr, Expr)| Guard {
                    site: self.site(condition.span),
                    condition: self.expr(condition),
                    value: self.expr(value),
                };
                matching::Body::Guarded(guards.iter().map(guard).collect())
            }
        }
    }

    /// A body that no other follows.
    pub(super) fn values(&mut self, body: &Body) -> ir::Expr {
        let body = self.body(body);
        self.matching(Span::NONE, |matcher| matcher.body(body))
    }

    pub(super) fn with_block(&mut self, block: &Block, inner: impl FnOnce(&mut Self) -> ir::Expr) -> ir::Expr {
        let layers = self.layers(block);
        layers.into_iter().rfold(inner(self), |body, layer| match layer {
            Layer::Free(vars) => ir::Expr::Free(vars, Box::new(body)),
            Layer::Let(bindings) => ir::Expr::let_in(bindings, body),
        })
    }

    /// From the outside in.
    fn layers(&mut self, block: &Block) -> Vec<Layer> {
        let mut layers = Vec::new();
        if !block.free.is_empty() {
            layers.push(Layer::Free(block.free.iter().map(|local| self.bind(*local)).collect()));
        }
        block.variables.iter().for_each(|local| _ = self.bind(*local));
        for binding in &block.bindings {
            if let Binding::Function(local, function) = binding {
                self.bind(*local);
                self.local_functions.insert(*local, function.slot);
            }
        }
        for group in &block.groups {
            let bindings = group.iter().flatten().flat_map(|position| self.binding(&block.bindings[*position]));
            layers.push(Layer::Let(bindings.collect()));
        }
        layers
    }

    fn binding(&mut self, binding: &Binding) -> Vec<(Var, ir::Expr)> {
        match binding {
            Binding::Function(local, function) => {
                let mut params = self.bind_dictionaries(self.inferred.slots[function.slot.0].clone());
                let arguments = self.supply.vars(function.arity());
                let body = self.function_body(function, &arguments);
                params.extend(arguments);
                vec![(self.variables[local.0], ir::Expr::lambda(params, body))]
            }
            Binding::Pattern(pattern, right) => {
                let value = self.with_block(&right.block, |this| this.values(&right.body));
                let flat = self.pattern(pattern);
                self.matching(pattern.span, |matcher| matcher.declaration(flat, value))
            }
        }
    }
}

/// The number of arguments before a result type `DET t`, if the type ends in one.
fn deterministic_arity(of: &Type) -> Option<usize> {
    match of {
        Type::Function(_, result) => deterministic_arity(result).map(|arity| arity + 1),
        Type::Synonym(synonym) if synonym.name == Name::prelude("DET") => Some(0),
        _ => None,
    }
}

/// Leaves only the question whether a rule applies.
fn forget_values(body: &mut matching::Body) {
    let unit = || ir::Expr::constant(known::unit());
    match body {
        matching::Body::Plain(value) => *value = unit(),
        matching::Body::Guarded(guards) => guards.iter_mut().for_each(|guard| guard.value = unit()),
        matching::Body::Let(_, body) | matching::Body::Free(_, body) | matching::Body::Require(_, _, body) => {
            forget_values(body)
        }
    }
}
