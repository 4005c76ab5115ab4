//! Types and contexts. A context is read as a type until its `=>` shows what it is.

use super::{Parse, Parser};
use crate::Diagnostic;
use crate::ast::*;
use crate::lexer::Kind;

impl Parser<'_> {
    pub(super) fn starts_type(kind: Kind) -> bool {
        matches!(kind, Kind::Name(..) | Kind::Underscore | Kind::LeftParen | Kind::LeftBracket)
    }

    pub(super) fn qualified_type(&mut self) -> Parse<QualifiedType> {
        let start = self.token().span;
        let mut body = self.type_expression()?;
        let mut context = Vec::new();
        while self.eat(Kind::DoubleArrow) {
            context.extend(self.context(body)?);
            body = self.type_expression()?;
        }
        Ok(QualifiedType { context, body, span: self.span_from(start) })
    }

    pub(super) fn context(&mut self, written: Type) -> Parse<Vec<Constraint>> {
        let constraints = match written.kind {
            TypeKind::Tuple(components) => components,
            TypeKind::Name(name) if name.name.as_str() == "()" => Vec::new(),
            _ => vec![written],
        };
        constraints.into_iter().map(|written| self.head_and_arguments(written, "a constraint such as `Eq a`")).collect()
    }

    /// Takes a type apart that must be a name with arguments.
    pub(super) fn head_and_arguments(&mut self, written: Type, what: &str) -> Parse<Constraint> {
        let span = written.span;
        let (head, arguments) = match written.kind {
            TypeKind::Apply(head, arguments) => (head.kind, arguments),
            kind => (kind, Vec::new()),
        };
        match head {
            TypeKind::Name(class) if class.name.as_str().starts_with(char::is_alphabetic) => {
                Ok(Constraint { class, arguments, span })
            }
            _ => Err(self.fail(Diagnostic::error(span, format!("expected {what}, but this is a type")))),
        }
    }

    pub(super) fn type_expression(&mut self) -> Parse<Type> {
        self.nested(|parser| {
            let start = parser.token().span;
            let argument = parser.type_application()?;
            if !parser.eat(Kind::RightArrow) {
                return Ok(argument);
            }
            let kind = TypeKind::Function(Box::new(argument), Box::new(parser.type_expression()?));
            Ok(Type { kind, span: parser.span_from(start) })
        })
    }

    pub(super) fn type_application(&mut self) -> Parse<Type> {
        let start = self.token().span;
        let head = self.type_atom()?;
        let arguments = self.type_arguments()?;
        if arguments.is_empty() {
            return Ok(head);
        }
        if matches!(head.kind, TypeKind::Name(name) if name.name.as_str() == "forall") && self.peek().is_operator(".") {
            let error = Diagnostic::error(start.to(self.token().span), "Curry has no `forall`");
            return Err(self.fail(error.help("leave it out: the type variables of a signature are always general")));
        }
        Ok(Type { kind: TypeKind::Apply(Box::new(head), arguments), span: self.span_from(start) })
    }

    pub(super) fn type_arguments(&mut self) -> Parse<Vec<Type>> {
        self.many(Self::starts_type, Self::type_atom)
    }

    fn type_atom(&mut self) -> Parse<Type> {
        let start = self.token().span;
        let kind = match self.peek() {
            Kind::Name(..) => TypeKind::Name(self.name("a type")?),
            Kind::Underscore => {
                self.advance();
                TypeKind::Anonymous
            }
            Kind::LeftParen | Kind::LeftBracket if let Some(name) = self.built_in_name() => TypeKind::Name(name),
            Kind::LeftParen if self.peek_ahead(1) == Kind::RightArrow => {
                self.position += 2;
                self.close(start, Kind::RightParen)?;
                TypeKind::Name(QualifiedIdent { qualifier: None, name: "(->)".into(), span: self.span_from(start) })
            }
            Kind::LeftParen => match <[Type; 1]>::try_from(self.enclosed(Kind::RightParen, Self::type_expression)?) {
                Ok([inner]) => return Ok(inner),
                Err(components) => TypeKind::Tuple(components),
            },
            Kind::LeftBracket => {
                self.advance();
                let element = self.type_expression()?;
                if self.peek() == Kind::Comma {
                    let error = Diagnostic::error(self.token().span, "a list has one type for all its elements");
                    return Err(self.fail(error.help("values of different types go in a tuple, as in `(Int, Bool)`")));
                }
                self.close(start, Kind::RightBracket)?;
                TypeKind::List(Box::new(element))
            }
            next if next.is_operator("!") => return Err(self.strictness_mark()),
            _ => return Err(self.expected("a type")),
        };
        Ok(Type { kind, span: self.span_from(start) })
    }
}
