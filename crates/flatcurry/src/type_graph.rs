//! Types under inference: a graph with union-find.

use rustc_hash::FxHashMap;
use tadka_common::{Name, dictionaries, known};
use tadka_ir::Type;

use crate::declarations::Declarations;

pub(crate) type Id = usize;

/// Sharing lets a small graph stand for a huge type. One walk gives up after this many nodes.
const LONGEST_WALK: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) enum Node {
    Unknown,
    /// A variable of the signature of the function at hand, or of a field that must be polymorphic.
    Rigid,
    Same(Id),
    Constant(Name),
    Apply(Id, Id),
}

/// What the variables of one stated type stand for.
pub(crate) struct Variables {
    named: FxHashMap<u32, Id>,
    /// The kind of node for any other.
    fresh: Node,
    /// Those nodes, in the order of their first occurrence.
    pub made: Vec<Id>,
    /// A name that nothing declares may be a synonym. A signature can be narrowed, so there it is one more variable.
    is_signature: bool,
}

impl Variables {
    pub fn of_signature(fresh: Node) -> Self {
        Variables { named: FxHashMap::default(), fresh, made: Vec::new(), is_signature: true }
    }

    pub fn of_field(parameters: &[Id], fresh: Node) -> Self {
        Variables {
            named: (0..).zip(parameters.iter().copied()).collect(),
            fresh,
            made: Vec::new(),
            is_signature: false,
        }
    }

    pub fn numbers(&self) -> FxHashMap<Id, u32> {
        self.named.iter().map(|(number, id)| (*id, *number)).collect()
    }
}

pub(crate) struct TypeGraph<'a> {
    nodes: Vec<Node>,
    arrow: Name,
    declarations: &'a Declarations<'a>,
    type_names: FxHashMap<Name, Option<Name>>,
    steps: usize,
}

impl<'a> TypeGraph<'a> {
    pub fn new(declarations: &'a Declarations<'a>) -> Self {
        let (nodes, type_names, steps) = Default::default();
        TypeGraph { nodes, arrow: Name::prelude("(->)"), declarations, type_names, steps }
    }

    pub fn type_name(&mut self, name: Name) -> Option<Name> {
        *self.type_names.entry(name).or_insert_with(|| self.declarations.type_name(name))
    }

    /// Whether the last walk gave up.
    pub fn gave_up(&self) -> bool {
        self.steps > LONGEST_WALK
    }

    pub fn occurs(&mut self, variable: Id, within: Id) -> bool {
        self.steps = 0;
        self.may_occur(variable, within)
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
        self.merge(left, right) && !self.gave_up()
    }

    fn merge(&mut self, left: Id, right: Id) -> bool {
        let (left, right) = (self.find(left), self.find(right));
        match (self.nodes[left], self.nodes[right]) {
            _ if left == right || self.is_tired() => true,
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

    pub fn import(&mut self, type_: &Type, variables: &mut Variables) -> Id {
        match type_ {
            Type::Var(number) => variables.named.get(number).copied().unwrap_or_else(|| {
                let id = self.variable(variables);
                variables.named.insert(*number, id);
                id
            }),
            Type::Function(from, to) => {
                let [from, to] = [from, to].map(|part| self.import(part, variables));
                self.function(&[from], to)
            }
            Type::Constructor(written, arguments) => match self.type_name(*written) {
                None if *written == Name::prelude("String") => {
                    let character = self.applied(Name::prelude("Char"), &[]);
                    self.applied(known::nil(), &[character])
                }
                None if variables.is_signature && !dictionaries::is_dictionary(*written) => self.variable(variables),
                name => {
                    let arguments: Vec<Id> = arguments.iter().map(|each| self.import(each, variables)).collect();
                    self.applied(name.unwrap_or(*written), &arguments)
                }
            },
            Type::Apply(head, argument) => {
                let [head, argument] = [head, argument].map(|part| self.import(part, variables));
                self.add(Node::Apply(head, argument))
            }
            Type::Forall(bound, body) => {
                bound.iter().for_each(|number| _ = variables.named.remove(number));
                self.import(body, variables)
            }
        }
    }

    fn variable(&mut self, variables: &mut Variables) -> Id {
        let id = self.add(variables.fresh);
        variables.made.push(id);
        id
    }

    /// Variables that `numbers` lacks are numbered from `next`.
    pub fn export(&mut self, id: Id, numbers: &mut FxHashMap<Id, u32>, next: &mut u32) -> Type {
        self.steps = 0;
        self.unfold(id, numbers, next)
    }

    fn unfold(&mut self, id: Id, numbers: &mut FxHashMap<Id, u32>, next: &mut u32) -> Type {
        let id = self.find(id);
        let number = || std::mem::replace(next, *next + 1);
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
            _ => Type::Var(*numbers.entry(id).or_insert_with(number)),
        }
    }
}
