//! Starts a compiled goal on the native engine, and gives its answers. Internal to tadka, with no stable API.
//!
//! The crate `tadka` exports [`Answer`], [`Search`] and [`Value`] as they are, so all that is public in them is stable.
#![forbid(unsafe_code)]

mod answers;
mod native;
mod options;
mod value;

pub use answers::{Answer, Answers};
pub use native::{backend, compile, evaluate, machine, machine_code, start, start_with};
pub use options::{Options, Search};
pub use value::Value;
