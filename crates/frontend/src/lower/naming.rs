//! The names of what classes become, as the FlatCurry ecosystem spells them.

use std::fmt::Write;

use tadka_common::{Name, Symbol};

use crate::builtin;
use crate::interface::Instance;
use crate::types::{Predicate, Type, arrow};

const INSTANCE: &str = "_inst#";

/// Whether the function builds a dictionary of `Eq`.
pub(crate) fn is_eq_instance(function: Name) -> bool {
    function.local.as_str().strip_prefix(INSTANCE).is_some_and(|rest| rest.starts_with("Prelude.Eq#"))
}

/// The type and the constructor of a class's dictionaries.
pub(crate) fn dictionary(class: Name) -> Name {
    Name::new(class.module, format!("_Dict#{}", class.local).as_str())
}

pub(crate) fn instance(module: Symbol, head: &Predicate) -> Name {
    Name::new(module, format!("{INSTANCE}{}", spell(head)).as_str())
}

pub(crate) fn implementation(instance: &Instance, method: Symbol) -> Name {
    let head = &instance.name.local.as_str()[INSTANCE.len()..];
    Name::new(instance.name.module, format!("_impl#{method}#{head}").as_str())
}

pub(crate) fn default_method(class: Name, method: Symbol) -> Name {
    Name::new(class.module, format!("_def#{method}#{class}").as_str())
}

pub(crate) fn superclass(class: Name, superclass: &Predicate) -> Name {
    Name::new(class.module, format!("_super#{class}#{}", spell(superclass)).as_str())
}

fn spell(predicate: &Predicate) -> String {
    let mut text = predicate.class.to_string();
    predicate.arguments.iter().for_each(|argument| write_type(&mut text, argument));
    text
}

fn write_type(text: &mut String, written: &Type) {
    text.push('#');
    match written.expanded() {
        Type::Var(index) => _ = write!(text, "{index}"),
        Type::Constructor(name, arguments) => write_applied(text, *name, arguments),
        Type::Function(parameter, result) => write_applied(text, arrow(), [&**parameter, &**result]),
        Type::Apply(head, argument) => write_applied(text, Name::prelude("Apply"), [&**head, &**argument]),
        Type::Synonym(_) | Type::Error => {}
    }
    text.push('#');
}

fn write_applied<'t>(text: &mut String, name: Name, arguments: impl IntoIterator<Item = &'t Type>) {
    let _ = if builtin::is_built_in(name) { write!(text, "{}", name.local) } else { write!(text, "{name}") };
    arguments.into_iter().for_each(|argument| write_type(text, argument));
}
