//! CurryCheck's checks of the source: for what compiles, but does not mean what it seems to.

use rustc_hash::FxHashSet;
use tadka_common::{Name, Symbol};
use tadka_driver::Module;
use tadka_frontend::{Library, Type};
use tadka_ir::{Expr, Function, Var};

use super::Kind;
use super::discover::{Candidate, Statement, is_marked_deterministic};
use super::restate::Written;

const PRAGMA: &str = "`{-# OPTIONS_FRONTEND -F --pgmF=currypp #-}`";

pub fn misuses(module: &Module, written: &Written) -> Vec<Candidate> {
    let mut found = Vec::new();
    for function in module.units.core(module.name).iter().flat_map(|core| &core.functions) {
        let name = function.site.function.local;
        let reasons = declared(written, function.name.local).into_iter().chain(called(module, function));
        found.extend(reasons.map(|reason| Candidate {
            name: name.to_string(),
            line: function.site.line,
            kind: Kind::Source,
            statement: Statement::Faulty(reason),
        }));
    }
    found
}

fn declared(written: &Written, name: Symbol) -> Option<String> {
    let (type_, has_pragma) = (&written.interface.values.get(&name)?.scheme.body, written.tree.options.default_rules);
    let is_signed = written.tree.declarations.iter().any(|declaration| {
        matches!(&declaration.kind, tadka_syntax::ast::DeclarationKind::Signature(names, _) if names.iter().any(|each| each.name == name))
    });
    if !has_pragma && name.as_str().ends_with("'default") {
        Some(format!("it is no default rule, since the module lacks {PRAGMA}"))
    } else if is_signed && !has_pragma && is_marked_deterministic(type_) {
        Some(format!("its `DET` has no effect, since the module lacks {PRAGMA}"))
    } else if is_signed && marks(type_) > usize::from(is_marked_deterministic(type_)) {
        Some("`DET` has a meaning only around the whole result type".to_owned())
    } else {
        None
    }
}

/// How often `DET` occurs.
fn marks(type_: &Type) -> usize {
    match type_ {
        Type::Synonym(synonym) => {
            usize::from(synonym.name == Name::prelude("DET")) + synonym.arguments.iter().map(marks).sum::<usize>()
        }
        Type::Constructor(_, arguments) => arguments.iter().map(marks).sum(),
        Type::Apply(left, right) | Type::Function(left, right) => marks(left) + marks(right),
        _ => 0,
    }
}

fn called(module: &Module, function: &Function) -> Option<String> {
    let dictionaries =
        |name: Name| Some(module.units.interface(name.module)?.values.get(&name.local)?.scheme.context.len());
    // Neither a dictionary nor a local function is a value that may choose.
    let own = dictionaries(function.name)?;
    let mut harmless: FxHashSet<Var> = function.params.iter().take(own).copied().collect();
    let mut reason = None;
    function.body.walk(&mut |expr| match expr {
        Expr::Let(bindings, _) => {
            harmless
                .extend(bindings.iter().filter(|(_, value)| matches!(value, Expr::Lambda(..))).map(|(var, _)| *var));
        }
        Expr::Call(name, ..) | Expr::Partial(name, _) if *name == Name::prelude("=:<=") => {
            reason =
                Some("it calls `=:<=`, which is meant only for the compiler; write a functional pattern".to_owned());
        }
        Expr::Call(name, arguments, _) | Expr::Partial(name, arguments) if is_set_function(*name) => {
            let is_operation = match arguments.get(dictionaries(*name).unwrap_or(0)) {
                Some(Expr::Call(operation, given, _) | Expr::Partial(operation, given)) => {
                    dictionaries(*operation).is_none_or(|count| given.len() <= count)
                }
                Some(other) => other.free_variables().iter().all(|var| harmless.contains(var)),
                None => true,
            };
            if !is_operation {
                reason = Some(format!(
                    "the first argument of `{}` must be an operation without arguments: the choices in any would be \
                     counted as the operation's own",
                    name.local
                ));
            }
        }
        _ => {}
    });
    reason
}

fn is_set_function(name: Name) -> bool {
    let arity = name.local.as_str().strip_prefix("set");
    name.module.as_str() == "Control.Search.SetFunctions" && arity.is_some_and(|digit| digit.parse::<u8>().is_ok())
}
