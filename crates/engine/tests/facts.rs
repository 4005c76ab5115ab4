//! A table of facts gives the answers of its rules, in their order, and evaluates no more and no less than they do.

use tadka_driver::{Loader, Module};
use tadka_engine::{Options, Search};

const HEAD: &str = "import Control.Search.SetFunctions
data Colour = Red | Green | Blue | Mix Colour Colour | Unused deriving (Eq, Ord)
newtype Name = Name String deriving (Eq, Ord)
";
/// Enough rules for a table beside the compiled cases, and for a table alone.
const SIZES: [usize; 2] = [80, 4200];

/// Numbers below `limit` that repeat, in no order.
fn scattered(row: usize, salt: usize, limit: usize) -> usize {
    (row * 7919 + salt).wrapping_mul(2_654_435_761) / 1024 % limit
}

fn load(signature: &str, rules: impl Iterator<Item = String>, rest: &str) -> Module {
    let rules: String = rules.map(|rule| rule + "\n").collect();
    let module = Loader::new().load_source("M.curry", &format!("{HEAD}{signature}\n{rules}{rest}")).unwrap();
    let has_table = |module: &Module| {
        let (program, _) = module.link("r").unwrap();
        program.functions.iter().any(|function| function.name.module.as_str() == "Tadka.Facts")
    };
    assert!(has_table(&module) && !has_table(&module.as_written()));
    module
}

fn outcome(module: &Module, goal: &str, optimize: bool) -> Vec<String> {
    let options = Options::new().search(Search::DepthFirst).optimize(optimize);
    let mut answers = tadka_engine::evaluate(module, goal, &options).unwrap();
    let mut lines: Vec<_> =
        answers.by_ref().map(|each| each.map_or_else(|e| e.to_string(), |a| a.to_string())).collect();
    lines.extend(answers.suspension().map(|_| "suspended".to_owned()));
    lines
}

/// The goals run as one, since compiling the rules takes most of the time. One that raises ends it, so it goes last.
fn agree(module: &Module, goals: &[&str], variables: &str) {
    let numbered: Vec<_> = goals.iter().enumerate().map(|(n, goal)| format!("(({goal}) `seq` {n})")).collect();
    let goal = format!("{} where {variables} free", numbered.join(" ? "));
    let expected = outcome(&module.as_written(), &goal, false);
    assert!(expected.len() > goals.len(), "{expected:?}");
    for optimize in [false, true] {
        let found = outcome(module, &goal, optimize);
        let first = found.iter().zip(&expected).position(|(found, expected)| found != expected);
        assert_eq!(first.map(|at| (&found[at], &expected[at])), None, "optimised: {optimize}");
        assert_eq!(found.len(), expected.len(), "optimised: {optimize}");
    }
}

#[test]
fn numbers() {
    for size in SIZES {
        let rule =
            |row| format!("r {} {} {} = True", scattered(row, 1, size / 8), scattered(row, 2, 9), scattered(row, 3, 7));
        let module = load("r :: Int -> Int -> Int -> Bool", (0..size).map(rule), "");
        let goals = [
            "r 3 x y",
            "r x 3 y",
            "r x y 3",
            "r x 2 3",
            "r x y z",
            "r x x y",
            "r x y y",
            "r x 99 y",
            "r (-1) x y",
            "r 2 (3 ? 1) x",
            "r x (3 ? 1) 2",
            "r x (x `mod` 9) y",
            "r x (length \"ab\") (1 + 1)",
            "r x failed 3",
            "r 99999 (error \"unneeded\") x",
            "r x 99 (error \"unneeded\")",
            "x + 1 == 4 & r x 2 y",
            "z =:= length (sortValues (set1 (\\k -> let u, v free in r u k v &> u) 3))",
            "isEmpty (set3 r x 1 1)",
            "r x (error \"needed\") 99",
        ];
        agree(&module, &goals, "x, y, z");
    }
}

