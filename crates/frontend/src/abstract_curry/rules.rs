//! Rules, local declarations, patterns and expressions.

use tadka_common::{Name, Symbol, known};
use tadka_syntax::ast::{
    self, Body, CaseKind, DeclarationKind, ExpressionKind, Field, Ident, InfixItem, PatternKind, QualifiedIdent,
    StatementKind,
};

use super::text::Text;
use super::{Local, Writer, numbered, unqualified};
use crate::declare::convert;
use crate::declare::rules::{Clause, Sorted, sort};
use crate::interface::{Namespace, ValueKind};
use crate::resolve::fixity::{self, Grouped, Item, Operator};

fn call(function: Name, arguments: impl IntoIterator<Item = Text>) -> Text {
    Text::curried("CApply", Text::of("CSymbol", [Text::name(function)]), arguments)
}

fn constructed(constructor: Name, fields: impl IntoIterator<Item = Text>) -> Text {
    Text::of("CPComb", [Text::name(constructor), Text::list(fields)])
}

/// A block whose names are in scope.
struct Block<'m> {
    sorted: Sorted<'m>,
    /// By their positions in the source: the patterns of its declarations with their right sides, and its lists of
    /// free variables.
    variables: Vec<(u32, Text, Option<&'m ast::RightHandSide>)>,
}

