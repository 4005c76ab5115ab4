//! The names in rules, patterns and expressions, by the language's rules of scope.

use tadka_frontend::interface::Namespace;
use tadka_syntax::Span;
use tadka_syntax::ast::*;

use super::Indexer;

impl Indexer<'_> {
    /// A rule or an alternative.
    pub(super) fn rule(&mut self, patterns: &[Pattern], right: &RightHandSide, scope: Span) {
        self.scoped(|this| {
            this.patterns(patterns, scope);
            this.block(&right.declarations, right.span);
            match &right.body {
                Body::Plain(value) => this.expression(value),
                Body::Guarded(branches) => {
                    this.expressions(branches.iter().flat_map(|each| [&each.guard, &each.value]))
                }
            }
        });
    }

    fn patterns(&mut self, patterns: &[Pattern], scope: Span) {
        let group = self.visible.len();
        patterns.iter().for_each(|pattern| self.pattern(pattern, group, scope));
    }

    fn pattern(&mut self, pattern: &Pattern, group: usize, scope: Span) {
        let parts: Vec<&Pattern> = match &pattern.kind {
            PatternKind::Name(name) => {
                let is_built_in = name.name.as_str().starts_with(['(', '[', ':']);
                match name.unqualified().filter(|_| !is_built_in && !self.is_constructor(*name)) {
                    Some(variable) => self.bind(variable, group, scope),
                    None => self.use_global(Namespace::Values, *name),
                }
                return;
            }
            PatternKind::Literal(_) | PatternKind::Wildcard => return,
            PatternKind::Apply(name, arguments) => {
                self.use_value(*name);
                arguments.iter().collect()
            }
            PatternKind::Infix(first, rest) => {
                rest.iter().for_each(|(operator, _)| self.use_value(*operator));
                std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand)).collect()
            }
            PatternKind::Record(constructor, fields) => {
                self.use_global(Namespace::Values, *constructor);
                let owner = self.owner(*constructor);
                fields.iter().for_each(|field| self.use_member(owner, field.label));
                fields.iter().map(|field| &field.value).collect()
            }
            PatternKind::As(name, inner) => {
                self.bind(*name, group, scope);
                vec![inner]
            }
            PatternKind::Parenthesized(inner) | PatternKind::Lazy(inner) => vec![inner],
            PatternKind::Tuple(parts) | PatternKind::List(parts) => parts.iter().collect(),
            PatternKind::Curried(inner, arguments) => std::iter::once(&**inner).chain(arguments).collect(),
        };
        parts.into_iter().for_each(|part| self.pattern(part, group, scope));
    }

    /// What the block declares stays in scope.
    fn block(&mut self, declarations: &[Declaration], scope: Span) {
        let (group, mut rules) = (self.visible.len(), Vec::new());
        for declaration in declarations {
            match &declaration.kind {
                DeclarationKind::Equation(Equation { left, right }) => {
                    let head = self.head(left);
                    match &head {
                        Some(head) => self.bind(head.name, group, scope),
                        None => self.pattern(left, group, scope),
                    }
                    rules.push((head.map(|head| head.arguments).unwrap_or_default(), right, declaration.span));
                }
                DeclarationKind::Free(names) => names.iter().for_each(|name| self.bind(*name, group, scope)),
                _ => {}
            }
        }
        for declaration in declarations {
            match &declaration.kind {
                DeclarationKind::Signature(names, written) => {
                    names.iter().for_each(|name| self.bind(*name, group, scope));
                    self.qualified_type(written);
                }
                DeclarationKind::Fixity(fixity) => {
                    fixity.operators.iter().for_each(|name| self.use_value((*name).into()))
                }
                _ => {}
            }
        }
        rules.into_iter().for_each(|(patterns, right, span)| self.rule(&patterns, right, span));
    }

    /// What they bind stays in scope, up to the offset `end`.
    fn statements(&mut self, statements: &[Statement], end: u32) {
        for Statement { kind, span } in statements {
            match kind {
                StatementKind::Bind(pattern, value) => {
                    self.expression(value);
                    self.patterns(std::slice::from_ref(pattern), Span { end, ..*span });
                }
                StatementKind::Let(declarations) => self.block(declarations, Span { end, ..*span }),
                StatementKind::Expression(expression) => self.expression(expression),
            }
        }
    }

    fn expressions<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression>) {
        expressions.into_iter().for_each(|expression| self.expression(expression));
    }

    fn expression(&mut self, Expression { kind, span }: &Expression) {
        match kind {
            ExpressionKind::Name(name) => self.use_value(*name),
            ExpressionKind::Literal(_) | ExpressionKind::Anonymous | ExpressionKind::Error => {}
            ExpressionKind::Apply(function, arguments) => self.expressions(arguments.iter().chain([&**function])),
            ExpressionKind::Infix(items) => items.iter().for_each(|item| match item {
                InfixItem::Operand(operand) => self.expression(operand),
                InfixItem::Operator(operator) => self.use_value(*operator),
                InfixItem::Negation(_) => {}
            }),
            ExpressionKind::Parenthesized(inner) => self.expression(inner),
            ExpressionKind::LeftSection(operand, operator) | ExpressionKind::RightSection(operator, operand) => {
                self.use_value(*operator);
                self.expression(operand);
            }
            ExpressionKind::Typed(inner, written) => {
                self.expression(inner);
                self.qualified_type(written);
            }
            ExpressionKind::Tuple(parts) | ExpressionKind::List(parts) => self.expressions(parts),
            ExpressionKind::Range { from, then, to } => {
                self.expressions([Some(&**from), then.as_deref(), to.as_deref()].into_iter().flatten());
            }
            ExpressionKind::Comprehension(element, qualifiers) => self.scoped(|this| {
                let outer = this.visible.len();
                this.statements(qualifiers, span.end);
                let bound = this.visible[outer..].iter().map(|&name| super::Local { name, scope: element.span });
                this.index.locals.extend(bound);
                this.expression(element);
            }),
            ExpressionKind::Record(record, fields) => {
                let owner = if let ExpressionKind::Name(name) = record.kind { self.owner(name) } else { None };
                fields.iter().for_each(|field| self.use_member(owner, field.label));
                self.expressions(fields.iter().map(|field| &field.value).chain([&**record]));
            }
            ExpressionKind::Lambda(patterns, body) => self.scoped(|this| {
                this.patterns(patterns, *span);
                this.expression(body);
            }),
            ExpressionKind::Let(declarations, body) => self.scoped(|this| {
                this.block(declarations, *span);
                this.expression(body);
            }),
            ExpressionKind::If { condition, then, otherwise } => self.expressions([&**condition, then, otherwise]),
            ExpressionKind::Case(_, subject, alternatives) => {
                self.expression(subject);
                for Alternative { pattern, right, span } in alternatives {
                    self.rule(std::slice::from_ref(pattern), right, *span);
                }
            }
            ExpressionKind::Do(statements, last) => self.scoped(|this| {
                this.statements(statements, span.end);
                this.expression(last);
            }),
        }
    }
}
