//! What is accepted, but deserves a word.

use insta::assert_snapshot;

use crate::World;

#[track_caller]
fn warnings(programs: &[&str]) -> String {
    let world = World::base();
    for program in programs {
        assert!(!world.compile_with(program, |request| request.warnings = true).accepted().diagnostics.is_empty());
        assert_eq!(world.accept(program).diagnostics, [], "nobody asked about\n{program}");
    }
    world.transcript(programs)
}

#[test]
fn patterns() {
    let messages = warnings(&[
        "factorial :: Int -> Int\nfactorial 0 = 1\nfactorial n = n * factorial (n - 1)",
        "f :: [a] -> Maybe b -> Int\nf [] _ = 0\nf (_ : _) Nothing = 1",
        "f :: Ordering -> Int\nf o = case o of\n  LT -> 0\n  LT -> 1",
        "f :: Bool -> Int\nf b = fcase b of\n  True -> 0\n  _ -> 1",
        "data Colour = Red | Green\nf :: Colour -> Int\nf c = case c of\n  Gren -> 0\n  Red -> 1",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn names() {
    let messages = warnings(&[
        "largest xs = foldr1 max (0 : xs)",
        "f :: Int -> Int\nf n = 1 where m = 2",
        "f :: Int -> Int\nf n = (\\n f -> n + f) n 1",
        "f, g :: Bool -> Int\nf True = 1\ng _ = 0\nf False = 2",
        "f :: Integer -> Integer\nf n = n",
        "data colour = red",
        "import Data.List (nub, nub)\nimport Data.List",
        "f, f'default :: Int -> Int\nf n = n\nf'default _ = 0",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn a_name_in_a_pattern_that_was_meant_as_its_value() {
    let messages = warnings(&[
        "prefix :: String\nprefix = \"re\"\nstem :: String -> String\nstem (prefix ++ rest) = rest",
        "boxed :: Int -> [Int]\nboxed n = [n]\nopen :: [Int] -> Int\nopen (boxed $ n) = n",
        "has :: Int -> Int -> Bool\nhas x y = case y of x -> True",
        "limit :: Int\nlimit = 9\nisFull :: Int -> Bool\nisFull limit = True",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn unification_as_a_test() {
    let kinds = |body: &str| {
        let text = format!("f :: Int -> Bool\nf x {body}");
        let outcome = World::base().compile_with(&text, |request| request.warnings = true).accepted();
        outcome.diagnostics.iter().map(|each| each.warning.unwrap().name()).collect::<Vec<_>>()
    };
    for body in [
        "= if x =:= 7 then True else False",
        "| x =:= 7 & x =:= 7 = True | otherwise = False",
        "= not (x =:= 7)",
        "= x =:= 7 || x =:= 8",
        "= case x =:= 7 of { True -> True; False -> False }",
        "= any (=:= x) [1, 2]",
        "= null (filter (\\y -> y =:= x) [1, 2])",
    ] {
        assert_eq!(kinds(body), ["unification-as-test"], "{body}");
    }
    for body in
        ["= if x =:= 7 then True else failed", "| x > 0 && x =:= 7 = True | otherwise = False", "| x =:= 7 = True"]
    {
        assert_eq!(kinds(body), [""; 0], "{body}");
    }
}

#[test]
fn the_manual_lists_every_warning() {
    let manual = include_str!("../../../../docs/warnings.md");
    for warning in tadka_syntax::Warning::ALL {
        assert!(manual.contains(&format!("| `{}` |", warning.name())), "{warning:?}");
    }
}

#[test]
fn declarations() {
    let messages = warnings(&[
        "data T = T\ninstance Monoid T where\n  mempty = T",
        "f :: (Eq a, Ord a) => a -> a\nf x = x",
        "data Tagged tag = Tagged Int",
        "data P = P { x, y :: Int }\np :: P\np = P { x = 1 }",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn those_that_are_off_by_default() {
    let messages = warnings(&["{-# OPTIONS_FRONTEND -Wall #-}
module Main () where
instance Show (a -> b) where
  show _ = \"\"
f :: a -> a
f id = id"]);
    assert_snapshot!(messages);
}

#[test]
fn a_variable_may_be_named_after_a_field() {
    let text = "data P = P { name :: String }\nnamed :: String -> P\nnamed name = P { name = name }";
    assert_eq!(World::base().compile_with(text, |request| request.warnings = true).diagnostics, []);
}

#[test]
fn a_pragma_silences_them_or_makes_them_errors() {
    let world = World::base();
    let warned = |flags: &str| {
        let text = format!("{{-# OPTIONS_FRONTEND {flags} #-}}\nf True = 1");
        let compiled = world.compile_with(&text, |request| request.warnings = true).compiled;
        (compiled.diagnostics.len(), compiled.module.is_some())
    };
    assert_eq!(warned(""), (2, true));
    assert_eq!(warned("-Wno-missing-signatures"), (1, true));
    assert_eq!(warned("-Wnone"), (0, true));
    assert_eq!(warned("-Werror"), (2, false));
}
