//! Packages of the Curry Package Manager (CPM). Internal to tadka, with no stable API.
//!
//! `Project` tells the driver where a package's modules are. Nothing here writes: that is left to `tadka-install`.
#![forbid(unsafe_code)]

mod config_module;
mod manifest;
mod project;
mod resolve;
mod settings;
mod store;
mod version;

use std::fmt;
use std::path::Path;

pub use manifest::{Executable, FILE_NAME, Manifest, Origin, TestSuite};
pub use project::{Project, enclosing_package};
pub use resolve::resolve;
pub use settings::{Settings, mirrors};
pub use store::{LOCAL_PACKAGES, Package, indexed, installed};
pub use version::{Constraint, Version};

/// The version of the base library that tadka carries.
pub const BASE_VERSION: Version = Version::new(3, 4, 0);

/// The packages whose modules tadka carries, so that they are never installed.
const BUILT_IN: [(&str, Version); 2] = [("base", BASE_VERSION), ("clp-pakcs", Version::new(3, 2, 0))];

fn is_built_in(package: &str) -> bool {
    BUILT_IN.iter().any(|(name, _)| *name == package)
}

/// A complete message for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub String);

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// For `map_err` on an operation on a file.
    pub fn at<E: fmt::Display>(path: &Path) -> impl Fn(E) -> Error {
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
