//! Holding the compiler to the limits of a run. Its passes stop at their next [`cancel::point`].

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use tadka_common::cancel;
use tadka_common::memory::in_use;
use tadka_common::run::Stop;
use tadka_syntax::limits::with_deep_stack;

use crate::Error;

/// How often the memory in use is looked up, which takes a file.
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
    /// Runs `work` on a deep stack, unless a limit or the interrupt comes first. Either way it is over on return.
    pub fn within<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
        with_deep_stack(|| {
            let (limits, mut last_look) = (self.clone(), None);
            cancel::unless(move || limits.reached(&mut last_look), work).map_err(Error::stopped)?
        })
    }

    fn reached(&self, last_look: &mut Option<Instant>) -> Option<Stop> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Stop::Interrupted);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Some(Stop::Timeout);
        }
        let (limit, at_start) = self.memory?;
        last_look.get_or_insert_with(Instant::now);
        last_look.take_if(|last| last.elapsed() >= INTERVAL)?;
        (in_use()?.saturating_sub(at_start) > limit.max(LEAST_MEMORY)).then_some(Stop::OutOfMemory { limit })
    }
}
