//! Loading a FlatCurry file, whether tadka or another system's front end wrote it.
//!
//! Other systems lay dictionaries out differently and have a Prelude of their own, while their externals rest on
//! ours. So the functions of a file `M.fcy` go into a module named just that, where they clash with nothing
//! (`rename`). The name `M` goes to a *facade*: Curry source with the module's types and signatures, through which
//! goals are checked as usual (`facade`).

mod binding;
mod facade;
mod files;
mod rename;
mod typing;

use std::path::Path;

use tadka_common::Symbol;
use tadka_syntax::Source;

use super::{Loader, Loading, SearchPath, Units};
use crate::{Error, Module};

pub const EXTENSION: &str = "fcy";

/// What to add when such a program does not link.
pub const ADVICE: &str = "FlatCurry from another front end needs the .fcy files of all its imports, Prelude.fcy included: name their folder with `-I`";

/// The FlatCurry modules of a program.
struct FlatModules {
    /// Each after its imports, so the main one is last.
    modules: Vec<tadka_ir::Module>,
    /// Whether a dictionary is a function of `()`, as the reference front end has it.
    is_foreign: bool,
}

fn is_base(module: Symbol) -> bool {
    tadka_base::module(module.as_str()).is_some()
}

pub fn load(path: &Path, loader: &Loader) -> Result<Module, Error> {
    let files::Found { mut program, sources, search_path } = files::find(path, loader)?;
    let prelude = Symbol::new("Prelude");
    let mut loading = Loading::new(Units::new(search_path), false);
    sources.into_iter().try_for_each(|name| loading.named(name))?;
    let mut loaded = loading.finish(prelude)?;
    let as_read = program.modules.as_slice().into();
    if program.is_foreign {
        binding::apply(&mut program.modules);
    }
    // A facade imports what is loaded already and the base library, whatever lies in the folders.
    loaded.units.search_path = SearchPath::default();
    loaded.units.flatcurry = as_read;

    let renaming = rename::Renaming::new(&program);
    let code = program.modules.iter().map(|module| renaming.code(module, &loaded.units)).collect();
    for module in typing::checked(code, &mut program, &renaming, &loaded.units)? {
        loaded.units.insert_core(module, None, None);
    }
    for (position, module) in program.modules.iter().enumerate() {
        if is_base(module.name) && position + 1 < program.modules.len() {
            continue;
        }
        let facade = facade::Facade::new(module, &program, &renaming, &loaded.units);
        let source = Source::new(format!("<interface of {}.{EXTENSION}>", module.name), &facade.source);
        let parsed = tadka_syntax::parse(&source);
        let mut loading = Loading::new(std::mem::take(&mut loaded.units), false);
        loading.main(facade.name, source, parsed);
        loaded = loading.finish(facade.name)?;
        facade.connect(&mut loaded.units);
    }
    Ok(loaded)
}
