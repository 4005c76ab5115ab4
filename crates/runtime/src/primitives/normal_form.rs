//! Evaluating a term completely. The parts still to do are frames, so that a choice in the middle shares them.

use super::Primitives;
use crate::branches::{LARGEST_BUDGET, Scan};
use crate::features::Shape;
use crate::memory::layout::Value;
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;

impl Primitives {
    pub(crate) fn normal_form(&mut self, term: Value) -> Transfer {
        self.give_normalized(term, Resume::Normalize)
    }

    pub(crate) fn ground_normal_form(&mut self, term: Value) -> Transfer {
        self.give_normalized(term, Resume::NormalizeGround)
    }

    #[inline(always)]
    fn give_normalized(&mut self, term: Value, frame: Resume) -> Transfer {
        if !term.is_cell() && (!self.may_hold_cells(term) || self.scan(None, term, LARGEST_BUDGET) <= Scan::Normal) {
            return self.give(term);
        }
        self.push(Resume::Evaluate, [term]);
        self.normalize(term, frame)
    }

    pub(crate) fn resume_normalize(&mut self, _: Value, [term]: [Value; 1]) -> Transfer {
        self.normalize(term, Resume::Normalize)
    }

    pub(crate) fn resume_normalize_ground(&mut self, _: Value, [term]: [Value; 1]) -> Transfer {
        self.normalize(term, Resume::NormalizeGround)
    }

    /// `frame` says whether to wait for variables. The top frame is resumed with a value that it must ignore.
    pub(crate) fn normalize(&mut self, mut term: Value, frame: Resume) -> Transfer {
        loop {
            if self.burn(1) {
                self.push(frame, [term]);
                return self.refuel();
            }
            term = self.follow(term);
            if term.is_cell() {
                match self.shape(term) {
                    Shape::Opened => continue,
                    Shape::Unevaluated => {
                        self.push(frame, [term]);
                        return self.evaluate(term);
                    }
                    _ if frame == Resume::NormalizeGround => {
                        self.push(frame, [term]);
                        return self.wait(term);
                    }
                    _ => {
                        if let Some(transfer) = self.found_unbound(term) {
                            return transfer;
                        }
                    }
                }
            } else if self.may_hold_cells(term) {
                self.push_parts(term.fields(), frame);
            }
            if !self.top_is(frame) {
                return self.give(Value::NONE);
            }
            [term] = self.pop_frame();
        }
    }

    /// Pushes a frame for each part that may need work, so that the first is on top.
    #[inline(always)]
    pub(crate) fn push_parts(&mut self, parts: &[Value], frame: Resume) {
        for &part in parts.iter().rev().filter(|part| part.is_pointer()) {
            self.push(frame, [part]);
        }
    }
}
