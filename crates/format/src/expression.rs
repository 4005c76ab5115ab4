//! Expressions and statements.

use tadka_syntax::ast::*;

use crate::brackets::parenthesized;
use crate::chain::{Link, application, chain};
use crate::piece::Piece;
use crate::table::Row;
use crate::words::Cursor;

impl<'a> Cursor<'a> {
    pub fn expression(&mut self, expression: &Expression) -> Piece {
        match &expression.kind {
            ExpressionKind::Name(_)
            | ExpressionKind::Literal(_)
            | ExpressionKind::Anonymous
            | ExpressionKind::Error => self.term_atom(expression.span.end),
            ExpressionKind::Apply(function, arguments) => {
                let function = self.expression(function);
                let arguments = arguments.iter().map(|argument| (self.is_broken(), self.expression(argument)));
                application(function, arguments.collect())
            }
            ExpressionKind::Infix(items) => self.infix(items),
            ExpressionKind::Parenthesized(inner) => parenthesized(self.take(), self.expression(inner), self.take()),
            ExpressionKind::LeftSection(operand, _) => {
                parenthesized(self.take(), self.expression(operand) + " " + self.take_operator(), self.take())
            }
            ExpressionKind::RightSection(_, operand) => {
                parenthesized(self.take(), self.take_operator() + " " + self.expression(operand), self.take())
            }
            ExpressionKind::Typed(inner, annotation) => self.continued(inner) + self.annotation(annotation.span.end),
            ExpressionKind::Tuple(entries) | ExpressionKind::List(entries) => {
                self.enclosed(|cursor, index| cursor.expression_row(&entries[index]))
            }
            ExpressionKind::Range { from, then, to } => {
                let mut whole = self.take() + self.expression(from);
                if let Some(then) = then {
                    whole += self.take() + " " + self.expression(then);
                }
                whole += Piece::from(" ") + self.take();
                if let Some(to) = to {
                    whole += Piece::from(" ") + self.expression(to);
                }
                whole + self.take()
            }
            ExpressionKind::Comprehension(element, qualifiers) => self.enclosed(|cursor, index| match index {
                0 => cursor.expression_row(element),
                _ => cursor.statement(&qualifiers[index - 1]),
            }),
            ExpressionKind::Record(record, fields) => {
                let (record, is_broken) = (self.expression(record), self.is_broken());
                let fields = self.enclosed(|cursor, index| {
                    let mut row = Row::new(cursor.peek(), cursor.term(u32::MAX));
                    cursor.value(&mut row, &fields[index].value);
                    row
                });
                record + fields.following(is_broken)
            }
            ExpressionKind::Lambda(parameters, body) => {
                self.parameters(parameters) + self.marked(|cursor| cursor.expression(body))
            }
            ExpressionKind::Let(declarations, body) => self.let_in(declarations, body),
            ExpressionKind::If { condition, then, otherwise } => {
                let (whole, is_ladder) = self.conditional(condition, then, otherwise, false);
                if is_ladder { whole.flush() } else { whole }
            }
            ExpressionKind::Case(_, subject, alternatives) => {
                let head = self.take() + " " + self.expression(subject).aligned() + " " + self.take();
                head + self.block(alternatives.len(), |cursor, index| {
                    let Alternative { pattern, right, .. } = &alternatives[index];
                    let row = Row::new(cursor.peek(), cursor.term(pattern.span.end).indented());
                    cursor.right_hand_side(row, right)
                })
            }
            ExpressionKind::Do(statements, last) => {
                self.take()
                    + self.block(statements.len() + 1, |cursor, index| match statements.get(index) {
                        Some(statement) => cursor.statement(statement),
                        None => cursor.expression_row(last),
                    })
            }
        }
    }

