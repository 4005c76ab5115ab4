//! Nothing that a program can import makes a value of the wrong type.

use crate::Project;

const READERS: &str = r#"import System.IO.Unsafe
data Entry a = Entry (Int, a) | Int :+: Float deriving Show
newtype Age = Age Int deriving Show
parse :: String -> [a]
parse = map fst . readsAnyUnqualifiedTerm ["M", "Prelude"]
both :: String -> ([a], [[b]])
both text = (local text, local ("[" ++ text ++ "]")) where local t = parse t
class Loads a where load :: String -> [a]
instance Loads (Maybe a) where load = parse
class Hides a where hidden :: a -> String -> [b]
instance Hides () where hidden _ = parse
through :: Hides a => a -> String -> [Int]
through = hidden
"#;

#[test]
fn a_term_is_read_only_at_its_type() {
    let project = Project::new(&[("M.curry", READERS)]);
    let run = |goal: &str| project.tadka(&["run", "M.curry", "-e", goal]);
    run(r#"map parse ["Entry (1,\"x\")", "(:+: 1 2.5)", "Entry (1,2)", "Entry (1,'c',2)", "7", "[]"] :: [[Entry String]]"#)
        .prints("[[Entry (1,\"x\")],[1 :+: 2.5],[],[],[],[]]\n");
    run(r#"(both "1" :: ([Age], [[Bool]]), map load ["Just 'a'", "Just 1"] :: [[Maybe Int]], parse "True" :: [Int -> Int])"#)
        .prints("(([Age 1],[]),[[],[Just 1]],[])\n");
    run(r#"through () "1""#).complains(1, "cannot read a term at a type that only the caller");
}

#[test]
fn a_global_is_read_only_at_its_type() {
    let source = r#"import Tadka.External.Data.Global
class Fetches m where fetch :: GlobalT a -> m a
instance Fetches IO where fetch = prim_readGlobalT
twice :: (Monad m, Fetches m) => GlobalT a -> m [a]
twice global = sequence [fetch global, fetch global]
number = prim_globalT "x" (8 :: Int)
pair = prim_globalT "x" (True, 'c')"#;
    let project = Project::new(&[("M.curry", source)]);
    let run = |goal: &str| project.tadka(&["run", "M.curry", "-e", goal]);
    run("twice number >>= print").prints("[8,8]\n");
    run("prim_readGlobalT number >> prim_readGlobalT pair").complains(1, "\"x\" holds a value of another type");
    run("twice number >> twice pair >>= print").complains(1, "cannot read a global");
}

#[test]
fn an_external_must_be_declared_at_its_type() {
    let run = |module: &str, declarations: &str, goal| {
        let file = format!("{}.curry", module.replace('.', "/"));
        let project = Project::new(&[(&file, &format!("module {module} where\n{declarations}"))]);
        project.tadka(&["run", &file, "-e", goal])
    };
    run("System.Process", "getPID :: IO String\ngetPID external", "getPID")
        .complains(1, "has the type `IO Int`, where `IO [Char]` is expected");
    run(
        "Data.Time",
        "data ClockTime = CTime [Int]\ngetClockTime :: IO ClockTime\ngetClockTime external",
        "getClockTime",
    )
    .complains(1, "an external operation has the wrong signature");
    run("M", "import Tadka.Check (serve)", "()").complains(1, "serve");
}
