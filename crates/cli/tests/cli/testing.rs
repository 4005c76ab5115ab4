//! `tadka test`.

use crate::{Outcome, Project};

fn test(declarations: &str, flags: &[&str]) -> Outcome {
    let project = Project::new(&[("M.curry", &format!("import Test.Prop\n{declarations}"))]);
    project.tadka(&[&["test", "M.curry"], flags].concat())
}

/// The lines about each property, without its place.
#[track_caller]
fn assert_report(outcome: Outcome, exit: i32, expected: &[&str]) {
    let is_summary = |line: &&str| line.starts_with("TOTAL") || line.ends_with(" FAILED:");
    let without_place = |line: &str| match line.split_once(" (module ") {
        Some((name, rest)) => format!("{name}{}", rest.split_once(')').unwrap().1),
        None => line.to_owned(),
    };
    let report: Vec<_> = outcome.output.lines().take_while(|line| !is_summary(line)).map(without_place).collect();
    assert_eq!((report.join("\n"), outcome.exit), (expected.join("\n"), exit), "{}", outcome.errors);
}

#[test]
fn the_example_in_the_manual_is_what_happens() {
    let page = include_str!("../../../../docs/testing.md");
    let block = |opening: &str| page.split_once(opening).unwrap().1.split_once("```").unwrap().0;
    let outcome = Project::new(&[("Insert.curry", block("```curry\n"))]).tadka(&["test", "Insert.curry"]);
    assert_eq!((outcome.output.as_str(), outcome.exit), (block("$ tadka test Insert.curry\n"), 1));
}

#[test]
fn each_combinator_tells_true_from_false() {
    let pairs = [
        ("1 + 1 -=- 2", "(0 ? 0) -=- 0"),
        ("coin <~> (1 ? 0 ? 1)", "coin <~> 0"),
        ("coin <~~> 1 - coin", "coin <~~> (coin ? 0)"),
        ("from 0 ~> (3 ? 9)", "0 ~> coin"),
        ("0 <~ coin", "coin <~ 0"),
        ("2 `is` even", "coin `is` (< 2)"),
        ("coin `isAlways` (< 2)", "from 0 `isAlways` (< 2)"),
        ("eventually (from 0 == 5)", "coin `isEventually` (> 1)"),
        ("uniquely True", "deterministic coin"),
        ("failing (head \"\")", "failing coin"),
        ("successful (from 0)", "successful (head \"\")"),
        ("coin + coin # 3", "from 0 # 3"),
        ("coin #< 3", "coin #< 2"),
        ("from 0 #> 3", "coin #> 2"),
        ("False ==> always False", "coin > 0 ==> always False"),
        ("for (from 0) (\\n -> always (n >= 0))", "forAll [0, 1] (\\n -> n -=- 0)"),
        ("return 1 `returns` 1", "return 1 `sameReturns` return 2"),
        ("toError (1 `div` 0)", "toError (head \"\")"),
        ("toIOError (readFile \"absent\")", "toIOError (return ())"),
    ];
    let mut source = String::from("coin = 0 ? 1 :: Int\nfrom n = n ? from (n + 1 :: Int)\n");
    for (index, (holds, fails)) in pairs.iter().enumerate() {
        source += &format!("holds{index} = {holds}\nfails{index} = {fails}\n");
    }
    let outcome = test(&source, &[]);
    let verdicts: Vec<_> = outcome.output.lines().filter(|line| line.contains("): ")).collect();
    assert_eq!(verdicts.len(), 2 * pairs.len(), "{outcome:?}");
    for line in verdicts {
        assert_eq!(line.contains("FAILED"), line.starts_with("fails"), "{line}");
    }
}

#[test]
fn inputs_come_from_types_and_the_smallest_failure_is_shown() {
    let source = "
data Rose a = Rose a [Rose a]
newtype Age = Age Int
size (Rose _ children) = foldr ((+) . size) (1 :: Int) children
finite :: Bool -> Maybe Ordering -> Prop
finite b _ = classify b \"yes\" (always True)
small :: Rose () -> Prop
small tree = always (size tree < 2)
young (Age n) = always (n < 2)
functions :: (Bool -> Bool) -> Prop
functions f = f True -=- False
polymorphic xs = reverse (reverse xs) -=- xs
numeric x = x + 0 -=- x
never n = n * n < (0 :: Int) ==> always True
opaque :: IO () -> Prop
opaque _ = always True";
    let outcome = test(source, &["--cases", "20"]);
    assert_report(
        outcome,
        1,
        &[
            "finite: Passed all available tests: 8 tests.\n  4 yes",
            "small: FAILED at test 2.\n  input: Rose () [Rose () []]\n  value: False",
            "young: FAILED at test 4.\n  input: Age 2\n  value: False",
            "functions: FAILED at test 2.\n  input: (\\_ -> True)\n  left:  True\n  right: False",
            "polymorphic_ON_BASETYPE: OK, passed 20 tests.",
            "numeric: OK, passed 20 tests.",
            "never: FAILED.\n  its condition held in only 0 cases, and not in 2000",
            "opaque: FAILED.\n  no input can be generated for its type",
        ],
    );
}

