//! Looks up functions and types, in the module being written and in those that it uses.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tadka_common::{Name, Symbol};
use tadka_ir::{DataType, EXTERNAL_PREFIX, Function, Module, Source};

/// Gives any module that the one being written imports, directly or not.
pub type Imports<'a> = &'a dyn Fn(Symbol) -> Option<Module>;

#[derive(Default)]
struct Index {
    /// With their positions in the module.
    functions: FxHashMap<Symbol, (usize, Rc<Function>)>,
    types: FxHashMap<Symbol, (usize, Rc<DataType>)>,
    constructors: FxHashMap<Symbol, (usize, Rc<DataType>)>,
}

impl Index {
    fn of(module: Module) -> Index {
        let mut index = Index::default();
        for (position, function) in module.functions.into_iter().enumerate() {
            index.functions.insert(function.name.local, (position, Rc::new(function)));
        }
        for (position, data) in module.types.into_iter().map(Rc::new).enumerate() {
            let constructors = data.constructors.iter().enumerate();
            index.constructors.extend(constructors.map(|(position, each)| (each.name.local, (position, data.clone()))));
            index.types.insert(data.name.local, (position, data));
        }
        index
    }
}

pub(crate) struct Declarations<'a> {
    origin: Origin<'a>,
    modules: RefCell<FxHashMap<Symbol, Index>>,
}

enum Origin<'a> {
    Imports(Imports<'a>),
    /// Functions are fetched one at a time, and have no positions.
    Source(&'a dyn Source),
}

impl<'a> Declarations<'a> {
    pub fn new(module: &Module, imports: Imports<'a>) -> Self {
        Declarations {
            origin: Origin::Imports(imports),
            modules: RefCell::new([(module.name, Index::of(module.clone()))].into_iter().collect()),
        }
    }

    pub fn of(source: &'a dyn Source) -> Self {
        Declarations { origin: Origin::Source(source), modules: RefCell::default() }
    }

    fn find<T>(&self, name: Symbol, look: impl FnOnce(&mut Index) -> T) -> T {
        let load = || match self.origin {
            Origin::Imports(imports) => imports(name).map(Index::of).unwrap_or_default(),
            Origin::Source(source) => {
                Index::of(Module { name, imports: Vec::new(), types: source.types(name), functions: Vec::new() })
            }
        };
        look(self.modules.borrow_mut().entry(name).or_insert_with(load))
    }

    /// With its position in its module.
    pub fn function(&self, name: Name) -> Option<(usize, Rc<Function>)> {
        let known = self.find(name.module, |index| index.functions.get(&name.local).cloned());
        match self.origin {
            Origin::Source(source) if known.is_none() => Some((0, self.add(source.function(name)?))),
            _ => known,
        }
    }

    pub fn add(&self, function: Function) -> Rc<Function> {
        let (name, function) = (function.name, Rc::new(function));
        self.find(name.module, |index| index.functions.insert(name.local, (0, function.clone())));
        function
    }

    /// `None` if nothing declares the type. One that mirrors a package's type, for its externals, is that type.
    pub fn type_name(&self, name: Name) -> Option<Name> {
        let Some(data) = self.data_type(name) else {
            let is_primitive = ["Int", "Float", "Char", "IO", "(->)"].map(Name::prelude).contains(&name);
            return is_primitive.then_some(name);
        };
        let (Origin::Source(source), Some(served)) = (&self.origin, name.module.as_str().strip_prefix(EXTERNAL_PREFIX))
        else {
            return Some(name);
        };
        let shape = |data: &DataType| {
            (data.parameters, data.constructors.iter().map(|each| each.fields.clone()).collect::<Vec<_>>())
        };
        let homes = [Symbol::new(served)].into_iter().chain(source.imports(Symbol::new(served)));
        let mut originals = homes.filter_map(|module| self.data_type(Name { module, local: name.local }));
        Some(originals.find(|original| shape(original) == shape(&data)).map_or(name, |original| original.name))
    }

    /// How many more arguments a function needs.
    pub fn missing(&self, name: Name, given: usize) -> usize {
        self.function(name).map_or(1, |(_, function)| function.params.len().saturating_sub(given))
    }

    pub fn data_type(&self, name: Name) -> Option<Rc<DataType>> {
        let declared = || self.find(name.module, |index| Some(index.types.get(&name.local)?.1.clone()));
        DataType::built_in(name).map(Rc::new).or_else(declared)
    }

    /// Its position in its type, and that type.
    pub fn constructor(&self, name: Name) -> Option<(usize, Rc<DataType>)> {
        match DataType::built_in(name) {
            Some(data) => Some((data.constructors.iter().position(|each| each.name == name)?, Rc::new(data))),
            None => self.find(name.module, |index| index.constructors.get(&name.local).cloned()),
        }
    }
}
