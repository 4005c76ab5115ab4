//! Patterns, types, and the heads of modules and declarations. They hold no blocks, so their words say it all, and
//! say more than the tree, which keeps no parentheses of types.

use crate::chain::{Argument, Link, application, chain};
use crate::piece::{Piece, WIDTH};
use crate::table::Row;
use crate::words::Cursor;

/// Between brackets, only the closing one ends a term.
const UNBOUNDED: u32 = u32::MAX;

impl<'a> Cursor<'a> {
    fn ends_term(&self, distance: usize, end: u32) -> bool {
        let word = self.peek_ahead(distance);
        word.span.start >= end || word.closes() || matches!(word.text, "," | "=" | "|" | "::" | "where" | "deriving")
    }

    fn at_link(&self, end: u32) -> bool {
        (self.at_operator() || self.at("->") || self.at("=>")) && !self.ends_term(self.operator_length(), end)
    }

    /// The words up to the offset `end`, or up to a separator.
    pub fn term(&mut self, end: u32) -> Piece {
        let (function, arguments) = self.juxtaposition(end);
        chain(application(function, arguments), self.links(end))
    }

    fn juxtaposition(&mut self, end: u32) -> (Piece, Vec<Argument>) {
        let function = self.term_atom(end);
        let mut arguments = Vec::new();
        while !self.ends_term(0, end) && !self.at_link(end) {
            arguments.push((self.is_broken(), self.term_atom(end)));
        }
        (function, arguments)
    }

    fn links(&mut self, end: u32) -> Vec<Link<'a>> {
        let mut links = Vec::new();
        while self.at_link(end) {
            let link = self.link();
            let (function, arguments) = self.juxtaposition(end);
            links.push(Link { operand: application(function, arguments), ..link });
        }
        links
    }

    pub fn term_atom(&mut self, end: u32) -> Piece {
        let atom = match self.peek().text {
            "~" | "-" if !self.ends_term(1, end) => return self.take_prefix() + self.term_atom(end),
            "(" | "[" => self.term_brackets(),
            _ => self.take_operator(),
        };
        match self.peek().text {
            "@" if self.is_before(end) => atom + self.take_prefix() + self.term_atom(end),
            "{" if self.is_before(end) => {
                let is_broken = self.is_broken();
                atom + self.term_brackets().following(is_broken)
            }
            _ => atom,
        }
    }

    /// At an opening bracket.
    pub fn term_brackets(&mut self) -> Piece {
        self.enclosed(|cursor, _| {
            let mut row = Row::new(cursor.peek(), cursor.term(UNBOUNDED));
            if cursor.at("=") || cursor.at("::") {
                row.mark = Some(cursor.peek().text);
                row.rest = cursor.marked(|cursor| cursor.term(UNBOUNDED));
            }
            row
        })
    }

    /// A mark such as `=`, and what follows it.
    pub fn marked(&mut self, value: impl FnOnce(&mut Self) -> Piece) -> Piece {
        let is_broken = self.is_broken_around();
        Piece::from(" ") + self.take() + value(self).following(is_broken)
    }

    /// Terms with commas or bars between them, but no brackets around.
    pub fn terms(&mut self, end: u32) -> Piece {
        let mut whole = self.term(end);
        while self.is_before(end) && (self.at(",") || self.at("|")) {
            let (space, is_broken) = (if self.at(",") { "" } else { " " }, self.is_broken_around());
            whole = whole + space + self.take() + self.term(end).following(is_broken);
        }
        whole
    }

    /// At `::`. The arrows of further lines stand below it.
    pub fn annotation(&mut self, end: u32) -> Piece {
        let start = if self.is_broken_around() { Piece::newline() } else { " ".into() };
        let mark = self.take();
        let (function, arguments) = self.juxtaposition(end);
        let mut whole = mark + " " + application(function, arguments).aligned();
        for link in self.links(end) {
            let gap = Piece::gap(link.breaks_before || link.operand.is_tall, " ");
            whole += (gap + link.operator + " " + link.operand.aligned()).group();
        }
        (start + whole.aligned()).indented()
    }

    /// The left-hand side of a rule, with a cell for each pattern if it lies on one line.
    pub fn left_hand_side(&mut self, end: u32) -> Row<'a> {
        let first = self.peek();
        let name = if first.text == "(" { self.peek_ahead(1).text } else { first.text };
        let (function, arguments) = self.juxtaposition(end);
        let links = self.links(end);
        let whole = |links| chain(application(function.clone(), arguments.clone()), links);
        let (family, cells) = match &links[..] {
            [] if !whole(Vec::new()).is_tall && whole(Vec::new()).width < WIDTH => {
                (name, std::iter::once(function).chain(arguments.into_iter().map(|(_, pattern)| pattern)).collect())
            }
            [link] if !link.breaks_before && !link.breaks_after => {
                (link.name, vec![whole(Vec::new()), link.operator.clone(), link.operand.clone()])
            }
            _ => (name, vec![whole(links).indented()]),
        };
        let mut row = Row::new(first, Piece::empty());
        (row.family, row.cells) = (family, cells);
        row
    }
}
