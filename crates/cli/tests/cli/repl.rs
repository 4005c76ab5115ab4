//! The REPL, fed through a pipe or by arguments.

use crate::{Outcome, Project, finish};

const SHAPES: &str = "module Shapes (Shape (..), area) where

--- A plane figure.
data Shape = Square Int | Dot
  deriving Eq

--- The area of a shape.
area :: Shape -> Int
area (Square side) = square side
area Dot = 0

square :: Int -> Int
square n = n * n
";

fn project() -> Project {
    Project::new(&[
        ("Shapes.curry", SHAPES),
        ("other dir/Echo.curry", "import System.Environment\nmain :: IO [String]\nmain = getArgs"),
    ])
}

fn session(input: &str) -> Outcome {
    finish(&mut project().command(&[]), input)
}

#[test]
fn goals_and_definitions() {
    session("let x = 1\nf y = x + y\nlet x = 10\nf x\ndata T = A | B deriving Eq\nt == A where t free\n-- note\n\n")
        .prints("11\n{t=A} True\n{t=B} False\n");
    session("import Data.Char\n:add Data.List\nlet total = sum . map digitToInt\ntotal \"12\"\nsum [4]")
        .prints("3\n4\n");
}

#[test]
fn inputs_of_several_lines() {
    session(":{\nf :: Int -> Int\nf 0 = 1\nf 1 = 2\n:}\n[f 0,\n f 1]\ndo\n  print 3\n  print 4\n5\r\n")
        .prints("[1,2]\n3\n4\n5\n");
}

#[test]
fn an_error_never_ends_it() {
    let outcome =
        session("1 +\nnope\nerror \"boom\" :: Int\n:lod M\n:s\n:load Absent\n:set +nope\nfailed :: Int\nlet x = y\n2");
    for message in [
        "expected an expression",
        "`nope`",
        "boom",
        "did you mean `:load`",
        "`:source` or",
        "`Absent`",
        "`+nope`",
        "no value",
    ] {
        outcome.complains(0, message);
    }
    assert_eq!(outcome.output, "2\n");
}

#[test]
fn a_goal_reads_the_lines_that_follow_it() {
    session("getLine\nnot a goal\n1").prints("\"not a goal\"\n1\n");
}

#[test]
fn loading_reloading_and_editing() {
    let input = ":l Shapes\nsquare 3\n:! echo 'extra :: Int; extra = 5' >> Shapes.curry\n:r\nextra\n:edit\nextra\n:! echo '(' >> Shapes.curry\n:r\nextra";
    let outcome = finish(project().command(&[]).env("VISUAL", "sed -i s/5/6/"), input);
    assert_eq!(outcome.complains(0, "Shapes.curry:15:1").output, "9\n5\n6\n6\n");
}

#[test]
fn no_editor_is_guessed_without_a_terminal() {
    finish(project().command(&[]).env_remove("VISUAL").env_remove("EDITOR"), ":edit Shapes").complains(1, "EDITOR");
}

#[test]
fn folders_and_arguments() {
    session(":load other dir/Echo.curry\n:set args a \"b c\"\n:main\n:cd other dir\n:reload\n:main d")
        .prints("[\"a\",\"b c\"]\n[\"d\"]\n");
    session(":set path other dir\n:load Echo\nmain\n:add Shapes\narea Dot").prints("[]\n0\n");
}

#[test]
fn settings() {
    session(":set +first bfs\n(1 ? 2) ? 3\n:set -first dfs +interactive\n1 ? 2 ? 3\ny\nn\n4 ? 5 ? 6\na")
        .prints("3\n1\n2\n4\n5\n6\n");
    session(":set +time\n1").complains(0, "time: ");
    session(":set timeout 0.1\nlength [1 ..]").complains(1, "out of time");
    session(":set safe\nputStrLn \"no\"").complains(1, "safe");
    assert!(session(":set bfs\n:set").output.starts_with("  bfs "));
}

#[test]
fn inspecting() {
    let outcome = session(
        ":load Shapes\n:type map area\n:info area Shape Dot (++)\nclass Eq a => Sized a where size :: a -> Int\ninstance Sized Shape where size = area\n:info Sized\n:browse\n:browse Data.Either\n:source area\n:help",
    );
    assert_eq!(outcome.errors, "");
    insta::assert_snapshot!(outcome.output);
}

#[test]
fn commands_as_arguments() {
    let tadka = |words: &str| project().tadka(&words.split(' ').collect::<Vec<_>>());
    tadka("-q --nocypm -Dx=y :set v0 :set parser -Wnone :set -time :set printdepth 0 :l Shapes :eval area Dot : [] :q")
        .prints("[0]\n");
    tadka("repl Shapes.curry :eval square 2 :quit").prints("4\n");
    assert_eq!(tadka(":load Absent :eval 1 :quit").complains(1, "Absent").output, "");
    tadka(":eval head [] :: Int :quit").complains(2, "no value");
    finish(&mut project().command(&[":load", "Shapes"]), "square 5").prints("25\n");
}

