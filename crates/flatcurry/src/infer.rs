//! The types that FlatCurry states and Core does not keep: those of generated functions and of local variables.
//!
//! This is Hindley-Milner inference on code that is known to be right, so it never objects. Where dictionaries make
//! a type polymorphic in a way that it cannot follow, the two types are simply left apart.

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use tadka_common::{Name, known};
use tadka_ir::{Expr, Function, Literal, Module, Pattern, Type, Var};

use crate::declarations::Declarations;

pub(crate) struct Typing {
    pub signature: Type,
    /// Of the variables of lets and frees.
    pub locals: FxHashMap<Var, Type>,
}

/// One typing for each function of a flattened module.
pub(crate) fn infer(module: &Module, declarations: &Declarations<'_>) -> Vec<Typing> {
    let mut inference = Inference {
        declarations,
        arrow: Name::prelude("(->)"),
        nodes: Vec::new(),
        open: FxHashMap::default(),
        inferred: FxHashMap::default(),
    };
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: FxHashMap<Name, _> = module.functions.iter().map(|each| (each.name, graph.add_node(()))).collect();
    for function in &module.functions {
        function.body.for_each_function(|callee| {
            if let Some(node) = nodes.get(&callee).filter(|node| module.functions[node.index()].signature.is_none()) {
                graph.add_edge(nodes[&function.name], *node, ());
            }
        });
    }
    let mut typings = Vec::new();
    for component in tarjan_scc(&graph) {
        let group: Vec<&Function> = component.iter().map(|node| &module.functions[node.index()]).collect();
        typings.extend(component.into_iter().zip(inference.group(&group)));
    }
    typings.sort_by_key(|(node, _)| *node);
    typings.into_iter().map(|(_, typing)| typing).collect()
}

type Id = usize;

#[derive(Clone, Copy)]
enum Node {
    Unknown,
    /// A variable of the signature of the function at hand.
    Rigid,
    Same(Id),
    Constant(Name),
    Apply(Id, Id),
}

struct Inference<'a> {
    declarations: &'a Declarations<'a>,
    arrow: Name,
    nodes: Vec<Node>,
    /// The functions without signatures that are being inferred.
    open: FxHashMap<Name, Id>,
    inferred: FxHashMap<Name, Type>,
}

#[derive(Default)]
struct Scope {
    variables: FxHashMap<Var, Id>,
    locals: Vec<Var>,
}

