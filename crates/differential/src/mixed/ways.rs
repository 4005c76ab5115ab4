//! Runs one program in a sample of the ways that it can be run.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use fastrand::Rng;
use tadka_codegen::Backend;
use tadka_common::run::{Settings, Shard, Strategy};
use tadka_common::{Name, Symbol};
use tadka_driver::{Executable, Loader, Loading, Module};
use tadka_engine::Options;
use tadka_ir::Expr;
use tadka_runtime::{Image, Machine, Tuning};
use tadka_syntax::Source;

use crate::schedules::random_tuning;
use crate::{End, Outcome, exhaust};

/// No program has so many.
const MOST_ANSWERS: usize = 1 << 20;
/// Only up to this dial is the heap small enough to be checked at every collection.
const LOW_DIAL: i64 = 3;

pub fn library() -> Module {
    Loader::new().load_source("Mixing", include_str!("Mixing.curry")).unwrap()
}

#[derive(Clone, Copy, Debug)]
struct Build {
    dial: i64,
    optimize: bool,
    backend: Backend,
}

#[derive(Clone, Copy, Debug)]
struct Schedule {
    strategy: Strategy,
    workers: usize,
    shards: usize,
    tuning: Tuning,
}

struct Built {
    executable: Executable,
    image: Arc<Image>,
}

pub struct Trial<'a> {
    pub library: &'a Module,
    /// How long a run may take before it counts as endless.
    pub patience: Duration,
    /// How many schedules are tried besides the plainest.
    pub schedules: usize,
    /// Hears of each step before it is taken, in case it is the last.
    pub announce: &'a dyn Fn(String),
}

impl Trial<'_> {
    /// What the plainest way gives, or how another way differs from it. `seed` picks the other ways.
    pub fn compare(&self, text: &str, seed: u64) -> Result<Outcome, String> {
        (self.announce)("checking".into());
        let (name, source) = (Symbol::new("Sample"), Source::new("Sample", text));
        let mut loading = Loading::new(self.library.units.clone(), false);
        let parsed = tadka_syntax::parse(&source);
        loading.main(name, source, parsed);
        let linked = loading.finish(name).and_then(|module| module.link("main")).map_err(|error| error.to_string())?;
        let build = |build: Build| {
            (self.announce)(format!("compiling with {build:?}"));
            let (mut program, presentation) = linked.clone();
            let dial = program.functions.iter_mut().find(|function| function.name == Name::new("Mixing", "dial"));
            dial.into_iter().for_each(|function| function.body = Expr::int(build.dial));
            let executable = Executable::new(program, presentation, build.optimize);
            let image = Arc::new(tadka_codegen::compile(&executable.program, build.backend)?);
            Ok::<_, String>(Built { executable, image })
        };

        let plain = Build { dial: 0, optimize: false, backend: Backend::AVAILABLE[0] };
        let plain_built = build(plain)?;
        let depth_first = Schedule { strategy: Strategy::DepthFirst, workers: 1, shards: 1, tuning: Tuning::default() };
        let expected = self.run(&plain_built, plain, depth_first);
        if expected.end == End::Unknown {
            return Err(format!("it does not end: {}", brief(&expected)));
        }
        let mut random = Rng::with_seed(!seed);
        let (dial, optimize, backend) = (random_dial(&mut random), random.u8(..4) > 0, random_backend(&mut random));
        let other = Build { dial, optimize, backend };
        let builds = [(plain, plain_built), (other, build(other)?)];
        for round in 1..=self.schedules {
            let (build, built) = &builds[usize::from(round % 3 != 1)];
            let found = self.run(built, *build, random_schedule(&mut random, *build, &built.executable));
            if found != expected {
                return Err(difference(&expected, &found));
            }
        }
        Ok(expected)
    }

    /// The answers are sorted.
    fn run(&self, Built { executable, image }: &Built, build: Build, schedule: Schedule) -> Outcome {
        (self.announce)(format!("{build:?}, {schedule:?}"));
        let Schedule { strategy, workers, shards, tuning } = schedule;
        let part = |index| {
            let settings = Settings {
                strategy,
                workers,
                shard: (shards > 1).then_some(Shard { index, count: shards }),
                deadline: Some(Instant::now() + self.patience),
                max_memory: Some(1 << 30),
                ..Settings::default()
            };
            let host = Arc::new(Mutex::new(Options::new().capture("").host(&executable.program, &settings)));
            exhaust(&mut Machine::new(image.clone(), settings, tuning, host.clone()).unwrap(), &host, MOST_ANSWERS)
        };
        let mut whole = part(0);
        for Outcome { answers, end, .. } in (1..shards).map(part) {
            whole.answers.extend(answers);
            whole.end = if end == End::Exhausted { whole.end } else { end };
        }
        whole.answers.sort();
        whole
    }
}

/// The higher settings are past the depths at which an engine might change its ways.
fn random_dial(random: &mut Rng) -> i64 {
    match random.u8(..100) {
        ..15 => 0,
        15..65 => random.i64(1..=LOW_DIAL),
        65..97 => random.i64(14..42),
        97..99 => 70,
        _ => 300,
    }
}

/// Cranelift takes many times as long to compile.
fn random_backend(random: &mut Rng) -> Backend {
    if random.u8(..20) == 0 { Backend::Cranelift } else { Backend::AVAILABLE[0] }
}

fn random_schedule(random: &mut Rng, build: Build, executable: &Executable) -> Schedule {
    let strategies = [Strategy::Fair, Strategy::Fair, Strategy::Fair, Strategy::BreadthFirst, Strategy::DepthFirst];
    let mut tuning = match random.u8(..8) {
        0 => Tuning::default(),
        1 | 2 => Tuning::stress(),
        // These searches are small, and would end within a long first slice.
        _ => Tuning { first_slice: random.u64(1..60), ..random_tuning(random) },
    };
    tuning.check_heap &= build.dial <= LOW_DIAL && random.u8(..4) == 0;
    let may_divide = !executable.hides_effects;
    let workers = if random.u8(..5) == 0 && may_divide { random.usize(2..4) } else { 1 };
    let shards = if random.u8(..16) == 0 && may_divide && !executable.presentation.is_io { 2 } else { 1 };
    Schedule { strategy: random.choice(strategies).unwrap(), workers, shards, tuning }
}

fn brief(Outcome { answers, output, end }: &Outcome) -> String {
    format!("{} answers {:?}, output {output:?}, {end:?}", answers.len(), &answers[..answers.len().min(12)])
}

fn difference(expected: &Outcome, found: &Outcome) -> String {
    format!("found {}; the plainest way has {}", brief(found), brief(expected))
}

#[test]
fn the_dial_is_a_function_of_the_linked_program() {
    let (program, _) = library().link("sink 1").unwrap();
    assert!(program.functions.iter().any(|function| function.name == Name::new("Mixing", "dial")));
}
