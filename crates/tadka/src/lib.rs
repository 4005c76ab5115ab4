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
mod error;
mod module;
mod options;

pub use answers::Answers;
pub use error::Error;
pub use module::{Loader, Module};
pub use options::Options;
#[doc(inline)]
pub use tadka_driver::ErrorKind;
#[doc(inline)]
pub use tadka_engine::{Answer, Search, Value};
