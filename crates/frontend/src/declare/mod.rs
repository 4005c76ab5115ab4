//! The top level of a module: its imports, types, classes, instances, function names and exports.
//!
//! After this pass the environment and the scope are complete, but for the types of functions without a signature.

pub(crate) mod convert;
mod deriving;
mod exports;
mod functions;
pub(crate) mod imports;
mod instances;
mod kinds;
pub(crate) mod rules;
mod type_groups;

pub(crate) use deriving::Derived;
pub(crate) use functions::{Signature, SignatureSource, Written, default_of};
use tadka_syntax::ast::{self, DeclarationKind};

use crate::environment::InstanceId;
use crate::unit::CompilationUnit;

/// What later passes have to check and translate.
#[derive(Default)]
pub(crate) struct Declared<'m> {
    /// Functions, default methods and the methods of instances.
    pub functions: Vec<Written<'m>>,
    pub externals: Vec<ast::Ident>,
    /// Data types and classes, in the order of the source.
    pub types: Vec<tadka_common::Symbol>,
    /// Every instance, with the place to blame for a missing superclass.
    pub instances: Vec<(InstanceId, tadka_syntax::Span)>,
    pub derived: Vec<Derived>,
}

pub(crate) fn declare<'m>(unit: &mut CompilationUnit, module: &'m ast::Module) -> Declared<'m> {
    for declaration in &module.declarations {
        if let DeclarationKind::Error(loss) = &declaration.kind {
            unit.losses.add_top_level(loss);
        }
    }
    let mut declared = Declared::default();
    let mut names = functions::ValueNames::default();
    let groups = type_groups::declare(unit, &module.declarations, &mut names, &mut declared);
    functions::declare(unit, &module.declarations, &mut names, &mut declared);
    instances::declare(unit, &module.declarations, &mut declared);
    deriving::declare(unit, &groups, &mut declared);
    instances::declare_defaults(unit, &module.declarations);
    unit.environment.own.exports = exports::exports(unit, module.header.as_ref());
    declared
}
