//! Holding the compiler to the limits of a run.
//!
//! The engines check their limits as they go, but the compiler's passes know nothing of them. So a pass runs on a
//! thread of its own while the caller watches, and a pass that goes too far is left behind to finish unheard.

use std::panic::resume_unwind;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use tadka_common::memory::in_use;
use tadka_common::run::Stop;
use tadka_syntax::limits::with_deep_stack;

use crate::{Error, Options};

const INTERVAL: Duration = Duration::from_millis(10);
/// A memory limit is meant for the program's data, and a small one must not rule out compiling altogether.
const LEAST_MEMORY: usize = 64 << 20;

/// Runs `work` on a deep stack, unless a limit of `options` or its interrupt comes first.
pub(crate) fn within<T: Send + 'static>(
    options: &Options,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let deadline = options.deadline();
    let memory = options.memory_limit.zip(options.memory_at_start);
    if deadline.is_none() && memory.is_none() && !options.is_interruptible {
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
        if options.interrupt.load(Ordering::Relaxed) {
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
