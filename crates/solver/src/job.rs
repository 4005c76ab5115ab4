//! One solution, or an optimum, of a whole model.
//!
//! Our own search goes first, for a fixed amount of work: most models are easy, and for a hard one it often finds a
//! good first value. Then the learning solver takes over, if the model's numbers fit its 32 bits.

use crate::labelling::{Labelling, Order, Selection, Split};
use crate::learning::{Learner, Report};
use crate::model::Model;
use crate::search::{Search, Step};
use crate::stop::Outcome;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Working,
    /// The learning solver has not done the work yet. Only how often this comes depends on the clock.
    Late,
    /// The solution, or the lack of one, is final.
    Done,
}

pub struct Job {
    search: Search,
    /// The model for the learning solver, with the work after which it takes over.
    reserve: Option<(Model, u64)>,
    learner: Option<Learner>,
    has_objective: bool,
    solution: Option<Vec<i64>>,
    ending: Option<Outcome<Progress>>,
}

impl Job {
    pub fn new(model: Model) -> Outcome<Job> {
        let head_start = 100_000 + 1000 * model.size() as u64;
        Job::with_head_start(model, head_start)
    }

    /// `head_start` is the work that our own search may do before the learning solver takes over.
    pub fn with_head_start(mut model: Model, head_start: u64) -> Outcome<Job> {
        use crate::constraint::Constraint::{Cumulative, Disjunctive};
        let is_schedule = model.stacks.constraints.iter().any(|c| matches!(c, Disjunctive(_) | Cumulative { .. }));
        let (selection, split) =
            if is_schedule { (Selection::Min, Split::Step) } else { (Selection::FirstFail, Split::Bisect) };
        let (mut reserve, mut search, has_objective) = (model.clone(), Search::default(), model.objective.is_some());
        search.start(&mut model, Labelling { selection, split, order: Order::Up })?;
        // Propagation often brings the numbers within 32 bits.
        for x in reserve.domains.variables() {
            let tightened = reserve.domains.within(x, search.store().domains.range(x));
            reserve.has_failed |= tightened.is_err();
        }
        let reserve = Some((reserve, search.work() + head_start));
        Ok(Job { search, reserve, learner: None, has_objective, solution: None, ending: None })
    }

    /// The best value so far.
    pub fn best(&self) -> Option<i64> {
        self.solution().filter(|_| self.has_objective).map(|solution| solution[0])
    }

    /// The objective's value if there is one, and then the shown values.
    pub fn solution(&self) -> Option<&[i64]> {
        self.solution.as_deref()
    }

    pub fn is_learning(&self) -> bool {
        self.learner.is_some()
    }

    /// An estimate of the memory that it has to start with.
    pub fn bytes(&self) -> usize {
        2 * (self.search.own_bytes() + self.search.shared_bytes())
    }

    /// Does about this much work. The result does not depend on where it pauses.
    pub fn advance(&mut self, work: u64) -> Outcome<Progress> {
        if let Some(ending) = self.ending {
            return ending;
        }
        let progress = self.step(work);
        if matches!(progress, Ok(Progress::Done) | Err(_)) {
            (self.ending, self.learner, self.reserve, self.search) = (Some(progress), None, None, Search::default());
        }
        progress
    }

    fn step(&mut self, work: u64) -> Outcome<Progress> {
        if let Some(learner) = &mut self.learner {
            match learner.wait() {
                None => return Ok(Progress::Late),
                Some(Report::Working) => {}
                Some(Report::Solution(values)) => self.solution = Some(values),
                Some(Report::Done) => return Ok(Progress::Done),
                Some(Report::GaveUp) => self.learner = None,
            }
            return Ok(Progress::Working);
        }
        let handover = self.reserve.as_ref().map_or(u64::MAX, |(_, handover)| *handover);
        let step = self.search.next(self.search.work().saturating_add(work).min(handover))?;
        if step == Step::Solution || self.search.best().is_some_and(|new| self.best().is_none_or(|old| new < old)) {
            self.solution = Some(self.search.solution().to_vec());
        }
        if step == Step::Paused
            && let Some((model, _)) = self.reserve.take_if(|_| self.search.work() >= handover)
        {
            self.learner = Learner::start(model, self.best());
        }
        Ok(if step == Step::Paused { Progress::Working } else { Progress::Done })
    }
}
