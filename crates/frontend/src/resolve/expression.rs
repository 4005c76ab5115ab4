//! Expressions and statements.

use tadka_common::Name;
use tadka_syntax::ast::{self, ExpressionKind, InfixItem, QualifiedIdent, StatementKind};
use tadka_syntax::{Diagnostic, Extension, Span};

use super::Resolver;
use super::fixity::{self, Grouped, Item, Operator, Side};
use super::unused::Binder;
use crate::builtin;
use crate::declare::convert;
use crate::interface::Namespace;
use crate::print::{enumerate, is_operator};
use crate::scope::Lookup;
use crate::suggest::Sought;
use crate::tree::*;

const WHERE_SCOPE: &str =
    "a `where` belongs to one rule or alternative; to serve a whole `case`, it must start left of the alternatives";

impl Resolver<'_> {
    pub(super) fn expression(&mut self, written: &ast::Expression) -> Expr {
        let span = written.span;
        let kind = match &written.kind {
            ExpressionKind::Name(name) => self.name(*name).kind,
            ExpressionKind::Literal(literal) => match literal {
                ast::Literal::Int(value) => ExprKind::Number(Number::Int(value.clone()), self.slot()),
                ast::Literal::Float(value) => ExprKind::Number(Number::Float(*value), self.slot()),
                ast::Literal::Char(code) => ExprKind::Char(*code),
                ast::Literal::String(text) => ExprKind::Text(text.as_slice().into()),
            },
            ExpressionKind::Anonymous => {
                self.unit.require(Extension::AnonFreeVars, span, "`_` in an expression");
                ExprKind::Anonymous(None)
            }
            ExpressionKind::Apply(function, arguments) => {
                self.callee = function.span;
                ExprKind::Apply(self.boxed(function), self.expressions(arguments), Notation::Prefix)
            }
            ExpressionKind::Infix(_) => {
                let grouped = self.group(written);
                self.grouped(grouped, span).kind
            }
            ExpressionKind::Parenthesized(inner) => self.expression(inner).kind,
            ExpressionKind::LeftSection(operand, operator) => {
                let operand = self.section_operand(operand, Side::Left, *operator);
                ExprKind::Apply(Box::new(self.name(*operator)), vec![operand], Notation::Infix)
            }
            ExpressionKind::RightSection(operator, operand) => {
                let operand = self.section_operand(operand, Side::Right, *operator);
                ExprKind::RightSection(Box::new(self.name(*operator)), Box::new(operand))
            }
            ExpressionKind::Typed(inner, signature) => {
                ExprKind::Typed(self.boxed(inner), Box::new(convert::signature(self.unit, signature)), signature.span)
            }
            ExpressionKind::Tuple(components) => ExprKind::Tuple(self.expressions(components)),
            ExpressionKind::List(elements) => ExprKind::List(self.expressions(elements)),
            ExpressionKind::Range { from, then, to } => {
                let name =
                    format!("enumFrom{}{}", then.as_ref().map_or("", |_| "Then"), to.as_ref().map_or("", |_| "To"));
                let bounds = [Some(from), then.as_ref(), to.as_ref()].into_iter().flatten();
                let bounds = bounds.map(|bound| self.expression(bound)).collect();
                ExprKind::Apply(Box::new(self.global(Name::prelude(&name), span)), bounds, Notation::Range)
            }
            ExpressionKind::Comprehension(element, statements) => self.scoped(|this| {
                let statements = this.statements(statements);
                ExprKind::Comprehension(this.boxed(element), statements)
            }),
            ExpressionKind::Record(record, fields) => self.record(record, fields, span),
            ExpressionKind::Lambda(patterns, body) => self.scoped(|this| {
                let patterns = this.bind_patterns(patterns, "a lambda");
                let left = patterns.iter().fold(Span { end: span.start, ..span }, |left, each| left.to(each.span));
                let right = Right::plain(this.expression(body));
                ExprKind::Lambda(Box::new(Rule { patterns, constraints: None, right, left }))
            }),
            ExpressionKind::Let(declarations, body) => self.scoped(|this| {
                let block = this.block(declarations);
                ExprKind::Let(Box::new(Right { block, body: Body::Plain(this.expression(body)) }))
            }),
            ExpressionKind::If { condition, then, otherwise } => {
                ExprKind::If(Box::new([condition, then, otherwise].map(|part| self.expression(part))))
            }
            ExpressionKind::Case(kind, subject, alternatives) => {
                let subject = self.boxed(subject);
                ExprKind::Case(*kind, subject, alternatives.iter().map(|each| self.alternative(each)).collect())
            }
            ExpressionKind::Do(statements, last) => self.scoped(|this| {
                let mut statements = this.statements(statements);
                for statement in &mut statements {
                    if let Statement::Bind(pattern, _, failure) = statement {
                        *failure = this.can_fail(pattern).then(|| this.slot());
                    }
                }
                ExprKind::Do(statements, this.boxed(last), this.slot())
            }),
            ExpressionKind::Error => {
                self.unit.losses.add_possible(&[]);
                ExprKind::Error
            }
        };
        Expr { kind, span }
    }

    fn boxed(&mut self, written: &ast::Expression) -> Box<Expr> {
        Box::new(self.expression(written))
    }

    fn expressions(&mut self, written: &[ast::Expression]) -> Vec<Expr> {
        written.iter().map(|each| self.expression(each)).collect()
    }

    fn name(&mut self, name: QualifiedIdent) -> Expr {
        if let Some(local) = name.unqualified().and_then(|plain| self.innermost(plain.name)) {
            return self.local(local, name.span);
        }
        let is_reported = self.unknown_names.contains(&(name.qualifier, name.name));
        if !is_reported && let Some(entity) = self.unit.find_or(Sought::Value, name, || self.unknown(name)) {
            return self.global(entity, name.span);
        }
        self.unknown_names.insert((name.qualifier, name.name));
        Expr { kind: ExprKind::Error, span: name.span }
    }

    pub(super) fn local(&mut self, local: Local, span: Span) -> Expr {
        self.note_use(local);
        Expr { kind: ExprKind::Local(local, self.slot()), span }
    }

    pub(super) fn global(&mut self, entity: Name, span: Span) -> Expr {
        if entity.module == self.unit.name {
            self.mentioned.push(entity.local);
        }
        Expr { kind: ExprKind::Global(entity, self.slot()), span }
    }

    fn unknown(&self, name: QualifiedIdent) -> Diagnostic {
        let unit = self.unit;
        if !unit.may_search() {
            return unit.unknown(Sought::Value, name, &[]);
        }
        let locals: Vec<_> = self.entered.iter().map(|local| self.name_of(*local).name).collect();
        let is_constructor = unit.looks_like_constructor(name.name.as_str());
        let mut error = unit.unknown(if is_constructor { Sought::Constructor } else { Sought::Value }, name, &locals);
        if let Some(members) = self.members_of_type(name) {
            error.help = vec![members];
        } else if name.qualifier.is_none() && !is_constructor {
            if let Some(other) = self.neighbours.iter().find(|each| each.name == name.name) {
                error.help = vec![WHERE_SCOPE.to_owned()];
                error = error.secondary(other.span, "this one is local to another part of the definition");
            } else if error.help.is_empty() && !is_operator(name.name) && name.span != self.callee {
                error = error.help(format!("if it is meant as a logic variable, declare it with `where {name} free`"));
            }
        }
        error
    }

    /// What to say when a type's name is used as a value.
    fn members_of_type(&self, name: QualifiedIdent) -> Option<String> {
        let Lookup::Found(entity) = self.unit.lookup(Namespace::Types, name) else { return None };
        let constructors = &self.unit.environment.data(entity)?.constructors;
        let is_visible = |local| self.unit.scope.reaches(Namespace::Values, Name { module: entity.module, local });
        match constructors.len() {
            _ if !constructors.iter().all(|constructor| is_visible(constructor.name)) => None,
            1..=5 => {
                let listed = enumerate(constructors.iter().map(|constructor| constructor.name), "or");
                Some(format!("`{name}` is a type; its values are built with {listed}"))
            }
            _ => Some(format!("`{name}` is a type, not a value")),
        }
    }

    fn group<'e>(&self, written: &'e ast::Expression) -> Grouped<&'e ast::Expression> {
        let ExpressionKind::Infix(items) = &written.kind else { return Grouped::Operand(written) };
        let item = |item: &'e InfixItem| match item {
            InfixItem::Operand(operand) => Item::Operand(operand),
            InfixItem::Operator(name) => Item::Operator(self.operator(*name)),
            InfixItem::Negation(span) => Item::Operator(Operator::negation(*span)),
        };
        fixity::group(self.unit, items.iter().map(item).collect())
    }

    fn grouped(&mut self, grouped: Grouped<&ast::Expression>, whole: Span) -> Expr {
        match grouped {
            Grouped::Operand(operand) => self.expression(operand),
            Grouped::Binary(left, operator, right) => {
                let (left, operator, right) =
                    (self.grouped(*left, whole), self.name(operator), self.grouped(*right, whole));
                let span = left.span.to(right.span);
                Expr { kind: ExprKind::Apply(Box::new(operator), vec![left, right], Notation::Infix), span }
            }
            Grouped::Negation(minus, operand) => {
                let (negate, operand) = (self.global(builtin::negate(), minus), self.grouped(*operand, whole));
                let span = minus.to(operand.span);
                Expr { kind: ExprKind::Apply(Box::new(negate), vec![operand], Notation::Negation), span }
            }
            Grouped::Faulty(parts) => {
                parts.into_iter().for_each(|part| _ = self.grouped(part, whole));
                Expr { kind: ExprKind::Error, span: whole }
            }
        }
    }

    fn section_operand(&mut self, operand: &ast::Expression, side: Side, operator: QualifiedIdent) -> Expr {
        let grouped = self.group(operand);
        self.check_operand(&grouped, side, self.operator(operator), "a section");
        self.grouped(grouped, operand.span)
    }

    fn alternative(&mut self, written: &ast::Alternative) -> Rule {
        self.scoped(|this| {
            let patterns = this.bind_patterns([&written.pattern], "a `case` or `fcase`");
            patterns[0].for_each_variable(&mut |local| this.states[local.0].binder = Binder::Alternative);
            Rule { patterns, constraints: None, right: this.right(&written.right), left: written.pattern.span }
        })
    }

    pub(super) fn right(&mut self, written: &ast::RightHandSide) -> Right {
        self.scoped(|this| {
            let block = this.block(&written.declarations);
            let body = match &written.body {
                ast::Body::Plain(value) => Body::Plain(this.expression(value)),
                ast::Body::Guarded(guards) => Body::Guarded(
                    guards.iter().map(|each| (this.expression(&each.guard), this.expression(&each.value))).collect(),
                ),
            };
            Right { block, body }
        })
    }

    /// What the statements bind stays in scope.
    fn statements(&mut self, written: &[ast::Statement]) -> Vec<Statement> {
        let resolve = |statement: &ast::Statement| match &statement.kind {
            StatementKind::Bind(pattern, value) => {
                let value = self.expression(value);
                Statement::Bind(self.bind_patterns([pattern], "a statement").remove(0), value, None)
            }
            StatementKind::Let(declarations) => Statement::Let(self.block(declarations)),
            StatementKind::Expression(value) => Statement::Expr(self.expression(value)),
        };
        written.iter().map(resolve).collect()
    }

    fn can_fail(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Variable(_) | PatternKind::Lazy(_) | PatternKind::Error(_) => false,
            PatternKind::As(_, inner) => self.can_fail(inner),
            PatternKind::Constructor(name, fields) => {
                let has_rivals =
                    self.unit.environment.constructor(*name).is_some_and(|(data, _)| data.constructors.len() > 1);
                has_rivals || fields.iter().any(|field| self.can_fail(field))
            }
            _ => true,
        }
    }
}