#[test]
fn generators_of_ones_own_replace_the_constructors() {
    let source = "
import Control.Search.SearchTree
import Control.Search.SearchTree.Generators
data Die = Die Int
data Twin a = Twin a a
genDie = genCons1 Die (foldr1 (|||) (map genCons0 [1 .. 6]))
genTwin values = genCons1 (\\x -> Twin x x) values
inRange dice = always (and [n >= 1 && n <= 6 | Die n <- dice])
equal (Twin (Die m) (Die n)) = m -=- n
noSix (Die n) = always (n < 6)";
    let expected = [
        "inRange: OK, passed 100 tests.",
        "equal: Passed all available tests: 6 tests.",
        "noSix: FAILED at test 6.\n  input: Die 6\n  value: False",
    ];
    assert_report(test(source, &[]), 1, &expected);
}

#[test]
fn equivalence_and_contracts_see_laziness_and_preconditions() {
    let source = "
endless = iterate not <=> flips
  where flips b = b : flips (not b)
strictness = (\\(a, b) -> (a, b)) Test.Prop.<=> (\\ ~(a, b) -> (a :: Bool, b :: Bool))
misplaced = True ==> not <=> not
half :: Int -> Int
half n = n `quot` 2
half'pre n = n >= 0
half'post n h = 2 * h <= n
half'spec n = n `div` 2
double :: Int -> Int
double n = n + n ? 1
double'post _ d = even d
triple :: Int -> Int
triple n = 3 * n
triple'post :: Bool -> Bool -> Bool
triple'post _ _ = True";
    let expected = [
        "endless: Passed all available tests: 3 tests.",
        "strictness: FAILED at test 1.\n  input: failed\n  only the right side has a result of the form (_,_)",
        "misplaced: FAILED.\n  `<=>` must be the whole of a property without arguments",
        "halfSatisfiesPostCondition: OK, passed 100 tests.",
        "halfSatisfiesSpecification: OK, passed 100 tests.",
        "doubleSatisfiesPostCondition: FAILED at test 1.\n  input: 0\n  value: True\n  value: False",
        "tripleSatisfiesPostCondition: FAILED.",
        "  the type of `triple'post` does not fit the operation, or its precondition",
    ];
    assert_report(test(source, &[]), 1, &expected);
}

#[test]
fn a_contract_names_an_operator_by_the_codes_of_its_characters() {
    let source = "
(+/) :: Int -> Int -> Int
x +/ y = (x + y) `div` y
op_x2B2F'pre _ y = y > 0
op_x2B2F'spec x y = x `div` y + 1
op_x2B2F'post x _ z = z > x
pair :: Bool -> (Bool, Bool)
pair x = (x, x)
pair'spec x = (id x, x :: Bool)";
    let expected = [
        "op_x2B2FSatisfiesSpecification: OK, passed 100 tests.",
        "op_x2B2FSatisfiesPostCondition: FAILED at test",
        "pairSatisfiesSpecification: Passed all available tests: 3 tests.",
    ];
    let report = test(source, &[]).output;
    for line in expected {
        let (name, verdict) = line.split_once(':').unwrap();
        assert!(report.lines().any(|line| line.starts_with(name) && line.contains(verdict)), "{line}: {report}");
    }
}

