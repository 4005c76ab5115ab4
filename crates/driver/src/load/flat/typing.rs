//! Checks the types of the FlatCurry that will run: after renaming, and with its externals resolved.

use rustc_hash::FxHashMap;
use tadka_common::{Name, known};
use tadka_ir::{Expr, Function, FunctionKind, Module};

use super::rename::{Renaming, original, rename_types};
use super::{ADVICE, EXTENSION, FlatModules, is_base};
use crate::load::Units;
use crate::{Error, ErrorKind};

/// `code` has a module for each of `program`'s, and both get the signatures that were found.
///
/// An ill-typed function of another system's base library raises an error when it is called. Most programs never
/// call it, and its fault may be only that tadka's version of an external has another type.
pub(super) fn checked(
    mut code: Vec<Module>,
    program: &mut FlatModules,
    renaming: &Renaming,
    sources: &Units,
) -> Result<Vec<Module>, Error> {
    let mut units = sources.clone();
    for (module, code) in program.modules.iter().zip(&code) {
        units.insert_core(code.clone(), None, None);
        if !is_base(module.name) {
            let types = module.types.iter().map(|data| renaming.data_type(data)).collect();
            let (name, imports) = (module.name, module.imports.clone());
            units.insert_core(Module { name, imports, types, functions: Vec::new() }, None, None);
        }
    }
    let mut functions: Vec<Function> = code.iter_mut().flat_map(|module| module.functions.drain(..)).collect();
    // Another front end's dictionaries do not fit our Prelude, which does no harm until one is used.
    let lacks_prelude = program.is_foreign && !program.modules.iter().any(|module| module.name == known::unit().module);
    let mut faults = FxHashMap::default();
    for (name, mismatch) in tadka_flatcurry::check_types(&mut functions, &units) {
        let (module, mismatch) = (original(name).module, mismatch.to_string().replace(&format!(".{EXTENSION}."), "."));
        let message = format!("the FlatCurry of `{module}` is ill-typed: {mismatch}");
        match (lacks_prelude, is_base(module)) {
            (true, _) => faults.insert(name, format!("{message}\n  {ADVICE}")),
            (false, true) => faults.insert(name, message),
            (false, false) => return Err(Error::new(ErrorKind::Compile, message)),
        };
    }
    let mut functions = functions.into_iter();
    for (module, code) in program.modules.iter_mut().zip(&mut code) {
        for (stated, mut function) in module.functions.iter_mut().zip(&mut functions) {
            stated.signature = function.signature.clone();
            stated.signature.iter_mut().for_each(|type_| rename_types(type_, &original));
            if let Some(message) = faults.get(&function.name) {
                function.body = Expr::Call(Name::prelude("error"), vec![Expr::text(message)], function.site);
                function.kind = FunctionKind::Ordinary;
            }
            code.functions.push(function);
        }
    }
    Ok(code)
}
