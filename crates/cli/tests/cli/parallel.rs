//! Search on several cores, and in shards.

use std::process::Command;

use crate::{Outcome, Project, finish};

/// With the usual tuning, only a search of a million steps is spread over the workers.
const SOURCE: &str = "import Control.Search.SetFunctions
import Data.List (sum)

between :: Int -> Int -> Int
between low high = if low == high then low else between low middle ? between (middle + 1) high
  where middle = (low + high) `div` 2

rare :: Int
rare | n `mod` 100000 == 0 = n `div` 100000
  where n = between 1 1200000

endless :: Int
endless = endless ? (between 1 1000 `seq` failed)

late :: (Int -> Int) -> Int
late ending = if rare == 12 then ending 1 else failed

hoard :: Int -> Int
hoard low = let xs = [low ..] in length xs + sum xs

main :: IO ()
main = do
  putStrLn \"before\"
  values2list (set0 rare) >>= mapM_ print
  putStrLn \"after\"
";

fn project() -> Project {
    Project::new(&[("Rare.curry", SOURCE)])
}

fn run(project: &Project, goal: &str, flags: &[&str]) -> Outcome {
    project.tadka(&[&["run", "Rare.curry", "-e", goal], flags].concat())
}

#[track_caller]
fn is_whole(output: &str) {
    let mut numbers: Vec<u32> = output.lines().map(|line| line.parse().unwrap()).collect();
    numbers.sort_unstable();
    assert_eq!(numbers, Vec::from_iter(1..=12));
}

#[track_caller]
fn quietly(outcome: Outcome) -> String {
    assert_eq!((outcome.exit, outcome.errors.as_str()), (0, ""));
    outcome.output
}

#[test]
fn any_number_of_workers_gives_each_answer_once() {
    let project = project();
    for workers in ["1", "2", "8", "auto"] {
        is_whole(&quietly(run(&project, "rare", &["-j", workers])));
    }
}

#[test]
fn the_repl_and_built_executables_take_workers() {
    let project = project();
    is_whole(&quietly(project.tadka(&["-j", "2", ":load", "Rare", ":eval", "rare", ":quit"])));
    is_whole(&quietly(finish(&mut project.command(&[]), ":load Rare\n:set jobs 2\nrare\n")));
    assert!(project.tadka(&["-j", "3", ":set", ":quit"]).output.contains("jobs 3"));
    project.tadka(&["build", "Rare.curry", "-o", "built", "-j2", "-e", "rare"]).prints("");
    is_whole(&quietly(finish(&mut Command::new(project.path("built")), "")));
}

#[test]
fn the_first_answer_stops_workers_that_would_never_end() {
    run(&project(), "endless ? late id ? length [1 ..]", &["-j2", "--first"]).prints("1\n");
}

#[test]
fn an_error_or_a_limit_in_a_worker_ends_the_run() {
    let project = project();
    run(&project, "late (error . show . (+ 41)) ? endless", &["-j2"]).complains(1, "42");
    run(&project, "endless", &["-j2", "--timeout=1"]).complains(1, "out of time");
    run(&project, "late hoard", &["-j2", "--max-memory=64M"]).complains(1, "out of memory");
}

#[test]
fn effects_around_a_large_set_function_happen_once() {
    let output = quietly(run(&project(), "main", &["-j4"]));
    is_whole(output.strip_prefix("before\n").unwrap().strip_suffix("after\n").unwrap());
}

#[test]
fn shards_together_are_the_whole_and_each_can_be_run_again() {
    let project = project();
    let shard = |part: &str| run(&project, "rare", &["--shard", part]).output;
    let parts = ["0/3", "1/3", "2/3"].map(shard);
    is_whole(&parts.concat());
    assert!(parts.iter().all(|part| part.lines().count() < 12));
    assert_eq!(shard("1/3"), parts[1]);
}

#[test]
fn a_shard_takes_its_rank_from_the_scheduler() {
    let project = project();
    let auto = |goal: &str, variables: &[(&str, &str)]| {
        let mut command = project.command(&["run", "Rare.curry", "-e", goal, "--shard=auto"]);
        finish(command.env_clear().envs(variables.iter().copied()), "")
    };
    let first = auto("rare", &[("OMPI_COMM_WORLD_RANK", "0"), ("OMPI_COMM_WORLD_SIZE", "3")]);
    let second = auto("rare", &[("PMI_RANK", "1"), ("PMI_SIZE", "3")]);
    let third = auto("rare", &[("SLURM_PROCID", "2"), ("SLURM_NTASKS", "3")]);
    is_whole(&[first, second, third].map(quietly).concat());
    auto("True", &[("PMI_RANK", "1"), ("PMI_SIZE", "2")]).prints("");
    auto("True", &[("PMI_RANK", "2"), ("PMI_SIZE", "2")]).complains(1, "PMI_RANK=2");
    auto("True", &[]).complains(1, "found no rank");
}

#[test]
fn effects_and_bad_values_are_refused() {
    let project = project();
    assert_eq!(run(&project, "main", &["--shard=0/2"]).complains(1, "is an I/O action").output, "");
    for part in ["2/2", "0/0", "1", "-1/2", "a/b", "1/2/3", ""] {
        run(&project, "rare", &[&format!("--shard={part}")]).complains(64, "K from 0 to N-1");
    }
    for workers in ["0", "-1", "many", "100000"] {
        run(&project, "rare", &[&format!("--jobs={workers}")]).complains(64, "number of cores");
    }
}

#[test]
fn a_pipe_gets_no_progress_line() {
    let outcome = run(&project(), "endless", &["--timeout=2"]);
    assert!(!outcome.complains(1, "out of time").errors.contains("searching"));
    assert_eq!(outcome.output, "");
}
