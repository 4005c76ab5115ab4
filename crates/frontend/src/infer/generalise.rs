//! Functions without a signature: a recursive group is inferred together, and then each member is generalised with
//! the part of the context that its own type can decide.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_syntax::Extension;

use super::binding::Owner;
use super::store::Ty;
use super::{Claim, Generalised, Inferrer, Origin, Pending, Typing, Wanted};
use crate::builtin;
use crate::tree::{Function, Local, Slot};

pub(super) struct Member<'a> {
    pub function: &'a Function,
    /// `None` at the top level.
    pub local: Option<Local>,
}

/// A group under inference. Its members' contexts are not known yet, so their calls of each other wait.
#[derive(Default)]
pub(super) struct OpenGroup {
    pub current: usize,
    pub calls: Vec<RecursiveCall>,
}

pub(super) struct RecursiveCall {
    pub caller: usize,
    pub callee: usize,
    pub slot: Slot,
    pub origin: Origin,
}

/// The claims that can go into a context, each with its inner variables, filed under the first of those.
type Candidates = FxHashMap<Ty, Vec<(Claim, Vec<Ty>)>>;

impl<'a> Inferrer<'a> {
    pub(super) fn infer_group(&mut self, members: &[Member<'a>]) -> Vec<Rc<Generalised>> {
        let (outer, group) = (std::mem::take(&mut self.pending), self.groups.len());
        self.groups.push(OpenGroup::default());
        self.store.level += 1;
        let types: Vec<_> = members.iter().map(|member| self.outline(member.function)).collect();
        for (position, member) in members.iter().enumerate() {
            let typing = Typing::Recursive { of: types[position], group, member: position };
            match member.local {
                Some(local) => self.locals[local.0] = Some(typing),
                None => _ = self.unsigned.insert(member.function.name.name, typing),
            }
        }
        for (position, member) in members.iter().enumerate() {
            self.groups[group].current = position;
            let before = self.pending.wanted.len();
            self.rules(member.function, types[position]);
            self.pending.wanted[before..].iter_mut().for_each(|wanted| wanted.member = position);
        }
        self.store.level -= 1;
        let calls = self.groups.pop().map_or(Vec::new(), |group| group.calls);
        let pending = std::mem::replace(&mut self.pending, outer);

        let wanted = self.settle(pending);
        let visible = self.determined(&types, &wanted).into_iter().collect();
        let wanted = self.apply_defaults(wanted, &visible);
        let visible: FxHashSet<_> = self.determined(&types, &wanted).into_iter().collect();
        visible.iter().for_each(|variable| self.store.generalise(*variable));
        let candidates = self.quantifiable(&wanted, &visible);
        let relations = if wanted.iter().any(|each| each.claim.arguments.len() > 1) { &wanted[..] } else { &[] };
        let generalised: Vec<_> =
            types.iter().map(|body| Rc::new(self.generalise(*body, relations, &candidates))).collect();

        let mut needs: Vec<Vec<Wanted>> = members.iter().map(|_| Vec::new()).collect();
        wanted.into_iter().for_each(|wanted| needs[wanted.member].push(wanted));
        for RecursiveCall { caller, callee, slot, origin } in calls {
            let before = self.pending.wanted.len();
            self.found.slots[slot.0] = self.want(generalised[callee].context.clone(), origin);
            needs[caller].extend(self.pending.wanted.drain(before..));
        }
        for ((member, own), mut wanted) in members.iter().zip(&generalised).zip(needs) {
            if member.local.is_some() && self.annotations.is_some() {
                self.local_types.push((member.function.name.span, own.clone()));
            }
            if own.variables.len() < visible.len() {
                self.release(&mut wanted, &own.variables);
            }
            let givens = self.givens.len();
            self.found.slots[member.function.slot.0] = self.give(&own.context);
            self.discharge(Pending { wanted, numbers: Vec::new() }, &Owner::Inferred);
            self.givens.truncate(givens);
        }
        generalised
    }

    /// A function type with an unknown for each argument that the rules take, and for the result.
    fn outline(&mut self, function: &Function) -> Ty {
        let result = self.store.fresh();
        (0..function.arity()).fold(result, |rest, _| {
            let parameter = self.store.fresh();
            self.store.function(parameter, rest)
        })
    }

    /// The inner variables of some types, and those that functional dependencies then decide.
    fn determined(&mut self, types: &[Ty], wanted: &[Wanted]) -> Vec<Ty> {
        let mut found = self.store.inner_variables(types);
        let dependent = self.dependent_claims(wanted);
        loop {
            let before = found.len();
            for (_, claim, dependency) in &dependent {
                let at = |positions: &[usize]| positions.iter().map(|each| claim.arguments[*each]).collect::<Vec<_>>();
                if self.store.inner_variables(&at(&dependency.from)).iter().all(|variable| found.contains(variable)) {
                    let mut decided = self.store.inner_variables(&at(&dependency.to));
                    decided.retain(|variable| !found.contains(variable));
                    found.extend(decided);
                }
            }
            if found.len() == before {
                return found;
            }
        }
    }

    fn quantifiable(&mut self, wanted: &[Wanted], visible: &FxHashSet<Ty>) -> Candidates {
        let is_flexible = self.unit.options.has(Extension::FlexibleContexts);
        let mut candidates = Candidates::default();
        for Wanted { claim, .. } in wanted {
            let variables = self.store.inner_variables(&claim.arguments);
            let is_simple = claim.arguments.iter().all(|argument| self.store.head(*argument).is_none());
            let is_allowed = is_simple || is_flexible || self.is_goal && claim.class.module != builtin::prelude();
            if variables.is_empty() || !is_allowed || !variables.iter().all(|variable| visible.contains(variable)) {
                continue;
            }
            let similar = candidates.entry(variables[0]).or_default();
            if !similar.iter().any(|(known, _)| {
                known.class == claim.class && self.store.all_equal(&known.arguments, &claim.arguments)
            }) {
                similar.push((claim.clone(), variables));
            }
        }
        candidates.values_mut().for_each(|similar| similar.sort_by_key(|(claim, _)| claim.class.local));
        candidates
    }

    fn generalise(&mut self, body: Ty, relations: &[Wanted], candidates: &Candidates) -> Generalised {
        let variables = self.determined(&[body], relations);
        let decided: FxHashSet<_> = variables.iter().collect();
        let own = variables.iter().filter_map(|variable| candidates.get(variable)).flatten();
        let mut own: Vec<_> = own.filter(|(_, inner)| inner.iter().all(|each| decided.contains(each))).collect();
        let mut implied: FxHashMap<_, Vec<Claim>> = FxHashMap::default();
        for (claim, _) in &own {
            for superclass in self.superclasses_of(claim) {
                let inner = self.store.inner_variables(&superclass.arguments);
                implied.entry((superclass.class, inner)).or_default().push(superclass);
            }
        }
        own.retain(|(claim, inner)| {
            let mut similar = implied.get(&(claim.class, inner.clone())).into_iter().flatten();
            !similar.any(|other| self.store.all_equal(&other.arguments, &claim.arguments))
        });
        Generalised { context: own.into_iter().map(|(claim, _)| claim.clone()).collect(), variables, body }
    }

    /// A member may call another at any type that its own does not mention, so such variables are unknowns again.
    fn release(&mut self, wanted: &mut [Wanted], kept: &[Ty]) {
        let types: Vec<_> = wanted.iter().flat_map(|wanted| &wanted.claim.arguments).copied().collect();
        let mut released = self.store.inner_variables(&types);
        released.retain(|variable| !kept.contains(variable));
        self.store.level += 1;
        let mut copies = released.into_iter().map(|variable| (variable, self.store.fresh())).collect();
        self.store.level -= 1;
        for argument in wanted.iter_mut().flat_map(|wanted| &mut wanted.claim.arguments) {
            *argument = self.store.copy(*argument, &mut copies);
        }
    }
}
