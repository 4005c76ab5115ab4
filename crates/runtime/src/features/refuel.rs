//! What happens every few thousand ticks: the limits, a collection, and the end of a turn.

use std::sync::atomic::Ordering;
use std::time::Instant;

use tadka_common::run::Stop;

use super::Features;
use crate::memory::collect_if_due;
use crate::memory::layout::Value;
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;

/// Workers share the count, so each adds to it seldom.
const CHOICES_PER_SHOWING: u64 = 1 << 12;
/// A branch whose stack grows faster than this between refuellings pays a tick for each byte. That gives the others
/// their turn before endless recursion has taken much memory.
const UNCHARGED_STACK_BYTES: usize = 8 << 10;
const FRAMES_CHECKED_FOR_CYCLES: usize = 32;

impl Features {
    /// The top frame is resumed with a value that it must ignore.
    #[inline(never)]
    pub(crate) fn refuel(&mut self) -> Transfer {
        let grown = self.fill_tank();
        if let Err(stop) = self.check_clock().and_then(|()| collect_if_due(self)) {
            return self.stop(stop);
        }
        let grown = grown + self.growth_of_nesting();
        if grown > UNCHARGED_STACK_BYTES {
            // A thunk that needs itself allocates nothing, and would go round until the stack had filled the memory.
            if self.needs_itself(FRAMES_CHECKED_FOR_CYCLES) {
                return self.fail_in_cycle();
            } else if self.has_alternatives() || self.is_nested() {
                self.advance_clock(grown as u64);
            }
        }
        let unshown = self.registers.choices_made - self.choices_shown;
        if unshown >= CHOICES_PER_SHOWING {
            self.choices_shown += unshown;
            self.settings.branches.fetch_add(unshown, Ordering::Relaxed);
        }
        self.attend_workers().unwrap_or_else(|| self.poll_turn())
    }

    pub(crate) fn resume_refuel(&mut self, value: Value, []: [Value; 0]) -> Transfer {
        self.push(Resume::Give, [value]);
        self.refuel()
    }

    /// Whether the run may go on, for a primitive that takes long in one piece.
    pub(crate) fn check_clock(&self) -> Result<(), Stop> {
        if self.settings.interrupt.load(Ordering::Relaxed) {
            Err(Stop::Interrupted)
        } else if self.settings.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }
}
