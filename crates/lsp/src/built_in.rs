//! The base library's source lies in the executable. An editor needs files, so it gets copies in the user's cache.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// Without a cache that can be written, the copies go into a temporary folder that only the user can enter.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    let folder = cache.map(|cache| cache.join(concat!("tadka/library-", env!("CARGO_PKG_VERSION"))));
    let usable = folder.and_then(|folder| std::fs::create_dir_all(&folder).and_then(|()| folder.canonicalize()).ok());
    let temporary = || Some(tempfile::Builder::new().prefix("tadka-library-").tempdir().ok()?.keep());
    usable.or_else(temporary).unwrap_or_else(|| "/dev/null/library".into())
});

pub(crate) fn path_of(module: &tadka_base::Module) -> PathBuf {
    FOLDER.join(module.name().replace('.', "/") + ".curry")
}

/// The module of which this is the copy.
pub(crate) fn module_at(path: &Path) -> Option<&'static tadka_base::Module> {
    let relative = path.strip_prefix(&*FOLDER).ok()?.to_str()?;
    tadka_base::module(&relative.strip_suffix(".curry")?.replace('/', "."))
}

/// Writes the copy, unless it is there and whole.
pub(crate) fn write_copy(module: &tadka_base::Module) -> std::io::Result<()> {
    let path = path_of(module);
    if std::fs::read(&path).is_ok_and(|bytes| bytes == module.source().as_bytes()) {
        return Ok(());
    }
    let folder = path.parent().unwrap_or(&FOLDER);
    std::fs::create_dir_all(folder)?;
    let mut file = tempfile::Builder::new().permissions(PermissionsExt::from_mode(0o444)).tempfile_in(folder)?;
    file.write_all(module.source().as_bytes())?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}
