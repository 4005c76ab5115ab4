//! One version of a module, checked against one version of its imports. However faulty it is, it has an interface.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use tadka_common::{Name, Symbol};
use tadka_driver::{SearchPath, Units};
use tadka_frontend::interface::{Namespace, Value};
use tadka_frontend::{Annotation, Browser, Compiled, Description, Interface, Library, Request, Scheme};
use tadka_syntax::ast::{Ident, QualifiedIdent};
use tadka_syntax::{Diagnostic, Span, has_errors};

use crate::index::Index;
use crate::text::Text;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Own,
    /// An installed dependency, which gets no warnings and is never edited.
    Package,
    Base,
}

/// What a module's imports have led to.
#[derive(Default)]
pub(crate) struct Imports {
    pub found: Vec<Rc<Analysis>>,
    pub faults: Vec<Diagnostic>,
    /// The modules of a cycle that it is part of. None of them sees the next.
    pub cycle: Vec<Symbol>,
}

impl Imports {
    pub fn add(&mut self, import: Ident, outcome: Result<Rc<Analysis>, String>) {
        match outcome {
            Ok(module) => self.found.push(module),
            Err(message) => self.faults.push(Diagnostic::error(import.span, message)),
        }
    }

    pub fn add_cycle(&mut self, import: Ident, mut cycle: Vec<Symbol>) {
        // The message must not depend on where the cycle was entered.
        let start = cycle.iter().position(|module| *module == import.name).unwrap_or(0);
        cycle.rotate_left(start);
        let names: Vec<_> = cycle.iter().chain([&import.name]).map(|module| format!("`{module}`")).collect();
        self.add(import, Err(format!("the imports form a cycle: {}", names.join(" imports "))));
        self.cycle = cycle;
    }
}

pub(crate) struct Analysis {
    pub name: Symbol,
    pub text: Rc<Text>,
    pub origin: Origin,
    pub search_path: Rc<SearchPath>,
    pub interface: Arc<Interface>,
    pub diagnostics: Vec<Diagnostic>,
    imports: Imports,
    below: Below,
    annotations: OnceCell<Vec<Annotation>>,
    browser: OnceCell<Option<Browser>>,
    index: OnceCell<Index>,
}

/// The modules that one imports, however indirectly.
struct Below(BTreeMap<Symbol, Rc<Analysis>>);

impl Below {
    fn of(imports: &Imports) -> Self {
        let all = imports.found.iter().flat_map(|import| import.below.0.values().chain([import]));
        Below(all.map(|module| (module.name, module.clone())).collect())
    }

    /// The module is checked without the imports that have failed, so that the rest of it still has types. No complaint
    /// is made of a name that they, or a syntax error in another, may have cost.
    fn compile(&self, text: &Text, request: &Request) -> Compiled {
        let is_missing = |module: Symbol| !self.0.contains_key(&module) && !request.is_base;
        let may_lack_names = self.0.values().any(|module| module.has_lost_names());
        if !may_lack_names && !text.tree().imports.iter().any(|import| is_missing(import.module.name)) {
            return tadka_frontend::compile(text.tree(), request, self);
        }
        let mut tree = text.tree().clone();
        tree.imports.retain(|import| !is_missing(import.module.name));
        tree.has_gap = true;
        tadka_frontend::compile(&tree, request, self)
    }
}

impl Library for Below {
    fn interface(&self, module: Symbol) -> Option<Arc<Interface>> {
        Some(self.0.get(&module)?.interface.clone())
    }

    fn exporters(&self, name: Symbol) -> Vec<Symbol> {
        let loaded = self.0.values().filter(|module| module.interface.exports_name(name)).map(|module| module.name);
        loaded.chain(Units::default().exporters(name).into_iter().filter(|base| !self.0.contains_key(base))).collect()
    }
}

impl Library for Analysis {
    fn interface(&self, module: Symbol) -> Option<Arc<Interface>> {
        Some(self.module(module)?.interface.clone())
    }
}

