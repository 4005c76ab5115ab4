//! What the command line says about a program that is not as it was meant.

use crate::Project;

#[test]
fn check_can_fail_on_warnings() {
    let project = Project::new(&[("Loose.curry", "f = True"), ("Tidy.curry", "f :: Bool\nf = True")]);
    project.tadka(&["check", "Loose.curry"]).complains(0, "warning[missing-signatures]");
    project.tadka(&["check", "--deny-warnings", "Loose.curry"]).complains(1, "warning[missing-signatures]");
    project.tadka(&["check", "--deny-warnings", "Tidy.curry"]).prints("");
}

#[test]
fn a_main_that_is_a_function_is_refused() {
    let project = Project::new(&[("M.curry", "add :: Int -> Int -> IO ()\nadd a b = print (a + b)\nmain = add 1")]);
    project.tadka(&["run", "M.curry"]).complains(1, "`main` is a function").complains(1, "M.curry:3:1");
    project.tadka(&["build", "M.curry", "-o", "m"]).complains(1, "`Int -> IO ()`");
    project.tadka(&["run", "M.curry", "-e", "main 2"]).prints("3\n");
}

const SLIPS: &str = "draws :: Int -> [Int]
draws 0 = []
draws n = n : draws (n - 1)
side :: String
side = \"heads\" ? \"tails\"
verdict :: Int -> String
verdict guess = if guess =:= 7 then \"right\" else \"wrong\"
colour :: String -> String
colour \"sky\" = \"blue\"
colour'default _ = \"grey\"
data Size = Small | Medium | Large
cost :: Size -> Int
cost Medum = 3
cost Large = 4
";

#[test]
fn a_run_that_goes_wrong_shows_the_warnings_that_explain_it() {
    let project = Project::new(&[("M.curry", SLIPS)]);
    let explained = |goal, exit, place, kinds: &[&str]| {
        let outcome = project.tadka(&["run", "M.curry", "--max-memory", "100M", "-e", goal]);
        let shown = outcome.complains(exit, place).errors.lines().filter_map(|line| line.strip_prefix("warning["));
        assert_eq!(shown.filter_map(|rest| rest.split(']').next()).collect::<Vec<_>>(), kinds, "{outcome:#?}");
    };
    explained("mapM_ print (draws 1)", 1, "M.curry:3:1", &["overlapping"]);
    explained("foldr (+) 0 (draws (-1))", 1, "out of memory", &["overlapping"]);
    explained("print (cost Large)", 1, "did you mean `Medium`", &["irregular-case-mode", "overlapping"]);
    explained("putStrLn side", 1, "M.curry:5:16, in `side`", &[]);
    explained("putStrLn side", 1, "`getAllValues`", &[]);
    explained("verdict 3", 2, "write `==`", &["unification-as-test"]);
    explained("take 1 (draws 1) =:= []", 2, "no value", &[]);
    project.tadka(&["run", "M.curry", "-e", "colour \"road\""]).complains(2, "--optF=defaultrules");
    project.tadka(&["run", "M.curry", "-e", "verdict 7"]).prints("\"right\"\n");
}

#[test]
fn a_waiting_branch_is_reported_beside_a_value() {
    let outcome = Project::new(&[]).tadka(&["run", "-e", "1 ? x + 1 where x free"]);
    assert_eq!(outcome.complains(0, "a branch is suspended").output, "{x=_a} 1\n");
}

#[test]
fn other_tools_and_machines_get_the_rules_of_a_table() {
    let facts: String = (0..70).map(|n| format!("edge {n} {} = True\n", n * 3 % 70)).collect();
    let project = Project::new(&[("M.curry", &format!("edge :: Int -> Int -> Bool\n{facts}"))]);
    for machine in ["native", "flvm"] {
        project.tadka(&["run", "M.curry", "--machine", machine, "-e", "edge x 9 where x free"]).prints("{x=3} True\n");
    }
    for stage in ["flatcurry", "trees", "core", "bytecode"] {
        let text = project.tadka(&["emit", stage, "M.curry"]).output;
        assert!(text.contains("69") && !text.contains("Facts"), "{stage}");
    }
}
