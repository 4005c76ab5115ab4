//! Each rule by itself on Core text: where it must fire, and where it must not.

use tadka_ir::{Program, check_lifted, lift, parse_program};
use tadka_optimize::{Rule, Rules, optimize_by};

/// The result's functions, checked after every phase, and the rules that fired.
fn optimized(rules: Rules, text: &str) -> (String, Vec<Rule>) {
    let program = parse_program(text).unwrap_or_else(|problem| panic!("{problem}"));
    let mut check = |program: &Program| check_lifted(program).unwrap_or_else(|problem| panic!("{problem}\n{program}"));
    let (program, passes) = optimize_by(program, rules, &mut check);
    check(&program);
    let functions: Vec<String> = lift(program).functions.iter().map(ToString::to_string).collect();
    let text = functions.join(" ").replace("Main.", "").split_whitespace().collect::<Vec<_>>().join(" ");
    (text, passes.iter().flat_map(|pass| &pass.steps).map(|step| step.rule).collect())
}

/// The first rule is under test, and any others prepare its way.
#[track_caller]
fn rewrites(rules: &[Rule], text: &str, expected: &str) {
    let (result, fired) = optimized(Rules::only(rules), text);
    assert_eq!(result, expected);
    assert!(fired.contains(&rules[0]), "{} did not fire", rules[0].name());
}

#[track_caller]
fn never(rule: Rule, text: &str) {
    let (result, fired) = optimized(Rules::ALL, text);
    assert!(!fired.contains(&rule), "{} fired: {result}", rule.name());
}

#[test]
fn dead_code() {
    rewrites(&[Rule::DeadCode], "fn main() = let x = 1 ? 2 in free y in 3", "fn main() = 3");
}

#[test]
fn inline_binding() {
    rewrites(&[Rule::InlineBinding], "fn main() = let x = 1 ? 2 in #IntAdd(x, 1)", "fn main() = #IntAdd(1 ? 2, 1)");
    never(Rule::InlineBinding, "fn main() = let x = 1 ? 2 in (x, x)");
}

#[test]
fn inline_join() {
    rewrites(
        &[Rule::InlineJoin],
        "fn main() = join j(x) = #IntAdd(x, x) in 1 ? jump j(2)",
        "fn main() = 1 ? #IntAdd(2, 2)",
    );
}

#[test]
fn float_out() {
    rewrites(
        &[Rule::FloatOut],
        "fn main() = let x = (let y = 1 ? 2 in Just(y)) in (x, x)",
        "fn main() = let v0 = 1 ? 2 in let v1 = Just(v0) in (v1, v1)",
    );
    never(Rule::FloatOut, "fn main() = let x = (force y = 1 ? 2 in Just(y)) in (x, x)");
    never(Rule::FloatOut, "fn main() = #AllValues(let y = 1 ? 2 in (y, y))");
}

#[test]
fn float_in() {
    rewrites(
        &[Rule::FloatIn],
        "fn main() = let x = 1 ? 2 in case True ? False { True -> (x, x); False -> (0, 0) }",
        "fn main() = case (True ? False) { True -> let v0 = 1 ? 2 in (v0, v0); False -> (0, 0) }",
    );
}

#[test]
fn speculate() {
    rewrites(
        &[Rule::Speculate],
        "fn main() = force n = 1 ? 2 in Just(#IntAdd(n, 1))",
        "fn main() = force v0 = 1 ? 2 in force v1 = #IntAdd(v0, 1) in Just(v1)",
    );
    never(Rule::Speculate, "fn main() = force n = 1 ? 0 in Just(#IntDiv(1, n))");
    never(Rule::Speculate, "fn main() = force n = 1 ? 2 in Just(#IntMul(n, n))");
    never(Rule::Speculate, "fn main() = free v in force n = v in Just(#IntAdd(n, 1))");
}

#[test]
fn force_demanded() {
    rewrites(
        &[Rule::ForceDemanded],
        "fn main() = let x = 1 ? 2 in #IntAdd(x, x)",
        "fn main() = force v0 = 1 ? 2 in #IntAdd(v0, v0)",
    );
    never(Rule::ForceDemanded, "fn main() = let x = 1 ? 2 in #IntAdd(3 ? 4, #IntAdd(fail ? 1, fail ? x)) ? x");
}

