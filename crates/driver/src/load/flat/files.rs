//! Finding and reading the files of a FlatCurry program.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tadka_common::dictionaries::{is_dictionary, is_instance};
use tadka_common::{Symbol, known};
use tadka_ir::{Expr, Module, Pattern, Type};

use super::{EXTENSION, FlatModules, is_base};
use crate::load::SearchPath;
use crate::load::search_path::relative_file;
use crate::{Error, ErrorKind, Files, Loader};

/// Where front ends put their output, directly or in a subfolder named after the compiler.
const OUTPUT_FOLDER: &str = ".curry";
const MOST_BYTES: u64 = 1 << 30;

pub(super) struct Found {
    pub program: FlatModules,
    /// The imports that have no FlatCurry file, and come from source or from the base library.
    pub sources: Vec<Symbol>,
    pub search_path: SearchPath,
}

pub(super) fn find(path: &Path, loader: &Loader) -> Result<Found, Error> {
    let files = &*loader.files;
    let main = read(files, path)?;
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let output = absolute.ancestors().find(|folder| folder.ends_with(OUTPUT_FOLDER));
    let further: Vec<PathBuf> =
        output.and_then(Path::parent).map(Path::to_owned).into_iter().chain(loader.folders.clone()).collect();
    let search_path = SearchPath::of_main_file(path, main.name, &Loader { folders: further, ..loader.clone() })?;
    let is_foreign = has_foreign_dictionaries(&main);
    let folders: Vec<&PathBuf> = search_path.own.iter().chain(&search_path.packages).collect();
    let compiler = output.and_then(|output| absolute.strip_prefix(output).ok()?.iter().next());
    let mut places: Vec<PathBuf> = Vec::new();
    for folder in folders {
        places.push(folder.clone());
        // What another system left beside the source is of no use to tadka's own output.
        if is_foreign || output.is_some() {
            places.extend(output_folders(files, folder, compiler.map(Path::new)));
        }
    }
    let mut reader =
        Reader { files, places, seen: BTreeSet::from([main.name]), modules: Vec::new(), sources: Vec::new() };
    reader.add(main)?;
    let Reader { modules, sources, .. } = reader;
    let is_foreign = modules.iter().any(has_foreign_dictionaries);
    let has_prelude = modules.iter().any(|module| module.name == known::unit().module);
    // Without the Prelude's file no dictionary of the base library can be built, so its modules are safe to use.
    if let Some(missing) = sources.iter().find(|name| is_foreign && (has_prelude || !is_base(**name))) {
        let file = relative_file(*missing, EXTENSION);
        return Err(Error::new(ErrorKind::Compile, format!("there is no {}\n  {}", file.display(), super::ADVICE)));
    }
    Ok(Found { program: FlatModules { modules, is_foreign }, sources, search_path })
}

/// That of the main file's compiler comes first, and then the others, the latest first.
fn output_folders(files: &dyn Files, folder: &Path, compiler: Option<&Path>) -> Vec<PathBuf> {
    let output = Path::new(".").join(folder).join(OUTPUT_FOLDER);
    let is_versioned =
        |folder: &PathBuf| folder.file_name().is_some_and(|name| name.as_encoded_bytes().contains(&b'-'));
    let mut folders: Vec<PathBuf> = files.entries(&output).filter(is_versioned).collect();
    folders
        .sort_by_key(|folder| std::cmp::Reverse((compiler.is_some_and(|name| folder.ends_with(name)), folder.clone())));
    folders.push(output);
    folders
}

struct Reader<'a> {
    files: &'a dyn Files,
    places: Vec<PathBuf>,
    seen: BTreeSet<Symbol>,
    modules: Vec<Module>,
    sources: Vec<Symbol>,
}

impl Reader<'_> {
    fn add(&mut self, module: Module) -> Result<(), Error> {
        for &name in &module.imports {
            if !self.seen.insert(name) {
                continue;
            }
            let mut files = self.places.iter().map(|place| place.join(relative_file(name, EXTENSION)));
            let Some(file) = files.find(|file| self.files.is_file(file)) else {
                self.sources.push(name);
                continue;
            };
            let import = read(self.files, &file)?;
            if import.name != name {
                let message = format!("{} is imported as `{name}`, but holds `{}`", file.display(), import.name);
                return Err(Error::new(ErrorKind::Compile, message));
            }
            self.add(import)?;
        }
        self.modules.push(module);
        Ok(())
    }
}

fn read(files: &dyn Files, path: &Path) -> Result<Module, Error> {
    let bytes =
        files.read(path, MOST_BYTES).map_err(|cause| Error::cannot(format_args!("read {}", path.display()), &cause))?;
    let text =
        String::from_utf8(bytes).unwrap_or_else(|bytes| bytes.into_bytes().into_iter().map(char::from).collect());
    tadka_flatcurry::read(text.trim_start_matches('\u{feff}'))
        .map_err(|fault| Error::new(ErrorKind::Compile, format!("{} is not FlatCurry: {fault}", path.display())))
}

/// Tadka never applies an instance partially or to `()`, and passes no dictionary as a function.
fn has_foreign_dictionaries(module: &Module) -> bool {
    let unit = Pattern::Constructor(known::unit(), Vec::new());
    module.functions.iter().any(|function| {
        let takes_unit = matches!(&function.body, Expr::Case(case) if case.arms[0].pattern == unit);
        let mut found =
            (takes_unit && is_instance(function.name)) || function.signature.as_ref().is_some_and(delays_dictionary);
        function.body.walk(&mut |expr| found |= matches!(expr, Expr::Partial(name, _) if is_instance(*name)));
        found
    })
}

/// Whether a function takes a `() -> _Dict#C a`.
fn delays_dictionary(signature: &Type) -> bool {
    match signature {
        Type::Forall(_, body) => delays_dictionary(body),
        Type::Function(first, _) => matches!(&**first, Type::Function(unit, dictionary)
            if **unit == Type::Constructor(known::unit(), Vec::new())
                && matches!(&**dictionary, Type::Constructor(name, _) if is_dictionary(*name))),
        _ => false,
    }
}
