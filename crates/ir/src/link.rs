//! Linking: from an entry and a source of modules to the program that the entry can reach.
//!
//! Functions are fetched one at a time, so that a library is decoded only as far as it is used. On the way, newtype
//! constructors are erased, externals get bodies, and a call of a primitive becomes the primitive at the caller's site.

use std::fmt;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Site, Symbol, known};

use crate::{DataType, Expr, Function, FunctionKind, Module, Pattern, Prim, Program, Supply, tidy};

/// The base module `Tadka.External.M` implements the externals of a package's module `M`.
pub const EXTERNAL_PREFIX: &str = "Tadka.External.";

/// The modules that were loaded. A module that it does not have declares and imports nothing.
pub trait Source {
    fn function(&self, name: Name) -> Option<Function>;
    fn types(&self, module: Symbol) -> Vec<DataType>;
    fn imports(&self, module: Symbol) -> Vec<Symbol>;
    fn modules(&self) -> Vec<Symbol>;
    /// What a function declared `external` stands for. The Prelude's `seq` and `failed` are not asked about.
    fn external(&self, name: Name) -> Option<External>;
    /// Whether the primitive makes constructors from their names, so that every type must be kept.
    fn reads_terms(&self, prim: Prim) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum External {
    Prim(Prim),
    Function(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub enum LinkError {
    /// Only hand-made or stale intermediate files can mention what does not exist.
    Undefined {
        name: Name,
        user: Name,
    },
    UnresolvedExternal {
        name: Name,
        user: Name,
    },
    ExternalArity {
        name: Name,
        declared: usize,
        needed: usize,
    },
}

impl fmt::Display for LinkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            LinkError::Undefined { name, user } => write!(f, "`{user}` uses `{name}`, which is not defined"),
            LinkError::UnresolvedExternal { name, user } => {
                write!(f, "`{user}` uses the external operation `{name}`, which tadka does not implement")
            }
            LinkError::ExternalArity { name, declared, needed } => {
                write!(f, "the external operation `{name}` takes {needed} arguments, but is declared with {declared}")
            }
        }
    }
}

impl std::error::Error for LinkError {}

/// The program's types always include the Prelude's plain ones that engines and host functions build.
pub fn link(source: &dyn Source, entry: Name) -> Result<Program, LinkError> {
    let mut linker = Linker {
        source,
        callees: FxHashMap::default(),
        pending: Vec::new(),
        reached: FxHashSet::default(),
        modules: FxHashSet::default(),
        constructors: FxHashMap::default(),
        types: Vec::new(),
        kept: FxHashSet::default(),
        reads_terms: false,
    };
    for name in engine_constructors() {
        linker.constructor(name);
    }
    linker.reach(entry, entry)?;
    let mut functions = Vec::new();
    while let Some(function) = linker.pending.pop() {
        functions.push(linker.function(function)?);
    }
    if linker.reads_terms {
        for data in source.modules().into_iter().flat_map(|module| source.types(module)) {
            data.constructors.first().and_then(|first| linker.constructor(first.name));
        }
    }
    let mut program = Program { types: linker.types, functions, entry };
    crate::sets::prepare(&mut program);
    Ok(program)
}

fn engine_constructors() -> impl Iterator<Item = Name> {
    let named = [known::unit, known::true_, known::nil, known::just, known::done, known::io_error, known::choice_fork];
    named.into_iter().map(|name| name()).chain(["Left", "LT"].map(Name::prelude)).chain((2..=7).map(known::tuple))
}

/// What a call of a function becomes.
#[derive(Clone, Copy)]
enum Inline {
    Prim(Prim),
    Seq,
    Fail,
}

impl Inline {
    fn arity(self) -> usize {
        match self {
            Inline::Prim(prim) => prim.arity(),
            Inline::Seq => 2,
            Inline::Fail => 0,
        }
    }

    fn expand(self, mut operands: Vec<Expr>, site: Site, supply: &mut Supply) -> Expr {
        match self {
            Inline::Prim(prim) => Expr::Prim(prim, operands, site),
            Inline::Seq => Expr::Force(supply.var(), Box::new(operands[0].take()), Box::new(operands[1].take())),
            Inline::Fail => Expr::Fail,
        }
    }
}

