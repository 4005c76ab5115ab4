//! Expressions and statements.

use super::declaration::Place;
use super::{Failed, Parse, Parser};
use crate::ast::*;
use crate::lexer::Kind;
use crate::{Diagnostic, Span};

impl Parser<'_> {
    pub(super) fn starts_atom(kind: Kind) -> bool {
        matches!(kind, Kind::Name(..) | Kind::Literal(_) | Kind::Underscore | Kind::LeftParen | Kind::LeftBracket)
    }

    pub(super) fn starts_block_expression(kind: Kind) -> bool {
        matches!(kind, Kind::Backslash | Kind::Let | Kind::If | Kind::Case | Kind::Fcase | Kind::Do)
    }

    pub(super) fn expression(&mut self) -> Parse<Expression> {
        let expression = self.infix_expression(Trailing::Nothing)?;
        self.with_annotation(expression)
    }

    fn boxed_expression(&mut self) -> Parse<Box<Expression>> {
        self.expression().map(Box::new)
    }

    /// A guard carries no `:: type`, which would swallow the arrow of an alternative.
    pub(super) fn guard(&mut self) -> Parse<Expression> {
        let guard = self.infix_expression(Trailing::Nothing)?;
        let (message, help) = match self.peek() {
            Kind::Comma => ("a guard is one condition", "join the conditions with `&&`"),
            Kind::LeftArrow => ("Curry has no pattern guards", "use a `case`, or `=:=` with free variables"),
            _ => return Ok(guard),
        };
        Err(self.fail(Diagnostic::error(self.token().span, message).help(help)))
    }

    fn with_annotation(&mut self, expression: Expression) -> Parse<Expression> {
        if !self.eat(Kind::DoubleColon) {
            return Ok(expression);
        }
        let annotation = self.qualified_type()?;
        let span = expression.span.to(annotation.span);
        Ok(Expression { kind: ExpressionKind::Typed(Box::new(expression), Box::new(annotation)), span })
    }

    fn infix_expression(&mut self, trailing: Trailing) -> Parse<Expression> {
        self.nested(|parser| {
            let start = parser.token().span;
            let mut items = Vec::new();
            loop {
                while parser.peek().is_operator("-") {
                    let minus = InfixItem::Negation(parser.advance());
                    parser.push(&mut items, minus)?;
                }
                let operand = parser.operand()?;
                let operator_length = if parser.peek() == Kind::Backtick { 3 } else { 1 };
                let is_section =
                    trailing == Trailing::Section && parser.peek_ahead(operator_length) == Kind::RightParen;
                let is_last = is_section || !parser.at_operator();
                if is_last && items.is_empty() {
                    return Ok(operand);
                }
                items.push(InfixItem::Operand(operand));
                if is_last {
                    return Ok(Expression { kind: ExpressionKind::Infix(items), span: parser.span_from(start) });
                }
                let operator = InfixItem::Operator(parser.operator()?);
                parser.push(&mut items, operator)?;
            }
        })
    }

    fn operand(&mut self) -> Parse<Expression> {
        let start = self.token().span;
        let kind = match self.peek() {
            Kind::Backslash => self.lambda()?,
            Kind::Let => {
                self.advance();
                let declarations = self.declarations(Place::Local)?;
                self.let_body(start, declarations)?
            }
            Kind::If => self.conditional()?,
            Kind::Case => self.case(CaseKind::Rigid)?,
            Kind::Fcase => self.case(CaseKind::Flexible)?,
            Kind::Do => self.do_block()?,
            _ => return self.application(),
        };
        Ok(Expression { kind, span: self.span_from(start) })
    }

    fn application(&mut self) -> Parse<Expression> {
        let function = self.atom()?;
        let arguments = self.many(Self::starts_atom, Self::atom)?;
        if arguments.is_empty() {
            return Ok(function);
        }
        Ok(Expression {
            span: self.span_from(function.span),
            kind: ExpressionKind::Apply(Box::new(function), arguments),
        })
    }

    fn lambda(&mut self) -> Parse<ExpressionKind> {
        self.advance();
        let parameters = self.pattern_arguments()?;
        if parameters.is_empty() {
            return Err(self.expected("a parameter after `\\`"));
        }
        if !self.eat(Kind::RightArrow) {
            let error = self.expectation("`->`").help("a lambda is written `\\x y -> result`");
            return Err(self.fail(error));
        }
        Ok(ExpressionKind::Lambda(parameters, self.boxed_expression()?))
    }

    fn let_body(&mut self, keyword: Span, declarations: Vec<Declaration>) -> Parse<ExpressionKind> {
        self.continuation(keyword, Kind::In, "write `let definitions in result`")?;
        Ok(ExpressionKind::Let(declarations, self.boxed_expression()?))
    }

    fn conditional(&mut self) -> Parse<ExpressionKind> {
        let keyword = self.advance();
        let condition = self.boxed_expression()?;
        self.continuation(keyword, Kind::Then, "write `if condition then this else that`")?;
        let then = self.boxed_expression()?;
        let help =
            "an `if` is an expression, so it needs a value for both cases; an action that does nothing is `return ()`";
        self.continuation(keyword, Kind::Else, help)?;
        Ok(ExpressionKind::If { condition, then, otherwise: self.boxed_expression()? })
    }

    fn case(&mut self, kind: CaseKind) -> Parse<ExpressionKind> {
        let keyword = self.advance();
        let subject = self.boxed_expression()?;
        self.continuation(keyword, Kind::Of, "write `case value of`, and then the alternatives")?;
        let alternatives = self.nonempty_block(keyword, "alternative", |parser| {
            let pattern = parser.pattern()?;
            let right = parser.right_hand_side(Kind::RightArrow)?;
            Ok(Alternative { span: parser.span_from(pattern.span), pattern, right })
        })?;
        Ok(ExpressionKind::Case(kind, subject, alternatives))
    }

    fn do_block(&mut self) -> Parse<ExpressionKind> {
        let keyword = self.advance();
        let mut statements = self.nonempty_block(keyword, "statement", Self::statement)?;
        let Statement { kind, span } = statements.pop().ok_or(Failed)?;
        let help = match kind {
            StatementKind::Expression(last) => return Ok(ExpressionKind::Do(statements, Box::new(last))),
            StatementKind::Bind(..) => {
                "nothing uses this result; add a statement such as `return ...`, or drop the `<-`"
            }
            StatementKind::Let(_) => "nothing uses these definitions; add a statement in the column of the `let`",
        };
        Err(self.unfinished_do(span, help))
    }

    /// Fails if an item did, once all the items have had their say.
    fn nonempty_block<T>(
        &mut self,
        keyword: Span,
        name: &'static str,
        item: fn(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let failures = self.failures;
        let mut items = Vec::new();
        self.block(name, |parser| item(parser).and_then(|parsed| parser.push(&mut items, parsed)))?;
        if self.failures > failures {
            return Err(Failed);
        }
        if items.is_empty() {
            let message = format!("this `{}` has no {name}s", self.source.slice(keyword));
            let help = format!("the {name}s must be indented further than the {} around them", self.block.item);
            return Err(self.fail(Diagnostic::error(keyword, message).help(help)));
        }
        Ok(items)
    }

    fn statement(&mut self) -> Parse<Statement> {
        let start = self.token().span;
        let kind = if self.eat(Kind::Let) {
            let declarations = self.declarations(Place::Local)?;
            if self.token().kind == Kind::In {
                let kind = self.let_body(start, declarations)?;
                StatementKind::Expression(Expression { kind, span: self.span_from(start) })
            } else {
                StatementKind::Let(declarations)
            }
        } else if self.at_binding() {
            let pattern = self.pattern()?;
            self.expect(Kind::LeftArrow)?;
            StatementKind::Bind(pattern, self.expression()?)
        } else {
            StatementKind::Expression(self.expression()?)
        };
        Ok(Statement { kind, span: self.span_from(start) })
    }

    /// Looks for the `<-` of this statement. Bracketed parts are jumped over, so each token is looked at once.
    fn at_binding(&self) -> bool {
        let is_call = matches!(self.peek(), Kind::Name(_, name) if name.as_str().starts_with(char::is_lowercase));
        let mut index = self.position;
        loop {
            match (self.kind_at(index), self.partners[index]) {
                (Kind::LeftArrow, _) => return true,
                // A call that swallowed the next statement, which is indented too far.
                _ if is_call && index > self.position && self.tokens[index].starts_line => return false,
                (Kind::Boundary, _) => return false,
                (_, Some(partner)) => index = partner as usize,
                (Kind::Name(..) | Kind::Operator(..) | Kind::Literal(_), _) => {}
                (Kind::Underscore | Kind::Backtick | Kind::At | Kind::Tilde, _) => {}
                _ => return false,
            }
            index += 1;
        }
    }

    fn atom(&mut self) -> Parse<Expression> {
        let start = self.token().span;
        let kind = match self.peek() {
            Kind::Literal(index) => ExpressionKind::Literal(self.take_literal(index)),
            Kind::Underscore => {
                self.advance();
                ExpressionKind::Anonymous
            }
            Kind::Name(..) => ExpressionKind::Name(self.name("a name")?),
            Kind::LeftParen if self.at_parenthesized_operator() => ExpressionKind::Name(self.variable("a name")?),
            Kind::LeftParen | Kind::LeftBracket if let Some(name) = self.built_in_name() => ExpressionKind::Name(name),
            Kind::LeftParen => self.parenthesized()?,
            Kind::LeftBracket => self.bracketed()?,
            _ => return Err(self.expected("an expression")),
        };
        let mut atom = Expression { kind, span: self.span_from(start) };
        let mut updates = 0;
        while self.peek() == Kind::LeftBrace {
            updates += 1;
            self.check_depth(updates)?;
            let kind = ExpressionKind::Record(Box::new(atom), self.fields(Self::expression)?);
            atom = Expression { kind, span: self.span_from(start) };
        }
        Ok(atom)
    }

    fn parenthesized(&mut self) -> Parse<ExpressionKind> {
        let opening = self.advance();
        let kind = if self.at_operator() && !self.peek().is_operator("-") {
            ExpressionKind::RightSection(self.operator()?, Box::new(self.infix_expression(Trailing::Nothing)?))
        } else {
            let first = self.infix_expression(Trailing::Section)?;
            if self.at_operator() {
                ExpressionKind::LeftSection(Box::new(first), self.operator()?)
            } else {
                let first = self.with_annotation(first)?;
                match self.peek() {
                    Kind::Comma => {
                        ExpressionKind::Tuple(self.continue_separated(vec![first], Kind::Comma, Self::expression)?)
                    }
                    _ => ExpressionKind::Parenthesized(Box::new(first)),
                }
            }
        };
        self.close(opening, Kind::RightParen)?;
        Ok(kind)
    }

    fn bracketed(&mut self) -> Parse<ExpressionKind> {
        let opening = self.advance();
        let mut elements = self.separated(Kind::Comma, Self::expression)?;
        let kind = if elements.len() == 1 && self.eat(Kind::Bar) {
            ExpressionKind::Comprehension(Box::new(elements.remove(0)), self.separated(Kind::Comma, Self::statement)?)
        } else if elements.len() <= 2 && self.eat(Kind::DotDot) {
            let to = if self.peek() == Kind::RightBracket { None } else { Some(self.boxed_expression()?) };
            ExpressionKind::Range { from: Box::new(elements.remove(0)), then: elements.pop().map(Box::new), to }
        } else {
            ExpressionKind::List(elements)
        };
        self.close(opening, Kind::RightBracket)?;
        Ok(kind)
    }
}

/// Whether an operator that `)` follows is left for the caller.
#[derive(Clone, Copy, PartialEq)]
enum Trailing {
    Nothing,
    Section,
}
