//! One round: the workers run jobs, and give each other branches, until values are due or the round is over.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use tadka_common::run::{Settings, Stop};

use super::Worker;
use super::boundary::Boundary;
use crate::features::mode::Mode;
use crate::features::nested::{Findings, Purpose, Report};
use crate::features::{Exit, Features};
use crate::memory::Parcel;
use crate::memory::constructors::NIL;
use crate::memory::layout::{Value, WORD};
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;
use crate::scheduler::Branch;

/// Copying a word costs about a tenth of this many ticks, so that work of this length makes it worth while.
pub(super) const TICKS_PER_WORD: u64 = 128;

pub(super) enum Job {
    Snapshot(Parcel),
    Branch(Parcel),
}

/// What every worker of a round must know.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub identity: usize,
    /// The identity of the search that gets the values.
    pub heir: usize,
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
    /// For `Scheduler::synchronise`.
    occasions: AtomicU64,
    /// How many more bytes the reports may take.
    room: AtomicUsize,
}

#[derive(Default)]
struct Board {
    jobs: Vec<Job>,
    running: usize,
    reports: Vec<Parcel>,
    stop: Option<Stop>,
}

/// A worker's part in the running round.
pub(super) struct Duty {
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

    fn has_room_for(&self, report: &Parcel) -> bool {
        self.room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(report.size() * WORD)).is_ok()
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

/// Does jobs until the round has none left.
fn serve(worker: &mut dyn Worker, round: &Arc<Round>) {
    let began = worker.features().now();
    while let Some(job) = round.next_job() {
        worker.features_mut().start_job(job, round, began);
        round.finish_job(match worker.run() {
            Exit::Report(report) if round.has_room_for(&report) => Ok(report),
            Exit::Report(_) => Err(Stop::OutOfMemory { limit: worker.features().limit() }),
            Exit::Stopped(stop) => Err(stop),
            Exit::Value(_) | Exit::Exhausted => unreachable!("a job ends in its report"),
        });
    }
    worker.features_mut().workers.duty = None;
}

impl Features {
    /// Gives a report for each job, and for each branch that was passed on. The owner only waits, and its heap stays.
    pub(super) fn run_round(&mut self, jobs: Vec<Job>, terms: Terms) -> Result<Vec<Parcel>, Stop> {
        self.world.give_back();
        let count = self.settings.workers.min(usize::from(u16::MAX));
        // The workers share half of what is free. The rest is for the jobs and the reports, and their copies here.
        let free = self.limit().saturating_sub(self.needed().saturating_sub(self.workers.bytes));
        let share = free / 2 / count;
        while self.workers.team.len() < count {
            let settings = Settings { workers: 1, shard: None, max_memory: Some(share), ..self.settings.clone() };
            let worker = (self.workers.hire)(settings, self.workers.team.len() as u16 + 1)?;
            self.workers.team.push(worker);
        }
        let round = Arc::new(Round {
            terms,
            wanted: AtomicUsize::new(count.saturating_sub(jobs.len())),
            board: Mutex::new(Board { jobs, ..Board::default() }),
            changed: Condvar::new(),
            has_values: AtomicBool::new(false),
            is_over: AtomicBool::new(false),
            occasions: AtomicU64::new(self.synchronise(0)),
            room: AtomicUsize::new(free / 8),
        });
        let team = &mut self.workers.team;
        team.iter_mut().for_each(|worker| worker.features_mut().set_limit(share));
        let clock = |team: &[Box<dyn Worker>]| team.iter().map(|worker| worker.features().now()).sum::<u64>();
        let before = clock(team);
        std::thread::scope(|scope| {
            let Some((first, others)) = team.split_first_mut() else { return };
            for worker in others {
                // Without this thread, the others take its jobs.
                let _ = std::thread::Builder::new().spawn_scoped(scope, || serve(&mut **worker, &round));
            }
            serve(&mut **first, &round);
        });
        let (ticks, waiter) =
            (clock(team) - before, team.iter_mut().find_map(|worker| worker.features_mut().describe_last_waiter()));
        self.workers.bytes = team.iter().map(|worker| worker.features().needed()).sum();
        self.burn(ticks as usize);
        self.synchronise(round.occasions.load(Relaxed));
        waiter.into_iter().for_each(|origin| self.learn_waiter(origin));
        let Board { reports, stop, .. } = std::mem::take(&mut *round.board());
        stop.map_or(Ok(reports), |stop| {
            self.workers.dismiss();
            Err(stop)
        })
    }

