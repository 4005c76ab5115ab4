//! What a prompt needs besides goals: a scope that each input takes over from the last, kept values, and kinds.

use std::fmt;
use std::sync::Arc;

use tadka_common::{Name, Site, Symbol};
use tadka_ir as ir;
use tadka_syntax::{Diagnostic, Options, ast};

use crate::Library;
use crate::declare::convert;
use crate::environment::Surroundings;
use crate::goal::{self, GoalRequest};
use crate::interface::{Interface, Value, ValueKind};
use crate::scope::Scope;
use crate::types::Scheme;
use crate::unit::CompilationUnit;

/// All that is seen inside the module of an input. The next input starts from it, however many came before.
#[derive(Clone)]
pub(crate) struct Interior {
    scope: Scope,
    surroundings: Surroundings,
}

impl fmt::Debug for Interior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Interior")
    }
}

impl CompilationUnit<'_> {
    /// Tells whether the module had kept its interior.
    pub fn take_over(&mut self, outer: Symbol) -> bool {
        let Some(outer) = self.library.interface(outer) else { return false };
        let Some(Interior { scope, surroundings }) = outer.view.interior.as_deref().cloned() else { return false };
        self.scope = scope;
        self.environment.take_over(surroundings, outer);
        true
    }

    pub fn into_interface(self) -> Interface {
        let (mut own, surroundings) = self.environment.into_parts();
        if own.view.inside.is_some() {
            let interior = Interior { scope: self.scope.closed(), surroundings: surroundings.shared() };
            own.view.interior = Some(Arc::new(interior));
        }
        own
    }
}

/// A name for an expression that has been checked already.
pub struct Constant {
    pub name: Symbol,
    /// Without a context.
    pub scheme: Scheme,
    pub body: ir::Expr,
}

/// The module `name`, which sees what a goal does, and defines the constants.
pub fn define_constants(
    name: Symbol,
    constants: Vec<Constant>,
    request: &GoalRequest,
    library: &dyn Library,
) -> Result<(Interface, ir::Module), Vec<Diagnostic>> {
    let options = Options::default();
    let mut unit = goal::open_as(name, request, &options, library)?;
    let mut functions = Vec::new();
    for Constant { name: local, scheme, body } in constants {
        let entity = Name { module: name, local };
        let value = Value { kind: ValueKind::Function, scheme, arity: 0, fixity: None, place: Default::default() };
        unit.scope.define_function(entity);
        unit.environment.own.values.insert(local, value);
        functions.push(ir::Function::new(entity, Vec::new(), body, Site::within(entity)));
    }
    let interface = unit.into_interface();
    let module = ir::Module { name, imports: interface.dependencies.clone(), types: Vec::new(), functions };
    Ok((interface, module))
}

/// The kind of a type or a class, as Curry's documentation writes it.
pub fn kind_of(written: &ast::Type, request: &GoalRequest, library: &dyn Library) -> Result<String, Vec<Diagnostic>> {
    let options = Options::default();
    let unit = goal::open(request, &options, library)?;
    convert::kind_of(&unit, written).filter(|_| unit.is_sound()).ok_or_else(|| unit.take_diagnostics())
}
