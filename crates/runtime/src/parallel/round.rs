//! One round: the workers run jobs, and give each other branches, until values are due or the round is over.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use tadka_common::run::{Settings, Stop};

use super::parcel::{Boundary, Parcel};
use crate::abi::{Resume, Transfer};
use crate::constructors::NIL;
use crate::layout::Value;
use crate::machine::{Exit, Machine};
use crate::search::Report;

/// Copying a word costs about a tenth of this many ticks, so that work of this length makes it worth while.
pub(super) const TICKS_PER_WORD: u64 = 128;

pub(super) enum Job {
    Snapshot(Parcel),
    /// A record of frames, their context, the value for them, and the branch's depth.
    Branch(Parcel),
}

/// What every worker of a round must know.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub identity: usize,
    pub nesting: usize,
    /// In each worker's own ticks: how long values may wait, and how long the round may last.
    pub batch: u64,
    pub length: u64,
}

struct Round {
    terms: Terms,
    board: Mutex<Board>,
    changed: Condvar,
    /// The workers less the jobs that are running or waiting.
    wanted: AtomicUsize,
    has_values: AtomicBool,
    is_over: AtomicBool,
}

#[derive(Default)]
struct Board {
    jobs: Vec<Job>,
    running: usize,
    reports: Vec<Parcel>,
    stop: Option<Stop>,
}

/// A worker's part in the running round.
pub(crate) struct Duty {
    round: Arc<Round>,
    began: u64,
    next_gift: u64,
}

impl Round {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_job(&self) -> Option<Job> {
        let mut board = self.board();
        while board.jobs.is_empty() && board.running > 0 {
            board = self.changed.wait(board).unwrap_or_else(PoisonError::into_inner);
        }
        let job = board.jobs.pop().filter(|_| board.stop.is_none());
        board.running += usize::from(job.is_some());
        job
    }

    fn finish_job(&self, outcome: Result<Parcel, Stop>) {
        let mut board = self.board();
        match outcome {
            Ok(report) => board.reports.push(report),
            Err(stop) => {
                board.stop.get_or_insert(stop);
                self.is_over.store(true, Relaxed);
            }
        }
        board.running -= 1;
        self.wanted.fetch_add(1, Relaxed);
        if board.running == 0 {
            self.changed.notify_all();
        }
    }
}

impl Machine {
    /// Gives a report for each job, and for each branch that was passed on. The owner only waits, and its heap stays.
    pub(super) fn run_round(&mut self, jobs: Vec<Job>, terms: Terms) -> Result<Vec<Parcel>, Stop> {
        self.return_host();
        let count = self.settings.workers;
        let memory_limit = self.memory_limit.saturating_sub(self.memory_needed()) / count;
        while self.workers.len() < count {
            let settings =
                Settings { workers: 1, shard: None, max_memory: Some(memory_limit), ..self.settings.clone() };
            let mut worker = Machine::new(self.image.clone(), settings, self.tuning, self.host.clone())?;
            // No two machines may give the same number to a search, nor to an epoch.
            worker.searches_opened = (self.workers.len() as u64 + 1) * (1 << 40 | 1 << 22);
            self.workers.push(worker);
        }
        let round = Arc::new(Round {
            terms,
            wanted: AtomicUsize::new(count.saturating_sub(jobs.len())),
            board: Mutex::new(Board { jobs, ..Board::default() }),
            changed: Condvar::new(),
            has_values: AtomicBool::new(false),
            is_over: AtomicBool::new(false),
        });
        let before: u64 = self.workers.iter().map(Machine::now).sum();
        std::thread::scope(|scope| {
            let Some((first, others)) = self.workers.split_first_mut() else { return };
            for worker in others {
                // Without this thread, the others take its jobs.
                let _ = std::thread::Builder::new().spawn_scoped(scope, || worker.serve(&round));
            }
            first.serve(&round);
        });
        self.registers.fuel -= (self.workers.iter().map(Machine::now).sum::<u64>() - before) as i64;
        for worker in &mut self.workers {
            self.counts.absorb(worker.take_counts());
            self.last_waiter = worker.last_waiter.take().or(self.last_waiter);
        }
        let Board { reports, stop, .. } = std::mem::take(&mut *round.board());
        stop.map_or(Ok(reports), |stop| {
            self.workers.clear();
            Err(stop)
        })
    }

