//! Mistakes beside the messages that they get.

use std::fmt::Write;

use tadka_syntax::{Colour, Source, parse, render_all};

use crate::{errors, sketch};

fn messages(name: &str, programs: &[&str]) -> String {
    programs.iter().fold(String::new(), |mut report, program| {
        let source = Source::new(name, program);
        let diagnostics = parse(&source).diagnostics;
        assert!(!diagnostics.is_empty(), "no message for {program}");
        writeln!(report, "{program}\n--\n{}========", render_all(&diagnostics, &source, Colour::Plain)).unwrap();
        report
    })
}

macro_rules! mistakes {
    ($($name:ident in $file:literal: [$($program:literal,)*])*) => {$(
        #[test]
        fn $name() {
            insta::with_settings!({ omit_expression => true }, {
                insta::assert_snapshot!(messages($file, &[$($program,)*]));
            });
        }
    )*};
}

mistakes! {
    characters in "Test.curry": [
        "s = “hello” ++ x",
        "f :: Int → Int",
        "x = 3 § 4",
        "s = \"hello\nt = 'ab'",
        "s = \"C:\\users\\1234567\"",
        "c = '\\'",
        "x = 1\n{- open {- -}",
        "// a comment\nx = 1",
    ]
    layout in "Test.curry": [
        "f = 1\n g = 2",
        " f = 1\ng = 2\nh = 3",
        "f = a\n  where a = 1\n      b = 2",
        "f = a\n  where a = 1\n\t b = 2",
        "main = do\n  x <- a\n b x",
        "main = do\n  a\n   x <- b\n  c",
        "f x = case x of\n  1 -> a\n   _ -> b",
        "f x = case x of\n1 -> a",
        "f x\n| x = 1\n| otherwise = 2",
        "main = do\n  if a\n  then b\n  else c",
        "main = do\n  let x = 1\n  in print x",
        "xs = [\n  1,\n  2\n]",
        "f x =\nx + 1",
    ]
    habits in "Test.curry": [
        "f x | x > 0 = 1\n    | else = 0",
        "f xs = [x | x in xs]",
        "data T = A deriving Eq, Show",
        "f :: Int, Int -> Int",
        "f x = if x then 1 elif y then 2 else 3",
        "f = \\case { 1 -> 2 }",
        "data T a where\n  A :: T Int",
        "data P = { name :: String }",
        "data Colour = Red, Green",
        "f = let a = 1, b = 2 in a",
        "f = (, 1)",
        "f x = !x",
        "f x\n  | x > 0 = 1\n  otherwise = 3",
    ]
    expressions in "Test.curry": [
        "f x = (x + 1\ng = 2",
        "f x = x + 1)",
        "f x = [x, (1]",
        "xs = [1, 2, ]",
        "f x = if x = 1 then 2 else 3",
        "f x = if x then 2",
        "f = let x = 1",
        "f = map \\x -> x",
        "f = \\x = x",
        "main = do\n  x = 1\n  print x",
        "main =\n  x <- getLine",
        "main = do\n  x <- getLine",
        "f x = case x of\n  1 = 2",
        "f = (x where x = 1)",
    ]
    declarations in "Test.curry": [
        "f : Int -> Int",
        "f x :: Int",
        "f x == 1",
        "f x =\n  | x = 1",
        "f x | x > 0, x < 9 = 1",
        "f x | Just y <- x = y",
        "f [x | xs] = x",
        "p x :- q x",
        "f type = 1",
        "data = 1",
        "let x = 1",
        "x free",
        "f = x where x y free",
        "type T = A | B",
        "data T = A !Int",
        "data Eq a => T a = A a",
        "newtype T = A Int Int",
        "f :: forall a. a",
        "f :: [Int, Bool]",
        "infixl 10 +",
        "instance Eq T\n  a == b = True",
        "instance Eq T where\n  (==) :: T -> T -> Bool",
        "module M\nx = 1",
        "x = 1\nimport M",
    ]
    pragmas in "Test.curry": [
        "{-# LANGUAGE FlexibleInstance #-}",
        "{-# OPTIONS_FRONTEND -Wno-overlaping --fast #-}",
        "{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=foreigncode #-}",
        "{-# OPTIONS_FRONTEND -F --pgmF=sed #-}",
        "module M where\n{-# LANGUAGE CPP #-}",
        "{-# LANGUAGE CPP #-}\n#include <x>\n#if A && B\n#else\n#else",
    ]
    literate in "Test.lcurry": [
        "Prose\n> x = 1",
        "x = 1",
        "\\begin{code}\nx = 1",
    ]
}

#[test]
fn one_run_finds_every_faulty_declaration_and_keeps_the_others() {
    let source = Source::new(
        "Test.curry",
        "a = (\nb = 1\nc = do\n  x <- * 1\n  y\n  z + + 2\nd = 2\nx +++ y = if\ne = “s”\nf = 3",
    );
    let lines: Vec<_> = errors(&source).iter().map(|error| source.position(error.primary.span.start).line).collect();
    assert_eq!(lines, [1, 4, 6, 8, 9]);
    let kept: Vec<_> = parse(&source).tree.declarations.iter().map(sketch::declaration).collect();
    assert_eq!(kept, ["error a", "b = 1", "error c", "d = 2", "error +++", "error e", "f = 3"]);
}

#[test]
fn colour_comes_only_on_request() {
    let source = Source::new("Test.curry", "x = (");
    let has_colour = |colour| render_all(&errors(&source), &source, colour).contains('\x1b');
    assert!(has_colour(Colour::Ansi) && !has_colour(Colour::Plain));
}
