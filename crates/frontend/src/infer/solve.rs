//! Solving wanted predicates: by a given one, by an instance, or by leaving them to the enclosing function.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_syntax::Diagnostic;

use super::binding::Owner;
use super::store::{Node, Ty};
use super::{Claim, Evidence, Inferrer, Pending, Proof, Wanted};
use crate::builtin;
use crate::environment::InstanceId;
use crate::interface::Dependency;
use crate::types::{SIZE_LIMIT, Type};

pub(super) enum Choice {
    /// With the types for its variables.
    One(InstanceId, Vec<Ty>),
    Overlap(InstanceId, InstanceId),
    None,
}

impl<'a> Inferrer<'a> {
    /// Makes a context and its superclasses available. The result is its dictionary parameters.
    pub(super) fn give(&mut self, context: &[Claim]) -> Range<Proof> {
        let parameters = self.new_proofs(context.len(), Evidence::Parameter);
        let start = self.givens.len();
        self.givens.extend(context.iter().cloned().zip(parameters.clone()));
        let mut next = start;
        while let Some((claim, proof)) = self.givens.get(next).cloned() {
            let superclasses = self.claims(self.unit.environment.superclasses(claim.class), &claim.arguments);
            for (position, superclass) in superclasses.into_iter().enumerate() {
                if self.given(&superclass, start).is_none() {
                    let selected = self.new_proofs(1, Evidence::Superclass(proof, claim.class, position));
                    self.givens.push((superclass, selected.start));
                }
            }
            next += 1;
        }
        parameters
    }

    fn given(&mut self, claim: &Claim, start: usize) -> Option<Proof> {
        let mut same_class = self.givens[start..].iter().rev().filter(|(given, _)| given.class == claim.class);
        same_class.find(|(given, _)| self.store.all_equal(&given.arguments, &claim.arguments)).map(|(_, proof)| *proof)
    }

    /// All that a claim implies, itself left out.
    pub(super) fn superclasses_of(&mut self, claim: &Claim) -> Vec<Claim> {
        let mut found = self.claims(self.unit.environment.superclasses(claim.class), &claim.arguments);
        let mut next = 0;
        while let Some(current) = found.get(next).cloned() {
            for superclass in self.claims(self.unit.environment.superclasses(current.class), &current.arguments) {
                let is_known = |known: &Claim| {
                    known.class == superclass.class && self.store.all_equal(&known.arguments, &superclass.arguments)
                };
                if !found.iter().any(is_known) {
                    found.push(superclass);
                }
            }
            next += 1;
        }
        found
    }

    /// Solves what a function has left, at its end. What concerns only outer variables goes to the function around it.
    pub(super) fn discharge(&mut self, pending: Pending, owner: &Owner) {
        let wanted = self.settle(pending);
        let wanted = self.apply_defaults(wanted, &FxHashSet::default());
        let mut unsolved = Vec::new();
        for wanted in wanted {
            if self.store.level > 0 && self.store.inner_variables(&wanted.claim.arguments).is_empty() {
                self.pending.wanted.push(wanted);
            } else {
                unsolved.push(wanted);
            }
        }
        self.report_unsolved(unsolved, owner);
    }

    /// Solves what can be solved without a guess, and decides the types of the function's number patterns.
    pub(super) fn settle(&mut self, pending: Pending) -> Vec<Wanted> {
        let wanted = self.simplify(pending.wanted);
        if pending.numbers.is_empty() {
            return wanted;
        }
        self.decide_numbers(pending.numbers, &wanted);
        self.simplify(wanted)
    }

    pub(super) fn simplify(&mut self, mut wanted: Vec<Wanted>) -> Vec<Wanted> {
        loop {
            let mut left = Vec::new();
            wanted.into_iter().for_each(|each| self.reduce(each, &mut left));
            if !self.improve(&mut left) {
                return left;
            }
            wanted = left;
        }
    }

    fn reduce(&mut self, wanted: Wanted, left: &mut Vec<Wanted>) {
        let (origin, first_proof) = (wanted.origin, self.found.evidence.len());
        let (mut first, mut queue) = (Some(wanted), Vec::new());
        while let Some(wanted) = first.take().or_else(|| queue.pop()) {
            if self.found.evidence.len() > first_proof + SIZE_LIMIT {
                return self.report(Diagnostic::error(origin.span, "the instance that this needs is too large"));
            }
            if let Some(given) = self.given(&wanted.claim, 0) {
                self.found.evidence[wanted.proof] = Evidence::Same(given);
                continue;
            }
            let Choice::One(id, variables) = self.choose(&wanted.claim) else {
                left.push(wanted);
                continue;
            };
            let context = self.claims(&self.unit.environment.instance(id).context, &variables);
            let proofs = self.new_proofs(context.len(), Evidence::None);
            self.found.evidence[wanted.proof] = Evidence::Instance(id, proofs.clone());
            if !context.is_empty() {
                let root = Some(wanted.root.unwrap_or_else(|| Rc::new(wanted.claim)));
                let part = |(claim, proof)| Wanted { claim, proof, origin, root: root.clone(), member: wanted.member };
                queue.extend(context.into_iter().zip(proofs).map(part).rev());
            }
        }
    }