struct Callee {
    arity: usize,
    inline: Option<Inline>,
    /// Until it is reached.
    function: Option<Function>,
}

struct Linker<'a> {
    source: &'a dyn Source,
    callees: FxHashMap<Name, Callee>,
    pending: Vec<Function>,
    reached: FxHashSet<Name>,
    /// The modules whose constructors are in `constructors`.
    modules: FxHashSet<Symbol>,
    /// Each constructor's name in the program, and its type.
    constructors: FxHashMap<Name, (Name, Rc<DataType>)>,
    types: Vec<DataType>,
    kept: FxHashSet<Name>,
    reads_terms: bool,
}

impl Linker<'_> {
    fn callee(&mut self, name: Name, user: Name) -> Result<&mut Callee, LinkError> {
        if !self.callees.contains_key(&name) {
            let mut function = self.source.function(name).ok_or(LinkError::Undefined { name, user })?;
            let is_external = function.kind == FunctionKind::External;
            let inline = if is_external { self.resolve(&mut function, user)? } else { None };
            self.callees.insert(name, Callee { arity: function.params.len(), inline, function: Some(function) });
        }
        self.callees.get_mut(&name).ok_or(LinkError::Undefined { name, user })
    }

    /// Gives an external its body.
    fn resolve(&mut self, function: &mut Function, user: Name) -> Result<Option<Inline>, LinkError> {
        let name = function.name;
        let unresolved = LinkError::UnresolvedExternal { name, user };
        let arguments = Expr::vars(&function.params);
        function.kind = FunctionKind::Ordinary;
        let inline = match (name.module.as_str(), name.local.as_str()) {
            ("Prelude", "seq") => Inline::Seq,
            ("Prelude", "failed") => Inline::Fail,
            _ => match self.source.external(name).ok_or(unresolved.clone())? {
                External::Prim(prim) => Inline::Prim(prim),
                External::Function(target) if target == name => return Err(unresolved),
                External::Function(target) => {
                    let arity = self.callee(target, name).map_err(|_| unresolved)?.arity;
                    function.body = Expr::call(target, arity, arguments, function.site);
                    return Ok(None);
                }
            },
        };
        if inline.arity() != arguments.len() {
            return Err(LinkError::ExternalArity { name, declared: arguments.len(), needed: inline.arity() });
        }
        function.body = inline.expand(arguments, function.site, &mut Supply::after(function));
        Ok(Some(inline))
    }

    fn reach(&mut self, name: Name, user: Name) -> Result<(), LinkError> {
        if self.reached.insert(name) {
            let function = self.callee(name, user)?.function.take();
            self.pending.extend(function);
        }
        Ok(())
    }

    /// The constructor's name in the program, and whether it is a newtype's. Its type joins the program.
    fn constructor(&mut self, name: Name) -> Option<(Name, bool)> {
        if !self.constructors.contains_key(&name) {
            match DataType::built_in(name) {
                Some(data) => self.index(&data.clone(), data),
                None if self.modules.insert(name.module) => self.index_module(name.module),
                None => {}
            }
        }
        let (name, data) = self.constructors.get(&name)?;
        if !data.is_newtype && self.kept.insert(data.name) {
            self.types.push(DataType::clone(data));
        }
        Some((*name, data.is_newtype))
    }

    /// Lets the constructors of `declared` stand for those of `actual`, in order.
    fn index(&mut self, declared: &DataType, actual: DataType) {
        let actual = Rc::new(actual);
        for (from, to) in declared.constructors.iter().zip(&actual.constructors) {
            self.constructors.insert(from.name, (to.name, actual.clone()));
        }
    }

    /// A module that implements externals mirrors the types that they take and give, since it cannot import them.
    fn index_module(&mut self, module: Symbol) {
        let served = module.as_str().strip_prefix(EXTERNAL_PREFIX).map(Symbol::new);
        let homes = served.into_iter().flat_map(|served| [served].into_iter().chain(self.source.imports(served)));
        let originals: Vec<DataType> = homes.flat_map(|home| self.source.types(home)).collect();
        let shape = |data: &DataType| {
            let arities: Vec<usize> = data.constructors.iter().map(|constructor| constructor.fields.len()).collect();
            (data.name.local, arities)
        };
        for data in self.source.types(module) {
            let actual = originals.iter().find(|original| shape(original) == shape(&data)).unwrap_or(&data);
            self.index(&data, actual.clone());
        }
    }

    fn function(&mut self, mut function: Function) -> Result<Function, LinkError> {
        let mut supply = Supply::after(&function);
        let mut outcome = Ok(());
        function.body.rewrite(&mut |expr| {
            if outcome.is_ok() {
                outcome = self.node(expr, function.name, &mut supply);
            }
        });
        tidy(&mut function.body);
        function.signature = None;
        outcome.map(|()| function)
    }

    fn node(&mut self, expr: &mut Expr, user: Name, supply: &mut Supply) -> Result<(), LinkError> {
        let mut erases = |name: &mut Name| {
            let (actual, is_newtype) = self.constructor(*name).ok_or(LinkError::Undefined { name: *name, user })?;
            *name = actual;
            Ok(is_newtype)
        };
        match expr {
            Expr::Construct(name, fields) => {
                if erases(name)?
                    && let [field] = &mut fields[..]
                {
                    *expr = field.take();
                }
                return Ok(());
            }
            Expr::Case(case) => {
                for arm in &mut case.arms {
                    if let Pattern::Constructor(name, fields) = &mut arm.pattern
                        && erases(name)?
                        && let [field] = fields[..]
                    {
                        *expr = Expr::let_in(vec![(field, case.subject.take())], arm.body.take());
                        break;
                    }
                }
            }
            Expr::Apply(function, arguments) => *expr = Expr::apply(function.take(), std::mem::take(arguments)),
            Expr::Partial(name, _) => self.reach(*name, user)?,
            Expr::Call(name, arguments, site) => match self.callee(*name, user)?.inline {
                Some(inline) if inline.arity() == arguments.len() => {
                    *expr = inline.expand(std::mem::take(arguments), *site, supply);
                }
                _ => self.reach(*name, user)?,
            },
            _ => {}
        }
        if let Expr::Prim(prim, ..) = expr {
            self.reads_terms |= self.source.reads_terms(*prim);
        }
        Ok(())
    }
}

