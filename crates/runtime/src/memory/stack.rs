//! The Curry stack, and continuations.
//!
//! A choice leaves the frames where they are and starts a new *segment* above them. The segment's bottom frame
//! links to the rest of the continuation, and returning to it copies a few frames up. So a choice costs the same at
//! any depth, and the last alternative runs on the original frames.

use super::Memory;
use super::layout::{Value, WORD, distance, load, store};
use super::names::Resume;
use super::registers::{COPIED_WORDS_PER_TICK, StackMark, THAW_WHOLE_WORDS, Transfer};

/// An underflow that does not copy a whole segment copies frames until it has this many words.
const THAW_WORDS: usize = 24;

/// The fields of an underflow frame: a chunk, or else the address of frames and that of their segment's bottom frame.
#[derive(Clone, Copy)]
pub(crate) struct Link([Value; 2]);

/// The stack is divided into bands of this many bytes, and a return from one to the next passes a toll.
const BAND_BYTES: usize = 64 << 10;

#[inline(always)]
fn link_in(underflow_frame: *mut Value) -> [Value; 2] {
    [load(underflow_frame, 1), load(underflow_frame, 2)]
}

impl Memory {
    #[inline(always)]
    pub(crate) fn give(&self, value: Value) -> Transfer {
        Transfer { code: 0, value }
    }

    /// Returns the head normal form of `value` to the top frame.
    #[inline(always)]
    pub(crate) fn evaluate(&self, value: Value) -> Transfer {
        Transfer { code: if value.is_cell() { self.evaluate_stub } else { 0 }, value }
    }

    pub(crate) fn apply(&mut self, function: Value, argument: Value) -> Transfer {
        self.registers.argument = argument;
        Transfer { code: self.image.stubs.apply, value: function }
    }

    #[inline(always)]
    pub(super) fn return_address(&self, resume: Resume) -> Value {
        Value(self.resumes[resume as usize] as u64)
    }

    #[inline(always)]
    pub(crate) fn push<const FIELDS: usize>(&mut self, resume: Resume, fields: [Value; FIELDS]) {
        debug_assert_eq!(resume.frame_size(), FIELDS + 1);
        let frame = self.registers.stack.0.wrapping_sub(FIELDS + 1);
        store(frame, 0, self.return_address(resume));
        for (position, field) in fields.into_iter().enumerate() {
            store(frame, position + 1, field);
        }
        self.registers.stack.0 = frame;
    }

    #[inline(always)]
    pub(crate) fn pop_frame<const FIELDS: usize>(&mut self) -> [Value; FIELDS] {
        let frame = self.registers.stack.0;
        self.registers.stack.0 = frame.wrapping_add(FIELDS + 1);
        std::array::from_fn(|position| load(frame, position + 1))
    }

    #[inline(always)]
    pub(crate) fn top_is(&self, resume: Resume) -> bool {
        load(self.registers.stack.0, 0) == self.return_address(resume)
    }

    /// Returns from generated code to whoever called `enter`.
    pub(crate) fn exit(&self) -> Transfer {
        Transfer { code: self.image.stubs.exit, value: Value::NONE }
    }

    /// Returns a value after a refuelling.
    pub(crate) fn give_refuelled(&mut self, value: Value) -> Transfer {
        self.push(Resume::Refuel, []);
        self.give(value)
    }

    /// Returns a value after work that no tick has paid for.
    #[inline(always)]
    pub(crate) fn give_after_work(&mut self, value: Value, ticks: usize) -> Transfer {
        if self.burn(ticks) { self.give_refuelled(value) } else { self.give(value) }
    }

    /// The address just beyond the running segment's bottom frame.
    #[inline(always)]
    pub(crate) fn segment_start(&self) -> StackMark {
        self.registers.choices.last().map_or(StackMark(self.spaces.stack_bottom()), |choice| choice.stack)
    }

    pub(super) fn segment_bytes(&self) -> usize {
        distance(self.registers.stack.0, self.segment_start().0) * WORD
    }

    /// Discards the running segment, and starts one that goes on with a frozen continuation.
    pub(crate) fn restart_segment(&mut self, continuation: Value) {
        self.registers.stack = self.segment_start();
        self.push(Resume::Underflow, [continuation, Value::NONE]);
    }

    /// Where the frames from `frame` on are: there, or wherever an underflow frame there leads.
    #[inline(always)]
    pub(super) fn link_to(&self, frame: *mut Value) -> Value {
        if load(frame, 0) == self.return_address(Resume::Underflow) { load(frame, 1) } else { Value(frame as u64) }
    }

