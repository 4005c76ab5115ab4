//! The types within one function.

use rustc_hash::FxHashMap;
use tadka_common::dictionaries::{self, Role};
use tadka_common::{Name, known};
use tadka_ir::{Expr, Function, Label, Literal, Pattern, Type, Var};

use super::Inference;
use crate::mismatch::{Mismatch, Place};
use crate::type_graph::{Id, Node, Variables};

/// Whether it selects or implements tadka's hidden method of `Eq`. Its argument only picks the instance, and Core
/// passes `()`. So it is held to taking an argument of any type.
pub(crate) fn is_structural_eq(function: Name) -> bool {
    let local = function.local.as_str();
    Role::of(local).and_then(Role::method).unwrap_or(local) == "structuralEq"
}

/// What is known within one function.
pub(super) struct Scope {
    function: Name,
    pub variables: FxHashMap<Var, Id>,
    /// The variables that name a polymorphic field: its type, and the parameters of its data type.
    schemes: FxHashMap<Var, (Type, Vec<Id>)>,
    /// The parameters and the result of each join point.
    joins: FxHashMap<Label, Id>,
    pub locals: Vec<Var>,
    /// What the variables of a function's signature stand for, at each mention of one.
    pub instances: FxHashMap<*const Expr, Vec<Id>>,
    methods: Vec<Method>,
    pub first_mismatch: Option<Mismatch>,
}

/// The value of a polymorphic field.
struct Method {
    constructor: Name,
    position: usize,
    variables: Vec<Id>,
    /// The types that must not depend on those variables.
    outside: Vec<Id>,
}

impl Scope {
    /// The variables of polymorphic fields.
    pub fn hidden(&self) -> impl Iterator<Item = Id> {
        self.methods.iter().flat_map(|method| &method.variables).copied()
    }
}

