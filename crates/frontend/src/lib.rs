//! Syntax trees to Core. Internal to tadka, with no stable API.

pub mod binding;
pub mod derive;
pub mod matching;
