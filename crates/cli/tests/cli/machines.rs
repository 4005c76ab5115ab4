//! `--machine`, `--trace`, `--draw`, `emit bytecode`, and `.babel` files.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::Project;

const CURRY_GOAL: &str = "prefix [g x, g y] [A, x, B] where x, y free";
const BABEL_GOAL: &str = "prefix([g(X), g(Y)], [a, X, b])";
const CLASSIC: [&str; 3] = ["basic", "fair", "flvm"];

fn project() -> Project {
    Project::new(&[
        ("Prefix.curry", include_str!("../../../../examples/Prefix.curry")),
        ("Prefix.babel", include_str!("../../../../examples/Prefix.babel")),
        ("Loops.curry", "loop :: Int\nloop = loop\n\nrev :: [a] -> [a]\nrev (x : xs) = rev xs ++ [x]\nrev [] = []\n"),
    ])
}

#[test]
fn the_example_has_one_answer_on_every_machine() {
    let project = project();
    for machine in ["native", "basic", "fair", "flvm"] {
        project.tadka(&["run", "Prefix.curry", "--machine", machine, "-e", CURRY_GOAL]).prints("{x=B, y=A} True\n");
    }
    for flags in [&[][..], &["--machine", "innermost"], &["-O0"], &["--cut"]] {
        project.tadka(&[&["run", "Prefix.babel", "-e", BABEL_GOAL], flags].concat()).prints("{X=b, Y=a} true\n");
    }
}

#[test]
fn each_machine_keeps_its_character_on_curry_source() {
    let project = project();
    let run = |machine, goal| project.tadka(&["run", "Loops.curry", "--machine", machine, "--first", "-e", goal]);
    run("fair", "loop ? 1").prints("1\n");
    run("flvm", "loop ? 1").prints("1\n");
    run("fair", "(loop, failed :: Int)").complains(2, "no value");
    run("flvm", "rev l =:= [1, 2 :: Int] where l free").prints("{l=[2,1]} True\n");
    run("flvm", "y =:= x + 1 & x =:= (1 :: Int) where x, y free").prints("{y=2, x=1} True\n");
    run("flvm", "x + 1 :: Int where x free").complains(2, "suspended, because `+` waits");
    run("basic", "x + 1 :: Int where x free").complains(1, "(residuation); `--machine flvm`");
    let stuck = project.tadka(&["run", "Loops.curry", "--machine=basic", "--timeout=0.2", "-e", "loop ? 1"]);
    assert_eq!(stuck.complains(1, "out of time").output, "");
}

