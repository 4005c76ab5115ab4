//! One running program: its state, and the loop between the caller and generated code.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tadka_common::run::{Engine, Settings, Stop, Suspension};
use tadka_common::search_tree::SearchTree;
use tadka_common::{Site, Term};
use tadka_host::Host;

use crate::abi::{Builtin, RESUMES, Registers, Resume, Transfer};
use crate::heap::Heap;
use crate::image::{FrameSizes, Image};
use crate::layout::{Header, Kind, Level, PERMANENT, TAG_CELL, Value};
use crate::parallel::{Dealer, Duty, Parcel};
use crate::prims::ArgumentScans;
use crate::search::{Choices, Recorder, Search, Speculation, Waiter};

/// Workers share the count, so each adds to it seldom.
const CHOICES_PER_SHOWING: u64 = 1 << 12;

/// A branch whose stack grows faster than this between refuellings pays a tick for each byte. That gives the others
/// their turn before endless recursion has taken much memory.
const UNCHARGED_STACK_BYTES: usize = 8 << 10;

const FRAMES_CHECKED_FOR_CYCLES: usize = 16;

/// Sizes that affect speed and the order of answers, never the answers themselves.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub nursery_bytes: usize,
    /// Ticks between two refuellings.
    pub quantum: i64,
    /// Ticks that a search runs depth-first before it starts taking turns.
    pub first_slice: u64,
    /// Ticks in each later turn.
    pub slice: u64,
    /// How many more alternatives a turn may leave open before it counts as a dive.
    pub dive: usize,
    pub check_heap: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Tuning {
            nursery_bytes: 1 << 20,
            quantum: 2048,
            first_slice: 1 << 24,
            slice: 1 << 19,
            dive: 1 << 15,
            check_heap: false,
        }
    }
}

