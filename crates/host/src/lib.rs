//! Files, processes and other services, for every engine. Internal to tadka, with no stable API.
//!
//! A [`Host`] is one run's view of the world. The base library reaches it through host functions, which take and
//! give [`Term`](tadka_common::Term)s, so that none of them knows an engine's heap.

mod crash;
mod error;
mod folder;
mod functions;
mod handles;
mod host;
mod limits;
mod os;
mod reader;
mod signals;
pub mod standard;
pub mod status;
mod texts;
mod types;
mod writer;

pub use crash::report_crashes;
pub use error::HostError;
pub use functions::{HostFunction, functions, lookup, provide_install_directory};
pub use host::Host;
pub use signals::Reprieve;
