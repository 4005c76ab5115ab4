//! Patterns. A name is a constructor if one is in scope; otherwise a variable, or with arguments a function call.

use rustc_hash::FxHashMap;
use tadka_common::{Name, known};
use tadka_syntax::ast::{self, QualifiedIdent};
use tadka_syntax::{Diagnostic, Extension, Span, limits};

use super::Resolver;
use super::fixity::{self, Grouped, Item};
use crate::case_mode::Role;
use crate::print::{count, is_operator, prefix_form};
use crate::suggest::Sought;
use crate::tree::{Number, Pattern, PatternKind};

fn only_top_level_calls(error: Diagnostic, name: QualifiedIdent) -> Diagnostic {
    error.note("a functional pattern can call only top-level functions").help(format!(
        "write `y` in the call's place, and unify in a guard: `| {} x =:= y = ... where x free`",
        prefix_form(name.name)
    ))
}

impl Resolver<'_> {
    /// Patterns outside a rule, with their variables brought into scope.
    pub(super) fn bind_patterns<'p>(
        &mut self,
        written: impl IntoIterator<Item = &'p ast::Pattern>,
        place: &str,
    ) -> Vec<Pattern> {
        let patterns: Vec<_> = written.into_iter().map(|each| self.plain_pattern(each, place)).collect();
        let mut seen = FxHashMap::default();
        for pattern in &patterns {
            pattern.for_each_variable(&mut |local| {
                let name = self.name_of(local);
                match seen.insert(name.name, name.span) {
                    None => self.enter(local, Role::PatternVariable),
                    Some(first) => self.unit.report(
                        Diagnostic::error(name.span, format!("`{name}` occurs twice in a pattern of {place}"))
                            .secondary(first, "it first occurs here")
                            .help("only a rule may repeat a variable: use two names, and compare them"),
                    ),
                }
            });
        }
        patterns
    }

    /// A pattern in which no function may be called. Its variables are not in scope yet.
    pub(super) fn plain_pattern(&mut self, written: &ast::Pattern, place: &str) -> Pattern {
        let mut pattern = self.pattern(written);
        self.arguments.clear();
        self.refuse_calls(&mut pattern, Some(place));
        self.check_size(std::slice::from_ref(&pattern), pattern.span);
        pattern
    }

    pub(super) fn check_size(&self, patterns: &[Pattern], span: Span) {
        let limit = limits::pattern_parts();
        if patterns.iter().map(Pattern::size).sum::<usize>() > limit {
            let start = Span { end: span.start + 1, ..span };
            self.unit.report(
                Diagnostic::error(start, format!("this has more than {limit} parts to match, which is the limit"))
                    .note("each entry of a list or a string is two parts")
                    .help("match a variable, and compare it with `==` in a guard"),
            );
        }
    }

    /// Only the outermost call is reported.
    fn refuse_calls(&self, pattern: &mut Pattern, mut place: Option<&str>) {
        if let PatternKind::Call(name, span, arguments) = &mut pattern.kind {
            if let Some(place) = place.take() {
                self.unit.report(
                    Diagnostic::error(*span, format!("a pattern of {place} cannot call a function"))
                        .label(format!("`{}` is not a constructor", name.local))
                        .note("functional patterns are allowed only on the left of a rule"),
                );
            }
            pattern.kind = PatternKind::Error(std::mem::take(arguments));
        }
        pattern.parts_mut().iter_mut().for_each(|part| self.refuse_calls(part, place));
    }

    /// Every occurrence of a variable gets a local of its own.
    pub(super) fn pattern(&mut self, written: &ast::Pattern) -> Pattern {
        let span = written.span;
        let kind = match &written.kind {
            ast::PatternKind::Name(name) => match name.unqualified() {
                Some(plain) if !self.unit.is_constructor(*name) && !self.may_be_unparsed_constructor(*name) => {
                    self.arguments.push(plain.name);
                    PatternKind::Variable(self.new_local(plain))
                }
                _ => self.applied(*name, Vec::new(), span),
            },
            ast::PatternKind::Literal(literal) => match literal {
                ast::Literal::Int(value) => PatternKind::Number(Number::Int(value.clone()), self.slot()),
                ast::Literal::Float(value) => PatternKind::Number(Number::Float(*value), self.slot()),
                ast::Literal::Char(code) => PatternKind::Char(*code),
                ast::Literal::String(text) => PatternKind::Text(text.as_slice().into()),
            },
            ast::PatternKind::Wildcard => PatternKind::Wildcard,
            ast::PatternKind::Apply(name, arguments) => {
                let arguments = self.patterns(arguments);
                self.applied(*name, arguments, span)
            }
            ast::PatternKind::Infix(..) => {
                let grouped = self.group_pattern(written);
                self.grouped_pattern(grouped, span).kind
            }
            ast::PatternKind::Parenthesized(inner) => self.pattern(inner).kind,
            ast::PatternKind::Tuple(components) => {
                PatternKind::Constructor(known::tuple(components.len()), self.patterns(components))
            }
            ast::PatternKind::List(elements) => PatternKind::List(self.patterns(elements)),
            ast::PatternKind::Record(name, fields) => self.record_pattern(*name, fields, span),
            ast::PatternKind::As(name, inner) => {
                if self.unit.is_constructor((*name).into()) {
                    self.unit
                        .report(Diagnostic::error(name.span, format!("`{name}` is a constructor, not a variable")));
                }
                PatternKind::As(self.new_local(*name), Box::new(self.pattern(inner)))
            }
            ast::PatternKind::Lazy(inner) => PatternKind::Lazy(Box::new(self.plain_pattern(inner, "the form `~p`"))),
            ast::PatternKind::Curried(inner, arguments) => {
                self.unit.report(Diagnostic::error(span, "a pattern in parentheses cannot be given arguments"));
                PatternKind::Error(std::iter::once(&**inner).chain(arguments).map(|part| self.pattern(part)).collect())
            }
        };
        Pattern { kind, span }
    }

    fn may_be_unparsed_constructor(&self, name: QualifiedIdent) -> bool {
        self.unit.looks_like_constructor(name.name.as_str()) && self.unit.losses.may_define(name.name)
    }

    fn patterns(&mut self, written: &[ast::Pattern]) -> Vec<Pattern> {
        written.iter().map(|each| self.pattern(each)).collect()
    }

    pub(super) fn group_pattern<'p>(&self, written: &'p ast::Pattern) -> Grouped<&'p ast::Pattern> {
        let ast::PatternKind::Infix(first, rest) = &written.kind else { return Grouped::Operand(written) };
        let rest =
            rest.iter().flat_map(|(name, operand)| [Item::Operator(self.operator(*name)), Item::Operand(operand)]);
        fixity::group(self.unit, std::iter::once(Item::Operand(&**first)).chain(rest).collect())
    }

    pub(super) fn grouped_pattern(&mut self, grouped: Grouped<&ast::Pattern>, whole: Span) -> Pattern {
        match grouped {
            Grouped::Operand(operand) => self.pattern(operand),
            Grouped::Binary(left, name, right) => {
                let (left, right) = (self.grouped_pattern(*left, whole), self.grouped_pattern(*right, whole));
                let span = left.span.to(right.span);
                Pattern { kind: self.applied(name, vec![left, right], span), span }
            }
            Grouped::Negation(_, operand) => self.grouped_pattern(*operand, whole),
            Grouped::Faulty(parts) => {
                let parts = parts.into_iter().map(|part| self.grouped_pattern(part, whole)).collect();
                Pattern { kind: PatternKind::Error(parts), span: whole }
            }
        }
    }

    fn applied(&mut self, name: QualifiedIdent, arguments: Vec<Pattern>, span: Span) -> PatternKind {
        let unit = self.unit;
        if name.qualifier.is_none() && self.innermost(name.name).is_some() && !unit.is_constructor(name) {
            let error = Diagnostic::error(name.span, format!("the local `{name}` cannot be called in a pattern"));
            unit.report(only_top_level_calls(error, name));
            return PatternKind::Error(arguments);
        }
        let text = name.name.as_str();
        let is_constructor = unit.looks_like_constructor(text) || text.starts_with(':');
        let unknown = || match is_constructor {
            true => unit.unknown(Sought::Constructor, name, &[]),
            false if name.qualifier.is_none() && self.arguments.contains(&name.name) => {
                let message = format!("the argument `{name}` cannot be called in a pattern");
                only_top_level_calls(Diagnostic::error(name.span, message), name)
            }
            false if is_operator(name.name) => unit.unknown(Sought::Value, name, &[]),
            false => unit.unknown(Sought::Value, name, &[]).note(
                "a name with arguments in a pattern is a constructor or a function; a rule's own arguments stand \
                 side by side, without parentheses around them",
            ),
        };
        match unit.find_or(Sought::Value, name, unknown) {
            None => PatternKind::Error(arguments),
            Some(entity) => match unit.environment.constructor(entity) {
                Some((_, constructor)) if constructor.fields.len() == arguments.len() => {
                    PatternKind::Constructor(entity, arguments)
                }
                Some((_, constructor)) => {
                    self.report_arity(entity, constructor.fields.len(), arguments.len(), span);
                    PatternKind::Error(arguments)
                }
                None => {
                    unit.require(Extension::FunctionalPatterns, name.span, "calling a function in a pattern");
                    PatternKind::Call(entity, name.span, arguments)
                }
            },
        }
    }

    fn report_arity(&self, constructor: Name, fields: usize, given: usize, span: Span) {
        let name = constructor.local;
        let message = format!("`{name}` has {}, but this pattern gives {given}", count(fields, "field"));
        let example = format!("({}{})", prefix_form(name), " _".repeat(fields));
        self.unit.report(Diagnostic::error(span, message).help(match given {
            0 => format!("a constructor with its fields needs parentheses as an argument: `{example}`"),
            _ if given < fields => format!("write `_` for a field that is not needed: `{example}`"),
            _ => "a field that is itself a constructor with fields needs parentheses".to_owned(),
        }));
    }
}
