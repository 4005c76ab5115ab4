//! Looks up functions and types, in the module being written and in those that it uses.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tadka_common::{Name, Symbol};
use tadka_ir::{DataType, Function, Module};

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
    imports: Imports<'a>,
    modules: RefCell<FxHashMap<Symbol, Index>>,
}

impl<'a> Declarations<'a> {
    pub fn new(module: &Module, imports: Imports<'a>) -> Self {
        Declarations {
            imports,
            modules: RefCell::new([(module.name, Index::of(module.clone()))].into_iter().collect()),
        }
    }

    fn find<T>(&self, module: Symbol, look: impl FnOnce(&Index) -> Option<T>) -> Option<T> {
        let load = || (self.imports)(module).map(Index::of).unwrap_or_default();
        look(self.modules.borrow_mut().entry(module).or_insert_with(load))
    }

    /// With its position in its module.
    pub fn function(&self, name: Name) -> Option<(usize, Rc<Function>)> {
        self.find(name.module, |index| index.functions.get(&name.local).cloned())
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
