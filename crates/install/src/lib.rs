//! `tadka install`: resolves a package's dependencies against an index, and unpacks the missing ones.
//!
//! Everything is first fetched into a staging folder that no other command reads. Only then is each package renamed
//! into `.cpm/packages`, so one is either whole or absent. The next install clears what an interrupted one left.
//!
//! Internal to tadka, with no stable API.
#![forbid(unsafe_code)]

mod archive;
mod fetch;

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use tadka_package::{
    Error, FILE_NAME, LOCAL_PACKAGES, Manifest, Origin, Package, Result, Settings, enclosing_package, indexed,
    installed, mirrors, resolve,
};

use crate::fetch::{fetch, local_path};

#[derive(Clone, Debug, PartialEq)]
pub struct Installed {
    pub package: Package,
    /// Whether this install fetched it.
    pub is_new: bool,
}

/// Installs for the package in or above `folder`. `announce` hears of each package before it is fetched.
///
/// Versions that are already installed are kept where they fit. If they all do, the index is not read.
pub fn install(folder: &Path, settings: &Settings, announce: &mut dyn FnMut(&Manifest)) -> Result<Vec<Installed>> {
    let project = match enclosing_package(folder)? {
        Some(project) => project,
        None if folder.join(FILE_NAME).exists() => Package::read(folder)?,
        None => return Err(Error(format!("there is no {FILE_NAME} in or above {}", folder.display()))),
    };
    let present = |name: &str| installed(&project.root, settings, name);
    if let Ok(chosen) = resolve(&project.manifest, &present) {
        return Ok(chosen.into_iter().map(|package| Installed { package, is_new: false }).collect());
    }
    let staging = Staging::open(&project.root)?;
    let index = open_index(settings, &staging.folder)?;
    let chosen = resolve(&project.manifest, &|name| [present(name), indexed(&index, name)].concat())?;
    let mut fetched = Vec::new();
    for package in chosen {
        let is_new = !present(&package.manifest.name).contains(&package);
        let package = if is_new {
            announce(&package.manifest);
            obtain(&package, settings, &staging.folder)?
        } else {
            package
        };
        fetched.push(Installed { package, is_new });
    }
    let packages = project.root.join(LOCAL_PACKAGES);
    fs::create_dir_all(&packages).map_err(Error::at(&packages))?;
    for Installed { package, .. } in fetched.iter_mut().filter(|fetched| fetched.is_new) {
        let place = packages.join(package.manifest.id());
        // Whatever is there is no readable copy of this package: an interrupted CPM leaves such remains.
        if place.symlink_metadata().is_ok() {
            let aside = staging.folder.join(format!("{}+remains", package.manifest.id()));
            fs::rename(&place, aside).map_err(Error::at(&place))?;
        }
        fs::rename(&package.root, &place).map_err(Error::at(&place))?;
        package.root = place;
    }
    Ok(fetched)
}

/// The staging folder, held against other installs and removed when dropped.
struct Staging {
    folder: PathBuf,
    _lock: File,
}

impl Staging {
    fn open(project: &Path) -> Result<Staging> {
        let parent = project.join(".cpm");
        fs::create_dir_all(&parent).map_err(Error::at(&parent))?;
        let lock = File::open(&parent).and_then(|lock| lock.lock().map(|()| lock)).map_err(Error::at(&parent))?;
        let folder = parent.join("staging");
        if folder.exists() {
            fs::remove_dir_all(&folder).map_err(Error::at(&folder))?;
        }
        fs::create_dir(&folder).map_err(Error::at(&folder))?;
        Ok(Staging { folder, _lock: lock })
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.folder);
    }
}

fn open_index(settings: &Settings, staging: &Path) -> Result<PathBuf> {
    let mut message = "cannot read the package index".to_owned();
    for (attempt, place) in mirrors(&settings.index).enumerate() {
        let origin = match local_path(place) {
            _ if place.ends_with(".git") => Origin::Git { url: place.to_owned(), revision: None },
            Some(folder) if folder.is_dir() => return Ok(folder),
            _ => Origin::Archive(place.to_owned()),
        };
        let folder = staging.join(format!("index+{attempt}"));
        match fetch(&origin, &folder) {
            Ok(()) => return Ok(folder),
            Err(problem) => message += &format!("\n  {problem}"),
        }
    }
    Err(Error(message))
}

/// Tries the archive that goes with the index, and the package's own source. What is on this machine comes first.
fn obtain(listed: &Package, settings: &Settings, staging: &Path) -> Result<Package> {
    let id = listed.manifest.id();
    let archive = settings
        .archives
        .iter()
        .flat_map(|places| mirrors(places))
        .map(|place| format!("{}/{id}.tar.gz", place.trim_end_matches('/')));
    let mut origins: Vec<Origin> = archive.map(Origin::Archive).chain(listed.manifest.origin.clone()).collect();
    origins.sort_by_key(|(Origin::Archive(place) | Origin::Git { url: place, .. })| local_path(place).is_none());
    let mut message = format!("cannot fetch {id}");
    for (attempt, origin) in origins.iter().enumerate() {
        let folder = staging.join(format!("{id}+{attempt}"));
        match fetch(origin, &folder).and_then(|()| unpacked_package(&folder, &listed.manifest)) {
            Ok(package) => return Ok(package),
            Err(problem) => message += &format!("\n  {problem}"),
        }
    }
    Err(Error(message))
}

/// The package in `folder`, or in the one folder that encloses it there.
fn unpacked_package(folder: &Path, listed: &Manifest) -> Result<Package> {
    let entries: Vec<PathBuf> =
        fs::read_dir(folder).map_err(Error::at(folder))?.flatten().map(|entry| entry.path()).collect();
    let root = match &entries[..] {
        [only] if only.is_dir() && !only.is_symlink() => only,
        _ => folder,
    };
    if !root.join(FILE_NAME).is_file() {
        return Err(Error(format!("its source has no {FILE_NAME}")));
    }
    let package = Package::read(root)?;
    if package.manifest.id() != listed.id() {
        return Err(Error(format!("its source holds {} instead", package.manifest.id())));
    }
    Ok(package)
}
