//! Hindley-Milner inference on flat code. The writer needs the types that FlatCurry states and Core does not keep:
//! those of generated functions and of local variables. The reader needs to know that a file's types fit.
//!
//! The variables that a field quantifies itself, as a dictionary's methods do, fit every type.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::dictionaries::{self, Role};
use tadka_common::{Name, graph, known};
use tadka_ir::{Expr, Function, Literal, Module, Pattern, Type, Var};

use crate::declarations::{Declarations, Imports};
use crate::mismatch::{Mismatch, Place};
use crate::type_graph::{Id, Node, TypeGraph};

/// The types of functions that call each other are narrowed until they stay the same, which need never happen.
const NARROWING_ROUNDS: usize = 12;
/// Tadka's hidden method of `Eq`. Its callers pass `()` for the argument that it ignores, and its derived code passes
/// `Eq ()` for any context.
const STRUCTURAL_EQ: &str = "structuralEq";

pub(crate) struct Typing {
    pub signature: Type,
    /// Of the variables of lets and frees.
    pub locals: FxHashMap<Var, Type>,
}

/// One typing for each function of a flattened module, which is known to be right.
pub(crate) fn infer(module: &Module, declarations: &Declarations<'_>) -> Vec<Typing> {
    let mut inference = Inference::new(declarations, &|_| true);
    for group in groups(module, |callee| callee.signature.is_none()) {
        if group[0].signature.is_none() {
            inference.infer_signatures(&group);
        }
    }
    module.functions.iter().map(|function| inference.typing(function)).collect()
}

/// Checks every function against its signature. Tools that keep no types write a variable instead, so a signature
/// that is too general is narrowed to what the body allows, and the callers are held to that.
pub fn check_types(module: &mut Module, imports: Imports<'_>) -> Result<(), Mismatch> {
    let declarations = Declarations::new(module, imports);
    let is_primitive = |name| ["Int", "Float", "Char", "IO"].map(Name::prelude).contains(&name);
    let is_data_type = |name| declarations.data_type(name).is_some() || is_primitive(name);
    let mut inference = Inference::new(&declarations, &is_data_type);
    for group in groups(module, |_| true) {
        inference.narrow(&group).map_or(Ok(()), Err)?;
    }
    for function in &mut module.functions {
        function.signature = inference.signature(function);
    }
    Ok(())
}

/// The functions that call each other, after those that they call. Only calls of some functions count.
fn groups(module: &Module, counts: fn(&Function) -> bool) -> Vec<Vec<&Function>> {
    let functions = &module.functions;
    let nodes: FxHashMap<Name, usize> = functions.iter().enumerate().map(|(node, each)| (each.name, node)).collect();
    let mut calls = vec![Vec::new(); functions.len()];
    for (function, callees) in functions.iter().zip(&mut calls) {
        function.body.for_each_function(|callee| {
            callees.extend(nodes.get(&callee).copied().filter(|node| counts(&functions[*node])));
        });
    }
    let members = |component: graph::Component| component.members.iter().map(|node| &functions[*node]).collect();
    graph::components(&calls).into_iter().map(members).collect()
}

struct Inference<'a> {
    declarations: &'a Declarations<'a>,
    types: TypeGraph<'a>,
    /// Those that were inferred or narrowed.
    signatures: FxHashMap<Name, Type>,
}

/// What is known within one function.
struct Scope {
    function: Name,
    variables: FxHashMap<Var, Id>,
    locals: Vec<Var>,
    first_mismatch: Option<Mismatch>,
}

impl<'a> Inference<'a> {
    fn new(declarations: &'a Declarations<'a>, is_data_type: &'a dyn Fn(Name) -> bool) -> Self {
        let function = |from, to| Type::Function(Box::new(from), Box::new(to));
        let dictionary = Type::Constructor(dictionaries::dictionary(Name::prelude("Eq")), vec![Type::Var(0)]);
        let asked = function(dictionary, function(Type::Var(1), Type::Constructor(Name::prelude("Bool"), Vec::new())));
        let mut signatures = FxHashMap::default();
        signatures.insert(Name::prelude(STRUCTURAL_EQ), asked);
        Inference { declarations, types: TypeGraph::new(is_data_type), signatures }
    }

    fn signature(&self, function: &Function) -> Option<Type> {
        self.signatures.get(&function.name).or(function.signature.as_ref()).cloned()
    }

