//! Types under inference: a graph with union-find. An unknown carries the depth of the binding that it belongs to,
//! which tells what may be generalised (Rémy's levels). Every walk visits a shared node once.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Symbol, known};

use crate::types::{Type, arrow};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Ty(u32);

#[derive(Clone, Copy)]
pub(super) enum Node {
    Unknown {
        level: u32,
    },
    /// Stands for any type: a variable of a signature, or a generalised unknown, which has no name.
    Rigid {
        level: u32,
        name: Option<Symbol>,
    },
    Constructor(Name),
    Apply(Ty, Ty),
    Function(Ty, Ty),
    /// With the position of its name and arguments among `synonyms`.
    Synonym(u32, Ty),
    Link(Ty),
}

/// Why two types do not unify.
#[derive(Clone, Copy)]
pub(super) enum Clash {
    Different(Ty, Ty),
    Infinite,
    /// This rigid variable would leave its signature.
    Escape(Ty),
}

#[derive(Default)]
pub(super) struct Store {
    nodes: Vec<Node>,
    synonyms: Vec<(Name, Vec<Ty>)>,
    pub level: u32,
    /// An erroneous type was met. It becomes an unknown, about which no more should be said.
    pub tainted: bool,
    /// What the running unification has overwritten.
    trail: Vec<(Ty, Node)>,
    /// For each node, the number of the last walk that reached it.
    visits: Vec<u32>,
    visit: u32,
    visited: usize,
}

/// The pairs that one unification has been through. Small ones keep none.
#[derive(Default)]
struct Unified {
    steps: usize,
    pairs: FxHashSet<(Ty, Ty)>,
}

impl Store {
    fn add(&mut self, node: Node) -> Ty {
        tadka_common::cancel::point();
        self.nodes.push(node);
        self.visits.push(0);
        Ty(self.nodes.len() as u32 - 1)
    }

    pub fn fresh(&mut self) -> Ty {
        self.add(Node::Unknown { level: self.level })
    }

    pub fn rigid(&mut self, name: Symbol) -> Ty {
        self.add(Node::Rigid { level: self.level, name: Some(name) })
    }

    pub fn function(&mut self, parameter: Ty, result: Ty) -> Ty {
        self.add(Node::Function(parameter, result))
    }

    pub fn apply(&mut self, head: Ty, argument: Ty) -> Ty {
        self.add(Node::Apply(head, argument))
    }

    pub fn constructor(&mut self, name: Name, arguments: &[Ty]) -> Ty {
        let head = self.add(Node::Constructor(name));
        arguments.iter().fold(head, |head, argument| self.apply(head, *argument))
    }

    pub fn list(&mut self, element: Ty) -> Ty {
        self.constructor(known::nil(), &[element])
    }

    /// A type of an interface, with `variables` for its variables.
    pub fn import(&mut self, source: &Type, variables: &[Ty]) -> Ty {
        match source {
            Type::Var(index) => variables[*index as usize],
            Type::Constructor(name, arguments) => {
                let head = self.add(Node::Constructor(*name));
                arguments.iter().fold(head, |head, argument| {
                    let argument = self.import(argument, variables);
                    self.apply(head, argument)
                })
            }
            Type::Apply(head, argument) => {
                let (head, argument) = (self.import(head, variables), self.import(argument, variables));
                self.apply(head, argument)
            }
            Type::Function(parameter, result) => {
                let (parameter, result) = (self.import(parameter, variables), self.import(result, variables));
                self.function(parameter, result)
            }
            Type::Synonym(synonym) => {
                let arguments = self.import_all(&synonym.arguments, variables);
                let expansion = self.import(&synonym.expansion, variables);
                self.synonym(synonym.name, arguments, expansion)
            }
            Type::Error => {
                self.tainted = true;
                self.fresh()
            }
        }
    }

    pub fn import_all(&mut self, sources: &[Type], variables: &[Ty]) -> Vec<Ty> {
        sources.iter().map(|source| self.import(source, variables)).collect()
    }

    fn synonym(&mut self, name: Name, arguments: Vec<Ty>, expansion: Ty) -> Ty {
        self.synonyms.push((name, arguments));
        self.add(Node::Synonym(self.synonyms.len() as u32 - 1, expansion))
    }

    fn set(&mut self, target: Ty, node: Node) {
        self.trail.push((target, std::mem::replace(&mut self.nodes[target.0 as usize], node)));
    }

    fn undo(&mut self) {
        self.trail.drain(..).rev().for_each(|(target, old)| self.nodes[target.0 as usize] = old);
    }

