//! The blocks after `where`, `let`, `do` and `of`.

use crate::piece::Piece;
use crate::table::{self, Row};
use crate::words::Cursor;

impl<'a> Cursor<'a> {
    /// After its keyword: on the same line if the author had it there and it fits, and otherwise below.
    pub fn block(&mut self, count: usize, item: impl FnMut(&mut Self, usize) -> Row<'a>) -> Piece {
        let is_broken = self.is_broken();
        let items = self.items(count, item);
        if items.width == 0 { items } else { items.hanging(false).following(is_broken) }
    }

    /// The items, one below the other. Those that shared a line keep their semicolons for as long as all fit on it.
    pub fn items(&mut self, count: usize, mut item: impl FnMut(&mut Self, usize) -> Row<'a>) -> Piece {
        let open = self.at("{").then(|| self.take());
        let mut row = |index| {
            self.start_item();
            item(self, index)
        };
        let rows: Vec<_> = (0..count).map(&mut row).collect();
        let is_broken = rows.iter().skip(1).any(|row| row.starts_line);
        let items = table::align(rows).into_iter();
        let Some(open) = open else {
            let is_broken = is_broken || items.as_slice().iter().any(|item| item.is_tall);
            return items.reduce(|above, item| above + Piece::gap(is_broken, "; ") + item).unwrap_or_else(Piece::empty);
        };
        let is_broken = is_broken || self.is_broken() || items.as_slice().iter().any(|item| item.is_tall);
        match items.map(Piece::indented).reduce(|above, item| above + Piece::gap(is_broken, "") + "; " + item) {
            Some(items) => (open + " " + items + Piece::gap(is_broken, " ") + self.take()).group().aligned(),
            None => open + self.take(),
        }
    }
}
