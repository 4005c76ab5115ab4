//! `cleancurry [-r] [MODULE...]`: removes what `tadka-frontend` has written, and nothing else.

use std::ffi::OsString;
use std::path::Path;
use std::{fs, io};

use tadka_driver::Error;

use super::OUTPUT_FOLDER;
use crate::report::Exit;

pub(super) fn execute(words: &[OsString]) -> Result<Exit, Error> {
    let (flags, modules): (Vec<_>, Vec<_>) = words.iter().partition(|word| word.as_encoded_bytes().starts_with(b"-"));
    let removed = match modules.is_empty() {
        true => clean_folder(Path::new("."), flags.iter().any(|flag| *flag == "-r")),
        false => modules.iter().try_for_each(|module| clean_module(module.as_ref())),
    };
    removed.map(|()| Exit::SUCCESS).map_err(|cause| Error::cannot("remove the front end's files", &cause))
}

fn unless_absent(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|cause| if cause.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(cause) })
}

fn clean_folder(folder: &Path, is_recursive: bool) -> io::Result<()> {
    unless_absent(fs::remove_dir_all(folder.join(OUTPUT_FOLDER)))?;
    // It stays if another system has files there.
    _ = fs::remove_dir(folder.join(".curry"));
    for entry in folder.read_dir()?.flatten().filter(|_| is_recursive) {
        if entry.file_type()?.is_dir() && !entry.file_name().as_encoded_bytes().starts_with(b".") {
            clean_folder(&entry.path(), true)?;
        }
    }
    Ok(())
}

fn clean_module(path: &Path) -> io::Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.trim_end_matches(".curry").trim_end_matches(".lcurry").replace('.', "/");
    let stem = path.with_file_name(OUTPUT_FOLDER).join(name);
    super::frontend::EXTENSIONS
        .iter()
        .try_for_each(|each| unless_absent(fs::remove_file(stem.with_added_extension(each))))
}