impl Inference<'_> {
    pub(super) fn rule(&mut self, function: &Function, whole: Id) -> Scope {
        let (variables, schemes, joins, locals, instances, methods, first_mismatch) = Default::default();
        let mut scope =
            Scope { function: function.name, variables, schemes, joins, locals, instances, methods, first_mismatch };
        let params: Vec<Id> = function.params.iter().map(|param| self.bind(*param, &mut scope)).collect();
        let result = self.types.add(Node::Unknown);
        let shape = self.types.function(&params, result);
        self.fit(shape, whole, Place::Rule, &mut scope);
        self.check(&function.body, result, Place::Result, &mut scope);
        for Method { constructor, position, variables, outside } in &scope.methods {
            if variables.iter().any(|variable| outside.iter().any(|other| self.types.occurs(*variable, *other))) {
                let reason = format!("argument {} of `{constructor}` is less general than its field", position + 1);
                scope.first_mismatch.get_or_insert(Mismatch::other(function.name, &reason));
            }
        }
        scope
    }

    pub(super) fn mismatch(&mut self, function: Name, place: Place, found: Id, expected: Id) -> Option<Mismatch> {
        if self.types.unify(found, expected) {
            return None;
        }
        if self.types.gave_up() {
            return Some(Mismatch::other(function, "a type is too large to check"));
        }
        let (mut numbers, mut next) = Default::default();
        let [found, expected] = [found, expected].map(|id| self.types.export(id, &mut numbers, &mut next));
        Some(Mismatch::new(function, place, found, expected))
    }

    fn fit(&mut self, found: Id, expected: Id, place: Place, scope: &mut Scope) {
        match scope.first_mismatch {
            None => scope.first_mismatch = self.mismatch(scope.function, place, found, expected),
            Some(_) => _ = self.types.unify(found, expected),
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

    /// A type for this mention of the function. If there is no such function, or its arity is wrong, linking says so.
    fn function(&mut self, name: Name, fits_arity: impl Fn(usize) -> bool, variables: &mut Variables) -> Id {
        let Some((_, function)) = self.declarations.function(name).filter(|(_, found)| fits_arity(found.params.len()))
        else {
            return self.types.add(Node::Unknown);
        };
        if self.signature(&function).is_none() {
            self.infer_signatures(&[&function]);
        }
        let mut signature = self.signature(&function).unwrap_or(Type::Var(0));
        if name.module == known::unit().module && is_structural_eq(name) {
            ignore_last_argument(&mut signature);
        }
        self.types.import(&signature, variables)
    }

    /// The types of a constructor's fields, what its type's parameters stand for, and the type of its values.
    fn constructor(&mut self, name: Name, arity: usize) -> (Vec<Type>, Vec<Id>, Id) {
        let found = self.declarations.constructor(name);
        let Some((position, data)) = found.filter(|(at, data)| data.constructors[*at].fields.len() == arity) else {
            // Linking refuses it.
            let parameters = (0..arity).map(|_| self.types.add(Node::Unknown)).collect();
            return ((0..arity as u32).map(Type::Var).collect(), parameters, self.types.add(Node::Unknown));
        };
        let parameters: Vec<Id> = (0..data.parameters).map(|_| self.types.add(Node::Unknown)).collect();
        let mut fields = data.constructors[position].fields.clone();
        if name == dictionaries::dictionary(Name::prelude("Eq")) {
            fields.last_mut().into_iter().for_each(ignore_last_argument);
        }
        let head = self.types.type_name(data.name).unwrap_or(data.name);
        let result = self.types.applied(head, &parameters);
        (fields, parameters, result)
    }

    fn construction(&mut self, constructor: Name, arguments: &[Expr], scope: &mut Scope) -> Id {
        let (fields, parameters, result) = self.constructor(constructor, arguments.len());
        for (position, (argument, field)) in arguments.iter().zip(fields).enumerate() {
            let mut variables = Variables::of_field(&parameters, Node::Rigid);
            let (field, earlier_locals) = (self.types.import(&field, &mut variables), scope.locals.len());
            self.check(argument, field, Place::Argument(position, Some(constructor)), scope);
            if !variables.made.is_empty() {
                // All uses of the field share its local variables.
                let shared =
                    argument.free_variables().into_iter().chain(scope.locals[earlier_locals..].iter().copied());
                let outside = shared.map(|var| scope.variables[&var]).chain([result]).collect();
                scope.methods.push(Method { constructor, position, variables: variables.made, outside });
            }
        }
        result
    }

    fn pattern(&mut self, constructor: Name, vars: &[Var], scope: &mut Scope) -> Id {
        let (fields, parameters, result) = self.constructor(constructor, vars.len());
        for (var, field) in vars.iter().zip(fields) {
            let mut variables = Variables::of_field(&parameters, Node::Unknown);
            scope.variables.insert(*var, self.types.import(&field, &mut variables));
            if !variables.made.is_empty() {
                scope.schemes.insert(*var, (field, parameters.clone()));
            }
        }
        result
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
            Expr::Var(var) => match scope.schemes.get(var) {
                Some((field, parameters)) => {
                    self.types.import(field, &mut Variables::of_field(parameters, Node::Unknown))
                }
                None => scope.variables[var],
            },
            Expr::Literal(literal) => self.literal(literal),
            Expr::Call(name, arguments, _) | Expr::Partial(name, arguments) => {
                let fits_arity = |arity| matches!(expr, Expr::Partial(..)) || arity == arguments.len();
                let mut variables = Variables::of_signature(Node::Unknown);
                let function = self.function(*name, fits_arity, &mut variables);
                scope.instances.insert(expr, variables.made);
                self.result(Some(*name), function, arguments, scope)
            }
            Expr::Apply(function, arguments) => {
                let function = self.expr(function, scope);
                self.result(None, function, arguments, scope)
            }
            Expr::Construct(name, arguments) => self.construction(*name, arguments, scope),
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
                        Pattern::Constructor(name, vars) => self.pattern(*name, vars, scope),
                        Pattern::Literal(literal) => self.literal(literal),
                    };
                    self.fit(pattern, subject, Place::Pattern, scope);
                    self.check(&arm.body, result, Place::Branch, scope);
                }
                if let Some(default) = &case.default {
                    self.check(default, result, Place::Branch, scope);
                }
                result
            }
            Expr::Prim(prim, operands, _) => {
                let name = Name::prelude(prim.name());
                let function = self.function(name, |_| true, &mut Variables::of_signature(Node::Unknown));
                self.result(Some(name), function, operands, scope)
            }
            Expr::Force(var, value, body) => {
                let value = self.expr(value, scope);
                scope.variables.insert(*var, value);
                self.expr(body, scope)
            }
            Expr::Join(join) => {
                let params: Vec<Id> = join.params.iter().map(|param| self.bind(*param, scope)).collect();
                let result = self.expr(&join.target, scope);
                scope.joins.insert(join.label, self.types.function(&params, result));
                self.check(&join.scope, result, Place::Branch, scope);
                result
            }
            Expr::Jump(label, arguments) => self.result(None, scope.joins[label], arguments, scope),
            Expr::Fail => self.types.add(Node::Unknown),
        }
    }
}

fn ignore_last_argument(type_: &mut Type) {
    const UNUSED: u32 = u32::MAX;
    match type_ {
        Type::Function(from, to) if matches!(**to, Type::Constructor(..)) => **from = Type::Var(UNUSED),
        Type::Function(_, rest) | Type::Forall(_, rest) => ignore_last_argument(rest),
        _ => {}
    }
}
