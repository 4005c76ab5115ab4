//! Curry for Rust programs: load a module, evaluate a goal, and take its answers as they are found.
//!
//! ```
//! use tadka::{Loader, Options};
//!
//! let module = Loader::new().load_source("Coins", "coin = 0 ? 1")?;
//! let mut sums = Vec::new();
//! for answer in module.evaluate("coin + coin", &Options::new())? {
//!     sums.extend(answer?.value().as_int());
//! }
//! assert_eq!(sums, [0, 1, 1, 2]);
//! # Ok::<(), tadka::Error>(())
//! ```
//!
//! The search is lazy: it runs only while the next answer is being asked for. [`Options`] limits its time and memory.
//! A Curry program can use files, processes and sockets just as the Rust program around it can; this is no sandbox.
#![deny(missing_docs, unsafe_code)]

mod answers;
#[doc(hidden)]
pub mod cli;
#[cfg(test)]
mod differential;
mod engine;
mod error;
mod executable;
mod load;
mod module;
mod options;
mod testing;
mod value;
mod watch;

pub use answers::{Answer, Answers};
pub use error::{Error, ErrorKind};
pub use load::Loader;
pub use module::Module;
pub use options::{Options, Search};
pub use value::Value;
