//! Differential testing: generated programs must have the same answers at both levels, under every strategy and on
//! the classic machines. Under depth-first search the order must agree too.
//!
//! `TADKA_PROGRAMS` says how many programs to try, and `TADKA_SEED` which is the first.
#![cfg(test)]

mod generator;
mod mixed;
mod schedules;
mod templates;
mod types;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tadka_common::run::{Engine, Settings, Stop};
use tadka_driver::{Loader, prepare};
use tadka_engine::{Options, Search};
use tadka_host::Host;
use tadka_ir::{Program, check_lifted};
use tadka_machines::Kind;
use tadka_runtime::Image;
use tadka_syntax::limits::with_deep_stack;

use self::generator::{Sample, generate};
use self::templates::Feature;

/// A few programs in a thousand have a huge search space. Their first answers are still compared.
const MOST_ANSWERS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
enum End {
    Exhausted,
    Suspended,
    Raised,
    /// The run was given up, or is beyond the machine.
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
struct Outcome {
    answers: Vec<String>,
    output: String,
    end: End,
}

#[derive(Debug, Default)]
struct Tally {
    programs: u64,
    several_answers: u64,
    no_answer: u64,
    given_up: u64,
    runs_on_machines: u64,
}

type Start<'a> = &'a dyn Fn(Settings, Arc<Mutex<Host>>) -> Box<dyn Engine>;

fn run(program: &Program, search: Search, start: Start) -> Outcome {
    let options = Options::new().search(search).capture("").memory_limit(1 << 28).time_limit(Duration::from_secs(2));
    let settings = options.settings();
    let host = Arc::new(Mutex::new(options.host(program, &settings)));
    exhaust(&mut *start(settings, host.clone()), &host, MOST_ANSWERS)
}

fn exhaust(engine: &mut dyn Engine, host: &Mutex<Host>, most_answers: usize) -> Outcome {
    let mut answers = Vec::new();
    let end = loop {
        match engine.next_value() {
            Ok(Some(_)) if answers.len() == most_answers => break End::Unknown,
            Ok(Some(value)) => answers.push(value.to_string()),
            Ok(None) => break if engine.suspension().is_some() { End::Suspended } else { End::Exhausted },
            Err(Stop::Raised(_)) => break End::Raised,
            Err(_) => break End::Unknown,
        }
    };
    let output = host.lock().unwrap().take_output();
    Outcome { answers, output, end }
}

fn run_native(program: &Program, image: &Arc<Image>, search: Search) -> Outcome {
    run(program, search, &|settings, host| Box::new(tadka_engine::machine(image.clone(), settings, host).unwrap()))
}

fn run_classic(program: &Program, kind: Kind) -> Outcome {
    run(program, Search::Fair, &|settings, host| {
        tadka_machines::start(kind, program, settings, Default::default(), host).unwrap()
    })
}

fn in_order(expected: &Outcome, found: &Outcome) -> bool {
    if expected.end == End::Unknown || found.end == End::Unknown {
        return expected.answers.iter().zip(&found.answers).all(|(one, other)| one == other);
    }
    expected == found
}

/// An error ends a search at a point that depends on the order.
fn in_any_order(expected: &Outcome, found: &Outcome) -> bool {
    let sorted = |outcome: &Outcome| {
        let mut outcome = outcome.clone();
        outcome.answers.sort();
        outcome
    };
    expected.end == End::Unknown
        || found.end == End::Unknown
        || expected.end == End::Raised && found.end == End::Raised
        || sorted(expected) == sorted(found)
}

/// The Fair Scheme works on all needed parts of a term at once. It may fail in one before another waits or raises.
fn in_values(expected: &Outcome, found: &Outcome) -> bool {
    let is_pre_empted = expected.end != End::Exhausted && found.end == End::Exhausted;
    let end = if is_pre_empted { expected.end.clone() } else { found.end.clone() };
    in_any_order(expected, &Outcome { end, ..found.clone() })
}

fn compare(sample: &Sample, tally: &mut Tally) -> Result<(), String> {
    let module = Loader::new().load_source("Sample", &sample.text).map_err(|error| error.to_string())?;
    let (linked, _) = module.link("main").map_err(|error| error.to_string())?;
    let (plain, optimized) = (prepare(linked.clone(), false), prepare(linked, true));
    check_lifted(&optimized)?;
    let compile = |program: &Program| tadka_engine::machine_code(program.clone()).map_err(|error| error.to_string());
    let (plain_image, optimized_image) = (compile(&plain)?, compile(&optimized)?);
    let expected = run_native(&plain, &plain_image, Search::DepthFirst);
    tally.programs += 1;
    tally.several_answers += u64::from(expected.answers.len() > 1);
    tally.no_answer += u64::from(expected.answers.is_empty());
    tally.given_up += u64::from(expected.end == End::Unknown);
    // Without search or `catch`, the optimiser may choose between a failure and an error that are both certain.
    let may_swap = sample.features.contains(&Feature::Error) && !has_branches(&optimized);
    let require = |agree: fn(&Outcome, &Outcome) -> bool, what: &str, found: Outcome| {
        let is_swap =
            may_swap && expected.answers.is_empty() && found.answers.is_empty() && expected.output == found.output;
        if agree(&expected, &found) || is_swap {
            Ok(())
        } else {
            Err(format!("-O0 dfs: {expected:?}\n{what}: {found:?}"))
        }
    };
    require(in_order, "-O1 dfs", run_native(&optimized, &optimized_image, Search::DepthFirst))?;
    if expected.end == End::Unknown {
        return Ok(());
    }
    for search in [Search::Fair, Search::BreadthFirst] {
        require(in_any_order, &format!("-O0 {search:?}"), run_native(&plain, &plain_image, search))?;
        require(in_any_order, &format!("-O1 {search:?}"), run_native(&optimized, &optimized_image, search))?;
    }
    for kind in Kind::ALL {
        let (level, program) = if sample.text.len().is_multiple_of(4) { ("-O1", &optimized) } else { ("-O0", &plain) };
        let found = run_classic(program, kind);
        tally.runs_on_machines += u64::from(found.end != End::Unknown);
        require(in_values, &format!("{level} on {kind:?}"), found)?;
    }
    Ok(())
}

fn has_branches(program: &Program) -> bool {
    use tadka_ir::{Expr, Prim};
    let mut found = false;
    for function in &program.functions {
        function
            .body
            .walk(&mut |expr| found |= matches!(expr, Expr::Or(..) | Expr::Free(..) | Expr::Prim(Prim::Catch, ..)));
    }
    found
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

#[test]
fn levels_strategies_and_machines_agree() {
    let (first, count) = (setting("TADKA_SEED", 0), setting("TADKA_PROGRAMS", 120));
    let (mut tally, mut failures) = (Tally::default(), Vec::new());
    with_deep_stack(|| {
        for seed in first..first + count {
            let sample = generate(seed);
            if let Err(problem) = compare(&sample, &mut tally) {
                println!("-- seed {seed}\n{}\n{problem}\n", sample.text);
                failures.push(seed);
            }
        }
    });
    println!("{tally:?}");
    assert!(failures.is_empty(), "these seeds fail: {failures:?}");
    if count >= 100 {
        assert!(tally.several_answers > count / 10 && tally.no_answer < count / 2, "the programs are dull: {tally:?}");
    }
}
