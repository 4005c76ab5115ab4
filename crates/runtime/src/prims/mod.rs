//! The primitives that need the heap, by subject.

mod effects;
mod functions;
mod limbs;
mod marshal;
mod normal_form;
pub(crate) mod numbers;
mod scan;
mod unify;
