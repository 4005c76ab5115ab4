//! Declarations.

use num_traits::ToPrimitive;

use super::{Failed, Parse, Parser};
use crate::Diagnostic;
use crate::ast::*;
use crate::lexer::Kind;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    TopLevel,
    Class,
    Instance,
    Local,
}

impl Parser<'_> {
    /// Adds one declaration. If anything in it was faulty, it adds an `Error` in its place.
    pub(super) fn recovering_declaration(&mut self, place: Place, into: &mut Vec<Declaration>) -> Parse<()> {
        let (start, failures) = (self.position, self.failures);
        let mut parsed = self.declaration(place);
        if place == Place::TopLevel {
            parsed = parsed.and_then(|kind| self.expect_end_of_item().map(|()| kind));
        }
        let result = parsed.as_ref().map(drop).map_err(|_| Failed);
        let mut end = self.position;
        if result.is_err() && place != Place::Local && self.block.column > 0 {
            end += (end..).take_while(|index| !matches!(self.kind_at(*index), Kind::Boundary | Kind::End)).count();
        }
        let kind = match parsed {
            Ok(kind @ (DeclarationKind::Class(_) | DeclarationKind::Instance(_))) => kind,
            Ok(kind) if self.failures == failures => kind,
            // The declaration around it is lost with it.
            _ if place == Place::Local => DeclarationKind::Error(Box::default()),
            _ => DeclarationKind::Error(Box::new(self.loss(start, end))),
        };
        let mut span = self.span_from(self.tokens[start].span);
        if end > self.position {
            span = span.to(self.tokens[end - 1].span);
        }
        into.push(Declaration { kind, span, documentation: None });
        result
    }

    pub(super) fn declarations(&mut self, place: Place) -> Parse<Vec<Declaration>> {
        let mut declarations = Vec::new();
        self.block("definition", |parser| parser.recovering_declaration(place, &mut declarations))?;
        Ok(declarations)
    }

    pub(super) fn where_block(&mut self, place: Place) -> Parse<Vec<Declaration>> {
        if self.eat(Kind::Where) { self.nested(|parser| parser.declarations(place)) } else { Ok(Vec::new()) }
    }

    fn declaration(&mut self, place: Place) -> Parse<DeclarationKind> {
        let keyword = self.peek();
        if keyword.is_keyword() && matches!(self.peek_ahead(1), Kind::Equals | Kind::DoubleColon) {
            return Err(self.keyword_as_name());
        }
        match keyword {
            Kind::Infix | Kind::Infixl | Kind::Infixr if matches!(place, Place::TopLevel | Place::Local) => {
                self.fixity()
            }
            Kind::Data | Kind::Newtype if place == Place::TopLevel => self.data().map(DeclarationKind::Data),
            Kind::Type if place == Place::TopLevel => self.synonym(),
            Kind::External if place == Place::TopLevel => self.external_data(),
            Kind::Class if place == Place::TopLevel => self.class().map(DeclarationKind::Class),
            Kind::Instance if place == Place::TopLevel => self.instance().map(DeclarationKind::Instance),
            Kind::Default if place == Place::TopLevel => self.default_types(),
            _ if keyword.is_keyword() => Err(self.misplaced_keyword(place)),
            _ if self.at_name_list() => self.name_list_declaration(place),
            _ if !Self::starts_pattern(keyword) => Err(self.cannot_start()),
            _ => {
                let left = self.left_hand_side()?;
                Ok(DeclarationKind::Equation(Equation { left, right: self.right_hand_side(Kind::Equals)? }))
            }
        }
    }

    fn at_name_list(&self) -> bool {
        let length = match self.peek() {
            Kind::Name(..) => 1,
            _ if self.at_parenthesized_operator() => 3,
            _ => return false,
        };
        match self.peek_ahead(length) {
            Kind::Comma | Kind::DoubleColon => true,
            // `f free = ...` takes the keyword for a parameter, and gets a message that says so.
            Kind::Free | Kind::External => !matches!(self.peek_ahead(length + 1), Kind::Equals | Kind::Name(..)),
            _ => false,
        }
    }

    /// `f, g :: type`, `x, y free` or `f, g external`.
    fn name_list_declaration(&mut self, place: Place) -> Parse<DeclarationKind> {
        let start = self.token().span;
        let names = self.separated(Kind::Comma, |parser| parser.plain_variable("a name"))?;
        let span = start.to(self.token().span);
        let refuse = |parser: &mut Self, message, help| Err(parser.fail(Diagnostic::error(span, message).help(help)));
        match (self.peek(), place) {
            (Kind::DoubleColon, Place::Instance) => {
                refuse(self, "an instance cannot hold a type signature", "remove it: the class gives the method's type")
            }
            (Kind::DoubleColon, _) => {
                self.advance();
                Ok(DeclarationKind::Signature(names, self.qualified_type()?))
            }
            (Kind::Free, Place::Local) => {
                self.advance();
                Ok(DeclarationKind::Free(names))
            }
            (Kind::Free, _) => refuse(
                self,
                "free variables can only be declared locally",
                "put the declaration in the `where` or `let` of the rule that uses them",
            ),
            (Kind::External, Place::TopLevel) => {
                self.advance();
                Ok(DeclarationKind::External(names))
            }
            (Kind::External, _) => {
                refuse(self, "only a top-level function can be `external`", "move it to the top level")
            }
            (_, Place::Local) => Err(self.expected("`free` or `::` after these names")),
            _ => Err(self.expected("`::` and a type after these names")),
        }
    }

    /// `separator` is the `=` of a rule or the `->` of an alternative.
    pub(super) fn right_hand_side(&mut self, separator: Kind) -> Parse<RightHandSide> {
        let start = self.token().span;
        let value = |parser: &mut Self| {
            if parser.eat(separator) { parser.expression() } else { Err(parser.missing_separator(separator)) }
        };
        self.rules_before_where += 1;
        let body = if self.eat(Kind::Bar) {
            let guarded = |parser: &mut Self| Ok(Guarded { guard: parser.guard()?, value: value(parser)? });
            self.separated(Kind::Bar, guarded).map(Body::Guarded)
        } else {
            value(self).map(Body::Plain)
        };
        self.rules_before_where -= 1;
        let (body, mut declarations) = (body?, self.where_block(Place::Local)?);
        // As in PAKCS, a `where` that no rule around it can take may stand left of its own rule.
        while self.peek() == Kind::Where
            && self.rules_before_where == 0
            && self.token().column > self.block.column
            && self.give_where_to_last(&mut declarations)?
        {}
        Ok(RightHandSide { body, declarations, span: self.span_from(start) })
    }

    /// Tells whether the innermost last declaration was a rule that could take it.
    fn give_where_to_last(&mut self, declarations: &mut [Declaration]) -> Parse<bool> {
        let Some(Declaration { kind: DeclarationKind::Equation(Equation { right, .. }), span, .. }) =
            declarations.last_mut()
        else {
            return Ok(false);
        };
        if right.declarations.is_empty() {
            right.declarations = self.where_block(Place::Local)?;
        } else if !self.nested(|parser| parser.give_where_to_last(&mut right.declarations))? {
            return Ok(false);
        }
        (right.span, *span) = (self.span_from(right.span), self.span_from(*span));
        Ok(true)
    }

    fn fixity(&mut self) -> Parse<DeclarationKind> {
        let associativity = match self.peek() {
            Kind::Infixl => Associativity::Left,
            Kind::Infixr => Associativity::Right,
            _ => Associativity::None,
        };
        self.advance();
        let mut precedence = 9;
        if let Kind::Literal(index) = self.peek() {
            let number = if let Literal::Int(number) = self.take_literal(index) { number.to_u8() } else { None };
            precedence = number.filter(|number| *number <= 9).ok_or_else(|| {
                self.fail(Diagnostic::error(self.previous().span, "a precedence is a whole number from 0 to 9"))
            })?;
        }
        let operator = |parser: &mut Self| {
            if !parser.at_operator() {
                return Err(parser.expected("an operator without parentheses, or a name in backticks"));
            }
            parser.operator().and_then(|operator| parser.unqualified(operator))
        };
        let operators = self.separated(Kind::Comma, operator)?;
        Ok(DeclarationKind::Fixity(FixityDeclaration { associativity, precedence, operators }))
    }

    /// After `data`, `newtype` or `type`: the name and its parameters.
    fn type_head(&mut self) -> Parse<(Ident, Vec<Ident>)> {
        let name = self.plain_name("the name of the new type")?;
        let parameters = self.many(
            |next| matches!(next, Kind::Name(..) | Kind::Underscore),
            |parser| match parser.peek() {
                Kind::Underscore => Ok(Ident { name: "_".into(), span: parser.advance() }),
                _ => parser.plain_name("a type parameter"),
            },
        )?;
        if self.peek() == Kind::DoubleArrow {
            let error = Diagnostic::error(self.span_from(name.span), "the declaration of a type cannot have a context");
            return Err(self.fail(error.help("put the constraint on the functions that need it")));
        }
        Ok((name, parameters))
    }

    fn synonym(&mut self) -> Parse<DeclarationKind> {
        let keyword = self.advance();
        let (name, parameters) = self.type_head()?;
        self.expect(Kind::Equals)?;
        let body = self.type_expression()?;
        if matches!(self.peek(), Kind::Bar | Kind::Deriving) {
            let error = Diagnostic::error(self.token().span, "`type` only gives another name to an existing type");
            return Err(self.fail(error.secondary(keyword, "write `data` to define a new type with constructors")));
        }
        Ok(DeclarationKind::Synonym { name, parameters, body })
    }

    fn external_data(&mut self) -> Parse<DeclarationKind> {
        self.advance();
        self.expect(Kind::Data)?;
        let (name, parameters) = self.type_head()?;
        Ok(DeclarationKind::ExternalData { name, parameters })
    }

    fn data(&mut self) -> Parse<DataDeclaration> {
        let is_newtype = self.peek() == Kind::Newtype;
        let keyword = self.advance();
        let (name, parameters) = self.type_head()?;
        let constructors = if self.eat(Kind::Equals) { self.separated(Kind::Bar, Self::constructor)? } else { vec![] };
        if constructors.is_empty() && matches!(self.peek(), Kind::Bar | Kind::LeftBrace | Kind::Where) {
            return Err(self.expected("`=` and the constructors"));
        }
        if is_newtype && !matches!(&constructors[..], [only] if only.fields.len() == 1) {
            let message = "a `newtype` has exactly one constructor with exactly one field";
            return Err(self.fail(Diagnostic::error(self.span_from(keyword), message).help("use `data` instead")));
        }
        let class = |parser: &mut Self| parser.name("the name of a class");
        let deriving = match self.eat(Kind::Deriving) {
            true if self.peek() == Kind::LeftParen => self.enclosed(Kind::RightParen, class)?,
            true => vec![class(self)?],
            false => Vec::new(),
        };
        Ok(DataDeclaration { is_newtype, name, parameters, constructors, deriving })
    }

    fn constructor(&mut self) -> Parse<Constructor> {
        let start = self.token().span;
        let positional = |types: Vec<Type>| {
            types.into_iter().map(|field_type| ConstructorField { label: None, field_type }).collect()
        };
        let is_record = matches!(self.peek(), Kind::Name(..)) && self.peek_ahead(1) == Kind::LeftBrace;
        let (name, form, fields) = if is_record || self.at_parenthesized_operator() {
            let name = self.plain_variable("a constructor")?;
            match self.peek() {
                Kind::LeftBrace => (name, ConstructorForm::Record, self.field_declarations()?),
                _ => (name, ConstructorForm::Prefix, positional(self.type_arguments()?)),
            }
        } else if !Self::starts_type(self.peek()) {
            return Err(self.expected("a constructor"));
        } else {
            let left = self.type_application()?;
            if self.peek().is_operator("!") && self.token().span.end == self.tokens[self.position + 1].span.start {
                return Err(self.strictness_mark());
            } else if self.at_operator() {
                let name = self.operator().and_then(|name| self.unqualified(name))?;
                (name, ConstructorForm::Infix, positional(vec![left, self.type_application()?]))
            } else {
                let Constraint { class: name, arguments, span } = self.head_and_arguments(left, "a constructor")?;
                if span.start != start.start {
                    return Err(self.fail(Diagnostic::error(start, "a constructor's name must come first")));
                }
                (self.unqualified(name)?, ConstructorForm::Prefix, positional(arguments))
            }
        };
        Ok(Constructor { name, form, fields, span: self.span_from(start) })
    }

    fn field_declarations(&mut self) -> Parse<Vec<ConstructorField>> {
        let group = |parser: &mut Self| {
            let labels = parser.separated(Kind::Comma, |parser| parser.plain_variable("the name of a field"))?;
            parser.expect(Kind::DoubleColon)?;
            let field_type = parser.type_expression()?;
            Ok(labels
                .into_iter()
                .map(move |label| ConstructorField { label: Some(label), field_type: field_type.clone() }))
        };
        let groups = self.without_layout(|parser| parser.enclosed(Kind::RightBrace, group))?;
        Ok(groups.into_iter().flatten().collect())
    }

    /// After `class` or `instance`: `context => Class arguments`.
    fn class_head(&mut self) -> Parse<(Vec<Constraint>, Constraint)> {
        self.advance();
        let mut head = self.type_application()?;
        let mut context = Vec::new();
        if self.eat(Kind::DoubleArrow) {
            context = self.context(head)?;
            head = self.type_application()?;
        }
        Ok((context, self.head_and_arguments(head, "the name of a class")?))
    }

    fn class(&mut self) -> Parse<ClassDeclaration> {
        let (context, head) = self.class_head()?;
        let name = self.unqualified(head.class)?;
        let mut parameters = Vec::new();
        for argument in head.arguments {
            match argument.kind {
                TypeKind::Name(name) if name.name.as_str().starts_with(char::is_alphabetic) => {
                    parameters.push(self.unqualified(name)?);
                }
                _ => {
                    let error = Diagnostic::error(argument.span, "the parameters of a class must be type variables");
                    return Err(self.fail(error.help("to define the methods for one type, write `instance`")));
                }
            }
        }
        let dependencies = if self.eat(Kind::Bar) { self.separated(Kind::Comma, Self::dependency)? } else { vec![] };
        Ok(ClassDeclaration { context, name, parameters, dependencies, declarations: self.methods(Place::Class)? })
    }

    fn dependency(&mut self) -> Parse<FunctionalDependency> {
        let start = self.token().span;
        let variables = |parser: &mut Self| {
            parser.many(|next| matches!(next, Kind::Name(..)), |parser| parser.plain_name("a type variable"))
        };
        let from = variables(self)?;
        self.expect(Kind::RightArrow)?;
        Ok(FunctionalDependency { from, to: variables(self)?, span: self.span_from(start) })
    }

    fn instance(&mut self) -> Parse<InstanceDeclaration> {
        let (context, head) = self.class_head()?;
        Ok(InstanceDeclaration { context, head, declarations: self.methods(Place::Instance)? })
    }

    fn methods(&mut self, place: Place) -> Parse<Vec<Declaration>> {
        let item = self.block.item_start;
        let head_end = (item + 1..self.position).find(|index| self.tokens[*index].starts_line).unwrap_or(self.position);
        if !matches!(self.peek(), Kind::Where | Kind::Boundary | Kind::End) && head_end < self.position {
            let error = Diagnostic::error(self.tokens[head_end - 1].span, "`where` is missing before the methods");
            return Err(self.fail(error.label("add `where` after this")));
        }
        self.where_block(place)
    }

    fn default_types(&mut self) -> Parse<DeclarationKind> {
        self.advance();
        if self.peek() != Kind::LeftParen {
            return Err(self.expected("the default types, in parentheses"));
        }
        self.enclosed(Kind::RightParen, Self::type_expression).map(DeclarationKind::Default)
    }
}
