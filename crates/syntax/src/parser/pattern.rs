//! Patterns and left-hand sides.

use super::{Parse, Parser};
use crate::Diagnostic;
use crate::ast::*;
use crate::lexer::Kind;

impl Parser<'_> {
    pub(super) fn starts_pattern(kind: Kind) -> bool {
        Self::starts_pattern_atom(kind) || kind.is_operator("-")
    }

    pub(super) fn starts_pattern_atom(kind: Kind) -> bool {
        Self::starts_atom(kind) || kind == Kind::Tilde
    }

    /// A pattern, or a left-hand side in parentheses with more arguments.
    pub(super) fn left_hand_side(&mut self) -> Parse<Pattern> {
        let after_partner = self.partners[self.position].map(|partner| self.kind_at(partner as usize + 1));
        let is_name = self.at_parenthesized_operator() || self.peek_ahead(1) == Kind::Comma;
        if self.peek() != Kind::LeftParen || is_name || !after_partner.is_some_and(Self::starts_pattern_atom) {
            return self.pattern();
        }
        let start = self.advance();
        let inner = self.nested(Self::left_hand_side)?;
        self.close(start, Kind::RightParen)?;
        let kind = PatternKind::Curried(Box::new(inner), self.pattern_arguments()?);
        Ok(Pattern { kind, span: self.span_from(start) })
    }

    pub(super) fn pattern(&mut self) -> Parse<Pattern> {
        self.nested(|parser| {
            let first = parser.pattern_operand()?;
            let mut rest = Vec::new();
            while parser.at_operator() {
                let entry = (parser.operator()?, parser.pattern_operand()?);
                parser.push(&mut rest, entry)?;
            }
            Ok(Pattern::sequence(first, rest))
        })
    }

    pub(super) fn pattern_arguments(&mut self) -> Parse<Vec<Pattern>> {
        self.many(Self::starts_pattern_atom, Self::pattern_atom)
    }

    fn pattern_operand(&mut self) -> Parse<Pattern> {
        if self.peek().is_operator("-") {
            return self.negative_pattern();
        }
        let head = self.pattern_atom()?;
        let PatternKind::Name(name) = head.kind else { return Ok(head) };
        let arguments = self.pattern_arguments()?;
        if arguments.is_empty() {
            return Ok(head);
        }
        Ok(Pattern { kind: PatternKind::Apply(name, arguments), span: self.span_from(head.span) })
    }

    fn negative_pattern(&mut self) -> Parse<Pattern> {
        let start = self.advance();
        let literal = if let Kind::Literal(index) = self.peek() { Some(self.take_literal(index)) } else { None };
        let negated = match literal {
            Some(Literal::Int(number)) => Literal::Int(-number),
            Some(Literal::Float(number)) => Literal::Float(-number),
            _ => return Err(self.fail(Diagnostic::error(start, "in a pattern, only a number can follow a minus sign"))),
        };
        Ok(Pattern { kind: PatternKind::Literal(negated), span: self.span_from(start) })
    }

    fn pattern_atom(&mut self) -> Parse<Pattern> {
        let start = self.token().span;
        let kind = match self.peek() {
            Kind::Literal(index) => PatternKind::Literal(self.take_literal(index)),
            Kind::Underscore => {
                self.advance();
                PatternKind::Wildcard
            }
            Kind::Tilde => {
                self.advance();
                PatternKind::Lazy(Box::new(self.nested(Self::pattern_atom)?))
            }
            Kind::Name(..) => self.named_pattern()?,
            Kind::LeftParen if self.at_parenthesized_operator() => self.named_pattern()?,
            Kind::LeftParen | Kind::LeftBracket if let Some(name) = self.built_in_name() => PatternKind::Name(name),
            Kind::LeftParen => match <[Pattern; 1]>::try_from(self.enclosed(Kind::RightParen, Self::pattern)?) {
                Ok([inner]) => PatternKind::Parenthesized(Box::new(inner)),
                Err(components) => PatternKind::Tuple(components),
            },
            Kind::LeftBracket => PatternKind::List(self.enclosed(Kind::RightBracket, Self::list_pattern_element)?),
            _ => return Err(self.expected("a pattern")),
        };
        Ok(Pattern { kind, span: self.span_from(start) })
    }

    fn list_pattern_element(&mut self) -> Parse<Pattern> {
        let element = self.pattern()?;
        if self.peek() != Kind::Bar {
            return Ok(element);
        }
        let error = Diagnostic::error(self.token().span, "a list pattern cannot hold `|`");
        Err(self.fail(error.help("the head and the tail of a list are matched with `(x : xs)`")))
    }

    fn named_pattern(&mut self) -> Parse<PatternKind> {
        let name = self.variable("a pattern")?;
        if self.eat(Kind::At) {
            Ok(PatternKind::As(self.unqualified(name)?, Box::new(self.nested(Self::pattern_atom)?)))
        } else if self.peek() == Kind::LeftBrace {
            Ok(PatternKind::Record(name, self.fields(Self::pattern)?))
        } else {
            Ok(PatternKind::Name(name))
        }
    }
}
