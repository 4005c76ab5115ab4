//! What sets the three machines for Curry apart, and what they share.

use tadka_common::run::Stop;
use tadka_machines::{Kind, Options};

use crate::support::{check, count, exhaust, first, interrupt_after, start, start_with};

#[track_caller]
fn assert_loops(kind: Kind, goal: &str) {
    let (settings, trace) = interrupt_after(5000);
    let mut engine = start_with(kind, goal, settings, Options { trace: Some(trace), ..Options::default() });
    assert_eq!(engine.next_value(), Err(Stop::Interrupted));
}

#[test]
fn only_the_basic_scheme_is_lost_in_a_loop_on_the_left() {
    assert_eq!(first(Kind::Fair, "loop() ? 1"), "1");
    assert_eq!(first(Kind::Flvm, "loop() ? 1"), "1");
    assert_loops(Kind::Basic, "loop() ? 1");
    assert_eq!(first(Kind::Basic, "Just(1 ? loop())"), "Just 1");
}

#[test]
fn the_fair_scheme_finds_a_failure_beside_a_loop() {
    assert_eq!(exhaust(&mut *start(Kind::Fair, "(loop(), fail)")), Ok(vec![]));
    assert_eq!(exhaust(&mut *start(Kind::Fair, "(sink(0), [upto(1, 999), cond(#IntEq(fib(12), 0), 1)])")), Ok(vec![]));
    assert_eq!(exhaust(&mut *start(Kind::Fair, "let ones = 1 : ones in (ones, not(fail))")), Ok(vec![]));
    assert_loops(Kind::Basic, "(loop(), fail)");
    assert_loops(Kind::Flvm, "(loop(), fail)");
}

#[test]
fn a_growing_stack_does_not_starve_the_other_branch() {
    for kind in [Kind::Fair, Kind::Flvm] {
        let mut engine = start(kind, "sink(0) ? fib(15)");
        assert_eq!(engine.next_value().unwrap().unwrap().to_string(), "610");
        assert!(count(&*engine, "rewrites") < 50_000, "on {kind:?}");
    }
}

#[test]
fn a_failure_or_a_choice_in_a_constructor_leaves_the_node_alone() {
    check("let pair = (fail, 0) in Left(pair) ? Right(snd(pair))", &["Right 0"]);
    check("let xs = [coin()] in xs ? [length(xs)]", &["[0]", "[1]", "[1]"]);
}

#[test]
fn copies_of_a_choice_take_the_same_side() {
    check("let x = False ? True in xor(x, x)", &["False", "False"]);
    check("let x = coin() in (x, #IntAdd(x, x), coin())", &["(0,0,0)", "(0,0,1)", "(1,2,0)", "(1,2,1)"]);
}

#[test]
fn an_inconsistent_path_is_not_evaluated() {
    check(
        "let x = False ? True in fcase x { False -> fcase x { False -> 1; True -> loop() }; True -> 2 }",
        &["1", "2"],
    );
}

#[test]
fn a_shared_subterm_is_evaluated_once() {
    for kind in Kind::ALL {
        let rewrites = |goal| {
            let mut engine = start(kind, goal);
            exhaust(&mut *engine).unwrap();
            count(&*engine, "rewrites")
        };
        let once = rewrites("fib(15)");
        let in_twenty_branches = rewrites("#IntAdd(anyOf(upto(1, 20)), fib(15))");
        let in_narrowed_branches =
            rewrites("let t = fib(15) in free a, b in fcase xor(a, b) { True -> t; False -> t }");
        assert!(in_twenty_branches < once + once / 10, "on {kind:?}: {in_twenty_branches} against {once}");
        assert!(in_narrowed_branches < once + once / 10, "on {kind:?}: {in_narrowed_branches} against {once}");
    }
}

#[test]
fn only_the_schemes_pull_tab() {
    for kind in Kind::ALL {
        let mut engine = start(kind, "not(not(False ? True))");
        assert_eq!(exhaust(&mut *engine).unwrap(), ["False", "True"]);
        assert_eq!(count(&*engine, "pull-tabs"), if kind == Kind::Flvm { 0 } else { 2 });
        assert!(count(&*engine, "copied nodes") >= 4);
    }
}

#[test]
fn left_recursion_is_solved_by_a_complete_search() {
    let goal = "free l in cond(#Unify(rev(l), [1, 2]), l)";
    assert_eq!(first(Kind::Flvm, goal), "[2,1]");
    assert_eq!(first(Kind::Fair, goal), "[2,1]");
}

