//! What each name in a module means, and where each local is in scope.

mod declaration;
mod expression;

use rustc_hash::FxHashMap;
use tadka_common::{Name, Symbol};
use tadka_frontend::interface::{Namespace, ValueKind};
use tadka_syntax::Span;
use tadka_syntax::ast::{Ident, QualifiedIdent};

use crate::analysis::Analysis;
use crate::text::touches;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Global(Namespace, Name),
    /// By the place where it is first bound.
    Local(Span),
    Module(Symbol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// A binder, a signature, or the head of a rule.
    Definition,
    Use,
    /// In a declaration with a syntax error, where a local of that name cannot be ruled out.
    Guess,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrence {
    /// With its qualifier.
    pub written: QualifiedIdent,
    pub target: Target,
    pub role: Role,
}

#[derive(Clone, Copy)]
pub(crate) struct Local {
    pub name: Ident,
    pub scope: Span,
}

#[derive(Default)]
pub(crate) struct Index {
    /// In the order of the source.
    pub occurrences: Vec<Occurrence>,
    pub locals: Vec<Local>,
}

impl Occurrence {
    /// Without its qualifier.
    pub fn span(&self) -> Span {
        let QualifiedIdent { name, span, .. } = self.written;
        Span { start: span.end.saturating_sub(name.as_str().len() as u32).max(span.start), ..span }
    }
}

impl Index {
    pub fn of(module: &Analysis) -> Self {
        let mut indexer =
            Indexer { module, index: Index::default(), visible: Vec::new(), globals: FxHashMap::default() };
        indexer.module();
        indexer.index.occurrences.sort_by_key(|occurrence| (occurrence.written.span, occurrence.role));
        indexer.index.occurrences.dedup_by_key(|occurrence| (occurrence.written.span, occurrence.target));
        indexer.index
    }

    /// The name under a cursor, or else the one that ends there.
    pub fn at(&self, offset: u32) -> Option<&Occurrence> {
        let started = &self.occurrences[..self.occurrences.partition_point(|each| each.written.span.start <= offset)];
        started.last().filter(|occurrence| touches(occurrence.written.span, offset))
    }

    pub fn of_target(&self, target: Target) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(move |occurrence| occurrence.target == target)
    }

    /// The innermost first.
    pub fn locals_at(&self, offset: u32) -> Vec<Ident> {
        let mut locals: Vec<_> = self.locals.iter().filter(|local| touches(local.scope, offset)).collect();
        locals.sort_by_key(|local| local.scope.end - local.scope.start);
        locals.into_iter().map(|local| local.name).collect()
    }
}

type Meanings = Vec<(Namespace, Name)>;

struct Indexer<'a> {
    module: &'a Analysis,
    index: Index,
    /// The locals in scope, the innermost last.
    visible: Vec<Ident>,
    globals: FxHashMap<(Option<Symbol>, Symbol), Meanings>,
}

impl Indexer<'_> {
    fn note(&mut self, written: impl Into<QualifiedIdent>, target: Target, role: Role) {
        self.index.occurrences.push(Occurrence { written: written.into(), target, role });
    }

    /// Built-in syntax, such as `[]` and `:`, is defined nowhere and means nothing here.
    fn meanings(&mut self, written: QualifiedIdent) -> &[(Namespace, Name)] {
        self.globals.entry((written.qualifier, written.name)).or_insert_with(|| {
            let described = self.module.lookup(written).into_iter().filter(|found| found.place.line > 0);
            described.map(|found| (found.namespace, found.name)).collect()
        })
    }

    fn global(&mut self, namespace: Namespace, written: QualifiedIdent) -> Option<Name> {
        self.meanings(written).iter().find(|(found, _)| *found == namespace).map(|(_, name)| *name)
    }

    fn is_constructor(&mut self, written: QualifiedIdent) -> bool {
        let value = self.global(Namespace::Values, written).and_then(|name| self.module.value(name));
        value.is_some_and(|value| matches!(value.kind, ValueKind::Constructor(..)))
    }

    fn use_global(&mut self, namespace: Namespace, written: QualifiedIdent) {
        if let Some(name) = self.global(namespace, written) {
            self.note(written, Target::Global(namespace, name), Role::Use);
        }
    }

    fn define_global(&mut self, namespace: Namespace, written: Ident) {
        let name = Name { module: self.module.name, local: written.name };
        self.note(written, Target::Global(namespace, name), Role::Definition);
    }

    fn use_value(&mut self, written: QualifiedIdent) {
        match self.visible.iter().rfind(|local| written.qualifier.is_none() && local.name == written.name) {
            Some(local) => self.note(written, Target::Local(local.span), Role::Use),
            None => self.use_global(Namespace::Values, written),
        }
    }

    /// A constructor, field or method of `owner`, which need not be in scope under this name.
    fn use_member(&mut self, owner: Option<Name>, written: QualifiedIdent) {
        let member = owner.map(|owner| Name { module: owner.module, local: written.name });
        match member.filter(|member| self.module.value(*member).is_some()) {
            Some(member) => self.note(written, Target::Global(Namespace::Values, member), Role::Use),
            None => self.use_global(Namespace::Values, written),
        }
    }

    /// Binds a name, unless it is among the locals from position `group` on, which are bound together.
    fn bind(&mut self, written: Ident, group: usize, scope: Span) {
        let first = self.visible[group..].iter().find(|local| local.name == written.name).copied();
        self.note(written, Target::Local(first.unwrap_or(written).span), Role::Definition);
        if first.is_none() {
            self.visible.push(written);
            self.index.locals.push(Local { name: written, scope });
        }
    }

    fn scoped(&mut self, inner: impl FnOnce(&mut Self)) {
        let outer = self.visible.len();
        inner(self);
        self.visible.truncate(outer);
    }
}