#[test]
fn strings_and_constructors() {
    const COLOURS: [&str; 6] =
        ["Green", "Red", "(Mix Red Blue)", "Blue", "(Mix Red Green)", "(Mix (Mix Red Red) Blue)"];
    for size in [80, 700] {
        let rule = |row| {
            let (first, second, colour) =
                (scattered(row, 1, size / 2), scattered(row, 2, 30), COLOURS[scattered(row, 3, 6)]);
            format!("r \"n{first}\" {colour} (Name \"m{second}\") = Just ({}, 'λ', {colour})", row % 5)
        };
        let module = load("r :: String -> Colour -> Name -> Maybe (Int, Char, Colour)", (0..size).map(rule), "");
        let goals = [
            "v =:= r s c n",
            "v =:= r \"n7\" c n",
            "v =:= r s Red n",
            "v =:= r s c (Name \"m1\")",
            "v =:= r s c (Name ('m' : show (10 + 2)))",
            "v =:= r s c (Name ('m' : '1' : s))",
            "v =:= r ('n' : '1' : s) (Mix c Blue) (Name \"m2\")",
            "v =:= r s (Mix c (Green ? Blue)) n",
            "v =:= r ['n', d] c (Name ['m', d])",
            "v =:= r s Unused n",
            "v =:= r s c (Name (repeat 'm'))",
            "v =:= r ('x' : error \"unneeded\") c n",
            "v =:= minValue (set3 r \"n7\" c (Name \"m1\" ? Name \"m2\"))",
            "isEmpty (set2 (\\a b -> r a b _) \"n7\" c)",
            "v =:= r s Red (Name ('m' : error \"needed\"))",
        ];
        agree(&module, &goals, "s, c, n, d, v");
    }
}

#[test]
fn wide_integers_and_floats() {
    const INTEGERS: [&str; 7] = [
        "0",
        "(-1073741824)",
        "(-1073741825)",
        "1073741823",
        "1073741824",
        "4611686018427387904",
        "(-99999999999999999999999)",
    ];
    const FLOATS: [&str; 7] =
        ["0.0", "0.1", "(-2.5)", "5.0e-324", "1.7976931348623157e308", "3", "2.2250738585072014e-308"];
    for size in [80, 2800] {
        let rule = |row| {
            let (integer, float) = (INTEGERS[scattered(row, 1, 7)], FLOATS[scattered(row, 2, 7)]);
            format!("r {float} {integer} {} = ({float}, {})", row / 3, INTEGERS[row % 6])
        };
        let module = load("r :: Float -> Int -> Int -> (Float, Int)", (0..size).map(rule), "");
        let goals = [
            "v =:= r x n 5",
            "v =:= r 0.1 n k",
            "v =:= r (-0.0) 1073741824 k",
            "v =:= r x (2 ^ 62) k",
            "v =:= r (5 / 2 - 5) (1 - 10 ^ 23) k",
            "v =:= r 5.0e-324 (-1073741825) k",
            "v =:= r (0 / 0) n k",
            "v =:= r 0.2 n k",
            "v =:= r x (2 ^ 63) k",
        ];
        agree(&module, &goals, "x, n, k, v");
    }
}

#[test]
fn facts_among_other_rules() {
    let rule = |row: usize| match row % 500 {
        0 => format!("r _ ({row}, {}) | even {row} = {row} ? 1", row % 3),
        1 => format!("r _ ({row}, 2) = length \"ab\""),
        _ => format!("r _ ({}, {}) = {row}", scattered(row, 1, 3000), scattered(row, 2, 2000)),
    };
    let module = load("r :: () -> (Int, Int) -> Int", (0..4200).map(rule), "r _ (x, _) | x =:= 7 = 0\nr _ (_, 1) = 1");
    let goals =
        ["v =:= r failed (x, 2)", "v =:= r () (500, x)", "v =:= r () (x, 1)", "v =:= r () p", "v =:= r () (7, 2)"];
    agree(&module, &goals, "x, p, v");
}

#[test]
fn a_call_tries_only_the_rows_of_its_key() {
    let module = load(
        "r :: String -> String -> Bool",
        (0..2000).map(|row| format!("r \"n{row}\" \"n{}\" = True", row * 7 % 2000)),
        "source :: Int -> String\nsource k | r s ('n' : show k) = s where s free",
    );
    for optimize in [false, true] {
        let goal = "map source [1001, 1008]";
        let mut answers = tadka_engine::evaluate(&module, goal, &Options::new().optimize(optimize)).unwrap();
        assert_eq!(
            answers.by_ref().map(|answer| answer.unwrap().to_string()).collect::<Vec<_>>(),
            [r#"["n143","n144"]"#]
        );
        let choices = answers.engine.statistics().into_iter().find(|(label, _)| *label == "choices").unwrap().1;
        assert!(choices < 100, "{choices}");
    }
}
