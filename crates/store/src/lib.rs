//! Keeps compiled goals, in built executables and in the cache. Internal to tadka, with no stable API.
//!
//! What is kept is machine code, which only the build that made it may run. A built executable is a copy of that
//! build, and an entry of the cache names it. Neither is a format that another release has to read.

mod cache;
mod compiled;
mod evidence;
mod folder;
mod own_file;

use std::hash::{DefaultHasher, Hash, Hasher};

pub use cache::Slot;
pub use compiled::Compiled;
pub use own_file::OwnFile;

/// The same in every process of one build.
fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
