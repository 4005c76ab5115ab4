//! What the pages say, before it is HTML.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tadka_common::{Name, Symbol};
use tadka_driver::{Module, Units};
use tadka_frontend::interface::{Instance, Interface, Namespace, TypeDefinition, ValueKind};
use tadka_frontend::{Browser, Description, Library, Predicate, Printer, Type};
use tadka_syntax::Source;

use crate::choices::Choices;
use crate::{Comment, Comments};

/// What to document.
pub struct Subject {
    pub title: String,
    pub modules: Vec<Module>,
    /// If there are any, the other modules are listed apart from these, as internal.
    pub exported: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    Public,
    Internal,
    /// It has a page only so that links have somewhere to lead.
    Mentioned,
}

pub(crate) struct Page {
    pub standing: Standing,
    pub source: Arc<Source>,
    pub comment: Option<Comment>,
    pub entries: Vec<Entry>,
    /// Those that it defines, each with the types and classes under which it is listed.
    pub instances: Vec<(Vec<Name>, Code)>,
}

pub(crate) struct Entry {
    pub name: Name,
    pub namespace: Namespace,
    pub line: u32,
    pub declaration: Code,
    pub fixity: Option<String>,
    pub is_nondeterministic: bool,
    pub comment: Option<Comment>,
    /// Its constructors and fields, or its methods.
    pub members: Vec<Entry>,
}

/// Curry text, with the types and classes that it names.
pub(crate) struct Code {
    pub text: String,
    pub types: BTreeSet<Name>,
}

impl Page {
    pub fn entries_with_members(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().flat_map(|entry| std::iter::once(entry).chain(&entry.members))
    }
}

/// The types and classes that are named when these are printed.
pub fn types_in<'a>(context: &'a [Predicate], types: impl IntoIterator<Item = &'a Type>) -> BTreeSet<Name> {
    let mut names: BTreeSet<_> = context.iter().map(|predicate| predicate.class).collect();
    let mut pending: Vec<_> = context.iter().flat_map(|predicate| &predicate.arguments).chain(types).collect();
    while let Some(next) = pending.pop() {
        match next {
            Type::Constructor(name, arguments) => {
                names.insert(*name);
                pending.extend(arguments);
            }
            Type::Synonym(synonym) => {
                names.insert(synonym.name);
                pending.extend(&synonym.arguments);
            }
            Type::Apply(left, right) | Type::Function(left, right) => pending.extend([&**left, &**right]),
            Type::Var(_) | Type::Error => {}
        }
    }
    names
}

/// A page for each module of the subject, and for each module whose types or exports they show.
pub(crate) fn gather(subject: &Subject) -> BTreeMap<Symbol, Page> {
    let (mut pages, mut comments) = (BTreeMap::new(), BTreeMap::new());
    let standing = |name: Symbol| match subject.modules.iter().any(|module| module.name == name) {
        true if subject.exported.is_empty() || subject.exported.iter().any(|each| each == name.as_str()) => {
            Standing::Public
        }
        true => Standing::Internal,
        false => Standing::Mentioned,
    };
    for module in &subject.modules {
        let mut reader = Reader { units: &module.units, choices: Choices::new(&module.units), comments: &mut comments };
        let mut pending = vec![module.name];
        while let Some(name) = pending.pop() {
            if pages.contains_key(&name) {
                continue;
            }
            let Some(page) = reader.page(name, standing(name)) else { continue };
            let shown =
                page.entries_with_members().flat_map(|entry| entry.declaration.types.iter().chain([&entry.name]));
            pending
                .extend(shown.chain(page.instances.iter().flat_map(|(_, code)| &code.types)).map(|name| name.module));
            pages.insert(name, page);
        }
    }
    pages
}

struct Reader<'a> {
    units: &'a Units,
    choices: Choices<'a>,
    comments: &'a mut BTreeMap<Symbol, Comments>,
}

impl Reader<'_> {
    fn comments(&mut self, module: Symbol) -> &Comments {
        let read = || self.units.source(module).map(|source| Comments::of(&source)).unwrap_or_default();
        self.comments.entry(module).or_insert_with(read)
    }

    fn page(&mut self, module: Symbol, standing: Standing) -> Option<Page> {
        let (interface, browser) = (self.units.interface(module)?, Browser::new(module, &[], self.units).ok()?);
        let exports = browser.exports(module)?;
        Some(Page {
            standing,
            source: self.units.source(module)?,
            comment: self.comments(module).module.clone().filter(|comment| comment.is_marked),
            entries: exports.into_iter().filter_map(|each| self.entry(each, &interface, &browser)).collect(),
            instances: interface.instances.iter().map(instance).collect(),
        })
    }

    fn entry(&mut self, description: Description, exporter: &Interface, browser: &Browser) -> Option<Entry> {
        let Description { name, namespace, place, declaration, .. } = description;
        let home = self.units.interface(name.module)?;
        let mut entry = Entry {
            name,
            namespace,
            line: place.line,
            declaration: Code { text: declaration, types: BTreeSet::new() },
            fixity: None,
            is_nondeterministic: false,
            comment: self.comments(name.module).get(namespace, name.local).filter(|comment| comment.is_marked).cloned(),
            members: Vec::new(),
        };
        if namespace == Namespace::Values {
            let value = home.values.get(&name.local)?;
            entry.declaration.types = types_in(&value.scheme.context, [&value.scheme.body]);
            entry.fixity = value.fixity.map(|fixity| fixity.to_string());
            let is_operation = matches!(value.kind, ValueKind::Function | ValueKind::Method(_));
            entry.is_nondeterministic = is_operation && self.choices.is_nondeterministic(name);
            return Some(entry);
        }
        let entity = home.types.get(&name.local)?;
        let members = entity.members().into_iter().map(|local| Name { module: name.module, local });
        let exported = members.filter(|member| exporter.exports.values.get(&member.local) == Some(member));
        let described = exported.filter_map(|member| browser.describe(Namespace::Values, member));
        entry.members = described.filter_map(|member| self.entry(member, exporter, browser)).collect();
        entry.members.sort_by_key(|member| member.line);
        let Code { text, types } = &mut entry.declaration;
        *types = match &entity.definition {
            TypeDefinition::Synonym(body, _) => types_in(&[], [body]),
            TypeDefinition::Data(_) => {
                entry.members.iter().flat_map(|member| &member.declaration.types).copied().collect()
            }
            TypeDefinition::Class(class) => {
                text.truncate(text.find(" where\n").unwrap_or(text.len()));
                types_in(&class.superclasses, [])
            }
        };
        types.remove(&name);
        Some(entry)
    }
}

fn instance(instance: &Instance) -> (Vec<Name>, Code) {
    let (printer, head) = (Printer::new(&instance.variables), &instance.head);
    let text = format!("instance {}{}", printer.context(&instance.context), printer.predicate(head));
    let types = types_in(&instance.context, &head.arguments).into_iter().chain([head.class]).collect();
    (head.arguments.iter().filter_map(Type::head).chain([head.class]).collect(), Code { text, types })
}
