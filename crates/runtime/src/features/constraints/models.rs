//! Whole models. A search runs for a while, and gives the solutions that it has found and a paused search.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use tadka_common::run::BestValue;
use tadka_solver::{Instruction, Job, Model, Number, Op, Progress, Search, Step};

use super::terms::{Leaves, Options, Reader, Tag, integer};
use super::{Attempt, Bench, Obstacle};
use crate::features::Features;
use crate::memory::Object;
use crate::memory::constructors::NIL;
use crate::memory::layout::Value;
use crate::memory::registers::Transfer;

/// The work between two pauses, in the solver's units, which are ticks too. It starts small, and grows with the search.
const LEAST_WORK: u64 = 1 << 14;
const MOST_WORK: u64 = 1 << 19;
/// Every shard does the top of the search, until it has thousands of parts.
const WORK_OF_A_SHARD: u64 = 1 << 11;
/// Once a search has found a solution, it may do as much work again and this much more, in case nobody wants another.
const SPARE_WORK: u64 = 1 << 12;
/// How many numbers are put on the heap between two pauses.
const MOST_NUMBERS: usize = 1 << 13;
/// What the process may hold besides the heap and the learning solver.
const OTHER_BYTES: usize = 64 << 20;
/// The learning solver does not count its memory, so the system is asked.
const PAUSES_PER_MEMORY_CHECK: u64 = 8;

/// Kept from one model to the next, since a program may solve very many.
#[derive(Default)]
pub(super) struct Workshop {
    variables: Variables,
    search: Search,
    conjuncts: Vec<Value>,
    numbers: Vec<i64>,
}

#[derive(Default)]
struct Variables {
    model: Model,
    /// From a variable's identity to its number in the model.
    numbers: FxHashMap<Value, i64>,
}

/// What a value of the type `Search` holds. `sign` is -1 where the objective was negated, to be minimised.
enum Paused {
    /// Each branch that goes on with it takes a copy.
    Search(Box<Search>, Options),
    /// It has one result, so all branches share its progress.
    Job { job: Box<Mutex<Job>>, sign: i64 },
}

