//! What a mistake is answered with. Each snapshot shows the programs beside their messages.

use insta::assert_snapshot;

use crate::World;

const SHAPES: &str = "module Shapes (Shape (Circle), Size (..), Measured, area) where
data Shape = Circle Int | Square Int
data Size = Size { width :: Int }
class Measured a where
  measure :: a -> Int
area :: Shape -> Int
area _ = secret
secret :: Int
secret = 1";

const RIVAL: &str = "module Rival where\ndata Shape = Blob\narea :: Int\narea = 0";

#[track_caller]
fn refusals(programs: &[&str]) -> String {
    let world = World::base().with(SHAPES).with(RIVAL);
    for program in programs {
        assert!(world.compile_with(program, |_| {}).compiled.module.is_none(), "accepted:\n{program}");
    }
    world.transcript(programs)
}

#[test]
fn several_errors_in_one_run() {
    let messages = refusals(&[
        "a :: Int\na = lenght \"x\"\nb :: Bool\nb = 'b'\nc :: Maybe\nc = Nothing\nd = (1 +\ne :: Int\ne = not d",
        "-- One mistake gives one message, however often its result is used.\nf x = nowhere x nowhere\ng = print (f 1, f 'a')",
        "data T = A | | B\nf :: T -> Int\nf A = 1\ng = B",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn unknown_names() {
    let messages = refusals(&[
        "f counter = countr + 1",
        "total = sum [1, 2]",
        "f x = x != 1",
        "yes = true",
        "data Colour = Red | Green\nc = Gren\nd = Colour",
        "f (Jsut x) = x",
        "final xs | front ++ [x] =:= xs = x where x free",
        "f x = case x of\n  0 -> a\n  _ -> a + 1\n  where a = 1",
        "f = not.null",
        "f = L.nub",
        "import qualified Data.List as L\nf = nub\ng = L.nubb",
        "import Data.List (nub)\nimport Data.Char hiding (toUpper)\nf = (sort, toUpper)",
        "import Shapes (Shape)\nf = (Circle, Square, secret)",
        "import Shapes\nimport Rival\nf = area",
        "data Account = Account Integer Strng",
        "f :: Ordd a => a -> a\nf x = x",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn imports_and_exports() {
    let messages = refusals(&[
        "import Nowhere\nf = nothing",
        "import Shapes (secret, aera, nub, Circle, Shape (Square), area (..))",
        "import Prelude.Internal",
        "module Main (main, Tree (..), module Data.List) where",
        "module Main (Just, width, T (B), String (..)) where\nimport Shapes\ndata T = A",
        "module Main (Shapes.area, Rival.area) where\nimport Shapes\nimport Rival",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn types_in_the_users_words() {
    let messages = refusals(&[
        "type Name = String\ntype Table value = [(Name, value)]\nfirst :: Table item -> Name\nfirst table = head table",
        "import qualified Shapes\nimport qualified Rival\nf = Shapes.area Rival.Blob",
        "convert :: from -> to\nconvert x = x",
        "double :: Integer -> Integer\ndouble n = n + n",
        "f :: Itn -> Int\nf n = n",
        "f :: a -> a\nf x = g x\n  where g :: a -> a\n        g _ = x",
        "f x = g where\n  g = h 1\n  h :: Int -> b\n  h _ = x",
        "f x = x x",
        "f :: [a] -> [a]\nf xs = ys where\n  ys :: [a]\n  ys = xs",
        "both = (same 'a', same True) where same = id",
        "f n = if n then 'y' else \"no\"",
        "f True = 'a'\nf False = True",
        "f :: Int -> Int\nf n | n = 1",
        "f :: Maybe Int -> Int\nf [] = 0",
        "f c = case ord c of\n  'a' -> 1",
        "f :: Int -> Char -> Bool\nf x x = True",
        "f = [x | x <- Just 1]",
        "f = a where (a, b) = \"ab\"",
        "f = (True :: Char)",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn forgotten_commas_and_arguments() {
    let messages = refusals(&[
        "names = [\"Ada\", \"Alonzo\" \"Haskell\"]",
        "rows = [ Just 'a'\n         Just 'b' ]",
        "pair = (ord 'a' ord 'b', 1)",
        "primes :: [Int]\nprimes = [2, 3 5, 7]",
        "f :: [Int] -> Int\nf xs = foldr (+) 0",
        "f :: [Int] -> [Int]\nf xs = zipWith (+)",
        "main = print (take 2)",
        "f :: Int -> Int -> Int\nf x = ord 'a'",
        "f :: Int -> Int\nf x y = x",
        "f :: (Int, Int) -> Int\nf x y = x",
        "main = putStrLn show True",
        "f = take (2, \"abc\")",
        "main = do\n  putStrLn \"a\"\n    putStrLn \"b\"",
        "f :: Int -> Int\nf n = n (n + 1)",
        "f = (`not` True)",
        "f Just x = x\nf Nothing = 0",
        "f x : xs = x",
        "f (Just) = 1\ng (Just x y) = x",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn usual_slips() {
    let messages = refusals(&[
        "main = putStrLn getLine",
        "main = do\n  n <- length \"abc\"\n  print n",
        "f :: IO Bool\nf = do\n  line <- getLine\n  null line",
        "f :: Maybe ()\nf = do\n  putStrLn \"x\"\n  Nothing",
        "f :: String -> Char -> String\nf s c = s : c",
        "f :: String -> String\nf s = s : s",
        "f :: Int -> Float\nf n = n",
        "f :: Int -> String\nf n = \"n = \" ++ n",
        "f :: [(Int, Int)] -> Int\nf table = lookup 1 table",
        "f :: Int -> Maybe Int\nf n = n",
        "f :: String\nf = 1",
        "f :: Int\nf = 0.5",
        "f = \"a\" + \"b\"",
        "mean xs = foldr (+) 0 xs / length xs",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn habits_from_other_languages() {
    let messages = refusals(&[
        "main = do\n  name <- getLine\n  putStrLn \"Hello \" ++ name",
        "size [] = 0\nsize [x:xs] = 1 + size xs",
        "total :: [Int] -> Int\ntotal [x:xs] = x",
        "f :: Int\nf = abs -3",
        "f :: Int -> Bool\nf x = x mod 2 == 0",
        "f x y = not x and y",
        "f :: [Int] -> Int\nf xs = xs[0]",
        "add x y = x + y\nmain = print (add(1, 2))",
        "add (x, y) = x + y\nmain = print (add 1 2)",
        "size :: [a] -> int\nsize xs = length xs",
        "mean :: Int -> Int -> Float\nmean a b = a / b",
        "data P = P { name :: String }\nf p = p.name",
        "f :: Int => Int\nf x = x",
        "class Shape a where\narea :: a -> Float",
        "f xs = len xs",
        "f xs = shuffle xs",
        "f x = x =< 3",
        "f = 1_000",
        "sorted :: (Int -> Int -> Bool) -> Bool\nsorted _ = sorted compare",
        "f x = filter (x > 'a') \"abc\"",
        "f = reverse . tail \"abc\"",
        "f = map (-1) [1, 2 :: Int]",
        "f :: Int -> Int\nf n = return (n + 1)",
        "data Shape = Circle Float\narea :: Circle -> Float\narea (Circle r) = r",
        "f xs = (length xs -1, not 'x')",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn operators() {
    let messages = refusals(&[
        "f x = 0 < x <= 9",
        "infixr 6 +>\na +> _ = a\nf = 1 + 2 +> 3",
        "f x = x * -1",
        "f = (1 + 2 *)",
        "x : xs +++ ys = xs",
        "infixl 5 <+>",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn definitions() {
    let messages = refusals(&[
        "double :: Int -> Int\ndoubel n = n + n",
        "data T = A\ndata T = B\ndata U = A",
        "data P = P { name :: String }\nname = 1",
        "f = x where { x = 1; x = 2 }",
        "f = x where { (x, y) = (1, 2); y free }",
        "f = \\x x -> x",
        "f xs = case xs of _ ++ [x] -> x",
        "f (g x) = x\ng x = f x",
        "f ~(id x) = x",
        "f = h where { g x = x; h (g x) = x }",
        "{-# LANGUAGE NoFunctionalPatterns, NoAnonFreeVars #-}\nf (id x) = _",
        "(a, b) = (1, 2)\nc = a",
        "Just x = 1",
        "f external",
        "{-# OPTIONS_FRONTEND --case-mode=prolog #-}\nf x = x",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn records() {
    let messages = refusals(&[
        "data P = P { name :: String }\np = P { nmae = \"x\" }",
        "data P = P { name :: String }\np = P { name = 'x' }",
        "data P = P { name :: String }\np = P { name = \"\", name = \"\" }",
        "data P = P { step :: Int -> Int }\np = P {}",
        "data B a = B { item :: a }\nf :: B Int -> B Int\nf b = b { item = 'x' }",
        "data A = A { a :: Int }\ndata B = B { b :: Int }\nf x = x { a = 1, b = 2 }",
        "data T = A { a :: Int } | B { b :: Int }\nf x = x { a = 1, b = 2 }",
        "f x = x { length = 1 }",
        "data T = A { a :: Int } | B { a :: Bool }",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn kinds_and_declarations() {
    let messages = refusals(&[
        "f :: Either Int -> Int\nf _ = 0",
        "f :: Int Int\nf = 0",
        "data T a = T a\ninstance Functor (T a)",
        "data T f = T (f f)",
        "type P a = (a, a)\ndata W f = W (f Int)\nf :: W P\nf = failed",
        "type A = [B]\ntype B = Maybe A",
        "newtype Loop = Loop (Int -> Loop)",
        "data Tree = Node a",
        "f :: Show -> Int\nf _ = 0",
        "f :: Int a => a\nf = failed",
        "f :: Show b => a -> a\nf x = x",
        "f :: Show [a] => a -> a\nf x = x",
        "class B a => A a\nclass A a => B a",
        "class C a where\n  size :: Int",
        "default (Bool)",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn classes_and_instances() {
    let messages = refusals(&[
        "member :: a -> [a] -> Bool\nmember x = any (== x)",
        "data Box a = Box a\ninstance Show (Box a) where\n  show (Box x) = show x",
        "data Colour = Red\nmain = print [Red]",
        "class Named a where\n  name :: a -> String\nf = name True",
        "f s = show (read s)",
        "f :: Monad m => m Int\nf = do\n  [x] <- return []\n  return x",
        "f :: (Eq a, Num a) => a -> Bool\nf 0 = True",
        "f :: a -> a -> Bool\nf x x = True",
        "f = g True where g free",
        "data T = T\ninstance Ord T",
        "data T = T\ninstance Show T where\n  shwo _ = \"\"",
        "data T = T\ninstance Show T where\n  show _ = 'T'",
        "import Shapes\ninstance Measured Int where\n  measure = id",
        "instance Eq Bool",
        "instance Show Tre",
        "data T a = T a\ninstance Show T a",
        "class C a\ninstance C String",
        "data T = T\ndata U = U T deriving (Eq, Functor, Data)",
        "data T = A Int | B deriving (Enum, Bounded)",
        "{-# LANGUAGE FlexibleInstances #-}\nclass C a where c :: a -> Int\ninstance C [a] where c _ = 1\ninstance C [Bool] where c _ = 2\nf = c [True]",
        "{-# LANGUAGE FlexibleContexts #-}\nclass C a\ninstance C [[a]] => C [a]",
        "{-# LANGUAGE FunctionalDependencies #-}\nclass C a b | a -> b\ninstance C Int Int\ninstance C Int Bool\ninstance C Bool [b]",
        "{-# LANGUAGE FunctionalDependencies #-}\nclass C s e | s -> e where add :: e -> s -> s\nf s = add 'a' (add True s)",
    ]);
    assert_snapshot!(messages);
}

#[test]
fn default_rules() {
    let with_pragma = |text| format!("{{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=defaultrules #-}}\n{text}");
    let programs = [
        "f'default _ = 0",
        "f 1 = 1\nf'default = 0",
        "f 1 = 1\nf'default 2 = 0\nf'default 3 = 0",
        "f 1 = 'a'\nf'default _ = True",
        "f = g where { g 1 = 1; g'default _ = 0 }",
    ]
    .map(with_pragma);
    let messages = refusals(&programs.each_ref().map(String::as_str));
    assert_snapshot!(messages);
}
