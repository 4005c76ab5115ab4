//! When to collect, and how the registers' roots are found.

use std::time::Instant;

use tadka_common::run::Stop;

use super::Memory;
use super::copier::{Copier, Span};
use super::image::Entry;
use super::layout::{Value, WORD, distance, load};
use super::region::{self, GRANULE};
use super::roots::{Roots, Survivors, Tracer};
use super::spaces::{Space, Spaces};

const MIN_MAJOR_BYTES: usize = 8 << 20;
const MAX_NURSERY_BYTES: usize = 32 << 20;
/// A space keeps this much of its memory while it is empty, to save faulting it in again.
const KEPT_BYTES: usize = 16 << 20;

/// Keeps collecting for tidiness to a few hundredths of the time.
const TICKS_PER_TIDIED_BYTE: u64 = 16;
const MIN_TIDIED_BYTES: usize = 16 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Young,
    Everything,
}

/// Collects if that is due, and checks the memory limit. Needs a return address on top of the stack.
pub(crate) fn collect_if_due(roots: &mut impl Roots) -> Result<(), Stop> {
    let (other_bytes, fixed) = (roots.bytes(), roots.fixed_frame());
    let memory = roots.memory();
    let exhausted = Err(Stop::OutOfMemory { limit: memory.limit });
    memory.other_bytes = other_bytes;
    let cramped = memory.needed() > memory.limit;
    // Moving such a stack to the heap would take many seconds, and make room for little more of it.
    if memory.has_outgrown_limit || cramped && memory.segment_bytes() > memory.limit / 4 {
        return exhausted;
    }
    if !cramped && !memory.is_nursery_full() && !memory.is_worth_tidying() {
        memory.place_toll(fixed);
        return Ok(());
    }
    let started = Instant::now();
    let is_old_full = memory.spaces.old.bytes() + memory.objects.bytes()
        >= memory.spaces.major_bytes.max(memory.sizing.nursery_bytes * 2);
    roots.before_collection();
    collect(roots, if cramped || is_old_full { Scope::Everything } else { Scope::Young });
    if roots.memory().is_check_due() {
        let mut found = Vec::new();
        roots.visit_strong(&mut Tracer::listing(&mut found));
        roots.memory().check_heap(found);
    }
    let memory = roots.memory();
    memory.usage.collecting += started.elapsed();
    memory.place_toll(fixed);
    // Stopping a little early spares a run that would do nothing but collect.
    if cramped && memory.needed() + 2 * memory.spaces.nursery_bytes > memory.limit / 10 * 9 {
        exhausted
    } else {
        Ok(())
    }
}

fn collect(roots: &mut impl Roots, scope: Scope) {
    let is_stack_free = roots.fixed_frame().is_none();
    let memory = roots.memory();
    let (image, unscanned) = (memory.image.clone(), memory.spaces.old.top);
    if is_stack_free {
        memory.retire_deep_segment();
    }
    let mut copier = memory.copier(scope, unscanned, &image.tables().entries);
    let start = copier.old.top;
    // A full collection ages everything new, which frees a stream whose end had been promoted.
    let ageing = if scope == Scope::Young { Span::new(start, start) } else { copier.ageing };
    if scope == Scope::Young {
        for position in 0..distance(memory.spaces.remembered_start(), memory.registers.remembered) {
            copier.old_word(load(memory.spaces.remembered_start(), position).0 as *mut Value, ageing);
        }
        copier.finish(ageing);
    } else {
        (memory.registers.clean_choices, memory.trail.clean) = (0, memory.trail_start());
    }
    memory.copy_registers(&mut copier);
    roots.visit_strong(&mut Tracer::copying(&mut copier, scope == Scope::Everything));
    copier.finish(ageing);
    roots.visit_weak(&Survivors(&copier));
    let memory = roots.memory();
    memory.sweep_trail(&copier);
    memory.objects.sweep(&copier, scope == Scope::Everything);
    memory.end_collection(&copier, scope, copier.survivors.bytes() + distance(start, copier.old.top) * WORD);
}

impl Memory {
    #[inline]
    pub(super) fn nursery_used(&self) -> usize {
        distance(self.spaces.nursery_start(), self.registers.heap) * WORD
    }

    fn is_nursery_full(&self) -> bool {
        let remembered = distance(self.spaces.remembered_start(), self.registers.remembered) * WORD;
        self.nursery_used() + remembered + self.objects.fresh_bytes() >= self.spaces.nursery_bytes
    }

    /// The memory that is not copied: the stack, the columns, and what the layers above hold.
    fn control_bytes(&self) -> usize {
        let stack = distance(self.registers.stack.0, self.spaces.stack_bottom());
        let trail = distance(self.spaces.trail_start(), self.registers.trail.0);
        (stack + trail) * WORD + size_of_val(&*self.registers.choices) + self.other_bytes + self.objects.bytes()
    }

    /// An upper bound on the memory that a collection of everything needs at its peak.
    pub(crate) fn needed(&self) -> usize {
        let objects = self.spaces.old.bytes() + self.spaces.survivors.bytes() + self.nursery_used();
        // A deep segment is about to be moved to the heap, and then copied like any object.
        2 * objects + self.control_bytes() + 2 * self.segment_bytes()
    }

