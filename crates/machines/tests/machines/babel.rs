//! The innermost machine.

use tadka_common::run::{Engine, Settings, Stop};
use tadka_machines::innermost::{Machine, Optimisations};

use crate::support::{babel_goal, count, interrupt_after};

const PROGRAM: &str = "
    append([], Ys) := Ys.
    append([X|Xs], Ys) := [X|append(Xs, Ys)].
    prefix(Xs, Ys) := append(Xs, Zs) = Ys -> true.
    g(a) := b.
    g(b) := a.

    % The recursive call is a last call, under the last rule.
    onto([], Ys) := Ys.
    onto([X|Xs], Ys) := onto(Xs, [X|Ys]).

    map(F, []) := [].
    map(F, [X|Xs]) := [@(F, X)|map(F, Xs)].
    twice(F, X) := @(F, @(F, X)).
    same(X, X) := true.
    first(X, _) := X.
    loop := loop.
    coin := heads.
    coin := tails.
    sign(X) := X = 0 -> zero.
    sign(X) := other.";

fn run(goal: &str, optimisations: Optimisations) -> (Vec<String>, Machine) {
    let goal = babel_goal(PROGRAM, goal);
    let print = goal.answer_printer();
    let mut machine = Machine::new(goal, &Settings::default(), optimisations, None);
    let answers = std::iter::from_fn(|| machine.next_value().unwrap()).map(|value| print(&value)).collect();
    (answers, machine)
}

/// The answers are the same, in the same order, under every combination of the three safe optimisations.
#[track_caller]
fn check(goal: &str, expected: &[&str]) {
    for bits in 0..8 {
        let [first_return, last_return, last_call] = [1, 2, 4].map(|bit| bits & bit != 0);
        let optimisations = Optimisations { first_return, last_return, last_call, dynamic_cut: false };
        assert_eq!(run(goal, optimisations).0, expected, "with {optimisations:?}");
    }
}

#[test]
fn the_prefix_goal_has_one_answer() {
    let goal = "prefix([g(X), g(Y)], [a, X, b])";
    check(goal, &["{X=b, Y=a} true"]);
    assert_eq!(run(goal, Optimisations { dynamic_cut: true, ..Optimisations::SAFE }).0, ["{X=b, Y=a} true"]);
}

#[test]
fn rules_are_tried_in_order_and_arguments_from_the_left() {
    check("[coin, g(X)]", &["{X=a} [heads,b]", "{X=b} [heads,a]", "{X=a} [tails,b]", "{X=b} [tails,a]"]);
    check(
        "onto([coin, 1], [coin|T])",
        &[
            "{T=_a} [1,heads,heads|_a]",
            "{T=_a} [1,heads,tails|_a]",
            "{T=_a} [1,tails,heads|_a]",
            "{T=_a} [1,tails,tails|_a]",
        ],
    );
}

#[test]
fn evaluation_is_eager_but_for_conditionals() {
    check("first(a, g(c))", &[]);
    check("[false and loop, true or loop, true -> a # loop, false -> loop # b]", &["[false,true,a,b]"]);
    let (settings, trace) = interrupt_after(1000);
    let mut machine = Machine::new(babel_goal(PROGRAM, "first(a, loop)"), &settings, Optimisations::SAFE, Some(trace));
    assert_eq!(machine.next_value(), Err(Stop::Interrupted));
}

#[test]
fn a_condition_is_narrowed_to_true_and_then_false() {
    check("B -> yes # no", &["{B=true} yes", "{B=false} no"]);
    check("B -> yes", &["{B=true} yes"]);
    check("not A or B", &["{A=true, B=_a} _a", "{A=false, B=_a} true"]);
    check("a -> yes # no", &[]);
}

#[test]
fn an_equation_unifies_or_is_false() {
    check("f(X, b) = f(a, Y)", &["{X=a, Y=b} true"]);
    check("f(X, b) = f(a, c)", &["{X=_a} false"]);
    check("X = s(X)", &["{X=_a} false"]);
    check("not(true) = false", &["true"]);
    check("same(X, s(X))", &[]);
    check("same(s(X), s(Y))", &["{X=_a, Y=_a} true"]);
}

#[test]
fn partial_applications_are_data() {
    check("map(append([a]), [[], [b]])", &["[[a],[a,b]]"]);
    check("[twice(s, 0), @(twice, g, a), append([a]), map(not, [true])]", &["[s(s(0)),a,append([a]),[false]]"]);
    let (answers, machine) = run("@(F, a)", Optimisations::SAFE);
    assert!(answers.is_empty());
    assert_eq!(machine.suspension().unwrap().operation, "@");
}

#[test]
fn the_cut_spares_a_rule_that_binds_the_call() {
    let cut = Optimisations { dynamic_cut: true, ..Optimisations::SAFE };
    check("sign(0)", &["zero", "other"]);
    assert_eq!(run("sign(0)", cut).0, ["zero"]);
    assert_eq!(run("sign(1)", cut).0, ["other"]);
    assert_eq!(run("sign(X)", cut).0, ["{X=0} zero", "{X=_a} other"]);
    assert_eq!(run("g(X)", cut).0, ["{X=a} b", "{X=b} a"]);
}

#[test]
fn each_optimisation_lowers_a_count() {
    let none = Optimisations::NONE;
    for (optimisation, goal, label, without, with) in [
        (Optimisations { first_return: true, ..none }, "append([a,b], [g(X)])", "activators restored", 8, 1),
        (Optimisations { last_return: true, ..none }, "[g(b), g(b), g(b)]", "most tasks held", 4, 2),
        (Optimisations { last_call: true, ..none }, "[onto([a,b,c], [])]", "tasks created", 5, 2),
        (Optimisations { dynamic_cut: true, ..none }, "[g(a), g(a), g(a)]", "rules tried", 7, 4),
    ] {
        let ((plain_answers, plain), (answers, optimised)) = (run(goal, none), run(goal, optimisation));
        assert_eq!(answers, plain_answers);
        assert_eq!((count(&plain, label), count(&optimised, label)), (without, with), "{label}");
    }
}