impl Writer<'_> {
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let (locals, type_variables) = (self.scope.locals.len(), self.scope.type_variables.len());
        let result = inner(self);
        self.scope.locals.truncate(locals);
        self.scope.type_variables.truncate(type_variables);
        result
    }

    /// A name that was bound from position `first` on is the same variable again.
    fn bind(&mut self, name: Symbol, first: usize) -> Text {
        let repeated = self.scope.locals[first..].iter().find(|local| local.name == name && name.as_str() != "_");
        let number = repeated.and_then(|local| local.number).unwrap_or_else(|| {
            self.scope.locals.push(Local { name, number: Some(self.scope.next_variable), fixity: None });
            self.scope.next_variable += 1;
            self.scope.next_variable - 1
        });
        numbered(number, name)
    }

    fn local(&self, name: QualifiedIdent) -> Option<&Local> {
        self.scope.locals.iter().rfind(|local| name.qualifier.is_none() && local.name == name.name)
    }

    fn operator<T>(&self, name: QualifiedIdent) -> Item<T> {
        let global = || self.unit.environment.value(self.entity(Namespace::Values, name)?)?.fixity;
        let fixity = self.local(name).map_or_else(global, |local| local.fixity).unwrap_or_default();
        Item::Operator(Operator { name: Some(name), fixity, span: name.span })
    }

    pub(super) fn rule(&mut self, clause: &Clause) -> Text {
        self.scoped(|this| Text::of("CRule", [this.patterns(&clause.head.arguments), this.right(clause.right)]))
    }

    fn right(&mut self, right: &ast::RightHandSide) -> Text {
        self.scoped(|this| {
            let block = this.enter(&right.declarations);
            let (form, body) = match &right.body {
                Body::Plain(value) => ("CSimpleRhs", this.expression(value)),
                Body::Guarded(guards) => {
                    let pairs = guards
                        .iter()
                        .map(|each| Text::pair(this.expression(&each.guard), this.expression(&each.value)));
                    ("CGuardedRhs", Text::list(pairs))
                }
            };
            Text::of(form, [body, this.declarations(block)])
        })
    }

    fn enter<'m>(&mut self, declarations: &'m [ast::Declaration]) -> Block<'m> {
        let (sorted, first, mut variables) = (sort(self.unit, declarations), self.scope.locals.len(), Vec::new());
        for declaration in declarations {
            let is_variable = |equation: &ast::Equation| {
                let mut constants = sorted.functions.iter().filter(|rules| rules.arity() == 0);
                sorted.patterns.iter().any(|each| std::ptr::eq(*each, equation))
                    || constants.any(|rules| std::ptr::eq(rules.clauses[0].right, &equation.right))
            };
            let (left, right) = match &declaration.kind {
                DeclarationKind::Free(names) => {
                    (Text::list(names.iter().map(|name| self.bind(name.name, first))), None)
                }
                DeclarationKind::Equation(equation) if is_variable(equation) => {
                    (self.pattern(&equation.left, first), Some(&equation.right))
                }
                _ => continue,
            };
            variables.push((declaration.span.start, left, right));
        }
        let functions = sorted.functions.iter().filter(|rules| rules.arity() > 0);
        self.scope.locals.extend(functions.map(|rules| Local { name: rules.name.name, number: None, fixity: None }));
        for local in &mut self.scope.locals[first..] {
            local.fixity = sorted.fixities.iter().find(|(name, _)| name.name == local.name).map(|(_, fixity)| *fixity);
        }
        Block { sorted, variables }
    }

    fn declarations(&mut self, Block { sorted, variables }: Block) -> Text {
        let mut functions = sorted.functions.iter().filter(|rules| rules.arity() > 0).peekable();
        let mut written = Vec::new();
        for variable in variables.into_iter().map(Some).chain([None]) {
            let position = variable.as_ref().map_or(u32::MAX, |(position, ..)| *position);
            while let Some(rules) = functions.next_if(|rules| rules.name.span.start < position) {
                let signature =
                    sorted.signatures.iter().find(|(name, _)| name.name == rules.name.name).map(|(_, type_)| *type_);
                let stated = signature.map(|signature| convert::signature(self.unit, signature));
                let type_ = self.function_type(
                    signature,
                    stated.as_ref().or(self.inferred.local_schemes.get(&rules.name.span.start)),
                );
                let function =
                    self.function([unqualified(rules.name.name), Text::visibility(false)], type_, Some(rules));
                written.push(Text::of("CLocalFunc", [function]));
            }
            written.extend(variable.map(|(_, left, right)| match right {
                Some(right) => Text::of("CLocalPat", [left, self.right(right)]),
                None => Text::of("CLocalVars", [left]),
            }));
        }
        Text::List(written)
    }

    fn patterns(&mut self, patterns: &[ast::Pattern]) -> Text {
        let first = self.scope.locals.len();
        Text::list(patterns.iter().map(|each| self.pattern(each, first)))
    }

    fn pattern(&mut self, pattern: &ast::Pattern, first: usize) -> Text {
        let mut all = |parts: &[ast::Pattern]| parts.iter().map(|part| self.pattern(part, first)).collect::<Vec<_>>();
        match &pattern.kind {
            PatternKind::Name(name) => match name.unqualified().filter(|_| !self.unit.is_constructor(*name)) {
                Some(Ident { name, .. }) => Text::of("CPVar", [self.bind(name, first)]),
                None => self.applied_pattern(*name, Vec::new()),
            },
            PatternKind::Literal(literal) => Text::of("CPLit", [Text::literal(literal)]),
            PatternKind::Wildcard => Text::of("CPVar", [self.bind(Symbol::new("_"), first)]),
            PatternKind::Apply(name, arguments) => {
                let arguments = all(arguments);
                self.applied_pattern(*name, arguments)
            }
            PatternKind::Infix(start, rest) => {
                let rest = rest.iter().flat_map(|(name, operand)| [self.operator(*name), Item::Operand(operand)]);
                let items = std::iter::once(Item::Operand(&**start)).chain(rest).collect();
                self.grouped_pattern(fixity::group(self.unit, items), first)
            }
            PatternKind::Parenthesized(inner) | PatternKind::Curried(inner, _) => self.pattern(inner, first),
            PatternKind::Tuple(parts) => constructed(known::tuple(parts.len()), all(parts)),
            PatternKind::List(elements) => all(elements)
                .into_iter()
                .rfold(constructed(known::nil(), []), |rest, each| constructed(known::cons(), [each, rest])),
            PatternKind::Record(name, fields) => {
                let fields = self.fields(fields, |this, value| this.pattern(value, first));
                Text::of("CPRecord", [self.reference(Namespace::Values, *name), fields])
            }
            PatternKind::As(name, inner) => Text::of("CPAs", [self.bind(name.name, first), self.pattern(inner, first)]),
            PatternKind::Lazy(inner) => Text::of("CPLazy", [self.pattern(inner, first)]),
        }
    }

    fn applied_pattern(&self, name: QualifiedIdent, arguments: Vec<Text>) -> Text {
        let form = if self.unit.is_constructor(name) { "CPComb" } else { "CPFuncComb" };
        Text::of(form, [self.reference(Namespace::Values, name), Text::List(arguments)])
    }

    fn grouped_pattern(&mut self, grouped: Grouped<&ast::Pattern>, first: usize) -> Text {
        match grouped {
            Grouped::Operand(operand) => self.pattern(operand, first),
            Grouped::Binary(left, name, right) => {
                let operands = [left, right].map(|operand| self.grouped_pattern(*operand, first));
                self.applied_pattern(name, operands.into())
            }
            // A module without errors has neither.
            Grouped::Negation(..) | Grouped::Faulty(_) => constructed(known::unit(), []),
        }
    }

    /// A label is meant even where another entity has taken its name.
    fn fields<T>(&mut self, fields: &[Field<T>], mut value: impl FnMut(&mut Self, &T) -> Text) -> Text {
        Text::list(fields.iter().map(|field| {
            let is_label = |entity: &Name| {
                self.unit.environment.value(*entity).is_some_and(|value| matches!(value.kind, ValueKind::Field(_)))
            };
            let entries = self.unit.scope.entries(Namespace::Values, field.label.name).iter().map(|entry| entry.entity);
            let label = self.entity(Namespace::Values, field.label).into_iter().chain(entries).find(is_label);
            Text::pair(label.map_or_else(|| unqualified(field.label.name), Text::name), value(self, &field.value))
        }))
    }

    fn name(&self, name: QualifiedIdent) -> Text {
        match self.local(name).map(|local| local.number) {
            Some(Some(number)) => Text::of("CVar", [numbered(number, name.name)]),
            Some(None) => Text::of("CSymbol", [unqualified(name.name)]),
            None => Text::of("CSymbol", [self.reference(Namespace::Values, name)]),
        }
    }

    fn expression(&mut self, expression: &ast::Expression) -> Text {
        match &expression.kind {
            ExpressionKind::Name(name) => self.name(*name),
            ExpressionKind::Literal(literal) => Text::of("CLit", [Text::literal(literal)]),
            ExpressionKind::Anonymous | ExpressionKind::Error => Text::of("CSymbol", [unqualified(Symbol::new("_"))]),
            ExpressionKind::Apply(function, arguments) => {
                Text::curried("CApply", self.expression(function), arguments.iter().map(|each| self.expression(each)))
            }
            ExpressionKind::Infix(items) => {
                let items = items.iter().map(|item| match item {
                    InfixItem::Operand(operand) => Item::Operand(operand),
                    InfixItem::Operator(name) => self.operator(*name),
                    InfixItem::Negation(span) => Item::Operator(Operator::negation(*span)),
                });
                self.grouped(fixity::group(self.unit, items.collect()))
            }
            ExpressionKind::Parenthesized(inner) => self.expression(inner),
            ExpressionKind::LeftSection(operand, name) => {
                Text::of("CApply", [self.name(*name), self.expression(operand)])
            }
            ExpressionKind::RightSection(name, operand) => {
                call(Name::prelude("flip"), [self.name(*name), self.expression(operand)])
            }
            ExpressionKind::Typed(inner, type_) => {
                Text::of("CTyped", [self.expression(inner), self.written_signature(type_)])
            }
            ExpressionKind::Tuple(parts) => {
                call(known::tuple(parts.len()), parts.iter().map(|part| self.expression(part)))
            }
            ExpressionKind::List(elements) => {
                let elements: Vec<_> = elements.iter().map(|each| self.expression(each)).collect();
                elements.into_iter().rfold(call(known::nil(), []), |rest, each| call(known::cons(), [each, rest]))
            }
            ExpressionKind::Range { from, then, to } => {
                let name =
                    format!("enumFrom{}{}", then.as_ref().map_or("", |_| "Then"), to.as_ref().map_or("", |_| "To"));
                let bounds = [Some(from), then.as_ref(), to.as_ref()].into_iter().flatten();
                call(Name::prelude(&name), bounds.map(|bound| self.expression(bound)))
            }
            ExpressionKind::Comprehension(element, statements) => self.scoped(|this| {
                let statements = Text::List(this.statements(statements));
                Text::of("CListComp", [this.expression(element), statements])
            }),
            ExpressionKind::Record(head, fields) => {
                let (form, head) = match head.kind {
                    ExpressionKind::Name(name) if self.local(name).is_none() && self.unit.is_constructor(name) => {
                        ("CRecConstr", self.reference(Namespace::Values, name))
                    }
                    _ => ("CRecUpdate", self.expression(head)),
                };
                Text::of(form, [head, self.fields(fields, Self::expression)])
            }
            ExpressionKind::Lambda(patterns, body) => {
                self.scoped(|this| Text::of("CLambda", [this.patterns(patterns), this.expression(body)]))
            }
            ExpressionKind::Let(declarations, body) => self.scoped(|this| {
                let block = this.enter(declarations);
                Text::of("CLetDecl", [this.declarations(block), this.expression(body)])
            }),
            ExpressionKind::If { condition, then, otherwise } => {
                call(Name::prelude("ifThenElse"), [condition, then, otherwise].map(|part| self.expression(part)))
            }
            ExpressionKind::Case(kind, subject, alternatives) => {
                let (kind, subject) =
                    (Text::atom(if *kind == CaseKind::Rigid { "CRigid" } else { "CFlex" }), self.expression(subject));
                let alternative = |each: &ast::Alternative| {
                    self.scoped(|this| {
                        Text::pair(this.pattern(&each.pattern, this.scope.locals.len()), this.right(&each.right))
                    })
                };
                Text::of("CCase", [kind, subject, Text::list(alternatives.iter().map(alternative))])
            }
            ExpressionKind::Do(statements, last) => self.scoped(|this| {
                let mut statements = this.statements(statements);
                statements.push(Text::of("CSExpr", [this.expression(last)]));
                Text::of("CDoExpr", [Text::List(statements)])
            }),
        }
    }

    fn grouped(&mut self, grouped: Grouped<&ast::Expression>) -> Text {
        match grouped {
            Grouped::Operand(operand) => self.expression(operand),
            Grouped::Binary(left, name, right) => {
                Text::curried("CApply", self.name(name), [left, right].map(|operand| self.grouped(*operand)))
            }
            Grouped::Negation(_, operand) => call(Name::prelude("negate"), [self.grouped(*operand)]),
            Grouped::Faulty(_) => call(Name::prelude("failed"), []),
        }
    }

    /// What the statements bind stays in scope.
    fn statements(&mut self, statements: &[ast::Statement]) -> Vec<Text> {
        let statement = |statement: &ast::Statement| match &statement.kind {
            StatementKind::Bind(pattern, value) => {
                let value = self.expression(value);
                Text::of("CSPat", [self.pattern(pattern, self.scope.locals.len()), value])
            }
            StatementKind::Let(declarations) => {
                let block = self.enter(declarations);
                Text::of("CSLet", [self.declarations(block)])
            }
            StatementKind::Expression(value) => Text::of("CSExpr", [self.expression(value)]),
        };
        statements.iter().map(statement).collect()
    }
}