    /// Gives signatures to functions that call each other and have none. They may do so at several types, as a lifted
    /// local function with a signature can, so each starts from the most general type (Mycroft's method).
    fn infer_signatures(&mut self, functions: &[&Function]) {
        self.signatures.extend(functions.iter().map(|function| (function.name, Type::Var(0))));
        self.narrow(functions);
    }

    fn typing(&mut self, function: &Function) -> Typing {
        let (signature, mut variables) = (self.signature(function).unwrap_or(Type::Var(0)), FxHashMap::default());
        let whole = self.types.import(&signature, &mut variables, Node::Rigid);
        let scope = self.rule(function, whole);
        let mut bound: Vec<u32> = variables.keys().copied().collect();
        bound.sort();
        let mut next = bound.last().map_or(0, |greatest| greatest + 1);
        let mut numbers = variables.into_iter().map(|(number, id)| (id, number)).collect();
        let local = |var: &Var| (*var, self.types.export(scope.variables[var], &mut numbers, &mut next));
        let locals = scope.locals.iter().map(local).collect();
        let is_closed = bound.is_empty() || matches!(signature, Type::Forall(..));
        Typing { signature: if is_closed { signature } else { Type::Forall(bound, Box::new(signature)) }, locals }
    }

    /// Makes the signatures of functions that call each other as specific as their bodies need.
    fn narrow(&mut self, functions: &[&Function]) -> Option<Mismatch> {
        let mut mismatch = None;
        let is_untyped =
            |name: Name| Role::of_origin(name.local.as_str()).and_then(Role::method) == Some(STRUCTURAL_EQ);
        for _ in 0..NARROWING_ROUNDS {
            let mut has_changed = false;
            for function in functions {
                let Some(signature) = self.signature(function) else { continue };
                let mut variables = FxHashMap::default();
                let whole = self.types.import(&signature, &mut variables, Node::Unknown);
                let found = self.rule(function, whole).first_mismatch;
                mismatch = mismatch.or(found.filter(|_| !is_untyped(function.name)));
                let mut seen = FxHashSet::default();
                let is_free = |id| matches!(self.types.node(id), Node::Unknown) && seen.insert(self.types.find(id));
                if !variables.into_values().all(is_free) {
                    self.signatures.insert(function.name, self.types.export(whole, &mut FxHashMap::default(), &mut 0));
                    has_changed = true;
                }
            }
            if !has_changed || mismatch.is_some() {
                break;
            }
        }
        mismatch
    }

    fn rule(&mut self, function: &Function, whole: Id) -> Scope {
        let (variables, locals, first_mismatch) = Default::default();
        let mut scope = Scope { function: function.name, variables, locals, first_mismatch };
        let params: Vec<Id> = function.params.iter().map(|param| self.bind(*param, &mut scope)).collect();
        let result = self.types.add(Node::Unknown);
        let shape = self.types.function(&params, result);
        self.fit(shape, whole, Place::Rule, &mut scope);
        self.check(&function.body, result, Place::Result, &mut scope);
        scope
    }

    fn fit(&mut self, found: Id, expected: Id, place: Place, scope: &mut Scope) {
        if !self.types.unify(found, expected) && scope.first_mismatch.is_none() {
            let (mut numbers, mut next) = Default::default();
            let [found, expected] = [found, expected].map(|id| self.types.export(id, &mut numbers, &mut next));
            scope.first_mismatch = Some(Mismatch::new(scope.function, place, found, expected));
        }
    }

    fn check(&mut self, expr: &Expr, expected: Id, place: Place, scope: &mut Scope) {
        let found = self.expr(expr, scope);
        self.fit(found, expected, place, scope);
    }

    fn bind(&mut self, var: Var, scope: &mut Scope) -> Id {
        let id = self.types.add(Node::Unknown);
        scope.variables.insert(var, id);
        id
    }

    /// What something of the type `function` gives for these arguments.
    fn result(&mut self, callee: Option<Name>, mut function: Id, arguments: &[Expr], scope: &mut Scope) -> Id {
        for (position, argument) in arguments.iter().enumerate() {
            let (parameter, result) = self.types.as_function(function).unwrap_or_else(|| {
                let [parameter, result] = [Node::Unknown; 2].map(|node| self.types.add(node));
                let expected = self.types.function(&[parameter], result);
                self.fit(function, expected, Place::Applied, scope);
                (parameter, result)
            });
            self.check(argument, parameter, Place::Argument(position, callee), scope);
            function = result;
        }
        function
    }

