//! Unpacking `.tar`, `.tar.gz` and `.zip` into an empty folder, and nowhere else.
//!
//! An entry whose path is absolute or has `..` is refused. Symbolic links are made last, so that no file is written
//! through one, and each must then lead to a place inside the folder.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Component, Path, PathBuf};

use flate2::read::GzDecoder;
use tar::EntryType;

const SIZE_LIMIT: u64 = 2 << 30;
/// Where a plain `.tar` says `ustar`.
const TAR_MARK: std::ops::Range<usize> = 257..262;

pub(crate) fn unpack(archive: &Path, into: &Path) -> io::Result<()> {
    let mut file = File::open(archive)?;
    let mut magic = Vec::new();
    file.by_ref().take(TAR_MARK.end as u64).read_to_end(&mut magic)?;
    file.rewind()?;
    fs::create_dir_all(into)?;
    let mut unpacker = Unpacker { root: into.canonicalize()?, links: Vec::new(), room: SIZE_LIMIT };
    match &magic[..] {
        _ if magic.get(TAR_MARK) == Some(b"ustar") => unpacker.tar(io::BufReader::new(file)),
        [0x1F, 0x8B, ..] => unpacker.tar(GzDecoder::new(io::BufReader::new(file))),
        [b'P', b'K', ..] => unpacker.zip(file),
        _ => Err(io::Error::other("it is neither a .tar, a .tar.gz nor a .zip archive")),
    }?;
    unpacker.make_links()
}

fn escape(name: &Path) -> io::Error {
    io::Error::other(format!("its entry `{}` leads outside the package's folder", name.display()))
}

struct Unpacker {
    root: PathBuf,
    /// Each entry's name, and what it points to.
    links: Vec<(PathBuf, PathBuf)>,
    room: u64,
}

impl Unpacker {
    fn place(&self, name: &Path) -> io::Result<PathBuf> {
        let stays_inside = name.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        if stays_inside { Ok(self.root.join(name)) } else { Err(escape(name)) }
    }

    fn tar(&mut self, bytes: impl Read) -> io::Result<()> {
        let mut archive = tar::Archive::new(bytes);
        for entry in archive.entries()? {
            let entry = entry?;
            let name = entry.path()?.into_owned();
            let target = entry.link_name()?.unwrap_or_default().into_owned();
            let mode = entry.header().mode().unwrap_or_default();
            match entry.header().entry_type() {
                EntryType::Directory => fs::create_dir_all(self.place(&name)?)?,
                EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => self.file(&name, mode, entry)?,
                EntryType::Symlink => self.links.push((name, target)),
                EntryType::Link => self.file(&name, mode, &fs::read(self.place(&target)?)?[..])?,
                _ => {}
            }
        }
        // The checksum is at the very end.
        io::copy(&mut archive.into_inner().take(self.room), &mut io::sink()).map(drop)
    }

    fn zip(&mut self, file: File) -> io::Result<()> {
        let mut archive = zip::ZipArchive::new(io::BufReader::new(file))?;
        for position in 0..archive.len() {
            let entry = archive.by_index(position)?;
            let name = PathBuf::from(entry.name());
            if entry.is_dir() {
                fs::create_dir_all(self.place(&name)?)?;
            } else if entry.is_symlink() {
                self.links.push((name, io::read_to_string(entry.take(4096))?.into()));
            } else {
                self.file(&name, entry.unix_mode().unwrap_or_default(), entry)?;
            }
        }
        Ok(())
    }

    fn file(&mut self, name: &Path, mode: u32, content: impl Read) -> io::Result<()> {
        use std::os::unix::fs::OpenOptionsExt;
        let path = self.place(name)?;
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mode = if mode & 0o100 == 0 { 0o666 } else { 0o777 };
        let mut file = File::options().write(true).create(true).truncate(true).mode(mode).open(path)?;
        let written = io::copy(&mut content.take(self.room + 1), &mut file)?;
        self.room = self.room.checked_sub(written).ok_or_else(|| io::Error::other("it unpacks to more than 2 GiB"))?;
        Ok(())
    }

    fn make_links(&self) -> io::Result<()> {
        for (name, target) in &self.links {
            let path = self.place(name)?;
            let Some(folder) = path.parent() else { continue };
            if folder.ancestors().take_while(|folder| *folder != self.root).any(Path::is_symlink) {
                return Err(escape(name));
            }
            fs::create_dir_all(folder)?;
            std::os::unix::fs::symlink(target, path)?;
        }
        for (name, _) in &self.links {
            match self.root.join(name).canonicalize() {
                Ok(place) if place.starts_with(&self.root) => {}
                Ok(_) => return Err(escape(name)),
                Err(_) => fs::remove_file(self.root.join(name))?,
            }
        }
        Ok(())
    }
}