impl Analysis {
    pub fn check(name: Symbol, text: Rc<Text>, origin: Origin, search_path: Rc<SearchPath>, imports: Imports) -> Self {
        let (below, parsed) = (Below::of(&imports), text.parsed());
        let warnings = origin == Origin::Own && !has_errors(&parsed.diagnostics);
        let mut compiled = below.compile(&text, &Request { warnings, ..Request::new(&text.source, name) });
        for import in &parsed.tree.imports {
            if below.0.get(&import.module.name).is_some_and(|module| module.has_lost_names()) {
                compiled.diagnostics.retain(|found| import.span.to(found.primary.span) != import.span);
            }
        }
        let mut diagnostics = [&parsed.diagnostics[..], &imports.faults, &compiled.diagnostics].concat();
        diagnostics.sort_by_key(|found| found.primary.span.start);
        Analysis { origin, search_path, diagnostics, ..Analysis::compiled(compiled.interface, text, imports) }
    }

    /// A module of the base library.
    pub fn compiled(interface: Interface, text: Rc<Text>, imports: Imports) -> Self {
        Analysis {
            name: interface.name,
            text,
            origin: Origin::Base,
            search_path: Rc::default(),
            interface: Arc::new(interface),
            diagnostics: Vec::new(),
            below: Below::of(&imports),
            imports,
            annotations: OnceCell::new(),
            browser: OnceCell::new(),
            index: OnceCell::new(),
        }
    }

    /// Whether checking these would give this again.
    pub fn is_of(&self, text: &Rc<Text>, imports: &Imports) -> bool {
        let (old, new) = (&self.imports.found, &imports.found);
        let has_same_imports = old.iter().map(Rc::as_ptr).eq(new.iter().map(Rc::as_ptr));
        Rc::ptr_eq(&self.text, text) && has_same_imports && self.imports.faults == imports.faults
    }

    fn has_lost_names(&self) -> bool {
        self.origin != Origin::Base && (has_errors(&self.text.parsed().diagnostics) || !self.imports.faults.is_empty())
    }

    pub fn below(&self) -> impl Iterator<Item = &Analysis> {
        self.below.0.values().map(|module| &**module)
    }

    pub fn cycle(&self) -> &[Symbol] {
        &self.imports.cycle
    }

    /// Itself, or a module below it.
    pub fn module(&self, name: Symbol) -> Option<&Analysis> {
        if name == self.name { Some(self) } else { self.below.0.get(&name).map(|module| &**module) }
    }

    pub fn value(&self, name: Name) -> Option<&Value> {
        self.module(name.module)?.interface.values.get(&name.local)
    }

    pub fn browser(&self) -> Option<&Browser> {
        self.browser.get_or_init(|| Browser::new(self.name, &[], self).ok()).as_ref()
    }

    /// What a name may mean at the top level: types first.
    pub fn lookup(&self, name: QualifiedIdent) -> Vec<Description> {
        self.browser().map(|browser| browser.lookup(name.qualifier, name.name)).unwrap_or_default()
    }

    pub fn comment(&self, namespace: Namespace, name: Name) -> Option<&tadka_doc::Comment> {
        self.module(name.module)?.text.comments().get(namespace, name.local)
    }

    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::of(self))
    }

    /// The types of its expressions and patterns. Keeping them costs time, so diagnostics do not wait for it.
    pub fn annotations(&self) -> &[Annotation] {
        self.annotations.get_or_init(|| {
            let is_base = self.origin == Origin::Base;
            let request = Request { annotate: true, is_base, ..Request::new(&self.text.source, self.name) };
            self.below.compile(&self.text, &request).annotations
        })
    }

    /// The type that was found, rather than expected, at exactly this place.
    pub fn type_at(&self, span: Span) -> Option<&Scheme> {
        self.annotations().iter().rfind(|annotation| annotation.span == span).map(|annotation| &annotation.scheme)
    }
}
