//! Looking through the frames of a continuation, on the stack or frozen.

use super::Memory;
use super::frozen::{Settled, chunk_end};
use super::image::{Frame, FrameSizes};
use super::layout::{Header, Kind, Level, Value, load, store};
use super::names::Resume;
use super::registers::{CHUNK_FRAMES, CHUNK_PARENT, StackMark};

/// Valid until the stack or the heap changes under it.
#[derive(Clone, Copy)]
pub(crate) struct FrameRef {
    pub(super) start: *mut Value,
    pub(super) size: usize,
    /// The chunk that holds it, or nothing on the stack.
    pub(super) chunk: Value,
}

impl FrameRef {
    /// Word 0 is the return address.
    #[inline(always)]
    pub fn word(self, position: usize) -> Value {
        assert!(position < self.size);
        load(self.start, position)
    }

    pub fn words(self) -> impl Iterator<Item = Value> {
        (0..self.size).map(move |position| load(self.start, position))
    }

    /// Has no write barrier: for a frame that was just pushed or frozen.
    #[inline(always)]
    pub fn set_word(self, position: usize, word: Value) {
        assert!((1..self.size).contains(&position));
        store(self.start, position, word);
    }

    /// Notes, if this is the last frame of a chunk, what a walk to the end will have made true of that.
    pub fn settle(self, settled: Settled) {
        if self.chunk != Value::NONE && self.start.wrapping_add(self.size) == chunk_end(self.chunk) {
            let header = self.chunk.header();
            self.chunk.set_header(Header::new(Kind::Record, header.index() | settled as u32, header.size()));
        }
    }
}

impl Memory {
    /// The frames of a frozen continuation, newest first.
    pub(crate) fn frozen_frames(&self, continuation: Value) -> FrameWalk {
        self.walk(continuation, None)
    }

    /// The frames from `top` on, stopping before a chunk that is `settled`.
    pub(crate) fn frames_from(&self, top: StackMark, settled: Option<Settled>) -> FrameWalk {
        self.walk(self.link_to(top.0), settled)
    }

    pub(crate) fn running_frames(&self) -> FrameWalk {
        self.frames_from(self.registers.stack, None)
    }

    #[inline(always)]
    fn walk(&self, link: Value, settled: Option<Settled>) -> FrameWalk {
        let (sizes, underflow) = (self.frame_sizes, self.return_address(Resume::Underflow));
        let (nowhere, flags) = (std::ptr::null_mut(), settled.map_or(0, |settled| settled as u32));
        let mut walk = FrameWalk { sizes, underflow, flags, next: nowhere, chunk: Value::NONE, chunk_end: nowhere };
        walk.follow(link);
        walk
    }

    #[inline(always)]
    pub(crate) fn is_frame(&self, frame: FrameRef, resume: Resume) -> bool {
        frame.word(0) == self.return_address(resume)
    }

    #[inline(always)]
    pub(crate) fn describe(&self, frame: FrameRef) -> &Frame {
        self.image.frames.describe(frame.word(0))
    }

    /// The thunk that a frame will update, if any.
    #[inline(always)]
    pub(crate) fn thunk_of(&self, frame: FrameRef) -> Option<Value> {
        let position = self.describe(frame).thunk as usize;
        (position != 0).then(|| frame.word(position).unpinned())
    }

    /// The same, unless it has a result already.
    #[inline(always)]
    pub(crate) fn unfinished_thunk(&self, frame: FrameRef) -> Option<Value> {
        self.thunk_of(frame).filter(|thunk| thunk.state() == 0)
    }

    /// What `dep` was when the frame's thunk was entered, in the levels of today.
    pub(crate) fn saved_dep(&self, frame: FrameRef) -> Option<Level> {
        let position = self.describe(frame).saved_dep as usize;
        (position != 0).then(|| self.relocated(frame.word(position).as_level(), frame.chunk))
    }

    /// The words of a frame of the runtime's, for `push_frames`.
    pub(crate) fn frame_words(&self, resume: Resume, fields: &[Value]) -> Vec<Value> {
        assert_eq!(resume.frame_size(), fields.len() + 1);
        [&[self.return_address(resume)], fields].concat()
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

    /// After the last frame: the settled chunk at which the walk stopped, or nothing.
    pub(super) fn rest(&self) -> Value {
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
