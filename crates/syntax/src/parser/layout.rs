//! The layout rule, and recovery from errors.
//!
//! No tokens are inserted. A token that starts a line at or left of the block's column looks like `Kind::Boundary` to
//! the item being parsed, which therefore ends. A block also ends at any token that its last item leaves over, which
//! is the parse-error rule: `let x = 1 in x` and `(case a of b -> c)` need nothing more.

use super::{Parse, Parser};
use crate::lexer::Kind;

#[derive(Clone, Copy)]
pub(super) struct Block {
    /// The column of the items. It is 0 between braces, where indentation means nothing.
    pub column: u32,
    /// The position of the first token of the current item.
    pub item_start: usize,
    /// What an item is called in messages.
    pub item: &'static str,
}

impl Block {
    pub const UNRESTRICTED: Block = Block { column: 0, item_start: 0, item: "expression" };
}

impl Parser<'_> {
    pub(super) fn kind_at(&self, index: usize) -> Kind {
        if index != self.block.item_start && self.ends_item(index) { Kind::Boundary } else { self.tokens[index].kind }
    }

    fn ends_item(&self, index: usize) -> bool {
        let token = self.tokens[index];
        let is_aligned = token.column == self.block.column && token.kind != Kind::Where;
        token.starts_line && token.kind != Kind::End && (token.column < self.block.column || is_aligned)
    }

    pub(super) fn without_layout<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let column = std::mem::take(&mut self.block.column);
        let result = parse(self);
        self.block.column = column;
        result
    }

    /// A block inside a declaration. `item` keeps what it parses; an item that fails is skipped.
    pub(super) fn block(&mut self, name: &'static str, mut item: impl FnMut(&mut Self) -> Parse<()>) -> Parse<()> {
        let outer = self.block;
        let result = match self.peek() {
            Kind::Boundary | Kind::End => return Ok(()),
            Kind::LeftBrace => self.braced_items(name, &mut item),
            _ => {
                self.block = Block { column: self.token().column, item_start: self.position, item: name };
                self.indented_items(&mut item);
                if self.is_nearest_closed_block() {
                    self.closed_block = Some((self.block, self.position));
                }
                Ok(())
            }
        };
        self.block = outer;
        result
    }

    /// Of the blocks that one token closes, it was probably meant for the one whose column is nearest.
    fn is_nearest_closed_block(&self) -> bool {
        let distance = |block: Block| self.token().column.abs_diff(block.column);
        self.closed_block.is_none_or(|(inner, end)| end != self.position || distance(self.block) < distance(inner))
    }

    /// The outermost block, which only the end of the file closes.
    pub(super) fn top_level_block(&mut self, mut item: impl FnMut(&mut Self) -> Parse<()>) {
        if self.peek() == Kind::LeftBrace {
            if self.braced_items("declaration", &mut item).is_ok() && self.token().kind != Kind::End {
                self.expected("the end of the file");
            }
            return;
        }
        let first = self.token().span;
        let mut column = self.token().column;
        while self.token().kind != Kind::End {
            let start = self.position;
            self.block = Block { column, item_start: start, item: "declaration" };
            if self.eat(Kind::Semicolon) {
                continue;
            }
            if self.token().column < column {
                self.left_of_module(first);
                column = self.token().column;
                continue;
            }
            if item(self).is_err() {
                self.skip_item(start);
            }
        }
    }

    /// In the outermost block nothing may be left over after an item.
    pub(super) fn expect_end_of_item(&mut self) -> Parse<()> {
        match self.peek() {
            Kind::Boundary | Kind::End | Kind::Semicolon => Ok(()),
            Kind::RightBrace if self.block.column == 0 => Ok(()),
            _ => Err(self.expected(&format!("the end of this {}", self.block.item))),
        }
    }

    fn indented_items(&mut self, item: &mut dyn FnMut(&mut Self) -> Parse<()>) {
        loop {
            let token = self.token();
            let is_outside = token.starts_line && token.column < self.block.column;
            let ends_block = token.kind.closes()
                || matches!(token.kind, Kind::End | Kind::In | Kind::Where | Kind::Comma | Kind::Of)
                || (matches!(token.kind, Kind::Then | Kind::Else) && !token.starts_line);
            if is_outside || ends_block {
                return;
            }
            let start = self.position;
            let previous_start = std::mem::replace(&mut self.block.item_start, start);
            if self.eat(Kind::Semicolon) {
                self.block.item_start = previous_start;
            } else if item(self).is_err() {
                self.skip_item(start);
            } else if !matches!(self.peek(), Kind::Boundary | Kind::Semicolon) {
                return;
            }
        }
    }

    fn braced_items(&mut self, name: &'static str, item: &mut dyn FnMut(&mut Self) -> Parse<()>) -> Parse<()> {
        let opening = self.advance();
        loop {
            self.block = Block { column: 0, item_start: self.position, item: name };
            if self.eat(Kind::Semicolon) {
                continue;
            }
            if !matches!(self.peek(), Kind::RightBrace | Kind::End) && item(self).is_err() {
                self.skip_to_semicolon();
            }
            if self.peek() != Kind::Semicolon {
                return self.close(opening, Kind::RightBrace);
            }
        }
    }

    /// Moves past the item that began at `start`, by at least one token.
    fn skip_item(&mut self, start: usize) {
        while self.token().kind != Kind::End && (self.position == start || !self.ends_item(self.position)) {
            self.advance();
        }
        // Blocks further out may have lost their closing tokens; a new item of this one starts afresh.
        let starts_item = self.token().column == self.block.column && self.token().kind != Kind::End;
        self.quiet_position = Some(self.position).filter(|_| !starts_item || self.cannot_start_item());
    }

    fn cannot_start_item(&self) -> bool {
        let kind = self.token().kind;
        kind.closes()
            || matches!(kind, Kind::Then | Kind::Else | Kind::In | Kind::Bar | Kind::Comma | Kind::Operator(..))
    }

    fn skip_to_semicolon(&mut self) {
        while !matches!(self.token().kind, Kind::Semicolon | Kind::RightBrace | Kind::End) {
            if let Some(partner) = self.partners[self.position] {
                self.position = partner as usize;
            }
            self.advance();
        }
        self.quiet_position = Some(self.position);
    }
}