    fn expression_row(&mut self, expression: &Expression) -> Row<'a> {
        Row::new(self.peek(), self.expression(expression))
    }

    /// An expression that an operator or a `::` follows. If it ends in a block, only a line further left can close that.
    fn continued(&mut self, expression: &Expression) -> Piece {
        let piece = self.expression(expression);
        if ends_openly(expression) { piece.indented().hanging(false) } else { piece }
    }

    fn infix(&mut self, items: &[InfixItem]) -> Piece {
        let (mut first, column) = (Piece::empty(), self.peek().column);
        let mut links: Vec<Link> = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let piece = match item {
                InfixItem::Operator(_) => {
                    links.push(self.link());
                    continue;
                }
                // Under `NegativeLiterals` the space matters.
                InfixItem::Negation(minus) if minus.end < self.peek_ahead(1).span.start => self.take() + " ",
                InfixItem::Negation(_) => self.take(),
                InfixItem::Operand(operand) if index + 1 < items.len() => self.continued(operand),
                InfixItem::Operand(operand) => match (links.last_mut(), &operand.kind) {
                    (Some(link), ExpressionKind::Lambda(parameters, body)) if !link.breaks_before => {
                        let parameters = self.parameters(parameters);
                        link.is_sequel =
                            self.is_broken_around() && (binds(link) || self.peek_ahead(1).column == column);
                        if link.is_sequel {
                            parameters + " " + self.take() + Piece::newline() + self.expression(body)
                        } else {
                            parameters + self.marked(|cursor| cursor.expression(body))
                        }
                    }
                    _ => self.expression(operand),
                },
            };
            *links.last_mut().map_or(&mut first, |link| &mut link.operand) += piece;
        }
        chain(first, links)
    }

    /// At the backslash of a lambda.
    fn parameters(&mut self, parameters: &[Pattern]) -> Piece {
        self.take_prefix() + self.term(parameters.last().map_or(0, |last| last.span.end)).indented()
    }

    /// At `let`.
    fn bindings(&mut self, declarations: &[Declaration]) -> Piece {
        let keyword = self.take();
        let items = self.items(declarations.len(), |cursor, index| cursor.declaration(&declarations[index]));
        if items.width == 0 { keyword } else { keyword + " " + items.group().aligned() }
    }

    fn let_in(&mut self, declarations: &[Declaration], body: &Expression) -> Piece {
        let bindings = self.bindings(declarations);
        let (breaks_before, keyword, breaks_after) = (self.is_broken(), self.take(), self.is_broken());
        let body = self.expression(body);
        if breaks_after && !breaks_before {
            return (bindings + " " + keyword + Piece::newline() + body).flush();
        }
        let gap = Piece::gap(breaks_before || bindings.is_tall || body.is_tall, " ");
        let margin = isize::from(bindings.starts_item);
        (bindings + (gap + keyword + body.after_keyword(breaks_after)).nest(margin)).group().aligned()
    }

    /// It is a ladder if each `else if ... then` has one line, all in the column of the first `if`.
    fn conditional(
        &mut self,
        condition: &Expression,
        then: &Expression,
        otherwise: &Expression,
        continues_ladder: bool,
    ) -> (Piece, bool) {
        let head = self.take() + " " + self.expression(condition).aligned();
        let (breaks_then, keyword, is_broken) = (self.is_broken(), self.take(), self.is_broken());
        let then = keyword + self.expression(then).after_keyword(is_broken);
        let (breaks_else, keyword, is_broken) = (self.is_broken(), self.take(), self.is_broken());
        let may_be_ladder = breaks_else && !breaks_then && !head.is_tall;
        let (otherwise, is_ladder) = match &otherwise.kind {
            ExpressionKind::If { condition, then, otherwise } if !is_broken => {
                let (rest, is_ladder) = self.conditional(condition, then, otherwise, may_be_ladder);
                (Piece::from(" ") + if is_ladder && !may_be_ladder { rest.aligned() } else { rest }, may_be_ladder)
            }
            _ => (self.expression(otherwise).after_keyword(is_broken), may_be_ladder && continues_ladder),
        };
        if is_ladder {
            return (head + " " + then + Piece::newline() + keyword + otherwise, true);
        }
        let is_tall = breaks_then || breaks_else || head.is_tall || then.is_tall || otherwise.is_tall;
        let gap = || Piece::gap(is_tall, " ");
        ((head + (gap() + then + gap() + keyword + otherwise).indented()).group().hanging(false), false)
    }

    fn statement(&mut self, statement: &Statement) -> Row<'a> {
        let first = self.peek();
        let whole = match &statement.kind {
            StatementKind::Bind(pattern, value) => {
                self.term(pattern.span.end) + self.marked(|cursor| cursor.expression(value))
            }
            StatementKind::Let(declarations) => self.bindings(declarations),
            StatementKind::Expression(expression) => self.expression(expression),
        };
        Row::new(first, whole)
    }
}

/// `>>=` and its relatives, such as `>+=`.
fn binds(link: &Link) -> bool {
    link.name.len() > 2 && link.name.starts_with('>') && link.name.ends_with('=')
}

fn ends_openly(expression: &Expression) -> bool {
    match &expression.kind {
        ExpressionKind::Infix(items) => matches!(items.last(), Some(InfixItem::Operand(last)) if ends_openly(last)),
        ExpressionKind::Case(..) | ExpressionKind::Do(..) => true,
        ExpressionKind::Lambda(_, last) | ExpressionKind::Let(_, last) | ExpressionKind::If { otherwise: last, .. } => {
            ends_openly(last)
        }
        _ => false,
    }
}
