//! Locals that hide another name or are never used. A pattern's variable that does both was meant as the other one.

use tadka_common::Name;
use tadka_syntax::ast::Ident;
use tadka_syntax::{Diagnostic, Span, Warning};

use super::Resolver;
use crate::interface::{Namespace, ValueKind};
use crate::scope::Lookup;
use crate::tree::Local;

/// Where a local is bound.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Binder {
    #[default]
    Other,
    Rule,
    Alternative,
    FunctionalPattern,
}

#[derive(Clone, Copy)]
enum Hidden {
    Local(Span),
    Own { line: u32, is_constant: bool },
    Imported(Name),
}

impl Resolver<'_> {
    /// The local has just left the scope, so its name means again what it hid.
    pub(super) fn warn_of_local(&self, local: Local) {
        let (unit, name, state) = (self.unit, self.name_of(local), &self.states[local.0]);
        let hidden = self.meaning(name);
        let is_mistaken = |hidden: &Hidden| match (state.binder, hidden) {
            (Binder::FunctionalPattern, _) | (Binder::Alternative, Hidden::Local(_)) => true,
            (Binder::Rule | Binder::Alternative, Hidden::Own { is_constant, .. }) => *is_constant,
            _ => false,
        };
        if let Some(hidden) = hidden.filter(|hidden| !state.is_used && is_mistaken(hidden))
            && unit.warns(Warning::NameInPattern)
        {
            return unit.warn(Warning::NameInPattern, || self.mistaken(name, state.binder, hidden));
        }
        if let Some(hidden) = hidden {
            let kind = match hidden {
                Hidden::Imported(_) => Warning::ImportNameShadowing,
                _ => Warning::NameShadowing,
            };
            let warning = || Diagnostic::warning(name.span, format!("`{name}` hides another `{name}`"));
            unit.warn(kind, || hidden.point_out(warning()));
        }
        if !state.is_used && !unit.looks_like_constructor(name.name.as_str()) {
            unit.warn(Warning::UnusedBindings, || {
                let warning = Diagnostic::warning(name.span, format!("`{name}` is never used"));
                if state.binding.is_some() { warning } else { warning.help("write `_` in its place") }
            });
        }
    }

    fn meaning(&self, name: Ident) -> Option<Hidden> {
        if let Some(outer) = self.innermost(name.name) {
            return Some(Hidden::Local(self.name_of(outer).span));
        }
        match (self.unit.environment.own.values.get(&name.name), self.unit.lookup(Namespace::Values, name.into())) {
            // It is usual to call a field's value by its label.
            (Some(own), _) if matches!(own.kind, ValueKind::Field(_)) => None,
            (Some(own), _) => {
                let is_constant = own.arity == 0 && own.scheme.body.uncurried().0.is_empty();
                Some(Hidden::Own { line: own.place.line, is_constant })
            }
            (None, Lookup::Found(entity)) => Some(Hidden::Imported(entity)),
            _ => None,
        }
    }

    fn mistaken(&self, name: Ident, binder: Binder, hidden: Hidden) -> Diagnostic {
        let is_function = match hidden {
            Hidden::Local(_) => false,
            Hidden::Own { is_constant, .. } => !is_constant,
            Hidden::Imported(entity) => {
                self.unit.environment.value(entity).is_some_and(|value| !value.scheme.body.uncurried().0.is_empty())
            }
        };
        let help = match binder {
            _ if is_function => format!("a pattern calls a function only with its arguments, as in `({name} x)`"),
            Binder::FunctionalPattern => {
                format!("to match its value, write `v` here, and add the guard `| v =:= {name}`")
            }
            _ => format!("to compare with its value, write `v` here, and add the guard `| v == {name}`"),
        };
        let message = format!("`{name}` is a new variable here, not the other `{name}`");
        hidden.point_out(Diagnostic::warning(name.span, message).label("this matches anything")).help(help)
    }
}

impl Hidden {
    fn point_out(self, warning: Diagnostic) -> Diagnostic {
        match self {
            Hidden::Local(span) => warning.secondary(span, "the hidden one"),
            Hidden::Own { line, .. } => warning.note(format!("the hidden one is on line {line}")),
            Hidden::Imported(entity) => warning.note(format!("the hidden one is from `{}`", entity.module)),
        }
    }
}
