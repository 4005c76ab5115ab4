//! Neighbouring rules, alternatives, guards and fields are aligned like the rows of a table.

use crate::piece::Piece;
use crate::words::Word;

/// The most spaces that aligning may add between rows of one kind, and between unrelated definitions.
pub(crate) const WIDE_GAP: usize = 24;
const NARROW_GAP: usize = 10;
/// Patterns are not aligned if that pushes the right-hand sides further than this.
const WIDEST_PATTERNS: usize = 72;

pub(crate) struct Row<'a> {
    /// The author started it on a new line.
    pub starts_line: bool,
    starts_paragraph: bool,
    /// Rows of one family, such as the rules of a function, align each of their cells.
    pub family: &'a str,
    /// There is at least one, and spaces go between them.
    pub cells: Vec<Piece>,
    /// What stands between the cells and the mark.
    pub guard: Piece,
    /// The `=`, `->` or `::` with which the rest starts, if there is one to align.
    pub mark: Option<&'a str>,
    pub rest: Piece,
}

impl<'a> Row<'a> {
    pub fn new(first: &Word, cell: Piece) -> Self {
        Row {
            starts_line: first.starts_line,
            starts_paragraph: first.starts_paragraph(),
            family: "",
            cells: vec![cell],
            guard: Piece::empty(),
            mark: None,
            rest: Piece::empty(),
        }
    }

    fn has_tall_head(&self) -> bool {
        self.cells.iter().any(|cell| cell.is_tall) || self.guard.is_tall
    }

    fn lies_below(&self, above: &Row) -> bool {
        let is_adjacent = self.starts_line && !self.starts_paragraph && !above.rest.is_tall;
        is_adjacent && !self.has_tall_head() && !above.has_tall_head()
    }
}

/// For each width, the greatest in its run. `continues` tells whether an entry may join the run of the one before it.
pub(crate) fn common_widths(widths: &[usize], most_added: usize, continues: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut common = Vec::with_capacity(widths.len());
    let (mut least, mut greatest) = (0, 0);
    for (index, &width) in widths.iter().enumerate() {
        if index > 0 && continues(index) && greatest.max(width) - least.min(width) <= most_added {
            (least, greatest) = (least.min(width), greatest.max(width));
        } else {
            common.resize(index, greatest);
            (least, greatest) = (width, width);
        }
    }
    common.resize(widths.len(), greatest);
    common
}

/// One piece for each row.
pub(crate) fn align(mut rows: Vec<Row>) -> Vec<Piece> {
    let is_kin = |above: &Row, row: &Row| row.lies_below(above) && row.family == above.family;
    for run in rows.chunk_by_mut(|above, row| is_kin(above, row) && row.cells.len() == above.cells.len()) {
        pad_cells(run);
    }
    let join =
        |row: &Row| row.cells.iter().cloned().reduce(|head, cell| head + " " + cell).unwrap_or_else(Piece::empty);
    let heads: Vec<_> = rows.iter().map(|row| join(row) + row.guard.clone()).collect();
    let shares_mark = |index: usize| rows[index].mark.is_some() && rows[index].mark == rows[index - 1].mark;
    let widths: Vec<_> = heads.iter().map(|head| head.width).collect();
    let widths = common_widths(&widths, WIDE_GAP, |index| shares_mark(index) && is_kin(&rows[index - 1], &rows[index]));
    // Definitions of one line each, with as many patterns, are aligned with one another too.
    let is_alone = |index: usize| {
        let neighbours = [index.checked_sub(1), Some(index + 1)].map(|index| rows.get(index?));
        !rows[index].rest.is_tall && neighbours.iter().flatten().all(|other| other.family != rows[index].family)
    };
    let widths = common_widths(&widths, NARROW_GAP, |index| {
        let (above, row) = (&rows[index - 1], &rows[index]);
        let is_alike = shares_mark(index) && row.cells.len() == above.cells.len();
        is_alike && row.lies_below(above) && is_alone(index) && is_alone(index - 1)
    });
    let finish = |((row, head), width): ((Row, Piece), usize)| {
        let padding = Piece::spaces(width - head.width);
        head + padding + row.rest
    };
    rows.into_iter().zip(heads).zip(widths).map(finish).collect()
}

fn pad_cells(rows: &mut [Row]) {
    let widths = |column: usize| rows.iter().map(move |row| row.cells[column].width);
    let greatest: Vec<_> = (0..rows[0].cells.len()).map(|column| widths(column).max().unwrap_or(0)).collect();
    let padded = &greatest[..greatest.len() - 1];
    let is_even = padded.iter().enumerate().all(|(column, most)| widths(column).all(|width| most - width <= WIDE_GAP));
    if is_even && greatest.iter().map(|width| width + 1).sum::<usize>() <= WIDEST_PATTERNS {
        for (cell, width) in rows.iter_mut().flat_map(|row| row.cells.iter_mut().zip(padded)) {
            *cell += Piece::spaces(width - cell.width);
        }
    }
}
