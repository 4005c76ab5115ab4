//! Core to and from the ecosystem's intermediate formats. Internal to tadka, with no stable API.
//!
//! There is no second syntax tree. FlatCurry is read straight into Core, and every format is written from Core that
//! `flatten` has reduced to what FlatCurry can say. FlatCurry states types and Core does not, so this is also where
//! the types of Core are inferred, for `check_types` and for `link`.
#![forbid(unsafe_code)]

mod check;
mod declarations;
mod flatten;
mod icurry;
mod infer;
mod kinds;
mod link;
mod mismatch;
mod read;
mod show;
mod trees;
mod type_graph;
mod type_passing;
mod write;

pub use check::check_types;
pub use declarations::Imports;
pub use icurry::write_icurry;
pub use link::{Refusal, link};
pub use mismatch::Mismatch;
pub use read::{ReadError, read};
pub use trees::write_trees;
pub use write::{write_flatcurry, write_with_interface};
