//! A line on the terminal that shows slow work going on. It is erased when the work is done.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tadka_common::run::BestValue;
use tadka_host::status;

const INTERVAL: Duration = Duration::from_millis(250);
/// A search that is done sooner shows nothing.
const SEARCH_DELAY: Duration = Duration::from_secs(1);

pub(super) struct Progress {
    counts: Arc<[AtomicU64; 2]>,
    /// Both are there until it is dropped.
    alive: Option<Sender<()>>,
    painter: Option<JoinHandle<()>>,
}

impl Progress {
    /// For a property. `None` unless there is a terminal to show it on.
    pub fn start(name: &str) -> Option<Progress> {
        let name: String = name.chars().take(36).collect();
        Progress::painting(move |[passed, discarded], elapsed| {
            Some(format!("{name}: {passed} passed, {discarded} discarded, {} s", elapsed.as_secs()))
        })
    }

    /// For a search. It shows only while the search is branching, and so not over a program that waits for input.
    pub fn of_search(branches: Arc<AtomicU64>, best: BestValue) -> Option<Progress> {
        let mut seen = 0;
        Progress::painting(move |[answers, _], elapsed| {
            if let Some(best) = best.get().filter(|_| elapsed >= SEARCH_DELAY) {
                return Some(format!("optimising: the best value so far is {best}, {} s", elapsed.as_secs()));
            }
            let branches = branches.load(Relaxed);
            let is_branching = std::mem::replace(&mut seen, branches) != branches;
            (is_branching && elapsed >= SEARCH_DELAY)
                .then(|| format!("searching: {branches} branches, {answers} answers, {} s", elapsed.as_secs()))
        })
    }

    fn painting(mut describe: impl FnMut([u64; 2], Duration) -> Option<String> + Send + 'static) -> Option<Progress> {
        if !status::is_available() {
            return None;
        }
        let (counts, (alive, ended)) = (Arc::<[AtomicU64; 2]>::default(), mpsc::channel());
        let (shown, start) = (counts.clone(), Instant::now());
        let paint = move || {
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                status::set(describe(shown.each_ref().map(|count| count.load(Relaxed)), start.elapsed()).as_deref());
            }
            status::set(None);
        };
        Some(Progress { counts, alive: Some(alive), painter: thread::Builder::new().spawn(paint).ok() })
    }

    /// The cases that passed and were discarded, or a search's answers and 0.
    pub fn update(&self, first: usize, second: usize) {
        self.counts.iter().zip([first, second]).for_each(|(count, latest)| count.store(latest as u64, Relaxed));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.alive = None;
        let _ = self.painter.take().map(JoinHandle::join);
    }
}
