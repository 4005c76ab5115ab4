//! Commands inside a CPM package. `crates/package` tests resolution and unpacking themselves.

use crate::{Outcome, Project, finish};

const APP: &str = r#"{"name": "app", "version": "1.2.3", "synopsis": "two
lines", "sourceDirs": ["src", "extra"], "configModule": "App.Config", "dependencies": {"greet": "^1.0.0"}}"#;

fn app() -> Project {
    let main = "import App.Config\nimport Greet\nimport Helper\nmain = putStrLn (greet name ++ packageVersion)";
    Project::new(&[
        ("app/package.json", APP),
        ("app/tools/Main.curry", main),
        ("app/extra/Helper.curry", "name = \"app \""),
    ])
}

fn tadka_in(project: &Project, folder: &str, arguments: &[&str]) -> Outcome {
    let mut command = project.command(arguments);
    command
        .current_dir(project.path(folder))
        .env("HOME", project.path("home"))
        .env("TADKA_INDEX", project.path("index"));
    finish(&mut command, "")
}

#[test]
fn every_command_sees_the_package_and_its_dependencies() {
    let project = app();
    tadka_in(&project, "app", &["run", "tools/Main.curry"]).complains(1, "run `tadka install`");
    project.write("home/.cpm/packages/greet-1.1.0/package.json", r#"{"name": "greet", "version": "1.1.0"}"#);
    project.write("home/.cpm/packages/greet-1.1.0/src/Greet.curry", "greet name = \"hello \" ++ name");
    tadka_in(&project, ".", &["run", "app/tools/Main.curry"]).prints("hello app 1.2.3\n");
    tadka_in(&project, "app/tools", &["-q", ":add", "Greet", ":eval", "greet []", ":quit"]).prints("\"hello \"\n");
    tadka_in(&project, "app/tools", &["install"]).prints("using greet-1.1.0\n");
    assert!(!project.path("app/.cpm").exists() && !project.path("app/src").exists());
}

#[test]
fn install_reports_what_stands_in_its_way() {
    let project = app();
    tadka_in(&project, "app", &["install"]).complains(1, "cannot read the package index");
    project.write("index/greet/2.0.0/package.json", r#"{"name": "greet", "version": "2.0.0"}"#);
    tadka_in(&project, "app", &["install"]).complains(1, "app 1.2.3 needs greet ^1.0.0\n  available: 2.0.0");
    project.write("other/greet/1.0.0/package.json", r#"{"name": "greet", "version": "1.0.0"}"#);
    tadka_in(&project, "app", &["install", "--index", "../other"]).complains(1, "cannot fetch greet-1.0.0");
    project.write("app/package.json", APP.replace("1.2.3", "1.2"));
    tadka_in(&project, "app", &["check", "tools/Main.curry"]).complains(1, "package.json: `1.2` is not a version");
}