#[test]
fn a_test_suite_has_options_and_the_command_line_overrides_them() {
    let source = "import Test.Prop
same xs = xs -=- xs ++ []
rare n = n == (1 :: Int) ==> always True
action = return 1 `returns` (2 :: Int)";
    let project = Project::new(&[("test/M.curry", source)]);
    let run = |options: &str, flags: &[&str]| {
        let suite = format!(r#""testsuite": {{"src-dir": "test", "modules": ["M"], "options": "{options}"}}"#);
        project.write("package.json", format!(r#"{{"name": "p", "version": "1.0.0", {suite}}}"#));
        project.tadka(&[&["test"], flags].concat())
    };
    let expected =
        ["same_ON_BASETYPE: OK, passed 7 tests.", "rare: FAILED.\n  its condition held in only 1 cases, and not in 20"];
    let outcome = run("--nosource -v2 -q -m7 --maxfails=20 --noiotest", &[]);
    assert!(!outcome.output.contains("action"));
    assert_report(outcome, 1, &expected);
    assert!(run("-m7", &["--cases", "9"]).output.contains("passed 9 tests"));
    assert_eq!(run("--noprop", &[]).exit, 0);
    run("--nothing", &[]).complains(1, "the options `--nothing`");

    let few = "three x y z = always (x == y || y == z || x == z)";
    assert_eq!([test(few, &[]).exit, test(few, &["-dBool"]).exit], [1, 0]);
}

#[test]
fn an_equivalence_in_a_literate_file_keeps_its_layout() {
    let text = "
> import Test.Prop
> same = f <=> not where f True  = False

And:

>                        f False = True";
    let outcome = Project::new(&[("M.lcurry", text)]).tadka(&["test", "M.lcurry"]);
    assert_report(outcome, 0, &["same: Passed all available tests: 3 tests."]);
}

#[test]
fn whatever_ends_a_case_fails_only_its_property() {
    let source = "
raises n = 6 `div` n -=- (6 :: Int)
waits = let x free in x + 1 -=- (2 :: Int)
partial (x : _) = always x
loops = always (length [1 ..] > 0)
fine = always True";
    let outcome = test(source, &["--timeout", "1"]);
    for expected in [
        "  input: 0\n  error: division by zero",
        "  input: []\n  the property itself has no value",
        "out of time",
        "1 passed, and 4 FAILED",
    ] {
        assert!(outcome.output.contains(expected), "{expected}: {outcome:?}");
    }
}

#[test]
fn without_a_file_the_package_is_tested() {
    let manifest =
        |suite: &str| format!(r#"{{"name": "p", "version": "1.0.0", "author": "", "synopsis": "" {suite}}}"#);
    let project = Project::new(&[
        ("src/Data/One.curry", "module Data.One where\nimport Test.Prop\none = 1 :: Int\ninSource = one -=- 1"),
        ("test/Check.curry", "import Data.One\nimport Test.Prop\ninSuite = readFile \"one.txt\" `returns` show one"),
        ("test/one.txt", "1"),
    ]);
    project.tadka(&["test"]).complains(64, "no package.json");
    project.write("package.json", manifest(""));
    assert_report(project.tadka(&["test"]), 0, &["inSource: Passed all available tests: 1 test."]);
    project.write("package.json", manifest(r#", "testsuite": {"src-dir": "test", "modules": ["Check"]}"#));
    assert_report(project.tadka(&["test"]), 0, &["inSuite: Passed all available tests: 1 test."]);
    project.write("package.json", manifest(r#", "testsuite": {"src-dir": "test", "script": "absent.sh"}"#));
    assert_eq!(project.tadka(&["test"]).exit, 1);
}

#[test]
fn a_module_that_does_not_compile_fails_the_run_but_not_the_others() {
    let project = Project::new(&[("Bad.curry", "x = y"), ("Empty.curry", "x = 1")]);
    let outcome = project.tadka(&["test", "Bad.curry", "Empty.curry"]);
    assert!(outcome.complains(1, "Bad.curry:1:5").output.starts_with("The module Empty has no properties to check.\n"));
    assert_eq!(project.tadka(&["test", "Empty"]).exit, 0);
}

#[test]
fn a_misspelt_contract_and_a_second_value_are_pointed_out() {
    let expected = [
        "dobule'post: FAILED.\n  it is a contract for `dobule`, which the module does not define",
        "either: FAILED at test 1.\n  left:  True\n  right: True",
        "  there are more values, which `-=-` does not allow; `<~>` compares sets of them",
        "  left:  False\n  right: True",
    ];
    assert_report(
        test("double n = n + n\ndobule'post _ d = even d\neither = (True ? False) -=- True", &[]),
        1,
        &expected,
    );
}

#[test]
fn large_inputs_find_what_small_ones_miss_and_are_shrunk() {
    let source = "
data Tree = Leaf | Node Tree Int Tree deriving Show
data Label = Label { text :: String } deriving Show
size Leaf = 0 :: Int
size (Node l _ r) = size l + 1 + size r
short :: [Int] -> [Int] -> Prop
short xs ys = always (length xs < 3 || length ys < 3)
oneWord l = always (length (words (text l)) < 2)
few t = always (size t < 7)
low n = always (n < (300 :: Int))";
    let output = test(source, &[]).output;
    let inputs: Vec<_> = output.lines().filter_map(|line| line.strip_prefix("  input: ")).collect();
    assert_eq!(inputs[..2], ["[0,0,0]", "[0,0,0]"], "{output}");
    assert!(
        inputs[2].starts_with("Label {") && inputs[2].contains("text = \"a") && inputs[2].matches('a').count() == 3,
        "{output}"
    );
    assert_eq!(
        (inputs[3].matches("Node").count(), inputs[3].matches('0').count(), inputs[4]),
        (7, 7, "300"),
        "{output}"
    );
}

#[test]
fn a_large_case_that_costs_too_much_is_set_aside() {
    let source = "subsets :: [Ordering] -> Prop
subsets xs = always (length (foldr (\\x r -> r ++ map (x :) r) [[]] xs) == 2 ^ length xs)";
    let outcome = test(source, &["-m", "20"]);
    assert!(outcome.exit == 0 && outcome.output.contains("were set aside as too costly"), "{outcome:?}");
}

#[test]
fn what_did_not_run_is_listed() {
    let source = "
prop_mirror xs = reverse xs == (xs :: [Int])
prop_helper n = n == (n :: Int)
acts n = return n `returns` (n :: Int)
uses = always (prop_helper 1)
quiet = return () `returns` ()";
    let outcome = test(source, &["--noiotest"]);
    let summary = "None failed, but 3 did not run:\n  prop_mirror (module M, line 3)\n  2 that an option leaves out\n";
    assert!(outcome.exit == 0 && outcome.output.ends_with(summary), "{outcome:?}");
    assert!(test(source, &[]).output.contains("acts (module M, line 5): Skipped"));
}

#[test]
fn equivalence_holds_within_preconditions_or_on_whole_values() {
    let source = "
down, inward :: Int -> Int
down n = n `div` 2
inward n = n `quot` 2
down'pre n = n >= 0
alike = inward <=> down
lazy = const True <=> \\b -> b || not b";
    let verdicts =
        |flags| test(source, flags).output.lines().take(2).map(|line| line.contains("FAILED")).collect::<Vec<_>>();
    assert_eq!([verdicts(&[]), verdicts(&["-e", "ground"])], [[false, true], [false, false]]);
}

#[test]
fn an_operation_marked_det_must_have_one_value() {
    let source = "{-# OPTIONS_FRONTEND -F --pgmF=currypp #-}
member :: [Bool] -> DET Bool
member (_ ++ x : _) = x
has :: Bool -> [Bool] -> DET Bool
has x (_ ++ x : _) = True
has'default _ _ = False";
    let outcome = Project::new(&[("M.curry", source)]).tadka(&["test", "M.curry"]);
    assert!(outcome.output.starts_with("memberIsDeterministic (module M, line 2): FAILED"), "{outcome:?}");
    assert!(outcome.output.contains("hasIsDeterministic (module M, line 4): OK"), "{outcome:?}");
}

#[test]
fn misuses_in_the_source_fail_unless_they_are_left_out() {
    let source = "import Control.Search.SetFunctions
plain x = sortValues (set2 (+) x (1 :: Int))
partial x = sortValues (set1 (+ x) (1 :: Int))
plain'default _ = []
marked :: Int -> DET Int
marked n = n";
    let outcome = test(source, &[]);
    let failed: Vec<_> = outcome.output.lines().filter(|line| line.ends_with("): FAILED.")).collect();
    assert_eq!(
        failed.iter().map(|line| line.split(' ').next().unwrap()).collect::<Vec<_>>(),
        ["partial", "plain'default", "marked"]
    );
    assert_eq!(test(source, &["--nosource"]).exit, 0);
}

#[test]
fn published_stubs_of_the_combinators_give_way() {
    let project = Project::new(&[
        ("lib/Test/Prop.curry", "module Test.Prop where\nalways _ = error \"stub\""),
        ("lib/Test/EasyCheck.curry", ""),
        ("M.curry", "import Test.Prop\nfine = always True"),
    ]);
    assert_report(project.tadka(&["test", "M.curry", "-I", "lib"]), 0, &["fine: Passed all available tests: 1 test."]);
}
