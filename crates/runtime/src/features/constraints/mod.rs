//! Constraints: the bridge between the heap and `tadka-solver`.
//!
//! | module | job |
//! | --- | --- |
//! | `terms` | reads the data of `Tadka.Solver.Terms` as the solver's code |
//! | `models` | solves whole models, a little at a time |
//! | `store` | a branch's posted constraints, and their variables |
//! | `posting` | the operations that post |
//! | `solving` | what `--arithmetic solve` does when a branch waits or ends |

mod models;
mod posting;
mod solving;
mod store;
mod terms;

pub(crate) use posting::Computation;
use tadka_solver::Stop;

use super::{Features, Shape};
use crate::memory::constructors::USER_ERROR;
use crate::memory::layout::Value;
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;
use crate::memory::{Tracer, Word, word_enum};

word_enum! {
    /// An operation that starts again when its operands are ready.
    pub(crate) enum Service {
        ConstrainIntegers,
        ConstrainReals,
        Within,
        Post,
        Branch,
        StartMinimum,
        StartSearch,
        StartJob,
        ResumeSearch,
        SplitSearch,
        FlatZinc,
        AwaitNumbers,
        BoundTo,
    }
}

/// Why an operation gives no value now.
pub(crate) enum Obstacle {
    /// It needs this cell evaluated or, if that is a variable, bound.
    Cell(Value),
    Solver(Stop),
    /// The variable is constrained in a store that is not the branch's.
    Stranger,
    /// Something else happens in its place.
    Diverted(Transfer),
}

impl From<Stop> for Obstacle {
    #[inline(always)]
    fn from(stop: Stop) -> Obstacle {
        Obstacle::Solver(stop)
    }
}

pub(crate) type Attempt<T = Transfer> = Result<T, Obstacle>;

/// Nothing in it is made before a program first needs it.
#[derive(Default)]
pub(super) struct Constraints {
    bench: Option<Box<Bench>>,
    has_noted_nested: bool,
}

/// What the operations work with. One of them has it at a time, and none collects.
#[derive(Default)]
pub(crate) struct Bench {
    reader: terms::Reader,
    replica: store::Replica,
    workshop: models::Workshop,
}

impl Constraints {
    pub fn bytes(&self) -> usize {
        self.bench.as_ref().map_or(0, |bench| bench.replica.bytes())
    }

    pub fn visit_strong(&mut self, tracer: &mut Tracer) {
        if let Some(bench) = &mut self.bench {
            bench.replica.visit_strong(tracer);
        }
    }
}

impl Features {
    #[inline(always)]
    fn with_bench<T>(&mut self, work: impl FnOnce(&mut Features, &mut Bench) -> T) -> T {
        let mut bench = self.constraints.bench.take().unwrap_or_else(|| self.new_bench());
        let result = work(self, &mut bench);
        self.constraints.bench = Some(bench);
        result
    }

    #[cold]
    fn new_bench(&self) -> Box<Bench> {
        Box::new(Bench { reader: terms::Reader::new(&self.tables().constructors), ..Bench::default() })
    }

    /// Makes an attempt, and sees to whatever is in its way.
    #[inline(always)]
    pub(crate) fn attempt<T>(
        &mut self,
        service: Service,
        operands: [Value; 3],
        work: impl FnOnce(&mut Features, &mut Bench) -> Attempt<T>,
    ) -> Result<T, Transfer> {
        self.with_bench(work).map_err(|obstacle| match obstacle {
            Obstacle::Solver(Stop::Failed) => self.fail(),
            _ => self.overcome(obstacle, service, operands),
        })
    }

    #[inline(never)]
    fn overcome(&mut self, obstacle: Obstacle, service: Service, [first, second, third]: [Value; 3]) -> Transfer {
        match obstacle {
            Obstacle::Cell(cell) => {
                self.push(Resume::Constrain, [service.to_word(), first, second, third]);
                if self.shape(cell) == Shape::Unevaluated { self.evaluate(cell) } else { self.wait(cell) }
            }
            Obstacle::Solver(stop) => self.raise_message(USER_ERROR, &stop.to_string()),
            Obstacle::Stranger => self.raise_message(
                USER_ERROR,
                "a variable was constrained outside an encapsulated search that had already begun, and is used inside it",
            ),
            Obstacle::Diverted(transfer) => transfer,
        }
    }

    /// A head normal form, or an unbound variable.
    #[inline(always)]
    fn head(&mut self, value: Value) -> Attempt<Value> {
        let value = self.follow(value);
        if value.is_cell() { self.head_of_cell(value) } else { Ok(value) }
    }

    #[inline]
    fn head_of_cell(&mut self, mut value: Value) -> Attempt<Value> {
        while value.is_cell() {
            match self.shape(value) {
                Shape::Variable => break,
                Shape::Opened => value = self.follow(value),
                Shape::OuterVariable | Shape::Unevaluated => return Err(Obstacle::Cell(value)),
            }
        }
        Ok(value)
    }

    #[inline(always)]
    fn known(&mut self, value: Value) -> Attempt<Value> {
        let value = self.head(value)?;
        if value.is_cell() { Err(Obstacle::Cell(value)) } else { Ok(value) }
    }

    #[inline(always)]
    fn for_each_in(
        &mut self,
        mut list: Value,
        mut visit: impl FnMut(&mut Features, Value) -> Attempt<()>,
    ) -> Attempt<()> {
        loop {
            list = self.known(list)?;
            if !list.is_object() {
                return Ok(());
            }
            let element;
            (element, list) = list.uncons();
            visit(self, element)?;
        }
    }
}
