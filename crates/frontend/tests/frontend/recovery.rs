//! After one error, another is kept quiet only if it follows from the first.

use crate::World;

/// The lines on which errors are reported.
fn faulty_lines(text: &str) -> Vec<u32> {
    let outcome = World::base().compile_with(text, |request| request.warnings = true);
    assert!(outcome.compiled.module.is_none());
    let errors = outcome.diagnostics.iter().filter(|each| each.is_error());
    let mut lines: Vec<_> = errors.map(|error| outcome.source.position(error.primary.span.start).line).collect();
    lines.sort();
    lines
}

#[test]
fn an_unrelated_error_is_reported_whatever_its_words() {
    let unrelated = "\ng :: Int -> Bool\ng x = x";
    let faults = [
        "f x = (x + ]",
        "f :: x -> ]",
        "data T = A x | ]",
        "type T = (x",
        "class C x whre",
        "instance Show (T x where",
        "import Data.List (x",
        "infixl 10 +++",
        "module where",
    ];
    for fault in faults {
        assert_eq!(faulty_lines(&format!("{fault}{unrelated}")).last(), Some(&3), "{fault}");
    }
    assert_eq!(faulty_lines("f x = missing ]\ng = missing"), [1, 2]);
    assert_eq!(faulty_lines("data T = T\ndata U = U\ninstance Show T whre ]\ng = show T\nh = show U"), [3, 5]);
}

#[test]
fn what_follows_from_a_lost_declaration_is_not() {
    let programs = [
        "f x = ]\ng = f 1",
        "lookup x = ]\ng = lookup 1 + 1 :: Int",
        "(x : xs) +++ ys = ]\ng = [] +++ []",
        "f, h :: Float -> ]\nf 0 = 1\nh 0 = 1\ng = f 0.5 + h 0.5",
        "f x = x\n  h y = y\ng = h 1",
        "data Colour = Red, Green\ng :: Colour -> Bool\ng Red = Green == Red",
        "Data Colour = Red | Green\ng = Red",
        "data Maybe = Just | ]\ng :: Maybe\ng = Just",
        "data P = P { name :: ] }\ng p = name p",
        "class Shape a whre ]\n  area :: a -> Int\ng x = area x",
        "import Data.List (nub\ng = nub []",
        "g = h\n{- h = 1",
    ];
    for program in programs {
        assert_eq!(faulty_lines(program).len(), 1, "{program}");
    }
}

#[test]
fn warnings_about_meaning_stand_beside_errors() {
    let kinds = |text| {
        let outcome = World::base().compile_with(text, |request| request.warnings = true);
        outcome.diagnostics.iter().filter_map(|each| Some(each.warning?.name())).collect::<Vec<_>>()
    };
    assert_eq!(kinds("f True = 1\nf _ = 2\ng x = 'x' && True"), ["overlapping"]);
    assert_eq!(kinds("f True = 1\nf False = ]"), [""; 0]);
    assert_eq!(kinds("f (Jsut x) = x\nf Nothing = 0"), [""; 0]);
    assert_eq!(kinds("f :: Int -> Int -> Int\nf _first b = b"), ["underscore-name"]);
}
