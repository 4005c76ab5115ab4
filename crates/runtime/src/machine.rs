//! One running program: the layers put together, and the loop between the caller and generated code.

use std::sync::{Arc, Mutex};

use tadka_common::run::{BestValue, Engine, Settings, Stop, Suspension};
use tadka_common::search_tree::SearchTree;
use tadka_common::{Site, Term};
use tadka_host::Host;

use crate::branches::Branches;
use crate::features::{Exit, Features, Hire, Worker};
use crate::memory::image::Image;
use crate::memory::layout::{Kind, TAG_CELL, Value};
use crate::memory::names::Resume;
use crate::memory::{Memory, Outermost, enter};
use crate::primitives::Primitives;
use crate::scheduler::{Scheduler, Tuning};

#[repr(C)]
pub struct Machine {
    pub(crate) runtime: Primitives,
    has_ended: bool,
}

impl Machine {
    pub fn new(image: Arc<Image>, settings: Settings, tuning: Tuning, host: Arc<Mutex<Host>>) -> Result<Machine, Stop> {
        Machine::numbered(image, settings, tuning, host, 0)
    }

    /// Workers count from 1.
    fn numbered(
        image: Arc<Image>,
        settings: Settings,
        tuning: Tuning,
        host: Arc<Mutex<Host>>,
        number: u16,
    ) -> Result<Machine, Stop> {
        let limit = settings.max_memory.unwrap_or_else(tadka_common::memory::default_limit);
        let mut memory = Memory::new(image.clone(), limit, tuning.sizing()).ok_or(Stop::OutOfMemory { limit })?;
        let mut closed_thunk = |entry: u32| memory.object(Kind::Thunk, entry, TAG_CELL, &[Value::NONE]);
        let goal = closed_thunk(image.tables().goal);
        let constants: Vec<Value> = image.tables().constants.iter().copied().map(closed_thunk).collect();
        memory.registers.constants = memory.record(&constants);

        let scheduler = Scheduler::new(Branches::new(memory), settings.strategy, settings.shard, tuning, number);
        let shared_host = host.clone();
        let hire: Hire = Box::new(move |settings, number| {
            Ok(Box::new(Machine::numbered(image.clone(), settings, tuning, shared_host.clone(), number)?))
        });
        let mut runtime = Primitives { features: Features::new(scheduler, settings, host, hire) };
        runtime.push(Resume::Goal, []);
        runtime.push(Resume::Evaluate, [goal]);
        Ok(Machine { runtime, has_ended: false })
    }
}

impl Outermost for Machine {
    fn memory(&self) -> &Memory {
        &self.runtime
    }
}

impl Worker for Machine {
    fn features(&self) -> &Features {
        &self.runtime
    }

    fn features_mut(&mut self) -> &mut Features {
        &mut self.runtime
    }

    fn run(&mut self) -> Exit {
        enter(self);
        self.runtime.take_exit()
    }
}

impl Engine for Machine {
    fn next_value(&mut self) -> Result<Option<Term>, Stop> {
        if self.has_ended {
            return Ok(None);
        }
        let exit = self.run();
        self.has_ended = !matches!(exit, Exit::Value(_));
        match exit {
            Exit::Value(term) => Ok(Some(term)),
            Exit::Exhausted => Ok(None),
            Exit::Stopped(stop) => Err(stop),
            Exit::Report(_) => unreachable!("only a worker reports"),
        }
    }

    fn suspension(&self) -> Option<Suspension> {
        self.runtime.suspension()
    }

    fn best(&self) -> BestValue {
        self.runtime.best_value()
    }

    fn failure_site(&self) -> Option<Site> {
        self.runtime.failure_site()
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        let counts = self.runtime.counts();
        vec![
            ("steps", self.runtime.now()),
            ("bytes allocated", counts.usage.allocated),
            ("bytes copied", counts.usage.copied),
            ("peak live bytes", counts.usage.peak_live),
            ("collections", counts.usage.collections),
            ("full collections", counts.usage.major_collections),
            ("microseconds collecting", counts.usage.collecting.as_micros() as u64),
            ("choices", counts.choices),
            ("failures", counts.failures),
            ("task switches", counts.switches),
        ]
    }

    fn search_tree(&self) -> Option<&SearchTree> {
        self.runtime.recorded_tree()
    }
}
