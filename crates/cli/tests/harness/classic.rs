//! The cases of `core` and `logic` on the classic machines, in whatever order.
//!
//! `flvm` has to answer them all. The pull-tabbing schemes may refuse residuation, and narrowing to a number or a
//! character. Such a refusal passes only if the trace of `flvm` shows that the case does use the feature.

use std::path::Path;
use std::process::Output;

use libtest_mimic::Failed;

use crate::transcript::Case;

pub const MACHINES: [&str; 3] = ["basic", "fair", "flvm"];
pub const FOLDERS: [&str; 2] = ["core/", "logic/"];

/// `None` if the machine has not refused the case.
pub fn judge_refusal(program: &Path, case: &Case, machine: &str, done: &Output) -> Option<Result<(), Failed>> {
    let message = String::from_utf8_lossy(&done.stderr);
    if machine == "flvm" || !message.contains("`--machine flvm` and `--machine native` can") {
        return None;
    }
    let mut command = crate::tadka();
    command.arg("run").arg(program).arg(format!("--eval={}", case.goal)).args(["--machine=flvm", "--trace"]);
    let trace = command.arg("--timeout=120").output().map(|done| done.stderr).unwrap_or_default();
    let trace = String::from_utf8_lossy(&trace);
    let is_justified = match message.split_once("as `").and_then(|(_, rest)| rest.split_once('`')) {
        Some((operation, _)) => residuates(&trace, operation),
        None => trace.lines().any(narrows_to_literal),
    };
    Some(if is_justified { Ok(()) } else { Err(format!("? {}\nrefused without cause: {message}", case.goal).into()) })
}

/// Beside a `&`, the other side may bind the variable, or fail, before `operation` has had to wait.
fn residuates(trace: &str, operation: &str) -> bool {
    let is_reached = operation == "case" || trace.contains(operation);
    trace.contains(" RESIDUATE ") || (trace.contains(" primBeside ") && is_reached)
}

/// `#1 NARROW n → #2 0, #3 1`
fn narrows_to_literal(line: &str) -> bool {
    let words: Vec<_> = line.split_whitespace().collect();
    matches!(words[..], [_, "NARROW", _, _, _, first, ..] if first.starts_with(|it: char| it.is_numeric() || "-'".contains(it)))
}
