//! Where the driver reads its files: on the disk, in memory, or in memory first.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::panic::RefUnwindSafe;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use tadka_package::{Project, Settings};

use crate::{Error, ErrorKind};

/// All that the driver asks of a file system.
pub trait Files: fmt::Debug + Send + Sync + RefUnwindSafe {
    /// At most `most_bytes` from the start of a file, which may be endless.
    fn read(&self, file: &Path, most_bytes: u64) -> io::Result<Vec<u8>>;

    fn is_file(&self, path: &Path) -> bool;

    /// The files and folders in `folder`, each joined to it. There are none in what is no folder.
    fn entries(&self, folder: &Path) -> Box<dyn Iterator<Item = PathBuf> + '_>;

    /// The one name that all the paths to a file or folder share, if it exists.
    fn identity(&self, path: &Path) -> Option<PathBuf>;

    /// The CPM package in or above `folder`.
    fn project(&self, folder: &Path) -> Result<Option<Project>, Error>;

    /// The package that stands in outside any other.
    fn home_project(&self) -> Result<Option<Project>, Error> {
        Ok(None)
    }

    fn is_same(&self, one: &Path, other: &Path) -> bool {
        self.identity(one).is_some_and(|one| self.identity(other) == Some(one))
    }
}

/// The operating system's files.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Files for Disk {
    fn read(&self, file: &Path, most_bytes: u64) -> io::Result<Vec<u8>> {
        #[cfg(unix)]
        if let Some(is_named) = pipe_kind(file) {
            return read_pipe(file, is_named, most_bytes);
        }
        let mut bytes = Vec::new();
        File::open(file)?.take(most_bytes).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn entries(&self, folder: &Path) -> Box<dyn Iterator<Item = PathBuf> + '_> {
        Box::new(folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()))
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }

    fn project(&self, folder: &Path) -> Result<Option<Project>, Error> {
        Project::find(folder, &Settings::of_user()).map_err(|fault| Error::new(ErrorKind::File, fault))
    }

    fn home_project(&self) -> Result<Option<Project>, Error> {
        Project::home(&Settings::of_user()).map_err(|fault| Error::new(ErrorKind::File, fault))
    }
}

/// For a pipe or a terminal, whether it is a pipe with a name.
#[cfg(unix)]
fn pipe_kind(file: &Path) -> Option<bool> {
    use std::os::unix::fs::FileTypeExt;
    let kind = file.metadata().ok()?.file_type();
    (kind.is_fifo() || kind.is_char_device()).then(|| kind.is_fifo() && file.canonicalize().is_ok())
}

/// The writer may take for ever, so this never blocks, and can be cancelled.
#[cfg(unix)]
fn read_pipe(file: &Path, mut awaits_writer: bool, most_bytes: u64) -> io::Result<Vec<u8>> {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::fs::{Mode, OFlags, open};
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let mut pipe = File::from(open(file, flags, Mode::empty())?).take(most_bytes);
    let mut bytes = Vec::new();
    loop {
        match pipe.read_to_end(&mut bytes) {
            // Until its writer comes, a named pipe reads as ended.
            Ok(_) if awaits_writer && bytes.is_empty() => {
                let mut watched = [PollFd::new(pipe.get_ref(), PollFlags::IN)];
                let has_news = poll(&mut watched, Some(&Timespec::default())).is_ok();
                awaits_writer = !(has_news && watched[0].revents().contains(PollFlags::HUP));
            }
            Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => awaits_writer = false,
            outcome => return outcome.map(|_| bytes),
        }
        tadka_common::cancel::ask();
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
}

/// Texts that are on no disk, such as an editor's unsaved files. By default there is nothing else.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    texts: BTreeMap<PathBuf, Arc<str>>,
    beneath: Option<Arc<dyn Files>>,
}

impl Memory {
    /// The texts will hide the files of their names in `beneath`, and leave the others in view.
    pub fn over(beneath: impl Files + 'static) -> Self {
        Memory { texts: BTreeMap::new(), beneath: Some(Arc::new(beneath)) }
    }

    pub fn insert(&mut self, file: impl AsRef<Path>, text: impl Into<Arc<str>>) {
        self.texts.insert(self.key(file.as_ref()), text.into());
    }

    pub fn remove(&mut self, file: impl AsRef<Path>) {
        self.texts.remove(&self.key(file.as_ref()));
    }

    /// As much of the path as exists beneath is resolved there, and the rest by its spelling.
    fn key(&self, path: &Path) -> PathBuf {
        let path = Path::new(".").join(path);
        let resolved =
            |start: &Path| Some(self.beneath.as_ref()?.identity(start)?.join(path.strip_prefix(start).ok()?));
        let mut key = PathBuf::new();
        for part in path.ancestors().find_map(resolved).as_ref().unwrap_or(&path).components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir if key.file_name().is_some() => drop(key.pop()),
                part => key.push(part),
            }
        }
        key
    }
}

impl Files for Memory {
    fn read(&self, file: &Path, most_bytes: u64) -> io::Result<Vec<u8>> {
        match (self.texts.get(&self.key(file)), &self.beneath) {
            (Some(text), _) => Ok(text.as_bytes()[..most_bytes.min(text.len() as u64) as usize].to_vec()),
            (None, Some(beneath)) => beneath.read(file, most_bytes),
            (None, None) => Err(io::Error::new(io::ErrorKind::NotFound, "no such file or directory")),
        }
    }

    fn is_file(&self, path: &Path) -> bool {
        self.texts.contains_key(&self.key(path)) || self.beneath.as_ref().is_some_and(|beneath| beneath.is_file(path))
    }

    fn entries(&self, folder: &Path) -> Box<dyn Iterator<Item = PathBuf> + '_> {
        let key = self.key(folder);
        let inside = self.texts.keys().filter_map(|file| match file.strip_prefix(&key).ok()?.components().next()? {
            Component::Normal(name) => Some(folder.join(name)),
            _ => None,
        });
        let own: BTreeSet<PathBuf> = inside.collect();
        let others = self.beneath.as_ref().map(|beneath| beneath.entries(folder)).into_iter().flatten();
        Box::new(own.clone().into_iter().chain(others.filter(move |entry| !own.contains(entry))))
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        let key = self.key(path);
        let is_own = self.texts.keys().any(|file| file.starts_with(&key));
        is_own.then_some(key).or_else(|| self.beneath.as_ref()?.identity(path))
    }

    fn project(&self, folder: &Path) -> Result<Option<Project>, Error> {
        self.beneath.as_ref().map_or(Ok(None), |beneath| beneath.project(folder))
    }

    fn home_project(&self) -> Result<Option<Project>, Error> {
        self.beneath.as_ref().map_or(Ok(None), |beneath| beneath.home_project())
    }
}
