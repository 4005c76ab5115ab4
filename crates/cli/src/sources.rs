//! What a name on the command line stands for: a file, a module, or a folder of files.

use std::path::{Path, PathBuf};

use tadka_common::Symbol;
use tadka_driver::{Error, ErrorKind};

/// The file that the user means: `Queens` may stand for `Queens.curry`.
pub(super) fn source_file(named: &Path) -> PathBuf {
    let is_readable = |path: &Path| path.exists() && !path.is_dir();
    let completed = ["curry", "lcurry"].map(|extension| named.with_added_extension(extension));
    // An executable that was built from the file often has its bare name.
    let candidates = completed.into_iter().filter(|_| named.extension().is_none_or(|given| given != "curry"));
    candidates.into_iter().find(|path| is_readable(path)).unwrap_or_else(|| named.to_owned())
}

/// The module that the user means, if it is written like one and there is no such file.
pub(super) fn module_name(named: &Path) -> Option<Symbol> {
    let is_name =
        |part: &str| part.starts_with(char::is_alphabetic) && part.chars().all(|c| c.is_alphanumeric() || c == '_');
    let text = named.to_str()?;
    (!named.is_file() && text.split('.').all(is_name) && !text.ends_with("curry")).then(|| Symbol::new(text))
}

/// The files that the user means. A folder stands for all the sources below it.
pub(super) fn source_files(named: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for path in named.iter().map(|path| source_file(path)) {
        let found = if path.is_dir() { sources_below(&path)? } else { vec![path.clone()] };
        if found.is_empty() {
            return Err(Error::new(ErrorKind::File, format!("the folder {} has no Curry files", path.display())));
        }
        files.extend(found);
    }
    Ok(files)
}

/// In the order of their names. Hidden folders hold other systems' output, and a link might lead in a circle.
pub(super) fn sources_below(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    let entries = folder.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
    for entry in entries.map_err(|cause| Error::cannot(format_args!("read {}", folder.display()), &cause))? {
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            files.extend(sources_below(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "curry" || extension == "lcurry") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
