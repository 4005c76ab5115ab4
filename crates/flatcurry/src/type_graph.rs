//! Types under inference: a graph with union-find.

use rustc_hash::FxHashMap;
use tadka_common::Name;
use tadka_ir::Type;

pub(crate) type Id = usize;

/// Sharing lets a small graph stand for a huge type. One walk gives up after this many nodes, and assumes the best.
const LONGEST_WALK: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) enum Node {
    Unknown,
    /// A variable of the signature of the function at hand.
    Rigid,
    /// Fits every type, and learns nothing from it.
    Any,
    Same(Id),
    Constant(Name),
    Apply(Id, Id),
}

pub(crate) struct TypeGraph<'a> {
    nodes: Vec<Node>,
    arrow: Name,
    /// Any other name might be a synonym.
    is_data_type: &'a dyn Fn(Name) -> bool,
    steps: usize,
}

impl<'a> TypeGraph<'a> {
    pub fn new(is_data_type: &'a dyn Fn(Name) -> bool) -> Self {
        TypeGraph { nodes: Vec::new(), arrow: Name::prelude("(->)"), is_data_type, steps: 0 }
    }

    pub fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn applied(&mut self, name: Name, arguments: &[Id]) -> Id {
        let head = self.add(Node::Constant(name));
        arguments.iter().fold(head, |head, argument| self.add(Node::Apply(head, *argument)))
    }

    pub fn function(&mut self, parameters: &[Id], result: Id) -> Id {
        parameters.iter().rfold(result, |rest, parameter| self.applied(self.arrow, &[*parameter, rest]))
    }

    /// The parameter and the result, if the type is already known to be a function's.
    pub fn as_function(&mut self, id: Id) -> Option<(Id, Id)> {
        let Node::Apply(head, result) = self.node(id) else { return None };
        let Node::Apply(head, parameter) = self.node(head) else { return None };
        matches!(self.node(head), Node::Constant(name) if name == self.arrow).then_some((parameter, result))
    }

    /// Never `Same`.
    pub fn node(&mut self, id: Id) -> Node {
        let id = self.find(id);
        self.nodes[id]
    }

    pub fn find(&mut self, start: Id) -> Id {
        let mut id = start;
        while let Node::Same(next) = self.nodes[id] {
            id = next;
        }
        if id != start {
            self.nodes[start] = Node::Same(id);
        }
        id
    }

    fn is_tired(&mut self) -> bool {
        self.steps += 1;
        self.steps > LONGEST_WALK
    }

    /// Whether the types fit. If they do not, those of their parts that do are still unified.
    pub fn unify(&mut self, left: Id, right: Id) -> bool {
        self.steps = 0;
        self.merge(left, right) || self.is_tired()
    }

    fn merge(&mut self, left: Id, right: Id) -> bool {
        let (left, right) = (self.find(left), self.find(right));
        match (self.nodes[left], self.nodes[right]) {
            _ if left == right || self.is_tired() => true,
            (Node::Any, _) | (_, Node::Any) => true,
            (Node::Unknown, _) => self.bind(left, right),
            (_, Node::Unknown) => self.bind(right, left),
            (Node::Constant(name), Node::Constant(other)) => name == other,
            (Node::Apply(head, argument), Node::Apply(other_head, other_argument)) => {
                self.merge(head, other_head) & self.merge(argument, other_argument)
            }
            _ => false,
        }
    }

    fn bind(&mut self, unknown: Id, target: Id) -> bool {
        let is_finite = !self.may_occur(unknown, target);
        if is_finite {
            self.nodes[unknown] = Node::Same(target);
        }
        is_finite
    }

    fn may_occur(&mut self, unknown: Id, within: Id) -> bool {
        let within = self.find(within);
        match self.node(within) {
            _ if self.is_tired() => true,
            Node::Apply(head, argument) => self.may_occur(unknown, head) || self.may_occur(unknown, argument),
            _ => within == unknown,
        }
    }

    /// A variable that `variables` lacks becomes a new node like `fresh`.
    pub fn import(&mut self, type_: &Type, variables: &mut FxHashMap<u32, Id>, fresh: Node) -> Id {
        match type_ {
            Type::Var(number) => *variables.entry(*number).or_insert_with(|| self.add(fresh)),
            Type::Function(from, to) => {
                let [from, to] = [from, to].map(|part| self.import(part, variables, fresh));
                self.function(&[from], to)
            }
            Type::Constructor(name, _) if *name != self.arrow && !(self.is_data_type)(*name) => self.add(Node::Any),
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
    pub fn export(&mut self, id: Id, numbers: &mut FxHashMap<Id, u32>, next: &mut u32) -> Type {
        self.steps = 0;
        self.unfold(id, numbers, next)
    }

    fn unfold(&mut self, id: Id, numbers: &mut FxHashMap<Id, u32>, next: &mut u32) -> Type {
        let id = self.find(id);
        let mut number = || std::mem::replace(next, *next + 1);
        match self.node(id) {
            Node::Constant(name) => Type::Constructor(name, Vec::new()),
            Node::Apply(head, argument) if !self.is_tired() => {
                match (self.unfold(head, numbers, next), self.unfold(argument, numbers, next)) {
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
            Node::Any => Type::Var(number()),
            _ => Type::Var(*numbers.entry(id).or_insert_with(number)),
        }
    }
}
