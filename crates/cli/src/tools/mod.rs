//! What the ecosystem's tools expect of a Curry system: an `installDir` with a front end, a REPL, a cleaner and the
//! sources of the base library.
//!
//! The folder is made in the cache when a program asks for it. Its commands are scripts that start the executable
//! which made it, and that may be one that `tadka build` wrote.

mod clean;
mod folder;
mod frontend;

use std::ffi::OsString;

pub(super) use folder::install_directory;
use tadka_driver::Error;

use super::report::Exit;

/// Followed by the name of a tool, as the first argument.
const MARK: &str = "--tadka-tool=";
const FRONTEND: &str = "tadka-frontend";
const CLEANER: &str = "cleancurry";
const REPL: &str = "curry";

pub(super) enum Role {
    /// The executable was started by its own name.
    Own,
    /// It is `tadka`, even if a program was built into it.
    Tadka,
    Done(Exit),
}

/// Acts as the tool that the words name, and takes its mark out of them.
pub(super) fn dispatch(words: &mut Vec<OsString>) -> Result<Role, Error> {
    let tool = words.get(1).and_then(|word| word.to_str()?.strip_prefix(MARK));
    match tool {
        Some(FRONTEND) => frontend::execute(&words[2..]).map(Role::Done),
        Some(CLEANER) => clean::execute(&words[2..]).map(Role::Done),
        Some(REPL) => {
            words.remove(1);
            Ok(Role::Tadka)
        }
        _ => Ok(Role::Own),
    }
}

/// Below a source folder, where the files that are made from it go.
const OUTPUT_FOLDER: &str = concat!(".curry/tadka-", env!("CARGO_PKG_VERSION"));
