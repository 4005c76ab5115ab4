//! The modules that have been loaded, as the front end and the linker see them.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tadka_common::{Name, SharedMap, Symbol};
use tadka_flatcurry::Refusal;
use tadka_frontend::{Interface, Library};
use tadka_ir::{DataType, EXTERNAL_PREFIX, External, Function, LinkError, Prim, Program};
use tadka_syntax::Source;

use super::search_path::relative_file;
use super::{SearchPath, flat};
use crate::{Error, ErrorKind};

/// The name and arity of each, and whether it has an effect, in the order of the names.
static HOST_FUNCTIONS: &[(&str, u8, bool)] = include!(concat!(env!("OUT_DIR"), "/host_functions.rs"));

/// The primitives that a function of `Tadka.Solver.Arithmetic` replaces, where arithmetic is solved.
const STAND_INS: [(Prim, &str); 8] = [
    (Prim::IntAdd, "add"),
    (Prim::IntSub, "subtract"),
    (Prim::IntMul, "multiply"),
    (Prim::IntDiv, "divide"),
    (Prim::IntMod, "modulo"),
    (Prim::IntEq, "equal"),
    (Prim::IntLt, "less"),
    (Prim::IntLe, "atMost"),
];

/// Cloning shares the modules.
#[derive(Clone, Default)]
pub struct Units {
    pub search_path: SearchPath,
    /// Every name here means what an import of it would find, so another file's imports may use them.
    pub is_reusable: bool,
    /// `--arithmetic solve`: the Prelude's primitives on integers are linked to their stand-ins.
    pub solves_arithmetic: bool,
    /// The modules that were read from FlatCurry files, as they were read.
    pub flatcurry: Arc<[tadka_ir::Module]>,
    units: SharedMap<Symbol, Arc<Loaded>>,
}

struct Loaded {
    /// A goal has none, since nothing imports it.
    interface: Option<Arc<Interface>>,
    code: Code,
}

enum Code {
    Base(&'static tadka_base::Module),
    Compiled { core: tadka_ir::Module, positions: FxHashMap<Symbol, usize>, source: Option<Arc<Source>> },
}

impl Units {
    pub fn new(search_path: SearchPath) -> Self {
        Units { search_path, ..Units::default() }
    }

    pub fn contains(&self, name: Symbol) -> bool {
        self.units.contains_key(&name)
    }

    pub fn is_base(&self, name: Symbol) -> bool {
        self.contains(name) && self.base(name).is_some()
    }

    pub fn insert_base(&mut self, module: &'static tadka_base::Module, interface: Interface) {
        self.units.insert(
            interface.name,
            Arc::new(Loaded { interface: Some(Arc::new(interface)), code: Code::Base(module) }),
        );
    }

    pub fn insert_core(&mut self, core: tadka_ir::Module, interface: Option<Interface>, source: Option<Arc<Source>>) {
        let positions = core.functions.iter().enumerate().map(|(index, each)| (each.name.local, index)).collect();
        let name = core.name;
        let unit = Loaded { interface: interface.map(Arc::new), code: Code::Compiled { core, positions, source } };
        self.units.insert(name, Arc::new(unit));
        self.units.share();
    }

    /// In the order of the alphabet.
    fn names(&self) -> Vec<Symbol> {
        let mut names: Vec<_> = self.units.iter().map(|(name, _)| *name).collect();
        names.sort_unstable();
        names
    }

    /// A base module needs no loading to be linked: only its interface has dependencies.
    fn base(&self, name: Symbol) -> Option<&'static tadka_base::Module> {
        match self.units.get(&name).map(|unit| &unit.code) {
            Some(Code::Base(module)) => Some(module),
            Some(Code::Compiled { .. }) => None,
            None => tadka_base::module(name.as_str()),
        }
    }

    pub(super) fn compiled(&self, name: Symbol) -> Option<&tadka_ir::Module> {
        if let Code::Compiled { core, .. } = &self.units.get(&name)?.code { Some(core) } else { None }
    }

    /// With every relation as its rules.
    pub fn core(&self, name: Symbol) -> Option<tadka_ir::Module> {
        let own = self.compiled(name).map(|core| self.without_tables(core).unwrap_or_else(|| core.clone()));
        own.or_else(|| Some(self.base(name)?.core()))
    }

    /// For writing a module in another format. `core` has only the facade of one that was read from FlatCurry.
    pub fn whole(&self, name: Symbol) -> Option<tadka_ir::Module> {
        self.flatcurry.iter().find(|module| module.name == name).cloned().or_else(|| self.core(name))
    }

