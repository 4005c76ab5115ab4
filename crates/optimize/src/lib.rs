//! Core to faster Core. Internal to tadka, with no stable API.
#![forbid(unsafe_code)]

use tadka_ir::Program;

/// Gives a program with the same answers, in the same depth-first order.
pub fn optimize(program: Program) -> Program {
    program
}

/// Like [`optimize`], with the text of the derivation: each rule that fired, where, and its result.
pub fn optimize_with_derivation(program: Program) -> (Program, String) {
    (program, String::new())
}
