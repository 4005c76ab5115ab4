//! The language server. Internal to tadka, with no stable API.
//!
//! One thread reads messages (`transport`), and another answers them in order (`server`). The `workspace` holds the
//! open documents, finds modules as the driver does, and keeps an `analysis` of each for as long as its text and its
//! imports stay the same. The `index` says what each name in a module means, and the `features` read that.
#![forbid(unsafe_code)]

mod analysis;
mod built_in;
mod diagnostics;
mod features;
mod index;
mod protocol;
mod server;
mod text;
mod transport;
mod workspace;

pub use server::{Ending, serve};