#[test]
fn catch_sees_errors_failures_and_choices() {
    let attempts =
        [r#"error "x" ? putStr "a""#, r#"failed ? failed"#, r#"putStr "a" ? putStr "b""#, r#"failed ? putStr "c""#];
    let goal = format!(r#"mapM_ (`catch` \_ -> putStr "!") [{}] >> putStrLn """#, attempts.join(", "));
    for machine in CLASSIC {
        project().tadka(&["run", "--machine", machine, "-e", &goal]).prints("!!!c\n");
    }
}

#[test]
fn flags_that_do_not_go_together_are_wrong_usage() {
    let project = project();
    let run = |file, flags: &[&str]| project.tadka(&[&["run", file, "-e", "g"], flags].concat());
    run("Prefix.curry", &["--machine", "innermost"]).complains(64, "runs `.babel` files");
    run("Prefix.babel", &["--machine", "fair"]).complains(64, "only on `--machine innermost`");
    run("Prefix.curry", &["--trace"]).complains(64, "no steps to trace");
    run("Prefix.curry", &["--cut"]).complains(64, "an option of `--machine innermost`");
    run("Prefix.curry", &["--draw", "Prefix.curry"]).complains(64, "must end in `.svg`");
    run("Prefix.curry", &["--draw", "absent/tree.svg"]).complains(64, "folder does not exist");
    project.tadka(&["run", "-e", "1", "--machine=basic", "--search=bfs"]).complains(0, "ignores `--search`");
}

#[test]
fn babel_files_are_checked() {
    let project = project();
    project.write("Bad.babel", "g(a) := b.\ng(a, b) := c.\n");
    project.tadka(&["check", "Prefix.babel"]).prints("");
    project.tadka(&["check", "Bad.babel"]).complains(1, "Bad.babel:2:1");
    project.tadka(&["run", "Prefix.babel"]).complains(1, "has no `main`");
    project.tadka(&["run", "Prefix.babel", "-e", "g(a"]).complains(1, "<goal>:1:4");
    project.tadka(&["run", "Prefix.babel", "-e", "g(c)"]).complains(2, "no value");
    project.tadka(&["emit", "core", "Prefix.babel"]).complains(1, "is BABEL, not Curry");
}

#[test]
fn the_trace_speaks_of_the_source() {
    let outcome = project().tadka(&["run", "--machine=basic", "--trace", "-e", "(0 ? 1) + 1 == (2 :: Int) &> 'y'"]);
    assert_eq!(outcome.output, "'y'\n");
    insta::assert_snapshot!(outcome.errors);
}

#[test]
fn a_trace_that_nobody_reads_ends_the_run() {
    let project = project();
    let mut command = project.command(&["run", "Loops.curry", "--machine=fair", "--trace", "-e", "loop"]);
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(first.starts_with("#1"));
    assert!(child.wait().unwrap().code().is_some());
}

#[test]
fn statistics_count_the_steps() {
    let outcome = project().tadka(&["run", "Prefix.curry", "--machine=fair", "--stats", "-e", CURRY_GOAL]);
    for label in ["rewrites", "pull-tabs", "narrowing steps", "copied nodes"] {
        let count = outcome.errors.lines().find_map(|line| line.strip_prefix(label)).unwrap();
        assert!(count.trim().parse::<u64>().unwrap() > 0, "{label}");
    }
}

#[test]
fn every_machine_is_drawn() {
    let project = project();
    let picture = |file, goal, machine| {
        assert_eq!(project.tadka(&["run", file, "-e", goal, "--machine", machine, "--draw", "tree.svg"]).exit, 0);
        fs::read_to_string(project.path("tree.svg")).unwrap()
    };
    for machine in ["native", "basic", "fair", "flvm"] {
        let picture = picture("Prefix.curry", CURRY_GOAL, machine);
        assert!(
            picture.contains(&format!("machine {machine}: 1 value, 2 failures"))
                && picture.contains(">{x=B, y=A} True<")
        );
    }
    assert!(picture("Prefix.babel", BABEL_GOAL, "innermost").contains(">{X=b, Y=a} true<"));
    assert_eq!(picture("Prefix.curry", CURRY_GOAL, "flvm"), include_str!("../../../../docs/prefix.svg"));
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 4);
}

#[test]
fn a_run_that_is_cut_short_is_still_drawn() {
    let project = project();
    let run = project.tadka(&["run", "--machine=fair", "--draw=tree.svg", "-e", "'a' ? 'b' ? error \"stop\""]);
    assert_eq!(run.complains(1, "stop").output, "'a'\n'b'\n");
    assert!(fs::read_to_string(project.path("tree.svg")).unwrap().contains("not explored"));
}

#[test]
fn bytecode_needs_no_main() {
    let project = project();
    let own = project.tadka(&["emit", "bytecode", "Prefix.curry"]).output;
    assert_eq!(own.lines().filter(|line| line.ends_with(':')).collect::<Vec<_>>(), ["Prefix.prefix/2:", "Prefix.g/1:"]);
    assert!(own.contains("NARROW"));
    assert!(
        project.tadka(&["emit", "bytecode", "Prefix.curry", "-e", "prefix [] []"]).output.contains("Prelude.++/2:")
    );
}
