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
mod stored;
mod x64;

use tadka_ir::Program;
use tadka_runtime::Image;
use tadka_runtime::image::Tables;

use blocks::Lowered;
pub use x64::Relocatable;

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

    /// The one that the environment variable `TADKA_BACKEND` asks for.
    pub fn wanted() -> Option<Backend> {
        std::env::var_os("TADKA_BACKEND").filter(|name| name == "cranelift").map(|_| Backend::Cranelift)
    }
}

impl Default for Backend {
    /// The wanted one if this build has it, and else the fastest.
    fn default() -> Self {
        Backend::wanted()
            .filter(|wanted| Backend::AVAILABLE.contains(wanted))
            .or(Backend::AVAILABLE.first().copied())
            .unwrap_or(Backend::Cranelift)
    }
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
    match backend {
        Backend::Direct if cfg!(target_arch = "x86_64") => relocatable(program)?.load(),
        #[cfg(feature = "cranelift")]
        Backend::Cranelift => to_blocks(program).and_then(|(unit, tables)| portable::compile(&unit, tables)),
        _ => Err(format!("this build of tadka has no {backend:?} back end")),
    }
}

/// The code of the direct back end, which can be stored. The program must be linked and lifted.
pub fn relocatable(program: &Program) -> Result<Relocatable, String> {
    let (unit, tables) = to_blocks(program)?;
    Ok(Relocatable::new(x64::assemble(&unit)?, tables))
}

/// The program's machine code as text.
pub fn disassemble(program: &Program) -> Result<String, String> {
    let (unit, _) = to_blocks(program)?;
    Ok(listing::listing(&unit, &x64::assemble(&unit)?))
}
