//! The common cases of choosing, failing and returning beneath a choice, without the trip to the runtime.
//!
//! Each does what the runtime's routine would, and leaves every other case to that before it has changed anything.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};
use tadka_runtime::abi::{
    CHUNK_FRAMES, CHUNK_PARENT, CHUNK_STAMP, COPIED_WORDS_PER_TICK, Choice, Choices, LONG_TRAIL, RIGHT, Registers,
    Resume, THAW_WHOLE_WORDS,
};
use tadka_runtime::layout::{
    CLAIMED, LEVEL_STEP, MAX_SMALL_SIZE, RESULT_OFFSET, SIZE_SHIFT, STATE_OFFSET, TAG_OTHER, WORD,
};

use super::Segment;
use super::encode::asm;

const TRAIL: i8 = offset_of!(Registers, trail) as i8;
const DEP: i8 = offset_of!(Registers, dep) as i8;
const DEPTH: i8 = offset_of!(Registers, depth) as i8;
const CHOOSES_CAREFULLY: i32 = offset_of!(Registers, chooses_carefully) as i32;
const FAILS_CAREFULLY: i32 = offset_of!(Registers, fails_carefully) as i32;
const PRIVATE_START: i32 = offset_of!(Registers, private_start) as i32;
const DIVE_LIMIT: i32 = offset_of!(Registers, dive_limit) as i32;
const CONTEXT: i32 = offset_of!(Registers, context) as i32;
const STAMP: i32 = offset_of!(Registers, stamp) as i32;
const CLEAN_CHOICES: i32 = offset_of!(Registers, clean_choices) as i32;
const GUARDED_TRAIL: i32 = offset_of!(Registers, guarded_trail) as i32;
const CHOICES_MADE: i32 = offset_of!(Registers, choices_made) as i32;
const FAILURES: i32 = offset_of!(Registers, failures) as i32;
const CHOICES_START: i32 = Choices::START as i32;
pub(super) const CHOICES_COUNT: i32 = Choices::COUNT as i32;

const CHOICE_BYTES: i8 = size_of::<Choice>() as i8;
const CHOICE_STACK: i8 = offset_of!(Choice, stack) as i8;
const CHOICE_TRAIL: i8 = offset_of!(Choice, trail) as i8;
const CHOICE_CONTEXT: i8 = offset_of!(Choice, context) as i8;
const UNDERFLOW_BYTES: i8 = (Resume::Underflow.frame_size() * WORD) as i8;

// The code below multiplies by three words, and copies two fields of an underflow frame.
const _: () = assert!(CHOICE_BYTES == 24 && UNDERFLOW_BYTES == 24);

impl Segment {
    /// Makes the top `slots` words, with the return address `right`, the frame of an untried alternative. Then it starts
    /// an empty segment that leads to the frames beneath that one. It changes only rax and rdx.
    pub(super) fn open_choice(&mut self, slots: usize, right: DynamicLabel, general: DynamicLabel) {
        asm!(self.encoder.assembler
            ; cmp BYTE [r15 + CHOOSES_CAREFULLY], 0
            ; jne =>general
            ; mov rdx, [r15 + CHOICES_COUNT]
            ; cmp rdx, [r15 + DIVE_LIMIT]
            ; jae =>general
            ; lea rax, [BYTE rdx + 1]
            ; mov [r15 + CHOICES_COUNT], rax
            ; inc QWORD [r15 + CHOICES_MADE]
            ; mov rax, [r15 + CHOICES_START]
            ; lea rdx, [rdx + rdx * 2]
            ; lea rdx, [rax + rdx * 8]
            ; lea rax, [=>right]
            ; push rax
            ; mov [BYTE rdx + CHOICE_STACK], rsp
            ; mov rax, [BYTE r15 + TRAIL]
            ; mov [BYTE rdx + CHOICE_TRAIL], rax
            ; mov rax, [r15 + CONTEXT]
            ; mov [BYTE rdx + CHOICE_CONTEXT], rax
            ; mov eax, [BYTE r15 + DEPTH]
            ; add eax, BYTE LEVEL_STEP as i8
            ; mov [BYTE r15 + DEPTH], eax
            ; mov [BYTE r15 + DEP], eax
            // The link is the caller's frame and the segment's bottom frame, or the latter's link if they are one.
            ; mov rdx, [BYTE rdx + CHOICE_STACK - CHOICE_BYTES]
            ; sub rdx, BYTE UNDERFLOW_BYTES
            ; lea rax, [rsp + ((slots + 1) * WORD) as i32]
            ; cmp rax, rdx
            ; cmove rax, [BYTE rdx + 8]
            ; cmove rdx, [BYTE rdx + 16]
            ; push rdx
            ; push rax
            ; lea rax, [=>self.underflow]
            ; push rax
        );
    }

