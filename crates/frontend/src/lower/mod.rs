//! The resolved tree to Core, with dictionaries passed as arguments.
//!
//! What is shared follows the source exactly: a local variable becomes a lazy binding, a local function a lambda, and
//! no parameter is added or taken away, as that would change which choices are made once.

mod class;
mod data;
mod dictionary;
mod expression;
mod function;
pub(crate) mod naming;
mod pattern;

use rustc_hash::FxHashMap;
use tadka_common::{Name, Site, known};
use tadka_ir::{self as ir, FunctionKind, Supply, Var};
use tadka_syntax::Span;

use self::dictionary::Dictionaries;
pub(crate) use self::pattern::flat_pattern;
use crate::declare::Declared;
use crate::infer::{Inferred, Proof};
use crate::matching::{Matcher, Tables};
use crate::tree::{Local, Slot, Tree};
use crate::types::{Predicate, Scheme};
use crate::unit::CompilationUnit;

/// Lowers one top-level function after another.
struct Lowerer<'a> {
    unit: &'a CompilationUnit<'a>,
    inferred: &'a Inferred,
    dictionaries: Dictionaries<'a>,
    /// The enclosing operation, as the user wrote it.
    function: Name,
    supply: Supply,
    tables: Tables,
    variables: Vec<Var>,
    parameters: FxHashMap<Proof, Var>,
    /// The slot of each local function's dictionary parameters.
    local_functions: FxHashMap<Local, Slot>,
}

pub(crate) fn module(unit: &mut CompilationUnit, tree: &Tree, declared: &Declared, inferred: &Inferred) -> ir::Module {
    // Calls go straight to an instance's methods, so the derived ones and their arities come first.
    let derived = Lowerer::new(unit, tree, inferred).derive(declared);
    let mut functions = Vec::new();
    for (request, methods) in declared.derived.iter().zip(derived) {
        let instance = &mut unit.environment.own.instances[request.instance.index];
        for method in methods {
            instance.methods.push((method.name, method.params.len()));
            let site = Site::within(Name::prelude(method.name.as_str()));
            let name = naming::implementation(instance, method.name);
            functions.push(ir::Function { public: true, ..ir::Function::new(name, method.params, method.body, site) });
        }
    }

    let mut lowerer = Lowerer::new(unit, tree, inferred);
    let mut module = lowerer.empty_module();
    module.functions.extend(tree.definitions.iter().map(|definition| lowerer.definition(definition)));
    module.functions.extend(declared.externals.iter().map(|name| lowerer.external(*name)));
    for name in &declared.types {
        lowerer.data_type(unit.own(*name), &mut module);
        lowerer.class(unit.own(*name), &mut module);
    }
    let instances = declared.instances.iter().zip(&inferred.superclasses);
    module.functions.extend(instances.map(|((id, _), superclasses)| lowerer.instance(*id, superclasses)));
    module.functions.extend(functions);
    module.imports.extend((lowerer.tables == Tables::Used).then(crate::facts::library));
    module
}

/// The goal's value is `(value, x, y)` if it declares `x, y free`. An action is run.
pub(crate) fn goal(unit: &CompilationUnit, tree: &Tree, inferred: &Inferred, is_io: bool) -> ir::Module {
    let mut lowerer = Lowerer::new(unit, tree, inferred);
    let definition = &tree.definitions[0];
    let rule = &definition.function.rules[0];
    lowerer.start(definition.core_name);
    let site = lowerer.site(rule.left);
    let body = lowerer.with_block(&rule.right.block, |this| {
        let mut value = this.values(&rule.right.body);
        if is_io {
            value = this.prelude("runIO", vec![value], site);
        }
        let free = rule.right.block.free.iter().map(|local| ir::Expr::Var(this.variables[local.0]));
        pack(std::iter::once(value).chain(free).collect())
    });
    let mut entry = ir::Function { public: true, ..ir::Function::new(definition.core_name, Vec::new(), body, site) };
    crate::binding::apply(&mut entry);
    ir::Module { functions: vec![entry], ..lowerer.empty_module() }
}

