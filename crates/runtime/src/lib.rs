//! The heap, the collector and the search engine. Internal to tadka, with no stable API.
//!
//! Generated code does the reducing, and calls the routines of [`abi`] for everything else. docs/architecture.md
//! explains the design.

pub mod abi;
pub mod constructors;
mod frozen;
mod heap;
pub mod image;
pub mod layout;
mod machine;
mod parallel;
mod prims;
mod search;
mod stack;

pub use image::Image;
pub use machine::{Machine, Tuning};