#[test]
fn the_virtual_machine_resumes_a_residuating_conjunct() {
    let goal = "free x, y in cond(both(#Unify(y, #IntAdd(x, 1)), #Unify(x, 1 ? 2)), (x, y))";
    assert_eq!(exhaust(&mut *start(Kind::Flvm, goal)).unwrap(), ["(1,2)", "(2,3)"]);
    for kind in [Kind::Basic, Kind::Fair] {
        let Err(Stop::Unsupported(message)) = start(kind, goal).next_value() else { panic!("{kind:?} went on") };
        assert!(message.contains("residuation") && message.contains("`+`") && message.contains("flvm"), "{message}");
    }
}

#[test]
fn conjuncts_take_turns_and_flounder_when_both_wait() {
    assert_eq!(exhaust(&mut *start(Kind::Flvm, "both(loop(), fail)")), Ok(vec![]));
    let mut engine =
        start(Kind::Flvm, "(free x, y in both(#Unify(x, #IntMul(y, 2)), #Unify(y, #IntMul(x, 2)))) ? True");
    assert_eq!(exhaust(&mut *engine).unwrap(), ["True"]);
    assert_eq!(engine.suspension().unwrap().operation, "*");
}

#[test]
fn a_spawned_constraint_has_to_be_solved() {
    let solved = "free x, y in #Spawn(#Unify(y, #IntAdd(x, 1)), cond(#Unify(x, 1), y))";
    assert_eq!(exhaust(&mut *start(Kind::Flvm, solved)).unwrap(), ["2"]);
    check("#Spawn(fail, 1) ? #Spawn(True, 2)", &["2"]);
}

#[test]
fn only_the_virtual_machine_narrows_numbers() {
    let goal = "free n in (fcase n { 1 -> 'a'; 2 -> 'b' }, n)";
    assert_eq!(exhaust(&mut *start(Kind::Flvm, goal)).unwrap(), ["('a',1)", "('b',2)"]);
    for kind in [Kind::Basic, Kind::Fair] {
        let Err(Stop::Unsupported(message)) = start(kind, goal).next_value() else { panic!("{kind:?} went on") };
        assert!(message.contains("a number or a character") && message.contains("flvm"), "{message}");
    }
}

#[test]
fn encapsulated_search_is_referred_to_the_native_engine() {
    for kind in Kind::ALL {
        let Err(Stop::Unsupported(message)) = start(kind, "#AllValues(coin())").next_value() else { panic!() };
        assert!(message.contains("encapsulated search") && message.contains("native"), "{message}");
    }
}

#[test]
fn every_form_of_core_is_a_rewrite_rule() {
    check("let xs = 1 : ys, ys = 2 : xs in fcase ys { a : b -> fcase b { c : d -> (a, c) } }", &["(2,1)"]);
    check("let n = 5 in join j(x) = #IntAdd(x, n) in (jump j(1)) ? case n { 5 -> jump j(2); _ -> 0 }", &["6", "7"]);
    check("force x = coin() in (x, \"hi\", case 'c' { 'a' -> 1; _ -> 2 })", &["(0,\"hi\",2)", "(1,\"hi\",2)"]);
    check("(\\f -> f(S(Z), Z))(add(..))", &["S Z"]);
    check("(\\x -> \\y -> (x, y))(1, 2)", &["(1,2)"]);
    check("(let x = x in x) ? (let y = #IntAdd(z, 1), z = #IntMul(y, 2) in y) ? 4", &["4"]);
}

#[test]
fn integers_are_unbounded() {
    let least = i64::MIN;
    check(
        &format!("(#IntSub({least}, 1), #IntDiv({least}, -1), #IntMod({least}, -1))"),
        &["(-9223372036854775809,9223372036854775808,0)"],
    );
    check("(#IntDiv(-7, 2), #IntMod(-7, 2), #IntQuot(-7, 2), #IntRem(-7, 2))", &["(-4,1,-3,-1)"]);
    check("(#FloatTruncate(-2.5), #FloatTruncate(#inf), #FloatTruncate(1.0e19))", &["(-2,0,10000000000000000000)"]);
    for kind in Kind::ALL {
        let Err(Stop::Raised(problem)) = start(kind, "#IntDiv(1, 0)").next_value() else { panic!() };
        assert!(problem.error_message().contains("division by zero"));
    }
}
