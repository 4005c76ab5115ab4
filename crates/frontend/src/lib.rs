//! Syntax trees to Core. Internal to tadka, with no stable API.
//!
//! A module goes through `declare` (imports, types, classes, instances, exports), `resolve` (names and fixities in
//! the rules), `infer` (types and dictionaries), `lint` and `lower` (Core, with `matching`, `derive` and `binding`).
//! All but the last go on after an error. Nothing here reads a file: other modules come in through a [`Library`].
#![forbid(unsafe_code)]

mod abstract_curry;
pub mod binding;
mod browse;
mod builtin;
mod case_mode;
mod declare;
pub mod derive;
pub mod elsewhere;
mod environment;
pub mod facts;
mod goal;
mod infer;
pub mod interface;
mod lint;
mod losses;
mod lower;
pub mod matching;
mod print;
mod prompt;
mod resolve;
mod scope;
mod suggest;
mod tree;
mod types;
mod unit;

use std::sync::Arc;

pub use abstract_curry::{Signatures, abstract_curry};
pub use browse::{Browser, Description};
pub use declare::imports::dependencies;
pub use goal::{Goal, GoalRequest, compile_goal, type_of};
pub use interface::Interface;
pub use print::{Printer, prefix_form};
pub use prompt::{Constant, define_constants, kind_of};
use tadka_common::Symbol;
use tadka_ir as ir;
use tadka_syntax::{Diagnostic, Source, Span, ast};
pub use types::{Kind, Predicate, Scheme, SynonymUse, Type};
use unit::CompilationUnit;

/// The modules that are already compiled.
pub trait Library {
    /// It is asked for every module below the one being compiled, however indirectly that is imported.
    fn interface(&self, module: Symbol) -> Option<Arc<Interface>>;

    /// The modules that could be imported to get a name, the best first. It is asked only about unknown names.
    fn exporters(&self, _name: Symbol) -> Vec<Symbol> {
        Vec::new()
    }

    /// Whether the programs that are linked from it have the module that reads [tables of facts](facts).
    fn links_tables(&self) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub source: &'a Source,
    /// The module's name, whatever its header says.
    pub name: Symbol,
    /// It belongs to the base library: it may import `Prelude.Internal` and write `Data` instances, and its Core has
    /// no line numbers.
    pub is_base: bool,
    pub warnings: bool,
    /// Keep the type of every expression and pattern.
    pub annotate: bool,
    /// Store relations of many facts as [tables](facts), if the library can link them.
    pub tables: bool,
    /// A module whose whole top-level scope this one sees and may shadow, as definitions at a prompt do.
    pub inside: Option<Symbol>,
}

#[derive(Clone, Debug)]
pub struct Compiled {
    /// After an error it is as complete as could be.
    pub interface: Interface,
    /// Absent after an error, one that the parser has reported included.
    pub module: Option<ir::Module>,
    /// In the order of the source, without the warnings that the module switches off.
    pub diagnostics: Vec<Diagnostic>,
    pub annotations: Vec<Annotation>,
}

/// The type of the expression, pattern or function name at a place.
#[derive(Clone, Debug)]
pub struct Annotation {
    pub span: Span,
    pub scheme: Scheme,
}

impl<'a> Request<'a> {
    pub fn new(source: &'a Source, name: Symbol) -> Self {
        Request { source, name, is_base: false, warnings: false, annotate: false, tables: true, inside: None }
    }
}

/// Checks and translates a module. It needs the stack of `tadka_syntax::limits::with_deep_stack`.
pub fn compile(module: &ast::Module, request: &Request, library: &dyn Library) -> Compiled {
    let mut unit = CompilationUnit::new(request, &module.options, library);
    let (mut lowered, mut annotations) = (None, Vec::new());
    if module.has_gap {
        unit.losses.add_gap();
    }
    if declare::imports::enter(&mut unit, &module.imports, request.inside) {
        let mut declared = declare::declare(&mut unit, module);
        let tree = resolve::module(&unit, std::mem::take(&mut declared.functions));
        let mut inferred = infer::module(&unit, &tree, &declared, request.annotate);
        for (name, scheme) in inferred.schemes.drain() {
            unit.environment.own.values.entry(name).and_modify(|value| value.scheme = scheme);
        }
        if unit.warnings {
            lint::module(&unit, &tree);
        }
        lowered = unit.is_sound().then(|| lower::module(&mut unit, &tree, &declared, &inferred));
        annotations = inferred.annotations;
    }
    let diagnostics = unit.take_diagnostics();
    let module = lowered.filter(|_| !tadka_syntax::has_errors(&diagnostics));
    Compiled { interface: unit.into_interface(), module, diagnostics, annotations }
}