    /// Goes on with the code that follows if the running task has no alternative, or the failure needs care.
    pub(super) fn fail_quickly(&mut self) {
        let general = self.encoder.new_label();
        let (header, state, result) = [0, STATE_OFFSET, RESULT_OFFSET].map(|at| (at - TAG_OTHER as i32) as i8).into();
        asm!(self.encoder.assembler
            ; cmp BYTE [r15 + FAILS_CAREFULLY], 0
            ; jne =>general
            // An alternative may allocate and fail again without a call.
            ; dec r13
            ; js =>general
            ; mov rcx, [r15 + CHOICES_COUNT]
            ; cmp rcx, [r15 + PRIVATE_START]
            ; jbe =>general
            ; cmp rcx, [r15 + CLEAN_CHOICES]
            ; jbe =>general
            ; dec rcx
            ; mov rdx, [r15 + CHOICES_START]
            ; lea rax, [rcx + rcx * 2]
            ; lea rdx, [rdx + rax * 8]
            ; mov r8, [BYTE rdx + CHOICE_TRAIL]
            ; cmp r8, [r15 + GUARDED_TRAIL]
            ; jb =>general
            // r8 will read the trail up to r9, and r10 write the entries that stay.
            ; mov r9, [BYTE r15 + TRAIL]
            ; lea rax, [r8 + (LONG_TRAIL * WORD) as i32]
            ; cmp r9, rax
            ; ja =>general
            ; mov [r15 + CHOICES_COUNT], rcx
            ; inc QWORD [r15 + FAILURES]
            ; mov rsp, [BYTE rdx + CHOICE_STACK]
            ; mov rax, [BYTE rdx + CHOICE_CONTEXT]
            ; mov [r15 + CONTEXT], rax
            ; mov ebx, [BYTE r15 + DEPTH]
            ; sub ebx, BYTE LEVEL_STEP as i8
            ; mov [BYTE r15 + DEPTH], ebx
            ; mov [BYTE r15 + DEP], ebx
            ; mov esi, RIGHT.bits() as i32
            ; mov r10, r8
            ; cmp r8, r9
            ; jae BYTE >undone
            ; entry:
            ; mov rdx, [r8]
            ; add r8, BYTE 8
            ; cmp [BYTE rdx + state], ebx
            ; jbe BYTE >kept
            // Reading half the header and writing all of it lets each load take its value from one recent store.
            ; mov eax, [BYTE rdx + header]
            ; and eax, !CLAIMED as i32
            ; mov [BYTE rdx + header], rax
            ; mov QWORD [BYTE rdx + result], 0
            ; cmp r8, r9
            ; jb BYTE <entry
            ; undone:
            ; mov [BYTE r15 + TRAIL], r10
            ; pop rax
            ; jmp rax
            ; kept:
            ; mov [r10], rdx
            ; add r10, BYTE 8
            ; cmp r8, r9
            ; jb BYTE <entry
            ; jmp BYTE <undone
            ; =>general
        );
    }

    /// Copies a small segment or chunk to the stack's top, and returns to it. The underflow frame's return address has
    /// been popped, and is still there.
    pub(super) fn underflow_quickly(&mut self) {
        let bytes_per_tick = (COPIED_WORDS_PER_TICK * WORD).ilog2() as i8;
        let header = -(TAG_OTHER as i8);
        let field = |position: usize| ((1 + position) * WORD) as i8 - TAG_OTHER as i8;
        // The frames are rdx bytes from rcx on, and r9 and r10 are the link to what follows them.
        asm!(self.encoder.assembler
            ; mov rcx, [rsp]
            ; test cl, 1
            ; jnz BYTE >chunk
            ; mov r8, [BYTE rsp + 8]
            ; mov rdx, r8
            ; sub rdx, rcx
            ; cmp rdx, (THAW_WHOLE_WORDS * WORD) as i32
            ; ja >general
            ; mov r9, [BYTE r8 + 8]
            ; mov r10, [BYTE r8 + 16]
            ; copy:
            ; mov rax, rdx
            ; shr rax, bytes_per_tick
            ; cmp r13, rax
            ; jl >general
            ; sub r13, rax
            ; mov [rsp], r9
            ; mov [BYTE rsp + 8], r10
            ; sub rsp, BYTE 8
            ; sub rsp, rdx
            // Four words at a time from the far end, as in the runtime. The excess lands in unused stack.
            ; more:
            ; mov rax, [BYTE rcx + rdx - 8]
            ; mov r8, [BYTE rcx + rdx - 16]
            ; mov r9, [BYTE rcx + rdx - 24]
            ; mov r10, [BYTE rcx + rdx - 32]
            ; mov [BYTE rsp + rdx - 8], rax
            ; mov [BYTE rsp + rdx - 16], r8
            ; mov [BYTE rsp + rdx - 24], r9
            ; mov [BYTE rsp + rdx - 32], r10
            ; sub rdx, BYTE 32
            ; jg BYTE <more
            ; add rsp, BYTE 8
            ; jmp QWORD [rcx]
            ; chunk:
            ; mov rax, [r15 + STAMP]
            ; cmp rax, [BYTE rcx + field(CHUNK_STAMP)]
            ; jne BYTE >general
            ; mov edx, [BYTE rcx + header]
            ; shr edx, SIZE_SHIFT as i8
            ; and edx, BYTE MAX_SMALL_SIZE as i8
            ; jz BYTE >general
            ; sub edx, BYTE (1 + CHUNK_FRAMES) as i8
            ; shl edx, 3
            ; mov r9, [BYTE rcx + field(CHUNK_PARENT)]
            ; xor r10d, r10d
            ; add rcx, BYTE field(CHUNK_FRAMES)
            ; jmp <copy
            ; general:
        );
    }
}
