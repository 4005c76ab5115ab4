//! What earlier errors have cost the module. A later error is kept quiet only if it is about the lack of one of these.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashSet;
use tadka_common::{Name, Symbol};
use tadka_syntax::ast::{Ident, Loss};

use crate::interface::{Namespace, Namespaces};

#[derive(Default)]
pub(crate) struct Losses {
    has_any: Cell<bool>,
    /// An import or a stretch of text is missing, which could have brought any name or instance.
    has_gap: Cell<bool>,
    /// The names that may have been defined.
    possible: RefCell<FxHashSet<Symbol>>,
    /// The top-level names whose definition is missing, wholly or in part.
    certain: RefCell<Namespaces<FxHashSet<Symbol>>>,
    /// The names in the heads and bodies of lost instances.
    instances: RefCell<FxHashSet<Symbol>>,
}

fn symbols(names: &[Ident]) -> impl Iterator<Item = Symbol> {
    names.iter().map(|name| name.name)
}

impl Losses {
    pub fn is_empty(&self) -> bool {
        !self.has_any.get()
    }

    pub fn add_gap(&self) {
        self.has_any.set(true);
        self.has_gap.set(true);
    }

    /// Notes a reported fault that may have kept these names from being defined.
    pub fn add_possible(&self, names: &[Ident]) {
        self.has_any.set(true);
        self.possible.borrow_mut().extend(symbols(names));
    }

    pub fn add_certain(&self, namespace: Namespace, names: &[Ident]) {
        self.add_possible(names);
        self.certain.borrow_mut().get_mut(namespace).extend(symbols(names));
    }

    pub fn add_top_level(&self, loss: &Loss) {
        self.add_certain(Namespace::Values, &loss.values);
        self.add_certain(Namespace::Types, loss.type_name.as_slice());
        self.add_possible(&loss.others);
        self.instances.borrow_mut().extend(symbols(&loss.instances));
    }

    pub fn has_gap(&self) -> bool {
        self.has_gap.get()
    }

    pub fn may_define(&self, name: Symbol) -> bool {
        self.has_gap() || self.touches(name)
    }

    /// Whether a lost declaration seems to be about this very name.
    pub fn touches(&self, name: Symbol) -> bool {
        self.possible.borrow().contains(&name)
    }

    pub fn defines(&self, namespace: Namespace, name: Symbol) -> bool {
        !self.is_empty() && self.certain.borrow().get(namespace).contains(&name)
    }

    /// `head` is the type constructor that the instance is wanted for.
    pub fn may_have_instance(&self, class: Name, head: Option<Name>) -> bool {
        let words = self.instances.borrow();
        let is_named =
            |head: Name| !head.local.as_str().starts_with(char::is_alphabetic) || words.contains(&head.local);
        head.is_some_and(|head| self.has_gap() || words.contains(&class.local) && is_named(head))
    }
}
