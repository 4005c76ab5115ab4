//! Search on several cores.
//!
//! Workers are machines with heaps of their own that run the same code. A search that has grown large is *spread*:
//! it becomes a set of paused searches, and resuming it runs them on the workers for a *round*. A worker with nothing
//! to do is given a copy of another's shallowest branch. At the end of a round the values and what remains come back.
//! So between rounds a spread search is as immutable, lazy and fair as any other.

mod boundary;
mod round;
mod spread;

use tadka_common::run::{Settings, Stop};

use super::{Exit, Features};
use crate::memory::Usage;
use crate::memory::registers::Transfer;

/// A whole machine, as far as this layer can know it.
pub(crate) trait Worker: Send {
    fn features(&self) -> &Features;
    fn features_mut(&mut self) -> &mut Features;
    /// Runs generated code from the top frame.
    fn run(&mut self) -> Exit;
}

/// Makes a machine of this number for the same program.
pub(crate) type Hire = Box<dyn Fn(Settings, u16) -> Result<Box<dyn Worker>, Stop> + Send>;

pub(super) struct Workers {
    hire: Hire,
    /// Made when a search is first spread.
    team: Vec<Box<dyn Worker>>,
    /// What the team holds between rounds.
    bytes: usize,
    /// Of the workers that have been let go.
    retired: Counts,
    /// Present in a worker during a round.
    duty: Option<round::Duty>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub usage: Usage,
    pub choices: u64,
    pub failures: u64,
    pub switches: u64,
}

impl std::ops::Add for Counts {
    type Output = Counts;

    fn add(self, other: Counts) -> Counts {
        let (own, theirs) = (self.usage, other.usage);
        Counts {
            usage: Usage {
                allocated: own.allocated + theirs.allocated,
                copied: own.copied + theirs.copied,
                peak_live: own.peak_live.max(theirs.peak_live),
                collections: own.collections + theirs.collections,
                major_collections: own.major_collections + theirs.major_collections,
                collecting: own.collecting + theirs.collecting,
            },
            choices: self.choices + other.choices,
            failures: self.failures + other.failures,
            switches: self.switches + other.switches,
        }
    }
}

impl Workers {
    pub fn new(hire: Hire) -> Workers {
        Workers { hire, team: Vec::new(), bytes: 0, retired: Counts::default(), duty: None }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    fn counts(&self) -> Counts {
        self.team.iter().fold(self.retired, |sum, worker| sum + worker.features().counts())
    }

    /// Gives their memory back.
    fn dismiss(&mut self) {
        (self.retired, self.bytes) = (self.counts(), 0);
        self.team.clear();
    }
}

impl Features {
    /// Of this machine and its workers.
    pub(crate) fn counts(&self) -> Counts {
        let (choices, failures) = (self.registers.choices_made, self.registers.failures);
        Counts { usage: self.usage(), choices, failures, switches: self.switches() } + self.workers.counts()
    }

    /// Whether other cores or shards may take the running search's alternatives.
    pub(super) fn is_divided(&self) -> bool {
        self.settings.workers > 1 || self.settings.shard.is_some() || self.workers.duty.is_some()
    }

    /// At a refuelling. Gives a transfer if it has taken the running task off the machine.
    pub(super) fn attend_workers(&mut self) -> Option<Transfer> {
        if self.workers.bytes > 0 && self.needed() > self.limit() / 2 {
            self.workers.dismiss();
        }
        if self.settings.workers > 1 { self.spread_if_large() } else { self.attend_round() }
    }
}
