//! Core to machine code. Internal to tadka, with no stable API.
//!
//! Lowering turns a lifted program into a small block language, and a back end turns that into machine code.

mod blocks;
mod listing;
mod liveness;
mod lower;
#[cfg(feature = "cranelift")]
mod portable;
mod representation;
mod returns;
mod simplify;
mod x64;

use std::any::Any;

use tadka_ir::Program;
use tadka_runtime::Image;
use tadka_runtime::image::{Frames, Stubs, Tables};

use blocks::Lowered;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    /// Writes x86-64 instructions itself.
    Direct,
    Cranelift,
}

impl Backend {
    /// Those that this build can run, the fastest first.
    pub const AVAILABLE: &[Backend] = &[
        #[cfg(target_arch = "x86_64")]
        Backend::Direct,
        #[cfg(feature = "cranelift")]
        Backend::Cranelift,
    ];
}

impl Default for Backend {
    /// The fastest, unless the environment variable `TADKA_BACKEND` is `cranelift`.
    fn default() -> Self {
        let is_chosen = std::env::var_os("TADKA_BACKEND").is_some_and(|name| name == "cranelift");
        Backend::AVAILABLE.first().copied().filter(|_| !is_chosen).unwrap_or(Backend::Cranelift)
    }
}

/// What a back end adds to the tables of lowering.
struct Executable {
    stubs: Stubs,
    frames: Frames,
    code: Box<dyn Any + Send + Sync>,
}

fn to_blocks(program: &Program) -> Result<(Lowered, Tables), String> {
    let (mut unit, tables) = lower::lower(program)?;
    for code in &mut unit.codes {
        simplify::simplify(code);
        returns::pay_after_returns(code);
    }
    Ok((unit, tables))
}

/// The program must be linked and lifted.
pub fn compile(program: &Program, backend: Backend) -> Result<Image, String> {
    let (unit, tables) = to_blocks(program)?;
    let Executable { stubs, frames, code } = match backend {
        Backend::Direct if cfg!(target_arch = "x86_64") => x64::compile(&unit)?,
        #[cfg(feature = "cranelift")]
        Backend::Cranelift => portable::compile(&unit)?,
        _ => return Err(format!("this build of tadka has no {backend:?} back end")),
    };
    // SAFETY: the back end has just made this code from the lowering that made these tables.
    Ok(unsafe { Image::new(stubs, frames, tables, code) })
}

/// The program's machine code as text.
pub fn disassemble(program: &Program) -> Result<String, String> {
    let (unit, _) = to_blocks(program)?;
    Ok(listing::listing(&unit, &x64::assemble(&unit)?))
}
