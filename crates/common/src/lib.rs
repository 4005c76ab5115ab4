//! Names, terms and run settings that every part shares. Internal to tadka, with no stable API.
#![forbid(unsafe_code)]

pub mod known;
mod name;
pub mod run;
pub mod search_tree;
mod term;

pub use name::{Name, Site, Symbol};
pub use term::{Node, Term};
