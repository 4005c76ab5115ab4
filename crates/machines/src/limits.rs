//! The deadline, the interrupt flag and the memory limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use tadka_common::run::{Settings, Stop};

/// Units of work between two looks at the clock.
const WORK_BETWEEN_CHECKS: usize = 4096;

pub struct Limits {
    deadline: Option<Instant>,
    interrupt: Arc<AtomicBool>,
    memory: usize,
    work_left: usize,
}

impl Limits {
    pub fn new(settings: &Settings) -> Self {
        Limits {
            deadline: settings.deadline,
            interrupt: Arc::clone(&settings.interrupt),
            memory: settings.max_memory.unwrap_or_else(tadka_common::memory::default_limit),
            work_left: 0,
        }
    }

    /// Accounts for some work, a unit being about one step or one node visited.
    pub fn spend(&mut self, work: usize) -> Result<(), Stop> {
        if let Some(left) = self.work_left.checked_sub(work) {
            self.work_left = left;
            return Ok(());
        }
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(Stop::Interrupted);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Stop::Timeout);
        }
        self.work_left = WORK_BETWEEN_CHECKS;
        Ok(())
    }

    pub fn memory(&self) -> usize {
        self.memory
    }

    pub fn ensure_room(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.memory { Err(Stop::OutOfMemory { limit: self.memory }) } else { Ok(()) }
    }
}
