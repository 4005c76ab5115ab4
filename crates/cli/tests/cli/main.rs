//! The `tadka` executable, used as a user would, in scratch folders.

mod build;
mod cache;
mod constraints;
mod explaining;
mod flatcurry;
mod formatting;
mod library;
mod lsp;
mod machines;
mod modules;
mod packages;
mod parallel;
mod reference;
mod repl;
mod run;
mod targets;
mod terminal;
mod testing;
mod tools;
mod tour;
mod types_hold;
mod waiting;

use std::fs;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::Command;

const TADKA: &str = env!("CARGO_BIN_EXE_tadka");
/// No folder can be made here, so every run compiles.
const NO_CACHE: &str = "/dev/null";

/// A folder of files, in which commands run.
struct Project(tempfile::TempDir);

#[derive(Debug, PartialEq)]
struct Outcome {
    exit: i32,
    output: String,
    errors: String,
}

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let project = Project(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// A module that takes for ever to load: a pipe that nobody writes to.
    fn write_endless(&self, name: &str) {
        assert!(Command::new("mkfifo").arg(self.path(name)).status().unwrap().success());
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(TADKA);
        command.args(arguments).current_dir(self.0.path()).env_remove("CURRYPATH").env("XDG_CACHE_HOME", NO_CACHE);
        command
    }

    fn tadka(&self, arguments: &[&str]) -> Outcome {
        finish(&mut self.command(arguments), "")
    }
}

/// A program that takes seconds to compile, and no time to run.
fn long_program() -> String {
    let rule =
        |n| format!("f{n} :: Int -> [Int]\nf{n} x = [y + {n} | y <- f{} x, even y] ++ map (+ x) [1 .. x]\n", n + 1);
    (0..20_000).map(rule).collect::<String>() + "f20000 x = [x]\nmain = length (f0 1)"
}

fn finish(command: &mut Command, input: &str) -> Outcome {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_bytes()).and_then(|()| file.rewind()).unwrap();
    let done = command.stdin(file).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome { exit: done.status.code().expect("no signal"), output: text(done.stdout), errors: text(done.stderr) }
}

impl Outcome {
    /// A success that says nothing else.
    #[track_caller]
    fn prints(&self, output: &str) {
        assert_eq!(*self, Outcome { exit: 0, output: output.to_owned(), errors: String::new() });
    }

    #[track_caller]
    fn complains(&self, exit: i32, about: &str) -> &Self {
        assert!(self.exit == exit && self.errors.contains(about), "expected exit {exit} and {about:?}: {self:#?}");
        self
    }
}
