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
