//! Loading modules, and evaluating goals inside them.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::{Answers, Error, Options};

/// Loads Curry modules. Imports are sought beside the main file, in its CPM package, in the folders given to
/// [`Loader::search_in`], in the built-in base library, and then in the package's installed dependencies.
#[derive(Clone, Debug, Default)]
pub struct Loader(tadka_driver::Loader);

impl Loader {
    /// A loader that knows only the base library and the main file's folder.
    pub fn new() -> Self {
        Loader::default()
    }

    /// Adds a folder in which to look for imports.
    pub fn search_in(self, folder: impl Into<PathBuf>) -> Self {
        Loader(self.0.search_in(folder))
    }

    /// Also looks for likely mistakes, which [`Module::warnings`] then gives.
    pub fn warnings(self, warnings: bool) -> Self {
        Loader(self.0.warnings(warnings))
    }

    /// Loads a `.curry` or `.lcurry` file, or FlatCurry from a `.fcy` file.
    pub fn load_file(&self, path: impl AsRef<Path>) -> Result<Module, Error> {
        self.0.load_file(path).map(Module).map_err(Error)
    }

    /// Loads a module from its text. `name` is what messages call it, and its name if it has no header.
    /// The empty text gives a module in which goals see just the Prelude.
    pub fn load_source(&self, name: &str, text: &str) -> Result<Module, Error> {
        self.0.load_source(name, text).map(Module).map_err(Error)
    }
}

/// A checked module with everything that it imports. Goals are read as if they were written inside it.
#[derive(Clone)]
pub struct Module(tadka_driver::Module);

impl Module {
    /// Compiles `goal` and sets up its search. The goal is an expression, which may end in `where x, y free`.
    /// If it is an I/O action, asking for its answer performs it.
    pub fn evaluate(&self, goal: &str, options: &Options) -> Result<Answers, Error> {
        tadka_engine::evaluate(&self.0, goal, &options.0).map(Answers).map_err(Error)
    }

    /// The type of an expression, as Curry writes it.
    pub fn type_of(&self, expression: &str) -> Result<String, Error> {
        self.0.type_of(expression).map_err(Error)
    }

    /// The warnings about the loaded files, as the command line would report them. The text is empty if there are none.
    pub fn warnings(&self) -> String {
        self.0.warnings()
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
