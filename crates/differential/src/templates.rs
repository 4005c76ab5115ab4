//! The forms of expression that programs are made of. Each ends on all finite arguments.
//!
//! In the text, `<type>` is a hole for an expression, and `<x: type, y: type | type>` is one that may use those
//! variables, or only those if it starts with `/`. `$x` is a fresh name, and `@type@` spells a type out.

/// What a form may do besides computing a value. A program allows some of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Plain,
    Failure,
    Error,
    Choice,
    Variables,
    Encapsulation,
    Catch,
}

use Feature::*;

/// A weight, the feature that it needs, its type and its text.
pub type Template = (u32, Feature, &'static str, &'static str);

/// For where the budget of nodes is spent. Their holes have smaller types than they have.
pub const LEAVES: &[Template] = &[
    (3, Plain, "Int", "0 :: Int"),
    (3, Plain, "Int", "1 :: Int"),
    (2, Plain, "Int", "2 :: Int"),
    (2, Plain, "Int", "3 :: Int"),
    (1, Plain, "Int", "-5 :: Int"),
    (1, Plain, "Float", "0.0 :: Float"),
    (2, Plain, "Float", "1.5 :: Float"),
    (1, Plain, "Char", "'a'"),
    (1, Plain, "Char", "'z'"),
    (3, Plain, "Bool", "True"),
    (2, Plain, "Bool", "False"),
    (1, Plain, "Colour", "Red"),
    (1, Plain, "Colour", "Green"),
    (1, Plain, "Colour", "Black"),
    (1, Plain, "List t", "[] :: [@t@]"),
    (2, Plain, "List t", "[<t>]"),
    (3, Plain, "List t", "[<t>, <t>, <t>]"),
    (3, Plain, "List Char", "\"abc\""),
    (4, Plain, "List Int", "[1 .. 4 :: Int]"),
    (1, Plain, "Maybe t", "Nothing :: Maybe @t@"),
    (2, Plain, "Maybe t", "Just <t>"),
    (1, Plain, "Tree t", "Leaf :: Tree @t@"),
    (2, Plain, "Tree t", "Node Leaf <t> Leaf"),
    (1, Plain, "Pair t u", "<t>, <u>"),
    (1, Plain, "Fun t u", "(\\$x -> <x: t | u>) :: @Fun t u@"),
    (1, Plain, "IO t", "return <t> :: IO @t@"),
    (2, Plain, "IO t", "print <Int> >> return <t>"),
    (1, Plain, "Counter t", "return <t> :: Counter @t@"),
    (3, Plain, "Counter Int", "tick"),
    (2, Choice, "Int", "0 ? 1 :: Int"),
    (1, Choice, "Bool", "False ? True"),
    (1, Variables, "v", "_ :: @v@"),
];

