//! From module names to a linked, optimised and lifted program. Internal to tadka, with no stable API.
//!
//! A [`Loader`] finds and checks a [`Module`] with all that it imports, and [`Module::compile`] turns a goal inside it
//! into an [`Executable`], which any engine can start. Every file is read through [`Files`].
#![forbid(unsafe_code)]

mod error;
mod executable;
mod files;
mod load;
mod module;
mod watch;

pub use error::{Error, ErrorKind, Report, render_reports};
pub use executable::{Executable, Presentation, prepare};
pub use files::{Disk, Files, Memory};
pub use load::{Found, Loader, Loading, SearchPath, Units, read_source};
pub use module::{GOAL, Module};
pub use watch::Limits;