    /// Follows links, and shortens them.
    fn find(&mut self, start: Ty) -> Ty {
        let mut root = start;
        while let Node::Link(next) = self.nodes[root.0 as usize] {
            root = next;
        }
        let mut current = start;
        while let Node::Link(next) = self.nodes[current.0 as usize]
            && next != root
        {
            self.set(current, Node::Link(root));
            current = next;
        }
        root
    }

    /// Follows links and synonyms.
    pub fn resolve(&mut self, mut current: Ty) -> Ty {
        loop {
            current = self.find(current);
            let Node::Synonym(_, expansion) = self.nodes[current.0 as usize] else { return current };
            current = expansion;
        }
    }

    /// Never a link or a synonym.
    pub fn node(&mut self, of: Ty) -> Node {
        let resolved = self.resolve(of);
        self.nodes[resolved.0 as usize]
    }

    /// Never a link, but maybe a synonym.
    pub fn named_node(&mut self, of: Ty) -> (Ty, Node) {
        let found = self.find(of);
        (found, self.nodes[found.0 as usize])
    }

    pub fn synonym_at(&self, position: u32) -> (Name, Vec<Ty>) {
        self.synonyms[position as usize].clone()
    }

    pub fn is_unknown(&mut self, of: Ty) -> bool {
        matches!(self.node(of), Node::Unknown { .. })
    }

    /// The type as something applied to a last argument.
    pub fn split_last(&mut self, of: Ty) -> Option<(Ty, Ty)> {
        match self.node(of) {
            Node::Apply(head, argument) => Some((head, argument)),
            Node::Function(parameter, result) => Some((self.constructor(arrow(), &[parameter]), result)),
            _ => None,
        }
    }

    /// The parameter and result of a type that is already known to be a function.
    pub fn as_function(&mut self, of: Ty) -> Option<(Ty, Ty)> {
        match self.node(of) {
            Node::Function(parameter, result) => Some((parameter, result)),
            Node::Apply(head, result) => match self.node(head) {
                Node::Apply(inner, parameter) if self.head(inner) == Some(arrow()) => Some((parameter, result)),
                _ => None,
            },
            _ => None,
        }
    }

    /// The constructor at the root, unless a variable stands there.
    pub fn head(&mut self, mut of: Ty) -> Option<Name> {
        loop {
            match self.node(of) {
                Node::Apply(head, _) => of = head,
                Node::Constructor(name) => return Some(name),
                Node::Function(..) => return Some(arrow()),
                _ => return None,
            }
        }
    }

