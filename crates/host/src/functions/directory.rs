//! Folders, and files as wholes.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tadka_common::Term;

use super::clock::seconds_since_1970;
use super::operand::os_text;
use super::streams::quoted;
use crate::error::Outcome;
use crate::folder::Folder;
use crate::{Host, HostError};

host_functions! {
    effect "hostIsFile" (host, path: PathBuf) { Ok(host.resolve(&path).metadata().is_ok_and(|data| !data.is_dir())) }

    effect "hostIsDirectory" (host, path: PathBuf) { Ok(host.resolve(&path).is_dir()) }

    effect "hostFileSize" (host, path: PathBuf) {
        attempt(host, "find the size of", &path, |path| Ok(path.metadata()?.len() as i64))
    }

    effect "hostModificationSeconds" (host, path: PathBuf) {
        attempt(host, "find the age of", &path, |path| path.metadata()?.modified().map(seconds_since_1970))
    }

    effect "hostGetDirectory" (host, _unit: ()) { attempt(host, "find", Path::new("."), fs::canonicalize).map(os_text) }

    effect "hostSetDirectory" (host, path: PathBuf) {
        // The trailing dot makes the system refuse anything but a directory.
        host.directory = Folder::at(attempt(host, "enter", &path, |path| path.canonicalize()?.join(".").canonicalize())?);
        Ok(())
    }

    effect "hostListDirectory" (host, path: PathBuf) {
        let list = |path| fs::read_dir(path)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>();
        let mut names = attempt(host, "list", &path, list)?;
        names.sort();
        Ok(Term::list([".".into(), "..".into()].into_iter().chain(names.iter().map(os_text))))
    }

    effect "hostCreateDirectory" (host, path: PathBuf) { attempt(host, "create", &path, fs::create_dir) }

    effect "hostRemoveDirectory" (host, path: PathBuf) { attempt(host, "remove", &path, fs::remove_dir) }

    effect "hostRemoveFile" (host, path: PathBuf) { attempt(host, "remove", &path, fs::remove_file) }

    effect "hostRename" (host, old: PathBuf, new: PathBuf) {
        attempt(host, &format!("rename {} to", quoted(&old)), &new, |new| fs::rename(host.resolve(&old), new))
    }
}

fn attempt<T>(host: &Host, verb: &str, path: &Path, operation: impl FnOnce(PathBuf) -> io::Result<T>) -> Outcome<T> {
    operation(host.resolve(path)).map_err(|error| HostError::cannot(format!("{verb} {}", quoted(path)), &error))
}
