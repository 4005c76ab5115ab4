//! The table of host functions. Each subject's file declares its own, and the base library reaches one by
//! declaring `external` an operation with its name.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use tadka_common::Term;

use crate::{Host, HostError};

pub struct HostFunction {
    pub name: &'static str,
    pub arity: u8,
    /// Whether it has or observes an effect. If so it has at least one operand, if only `()`.
    pub effect: bool,
    pub call: fn(&mut Host, &[Term]) -> Result<Term, HostError>,
}

/// Defines `FUNCTIONS`. Each operand is converted to its stated type, and each result to a term.
macro_rules! host_functions {
    (@effect pure) => { false };
    (@effect effect) => { true };
    ($($kind:ident $name:literal ($host:pat $(, $operand:ident: $type:ty)*) $body:block)*) => {
        pub(super) const FUNCTIONS: &[super::HostFunction] = &[$(super::HostFunction {
            name: $name,
            arity: [$(stringify!($operand)),*].len() as u8,
            effect: host_functions!(@effect $kind),
            call: |$host, operands| {
                let mut operands = operands.iter();
                $(let $operand: $type = super::operand::next(&mut operands, $name)?;)*
                $body.map(tadka_common::Term::from)
            },
        }),*];
    };
}

mod clock;
mod directory;
mod environment;
mod numbers;
mod operand;
mod process;
mod socket;
mod streams;
mod term_reader;
mod terms;

pub use environment::provide_install_directory;
pub(crate) use terms::Global;

pub fn functions() -> impl Iterator<Item = &'static HostFunction> {
    [
        clock::FUNCTIONS,
        directory::FUNCTIONS,
        environment::FUNCTIONS,
        numbers::FUNCTIONS,
        process::FUNCTIONS,
        socket::FUNCTIONS,
        streams::FUNCTIONS,
        terms::FUNCTIONS,
    ]
    .into_iter()
    .flatten()
}

pub fn lookup(name: &str) -> Option<&'static HostFunction> {
    static BY_NAME: LazyLock<FxHashMap<&str, &HostFunction>> =
        LazyLock::new(|| functions().map(|function| (function.name, function)).collect());
    BY_NAME.get(name).copied()
}
