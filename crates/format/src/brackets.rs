//! Lists, tuples, records and the like: on one line, or in rows that start with their separators.

use crate::piece::Piece;
use crate::table::{self, Row};
use crate::words::Cursor;

/// If a line is too long, entries up to this width fill the rows, and wider ones get a row each.
const SHORT_ENTRY: usize = 24;

/// What stands between two entries.
pub(crate) struct Separator {
    mark: Piece,
    /// The space before it, within a row.
    space: &'static str,
    is_broken: bool,
}

impl<'a> Cursor<'a> {
    pub fn separator(&mut self) -> Separator {
        let (space, is_broken) = (if self.at(",") { "" } else { " " }, self.is_broken_around());
        Separator { mark: self.take(), space, is_broken }
    }

    /// At an opening bracket. `entry` is given the number of entries before it.
    pub fn enclosed(&mut self, mut entry: impl FnMut(&mut Self, usize) -> Row<'a>) -> Piece {
        let (opening, inside) = (self.peek(), if self.at("{") { " " } else { "" });
        let open = self.take();
        let mut is_broken = self.is_broken();
        let (mut separators, mut rows) = (Vec::<Separator>::new(), Vec::new());
        loop {
            let is_missing = self.peek().closes() || self.at(",");
            let mut row = if is_missing { Row::new(self.peek(), Piece::empty()) } else { entry(self, rows.len()) };
            row.starts_line = separators.last().is_some_and(|separator| separator.is_broken);
            rows.push(row);
            if !self.at(",") && !self.at("|") {
                break;
            }
            separators.push(self.separator());
        }
        is_broken |= self.is_broken();
        let close = self.take();
        if !separators.iter().all(|separator| separator.is_broken) {
            rows.iter_mut().for_each(|row| row.mark = None);
        }
        let entries = table::align(rows);
        if entries.iter().all(|entry| entry.width == 0) {
            return separators.into_iter().fold(open, |so_far, separator| so_far + separator.mark) + close;
        }
        if opening.text == "(" && entries.len() == 1 && !is_broken {
            return parenthesized(open, entries[0].clone(), close);
        }
        let start =
            if opening.comments_behind.is_empty() { Piece::either(" ", inside) } else { Piece::newline() + "  " };
        let rows = in_rows(entries, separators);
        let end = Piece::gap(is_broken || rows.is_tall, inside);
        (open + start + rows + end + close).group().flush()
    }
}

pub(crate) fn parenthesized(open: Piece, inner: Piece, close: Piece) -> Piece {
    let hangs = inner.hangs;
    (open + if hangs { inner } else { inner.aligned() } + close).hanging(hangs)
}

/// Keeps the author's rows. Its breaks belong to the caller's group.
pub(crate) fn in_rows(entries: Vec<Piece>, separators: Vec<Separator>) -> Piece {
    let fills = separators.iter().any(|separator| separator.is_broken)
        || entries.iter().all(|entry| entry.width <= SHORT_ENTRY && !entry.is_tall);
    let mut entries = entries.into_iter();
    let mut whole = entries.next().unwrap_or_else(Piece::empty).indented();
    let mut follows_tall = whole.is_tall;
    for (separator, entry) in separators.into_iter().zip(entries) {
        let gap = Piece::gap(separator.is_broken || follows_tall || entry.is_tall, separator.space);
        follows_tall = entry.is_tall;
        let space = if entry.width == 0 { "" } else { " " };
        let row = gap + separator.mark + space + entry.indented();
        whole += if fills { row.group() } else { row };
    }
    whole
}
