//! Finding modules.

use crate::{Project, finish};

#[test]
fn folders_are_searched_in_order() {
    let project = Project::new(&[
        ("app/Main.curry", "import A\nimport B\nimport C.D\nmain = [a, b, d]"),
        ("app/A.curry", "a = \"beside\""),
        ("flag/A.curry", "a = \"hidden\""),
        ("flag/B.lcurry", "> b = \"flag\""),
        ("path/B.curry", "b = \"hidden\""),
        ("path/C/D.curry", "module C.D where\nd = \"path\""),
    ]);
    let mut command = project.command(&["run", "app/Main.curry", "-I", "flag"]);
    finish(command.env("CURRYPATH", ":absent:path"), "").prints("[\"beside\",\"flag\",\"path\"]\n");
}

#[test]
fn a_hierarchical_main_module_finds_its_root() {
    let project =
        Project::new(&[("src/A/B.curry", "module A.B where\nimport A.C\nmain = c"), ("src/A/C.curry", "c = 7")]);
    project.tadka(&["run", "src/A/B.curry"]).prints("7\n");
    finish(project.command(&["run", "B.curry"]).current_dir(project.path("src/A")), "").prints("7\n");
}

#[test]
fn faulty_imports_are_explained() {
    let project = Project::new(&[
        ("A.curry", "import B"),
        ("B.curry", "import A"),
        ("Old.curry", "import List\nimport Data.Maybee\nimport Named"),
        ("Named.curry", "module Other where"),
    ]);
    project.tadka(&["check", "A.curry"]).complains(1, "`A` imports `B`, which imports `A`").complains(1, "B.curry:1:8");
    let outcome = project.tadka(&["check", "Old.curry"]);
    outcome.complains(1, "did you mean `Data.List`?").complains(1, "did you mean `Data.Maybe`?");
    outcome.complains(1, "imported as `Named`, but calls itself `Other`");
}

#[test]
fn an_own_module_hides_a_base_module_unless_it_is_another_systems_version() {
    let project = Project::new(&[
        ("Numeric.curry", "mine = 1"),
        ("Prelude.curry", "this is never read ("),
        ("Data/IORef.curry", "newIORef :: a\nnewIORef external"),
        ("Main.curry", "import Numeric\nimport Data.IORef\nmain = newIORef mine >>= readIORef"),
    ]);
    project.tadka(&["run", "Main.curry"]).prints("1\n");
}

#[test]
fn checking_several_files_reports_each_module_once_and_keeps_namesakes_apart() {
    let project = Project::new(&[
        ("Shared.curry", "x = y"),
        ("A.curry", "import Shared"),
        ("One.curry", "module Main where"),
        ("Two.curry", "module Main where\nz = w"),
    ]);
    let outcome = project.tadka(&["check", "A.curry", "Shared.curry", "Absent.curry", "One.curry", "Two.curry"]);
    outcome.complains(1, "cannot read Absent.curry").complains(1, "Two.curry:2:5");
    assert_eq!(outcome.errors.matches("Shared.curry:1:5").count(), 1);
}

#[test]
fn a_well_known_module_is_traced_to_its_package_or_its_new_name() {
    let project = Project::new(&[("M.curry", "import Data.Map\nimport Control.Monad.State\nimport Test.EasyCheck")]);
    let outcome = project.tadka(&["check", "M.curry"]);
    for advice in ["the package `containers`", "Trans.State` is in the package `transformers`", "mean `Test.Prop`"] {
        outcome.complains(1, advice);
    }
}
