//! The substitution, which is kept apart from the terms: binding a variable changes no term that mentions it, and
//! backtracking takes the newest bindings back.

use tadka_common::run::Stop;
use tadka_common::{Name, Node as TermNode, Term};

use super::program::{Action, BabelProgram, Rule};
use crate::graph::{Heap, Marks, Node, NodeId, Tag};
use crate::limits::Limits;

/// The nodes of a term that a trace or a picture shows.
const EXCERPT_NODES: usize = 40;

pub struct Store {
    pub heap: Heap,
    pub limits: Limits,
    /// The bound variables, oldest binding first. Each holds its binding as its argument.
    pub trail: Vec<NodeId>,
    visited: Marks<()>,
}

impl Store {
    pub fn new(limits: Limits) -> Self {
        Store { heap: Heap::new(0), limits, trail: Vec::new(), visited: Marks::new() }
    }

    /// Past the bound variables.
    pub fn value(&self, node: NodeId) -> NodeId {
        value(&self.heap, node)
    }

    /// A variable's number, which is greater the younger it is.
    pub fn age(&self, node: NodeId) -> Option<u64> {
        if let Tag::Variable(number) = self.heap[node].tag { Some(number) } else { None }
    }

    pub fn construct(&mut self, node: Node) -> NodeId {
        let node = self.heap.add(node);
        self.heap.note_if_ground(node);
        node
    }

    fn bind(&mut self, variable: NodeId, term: NodeId) {
        self.heap.arguments_mut(variable).push(term);
        self.trail.push(variable);
    }

    pub fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).for_each(|variable| self.heap.arguments_mut(variable).clear());
    }

    /// The variables bound since `mark` whose numbers are at most `newest`.
    pub fn bound_since(&self, mark: usize, newest: u64) -> impl Iterator<Item = NodeId> {
        self.trail[mark..].iter().copied().filter(move |variable| self.age(*variable) <= Some(newest))
    }

    /// Unifies a call's arguments with a rule's left side, and gives the environment of the rule. After a clash the
    /// caller has to undo the bindings.
    pub fn unify_call(
        &mut self,
        program: &BabelProgram,
        rule: &Rule,
        arguments: &[NodeId],
    ) -> Result<Option<Vec<NodeId>>, Stop> {
        let mut environment = vec![None; rule.variables];
        let mut pending: Vec<_> = rule.patterns.iter().copied().zip(arguments.iter().copied()).rev().collect();
        while let Some((pattern, node)) = pending.pop() {
            let (pattern, mut node) = (&program.expressions[pattern], self.value(node));
            match pattern.action {
                Action::Variable(place) => match environment[place] {
                    None => environment[place] = Some(node),
                    Some(earlier) if self.unify(earlier, node)? => {}
                    Some(_) => return Ok(None),
                },
                Action::Construct(constructor) => {
                    let tag = Tag::Constructor(constructor);
                    if self.age(node).is_some() {
                        let arguments = pattern.operands.iter().map(|_| self.heap.add_variable()).collect();
                        let instance = self.heap.add(Node { tag: tag.clone(), arguments });
                        self.bind(std::mem::replace(&mut node, instance), instance);
                    }
                    let found = &self.heap[node];
                    if found.tag != tag || found.arguments.len() != pattern.operands.len() {
                        return Ok(None);
                    }
                    pending.extend(pattern.operands.iter().copied().zip(found.arguments.iter().copied()).rev());
                }
                Action::Call(_) | Action::Operator(_) => return Ok(None),
            }
        }
        Ok(Some(environment.into_iter().map(|node| node.unwrap_or_else(|| self.heap.add_variable())).collect()))
    }

    /// With an occurs check. After a clash the caller has to undo the bindings.
    pub fn unify(&mut self, left: NodeId, right: NodeId) -> Result<bool, Stop> {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            self.limits.spend(1)?;
            let (left, right) = (self.value(left), self.value(right));
            // Of two variables the younger is bound, so that a rule does not bind the caller's without need.
            let (younger, other) = if self.age(left) >= self.age(right) { (left, right) } else { (right, left) };
            if left == right {
                continue;
            } else if self.age(younger).is_some() {
                if self.occurs(younger, other)? {
                    return Ok(false);
                }
                self.bind(younger, other);
                continue;
            }
            let (left, right) = (&self.heap[left], &self.heap[right]);
            if left.tag != right.tag || left.arguments.len() != right.arguments.len() {
                return Ok(false);
            }
            pending.extend(left.arguments.iter().copied().zip(right.arguments.iter().copied()).rev());
        }
        Ok(true)
    }

    fn occurs(&mut self, variable: NodeId, term: NodeId) -> Result<bool, Stop> {
        self.visited.clear();
        let mut pending = vec![term];
        while let Some(node) = pending.pop() {
            self.limits.spend(1)?;
            if node == variable {
                return Ok(true);
            }
            if !self.heap.is_ground(node) && self.visited.first_visit(node) {
                pending.extend(&self.heap[node].arguments);
            }
        }
        Ok(false)
    }

    pub fn read(&mut self, program: &BabelProgram, root: NodeId) -> Result<Term, Stop> {
        let Store { heap, limits, .. } = self;
        let term = heap.read(root, |node| value(heap, node), &program.constructors, |_| Name::prelude("?"), limits)?;
        Ok(term.unwrap_or_default())
    }

    /// The top of a term, with its variables under their own numbers.
    pub fn excerpt(&self, program: &BabelProgram, root: NodeId) -> Term {
        let (mut nodes, mut pending) = (Vec::new(), vec![root]);
        while let Some(node) = pending.pop() {
            let Node { tag, arguments } = &self.heap[self.value(node)];
            nodes.push(match tag {
                Tag::Variable(number) => TermNode::Variable(*number as u32),
                Tag::Constructor(constructor) if arguments.is_empty() || nodes.len() < EXCERPT_NODES => {
                    pending.extend(arguments.iter().rev());
                    TermNode::Constructor {
                        name: program.constructors[*constructor].name,
                        arity: arguments.len() as u32,
                    }
                }
                _ => TermNode::Opaque(Name::prelude("…")),
            });
        }
        Term { nodes }
    }
}

fn value(heap: &Heap, mut node: NodeId) -> NodeId {
    while let Node { tag: Tag::Variable(_), arguments } = &heap[node]
        && let Some(binding) = arguments.first()
    {
        node = *binding;
    }
    node
}
