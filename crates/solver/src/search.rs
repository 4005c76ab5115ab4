//! Depth-first labelling that can be paused, copied and split, with branch and bound.

use crate::constraint::View;
use crate::descent::Descent;
use crate::domains::Var;
use crate::labelling::{Decision, Labelling, Order, Selection, Split};
use crate::model::Model;
use crate::stop::{Outcome, Stop};
use crate::store::{Mark, Store};

/// For the variables that no solution shows.
const COMPLETION: Labelling = Labelling { selection: Selection::LeftMost, split: Split::Bisect, order: Order::Up };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Solution,
    Paused,
    Done,
}

#[derive(Clone, Copy)]
struct Choice {
    mark: Mark,
    decision: Decision,
    /// Positions in `Search::views`: of the variable, and of the first that was not fixed.
    position: u32,
    first_open: u32,
    depth: u32,
}

#[derive(Clone)]
struct Optimisation {
    objective: View,
    descent: Descent,
    root: Mark,
    /// The work done when the last solution was found.
    improved_at: u64,
}

#[derive(Clone, Default)]
pub struct Search {
    store: Store,
    labelling: Labelling,
    /// Those that are shown, and then the hidden ones. Only the existence of values for those matters.
    views: Vec<View>,
    shown: usize,
    choices: Vec<Choice>,
    first_open: usize,
    /// The variable whose values `Split::Enum` is going through.
    current: Option<usize>,
    depth: u32,
    must_backtrack: bool,
    /// It comes again whenever the search goes on.
    error: Option<Stop>,
    optimisation: Option<Optimisation>,
    solution: Vec<i64>,
}

impl Search {
    /// Starts on a model, which is left empty. Both keep their memory for the next time.
    pub fn start(&mut self, model: &mut Model, labelling: Labelling) -> Outcome {
        self.store.clear();
        std::mem::swap(&mut self.store.domains, &mut model.domains);
        std::mem::swap(&mut self.views, &mut model.shown);
        let mut outcome = if model.has_failed { Err(Stop::Failed) } else { Ok(()) };
        for constraint in model.stacks.constraints.drain(..) {
            outcome = outcome.and_then(|()| self.store.post(constraint));
        }
        outcome = outcome.and_then(|()| self.store.propagate());
        self.shown = self.views.len();
        let domains = &self.store.domains;
        let hidden = model.objective.into_iter().chain(domains.variables().map(View::from));
        self.views.extend(hidden.filter(|view| !domains[view.var].is_fixed()));
        if let Some(objective) = model.objective {
            // The objective is best labelled last: its bounds follow from the others.
            self.views[self.shown..].sort_by_key(|view| view.var == objective.var);
        }
        let objective = model.objective;
        model.clear();
        self.begin(labelling, objective, outcome)
    }

    /// Looks for the optimum in a store that is propagated.
    pub(crate) fn optimising(store: Store, shown: &[View], objective: View, labelling: Labelling) -> Outcome<Search> {
        let views = shown.iter().copied().chain([objective]).collect();
        let mut search = Search { store, views, shown: shown.len(), ..Search::default() };
        search.begin(labelling, Some(objective), Ok(()))?;
        Ok(search)
    }

    fn begin(&mut self, labelling: Labelling, objective: Option<View>, outcome: Outcome) -> Outcome {
        self.choices.clear();
        self.solution.clear();
        (self.labelling, self.first_open, self.current, self.depth, self.optimisation) = (labelling, 0, None, 0, None);
        self.note(outcome)?;
        if let (Some(objective), false) = (objective, self.must_backtrack) {
            let descent = Descent::new(self.store.domains[objective.var].low, None);
            self.optimisation = Some(Optimisation { objective, descent, root: self.store.mark(), improved_at: 0 });
        }
        Ok(())
    }

    /// The work done so far, in units of about one look at a variable.
    pub fn work(&self) -> u64 {
        self.store.work
    }

    /// The memory that a copy takes.
    pub fn own_bytes(&self) -> usize {
        self.store.own_bytes() + size_of_val(&*self.views) + size_of_val(&*self.choices)
    }

    /// An estimate of the memory that its copies share.
    pub fn shared_bytes(&self) -> usize {
        self.store.shared_bytes()
    }

    /// The last solution: the objective's value if there is one, and then the shown values.
    pub fn solution(&self) -> &[i64] {
        &self.solution
    }

    /// How many choices led to the last solution.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// The best value so far of an optimisation.
    pub fn best(&self) -> Option<i64> {
        self.optimisation.as_ref().and(self.solution.first().copied())
    }

    pub(crate) fn store(&self) -> &Store {
        &self.store
    }

