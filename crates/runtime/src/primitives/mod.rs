//! The top layer: the primitives that need the heap, by subject.

mod answers;
mod constraints;
mod effects;
mod functions;
mod marshal;
mod normal_form;
pub mod numbers;
#[cfg(test)]
mod tests;
mod unify;

use crate::features::Features;
use crate::layer;

#[repr(C)]
pub(crate) struct Primitives {
    pub features: Features,
}

layer!(Primitives stands on features: Features);