    /// Leaves nothing behind if it fails.
    pub fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        self.attempt(&[(left, right)]).inspect_err(|_| self.undo())
    }

    /// Whether all the pairs could be unified at once. Nothing is changed.
    pub fn could_unify(&mut self, pairs: &[(Ty, Ty)]) -> bool {
        let result = self.attempt(pairs);
        self.undo();
        result.is_ok()
    }

    /// Whether two types are equal as they stand.
    pub fn equal(&mut self, left: Ty, right: Ty) -> bool {
        if self.resolve(left) == self.resolve(right) {
            return true;
        }
        if self.is_unknown(left) || self.is_unknown(right) {
            return false;
        }
        let result = self.attempt(&[(left, right)]);
        let has_bound = self.trail.iter().any(|(_, old)| matches!(old, Node::Unknown { .. }));
        self.undo();
        result.is_ok() && !has_bound
    }

    pub fn all_equal(&mut self, lefts: &[Ty], rights: &[Ty]) -> bool {
        lefts.len() == rights.len() && lefts.iter().zip(rights).all(|(left, right)| self.equal(*left, *right))
    }

    fn attempt(&mut self, pairs: &[(Ty, Ty)]) -> Result<(), Clash> {
        self.trail.clear();
        let mut unified = Unified::default();
        pairs.iter().try_for_each(|(left, right)| self.merge(*left, *right, &mut unified))
    }

    fn merge(&mut self, named_left: Ty, named_right: Ty, unified: &mut Unified) -> Result<(), Clash> {
        tadka_common::cancel::point();
        let (left, right) = (self.resolve(named_left), self.resolve(named_right));
        unified.steps += 1;
        if left == right || unified.steps > 256 && !unified.pairs.insert((left, right)) {
            return Ok(());
        }
        match (self.nodes[left.0 as usize], self.nodes[right.0 as usize]) {
            (Node::Unknown { level: a }, Node::Unknown { level: b }) => {
                let (inner, outer) = if (a, left) > (b, right) { (left, right) } else { (right, left) };
                self.set(inner, Node::Link(outer));
                Ok(())
            }
            (Node::Unknown { level }, _) => self.bind(left, level, named_right),
            (_, Node::Unknown { level }) => self.bind(right, level, named_left),
            (Node::Constructor(a), Node::Constructor(b)) if a == b => Ok(()),
            (Node::Function(a, b), Node::Function(c, d)) => {
                self.merge(a, c, unified).and_then(|()| self.merge(b, d, unified))
            }
            _ => match self.split_last(left).zip(self.split_last(right)) {
                Some(((a, b), (c, d))) => self.merge(a, c, unified).and_then(|()| self.merge(b, d, unified)),
                None => Err(Clash::Different(left, right)),
            },
        }
    }

    fn bind(&mut self, unknown: Ty, level: u32, target: Ty) -> Result<(), Clash> {
        for variable in self.variables(&[target]) {
            match self.nodes[variable.0 as usize] {
                _ if variable == unknown => return Err(Clash::Infinite),
                Node::Unknown { level: own } if own > level => self.set(variable, Node::Unknown { level }),
                Node::Rigid { level: own, .. } if own > level => return Err(Clash::Escape(variable)),
                _ => {}
            }
        }
        let target = self.find(target);
        self.set(unknown, Node::Link(target));
        Ok(())
    }

    /// The unknowns and rigid variables in some types, in the order of their first occurrence.
    pub fn variables(&mut self, types: &[Ty]) -> Vec<Ty> {
        self.visit += 1;
        let mut found = Vec::new();
        types.iter().for_each(|each| self.collect(*each, &mut found));
        found
    }

    /// The number of distinct nodes in a type.
    pub fn size(&mut self, of: Ty) -> usize {
        self.visited = 0;
        self.variables(&[of]);
        self.visited
    }

    fn collect(&mut self, from: Ty, found: &mut Vec<Ty>) {
        let from = self.resolve(from);
        if std::mem::replace(&mut self.visits[from.0 as usize], self.visit) == self.visit {
            return;
        }
        self.visited += 1;
        match self.nodes[from.0 as usize] {
            Node::Unknown { .. } | Node::Rigid { .. } => found.push(from),
            Node::Apply(left, right) | Node::Function(left, right) => {
                self.collect(left, found);
                self.collect(right, found);
            }
            _ => {}
        }
    }

    /// The variables that belong to the binding that has just been left.
    pub fn inner_variables(&mut self, types: &[Ty]) -> Vec<Ty> {
        let mut variables = self.variables(types);
        variables.retain(|variable| match self.nodes[variable.0 as usize] {
            Node::Unknown { level } | Node::Rigid { level, .. } => level > self.level,
            _ => false,
        });
        variables
    }

    /// Whether a type has an unknown near its root that was made after it. The answer is only for messages.
    pub fn has_unknown_since(&mut self, of: Ty) -> bool {
        let mut parts = vec![of];
        for _ in 0..16 {
            let Some(part) = parts.pop().map(|part| self.resolve(part)) else { break };
            match self.nodes[part.0 as usize] {
                Node::Unknown { .. } if part > of => return true,
                Node::Apply(left, right) | Node::Function(left, right) => parts.extend([right, left]),
                _ => {}
            }
        }
        false
    }

    pub fn generalise(&mut self, unknown: Ty) {
        if let Node::Unknown { level } = self.nodes[unknown.0 as usize] {
            self.set(unknown, Node::Rigid { level, name: None });
        }
    }

    /// A copy with some variables replaced. `copies` starts as the replacements, and remembers what has been copied.
    pub fn copy(&mut self, original: Ty, copies: &mut FxHashMap<Ty, Ty>) -> Ty {
        let original = self.find(original);
        if let Some(copy) = copies.get(&original) {
            return *copy;
        }
        let copy = match self.nodes[original.0 as usize] {
            Node::Apply(head, argument) => {
                let (head, argument) = (self.copy(head, copies), self.copy(argument, copies));
                self.apply(head, argument)
            }
            Node::Function(parameter, result) => {
                let (parameter, result) = (self.copy(parameter, copies), self.copy(result, copies));
                self.function(parameter, result)
            }
            Node::Synonym(position, expansion) => {
                let (name, arguments) = self.synonym_at(position);
                let arguments = arguments.into_iter().map(|argument| self.copy(argument, copies)).collect();
                let expansion = self.copy(expansion, copies);
                self.synonym(name, arguments, expansion)
            }
            _ => original,
        };
        copies.insert(original, copy);
        copy
    }
}