#[test]
fn known_value() {
    rewrites(
        &[Rule::KnownValue],
        "fn main() = force x = 1 ? 2 in force y = x in x",
        "fn main() = force v0 = 1 ? 2 in v0",
    );
}

#[test]
fn known_case() {
    rewrites(&[Rule::KnownCase], "fn main() = case Just(1) { Nothing -> 0; Just(x) -> x }", "fn main() = 1");
}

#[test]
fn known_case_without_an_arm() {
    rewrites(&[Rule::KnownCase], "fn main() = case 'a' { 'b' -> 0 }", "fn main() = fail");
}

#[test]
fn case_of_case() {
    let text = "fn main() = free b in case (fcase b { True -> False; False -> True }) { True -> 1 ? 2; False -> 3 }";
    rewrites(
        &[Rule::CaseOfCase, Rule::KnownCase, Rule::InlineJoin],
        text,
        "fn main() = free v0 in fcase v0 { True -> 3; False -> 1 ? 2 }",
    );
}

#[test]
fn prune_case() {
    rewrites(
        &[Rule::PruneCase],
        "fn main() = fail ? case True ? False { True -> 1; False -> fail }",
        "fn main() = case (True ? False) { True -> 1 }",
    );
    never(Rule::PruneCase, "fn main() = #ChoiceTree(fail ? 1)");
    never(Rule::PruneCase, "fn main() = free b in fcase b { True -> True; False -> False }");
}

#[test]
fn known_apply() {
    let text = "fn add(x, y) = #IntAdd(x, y) fn main() = let f = add(1, ..) in (f(2), f(3))";
    rewrites(
        &[Rule::KnownApply],
        text,
        "fn main() = let v0 = add(1, 2) in let v1 = add(1, 3) in (v0, v1) fn add(v0, v1) = #IntAdd(v0, v1)",
    );
}

#[test]
fn fold() {
    rewrites(&[Rule::Fold], "fn main() = #IntLt(#IntMod(-7, 2), #IntDiv(-7, 2))", "fn main() = False");
    never(Rule::Fold, "fn main() = #IntDiv(1, 0)");
    never(Rule::Fold, "fn main() = #IntAdd(9223372036854775807, 1)");
    never(Rule::Fold, "fn main() = free n in #IntAdd(n, 0)");
}

#[test]
fn skip_sync() {
    rewrites(&[Rule::SkipSync], "data Prelude.Done = Prelude.Done(_) fn main() = #Sync(True)", "fn main() = Done(())");
    never(Rule::SkipSync, "fn main() = #Sync(True) ? #Sync(True)");
}

#[test]
fn inline_keeps_an_argument_shared() {
    let text = "fn double(x) = #IntAdd(x, x) fn main() = double(double(0 ? 1))";
    rewrites(&[Rule::Inline], text, "fn main() = let v0 = let v1 = 0 ? 1 in #IntAdd(v1, v1) in #IntAdd(v0, v0)");
}

#[test]
fn specialize_dictionary() {
    let text = "data Class = Class(_)
        instance fn numbers() = Class(\\u -> 0 ? 1)
        selector fn noise(d) = fcase d { Class(m) -> m(()) }
        fn noises(d) = noise(d) : noises(d)
        fn main() = noises(numbers())";
    rewrites(
        &[Rule::SpecializeDictionary, Rule::KnownCase, Rule::KnownApply, Rule::Inline, Rule::InlineBinding],
        text,
        "fn main() = noises() fn noises() = let v0 = noise() in let v1 = noises() in v0 : v1 fn noise() = 0 ? 1",
    );
}

const MAP: &str = "fn map(f, l) = fcase l { [] -> []; x : xs -> f(x) : map(f, xs) }";

#[test]
fn specialize_argument() {
    let text = format!("{MAP} fn main() = let n = 1 ? 2 in map(\\x -> #IntAdd(x, n), \"\")");
    rewrites(
        &[Rule::SpecializeArgument, Rule::KnownApply, Rule::Inline],
        &text,
        "fn main() = let v0 = 1 ? 2 in map(v0, []) fn map(v0, v1) = fcase v1 { [] -> []; v2 : v3 -> let v4 = #IntAdd(v2, v0) in let v5 = map(v0, v3) in v4 : v5 }",
    );
}

