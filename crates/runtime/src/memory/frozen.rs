//! Continuations that outlive the stack. They are *frozen* into lists of small heap chunks, to which a segment's bottom
//! frame can link.

use rustc_hash::FxHashMap;

use super::Memory;
use super::frames::FrameRef;
use super::layout::{Header, Kind, LEVEL_STEP, Level, PERMANENT, TAG_OTHER, Value, distance, load, store};
use super::names::Resume;
use super::registers::{CHUNK_FRAMES, CHUNK_PARENT, CHUNK_STAMP};

/// Chunks are small near the top, so that they hold on to nothing that has been returned from.
const FIRST_CHUNK_WORDS: usize = 16;
const MAX_CHUNK_WORDS: usize = 256;

/// What is known of a chunk and of all its parents. The index in its header holds these flags.
#[derive(Clone, Copy)]
pub(crate) enum Settled {
    /// The thunks under evaluation have lost their captured values.
    Cleared = 1,
    /// The thunks under evaluation have results that stand in for them.
    Promised = 2,
}

impl Memory {
    #[inline(never)]
    pub(super) fn thaw_chunk(&mut self, chunk: Value) {
        let frames = &chunk.fields()[CHUNK_FRAMES..];
        self.push(Resume::Underflow, [chunk.field(CHUNK_PARENT), Value::NONE]);
        self.push_words(frames.as_ptr(), frames.len());
        if chunk.field(CHUNK_STAMP) != self.registers.stamp {
            self.relocate_frames(self.registers.stack.0, frames.len(), chunk);
        }
    }

    /// What a level that was saved in a frame of `chunk` means now.
    pub(super) fn relocated(&self, level: Level, chunk: Value) -> Level {
        if chunk == Value::NONE || chunk.field(CHUNK_STAMP) == self.registers.stamp || level == PERMANENT {
            return level;
        }
        // Levels of enclosing searches may have moved, so they count as this search's root.
        let old_base = chunk.field(CHUNK_STAMP).as_level();
        (self.registers.stamp.as_level() + level.saturating_sub(old_base).max(LEVEL_STEP)).min(self.registers.depth)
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
        let mut link = self.link_to(self.registers.stack.0);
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
        self.record(&[Value::NONE, self.registers.stamp, self.return_address(resume)])
    }

    /// A continuation of one frame, and then one without fields that never returns.
    pub(crate) fn frozen_call(&mut self, resume: Resume, fields: &[Value], last: Resume) -> Value {
        let chunk = self.empty_chunk(fields.len() + 2, Settled::Promised as u32, Value::NONE);
        let ends = [resume, last].map(|resume| self.return_address(resume));
        for (position, &word) in ends[..1].iter().chain(fields).chain(&ends[1..]).enumerate() {
            chunk.set_field(CHUNK_FRAMES + position, word);
        }
        chunk
    }

    /// Freezes the running continuation as `Settled::Promised`, and shows `promise` the copy of each frame that was not
    /// so before.
    #[inline(always)]
    pub(crate) fn freeze_promised(&mut self, mut promise: impl FnMut(&mut Memory, FrameRef)) -> Value {
        let mut frames = self.frames_from(self.registers.stack, Some(Settled::Promised));
        let (mut first, mut last, mut wanted) = (Value::NONE, Value::NONE, FIRST_CHUNK_WORDS);
        loop {
            let (mut ahead, mut words) = (frames.clone(), 0);
            while words < wanted
                && let Some(frame) = ahead.next()
            {
                words += frame.size;
            }
            let chunk =
                if words == 0 { frames.rest() } else { self.empty_chunk(words, Settled::Promised as u32, Value::NONE) };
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
        chunk.set_field(CHUNK_STAMP, self.registers.stamp);
        chunk
    }

    /// Freezes the continuation of each choice from `first` on, and then the running one. None of them may lead into an
    /// earlier segment.
    pub(crate) fn freeze_segments(&mut self, first: usize) -> Vec<Value> {
        let mut ends: Vec<_> = self.registers.choices[first - 1..].iter().map(|choice| choice.stack.0).collect();
        ends.push(self.registers.stack.0);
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
}

pub(super) fn chunk_end(chunk: Value) -> *mut Value {
    chunk.address().wrapping_add(chunk.header().size())
}