    /// A link to the running continuation.
    #[inline(always)]
    pub(crate) fn running_link(&self) -> Link {
        let (top, bottom) =
            (self.registers.stack.0, self.segment_start().0.wrapping_sub(Resume::Underflow.frame_size()));
        Link(if top == bottom { link_in(bottom) } else { [Value(top as u64), Value(bottom as u64)] })
    }

    /// Starts a segment with copies of the frames behind a link: all of their segment if that has at most `whole`
    /// words, since finding where a frame ends costs more than copying a few. Otherwise it copies one frame, or
    /// as many as make up `part` words.
    #[inline(always)]
    pub(crate) fn thaw(&mut self, Link([frames, bottom]): Link, whole: usize, part: usize) {
        if !frames.is_small() {
            return self.thaw_chunk(frames);
        }
        let (start, bottom) = (frames.0 as *mut Value, bottom.0 as *mut Value);
        let mut end = bottom;
        if distance(start, bottom) > whole {
            end = start.wrapping_add(self.frame_sizes.of(load(start, 0)));
            while distance(start, end) < part && end < bottom {
                end = end.wrapping_add(self.frame_sizes.of(load(end, 0)));
            }
        }
        self.push(
            Resume::Underflow,
            if end == bottom { link_in(bottom) } else { [Value(end as u64), Value(bottom as u64)] },
        );
        self.push_words(start, distance(start, end));
    }

    #[inline(always)]
    pub(super) fn push_words(&mut self, source: *const Value, count: usize) {
        // Returning burns no fuel of its own, yet every branch of a deep search may return a long way.
        self.burn(count / COPIED_WORDS_PER_TICK);
        let target = self.registers.stack.0.wrapping_sub(count);
        self.registers.stack.0 = target;
        // Four words at a time from the far end, without a call. The excess lands in unused stack.
        let mut left = count as isize;
        loop {
            left -= 4;
            for position in left..left + 4 {
                // SAFETY: up to three words before the source are readable, being stack or a chunk's own first words,
                // and the words below the stack's top are free. Volatile keeps these single words: a wider load
                // would have to wait for the recent stores that it spans.
                unsafe { target.offset(position).write_volatile(source.offset(position).read_volatile()) };
            }
            if left <= 0 {
                break;
            }
        }
    }

    /// Pushes whole frames that were copied from a continuation.
    pub(crate) fn push_frames(&mut self, words: &[Value]) {
        self.burn(words.len() / COPIED_WORDS_PER_TICK);
        self.registers.stack.0 = self.registers.stack.0.wrapping_sub(words.len());
        words.iter().enumerate().for_each(|(position, &word)| store(self.registers.stack.0, position, word));
    }

    /// Abandons the newest frames of the running continuation.
    pub(crate) fn drop_frames(&mut self, count: usize) {
        for _ in 0..count {
            while self.top_is(Resume::Underflow) {
                let link = Link(self.pop_frame());
                self.thaw(link, 0, 0);
            }
            let top = self.registers.stack.0;
            self.registers.stack.0 = top.wrapping_add(self.frame_sizes.of(load(top, 0)));
        }
    }

    /// Starts the running segment again, with a frozen continuation that is given a value.
    pub(crate) fn continue_with(&mut self, continuation: Value, value: Value) -> Transfer {
        self.registers.stack = self.segment_start();
        self.resume_underflow(value, [continuation, Value::NONE])
    }

    #[inline(always)]
    pub(crate) fn resume_underflow(&mut self, value: Value, link: [Value; 2]) -> Transfer {
        self.thaw(Link(link), THAW_WHOLE_WORDS, THAW_WORDS);
        self.give_after_work(value, 0)
    }

    /// Returning burns no fuel, yet each step of a long way back may allocate. So when the stack has grown into another
    /// band, a frame that refuels goes in at the border. Frames from `fixed` on stay where they are.
    pub(super) fn place_toll(&mut self, fixed: Option<StackMark>) {
        let (top, bottom) = (self.registers.stack.0, self.spaces.stack_bottom());
        let band = distance(top, bottom) * WORD / BAND_BYTES;
        let border = bottom.wrapping_byte_sub(band * BAND_BYTES);
        let last = self.segment_start().0.wrapping_sub(Resume::Underflow.frame_size());
        // The way into another segment copies frames, which is paid for.
        if band <= std::mem::replace(&mut self.band, band) || border > last {
            return;
        }
        let mut end = top;
        while end < fixed.map_or(border, |fixed| border.min(fixed.0)) {
            end = end.wrapping_add(self.frame_sizes.of(load(end, 0)));
        }
        if end > top {
            self.registers.stack.0 = top.wrapping_sub(1);
            // SAFETY: these are frames of the running segment, to which nothing points, and the word below is free.
            unsafe { top.copy_to(top.sub(1), distance(top, end)) };
            store(end.wrapping_sub(1), 0, self.return_address(Resume::Refuel));
        }
    }
}
