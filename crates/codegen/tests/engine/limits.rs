use std::time::{Duration, Instant};

use tadka_codegen::Backend;
use tadka_common::run::{Settings, Stop};
use tadka_runtime::Tuning;

use crate::{machine, values};

fn within(megabytes: usize, core: &str) -> Result<Vec<String>, Stop> {
    let settings = Settings { max_memory: Some(megabytes << 20), ..Settings::default() };
    values(&mut machine(core, Backend::default(), settings, Tuning::default()), 1)
}

#[test]
fn a_stream_is_consumed_in_constant_space() {
    let stream = "let xs = upTo(1, 3000000) in Just(sum(0, xs))";
    assert_eq!(within(16, &format!("fn main() = {stream}")).unwrap(), ["Just 4500001500000"]);
    assert_eq!(within(16, "fn main() = sum(0, upTo(1, 3000000)) ? spin()").unwrap(), ["4500001500000"]);
}

#[test]
fn a_long_chain_of_choices_takes_constant_space() {
    let core = "fn main() = let k = anyOf(upTo(1, 3000000)) in case k { 3000000 -> k }";
    assert_eq!(within(16, core).unwrap(), ["3000000"]);
    assert_eq!(
        within(16, "fn main() = Just(sum(0, #AllValues(anyOf(upTo(1, 2000000)))))").unwrap(),
        ["Just 2000001000000"]
    );
}

#[test]
fn a_selector_does_not_keep_the_other_field_alive() {
    let core = "
        fn span(xs) = fcase xs { x : rest -> case x { 2000000 -> ([], x)
          ; _ -> let p = span(rest) in (x : (fcase p { (a, b) -> a }), fcase p { (c, d) -> d }) } }
        fn main() = fcase span(from(1)) { (front, last) -> #IntAdd(sum(0, front), last) }";
    assert_eq!(within(16, core).unwrap(), ["2000001000000"]);
}

#[test]
fn recursion_is_as_deep_as_memory_allows() {
    let core =
        |n| format!("fn total(xs) = fcase xs {{ [] -> 0; x : r -> #IntAdd(x, total(r)) }}\nfn main() = total({n})");
    assert_eq!(within(256, &core("upTo(1, 1000000)")).unwrap(), ["500000500000"]);
    assert_eq!(within(32, &core("from(1)")), Err(Stop::OutOfMemory { limit: 32 << 20 }));
}

#[test]
fn a_thunk_that_needs_itself_has_no_value() {
    let mut machine =
        machine("fn main() = let x = #IntAdd(x, 1) in x", Backend::default(), Settings::default(), Tuning::default());
    assert_eq!(values(&mut machine, 1), Ok(Vec::new()));
    assert!(crate::statistic(&machine, "steps") < 100_000);
}

#[test]
fn every_kind_of_growth_meets_the_memory_limit() {
    for core in [
        "fn sink(n) = #IntAdd(1, sink(n))\nfn main() = sink(0)",
        "fn grow(xs) = grow(1 : xs)\nfn main() = grow([])",
        "fn dive(n) = dive(n) ? dive(n)\nfn main() = dive(0)",
        "fn square(n) = force m = #IntMul(n, n) in square(m)\nfn main() = square(18446744073709551616)",
        "fn main() = from(1)",
        "fn twice(n) = case n { 0 -> (); _ -> let t = twice(#IntSub(n, 1)) in (t, t) }\nfn main() = twice(22)",
        "fn twice(n) = case n { 0 -> (); _ -> let t = twice(#IntSub(n, 1)) in (t, t) }\nfn main() = #AllValues(twice(22))",
    ] {
        assert_eq!(within(16, core), Err(Stop::OutOfMemory { limit: 16 << 20 }), "{core}");
    }
}

#[test]
fn every_kind_of_loop_meets_the_deadline() {
    for core in [
        "fn main() = spin()",
        "fn main() = let xs = 1 : xs in xs",
        "fn main() = let xs = 1 : xs in free y in #Unify(y, xs)",
        "fn main() = let xs = 1 : xs in #Unify(xs, xs)",
        "fn main() = #AllValues(spin() ? spin())",
    ] {
        let settings = Settings { deadline: Some(Instant::now() + Duration::from_millis(20)), ..Settings::default() };
        assert_eq!(
            values(&mut machine(core, Backend::default(), settings, Tuning::default()), 1),
            Err(Stop::Timeout),
            "{core}"
        );
    }
}
