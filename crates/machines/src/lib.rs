//! Four classic machines for functional logic programs. Internal to tadka, with no stable API.
//!
//! `basic`, `fair` and `flvm` run Curry: unoptimised Core, turned into a rewriting system (`lois`) on term graphs
//! (`graph`), with the same `primitives`. `innermost` runs BABEL. `draw` pictures the search of any engine.
#![forbid(unsafe_code)]

mod agenda;
mod basic;
pub mod draw;
mod fair;
mod flvm;
mod graph;
pub mod innermost;
mod limits;
mod lois;
mod primitives;
mod pull_tab;
mod rewriter;
mod show;
mod trace;

use std::io::Write;
use std::sync::{Arc, Mutex};

use tadka_common::Name;
use tadka_common::run::{Engine, Settings, Stop};
use tadka_host::Host;
use tadka_ir::Program;

use lois::System;
use rewriter::Rewriter;
use trace::Trace;

/// The machines that run Curry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Basic,
    Fair,
    Flvm,
}

impl Kind {
    pub const ALL: [Kind; 3] = [Kind::Basic, Kind::Fair, Kind::Flvm];
}

#[derive(Default)]
pub struct Options {
    /// Receives a line for each step.
    pub trace: Option<Box<dyn Write + Send>>,
    /// The names of the free variables that the entry returns after the goal's value, for traces and pictures.
    pub goal_variables: Vec<String>,
}

/// Starts a machine on a linked and lifted program. Each has its own order of search, whatever `settings` says.
pub fn start(
    kind: Kind,
    program: &Program,
    settings: Settings,
    options: Options,
    host: Arc<Mutex<Host>>,
) -> Result<Box<dyn Engine>, Stop> {
    let system = System::lower(program, options.goal_variables)?;
    let rewriter = Rewriter::new(system, &settings, Trace::new(options.trace), host);
    Ok(match kind {
        Kind::Basic => Box::new(basic::Basic::new(rewriter, settings.first_wins)),
        Kind::Fair => Box::new(fair::Fair::new(rewriter, settings.first_wins)),
        Kind::Flvm => Box::new(flvm::Flvm::new(rewriter, settings.first_wins)),
    })
}

/// The virtual machine's code for the operations whose names are `wanted`.
pub fn bytecode(program: &Program, wanted: impl Fn(Name) -> bool) -> Result<String, Stop> {
    let system = System::lower(program, Vec::new())?;
    let operations = system.operations.iter().filter(|operation| wanted(operation.name));
    Ok(operations.map(|operation| flvm::listing(&system, operation)).collect::<Vec<_>>().join("\n"))
}
