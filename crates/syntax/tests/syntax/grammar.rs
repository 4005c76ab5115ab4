//! What correct programs parse to.

use tadka_syntax::ast::DeclarationKind;
use tadka_syntax::{CaseMode, Extension, Input, Source, Warning, parse, parse_input};

use crate::sketch_of;

#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(sketch_of("Test.curry", text), expected);
}

#[test]
fn literals() {
    check(
        "x = [0x1F, 0o17, 0b101, 007, 2e3, 1.5E-1, 18446744073709551616]",
        "x = [31,15,5,7,2000.0,0.15,18446744073709551616]",
    );
    check("x = f 2e 0x [1..3]", "x = f(2,e,0,x,[1,..3])");
    check(r#"x = ['\'', ''', '\^A', '\DEL', '\xD800', 'ä']"#, "x = [#39,#39,#1,#127,#55296,#228]");
    check("x = \"\\SOH\\SO\\&H\\12\\&3\\  \n \\\\t\"", "x = #[1, 14, 72, 12, 51, 9]");
}

#[test]
fn dots() {
    check("x = f.g A.B.c Prelude.. h A.B.+ 1", "x = <f.g(A.B.c) Prelude.. h A.B.+ 1>");
    check(
        "x = ([a..b], [n..], [Mon..Fri], [False ..], (Prelude..))",
        "x = ([a,..b],[n,..],[Mon,..Fri],[False,..],Prelude..)",
    );
}

#[test]
fn comments_and_underscores() {
    check("f _x = 1 --> 2\n <-- {- {- -} -} 3", "f(_,x) = <1 <-- 3>");
}

#[test]
fn sections_and_negation() {
    check(
        "x = [(- 1), (-), (1 - 2 -), (`div` 2), (a `div`), (+ 1 * 2), (,,)]",
        "x = [<neg 1>,-,(<1 - 2> -),(div 2),(a div),(+ <1 * 2>),(,,)]",
    );
    check("x = 1 + if a then b else c + 2 :: Int", "x = <1 + if(a,b,(<c + 2> :: Int))>");
}

#[test]
fn left_hand_sides() {
    check(
        "(f . g) x = 1\n((f x) y) z = 2\n(+) a b = 3\n(x:xs) ++ ys = 4",
        "<f . g>(x) = 1\nf(x)(y)(z) = 2\n+(a,b) = 3\n<<x : xs> ++ ys> = 4",
    );
    check("f a@(Just ~(x, -1)) C { l = [_] } = r { l = 1 } {}", "f(a@Just(~(x,-1)),C{l=[_]}) = r{l=1}{}");
}

#[test]
fn a_rule_defines_its_first_operator_that_is_no_constructor() {
    let head = |text: &str| {
        let module = parse(&Source::new("Test.curry", text)).tree;
        let DeclarationKind::Equation(rule) = &module.declarations[0].kind else { panic!("{text} is no equation") };
        let head = rule.left.as_function_head(&|name| name.name.as_str() == "Just")?;
        Some((head.name.name.as_str(), head.arguments.len()))
    };
    assert_eq!(head("x : xs +++ y : ys = 1"), Some(("+++", 2)));
    assert_eq!(head("(f . g) x = 1"), Some((".", 3)));
    assert_eq!(head("x : xs = 1"), None);
    assert_eq!(head("Just x = 1"), None);
}

#[test]
fn declarations() {
    check(
        "data T a _ = A | a :+ [a] | Int `B` a | (:*) a | R { x, y :: Int } deriving Eq",
        "data T(a,_) = Prefix A() | Infix :+(a,[a]) | Infix B(Int,a) | Prefix :*(a) | Record R(x:Int,y:Int) [Eq]",
    );
    check(
        "class (A a, B b) => C a b | a -> b where\n m, (%) :: D c => a -> (->) b ()",
        "class A(a) => B(b) => C(a,b)|a->b {m,% :: D(c) => (a -> (->)<b,()>)}",
    );
    check("instance C [a] ((,) a) where\ninstance N", "instance C([a],(,)<a>) {}\ninstance N() {}");
    check(
        "infixr `f`, +\nexternal data T\nf external\ndefault (Int)",
        "Right 9 f,+\nexternal data T()\nf external\ndefault Int",
    );
}

#[test]
fn a_block_ends_at_a_token_that_cannot_continue_it() {
    check(
        "x = let a = 1; b = 2 in (case a of _ -> do b, [y | let y = 1], let in 3)",
        "x = (let {a = 1; b = 2} in (Rigid a {_ -> do {b}},[y | let {y = 1}],(let {} in 3)))",
    );
    check("x = if do a then do b else do c", "x = if(do {a},do {b},do {c})");
}

#[test]
fn a_block_ends_at_a_line_further_left() {
    check(
        "f = do\n  a <- g\n    1\n  let b = 2\n      c, d free\n  h\n  where\n  g = 1\nk = 2\n  where\nl = 3",
        "f = do {a <- g(1); let {b = 2; c,d free}; h} where {g = 1}\nk = 2\nl = 3",
    );
    check(
        "f = fcase a of\n  A | p -> 1\n    | q -> 2\n    where p = 1\n  B -> 3\n where q = 2",
        "f = Flexible a {A | p -> 1 | q -> 2 where {p = 1}; B -> 3} where {q = 2}",
    );
    check("f = a where\n\ta = 1\n        b = 2\n    \tc = 3", "f = a where {a = 1; b = 2; c = 3}");
}

#[test]
fn braces_switch_layout_off() {
    check(
        "module M where { f = let {\na = 1\n; b = 2 } in R {\nx = a }\n; g = 1 }",
        "f = (let {a = 1; b = 2} in R{x=a})\ng = 1",
    );
}

#[test]
fn pragmas() {
    let text = "{-# language FunctionalDependencies, NoAnonFreeVars #-}\n\
                {-# OPTIONS_CYMAKE -W no-overlapping -c free -F --pgmF=currypp --optF=defaultrules #-}\n\
                {-# OPTIONS_GHC -anything #-}";
    let parsed = parse(&Source::new("Test.curry", text));
    let options = parsed.tree.options;
    assert_eq!(parsed.diagnostics, []);
    assert!(options.has(Extension::MultiParamTypeClasses) && !options.has(Extension::AnonFreeVars));
    assert!(options.default_rules && !options.warns(Warning::Overlapping));
    assert_eq!(options.case_mode, CaseMode::Free);
}

#[test]
fn conditional_compilation() {
    let text = "{-# LANGUAGE CPP #-}\n#define N 2\n#ifdef __PAKCS__\n#if N == 2\nx = (\n#endif\n#elif N >= 2\nx = 1\n  #else\nx = 2\n#endif\n\
                #if defined(__TADKA__)\ny = a\n  # b\n#endif";
    check(text, "x = 1\ny = <a # b>");
}

#[test]
fn the_comment_above_a_declaration_is_kept() {
    let module = parse(&Source::new(
        "Test.curry",
        "-- Far.\n\n--- One,\n--  two.\nf = 1 -- Beside.\ng = 2\n{- Three. -}\nh = 3",
    ))
    .tree;
    let kept: Vec<_> = module.declarations.iter().map(|each| each.documentation.as_deref()).collect();
    assert_eq!(kept, [Some("One,\n two."), None, Some("Three.")]);
}

#[test]
fn input_at_a_prompt() {
    let kind = |text| match parse_input(&Source::new("<input>", text)) {
        Input::Goal => "goal",
        Input::Definitions { .. } => "definitions",
        Input::Faulty { unfinished: true, .. } => "unfinished",
        Input::Faulty { .. } => "faulty",
    };
    let expectations = [
        ("goal", &["x :: Int", "let x = 1 in x", "x =:= 1 where x free"][..]),
        ("definitions", &["let x = 1", "f 0 = 1; f n = 2", "data T = A", "import Data.List", "f :: Int\nf = 1"]),
        ("unfinished", &["(1,", "f x =", "case x of", "1 {- note", "if a then b"]),
        ("faulty", &["1 + )", "f x = = 1", "\"open"]),
    ];
    for (expected, inputs) in expectations {
        inputs.iter().for_each(|input| assert_eq!(kind(input), expected, "{input}"));
    }
}
