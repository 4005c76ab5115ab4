//! When to collect, and where the roots are.

use std::time::Instant;

use tadka_common::run::Stop;

use super::copier::{Copier, Span};
use super::region::{self, GRANULE};
use super::{Heap, Space};
use crate::layout::{Value, WORD, distance, load, store};
use crate::machine::Machine;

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

impl Machine {
    #[inline]
    pub(crate) fn nursery_used(&self) -> usize {
        distance(self.heap.nursery_start(), self.registers.heap) * WORD
    }

    /// The memory that is not copied: the stack, the trail and the search tree.
    fn control_bytes(&self) -> usize {
        let stack = distance(self.registers.stack, self.heap.stack_bottom());
        let trail = distance(self.heap.trail_start(), self.registers.trail);
        let searches: usize = self.searches().map(|search| search.tree.bytes()).sum();
        (stack + trail) * WORD + size_of_val(&*self.choices) + searches
    }

    /// An upper bound on the memory that a collection of everything needs at its peak.
    pub(crate) fn memory_needed(&self) -> usize {
        let objects = self.heap.old.bytes() + self.heap.survivors.bytes() + self.nursery_used();
        // A deep segment is about to be moved to the heap, and then copied like any object.
        2 * objects + self.control_bytes() + 2 * self.segment_bytes()
    }

    fn segment_bytes(&self) -> usize {
        distance(self.registers.stack, self.segment_start()) * WORD
    }

    /// A program that mostly reads would go on stepping through evaluated thunks for want of a collection.
    fn is_worth_tidying(&self) -> bool {
        let bytes = self.nursery_used() + self.heap.survivors.bytes() + self.control_bytes();
        let waited = self.now() - self.heap.collected_at;
        self.nursery_used() >= MIN_TIDIED_BYTES && waited > bytes as u64 * TICKS_PER_TIDIED_BYTE
    }

    /// Needs every live value in a root, and a return address on top of the stack.
    pub(crate) fn collect_if_due(&mut self) -> Result<(), Stop> {
        let remembered = distance(self.heap.remembered_start(), self.registers.remembered) * WORD;
        let cramped = self.memory_needed() > self.memory_limit;
        let untidy = self.is_worth_tidying();
        if !cramped && !untidy && self.nursery_used() + remembered < self.heap.nursery_bytes {
            return Ok(());
        }
        // Moving such a stack to the heap would take many seconds, and make room for little more of it.
        if cramped && self.segment_bytes() > self.memory_limit / 4 {
            return Err(Stop::OutOfMemory { limit: self.memory_limit });
        }
        let started = Instant::now();
        self.clear_thunks_under_evaluation(usize::MAX);
        let full = cramped || self.heap.old.bytes() >= self.heap.major_bytes.max(self.tuning.nursery_bytes * 2);
        let unscanned = self.heap.old.top;
        self.retire_deep_segment();
        self.collect(if full { Scope::Everything } else { Scope::Young }, unscanned);
        self.counts.collecting += started.elapsed();
        if self.tuning.check_heap {
            self.check_heap();
        }
        // Stopping a little early spares a run that would do nothing but collect.
        if cramped && self.memory_needed() + 2 * self.heap.nursery_bytes > self.memory_limit / 10 * 9 {
            return Err(Stop::OutOfMemory { limit: self.memory_limit });
        }
        Ok(())
    }

    /// Moves a deep stack segment straight to the old space, so that young collections need not scan it again.
    fn retire_deep_segment(&mut self) {
        if self.segment_bytes() > self.heap.nursery_bytes / 2 && self.outside.is_null() {
            std::mem::swap(&mut self.registers.heap, &mut self.heap.old.top);
            self.freeze_continuation();
            std::mem::swap(&mut self.registers.heap, &mut self.heap.old.top);
        }
    }

