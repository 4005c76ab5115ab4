//! `run`, `check`, `emit`, and the command line as a whole.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::{Project, finish};

fn evaluate(goal: &str, flags: &[&str]) -> crate::Outcome {
    Project::new(&[]).tadka(&[&["run", "-e", goal], flags].concat())
}

#[test]
fn values_and_bindings() {
    evaluate("xs ++ ys =:= [True] where xs, ys free", &[]).prints("{xs=[], ys=[True]} True\n{xs=[True], ys=[]} True\n");
    evaluate("-1 ? 2 ? 3", &["-n", "2"]).prints("-1\n2\n");
    evaluate("anyOf [1 ..]", &["--first", "--search", "dfs"]).prints("1\n");
    evaluate("putStr \"a\" >> return 1", &[]).prints("a1\n");
    evaluate("()", &[]).prints("()\n");
    evaluate("return ()  :: IO ()", &[]).prints("");
}

#[test]
fn main_gets_its_arguments() {
    let project = Project::new(&[("my files/Echo.curry", "import System.Environment\nmain = getArgs >>= print")]);
    project.tadka(&["run", "my files/Echo.curry", "--", "-n", "a b", ":quit"]).prints("[\"-n\",\"a b\",\":quit\"]\n");
    project.tadka(&["run", "my files/Echo"]).prints("[]\n");
}

#[test]
fn exit_codes() {
    evaluate("failed :: Int", &[]).complains(2, "no value");
    assert_eq!(evaluate("putStr \"so far\" >> error \"boom\" :: IO ()", &[]).complains(1, "boom").output, "so far");
    evaluate("1 +", &[]).complains(1, "<goal>:1:3");
    let project = Project::new(&[("Library.curry", "one = 1")]);
    project.tadka(&["run", "Library.curry"]).complains(1, "has no `main`");
    project.tadka(&["run", "Absent.curry"]).complains(1, "cannot read Absent.curry: no such file");
    project.tadka(&["run", "Library.curry", "8"]).complains(64, "`-- 8`");
    project.tadka(&["Library.curry"]).complains(64, "tadka run Library.curry");
    for usage in
        [&["run"][..], &["run", "-e1", "-n0"], &["run", "-e1", "-O2"], &["run", "-e1", "--max-memory=lots"], &["check"]]
    {
        project.tadka(usage).complains(64, "error");
    }
}

#[test]
fn a_suspension_names_the_operation_and_its_place() {
    let project = Project::new(&[("Wait.curry", "pick :: Ordering -> Int\npick b = case b of\n  LT -> 1\n  _ -> 2")]);
    for level in ["-O0", "-O1"] {
        let outcome = project.tadka(&["run", "Wait.curry", level, "-e", "pick b where b free"]);
        outcome.complains(2, "suspended, because `case` waits").complains(2, "Wait.curry:2:10, in `pick`");
    }
}

#[test]
fn a_failure_without_a_search_names_its_place() {
    let source = "first :: [Int] -> Int\nfirst xs = 1 + head xs\n\nmain :: IO ()\nmain = print (first (filter (> 5) [1 .. 4]))\n";
    let project = Project::new(&[("First.curry", source)]);
    for level in ["-O0", "-O1"] {
        project.tadka(&["run", "First.curry", level]).complains(2, "First.curry:2:16, in `first`");
        let goal = "first (filter (> 5) [1 .. 4])";
        project.tadka(&["run", "First.curry", level, "-e", goal]).complains(2, "First.curry:2:16, in `first`");
    }
}

#[test]
fn a_search_tree_keeps_the_branches_that_plainly_fail() {
    let project = Project::new(&[("Tree.curry", "import Control.Search.SearchTree\n")]);
    for level in ["-O0", "-O1"] {
        let goal = "fmap searchTreeSize (getSearchTree (0 ? 1 ? failed :: Int))";
        project.tadka(&["run", "Tree.curry", level, "-e", goal]).prints("(2,1,2)\n");
    }
}

#[test]
fn limits_end_a_run_with_a_message() {
    evaluate("length [1 ..]", &["--timeout", "0.2"]).complains(1, "out of time");
    evaluate("length (reverse [1 ..])", &["--max-memory", "30M"]).complains(1, "the limit of 30 MB");
}

#[test]
fn limits_hold_while_the_program_is_checked_and_compiled() {
    let project = Project::new(&[("Long.curry", &crate::long_program())]);
    project.write_endless("Endless.curry");
    project.tadka(&["run", "Endless.curry", "--timeout", "0.2"]).complains(1, "out of time");
    project.tadka(&["run", "Long.curry", "--max-memory", "70M"]).complains(1, "the limit of 70 MB");
    evaluate("length (words \"a small limit\")", &["--max-memory", "2M"]).prints("3\n");
}

