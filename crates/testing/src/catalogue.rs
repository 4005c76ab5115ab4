//! What the runner needs to know of types: constructors, generators, and instances for overloaded properties.

use tadka_common::{Name, Site, Symbol, known};
use tadka_driver::{Module, Units};
use tadka_frontend::interface::{TypeDefinition, ValueKind};
use tadka_frontend::{Library, Predicate, Scheme, Type};
use tadka_ir::{DataType, Expr, Source};

/// An instance's context is smaller than its head, so this is only a safeguard.
const DEEPEST_INSTANCE: usize = 100;

pub struct Catalogue<'a> {
    units: &'a Units,
    tested: Symbol,
}

/// An operation at one type without variables.
pub struct Instantiated {
    pub function: Expr,
    pub type_: Type,
    /// Whether a variable became the base type because nothing asked for more.
    pub is_on_base_type: bool,
}

impl<'a> Catalogue<'a> {
    pub fn new(module: &'a Module) -> Self {
        Catalogue { units: &module.units, tested: module.name }
    }

    /// Gives each type variable the first of a few types that meets its constraints.
    pub fn instantiate(&self, name: Name, base_type: Symbol) -> Result<Instantiated, String> {
        let scheme = self.scheme(name).ok_or_else(|| format!("`{name}` is not an operation"))?;
        let plain = |local| Type::Constructor(Name::prelude(local), Vec::new());
        let candidates = [base_type.as_str(), "Int", "Float", "Maybe"].map(plain);
        let choose = |index: usize| {
            let variable = [Type::Var(index as u32)];
            let own = || scheme.context.iter().filter(|predicate| predicate.arguments == variable);
            let has = |predicate: &Predicate, candidate: &Type| {
                self.dictionary(&Predicate { class: predicate.class, arguments: vec![candidate.clone()] }, 0).is_some()
            };
            candidates.iter().find(|each| own().all(|predicate| has(predicate, each))).unwrap_or(&candidates[0]).clone()
        };
        let chosen: Vec<_> = (0..scheme.variables.len()).map(choose).collect();
        let function = self.specialise(name, &scheme, &chosen).ok_or_else(|| {
            format!("no type can be chosen for `{scheme}`; give the property a signature without type variables")
        })?;
        Ok(Instantiated {
            function,
            type_: scheme.body.substitute(&chosen),
            is_on_base_type: chosen.contains(&candidates[0]),
        })
    }

    /// `show` at this type, if it has an instance.
    pub fn shower(&self, type_: &Type) -> Option<Expr> {
        let dictionary =
            self.dictionary(&Predicate { class: Name::prelude("Show"), arguments: vec![type_.clone()] }, 0)?;
        Some(Expr::Call(Name::prelude("show"), vec![dictionary], Site::within(Name::prelude("show"))))
    }

    /// The constructors of a data type, with the types of their fields.
    pub fn constructors(&self, name: Name, arguments: &[Type]) -> Vec<(Name, Vec<Type>)> {
        if name == known::nil() {
            let element = arguments.first().cloned().unwrap_or(Type::Error);
            return vec![(known::nil(), Vec::new()), (known::cons(), vec![element.clone(), Type::list(element)])];
        }
        if DataType::built_in(name).is_some() {
            return vec![(name, arguments.to_vec())];
        }
        let interface = self.units.interface(name.module);
        let definition = interface.as_ref().and_then(|interface| interface.types.get(&name.local));
        let Some(TypeDefinition::Data(data)) = definition.map(|entity| &entity.definition) else { return Vec::new() };
        let fields = |types: &[Type]| types.iter().map(|field| field.substitute(arguments)).collect();
        data.constructors.iter().map(|each| (Name::new(name.module, each.name), fields(&each.fields))).collect()
    }

    /// The operation `genT` for the type `T`, from the tested module or the type's own, and the types of whose
    /// values it takes trees.
    pub fn generator(&self, name: Name, arguments: &[Type]) -> Option<(Expr, Vec<Type>)> {
        let wanted = Type::Constructor(name, arguments.to_vec());
        [self.tested, name.module].into_iter().find_map(|module| {
            let generator = Name::new(module, format!("gen{}", name.local).as_str());
            let scheme = self.scheme(generator)?;
            let (parameters, result) = scheme.body.uncurried();
            let chosen = solve(scheme.variables.len(), [(tree_element(result)?, &wanted)])?;
            let parameters = parameters.into_iter().map(|tree| Some(tree_element(tree)?.substitute(&chosen)));
            Some((self.specialise(generator, &scheme, &chosen)?, parameters.collect::<Option<_>>()?))
        })
    }

    fn scheme(&self, name: Name) -> Option<Scheme> {
        let interface = self.units.interface(name.module)?;
        interface
            .values
            .get(&name.local)
            .filter(|value| value.kind == ValueKind::Function)
            .map(|value| value.scheme.clone())
    }

    fn specialise(&self, name: Name, scheme: &Scheme, chosen: &[Type]) -> Option<Expr> {
        self.call(name, &scheme.context, chosen, 0)
    }

    /// A function applied to the dictionaries of its context.
    fn call(&self, name: Name, context: &[Predicate], chosen: &[Type], depth: usize) -> Option<Expr> {
        let dictionaries = context.iter().map(|predicate| self.dictionary(&predicate.substitute(chosen), depth));
        let dictionaries = dictionaries.collect::<Option<_>>()?;
        Some(Expr::call(name, self.units.function(name)?.params.len(), dictionaries, Site::within(name)))
    }

    fn dictionary(&self, wanted: &Predicate, depth: usize) -> Option<Expr> {
        let interfaces = self.units.modules().into_iter().filter_map(|module| self.units.interface(module));
        interfaces.filter(|_| depth < DEEPEST_INSTANCE).find_map(|interface| {
            interface.instances.iter().filter(|instance| instance.head.class == wanted.class).find_map(|instance| {
                let chosen = solve(instance.variables.len(), instance.head.arguments.iter().zip(&wanted.arguments))?;
                self.call(instance.name, &instance.context, &chosen, depth + 1)
            })
        })
    }
}

/// Types for the variables of the patterns that make each its target.
fn solve<'t>(variables: usize, pairs: impl IntoIterator<Item = (&'t Type, &'t Type)>) -> Option<Vec<Type>> {
    let mut bindings = vec![None; variables];
    let is_solved = pairs.into_iter().all(|(pattern, target)| pattern.matches(target, &mut bindings));
    bindings.into_iter().collect::<Option<_>>().filter(|_| is_solved)
}

fn tree_element(tree: &Type) -> Option<&Type> {
    match tree.expanded() {
        Type::Constructor(name, arguments) if *name == Name::new("Control.Search.SearchTree", "SearchTree") => {
            arguments.first()
        }
        _ => None,
    }
}
