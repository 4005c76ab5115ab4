//! Where the modules of a program are.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tadka_common::Symbol;
use tadka_package::{Package, Project, Settings};

use crate::{Error, ErrorKind};

const EXTENSIONS: [&str; 2] = ["curry", "lcurry"];

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SearchPath {
    /// The user's folders. They come before the base library.
    pub own: Vec<PathBuf>,
    /// The source folders of packages. They come after the base library, and get no warnings.
    pub packages: Vec<PathBuf>,
    /// The CPM package that the program is in.
    pub project: Option<Project>,
}

pub(crate) enum Found {
    Own(PathBuf),
    Base(&'static tadka_base::Module),
    Package(PathBuf),
    /// A package's `configModule`: where CPM would write it, and its text.
    Generated(PathBuf, String),
}

impl Found {
    pub fn is_file(&self, path: &Path) -> bool {
        matches!(self, Found::Own(found) | Found::Package(found) if is_same_file(found, path))
    }
}

pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

/// The file of `Data.Queue` below a folder is `Data/Queue.curry`.
pub(crate) fn relative_file(name: Symbol, extension: &str) -> PathBuf {
    format!("{}.{extension}", name.as_str().replace('.', "/")).into()
}

/// The package around `folder`, or else the one around the working directory.
fn enclosing_project(folder: &Path) -> Result<Option<Project>, Error> {
    let settings = Settings::of_user();
    let found = [folder, Path::new(".")].into_iter().find_map(|folder| Project::find(folder, &settings).transpose());
    found.transpose().map_err(|fault| Error::new(ErrorKind::File, fault))
}

impl SearchPath {
    /// `home` is where the program itself is, and `further` are the folders that the user has named.
    pub fn new(home: Vec<PathBuf>, further: &[PathBuf]) -> Result<Self, Error> {
        let project = home.first().map(|folder| enclosing_project(folder)).transpose()?.flatten();
        let is_new = |folder: &PathBuf| !home.iter().any(|known| is_same_file(&Path::new(".").join(known), folder));
        // The package `base` is another system's version of the built-in library.
        let package = project.iter().map(|project| &project.package).filter(|package| package.manifest.name != "base");
        let sources: Vec<PathBuf> = package.flat_map(Package::source_dirs).filter(is_new).collect();
        let packages =
            project.iter().flat_map(|project| &project.dependencies).flat_map(Package::source_dirs).collect();
        Ok(SearchPath { own: [&home, &sources, further].concat(), packages, project })
    }

    /// If the file of the module `A.B` is `root/A/B.curry`, its imports are below `root`.
    pub fn of_main_file(path: &Path, name: Symbol, further: &[PathBuf]) -> Result<Self, Error> {
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let parents: PathBuf = relative_file(name, "curry").parent().into_iter().collect();
        let depth = parents.components().count();
        let absolute = std::path::absolute(path).ok().and_then(|path| Some(path.parent()?.to_owned()));
        let root = [Some(folder.clone()), absolute]
            .into_iter()
            .flatten()
            .find(|folder| depth > 0 && folder.ends_with(&parents))
            .and_then(|folder| Some(folder.ancestors().nth(depth)?.to_owned()));
        SearchPath::new(vec![root.unwrap_or(folder)], further)
    }

    pub fn find(&self, name: Symbol) -> Option<Found> {
        let file_in = |folders: &[PathBuf]| {
            let files = folders.iter().flat_map(|folder| EXTENSIONS.map(|each| folder.join(relative_file(name, each))));
            files.into_iter().find(|file| file.is_file())
        };
        let own = || file_in(&self.own).filter(|_| name.as_str() != "Prelude").map(Found::Own);
        own()
            .or_else(|| tadka_base::module(name.as_str()).map(Found::Base))
            .or_else(|| file_in(&self.packages).map(Found::Package))
            .or_else(|| {
                self.project.as_ref()?.generated_module(name.as_str()).map(|(path, text)| Found::Generated(path, text))
            })
    }

    /// The modules that could be imported, for suggestions and completion. Huge folders are not read to the end.
    pub fn module_names(&self) -> BTreeSet<String> {
        const MOST_ENTRIES: usize = 5000;
        let base = tadka_base::modules().iter().map(|module| module.name()).filter(|name| !name.starts_with("Tadka."));
        let mut names: BTreeSet<_> = base.map(str::to_owned).collect();
        let roots = self.own.iter().chain(&self.packages).map(|folder| (Path::new(".").join(folder), String::new()));
        let mut pending: std::collections::VecDeque<_> = roots.collect();
        let mut entries = 0;
        while let Some((folder, prefix)) = pending.pop_front() {
            for entry in folder.read_dir().into_iter().flatten().flatten().take(MOST_ENTRIES - entries) {
                entries += 1;
                let path = entry.path();
                let stem = path.file_stem().unwrap_or_default().to_string_lossy();
                if path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|each| extension == *each)) {
                    names.insert(format!("{prefix}{stem}"));
                } else if stem.starts_with(char::is_uppercase) && path.is_dir() {
                    pending.push_back((path.clone(), format!("{prefix}{stem}.")));
                }
            }
        }
        names
    }
}
