//! Moves FlatCurry's functions out of the way of source modules, and gives its externals their meaning.
//!
//! A data type keeps its name, unless another system's base library declares it differently from ours. So `Bool`,
//! `Maybe` and `IOError` are the same on both sides of an external.

use rustc_hash::FxHashSet;
use tadka_common::dictionaries::{is_dictionary, is_instance};
use tadka_common::{Name, Symbol};
use tadka_ir::{DataType, EXTERNAL_PREFIX, Expr, Function, FunctionKind, Module, Pattern, Source, Type};

use super::{EXTENSION, FlatModules, is_base};
use crate::load::Units;

/// The base module with those externals of other systems that differ from our operations.
const EXTERNALS: &str = "Tadka.FlatCurry";

fn moved(name: Name) -> Name {
    Name::new(format!("{}.{EXTENSION}", name.module).as_str(), name.local)
}

/// The name that the file has for something that was moved.
pub(super) fn original(name: Name) -> Name {
    let module = name.module.as_str().strip_suffix(EXTENSION).and_then(|module| module.strip_suffix('.'));
    module.map_or(name, |module| Name::new(module, name.local))
}

pub(super) fn rename_types(type_: &mut Type, rename: &impl Fn(Name) -> Name) {
    match type_ {
        Type::Var(_) => {}
        Type::Function(left, right) | Type::Apply(left, right) => {
            [left, right].into_iter().for_each(|part| rename_types(part, rename));
        }
        Type::Constructor(name, arguments) => {
            *name = rename(*name);
            arguments.iter_mut().for_each(|argument| rename_types(argument, rename));
        }
        Type::Forall(_, body) => rename_types(body, rename),
    }
}

pub(super) struct Renaming {
    modules: FxHashSet<Symbol>,
    is_foreign: bool,
    /// The types of another base library that are not ours, and their constructors.
    strange_types: FxHashSet<Name>,
    strange_constructors: FxHashSet<Name>,
}

impl Renaming {
    pub fn new(program: &FlatModules) -> Renaming {
        let mut renaming = Renaming {
            modules: program.modules.iter().map(|module| module.name).collect(),
            is_foreign: program.is_foreign,
            strange_types: FxHashSet::default(),
            strange_constructors: FxHashSet::default(),
        };
        let shape = |data: &DataType| {
            let constructors: Vec<_> = data.constructors.iter().map(|each| (each.name, each.fields.len())).collect();
            (data.is_newtype, constructors)
        };
        for module in &program.modules {
            let Some(ours) = tadka_base::module(module.name.as_str()).map(|base| base.types()) else { continue };
            for data in &module.types {
                let twin = ours.iter().find(|twin| twin.name == data.name && !renaming.is_foreign_class(data.name));
                if twin.is_some_and(|twin| shape(twin) == shape(data)) {
                    continue;
                }
                renaming.strange_constructors.extend(data.constructors.iter().map(|each| each.name));
                // Only externals make values of a type that either side keeps abstract, such as `IO` or `IORef`.
                if twin.is_none_or(|twin| !twin.constructors.is_empty() && !data.constructors.is_empty()) {
                    renaming.strange_types.insert(data.name);
                }
            }
        }
        renaming
    }

    /// Whether it is the dictionary or an instance of a base class, which our base library must not supply.
    fn is_foreign_class(&self, name: Name) -> bool {
        self.is_foreign && (is_dictionary(name) || is_instance(name)) && is_base(name.module)
    }

    pub fn function(&self, name: Name) -> Name {
        if self.modules.contains(&name.module) || self.is_foreign_class(name) { moved(name) } else { name }
    }

    fn constructor(&self, name: Name) -> Name {
        if self.strange_constructors.contains(&name) || self.is_foreign_class(name) { moved(name) } else { name }
    }

    pub fn is_strange(&self, type_name: Name) -> bool {
        self.strange_types.contains(&type_name)
    }

    fn type_name(&self, name: Name) -> Name {
        if self.is_strange(name) || self.is_foreign_class(name) { moved(name) } else { name }
    }

    pub fn data_type(&self, data: &DataType) -> DataType {
        let mut data = DataType { name: self.type_name(data.name), ..data.clone() };
        for constructor in &mut data.constructors {
            constructor.name = self.constructor(constructor.name);
            constructor.fields.iter_mut().for_each(|field| rename_types(field, &|name| self.type_name(name)));
        }
        data
    }

    /// The module `M.fcy`.
    pub fn code(&self, module: &Module, units: &Units) -> Module {
        let types =
            module.types.iter().filter(|data| self.is_strange(data.name)).map(|data| self.data_type(data)).collect();
        let functions = module.functions.iter().map(|function| self.renamed(function.clone(), units)).collect();
        Module { name: moved(Name::new(module.name, "")).module, imports: Vec::new(), types, functions }
    }

    fn renamed(&self, mut function: Function, units: &Units) -> Function {
        function.signature.iter_mut().for_each(|type_| rename_types(type_, &|name| self.type_name(name)));
        function.body.walk_mut(&mut |expr| match expr {
            Expr::Call(name, ..) | Expr::Partial(name, _) => *name = self.function(*name),
            Expr::Construct(name, _) => *name = self.constructor(*name),
            Expr::Case(case) => {
                for arm in &mut case.arms {
                    if let Pattern::Constructor(name, _) = &mut arm.pattern {
                        *name = self.constructor(*name);
                    }
                }
            }
            _ => {}
        });
        if function.kind == FunctionKind::External
            && let Some(target) = implementation(&function, units)
        {
            function.body = Expr::call(target.name, target.params.len(), Expr::vars(&function.params), function.site);
            function.kind = FunctionKind::Ordinary;
        }
        if !self.is_foreign && is_instance(function.name) {
            function.kind = FunctionKind::Instance;
        }
        Function { name: moved(function.name), ..function }
    }
}

fn implementation(external: &Function, units: &Units) -> Option<Function> {
    let Name { module, local } = external.name;
    let candidates = match is_base(module) {
        true => vec![Name::new(EXTERNALS, local), Name::new(module, local.as_str().trim_start_matches("prim_"))],
        false => vec![Name::new(format!("{EXTERNAL_PREFIX}{module}").as_str(), local)],
    };
    // One with more parameters wants a dictionary.
    candidates
        .into_iter()
        .filter_map(|name| units.function(name))
        .find(|found| found.params.len() <= external.params.len())
}
