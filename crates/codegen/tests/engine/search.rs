use tadka_codegen::Backend;
use tadka_common::run::{Engine, Settings, Strategy};
use tadka_runtime::Tuning;

use crate::{check, check_first, machine, statistic, values};

#[test]
fn a_shared_choice_is_made_once() {
    check("fn main() = let c = 0 ? 1, d = #IntAdd(c, 10) in (d, c) ? (c, c)", &["(10,0)", "(11,1)", "(0,0)", "(1,1)"]);
}

#[test]
fn narrowing_splits_a_list_every_way() {
    let core = "fn main() = free xs, ys in fcase #Unify(append(xs, ys), upTo(1, 2)) { True -> (xs, ys) }";
    check(core, &["([],[1,2])", "([1],[2])", "([1,2],[])"]);
}

#[test]
fn the_occurs_check_sees_through_thunks_and_long_terms() {
    let core = "
        fn nest(n, x) = case n { 0 -> x; _ -> force m = #IntSub(n, 1) in nest(m, S(x)) }
        fn main() = free x, y in #Unify(x, nest(10000, x)) ? #Unify(x, S(nest(3, x))) ? #Unify(x, nest(10000, y))";
    check(core, &["True"]);
}

#[test]
fn a_loop_keeps_no_branch_from_its_value() {
    check_first("fn main() = spin() ? (let x = x in x) ? sum(0, from(0)) ? 1", 1, &["1"]);
}

#[test]
fn doubly_left_recursive_searches_reach_their_answers() {
    let core = "
        fn number() = #IntMul(2, number()) ? #IntAdd(#IntMul(2, number()), 1) ? 1
        fn main() = let n = number() in case n { 1234 -> n }";
    let mut machine = machine(core, Backend::default(), Settings::default(), Tuning::default());
    assert_eq!(values(&mut machine, 1).unwrap(), ["1234"]);
}

#[test]
fn a_dive_that_returns_through_every_level_is_noticed() {
    let core = "
        fn code(plan) = fcase plan { [] -> 0; step : rest -> fcase step { LT -> next(rest, 1); EQ -> next(rest, 2); GT -> next(rest, 3) } }
        fn next(rest, digit) = #IntMod(#IntAdd(#IntMul(code(rest), 4), digit), 1000003)
        fn main() = free plan in case code(plan) { 16383 -> plan }";
    let mut machine = machine(core, Backend::default(), Settings::default(), Tuning::default());
    assert_eq!(values(&mut machine, 1).unwrap(), ["[GT,GT,GT,GT,GT,GT,GT]"]);
    assert!(statistic(&machine, "steps") < 200_000_000, "{}", statistic(&machine, "steps"));
}

#[test]
fn work_that_spans_many_turns_is_still_done_once() {
    let core =
        "fn main() = let t = fib(24), k = anyOf(upTo(1, 500)) in force j = k in case #IntSub(t, k) { 46361 -> k }";
    let tuning = Tuning { quantum: 100, first_slice: 1000, slice: 1000, ..Tuning::default() };
    let mut machine = machine(core, Backend::default(), Settings::default(), tuning);
    assert_eq!(values(&mut machine, 9).unwrap(), ["7"]);
    assert!(statistic(&machine, "task switches") > 100);
    // fib(24) makes 150,049 calls, each with a thunk for its argument.
    assert!(statistic(&machine, "steps") < 400_000, "{}", statistic(&machine, "steps"));
}

#[test]
fn breadth_first_search_gives_the_shallowest_first() {
    let settings = Settings { strategy: Strategy::BreadthFirst, ..Settings::default() };
    let mut machine = machine("fn main() = ((1 ? 2) ? 3) ? 4", Backend::default(), settings, Tuning::default());
    assert_eq!(values(&mut machine, 9).unwrap(), ["4", "3", "1", "2"]);
}

#[test]
fn a_waiting_thread_keeps_its_thunk_to_itself() {
    let core = "
        fn main() = free a, b, x in let t = #IntMul(x, 10 ? 100) in
          fcase both(#Unify(a, #IntAdd(t, 1)), both(#Unify(b, #IntAdd(t, 2)), #Unify(x, 5))) { True -> (a, b) }";
    check(core, &["(51,52)", "(501,502)"]);
}

#[test]
fn a_branch_that_waits_for_ever_is_reported() {
    let mut machine =
        machine("fn main() = free x in #IntMul(x, 2) ? 1", Backend::default(), Settings::default(), Tuning::default());
    assert_eq!(values(&mut machine, 9).unwrap(), ["1"]);
    assert_eq!(machine.suspension().unwrap().operation, "*");
}

#[test]
fn a_set_function_keeps_its_argument_outside() {
    let core = "fn main() = let b = 10 ? 20 in (sum(0, #SetValues(\\n -> n ? #IntAdd(n, 1), b)), b)";
    check(core, &["(21,10)", "(41,20)"]);
}

#[test]
fn the_dead_ends_of_an_argument_give_no_sets() {
    let sets = |argument: &str| format!("fn main() = sum(0, #SetValues(\\b -> 1 ? b, {argument}))");
    check(&sets("(force n = fib(9) in fail) ? 3 ? fail"), &["4"]);
    check(&sets("force n = fib(9) in fail"), &["1"]);
}

#[test]
fn a_paused_search_is_resumed_at_any_depth() {
    let core = "
        fn main() = let xs = #AllValues(let k = anyOf(upTo(1, 40)) in #IntAdd(k, #IntMul(k, fib(6) ? 0))) in
          force first = xs in force a = 1 ? 2 in force b = 10 ? 20 in (a, b, sum(0, xs))";
    check(core, &["(1,10,8200)", "(1,20,8200)", "(2,10,8200)", "(2,20,8200)"]);
}

#[test]
fn an_effect_waits_for_the_other_branches_to_fail() {
    let core = "fn main() = force k = anyOf(upTo(1, 50)) in case k { 7 -> fcase #Sync(True) { Done(u) -> k } }";
    check(core, &["7"]);
}

#[test]
fn resuming_deeply_nested_searches_leaves_time_to_work() {
    let core = "
        fn nest(n) = case n { 0 -> fib(10); _ -> force m = #IntSub(n, 1) in sum(0, #SetValues(\\k -> nest(k), m)) }
        fn main() = nest(20) ? nest(21)";
    let settings = Settings { strategy: Strategy::BreadthFirst, ..Settings::default() };
    let mut machine = machine(core, Backend::default(), settings, Tuning::stress());
    assert_eq!(values(&mut machine, 9).unwrap(), ["55", "55"]);
}

#[test]
fn a_task_whose_steps_outlast_the_enclosing_turn_gives_way() {
    let core = "
        fn slow() = free n in let infinity = S(infinity) in #Unify(n, infinity)
        fn main() = spin() ? take(1, #AllValues(slow() ? True))";
    let settings = Settings { max_memory: Some(1 << 28), ..Settings::default() };
    let tuning = Tuning { check_heap: false, ..Tuning::stress() };
    assert_eq!(values(&mut machine(core, Backend::default(), settings, tuning), 1).unwrap(), ["[True]"]);
}

#[test]
fn workers_do_not_repeat_the_work_that_branches_share() {
    let core =
        "fn main() = let t = fib(24), k = anyOf(upTo(1, 500)) in force j = k in case #IntSub(t, k) { 46361 -> k }";
    let tuning = Tuning { quantum: 100, slice: 1000, ..Tuning::default() };
    let mut machine = machine(core, Backend::default(), Settings { workers: 8, ..Settings::default() }, tuning);
    assert_eq!(values(&mut machine, 9).unwrap(), ["7"]);
    assert!(statistic(&machine, "steps") < 400_000, "{}", statistic(&machine, "steps"));
}

#[test]
fn an_argument_that_fails_after_waiting_fails_for_all_that_share_it() {
    let core = "
        fn set(n) = #Unify(sum(0, #SetValues(\\k -> k ? 1, n)), 1)
        fn main() = free x in let c = case #IntLt(x, 0) { True -> 0 }, a = #IntAdd(c, 1), b = #IntAdd(c, 2) in
          both(set(a), both(set(b), #Unify(x, 3)))";
    check(core, &["True"]);
}

#[test]
fn the_threads_of_an_action_end_when_it_is_caught() {
    let library =
        "fn attempt(x) = fcase #Catch(\\w -> force y = x in Done(1), \\e, w -> Done(0), True) { Done(r) -> r }";
    for ending in ["#IntDiv(1, x)", "case #IntLt(x, 0) { True -> 0 }"] {
        let core = format!(
            "{library}
            fn main() = free x, y in let t = {ending} in
              (attempt(both(#Unify(y, t), both(#Unify(x, 0), #Unify(1, 2)))), attempt(t))"
        );
        check(&core, &["(0,0)"]);
    }
}
