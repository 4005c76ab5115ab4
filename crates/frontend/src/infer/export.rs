//! Types of the store as trees, for interfaces and for messages.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::Symbol;

use super::store::{Node, Store, Ty};
use crate::types::{SIZE_LIMIT, SynonymUse, Type, variable_name};

/// Synonyms inside this many others are expanded, as each level holds its arguments twice.
const NESTED_SYNONYMS: usize = 4;

/// Turns types of the store into trees that share one numbering of their variables.
pub(super) struct Exporter {
    numbers: FxHashMap<Ty, u32>,
    names: Vec<Option<Symbol>>,
    /// How many more parts may be written. Those beyond become `Type::Error`.
    budget: usize,
    open_synonyms: usize,
}

impl Exporter {
    pub fn complete() -> Self {
        Exporter { numbers: FxHashMap::default(), names: Vec::new(), budget: SIZE_LIMIT, open_synonyms: 0 }
    }

    /// For people to read.
    pub fn brief() -> Self {
        Exporter { budget: 600, ..Exporter::complete() }
    }

    pub fn is_exhausted(&self) -> bool {
        self.budget == 0
    }

    pub fn export(&mut self, store: &mut Store, source: Ty) -> Type {
        if self.is_exhausted() {
            return Type::Error;
        }
        self.budget -= 1;
        let (source, node) = store.named_node(source);
        match node {
            Node::Rigid { name, .. } => self.variable(source, name),
            Node::Unknown { .. } | Node::Link(_) => self.variable(source, None),
            Node::Constructor(name) => Type::Constructor(name, Vec::new()),
            Node::Apply(head, argument) => self.export(store, head).applied_to(self.export(store, argument)),
            Node::Function(parameter, result) => {
                Type::function(self.export(store, parameter), self.export(store, result))
            }
            Node::Synonym(_, expansion) if self.open_synonyms >= NESTED_SYNONYMS => self.export(store, expansion),
            Node::Synonym(position, expansion) => {
                let (name, arguments) = store.synonym_at(position);
                self.open_synonyms += 1;
                let (arguments, expansion) = (self.export_all(store, &arguments), self.export(store, expansion));
                self.open_synonyms -= 1;
                Type::Synonym(Arc::new(SynonymUse { name, arguments, expansion }))
            }
        }
    }

    pub fn export_all(&mut self, store: &mut Store, sources: &[Ty]) -> Vec<Type> {
        sources.iter().map(|source| self.export(store, *source)).collect()
    }

    fn variable(&mut self, source: Ty, name: Option<Symbol>) -> Type {
        Type::Var(*self.numbers.entry(source).or_insert_with(|| {
            self.names.push(name);
            self.names.len() as u32 - 1
        }))
    }

    /// Distinct names: the user's own where there are some, and letters for the rest.
    pub fn names(&self) -> Vec<Symbol> {
        let written: FxHashSet<_> = self.names.iter().flatten().collect();
        let mut letters = (0..).map(variable_name).filter(|letter| !written.contains(letter));
        let mut taken = FxHashSet::default();
        let name = |own: &Option<Symbol>| {
            let mut name = own.or_else(|| letters.next()).unwrap_or_else(|| variable_name(0));
            while name.as_str() != "_" && !taken.insert(name) {
                name = Symbol::new(&format!("{name}'"));
            }
            name
        };
        self.names.iter().map(name).collect()
    }
}
