//! How the collector finds the values that the layers above hold.

use super::Memory;
use super::copier::Copier;
use super::layout::Value;
use super::registers::StackMark;

/// A layer adds its own part to what the one below it says. The collector knows the registers by itself.
pub(crate) trait Roots {
    fn memory(&mut self) -> &mut Memory;

    /// What is held outside the heap, and counts towards the memory limit.
    fn bytes(&self) -> usize {
        0
    }

    /// The newest frame of the running segment whose place is known somewhere, so that it must not move.
    fn fixed_frame(&self) -> Option<StackMark> {
        None
    }

    /// The last chance to let go of something.
    fn before_collection(&mut self) {}

    fn visit_strong(&mut self, _: &mut Tracer) {}

    /// Comes when everything that lives has been moved.
    fn visit_weak(&mut self, _: &Survivors) {}
}

pub(crate) struct Tracer<'work, 'image> {
    work: Work<'work, 'image>,
    wants_old_roots: bool,
}

enum Work<'work, 'image> {
    Copy(&'work mut Copier<'image>),
    List(&'work mut Vec<Value>),
}

impl<'work, 'image> Tracer<'work, 'image> {
    pub(super) fn copying(copier: &'work mut Copier<'image>, wants_old_roots: bool) -> Self {
        Tracer { work: Work::Copy(copier), wants_old_roots }
    }

    pub(super) fn listing(roots: &'work mut Vec<Value>) -> Self {
        Tracer { work: Work::List(roots), wants_old_roots: true }
    }

    /// If not, a root may be skipped that was old at its last visit and has not changed.
    pub fn wants_old_roots(&self) -> bool {
        self.wants_old_roots
    }

    /// Updates a root, and says whether it may still be young.
    #[inline]
    pub fn visit(&mut self, root: &mut Value) -> bool {
        match &mut self.work {
            Work::Copy(copier) => copier.root(root),
            Work::List(roots) => {
                roots.push(*root);
                true
            }
        }
    }
}

pub(crate) struct Survivors<'work, 'image>(pub(super) &'work Copier<'image>);

impl Survivors<'_, '_> {
    /// Updates a weak root, and says whether it is alive. A cell with a permanent result may be replaced by that, and die.
    pub fn keeps(&self, root: &mut Value) -> bool {
        self.0.survivor(*root).map(|moved| *root = moved).is_some()
    }
}