impl Object for Paused {
    fn bytes(&self) -> usize {
        match self {
            Paused::Search(search, _) => search.own_bytes() + search.shared_bytes() / 16,
            Paused::Job { job, .. } => job.try_lock().map_or(0, |job| job.bytes()),
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Leaves for Variables {
    #[inline]
    fn number(&mut self, _: &mut Features, value: Value) -> Attempt<Instruction> {
        if value.is_cell() { Err(Obstacle::Cell(value)) } else { Ok(Op::Number.with(integer(value)?)) }
    }

    #[inline]
    fn variable(&mut self, features: &mut Features, tag: Tag, fields: &[Value]) -> Attempt<Instruction> {
        let identity = features.known(fields[0])?;
        if let Some(&number) = self.numbers.get(&identity) {
            return Ok(Op::Variable.with(number));
        }
        let number = if tag == Tag::Variable {
            self.model.variable(integer(features.known(fields[1])?)?, integer(features.known(fields[2])?)?)?
        } else {
            let mut values = Vec::new();
            features.for_each_in(fields[1], |features, value| {
                integer(features.known(value)?).map(|value| values.push(value))
            })?;
            features.burn(values.len());
            self.model.variable_of(values)?
        };
        self.numbers.insert(identity, number);
        Ok(Op::Variable.with(number))
    }
}

impl Features {
    /// Identities are numbers, so that they survive every copy. Workers take theirs from the same count.
    pub(crate) fn identity(&mut self) -> Transfer {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        self.give(Value::count(NEXT.fetch_add(1, Ordering::Relaxed)))
    }

    /// Reads a model into the workshop.
    fn read_model(&mut self, bench: &mut Bench, shown: Value, constraint: Value) -> Attempt<()> {
        let (reader, Workshop { variables, conjuncts, .. }) = (&mut bench.reader, &mut bench.workshop);
        let (shown, constraint) = (self.known(shown)?, self.known(constraint)?);
        variables.model.clear();
        variables.numbers.clear();
        variables.numbers.shrink_to(256);
        reader.begin(self);
        let count = reader.read_each(self, shown, variables)?;
        variables.model.show(&reader.code, count)?;
        conjuncts.clear();
        conjuncts.push(constraint);
        while let Some(conjunct) = conjuncts.pop() {
            let (conjunct, start) = (self.known(conjunct)?, conjuncts.len());
            match reader.tag(conjunct) {
                Tag::Both => conjuncts.extend(conjunct.fields()),
                Tag::Conjunction => self.for_each_in(conjunct.field(0), |_, part| {
                    conjuncts.push(part);
                    Ok(())
                })?,
                _ => {
                    reader.read(self, conjunct, variables)?;
                    variables.model.post(&reader.code)?;
                }
            }
            conjuncts[start..].reverse();
        }
        Ok(())
    }

    pub(crate) fn start_model_search(
        &mut self,
        bench: &mut Bench,
        [options, shown, constraint]: [Value; 3],
    ) -> Attempt {
        let options = bench.reader.options(self, options)?;
        self.read_model(bench, shown, constraint)?;
        let Workshop { variables, search, numbers, .. } = &mut bench.workshop;
        search.start(&mut variables.model, options.labelling)?;
        self.burn(search.work() as usize);
        self.run_search(&bench.reader, search, options, numbers)
    }

    /// The search is taken away if it pauses.
    pub(super) fn run_search(
        &mut self,
        reader: &Reader,
        search: &mut Search,
        options: Options,
        numbers: &mut Vec<i64>,
    ) -> Attempt {
        let (start, best) = (search.work(), search.best());
        let share = match self.settings.shard {
            Some(_) => WORK_OF_A_SHARD,
            None => start.clamp(LEAST_WORK, MOST_WORK),
        };
        // A pause costs a copy.
        let mut deadline = start + share.min(self.tuning().slice) + search.own_bytes() as u64 / 16;
        let (mut count, mut outcome) = (0, search.next(deadline));
        numbers.clear();
        while outcome == Ok(Step::Solution) {
            numbers.extend(options.counts_choices.then(|| i64::from(search.depth())));
            numbers.extend_from_slice(search.solution());
            count += 1;
            deadline = deadline.min(2 * search.work() + SPARE_WORK);
            if options.direction.is_some() {
                outcome = Ok(Step::Done);
            } else if numbers.len() + count < MOST_NUMBERS {
                outcome = search.next(deadline);
            } else {
                outcome = Ok(Step::Paused);
            }
        }
        let work = (search.work() - start) as usize;
        if search.best().is_some() || best.is_some() {
            let sign = if options.direction == Some(Tag::Maximize) { -1 } else { 1 };
            self.show_best(search.best().map(|best| sign * best));
        }
        let mut rest = match outcome {
            Ok(Step::Done) => reader.build(self, Tag::Exhausted, &[]),
            Err(stop) if count == 0 => return Err(stop.into()),
            // An error comes again when the search goes on, after the solutions before it.
            _ => self.paused(reader, Paused::Search(Box::new(std::mem::take(search)), options)),
        };
        let width = numbers.len().checked_div(count).unwrap_or(0);
        for position in (0..count).rev() {
            rest = self.found(reader, &numbers[position * width..][..width], rest);
        }
        Ok(self.give_after_work(rest, work))
    }

    fn paused(&mut self, reader: &Reader, paused: Paused) -> Value {
        let handle = self.hold(paused, Value::NONE);
        reader.build(self, Tag::Paused, &[handle])
    }

    fn found(&mut self, reader: &Reader, values: &[i64], rest: Value) -> Value {
        let list = values.iter().rfold(NIL, |list, &value| {
            let value = self.value_of_number(Number::Integer(value));
            self.cons(value, list)
        });
        reader.build(self, Tag::Found, &[list, rest])
    }

    pub(crate) fn best_value(&self) -> BestValue {
        self.settings.best.clone()
    }

    fn show_best(&self, best: Option<i64>) {
        self.settings.best.set(best);
    }

    pub(crate) fn resume_model_search(&mut self, bench: &mut Bench, [handle, ..]: [Value; 3]) -> Attempt {
        let handle = self.known(handle)?;
        match self.held(handle) {
            Paused::Search(search, options) => {
                let (mut search, options) = (search.clone(), *options);
                self.run_search(&bench.reader, &mut search, options, &mut bench.workshop.numbers)
            }
            Paused::Job { .. } => self.run_job(&bench.reader, handle),
        }
    }

    /// Gives a list of searches that have its solutions between them. On one core, that is itself: the order stays.
    pub(crate) fn split_model_search(&mut self, _: &mut Bench, [handle, ..]: [Value; 3]) -> Attempt {
        let (handle, mut parts) = (self.known(handle)?, NIL);
        if let Paused::Search(search, options @ Options { direction: None, .. }) = self.held(handle)
            && self.is_divided()
            && let (mut search, options) = (search.clone(), *options)
            && let Some(oldest) = search.split()
        {
            for part in [Box::new(oldest), search] {
                let part = self.hold(Paused::Search(part, options), Value::NONE);
                parts = self.cons(part, parts);
            }
        } else {
            parts = self.cons(handle, parts);
        }
        Ok(self.give(parts))
    }

    pub(crate) fn start_model_job(&mut self, bench: &mut Bench, [goal, shown, constraint]: [Value; 3]) -> Attempt {
        let goal = self.known(goal)?;
        self.read_model(bench, shown, constraint)?;
        let (reader, variables) = (&mut bench.reader, &mut bench.workshop.variables);
        let sign = if reader.tag(goal) == Tag::MaximumOf { -1 } else { 1 };
        if reader.tag(goal) != Tag::Satisfy {
            reader.read(self, goal.field(0), variables)?;
            reader.code.extend([Op::Number.with(sign), Op::Multiply.alone()]);
            variables.model.minimize(&reader.code)?;
        }
        let job = Box::new(Mutex::new(Job::new(std::mem::take(&mut variables.model))?));
        let handle = self.hold(Paused::Job { job, sign }, Value::NONE);
        self.run_job(reader, handle)
    }

    fn run_job(&mut self, reader: &Reader, handle: Value) -> Attempt {
        let Paused::Job { job, sign } = self.held(handle) else { unreachable!("the caller has looked") };
        let (mut job, sign) = (lock(job), *sign);
        let is_check_due = (self.now() / LEAST_WORK).is_multiple_of(PAUSES_PER_MEMORY_CHECK);
        // Waiting for the learning solver burns no fuel, so that turns end at the same points on every run.
        let progress = loop {
            let progress = job.advance(LEAST_WORK)?;
            let is_too_large = || tadka_common::memory::in_use().is_some_and(|used| used > self.limit() + OTHER_BYTES);
            let stop = self.check_clock().err().filter(|_| progress == Progress::Late);
            if stop.is_some() || (is_check_due || progress == Progress::Late) && job.is_learning() && is_too_large() {
                drop(job);
                return Ok(match stop {
                    Some(stop) => self.stop(stop),
                    None => self.out_of_memory(),
                });
            } else if progress != Progress::Late {
                break progress;
            }
        };
        self.show_best(job.best().filter(|_| progress == Progress::Working).map(|best| sign * best));
        let solution = job.solution().filter(|_| progress == Progress::Done).map(<[i64]>::to_vec);
        drop(job);
        let mut rest = match progress {
            Progress::Done => reader.build(self, Tag::Exhausted, &[]),
            _ => reader.build(self, Tag::Paused, &[handle]),
        };
        if let Some(mut values) = solution {
            values.iter_mut().take(1).for_each(|objective| *objective *= sign);
            rest = self.found(reader, &values, rest);
        }
        Ok(self.give_after_work(rest, if progress == Progress::Done { 64 } else { LEAST_WORK as usize }))
    }

    pub(crate) fn write_flatzinc(&mut self, bench: &mut Bench, [shown, constraint, _]: [Value; 3]) -> Attempt {
        self.read_model(bench, shown, constraint)?;
        let text = std::mem::take(&mut bench.workshop.variables.model).flatzinc()?;
        if 2 * text.len() > self.limit() {
            return Ok(self.out_of_memory());
        }
        let text = self.text(&text);
        Ok(self.give_after_work(text, 1))
    }
}