    fn start_job(&mut self, job: Job, round: &Arc<Round>, began: u64) {
        let next_gift = self.now() + self.tuning().quantum as u64;
        self.workers.duty = Some(Duty { round: round.clone(), began, next_gift });
        self.synchronise(round.occasions.load(Relaxed));
        self.restart_segment(Value::NONE);
        self.push(Resume::JobEnd, []);
        let (Job::Snapshot(parcel) | Job::Branch(parcel)) = &job;
        let (root, findings) = (self.unpack(parcel, None), Findings::new(Purpose::Values, round.terms.identity));
        let start = match job {
            Job::Snapshot(_) => self.resume_snapshot(root, findings),
            Job::Branch(_) => self.resume_branch(Branch::of(root), findings),
        };
        self.report_as_part(Value::count(round.terms.heir), u64::MAX, u64::MAX);
        self.push(Resume::Give, [start.value]);
    }

    /// A parcel for another machine of the round.
    fn pack_for(&mut self, round: &Round, root: Value, boundary: &mut Boundary) -> Option<Parcel> {
        round.occasions.fetch_max(self.synchronise(0), Relaxed);
        self.pack(root, boundary)
    }

    pub(crate) fn resume_job_end(&mut self, record: Value, []: [Value; 0]) -> Transfer {
        let report = Report::of(record);
        let round = self.workers.duty.as_ref().expect("only a worker has a job").round.clone();
        round.has_values.fetch_or(report.found != NIL, Relaxed);
        round.is_over.fetch_or(report.paused != Value::NONE || report.problem != Value::NONE, Relaxed);
        match self.pack_for(&round, record, &mut Boundary::default()) {
            Some(parcel) => self.leave(Exit::Report(parcel)),
            None => self.out_of_memory(),
        }
    }

    /// Looks after the round at a refuelling. Gives a transfer if it has switched tasks.
    pub(super) fn attend_round(&mut self) -> Option<Transfer> {
        let Duty { round, began, next_gift } = self.workers.duty.as_ref().filter(|_| self.is_nested())?;
        let (now, has_values) = (self.now(), self.has_job_found() || round.has_values.load(Relaxed));
        // Values that wait for the end of the round must leave room for their copy.
        let is_full = has_values && self.needed() > self.limit() / 4;
        let length = if has_values { round.terms.batch } else { round.terms.length };
        if round.is_over.load(Relaxed) || is_full || now - began >= length {
            round.is_over.store(true, Relaxed);
            self.return_from_all();
            return None;
        }
        let can_give = self.nesting() == 1 && self.has_alternatives() && self.mode == Mode::Own;
        if !can_give || now < *next_gift || round.wanted.fetch_update(Relaxed, Relaxed, |n| n.checked_sub(1)).is_err() {
            return None;
        }
        let (round, mut boundary) = (round.clone(), Boundary::default());
        let value = self.enter_shallowest_branch();
        let branch = self.branch_as_seen(value).pack(self);
        let Some(parcel) = self.pack_for(&round, branch, &mut boundary) else {
            return Some(self.out_of_memory());
        };
        // A chain of choices would otherwise be passed to and fro at every link.
        let pause = (parcel.size() as u64 * TICKS_PER_WORD).max(self.tuning().slice / 16);
        self.workers.duty.as_mut()?.next_gift = now + pause;
        // Both workers would do that work, and so would each later one that the branch is passed on to.
        if boundary.claimed.iter().any(|&thunk| self.is_claimed(thunk)) {
            round.wanted.fetch_add(1, Relaxed);
            return Some(self.end_turn(value));
        }
        round.board().jobs.push(Job::Branch(parcel));
        round.changed.notify_one();
        Some(self.backtrack())
    }
}