    /// Goes on until the next solution, or until `work` has reached the deadline. An optimisation gives only its best.
    pub fn next(&mut self, deadline: u64) -> Outcome<Step> {
        self.error.map_or(Ok(()), Err)?;
        while self.store.work < deadline {
            let outcome = if self.must_backtrack {
                let Some(choice) = self.choices.pop() else {
                    if self.restart()? {
                        continue;
                    }
                    let has_optimum = self.optimisation.take().is_some() && !self.solution.is_empty();
                    return Ok(if has_optimum { Step::Solution } else { Step::Done });
                };
                self.take_alternative(&choice)
            } else if let Some(position) = self.select() {
                self.choose(position)
            } else if self.record_solution() {
                return Ok(Step::Solution);
            } else {
                continue;
            };
            let outcome = outcome.and_then(|()| self.store.propagate());
            self.note(outcome)?;
        }
        Ok(Step::Paused)
    }

    /// Gives the oldest alternative to a new search, whose solutions come after those that are left to this one.
    pub fn split(&mut self) -> Option<Search> {
        let oldest = *self.choices.first().filter(|choice| (choice.position as usize) < self.shown)?;
        if self.optimisation.is_some() || self.error.is_some() {
            return None;
        }
        self.choices.remove(0);
        Some(Search { choices: vec![oldest], must_backtrack: true, ..self.clone() })
    }

    #[inline(always)]
    fn note(&mut self, outcome: Outcome) -> Outcome {
        self.must_backtrack = outcome.is_err();
        self.error = outcome.err().filter(|&stop| stop != Stop::Failed);
        self.error.map_or(Ok(()), Err)
    }

    #[inline(always)]
    fn select(&mut self) -> Option<usize> {
        let is_open = |position: usize| !self.store.domains[self.views[position].var].is_fixed();
        if let Some(position) = self.current.take().filter(|&position| is_open(position)) {
            return Some(position);
        }
        self.first_open = (self.first_open..self.views.len()).find(|&position| is_open(position))?;
        if self.first_open >= self.shown || self.labelling.selection == Selection::LeftMost {
            return Some(self.first_open);
        }
        let candidates = &self.views[self.first_open..self.shown];
        let selected = self.labelling.select(candidates, &self.store);
        self.store.work += candidates.len() as u64 / 2;
        selected.map(|position| self.first_open + position)
    }

    #[inline(always)]
    fn choose(&mut self, position: usize) -> Outcome {
        let (x, is_shown): (Var, _) = (self.views[position].var, position < self.shown);
        if self.store.domains[x].is_endless() {
            return Err(Stop::Endless);
        }
        let decision = if is_shown { &self.labelling } else { &COMPLETION }.decide(x, &self.store.domains);
        self.depth += u32::from(is_shown);
        let (position, first_open) = (position as u32, self.first_open as u32);
        self.choices.push(Choice { mark: self.store.mark(), decision, position, first_open, depth: self.depth });
        decision.take(x, &mut self.store.domains)
    }

    #[inline(always)]
    fn take_alternative(&mut self, choice: &Choice) -> Outcome {
        let position = choice.position as usize;
        self.store.restore(&choice.mark);
        self.store.work += 4;
        (self.first_open, self.depth) = (choice.first_open as usize, choice.depth);
        self.current = (self.labelling.split == Split::Enum).then_some(position);
        choice.decision.refuse(self.views[position].var, &mut self.store.domains)?;
        self.aim()
    }

    #[inline(always)]
    fn aim(&mut self) -> Outcome {
        let Some(Optimisation { objective, descent, .. }) = &self.optimisation else { return Ok(()) };
        descent.target().map_or(Ok(()), |target| self.store.domains.at_most(objective.var, target))
    }

    /// Starts again from the root if an optimisation aimed too low, and says whether it did.
    #[cold]
    fn restart(&mut self) -> Outcome<bool> {
        let Some(optimisation) = &mut self.optimisation else { return Ok(false) };
        if optimisation.descent.is_over() || !optimisation.descent.retreat() {
            return Ok(false);
        }
        self.store.restore(&optimisation.root);
        (optimisation.root, self.first_open, self.current) = (self.store.mark(), 0, None);
        let outcome = self.aim().and_then(|()| self.store.propagate());
        self.note(outcome).map(|()| true)
    }

    /// Says whether it is one to give out.
    fn record_solution(&mut self) -> bool {
        let domains = &self.store.domains;
        let objective = self.optimisation.as_ref().map(|optimisation| &optimisation.objective);
        self.solution.clear();
        self.solution.extend(objective.map(|view| domains[view.var].low + view.offset));
        self.solution.extend(self.views[..self.shown].iter().map(|view| domains[view.var].low + view.offset));
        self.store.work += self.views.len() as u64;
        self.must_backtrack = true;
        let Some(Optimisation { objective, descent, improved_at, .. }) = &mut self.optimisation else {
            while self.choices.pop_if(|choice| choice.position as usize >= self.shown).is_some() {}
            return true;
        };
        let was_easy = self.store.work - *improved_at < 4096 + 256 * self.views.len() as u64;
        descent.improve(self.store.domains[objective.var].low, was_easy);
        *improved_at = self.store.work;
        if descent.is_over() {
            self.choices.clear();
        }
        false
    }
}
