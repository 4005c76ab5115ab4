//! The names of what classes become, for the front end's own types.

use tadka_common::dictionaries::{self, Role, applied};
pub(crate) use tadka_common::dictionaries::{default_method, dictionary};
use tadka_common::{Name, Symbol};

use crate::builtin;
use crate::interface::Instance;
use crate::types::{Predicate, Type, arrow};

/// Whether the function builds a dictionary of `Eq`.
pub(crate) fn is_eq_instance(function: Name) -> bool {
    matches!(Role::of(function.local.as_str()), Some(Role::Instance(head)) if head.class == "Prelude.Eq")
}

pub(crate) fn instance(module: Symbol, head: &Predicate) -> Name {
    dictionaries::instance(module, &spell(head))
}

pub(crate) fn implementation(instance: &Instance, method: Symbol) -> Name {
    dictionaries::implementation(instance.name, method)
}

pub(crate) fn superclass(class: Name, superclass: &Predicate) -> Name {
    dictionaries::superclass(class, &spell(superclass))
}

fn spell(predicate: &Predicate) -> String {
    applied(predicate.class, predicate.arguments.iter().map(spell_type))
}

fn spell_type(written: &Type) -> String {
    match written.expanded() {
        Type::Var(index) => index.to_string(),
        Type::Constructor(name, arguments) => spell_applied(*name, arguments),
        Type::Function(parameter, result) => spell_applied(arrow(), [&**parameter, &**result]),
        Type::Apply(head, argument) => spell_applied(Name::prelude("Apply"), [&**head, &**argument]),
        Type::Synonym(_) | Type::Error => String::new(),
    }
}

fn spell_applied<'t>(name: Name, arguments: impl IntoIterator<Item = &'t Type>) -> String {
    let arguments: Vec<String> = arguments.into_iter().map(spell_type).collect();
    if builtin::is_built_in(name) { applied(name.local, arguments) } else { applied(name, arguments) }
}
