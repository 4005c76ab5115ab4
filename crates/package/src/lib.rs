//! Packages of the Curry Package Manager (CPM). Internal to tadka, with no stable API.
//!
//! `Project` tells the loader where a package's modules are, and only reads. `install` is all that writes.
#![forbid(unsafe_code)]

mod archive;
mod config_module;
mod fetch;
mod install;
mod manifest;
mod project;
mod resolve;
mod settings;
mod store;
mod version;

use std::fmt;
use std::path::Path;

pub use install::{Installed, install};
pub use manifest::{Executable, Manifest, Origin, TestSuite};
pub use project::Project;
pub use settings::Settings;
pub use store::Package;
pub use version::{Constraint, Version};

/// The version of the base library that tadka carries.
pub const BASE_VERSION: Version = Version::new(3, 4, 0);

/// A complete message for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// For `map_err` on an operation on a file.
    fn at<E: fmt::Display>(path: &Path) -> impl Fn(E) -> Error {
        move |problem| {
            let problem = problem.to_string();
            Error(format!("{}: {}", path.display(), problem.split(" (os error").next().unwrap_or_default()))
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
