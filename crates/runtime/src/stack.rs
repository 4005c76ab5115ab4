//! The Curry stack, and continuations.
//!
//! A choice leaves the frames where they are and starts a new *segment* above them. The segment's bottom frame
//! links to the rest of the continuation, and returning to it copies a few frames up. So a choice costs the same at
//! any depth, and the last alternative runs on the original frames.

use crate::abi::{COPIED_WORDS_PER_TICK, Resume, THAW_WHOLE_WORDS, Transfer};
use crate::layout::{Value, distance, load, store};
use crate::machine::Machine;

/// An underflow that does not copy a whole segment copies frames until it has this many words.
const THAW_WORDS: usize = 24;

/// The fields of an underflow frame: a chunk, or else the address of frames and that of their segment's bottom frame.
pub(crate) type Link = [Value; 2];

#[inline(always)]
fn link_in(underflow_frame: *mut Value) -> Link {
    [load(underflow_frame, 1), load(underflow_frame, 2)]
}

impl Machine {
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
    pub(crate) fn return_address(&self, resume: Resume) -> Value {
        Value(self.resumes[resume as usize] as u64)
    }

    #[inline(always)]
    pub(crate) fn push<const FIELDS: usize>(&mut self, resume: Resume, fields: [Value; FIELDS]) {
        debug_assert_eq!(resume.frame_size(), FIELDS + 1);
        let frame = self.registers.stack.wrapping_sub(FIELDS + 1);
        store(frame, 0, self.return_address(resume));
        for (position, field) in fields.into_iter().enumerate() {
            store(frame, position + 1, field);
        }
        self.registers.stack = frame;
    }

    #[inline(always)]
    pub(crate) fn pop_frame<const FIELDS: usize>(&mut self) -> [Value; FIELDS] {
        let frame = self.registers.stack;
        self.registers.stack = frame.wrapping_add(FIELDS + 1);
        std::array::from_fn(|position| load(frame, position + 1))
    }

    #[inline(always)]
    pub(crate) fn top_is(&self, resume: Resume) -> bool {
        load(self.registers.stack, 0) == self.return_address(resume)
    }

    pub(crate) fn resume_give(&mut self, _: Value, [value]: [Value; 1]) -> Transfer {
        self.give(value)
    }

    pub(crate) fn resume_evaluate(&mut self, _: Value, [value]: [Value; 1]) -> Transfer {
        self.evaluate(value)
    }

    pub(crate) fn resume_apply(&mut self, function: Value, [argument]: [Value; 1]) -> Transfer {
        self.apply(function, argument)
    }

    /// The address just beyond the running segment's bottom frame.
    #[inline(always)]
    pub(crate) fn segment_start(&self) -> *mut Value {
        self.choices.last().map_or(self.heap.stack_bottom(), |choice| choice.stack)
    }

    /// Discards the running segment, and starts one that goes on with a frozen continuation.
    pub(crate) fn restart_segment(&mut self, continuation: Value) {
        self.registers.stack = self.segment_start();
        self.push(Resume::Underflow, [continuation, Value::NONE]);
    }

    /// Where the frames from `frame` on are: there, or wherever an underflow frame there leads.
    #[inline(always)]
    pub(crate) fn link_to(&self, frame: *mut Value) -> Value {
        if load(frame, 0) == self.return_address(Resume::Underflow) { load(frame, 1) } else { Value(frame as u64) }
    }

    /// A link to the running continuation.
    #[inline(always)]
    pub(crate) fn running_link(&self) -> Link {
        let bottom = self.segment_start().wrapping_sub(Resume::Underflow.frame_size());
        if self.registers.stack == bottom {
            link_in(bottom)
        } else {
            [Value(self.registers.stack as u64), Value(bottom as u64)]
        }
    }

    /// Starts a segment with copies of the frames behind a link: all of their segment if that has at most `whole`
    /// words, since finding where a frame ends costs more than copying a few. Otherwise it copies one frame, or
    /// as many as make up `part` words.
    #[inline(always)]
    pub(crate) fn thaw(&mut self, [frames, bottom]: Link, whole: usize, part: usize) {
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
    pub(crate) fn push_words(&mut self, source: *const Value, count: usize) {
        // Returning burns no fuel of its own, yet every branch of a deep search may return a long way.
        self.burn(count / COPIED_WORDS_PER_TICK);
        let target = self.registers.stack.wrapping_sub(count);
        self.registers.stack = target;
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

    #[inline(always)]
    pub(crate) fn resume_underflow(&mut self, value: Value, link: Link) -> Transfer {
        self.thaw(link, THAW_WHOLE_WORDS, THAW_WORDS);
        if self.registers.fuel < 0 {
            self.push(Resume::Give, [value]);
            return self.refuel();
        }
        self.give(value)
    }
}
