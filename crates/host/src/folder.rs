//! The program's working directory. Like a process's, it stays the same directory when that is renamed.

use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Folder {
    /// Empty for the process's own.
    entered_as: PathBuf,
    open: Option<File>,
}

impl Folder {
    pub fn at(path: PathBuf) -> Self {
        Folder { open: path.is_dir().then(|| File::open(&path).ok()).flatten(), entered_as: path }
    }

    /// Where it is now, if the system can tell.
    pub fn path(&self) -> PathBuf {
        let link = self.open.as_ref().map(|open| format!("/proc/self/fd/{}", open.as_raw_fd()));
        link.and_then(|link| fs::read_link(link).ok()).unwrap_or_else(|| self.entered_as.clone())
    }

    pub fn resolve(&self, path: &Path) -> PathBuf {
        // Joining the empty path would name the directory itself.
        if path.as_os_str().is_empty() || path.is_absolute() { path.to_owned() } else { self.path().join(path) }
    }
}
