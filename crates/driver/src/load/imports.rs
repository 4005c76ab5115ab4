//! Checking modules in the order of their imports. A missing or faulty module does not stop the others.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tadka_common::Symbol;
use tadka_common::misspelling::{did_you_mean, nearest_within};
use tadka_frontend::{Request, elsewhere};
use tadka_syntax::ast::{self, DeclarationKind, Ident};
use tadka_syntax::{Diagnostic, Parsed, Source, Span, has_errors};

use super::search_path::{Found, relative_file};
use super::{Units, read_source};
use crate::error::Report;
use crate::{Error, ErrorKind, Files, Module};

pub struct Loading {
    units: Units,
    warnings: bool,
    reports: Vec<Report>,
    /// The modules whose imports are being loaded, outermost first.
    open: Vec<Symbol>,
    faulty: BTreeSet<Symbol>,
}

/// Why a module cannot be imported.
enum Refusal {
    /// It has errors of its own, which are reported with it.
    Faulty,
    Missing,
    Other {
        message: String,
        help: Option<String>,
    },
}

impl Loading {
    pub fn new(units: Units, warnings: bool) -> Self {
        Loading { units, warnings, reports: Vec::new(), open: Vec::new(), faulty: BTreeSet::new() }
    }

    pub fn main(&mut self, name: Symbol, source: Source, parsed: Parsed<ast::Module>) {
        self.check(name, source, parsed, self.warnings, None);
    }

    /// Checks definitions that see, and may hide, everything that a goal in `inside` sees.
    pub fn definitions(&mut self, name: Symbol, source: Source, inside: &Module) {
        let mut parsed = tadka_syntax::parse(&source);
        parsed.tree.imports.extend(inside.added.iter().map(|&name| ast::Import {
            module: Ident { name, span: Span::NONE },
            qualified: false,
            alias: None,
            list: ast::ImportList::Everything,
            span: Span::NONE,
        }));
        self.check(name, source, parsed, self.warnings, Some(inside.name));
    }

    /// The file that an import of `name` would read.
    pub fn file_of(&self, name: Symbol) -> Result<PathBuf, Error> {
        match self.units.search_path.find(name) {
            Some(Found::Own(file) | Found::Package(file)) => Ok(file),
            Some(Found::Base(_) | Found::Generated(..)) => {
                Err(Error::new(ErrorKind::File, format!("`{name}` is built in, and has no file")))
            }
            None => Ok(relative_file(name, "curry")),
        }
    }

    /// Loads a module that the user has named outside any source file.
    pub fn named(&mut self, name: Symbol) -> Result<(), Error> {
        match self.import(name).err().and_then(|refusal| self.explain(refusal, Ident { name, span: Span::NONE })) {
            None => Ok(()),
            Some(fault) => {
                let lines: Vec<_> = [fault.message].into_iter().chain(fault.notes).chain(fault.help).collect();
                Err(Error::new(ErrorKind::Compile, lines.join("\n  ")))
            }
        }
    }

    pub fn finish(mut self, name: Symbol) -> Result<Module, Error> {
        self.units.solves_arithmetic = self.units.asks_to_solve(name);
        if self.faulty.is_empty() {
            return Ok(Module { units: self.units, name, added: Vec::new(), warnings: self.reports });
        }
        Err(Error::reported(self.reports))
    }

    fn files(&self) -> &dyn Files {
        &*self.units.search_path.files
    }

    fn import(&mut self, name: Symbol) -> Result<(), Refusal> {
        if let Some(start) = self.open.iter().position(|open| *open == name) {
            return Err(cycle(&self.open[start..]));
        }
        if self.units.contains(name) {
            return Ok(());
        }
        if !self.faulty.contains(&name) {
            match self.units.search_path.find(name).ok_or(Refusal::Missing)? {
                Found::Base(module) => self.base(module)?,
                Found::Own(path) => self.file(name, &path, self.warnings)?,
                Found::Package(path) => self.file(name, &path, false)?,
                Found::Generated(path, text) => {
                    let source = Source::new(path.to_string_lossy(), &text);
                    let parsed = tadka_syntax::parse(&source);
                    self.check(name, source, parsed, false, None);
                }
            }
        }
        if self.faulty.contains(&name) { Err(Refusal::Faulty) } else { Ok(()) }
    }

    /// The base library was compiled against itself, so none of the modules that it needs can be replaced.
    fn base(&mut self, module: &'static tadka_base::Module) -> Result<(), Refusal> {
        let interface = module.interface();
        for &needed in &interface.dependencies {
            let is_replaced = self.open.contains(&needed)
                || self.units.contains(needed)
                || matches!(self.units.search_path.find(needed), Some(Found::Own(path)) if !is_foreign_base(self.files(), &path));
            match tadka_base::module(needed.as_str()) {
                _ if self.units.is_base(needed) => {}
                Some(dependency) if !is_replaced => self.base(dependency)?,
                _ => {
                    let message =
                        format!("`{}` needs the base library's `{needed}`, which yours replaces", module.name());
                    return Err(Refusal::Other { message, help: Some(format!("give your `{needed}` another name")) });
                }
            }
        }
        self.units.insert_base(module, interface);
        Ok(())
    }

