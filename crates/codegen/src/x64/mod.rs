//! The direct x86-64 back end, for the System V calling convention.
//!
//! The Curry stack is the processor's own while generated code runs. A routine of the runtime runs on the stack of
//! whoever entered, with the machine's registers written out around it.

// `dynasm!` converts every register number, whatever its type.
#![allow(clippy::useless_conversion)]

mod emit;
mod encode;
mod locations;
mod operations;
mod relocatable;
mod search;

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};
use tadka_runtime::abi::{Registers, Resume, Routine, RoutineFn};
use tadka_runtime::image::Frame;

use crate::blocks::{Lowered, Target};
use emit::Emitter;
use encode::{Assembler, Encoder, asm};
pub use relocatable::Relocatable;
use relocatable::{Layout, distance_to};

const HEAP_FIELD: i8 = offset_of!(Registers, heap) as i8;
const STACK_FIELD: i8 = offset_of!(Registers, stack) as i8;
const FUEL_FIELD: i8 = offset_of!(Registers, fuel) as i8;
const NATIVE_STACK_FIELD: i8 = offset_of!(Registers, native_stack) as i8;

/// The code of a whole unit, as it is being written.
struct Segment {
    encoder: Encoder,
    codes: Vec<DynamicLabel>,
    routines: Vec<DynamicLabel>,
    /// The return address of an underflow frame.
    underflow: DynamicLabel,
    /// The entry table.
    entries: DynamicLabel,
    /// Tables of absolute addresses, which follow the code.
    tables: Vec<(DynamicLabel, Vec<DynamicLabel>)>,
    /// By the offset of the return address.
    frames: Vec<(usize, usize, Frame)>,
    /// The offsets of the words that stand for a function of the runtime.
    functions: Vec<usize>,
    returns_by_jump: bool,
}

/// Machine code that is not yet at its address.
pub struct Assembly {
    pub bytes: Vec<u8>,
    /// Where each piece of `Lowered::codes` starts, and where the last one ends.
    pub starts: Vec<usize>,
    layout: Layout,
    pub routines: Vec<usize>,
}

pub fn assemble(unit: &Lowered) -> Result<Assembly, String> {
    let mut encoder = Encoder { assembler: Assembler::new(0), statics: Vec::new() };
    let mut program = Segment {
        codes: unit.codes.iter().map(|_| encoder.new_label()).collect(),
        routines: Routine::ALL.iter().map(|_| encoder.new_label()).collect(),
        underflow: encoder.new_label(),
        entries: encoder.new_label(),
        encoder,
        tables: Vec::new(),
        frames: Vec::new(),
        functions: Vec::new(),
        returns_by_jump: unit.copies_frames,
    };
    let (enter, exit) = program.enter_and_exit();
    let routines = Routine::ALL.iter().map(|&routine| program.routine(routine)).collect();
    let resumes = Resume::ALL.iter().map(|&resume| program.resume(resume)).collect();
    let mut starts = Vec::new();
    for (code, label) in unit.codes.iter().zip(program.codes.clone()) {
        tadka_common::cancel::ask();
        program.encoder.align(16);
        starts.push(program.encoder.offset());
        program.encoder.place(label);
        Emitter::run(&mut program, code);
    }
    starts.push(program.encoder.offset());

    let entries = unit.entries.iter().map(|&target| program.label_of(target)).collect();
    program.tables.push((program.entries, entries));
    program.encoder.align(64);
    let tables_start = program.encoder.offset();
    for (table, labels) in program.tables {
        program.encoder.place(table);
        for label in labels {
            let offset =
                program.encoder.assembler.labels().resolve_dynamic(label).map_err(|error| error.to_string())?;
            program.encoder.assembler.push_u64(offset.0 as u64);
        }
    }
    let bytes = program.encoder.assembler.finalize().map_err(|error| error.to_string())?;
    let (returns, descriptions) = relocatable::share_descriptions(program.frames);
    let layout = Layout {
        tables: tables_start,
        statics: program.encoder.statics,
        functions: program.functions,
        returns,
        descriptions,
        enter,
        exit,
        evaluate: starts[unit.evaluate.0],
        apply: starts[unit.apply.0],
        resumes,
    };
    Ok(Assembly { bytes, starts, layout, routines })
}