    /// The old objects from `unscanned` on may point to young ones without being remembered.
    fn collect(&mut self, scope: Scope, unscanned: *mut Value) {
        let image = self.image.clone();
        let heap = &self.heap;
        let allocated = self.nursery_used();
        let other = |space: Space, first: usize, second: usize| {
            Space::empty(if space.start == heap.space(first) { heap.space(second) } else { heap.space(first) })
        };
        let survivors = other(heap.survivors, Heap::YOUNG, Heap::NURSERY + 1);
        let nursery = Span::new(heap.nursery_start(), self.registers.heap);
        let (from, old) = match scope {
            Scope::Young => {
                let start = heap.survivors.start.min(heap.nursery_start());
                (Span::new(start, start.wrapping_add(2 * heap.space_words)), heap.old)
            }
            // No word is visited twice, so none points into the spaces that are being filled.
            Scope::Everything => (Span::new(heap.space(0), heap.remembered_start()), other(heap.old, 0, 1)),
        };
        let mut copier = Copier {
            from,
            ageing: nursery,
            young: Span::new(survivors.start, survivors.start.wrapping_add(heap.space_words)),
            survivors,
            old,
            survivors_scanned: survivors.start,
            old_scanned: if scope == Scope::Young { unscanned } else { old.top },
            remembered: heap.remembered_start(),
            entries: &image.entries,
        };
        // A full collection ages everything new, which frees a stream whose end had been promoted.
        let ageing = if scope == Scope::Young { Span::new(old.top, old.top) } else { nursery };
        if scope == Scope::Young {
            for position in 0..distance(heap.remembered_start(), self.registers.remembered) {
                copier.old_word(load(heap.remembered_start(), position).0 as *mut Value, ageing);
            }
            copier.finish(ageing);
        } else {
            (self.clean_choices, self.clean_trail) = (0, heap.trail_start());
        }
        self.copy_roots(&mut copier, scope);
        copier.finish(ageing);
        self.sweep_trail(&copier);

        let copied = copier.survivors.bytes() + distance(old.top, copier.old.top) * WORD;
        self.counts.allocated += allocated as u64;
        self.counts.copied += copied as u64;
        self.counts.collections += 1;
        self.heap.collected_at = self.now();
        release_beyond(Space { start: self.heap.nursery_start(), top: self.registers.heap }, MAX_NURSERY_BYTES * 2);
        release_beyond(self.heap.survivors, KEPT_BYTES);
        self.release_stack();
        match scope {
            // Collections affect the clock, which shards on machines of any size must agree on while they split.
            Scope::Young if self.dealer.is_some() => {}
            Scope::Young => self.resize_nursery(allocated, copied),
            Scope::Everything => {
                release_beyond(self.heap.old, copied.max(4 * KEPT_BYTES).min(self.memory_limit / 8));
                let live = copied + self.control_bytes();
                let least = MIN_MAJOR_BYTES.min(self.tuning.nursery_bytes * 8);
                self.heap.major_bytes = (copied + live + live.min(KEPT_BYTES)).max(least);
                self.counts.major_collections += 1;

                self.counts.peak_live = self.counts.peak_live.max(live as u64);
            }
        }
        (self.heap.old, self.heap.survivors) = (copier.old, copier.survivors);
        self.registers.heap = self.heap.nursery_start();
        self.registers.remembered = copier.remembered;
    }

    /// A small nursery stays in the cache. A large one pays when much of it survives.
    fn resize_nursery(&mut self, allocated: usize, copied: usize) {
        let least = self.tuning.nursery_bytes.min(self.memory_limit / 8);
        let most = MAX_NURSERY_BYTES.min(least * 32).min(self.memory_limit / 16).max(least);
        let size = self.heap.nursery_bytes;
        if copied * 16 > allocated.max(size) {
            self.heap.nursery_bytes = (size * 2).min(most);
        } else if copied * 256 < allocated {
            self.heap.nursery_bytes = (size / 2).max(least);
        }
    }

    fn release_stack(&mut self) {
        let kept = self.registers.stack.wrapping_sub(KEPT_BYTES / WORD);
        if self.heap.stack_reach < kept {
            region::release(self.heap.stack_reach, kept);
            self.heap.stack_reach = self.registers.stack;
        }
    }

    /// A segment under a choice cannot change, so once it points only to old objects, young collections skip it.
    fn copy_roots(&mut self, copier: &mut Copier, scope: Scope) {
        let mut start = self.clean_choices.checked_sub(1).map_or(self.heap.stack_bottom(), |at| self.choices[at].stack);
        let mut all_old = true;
        for choice in &mut self.choices[self.clean_choices..] {
            all_old &= !(copier.roots(choice.stack, start) | copier.root(&mut choice.context));
            self.clean_choices += usize::from(all_old);
            start = choice.stack;
        }
        copier.roots(self.registers.stack, start);
        copier.root(&mut self.registers.constants);
        copier.root(&mut self.context);
        for search in self.outer_searches.iter_mut().chain([&mut self.search]) {
            search.visit_roots(scope == Scope::Everything, &mut |slot| copier.root(slot));
        }
    }

    /// Drops the entries of dead cells: nothing could see them undone.
    fn sweep_trail(&mut self, copier: &Copier) {
        let (start, end) = (self.clean_trail, self.registers.trail);
        let later = self.choices.partition_point(|choice| choice.trail <= start);
        let mut choices = self.choices[later..].iter_mut().peekable();
        let (mut read, mut write) = (start, start);
        let mut first_young = None;
        loop {
            while let Some(choice) = choices.next_if(|choice| choice.trail == read) {
                choice.trail = write;
            }
            if read == end {
                break;
            }
            if let Some(cell) = copier.survivor(load(read, 0)) {
                if first_young.is_none() && copier.young.holds(cell) {
                    first_young = Some(write);
                }
                store(write, 0, cell);
                write = write.wrapping_add(1);
            }
            read = read.wrapping_add(1);
        }
        self.registers.trail = write;
        self.clean_trail = first_young.unwrap_or(write);
    }
}

fn release_beyond(space: Space, kept_bytes: usize) {
    if space.bytes() > kept_bytes {
        region::release(space.start.wrapping_add(kept_bytes / WORD), space.top.wrapping_add(GRANULE / WORD));
    }
}
