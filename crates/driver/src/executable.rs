//! A goal that is ready for an engine. It needs no source any more, which is what `tadka build` stores.

use std::sync::Arc;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use tadka_common::run::Suspension;
use tadka_common::{Name, Site, Symbol, Term};
use tadka_ir::{DataType, Program, Source, Type};

#[derive(Serialize, Deserialize)]
pub struct Executable {
    /// Linked and lifted.
    pub program: Program,
    pub presentation: Presentation,
    /// Whether evaluating a thunk can have an effect, so that no thunk may be copied to another worker or shard.
    pub hides_effects: bool,
}

impl Executable {
    pub fn new(linked: Program, presentation: Presentation, optimize: bool) -> Self {
        let escape = Name::new("System.IO.Unsafe", "unsafePerformIO");
        let hides_effects = linked.functions.iter().any(|function| function.name == escape);
        Executable { program: prepare(linked, optimize), presentation, hides_effects }
    }
}

/// Makes a linked program fit for an engine: optimised if that is wanted, and lifted.
pub fn prepare(linked: Program, optimize: bool) -> Program {
    tadka_ir::lift(if optimize { tadka_optimize::optimize(linked) } else { linked })
}

/// What it takes to put an engine's findings into the user's terms.
#[derive(Clone, Serialize, Deserialize)]
pub struct Presentation {
    pub is_io: bool,
    pub free_variables: Vec<Symbol>,
    /// The same, as the goal first mentions them. PAKCS prints their bindings in this order.
    pub mentions: Arc<[Symbol]>,
    pub result: Type,
    /// The types that an answer can hold, if a newtype is among them.
    pub types: Vec<DataType>,
    /// The file of each module that has one.
    pub files: Vec<(Symbol, String)>,
}

impl Presentation {
    /// For values that are shown as they are.
    pub fn plain() -> Self {
        Presentation {
            is_io: false,
            free_variables: Vec::new(),
            mentions: Arc::default(),
            result: Type::Var(0),
            types: Vec::new(),
            files: Vec::new(),
        }
    }

    pub fn restore_newtypes(&self, term: Term) -> Term {
        if self.types.is_empty() {
            return term;
        }
        let declared_in = |module| self.types.iter().filter(|data| data.name.module == module).cloned().collect();
        tadka_ir::restore_newtypes(term, &self.result, &declared_in)
    }

    pub fn describe(&self, Suspension { operation, site }: &Suspension) -> String {
        // An engine may describe what waited in words, when it cannot tell which construct that was.
        let subject = if operation.contains(' ') { operation.clone() } else { format!("`{operation}`") };
        let place = site.and_then(|site| match self.file_of(site) {
            Some(crate::module::GOAL) => Some(format!("\n --> {}:{}:{}", crate::module::GOAL, site.line, site.column)),
            Some(_) => self.place_in_file(site),
            None => (site.function.local.as_str() != operation).then(|| format!(", in `{}`", site.function)),
        });
        format!("{subject} waits for a free variable that nothing binds{}", place.unwrap_or_default())
    }

    /// A line to follow a message, if the site is in one of the user's files.
    pub fn place_in_file(&self, site: Site) -> Option<String> {
        let file = self.file_of(site).filter(|file| *file != crate::module::GOAL)?;
        Some(format!("\n --> {file}:{}:{}, in `{}`", site.line, site.column, site.function.local))
    }

    fn file_of(&self, site: Site) -> Option<&str> {
        let file = self.files.iter().find(|(module, _)| *module == site.function.module && site.is_located())?;
        Some(&file.1)
    }
}

/// The data types that a value of `result` can hold, or none if no newtype is among them.
pub(crate) fn types_with_newtypes(result: &Type, source: &dyn Source) -> Vec<DataType> {
    let mut seen = BTreeSet::<Name>::new();
    let mut found = Vec::new();
    let mut pending = vec![result.clone()];
    while let Some(next) = pending.pop() {
        match next {
            Type::Var(_) | Type::Function(..) => {}
            Type::Apply(head, argument) => pending.extend([*head, *argument]),
            Type::Forall(_, body) => pending.push(*body),
            Type::Constructor(name, arguments) => {
                pending.extend(arguments);
                let declared = if seen.insert(name) { source.types(name.module) } else { Vec::new() };
                if let Some(data) = declared.into_iter().find(|data| data.name == name) {
                    pending.extend(data.constructors.iter().flat_map(|each| &each.fields).cloned());
                    found.push(data);
                }
            }
        }
    }
    if found.iter().any(|data| data.is_newtype) { found } else { Vec::new() }
}
