//! What the engine spares itself, counted in choices and steps, and that it never shows in the answers.

use tadka_codegen::Backend;
use tadka_common::run::{Settings, Stop, Strategy};
use tadka_runtime::Tuning;

use crate::{check, check_first, machine, statistic, values};

const FOLD: &str = "fn fold(total, xs) = fcase xs { [] -> total; x : rest -> fold(#IntAdd(total, x), rest) }
    fn lazily(xs) = fcase xs { [] -> []; x : rest -> fib(x) : lazily(rest) }
    fn ones(n, end) = case n { 0 -> end; _ -> force m = #IntSub(n, 1) in 1 : ones(m, end) }\n";

/// The greatest count of any back end.
#[track_caller]
fn cost(label: &str, core: &str, expected: &[&str]) -> u64 {
    let settings = || Settings { strategy: Strategy::DepthFirst, max_memory: Some(16 << 20), ..Settings::default() };
    let counts = Backend::AVAILABLE.iter().map(|&backend| {
        let mut machine = machine(core, backend, settings(), Tuning::default());
        assert_eq!(values(&mut machine, usize::MAX).unwrap(), expected);
        statistic(&machine, label)
    });
    counts.max().unwrap()
}

#[test]
fn guards_that_exclude_each_other_make_no_choice() {
    let core = "
        fn down(n) = (case #IntLt(0, n) { True -> force m = #IntSub(n, 1) in down(m) }) ? case n { 0 -> 'a' }
        fn main() = down(1000)";
    assert_eq!(cost("choices", core, &["'a'"]), 0);
}

#[test]
fn a_look_ahead_decides_nothing_about_what_it_cannot_see() {
    let rules = "fn sign(n) = (case #IntLe(#IntAdd(n, 1), 0) { True -> LT }) ? (case n { 0 -> EQ })
        ? (case #IntLt(0, n) { True -> GT }) ? case #Unify(n, n) { True -> EQ }\n";
    check(&format!("{rules}fn main() = sign(-1 ? 0)"), &["LT", "EQ", "EQ", "EQ"]);
    check(&format!("{rules}fn main() = sign(4611686018427387903)"), &["GT", "EQ"]);
    check(&format!("{rules}fn main() = sign(-18446744073709551616)"), &["LT", "EQ"]);
}

#[test]
fn passing_a_list_from_variable_to_variable_takes_linear_time() {
    let core = "
        fn walk(xs) = fcase xs { [] -> True; x : rest -> free r in case #Unify(r, rest) { True -> walk(r) } }
        fn main() = force xs = #NormalForm(upTo(1, 5000)) in walk(xs)";
    assert!(cost("steps", core, &["True"]) < 100_000);
}

#[test]
fn a_term_is_not_taken_for_ground_because_of_one_branch() {
    let core = "fn main() = free x, y in let list = [x, [], [], [], []] in
        (case #Unify(x, []) { True -> #Unify(y, list) }) ? #Unify(x, list)";
    check(core, &["True"]);
}

#[test]
fn a_choice_at_the_end_of_a_chain_of_thunks_does_not_update_them_all() {
    let core = "
        fn select(xs) = fcase xs { x : rest -> (x, rest) ? let p = select(rest) in (fcase p { (y, ys) -> y }, []) }
        fn main() = let p = select(upTo(1, 3000)), y = fcase p { (a, b) -> a } in case y { 3000 -> (y, y) }";
    assert!(cost("steps", core, &["(3000,3000)"]) < 100_000);
}

#[test]
fn a_thunk_that_ends_with_a_new_thunk_chooses_once() {
    let core = "fn main() = let a = (let b = 1 ? 2 in b), c = (force u = 0 in a), d = (force v = 0 in c) in force x = a ? d in (x, a)";
    let settings = Settings { strategy: Strategy::BreadthFirst, ..Settings::default() };
    let found = values(&mut machine(core, Backend::default(), settings, Tuning::default()), usize::MAX).unwrap();
    assert_eq!(found, ["(1,1)", "(2,2)", "(1,1)", "(2,2)"]);
}

#[test]
fn thunks_that_end_with_each_other_leave_the_other_branches_alone() {
    for delay in 0..12 {
        let core = format!(
            "fn main() = let e = a, f = g, g = c, a = 0 ? b, b = c, c = d, d = (force u = 0 in a) in
                (case e {{ 1 -> 1 }}) ? (force n = fib({delay}) in case f {{ 1 -> 1 }}) ? fib(12)"
        );
        check_first(&core, 1, &["144"]);
    }
}

#[test]
fn a_lazy_accumulator_takes_constant_space_beside_a_choice() {
    let core = format!("{FOLD}fn main() = force n = 2000000 ? 3 in fold(0, lazily(ones(n, [])))");
    assert!(cost("peak live bytes", &core, &["2000000", "3"]) < 1 << 20);
}

#[test]
fn speculation_catches_up_with_a_chain_that_grew_while_it_rested() {
    let core =
        format!("{FOLD}fn main() = fold(0, spin() : lazily(ones(1000, fail))) ? fold(0, lazily(ones(2000000, [])))");
    let settings = Settings { max_memory: Some(16 << 20), ..Settings::default() };
    let tuning = Tuning { slice: 256, ..Tuning::default() };
    assert_eq!(values(&mut machine(&core, Backend::default(), settings, tuning), 1).unwrap(), ["2000000"]);
}

#[test]
fn speculation_shows_in_no_answer() {
    let after =
        |first: &str, end: &str| format!("{FOLD}fn main() = fold(0, ({first}) : lazily(ones(3000, {end}))) ? 7");
    for never_needed in ["spin()", "#IntDiv(1, 0)", "free x in x", "1 ? 2", "#AllValues(spin())"] {
        check(&after(never_needed, "fail"), &["7"]);
    }
    check(&after("1 ? 2", "[] ? [1]"), &["3001", "3002", "3002", "3003", "7"]);
    let mut machine =
        machine(&after("fail", "#IntDiv(1, 0)"), Backend::default(), Settings::default(), Tuning::default());
    assert!(matches!(values(&mut machine, 1), Err(Stop::Raised(_))));
}

#[test]
fn speculation_performs_no_effect() {
    let core = format!(
        "{FOLD}fn main() = case #NewRef(0) {{ Done(r) ->
            let counted = case #ReadRef(r) {{ Done(n) -> case #WriteRef(r, #IntAdd(n, 1)) {{ Done(u) -> 1 }} }} in
            fold(0, counted : lazily(ones(3000, fail))) ? case #ReadRef(r) {{ Done(m) -> m }} }}"
    );
    check(&core, &["0"]);
}