    /// A program that mostly reads would go on stepping through evaluated thunks for want of a collection.
    fn is_worth_tidying(&self) -> bool {
        let bytes = self.nursery_used() + self.spaces.survivors.bytes() + self.control_bytes();
        let waited = self.now() - self.spaces.collected_at;
        self.nursery_used() >= MIN_TIDIED_BYTES && waited > bytes as u64 * TICKS_PER_TIDIED_BYTE
    }

    /// Moves a deep stack segment straight to the old space, so that young collections need not scan it again.
    fn retire_deep_segment(&mut self) {
        if self.segment_bytes() > self.spaces.nursery_bytes / 2 {
            std::mem::swap(&mut self.registers.heap, &mut self.spaces.old.top);
            self.freeze_continuation();
            std::mem::swap(&mut self.registers.heap, &mut self.spaces.old.top);
        }
    }

    /// The old objects from `unscanned` on may point to young ones without being remembered.
    fn copier<'image>(&self, scope: Scope, unscanned: *mut Value, entries: &'image [Entry]) -> Copier<'image> {
        let spaces = &self.spaces;
        let other = |space: Space, first: usize, second: usize| {
            Space::empty(spaces.space(if space.start == spaces.space(first) { second } else { first }))
        };
        let survivors = other(spaces.survivors, Spaces::YOUNG, Spaces::NURSERY + 1);
        let (from, old) = match scope {
            Scope::Young => {
                let start = spaces.survivors.start.min(spaces.nursery_start());
                (Span::new(start, start.wrapping_add(2 * spaces.space_words)), spaces.old)
            }
            // No word is visited twice, so none points into the spaces that are being filled.
            Scope::Everything => (Span::new(spaces.space(0), spaces.remembered_start()), other(spaces.old, 0, 1)),
        };
        Copier {
            from,
            ageing: Span::new(spaces.nursery_start(), self.registers.heap),
            young: Span::new(survivors.start, survivors.start.wrapping_add(spaces.space_words)),
            survivors,
            old,
            survivors_scanned: survivors.start,
            old_scanned: if scope == Scope::Young { unscanned } else { old.top },
            remembered: spaces.remembered_start(),
            entries,
        }
    }

    fn end_collection(&mut self, copier: &Copier, scope: Scope, copied: usize) {
        let allocated = self.nursery_used();
        self.usage.allocated += allocated as u64;
        self.usage.copied += copied as u64;
        self.usage.collections += 1;
        self.spaces.collected_at = self.now();
        let kept = KEPT_BYTES.min(self.limit / 32);
        release_beyond(Space { start: self.spaces.nursery_start(), top: self.registers.heap }, 4 * kept);
        release_beyond(self.spaces.survivors, kept);
        self.release_stack();
        match scope {
            Scope::Young if self.keeps_nursery_size => {}
            Scope::Young => self.resize_nursery(allocated, copied),
            Scope::Everything => {
                release_beyond(self.spaces.old, copied.max(4 * KEPT_BYTES).min(self.limit / 8));
                let live = copied + self.control_bytes();
                let least = MIN_MAJOR_BYTES.min(self.sizing.nursery_bytes * 8);
                self.spaces.major_bytes = (copied + self.objects.bytes() + live + live.min(KEPT_BYTES)).max(least);
                self.usage.major_collections += 1;
                self.usage.peak_live = self.usage.peak_live.max(live as u64);
            }
        }
        (self.spaces.old, self.spaces.survivors) = (copier.old, copier.survivors);
        self.registers.heap = self.spaces.nursery_start();
        self.registers.remembered = copier.remembered;
    }

    /// A small nursery stays in the cache. A large one pays when much of it survives.
    fn resize_nursery(&mut self, allocated: usize, copied: usize) {
        let least = self.sizing.nursery_bytes.min(self.limit / 8);
        let most = MAX_NURSERY_BYTES.min(least * 32).min(self.limit / 16).max(least);
        let size = self.spaces.nursery_bytes;
        if copied * 16 > allocated.max(size) {
            self.spaces.nursery_bytes = (size * 2).min(most);
        } else if copied * 256 < allocated {
            self.spaces.nursery_bytes = (size / 2).max(least);
        }
    }

    fn release_stack(&mut self) {
        let kept = self.registers.stack.0.wrapping_sub(KEPT_BYTES / WORD);
        if self.spaces.stack_reach < kept {
            region::release(self.spaces.stack_reach, kept);
            self.spaces.stack_reach = self.registers.stack.0;
        }
    }

    /// A segment under a choice cannot change, so once it points only to old objects, young collections skip it.
    fn copy_registers(&mut self, copier: &mut Copier) {
        let registers = &mut self.registers;
        let clean = registers.clean_choices;
        let mut start = clean.checked_sub(1).map_or(self.spaces.stack_bottom(), |at| registers.choices[at].stack.0);
        let mut all_old = true;
        for choice in &mut registers.choices[clean..] {
            all_old &= !(copier.roots(choice.stack.0, start) | copier.root(&mut choice.context));
            registers.clean_choices += usize::from(all_old);
            start = choice.stack.0;
        }
        copier.roots(registers.stack.0, start);
        copier.root(&mut registers.constants);
        copier.root(&mut registers.context);
    }
}

fn release_beyond(space: Space, kept_bytes: usize) {
    if space.bytes() > kept_bytes {
        region::release(space.start.wrapping_add(kept_bytes / WORD), space.top.wrapping_add(GRANULE / WORD));
    }
}