    pub(super) fn choose(&mut self, claim: &Claim) -> Choice {
        let environment = &self.unit.environment;
        let head = claim.arguments.first().and_then(|first| self.store.head(*first));
        let mut choice = Choice::None;
        for id in environment.candidates(claim.class, head) {
            let instance = environment.instance(id);
            let mut bindings = vec![None; instance.variables.len()];
            if self.all_fit(instance.head.arguments.iter().zip(claim.arguments.iter().copied()), &mut bindings) {
                match choice {
                    Choice::One(first, _) => return Choice::Overlap(first, id),
                    _ => choice = Choice::One(id, self.complete(bindings)),
                }
            }
        }
        choice
    }

    fn complete(&mut self, bindings: Vec<Option<Ty>>) -> Vec<Ty> {
        bindings.into_iter().map(|bound| bound.unwrap_or_else(|| self.store.fresh())).collect()
    }

    fn all_fit<'t>(&mut self, mut pairs: impl Iterator<Item = (&'t Type, Ty)>, bindings: &mut [Option<Ty>]) -> bool {
        pairs.all(|(pattern, target)| self.fits(pattern, target, bindings))
    }

    /// Matches one way: only the variables of `pattern` are bound.
    fn fits(&mut self, pattern: &Type, target: Ty, bindings: &mut [Option<Ty>]) -> bool {
        match pattern.expanded() {
            Type::Var(index) => self.store.equal(*bindings[*index as usize].get_or_insert(target), target),
            Type::Constructor(name, arguments) => {
                let head = arguments.iter().rev().try_fold(target, |head, argument| {
                    let (front, last) = self.store.split_last(head)?;
                    self.fits(argument, last, bindings).then_some(front)
                });
                head.is_some_and(|head| matches!(self.store.node(head), Node::Constructor(found) if found == *name))
            }
            pattern => pattern.split_last().zip(self.store.split_last(target)).is_some_and(
                |((head, argument), (front, last))| {
                    self.fits(&head, front, bindings) && self.fits(argument, last, bindings)
                },
            ),
        }
    }

    /// Each wanted claim and each of its superclasses, with its position and every functional dependency that it has.
    pub(super) fn dependent_claims(&mut self, wanted: &[Wanted]) -> Vec<(usize, Claim, &'a Dependency)> {
        let environment = &self.unit.environment;
        let mut found = Vec::new();
        let claims = wanted.iter().map(|wanted| &wanted.claim).enumerate();
        for (position, claim) in claims.filter(|(_, claim)| claim.class.module != builtin::prelude()) {
            for claim in std::iter::once(claim.clone()).chain(self.superclasses_of(claim)) {
                let dependencies = environment.class(claim.class).into_iter().flat_map(|class| &class.dependencies);
                found.extend(dependencies.map(|dependency| (position, claim.clone(), dependency)));
            }
        }
        found
    }

    /// Unifies what functional dependencies force to be equal (Jones, "Type Classes with Functional Dependencies").
    /// Tells whether anything was learnt. A claim that contradicts a dependency is reported and dropped.
    fn improve(&mut self, wanted: &mut Vec<Wanted>) -> bool {
        let (mut has_learnt, mut conflicts) = (false, Vec::new());
        let mut earlier: FxHashMap<_, Vec<Vec<Ty>>> = FxHashMap::default();
        for (position, claim, dependency) in self.dependent_claims(wanted) {
            let at = |arguments: &[Ty], positions: &[usize]| -> Vec<Ty> {
                positions.iter().map(|each| arguments[*each]).collect()
            };
            let from = at(&claim.arguments, &dependency.from);
            let similar = earlier
                .entry((claim.class, &dependency.from, &dependency.to, self.store.variables(&from)))
                .or_default();
            let givens =
                self.givens.iter().filter(|(given, _)| given.class == claim.class).map(|(given, _)| &given.arguments);
            let peer = givens.chain(&*similar).find(|other| self.store.all_equal(&at(other, &dependency.from), &from));
            let forced = match peer {
                Some(peer) => Some(at(peer, &dependency.to)),
                None => {
                    similar.push(claim.arguments.clone());
                    self.forced_by_instance(&claim, dependency)
                }
            };
            for (forced, own) in forced.into_iter().flatten().zip(at(&claim.arguments, &dependency.to)) {
                if self.store.equal(forced, own) {
                    continue;
                }
                match self.store.unify(forced, own) {
                    Ok(()) => has_learnt = true,
                    Err(_) => conflicts.push((position, claim.clone(), forced, own)),
                }
            }
        }
        conflicts.dedup_by_key(|(position, ..)| *position);
        for (position, claim, forced, own) in conflicts.into_iter().rev() {
            self.report_dependency(&wanted.remove(position), &claim, forced, own);
        }
        has_learnt
    }

    fn forced_by_instance(&mut self, claim: &Claim, dependency: &Dependency) -> Option<Vec<Ty>> {
        let environment = &self.unit.environment;
        environment.instances_of(claim.class).find_map(|id| {
            let instance = environment.instance(id);
            let mut bindings = vec![None; instance.variables.len()];
            let pairs = dependency.from.iter().map(|each| (&instance.head.arguments[*each], claim.arguments[*each]));
            self.all_fit(pairs, &mut bindings).then(|| {
                let variables = self.complete(bindings);
                dependency
                    .to
                    .iter()
                    .map(|each| self.store.import(&instance.head.arguments[*each], &variables))
                    .collect()
            })
        })
    }
}
