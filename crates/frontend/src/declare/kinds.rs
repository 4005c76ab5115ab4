//! Kinds under inference: first-order unification, with `*` for whatever stays open.

use rustc_hash::FxHashSet;

use crate::types::Kind;

/// The most arrows that one kind may have. Each declaration can double the kind of the one before.
pub(super) const ARROW_LIMIT: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct KindId(usize);

#[derive(Clone, Copy)]
enum Node {
    Unknown,
    Link(KindId),
    Star,
    Arrow(KindId, KindId),
}

pub(super) const STAR: KindId = KindId(0);

pub(super) struct Kinds(Vec<Node>);

impl Kinds {
    pub fn new() -> Self {
        Kinds(vec![Node::Star])
    }

    fn add(&mut self, node: Node) -> KindId {
        self.0.push(node);
        KindId(self.0.len() - 1)
    }

    pub fn fresh(&mut self) -> KindId {
        self.add(Node::Unknown)
    }

    pub fn arrow(&mut self, parameter: KindId, result: KindId) -> KindId {
        self.add(Node::Arrow(parameter, result))
    }

    pub fn import(&mut self, kind: &Kind) -> KindId {
        match kind {
            Kind::Star => STAR,
            Kind::Arrow(parameter, result) => {
                let (parameter, result) = (self.import(parameter), self.import(result));
                self.arrow(parameter, result)
            }
        }
    }

    /// `None` if it is too large.
    pub fn export(&self, kind: KindId) -> Option<Kind> {
        self.export_within(kind, &mut { ARROW_LIMIT })
    }

    fn export_within(&self, kind: KindId, arrows: &mut usize) -> Option<Kind> {
        let Node::Arrow(parameter, result) = self.0[self.find(kind).0] else { return Some(Kind::Star) };
        *arrows = arrows.checked_sub(1)?;
        Some(Kind::Arrow(
            Box::new(self.export_within(parameter, arrows)?),
            Box::new(self.export_within(result, arrows)?),
        ))
    }

    /// The number of arguments that a type of this kind is known to take.
    pub fn arity(&self, kind: KindId) -> usize {
        match self.0[self.find(kind).0] {
            Node::Arrow(_, result) => 1 + self.arity(result),
            _ => 0,
        }
    }

    /// The parameter and result of a kind, which becomes an arrow if it is still open.
    pub fn split(&mut self, kind: KindId) -> Option<(KindId, KindId)> {
        let kind = self.find(kind);
        match self.0[kind.0] {
            Node::Arrow(parameter, result) => Some((parameter, result)),
            Node::Unknown => {
                let (parameter, result) = (self.fresh(), self.fresh());
                self.0[kind.0] = Node::Arrow(parameter, result);
                Some((parameter, result))
            }
            _ => None,
        }
    }

    pub fn unify(&mut self, left: KindId, right: KindId) -> bool {
        let (left, right) = (self.find(left), self.find(right));
        match (self.0[left.0], self.0[right.0]) {
            _ if left == right => true,
            (Node::Unknown, _) => self.bind(left, right),
            (_, Node::Unknown) => self.bind(right, left),
            (Node::Arrow(a, b), Node::Arrow(c, d)) => {
                let agree = self.unify(a, c) && self.unify(b, d);
                // Parts that are shared are then compared only once.
                if agree {
                    self.0[left.0] = Node::Link(right);
                }
                agree
            }
            _ => false,
        }
    }

    fn bind(&mut self, unknown: KindId, kind: KindId) -> bool {
        let is_finite = !self.occurs(unknown, kind);
        if is_finite {
            self.0[unknown.0] = Node::Link(kind);
        }
        is_finite
    }

    pub fn occurs(&self, unknown: KindId, kind: KindId) -> bool {
        let (unknown, mut seen) = (self.find(unknown), FxHashSet::default());
        let (mut next, mut pending) = (Some(kind), Vec::new());
        while let Some(kind) = next.take().or_else(|| pending.pop()).map(|kind| self.find(kind)) {
            match self.0[kind.0] {
                Node::Arrow(parameter, result) if seen.insert(kind.0) => pending.extend([parameter, result]),
                Node::Unknown if kind == unknown => return true,
                _ => {}
            }
        }
        false
    }

    fn find(&self, mut kind: KindId) -> KindId {
        while let Node::Link(next) = self.0[kind.0] {
            kind = next;
        }
        kind
    }
}
