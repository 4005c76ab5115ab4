//! Finding, reading and checking a module with everything that it imports.

mod flat;
mod imports;
mod search_path;
mod tables;
mod units;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use imports::Loading;
pub use search_path::{Found, SearchPath};
use tadka_common::Symbol;
use tadka_syntax::Source;
use tadka_syntax::limits::{SOURCE_BYTES, with_deep_stack};
pub use units::Units;

use crate::{Disk, Error, ErrorKind, Files, Module};

/// Loads Curry modules. Imports are sought beside the main file, in its CPM package, in the folders given to
/// [`Loader::search_in`], in the built-in base library, and then in the package's installed dependencies.
#[derive(Clone, Debug)]
pub struct Loader {
    pub folders: Vec<PathBuf>,
    pub warnings: bool,
    pub files: Arc<dyn Files>,
}

impl Default for Loader {
    fn default() -> Self {
        Loader { folders: Vec::new(), warnings: false, files: Arc::new(Disk) }
    }
}

impl Loader {
    /// A loader that knows only the base library and the main file's folder.
    pub fn new() -> Self {
        Loader::default()
    }

    /// Reads from `files`, and not from the disk.
    pub fn files(self, files: Arc<dyn Files>) -> Self {
        Loader { files, ..self }
    }

    /// Adds a folder in which to look for imports.
    pub fn search_in(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folders.push(folder.into());
        self
    }

    /// Also looks for likely mistakes, which [`Module::warnings`] then gives.
    pub fn warnings(self, warnings: bool) -> Self {
        Loader { warnings, ..self }
    }

    /// Loads a `.curry` or `.lcurry` file, or FlatCurry from a `.fcy` file.
    pub fn load_file(&self, path: impl AsRef<Path>) -> Result<Module, Error> {
        self.load_file_beside(path.as_ref(), None)
    }

    /// Loads a module from its text. `name` is what messages call it, and its name if it has no header.
    /// The empty text gives a module in which goals see just the Prelude.
    pub fn load_source(&self, name: &str, text: &str) -> Result<Module, Error> {
        if text.len() > SOURCE_BYTES {
            return Err(unreadable(Path::new(name), tadka_syntax::DecodeError::TooLarge));
        }
        with_deep_stack(|| {
            let mut loading = Loading::new(Units::new(SearchPath::new(Vec::new(), self)?), self.warnings);
            let source = Source::new(name, text);
            let parsed = tadka_syntax::parse(&source);
            let name = main_name(&parsed.tree, Path::new(name));
            loading.main(name, source, parsed);
            loading.finish(name)
        })
    }

    /// The Prelude, for goals that need no file.
    pub fn load_prelude(&self) -> Result<Module, Error> {
        self.load_named(Symbol::new("Prelude"))
    }

    /// Loads the module that `import name` would find from the working directory.
    pub fn load_named(&self, name: Symbol) -> Result<Module, Error> {
        let search_path = SearchPath::new(vec![PathBuf::new()], self)?;
        let mut loading = Loading::new(Units::new(search_path), self.warnings);
        with_deep_stack(|| loading.named(name))?;
        loading.finish(name)
    }

    /// Takes over what `earlier` has checked, if imports mean the same for both files.
    pub fn load_file_beside(&self, path: &Path, earlier: Option<&Module>) -> Result<Module, Error> {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("babel")) {
            let message = format!("{} is BABEL, not Curry; only `tadka run` and `tadka check` take it", path.display());
            return Err(Error::new(ErrorKind::File, message));
        }
        with_deep_stack(|| {
            if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(flat::EXTENSION)) {
                return flat::load(path, self);
            }
            let source = read_source(&*self.files, path)?;
            let parsed = tadka_syntax::parse(&source);
            let name = main_name(&parsed.tree, path);
            let search_path = SearchPath::of_main_file(path, name, self)?;
            let is_importable = search_path.find(name).is_some_and(|found| found.is_file(&*self.files, path));
            let shared = earlier.map(|module| &module.units).filter(|units| {
                let is_this_file = |known: Arc<Source>| self.files.is_same(known.name().as_ref(), path);
                units.is_reusable
                    && units.search_path == search_path
                    && units.source(name).map_or(is_importable, is_this_file)
            });
            let mut units = shared.cloned().unwrap_or_else(|| Units::new(search_path));
            units.is_reusable = is_importable;
            let is_checked = units.contains(name);
            let mut loading = Loading::new(units, self.warnings);
            if !is_checked {
                loading.main(name, source, parsed);
            }
            loading.finish(name)
        })
    }
}

/// The header's name, or else the file's.
fn main_name(tree: &tadka_syntax::ast::Module, path: &Path) -> Symbol {
    let stem = || Symbol::new(&path.file_stem().unwrap_or("Main".as_ref()).to_string_lossy());
    tree.header.as_ref().map_or_else(stem, |header| header.name.name)
}

fn unreadable(path: &Path, reason: tadka_syntax::DecodeError) -> Error {
    Error::new(ErrorKind::File, format!("cannot read {}: {reason}", path.display()))
}

pub fn read_source(files: &dyn Files, path: &Path) -> Result<Source, Error> {
    // One byte over the limit is enough to refuse a file, which may be endless.
    let bytes = files
        .read(path, SOURCE_BYTES as u64 + 1)
        .map_err(|cause| Error::cannot(format_args!("read {}", path.display()), &cause))?;
    let text = tadka_syntax::decode(&bytes).map_err(|reason| unreadable(path, reason))?;
    Ok(Source::new(path.to_string_lossy(), &text))
}
