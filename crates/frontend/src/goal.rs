//! Goals: expressions that are read as if they stood inside a module.

use tadka_common::{Name, Symbol, known};
use tadka_ir as ir;
use tadka_syntax::ast::{self, Ident, ImportList};
use tadka_syntax::{Diagnostic, Options, Source, Span};

use crate::declare::imports;
use crate::types::{Scheme, Type};
use crate::unit::CompilationUnit;
use crate::{Library, Request, builtin, infer, lower, resolve};

/// No source file can have this name for its module.
pub(crate) const MODULE: &str = "_Goal";

#[derive(Clone, Copy)]
pub struct GoalRequest<'a> {
    pub source: &'a Source,
    /// The module whose whole top-level scope the goal sees. Without a file, it is the Prelude.
    pub inside: Symbol,
    /// More modules, whose exports it sees too.
    pub added: &'a [Symbol],
}

#[derive(Clone, Debug)]
pub struct Goal {
    pub module: ir::Module,
    /// A function without parameters.
    pub entry: Name,
    /// The type of the expression, after defaulting.
    pub scheme: Scheme,
    /// The entry runs the action and gives its result.
    pub is_io: bool,
    /// The type of the entry's value.
    pub result: ir::Type,
    /// If there are any, the entry's value is a tuple of the goal's value and of these.
    pub free_variables: Vec<Symbol>,
}

pub fn compile_goal(goal: &ast::Goal, request: &GoalRequest, library: &dyn Library) -> Result<Goal, Vec<Diagnostic>> {
    let options = Options::default();
    let unit = open(request, &options, library)?;
    let entry = Name::new(MODULE, "goal");
    let tree = resolve::goal(&unit, goal, entry);
    let (inferred, scheme, free_types) = infer::goal(&unit, &tree);
    if !unit.is_sound() {
        return Err(unit.take_diagnostics());
    }
    let (is_io, value) = match scheme.body.expanded() {
        Type::Constructor(name, arguments) if *name == builtin::io() => (true, &arguments[0]),
        other => (false, other),
    };
    let parts: Vec<_> = std::iter::once(value).chain(&free_types).map(Type::to_core).collect();
    let result =
        if free_types.is_empty() { value.to_core() } else { ir::Type::Constructor(known::tuple(parts.len()), parts) };
    let free = &tree.definitions[0].function.rules[0].right.block.free;
    let free_variables = free.iter().map(|local| tree.locals[local.0].name.name).collect();
    Ok(Goal { module: lower::goal(&unit, &tree, &inferred, is_io), entry, scheme, is_io, result, free_variables })
}

/// The most general type of an expression. For a lone name it is the declared one, in its author's words.
pub fn type_of(goal: &ast::Goal, request: &GoalRequest, library: &dyn Library) -> Result<Scheme, Vec<Diagnostic>> {
    let options = Options::default();
    let unit = open(request, &options, library)?;
    let tree = resolve::goal(&unit, goal, Name::new(MODULE, "this expression"));
    let scheme = infer::goal_type(&unit, &tree);
    if !unit.is_sound() {
        return Err(unit.take_diagnostics());
    }
    let declared = match tree.definitions[0].function.rules[0].right.body {
        crate::tree::Body::Plain(crate::tree::Expr { kind: crate::tree::ExprKind::Global(name, _), .. }) => {
            unit.environment.value(name)
        }
        _ => None,
    };
    Ok(declared.map_or(scheme, |value| value.scheme.clone()))
}

pub(crate) fn open<'a>(
    request: &GoalRequest<'a>,
    options: &'a Options,
    library: &'a dyn Library,
) -> Result<CompilationUnit<'a>, Vec<Diagnostic>> {
    open_as(Symbol::new(MODULE), request, options, library)
}

pub(crate) fn open_as<'a>(
    name: Symbol,
    request: &GoalRequest<'a>,
    options: &'a Options,
    library: &'a dyn Library,
) -> Result<CompilationUnit<'a>, Vec<Diagnostic>> {
    let mut unit = CompilationUnit::new(&Request::new(request.source, name), options, library);
    let import = |name: &Symbol| ast::Import {
        module: Ident { name: *name, span: Span::NONE },
        qualified: false,
        alias: None,
        list: ImportList::Everything,
        span: Span::NONE,
    };
    let added: Vec<_> = request.added.iter().map(import).collect();
    if imports::enter(&mut unit, &added, Some(request.inside)) { Ok(unit) } else { Err(unit.take_diagnostics()) }
}