pub const BRANCHES: &[Template] = &[
    // Sharing, laziness and control.
    (9, Plain, "t", "let $x = <u> in <x: u | t>"),
    (3, Plain, "t", "let { $x = <a>; $y = <x: a | b> } in <x: a, y: b | t>"),
    (3, Plain, "t", "let ($x, $y) = <Pair a b> in <x: a, y: b | t>"),
    (2, Plain, "t", "let { $f :: @Fun a u@; $f $x = <x: a | u> } in <f: Fun a u | t>"),
    (6, Plain, "t", "if <Bool> then <t> else <t>"),
    (4, Plain, "t", "<Fun a t> <a>"),
    (2, Plain, "t", "<u> `seq` <t>"),
    (1, Plain, "t", "<Fun a t> $! <a>"),
    (1, Plain, "t", "<Fun a t> $!! <a>"),
    (1, Plain, "t", "const <t> <u>"),
    (1, Plain, "t", "twice <Fun t t> <t>"),
    (2, Plain, "t", "case <List a> of { [] -> <t>; $x : $y -> <x: a, y: List a | t> }"),
    (2, Plain, "t", "case <Pair a b> of { ($x, $y) -> <x: a, y: b | t> }"),
    (1, Plain, "t", "case <Maybe a> of { Just $x | <x: a | Bool> -> <x: a | t>; _ -> <t> }"),
    (1, Plain, "t", "fcase <Maybe a> of { Nothing -> <t>; Just $x -> <x: a | t> }"),
    (1, Plain, "t", "fcase <Colour> of { Black -> <t>; Red -> <t>; Green -> <t>; Blue -> <t> }"),
    (1, Plain, "t", "case <Int> of { 0 -> <t>; 2 -> <t>; $x -> <x: Int | t> }"),
    (1, Plain, "t", "case (<Bool>, <List a>) of { (True, [$x]) -> <x: a | t>; (_, []) -> <t>; _ -> <t> }"),
    (1, Plain, "t", "fst <Pair t a>"),
    (1, Plain, "t", "snd <Pair a t>"),
    (1, Plain, "t", "maybe <t> <Fun a t> <Maybe a>"),
    // Loops.
    (3, Plain, "t", "foldr (\\$x $y -> <x: a, y: t | t>) <t> <List a>"),
    (3, Plain, "t", "foldl (\\$y $x -> <x: a, y: t | t>) <t> <List a>"),
    (
        2,
        Plain,
        "t",
        "let { $g $n $y = if $n < (1 :: Int) then <y: u | t> else $g ($n - 1) (<n: Int, y: u | u> `asTypeOf` $y) } in $g (<Int> `mod` 4) <u>",
    ),
    (1, Plain, "t", "foldTree (\\$l $x $r -> <l: t, x: a, r: t | t>) <t> <Tree a>"),
    (1, Plain, "t", "iterate <Fun t t> <t> !! (<Int> `mod` 3)"),
    (1, Plain, "a", "fst (runCounter <Counter a> <Int>)"),
    (1, Plain, "a", "blend <a> <a>"),
    (1, Plain, "a", "max <a> <a>"),
    // Numbers and tests.
    (9, Plain, "Int", "<Int> + <Int>"),
    (5, Plain, "Int", "<Int> - <Int>"),
    (3, Plain, "Int", "<Int> * <Int> `mod` 1009"),
    (1, Plain, "Int", "<Int> * 4611686018427387904"),
    (2, Plain, "Int", "<Int> `div` 2"),
    (1, Plain, "Int", "<Int> `rem` (-3)"),
    (2, Plain, "Int", "abs <Int>"),
    (5, Plain, "Int", "length <List a>"),
    (5, Plain, "Int", "total <List Int>"),
    (2, Plain, "Int", "fromEnum <Colour>"),
    (1, Plain, "Int", "ord <Char>"),
    (2, Plain, "Int", "weigh <List Maybe Bool>"),
    (2, Plain, "Int", "snd (runCounter <Counter a> <Int>)"),
    (9, Plain, "Float", "<Float> + <Float>"),
    (5, Plain, "Float", "<Float> * 0.5 - <Float>"),
    (5, Plain, "Float", "total <List Float>"),
    (5, Plain, "Float", "fromInt <Int> :: Float"),
    (8, Plain, "Bool", "<a> == <a>"),
    (3, Plain, "Bool", "<a> <= <a>"),
    (6, Plain, "Bool", "<Int> < <Int>"),
    (5, Plain, "Bool", "<Bool> && <Bool>"),
    (5, Plain, "Bool", "<Bool> || <Bool>"),
    (3, Plain, "Bool", "not <Bool>"),
    (3, Plain, "Bool", "even <Int>"),
    (2, Plain, "Bool", "null <List a>"),
    (3, Plain, "Bool", "any <Fun a Bool> <List a>"),
    (2, Plain, "Bool", "all <Fun a Bool> <List a>"),
    (2, Plain, "Bool", "<a> `elem` <List a>"),
    // Data.
    (6, Plain, "List t", "<t> : <List t>"),
    (9, Plain, "List t", "map <Fun a t> <List a>"),
    (7, Plain, "List t", "filter <Fun t Bool> <List t>"),
    (5, Plain, "List t", "<List t> ++ <List t>"),
    (4, Plain, "List t", "take <Int> <List t>"),
    (1, Plain, "List t", "drop <Int> <List t>"),
    (1, Plain, "List t", "reverse <List t>"),
    (2, Plain, "List t", "takeWhile <Fun t Bool> <List t>"),
    (1, Plain, "List t", "dropWhile <Fun t Bool> <List t>"),
    (3, Plain, "List t", "concatMap <Fun a List t> <List a>"),
    (1, Plain, "List t", "concat <List List t>"),
    (2, Plain, "List t", "replicate (<Int> `mod` 4) <t>"),
    (2, Plain, "List t", "take 3 (iterate <Fun t t> <t>)"),
    (1, Plain, "List t", "let $z = <t> : map <Fun t t> $z in take 3 $z"),
    (3, Plain, "List t", "zipWith (\\$x $y -> <x: a, y: b | t>) <List a> <List b>"),
    (2, Plain, "List t", "[<x: Int, y: a | t> | ($x, $y) <- zip [(0 :: Int) ..] <List a>]"),
    (1, Plain, "List t", "[<x: Int, y: a | t> | ($y, $x) <- zip <List a> [(1 :: Int) ..]]"),
    (4, Plain, "List t", "[<x: a | t> | $x <- <List a>, <x: a | Bool>]"),
    (3, Plain, "List t", "[<x: a, y: b | t> | $x <- <List a>, $y <- <x: a | List b>, <x: a, y: b | Bool>]"),
    (1, Plain, "List t", "[<x: a, y: b | t> | Just $x <- <List Maybe a>, let $y = <x: a | b>]"),
    (1, Plain, "List a", "fst (runCounter (mapM (\\$x -> <x: b | Counter a>) <List b>) 0)"),
    (9, Plain, "List Int", "[<Int> `mod` 3 .. <Int> `mod` 5]"),
    (2, Plain, "List Int", "[5, 3 .. <Int> `mod` 4]"),
    (9, Plain, "List Char", "take 6 (show <a>)"),
    (5, Plain, "Maybe t", "Just <t>"),
    (3, Plain, "Maybe t", "<Maybe a> >>= <Fun a Maybe t>"),
    (3, Plain, "Maybe t", "lookup <a> <List Pair a t>"),
    (9, Plain, "Tree t", "Node <Tree t> <t> <Tree t>"),
    (9, Plain, "Tree a", "foldr insert Leaf <List a>"),
    (20, Plain, "Pair t u", "<t>, <u>"),
    (9, Plain, "Pair List t List t", "span <Fun t Bool> <List t>"),
    (40, Plain, "Fun t u", "(\\$x -> <x: t | u>) :: @Fun t u@"),
    (5, Plain, "Fun t u", "<Fun a u> . <Fun t a>"),
    (9, Plain, "Fun Int Int", "(+) <Int>"),
    (9, Plain, "Fun a Bool", "== <a>"),
    // Monads.
    (40, Plain, "Counter t", "do { $x <- <Counter a>; <x: a | Counter t> }"),
    (15, Plain, "Counter t", "mapM_ (\\$x -> <x: a | Counter Int>) <List a> >> <Counter t>"),
    (10, Plain, "Counter t", "fmap <Fun a t> <Counter a>"),
    (30, Plain, "IO t", "do { $x <- <IO a>; <x: a | IO t> }"),
    (40, Plain, "IO t", "print <a> >> <IO t>"),
    (15, Plain, "IO t", "mapM_ (\\$x -> <x: a | IO Int>) <List a> >> <IO t>"),
    (8, Plain, "IO t", "let $m = <IO t> in $m >> $m"),
    (8, Plain, "IO t", "do { $r <- newIORef <a>; modifyIORef $r <Fun a a>; $x <- readIORef $r; <x: a | IO t> }"),
    (
        25,
        Catch,
        "IO t",
        "<IO t> `catch` \\$e -> putStrLn (case $e of { FailError _ -> \"failed\"; _ -> \"raised\" }) >> <IO t>",
    ),
    // What sets Curry apart.
    (1, Failure, "t", "failed :: @t@"),
    (1, Failure, "t", "head <List t>"),
    (1, Failure, "t", "case <Maybe a> of { Just $x -> <x: a | t> }"),
    (2, Failure, "t", "let { $x | <Bool> = <t> } in $x"),
    (1, Failure, "a", "foldl1 (\\$x $y -> <x: a, y: a | a>) <List a>"),
    (1, Error, "t", "error \"division by zero\" :: @t@"),
    (3, Error, "Int", "<Int> `div` <Int>"),
    (9, Choice, "t", "<t> ? <t>"),
    (2, Choice, "t", "anyOf <List t>"),
    (1, Choice, "t", "fcase <Bool> of { True -> <t>; _ -> <t> }"),
    (2, Choice, "t", "let ($x, $y) = select <List a> in <x: a, y: List a | t>"),
    (4, Variables, "t", "let { $x :: @v@; $x free } in <x: v | t>"),
    (2, Variables, "t", "let { $x free } in ($x =:= <a>) &> <x: a | t>"),
    (2, Variables, "t", "let { $x :: Int; $x free } in (<x: Int | Bool> & $x =:= <Int>) &> <x: Int | t>"),
    (1, Variables, "t", "let { $x, $y free } in (<x: Int | Int> =:= $y & <Int> =:= $x) &> <x: Int, y: Int | t>"),
    (1, Variables, "t", "let { $x :: Int; $x free } in <x: Int | t>"),
    (1, Variables, "t", "let { $x, $y free } in ($x ++ $y =:= <List a>) &> <x: List a, y: List a | t>"),
    (1, Variables, "t", "lastOf <List a> (\\$x -> <x: a | t>)"),
    (1, Variables, "t", "let { $x, $y, $z free } in (<List a> =:= $x ++ $y : $z && <y: a | Bool>) &> <x: List a | t>"),
    (1, Variables, "t", "let { $x, $y free; $z = length $x } in ($x ++ [$y, <a>] =:= <List a>) &> <y: a, z: Int | t>"),
    (1, Variables, "t", "let { $x, $y free } in (<List a> =:= $x : $y) &> <x: a, y: List a | t>"),
    (1, Variables, "t", "around <List a> (\\$x $y $z -> <x: List a, y: a, z: List a | t>)"),
    (1, Variables, "t", "repeated <List a> (\\$x $y -> <x: a, y: List a | t>)"),
    (1, Variables, "t", "common <List a> <List a> (\\$x $y -> <x: a, y: List a | t>)"),
    (1, Variables, "t", "afterOne <List Int> (\\$x -> <x: List Int | t>)"),
    (5, Variables, "Bool", "<a> =:= <a>"),
    (2, Variables, "Bool", "<Bool> & <Bool>"),
    (1, Variables, "a", "ensureNotFree <a>"),
    (15, Encapsulation, "List a", "sortValues (set1 (\\$x -> </x: b | a>) <b>)"),
    (9, Encapsulation, "Bool", "isEmpty (set1 (\\$x -> </x: b | a>) <b>)"),
];

