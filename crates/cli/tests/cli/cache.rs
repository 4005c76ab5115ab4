//! The cache of `tadka run`. An entry is written by renaming, so a run has hit the cache if all files are the same ones.
#![cfg(target_arch = "x86_64")]

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::{Outcome, Project, TADKA, finish};

fn caching(project: &Project, arguments: &[&str]) -> Command {
    let mut command = project.command(&[&["run"], arguments].concat());
    command.env_remove("XDG_CACHE_HOME").env_remove("TADKA_BACKEND").env("HOME", project.path(""));
    command
}

fn run(project: &Project, arguments: &[&str]) -> Outcome {
    finish(&mut caching(project, arguments), "")
}

fn entries(project: &Project) -> Vec<PathBuf> {
    let found = project.path(".cache/tadka/code").read_dir().into_iter().flatten();
    found.map(|entry| entry.unwrap().path()).collect()
}

#[track_caller]
fn hit(project: &Project, arguments: &[&str]) -> Outcome {
    // An open file's number is not given to another.
    let before: Vec<_> = entries(project).into_iter().map(|entry| fs::File::open(entry).unwrap()).collect();
    let outcome = run(project, arguments);
    assert!(!before.is_empty() && before.iter().all(|file| file.metadata().unwrap().nlink() == 1));
    assert_eq!(entries(project).len(), before.len());
    outcome
}

#[test]
fn a_cached_run_says_all_that_an_uncached_one_does() {
    let source = "newtype Id = Id Int\nodd' :: Int -> Int\nodd' 1 = 1\nwait :: Int -> Bool\nwait n = ensureNotFree x && n > 0 where x free";
    let project = Project::new(&[("M.curry", source)]);
    let goals = ["(\"text\", 1.5, 100000000000000000000000, x =:= Id 1 ? False) where x free", "odd' 2", "wait 2"];
    for (goal, sign) in goals.into_iter().zip(["{x=Id 1}", "M.curry:3", "M.curry:5"]) {
        let arguments = ["M.curry", "-O0", "-e", goal];
        let first = run(&project, &arguments);
        assert!(format!("{first:?}").contains(sign), "{first:?}");
        assert_eq!([&project.tadka(&[&["run"], &arguments[..]].concat()), &hit(&project, &arguments)], [&first; 2]);
    }
}

#[test]
fn a_cached_run_that_goes_wrong_is_explained_from_the_source_that_was_compiled() {
    let source = "f :: Int -> IO ()\nf 1 = return ()\nmain = writeFile \"M.curry\" \"\" >> getLine >>= f . length";
    let project = Project::new(&[("M.curry", source)]);
    let start = || finish(&mut caching(&project, &["M", "-O0"]), "long\n");
    let first = start();
    first.complains(2, "This may be why");
    project.write("M.curry", source);
    let entry = fs::File::open(&entries(&project)[0]).unwrap();
    assert_eq!((start(), entry.metadata().unwrap().nlink()), (first, 1));
}

#[test]
fn the_programs_arguments_share_an_entry_and_goals_and_flags_do_not() {
    let project = Project::new(&[("M.curry", "import System.Environment\nmain = getArgs >>= print")]);
    run(&project, &["M", "--", "a"]).prints("[\"a\"]\n");
    hit(&project, &["M", "--", "b", "c"]).prints("[\"b\",\"c\"]\n");
    run(&project, &["M", "-O0"]).prints("[]\n");
    run(&project, &["M", "-e", "True"]).prints("True\n");
    assert_eq!(entries(&project).len(), 3);
}

#[test]
fn an_edit_and_a_module_that_appears_earlier_are_noticed() {
    let project = Project::new(&[("M.curry", "import A\nimport Data.Maybe\nmain = a"), ("far/A.curry", "a = 'a'")]);
    let prints = |output| run(&project, &["M", "-I", "near", "-I", "far"]).prints(output);
    prints("'a'\n");
    let written = fs::metadata(project.path("far/A.curry")).unwrap().modified().unwrap();
    project.write("far/A.curry", "a = 'b'");
    fs::File::open(project.path("far/A.curry")).unwrap().set_modified(written).unwrap();
    prints("'b'\n");
    project.write("near/A.lcurry", "> a = 'c'");
    prints("'c'\n");
    project.write("Data/Maybe.curry", "module Data.Maybe where\nb = (");
    run(&project, &["M", "-I", "near", "-I", "far"]).complains(1, "Maybe.curry");
    assert_eq!(entries(&project).len(), 1);
}