#[test]
fn the_compilers_stack_leaves_rationed_address_space_to_the_program() {
    let mut shell = std::process::Command::new("/bin/sh");
    shell.env("XDG_CACHE_HOME", crate::NO_CACHE);
    finish(shell.args(["-c", "ulimit -v 2200000 && exec \"$0\" run -e 'length [1 .. 9]'", crate::TADKA]), "")
        .prints("9\n");
}

#[test]
fn statistics_go_to_standard_error() {
    assert_eq!(evaluate("1 ? failed", &["--stats"]).complains(0, "running").complains(0, "choices").output, "1\n");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for goal in ["anyOf [1 ..]", "mapM_ print [1 ..]"] {
        let project = Project::new(&[]);
        let mut child =
            project.command(&["run", "-e", goal]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "1");
        let done = child.wait_with_output().unwrap();
        assert_eq!((done.status.code(), &done.stderr[..]), (Some(0), &b""[..]));
    }
}

#[test]
fn only_check_shows_warnings() {
    let project = Project::new(&[("Warn.curry", "main = 1")]);
    project.tadka(&["run", "Warn.curry"]).prints("1\n");
    assert!(!project.tadka(&["check", "Warn.curry"]).complains(0, "Warn.curry:1:1").errors.contains('\x1b'));
}

#[test]
fn a_syntax_error_does_not_hide_type_errors_or_cause_false_ones() {
    let project = Project::new(&[("Two.curry", "a = (1\nb = a\n c = 2\nd = c\ne = not 'x'")]);
    let errors = project.tadka(&["check", "Two.curry"]).errors;
    let places: Vec<_> =
        errors.lines().filter_map(|line| line.split_once("--> Two.curry:")).map(|(_, place)| &place[..1]).collect();
    assert_eq!(places, ["1", "3", "5"], "{errors}");
}