#[test]
fn specialize_closure() {
    let text = "fn twice(f, x) = f(f(x)) fn next(x) = #IntAdd(x, 1) fn main() = Just(twice(next(..), ..))";
    rewrites(
        &[Rule::SpecializeClosure, Rule::KnownApply, Rule::Inline, Rule::InlineBinding],
        text,
        "fn main() = Just(twice(..)) fn twice(v0) = #IntAdd(#IntAdd(v0, 1), 1)",
    );
}

#[test]
fn raise_arity_only_where_the_result_is_applied_at_once() {
    let pick = "fn pick(n) = (\\x -> x) ? pick(n)";
    rewrites(
        &[Rule::RaiseArity, Rule::KnownApply, Rule::CaseOfCase, Rule::Inline],
        &format!("{pick} fn main() = pick(1)(2)"),
        "fn main() = pick(1, 2) fn pick(v0, v1) = v1 ? pick(v0, v1)",
    );
    let (result, _) = optimized(Rules::ALL, &format!("{pick} fn main() = let f = pick(1) in (f(2), f(3))"));
    assert_eq!(
        result,
        "fn main() = let v0 = pick() in let v1 = v0(2) in let v2 = v0(3) in (v1, v2) fn pick() = `pick._#lambda1`(..) ? pick() fn `pick._#lambda1`(v0) = v0"
    );
}

