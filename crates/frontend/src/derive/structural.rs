//! `structuralEq`, the hidden method of `Eq` that `binding` asks.
//!
//! A derived instance is structural if all the instances that it rests on are. Asking each field's dictionary would
//! loop on a recursive type. So the module's derived instances are followed here, and the method asks only the
//! context and the *foundations*: the other instances met on the way, each with `Eq ()` for its own context.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use tadka_common::Name;
use tadka_ir::Expr;

use super::{Class, Deriver, Instance};
use crate::binding::{STRUCTURAL_EQ, is_structural};
use crate::lower::naming::is_eq_instance;

/// Instances, with the sizes of their contexts.
pub(super) type Foundations = BTreeMap<Name, usize>;

pub(super) fn foundations(instances: &[Instance]) -> FxHashMap<Name, Foundations> {
    let equalities = || instances.iter().filter(|instance| instance.class == Class::Eq);
    let mut found: FxHashMap<_, _> = equalities().map(|instance| (instance.name, Foundations::new())).collect();
    let mut users: FxHashMap<Name, Vec<Name>> = FxHashMap::default();
    let mut pending = Vec::new();
    for instance in equalities() {
        for dictionary in instance.constructors.iter().flat_map(|constructor| &constructor.fields) {
            dictionary.walk(&mut |expr| match expr {
                Expr::Call(name, ..) if found.contains_key(name) => users.entry(*name).or_default().push(instance.name),
                Expr::Call(name, context, _) => pending.push((instance.name, *name, context.len())),
                _ => {}
            });
        }
    }
    while let Some((instance, foundation, context)) = pending.pop() {
        if found.entry(instance).or_default().insert(foundation, context).is_none() {
            pending.extend(users.get(&instance).into_iter().flatten().map(|user| (*user, foundation, context)));
        }
    }
    found
}

impl Deriver<'_> {
    /// Another class than `Eq` can only come from a hand-written instance in a field, and its dictionary must not be
    /// asked. Among the foundations it settles the answer. In the context it comes after that instance's `False`.
    pub(super) fn structural(&mut self, foundations: &Foundations) {
        self.define(STRUCTURAL_EQ, |this, [_]| {
            if !foundations.keys().copied().all(is_eq_instance) {
                return Expr::boolean(false);
            }
            let unit = Expr::Call(this.library.unit_equality, Vec::new(), this.site);
            let dictionaries =
                foundations.iter().map(|(name, context)| Expr::Call(*name, vec![unit.clone(); *context], this.site));
            let dictionaries = dictionaries.chain(Expr::vars(&this.context));
            this.all(dictionaries.map(|dictionary| is_structural(dictionary, this.site)).collect())
        });
    }
}
