//! The forms that mixed programs are made of. Every value is an `Int`.
//!
//! The first line of a form is its expression, and further lines are top-level declarations. `$x` is a fresh name.
//! `<b -R x:a>` is a hole, named `b`. Its further words are:
//!
//! | word | meaning |
//! | --- | --- |
//! | `!` | it takes an action |
//! | `x:aW` | it may use `$x`, which has the effects of the earlier hole `a`, and `W`; `x:` is evaluated already |
//! | `-CR` | it must be free of these effects; `-?` is `C`, `F` or neither, so that each kind of argument is common |
//! | `+CF` | these effects are encapsulated here, and of the outer variables it sees only those without effects |
//! | `/` | it sees no outer variable |
//! | `*` | it is evaluated twice |
//!
//! The effects are those of `effects.rs`. The restrictions keep out the programs whose answers follow the order of
//! the search, which are of two kinds:
//!
//! - A set that is read only in part, while an argument may still choose or a branch may raise. How many of the
//!   argument's choices get made depends on which element comes first.
//! - An error beside a failure in another thread, or beside answers that have been printed.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Plain,
    Choice,
    Sets,
    AllValues,
    Catch,
    Residuation,
    Patterns,
    DefaultRules,
    Depth,
}

use Topic::*;

/// A weight, a topic, the effects that the form adds to those of its holes, and its text.
pub type Row = (u32, Topic, &'static str, &'static str);

/// What `main` is. The first is the simplest.
pub const GOALS: &[Row] = &[
    (8, Plain, "", "<a -R> + 0 :: Int"),
    (7, Plain, "", "<a !>"),
    (2, Plain, "", "let $x = <a -R> in (<b -R x:a> :: Int, [<c -R x:a>, $x :: Int])"),
    (2, Sets, "", "sortValues (set0 <a +CF -R>) :: [Int]"),
    (1, Sets, "", "sortValues (set1 (\\$x -> <b +CF -R x:a>) (mix 0 <a -? -R>)) :: [Int]"),
    (1, Choice, "C", "let $v free; $x = bit $v in (mix 0 <a -R x:C>, $v)"),
    (1, Residuation, "C", "(let $v free in mix <a -R> (wait $v)) ? <b -R>"),
];