    pub fn source(&self, name: Symbol) -> Option<Arc<Source>> {
        match &self.units.get(&name)?.code {
            Code::Base(module) => {
                let file = format!("<base>/{}", relative_file(name, "curry").display());
                Some(Arc::new(Source::new(file, module.source())))
            }
            Code::Compiled { source, .. } => source.clone(),
        }
    }

    /// Whether the module has the pragma for `--arithmetic solve`.
    pub fn asks_to_solve(&self, name: Symbol) -> bool {
        let source = self.compiled(name).and_then(|_| self.source(name));
        source.is_some_and(|source| tadka_syntax::options_of(&source).solves_arithmetic)
    }

    /// The part of the modules that `entry` reaches.
    pub fn link(&self, entry: Name) -> Result<Program, Error> {
        let refusal = |fault: String| Error::new(ErrorKind::Compile, fault);
        let misfit = |fault: String| refusal(format!("{fault}\n  {}", flat::ADVICE));
        let has_flatcurry = !self.flatcurry.is_empty();
        match tadka_flatcurry::link(self, entry) {
            Ok(program) if has_flatcurry => tadka_ir::check(&program).map(|()| program).map_err(misfit),
            Err(Refusal::Link(fault @ LinkError::Undefined { .. })) if has_flatcurry => Err(misfit(fault.to_string())),
            outcome => outcome.map_err(|fault| refusal(fault.to_string())),
        }
    }

    /// The name of the source of each module outside the base library.
    pub fn files(&self) -> Vec<(Symbol, String)> {
        let own = self.names().into_iter().filter(|name| !self.is_base(*name));
        own.filter_map(|name| Some((name, self.source(name)?.name().to_owned()))).collect()
    }
}

impl Library for Units {
    fn interface(&self, name: Symbol) -> Option<Arc<Interface>> {
        self.units.get(&name)?.interface.clone()
    }

    fn links_tables(&self) -> bool {
        self.base(tadka_frontend::facts::library()).is_some()
    }

    fn exporters(&self, name: Symbol) -> Vec<Symbol> {
        let loaded = self.names().into_iter().filter_map(|name| self.interface(name));
        let mut exporters: Vec<_> = loaded.filter(|each| each.exports_name(name)).map(|each| each.name).collect();
        exporters
            .extend(self.search_path.definers_in_package(name).into_iter().filter(|module| !self.contains(*module)));
        // A module that does not mention the name can at most export it again, so it is not worth decoding.
        let others = tadka_base::modules().iter().filter(|module| {
            !module.name().starts_with("Tadka.")
                && !self.contains(module.name().into())
                && module.source().contains(name.as_str())
        });
        let mut others: Vec<_> = others.filter(|module| module.interface().exports_name(name)).collect();
        // The solvers borrow everyday names, such as `sum`.
        others.sort_by_key(|module| module.name().starts_with("CLP"));
        exporters.extend(others.into_iter().map(|module| module.interface().name));
        exporters
    }
}

impl tadka_ir::Source for Units {
    fn function(&self, name: Name) -> Option<Function> {
        match self.units.get(&name.module).map(|unit| &unit.code) {
            Some(Code::Compiled { core, positions, .. }) => Some(core.functions[*positions.get(&name.local)?].clone()),
            _ => self.base(name.module)?.function(name.local.as_str()),
        }
    }

    fn types(&self, module: Symbol) -> Vec<DataType> {
        let compiled = self.compiled(module).map(|core| core.types.clone());
        compiled.or_else(|| Some(self.base(module)?.types())).unwrap_or_default()
    }

    fn imports(&self, module: Symbol) -> Vec<Symbol> {
        let compiled = self.compiled(module).map(|core| core.imports.clone());
        compiled.or_else(|| Some(self.base(module)?.imports())).unwrap_or_default()
    }

    fn modules(&self) -> Vec<Symbol> {
        self.names()
    }

    fn external(&self, name: Name) -> Option<External> {
        let local = name.local.as_str();
        if self.base(name.module).is_none() {
            let implementation = Name::new(format!("{EXTERNAL_PREFIX}{}", name.module).as_str(), name.local);
            return Some(External::Function(implementation));
        }
        if self.solves_arithmetic
            && name.module.as_str() == "Prelude"
            && let Some(&(_, stand_in)) = STAND_INS.iter().find(|(prim, _)| prim.name() == local)
        {
            return Some(External::Function(Name::new("Tadka.Solver.Arithmetic", stand_in)));
        }
        let host = || {
            let (_, arity, effect) = HOST_FUNCTIONS[HOST_FUNCTIONS.binary_search_by_key(&local, |row| row.0).ok()?];
            Some(Prim::Host { name: name.local, arity, effect })
        };
        Prim::by_name(local).or_else(host).map(External::Prim)
    }

    fn reads_terms(&self, prim: Prim) -> bool {
        prim.name() == "hostReadsTerm"
    }
}
