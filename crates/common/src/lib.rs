//! Names, terms and run settings that every part shares. Internal to tadka, with no stable API.
#![forbid(unsafe_code)]

pub mod cancel;
pub mod dictionaries;
pub mod graph;
pub mod known;
pub mod memory;
pub mod misspelling;
mod name;
mod print;
pub mod run;
pub mod search_tree;
mod shared_map;
pub mod spelling;
mod term;

pub use name::{Name, Site, Symbol};
pub use shared_map::SharedMap;
pub use term::{Node, Term};