pub const VALUES: &[Row] = &[
    (12, Plain, "", "mix <a> <b>"),
    (8, Plain, "", "let $x = <a> in mix <b x:a> <c x:a>"),
    (6, Plain, "", "let $x = <a> in mix <b x:a> $x"),
    (4, Plain, "", "let $x = <a> in $x `seq` <b x:>"),
    (5, Plain, "", "if test <a> then <b> else <c>"),
    (2, Plain, "", "let $f $y = <b * y:a> in mix ($f <a>) ($f 2)"),
    (2, Plain, "", "let ($x, $y) = if test <a> then (<b>, 1) else (2, <c>) in mix <d x:ab y:ac> $y"),
    (2, Plain, "", "foldl (\\$y $x -> $y `seq` <c * x:a y:>) <b> [<a>, 3]"),
    (1, Plain, "", "widen <a>"),
    (5, Plain, "F", "keep <a>"),
    (1, Plain, "F", "failed :: Int"),
    (4, Catch, "R", "risk <a>"),
    (1, Catch, "R", "error \"raised\" :: Int"),
    (1, Catch, "", "rescue <a +R> <b -CFW>"),
    (8, Choice, "C", "<a> ? <b>"),
    (5, Choice, "C", "1 ? 2"),
    (2, Choice, "C", "leftward 3"),
    (2, Choice, "CF", "keep (2 ? 3)"),
    (2, Choice, "CF", "<a> ? failed"),
    (1, Choice, "CF", "failed ? <a>"),
    (2, Choice, "C", "let $v free; $x = bit $v; $y = bit (not $v) in mix <a x:C y:C> $x"),
    (
        2,
        Choice,
        "CF",
        "$f <a> <b>\n$f :: Int -> Int -> Int\n$f $x $y | test $x = <c / x: y:b>\n$f $x $y = <d / x:a y:b>",
    ),
    // Sets that are read to the end.
    (8, Sets, "", "total (set1 (\\$x -> <b +CF x:a>) <a -?>)"),
    (6, Sets, "", "total (set2 (\\$x $y -> <c +CF x:a y:b> ? <d +CF x:a y:b>) <a -?> <b -?>)"),
    (4, Sets, "", "total (set2 (\\$x $y -> $x `seq` <c +CF x: y:b>) <a> <b -?>)"),
    (2, Sets, "", "total (set1 (\\$x -> mix $x <b +CF x:> ? mix $x 1) <a>)"),
    (3, Sets, "", "total (set2 (\\$x $y -> <c +F x:a y:b>) <a> <b>)"),
    (2, Sets, "", "total (set0 <a +CF>)"),
    (1, Sets, "F", "minValue (set1 (\\$x -> <b +CF x:a>) <a -?>)"),
    (1, Sets, "", "total (mapValues (uncurry mix) (set1 (\\$x -> (<b +CF x:a>, <c +CF x:a>)) <a -?>))"),
    (3, Sets, "C", "let $s = set1 (\\$x -> <b +CF x:a>) <a -?> in total $s ? mix <c> (total $s)"),
    (2, Sets, "", "let $s = set1 (\\$x -> <b +CF x:a>) <a -?> in if isEmpty $s then <c> else total $s"),
    (1, Sets, "C", "total (set1 (\\$l -> let $x = head $l; $y = length $l in <b +CF x:aC y:C>) (<a -F> : ([] ? [1])))"),
    (1, Sets, "C", "total (set1 (\\$f -> let $x = $f 1 in <b +CF x:aC>) (mix <a -F> ? (+ 2)))"),
    (
        2,
        Sets,
        "C",
        "let $v free in mix (total (set2 (\\$w $y -> let $x = bit $w in <b +CF x:C y:a>) $v <a -?>)) (bit $v)",
    ),
    (1, Sets, "", "total (mapValues total (set1 (\\$x -> set1 (\\$y -> <c +CF y:abCF>) (mix 0 <b +CF x:a>)) <a -?>))"),
    (1, Sets, "", "total (set5 (\\$v $w $x $y $z -> mix $v $z ? <e +CF w:b x:c y:d>) <a -?> <b -?> <c -?> <d -?> 1)"),
    (
        1,
        Sets,
        "C",
        "let $v free in mix (total (set2 (\\$w $y -> let $x = upToTwo $w in <b +CF x:C y:a>) $v <a -?>)) (upToTwo $v)",
    ),
    (
        1,
        Sets,
        "C",
        "let $v, $w free in mix (total (set3 (\\$l $r $x -> agree $l $r <b +CF x:a> ? 1) $v $w <a -?>)) (mix (bit $v) (bit $w))",
    ),
    // Sets that may be read in part.
    (3, Sets, "", "bit (isEmpty (set2 (\\$x $y -> $x `seq` <c +CF -R x: y:b>) <a> <b -CR>))"),
    (1, Sets, "", "bit (valueOf 1 (set2 (\\$x $y -> $x `seq` <c +CF -R x: y:b>) <a> <b -CR>))"),
    (4, Sets, "CF", "chooseValue (set2 (\\$x $y -> $x `seq` <c +CF x: y:b>) <a> <b -C>)"),
    (1, Sets, "F", "selectValue (set2 (\\$x $y -> <c +F x:a y:b>) <a> <b>)"),
    (1, Sets, "CF", "winning (<a> `mod` 5)"),
    // Sets in sets in sets.
    (3, Sets, "", "layers dial (\\$x -> <b +CF x:a>) <a -?>"),
    (2, Sets, "CF", "tower dial (\\$x -> <b +CF x:>) <a>"),
    (1, Sets, "", "descend dial <a>"),
    (
        1,
        Sets,
        "",
        "$f 2 <a -?>\n$f :: Int -> Int -> Int\n$f $n $y = if $n == 0 then $y else total (set2 (\\$m $x -> $f $m $! <b / * +CF x:a>) ($n - 1) $y)",
    ),
    (4, AllValues, "", "summary (allValues <a +CF>)"),
    (2, AllValues, "", "bit (isFail <a +CF -R>)"),
    (2, AllValues, "CF", "anyOf (allValues <a +CF>)"),
    (2, AllValues, "", "let $l = allValues <a +CF -R> in mix (bit (null $l)) (mix <b> (summary $l))"),
    (2, AllValues, "", "burrow dial (\\_ -> <a +CF>)"),
    (1, AllValues, "", "summary (allValuesBFS (someSearchTree <a +CF>))"),
    (1, AllValues, "", "maybe 0 id (oneValue <a +F>)"),
    (1, AllValues, "", "mix (returned dial) <a>"),
    (6, Residuation, "", "let $v, $r free; $x = wait $v in (same $r <b -R x:W> & same $v <a -R>) &> mix $r $v"),
    (3, Residuation, "", "let $v, $r free; $x = wait $v in (same $r (mix <b x:W> $x) & same $v <a -CFR>) &> $r"),
    (
        3,
        Residuation,
        "",
        "let $v, $r, $s free; $x = mix <a -R> (wait $v) in (same $r <b -R x:aW> & same $s <c -R x:aW> & same $v <d -R>) &> mix $r $s",
    ),
    (
        3,
        Residuation,
        "",
        "let $v, $r free in (same $r (total (set1 (\\$x -> <b +CF -R x:W> ? $x) (wait $v))) & same $v <a -R>) &> $r",
    ),
    (
        1,
        Residuation,
        "",
        "let $v, $r, $t free; $s = set1 (\\$x -> <a +CF -R x:W>) (wait $v) in (same $r (total $s) & same $t (total $s) & same $v <b -R>) &> mix $r $t",
    ),
    (
        1,
        Residuation,
        "CF",
        "let $v, $r free; $x = bit (ensureNotFree $v) in (same $r <a -R x:W> & $v =:= (test <b -R> ? False)) &> $r",
    ),
    (2, Patterns, "", "let $x free in ($x =:<= <a>) &> mix <b x:a> <c x:a>"),
    (3, Patterns, "CF", "pick [<a>, <b>]"),
    (1, Patterns, "CF", "final [<a>, <b>]"),
    (1, Patterns, "CF", "twin [<a> `mod` 2, 1, <b> `mod` 2]"),
    (2, Patterns, "", "total (set1 (\\$l -> let $x = pick $l in <c +CF x:abCF>) [<a -?>, <b -?>])"),
    (
        3,
        Patterns,
        "CF",
        "$f [<a>, 2] <b>\n$f :: [Int] -> Int -> Int\n$f (_ ++ [$x] ++ _) $y | test <c / x:a y:b> = <d / x:a y:b>",
    ),
    (
        4,
        DefaultRules,
        "CF",
        "$f <a> <b>\n$f :: Int -> Int -> Int\n$f $x $y | $x `seq` test <c / * -R x:> = <d / x: y:b>\n$f $x $y | even $x = $y\n$f'default $x $y = <e / x:a y:b>",
    ),
    (
        5,
        DefaultRules,
        "",
        "$f <a> <b>\n$f :: Int -> Int -> Int\n$f $x $y | test <c / +F x:a y:b> = <d / x:a y:b>\n$f'default $x $y = <e / x:a y:b>",
    ),
    (
        2,
        DefaultRules,
        "CF",
        "$f [<a -CR>, <b -CR>]\n$f :: [Int] -> Int\n$f (_ ++ [$x] ++ _) | even $x = <c / x:>\n$f'default _ = <d />",
    ),
    (
        2,
        DefaultRules,
        "CF",
        "$f $!! [<a>, <b>]\n$f :: [Int] -> Int\n$f (_ ++ [$x] ++ _) | test <c / * -R x:> = $x\n$f'default _ = <d />",
    ),
    (1, DefaultRules, "F", "$f <a>\n$f :: Int -> DET Int\n$f $x = $x `seq` (mix 0 <b / +CF -R x:> `seq` $x)"),
    (3, Depth, "", "sink <a>"),
    (3, Depth, "", "delay <a>"),
    (1, Depth, "", "chain <a>"),
    (2, Depth, "", "foldl (+) <a> (replicate far 0 ++ <b> : replicate far 0)"),
    (1, Depth, "", "rebuild <a>"),
    (1, Depth, "", "accumulate <a>"),
    (1, Depth, "CF", "ladder <a>"),
];

