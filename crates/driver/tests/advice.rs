//! Advice is right: a program that follows it compiles, and draws no warning about its meaning.

use tadka_driver::Loader;
use tadka_frontend::elsewhere::{RENAMED_MODULES, REPLACEMENTS, advice_on_module};
use tadka_syntax::Warning;

/// A program with a gap at `#`, what is wrongly written there, what the messages quote, and what that makes of the gap.
type Case = (&'static str, &'static str, &'static str, &'static str);

fn messages(text: &str) -> String {
    match Loader::new().warnings(true).load_source("M.curry", text) {
        Err(error) => error.to_string(),
        Ok(mut module) => {
            let is_serious = |found: &tadka_syntax::Diagnostic| found.warning.is_some_and(Warning::concerns_meaning);
            module.warnings.iter_mut().for_each(|report| report.diagnostics.retain(is_serious));
            module.warnings()
        }
    }
}

fn follow(cases: &[Case]) {
    for (program, wrong, quoted, right) in cases {
        let (faulty, repaired) = (program.replace('#', wrong), program.replace('#', right));
        let said = messages(&faulty);
        let advice: String = said.lines().filter(|line| line.contains("= help:")).collect();
        assert!(advice.contains(quoted), "no advice with {quoted:?} on\n{faulty}\n{said}");
        assert!(right.contains(quoted.trim_matches('`')), "{right:?} does not follow {quoted:?}");
        assert_eq!(messages(&repaired), "", "in\n{repaired}");
    }
}

const NAMES: &[Case] = &[
    ("f :: #\nf = 1", "Integer", "`Int`", "Int"),
    ("f :: #\nf = 1.5", "Double", "`Float`", "Float"),
    ("f :: #\nf = True", "Boolean", "`Bool`", "Bool"),
    ("f :: #\nf = []", "List a", "`[a]`", "[a]"),
    ("f :: # a => a -> a\nf x = x", "Semigroup", "`Monoid`", "Monoid"),
    ("f = # 1 + 0.5", "fromInteger", "`fromInt`", "fromInt"),
    ("f = # 1 + length []", "toInteger", "`toInt`", "toInt"),
    ("f = not #", "undefined", "`failed`", "failed"),
    ("f = # \"\" > 0", "len", "`length`", "length"),
    ("f :: IO Int\nf = #", "readLn", "``read `fmap` getLine``", "read `fmap` getLine"),
    ("import System.IO\ng f = #", "interact f", "`getContents >>= putStr . f`", "getContents >>= putStr . f"),
    ("f = # print [True]", "traverse", "`mapM`", "mapM"),
    ("f n = map (#) [1]", "subtract n", "`\\x -> x - n`", "\\x -> x - n"),
    ("f = # (+) 0 [1]", "foldl'", "`foldl`", "foldl"),
    (
        "import Data.List\nf key = #",
        "sortOn key",
        "`sortBy (\\a b -> key a <= key b)`",
        "sortBy (\\a b -> key a <= key b)",
    ),
    ("import Data.List\nf key = #", "sortBy (comparing key)", "`sortBy (\\a b", "sortBy (\\a b -> key a <= key b)"),
    (
        "f = gcd 4 6\n#",
        "",
        "``gcd a b = if b == 0 then abs a else gcd b (a `mod` b)``",
        "gcd a b = if b == 0 then abs a else gcd b (a `mod` b)",
    ),
    ("import Control.Search.AllValues\nf = # (0 ? 1)", "findall", "`getAllValues`", "getAllValues"),
    ("import Control.Search.AllValues\nf = # (0 ? 1)", "findfirst", "`getOneValue`", "getOneValue"),
    ("f = 'a' # 'b'", "!=", "`/=`", "/="),
    ("f = 'a' # 'b'", "=<", "`<=`", "<="),
    ("f = # length getLine", "liftM", "`fmap`", "fmap"),
    ("f a b = #", "a % b", "``a `mod` b``", "a `mod` b"),
    ("f a b = #", "a <> b", "``a `mappend` b``", "a `mappend` b"),
    ("main :: IO ()\nmain = #", "done", "`return ()`", "return ()"),
    ("f :: Float\nf = # 1", "i2f", "`fromInt`", "fromInt"),
    ("f = # 1.5", "negateFloat", "`negate`", "negate"),
    ("f = 1.5 # 2.0", "+.", "`+`", "+"),
    ("f = 1.5 # 2.0", "-.", "`-`", "-"),
    ("f = 1.5 # 2.0", "*.", "`*`", "*"),
    ("f = 1.5 # 2.0", "/.", "`/`", "/"),
    ("f = 1.5 # length \"ab\"", "^.", "`^`", "^"),
    ("f = # putStr [\"\"]", "mapIO", "`mapM`", "mapM"),
    ("f = # putStr [\"\"]", "mapIO_", "`mapM_`", "mapM_"),
    ("f = # [getLine]", "sequenceIO", "`sequence`", "sequence"),
    ("f = # [getLine]", "sequenceIO_", "`sequence_`", "sequence_"),
    ("import Control.Monad\nf = # (\\_ -> putStr) () [\"\"]", "foldIO", "`foldM`", "foldM"),
    ("import Control.Monad\nf = # [\"\"] putStr", "forIO", "`forM`", "forM"),
    ("import Control.Monad\nf = # [\"\"] putStr", "forIO_", "`forM_`", "forM_"),
    ("import Data.List\nf = # \"ba\"", "mergeSort", "`sort`", "sort"),
    ("import Data.List\nf = # (<=) \"ba\"", "mergeSortBy", "`sortBy`", "sortBy"),
];

