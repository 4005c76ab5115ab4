//! Continuations that outlive the stack. They are *frozen* into lists of small heap chunks, to which a segment's bottom
//! frame can link.

use rustc_hash::FxHashMap;

use crate::abi::{Builtin, CHUNK_FRAMES, CHUNK_PARENT, CHUNK_STAMP, Resume};
use crate::image::FrameSizes;
use crate::layout::{Header, Kind, LEVEL_STEP, Level, PERMANENT, TAG_OTHER, Value, distance, load, store};
use crate::machine::Machine;

/// Chunks are small near the top, so that they hold on to nothing that has been returned from.
const FIRST_CHUNK_WORDS: usize = 16;
const MAX_CHUNK_WORDS: usize = 256;

// The flags that the index in a chunk's header holds.
/// The thunks under evaluation, here and in all parents, have lost their captured values.
const CLEARED: u32 = 1;
/// The thunks under evaluation, here and in all parents, have promises.
const PROMISED: u32 = 2;

impl Machine {
    #[inline(never)]
    pub(crate) fn thaw_chunk(&mut self, chunk: Value) {
        let frames = &chunk.fields()[CHUNK_FRAMES..];
        self.push(Resume::Underflow, [chunk.field(CHUNK_PARENT), Value::NONE]);
        self.push_words(frames.as_ptr(), frames.len());
        if chunk.field(CHUNK_STAMP) != self.stamp {
            self.relocate_frames(self.registers.stack, frames.len(), chunk);
        }
    }

    /// What a level that was saved in a frame of `chunk` means now.
    pub(crate) fn relocated(&self, level: Level, chunk: Value) -> Level {
        if chunk == Value::NONE || chunk.field(CHUNK_STAMP) == self.stamp || level == PERMANENT {
            return level;
        }
        // Levels of enclosing searches may have moved, so they count as this search's root.
        let old_base = chunk.field(CHUNK_STAMP).as_level();
        (self.search.base + level.saturating_sub(old_base).max(LEVEL_STEP)).min(self.registers.depth)
    }

    fn relocate_frames(&self, mut frame: *mut Value, words: usize, chunk: Value) {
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
            link = self.freeze_frames(start, end, link, &mut FxHashMap::default());
        }
        self.restart_segment(link);
        link
    }

    /// A continuation of one frame without fields, which must never return.
    pub(crate) fn frozen_frame(&mut self, resume: Resume) -> Value {
        self.record(&[Value::NONE, self.stamp, self.return_address(resume)])
    }

    /// A thread that is to run one frame.
    pub(crate) fn frozen_thread(&mut self, resume: Resume, fields: &[Value]) -> Value {
        let chunk = self.empty_chunk(fields.len() + 2, PROMISED, Value::NONE);
        let ends = [resume, Resume::ThreadEnd].map(|resume| self.return_address(resume));
        for (position, &word) in ends[..1].iter().chain(fields).chain(&ends[1..]).enumerate() {
            chunk.set_field(CHUNK_FRAMES + position, word);
        }
        chunk
    }

    /// Freezes the running continuation for a thread that waits, and shows `promise` the copy of each frame that no
    /// earlier wait has frozen.
    #[inline(always)]
    pub(crate) fn freeze_thread(&mut self, mut promise: impl FnMut(&mut Machine, FrameRef)) -> Value {
        let mut frames = self.running_frames(PROMISED);
        let (mut first, mut last, mut wanted) = (Value::NONE, Value::NONE, FIRST_CHUNK_WORDS);
        loop {
            let (mut ahead, mut words) = (frames.clone(), 0);
            while words < wanted
                && let Some(frame) = ahead.next()
            {
                words += frame.size;
            }
            let chunk = if words == 0 { frames.rest() } else { self.empty_chunk(words, PROMISED, Value::NONE) };
            if last == Value::NONE {
                first = chunk
            } else {
                last.set_field(CHUNK_PARENT, chunk)
            }
            if words == 0 {
                return first;
            }
            let mut start = chunk.address().wrapping_add(1 + CHUNK_FRAMES);
            while start < chunk_end(chunk)
                && let Some(frame) = frames.next()
            {
                // SAFETY: the chunk was made for these frames. Volatile keeps the few words from becoming a call.
                (0..frame.size)
                    .for_each(|position| unsafe { start.add(position).write_volatile(frame.word(position)) });
                if frame.chunk != Value::NONE {
                    self.relocate_frames(start, frame.size, frame.chunk);
                }
                promise(self, FrameRef { start, size: frame.size, chunk });
                start = start.wrapping_add(frame.size);
            }
            (last, wanted) = (chunk, (wanted * 2).min(MAX_CHUNK_WORDS));
        }
    }

    /// The caller fills in the frames.
    #[inline(always)]
    fn empty_chunk(&mut self, words: usize, flags: u32, parent: Value) -> Value {
        let size = 1 + CHUNK_FRAMES + words;
        let chunk = self.allocate(Header::new(Kind::Record, flags, size), size, TAG_OTHER);
        chunk.set_field(CHUNK_PARENT, parent);
        chunk.set_field(CHUNK_STAMP, self.stamp);
        chunk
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
            self.freeze_frames(segment[1], bottom(segment[0]), parent, &mut targets)
        });
        frozen.collect()
    }

    /// Freezes the frames from `start` up to `end`. A chunk begins at each address in `targets`, and is noted there.
    fn freeze_frames(
        &mut self,
        start: *mut Value,
        end: *mut Value,
        mut parent: Value,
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
            let chunk = self.empty_chunk(distance(start, end), 0, parent);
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
    #[inline(always)]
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

#[derive(Clone)]
pub(crate) struct FrameWalk {
    sizes: FrameSizes,
    underflow: Value,
    flags: u32,
    next: *mut Value,
    chunk: Value,
    chunk_end: *mut Value,
}

impl FrameWalk {
    #[inline(always)]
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

    #[inline(always)]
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
