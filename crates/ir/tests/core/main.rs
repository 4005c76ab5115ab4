//! Tests of Core's toolkit, written in Core's own text.

mod check;
mod lift;
mod link;
mod text;

use tadka_ir::{Program, parse_program};

/// Compares functions up to their order, their sites and the numbering of their variables.
#[track_caller]
fn assert_functions(program: &Program, expected: &str) {
    let printed = |program: &Program| {
        let mut functions = program.functions.clone();
        functions.sort_by_key(|function| function.name);
        functions.iter_mut().for_each(|function| function.renumber());
        functions.iter().map(|function| format!("{function}\n")).collect::<String>()
    };
    let (actual, expected) = (printed(program), printed(&parse_program(expected).unwrap()));
    assert!(actual == expected, "found:\n{actual}\nexpected:\n{expected}");
}
