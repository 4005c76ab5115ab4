//! What to say about a name that is unknown or ambiguous: a near spelling, or the import that would bring it.

use tadka_common::misspelling::{self, did_you_mean};
use tadka_common::{Name, Symbol};
use tadka_syntax::Diagnostic;
use tadka_syntax::ast::QualifiedIdent;

use crate::elsewhere;
use crate::interface::{Namespace, ValueKind};
use crate::print::{enumerate, is_operator, prefix_form};
use crate::scope::{Entry, Lookup};
use crate::unit::CompilationUnit;

/// A search for a spelling reads the whole scope, so there is none after this many errors.
const SEARCHES: usize = 50;

/// What kind of entity a name has to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sought {
    Value,
    Constructor,
    Field,
    Type,
    Class,
}

impl Sought {
    fn namespace(self) -> Namespace {
        match self {
            Sought::Type | Sought::Class => Namespace::Types,
            _ => Namespace::Values,
        }
    }

    fn noun(self, name: Symbol) -> &'static str {
        match self {
            Sought::Value if is_operator(name) => "operator",
            Sought::Value => "name",
            Sought::Constructor => "constructor",
            Sought::Field => "field",
            Sought::Type => "type",
            Sought::Class => "class",
        }
    }
}

/// The candidate that is most likely to have been meant.
pub(crate) fn nearest(name: Symbol, candidates: impl IntoIterator<Item = Symbol>) -> Option<Symbol> {
    let is_alike = |candidate: &Symbol| is_operator(*candidate) == is_operator(name);
    misspelling::nearest(name.as_str(), candidates.into_iter().filter(is_alike))
}

impl CompilationUnit<'_> {
    /// The entity that a name means. If there is not exactly one, that is reported.
    pub fn find(&self, sought: Sought, name: QualifiedIdent) -> Option<Name> {
        self.find_or(sought, name, || self.unknown(sought, name, &[]))
    }

    pub fn find_or(&self, sought: Sought, name: QualifiedIdent, unknown: impl FnOnce() -> Diagnostic) -> Option<Name> {
        match self.lookup(sought.namespace(), name) {
            Lookup::Found(entity) if entity.module == self.name => return Some(entity),
            // The module's own definition would have hidden what was found.
            _ if name.qualifier.is_none() && self.losses.defines(sought.namespace(), name.name) => {}
            Lookup::Found(entity) => return Some(entity),
            Lookup::Ambiguous(entries) => self.report(ambiguous(name, &entries)),
            Lookup::Missing if self.losses.may_define(name.name) => {}
            Lookup::Missing => self.report(unknown()),
        }
        None
    }

    pub fn unknown(&self, sought: Sought, name: QualifiedIdent, locals: &[Symbol]) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(name.span, format!("unknown {} `{name}`", sought.noun(name.name)))
            .label("not defined or imported");
        diagnostic.help = self.advice(sought, name, locals);
        diagnostic
    }

    pub fn may_search(&self) -> bool {
        self.error_count() < SEARCHES
    }

    /// How a name that is not in scope could be put right.
    pub fn advice(&self, sought: Sought, name: QualifiedIdent, locals: &[Symbol]) -> Vec<String> {
        if !self.may_search() {
            return Vec::new();
        }
        let namespace = sought.namespace();
        let exporters = self.library.exporters(name.name);
        if let Some(qualifier) = name.qualifier
            && !Namespace::BOTH.iter().any(|each| self.scope.all(*each).any(|entry| entry.qualifier == qualifier))
        {
            let is_field = |entry: &Entry| {
                self.environment.value(entry.entity).is_some_and(|value| matches!(value.kind, ValueKind::Field(_)))
            };
            let is_variable = qualifier.as_str().starts_with(char::is_lowercase);
            if !is_variable {
                return advice_on_qualifier(qualifier, &exporters);
            }
            return vec![if self.scope.entries(namespace, name.name).iter().any(is_field) {
                format!("a field is read by applying its name: `{} {qualifier}`", name.name)
            } else {
                format!(
                    "without spaces this is a qualified name: for the operator, write `{qualifier} . {}`",
                    name.name
                )
            }];
        }
        if let Some(entry) = self.scope.entries(namespace, name.name).first() {
            return vec![match name.qualifier {
                Some(_) if !entry.qualified_only => format!("write `{}` or `{}.{0}`", name.name, entry.qualifier),
                _ => format!("it is imported with a qualifier: write `{}.{}`", entry.qualifier, name.name),
            }];
        }
        if let Some(advice) = self.advice_on_imports(sought, name.name) {
            return vec![advice];
        }
        if sought == Sought::Type
            && let Lookup::Found(entity) = self.lookup(Namespace::Values, name)
            && let Some(ValueKind::Constructor(data, _)) = self.environment.value(entity).map(|value| value.kind)
        {
            return vec![format!("`{name}` is a constructor; the type of its values is `{}`", data.local)];
        }
        let mut advice = Vec::new();
        if let Some(first) = exporters.first() {
            let modules = enumerate(exporters.iter().take(3), "and");
            let how = match self.name.as_str() {
                crate::goal::MODULE => format!("import it in the program, or type `:add {first}` at the prompt"),
                _ => format!("add `import {first}` at the top"),
            };
            advice.push(format!("`{}` is in {modules}: {how}", name.name));
            // A module may keep a former name for a type of its own, as `CLPR` does with `i2f`.
            advice.extend(elsewhere::advice_on_name(name.name.as_str()).map(|instead| format!("otherwise, {instead}")));
        } else if let Some(instead) = elsewhere::advice_on_name(name.name.as_str()) {
            advice.push(instead);
        } else if let Some(similar) = self.similar(sought, name, locals) {
            advice.push(did_you_mean(QualifiedIdent { name: similar, ..name }));
        }
        advice
    }

    /// Whether an imported module has the name, but it was kept out.
    fn advice_on_imports(&self, sought: Sought, name: Symbol) -> Option<String> {
        self.environment.own.view.imports.iter().find_map(|import| {
            let module = self.environment.module(import.module)?;
            let (from, shown) = (import.module, prefix_form(name));
            if let Some(entity) = module.exports.get(sought.namespace()).get(&name) {
                return Some(match self.environment.value(*entity).map(|value| value.kind) {
                    _ if !import.only_listed => format!("`{shown}` is hidden by the import of `{from}`"),
                    Some(ValueKind::Constructor(data, _)) if sought.namespace() == Namespace::Values => {
                        format!("add `{}(..)` to the list of names imported from `{from}`", data.local)
                    }
                    _ => format!("add `{shown}` to the list of names imported from `{from}`"),
                });
            }
            let is_private = match sought.namespace() {
                Namespace::Values => module.values.contains_key(&name),
                Namespace::Types => module.types.contains_key(&name),
            };
            (is_private && from != crate::builtin::prelude())
                .then(|| format!("`{from}` defines `{shown}`, but does not export it"))
        })
    }

    pub fn similar(&self, sought: Sought, name: QualifiedIdent, locals: &[Symbol]) -> Option<Symbol> {
        let fits = |entry: &&Entry| {
            let kind = || self.environment.value(entry.entity).map(|value| value.kind);
            entry.answers_to(name.qualifier)
                && match sought {
                    Sought::Value => true,
                    Sought::Constructor => matches!(kind(), Some(ValueKind::Constructor(..))),
                    Sought::Field => matches!(kind(), Some(ValueKind::Field(_))),
                    Sought::Type => self.environment.class(entry.entity).is_none(),
                    Sought::Class => self.environment.class(entry.entity).is_some(),
                }
        };
        let globals = self.scope.all(sought.namespace()).filter(fits).map(|entry| entry.entity.local);
        nearest(name.name, locals.iter().copied().chain(globals))
    }
}

