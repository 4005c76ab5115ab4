//! Patterns, checked against the type of what they match.

use tadka_syntax::Span;

use super::mismatch::Reason;
use super::store::Ty;
use super::{Cause, Inferrer, NumberPattern, Origin, Typing};
use crate::builtin;
use crate::tree::{Local, Number, Pattern, PatternKind};

impl<'a> Inferrer<'a> {
    /// `source` is the signature or the subject that decided the type.
    pub(super) fn pattern(&mut self, pattern: &'a Pattern, expected: Ty, source: Option<Span>) {
        let (span, reason) = (pattern.span, Reason::Subject(source));
        self.annotate(span, expected);
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Variable(local) => self.bind_variable(*local, expected),
            PatternKind::As(local, inner) => {
                self.bind_variable(*local, expected);
                self.pattern(inner, expected, source);
            }
            PatternKind::Lazy(inner) => self.pattern(inner, expected, source),
            PatternKind::Constructor(name, fields) => {
                let whole = match self.unit.environment.value(*name) {
                    Some(value) => self.instantiate(&value.scheme, Origin { span, cause: Cause::Use(name.local) }).0,
                    None => self.erroneous(),
                };
                let (types, result) = self.parameters_of(whole, fields.len());
                self.expect(span, result, expected, reason);
                fields.iter().zip(types).for_each(|(field, of)| self.pattern(field, of, source));
            }
            PatternKind::List(elements) => {
                self.inspect_list_pattern(span, elements);
                let element = self.store.fresh();
                let list = self.store.list(element);
                self.expect(span, list, expected, reason);
                elements.iter().for_each(|each| self.pattern(each, element, source));
            }
            PatternKind::Number(Number::Int(_), slot) => {
                self.pending.numbers.push(NumberPattern { of: expected, slot: *slot, span })
            }
            PatternKind::Number(Number::Float(_), _) => {
                let float = self.named(builtin::float());
                self.expect(span, float, expected, reason);
            }
            PatternKind::Char(_) => {
                let char = self.named(builtin::char());
                self.expect(span, char, expected, reason);
            }
            PatternKind::Text(_) => {
                let string = self.string();
                self.expect(span, string, expected, reason);
            }
            PatternKind::Call(_, _, parts) | PatternKind::Error(parts) => {
                self.store.tainted = true;
                for part in parts {
                    let unknown = self.store.fresh();
                    self.pattern(part, unknown, None);
                }
            }
        }
    }

    /// A variable of a pattern declaration has its type already, as its block is recursive.
    fn bind_variable(&mut self, local: Local, expected: Ty) {
        match self.locals[local.0] {
            Some(Typing::Variable(declared)) => {
                self.expect(self.tree.locals[local.0].name.span, declared, expected, Reason::Subject(None))
            }
            _ => self.locals[local.0] = Some(Typing::Variable(expected)),
        }
    }
}
