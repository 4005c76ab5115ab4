//! The folder of the cache: private to the user, and bounded.
//!
//! A file appears by renaming and is never changed, so runs need no lock. Nothing is synced: a crash can only leave a
//! file whose seal is broken.

use std::cmp::Reverse;
use std::fs::{self, DirBuilder, File, Metadata};
use std::io::{self, Read};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt};
use std::path::PathBuf;
use std::time::SystemTime;

const MOST_BYTES: u64 = 256 << 20;
/// Every write looks at them all.
const MOST_FILES: usize = 200;
/// Also of unfinished files, so that those of a killed run are removed in their turn.
const SUFFIX: &str = ".code";

pub(crate) struct Folder {
    path: PathBuf,
    most_bytes: u64,
    most_files: usize,
}

impl Folder {
    pub fn of_user() -> Option<Folder> {
        let named = |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
        // Under `sudo`, the home may be somebody else's.
        let home = || named("HOME").filter(|home| home.metadata().is_ok_and(|home| home.uid() == user()));
        let caches = named("XDG_CACHE_HOME").or_else(|| Some(home()?.join(".cache")))?;
        Some(Folder { path: caches.join("tadka/code"), most_bytes: MOST_BYTES, most_files: MOST_FILES })
    }

    fn file(&self, name: u64) -> PathBuf {
        self.path.join(format!("{name:016x}{SUFFIX}"))
    }

    pub fn read(&self, name: u64) -> Option<Vec<u8>> {
        self.path.metadata().ok().filter(is_private)?;
        let flags = libc::O_NONBLOCK | libc::O_NOFOLLOW;
        let mut file = File::options().read(true).custom_flags(flags).open(self.file(name)).ok()?;
        file.metadata().ok().filter(|it| it.is_file() && is_private(it) && it.len() <= self.most_bytes)?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).ok()?;
        // The time is that of the last use.
        let _ = file.set_modified(SystemTime::now());
        Some(bytes)
    }

    pub fn write(&self, name: u64, size: u64, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
        if size > self.most_bytes.min(largest_allowed_file()) {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        DirBuilder::new().recursive(true).mode(0o700).create(&self.path)?;
        if !is_private(&self.path.metadata()?) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        let _ = fs::remove_file(self.file(name));
        self.make_room(size)?;
        let mut file = tempfile::Builder::new().suffix(SUFFIX).tempfile_in(&self.path)?;
        fill(file.as_file_mut())?;
        file.persist(self.file(name)).map(drop).map_err(|failure| failure.error)
    }

    /// Removes the files that were used longest ago, until one more of this size fits.
    fn make_room(&self, mut bytes: u64) -> io::Result<()> {
        let entries = self.path.read_dir()?.flatten();
        let own = entries.filter(|entry| entry.file_name().as_encoded_bytes().ends_with(SUFFIX.as_bytes()));
        let mut files: Vec<_> = own.filter_map(|entry| Some((entry.metadata().ok()?, entry))).collect();
        files.sort_by_key(|(file, _)| Reverse(file.modified().ok()));
        for (newer, (file, entry)) in files.iter().enumerate() {
            bytes = bytes.saturating_add(file.len());
            if bytes > self.most_bytes || newer + 1 >= self.most_files {
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(())
    }
}

/// What is read here is run, so nobody else may be able to write it.
fn is_private(file: &Metadata) -> bool {
    file.uid() == user() && file.mode() & 0o022 == 0
}

fn user() -> u32 {
    // SAFETY: the call takes nothing and cannot fail.
    unsafe { libc::geteuid() }
}

/// Writing beyond `ulimit -f` would kill the process.
fn largest_allowed_file() -> u64 {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the call writes only to `limit`, and leaves it at 0 if it fails.
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
    limit.rlim_cur
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::os::unix::fs::PermissionsExt;
    use std::time::Duration;

    use super::*;

    fn small(scratch: &tempfile::TempDir) -> Folder {
        Folder { path: scratch.path().join("code"), most_bytes: 100, most_files: 3 }
    }

    /// A file with a larger name was used later, and all of them long ago.
    fn add(folder: &Folder, name: u64, size: u64) -> bool {
        let fill = |file: &mut File| {
            file.write_all(&vec![0; size as usize])?;
            file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(name))
        };
        folder.write(name, size, fill).is_ok()
    }

    fn names(folder: &Folder) -> Vec<u64> {
        (0..10).filter(|&name| folder.file(name).exists()).collect()
    }

    #[test]
    fn what_was_used_longest_ago_makes_room() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = small(&scratch);
        assert!((1..=3).all(|name| add(&folder, name, 10)));
        fs::write(folder.path.join("notes"), [0; 200]).unwrap();
        assert!(add(&folder, 3, 10) && folder.read(1).is_some());
        assert_eq!(names(&folder), [1, 2, 3]);
        assert!(add(&folder, 4, 10));
        assert_eq!(names(&folder), [1, 3, 4]);
        assert!(add(&folder, 5, 85) && !add(&folder, 6, 101));
        assert_eq!(names(&folder), [1, 5]);
        assert!(folder.path.join("notes").exists());
    }

    #[test]
    fn what_others_could_have_written_is_not_read() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = small(&scratch);
        let allow = |path: &PathBuf, mode| fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
        assert!(add(&folder, 1, 10) && add(&folder, 2, 10));
        allow(&folder.file(1), 0o666);
        assert_eq!([1, 2].map(|name| folder.read(name).is_some()), [false, true]);
        allow(&folder.path, 0o777);
        assert!(folder.read(2).is_none() && !add(&folder, 3, 10));
    }
}
