//! Right sides while they are being written, with the variables of their `let`s.

use rustc_hash::FxHashMap;
use tadka_ir::Var;

use super::{Cell, Known, Operand, Rule};
use crate::graph::Tag;

/// A local variable is mentioned before it is defined, so it starts as an indirection. `finish` removes those.
#[derive(Default)]
pub struct Draft {
    cells: Vec<Cell>,
    pub locals: FxHashMap<Var, Operand>,
}

impl Draft {
    pub fn cell(&mut self, tag: Tag, operands: Vec<Operand>) -> Operand {
        self.cells.push(Cell { tag, operands });
        Operand::Built(self.cells.len() - 1)
    }

    pub fn text(&mut self, text: &[u32], known: &Known) -> Operand {
        let nil = self.cell(Tag::Constructor(known.nil), Vec::new());
        text.iter().rev().fold(nil, |rest, code| {
            let first = self.cell(Tag::Char(*code), Vec::new());
            self.cell(Tag::Constructor(known.cons), vec![first, rest])
        })
    }

    /// Until it is defined as something other than itself, the variable has no value.
    pub fn announce(&mut self, var: Var) {
        let placeholder = self.cell(Tag::Failure, Vec::new());
        self.locals.insert(var, placeholder);
    }

    pub fn define(&mut self, var: Var, value: Operand) {
        let value = self.resolve(value);
        if let Operand::Built(placeholder) = self.locals[&var]
            && !matches!(value, Operand::Built(cell) if cell == placeholder)
        {
            self.cells[placeholder] = Cell { tag: Tag::Indirection, operands: vec![value] };
        }
    }

    fn resolve(&self, mut operand: Operand) -> Operand {
        while let Operand::Built(cell) = operand
            && self.cells[cell].tag == Tag::Indirection
        {
            operand = self.cells[cell].operands[0];
        }
        operand
    }

    /// Keeps the cells that the root reaches, numbered in the order in which they are met.
    pub fn finish(self, root: Operand) -> Rule {
        let mut numbers = vec![None; self.cells.len()];
        let mut renumber = |operand: Operand, met: &mut Vec<usize>| match self.resolve(operand) {
            Operand::Built(cell) => Operand::Built(*numbers[cell].get_or_insert_with(|| {
                met.push(cell);
                met.len() - 1
            })),
            matched => matched,
        };
        let (mut met, mut cells) = (Vec::new(), Vec::new());
        let root = renumber(root, &mut met);
        while let Some(&old) = met.get(cells.len()) {
            let Cell { tag, operands } = &self.cells[old];
            let operands = operands.iter().map(|operand| renumber(*operand, &mut met)).collect();
            cells.push(Cell { tag: tag.clone(), operands });
        }
        Rule { cells, root }
    }
}