/// The first is the simplest. Each ends in an effect, which only one branch may reach.
pub const ACTIONS: &[Row] = &[
    (2, Plain, "", "emit <a>"),
    (4, Plain, "", "attempt <a !> (emit 0) >> <b !>"),
    (5, Plain, "", "let $x = <a> in attempt <b ! x:a> (emit $x) >> <c ! x:a>"),
    (1, Plain, "", "if test <a> then <b !> else <c !>"),
    (4, Catch, "", "attempt <a !> <b !>"),
    (2, Catch, "", "classify (emit <a -C>)"),
    (2, Catch, "", "classify (emit <a -R>)"),
    (2, Catch, "", "let $x = <a> in attempt (emit <b x:a>) (emit 0) >> attempt (emit <c x:a>) (emit $x)"),
    (
        1,
        Catch,
        "",
        "newIORef <a> >>= \\$r -> attempt (modifyIORef $r (mix <b>) >> <c !>) (emit 0) >> readIORef $r >>= emit",
    ),
    (
        2,
        Residuation,
        "",
        "let $v free in attempt (doSolve (mix (wait $v) <a> >= 0 & <b> >= 0 && error \"over\")) <c !> >> doSolve (same $v 1) >> emit $v",
    ),
    (
        2,
        AllValues,
        "",
        "getAllValues <a +CF> >>= \\$l -> let $x = summary $l in attempt (emit $x) (emit 0) >> <b ! x:a>",
    ),
    (2, Sets, "", "values2list (set1 (\\$x -> <b +CF x:a>) <a -?>) >>= emit . summary"),
];

/// Modules, each with a word that calls for it.
pub const IMPORTS: &[(&str, &str)] = &[
    ("", "Mixing"),
    ("set", "Control.Search.SetFunctions"),
    ("allValues", "Control.Search.Unsafe"),
    ("oneValue", "Control.Search.Unsafe"),
    ("someSearchTree", "Control.Search.SearchTree"),
    ("isFail", "Control.Search.Unsafe"),
    ("getAllValues", "Control.Search.AllValues"),
    ("IORef", "Data.IORef"),
];