    fn file(&mut self, name: Symbol, path: &Path, warnings: bool) -> Result<(), Refusal> {
        if let Some(module) = tadka_base::module(name.as_str()).filter(|_| is_foreign_base(self.files(), path)) {
            return self.base(module);
        }
        let source = read_source(self.files(), path)
            .map_err(|error| Refusal::Other { message: error.to_string(), help: None })?;
        let mut parsed = tadka_syntax::parse(&source);
        if let Some(header) = parsed.tree.header.as_ref().filter(|header| header.name.name != name) {
            let message = format!("this file is imported as `{name}`, but calls itself `{}`", header.name);
            parsed
                .diagnostics
                .push(Diagnostic::error(header.name.span, message).help(format!("write `module {name}`")));
        }
        self.check(name, source, parsed, warnings, None);
        Ok(())
    }

    fn check(
        &mut self,
        name: Symbol,
        source: Source,
        parsed: Parsed<ast::Module>,
        warnings: bool,
        inside: Option<Symbol>,
    ) {
        let Parsed { mut tree, mut diagnostics } = parsed;
        self.open.push(name);
        for import in tadka_frontend::dependencies(&tree, name) {
            if let Err(refusal) = self.import(import.name) {
                // The rest is checked without it, and no complaint is made of a name that it may have brought.
                tree.imports.retain(|written| written.module.name != import.name);
                tree.has_gap = true;
                diagnostics.extend(self.explain(refusal, import));
            }
        }
        self.open.pop();

        let request = Request { warnings, inside, ..Request::new(&source, name) };
        let compiled = tadka_frontend::compile(&tree, &request, &self.units);
        diagnostics.extend(compiled.diagnostics);
        let checked = compiled.module.map(|core| (core, compiled.interface));
        diagnostics.retain(|found| warnings || found.is_error());
        diagnostics.sort_by_key(|found| found.primary.span.start);
        let source = Arc::new(source);
        match checked.filter(|_| !has_errors(&diagnostics)) {
            Some((core, interface)) => self.units.insert_core(core, Some(interface), Some(source.clone())),
            None => drop(self.faulty.insert(name)),
        }
        self.reports.push(Report { source, diagnostics });
    }

    fn explain(&self, refusal: Refusal, import: Ident) -> Option<Diagnostic> {
        match refusal {
            Refusal::Faulty => None,
            Refusal::Missing => Some(self.missing(import)),
            Refusal::Other { message, help } => {
                Some(Diagnostic { help: help.into_iter().collect(), ..Diagnostic::error(import.span, message) })
            }
        }
    }

    fn missing(&self, import: Ident) -> Diagnostic {
        let (wanted, search_path) = (import.name.as_str(), &self.units.search_path);
        let shown = |folder: &PathBuf| match folder.as_os_str().is_empty() {
            true => "the current folder, ".to_owned(),
            false => format!("{}, ", folder.display()),
        };
        let folders: String = search_path.own.iter().map(shown).collect();
        let packages = if search_path.packages.is_empty() { "" } else { ", the installed packages" };
        let file = relative_file(import.name, "curry");
        let error = Diagnostic::error(import.span, format!("there is no module `{wanted}`"))
            .note(format!("no {} in these places: {folders}the base library{packages}", file.display()));
        if let Some(shortfall) = search_path.project.as_ref().and_then(|project| project.shortfall.as_ref()) {
            return error.help(shortfall.to_string());
        }
        let help = elsewhere::advice_on_module(wanted);
        if !help.is_empty() {
            return Diagnostic { help, ..error };
        }
        let mut names = search_path.module_names();
        names.retain(|name| !self.open.contains(&Symbol::new(name)));
        // Old programs import `List` and `Maybe`, which are now `Data.List` and `Data.Maybe`.
        let moved = names.iter().find(|name| name.rsplit('.').next() == Some(wanted));
        match moved.or_else(|| nearest_within((wanted.len() / 4).min(2), wanted, &names)) {
            Some(name) => error.help(did_you_mean(name)),
            None => error.help("name its folder with `-I`; for a module of a package, run `tadka install`"),
        }
    }
}

fn cycle(modules: &[Symbol]) -> Refusal {
    let (message, help) = match modules {
        [only] => {
            (format!("the module `{only}` imports itself"), "remove the import, or give this module another name")
        }
        _ => {
            let chain: Vec<_> = modules[1..].iter().chain(&modules[..1]).map(|name| format!("`{name}`")).collect();
            let message =
                format!("the imports form a cycle: `{}` imports {}", modules[0], chain.join(", which imports "));
            (message, "move what they share into a module of its own")
        }
    };
    Refusal::Other { message, help: Some(help.to_owned()) }
}

/// Whether a file with the name of a base module is another Curry system's version of it, whose externals only that
/// system has. Such folders end up in `CURRYPATH`.
fn is_foreign_base(files: &dyn Files, path: &Path) -> bool {
    let is_external = |declaration: &ast::Declaration| {
        matches!(declaration.kind, DeclarationKind::External(_) | DeclarationKind::ExternalData { .. })
    };
    read_source(files, path).is_ok_and(|source| tadka_syntax::parse(&source).tree.declarations.iter().any(is_external))
}