/// A top-level function of a list and one more argument, with what its right-hand sides may use.
pub const LIST_FUNCTIONS: &[Template] = &[
    (3, Plain, "t", "$f [] $y = <y: u | t>\n$f ($x : $z) $y = $f $z <x: a, y: u | u>"),
    (
        2,
        Plain,
        "t",
        "$f [] $y = <y: u | t>\n$f ($x : $z) $y\n  | <x: a, y: u | Bool> = <x: a, y: u | t>\n  | otherwise = $f $z <x: a, y: u | u>",
    ),
    (
        4,
        Plain,
        "t",
        "$f [] $y = <y: u | t>\n$f ($x : $z) $y = <x: a, y: u, r: t, r: t | t>\n  where $r = $f $z <x: a, y: u | u>",
    ),
    (
        9,
        Plain,
        "List b",
        "$f [] $y = <y: u | List b>\n$f ($x : $z) $y = if <x: a, y: u | Bool> then <x: a, y: u | b> : $f $z <x: a, y: u | u> else $f $z $y",
    ),
    (9, Plain, "Int", "$f [] $y = <y: u | Int>\n$f ($x : $z) $y = <x: a, y: u | Int> + $f $z <x: a, y: u | u>"),
    (2, Choice, "t", "$f ($x : _) $y = <x: a, y: u | t>\n$f ($x : $z) $y = $f $z <x: a, y: u | u>"),
    (
        1,
        Failure,
        "t",
        "$f [$x] $y = <x: a, y: u | t>\n$f ($x : $z : $w) $y | <x: a, z: a | Bool> = $f ($z : $w) <x: a, y: u | u>",
    ),
];

