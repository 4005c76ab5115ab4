//! Tasks that share a resource.

use smallvec::SmallVec;

use super::Status;
use crate::constraint::Task;
use crate::domains::Domains;
use crate::stop::{Outcome, require};

/// A task's earliest start and latest end, in time that runs forwards or backwards.
#[derive(Clone, Copy)]
struct Window {
    task: Task,
    release: i128,
    deadline: i128,
    duration: i128,
}

impl Window {
    fn new(task: Task, forwards: bool, domains: &Domains) -> Window {
        let ((low, high), duration) = (domains.range(task.start), task.duration.into());
        let (release, deadline) = if forwards { (low, high + duration) } else { (-high - duration, -low) };
        Window { task, release, deadline, duration }
    }

    fn delay(&self, release: i128, forwards: bool, domains: &mut Domains) -> Outcome {
        if release <= self.release {
            return Ok(());
        }
        domains.within(
            self.task.start,
            if forwards { (release, i128::MAX) } else { (i128::MIN, -release - self.duration) },
        )
    }
}

/// Detectable precedences (Vilím), in quadratic time, and a check that no span is overloaded.
pub(super) fn disjunctive(tasks: &[Task], domains: &mut Domains, work: &mut u64) -> Outcome<Status> {
    *work += (tasks.len() * tasks.len()) as u64;
    for forwards in [true, false] {
        let mut windows: SmallVec<[_; 16]> = tasks.iter().map(|&task| Window::new(task, forwards, domains)).collect();
        windows.sort_by_key(|window| window.release);
        for (position, window) in windows.iter().enumerate() {
            // When those that must come first are done, and when those that are due no later are.
            let (mut ahead, mut due) = (i128::MIN, i128::MIN);
            for (other_position, other) in windows.iter().enumerate() {
                if other_position != position && window.release + window.duration > other.deadline - other.duration {
                    ahead = ahead.max(other.release) + other.duration;
                }
                if other.deadline <= window.deadline {
                    due = due.max(other.release) + other.duration;
                }
            }
            require(due <= window.deadline)?;
            window.delay(ahead, forwards, domains)?;
        }
    }
    Ok(Status::Unsettled)
}

/// Time-tabling: what every placement of a task occupies is taken, and the others must fit around it.
pub(super) fn cumulative(tasks: &[Task], capacity: i64, domains: &mut Domains, work: &mut u64) -> Outcome<Status> {
    let capacity = i128::from(capacity);
    require(capacity >= 0 && tasks.iter().all(|task| i128::from(task.demand) <= capacity))?;
    for forwards in [true, false] {
        let windows: Vec<_> = tasks.iter().map(|&task| Window::new(task, forwards, domains)).collect();
        let core = |window: &Window| (window.deadline - window.duration, window.release + window.duration);
        let mut steps = Vec::new();
        for window in &windows {
            let ((from, to), demand) = (core(window), i128::from(window.task.demand));
            if from < to {
                steps.extend([(from, demand), (to, -demand)]);
            }
        }
        steps.sort_unstable();
        let (mut profile, mut height) = (Vec::new(), 0);
        for pair in steps.windows(2) {
            height += pair[0].1;
            require(height <= capacity)?;
            if pair[0].0 < pair[1].0 && height > 0 {
                profile.push((pair[0].0, pair[1].0, height));
            }
        }
        *work += (windows.len() * (2 + profile.len() / 2)) as u64;
        for window in windows.iter().filter(|window| window.release + window.duration < window.deadline) {
            let (own, mut release) = (core(window), window.release);
            for &(from, to, height) in &profile {
                if from >= release + window.duration {
                    break;
                }
                let is_own = own.0 <= from && to <= own.1;
                if to > release && !is_own && height + i128::from(window.task.demand) > capacity {
                    release = to;
                }
            }
            window.delay(release, forwards, domains)?;
        }
    }
    Ok(Status::Unsettled)
}
