//! Packages on disk: those that are installed, and those that an index describes.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use crate::manifest::FILE_NAME;
use crate::{Manifest, Result, Settings};

/// Inside a package, where its dependencies are unpacked.
pub const LOCAL_PACKAGES: &str = ".cpm/packages";

#[derive(Clone, Debug, PartialEq)]
pub struct Package {
    /// The folder of its `package.json`.
    pub root: PathBuf,
    pub manifest: Manifest,
}

impl Package {
    pub fn read(root: &Path) -> Result<Package> {
        Ok(Package { root: root.to_owned(), manifest: Manifest::read(&root.join(FILE_NAME))? })
    }

    pub fn source_dirs(&self) -> impl Iterator<Item = PathBuf> {
        self.manifest.source_dirs.iter().map(|folder| self.root.join(folder))
    }
}

/// The readable packages among the subfolders whose names start with `prefix`: the newest first, but those for
/// other systems last.
pub(crate) fn packages_in(folder: &Path, prefix: &str) -> Vec<Package> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let entries = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
    let mut packages: Vec<Package> = entries.filter_map(|entry| Package::read(&entry.path()).ok()).collect();
    packages.sort_by_cached_key(|Package { root, manifest }| {
        (manifest.is_for_other_systems, Reverse(manifest.version.clone()), root.clone())
    });
    packages
}

/// The installed versions of a package in the order of preference: those that CPM has linked for the project, its
/// own copies, and those that CPM has downloaded.
pub fn installed(project: &Path, settings: &Settings, name: &str) -> Vec<Package> {
    let own = [project.join(".cpm/package_cache"), project.join(LOCAL_PACKAGES)];
    let packages = own.iter().chain(&settings.shared_packages).flat_map(|folder| packages_in(folder, name));
    packages.filter(|package| package.manifest.name == name).collect()
}

/// In the order of preference.
pub fn indexed(index: &Path, name: &str) -> Vec<Package> {
    packages_in(&index.join(name), "").into_iter().filter(|package| package.manifest.name == name).collect()
}
