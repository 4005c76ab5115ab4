//! What the names at the top level of a module stand for.

use rustc_hash::FxHashSet;
use tadka_common::{Name, SharedMap, Symbol};

use crate::builtin;
use crate::environment::Environment;
use crate::interface::{Import, Interface, Namespace, Namespaces, ValueKind};

#[derive(Clone, Default)]
pub(crate) struct Scope {
    entries: Namespaces<SharedMap<Symbol, Vec<Entry>>>,
    /// Constructors that are not imported, though one of their labels is. As in PAKCS, they can be used all the same.
    behind_labels: SharedMap<Symbol, Entry>,
    /// How many modules this one is written inside.
    depth: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Entry {
    pub entity: Name,
    pub qualifier: Symbol,
    pub qualified_only: bool,
    rank: Rank,
    /// A function of an input at a prompt, which nothing can name once it is hidden.
    is_transient: bool,
}

/// Of the entities that a name could mean, only those of the highest rank count.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// The Prelude's names in a goal, where nothing else has taken them.
    Fallback,
    Imported,
    Defined(u32),
}

pub(crate) enum Lookup {
    Found(Name),
    Ambiguous(Vec<Entry>),
    Missing,
}

impl Scope {
    pub fn define(&mut self, namespace: Namespace, entity: Name) {
        let rank = Rank::Defined(self.depth);
        self.enter(
            namespace,
            Entry { entity, qualifier: entity.module, qualified_only: false, rank, is_transient: false },
        );
    }

    pub fn define_function(&mut self, entity: Name) {
        let (rank, is_transient) = (Rank::Defined(self.depth), self.depth > 0);
        let entries = self.entries.values.get_or_default(entity.local);
        entries.retain(|older| !older.is_transient);
        entries.push(Entry { entity, qualifier: entity.module, qualified_only: false, rank, is_transient });
    }

    /// The scope for a module that is written inside this one.
    pub fn closed(mut self) -> Scope {
        self.entries.values.share();
        self.entries.types.share();
        self.behind_labels.share();
        Scope { depth: self.depth + 1, ..self }
    }

    pub fn import(&mut self, import: &Import, environment: &Environment) {
        self.import_at(Rank::Imported, import, environment);
    }

    /// Takes over the whole top-level scope of a module. What is defined afterwards shadows it.
    pub fn enter_module(&mut self, module: &Interface, environment: &Environment) {
        match module.view.inside.and_then(|outer| environment.module(outer)) {
            Some(outer) => self.enter_module(outer, environment),
            None => self.import_at(Rank::Fallback, &Import::whole(builtin::prelude()), environment),
        }
        if module.name != builtin::prelude() {
            module.view.imports.iter().for_each(|import| self.import(import, environment));
            for namespace in Namespace::BOTH {
                defined_in(module, namespace).into_iter().for_each(|entity| self.define(namespace, entity));
            }
        }
        self.depth += 1;
    }

    fn import_at(&mut self, rank: Rank, import: &Import, environment: &Environment) {
        let Some(module) = environment.module(import.module) else { return };
        for namespace in Namespace::BOTH {
            let listed: FxHashSet<_> = import.listed.get(namespace).iter().collect();
            for entity in offered(module, import.internal, namespace) {
                if listed.contains(&entity.local) == import.only_listed {
                    let Import { qualifier, qualified_only, .. } = *import;
                    let entry = Entry { entity, qualifier, qualified_only, rank, is_transient: false };
                    self.enter(namespace, entry);
                    self.note_constructors(entry, environment);
                }
            }
        }
    }

    fn note_constructors(&mut self, label: Entry, environment: &Environment) {
        let Some(ValueKind::Field(data)) = environment.value(label.entity).map(|value| value.kind) else { return };
        let constructors = environment.data(data).into_iter().flat_map(|data| &data.constructors);
        for constructor in constructors.filter(|each| each.labels.contains(&label.entity.local)) {
            let entity = Name { module: data.module, local: constructor.name };
            if !self.behind_labels.contains_key(&entity.local) {
                self.behind_labels.insert(entity.local, Entry { entity, ..label });
            }
        }
    }

    fn enter(&mut self, namespace: Namespace, entry: Entry) {
        // Each input at a prompt imports the added modules again.
        if self.depth == 0 || !self.entries(namespace, entry.entity.local).contains(&entry) {
            self.entries.get_mut(namespace).get_or_default(entry.entity.local).push(entry);
        }
    }

    pub fn lookup(&self, namespace: Namespace, qualifier: Option<Symbol>, name: Symbol) -> Lookup {
        let fitting = || self.entries(namespace, name).iter().filter(|entry| entry.answers_to(qualifier));
        let Some(best) = fitting().max_by_key(|entry| entry.rank) else {
            let hidden = self
                .behind_labels
                .get(&name)
                .filter(|entry| namespace == Namespace::Values && entry.answers_to(qualifier));
            return builtin::named(name).or(hidden.map(|entry| entry.entity)).map_or(Lookup::Missing, Lookup::Found);
        };
        if fitting().all(|entry| entry.rank < best.rank || entry.entity == best.entity) {
            return Lookup::Found(best.entity);
        }
        let mut seen = FxHashSet::default();
        Lookup::Ambiguous(
            fitting().filter(|entry| entry.rank == best.rank && seen.insert(entry.entity)).copied().collect(),
        )
    }

    /// Everything with this name, however it has to be qualified.
    pub fn entries(&self, namespace: Namespace, name: Symbol) -> &[Entry] {
        self.entries.get(namespace).get(&name).map_or(&[], Vec::as_slice)
    }

    pub fn all(&self, namespace: Namespace) -> impl Iterator<Item = &Entry> {
        self.entries.get(namespace).iter().flat_map(|(_, entries)| entries)
    }

    /// Whether an entity can be named in some way.
    pub fn reaches(&self, namespace: Namespace, entity: Name) -> bool {
        self.entries(namespace, entity.local).iter().any(|entry| entry.entity == entity)
    }
}

impl Entry {
    pub fn answers_to(&self, qualifier: Option<Symbol>) -> bool {
        qualifier.map_or(!self.qualified_only, |qualifier| qualifier == self.qualifier)
    }
}

impl Import {
    pub fn whole(module: Symbol) -> Import {
        Import {
            module,
            qualifier: module,
            qualified_only: false,
            internal: false,
            only_listed: false,
            listed: Namespaces::default(),
        }
    }
}

pub(crate) fn defined_in(module: &Interface, namespace: Namespace) -> Vec<Name> {
    let entity = |local: &Symbol| Name { module: module.name, local: *local };
    match namespace {
        Namespace::Values => module.values.keys().map(entity).collect(),
        Namespace::Types => module.types.keys().map(entity).collect(),
    }
}

/// The entities that an import can choose from.
pub(crate) fn offered(module: &Interface, internal: bool, namespace: Namespace) -> Vec<Name> {
    if internal { defined_in(module, namespace) } else { module.exports.get(namespace).values().copied().collect() }
}