impl<'a> Lowerer<'a> {
    fn new(unit: &'a CompilationUnit<'a>, tree: &Tree, inferred: &'a Inferred) -> Self {
        Lowerer {
            unit,
            inferred,
            dictionaries: Dictionaries::new(tree, inferred, &unit.environment),
            function: unit.own(unit.name),
            supply: Supply::default(),
            tables: if unit.tables { Tables::Allowed } else { Tables::Forbidden },
            variables: vec![Var(0); tree.locals.len()],
            parameters: FxHashMap::default(),
            local_functions: FxHashMap::default(),
        }
    }

    fn empty_module(&self) -> ir::Module {
        let imports = self.unit.environment.own.dependencies.clone();
        ir::Module { name: self.unit.name, imports, types: Vec::new(), functions: Vec::new() }
    }

    fn start(&mut self, function: Name) {
        self.function = function;
        self.supply = Supply::default();
    }

    fn unlocated(&self) -> Site {
        Site::within(self.function)
    }

    fn site(&self, span: Span) -> Site {
        if self.unit.is_base {
            return self.unlocated();
        }
        let position = self.unit.source.position(span.start);
        Site { function: self.function, line: position.line, column: position.column }
    }

    fn matching<T>(&mut self, span: Span, compile: impl FnOnce(&mut Matcher) -> T) -> T {
        let (site, environment) = (self.site(span), &self.unit.environment);
        let siblings = &|name| environment.siblings(name);
        let mut matcher = Matcher { supply: &mut self.supply, siblings, site, tables: self.tables };
        let compiled = compile(&mut matcher);
        self.tables = matcher.tables;
        compiled
    }

    fn bind(&mut self, local: Local) -> Var {
        self.variables[local.0] = self.supply.var();
        self.variables[local.0]
    }

    /// A call of a Prelude function that has no context.
    fn prelude(&self, name: &str, arguments: Vec<ir::Expr>, site: Site) -> ir::Expr {
        let name = Name::prelude(name);
        let arity = self.unit.environment.value(name).map_or(arguments.len(), |value| value.core_arity());
        ir::Expr::call(name, arity, arguments, site)
    }

    fn is_exported(&self, name: Name) -> bool {
        self.unit.environment.own.exports.values.get(&name.local) == Some(&name)
    }

    fn external(&mut self, name: tadka_syntax::ast::Ident) -> ir::Function {
        let entity = self.unit.own(name.name);
        self.start(entity);
        let value = &self.unit.environment.own.values[&name.name];
        ir::Function {
            public: self.is_exported(entity),
            kind: FunctionKind::External,
            signature: Some(signature(&value.scheme)),
            ..ir::Function::new(entity, self.supply.vars(value.core_arity()), ir::Expr::Fail, self.site(name.span))
        }
    }
}

/// One expression, or a tuple of several.
fn pack(mut parts: Vec<ir::Expr>) -> ir::Expr {
    if parts.len() == 1 { parts.remove(0) } else { ir::Expr::Construct(known::tuple(parts.len()), parts) }
}

fn dictionary_type(predicate: &Predicate) -> ir::Type {
    ir::Type::Constructor(
        naming::dictionary(predicate.class),
        predicate.arguments.iter().map(|each| each.to_core()).collect(),
    )
}

fn with_dictionaries(context: &[Predicate], body: ir::Type) -> ir::Type {
    context
        .iter()
        .rfold(body, |rest, predicate| ir::Type::Function(Box::new(dictionary_type(predicate)), Box::new(rest)))
}

fn forall(variables: std::ops::Range<usize>, body: ir::Type) -> ir::Type {
    if variables.is_empty() {
        body
    } else {
        ir::Type::Forall(variables.map(|each| each as u32).collect(), Box::new(body))
    }
}

fn signature(scheme: &Scheme) -> ir::Type {
    forall(0..scheme.variables.len(), with_dictionaries(&scheme.context, scheme.body.to_core()))
}
