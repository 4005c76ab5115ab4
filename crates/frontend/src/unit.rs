//! The module that is being compiled: what all passes share.

use std::cell::{Cell, RefCell};

use tadka_common::{Name, Symbol};
use tadka_syntax::ast::{Ident, QualifiedIdent};
use tadka_syntax::{Diagnostic, Extension, Options, Source, Span, Warning};

use crate::environment::Environment;
use crate::interface::{Namespace, Place};
use crate::losses::Losses;
use crate::scope::{Lookup, Scope};
use crate::{Library, Request};

pub(crate) struct CompilationUnit<'a> {
    pub name: Symbol,
    pub source: &'a Source,
    pub options: &'a Options,
    pub library: &'a dyn Library,
    pub is_base: bool,
    /// Whether anyone will see a warning.
    pub warnings: bool,
    pub tables: bool,
    pub environment: Environment,
    pub scope: Scope,
    pub losses: Losses,
    diagnostics: RefCell<Vec<Diagnostic>>,
    errors: Cell<usize>,
}

impl<'a> CompilationUnit<'a> {
    pub fn new(request: &Request<'a>, options: &'a Options, library: &'a dyn Library) -> Self {
        CompilationUnit {
            name: request.name,
            source: request.source,
            options,
            library,
            is_base: request.is_base,
            warnings: request.warnings || options.warnings_are_errors,
            tables: request.tables && request.inside.is_none() && library.links_tables(),
            environment: Environment::new(request.name),
            scope: Scope::default(),
            diagnostics: RefCell::default(),
            errors: Cell::new(0),
            losses: Losses::default(),
        }
    }

    pub fn report(&self, diagnostic: Diagnostic) {
        self.errors.set(self.errors.get() + usize::from(diagnostic.is_error()));
        if diagnostic.is_error() || self.warnings {
            self.diagnostics.borrow_mut().push(diagnostic);
        }
    }

    pub fn warns(&self, warning: Warning) -> bool {
        self.warnings && self.options.warns(warning)
    }

    /// Reports a named warning. It is worded only if it is switched on.
    pub fn warn(&self, warning: Warning, diagnostic: impl FnOnce() -> Diagnostic) {
        if self.warns(warning) {
            self.report(diagnostic().named(warning));
        }
    }

    /// Reports that `what` needs an extension, unless that is switched on.
    pub fn require(&self, extension: Extension, span: Span, what: &str) {
        if !self.options.has(extension) && !self.losses.has_gap() {
            let name = extension.name();
            self.report(
                Diagnostic::error(span, format!("{what} needs the extension `{name}`"))
                    .help(format!("put `{{-# LANGUAGE {name} #-}}` at the top of the file")),
            );
        }
    }

    pub fn error_count(&self) -> usize {
        self.errors.get()
    }

    /// Where the errors so far start, in ascending order.
    pub fn error_offsets(&self) -> Vec<u32> {
        let diagnostics = self.diagnostics.borrow();
        let mut offsets: Vec<_> =
            diagnostics.iter().filter(|found| found.is_error()).map(|error| error.primary.span.start).collect();
        offsets.sort_unstable();
        offsets
    }

    pub fn diagnostic_count(&self) -> usize {
        self.diagnostics.borrow().len()
    }

    pub fn is_sound(&self) -> bool {
        self.errors.get() == 0 && self.losses.is_empty()
    }

    /// In the order of the source. Next to an error, a warning about style would be noise or its echo.
    pub fn take_diagnostics(&self) -> Vec<Diagnostic> {
        let mut diagnostics = self.diagnostics.take();
        if !self.is_sound() {
            diagnostics.retain(|found| found.is_error() || found.warning.is_some_and(Warning::concerns_meaning));
        }
        self.options.filter_warnings(&mut diagnostics);
        diagnostics.sort_by_key(|found| found.primary.span.start);
        diagnostics.dedup();
        diagnostics
    }

    pub fn own(&self, local: Symbol) -> Name {
        Name { module: self.name, local }
    }

    pub fn line(&self, span: Span) -> u32 {
        self.source.position(span.start).line
    }

    pub fn place(&self, span: Span) -> Place {
        Place { span, line: self.line(span) }
    }

    /// The text of a span, if it is short enough to be quoted in a sentence.
    pub fn excerpt(&self, span: Span) -> Option<&'a str> {
        Some(self.source.slice(span)).filter(|text| !text.is_empty() && text.len() <= 40 && !text.contains('\n'))
    }

    pub fn lookup(&self, namespace: Namespace, name: QualifiedIdent) -> Lookup {
        self.scope.lookup(namespace, name.qualifier, name.name)
    }

    /// Whether a name means a constructor in a pattern.
    pub fn is_constructor(&self, name: QualifiedIdent) -> bool {
        match self.lookup(Namespace::Values, name) {
            Lookup::Found(entity) => self.environment.is_constructor(entity),
            Lookup::Ambiguous(entries) => entries.iter().any(|entry| self.environment.is_constructor(entry.entity)),
            Lookup::Missing => false,
        }
    }

    pub fn report_duplicate(&self, what: &str, name: Ident, first: Span) {
        let (first, second) = (first.min(name.span), first.max(name.span));
        self.report(
            Diagnostic::error(second, format!("{what} `{name}` is defined twice"))
                .label("defined again here")
                .secondary(first, "first defined here"),
        );
    }
}
