//! The Curry stack, and continuations.
//!
//! A choice leaves the frames where they are and starts a new *segment* above them. The segment's bottom frame
//! links to the rest of the continuation, and returning to it copies a few frames up. So a choice costs the same at
//! any depth, and the last alternative runs on the original frames.
//!
//! A continuation that has to outlive the stack is *frozen* into a list of small heap chunks, to which a bottom frame
//! can link as well.

use rustc_hash::FxHashMap;

use crate::abi::{Builtin, COPIED_WORDS_PER_TICK, Resume, THAW_WHOLE_WORDS, Transfer};
use crate::image::FrameSizes;
use crate::layout::{Header, Kind, LEVEL_STEP, Level, PERMANENT, TAG_OTHER, Value, distance, load, store};
use crate::machine::Machine;

/// An underflow that does not copy a whole segment copies frames until it has this many words.
const THAW_WORDS: usize = 24;
/// Chunks are small near the top, so that they hold on to nothing that has been returned from.
const FIRST_CHUNK_WORDS: usize = 16;
const MAX_CHUNK_WORDS: usize = 256;

// A chunk is a record of these fields and then frames. Its header's index holds the flags below.
const CHUNK_PARENT: usize = 0;
/// Which search froze it and on what base: see `Machine::stamp`.
const CHUNK_STAMP: usize = 1;
const CHUNK_FRAMES: usize = 2;
/// The thunks under evaluation, here and in all parents, have lost their captured values.
const CLEARED: u32 = 1;
/// The thunks under evaluation, here and in all parents, have promises.
pub(crate) const PROMISED: u32 = 2;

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
    fn push_words(&mut self, source: *const Value, count: usize) {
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

    #[inline(never)]
    fn thaw_chunk(&mut self, chunk: Value) {
        let frames = &chunk.fields()[CHUNK_FRAMES..];
        self.push(Resume::Underflow, [chunk.field(CHUNK_PARENT), Value::NONE]);
        self.push_words(frames.as_ptr(), frames.len());
        if chunk.field(CHUNK_STAMP) != self.stamp() {
            self.relocate_frames(self.registers.stack, frames.len(), chunk);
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

    /// Tells the frames of the running search from those frozen on another occasion, when levels meant other things.
    fn stamp(&self) -> Value {
        Value(self.registers.epoch | u64::from(self.search.base))
    }

    /// What a level that was saved in a frame of `chunk` means now.
    pub(crate) fn relocated(&self, level: Level, chunk: Value) -> Level {
        if chunk == Value::NONE || chunk.field(CHUNK_STAMP) == self.stamp() || level == PERMANENT {
            return level;
        }
        // Levels of enclosing searches may have moved, so they count as this search's root.
        let old_base = chunk.field(CHUNK_STAMP).as_level();
        (self.search.base + level.saturating_sub(old_base).max(LEVEL_STEP)).min(self.registers.depth)
    }

    pub(crate) fn relocate_frames(&self, mut frame: *mut Value, words: usize, chunk: Value) {
        let end = frame.wrapping_add(words);
        while frame < end {
            let position = self.image.frames.describe(load(frame, 0)).saved_dep as usize;
            if position != 0 {
                store(frame, position, Value::level(self.relocated(load(frame, position).as_level(), chunk)));
            }
            frame = frame.wrapping_add(self.frame_sizes.of(load(frame, 0)));
        }
    }

    /// Moves the running continuation to the heap, and goes on from there.
    pub(crate) fn freeze_continuation(&mut self) -> Value {
        let mut pieces = Vec::new();
        let mut link = self.link_to(self.registers.stack);
        while link.is_small() && link != Value::NONE {
            let (start, mut end) = (link.0 as *mut Value, link.0 as *mut Value);
            while load(end, 0) != self.return_address(Resume::Underflow) {
                end = end.wrapping_add(self.frame_sizes.of(load(end, 0)));
            }
            pieces.push((start, end));
            link = load(end, 1);
        }
        for (start, end) in pieces.into_iter().rev() {
            link = self.freeze_frames(start, end, link, 0, &mut FxHashMap::default());
        }
        self.restart_segment(link);
        link
    }

    /// A continuation of one frame without fields, which must never return.
    pub(crate) fn frozen_frame(&mut self, resume: Resume) -> Value {
        self.record(&[Value::NONE, self.stamp(), self.return_address(resume)])
    }

    /// Freezes the continuation of each untried alternative, oldest first, and then the running one.
    pub(crate) fn freeze_task(&mut self) -> Vec<Value> {
        let mut ends: Vec<_> = self.choices[self.private_start - 1..].iter().map(|choice| choice.stack).collect();
        ends.push(self.registers.stack);
        let bottom = |start: *mut Value| start.wrapping_sub(Resume::Underflow.frame_size());
        let links = ends[..ends.len() - 1].iter().map(|&start| load(bottom(start), 1));
        let mut targets: FxHashMap<Value, Value> =
            links.filter(|&link| link.is_small() && link != Value::NONE).map(|link| (link, Value::NONE)).collect();
        let frozen = ends.windows(2).map(|segment| {
            let link = load(bottom(segment[0]), 1);
            let parent = targets.get(&link).copied().unwrap_or(link);
            self.freeze_frames(segment[1], bottom(segment[0]), parent, 0, &mut targets)
        });
        frozen.collect()
    }

    /// Freezes the frames from `start` up to `end`. A chunk begins at each address in `targets`, and is noted there.
    pub(crate) fn freeze_frames(
        &mut self,
        start: *mut Value,
        end: *mut Value,
        mut parent: Value,
        flags: u32,
        targets: &mut FxHashMap<Value, Value>,
    ) -> Value {
        let mut cuts = std::mem::take(&mut self.scratch);
        let (mut frame, mut due, mut words) = (start, start, FIRST_CHUNK_WORDS);
        while frame < end {
            if frame >= due || targets.contains_key(&Value(frame as u64)) {
                cuts.push(Value(frame as u64));
                due = frame.wrapping_add(words);
                words = (words * 2).min(MAX_CHUNK_WORDS);
            }
            frame = frame.wrapping_add(self.frame_sizes.of(load(frame, 0)));
        }
        let mut end = end;
        while let Some(cut) = cuts.pop() {
            let start = cut.0 as *mut Value;
            let size = 1 + CHUNK_FRAMES + distance(start, end);
            let chunk = self.allocate(Header::new(Kind::Record, flags, size), size, TAG_OTHER);
            chunk.set_field(CHUNK_PARENT, parent);
            chunk.set_field(CHUNK_STAMP, self.stamp());
            // SAFETY: the chunk was just allocated with room for these words.
            unsafe { chunk.address().add(1 + CHUNK_FRAMES).copy_from_nonoverlapping(start, distance(start, end)) };
            if let Some(target) = targets.get_mut(&cut) {
                *target = chunk;
            }
            (parent, end) = (chunk, start);
        }
        self.scratch = cuts;
        parent
    }

    /// The frames behind a link, newest first, stopping before a chunk that has one of `flags`.
    pub(crate) fn frames(&self, link: Value, flags: u32) -> FrameWalk {
        let (sizes, underflow) = (self.frame_sizes, self.return_address(Resume::Underflow));
        let nowhere = std::ptr::null_mut();
        let mut walk = FrameWalk { sizes, underflow, flags, next: nowhere, chunk: Value::NONE, chunk_end: nowhere };
        walk.follow(link);
        walk
    }

    pub(crate) fn running_frames(&self, flags: u32) -> FrameWalk {
        self.frames(self.link_to(self.registers.stack), flags)
    }

    /// The thunk that a frame will update, unless it has none or that has a result already.
    pub(crate) fn unfinished_thunk(&self, frame: FrameRef) -> Option<Value> {
        let position = self.image.frames.describe(frame.word(0)).thunk as usize;
        (position != 0).then(|| frame.word(position).unpinned()).filter(|thunk| thunk.state() == 0)
    }

    /// Black-holing: with no other branch, nothing will need a thunk under evaluation to start again. What it has
    /// captured may be the head of a long list that it is consuming.
    pub(crate) fn clear_thunks_under_evaluation(&mut self, most_frames: usize) {
        let Some(top) = self.only_continuation() else { return };
        for frame in self.frames(self.link_to(top), CLEARED).take(most_frames) {
            if let Some(thunk) = self.unfinished_thunk(frame) {
                thunk.set_header(Header::new(Kind::Thunk, Builtin::Failure as u32, 2));
                thunk.set_field(0, Value::NONE);
            }
            let is_complete = most_frames == usize::MAX;
            if is_complete
                && frame.chunk != Value::NONE
                && frame.start.wrapping_add(frame.size) == chunk_end(frame.chunk)
            {
                let header = frame.chunk.header();
                frame.chunk.set_header(Header::new(Kind::Record, header.index() | CLEARED, header.size()));
            }
        }
    }
}

fn chunk_end(chunk: Value) -> *mut Value {
    chunk.address().wrapping_add(chunk.header().size())
}

#[derive(Clone, Copy)]
pub(crate) struct FrameRef {
    pub start: *mut Value,
    pub size: usize,
    /// The chunk that holds it, or nothing on the stack.
    pub chunk: Value,
}

impl FrameRef {
    /// Word 0 is the return address.
    pub fn word(self, position: usize) -> Value {
        load(self.start, position)
    }
}

pub(crate) struct FrameWalk {
    sizes: FrameSizes,
    underflow: Value,
    flags: u32,
    next: *mut Value,
    chunk: Value,
    chunk_end: *mut Value,
}

impl FrameWalk {
    fn follow(&mut self, link: Value) {
        if link.is_small() {
            (self.next, self.chunk) = (link.0 as *mut Value, Value::NONE);
        } else if link.header().index() & self.flags != 0 {
            (self.next, self.chunk) = (std::ptr::null_mut(), link);
        } else {
            (self.next, self.chunk) = (link.address().wrapping_add(1 + CHUNK_FRAMES), link);
            self.chunk_end = chunk_end(link);
        }
    }

    /// After the last frame: the flagged chunk at which the walk stopped, or nothing.
    pub fn rest(&self) -> Value {
        self.chunk
    }
}

impl Iterator for FrameWalk {
    type Item = FrameRef;

    fn next(&mut self) -> Option<FrameRef> {
        if self.next.is_null() {
            return None;
        }
        let frame = FrameRef { start: self.next, size: self.sizes.of(load(self.next, 0)), chunk: self.chunk };
        self.next = self.next.wrapping_add(frame.size);
        if self.chunk == Value::NONE {
            if load(self.next, 0) == self.underflow {
                self.follow(load(self.next, 1));
            }
        } else if self.next == self.chunk_end {
            self.follow(self.chunk.field(CHUNK_PARENT));
        }
        Some(frame)
    }
}