    /// `None` if there is no such function, or its arity is wrong. Linking says so.
    fn function(&mut self, name: Name, fits_arity: impl Fn(usize) -> bool) -> Option<Id> {
        let (_, function) = self.declarations.function(name).filter(|(_, found)| fits_arity(found.params.len()))?;
        if function.signature.is_none() && !self.signatures.contains_key(&name) {
            self.infer_signatures(&[&function]);
        }
        let signature = self.signature(&function)?;
        Some(self.types.import(&signature, &mut FxHashMap::default(), Node::Unknown))
    }

    /// The types of a constructor's fields, and of its values.
    fn constructor(&mut self, name: Name, arity: usize) -> (Vec<Id>, Id) {
        let found = self.declarations.constructor(name);
        let Some((position, data)) = found.filter(|(at, data)| data.constructors[*at].fields.len() == arity) else {
            let any = self.types.add(Node::Any);
            return (vec![any; arity], any);
        };
        let parameters: Vec<Id> = (0..data.parameters).map(|_| self.types.add(Node::Unknown)).collect();
        let field = |field| self.types.import(field, &mut (0..).zip(parameters.iter().copied()).collect(), Node::Any);
        let fields = data.constructors[position].fields.iter().map(field).collect();
        (fields, self.types.applied(data.name, &parameters))
    }

    fn literal(&mut self, literal: &Literal) -> Id {
        let name = match literal {
            Literal::Int(_) | Literal::Big(_) => "Int",
            Literal::Float(_) => "Float",
            Literal::Char(_) | Literal::Text(_) => "Char",
        };
        let element = self.types.applied(Name::prelude(name), &[]);
        if matches!(literal, Literal::Text(_)) { self.types.applied(known::nil(), &[element]) } else { element }
    }

    fn expr(&mut self, expr: &Expr, scope: &mut Scope) -> Id {
        match expr {
            Expr::Var(var) => scope.variables[var],
            Expr::Literal(literal) => self.literal(literal),
            Expr::Call(name, arguments, _) | Expr::Partial(name, arguments) => {
                let fits_arity = |arity| matches!(expr, Expr::Partial(..)) || arity == arguments.len();
                let function = self.function(*name, fits_arity).unwrap_or_else(|| self.types.add(Node::Unknown));
                self.result(Some(*name), function, arguments, scope)
            }
            Expr::Apply(function, arguments) => {
                let function = self.expr(function, scope);
                self.result(None, function, arguments, scope)
            }
            Expr::Construct(name, arguments) => {
                let (fields, result) = self.constructor(*name, arguments.len());
                for (position, (argument, field)) in arguments.iter().zip(fields).enumerate() {
                    self.check(argument, field, Place::Argument(position, Some(*name)), scope);
                }
                result
            }
            Expr::Lambda(params, body) => {
                let params: Vec<Id> = params.iter().map(|param| self.bind(*param, scope)).collect();
                let result = self.expr(body, scope);
                self.types.function(&params, result)
            }
            Expr::Let(_, body) | Expr::Free(_, body) => {
                expr.for_each_binder(|var| {
                    self.bind(var, scope);
                    scope.locals.push(var);
                });
                if let Expr::Let(bindings, _) = expr {
                    for (var, value) in bindings {
                        self.check(value, scope.variables[var], Place::Binding, scope);
                    }
                }
                self.expr(body, scope)
            }
            Expr::Or(left, right) => {
                let result = self.expr(left, scope);
                self.check(right, result, Place::Branch, scope);
                result
            }
            Expr::Case(case) => {
                let (subject, result) = (self.expr(&case.subject, scope), self.types.add(Node::Unknown));
                for arm in &case.arms {
                    let pattern = match &arm.pattern {
                        Pattern::Constructor(name, variables) => {
                            let (fields, pattern) = self.constructor(*name, variables.len());
                            scope.variables.extend(variables.iter().copied().zip(fields));
                            pattern
                        }
                        Pattern::Literal(literal) => self.literal(literal),
                    };
                    self.fit(pattern, subject, Place::Pattern, scope);
                    self.check(&arm.body, result, Place::Branch, scope);
                }
                result
            }
            // These are left only in imported functions, whose other parts say enough.
            Expr::Fail | Expr::Prim(..) | Expr::Force(..) | Expr::Join(_) | Expr::Jump(..) => {
                self.types.add(Node::Unknown)
            }
        }
    }
}