    fn serve(&mut self, round: &Arc<Round>) {
        let began = self.now();
        while let Some(job) = round.next_job() {
            let (Job::Snapshot(parcel) | Job::Branch(parcel)) = &job;
            let next_gift = self.now() + self.tuning.quantum as u64;
            self.duty = Some(Duty { round: round.clone(), began, next_gift });
            self.restart_segment(Value::NONE);
            self.push(Resume::JobEnd, []);
            let root = self.unpack_parcel(parcel, None);
            let start = match job {
                Job::Snapshot(_) => self.restore_snapshot(root),
                Job::Branch(_) => self.adopt_branch(root, round.terms.identity),
            };
            self.report_as_part(round.terms.nesting, u64::MAX, u64::MAX);
            self.push(Resume::Give, [start.value]);
            round.finish_job(match self.run() {
                Exit::Report(report) => Ok(report),
                Exit::Stopped(stop) => Err(stop),
                Exit::Value(_) | Exit::Exhausted => unreachable!("a job ends in its report"),
            });
        }
        self.duty = None;
    }

    pub(crate) fn resume_job_end(&mut self, record: Value, []: [Value; 0]) -> Transfer {
        let report = Report::of(record);
        if let Some(Duty { round, .. }) = &self.duty {
            round.has_values.fetch_or(report.found != NIL, Relaxed);
            round.is_over.fetch_or(report.paused != Value::NONE || report.problem != Value::NONE, Relaxed);
        }
        match self.pack_parcel(record, &mut Boundary::default()) {
            Some(parcel) => self.leave(Exit::Report(parcel)),
            None => self.out_of_memory(),
        }
    }

    /// Looks after the round at a refuelling. Gives a transfer if it has switched tasks.
    pub(crate) fn attend_round(&mut self) -> Option<Transfer> {
        let (now, has_found) = (self.now(), self.searches().nth(1)?.nested.found != NIL);
        let can_give = self.outer_searches.len() == 1 && self.has_alternatives() && self.outside.is_null();
        let Duty { round, began, next_gift } = self.duty.as_ref()?;
        let has_values = has_found || round.has_values.load(Relaxed);
        if round.is_over.load(Relaxed) || now - began >= if has_values { round.terms.batch } else { round.terms.length }
        {
            round.is_over.store(true, Relaxed);
            for search in self.outer_searches[1..].iter_mut().chain([&mut self.search]) {
                search.nested.return_at = 0;
            }
            return None;
        }
        if !can_give || now < *next_gift || round.wanted.fetch_update(Relaxed, Relaxed, |n| n.checked_sub(1)).is_err() {
            return None;
        }
        let round = round.clone();
        let branch = self.enter_shallowest_branch();
        let mut boundary = Boundary::default();
        let Some(parcel) = self.pack_parcel(branch, &mut boundary) else {
            return Some(self.out_of_memory());
        };
        // A chain of choices would otherwise be passed to and fro at every link.
        let pause = (parcel.size() as u64 * TICKS_PER_WORD).max(self.tuning.slice / 16);
        self.duty.as_mut()?.next_gift = now + pause;
        // Both workers would do that work, and so would each later one that the branch is passed on to.
        if boundary.has_claimed_work {
            round.wanted.fetch_add(1, Relaxed);
            return Some(self.end_turn(branch.field(2)));
        }
        round.board().jobs.push(Job::Branch(parcel));
        round.changed.notify_one();
        Some(self.backtrack())
    }

    /// Only the owner can evaluate this.
    pub(crate) fn enter_foreign(&mut self, _: Value) -> Transfer {
        debug_assert!(!self.outside.is_null(), "a foreign thunk is reached only through a proxy");
        self.abandon_outside()
    }
}
