//! The file of the running executable.
//!
//! A built executable is a copy of `tadka` itself, followed by a sealed goal, its size and a mark. The system's loader
//! ignores what follows an executable, so no linker is needed. At its start, `tadka` looks for the mark.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::{FileExt, MetadataExt};

use serde::Serialize;
use serde::de::DeserializeOwned;
use tadka_driver::{Error, ErrorKind};

use crate::{Compiled, digest};

const MARK: [u8; 8] = *b"\0tadka\x01\0";
const TRAILER_BYTES: u64 = 16;

pub struct OwnFile(File);

impl OwnFile {
    /// The link in `/proc` still works after the file has been replaced or removed.
    pub fn open() -> io::Result<OwnFile> {
        File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?)).map(OwnFile)
    }

    /// Differs between any two builds, without the time that reading all of one would take. A file cannot be rewritten
    /// and keep its time of change. Where a file system has no such time, the first page has the linker's build id.
    pub(crate) fn identity(&self) -> io::Result<u64> {
        let (it, mut first_page) = (self.0.metadata()?, [0; 4096]);
        self.0.read_exact_at(&mut first_page, 0)?;
        Ok(digest((first_page, it.len(), it.ino(), [it.mtime(), it.mtime_nsec(), it.ctime(), it.ctime_nsec()])))
    }

    /// Writes an executable in which `appended` gives the goal and the settings.
    pub fn copy_with(mut self, file: &mut File, goal: &Compiled, settings: &impl Serialize) -> io::Result<()> {
        let sealed = goal.sealed(settings)?;
        io::copy(&mut self.0, file)?;
        sealed.write_to(file)?;
        file.write_all([sealed.size().to_le_bytes(), MARK].as_flattened())
    }

    /// What this executable was built from, if it is a built one.
    pub fn appended<Settings: DeserializeOwned>(&self) -> Option<Result<(Compiled, Settings), Error>> {
        let end = self.0.metadata().ok()?.len().checked_sub(TRAILER_BYTES)?;
        let mut trailer = [[0; 8]; 2];
        self.0.read_exact_at(trailer.as_flattened_mut(), end).ok()?;
        let size = u64::from_le_bytes(trailer[0]);
        let read = || {
            let start = end.checked_sub(size)?;
            let mut bytes = vec![0; size as usize];
            self.0.read_exact_at(&mut bytes, start).ok()?;
            // SAFETY: `copy_with` puts a goal only after a copy of the build that compiled it.
            unsafe { Compiled::unseal(bytes) }
        };
        let damaged = || Error::new(ErrorKind::File, "this executable is damaged; build it again");
        (trailer[1] == MARK).then(|| read().ok_or_else(damaged))
    }
}
