//! Types. A written one keeps its synonyms and its names, and an inferred one keeps neither.

use tadka_common::{Name, Symbol, known};
use tadka_syntax::ast::{self, Ident, TypeKind};

use super::text::Text;
use super::{Signatures, Writer, numbered};
use crate::interface::Namespace;
use crate::types::{Predicate, Scheme, Type, variable_name};

fn applied(name: Name, arguments: impl IntoIterator<Item = Text>) -> Text {
    Text::curried("CTApply", Text::of("CTCons", [Text::name(name)]), arguments)
}

fn context(constraints: impl IntoIterator<Item = Text>) -> Text {
    Text::of("CContext", [Text::list(constraints)])
}

fn untyped() -> Text {
    Text::of("CQualType", [context([]), applied(Name::prelude("untyped"), [])])
}

/// What a variable of a scheme is written as.
#[derive(Clone, Copy)]
enum Meaning<'a> {
    Named(Symbol),
    Written(&'a ast::Type),
}

impl Writer<'_> {
    fn type_variable(&mut self, name: Symbol) -> Text {
        let known = self.scope.type_variables.iter().find(|(known, _)| *known == name && name.as_str() != "_");
        let number = known.map(|(_, number)| *number).unwrap_or_else(|| {
            self.scope.type_variables.push((name, self.scope.next_type_variable));
            self.scope.next_type_variable += 1;
            self.scope.next_type_variable - 1
        });
        numbered(number, name)
    }

    pub(super) fn parameters(&mut self, names: &[Ident]) -> Text {
        Text::list(names.iter().map(|name| self.type_variable(name.name)))
    }

    pub(super) fn written_types(&mut self, types: &[ast::Type]) -> Text {
        Text::list(types.iter().map(|each| self.written_type(each)))
    }

    pub(super) fn written_type(&mut self, type_: &ast::Type) -> Text {
        match &type_.kind {
            TypeKind::Name(name) => {
                let is_bound =
                    name.qualifier.is_none() && self.scope.type_variables.iter().any(|(known, _)| *known == name.name);
                match self.entity(Namespace::Types, *name).filter(|_| !is_bound) {
                    Some(entity) => applied(entity, []),
                    None => Text::of("CTVar", [self.type_variable(name.name)]),
                }
            }
            TypeKind::Anonymous => Text::of("CTVar", [self.type_variable(Symbol::new("_"))]),
            TypeKind::Apply(head, arguments) => {
                Text::curried("CTApply", self.written_type(head), arguments.iter().map(|each| self.written_type(each)))
            }
            TypeKind::Function(from, to) => Text::of("CFuncType", [from, to].map(|part| self.written_type(part))),
            TypeKind::List(element) => applied(known::nil(), [self.written_type(element)]),
            TypeKind::Tuple(parts) => {
                applied(known::tuple(parts.len()), parts.iter().map(|part| self.written_type(part)))
            }
        }
    }

    pub(super) fn written_context(&mut self, constraints: &[ast::Constraint]) -> Text {
        context(
            constraints.iter().map(|each| {
                Text::pair(self.reference(Namespace::Types, each.class), self.written_types(&each.arguments))
            }),
        )
    }

    pub(super) fn written_signature(&mut self, signature: &ast::QualifiedType) -> Text {
        Text::of("CQualType", [self.written_context(&signature.context), self.written_type(&signature.body)])
    }

    /// An inferred type's variables are `a`, `b` and so on, in the order of their occurrence after the context.
    pub(super) fn function_type(&mut self, written: Option<&ast::QualifiedType>, scheme: Option<&Scheme>) -> Text {
        let Some(scheme) = scheme.filter(|_| self.signatures == Signatures::Inferred) else {
            return written.map_or_else(untyped, |written| self.written_signature(written));
        };
        let mut names = vec![None; scheme.variables.len()];
        let mut letters = (0..).map(variable_name);
        for variable in scheme.body.variables().into_iter().chain(0..names.len() as u32) {
            names[variable as usize] = names[variable as usize].or_else(|| letters.next());
        }
        self.qualified(
            &scheme.context,
            &scheme.body,
            &names.into_iter().flatten().map(Meaning::Named).collect::<Vec<_>>(),
        )
    }

    /// The method's type in its class, at the instance's types.
    pub(super) fn method_type(&mut self, head: &ast::Constraint, method: Symbol) -> Text {
        let class = self.entity(Namespace::Types, head.class).filter(|_| self.signatures == Signatures::Inferred);
        let Some(value) =
            class.and_then(|class| self.unit.environment.value(Name { module: class.module, local: method }))
        else {
            return untyped();
        };
        let is_free = |name: &Symbol| self.scope.type_variables.iter().all(|(known, _)| known != name);
        let own = (head.arguments.len()..).map(variable_name).filter(is_free).map(Meaning::Named);
        let meanings: Vec<_> =
            head.arguments.iter().map(Meaning::Written).chain(own).take(value.scheme.variables.len()).collect();
        self.qualified(&value.scheme.context[1..], &value.scheme.body, &meanings)
    }

    fn qualified(&mut self, predicates: &[Predicate], body: &Type, meanings: &[Meaning]) -> Text {
        let predicates = predicates.iter().map(|each| {
            Text::pair(
                Text::name(each.class),
                Text::list(each.arguments.iter().map(|each| self.inferred_type(each, meanings))),
            )
        });
        Text::of("CQualType", [context(predicates), self.inferred_type(body, meanings)])
    }

    fn inferred_type(&mut self, type_: &Type, meanings: &[Meaning]) -> Text {
        match type_.expanded() {
            Type::Var(index) => match meanings[*index as usize] {
                Meaning::Named(name) => Text::of("CTVar", [self.type_variable(name)]),
                Meaning::Written(written) => self.written_type(written),
            },
            Type::Constructor(name, arguments) => {
                applied(*name, arguments.iter().map(|each| self.inferred_type(each, meanings)))
            }
            Type::Apply(head, argument) => {
                Text::of("CTApply", [head, argument].map(|part| self.inferred_type(part, meanings)))
            }
            Type::Function(from, to) => {
                Text::of("CFuncType", [from, to].map(|part| self.inferred_type(part, meanings)))
            }
            Type::Synonym(_) | Type::Error => applied(Name::prelude("untyped"), []),
        }
    }
}
