//! What Curry has besides choice: threads, nested searches, handlers, constraints and workers, and the runtime's own
//! speculation and recording.
//!
//! Each feature keeps its state private: the machine's in a struct of its own, and a branch's in the `slots`. They meet
//! in `mode`, which says what choosing, failing, binding, waiting and raising do under each.

mod choosing;
mod constraints;
mod handlers;
mod mode;
mod nested;
mod recorder;
mod refuel;
mod speculation;
#[cfg(test)]
pub(crate) mod tests;
mod threads;
mod workers;
mod world;

use std::sync::{Arc, Mutex};

pub(crate) use constraints::{Computation, Service};
pub(crate) use mode::Act;
use mode::Mode;
pub(crate) use nested::Shape;
use tadka_common::run::{Settings, Stop};
use tadka_common::{Site, Term};
use tadka_host::Host;
pub(crate) use workers::{Hire, Worker};

use crate::layer;
use crate::memory::registers::{StackMark, Transfer};
use crate::memory::{Memory, Parcel, Roots, Survivors, Tracer};
use crate::scheduler::Scheduler;

/// The state that features keep in a branch.
mod slots {
    use crate::branches::{Held, Slot};
    use crate::features::recorder::Place;
    use crate::memory::layout::Value;

    /// A list of the threads that can go on, besides the running one.
    pub(super) const RUNNABLE: Slot<Value> = Slot::new(0);
    /// The running thread's group.
    pub(super) const GROUP: Slot<Value> = Slot::new(1);
    /// The innermost `catch`.
    pub(super) const HANDLER: Slot<Value> = Slot::new(2);
    /// A list of the threads that wait for something outside their search.
    pub(super) const OUTSIDE_WAITERS: Slot<Value> = Slot::new(3);
    /// Where the branch is in the recorded tree.
    pub(super) const PLACE: Slot<Held<Place>> = Slot::new(4);
    /// The constraints that have been posted.
    pub(super) const LOG: Slot<Value> = Slot::new(5);
    /// How many of their variables belong to enclosing searches.
    pub(super) const INHERITED_NAMES: Slot<usize> = Slot::new(6);
    /// A list of the variables for which arithmetic waits, under `--arithmetic solve`.
    pub(super) const PATIENT: Slot<Value> = Slot::new(7);
    /// What labels open variables, once the branch has begun to solve its arithmetic.
    pub(super) const LABELLER: Slot<Value> = Slot::new(8);
}

/// Why generated code returned to the caller.
pub(crate) enum Exit {
    Value(Term),
    Exhausted,
    Stopped(Stop),
    /// A worker has done its job.
    Report(Parcel),
}

#[repr(C)]
pub(crate) struct Features {
    pub scheduler: Scheduler,
    mode: Mode,
    nested: nested::Nested,
    threads: threads::Threads,
    handlers: handlers::Handlers,
    constraints: constraints::Constraints,
    speculation: speculation::Speculation,
    recorder: Option<recorder::Recorder>,
    workers: workers::Workers,
    world: world::World,
    settings: Settings,
    /// Where the goal's last branch failed.
    failure_site: Option<Site>,
    /// The choices that `Settings::branches` has been told of.
    choices_shown: u64,
    exit: Option<Exit>,
}

layer!(Features stands on scheduler: Scheduler);

impl Features {
    pub fn new(scheduler: Scheduler, settings: Settings, host: Arc<Mutex<Host>>, hire: Hire) -> Features {
        let mut features = Features {
            scheduler,
            mode: Mode::Own,
            nested: nested::Nested::default(),
            threads: threads::Threads::default(),
            handlers: handlers::Handlers::default(),
            constraints: constraints::Constraints::default(),
            speculation: speculation::Speculation::default(),
            recorder: None,
            workers: workers::Workers::new(hire),
            world: world::World::new(host),
            settings,
            failure_site: None,
            choices_shown: 0,
            exit: None,
        };
        features.start_recording();
        features.derive_registers();
        features
    }

    pub fn leave(&mut self, exit: Exit) -> Transfer {
        self.exit = Some(exit);
        self.exit()
    }

    /// Once generated code has returned.
    pub fn take_exit(&mut self) -> Exit {
        self.world.give_back();
        self.exit.take().expect("generated code returns only through `leave`")
    }

    #[cold]
    pub fn stop(&mut self, stop: Stop) -> Transfer {
        self.leave(Exit::Stopped(stop))
    }

    pub fn out_of_memory(&mut self) -> Transfer {
        self.stop(Stop::OutOfMemory { limit: self.limit() })
    }

    pub fn failure_site(&self) -> Option<Site> {
        // Of a search's many failures, the last says little.
        self.failure_site.filter(|_| self.registers.choices_made == 0 || self.tables().effects)
    }
}

impl Roots for Features {
    fn memory(&mut self) -> &mut Memory {
        self.scheduler.memory()
    }

    fn bytes(&self) -> usize {
        self.scheduler.bytes() + self.workers.bytes() + self.constraints.bytes()
    }

    fn fixed_frame(&self) -> Option<StackMark> {
        self.mode.frame()
    }

    fn before_collection(&mut self) {
        self.describe_last_waiter();
        if let Some(top) = self.only_continuation() {
            // What a speculation is evaluating may have to start again.
            let top = self.nested.mode_of_goal().unwrap_or(self.mode).frame().unwrap_or(top);
            self.clear_thunks_under_evaluation(top);
        }
    }

    fn visit_strong(&mut self, tracer: &mut Tracer) {
        self.scheduler.visit_strong(tracer);
        self.nested.visit_strong(tracer);
        self.handlers.visit_strong(tracer);
        self.constraints.visit_strong(tracer);
    }

    fn visit_weak(&mut self, survivors: &Survivors) {
        self.nested.visit_weak(survivors);
    }
}
