//! Runs the cases under `tests/conformance` through the `tadka` executable.
//!
//! Each goal runs four times: at `-O0`, at `-O1`, on the Cranelift back end, and with the runtime under stress, where a
//! tiny nursery and a tiny slice of fuel make it collect and switch branches at every awkward point, with the heap
//! checker on. `cargo test --test conformance -- logic/Unify` runs one file, and `-- O1` one of the ways. Some folders
//! also run on the classic machines, which `-- Classic` selects, and from emitted FlatCurry (`-- FlatCurry`),
//! and with two workers (`-- Workers`), both as tuned and under stress, which spreads even a small search.
//!
//! At `-O1` a goal has an empty cache of its own, and then runs again from that. The other ways have no cache.

mod classic;
mod flatcurry;
mod transcript;

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};
use tadka_codegen::Backend;
use transcript::{Case, Ending, canonical};

const PARALLEL_FOLDERS: [&str; 3] = ["fair/", "encapsulated/", "interplay/"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    O0,
    O1,
    Cranelift,
    Stress,
    Workers,
    WorkersUnderStress,
    FlatCurry,
    Classic(&'static str),
}

impl Way {
    fn has_workers(self) -> bool {
        matches!(self, Way::Workers | Way::WorkersUnderStress)
    }
}

fn main() {
    // Without it, the cases that ask for it would pass on the other back end.
    assert!(Backend::AVAILABLE.contains(&Backend::Cranelift));
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/conformance");
    let mut trials = Vec::new();
    for path in files_below(&root) {
        let name = path.strip_prefix(&root).unwrap().with_extension("").display().to_string();
        if path.extension().is_some_and(|extension| extension == "goals") {
            let literate = path.with_extension("lcurry");
            let program = if literate.exists() { literate } else { path.with_extension("curry") };
            for case in transcript::read(&path) {
                let is_classic = classic::FOLDERS.iter().any(|folder| name.starts_with(folder));
                let machines = classic::MACHINES.into_iter().filter(|_| is_classic).map(Way::Classic);
                let emitted =
                    flatcurry::FOLDERS.iter().any(|folder| name.starts_with(folder)).then_some(Way::FlatCurry);
                let is_parallel = PARALLEL_FOLDERS.iter().any(|folder| name.starts_with(folder));
                // Millions of calls, in rounds of a few steps each, would take minutes.
                let stressed = (name != "fair/Shared").then_some(Way::WorkersUnderStress);
                let parallel = stressed.into_iter().chain([Way::Workers]).filter(|_| is_parallel);
                for way in [Way::O0, Way::O1, Way::Cranelift, Way::Stress]
                    .into_iter()
                    .chain(machines)
                    .chain(emitted)
                    .chain(parallel)
                {
                    let (program, case) = (program.clone(), case.clone());
                    trials
                        .push(Trial::test(format!("{name}:{}:{way:?}", case.line), move || run(&program, &case, way)));
                }
            }
        } else if name.starts_with("reject") && !marked_lines(&path).is_empty() {
            trials.push(Trial::test(name, move || reject(&path)));
        }
    }
    assert!(!trials.is_empty(), "no cases below {}", root.display());
    trials.push(Trial::test("others_must_be_answers", others_must_be_answers));
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

fn tadka() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tadka"));
    command.env_remove("CURRYPATH").env("XDG_CACHE_HOME", "/dev/null");
    command
}

fn run(program: &Path, case: &Case, way: Way) -> Result<(), Failed> {
    let scratch = tempfile::tempdir()?;
    let (input, folder) = (scratch.path().join("input"), scratch.path().join("work"));
    fs::write(&input, &case.input)?;
    fs::create_dir(&folder)?;
    let mut command = tadka();
    command.current_dir(&folder).stdin(fs::File::open(&input)?);
    if way == Way::O1 {
        command.env("XDG_CACHE_HOME", scratch.path().join("cache"));
    }
    match way {
        Way::FlatCurry => command.arg("run").args(flatcurry::emit(program, &case.goal, scratch.path())?),
        _ => command.arg("run").arg(program).arg(format!("--eval={}", case.goal)),
    };
    // The limits only keep a runaway from taking the machine with it.
    command.args([if way == Way::O0 { "-O0" } else { "-O1" }, "--timeout=120", "--max-memory=3G"]);
    command.args(case.first.iter().map(|count| format!("-n{count}")));
    command.args(case.search.iter().map(|strategy| format!("--search={strategy}")));
    command.args(way.has_workers().then_some("-j2"));
    if matches!(way, Way::Stress | Way::WorkersUnderStress) {
        command.env("TADKA_STRESS", "1");
    }
    if way == Way::Cranelift {
        command.env("TADKA_BACKEND", "cranelift");
    }
    if let Way::Classic(machine) = way {
        command.args(["--machine", machine]);
    }
    let done = command.arg("--").args(&case.arguments).output()?;
    if let Way::Classic(machine) = way
        && let Some(verdict) = classic::judge_refusal(program, case, machine, &done)
    {
        return verdict;
    }
    let verdict = |done: &Output, note: &str| {
        judge(program, case, way, done)
            .map_err(|fault| format!("? {}\n{note}{fault}\n{}", case.goal, String::from_utf8_lossy(&done.stderr)))
    };
    verdict(&done, "")?;
    if way == Way::O1 {
        fs::remove_dir_all(&folder)?;
        fs::create_dir(&folder)?;
        verdict(&command.stdin(fs::File::open(input)?).output()?, "from the cache: ")?;
    }
    Ok(())
}

fn judge(program: &Path, case: &Case, way: Way, done: &Output) -> Result<(), String> {
    let errors = String::from_utf8_lossy(&done.stderr);
    let is_accident = ["fault of its own", "out of time", "out of memory"].iter().any(|sign| errors.contains(sign));
    let ending = match done.status.code() {
        Some(0) => Ending::Value,
        Some(1) if !is_accident => Ending::Error,
        Some(2) if errors.contains("suspended") => Ending::Suspended,
        Some(2) => Ending::NoValue,
        _ => return Err(format!("expected {:?}, got {}", case.ending, done.status)),
    };
    if ending != case.ending {
        return Err(format!("expected {:?}, got {ending:?}", case.ending));
    }
    let mut got: Vec<_> = String::from_utf8_lossy(&done.stdout).split_terminator('\n').map(canonical).collect();
    let mut wanted: Vec<_> = case.output.iter().map(|line| canonical(line)).collect();
    // Only the fair strategy depends on the slice.
    let is_reordered =
        way.has_workers() || way == Way::Stress && case.search.as_ref().is_none_or(|strategy| strategy == "fair");
    if case.any_order || is_reordered || matches!(way, Way::Classic(_)) {
        got.sort();
        wanted.sort();
    }
    // In another order, the first few of many answers may be other ones.
    let are_others = is_reordered && !case.any_order && case.first.is_some() && got.len() == wanted.len();
    match got == wanted {
        true => Ok(()),
        false if are_others => find_among_answers(program, case, got),
        false => Err(format!("expected {wanted:#?}\ngot {got:#?}")),
    }
}

/// The plainest run, whose first answers the transcript checks, goes on until it has given each of `values` as often.
fn find_among_answers(program: &Path, case: &Case, mut values: Vec<String>) -> Result<(), String> {
    const MOST_ANSWERS: usize = 10_000;
    let mut command = tadka();
    command.arg("run").arg(program).arg(format!("--eval={}", case.goal)).args([
        "-O0",
        "--timeout=60",
        "--max-memory=3G",
    ]);
    let mut plain = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut answers = BufReader::new(plain.stdout.take().unwrap()).lines().map_while(Result::ok).take(MOST_ANSWERS);
    while !values.is_empty()
        && let Some(answer) = answers.next().map(|line| canonical(&line))
    {
        if let Some(place) = values.iter().position(|value| *value == answer) {
            values.swap_remove(place);
        }
    }
    plain.kill().and_then(|()| plain.wait()).unwrap();
    if values.is_empty() { Ok(()) } else { Err(format!("these are no answers, or not so often: {values:#?}")) }
}

/// The harness's own check that a value in place of the transcript's must be a real one.
fn others_must_be_answers() -> Result<(), Failed> {
    let scratch = tempfile::tempdir()?;
    let program = scratch.path().join("Some.curry");
    fs::write(&program, "main = 1 ? 2 ? 3 ? 3 :: Int")?;
    let case = Case { goal: "main".into(), ..Case::default() };
    let verdicts = [["3", "2"], ["3", "3"], ["2", "2"], ["1", "4"]]
        .map(|values| find_among_answers(&program, &case, values.map(String::from).into()).is_ok());
    if verdicts == [true, true, false, false] { Ok(()) } else { Err(format!("{verdicts:?}").into()) }
}

/// The lines of a rejected program at which its error may be reported.
fn marked_lines(program: &Path) -> Vec<usize> {
    let text = fs::read_to_string(program).unwrap();
    (1..)
        .zip(text.lines())
        .filter(|(_, line)| line.trim_end().ends_with("-- error"))
        .map(|(number, _)| number)
        .collect()
}

fn reject(program: &Path) -> Result<(), Failed> {
    let done = tadka().arg("check").arg(program).output()?;
    let report = String::from_utf8_lossy(&done.stderr);
    let marked = marked_lines(program);
    let errors = || report.split("\n\n").filter(|message| message.starts_with("error"));
    let is_reported = |line| errors().any(|error| error.contains(&format!("{}:{line}:", program.display())));
    if done.status.code() == Some(1) && marked.iter().any(is_reported) {
        return Ok(());
    }
    Err(format!("expected an error in one of the lines {marked:?}, got {}\n{report}", done.status).into())
}