impl Tuning {
    /// Collects and switches at every awkward point, and checks the heap.
    pub fn stress() -> Self {
        Tuning { nursery_bytes: 512, quantum: 7, first_slice: 5, slice: 11, dive: 3, check_heap: true }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub allocated: u64,
    pub copied: u64,
    pub peak_live: u64,
    pub collections: u64,
    pub major_collections: u64,
    pub collecting: Duration,
    pub choices: u64,
    /// Those that `Settings::branches` has been told of.
    pub choices_shown: u64,
    pub failures: u64,
    pub switches: u64,
}

impl Counts {
    pub fn absorb(&mut self, other: Counts) {
        self.allocated += other.allocated;
        self.copied += other.copied;
        self.peak_live = self.peak_live.max(other.peak_live);
        self.collections += other.collections;
        self.major_collections += other.major_collections;
        self.collecting += other.collecting;
        self.choices += other.choices;
        self.choices_shown += other.choices_shown;
        self.failures += other.failures;
        self.switches += other.switches;
    }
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
pub struct Machine {
    /// First, so that generated code reaches it through the machine's address.
    pub(crate) registers: Registers,
    /// The ends of the stack's frozen segments, oldest first.
    pub(crate) choices: Choices,
    /// The entries of `choices` from here on are the running task's untried alternatives.
    pub(crate) private_start: usize,
    /// A choice that makes `choices` longer than this ends the turn.
    pub(crate) dive_limit: usize,
    /// The branch's threads, handlers and guards: see `Context`.
    pub(crate) context: Value,
    /// Whether choices, failures and bindings have to take their slow paths.
    pub(crate) careful: bool,
    /// Tells the frames of the running search from those frozen on another occasion, when levels meant other things.
    pub(crate) stamp: Value,
    /// The frame of the speculation, or of the set function's argument that is being evaluated in place, or null.
    pub(crate) outside: *mut Value,
    pub(crate) speculation: Speculation,
    /// The segments of this many choices, and the trail up to there, point only to old objects.
    pub(crate) clean_choices: usize,
    pub(crate) clean_trail: *mut Value,
    pub(crate) frame_sizes: FrameSizes,
    /// Copies of the image's, one load nearer.
    pub(crate) resumes: [usize; RESUMES],
    pub(crate) evaluate_stub: usize,
    pub(crate) counts: Counts,
    /// Ticks burnt up to the last refuelling, and the fuel given then.
    ticks: u64,
    /// The top of the stack at the last refuelling.
    last_stack: usize,
    /// Counts the work that every switch of a task does again. Slices grow with it.
    pub(crate) effort: u64,
    pub(crate) search: Box<Search>,
    /// The searches that enclose `search`, outermost first. Boxed, as they are swapped often.
    #[allow(clippy::vec_box)]
    pub(crate) outer_searches: Vec<Box<Search>>,
    #[allow(clippy::vec_box)]
    pub(crate) spare_searches: Vec<Box<Search>>,
    /// Numbers the nested searches, and the occasions on which they are resumed.
    pub(crate) searches_opened: u64,
    /// See `set_values`.
    pub(crate) needs_strict_sets: bool,
    pub(crate) argument_scans: ArgumentScans,
    pub(crate) last_waiter: Option<Waiter>,
    pub(crate) floundered: Option<Waiter>,
    pub(crate) failure_site: Option<Site>,
    pub(crate) recorder: Option<Recorder>,
    /// Present until a shard has its own branches.
    pub(crate) dealer: Option<Box<Dealer>>,
    /// Made when a search is first spread.
    pub(crate) workers: Vec<Machine>,
    /// Present in a worker during a round.
    pub(crate) duty: Option<Duty>,
    /// A work list for traversals that do not evaluate.
    pub(crate) scratch: Vec<Value>,
    pub(crate) heap: Heap,
    pub(crate) memory_limit: usize,
    has_outgrown_memory: bool,
    pub(crate) next_heap_check: u64,
    pub(crate) image: Arc<Image>,
    pub(crate) settings: Settings,
    pub(crate) tuning: Tuning,
    pub(crate) host: Arc<Mutex<Host>>,
    /// Changes places with the host while that is borrowed.
    pub(crate) stand_in: Option<Box<Host>>,
    pub(crate) has_borrowed_host: bool,
    exit: Option<Exit>,
    ended: bool,
}

// SAFETY: the raw pointers lead only into the machine's own mapping and into the image, which is immutable.
unsafe impl Send for Machine {}

impl Machine {
    pub fn new(image: Arc<Image>, settings: Settings, tuning: Tuning, host: Arc<Mutex<Host>>) -> Result<Machine, Stop> {
        let wanted = settings.max_memory.unwrap_or_else(tadka_common::memory::default_limit);
        let (heap, memory_limit) =
            Heap::new(wanted, tuning.nursery_bytes).ok_or(Stop::OutOfMemory { limit: wanted })?;
        let registers = Registers {
            heap: heap.nursery_start(),
            stack: heap.stack_bottom(),
            fuel: tuning.quantum,
            young: heap.young_start() as usize,
            remembered: heap.remembered_start(),
            trail: heap.trail_start(),
            dep: PERMANENT,
            depth: PERMANENT,
            floor: PERMANENT,
            oldest_read: Level::MAX,
            constants: Value::NONE,
            variable_header: Header::new(Kind::Variable, Builtin::Variable as u32, 2).0,
            plain_header: 0,
            epoch: 0,
            argument: Value::NONE,
            links_left: 0,
            speculation_ends: 0,
            native_stack: 0,
            overflow: Default::default(),
        };
        let mut machine = Machine {
            registers,
            choices: Choices { start: heap.choices_start().cast(), count: 0 },
            private_start: 0,
            dive_limit: 0,
            context: Value::NONE,
            careful: false,
            stamp: Value::NONE,
            outside: std::ptr::null_mut(),
            speculation: Speculation::default(),
            clean_choices: 0,
            clean_trail: heap.trail_start(),
            frame_sizes: image.frames.sizes(),
            resumes: image.stubs.resumes,
            evaluate_stub: image.stubs.evaluate,
            counts: Counts::default(),
            ticks: tuning.quantum as u64,
            last_stack: 0,
            effort: 0,
            search: Box::default(),
            outer_searches: Vec::new(),
            spare_searches: Vec::new(),
            searches_opened: 0,
            needs_strict_sets: false,
            argument_scans: ArgumentScans::default(),
            last_waiter: None,
            floundered: None,
            failure_site: None,
            recorder: (settings.record_tree > 0).then(|| Recorder::new(settings.record_tree)),
            dealer: settings
                .shard
                .filter(|shard| shard.count > 1)
                .map(|shard| Box::new(Dealer::new(shard, tuning.dive))),
            workers: Vec::new(),
            duty: None,
            scratch: Vec::new(),
            heap,
            memory_limit,
            has_outgrown_memory: false,
            next_heap_check: 0,
            image: image.clone(),
            settings,
            tuning,
            host,
            stand_in: None,
            has_borrowed_host: false,
            exit: None,
            ended: false,
        };
        let constants: Vec<Value> = image.constants.iter().map(|&entry| machine.closed_thunk(entry)).collect();
        machine.registers.constants = machine.record(&constants);
        machine.open_outermost_search();
        machine.update_carefulness();
        let goal = machine.closed_thunk(image.goal);
        machine.push(Resume::Goal, []);
        machine.push(Resume::Evaluate, [goal]);
        Ok(machine)
    }

    fn closed_thunk(&mut self, entry: u32) -> Value {
        self.object(Kind::Thunk, entry, TAG_CELL, &[Value::NONE])
    }

    /// Runs generated code from the top frame until a routine calls `leave`.
    pub(crate) fn run(&mut self) -> Exit {
        let enter = self.image.stubs.enter;
        // SAFETY: the registers are the first field, the stack has a frame on top, and the image is trusted.
        unsafe { enter(std::ptr::from_mut(self).cast(), 0, Value::NONE) };
        self.return_host();
        self.exit.take().expect("generated code returns only through `leave`")
    }

