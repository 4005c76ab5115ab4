//! Runs Core on the native engine, with every back end, both as tuned and under stress.

mod arithmetic;
mod functions;
mod limits;
mod search;
mod shortcuts;

use std::sync::{Arc, Mutex};

use tadka_codegen::Backend;
use tadka_common::run::{Engine, Settings, Stop};
use tadka_host::Host;
use tadka_runtime::{Machine, Tuning};

const LIBRARY: &str = "
data Nat = Z | S(Nat)
fn append(xs, ys) = fcase xs { [] -> ys; x : rest -> x : append(rest, ys) }
fn upTo(low, high) = case #IntLe(low, high) { True -> low : upTo(#IntAdd(low, 1), high); False -> [] }
fn from(low) = force next = #IntAdd(low, 1) in low : from(next)
fn sum(total, xs) = fcase xs { [] -> total; x : rest -> force more = #IntAdd(total, x) in sum(more, rest) }
fn anyOf(xs) = fcase xs { x : rest -> x ? anyOf(rest) }
fn take(n, xs) = case n { 0 -> []; _ -> fcase xs { [] -> []; x : rest -> x : take(#IntSub(n, 1), rest) } }
fn fib(n) = case #IntLt(n, 2) { True -> n; False -> #IntAdd(fib(#IntSub(n, 1)), fib(#IntSub(n, 2))) }
fn spin() = spin()
fn both(a, b) = fcase #Beside(a, b) { True -> b }
";

fn machine(core: &str, backend: Backend, settings: Settings, tuning: Tuning) -> Machine {
    let program = tadka_ir::parse_program(&format!("{LIBRARY}{core}")).unwrap_or_else(|error| panic!("{error}"));
    let image = tadka_codegen::compile(&tadka_ir::lift(program), backend).unwrap();
    Machine::new(Arc::new(image), settings, tuning, Arc::new(Mutex::new(Host::captured("")))).unwrap()
}

fn values(machine: &mut Machine, most: usize) -> Result<Vec<String>, Stop> {
    std::iter::from_fn(|| machine.next_value().transpose()).take(most).map(|value| Ok(value?.to_string())).collect()
}

/// The first `most` values are `expected`: in that order as tuned, and in any order under stress.
#[track_caller]
fn check_first(core: &str, most: usize, expected: &[&str]) {
    for &backend in Backend::AVAILABLE {
        let found = values(&mut machine(core, backend, Settings::default(), Tuning::default()), most).unwrap();
        assert_eq!(found, expected, "{backend:?}");
        let mut found = values(&mut machine(core, backend, Settings::default(), Tuning::stress()), most).unwrap();
        let mut expected = expected.to_vec();
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{backend:?} under stress");
    }
}

#[track_caller]
fn check(core: &str, expected: &[&str]) {
    check_first(core, usize::MAX, expected);
}

fn statistic(machine: &Machine, label: &str) -> u64 {
    machine.statistics().into_iter().find(|entry| entry.0 == label).unwrap().1
}
