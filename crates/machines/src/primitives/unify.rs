//! `=:=` and `=:<=`, one pair of heads at a time.

use super::{Attempt, Call, Step};
use crate::graph::{Node, NodeId, OperationId, Tag};
use crate::rewriter::Rewriter;

/// What a walk from left to right through a term meets first.
enum Obstacle {
    Occurrence,
    Unevaluated,
}

impl Call<'_> {
    pub(super) fn unify(&mut self) -> Attempt {
        let (left, right) = (self.head(0)?, self.head(1)?);
        if self.is_variable(left) && left == right {
            Ok(self.after_evaluating(left, self.rewriter.boolean(true)))
        } else if self.is_variable(left) {
            self.bind_strictly(left, right)
        } else if self.is_variable(right) {
            self.bind_strictly(right, left)
        } else {
            Ok(Step::Becomes(self.decompose(left, right, OperationId::UNIFY)))
        }
    }

    /// Evaluating the term may bind the variable, so an unevaluated term starts the unification afresh.
    fn bind_strictly(&mut self, variable: NodeId, term: NodeId) -> Attempt {
        Ok(match self.first_obstacle(variable, term)? {
            None => Step::Binds { variable, term, replacement: self.rewriter.boolean(true) },
            Some(Obstacle::Occurrence) => Step::BecomesHere(Node::leaf(Tag::Failure)),
            Some(Obstacle::Unevaluated) => {
                let normal_form = self.rewriter.heap.add_call(OperationId::NORMAL_FORM, &[term]);
                Step::BecomesHere(Node::call(OperationId::UNIFY, &[variable, normal_form]))
            }
        })
    }

    fn first_obstacle(&mut self, variable: NodeId, term: NodeId) -> Attempt<Option<Obstacle>> {
        let Rewriter { heap, visited, limits, .. } = &mut *self.rewriter;
        visited.clear();
        let (mut pending, mut constructors) = (vec![term], Vec::new());
        while let Some(node) = pending.pop() {
            limits.spend(1)?;
            let node = self.bindings.view(heap, node);
            match &heap[node].tag {
                _ if node == variable => return Ok(Some(Obstacle::Occurrence)),
                Tag::Constructor(_) if !heap.is_ground(node) && visited.first_visit(node) => {
                    constructors.push(node);
                    pending.extend(heap[node].arguments.iter().rev());
                }
                tag if tag.is_data() || matches!(tag, Tag::Variable(_)) => {}
                _ => return Ok(Some(Obstacle::Unevaluated)),
            }
        }
        constructors.into_iter().rev().for_each(|node| heap.note_if_ground(node));
        Ok(None)
    }

    /// A variable of the pattern is bound without evaluating anything. Where it occurs again, it stands for part of
    /// the subject, and the two parts have to be strictly equal.
    pub(super) fn unify_pattern(&mut self) -> Attempt {
        let (pattern, subject) = (self.argument(0), self.argument(1));
        if *self.tag(pattern) == Tag::Operation(OperationId::MATCHED) {
            let first = self.rewriter.heap.argument(pattern, 0);
            return Ok(Step::Becomes(Node::call(OperationId::UNIFY, &[first, subject])));
        }
        let pattern = self.head(0)?;
        if self.is_variable(pattern) {
            let (replacement, heap) = (self.rewriter.boolean(true), &mut self.rewriter.heap);
            let subject = self.bindings.view(heap, subject);
            if subject == pattern {
                return Ok(Step::BecomesHere(replacement));
            }
            let term = if heap.is_ground(subject) { subject } else { heap.add_call(OperationId::MATCHED, &[subject]) };
            return Ok(Step::Binds { variable: pattern, term, replacement });
        }
        let subject = self.head(1)?;
        if !self.is_variable(subject) {
            return Ok(Step::Becomes(self.decompose(pattern, subject, OperationId::UNIFY_PATTERN)));
        }
        let term = match self.tag(pattern) {
            Tag::Constructor(constructor) => self.rewriter.add_pattern(*constructor),
            _ => pattern,
        };
        let replacement = self.decompose(pattern, term, OperationId::UNIFY_PATTERN);
        Ok(Step::Binds { variable: subject, term, replacement })
    }

    /// The conjunction of `equation` over the arguments of two terms with one head. It nests to the right, so that
    /// the tails of two lists are compared by a tail call.
    fn decompose(&mut self, left: NodeId, right: NodeId, equation: OperationId) -> Node {
        if self.tag(left) != self.tag(right) {
            return Node::leaf(Tag::Failure);
        }
        let heap = &mut self.rewriter.heap;
        let pairs = heap[left].arguments.clone().into_iter().zip(heap[right].arguments.clone());
        let equations = pairs.rev().map(|(left, right)| Node::call(equation, &[left, right]));
        let conjunction =
            equations.reduce(|rest, first| Node::call(OperationId::SEQ, &[heap.add(first), heap.add(rest)]));
        conjunction.unwrap_or_else(|| self.rewriter.boolean(true))
    }
}