impl Segment {
    fn label_of(&self, target: Target) -> DynamicLabel {
        match target {
            Target::Code(code) => self.codes[code.0],
            Target::Routine(routine) => self.routines[routine as usize],
            Target::Entry { .. } => unreachable!("an entry is found through its object"),
        }
    }

    fn add_table(&mut self, labels: Vec<DynamicLabel>) -> DynamicLabel {
        let table = self.encoder.new_label();
        self.tables.push((table, labels));
        table
    }

    /// `ret` is predicted from the calls before it. That is always wrong for a copied frame, where a jump can learn.
    /// Frames are copied only for a choice, so a deterministic part of a searching program returns as usual.
    fn return_to_frame(&mut self) {
        if self.returns_by_jump {
            asm!(self.encoder.assembler
                ; cmp DWORD [r15 + search::CHOICES_COUNT], BYTE 1
                ; ja BYTE >searching
                ; ret
                ; searching:
                ; pop rax
                ; jmp rax
            );
        } else {
            asm!(self.encoder.assembler; ret);
        }
    }

    /// Goes on with the `Transfer` in rax and rdx.
    fn transfer(&mut self) {
        asm!(self.encoder.assembler
            ; mov r14, [BYTE r15 + HEAP_FIELD]
            ; mov r13, [BYTE r15 + FUEL_FIELD]
            ; mov rsp, [BYTE r15 + STACK_FIELD]
            ; mov rsi, rdx
            ; test rax, rax
            ; jnz BYTE >tail_call
        );
        self.return_to_frame();
        asm!(self.encoder.assembler; tail_call:; jmp rax);
    }

    fn enter_and_exit(&mut self) -> (usize, usize) {
        let enter = self.encoder.offset();
        asm!(self.encoder.assembler
            ; push rbx; push rbp; push r12; push r13; push r14; push r15
            // A seventh word aligns the stack for the calls of routines.
            ; push rax
            ; mov r15, rdi
            ; mov [BYTE r15 + NATIVE_STACK_FIELD], rsp
            ; mov rax, rsi
        );
        self.transfer();
        let exit = self.encoder.offset();
        asm!(self.encoder.assembler
            ; mov rsp, [BYTE r15 + NATIVE_STACK_FIELD]
            ; pop rax; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx
            ; ret
        );
        (enter, exit)
    }

    /// Each routine has a stub of its own, so that where it goes next is predicted apart from the others.
    fn call_runtime(&mut self, function: RoutineFn) {
        asm!(self.encoder.assembler
            ; mov [BYTE r15 + HEAP_FIELD], r14
            ; mov [BYTE r15 + FUEL_FIELD], r13
            ; mov [BYTE r15 + STACK_FIELD], rsp
            ; mov rsp, [BYTE r15 + NATIVE_STACK_FIELD]
            ; mov rdi, r15
            ; mov rdx, rcx
            ; mov rcx, r8
            ; mov rax, QWORD distance_to(function) as i64
        );
        self.functions.push(self.encoder.offset() - 8);
        asm!(self.encoder.assembler; call rax);
        self.transfer();
    }

    fn routine(&mut self, routine: Routine) -> usize {
        self.encoder.align(32);
        let start = self.encoder.offset();
        self.encoder.place(self.routines[routine as usize]);
        if routine == Routine::Fail {
            self.fail_quickly();
        }
        self.call_runtime(routine.function());
        start
    }

    fn resume(&mut self, resume: Resume) -> usize {
        self.encoder.align(32);
        let start = self.encoder.offset();
        self.frames.push((start, resume.frame_size(), Frame::default()));
        if resume == Resume::Underflow {
            self.encoder.place(self.underflow);
            self.underflow_quickly();
        }
        // The return address has been popped, and is still there.
        self.encoder.move_stack(1);
        self.call_runtime(resume.function());
        start
    }
}
