//! Kinds under inference: first-order unification, with `*` for whatever stays open.

use crate::types::Kind;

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

    pub fn export(&self, kind: KindId) -> Kind {
        match self.0[self.find(kind).0] {
            Node::Arrow(parameter, result) => {
                Kind::Arrow(Box::new(self.export(parameter)), Box::new(self.export(result)))
            }
            _ => Kind::Star,
        }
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
            (Node::Arrow(a, b), Node::Arrow(c, d)) => self.unify(a, c) && self.unify(b, d),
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
        let kind = self.find(kind);
        match self.0[kind.0] {
            Node::Arrow(parameter, result) => self.occurs(unknown, parameter) || self.occurs(unknown, result),
            Node::Unknown => kind == self.find(unknown),
            _ => false,
        }
    }

    fn find(&self, mut kind: KindId) -> KindId {
        while let Node::Link(next) = self.0[kind.0] {
            kind = next;
        }
        kind
    }
}
