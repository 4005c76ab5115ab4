//! Large programs. At these sizes a quadratic pass would take minutes, and an exponential one for ever.

use tadka_syntax::limits::with_deep_stack;

use crate::World;

fn repeat(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// The number of functions in Core, or the first error.
fn check(text: String) -> Result<usize, String> {
    with_deep_stack(|| {
        let outcome = World::base().compile_with(&text, |request| request.warnings = true);
        let error = outcome.diagnostics.iter().find(|each| each.is_error()).map(|each| each.message.clone());
        error.map_or_else(|| Ok(outcome.compiled.module.unwrap().functions.len()), Err)
    })
}

#[test]
fn long_lists_and_chains() {
    assert_eq!(check(format!("xs = [0{}]", repeat(50_000, |n| format!(", {n}")))), Ok(1));
    assert_eq!(check(format!("xs = {}[]", repeat(20_000, |n| format!("({n}, \"\") : ")))), Ok(1));
    assert_eq!(check(format!("f x = x{}", repeat(20_000, |n| format!(" + {n}")))), Ok(1));
}

#[test]
fn many_functions() {
    let chain = |next: fn(usize) -> usize| repeat(10_000, |n| format!("f{n} x = f{} (x + 1)\n", next(n)));
    assert_eq!(check(chain(|n| n + 1) + "f10000 x = x"), Ok(10_001));
    assert_eq!(check(chain(|n| (n + 1) % 10_000)), Ok(10_000));
}

#[test]
fn many_rules_statements_and_locals() {
    assert_eq!(check(repeat(10_000, |n| format!("f {n} = \"{n}\"\n"))), Ok(1));
    let statement = |n| format!("  x{n} <- getLine\n  let y{n} = x{n}\n  putStr y{n}\n");
    assert_eq!(check(format!("main = do\n{}", repeat(3_000, statement))), Ok(1));
    let local = |n| format!("  g{n} x = g{} (x + 1)\n", n + 1);
    assert_eq!(check(format!("f :: Int\nf = g0 0 where\n{}  g5000 x = x", repeat(5_000, local))), Ok(1));
    let ring = format!("f :: Int\nf = g0 0 where\n{}  g5000 x = if x > 0 then x else g0 x", repeat(5_000, local));
    assert_eq!(check(ring), Ok(1));
}

#[test]
fn many_types() {
    let declaration = |n| format!("data T{n} a = C{n} (T{} a) deriving Eq\n", n + 1);
    assert!(
        check(repeat(2_000, declaration) + "data T2000 a = C a deriving Eq").is_ok_and(|functions| functions > 8_000)
    );
    let cycle = repeat(2_000, declaration) + "data T2000 a = C a (T0 a) (a -> a)\ninstance Eq a => Eq (T2000 a)";
    assert!(check(cycle).is_ok_and(|functions| functions > 4_000));
    assert_eq!(check(repeat(10_000, |n| format!("type T{} = T{n}\n", n + 1)) + "type T0 = Int"), Ok(0));
}

#[test]
fn many_errors() {
    assert_eq!(check(repeat(10_000, |n| format!("function{n} = unknown{n}\n"))), Err("unknown name `unknown0`".into()));
}

#[test]
fn a_type_that_doubles_is_shared_or_refused() {
    let pairs = repeat(60, |n| format!("  x{} = (x{n}, x{n})\n", n + 1));
    assert_eq!(check(format!("f x0 = const () [x60, x60] where\n{pairs}")), Ok(1));
    assert_eq!(check(format!("f x0 = x60 where\n{pairs}")), Err("the type of this function is too large".into()));
    let shown = format!("f = show x60 where\n  x0 = ()\n{pairs}");
    assert_eq!(check(shown), Err("the instance that this needs is too large".into()));
    let synonyms = repeat(60, |n| format!("type T{} = (T{n}, T{n})\n", n + 1));
    assert_eq!(check(format!("type T0 = Int\n{synonyms}")), Err("this type is too large".into()));
    let squares = repeat(60, |n| format!("  g{} x = g{n} (g{n} x)\n", n + 1));
    let squared = format!("f = const () g60 where\n  g0 x = (x, x)\n{squares}");
    assert_eq!(check(squared), Err("the type of this function is too large".into()));
}

#[test]
fn nested_synonyms_do_not_double() {
    let (open, close) = ("(L ".repeat(100), ")".repeat(100));
    let calls = format!("{}(){close}", "(wrap ".repeat(100));
    assert_eq!(
        check(format!("type L a = [a]\nwrap :: a -> L a\nwrap x = [x]\nf :: {open}(){close}\nf = g\ng = {calls}")),
        Ok(3)
    );
}

#[test]
fn a_kind_that_doubles_is_refused_once() {
    let kinds = repeat(60, |n| format!("data K{} f = K{0} (f K{n} K{n})\n", n + 1));
    assert_eq!(check(format!("data K0 = K0\n{kinds}")), Err("the kind of `K12` is too large".into()));
    let fields = repeat(60, |n| format!("f{} f{n} f{n} -> ", n + 1));
    assert_eq!(check(format!("g :: {fields}()\ng = failed")), Ok(1));
}

#[test]
fn a_pattern_is_no_larger_than_the_stack_allows() {
    let limit = with_deep_stack(tadka_syntax::limits::pattern_parts);
    let refusal = format!("this has more than {limit} parts to match, which is the limit");
    assert_eq!(check(format!("f \"{}\" = 1", "a".repeat(limit / 2))), Err(refusal));
}

#[test]
fn blocks_count_as_one_level_each() {
    assert_eq!(check(format!("f x = {}x", "case x of True -> ".repeat(9_999))), Ok(1));
}
