//! Functions with a signature, rules and blocks.

use std::ops::Range;

use tadka_common::Symbol;
use tadka_syntax::Span;
use tadka_syntax::ast::Ident;

use super::generalise::{Member, RecursiveCall};
use super::mismatch::Reason;
use super::store::Ty;
use super::{Cause, Inferrer, Origin, Proof, Typing};
use crate::builtin;
use crate::declare::{Signature, SignatureSource};
use crate::tree::{Binding, Block, Body, Constraints, Function, Local, PatternKind, Right, Rule, Slot};
use crate::types::{Predicate, SIZE_LIMIT, Scheme};

/// Whose context an unsolved predicate is missing from.
pub(super) enum Owner {
    Signed(Ident, SignatureSource),
    Inferred,
    Annotation(Span),
    Instance(Span),
    Goal,
}

impl<'a> Inferrer<'a> {
    pub(super) fn check_function(&mut self, function: &'a Function, signature: &'a Signature) {
        let Scheme { variables, context, body } = &signature.scheme;
        let owner = Owner::Signed(function.name, signature.source);
        self.found.slots[function.slot.0] = self.assuming(variables, context, &owner, |this, variables| {
            let expected = this.store.import(body, variables);
            this.rules(function, expected);
        });
    }

    /// Runs `check` with rigid variables and with a context given, whose dictionary parameters are the result.
    pub(super) fn assuming(
        &mut self,
        variables: &[Symbol],
        context: &[Predicate],
        owner: &Owner,
        check: impl FnOnce(&mut Self, &[Ty]),
    ) -> Range<Proof> {
        let (outer, givens) = (std::mem::take(&mut self.pending), self.givens.len());
        self.store.level += 1;
        let variables: Vec<_> = variables.iter().map(|name| self.store.rigid(*name)).collect();
        let context = self.claims(context, &variables);
        let parameters = self.give(&context);
        check(self, &variables);
        self.store.level -= 1;
        let pending = std::mem::replace(&mut self.pending, outer);
        self.discharge(pending, owner);
        self.givens.truncate(givens);
        parameters
    }

    pub(super) fn rules(&mut self, function: &'a Function, whole: Ty) {
        self.annotate(function.name.span, whole);
        let (mut parameters, mut result) = self.parameters_of(whole, function.arity());
        if parameters.len() < function.arity() {
            self.report_excess_parameters(function, whole, parameters.len());
            parameters = (0..function.arity()).map(|_| self.store.fresh()).collect();
            result = self.store.fresh();
        }
        let first = function.rules[0].right.value_span();
        for (position, rule) in function.rules.iter().enumerate() {
            let reason = match &function.signature {
                Some(signature) => Reason::Result(function, signature.source),
                None if position > 0 => Reason::Branch("rule", first),
                None => Reason::None,
            };
            self.rule(rule, &parameters, function.signature.as_ref().map(|each| each.source.span()), result, reason);
        }
    }

    /// `source` is what decided the types of the arguments, if a signature or a subject did.
    pub(super) fn rule(
        &mut self,
        rule: &'a Rule,
        parameters: &[Ty],
        source: Option<Span>,
        result: Ty,
        reason: Reason<'a>,
    ) {
        for (pattern, parameter) in rule.patterns.iter().zip(parameters) {
            self.pattern(pattern, *parameter, source);
        }
        if let Some(constraints) = &rule.constraints {
            self.constraints(constraints);
        }
        self.right(&rule.right, result, reason);
    }

    fn constraints(&mut self, constraints: &'a Constraints) {
        for unknown in &constraints.unknowns {
            self.locals[unknown.0] = Some(Typing::Variable(self.store.fresh()));
        }
        for (pattern, subject) in constraints.matches.iter().chain(&constraints.nested) {
            let expected = self.variable_type(*subject);
            self.check(pattern, expected, Reason::Subject(None));
            self.want_class(builtin::data(), expected, pattern.span, Cause::FunctionalPattern);
        }
        for (first, again) in &constraints.equations {
            let (expected, found) = (self.variable_type(*first), self.variable_type(*again));
            let (first, again) = (self.tree.locals[first.0].name, self.tree.locals[again.0].name);
            self.expect(again.span, found, expected, Reason::Repeated(first));
            self.want_class(builtin::data(), expected, again.span, Cause::Repeated(again.name));
        }
    }

