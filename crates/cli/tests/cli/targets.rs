//! `check`, `run`, `build` and `test` take a file, a module's name or a package alike.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::{Project, finish};

fn package(fields: &str) -> Project {
    Project::new(&[
        ("package.json", &format!(r#"{{"name": "tool", "version": "1.0.0"{fields}}}"#)),
        ("src/Text/Word.curry", "module Text.Word where\nword :: String\nword = \"found\""),
        ("src/Main.curry", "import Text.Word\nmain :: IO ()\nmain = putStrLn word"),
        ("test/T.curry", "import Test.Prop\nsample :: PropIO\nsample = readFile \"sample\" `returns` \"here\""),
        ("test/sample", "here"),
    ])
}

const SUITE: &str = r#", "testsuite": {"src-dir": "test", "modules": ["T"], "options": "-k --nosou"}"#;

#[test]
fn every_command_takes_every_kind_of_name() {
    let project = package(SUITE);
    for named in [&[][..], &["."], &["package.json"], &["Main"], &["src/Main.curry"]] {
        project.tadka(&[&["run"], named].concat()).prints("found\n");
        project.tadka(&[&["check"], named].concat()).prints("");
    }
    for named in [&[][..], &["."], &["T"], &["test/T.curry"]] {
        assert!(project.tadka(&[&["test"], named].concat()).output.ends_with("1 case. All passed.\n"), "{named:?}");
    }
    project.tadka(&["build"]).prints("");
    finish(&mut Command::new(project.path("tool")), "").prints("found\n");
}

#[test]
fn every_command_names_a_slip_in_the_manifest() {
    let project = package(",");
    for command in ["check", "run", "build", "test"] {
        project.tadka(&[command, "Main"]).complains(1, "package.json: trailing comma");
        project.tadka(&[command]).complains(1, "package.json: trailing comma");
        Project::new(&[]).tadka(&[command]).complains(64, "no package.json");
    }
    package(r#", "testsuite": {"module": "T"}"#).tadka(&["test"]).complains(1, "needs `modules` or a `script`");
}

#[test]
fn a_message_about_a_package_comes_once() {
    let project = package("");
    project.write("src/Text/Word.curry", "module Text.Word where\nword = \"\"");
    assert_eq!(project.tadka(&["check", "."]).errors.matches("Word.curry:").count(), 1);
}

#[test]
fn a_name_is_traced_to_its_module_in_the_package() {
    let project = package("");
    project.write("src/Main.curry", "main = putStrLn word");
    project.tadka(&["check"]).complains(1, "import Text.Word");
}

#[test]
fn a_package_under_test_has_its_load_path() {
    let project = package(SUITE);
    let property = "found = (isInfixOf \"/src\" <$> getEnv \"CURRYPATH\") `returns` True";
    project.write("test/T.curry", format!("import Data.List\nimport System.Environment\nimport Test.Prop\n{property}"));
    assert!(project.tadka(&["test"]).output.ends_with("1 case. All passed.\n"));
}

#[test]
fn a_script_is_run_by_the_shell_with_the_load_path() {
    let project = package(r#", "testsuite": {"src-dir": "test", "script": "t.sh", "options": "'two words'"}"#);
    project.write("test/t.sh", "[ \"$1\" = 'two words' ] && cd / && \"$CURRYBIN\" -q :load Text.Word :eval word :quit");
    std::fs::set_permissions(project.path("test/t.sh"), PermissionsExt::from_mode(0o755)).unwrap();
    let outcome = finish(project.command(&["test"]).env("XDG_CACHE_HOME", project.path("cache")), "");
    assert!(outcome.exit == 0 && outcome.output.starts_with("\"found\"\n"), "{outcome:?}");
}

#[test]
fn linked_copies_and_the_home_package_are_used() {
    let manifest = |name: &str, fields: &str| format!(r#"{{"name": "{name}", "version": "1.0.0"{fields}}}"#);
    let project = Project::new(&[
        ("home/.cpmrc", "PACKAGE_INSTALL_PATH = $HOME/store"),
        ("home/.cpm/other-1_0_0-homepackage/package.json", &manifest("home", r#", "dependencies": {"dep": "^1.0.0"}"#)),
        ("home/store/dep-1.0.0/package.json", &manifest("dep", "")),
        ("home/store/dep-1.0.0/src/Dep.curry", "word = \"stored\""),
        ("M.curry", "import Dep\nmain = putStrLn word"),
    ]);
    let run = || finish(project.command(&["run", "M.curry"]).env("HOME", project.path("home")), "");
    run().prints("stored\n");
    project.write("package.json", manifest("app", r#", "dependencies": {"dep": "^1.0.0"}"#));
    for (folder, word) in [("packages", "copied"), ("package_cache", "linked")] {
        project.write(&format!(".cpm/{folder}/dep-1.0.0/package.json"), manifest("dep", ""));
        project.write(&format!(".cpm/{folder}/dep-1.0.0/src/Dep.curry"), format!("word = {word:?}"));
        run().prints(&format!("{word}\n"));
    }
}