    pub(crate) fn leave(&mut self, exit: Exit) -> Transfer {
        self.exit = Some(exit);
        Transfer { code: self.image.stubs.exit, value: Value::NONE }
    }

    #[cold]
    pub(crate) fn stop(&mut self, stop: Stop) -> Transfer {
        self.leave(Exit::Stopped(stop))
    }

    pub(crate) fn out_of_memory(&mut self) -> Transfer {
        self.stop(Stop::OutOfMemory { limit: self.memory_limit })
    }

    /// Whether a copy that has lost the original's sharing is too large. If so, the next tick ends the run.
    #[inline]
    pub(crate) fn outgrows_memory(&mut self, bytes: usize) -> bool {
        if bytes > self.memory_limit / 2 {
            self.has_outgrown_memory = true;
            self.burn(self.tuning.quantum as usize + 1);
        }
        self.has_outgrown_memory
    }

    /// Ticks since the start. Fuel is counted, never timed, so that every run switches at the same points.
    pub(crate) fn now(&self) -> u64 {
        self.ticks.wrapping_add_signed(-self.registers.fuel)
    }

    /// Charges for work done in the runtime, and says whether `refuel` is due.
    #[inline(always)]
    pub(crate) fn burn(&mut self, ticks: usize) -> bool {
        self.registers.fuel -= ticks as i64;
        self.registers.fuel < 0
    }

    /// The top frame is resumed with a value that it must ignore.
    #[inline(never)]
    pub(crate) fn refuel(&mut self) -> Transfer {
        self.ticks = self.now() + self.tuning.quantum as u64;
        self.registers.fuel = self.tuning.quantum;
        self.heap.stack_reach = self.heap.stack_reach.min(self.registers.stack);
        let grown = std::mem::replace(&mut self.last_stack, self.registers.stack as usize)
            .saturating_sub(self.registers.stack as usize);
        if grown > UNCHARGED_STACK_BYTES && (self.has_alternatives() || self.is_nested()) {
            self.ticks += grown as u64;
        } else if grown > UNCHARGED_STACK_BYTES {
            // A thunk that needs itself allocates nothing, and would go round until the stack had filled the memory.
            self.clear_thunks_under_evaluation(FRAMES_CHECKED_FOR_CYCLES);
        }
        if self.has_outgrown_memory {
            return self.out_of_memory();
        }
        if self.settings.interrupt.load(Ordering::Relaxed) {
            return self.stop(Stop::Interrupted);
        }
        if self.settings.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return self.stop(Stop::Timeout);
        }
        if let Err(stop) = self.collect_if_due() {
            return self.stop(stop);
        }
        if self.counts.choices - self.counts.choices_shown >= CHOICES_PER_SHOWING {
            let shown = std::mem::replace(&mut self.counts.choices_shown, self.counts.choices);
            self.settings.branches.fetch_add(self.counts.choices - shown, Ordering::Relaxed);
        }
        if self.is_speculating() {
            return self.poll_speculation();
        }
        let diverted = if self.settings.workers > 1 { self.spread_if_large() } else { self.attend_round() };
        diverted.unwrap_or_else(|| self.poll_turn())
    }

    /// The heap checker keeps its own pace by the count of collections.
    pub(crate) fn take_counts(&mut self) -> Counts {
        self.next_heap_check = self.next_heap_check.saturating_sub(self.counts.collections);
        std::mem::take(&mut self.counts)
    }
}

impl Engine for Machine {
    fn next_value(&mut self) -> Result<Option<Term>, Stop> {
        if self.ended {
            return Ok(None);
        }
        let exit = self.run();
        self.ended = !matches!(exit, Exit::Value(_));
        match exit {
            Exit::Value(term) => Ok(Some(term)),
            Exit::Exhausted => Ok(None),
            Exit::Stopped(stop) => Err(stop),
            Exit::Report(_) => unreachable!("only a worker reports"),
        }
    }

    fn suspension(&self) -> Option<Suspension> {
        self.floundered.map(|waiter| Suspension { operation: waiter.operation.to_owned(), site: waiter.site })
    }

    fn failure_site(&self) -> Option<Site> {
        // Of a search's many failures, the last says little.
        self.failure_site.filter(|_| self.counts.choices == 0 || self.image.effects)
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        let counts = &self.counts;
        vec![
            ("steps", self.now()),
            ("bytes allocated", counts.allocated + self.nursery_used() as u64),
            ("bytes copied", counts.copied),
            ("peak live bytes", counts.peak_live),
            ("collections", counts.collections),
            ("full collections", counts.major_collections),
            ("microseconds collecting", counts.collecting.as_micros() as u64),
            ("choices", counts.choices),
            ("failures", counts.failures),
            ("task switches", counts.switches),
        ]
    }

    fn search_tree(&self) -> Option<&SearchTree> {
        self.recorder.as_ref().map(Recorder::tree)
    }
}
