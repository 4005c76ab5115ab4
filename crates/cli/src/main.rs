//! The `tadka` command. Each subcommand has a file of its own.
#![deny(unsafe_code)]

mod babel;
mod build;
mod cached;
mod check;
mod completions;
mod doc;
mod emit;
mod flags;
mod fmt;
mod install;
mod lsp;
mod machines;
mod new;
mod output_file;
mod parallel;
mod progress;
mod repl;
mod report;
mod run;
mod script;
mod sources;
mod suspects;
mod targets;
mod test;
mod test_flags;
mod tools;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{Args, Parser, Subcommand};
use report::Exit;
use tadka_driver::Error;
use tadka_syntax::limits::with_deep_stack;

const MORE_HELP: &str = "\
Without a command, tadka starts the REPL. REPL commands may follow as arguments:
  tadka -q :load Queens :eval queens 8 :quit

Environment:
  CURRYPATH    more folders for modules, separated by colons
  TADKA_INDEX  the package index for `install`
  NO_COLOR     switches colour off; it is used on a terminal only

Exit codes:
  0   there was a value, or the I/O action finished
  1   a compile error, a run-time error, a limit reached, or a failed test
  2   there was no value
  64  wrong usage";

/// Curry, the functional logic language, as native code with complete search
#[derive(Parser)]
#[command(name = "tadka", version, after_help = MORE_HELP, args_conflicts_with_subcommands = true)]
#[command(override_usage = "tadka <COMMAND>\n       tadka [OPTIONS] [:COMMAND]...")]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    repl: repl::Flags,
    #[command(flatten, next_help_heading = "What other tools ask a Curry system")]
    questions: Questions,
}

#[derive(Args)]
struct Questions {
    /// Print `tadka`
    #[arg(long)]
    compiler_name: bool,
    /// Print the version alone
    #[arg(long)]
    numeric_version: bool,
    /// Print the version of the base library
    #[arg(long)]
    base_version: bool,
}

impl Questions {
    /// A line for each.
    fn answers(&self) -> String {
        let answers = [
            (self.compiler_name, "tadka".to_owned()),
            (self.numeric_version, env!("CARGO_PKG_VERSION").to_owned()),
            (self.base_version, tadka_package::BASE_VERSION.to_string()),
        ];
        answers.into_iter().filter_map(|(is_asked, answer)| is_asked.then(|| answer + "\n")).collect()
    }
}

#[derive(Subcommand)]
enum Command {
    /// Evaluate `main`, or a goal, and print its values
    Run(run::Arguments),
    /// Report errors and warnings
    Check(check::Arguments),
    /// Evaluate goals at a prompt
    Repl(repl::Arguments),
    /// Check the properties of modules, or run a package's test suite
    Test(test::Arguments),
    /// Write a stand-alone executable
    Build(build::Arguments),
    /// Print a program at one stage of compilation
    Emit(emit::Arguments),
    /// Resolve and unpack the dependencies of package.json
    Install(install::Arguments),
    /// Make a package that runs, tests and is formatted
    New(new::Arguments),
    /// Format source files in place
    Fmt(fmt::Arguments),
    /// Write the reference of a package or of modules as HTML
    Doc(doc::Arguments),
    /// Serve an editor, on standard input and output
    Lsp(lsp::Arguments),
    /// Print a script that teaches a shell to complete tadka's arguments
    Completions(completions::Arguments),
}

fn main() -> ExitCode {
    report::announce_panics();
    tadka_host::report_crashes();
    tadka_host::provide_install_directory(tools::install_directory);
    let exit =
        std::panic::catch_unwind(|| with_deep_stack(|| dispatch().unwrap_or_else(|error| report::error(&error))));
    exit.unwrap_or(Exit::FAILURE).into()
}

fn dispatch() -> Result<Exit, Error> {
    let mut words: Vec<_> = std::env::args_os().collect();
    match tools::dispatch(&mut words)? {
        tools::Role::Done(exit) => return Ok(exit),
        tools::Role::Own if let Some(program) = build::appended_program() => return build::run_appended(program),
        _ => {}
    }
    if let Some(script) = script::recognise(&words)
        && (!script.has_source_name || CommandLine::try_parse_from(&words).is_err())
    {
        words = script.words;
    }
    let is_repl =
        words.get(1).and_then(|word| word.to_str()).is_none_or(|word| word == "repl" || !Command::has_subcommand(word));
    let first_command = words.iter().position(repl::starts_command).filter(|_| is_repl);
    let commands = repl::split_commands(&words.split_off(first_command.unwrap_or(words.len())));
    let line = match CommandLine::try_parse_from(&words) {
        Ok(line) => line,
        Err(usage) => return Ok(report::usage(&with_hint(usage, &words))),
    };
    let answers = line.questions.answers();
    match line.command {
        None if !answers.is_empty() => report::output(&answers).map(|()| Exit::SUCCESS),
        None => repl::execute(repl::Arguments { file: None, flags: line.repl }, commands),
        Some(Command::Repl(arguments)) => repl::execute(arguments, commands),
        Some(Command::Run(arguments)) => run::execute(arguments),
        Some(Command::Check(arguments)) => check::execute(arguments),
        Some(Command::Test(arguments)) => test::execute(arguments),
        Some(Command::Build(arguments)) => build::execute(arguments),
        Some(Command::Emit(arguments)) => emit::execute(arguments),
        Some(Command::Install(arguments)) => install::execute(arguments),
        Some(Command::New(arguments)) => new::execute(arguments),
        Some(Command::Fmt(arguments)) => fmt::execute(arguments),
        Some(Command::Doc(arguments)) => doc::execute(arguments),
        Some(Command::Lsp(arguments)) => Ok(lsp::execute(arguments)),
        Some(Command::Completions(arguments)) => completions::execute(arguments),
    }
}

/// `tadka Queens.curry` and `tadka run Queens.curry 8` are natural first tries.
fn with_hint(mut usage: clap::Error, words: &[OsString]) -> clap::Error {
    let hint = match (words.get(1).and_then(|word| word.to_str()), usage.get(ContextKind::InvalidArg)) {
        (Some(file), _) if file.ends_with("curry") => {
            format!("`tadka run {file}` runs this program, and `tadka repl {file}` loads it at a prompt")
        }
        (Some("run"), Some(ContextValue::String(word))) if !word.starts_with(['-', '<', '[']) => {
            format!("the program's arguments follow `--`, as in `-- {word}`; a goal with spaces needs quotes")
        }
        _ => return usage,
    };
    usage.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![hint.into()]));
    usage
}