/// Declarations, each with the words that call for it. One may call for those after it.
pub const LIBRARY: &[(&[&str], &str)] = &[
    (&["twice"], "twice :: (a -> a) -> a -> a\ntwice f = f . f"),
    (&["total"], "total :: Num a => [a] -> a\ntotal = foldl (+) 0"),
    (&["blend"], "blend :: Ord a => a -> a -> a\nblend x y = pick x where pick z = if z < y then y else min z x"),
    (&["select"], "select :: [a] -> (a, [a])\nselect (x : xs) = (x, xs) ? (y, x : ys) where (y, ys) = select xs"),
    (&["lastOf"], "lastOf :: Data a => [a] -> (a -> b) -> b\nlastOf (_ ++ [x]) next = next x"),
    (
        &["around"],
        "around :: Data a => [a] -> ([a] -> a -> [a] -> b) -> b\naround (xs ++ [x] ++ ys) next = next xs x ys",
    ),
    (
        &["repeated"],
        "repeated :: Data a => [a] -> (a -> [a] -> b) -> b\nrepeated ((_ ++ x : xs) ++ x : _) next = next x xs",
    ),
    (
        &["common"],
        "common :: Data a => [a] -> [a] -> (a -> [a] -> b) -> b\ncommon (_ ++ xs@(x : _)) (_ ++ [x]) next = next x xs",
    ),
    (
        &["afterOne"],
        "afterOne :: [Int] -> ([Int] -> b) -> b
afterOne (longest xs (1 : id ys)) next = next (ys ++ xs)
longest :: [a] -> [a] -> [a]
longest (x : xs) ys = x : longest xs ys
longest [] ys = ys",
    ),
    (
        &["weigh"],
        "class Heavy a where
  weigh :: a -> Int
  weigh _ = 1
instance Heavy Bool where
  weigh b = if b then 2 else 3
instance Heavy a => Heavy (Maybe a)
instance Heavy a => Heavy [a] where
  weigh = foldr ((+) . weigh) 0",
    ),
    (
        &["Counter", "tick"],
        "newtype Counter a = Counter (Int -> (a, Int))
runCounter :: Counter a -> Int -> (a, Int)
runCounter (Counter step) = step
tick :: Counter Int
tick = Counter (\\n -> (n, n + 1))
instance Functor Counter where
  fmap f action = action >>= return . f
instance Applicative Counter where
  pure x = Counter (\\n -> (x, n))
  left <*> right = left >>= \\f -> fmap f right
instance Monad Counter where
  action >>= next = Counter (\\n -> case runCounter action n of (x, m) -> runCounter (next x) m)",
    ),
    (
        &["foldTree"],
        "foldTree :: (b -> a -> b -> b) -> b -> Tree a -> b
foldTree _ leaf Leaf = leaf
foldTree node leaf (Node l x r) = node (foldTree node leaf l) x (foldTree node leaf r)",
    ),
    (
        &["insert"],
        "insert :: Ord a => a -> Tree a -> Tree a
insert x Leaf = Node Leaf x Leaf
insert x (Node l y r) = if x < y then Node (insert x l) y r else Node l y (insert x r)",
    ),
    (&["Tree", "Leaf", "Node"], "data Tree a = Leaf | Node (Tree a) a (Tree a) deriving (Eq, Ord, Show)"),
    (&["Colour", "Red", "Green", "Black"], "data Colour = Red | Green | Blue | Black deriving (Eq, Ord, Show, Enum)"),
];

pub const IMPORTS: &[(&str, &str)] = &[("IORef", "Data.IORef"), ("set1", "Control.Search.SetFunctions")];
