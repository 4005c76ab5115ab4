//! Traces and bytecode.

use tadka_common::run::{Engine, Settings};
use tadka_machines::innermost::{Machine, Optimisations};
use tadka_machines::{Kind, Options};

use crate::support::{Lines, babel_goal, exhaust, program, start_with};

fn trace(kind: Kind) -> String {
    let lines = Lines::new(usize::MAX, || {});
    let options = Options { trace: Some(Box::new(lines.clone())), goal_variables: vec!["y".into()] };
    let goal = "free y in (let x = False ? y in xor(x, x), y)";
    exhaust(&mut *start_with(kind, goal, Settings::default(), options)).unwrap();
    lines.text()
}

#[test]
fn basic() {
    insta::assert_snapshot!(trace(Kind::Basic));
}

#[test]
fn fair() {
    insta::assert_snapshot!(trace(Kind::Fair));
}

#[test]
fn flvm() {
    insta::assert_snapshot!(trace(Kind::Flvm));
}

#[test]
fn innermost() {
    let lines = Lines::new(usize::MAX, || {});
    let goal = babel_goal("g(a) := b. g(b) := a.", "g(X) = a -> [X]");
    let mut machine = Machine::new(goal, &Settings::default(), Optimisations::SAFE, Some(Box::new(lines.clone())));
    while machine.next_value().unwrap().is_some() {}
    insta::assert_snapshot!(lines.text());
}

#[test]
fn bytecode() {
    let program = program("free x in let xs = 1.5 : 'c' : xs in case x { 0 -> xs ? [] }");
    let wanted = |name: tadka_common::Name| {
        ["add", "?"].contains(&name.local.as_str()) || name.local.as_str().starts_with("main")
    };
    insta::assert_snapshot!(tadka_machines::bytecode(&program, wanted).unwrap());
}
