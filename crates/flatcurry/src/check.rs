//! Whether the functions of FlatCurry files have the types that they state.

use tadka_common::Name;
use tadka_ir::{Function, Source};

use crate::declarations::Declarations;
use crate::infer::{Inference, groups, is_structural_eq};
use crate::mismatch::Mismatch;

/// The base modules whose private operations are not as general as their signatures.
const CASTING_MODULES: [&str; 2] = ["Tadka.Check", "Tadka.Type"];

/// Checks every function against its signature, and gives those that do not fit, callees first. `source` has the
/// functions too, and what they use.
///
/// Tools that keep no types write a variable instead, so a signature that is too general is narrowed to what the body
/// allows, and the callers are held to that.
pub fn check_types(functions: &mut [Function], source: &dyn Source) -> Vec<(Name, Mismatch)> {
    let declarations = Declarations::of(source);
    let mut inference = Inference::new(&declarations);
    let mut faulty = Vec::new();
    for function in functions.iter() {
        if is_structural_eq(function.name) {
            inference.forget_signatures(&[function]);
        }
        function.body.for_each_function(|callee| {
            if CASTING_MODULES.contains(&callee.module.as_str()) {
                faulty.push((function.name, Mismatch::other(function.name, &format!("`{callee}` is tadka's own"))));
            }
        });
    }
    for group in groups(functions, |_| true) {
        faulty.extend(inference.narrow(&group));
    }
    for function in functions {
        function.signature = inference.signature(function);
    }
    faulty
}
