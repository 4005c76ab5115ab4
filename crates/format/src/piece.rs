//! Documents of the `pretty` crate, with what the printer must know about them before they are laid out.

use std::ops::{Add, AddAssign};

use pretty::{Doc, RcDoc};

pub(crate) const WIDTH: usize = 120;
pub(crate) const INDENT: isize = 2;

/// A word is annotated with its index.
pub(crate) type Document = RcDoc<'static, usize>;

#[derive(Clone)]
pub(crate) struct Piece {
    pub document: Document,
    /// Up to the first break that is certain.
    pub width: usize,
    /// It holds a break that is certain.
    pub is_tall: bool,
    /// It is tall, and reads well if it starts at the end of a line and goes on below, as a `do` block does.
    pub hangs: bool,
    /// It starts in the column of a layout block, where a further line would start a new item.
    pub starts_item: bool,
}

/// In the layout rule's columns.
pub(crate) fn width_of(text: &str) -> usize {
    text.chars().filter(|character| !('\u{300}'..='\u{36f}').contains(character)).count()
}

impl Piece {
    fn new(document: Document, width: usize) -> Self {
        Piece { document, width, is_tall: false, hangs: false, starts_item: false }
    }

    pub fn empty() -> Self {
        Piece::new(RcDoc::nil(), 0)
    }

    pub fn word(index: usize, text: &str) -> Self {
        let width = width_of(text.lines().next().unwrap_or_default());
        let measured = RcDoc::new(Doc::RenderLen(width, RcDoc::new(Doc::OwnedText(text.into()))));
        Piece { is_tall: text.contains('\n'), ..Piece::new(measured.annotate(index), width) }
    }

    pub fn spaces(count: usize) -> Self {
        Piece::new(RcDoc::text(" ".repeat(count)), count)
    }

    pub fn newline() -> Self {
        Piece { is_tall: true, ..Piece::new(RcDoc::hardline(), 0) }
    }

    /// A break if `is_certain` or if its group does not fit, and otherwise `flat`.
    pub fn gap(is_certain: bool, flat: &'static str) -> Self {
        if is_certain { Piece::newline() } else { Piece::either("\n", flat) }
    }

    /// `broken` if its group does not fit, and otherwise `flat`.
    pub fn either(broken: &'static str, flat: &'static str) -> Self {
        let broken = if broken == "\n" { RcDoc::hardline() } else { RcDoc::text(broken) };
        Piece::new(broken.flat_alt(RcDoc::text(flat)), flat.len())
    }

    fn map(self, change: impl FnOnce(Document) -> Document) -> Self {
        Piece { document: change(self.document), ..self }
    }

    pub fn group(self) -> Self {
        self.map(RcDoc::group)
    }

    pub fn nest(self, columns: isize) -> Self {
        self.map(|document| document.nest(columns))
    }

    pub fn indented(self) -> Self {
        self.nest(INDENT)
    }

    pub fn hanging(self, hangs: bool) -> Self {
        Piece { hangs: hangs && self.is_tall, ..self }
    }

    /// Further lines are indented from the column in which it starts.
    pub fn aligned(self) -> Self {
        let align = |document: Document| {
            RcDoc::column(move |column| {
                let document = document.clone();
                RcDoc::nesting(move |nesting| document.clone().nest(column as isize - nesting as isize))
            })
        };
        self.map(align).hanging(false)
    }

    /// Further lines start in its own column, unless that would end an item of a block.
    pub fn flush(self) -> Self {
        if self.starts_item { self.indented().aligned() } else { self.aligned() }
    }

    /// This as what follows an `=`, an arrow or a function: on the same line if it fits or hangs, and otherwise below.
    pub fn following(self, is_broken: bool) -> Self {
        let below = (Piece::gap(is_broken || self.is_tall, " ") + self.clone()).indented().group().hanging(true);
        if is_broken || !self.hangs {
            return below;
        }
        let beside = Piece::from(" ") + self;
        let width = beside.width;
        beside.map(|beside| {
            RcDoc::column(move |column| if column + width <= WIDTH { beside.clone() } else { below.document.clone() })
        })
    }

    /// This as what follows a keyword such as `then`: on the same line, unless the author broke it.
    pub fn after_keyword(self, is_broken: bool) -> Self {
        if is_broken || self.hangs { self.following(is_broken) } else { Piece::from(" ") + self.aligned() }
    }
}

impl From<&'static str> for Piece {
    fn from(text: &'static str) -> Self {
        Piece::new(RcDoc::text(text), text.len())
    }
}

impl<T: Into<Piece>> Add<T> for Piece {
    type Output = Piece;

    fn add(self, next: T) -> Piece {
        let next = next.into();
        let is_empty = self.width == 0 && !self.is_tall;
        Piece {
            document: self.document.append(next.document),
            width: if self.is_tall { self.width } else { self.width + next.width },
            is_tall: self.is_tall || next.is_tall,
            hangs: !self.is_tall && next.hangs,
            starts_item: if is_empty { next.starts_item } else { self.starts_item },
        }
    }
}

impl<T: Into<Piece>> AddAssign<T> for Piece {
    fn add_assign(&mut self, next: T) {
        *self = self.clone() + next;
    }
}
