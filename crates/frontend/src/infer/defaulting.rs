//! Where the program leaves a type open, it is chosen: for ambiguous numbers, and for numbers in patterns.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::Name;

use super::solve::Choice;
use super::store::{Node, Ty};
use super::{Cause, Claim, Inferrer, NumberPattern, Wanted};
use crate::builtin;
use crate::types::{Predicate, Type};

/// What is asked of one ambiguous unknown.
#[derive(Default)]
struct Demands {
    classes: Vec<Name>,
    /// It occurs inside an argument, or beside others.
    is_entangled: bool,
    needs_dictionary: bool,
}

impl Inferrer<'_> {
    /// Defaults the inner unknowns other than `kept`, and gives back what is then still unsolved.
    pub(super) fn apply_defaults(&mut self, mut wanted: Vec<Wanted>, kept: &FxHashSet<Ty>) -> Vec<Wanted> {
        loop {
            let mut has_chosen = false;
            for (unknown, demands) in self.demands(&wanted, kept) {
                let chosen = self.candidates(&demands).into_iter().find_map(|candidate| {
                    let candidate = self.store.import(&candidate, &[]);
                    let mut claims =
                        demands.classes.iter().map(|class| Claim { class: *class, arguments: vec![candidate] });
                    claims.all(|claim| self.holds(&claim)).then_some(candidate)
                });
                has_chosen |= chosen.is_some_and(|chosen| self.store.unify(unknown, chosen).is_ok());
            }
            if !has_chosen {
                return wanted;
            }
            wanted = self.simplify(wanted);
        }
    }

    fn demands(&mut self, wanted: &[Wanted], kept: &FxHashSet<Ty>) -> FxHashMap<Ty, Demands> {
        let mut demands: FxHashMap<Ty, Demands> = FxHashMap::default();
        for Wanted { claim, origin, .. } in wanted {
            for variable in self.store.inner_variables(&claim.arguments) {
                if kept.contains(&variable) || !self.store.is_unknown(variable) {
                    continue;
                }
                let demands = demands.entry(variable).or_default();
                demands.needs_dictionary |=
                    !matches!(origin.cause, Cause::Free(_) | Cause::Anonymous(_) | Cause::FunctionalPattern);
                match claim.arguments[..] {
                    [only] if self.store.resolve(only) == variable => {
                        if !demands.classes.contains(&claim.class) {
                            demands.classes.push(claim.class);
                        }
                    }
                    _ => demands.is_entangled = true,
                }
            }
        }
        demands
    }

    /// The types to try, in order.
    fn candidates(&self, demands: &Demands) -> Vec<Type> {
        let named = |name| Type::Constructor(name, Vec::new());
        let environment = &self.unit.environment;
        let implies = |base: Name| {
            let implied =
                |class: &Name| environment.implied(&Predicate { class: *class, arguments: vec![Type::Var(0)] });
            demands.classes.contains(&base)
                || demands.classes.iter().flat_map(implied).any(|predicate| predicate.class == base)
        };
        let is_standard =
            !demands.is_entangled && demands.classes.iter().all(|class| class.module == builtin::prelude());
        let is_harmless = |class: &Name| ["Data", "Eq", "Ord", "Show"].contains(&class.local.as_str());
        if (is_standard || self.is_goal) && implies(builtin::num()) {
            environment
                .own
                .view
                .defaults
                .clone()
                .unwrap_or_else(|| vec![named(builtin::int()), named(builtin::float())])
        } else if !is_standard {
            Vec::new()
        } else if !demands.needs_dictionary || self.is_goal && demands.classes.iter().all(is_harmless) {
            vec![named(builtin::bool())]
        } else if self.is_goal && implies(Name::prelude("Functor")) {
            vec![named(builtin::io())]
        } else {
            Vec::new()
        }
    }

    /// Whether instances alone prove a claim.
    fn holds(&mut self, claim: &Claim) -> bool {
        let Choice::One(id, variables) = self.choose(claim) else { return false };
        self.claims(&self.unit.environment.instance(id).context, &variables).iter().all(|needed| self.holds(needed))
    }

    /// A whole number in a pattern is an `Int`, unless its type is `Float` or must be able to divide like one.
    pub(super) fn decide_numbers(&mut self, numbers: Vec<NumberPattern>, wanted: &[Wanted]) {
        let (int, float) = (self.named(builtin::int()), self.named(builtin::float()));
        let mut fractional = FxHashSet::default();
        for Wanted { claim, .. } in wanted {
            let at = |argument| Claim { class: claim.class, arguments: vec![argument] };
            if let [only] = claim.arguments[..]
                && !self.holds(&at(int))
                && self.holds(&at(float))
            {
                fractional.insert(self.store.resolve(only));
            }
        }
        let mut reported = FxHashSet::default();
        for number in numbers {
            let of = self.store.resolve(number.of);
            match self.store.node(of) {
                Node::Unknown { level } if level <= self.store.level => {
                    self.pending.numbers.push(number);
                    continue;
                }
                Node::Unknown { .. } => _ = self.store.unify(of, if fractional.contains(&of) { float } else { int }),
                Node::Constructor(name) if name == builtin::int() || name == builtin::float() => {}
                _ if reported.insert(of) => self.report_number_pattern(number.span, number.of),
                _ => {}
            }
            if self.store.head(of) == Some(builtin::float()) {
                self.found.float_patterns.insert(number.slot);
            }
        }
    }
}
