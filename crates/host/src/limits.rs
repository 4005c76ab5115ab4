//! The run's deadline, interrupt and memory limit. Every wait of the host goes through here, so that they hold in it.

use std::os::fd::RawFd;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use tadka_common::memory;
use tadka_common::run::{Settings, Stop};

use crate::error::{HostError, Outcome};
use crate::os;

/// The longest that an interrupt goes unnoticed.
pub const GLANCE: Duration = Duration::from_millis(50);
/// How long a run that is over still waits for a slow reader of its output.
const GRACE: Duration = Duration::from_millis(200);

#[derive(Clone, Default)]
pub struct Limits {
    deadline: Option<Instant>,
    interrupt: Arc<AtomicBool>,
    bytes: Option<usize>,
}

impl Limits {
    pub fn of(settings: &Settings) -> Self {
        Limits { deadline: settings.deadline, interrupt: settings.interrupt.clone(), bytes: settings.max_memory }
    }

    pub fn check(&self) -> Outcome<()> {
        if self.interrupt.load(Ordering::Relaxed) {
            Err(HostError::Stop(Stop::Interrupted))
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(HostError::Stop(Stop::Timeout))
        } else {
            Ok(())
        }
    }

    /// Whether there is room for a text of so many bytes, and for its copy in the heap.
    pub fn check_text(&self, bytes: usize) -> Outcome<()> {
        /// Finding the default limit takes several files, and none is as low as this.
        const ALWAYS_FITS: usize = 1 << 20;
        static DEFAULT: LazyLock<usize> = LazyLock::new(memory::default_limit);
        match self.bytes.or_else(|| (bytes > ALWAYS_FITS).then(|| *DEFAULT)) {
            Some(limit) if bytes > limit / 2 => Err(HostError::Stop(Stop::OutOfMemory { limit })),
            _ => Ok(()),
        }
    }

    /// Waits until one of the descriptors has input and gives its position, or until patience runs out.
    pub fn wait(&self, descriptors: &[RawFd], patience: Option<Duration>) -> Outcome<Option<usize>> {
        let start = Instant::now();
        loop {
            self.check()?;
            let left = patience.map_or(Duration::MAX, |patience| patience.saturating_sub(start.elapsed()));
            let ready = os::first_ready(descriptors, libc::POLLIN, left.min(GLANCE));
            if ready.is_some() || left.is_zero() {
                return Ok(ready);
            }
        }
    }

    /// Waits until the descriptor takes output. What a stopped run has written still goes to whoever reads on.
    pub fn wait_for_room(&self, descriptor: RawFd) -> Outcome<()> {
        let start = Instant::now();
        while os::first_ready(&[descriptor], libc::POLLOUT, GLANCE).is_none() {
            if start.elapsed() >= GRACE {
                self.check()?;
            }
        }
        Ok(())
    }

    /// Asks again and again, for what no descriptor announces.
    pub fn until<T>(&self, mut attempt: impl FnMut() -> Option<T>) -> Outcome<T> {
        let mut pause = Duration::from_micros(100);
        loop {
            if let Some(result) = attempt() {
                return Ok(result);
            }
            self.check()?;
            std::thread::sleep(pause);
            pause = (pause * 5 / 4).min(Duration::from_millis(20));
        }
    }
}
