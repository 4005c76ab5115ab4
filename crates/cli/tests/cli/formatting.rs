//! `tadka fmt` and `tadka new`.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use super::{Outcome, Project, finish};

const UNTIDY: &str = "f  x=x+1\n";
const TIDY: &str = "f x = x + 1\n";

fn content(project: &Project, name: &str) -> String {
    fs::read_to_string(project.path(name)).unwrap()
}

#[test]
fn check_lists_what_formatting_then_changes() {
    let project = Project::new(&[("src/A.curry", UNTIDY), ("src/B.curry", TIDY), (".cpm/C.curry", UNTIDY)]);
    let listed = Outcome { exit: 1, output: "./src/A.curry\n".to_owned(), errors: String::new() };
    assert_eq!(project.tadka(&["fmt", "--check"]), listed);
    assert_eq!(content(&project, "src/A.curry"), UNTIDY);
    project.tadka(&["fmt"]).prints("");
    assert_eq!(["src/A.curry", ".cpm/C.curry"].map(|name| content(&project, name)), [TIDY, UNTIDY]);
    project.tadka(&["fmt", "--check", "src"]).prints("");
}

#[test]
fn standard_input_goes_to_standard_output() {
    let project = Project::new(&[]);
    finish(&mut project.command(&["fmt", "-"]), UNTIDY).prints(TIDY);
    finish(&mut project.command(&["fmt", "--check", "-"]), TIDY).prints("");
    assert_eq!(finish(&mut project.command(&["fmt", "-"]), "f = (").complains(1, "<stdin>:1:5").output, "");
}

#[test]
fn a_faulty_file_stays_and_the_others_are_formatted() {
    let project = Project::new(&[("A.curry", "f  = (1\n"), ("B.curry", UNTIDY)]);
    project.tadka(&["fmt", "A.curry", "Missing.curry", "B.curry"]).complains(1, "A.curry:1:6").complains(1, "Missing");
    assert_eq!(["A.curry", "B.curry"].map(|name| content(&project, name)), ["f  = (1\n", TIDY]);
}

#[test]
fn literate_conditional_and_foreign_files_are_left_alone() {
    let project = Project::new(&[]);
    let files: [(&str, &[u8], &str); 3] = [
        ("A.lcurry", b"> f  = 1\n", "it is literate"),
        ("B.curry", b"{-# LANGUAGE CPP #-}\n#ifdef X\nf  = 1\n#endif\n", "it has CPP directives"),
        ("C.curry", b"-- caf\xe9\nf  = 1\n", "it is not in UTF-8"),
    ];
    for (name, bytes, reason) in files {
        project.write(name, bytes);
        project.tadka(&["fmt", name]).complains(0, &format!("{name} is left alone: {reason}"));
        assert_eq!(fs::read(project.path(name)).unwrap(), bytes);
    }
}

#[test]
fn links_permissions_and_line_ends_survive() {
    let project = Project::new(&[("real/A.curry", "\u{feff}f  = 1\r\ng = 2\r\n\r\n"), ("Locked.curry", UNTIDY)]);
    fs::set_permissions(project.path("real/A.curry"), PermissionsExt::from_mode(0o775)).unwrap();
    symlink("real/A.curry", project.path("A.curry")).unwrap();
    project.tadka(&["fmt", "A.curry"]).prints("");
    assert!(project.path("A.curry").is_symlink());
    assert_eq!(content(&project, "real/A.curry"), "\u{feff}f = 1\r\ng = 2\r\n");
    assert_eq!(project.path("A.curry").metadata().unwrap().permissions().mode() & 0o777, 0o775);

    fs::set_permissions(project.path("Locked.curry"), PermissionsExt::from_mode(0o444)).unwrap();
    project.tadka(&["fmt", "Locked.curry"]).complains(1, "it is read-only");
}

#[test]
fn a_new_package_runs_tests_and_is_formatted() {
    let project = Project::new(&[]);
    assert_eq!(project.tadka(&["new", "my-demo"]).exit, 0);
    let inside = |arguments: &[&str]| finish(project.command(arguments).current_dir(project.path("my-demo")), "");
    inside(&["run"]).prints("Hello, world!\n");
    inside(&["check", "."]).prints("");
    inside(&["fmt", "--check"]).prints("");
    inside(&["doc"]).prints("my-demo 0.1.0: cdoc/index.html\n");
    let tested = inside(&["test"]);
    assert!(tested.exit == 0 && tested.output.contains("runsBackwards"), "{tested:?}");
}

#[test]
fn new_overwrites_nothing_and_leaves_nothing_behind() {
    let project = Project::new(&[("demo/src/Main.curry", "mine"), ("file", "mine")]);
    project.tadka(&["new", "demo"]).complains(1, "exists already");
    project.tadka(&["new", "file"]).complains(1, "exists already");
    project.tadka(&["new", "no name"]).complains(64, "is not a package name");
    project.tadka(&["new", "nowhere/demo"]).complains(1, "cannot make nowhere/demo");
    assert_eq!(["demo/src/Main.curry", "file"].map(|name| content(&project, name)), ["mine", "mine"]);
    assert_eq!(project.path("").read_dir().unwrap().count(), 2);
}
