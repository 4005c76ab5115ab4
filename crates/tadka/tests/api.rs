//! The crate's public API, on an ordinary thread with an ordinary stack.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use tadka::{ErrorKind, Loader, Module, Options, Search, Value};

fn module(text: &str) -> Module {
    Loader::new().load_source("Test", text).unwrap()
}

fn value(text: &str, goal: &str) -> Value {
    module(text).evaluate(goal, &Options::new()).unwrap().next().unwrap().unwrap().value().clone()
}

#[test]
fn answers_come_lazily_and_searches_are_independent() {
    let module = module("from n = n ? from (n + 1)");
    let search = |goal| {
        module
            .evaluate(goal, &Options::new().search(Search::DepthFirst))
            .unwrap()
            .map(|answer| answer.unwrap().to_string())
    };
    let pairs: Vec<_> = search("from 0").zip(search("from 10")).take(2).collect();
    assert_eq!(pairs, [("0".into(), "10".into()), ("1".into(), "11".into())]);
}

#[test]
fn values_can_be_taken_apart() {
    let tuple = value("newtype N = N Int", "(N 1, 2.5, \"hé\", [True], 2 ^ 70, _ :: Bool)");
    let [wrapped, float, text, list, big, variable] = &tuple.fields()[..] else { panic!("{tuple}") };
    assert_eq!((wrapped.constructor(), wrapped.fields()[0].as_int()), (Some("N"), Some(1)));
    assert_eq!((float.as_float(), text.as_string()), (Some(2.5), Some("hé".into())));
    assert_eq!((list.as_list().unwrap()[0].as_bool(), list.as_string()), (Some(true), None));
    assert_eq!((big.as_int(), big.to_string()), (None, (1u128 << 70).to_string()));
    assert_eq!(variable.as_variable(), Some(0));
}

#[test]
fn bindings_have_names() {
    let answer =
        module("").evaluate("(x, y) =:= (1, 'a') where x, y free", &Options::new()).unwrap().next().unwrap().unwrap();
    assert_eq!(answer.bindings().map(|(name, _)| name).collect::<Vec<_>>(), ["x", "y"]);
    assert_eq!(answer.binding("y").and_then(Value::as_char), Some('a'));
}

#[test]
fn input_and_output_can_be_captured() {
    let options = Options::new().capture("abc\n").arguments(["x"]);
    let mut answers =
        module("import System.Environment").evaluate("getLine >>= putStr . reverse >> getArgs", &options).unwrap();
    assert_eq!(answers.next().unwrap().unwrap().to_string(), "[\"x\"]");
    assert_eq!(answers.take_output(), "cba");
}

#[test]
fn errors_have_kinds_and_end_the_search() {
    let ending = |goal, options: Options| {
        let results: Vec<_> = module("").evaluate(goal, &options).unwrap().collect();
        results.last().unwrap().as_ref().unwrap_err().kind()
    };
    assert_eq!(ending("1 ? error \"no\" ? 2", Options::new()), ErrorKind::Runtime);
    assert_eq!(ending("length [1 ..]", Options::new().time_limit(Duration::from_millis(100))), ErrorKind::Timeout);
    assert_eq!(ending("length (reverse [1 ..])", Options::new().memory_limit(20 << 20)), ErrorKind::OutOfMemory);
    assert_eq!(
        ending("length [1 ..]", Options::new().interrupt(Arc::new(AtomicBool::new(true)))),
        ErrorKind::Interrupted
    );
    let error = Loader::new().load_source("Test", "x = y").unwrap_err();
    assert!(error.kind() == ErrorKind::Compile && error.to_string().contains("Test:1:5"), "{error}");
}

#[test]
fn types_warnings_and_suspensions_are_text() {
    let module = Loader::new().warnings(true).load_source("Test", "rigid b = if b then 'y' else 'n'").unwrap();
    assert_eq!(module.type_of("rigid").unwrap(), "Bool -> Char");
    assert!(module.warnings().contains("Test:1:1"));
    let mut answers = module.evaluate("rigid _", &Options::new()).unwrap();
    assert!(answers.next().is_none() && answers.suspension().unwrap().contains("in `rigid`"));
}

#[test]
fn a_deep_program_does_not_use_the_callers_stack() {
    let text = format!("data N = Z | S N\ndeep = {}Z{}", "S (".repeat(5000), ")".repeat(5000));
    assert_eq!(std::iter::successors(Some(value(&text, "deep")), |part| part.fields().pop()).count(), 5001);
}

#[test]
fn the_time_limit_holds_while_a_goal_is_compiled() {
    // Had it been compiled to its end, this goal's error would have come from `evaluate`.
    let goal = format!("{}not 'x'", "succ 1 `seq` ".repeat(50_000));
    let mut answers = module("").evaluate(&goal, &Options::new().time_limit(Duration::from_millis(1))).unwrap();
    assert_eq!(answers.next().unwrap().unwrap_err().kind(), ErrorKind::Timeout);
}