impl Inference<'_> {
    fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn applied(&mut self, name: Name, arguments: &[Id]) -> Id {
        let head = self.add(Node::Constant(name));
        arguments.iter().fold(head, |head, argument| self.add(Node::Apply(head, *argument)))
    }

    fn find(&mut self, start: Id) -> Id {
        let mut id = start;
        while let Node::Same(next) = self.nodes[id] {
            id = next;
        }
        if id != start {
            self.nodes[start] = Node::Same(id);
        }
        id
    }

    fn occurs(&mut self, unknown: Id, within: Id) -> bool {
        let within = self.find(within);
        match self.nodes[within] {
            Node::Apply(head, argument) => self.occurs(unknown, head) || self.occurs(unknown, argument),
            _ => within == unknown,
        }
    }

    fn unify(&mut self, left: Id, right: Id) {
        let (left, right) = (self.find(left), self.find(right));
        match (self.nodes[left], self.nodes[right]) {
            _ if left == right => {}
            (Node::Unknown, _) if !self.occurs(left, right) => self.nodes[left] = Node::Same(right),
            (_, Node::Unknown) if !self.occurs(right, left) => self.nodes[right] = Node::Same(left),
            (Node::Apply(head, argument), Node::Apply(other_head, other_argument)) => {
                self.unify(head, other_head);
                self.unify(argument, other_argument);
            }
            _ => {}
        }
    }

    /// A variable that `variables` lacks becomes a new node like `fresh`.
    fn import(&mut self, type_: &Type, variables: &mut FxHashMap<u32, Id>, fresh: Node) -> Id {
        match type_ {
            Type::Var(number) => *variables.entry(*number).or_insert_with(|| self.add(fresh)),
            Type::Function(from, to) => {
                let parts = [from, to].map(|part| self.import(part, variables, fresh));
                self.applied(self.arrow, &parts)
            }
            Type::Constructor(name, arguments) => {
                let arguments: Vec<Id> = arguments.iter().map(|each| self.import(each, variables, fresh)).collect();
                self.applied(*name, &arguments)
            }
            Type::Apply(head, argument) => {
                let [head, argument] = [head, argument].map(|part| self.import(part, variables, fresh));
                self.add(Node::Apply(head, argument))
            }
            Type::Forall(bound, body) => {
                bound.iter().for_each(|number| _ = variables.remove(number));
                self.import(body, variables, fresh)
            }
        }
    }

    /// Variables that `numbers` lacks are numbered from `next`.
    fn export(&mut self, id: Id, numbers: &mut FxHashMap<Id, u32>, next: &mut u32) -> Type {
        let id = self.find(id);
        match self.nodes[id] {
            Node::Constant(name) => Type::Constructor(name, Vec::new()),
            Node::Apply(head, argument) => {
                match (self.export(head, numbers, next), self.export(argument, numbers, next)) {
                    (Type::Constructor(name, mut given), to) if name == self.arrow && given.len() == 1 => {
                        Type::Function(Box::new(given.remove(0)), Box::new(to))
                    }
                    (Type::Constructor(name, mut given), argument) => {
                        given.push(argument);
                        Type::Constructor(name, given)
                    }
                    (head, argument) => Type::Apply(Box::new(head), Box::new(argument)),
                }
            }
            _ => Type::Var(*numbers.entry(id).or_insert_with(|| std::mem::replace(next, *next + 1))),
        }
    }

    /// Infers functions that call each other.
    fn group(&mut self, functions: &[&Function]) -> Vec<Typing> {
        let mut states = Vec::new();
        for function in functions {
            let mut variables = FxHashMap::default();
            let whole = match &function.signature {
                Some(signature) => self.import(signature, &mut variables, Node::Rigid),
                None => self.add(Node::Unknown),
            };
            self.open.extend(function.signature.is_none().then_some((function.name, whole)));
            states.push((whole, variables, Scope::default()));
        }
        for (function, (whole, _, scope)) in functions.iter().zip(&mut states) {
            let params: Vec<Id> = function.params.iter().map(|param| self.bind(*param, scope)).collect();
            let result = self.result(*whole, &params);
            let body = self.expr(&function.body, scope);
            self.unify(body, result);
        }
        let mut typings = Vec::new();
        for (function, (whole, variables, scope)) in functions.iter().zip(states) {
            let mut next = variables.keys().max().map_or(0, |greatest| greatest + 1);
            let mut numbers = variables.into_iter().map(|(number, id)| (id, number)).collect();
            let type_ = function.signature.clone().unwrap_or_else(|| self.export(whole, &mut numbers, &mut next));
            let mut bound: Vec<u32> = numbers.values().copied().collect();
            bound.sort();
            let is_closed = bound.is_empty() || matches!(type_, Type::Forall(..));
            let signature = if is_closed { type_ } else { Type::Forall(bound, Box::new(type_)) };
            let locals =
                scope.locals.iter().map(|var| (*var, self.export(scope.variables[var], &mut numbers, &mut next)));
            let locals = locals.collect();
            self.open.remove(&function.name);
            self.inferred.insert(function.name, signature.clone());
            typings.push(Typing { signature, locals });
        }
        typings
    }

    fn bind(&mut self, var: Var, scope: &mut Scope) -> Id {
        let id = self.add(Node::Unknown);
        scope.variables.insert(var, id);
        id
    }

    /// What a function of the type `function` gives for these arguments.
    fn result(&mut self, function: Id, arguments: &[Id]) -> Id {
        let result = self.add(Node::Unknown);
        let expected = arguments.iter().rfold(result, |rest, argument| self.applied(self.arrow, &[*argument, rest]));
        self.unify(expected, function);
        result
    }

    fn function(&mut self, name: Name) -> Id {
        if let Some(id) = self.open.get(&name) {
            return *id;
        }
        let Some((_, function)) = self.declarations.function(name) else { return self.add(Node::Unknown) };
        let known = function.signature.as_ref().or(self.inferred.get(&name)).cloned();
        let signature = known.unwrap_or_else(|| self.group(&[&function]).remove(0).signature);
        self.import(&signature, &mut FxHashMap::default(), Node::Unknown)
    }

    fn constructed(&mut self, name: Name, fields: &[Id]) -> Id {
        let Some((position, data)) = self.declarations.constructor(name) else { return self.add(Node::Unknown) };
        let parameters: Vec<Id> = (0..data.parameters).map(|_| self.add(Node::Unknown)).collect();
        for (declared, field) in data.constructors[position].fields.iter().zip(fields) {
            let declared = self.import(declared, &mut (0..).zip(parameters.iter().copied()).collect(), Node::Unknown);
            self.unify(declared, *field);
        }
        self.applied(data.name, &parameters)
    }

    fn literal(&mut self, literal: &Literal) -> Id {
        let name = match literal {
            Literal::Int(_) | Literal::Big(_) => "Int",
            Literal::Float(_) => "Float",
            Literal::Char(_) | Literal::Text(_) => "Char",
        };
        let element = self.add(Node::Constant(Name::prelude(name)));
        if matches!(literal, Literal::Text(_)) { self.applied(known::nil(), &[element]) } else { element }
    }

    fn exprs(&mut self, exprs: &[Expr], scope: &mut Scope) -> Vec<Id> {
        exprs.iter().map(|expr| self.expr(expr, scope)).collect()
    }

    fn check(&mut self, expr: &Expr, expected: Id, scope: &mut Scope) {
        let found = self.expr(expr, scope);
        self.unify(found, expected);
    }

    fn expr(&mut self, expr: &Expr, scope: &mut Scope) -> Id {
        match expr {
            Expr::Var(var) => scope.variables[var],
            Expr::Literal(literal) => self.literal(literal),
            Expr::Call(name, arguments, _) | Expr::Partial(name, arguments) => {
                let (function, arguments) = (self.function(*name), self.exprs(arguments, scope));
                self.result(function, &arguments)
            }
            Expr::Apply(function, arguments) => {
                let (function, arguments) = (self.expr(function, scope), self.exprs(arguments, scope));
                self.result(function, &arguments)
            }
            Expr::Construct(name, fields) => {
                let fields = self.exprs(fields, scope);
                self.constructed(*name, &fields)
            }
            Expr::Lambda(params, body) => {
                let params: Vec<Id> = params.iter().map(|param| self.bind(*param, scope)).collect();
                params.iter().rfold(self.expr(body, scope), |rest, param| self.applied(self.arrow, &[*param, rest]))
            }
            Expr::Let(_, body) | Expr::Free(_, body) => {
                expr.for_each_binder(|var| {
                    self.bind(var, scope);
                    scope.locals.push(var);
                });
                if let Expr::Let(bindings, _) = expr {
                    bindings.iter().for_each(|(var, value)| self.check(value, scope.variables[var], scope));
                }
                self.expr(body, scope)
            }
            Expr::Or(left, right) => {
                let result = self.expr(left, scope);
                self.check(right, result, scope);
                result
            }
            Expr::Case(case) => {
                let (subject, result) = (self.expr(&case.subject, scope), self.add(Node::Unknown));
                for arm in &case.arms {
                    let pattern = match &arm.pattern {
                        Pattern::Constructor(name, fields) => {
                            let fields: Vec<Id> = fields.iter().map(|field| self.bind(*field, scope)).collect();
                            self.constructed(*name, &fields)
                        }
                        Pattern::Literal(literal) => self.literal(literal),
                    };
                    self.unify(pattern, subject);
                    self.check(&arm.body, result, scope);
                }
                result
            }
            // These are left only in imported functions, whose other parts say enough.
            Expr::Fail | Expr::Prim(..) | Expr::Force(..) | Expr::Join(_) | Expr::Jump(..) => self.add(Node::Unknown),
        }
    }
}
