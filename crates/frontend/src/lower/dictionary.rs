//! From evidence to the expressions that build dictionaries.
//!
//! A local function without a signature is overloaded more often than its author knows: `go acc n` takes a `Num`. If
//! every use passes the same dictionary, the function takes none and has that one built in.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::Name;
use tadka_ir::{self as ir, Var};

use super::{Lowerer, naming};
use crate::environment::{Environment, InstanceId};
use crate::infer::{Evidence, Inferred, Proof};
use crate::tree::Tree;

#[derive(Clone, PartialEq)]
pub(super) enum Dictionary {
    Parameter(Proof),
    Instance(InstanceId, Vec<Dictionary>),
    Superclass(Box<Dictionary>, Name, usize),
}

/// What the uses of a local function pass for one of its parameters.
#[derive(Clone, PartialEq)]
enum Passed {
    Nothing,
    Always(Dictionary),
    Various,
}

pub(super) struct Dictionaries<'a> {
    evidence: &'a [Evidence],
    passed: FxHashMap<Proof, Passed>,
    /// The parameters that are in scope for every local function that could be given them.
    top_level: FxHashSet<Proof>,
}

impl<'a> Dictionaries<'a> {
    pub fn new(tree: &Tree, inferred: &'a Inferred, environment: &Environment) -> Self {
        // Callers are inferred after their callees, so going backwards settles most in one round.
        let calls = inferred.local_calls.iter().rev();
        let flows: Vec<_> = calls
            .flat_map(|(taken, given)| inferred.slots[taken.0].clone().zip(inferred.slots[given.0].clone()))
            .collect();
        let passed = flows.iter().map(|(parameter, _)| (*parameter, Passed::Nothing)).collect();
        let top_level = tree.definitions.iter().flat_map(|each| inferred.slots[each.function.slot.0].clone()).collect();
        let mut dictionaries = Dictionaries { evidence: &inferred.evidence, passed, top_level };
        let mut users: FxHashMap<Proof, Vec<usize>> = FxHashMap::default();
        for (flow, (_, argument)) in flows.iter().enumerate() {
            dictionaries.parameters_in(*argument, &mut |parameter| users.entry(parameter).or_default().push(flow));
        }
        // A parameter changes at most twice, and only the flows that pass it on are then looked at again.
        let mut pending: VecDeque<usize> = (0..flows.len()).collect();
        while let Some((parameter, argument)) = pending.pop_front().map(|flow| flows[flow]) {
            let new = match (&dictionaries.passed[&parameter], dictionaries.passed_as(argument, environment)) {
                (Passed::Various, _) | (_, Passed::Nothing) => continue,
                (Passed::Nothing, new) => new,
                (old, new) if *old == new => continue,
                _ => Passed::Various,
            };
            dictionaries.passed.insert(parameter, new);
            pending.extend(users.get(&parameter).into_iter().flatten());
        }
        dictionaries
    }

    fn parameters_in(&self, proof: Proof, visit: &mut dyn FnMut(Proof)) {
        match &self.evidence[proof] {
            Evidence::Same(inner) | Evidence::Superclass(inner, ..) => self.parameters_in(*inner, visit),
            Evidence::Instance(_, context) => context.clone().for_each(|each| self.parameters_in(each, visit)),
            Evidence::Parameter | Evidence::None => visit(proof),
        }
    }

    fn passed_as(&self, proof: Proof, environment: &Environment) -> Passed {
        let mut verdict = None;
        let dictionary = self.build(proof, environment, &mut |parameter| match self.passed.get(&parameter) {
            Some(Passed::Various) => verdict = Some(Passed::Various),
            Some(_) => _ = verdict.get_or_insert(Passed::Nothing),
            None if !self.top_level.contains(&parameter) => verdict = Some(Passed::Various),
            None => {}
        });
        verdict.unwrap_or(Passed::Always(dictionary))
    }

    /// `visit` sees the parameters that remain.
    fn build(&self, proof: Proof, environment: &Environment, visit: &mut dyn FnMut(Proof)) -> Dictionary {
        match &self.evidence[proof] {
            Evidence::Same(other) => self.build(*other, environment, visit),
            Evidence::Instance(id, context) => {
                Dictionary::Instance(*id, context.clone().map(|each| self.build(each, environment, visit)).collect())
            }
            Evidence::Superclass(of, class, position) => {
                let of = self.build(*of, environment, visit);
                known_superclass(&of, *position, environment)
                    .unwrap_or_else(|| Dictionary::Superclass(Box::new(of), *class, *position))
            }
            Evidence::Parameter | Evidence::None => match self.passed.get(&proof) {
                Some(Passed::Always(dictionary)) => dictionary.clone(),
                _ => {
                    visit(proof);
                    Dictionary::Parameter(proof)
                }
            },
        }
    }

    /// Whether a function still takes this parameter.
    pub fn is_taken(&self, parameter: Proof) -> bool {
        !matches!(self.passed.get(&parameter), Some(Passed::Always(_)))
    }
}

/// The superclass of an instance for a type without variables, where that needs no context.
fn known_superclass(of: &Dictionary, position: usize, environment: &Environment) -> Option<Dictionary> {
    let Dictionary::Instance(id, _) = of else { return None };
    let head = &environment.instance(*id).head;
    let wanted = environment.superclasses(head.class).get(position)?.substitute(&head.arguments);
    let (found, needs) = environment.find_instance(&wanted)?;
    (needs.is_empty() && wanted.variables().is_empty()).then(|| Dictionary::Instance(found, Vec::new()))
}

impl Lowerer<'_> {
    pub(super) fn dictionary(&self, proof: Proof) -> Dictionary {
        self.dictionaries.build(proof, &self.unit.environment, &mut |_| {})
    }

    pub(super) fn dictionary_expr(&self, dictionary: &Dictionary) -> ir::Expr {
        let environment = &self.unit.environment;
        let site = self.unlocated();
        match dictionary {
            Dictionary::Parameter(proof) => ir::Expr::Var(self.parameters[proof]),
            Dictionary::Instance(id, context) => {
                let context = context.iter().map(|each| self.dictionary_expr(each)).collect();
                ir::Expr::Call(environment.instance(*id).name, context, site)
            }
            Dictionary::Superclass(of, class, position) => {
                let selector = naming::superclass(*class, &environment.superclasses(*class)[*position]);
                ir::Expr::Call(selector, vec![self.dictionary_expr(of)], site)
            }
        }
    }

    pub(super) fn dictionary_exprs(&self, proofs: impl Iterator<Item = Proof>) -> Vec<ir::Expr> {
        proofs.map(|proof| self.dictionary_expr(&self.dictionary(proof))).collect()
    }

    /// Variables for the dictionary parameters that a function still takes.
    pub(super) fn bind_dictionaries(&mut self, parameters: Range<Proof>) -> Vec<Var> {
        let taken = parameters.filter(|parameter| self.dictionaries.is_taken(*parameter));
        let bind = |parameter| {
            let var = self.supply.var();
            self.parameters.insert(parameter, var);
            var
        };
        taken.map(bind).collect()
    }
}
