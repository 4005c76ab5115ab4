//! Holding the compiler to the limits of a run.
//!
//! The engines check their limits as they go, but the compiler's passes know nothing of them. So a pass runs on a
//! thread of its own while the caller watches, and a pass that goes too far is left behind to finish unheard.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use tadka_common::memory::in_use;
use tadka_common::run::Stop;
use tadka_syntax::limits::with_deep_stack;

use crate::Error;

const INTERVAL: Duration = Duration::from_millis(10);
/// A memory limit is meant for the program's data, and a small one must not rule out compiling altogether.
const LEAST_MEMORY: usize = 64 << 20;

/// When the compiler must give up. By default it never does.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    pub deadline: Option<Instant>,
    /// How many bytes the process may grow by, and how many it held at the start.
    pub memory: Option<(usize, usize)>,
    /// Setting this cancels the work.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Limits {
    /// Runs `work` on a deep stack, unless a limit or the interrupt comes first.
    pub fn within<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let Limits { deadline, memory, ref interrupt } = *self;
        if deadline.is_none() && memory.is_none() && interrupt.is_none() {
            return with_deep_stack(work);
        }
        let (sender, outcome) = channel();
        let worker = std::thread::Builder::new()
            .spawn(move || with_deep_stack(move || drop(sender.send(work()))))
            .map_err(|cause| Error::cannot("start a thread for the compiler", &cause))?;
        loop {
            match outcome.recv_timeout(INTERVAL) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Disconnected) => {
                    resume_unwind(worker.join().expect_err("only a panic sends nothing"))
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            if interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                return Err(Error::stopped(Stop::Interrupted));
            }
            if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(Error::stopped(Stop::Timeout));
            }
            if let Some((limit, at_start)) = memory
                && in_use().is_some_and(|now| now.saturating_sub(at_start) > limit.max(LEAST_MEMORY))
            {
                return Err(Error::stopped(Stop::OutOfMemory { limit }));
            }
        }
    }
}
