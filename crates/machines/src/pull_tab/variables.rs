//! Free variables in the pull-tabbing schemes.
//!
//! A variable is a generator: the first branch on it makes the choice among its type's constructors, `[] ?x (_1 : _2)`,
//! which is pulled like any other. The variable itself stays, so a path that never looks at it prints it as unbound.
//!
//! Unification goes beyond that. It binds a variable in one path's fingerprint, and a call that reads the binding
//! may be shared with paths in which it does not hold. Such a call is overwritten with a `Private` node, of which
//! every path evaluates its own copy, once. To the calls above it that is a choice with a side for each path, and
//! they become private in their turn.

use super::{Found, Path, Scheme};
use crate::graph::{Arguments, ConstructorId, Node, NodeId, OperationId, Owner, Tag};

impl Scheme {
    /// The generator of `variable`, whose type has `constructor`.
    pub(super) fn generator(&mut self, variable: NodeId, constructor: ConstructorId) -> NodeId {
        if let Some(generator) = self.generator_of(variable) {
            return generator;
        }
        let owner = std::mem::replace(&mut self.rewriter.heap.owner, Owner::NOBODY);
        let identifier = self.rewriter.heap.add(Node::new(Tag::Identifier(0), &[variable]));
        let siblings = self.rewriter.system.constructors.siblings(constructor);
        let mut arguments = Arguments::from_slice(&[identifier]);
        arguments.extend(siblings.map(|sibling| self.rewriter.add_pattern(sibling)));
        let heap = &mut self.rewriter.heap;
        let generator = heap.add(Node { tag: Tag::Choice, arguments });
        heap.arguments_mut(variable).push(generator);
        heap.owner = owner;
        let before = self.shown_if_tracing(variable);
        self.trace_step("generate", before, generator);
        generator
    }

    fn generator_of(&self, variable: NodeId) -> Option<NodeId> {
        self.rewriter.heap[variable].arguments.first().copied()
    }

    /// One side of a variable's generator.
    pub(super) fn generated(&self, variable: NodeId, side: usize) -> NodeId {
        self.generator_of(variable)
            .map_or(NodeId::FAILURE, |generator| self.rewriter.heap[generator].arguments[side + 1])
    }

    pub(super) fn is_bound(&self, variable: NodeId) -> bool {
        self.path.fingerprint.get(&self.rewriter.heap, variable).is_some()
    }

    /// Whether the running path has bound the variable without choosing a side of its generator.
    pub(super) fn is_unified(&self, variable: NodeId) -> bool {
        let identifier = |generator| self.rewriter.heap[generator].arguments[0];
        self.is_bound(variable) && !self.generator_of(variable).is_some_and(|it| self.is_bound(identifier(it)))
    }

    /// Takes one side of a generator in `path`. If unification got there first, the side has to match the binding.
    pub(super) fn narrow(&mut self, path: &mut Path, variable: NodeId, side: usize) {
        let pattern = self.generated(variable, side);
        let heap = &mut self.rewriter.heap;
        match path.fingerprint.get(heap, variable) {
            None => path.fingerprint.insert(heap, variable, pattern),
            Some(binding) => {
                let matches = heap.add_call(OperationId::UNIFY_PATTERN, &[pattern, binding]);
                path.root = heap.add_call(OperationId::SEQ, &[matches, path.root]);
            }
        }
    }

    pub(super) fn bind(&mut self, variable: NodeId, term: NodeId) {
        if self.owns(variable) && self.generator_of(variable).is_none() {
            self.rewriter.heap.overwrite(variable, Node::indirection(term));
        } else {
            self.path.fingerprint.insert(&mut self.rewriter.heap, variable, term);
        }
    }

    /// Whether no other path can reach the node.
    fn owns(&self, node: NodeId) -> bool {
        self.others.is_empty()
            || (self.rewriter.heap.owner_of(node) == self.path.owner && self.path.owner != Owner::NOBODY)
    }

    /// Rewrites a call for the running path only.
    pub(super) fn overwrite_here(&mut self, call: NodeId, replacement: Node) {
        if self.owns(call) {
            return self.rewriter.heap.overwrite(call, replacement);
        }
        let heap = &mut self.rewriter.heap;
        let original = heap.add(heap[call].clone());
        heap.overwrite(call, Node::new(Tag::Private, &[original]));
        self.add_own_copy(call, replacement);
    }

    fn add_own_copy(&mut self, private: NodeId, content: Node) -> NodeId {
        let heap = &mut self.rewriter.heap;
        let owner = std::mem::replace(&mut heap.owner, self.path.owner);
        let copy = heap.add(content);
        heap.owner = owner;
        self.path.fingerprint.insert(heap, private, copy);
        self.rewriter.counts.copied_nodes += 1;
        copy
    }

    /// What a node stands for in the running path. That is never an indirection, a bound variable or a private call.
    pub fn enter(&mut self, node: NodeId) -> NodeId {
        let heap = &self.rewriter.heap;
        let node = self.path.fingerprint.view(heap, node);
        match &heap[node] {
            Node { tag: Tag::Private, arguments } => self.add_own_copy(node, heap[arguments[0]].clone()),
            _ => node,
        }
    }

    /// Gives the inspected call what `node`, at its inductive position, stands for in the running path.
    pub(super) fn substitute(&mut self, node: NodeId) -> Found {
        let call = self.matched[0].0;
        // The copy of a private call looks the same as the original.
        let before = self.shown_if_tracing(call).filter(|_| *self.tag(node) != Tag::Private);
        let value = self.enter(node);
        let replacement = self.call_with(value);
        self.overwrite_here(call, replacement);
        self.trace_step("binding", before, call);
        Found::Stepped
    }
}