#[test]
fn names_that_curry_lacks() {
    follow(NAMES);
    let is_followed = |advice: &str| {
        NAMES.iter().any(|(program, wrong, quoted, _)| {
            advice.contains(quoted) && messages(&program.replace('#', wrong)).contains(advice)
        })
    };
    // Advice that quotes nothing says to leave something out.
    for (names, advice) in REPLACEMENTS.iter().filter(|(_, advice)| advice.contains('`')) {
        assert!(is_followed(advice), "{names:?}");
    }
}

#[test]
fn imports() {
    follow(&[
        ("#\nf = digitToInt '1'", "", "`import Data.Char`", "import Data.Char"),
        ("#\nf = L.sort \"ba\"", "", "`import qualified Data.List as L`", "import qualified Data.List as L"),
        (
            "#\nf = Char.digitToInt '1'",
            "",
            "`import qualified Data.Char as Char`",
            "import qualified Data.Char as Char",
        ),
        ("#\nf = Data.List.nub \"a\"", "", "`import qualified Data.List`", "import qualified Data.List"),
        ("import #", "List", "`Data.List`", "Data.List"),
        ("import #", "Data.Lsit", "`Data.List`", "Data.List"),
    ]);
    for (old, new) in RENAMED_MODULES {
        assert!(messages(&format!("import {old}")).contains(&format!("did you mean `{new}`?")), "{old}");
        let is_in_a_package = advice_on_module(new).concat().contains("the package");
        assert_eq!(messages(&format!("import {new}")).is_empty(), !is_in_a_package, "{new}");
    }
    let said = messages("table = Map.empty\nmain = exitWith 1");
    assert!(said.contains("`import qualified Data.Map as Map`") && said.contains("`containers`"), "{said}");
    assert!(said.contains("`System.Process`") && said.contains("`process`"), "{said}");
}

#[test]
fn slips_behind_type_errors() {
    const SETS: &str = "import Control.Search.SetFunctions\nf :: Int\nf = #";
    follow(&[
        (SETS, "length (set0 True)", "`sortValues (set0 True)`", "length (sortValues (set0 True))"),
        (SETS, "set0 (length \"\")", "`selectValue (set0 (length \"\"))`", "selectValue (set0 (length \"\"))"),
        ("import Data.List\nf = sortBy (\\a b -> #) \"ba\"", "compare a b", "`a <= b`", "a <= b"),
        ("import Data.List\nf = sortBy # \"ba\"", "compare", "`(<=)`", "(<=)"),
        ("f :: Int -> Float\nf n = #", "n", "`fromInt n`", "fromInt n"),
        ("f :: Float -> Int\nf x = #", "x", "`round x`", "round x"),
        ("f :: Int -> String\nf n = #", "n", "`show n`", "show n"),
        ("f :: Int -> Maybe Int\nf n = #", "n", "`Just n`", "Just n"),
        ("f :: Int -> IO Int\nf n = #", "n", "`return n`", "return n"),
        ("f :: Int -> [Int]\nf n = #", "n", "`[n]`", "[n]"),
        ("f :: String -> Int\nf s = #", "length tail s", "`(tail s)`", "length (tail s)"),
        ("f :: Int\nf = #", "max (1, 2)", "`max 1 2`", "max 1 2"),
        ("f :: Int\nf = #", "abs -3", "`abs (-3)`", "abs (-3)"),
        ("f :: [Int] -> Int\nf xs = #", "xs[0]", "`xs !! 0`", "xs !! 0"),
        ("f s = #", "putStrLn \"a\" ++ s", "`putStrLn (\"a\" ++ s)`", "putStrLn (\"a\" ++ s)"),
        ("data T = T #\nf = show T", "", "`deriving Show`", "deriving Show"),
        ("data T = T #", "deriving Ord", "`deriving (Eq, Ord)`", "deriving (Eq, Ord)"),
        ("f :: String -> String\nf s = tail s #", "reverse s", "`reverse s`", "++ reverse s"),
    ]);
}

#[test]
fn slips_in_patterns_and_tests() {
    follow(&[
        ("undo g #", "(g x) = x", "`| g x =:= y =", "y | g x =:= y = x where x free"),
        ("prefix = \"re\"\nstem # = rest", "(prefix ++ rest)", "`| v =:= prefix`", "(v ++ rest) | v =:= prefix"),
        ("limit = 'z'\nisFull # = True", "limit", "`| v == limit`", "v | v == limit"),
        ("boxed n = [n]\nopen # = x", "(boxed $ x)", "`(boxed x)`", "(boxed x)"),
        ("f x = if x # 'a' then 1 else 2", "=:=", "`==`", "=="),
        ("second :: Int -> Int -> Int\nsecond # b = b", "_first", "`_`", "_"),
        ("data Size = Small | Medium\nf Small = 1\nf # = 2", "Medum", "`Medium`", "Medium"),
        ("f # = True\nf Nothing = False", "(Just)", "`(Just _)`", "(Just _)"),
        (
            "#\nf 'a' = 1\nf'default _ = 2",
            "",
            "`{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=defaultrules #-}`",
            "{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=defaultrules #-}",
        ),
    ]);
}
