//! Modules, declarations and right-hand sides.

use tadka_syntax::ast::{Body, Declaration, DeclarationKind, Expression, Guarded, Module, RightHandSide};

use crate::brackets::in_rows;
use crate::piece::Piece;
use crate::table::{self, Row};
use crate::words::Cursor;

impl<'a> Cursor<'a> {
    pub fn module(&mut self, module: &Module) -> Piece {
        let mut whole = Piece::empty();
        if module.header.is_some() {
            whole = self.term(u32::MAX) + " " + self.take() + Piece::newline();
        }
        let imports = module.imports.len();
        whole
            + self.items(imports + module.declarations.len(), |cursor, index| match module.imports.get(index) {
                Some(import) => Row::new(cursor.peek(), cursor.term(import.span.end)),
                None => cursor.declaration(&module.declarations[index - imports]),
            })
    }

    pub fn declaration(&mut self, declaration: &Declaration) -> Row<'a> {
        let (first, end) = (self.peek(), declaration.span.end);
        let whole = match &declaration.kind {
            DeclarationKind::Equation(equation) => {
                let row = self.left_hand_side(equation.left.span.end);
                return self.right_hand_side(row, &equation.right);
            }
            DeclarationKind::Signature(..) => {
                let mut row = Row::new(first, self.terms(end));
                row.family = first.text;
                row.mark = (!self.is_broken_around()).then_some("::");
                row.rest = self.annotation(end);
                return row;
            }
            DeclarationKind::Data(_) => self.data(end),
            DeclarationKind::Synonym { .. } => self.term(end) + self.marked(|cursor| cursor.term(end)),
            DeclarationKind::Class(class) => self.terms(end).indented() + self.methods(&class.declarations, end),
            DeclarationKind::Instance(instance) => {
                self.terms(end).indented() + self.methods(&instance.declarations, end)
            }
            DeclarationKind::Fixity(_)
            | DeclarationKind::Free(_)
            | DeclarationKind::External(_)
            | DeclarationKind::ExternalData { .. }
            | DeclarationKind::Default(_)
            | DeclarationKind::Error(_) => self.terms(end),
        };
        Row::new(first, whole)
    }

    fn declarations(&mut self, declarations: &[Declaration]) -> Piece {
        self.block(declarations.len(), |cursor, index| cursor.declaration(&declarations[index]))
    }

    fn at_keyword(&self, keyword: &str, end: u32) -> bool {
        self.is_before(end) && self.at(keyword)
    }

    fn methods(&mut self, declarations: &[Declaration], end: u32) -> Piece {
        if !self.at_keyword("where", end) {
            return Piece::empty();
        }
        Piece::from(" ") + self.take() + self.declarations(declarations)
    }

    fn data(&mut self, end: u32) -> Piece {
        let mut whole = self.term(end);
        if self.at_keyword("=", end) {
            let is_broken = self.is_broken_around();
            let mark = self.take();
            let (mut constructors, mut separators) = (vec![self.term(end)], Vec::new());
            while self.at_keyword("|", end) {
                separators.push(self.separator());
                constructors.push(self.term(end));
            }
            whole += match &constructors[..] {
                [only] if only.hangs && !is_broken => Piece::from(" ") + mark + " " + only.clone(),
                _ => (mark + " " + in_rows(constructors, separators)).hanging(false).following(is_broken),
            };
        }
        if self.at_keyword("deriving", end) {
            let gap = Piece::gap(self.is_broken() || whole.is_tall, " ");
            let (keyword, is_broken) = (self.take(), self.is_broken());
            whole = (whole + (gap + keyword + self.term(end).following(is_broken)).indented()).group();
        }
        whole
    }

    /// Completes the row of a rule or an alternative.
    pub fn right_hand_side(&mut self, mut row: Row<'a>, right: &RightHandSide) -> Row<'a> {
        match &right.body {
            Body::Plain(value) => self.value(&mut row, value),
            Body::Guarded(branches) => {
                let is_broken = self.is_broken();
                let mut guards: Vec<_> = branches.iter().map(|branch| self.guarded(branch)).collect();
                if let Some(only) = guards.pop_if(|only| branches.len() == 1 && !is_broken && !only.cells[0].is_tall) {
                    (row.guard, row.mark, row.rest) = (Piece::from(" ") + only.cells[0].clone(), only.mark, only.rest);
                } else {
                    guards.iter_mut().for_each(|guard| guard.starts_line = true);
                    let below = |above, guard| above + Piece::newline() + guard;
                    row.rest = table::align(guards).into_iter().fold(Piece::empty(), below).indented();
                }
            }
        }
        if self.at_keyword("where", right.span.end) {
            let is_broken = self.is_broken() || row.rest.is_tall;
            let clause = self.take() + self.declarations(&right.declarations);
            // Half an indentation, for in the column of a `case`'s alternatives it would belong to the last of them.
            let gap = Piece::gap(is_broken || clause.is_tall, "");
            row.rest = (row.rest + gap + " " + clause).group();
        }
        row
    }

    fn guarded(&mut self, branch: &Guarded) -> Row<'a> {
        let mut row = Row::new(self.peek(), self.take() + " " + self.expression(&branch.guard).aligned());
        self.value(&mut row, &branch.value);
        row
    }

    /// At the `=` or `->` before a value.
    pub fn value(&mut self, row: &mut Row<'a>, value: &Expression) {
        row.mark = Some(self.peek().text);
        row.rest = self.marked(|cursor| cursor.expression(value));
    }
}
