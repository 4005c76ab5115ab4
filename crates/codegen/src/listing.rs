//! x86-64 code as text, with the names of what it calls.

use std::fmt::Write;

use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter};
use rustc_hash::FxHashMap;
use tadka_runtime::abi::Routine;

use crate::blocks::Lowered;
use crate::x64::Assembly;

pub fn listing(unit: &Lowered, assembly: &Assembly) -> String {
    let codes =
        unit.codes.iter().zip(&assembly.starts).map(|(code, &start)| (start, format!("{} {}", code.role, code.name)));
    let routines =
        Routine::ALL.iter().zip(&assembly.routines).map(|(routine, &start)| (start, format!("routine {routine:?}")));
    let names: FxHashMap<usize, String> = codes.chain(routines).collect();
    let mut formatter = IntelFormatter::new();
    formatter.options_mut().set_branch_leading_zeros(false);
    formatter.options_mut().set_space_after_operand_separator(true);
    formatter.options_mut().set_show_branch_size(false);
    let mut text = String::new();
    for bounds in assembly.starts.windows(2) {
        let _ = writeln!(text, "{}:", names[&bounds[0]]);
        let instructions =
            Decoder::with_ip(64, &assembly.bytes[bounds[0]..bounds[1]], bounds[0] as u64, DecoderOptions::NONE);
        for instruction in instructions.into_iter().filter(|instruction| instruction.code() != iced_x86::Code::Int3) {
            let _ = write!(text, "  {:6X}h  ", instruction.ip());
            formatter.format(&instruction, &mut text);
            if let Some(name) = names.get(&(instruction.near_branch_target() as usize)) {
                let _ = write!(text, "  ; {name}");
            }
            text.push('\n');
        }
        text.push('\n');
    }
    text
}