/// A source of whole modules in memory, whose externals are the primitives of the same names.
pub struct Modules<'a> {
    modules: &'a [Module],
    functions: FxHashMap<Name, &'a Function>,
}

impl<'a> Modules<'a> {
    pub fn new(modules: &'a [Module]) -> Self {
        let functions = modules.iter().flat_map(|module| &module.functions);
        Modules { modules, functions: functions.map(|function| (function.name, function)).collect() }
    }

    fn module(&self, name: Symbol) -> Option<&Module> {
        self.modules.iter().find(|module| module.name == name)
    }
}

impl Source for Modules<'_> {
    fn function(&self, name: Name) -> Option<Function> {
        self.functions.get(&name).copied().cloned()
    }

    fn types(&self, module: Symbol) -> Vec<DataType> {
        self.module(module).map_or_else(Vec::new, |module| module.types.clone())
    }

    fn imports(&self, module: Symbol) -> Vec<Symbol> {
        self.module(module).map_or_else(Vec::new, |module| module.imports.clone())
    }

    fn modules(&self) -> Vec<Symbol> {
        self.modules.iter().map(|module| module.name).collect()
    }

    fn external(&self, name: Name) -> Option<External> {
        let implementation = Name::new(format!("{EXTERNAL_PREFIX}{}", name.module).as_str(), name.local);
        Some(Prim::by_name(name.local.as_str()).map_or(External::Function(implementation), External::Prim))
    }

    fn reads_terms(&self, _: Prim) -> bool {
        false
    }
}