const LISTS: &str = "fn upto(a, b) = case #IntLt(b, a) { True -> []; False -> a : upto(#IntAdd(a, 1), b) }
    fn sum(s, l) = fcase l { [] -> s; x : xs -> sum(#IntAdd(s, x), xs) }";

#[test]
fn fuse() {
    let rules = [Rule::Fuse, Rule::KnownCase, Rule::CaseOfCase, Rule::InlineBinding];
    rewrites(
        &rules,
        &format!("{LISTS} fn main() = sum(0, upto(1, 9))"),
        "fn main() = sum(0, 1, 9) fn sum(v0, v1, v2) = case #IntLt(v2, v1) { True -> v0; False -> let v3 = #IntAdd(v0, v1) in let v4 = #IntAdd(v1, 1) in sum(v3, v4, v2) }",
    );
    never(Rule::Fuse, &format!("{LISTS} fn main() = let l = upto(1, 9) in (sum(0, l), l)"));
}

#[test]
fn evaluate_first() {
    let text = "fn minus(a, b) = #IntSub(b, a) fn main() = minus(1 ? 2, 3 ? 4)";
    rewrites(
        &[Rule::EvaluateFirst, Rule::InlineBinding],
        text,
        "fn main() = force v0 = 3 ? 4 in force v1 = 1 ? 2 in minus(v1, v0) fn minus(v0, v1) = #IntSub(v1, v0)",
    );
}

#[test]
fn evaluate_strict() {
    let text = format!("{LISTS} fn main() = sum(sum(0, []), [])");
    rewrites(
        &[Rule::EvaluateStrict, Rule::InlineBinding, Rule::KnownValue],
        &text,
        "fn main() = force v0 = sum(0, []) in sum(v0, []) fn sum(v0, v1) = force v2 = v0 in force v3 = v1 in fcase v3 { [] -> v2; v4 : v5 -> force v6 = #IntAdd(v2, v4) in force v7 = v5 in sum(v6, v7) }",
    );
    never(Rule::EvaluateStrict, &format!("{LISTS} fn main() = sum(1 ? 2, [] ? [3])"));
}

#[test]
fn nothing_is_evaluated_before_an_effect_or_a_failure() {
    let effect = "data Prelude.Done = Prelude.Done(_)
        fn write(n, x) = case #PutChar(1, 'a') { Done(u) -> case n { 0 -> x; _ -> write(0, x) } }
        fn spin() = spin() fn main() = write(1, spin())";
    never(Rule::EvaluateStrict, effect);
    let failure = "fn last(x, l) = fcase l { y : ys -> case y { 0 -> x; _ -> last(x, ys) } }
        fn spin() = spin() fn main() = last(spin(), [1, 2, 3, 4, 5])";
    never(Rule::EvaluateStrict, failure);
}

#[test]
fn worker() {
    let text = "fn count(unused, n) = case n { 0 -> 0; _ -> count(unused, #IntSub(n, 1)) } fn main() = count(1 ? 2, 9)";
    rewrites(
        &[Rule::Worker],
        text,
        "fn main() = count(9) fn count(v0) = case v0 { 0 -> 0; _ -> let v1 = #IntSub(v0, 1) in count'1(v1) } fn count'1(v0) = case v0 { 0 -> 0; _ -> let v1 = #IntSub(v0, 1) in count'1(v1) }",
    );
}

#[test]
fn unpack() {
    let text = "fn swap(p, n) = fcase p { (a, b) -> case n { 0 -> a; _ -> swap((b, a), 0) } }
        fn main() = swap((1, 2) ? (3, 4), 1)";
    rewrites(
        &[Rule::Unpack, Rule::Worker, Rule::EvaluateFirst, Rule::KnownCase, Rule::KnownValue],
        text,
        "fn main() = let v0 = (1, 2) ? (3, 4) in force v1 = v0 in case v1 { (v2, v3) -> swap(v2, v3, 1) } fn swap(v0, v1, v2) = case v2 { 0 -> v0; _ -> swap(v1, v0, 0) }",
    );
}

#[test]
fn share_constant() {
    rewrites(
        &[Rule::ShareConstant],
        "fn ones() = 1 : ones() fn main() = ones()",
        "fn main() = ones() shared fn ones() = let v0 = ones() in 1 : v0",
    );
    never(Rule::ShareConstant, "fn spin() = spin() fn main() = spin() ? spin()");
    let any = "fn any(l) = fcase l { x : xs -> x ? Just(any(xs)) ? l }";
    never(Rule::ShareConstant, &format!("{LISTS} {any} fn long() = 0 : upto(1, 99) fn main() = any(long())"));
    never(Rule::ShareConstant, "fn coins() = (0 ? 1) : coins() fn main() = coins()");
    never(Rule::ShareConstant, &format!("{LISTS} fn long() = 0 : upto(1, 99) fn main() = Just(long())"));
}

#[test]
fn costly_work_stays_before_a_choice() {
    let text = "fn slow(n) = case n { 0 -> 0; _ -> slow(#IntSub(n, 1)) }
        fn add(a, b) = #IntAdd(a, b) fn main() = add(1 ? 2, slow(99))";
    assert_eq!(
        optimized(Rules::ALL, text).0,
        "fn main() = let v0 = slow(99) in #IntAdd(1 ? 2, v0) fn slow(v0) = case v0 { 0 -> 0; _ -> force v1 = #IntSub(v0, 1) in slow(v1) }"
    );
}

#[test]
fn force_field() {
    let text = "fn select(l) = fcase l { x : xs -> (x, xs) ? let p = select(xs) in
            (fcase p { (a, b) -> a }, x : fcase p { (c, d) -> d }) }
        fn main() = fcase select([1, 2]) { (y, ys) -> case y { 2 -> ys } }";
    let rules = [
        Rule::ForceField,
        Rule::KnownCase,
        Rule::CaseOfCase,
        Rule::InlineBinding,
        Rule::InlineJoin,
        Rule::KnownValue,
        Rule::FloatOut,
    ];
    rewrites(
        &rules,
        text,
        "fn main() = fcase select(1 : 2 : []) { (v0, v1) -> case v0 { 2 -> v1 } } fn select(v0) = fcase v0 { v1 : v2 -> (force v3 = v1 in (v3, v2)) ? fcase select(v2) { (v4, v5) -> (v4, v1 : v5) } }",
    );
}

#[test]
fn reuse_cell() {
    rewrites(
        &[Rule::ReuseCell],
        "fn main() = let l = [1] ? [] in case l { x : xs -> Just(x : xs) }",
        "fn main() = let v0 = (1 : []) ? [] in case v0 { v1 : v2 -> Just(v0) }",
    );
}

#[test]
fn unname_subject() {
    let text = "fn main() = force m = Nothing ? Just(1) in case m { Nothing -> Just(0); _ -> m }";
    rewrites(
        &[Rule::UnnameSubject],
        text,
        "fn main() = force v0 = Nothing ? Just(1) in case v0 { Nothing -> Just(0); Just(v1) -> Just(v1) }",
    );
}

#[test]
fn unpack_join() {
    let text = "fn main() = join j(n, m) = case m { Nothing -> n; Just(x) -> #IntAdd(n, x) } in
        jump j(1, Nothing) ? jump j(2, Just(3))";
    rewrites(
        &[Rule::UnpackJoin, Rule::KnownCase],
        text,
        "fn main() = join j0(v0, v1) = #IntAdd(v0, v1) in join j1(v2) = v2 in jump j1(1) ? jump j0(2, 3)",
    );
}

#[test]
fn fuse_unification() {
    let append = "fn append(l, r) = fcase l { [] -> r; x : xs -> x : append(xs, r) }";
    let rules = [Rule::FuseUnification, Rule::CaseOfCase, Rule::InlineBinding];
    rewrites(
        &rules,
        &format!("{append} fn main() = free l in #Unify(append(l, l), [1, 1])"),
        "fn main() = free v0 in let v1 = 1 : 1 : [] in append(v0, v0, v1) fn append(v0, v1, v2) = fcase v0 { [] -> #Unify(v1, v2); v3 : v4 -> fcase v2 { v5 : v6 -> case #Unify(v3, v5) { True -> append(v4, v1, v6) } } }",
    );
    never(Rule::FuseUnification, &format!("{append} fn main() = free l in #UnifyPattern(l, append(fail, l))"));
}

#[test]
fn invert_pattern() {
    let append = "fn append(l, r) = fcase l { [] -> r; x : xs -> x : append(xs, r) }";
    let program = |pattern: &str| {
        format!("{append} fn last(l) = free xs, x in case {pattern} {{ True -> x }} fn main() = last([1, 2])")
    };
    rewrites(
        &[Rule::InvertPattern, Rule::InlineBinding],
        &program("#UnifyPattern(append(xs, [x]), l)"),
        "fn main() = let v0 = 1 : 2 : [] in last(v0) fn last(v0) = `last._#lambda1`(v0) fn `last._#lambda1`(v0) = (fcase v0 { v1 : v2 -> fcase v2 { [] -> v1 } }) ? fcase v0 { v3 : v4 -> `last._#lambda1`(v4) }",
    );
    never(Rule::InvertPattern, &program("#UnifyPattern(append(xs, xs), l)"));
    never(Rule::InvertPattern, &program("#Unify(append(xs, [x]), x : xs)"));
    never(Rule::InvertPattern, &program("#Beside(#Unify(append(xs, [x]), l), #Unify(x, 1))"));
}

#[test]
fn peel_base_case() {
    let text = "fn leaves(n) = case n { 0 -> 1; _ -> force m = #IntSub(n, 1) in #IntAdd(leaves(m), leaves(m)) }
        fn main() = leaves(9)";
    rewrites(
        &[Rule::PeelBaseCase, Rule::InlineBinding],
        text,
        "fn main() = leaves(9) fn leaves(v0) = case v0 { 0 -> 1; _ -> force v1 = #IntSub(v0, 1) in #IntAdd(case v1 { 0 -> 1; _ -> leaves(v1) }, case v1 { 0 -> 1; _ -> leaves(v1) }) }",
    );
}

#[test]
fn a_loop_that_may_fail_evaluates_its_accumulator_from_the_second_round() {
    let text = "fn power(p, n) = case #IntEq(n, 0) { True -> p;
            False -> case #IntLt(0, n) { True -> power(#IntMul(p, p), #IntSub(n, 1)) } }
        fn main() = power(#Raise(1), #IntAdd(9223372036854775807, 1))";
    rewrites(
        &[Rule::EvaluateStrict, Rule::Worker, Rule::InlineBinding, Rule::KnownValue],
        text,
        "fn main() = force v0 = #IntAdd(9223372036854775807, 1) in let v1 = #Raise(1) in power(v1, v0) fn power(v0, v1) = case #IntEq(v1, 0) { True -> v0; False -> case #IntLt(0, v1) { True -> force v2 = #IntMul(v0, v0) in force v3 = #IntSub(v1, 1) in power'1(v2, v3) } } fn power'1(v0, v1) = case #IntEq(v1, 0) { True -> v0; False -> case #IntLt(0, v1) { True -> force v2 = #IntMul(v0, v0) in force v3 = #IntSub(v1, 1) in power'1(v2, v3) } }",
    );
}

#[test]
fn a_costly_list_is_shared_by_the_branches_of_its_consumer() {
    let text = "fn slow(n) = case n { 0 -> 0; _ -> slow(#IntSub(n, 1)) }
        fn table(n) = slow(n) : table(#IntAdd(n, 1))
        fn at(l, n) = fcase l { x : xs -> case n { 0 -> x; _ -> at(xs, #IntSub(n, 1)) } }
        fn main() = at(table(99), 1 ? 2)";
    never(Rule::Fuse, text);
}

#[test]
fn a_loop_that_always_raises_does_not_evaluate_what_it_never_uses() {
    let text = "fn count(n, unused) = case n { 0 -> #Raise(1); _ -> count(#IntSub(n, 1), unused) }
        fn main() = count(9, fail) ? 1";
    never(Rule::EvaluateStrict, text);
}

#[track_caller]
fn fires(rule: Rule, text: &str) -> String {
    let (result, fired) = optimized(Rules::ALL, text);
    assert!(fired.contains(&rule), "{} did not fire: {result}", rule.name());
    result
}

#[test]
fn equating_a_list_with_its_own_tail_ends() {
    let text = "fn marks(l) = fcase l { [] -> [];
            x : xs -> case #Unify(x, True : x) { True -> True : marks(xs) } }
        fn main() = free l in #Unify(marks(l), [])";
    fires(Rule::FuseUnification, text);
}

#[test]
fn a_list_is_fused_beside_an_unrelated_choice() {
    let table = "fn slow(n) = case n { 0 -> 0; _ -> slow(#IntSub(n, 1)) }
        fn table(n) = case n { 0 -> []; _ -> slow(n) : table(#IntSub(n, 1)) }
        fn total(s, n) = sum(s, table(n))";
    let result = fires(Rule::Fuse, &format!("{LISTS} {table} fn main() = (total(0, 9), 1 ? 2)"));
    assert!(!result.contains(" : "), "{result}");
    never(Rule::Fuse, &format!("{LISTS} {table} fn main() = total(1 ? 2, 9)"));
}

#[test]
fn a_list_of_lists_is_fused_on_both_levels() {
    let text = "fn concat(ls) = fcase ls { [] -> []; l : more -> emit(more, l) }
        fn emit(ls, l) = fcase l { [] -> concat(ls); x : xs -> x : emit(ls, xs) }
        fn rows(n) = case n { 0 -> []; _ -> upto(1, n) : rows(#IntSub(n, 1)) }
        fn main() = sum(0, concat(rows(9)))";
    let result = fires(Rule::Fuse, &format!("{LISTS} {text}"));
    assert!(!result.contains(" : "), "{result}");
}

#[test]
fn delay_as_closure() {
    let program = |user: &str| {
        format!(
            "fn pick(n) = (\\x -> x) ? pick(n)
            fn user(f, n) = case n {{ 0 -> {user}; _ -> user(f, #IntSub(n, 1)) }} fn main() = user(pick(1), 9)"
        )
    };
    fires(Rule::DelayAsClosure, &program("f(2)"));
    never(Rule::DelayAsClosure, &program("(f(2), f(3))"));
    never(Rule::DelayAsClosure, &program("force g = f in 2"));
    never(Rule::DelayAsClosure, &program("\\y -> f(y)"));
}

#[test]
fn a_constant_that_may_fail_is_shared_beside_a_set_function() {
    let text = "fn ones() = 1 : fcase ones() { x : xs -> x : xs }
        fn main() = (ones(), #SetValues(\\x -> x ? ones(), []))";
    fires(Rule::ShareConstant, text);
}

#[test]
fn reuse_test() {
    let program = |last: &str| {
        format!(
            "data Order = Less | Same | More
            fn order(n) = case n {{ 0 -> Less; 1 -> {last}; _ -> order(#IntSub(n, 2)) }}
            fn main() = case order(9) {{ Less -> 0; _ -> case order(9) {{ More -> 1; _ -> 2 }} }}"
        )
    };
    fires(Rule::ReuseTest, &program("More"));
    never(Rule::ReuseTest, &program("Same ? More"));
}
