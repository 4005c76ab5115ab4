//! Making the folder that `installDir` names.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::SystemTime;
use std::{env, fs, io};

use super::{CLEANER, FRONTEND, MARK, REPL};

/// The folders of so many executables are kept, those used last.
const MOST_FOLDERS: usize = 16;
/// A folder with this file in it is one of ours.
const STAMP: &str = "used-by-tadka";

/// `None` if there is nowhere to write.
pub(crate) fn install_directory() -> Option<PathBuf> {
    static FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
        let executable = env::current_exe().ok()?;
        let cache = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
        let cache = cache.or_else(|| Some(env::home_dir()?.join(".cache")));
        let cached = cache.and_then(|cache| furnish(&cache.join("tadka/systems"), &executable).ok());
        cached.or_else(|| furnish(&private_temporary_folder().ok()?, &executable).ok())
    });
    FOLDER.clone()
}

pub(super) fn is_own_library(folder: &Path) -> bool {
    folder.ends_with("lib") && folder.with_file_name(STAMP).is_file()
}

/// Its scripts will be run, so nobody else may be able to write there.
fn private_temporary_folder() -> io::Result<PathBuf> {
    let fresh = tempfile::Builder::new().prefix("tadka-").permissions(fs::Permissions::from_mode(0o700)).tempdir()?;
    let user = fresh.path().metadata()?.uid();
    let folder = env::temp_dir().join(format!("tadka-systems-{user}"));
    if folder.symlink_metadata().is_err() {
        fs::rename(fresh.path(), &folder)?;
    }
    let found = folder.symlink_metadata()?;
    Ok(if found.is_dir() && found.uid() == user && found.mode() & 0o077 == 0 { folder } else { fresh.keep() })
}

/// Writes whatever is missing or damaged.
fn furnish(parent: &Path, executable: &Path) -> io::Result<PathBuf> {
    let (facts, mut hasher) = (executable.metadata()?, DefaultHasher::new());
    (executable, facts.len(), facts.modified()?).hash(&mut hasher);
    let folder = parent.join(format!("{:016x}", hasher.finish()));
    let quoted = executable.as_os_str().as_bytes().split(|byte| *byte == b'\'').collect::<Vec<_>>().join(&b"'\\''"[..]);
    // CPM looks for the REPL under the compiler's name.
    for (name, tool) in [(FRONTEND, FRONTEND), (CLEANER, CLEANER), (REPL, REPL), ("tadka", REPL)] {
        let script = [b"#!/bin/sh\nexec '", &quoted[..], format!("' {MARK}{tool} \"$@\"\n").as_bytes()].concat();
        ensure(&folder.join("bin").join(name), &script, 0o755)?;
    }
    for module in tadka_base::modules() {
        ensure(
            &folder.join("lib").join(module.name().replace('.', "/") + ".curry"),
            module.source().as_bytes(),
            0o644,
        )?;
    }
    fs::File::create(folder.join(STAMP))?.set_modified(SystemTime::now())?;
    let stamped =
        |entry: fs::DirEntry| Some((entry.path().join(STAMP).metadata().ok()?.modified().ok()?, entry.path()));
    let mut folders: Vec<_> = parent.read_dir()?.flatten().filter_map(stamped).collect();
    folders.sort();
    folders.iter().rev().skip(MOST_FOLDERS).for_each(|(_, stale)| _ = fs::remove_dir_all(stale));
    Ok(folder)
}

/// Other processes may be reading it, so it is replaced whole or not at all.
pub(super) fn ensure(file: &Path, content: &[u8], mode: u32) -> io::Result<()> {
    if fs::read(file).is_ok_and(|present| present == content) {
        return Ok(());
    }
    let folder = crate::output_file::folder_of(file);
    fs::create_dir_all(&folder)?;
    let mut fresh = tempfile::Builder::new().permissions(fs::Permissions::from_mode(mode)).tempfile_in(folder)?;
    io::Write::write_all(&mut fresh, content)?;
    fresh.into_temp_path().persist(file).map_err(|failure| failure.error)
}
