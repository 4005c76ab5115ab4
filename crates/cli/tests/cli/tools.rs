//! AbstractCurry, and what the ecosystem's tools find in `installDir`.

use std::path::Path;
use std::process::Command;

use crate::{Project, finish};

#[test]
fn abstract_curry_is_what_the_reference_front_end_writes() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats");
    let sources: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|file| file.extension().unwrap() == "curry")
        .collect();
    assert!(!sources.is_empty());
    for source in sources {
        let emitted = Project::new(&[]).tadka(&["emit", "abstractcurry", source.to_str().unwrap()]).output;
        let recorded = std::fs::read_to_string(source.with_extension("acy")).unwrap();
        assert_eq!(emitted.replace([' ', '\n'], ""), recorded.replace([' ', '\n'], ""), "{}", source.display());
    }
}

#[test]
fn a_built_tool_that_was_moved_has_a_front_end_and_a_repl() {
    let project = Project::new(&[
        ("Tool.curry", "import Curry.Compiler.Distribution\nmain = putStr installDir"),
        ("src/A/M.curry", "module A.M where\nimport Data.Maybe\ndouble :: Int -> Int\ndouble x = x + x"),
        ("Bad.curry", "x = y"),
    ]);
    project.tadka(&["build", "Tool.curry", "-o", "tool"]).prints("");
    std::fs::rename(project.path("tool"), project.path("it's moved")).unwrap();
    let start = |program: &Path, arguments: &[&str]| {
        let mut command = Command::new(program);
        finish(command.args(arguments).current_dir(project.path("")).env("XDG_CACHE_HOME", project.path("cache")), "")
    };
    let home = project.path(&start(&project.path("it's moved"), &[]).output);
    let (frontend, library) = (home.join("bin/tadka-frontend"), format!("-i{}", home.join("lib").display()));
    start(&frontend, &["-isrc", &library, "--flat", "--uacy", "-o", "out", "--no-warn", "-D__TADKA__=1", "A.M"])
        .prints("");
    let written = |file: &Path| std::fs::read_to_string(file).unwrap();
    assert!(written(&project.path("src/out/A/M.fint")).contains("(Rule [] (Var 0))"));
    assert!(written(&project.path("src/out/A/M.uacy")).contains(r#"CurryProg "A.M" ["Data.Maybe"]"#));
    assert!(written(&home.join("lib/out/Data/Maybe.fcy")).starts_with(r#"Prog "Data.Maybe""#));
    start(&frontend, &["--acy", "Bad"]).complains(1, "Bad.curry:1:5");
    start(&frontend, &["--html", "Tool"]).complains(64, "--html");
    start(&home.join("bin/curry"), &["-q", "-I", "src", ":load", "A.M", ":eval", "double 2", ":quit"]).prints("4\n");

    start(&home.join("bin/tadka"), &["--compiler-name"]).prints("tadka\n");
    start(&frontend, &["--uacy", "Tool"]).prints("");
    let untyped = written(&project.path(concat!(".curry/tadka-", env!("CARGO_PKG_VERSION"), "/Tool.uacy")));
    assert!(untyped.contains(r#"(CTCons ("Prelude","untyped"))"#));
    start(&home.join("bin/cleancurry"), &[]).prints("");
    assert!(!project.path(".curry").exists());
}
