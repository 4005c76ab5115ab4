//! Deep terms, garbage, and the limits on time and memory.

use std::time::Instant;

use tadka_common::run::{Engine, Settings, Stop};
use tadka_machines::innermost::{Machine, Optimisations};
use tadka_machines::{Kind, Options};

use crate::support::{babel_goal, check, count, exhaust, first, interrupt_after, start_with};

const LIMIT: usize = 2 << 20;

fn small() -> Settings {
    Settings { max_memory: Some(LIMIT), ..Settings::default() }
}

fn babel(goal: &str, settings: &Settings) -> Machine {
    let program = "
        double(0) := 0.  double(s(N)) := s(s(double(N))).
        power(0) := s(0).  power(s(N)) := double(power(N)).
        id(X) := X.
        spin(X) := id(X) = pair(Y, Z) -> spin(Z).
        grow(X) := grow(s(X)).
        sink := s(sink).
        sixteen := power(s(s(s(s(0))))).";
    Machine::new(babel_goal(program, goal), settings, Optimisations::SAFE, None)
}

#[test]
fn deep_terms_need_no_rust_stack() {
    check("let xs = upto(1, 50000) in (length(xs), #Unify(xs, #NormalForm(xs)))", &["(50000,True)"]);
    check("free x in cond(#Unify(x, upto(1, 50000)), final(x)) ? 0", &["0", "50000"]);
    for kind in Kind::ALL {
        assert!(first(kind, "upto(1, 50000)").ends_with(",49999,50000]"));
    }
    let goal = "power(sixteen) = X -> X";
    let print = babel_goal("", goal).answer_printer();
    let answer = print(&babel(goal, &Settings::default()).next_value().unwrap().unwrap());
    assert_eq!(answer.matches("s(").count(), 2 << 16);
}

#[test]
fn garbage_is_reclaimed() {
    let searching = "case anyOf(upto(1, 20000)) { 20000 -> 20000 }";
    for kind in Kind::ALL {
        for (goal, value) in [("final(upto(1, 100000))", "100000"), (searching, "20000")] {
            let mut engine = start_with(kind, goal, small(), Options::default());
            assert_eq!(exhaust(&mut *engine), Ok(vec![value.into()]), "{goal} on {kind:?}");
            assert!(count(&*engine, "nodes allocated") > 3 * count(&*engine, "most nodes held"));
        }
    }
}

#[test]
fn a_loop_that_binds_variables_runs_in_constant_space_in_babel() {
    let (settings, trace) = interrupt_after(300_000);
    let goal = babel_goal("id(X) := X. spin(X) := id(X) = pair(Y, Z) -> spin(W).", "spin(_)");
    let settings = Settings { max_memory: Some(LIMIT), ..settings };
    let mut machine = Machine::new(goal, &settings, Optimisations::SAFE, Some(trace));
    assert_eq!(machine.next_value(), Err(Stop::Interrupted));
    assert!(count(&machine, "collections") > 2);
}

#[test]
fn running_out_of_memory_is_reported() {
    let squaring = "grow(3) fn grow(n) = force m = #IntMul(n, n) in grow(m)";
    let doubling = "grow(40, Z) fn grow(n, t) = case n { 0 -> t; _ -> grow(#IntSub(n, 1), (t, t)) }";
    for kind in Kind::ALL {
        for goal in ["sink(0)", "upto(1, 10000000)", doubling] {
            let mut engine = start_with(kind, goal, small(), Options::default());
            assert_eq!(engine.next_value(), Err(Stop::OutOfMemory { limit: LIMIT }), "{goal} on {kind:?}");
        }
        let tiny = Settings { max_memory: Some(50_000), ..Settings::default() };
        let mut engine = start_with(kind, squaring, tiny, Options::default());
        assert_eq!(engine.next_value(), Err(Stop::OutOfMemory { limit: 50_000 }));
    }
    for goal in ["grow(0)", "sink"] {
        assert_eq!(babel(goal, &small()).next_value(), Err(Stop::OutOfMemory { limit: LIMIT }));
    }
}

#[test]
fn the_deadline_is_kept() {
    let late = Settings { deadline: Some(Instant::now()), ..Settings::default() };
    for kind in Kind::ALL {
        assert_eq!(start_with(kind, "loop()", late.clone(), Options::default()).next_value(), Err(Stop::Timeout));
    }
    assert_eq!(babel("spin(_)", &late).next_value(), Err(Stop::Timeout));
}
