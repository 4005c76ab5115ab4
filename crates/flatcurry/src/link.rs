//! Linking that keeps types where values come from outside the type checker's view: from externals, and from reading.

use std::fmt;

use tadka_common::Name;
use tadka_ir::{EXTERNAL_PREFIX, FunctionKind, LinkError, Program, Source};

use crate::declarations::Declarations;
use crate::infer::Inference;
use crate::mismatch::Mismatch;
use crate::type_passing;

#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    Link(LinkError),
    /// A module declares an external operation at a type that its implementation does not have.
    External(Mismatch),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::Link(fault) => fault.fmt(f),
            Refusal::External(mismatch) => write!(f, "an external operation has the wrong signature: {mismatch}"),
        }
    }
}

impl std::error::Error for Refusal {}

/// The entry's signature, if it has one, decides the type of what it reads.
pub fn link(source: &dyn Source, entry: Name) -> Result<Program, Refusal> {
    let program = tadka_ir::link(source, entry).map_err(Refusal::Link)?;
    check_externals(&program, source).map_err(Refusal::External)?;
    match type_passing::rewrite(&program, source) {
        Some(rewritten) => tadka_ir::link(&rewritten, entry).map_err(Refusal::Link),
        None => Ok(program),
    }
}

fn check_externals(program: &Program, source: &dyn Source) -> Result<(), Mismatch> {
    let declarations = Declarations::of(source);
    let mut inference = Inference::new(&declarations);
    for Name { module, local } in program.functions.iter().map(|function| function.name) {
        if let Some(served) = module.as_str().strip_prefix(EXTERNAL_PREFIX)
            && let Some(declared) = source.function(Name::new(served, local))
            && declared.kind == FunctionKind::External
            && let Some(implementation) = source.function(Name { module, local })
        {
            inference.implements(&declared, &implementation)?;
        }
    }
    Ok(())
}