    pub(super) fn right(&mut self, right: &'a Right, expected: Ty, reason: Reason<'a>) {
        self.block(&right.block);
        match &right.body {
            Body::Plain(value) => self.check(value, expected, reason),
            Body::Guarded(guards) => {
                let later = self.reason_for_branches(expected, reason, "guard", right.value_span());
                for (position, (guard, value)) in guards.iter().enumerate() {
                    self.check_condition(guard, "a guard");
                    self.check(value, expected, if position == 0 { reason } else { later });
                }
            }
        }
    }

    pub(super) fn block(&mut self, block: &'a Block) {
        for local in block.variables.iter().chain(&block.free) {
            let of = match &self.tree.locals[local.0].signature {
                Some(signature) => self.store.import(&signature.scheme.body, &[]),
                None => self.store.fresh(),
            };
            self.locals[local.0] = Some(Typing::Variable(of));
        }
        for local in &block.free {
            let (name, of) = (self.tree.locals[local.0].name, self.variable_type(*local));
            self.annotate(name.span, of);
            self.want_class(builtin::data(), of, name.span, Cause::Free(name.name));
        }
        for binding in &block.bindings {
            if let Binding::Function(local, function) = binding {
                self.parameters[local.0] = Some(function.slot);
                self.locals[local.0] = function.signature.as_ref().map(|signature| Typing::Signed(&signature.scheme));
            }
        }
        for group in block.groups.iter().flatten() {
            match &block.bindings[group[0]] {
                Binding::Function(_, function @ Function { signature: Some(signature), .. }) => {
                    self.check_function(function, signature)
                }
                Binding::Function(..) => self.local_group(block, group),
                Binding::Pattern(pattern, right) => {
                    let expected = self.store.fresh();
                    self.pattern(pattern, expected, None);
                    let reason = match pattern.kind {
                        PatternKind::Variable(local) => match &self.tree.locals[local.0].signature {
                            Some(signature) => Reason::Annotation(signature.source.span()),
                            None => Reason::None,
                        },
                        _ => Reason::Pattern(pattern.span),
                    };
                    self.right(right, expected, reason);
                    if let PatternKind::Variable(local) = pattern.kind
                        && self.store.has_unknown_since(expected)
                    {
                        self.open_variables.insert(local);
                    }
                }
            }
        }
    }

    fn local_group(&mut self, block: &'a Block, group: &[usize]) {
        let member = |position: &usize| match &block.bindings[*position] {
            Binding::Function(local, function) => Some(Member { function, local: Some(*local) }),
            Binding::Pattern(..) => None,
        };
        let members: Vec<_> = group.iter().filter_map(member).collect();
        let generalised = self.infer_group(&members);
        for (local, generalised) in members.iter().filter_map(|member| member.local).zip(generalised) {
            // Each function can square the type of the one before, and every use copies it.
            let is_too_large = self.store.size(generalised.body) > SIZE_LIMIT;
            if is_too_large {
                self.report_too_large(self.tree.locals[local.0].name.span);
            }
            self.locals[local.0] = (!is_too_large).then_some(Typing::Generalised(generalised));
        }
    }

    pub(super) fn variable_type(&mut self, local: Local) -> Ty {
        match self.locals[local.0] {
            Some(Typing::Variable(of)) => of,
            _ => self.erroneous(),
        }
    }

    /// The type of a use of a name, whose dictionaries are filed under `slot`.
    pub(super) fn use_typing(&mut self, typing: &Typing, slot: Slot, origin: Origin) -> Ty {
        let (of, proofs) = match typing {
            Typing::Variable(of) => return *of,
            Typing::Recursive { of, group, member } => {
                let group = &mut self.groups[*group];
                group.calls.push(RecursiveCall { caller: group.current, callee: *member, slot, origin });
                return *of;
            }
            Typing::Signed(scheme) => self.instantiate(scheme, origin),
            Typing::Inferred(scheme) => self.instantiate(scheme, origin),
            Typing::Generalised(general) if general.variables.is_empty() => return general.body,
            Typing::Generalised(general) => {
                let mut copies = general.variables.iter().map(|variable| (*variable, self.store.fresh())).collect();
                let mut context = general.context.clone();
                for argument in context.iter_mut().flat_map(|claim| &mut claim.arguments) {
                    *argument = self.store.copy(*argument, &mut copies);
                }
                (self.store.copy(general.body, &mut copies), self.want(context, origin))
            }
        };
        self.found.slots[slot.0] = proofs;
        of
    }
}
