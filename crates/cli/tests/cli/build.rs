//! Stand-alone executables.

use std::fs;
use std::process::Command;

use crate::{Project, finish};

#[test]
fn a_built_program_needs_no_source_and_no_environment_and_gets_every_argument() {
    let source =
        "import System.Environment\nmain = do\n  getProgName >>= putStrLn\n  getArgs >>= print\n  getLine >>= putStrLn";
    let project = Project::new(&[("Echo.curry", source), ("echo", "an older version")]);
    project.tadka(&["build", "Echo.curry", "-o", "echo"]).prints("");
    fs::remove_file(project.path("Echo.curry")).unwrap();
    let mut built = Command::new(project.path("echo"));
    finish(built.env_clear().args(["--help", "--", "run"]), "line\n")
        .prints("echo\n[\"--help\",\"--\",\"run\"]\nline\n");
    assert_eq!(project.path("").read_dir().unwrap().count(), 1);
}

#[test]
fn a_built_goal_keeps_its_settings_and_its_way_of_printing() {
    let project = Project::new(&[("Ids.curry", "newtype Id = Id Int")]);
    project.tadka(&["build", "Ids.curry", "-o", "ids", "-n2", "-e", "x =:= Id (anyOf [1 ..]) where x free"]).prints("");
    finish(&mut Command::new(project.path("ids")), "").prints("{x=Id 1} True\n{x=Id 2} True\n");
}

#[test]
fn a_built_program_has_its_constants_and_its_places_on_either_back_end() {
    let main =
        "main = print (\"text\", 1.5, 100000000000000000000000, [Just 'a']) >> print (x * 2 :: Int) where x free";
    let project = Project::new(&[("M.curry", main)]);
    let expected = project.tadka(&["run", "M.curry"]);
    assert_eq!(expected.complains(2, "M.curry:1").output, "(\"text\",1.5,100000000000000000000000,[Just 'a'])\n");
    for backend in ["", "cranelift"] {
        finish(project.command(&["build", "M.curry", "-o", "m"]).env("TADKA_BACKEND", backend), "").prints("");
        assert_eq!(finish(&mut Command::new(project.path("m")), ""), expected);
    }
}

#[test]
fn a_damaged_executable_says_so() {
    let project = Project::new(&[("M.curry", "main = True")]);
    project.tadka(&["build", "M.curry", "-o", "m"]).prints("");
    let at = fs::metadata(project.path("m")).unwrap().len() - 1000;
    // Written by another process, since a file that any thread of this one has open for writing cannot be started.
    let damage = format!("printf damage | dd of=m bs=1 seek={at} conv=notrunc 2>/dev/null && exec ./m");
    finish(Command::new("/bin/sh").args(["-c", &damage]).current_dir(project.path("")), "").complains(1, "is damaged");
}

#[test]
fn a_build_that_fails_destroys_nothing() {
    let project =
        Project::new(&[("good", "main = 1"), ("Bad.curry", "main = (1"), ("old", "kept"), ("folder/file", "")]);
    project.tadka(&["build", "Bad.curry", "-o", "old"]).complains(1, "never closed");
    project.tadka(&["build", "good", "-o", "./good"]).complains(1, "source file");
    project.tadka(&["build", "good", "-o", "Bad.curry"]).complains(1, "source file");
    project.tadka(&["build", "good", "-o", "folder"]).complains(1, "folder");
    project.tadka(&["build", "good", "-o", "absent/out"]).complains(1, "cannot write absent/out");
    assert_eq!(["old", "good"].map(|name| fs::read_to_string(project.path(name)).unwrap()), ["kept", "main = 1"]);
}

#[test]
fn the_repl_saves_an_executable() {
    let project = Project::new(&[("Answer.curry", "main :: Int\nmain = 42")]);
    project.tadka(&[":load", "Answer", ":save", ":quit"]).prints("");
    finish(&mut Command::new(project.path("Answer")), "").prints("42\n");
}
