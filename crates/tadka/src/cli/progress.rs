//! A line on the terminal that shows a slow property at work. It is erased when the property is done.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::report;

const INTERVAL: Duration = Duration::from_millis(250);
const ERASE: &str = "\r\x1b[K";

pub(super) struct Progress {
    /// Both are there until it is dropped.
    counts: Option<Sender<(usize, usize)>>,
    painter: Option<JoinHandle<()>>,
}

impl Progress {
    /// `None` unless standard error is a terminal that can erase a line.
    pub fn start(name: &str) -> Option<Progress> {
        if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|name| name == "dumb") {
            return None;
        }
        // A line that wraps could not be erased.
        let name: String = name.chars().take(36).collect();
        let (counts, updates) = mpsc::channel();
        let paint = move || {
            let start = Instant::now();
            let (mut passed, mut discarded, mut due) = (0, 0, INTERVAL);
            loop {
                match updates.recv_timeout(due.saturating_sub(start.elapsed())) {
                    Ok(latest) => (passed, discarded) = latest,
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) if due > INTERVAL => return report::message(ERASE),
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                let elapsed = start.elapsed();
                if elapsed >= due {
                    report::message(&format!(
                        "{ERASE}{name}: {passed} passed, {discarded} discarded, {} s",
                        elapsed.as_secs()
                    ));
                    due = elapsed + INTERVAL;
                }
            }
        };
        Some(Progress { counts: Some(counts), painter: thread::Builder::new().spawn(paint).ok() })
    }

    pub fn update(&self, passed: usize, discarded: usize) {
        // Without a painter there is nobody to tell.
        let _ = self.counts.as_ref().map(|counts| counts.send((passed, discarded)));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.counts = None;
        let _ = self.painter.take().map(JoinHandle::join);
    }
}