#[test]
fn what_a_name_stands_for_and_the_search_path_are_noticed() {
    let project = Project::new(&[("M", "import A\nmain = a"), ("one/A.curry", "a = 'a'"), ("two/A.curry", "a = 'b'")]);
    let with = |folder| finish(caching(&project, &["M"]).env("CURRYPATH", folder), "");
    with("one").prints("'a'\n");
    with("two").prints("'b'\n");
    project.write("M.curry", "main = 'c'");
    with("two").prints("'c'\n");
}

#[test]
fn a_changed_manifest_and_a_newly_installed_version_are_noticed() {
    let manifest = |range| format!(r#"{{"name": "app", "version": "1.0.0", "dependencies": {{"a": "{range}"}}}}"#);
    let project = Project::new(&[("package.json", &manifest(">= 1.0.0")), ("src/M.curry", "import A\nmain = a")]);
    let install = |version: &str| {
        let root = format!(".cpm/packages/a-{version}");
        project.write(&format!("{root}/package.json"), format!(r#"{{"name": "a", "version": "{version}"}}"#));
        project.write(&format!("{root}/src/A.curry"), format!("a = putStr {version:?}"));
    };
    install("1.0.0");
    run(&project, &["src/M.curry"]).prints("1.0.0");
    hit(&project, &["src/M.curry"]).prints("1.0.0");
    install("1.1.0");
    run(&project, &["src/M.curry"]).prints("1.1.0");
    project.write("package.json", manifest("< 1.1.0"));
    run(&project, &["src/M.curry"]).prints("1.0.0");
}

#[test]
fn a_program_from_a_pipe_is_not_kept() {
    let project = Project::new(&[]);
    for value in ["True", "False"] {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "echo \"main = $1\" | \"$0\" run /dev/stdin", TADKA, value]);
        finish(shell.env("XDG_CACHE_HOME", project.path(".cache")), "").prints(&format!("{value}\n"));
    }
    assert!(entries(&project).is_empty());
}

#[test]
fn a_damaged_or_misplaced_entry_is_replaced() {
    let project = Project::new(&[]);
    run(&project, &["-e", "False"]).prints("False\n");
    let other = fs::read(&entries(&project)[0]).unwrap();
    fs::remove_dir_all(project.path(".cache")).unwrap();
    run(&project, &["-e", "True"]).prints("True\n");
    let entry = entries(&project).remove(0);
    let mut changed = fs::read(&entry).unwrap();
    let middle = changed.len() / 2;
    changed[middle] ^= 1;
    for bytes in [&changed[..], &changed[..100], &[], &other] {
        fs::write(&entry, bytes).unwrap();
        run(&project, &["-e", "True"]).prints("True\n");
        assert_ne!(fs::read(&entry).unwrap(), bytes);
    }
    hit(&project, &["-e", "True"]).prints("True\n");
}

#[test]
fn a_cache_that_cannot_be_written_is_passed_over() {
    let project = Project::new(&[(".cache", "a file")]);
    run(&project, &["-e", "True"]).prints("True\n");
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "ulimit -f 1 && exec \"$0\" run -e True", TADKA]);
    finish(shell.env("XDG_CACHE_HOME", project.path("other")), "").prints("True\n");
}

#[test]
fn another_build_has_entries_of_its_own() {
    let project = Project::new(&[]);
    run(&project, &["-e", "True"]).prints("True\n");
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "cp \"$0\" copy && exec ./copy run -e True", TADKA]).current_dir(project.path(""));
    let original = caching(&project, &[]);
    for (name, value) in original.get_envs() {
        _ = match value {
            Some(value) => shell.env(name, value),
            None => shell.env_remove(name),
        };
    }
    finish(&mut shell, "").prints("True\n");
    assert_eq!(entries(&project).len(), 2);
}

#[test]
fn runs_at_the_same_time_leave_one_whole_entry() {
    let project = Project::new(&[]);
    let start = |_| caching(&project, &["-e", "\"same\""]).stdout(Stdio::piped()).spawn().unwrap();
    for child in [(); 6].map(start) {
        assert_eq!(child.wait_with_output().unwrap().stdout, b"\"same\"\n");
    }
    hit(&project, &["-e", "\"same\""]).prints("\"same\"\n");
    assert_eq!(entries(&project).len(), 1);
}