#[test]
fn a_file_from_another_editor_gives_the_same_result() {
    let project = Project::new(&[]);
    let text = "\u{feff}#!/usr/bin/env tadka\r\nmain = putStrLn s\r\n\twhere s = \"größe\"";
    project.write("Wide.curry", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    project.tadka(&["run", "Wide.curry"]).prints("größe\n");
    project.write("Binary.curry", b"PK\x03\x04\0\0\0\x08");
    project.tadka(&["run", "Binary.curry"]).complains(1, "not a text file");
}

#[test]
fn nesting_is_refused_beyond_the_limit_and_runs_below_it() {
    let nested = |depth| format!("main = {}0{}", "id (".repeat(depth), ")".repeat(depth));
    let project = Project::new(&[("Deep.curry", &nested(9_990)), ("Deeper.curry", &nested(200_000))]);
    project.tadka(&["run", "Deep.curry", "-O0"]).prints("0\n");
    assert!(project.tadka(&["run", "Deeper.curry"]).complains(1, "nested more than 10000").errors.len() < 1000);
}

#[test]
fn stages_can_be_seen() {
    let project = Project::new(&[("Twice.curry", "twice :: Int -> Int\ntwice n = n + n\nmain = twice 21")]);
    assert!(project.tadka(&["emit", "core", "Twice.curry"]).output.contains("twice"));
    assert!(project.tadka(&["emit", "optimized", "Twice.curry"]).output.contains("42"));
}

#[test]
fn nothing_needs_a_home_or_a_temporary_folder_and_nothing_is_left_behind() {
    let project = Project::new(&[("Main.curry", "import Data.List\nmain :: Int\nmain = sum [1, 2]")]);
    for arguments in [&["run", "Main.curry"][..], &[":load", "Main", ":main", ":quit"]] {
        finish(project.command(arguments).env_clear().env("HOME", "/dev/null").env("TMPDIR", "/dev/null"), "")
            .prints("3\n");
    }
    assert_eq!(project.path("").read_dir().unwrap().count(), 1);
}

#[test]
fn help_and_completions_know_every_command() {
    let project = Project::new(&[]);
    let help = project.tadka(&["--help"]).output;
    let script = project.tadka(&["completions", "bash"]).output;
    for command in ["run", "check", "repl", "build", "emit"] {
        assert!(
            help.contains(&format!("\n  {command} ")) && script.contains(&format!("tadka,{command})")),
            "{command}"
        );
        assert!(project.tadka(&[command, "--help"]).output.contains(&format!("Usage: tadka {command}")));
    }
}

#[test]
fn a_method_that_is_not_indented_gets_a_warning() {
    let project = Project::new(&[("M.curry", "data C = C\ninstance Show C where\nshow C = \"c\"")]);
    project.tadka(&["check", "M.curry"]).complains(0, "this `show` is not part of the instance above");
}

#[test]
fn other_tools_can_ask_for_names_and_versions() {
    let expected = format!("tadka\n{}\n3.4.0\n", env!("CARGO_PKG_VERSION"));
    Project::new(&[]).tadka(&["--compiler-name", "--numeric-version", "--base-version"]).prints(&expected);
}

#[test]
fn an_extension_may_be_in_capitals() {
    let project = Project::new(&[("P.BABEL", "main := yes."), ("M.curry", "main = 'a'")]);
    project.write("out/M.FCY", project.tadka(&["emit", "flatcurry", "M.curry"]).output);
    project.tadka(&["run", "P.BABEL"]).prints("yes\n");
    project.tadka(&["run", "out/M.FCY"]).prints("'a'\n");
}

#[test]
fn a_script_gets_its_arguments() {
    use std::os::unix::fs::PermissionsExt;
    let project = Project::new(&[]);
    let program = "import System.Environment\nmain = getArgs >>= print";
    for (name, line) in [("bare", "tadka"), ("flagged", "-S tadka run --first"), ("Named.curry", "-S tadka run")] {
        project.write(name, format!("#!/usr/bin/env {line}\n{program}"));
        std::fs::set_permissions(project.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
    project.tadka(&["./bare", "--help", ":q"]).prints("[\"--help\",\":q\"]\n");
    project.tadka(&["run", "--first", "./flagged", "-n", "2"]).prints("[\"-n\",\"2\"]\n");
    project.tadka(&["run", "./Named.curry", "a"]).prints("[\"a\"]\n");
    project.tadka(&["run", "./Named.curry", "-e", "1"]).prints("1\n");
}

#[test]
fn a_module_or_a_folder_may_stand_for_files() {
    let project = Project::new(&[("a/b/Bad.curry", "x = y"), ("a/.old/Worse.curry", "("), ("empty/notes", "")]);
    project.tadka(&["run", "Data.List", "-e", "sum [1, 2]"]).prints("3\n");
    project.tadka(&["run", "Data.Absent"]).complains(1, "cannot read Data.Absent");
    for command in ["check", "test"] {
        assert!(!project.tadka(&[command, "a"]).complains(1, "Bad.curry:1:5").errors.contains("Worse"));
        project.tadka(&[command, "empty"]).complains(1, "has no Curry files");
    }
    evaluate("sum [1]", &[]).complains(1, "`:add Data.List`");
}

#[test]
fn a_line_shows_each_warning_once() {
    let rule = "x = case x of True -> case x of True -> x\n";
    let project = Project::new(&[("M.curry", &format!("f, g :: Bool -> Bool\nf {rule}g {rule}"))]);
    assert_eq!(project.tadka(&["check", "M.curry"]).complains(0, "M.curry:3").errors.matches("warning[").count(), 2);
}

#[test]
fn help_that_cannot_be_written_is_a_failure() {
    for flag in ["--help", "--version"] {
        let full = std::fs::File::create("/dev/full").unwrap();
        finish(Project::new(&[]).command(&[flag]).stdout(full), "").complains(1, "no space left");
    }
}

#[test]
fn a_program_may_come_through_a_pipe_whose_writer_is_late() {
    let project = Project::new(&[]);
    project.write_endless("Late.curry");
    let child = project.command(&["run", "Late.curry"]).stdout(Stdio::piped()).spawn().unwrap();
    project.write("Late.curry", "main = True");
    assert_eq!(child.wait_with_output().unwrap().stdout, b"True\n");
}

#[test]
fn a_pipe_whose_writer_says_nothing_is_an_empty_program() {
    let project = Project::new(&[]);
    project.write_endless("Silent.curry");
    let child = project.command(&["run", "Silent.curry", "-e", "True"]).stdout(Stdio::piped()).spawn().unwrap();
    project.write("Silent.curry", "");
    assert_eq!(child.wait_with_output().unwrap().stdout, b"True\n");
}

#[test]
fn output_survives_a_signal_and_an_ignored_one_stays_ignored() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;
    let main = "main = hPutStrLn stderr \"ready\" >> putStrLn \"early\" >> print (spin 0)";
    let source = format!("import System.IO\nspin :: Int -> Int\nspin n = if n < 0 then 0 else spin (n + 1)\n{main}");
    let project = Project::new(&[("Spin.curry", &source)]);
    project.tadka(&["build", "Spin.curry", "-o", "spin"]).prints("");
    for start in ["\"$0\" run Spin.curry", "./spin", "\"$0\" -q :load Spin :main :quit"] {
        let mut command = Command::new("sh");
        command.env("XDG_CACHE_HOME", crate::NO_CACHE);
        command.args(["-c", &format!("trap '' HUP; exec {start}"), crate::TADKA]).current_dir(project.path(""));
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut errors = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(errors.any(|line| line.unwrap() == "ready"));
        Command::new("sh").args(["-c", "kill -HUP $0; kill -TERM $0", &child.id().to_string()]).status().unwrap();
        let done = child.wait_with_output().unwrap();
        assert_eq!((done.status.signal(), &done.stdout[..]), (Some(signal_hook::consts::SIGTERM), &b"early\n"[..]));
    }
}
