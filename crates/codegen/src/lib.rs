//! Core to machine code. Internal to tadka, with no stable API.
//!
//! Lowering turns a lifted program into a small block language, and a back end turns that into machine code.

mod blocks;
mod listing;
mod liveness;
mod lower;
mod representation;
mod simplify;
mod x64;

use std::any::Any;

use tadka_ir::Program;
use tadka_runtime::Image;
use tadka_runtime::image::{Frames, Stubs};

use blocks::Unit;
use lower::Tables;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Backend {
    /// Writes x86-64 instructions itself.
    #[default]
    Direct,
}

impl Backend {
    /// Those that can run on this machine.
    pub const AVAILABLE: &[Backend] = &[Backend::Direct];
}

/// What a back end adds to the tables of lowering.
struct Executable {
    stubs: Stubs,
    frames: Frames,
    code: Box<dyn Any + Send + Sync>,
}

fn to_blocks(program: &Program) -> Result<(Unit, Tables), String> {
    let (mut unit, tables) = lower::lower(program)?;
    unit.codes.iter_mut().for_each(simplify::simplify);
    Ok((unit, tables))
}

/// The program must be linked and lifted.
pub fn compile(program: &Program, backend: Backend) -> Result<Image, String> {
    let (unit, tables) = to_blocks(program)?;
    let Executable { stubs, frames, code } = match backend {
        Backend::Direct => x64::compile(&unit)?,
    };
    let Tables { constructors, entries, goal, constants, host_functions, statics, features } = tables;
    let (searches, variables) = (features.searches, features.variables);
    Ok(Image {
        stubs,
        frames,
        constructors,
        entries,
        goal,
        constants,
        host_functions,
        searches,
        variables,
        statics,
        code,
    })
}

/// The program's machine code as text.
pub fn disassemble(program: &Program) -> Result<String, String> {
    let (unit, _) = to_blocks(program)?;
    Ok(listing::listing(&unit, &x64::assemble(&unit)?))
}
