//! What every engine is told, and what it reports.

use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use crate::search_tree::SearchTree;
use crate::{Site, Term};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    #[default]
    Fair,
    DepthFirst,
    BreadthFirst,
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub strategy: Strategy,
    /// The first branch to reach an effect performs it, and the others are dropped.
    pub first_wins: bool,
    pub deadline: Option<Instant>,
    /// In bytes. `None` means most of what the machine or container has.
    pub max_memory: Option<usize>,
    /// Set from another thread or a signal handler to stop the run.
    pub interrupt: Arc<AtomicBool>,
    /// How many nodes of the search tree to record for `Engine::search_tree`. With 0, nothing is recorded.
    pub record_tree: usize,
    /// How many cores a large search may use. 0 is 1.
    pub workers: usize,
    /// The part of the goal's search to do.
    pub shard: Option<Shard>,
    /// The engine adds its choices to this now and then, for another thread to show.
    pub branches: Arc<AtomicU64>,
    pub best: BestValue,
}

/// The best value so far of an optimisation that is under way, for another thread to show. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct BestValue(Arc<Mutex<Option<i64>>>);

impl BestValue {
    pub fn get(&self) -> Option<i64> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set(&self, best: Option<i64>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = best;
    }
}

/// Part `index`, from 0, of `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

/// Why a run ended before its search was exhausted.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// An `IOError` that nothing caught.
    Raised(Term),
    /// The program asked to exit with this code.
    Exit(i32),
    /// Standard output was closed by its reader.
    ClosedPipe,
    Timeout,
    OutOfMemory {
        limit: usize,
    },
    Interrupted,
    /// The engine cannot do what the program asks. The text says what, and what can.
    Unsupported(String),
}

/// A branch that was left waiting for a variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Suspension {
    /// What waited: `+`, `case` and the like.
    pub operation: String,
    /// The nearest place in the user's code where one is known, or else the library's operation.
    pub site: Option<Site>,
}

/// A running program.
pub trait Engine {
    /// Searches on to the next value of the entry, in normal form. `None` when the search is exhausted.
    fn next_value(&mut self) -> Result<Option<Term>, Stop>;

    /// The first branch that was left waiting, if any was.
    fn suspension(&self) -> Option<Suspension>;

    /// Where a computation without a value failed, if one place is to blame and the engine can tell.
    fn failure_site(&self) -> Option<Site> {
        None
    }

    /// `Settings::best`, if the engine can optimise.
    fn best(&self) -> BestValue {
        BestValue::default()
    }

    /// Labelled counts for `--stats`.
    fn statistics(&self) -> Vec<(&'static str, u64)>;

    /// The search so far, if `Settings::record_tree` asked for it and the engine can tell.
    fn search_tree(&self) -> Option<&SearchTree> {
        None
    }
}
