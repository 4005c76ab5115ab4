//! What a message says of a thread that was left waiting.

use tadka_common::Site;
use tadka_common::run::Suspension;

use super::Thread;
use super::promises::Found;
use crate::features::Features;
use crate::memory::FrameRef;
use crate::memory::layout::Value;
use crate::memory::names::Resume;

/// How many frames are searched for a place in the user's code.
const FRAMES_FOR_SITE: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(in crate::features) struct Origin {
    pub operation: &'static str,
    pub site: Option<Site>,
}

#[derive(Default)]
pub(in crate::features) struct Threads {
    /// The last thread to have waited: its frames until the next collection, and then its origin.
    last_frames: Option<Value>,
    last_origin: Option<Origin>,
    /// Of the goal's first branch in which every thread waited.
    suspension: Option<Origin>,
    /// An empty work list.
    pub(super) found: Vec<(Found, Value, Value)>,
}

impl Features {
    /// The innermost operation that can wait, and the innermost place in the user's code.
    pub(in crate::features) fn origin_of(&self, frames: impl Iterator<Item = FrameRef>) -> Origin {
        let mut origin = Origin { operation: "", site: None };
        for (position, frame) in frames.take(FRAMES_FOR_SITE).enumerate() {
            let description = self.describe(frame);
            if position == 0 && self.is_frame(frame, Resume::NormalizeGround) {
                origin.operation = "groundNormalForm";
            } else if origin.operation.is_empty() {
                origin.operation = description.operation.unwrap_or_default();
            }
            if origin.site.is_none() || description.site.is_some_and(Site::is_located) {
                origin.site = description.site;
            }
            if origin.site.is_some_and(Site::is_located) {
                break;
            }
        }
        origin
    }

    #[inline(always)]
    pub(in crate::features) fn note_waiter(&mut self, thread: Thread) {
        self.threads.last_frames = Some(thread.frames);
    }

    pub(in crate::features) fn describe_last_waiter(&mut self) -> Option<Origin> {
        if let Some(frames) = self.threads.last_frames.take() {
            self.threads.last_origin = Some(self.origin_of(self.frozen_frames(frames)));
        }
        self.threads.last_origin
    }

    /// Takes over what a worker knows.
    pub(in crate::features) fn learn_waiter(&mut self, origin: Origin) {
        (self.threads.last_frames, self.threads.last_origin) = (None, Some(origin));
    }

    /// A branch of the goal's search ends with the last waiter still waiting.
    pub(in crate::features) fn note_suspension(&mut self) -> Origin {
        let origin = self.describe_last_waiter().unwrap_or(Origin { operation: "&", site: None });
        self.threads.suspension.get_or_insert(origin);
        origin
    }

    pub(crate) fn suspension(&self) -> Option<Suspension> {
        self.threads.suspension.map(|origin| Suspension { operation: origin.operation.to_owned(), site: origin.site })
    }
}
