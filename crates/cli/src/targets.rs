//! What `check`, `run`, `build` and `test` work on: a file, a module by its name, a folder, or a package as a whole.

use std::fmt;
use std::path::{Path, PathBuf};

use tadka_common::Symbol;
use tadka_driver::{Disk, Error, ErrorKind, Files, Found, Loader, Module, SearchPath};
use tadka_package::{FILE_NAME, Package, Project, TestSuite};

use super::report::{self, Exit};
use super::sources::{module_name, source_file, source_files, sources_below};

#[derive(Hash)]
pub(super) enum Target {
    File(PathBuf),
    /// With its file, unless it is built in or generated.
    Named(Symbol, Option<PathBuf>),
}

impl Target {
    /// One program. A package stands for its first executable.
    pub fn of(named: &Path, loader: &Loader) -> Result<Target, Error> {
        let file = source_file(named);
        if let Some(project) = package_at(&file)? {
            return Ok(Target::File(executables(&project.package)?.remove(0).1));
        }
        let Some(name) = module_name(&file) else { return Ok(Target::File(file)) };
        let search_path = SearchPath::new(vec![PathBuf::new()], loader)?;
        Ok(match search_path.find(name) {
            Some(Found::Own(file) | Found::Package(file)) => Target::Named(name, Some(file)),
            Some(_) => Target::Named(name, None),
            None => {
                let mut suites = search_path.project.iter().flat_map(|project| suite_files(&project.package));
                Target::File(suites.find(|(module, ..)| *module == name.as_str()).map_or(file, |found| found.1))
            }
        })
    }

    /// A folder stands for all the sources below it.
    pub fn all(named: &Path, loader: &Loader) -> Result<Vec<Target>, Error> {
        match source_file(named).is_dir() {
            true => Ok(source_files(&[named.to_owned()])?.into_iter().map(Target::File).collect()),
            false => Ok(vec![Target::of(named, loader)?]),
        }
    }

    /// Takes over what `earlier` has checked, where it can.
    pub fn load(&self, loader: &Loader, earlier: Option<&Module>) -> Result<Module, Error> {
        match self {
            Target::File(file) => loader.load_file_beside(file, earlier),
            Target::Named(name, _) => loader.load_named(*name),
        }
    }

    pub fn file(&self) -> Option<&Path> {
        if let Target::File(file) | Target::Named(_, Some(file)) = self { Some(file) } else { None }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Target::File(file) => file.display().fmt(f),
            Target::Named(name, _) => name.fmt(f),
        }
    }
}

/// For a command that was given nothing to work on, outside any package.
pub(super) fn none_named(verb: &str) -> Exit {
    report::error(&Error::new(
        ErrorKind::File,
        format!("there is no {FILE_NAME} here or above; name the file to {verb}"),
    ));
    Exit::USAGE
}

/// The package in or above the working directory.
pub(super) fn enclosing_package() -> Result<Option<Project>, Error> {
    Disk.project(Path::new(""))
}

/// The package whose own folder or `package.json` this is.
pub(super) fn package_at(named: &Path) -> Result<Option<Project>, Error> {
    let folder = if named.ends_with(FILE_NAME) { named.with_file_name(".") } else { named.to_owned() };
    let project = if folder.join(FILE_NAME).is_file() { Disk.project(&folder)? } else { None };
    Ok(project.filter(|project| Disk.is_same(&project.package.root, &folder)))
}

/// As messages should show it: from the working directory, if it is below that.
fn shortened(file: &Path) -> PathBuf {
    std::env::current_dir().ok().and_then(|here| file.strip_prefix(here).ok()).unwrap_or(file).to_owned()
}

/// The file of a module in `first` or in the package's sources, or else where it should be.
pub(super) fn module_file(package: &Package, first: Option<PathBuf>, module: &str) -> PathBuf {
    let folders = first.into_iter().chain(package.source_dirs());
    let files: Vec<_> = folders.map(|folder| folder.join(module.replace('.', "/"))).collect();
    let found = files.iter().map(|bare| source_file(bare)).find(|file| file.is_file() && !files.contains(file));
    shortened(&found.unwrap_or_else(|| files[0].with_added_extension("curry")))
}

/// Each module of a test suite, with its file and its suite.
pub(super) fn suite_files(package: &Package) -> impl Iterator<Item = (&str, PathBuf, &TestSuite)> {
    package.manifest.test_suites.iter().flat_map(move |suite| {
        let file = move |module: &str| module_file(package, Some(package.root.join(&suite.source_dir)), module);
        suite.modules.iter().map(move |module| (module.as_str(), file(module), suite))
    })
}

/// All the files in the package's source folders.
pub(super) fn package_sources(package: &Package) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for folder in package.source_dirs().filter(|folder| folder.exists()) {
        files.extend(sources_below(&folder)?.iter().map(|file| shortened(file)));
    }
    files.sort();
    files.dedup();
    Ok(files)
}

/// The name and the main file of each executable, of which there is at least one. A package that lists none may have
/// a module `Main`.
pub(super) fn executables(package: &Package) -> Result<Vec<(String, PathBuf)>, Error> {
    let manifest = &package.manifest;
    let listed = manifest.executables.iter().map(|each| (each.name.clone(), module_file(package, None, &each.main)));
    let unlisted = (manifest.name.clone(), module_file(package, None, "Main"));
    match manifest.executables.is_empty() {
        false => Ok(listed.collect()),
        true if unlisted.1.is_file() => Ok(vec![unlisted]),
        true => {
            let message =
                format!("the package {} has no `executable` in its {FILE_NAME}, and no module `Main`", manifest.name);
            Err(Error::new(ErrorKind::File, message))
        }
    }
}