#[test]
fn first_tries_get_advice() {
    session("quit").complains(1, "`:quit` leaves");
    session("double :: Int -> Int").complains(1, "a signature and its rules go in one input");
    session(":load Shapes\n:main").complains(1, "`Shapes` has no `main`");
    session("fac 0 = 1; fac n = n * fac (n - 1)").complains(0, "warning[overlapping]");
    session(":set -warn\nfac 0 = 1; fac n = n * fac (n - 1)").prints("");
    session("quit = 1\nquit\n:type ++\n:info String")
        .prints("1\n(++) :: [a] -> [a] -> [a]\n--- A text, as a list of characters.\ntype String = [Char]\n-- defined in Prelude\n");
    assert_eq!(session(":load Shapes\n:show").output, SHAPES);
}

#[test]
fn a_foreign_setting_that_would_change_the_output_says_that_it_does_not() {
    assert_eq!(session(":set printdepth 3\n[1 .. 5]").complains(0, "`printdepth`").output, "[1,2,3,4,5]\n");
    session(":set -bindings").complains(0, "no effect");
    session(":set +bindings -debug\n1").prints("1\n");
}

#[test]
fn a_script_may_be_in_utf16() {
    let project = project();
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        project.write(
            "script",
            "\u{feff}1 + 1\r\nlength \"上Ċ\" + 2\r\n".encode_utf16().flat_map(to_bytes).collect::<Vec<_>>(),
        );
        let done = project.command(&[]).stdin(std::fs::File::open(project.path("script")).unwrap()).output().unwrap();
        assert_eq!(done.stdout, b"2\n4\n");
    }
}

#[test]
fn a_definition_sees_all_before_it() {
    let definition = |n| format!("data T{n} = T{n} deriving Show\nlet x = {n}\nf{} = f{n} + x\n", n + 1);
    let input: String = (0..40).map(definition).collect();
    session(&format!(":add Data.List\nf0 = sum [0 :: Int]\n{input}(f40, x, show (T0, T39))"))
        .prints("(780,39,\"(T0,T39)\")\n");
}

#[test]
fn it_is_the_last_value_shown() {
    assert_eq!(session("7\nfailed :: Int\nit").output, "7\n7\n");
    session("20 + 1\nit * 2\nputStr \"\"\nlet half = it `div` 2\n1 ? 2\n(half, it)\n:type it")
        .prints("21\n42\n1\n2\n(21,2)\nit :: (Int, Int)\n");
    session("not x where x free\nit\nreturn \"a\"\nit ++ it")
        .prints("{x=True} False\n{x=False} True\nTrue\n\"a\"\n\"aa\"\n");
    assert!(session("(+ 1)\nit . it\nit 1").output.ends_with("\n3\n"));
    session("let it = 'a'\n1\nit").prints("1\n'a'\n");
}

#[test]
fn the_result_of_an_action_can_be_named() {
    session("x <- putStrLn \"once\" >> return 5\nimport Data.List\nsum [x, x]\nline <- getLine\nsome text\nwords line")
        .prints("once\n10\n[\"some\",\"text\"]\n");
    session(
        "newtype N = N Int\n(N a, Just b@(_ : c), True) <- return (N 1, Just \"xy\", True)\n_ <- print 0\n(N a, b, c)",
    )
    .prints("0\n(N 1,\"xy\",\"y\")\n");
    session("x <- [1, 2]").complains(1, "`let x = ...`");
    session("Just x <- return (Nothing :: Maybe Int)").complains(1, "match");
    session("x <- failed :: IO Int").complains(2, "no value");
    session("import Data.IORef\nr <- newIORef 0").complains(1, "`r` cannot be kept");
    session("import System.IO\nh <- openFile \"Shapes.curry\" ReadMode").complains(1, "`h` cannot be kept");
    session(":set safe\nx <- getLine").complains(1, "`:set safe`");
}

#[test]
fn kinds_and_documentation() {
    session(":load Shapes\n:kind Maybe\n:k Either Shape\n:doc area")
        .prints("Maybe :: * -> *\nEither Shape :: * -> *\narea :: Shape -> Int\n  The area of a shape.\n");
    assert!(session(":doc Data.List").output.starts_with("module Data.List\n"));
    session(":doc nope").complains(1, "not in scope");
}

#[test]
fn modules_are_listed_added_and_taken_away() {
    session(":load Shapes\n:m +Data.Char\ndigitToInt '7'\n:modules")
        .prints("7\n* Data.Char  base library\n  Prelude    base library\n* Shapes     Shapes.curry\n");
    session(":m Data.Char\n:module - Data.Char\ndigitToInt '7'").complains(1, "unknown name");
    session(":load other dir/Echo.curry\n:m -x Shapes").prints("[\"-x\",\"Shapes\"]\n");
}
