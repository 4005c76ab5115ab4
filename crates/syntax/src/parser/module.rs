//! Modules and goals: the header, the imports, and the top level.

use tadka_common::Symbol;

use super::declaration::Place;
use super::{Parse, Parser};
use crate::ast::*;
use crate::lexer::Kind;
use crate::{Diagnostic, Options, Span};

impl Parser<'_> {
    pub(crate) fn module(&mut self, options: Options) -> Module {
        let mut module =
            Module { options, header: None, imports: Vec::new(), declarations: Vec::new(), has_gap: false };
        if self.peek() == Kind::Module {
            module.header = self.header().ok();
            if module.header.is_none() {
                self.skip_header();
            }
        }
        self.top_level_block(|parser| {
            if parser.peek() == Kind::Import {
                let import = parser.import(module.declarations.first()).map(|import| module.imports.push(import));
                return import.and_then(|()| parser.expect_end_of_item()).inspect_err(|_| parser.has_gap = true);
            }
            let documentation = parser.documentation();
            let declaration = parser.recovering_declaration(Place::TopLevel, &mut module.declarations);
            if let Some(last) = module.declarations.last_mut() {
                last.documentation = documentation;
            }
            declaration
        });
        Module { has_gap: self.has_gap, ..module }
    }

    pub(crate) fn goal(&mut self) -> Goal {
        self.whole_goal().unwrap_or_else(|_| Goal {
            expression: Expression { kind: ExpressionKind::Error, span: self.span_from(self.tokens[0].span) },
            declarations: Vec::new(),
        })
    }

    fn whole_goal(&mut self) -> Parse<Goal> {
        let goal = Goal { expression: self.expression()?, declarations: self.where_block(Place::Local)? };
        if self.peek() == Kind::End { Ok(goal) } else { Err(self.expected("the end of the goal")) }
    }

    fn header(&mut self) -> Parse<Header> {
        self.advance();
        let name = self.module_name()?;
        let exports = if self.peek() == Kind::LeftParen { Some(self.item_list(Self::export)?) } else { None };
        if !self.eat(Kind::Where) {
            let end = self.previous().span;
            let error = if self.token().starts_line || self.peek() == Kind::End {
                Diagnostic::error(end, "the module's header must end in `where`").label("add `where` after this")
            } else {
                Diagnostic::error(self.token().span, "expected `where` after the module's name")
                    .note("a module's name is made of letters, digits and `_`, with dots between its parts")
            };
            return Err(self.fail(error));
        }
        Ok(Header { name, exports })
    }

    fn skip_header(&mut self) {
        let starts_body =
            |parser: &Self| parser.token().starts_line && parser.token().column <= parser.tokens[0].column;
        while !self.eat(Kind::Where) && self.peek() != Kind::End && (!starts_body(self) || self.peek().closes()) {
            self.advance();
        }
    }

    fn module_name(&mut self) -> Parse<Ident> {
        let name = self.name("the name of a module")?;
        Ok(Ident { name: Symbol::new(&name.to_string()), span: name.span })
    }

    /// At `(`. A comma may follow the last entry.
    fn item_list<T>(&mut self, entry: fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let entry_unless_closed =
            |parser: &mut Self| if parser.peek() == Kind::RightParen { Ok(None) } else { entry(parser).map(Some) };
        Ok(self.enclosed(Kind::RightParen, entry_unless_closed)?.into_iter().flatten().collect())
    }

    fn export(&mut self) -> Parse<Export> {
        if self.eat(Kind::Module) { self.module_name().map(Export::Module) } else { self.item().map(Export::Item) }
    }

    fn item(&mut self) -> Parse<Item> {
        let start = self.token().span;
        let name = self.variable("a name, or an operator in parentheses")?;
        let members = match (self.peek(), self.peek_ahead(1)) {
            (Kind::LeftParen, Kind::DotDot) => {
                let opening = self.advance();
                self.advance();
                self.close(opening, Kind::RightParen)?;
                Members::All
            }
            (Kind::LeftParen, _) => {
                Members::Listed(self.item_list(|parser| parser.plain_variable("a constructor, field or method"))?)
            }
            _ => Members::None,
        };
        Ok(Item { name, members, span: self.span_from(start) })
    }

    fn import(&mut self, first_declaration: Option<&Declaration>) -> Parse<Import> {
        let start = self.advance();
        let qualified = matches!(self.peek_ahead(1), Kind::Name(..)) && self.eat_if(|next| next.is_word("qualified"));
        let module = self.module_name()?;
        let qualified = qualified || self.eat_if(|next| next.is_word("qualified"));
        let alias = if self.eat_if(|next| next.is_word("as")) { Some(self.module_name()?) } else { None };
        let is_hiding = self.eat_if(|next| next.is_word("hiding"));
        let item = |parser: &mut Self| parser.item().and_then(|item| parser.unqualified(item.name).map(|_| item));
        let list = match (is_hiding, self.peek() == Kind::LeftParen) {
            (true, true) => ImportList::Hiding(self.item_list(item)?),
            (true, false) => return Err(self.expected("the names to hide, in parentheses")),
            (false, true) => ImportList::Only(self.item_list(item)?),
            (false, false) => ImportList::Everything,
        };
        let span = self.span_from(start);
        if let Some(first) = first_declaration {
            let first_line = self.source.line_span(self.source.position(first.span.start).line);
            self.fail(
                Diagnostic::error(span, "imports must come before all declarations")
                    .secondary(Span { end: first_line.end.min(first.span.end), ..first.span }, "move it above this"),
            );
            self.quiet_position = None;
        }
        Ok(Import { module, qualified, alias, list, span })
    }

    /// The comments on the lines directly above the current token.
    fn documentation(&self) -> Option<String> {
        let line_of = |offset| self.source.position(offset).line;
        let start = self.token().span.start;
        let floor = if self.position == 0 { 0 } else { line_of(self.previous().span.end) };
        let mut next_line = line_of(start);
        let mut lines = Vec::new();
        for comment in self.comments[..self.comments.partition_point(|comment| comment.end <= start)].iter().rev() {
            let text = self.source.slice(*comment);
            if line_of(comment.end) + 1 != next_line || line_of(comment.start) <= floor || text.starts_with("{-#") {
                break;
            }
            next_line = line_of(comment.start);
            let text = text.strip_prefix("{-").map_or(text, |inside| inside.trim_end_matches("-}").trim());
            let text = text.trim_start_matches('-');
            let text = text.strip_prefix(" |").or(text.strip_prefix('|')).unwrap_or(text);
            lines.push(text.strip_prefix(' ').unwrap_or(text).trim_end());
        }
        lines.reverse();
        Some(lines.join("\n").trim().to_owned()).filter(|text| !text.is_empty())
    }
}
