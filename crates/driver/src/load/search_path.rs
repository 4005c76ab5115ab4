//! Where the modules of a program are.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tadka_common::Symbol;
use tadka_package::{Package, Project};

use crate::{Error, Files, Loader, Memory};

const EXTENSIONS: [&str; 2] = ["curry", "lcurry"];

#[derive(Clone, Debug)]
pub struct SearchPath {
    /// The user's folders. They come before the base library.
    pub own: Vec<PathBuf>,
    /// The source folders of packages. They come after the base library, and get no warnings.
    pub packages: Vec<PathBuf>,
    /// The CPM package that the program is in.
    pub project: Option<Project>,
    pub files: Arc<dyn Files>,
}

/// Only the base library is in reach.
impl Default for SearchPath {
    fn default() -> Self {
        SearchPath { own: Vec::new(), packages: Vec::new(), project: None, files: Arc::new(Memory::default()) }
    }
}

impl PartialEq for SearchPath {
    fn eq(&self, other: &Self) -> bool {
        (&self.own, &self.packages, &self.project) == (&other.own, &other.packages, &other.project)
            && Arc::ptr_eq(&self.files, &other.files)
    }
}

pub enum Found {
    Own(PathBuf),
    Base(&'static tadka_base::Module),
    Package(PathBuf),
    /// A package's `configModule`: where CPM would write it, and its text.
    Generated(PathBuf, String),
}

impl Found {
    pub fn is_file(&self, files: &dyn Files, path: &Path) -> bool {
        matches!(self, Found::Own(found) | Found::Package(found) if files.is_same(found, path))
    }
}

/// The file of `Data.Queue` below a folder is `Data/Queue.curry`.
pub(crate) fn relative_file(name: Symbol, extension: &str) -> PathBuf {
    format!("{}.{extension}", name.as_str().replace('.', "/")).into()
}

/// The package around `folder`, or else the one around the working directory, or else the user's home package.
fn enclosing_project(files: &dyn Files, folder: &Path) -> Result<Option<Project>, Error> {
    let around = [folder, Path::new(".")].into_iter().find_map(|folder| files.project(folder).transpose());
    around.map_or_else(|| files.home_project(), |found| found.map(Some))
}

impl SearchPath {
    /// `home` is where the program itself is, and the loader has the folders that the user has named.
    pub fn new(home: Vec<PathBuf>, loader: &Loader) -> Result<Self, Error> {
        let Loader { folders: further, files, .. } = loader;
        let project = home.first().map(|folder| enclosing_project(&**files, folder)).transpose()?.flatten();
        let is_new = |folder: &PathBuf| !home.iter().any(|known| files.is_same(&Path::new(".").join(known), folder));
        // The package `base` is another system's version of the built-in library.
        let package = project.iter().map(|project| &project.package).filter(|package| package.manifest.name != "base");
        let sources: Vec<PathBuf> = package.flat_map(Package::source_dirs).filter(is_new).collect();
        let packages =
            project.iter().flat_map(|project| &project.dependencies).flat_map(Package::source_dirs).collect();
        Ok(SearchPath { own: [&home[..], &sources, further].concat(), packages, project, files: files.clone() })
    }

    /// If the file of the module `A.B` is `root/A/B.curry`, its imports are below `root`.
    pub fn of_main_file(path: &Path, name: Symbol, loader: &Loader) -> Result<Self, Error> {
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let parents: PathBuf = relative_file(name, "curry").parent().into_iter().collect();
        let depth = parents.components().count();
        let absolute = std::path::absolute(path).ok().and_then(|path| Some(path.parent()?.to_owned()));
        let root = [Some(folder.clone()), absolute]
            .into_iter()
            .flatten()
            .find(|folder| depth > 0 && folder.ends_with(&parents))
            .and_then(|folder| Some(folder.ancestors().nth(depth)?.to_owned()));
        SearchPath::new(vec![root.unwrap_or(folder)], loader)
    }

    pub fn find(&self, name: Symbol) -> Option<Found> {
        let file_in = |folders: &[PathBuf]| {
            let files = folders.iter().flat_map(|folder| EXTENSIONS.map(|each| folder.join(relative_file(name, each))));
            files.into_iter().find(|file| self.files.is_file(file))
        };
        let own = || file_in(&self.own).filter(|file| !self.gives_way(name, file)).map(Found::Own);
        own()
            .or_else(|| tadka_base::module(name.as_str()).map(Found::Base))
            .or_else(|| file_in(&self.packages).map(Found::Package))
            .or_else(|| {
                self.project.as_ref()?.generated_module(name.as_str()).map(|(path, text)| Found::Generated(path, text))
            })
    }

    /// Whether the built-in module is used in spite of the user's file. The `Test.Prop` of the packages base and
    /// easycheck holds only stubs, for a test runner to replace.
    fn gives_way(&self, name: Symbol, file: &Path) -> bool {
        let is_published = |root: &Path| {
            ["Prelude.curry", "Test/EasyCheck.curry"].iter().any(|mark| self.files.is_file(&root.join(mark)))
        };
        match name.as_str() {
            "Prelude" => true,
            "Test.Prop" | "Test.Prop.Types" => {
                file.ancestors().nth(name.as_str().split('.').count()).is_some_and(is_published)
            }
            _ => false,
        }
    }

    /// The modules of the program's own package in which a declaration of the name starts a line. They are not
    /// checked, so this is only good for a suggestion.
    pub fn definers_in_package(&self, name: Symbol) -> Vec<Symbol> {
        const MOST_MODULES: usize = 300;
        const MOST_BYTES: u64 = 1 << 20;
        let own = self.project.iter().flat_map(|project| project.package.source_dirs()).collect();
        let sources = SearchPath { own, files: self.files.clone(), ..SearchPath::default() };
        let declares = |line: &str| {
            let line = ["data ", "newtype ", "type ", "class ", "("]
                .iter()
                .find_map(|start| line.strip_prefix(start))
                .unwrap_or(line);
            line.strip_prefix(name.as_str()).is_some_and(|rest| rest.starts_with([' ', ',', ')']))
        };
        let defines = |module: &Symbol| {
            let Some(Found::Own(file)) = sources.find(*module) else { return false };
            self.files.read(&file, MOST_BYTES).is_ok_and(|bytes| String::from_utf8_lossy(&bytes).lines().any(declares))
        };
        sources.module_names().iter().take(MOST_MODULES).map(|module| Symbol::new(module)).filter(defines).collect()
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
            for path in self.files.entries(&folder).take(MOST_ENTRIES - entries) {
                entries += 1;
                let stem = path.file_stem().unwrap_or_default().to_string_lossy();
                if path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|each| extension == *each)) {
                    names.insert(format!("{prefix}{stem}"));
                } else if stem.starts_with(char::is_uppercase) && !self.files.is_file(&path) {
                    pending.push_back((path.clone(), format!("{prefix}{stem}.")));
                }
            }
        }
        names
    }
}