/// For a qualifier that no import gives. A module that has the name is offered only if the qualifier suggests it.
fn advice_on_qualifier(qualifier: Symbol, exporters: &[Symbol]) -> Vec<String> {
    let short = qualifier.as_str();
    let is_suggested = |module: &&Symbol| {
        let last = module.as_str().rsplit('.').next().unwrap_or_default();
        let initials = |text: &str| text.chars().filter(char::is_ascii_uppercase).collect::<String>();
        last.starts_with(short) || initials(module.as_str()).ends_with(short)
    };
    let import = |what: &str| format!("no module is imported as `{qualifier}`: add `import qualified {what}`");
    let whole = elsewhere::advice_on_module(short);
    match (exporters.iter().find(is_suggested), elsewhere::module_for_qualifier(short)) {
        _ if exporters.contains(&qualifier) => vec![import(short)],
        (Some(module), _) => vec![import(&format!("{module} as {qualifier}"))],
        (None, Some(module)) => {
            [vec![import(&format!("{module} as {qualifier}"))], elsewhere::advice_on_module(module)].concat()
        }
        (None, None) => match exporters.iter().find(|module| **module != crate::builtin::prelude()) {
            Some(module) if !short.contains('.') => vec![import(&format!("{module} as {qualifier}"))],
            _ => [vec![import(short)], whole].concat(),
        },
    }
}

fn ambiguous(name: QualifiedIdent, entries: &[Entry]) -> Diagnostic {
    let modules = enumerate(entries.iter().map(|entry| entry.entity.module), "or");
    let diagnostic =
        Diagnostic::error(name.span, format!("`{name}` is ambiguous")).label(format!("is it from {modules}?"));
    let hide = format!("leave one out with `hiding ({})` on its import", prefix_form(name.name));
    if name.qualifier.is_some() {
        return diagnostic.help(hide);
    }
    let choices = enumerate(entries.iter().map(|entry| format!("{}.{}", entry.qualifier, name.name)), "or");
    diagnostic.help(format!("write {choices}, or {hide}"))
}
