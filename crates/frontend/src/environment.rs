//! Every entity that a module can come across, by its defining name: its own, and those of all modules below it.

use std::sync::Arc;

use tadka_common::{Name, SharedMap, Symbol};

use crate::interface::{Class, Constructor, Data, Instance, Interface, TypeDefinition, TypeEntity, Value, ValueKind};
use crate::types::{Predicate, Type};
use crate::{Library, builtin};

pub(crate) struct Environment {
    /// The module that is being compiled, as far as it is known.
    pub own: Interface,
    around: Surroundings,
}

/// The modules below one, with their instances and its own.
#[derive(Clone, Default)]
pub(crate) struct Surroundings {
    modules: SharedMap<Symbol, Arc<Interface>>,
    /// How many instances each class has.
    counts: SharedMap<Name, usize>,
    /// By their class and their position among its instances.
    instances: SharedMap<(Name, usize), InstanceId>,
    /// By their class and the constructor at the root of the first argument.
    by_head: SharedMap<(Name, Option<Name>), Vec<InstanceId>>,
}

impl Surroundings {
    pub fn shared(mut self) -> Self {
        self.modules.share();
        self.counts.share();
        self.instances.share();
        self.by_head.share();
        self
    }
}

fn root(head: &Predicate) -> (Name, Option<Name>) {
    (head.class, head.arguments.first().and_then(Type::head))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InstanceId {
    pub module: Symbol,
    pub index: usize,
}

impl Environment {
    pub fn new(name: Symbol) -> Self {
        Environment { own: Interface::new(name), around: Surroundings::default() }
    }

    /// Starts from what was around `outer`, whose instances are among that.
    pub fn take_over(&mut self, surroundings: Surroundings, outer: Arc<Interface>) {
        self.around = surroundings;
        self.around.modules.insert(outer.name, outer);
    }

    pub fn into_parts(self) -> (Interface, Surroundings) {
        (self.own, self.around)
    }

    /// Brings in a module and all below it. The error is a module that the library lacks.
    pub fn load(&mut self, module: Symbol, library: &dyn Library) -> Result<(), Symbol> {
        let mut pending = vec![module];
        while let Some(module) = pending.pop() {
            if self.around.modules.contains_key(&module) {
                continue;
            }
            let interface = library.interface(module).filter(|_| module != self.own.name).ok_or(module)?;
            for (index, instance) in interface.instances.iter().enumerate() {
                self.index(InstanceId { module, index }, &instance.head);
            }
            pending.extend(&interface.dependencies);
            self.around.modules.insert(module, interface);
        }
        Ok(())
    }

    pub fn add_instance(&mut self, instance: Instance) -> InstanceId {
        let id = InstanceId { module: self.own.name, index: self.own.instances.len() };
        self.index(id, &instance.head);
        self.own.instances.push(instance);
        id
    }

    /// Withdraws the module's own instances from position `start` on.
    pub fn withdraw_instances(&mut self, start: usize) -> Vec<Instance> {
        let withdrawn = self.own.instances.split_off(start);
        for instance in &withdrawn {
            *self.around.counts.get_or_default(instance.head.class) -= 1;
            self.around.by_head.get_or_default(root(&instance.head)).pop();
        }
        withdrawn
    }

    fn index(&mut self, id: InstanceId, head: &Predicate) {
        let count = self.around.counts.get_or_default(head.class);
        self.around.instances.insert((head.class, *count), id);
        *count += 1;
        self.around.by_head.get_or_default(root(head)).push(id);
    }

    pub fn module(&self, name: Symbol) -> Option<&Interface> {
        if name == self.own.name {
            Some(&self.own)
        } else {
            self.around.modules.get(&name).map(|interface| &**interface)
        }
    }

    pub fn value(&self, name: Name) -> Option<&Value> {
        self.module(name.module)
            .and_then(|module| module.values.get(&name.local))
            .or_else(|| builtin::constructor(name))
    }

    pub fn type_entity(&self, name: Name) -> Option<&TypeEntity> {
        self.module(name.module).and_then(|module| module.types.get(&name.local)).or_else(|| builtin::type_entity(name))
    }

    pub fn data(&self, name: Name) -> Option<&Data> {
        match &self.type_entity(name)?.definition {
            TypeDefinition::Data(data) => Some(data),
            _ => None,
        }
    }

    pub fn class(&self, name: Name) -> Option<&Class> {
        match &self.type_entity(name)?.definition {
            TypeDefinition::Class(class) => Some(class),
            _ => None,
        }
    }

    pub fn is_constructor(&self, name: Name) -> bool {
        self.value(name).is_some_and(|value| matches!(value.kind, ValueKind::Constructor(..)))
    }

    /// A constructor, with the type that it belongs to.
    pub fn constructor(&self, name: Name) -> Option<(&Data, &Constructor)> {
        let ValueKind::Constructor(data, index) = self.value(name)?.kind else { return None };
        let data = self.data(data)?;
        Some((data, data.constructors.get(index)?))
    }

    /// All constructors of the type of this one, with their arities.
    pub fn siblings(&self, name: Name) -> Vec<(Name, usize)> {
        let constructors = self.constructor(name).into_iter().flat_map(|(data, _)| &data.constructors);
        constructors.map(|each| (Name { module: name.module, local: each.name }, each.fields.len())).collect()
    }

    pub fn instance(&self, id: InstanceId) -> &Instance {
        &self.module(id.module).expect("an instance comes with its module").instances[id.index]
    }

    pub fn instances_of(&self, class: Name) -> impl Iterator<Item = InstanceId> {
        let positions = 0..self.around.counts.get(&class).copied().unwrap_or(0);
        positions.filter_map(move |position| self.around.instances.get(&(class, position)).copied())
    }

    pub fn all_instances(&self) -> impl Iterator<Item = &Instance> {
        self.around.counts.iter().flat_map(|(class, _)| self.instances_of(*class)).map(|id| self.instance(id))
    }

    /// The instances that can match when the first argument has this constructor, or a variable, at its root.
    pub fn candidates(&self, class: Name, head: Option<Name>) -> impl Iterator<Item = InstanceId> {
        let with = move |head| self.around.by_head.get(&(class, head));
        head.and_then(|_| with(head)).into_iter().chain(with(None)).flatten().copied()
    }

    /// The first instance that matches a predicate, and what its context then asks for.
    pub fn find_instance(&self, wanted: &Predicate) -> Option<(InstanceId, Vec<Predicate>)> {
        self.candidates(wanted.class, wanted.arguments.first().and_then(Type::head)).find_map(|id| {
            let instance = self.instance(id);
            let mut bindings = vec![None; instance.variables.len()];
            let mut pairs = instance.head.arguments.iter().zip(&wanted.arguments);
            pairs.all(|(pattern, target)| pattern.matches(target, &mut bindings)).then(|| {
                let bindings: Vec<_> = bindings.into_iter().map(|bound| bound.unwrap_or(Type::Error)).collect();
                (id, instance.context.iter().map(|predicate| predicate.substitute(&bindings)).collect())
            })
        })
    }

    pub fn superclasses(&self, class: Name) -> &[Predicate] {
        self.class(class).map_or(&[], |class| &class.superclasses)
    }

    /// A predicate, followed by all that it implies through superclasses.
    pub fn implied(&self, predicate: &Predicate) -> Vec<Predicate> {
        let mut found = vec![predicate.clone()];
        let mut next = 0;
        while next < found.len() {
            for superclass in self.superclasses(found[next].class) {
                let superclass = superclass.substitute(&found[next].arguments);
                if !found.iter().any(|known| known.same(&superclass)) {
                    found.push(superclass);
                }
            }
            next += 1;
        }
        found
    }
}
