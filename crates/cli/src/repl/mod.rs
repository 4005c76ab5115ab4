//! The REPL: its arguments, and the loop that reads and obeys. `session` holds what the commands do.

mod command;
mod completion;
mod input;
mod inspect;
mod session;
mod settings;
mod values;

use std::ffi::OsString;
use std::io::IsTerminal;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use command::Command;
use input::Input;
use session::Session;
use tadka_driver::{Error, ErrorKind};

use super::flags::PathFlags;
use super::parallel::Workers;
use super::report::{self, Exit};

#[derive(Args)]
pub(super) struct Flags {
    /// Start the REPL without its greeting and its notes
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    paths: PathFlags,
    /// Search on N cores, or with `auto` on all of them
    #[arg(short = 'j', long = "jobs", value_name = "N", value_parser = Workers::parse)]
    workers: Option<Workers>,
    /// Read plain lines, without editing or history
    #[arg(long)]
    noreadline: bool,
    // Scripts for other Curry systems pass these two, which ask for nothing that tadka would do.
    #[arg(long, hide = true)]
    nocypm: bool,
    #[arg(short = 'D', hide = true)]
    properties: Vec<String>,
}

#[derive(Args)]
pub(super) struct Arguments {
    /// The program to load
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub flags: Flags,
}

/// Splits `:load M :eval f x` into commands. Each runs up to the next word that starts with a colon and a letter.
pub(super) fn split_commands(words: &[OsString]) -> Vec<String> {
    let mut commands = Vec::<String>::new();
    for word in words {
        match commands.last_mut() {
            Some(command) if !starts_command(word) => *command += &format!(" {}", word.display()),
            _ => commands.push(word.display().to_string()),
        }
    }
    commands
}

pub(super) fn starts_command(word: &OsString) -> bool {
    matches!(word.as_encoded_bytes(), [b':', b'a'..=b'z' | b'A'..=b'Z' | b'!' | b'?', ..])
}

pub(super) fn execute(Arguments { file, flags }: Arguments, commands: Vec<String>) -> Result<Exit, Error> {
    let is_terminal = std::io::stdin().is_terminal();
    let is_quit = |line: &String| matches!(Command::parse(line), Ok((Command::Quit, _)));
    let will_quit = commands.iter().any(is_quit);
    let has_prompt = is_terminal && !will_quit;
    let mut session = Session::new(flags.paths, flags.quiet || !has_prompt, Input::new(has_prompt, !flags.noreadline))?;
    session.settings.search.workers = flags.workers;
    session.note(concat!("tadka ", env!("CARGO_PKG_VERSION"), ". Type :help for the commands, or an expression.\n"));

    let load = file.map(|file| format!(":load {}", file.display()));
    let mut exit = Exit::SUCCESS;
    // As in other Curry systems, an error skips the remaining arguments.
    for line in load.iter().chain(commands.iter().take_while(|line| !is_quit(line))) {
        match step(&mut session, line) {
            None => return Ok(exit),
            Some(Exit::FAILURE) => {
                exit = Exit::FAILURE;
                break;
            }
            Some(last) => exit = last,
        }
    }
    while !will_quit && let Some(line) = session.read() {
        let Some(last) = step(&mut session, &line) else { break };
        exit = last;
    }
    // A person at a prompt has seen what went wrong, while a script learns how its last command went.
    Ok(if has_prompt { Exit::SUCCESS } else { exit })
}

/// Obeys one input and reports its errors. `None` ends the REPL.
fn step(session: &mut Session, line: &str) -> Option<Exit> {
    match catch_unwind(AssertUnwindSafe(|| session.obey(line))) {
        Ok(Ok(exit)) => exit,
        Ok(Err(error)) if error.kind() == ErrorKind::ClosedPipe => None,
        Ok(Err(error)) => {
            // The terminal has just echoed `^C`.
            if error.kind() == ErrorKind::Interrupted && session.has_prompt() {
                report::message("\n");
            }
            Some(report::error(&error))
        }
        Err(_) => Some(Exit::FAILURE),
    }
}

/// A command that cannot be obeyed as it was given.
fn mistake(message: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Runtime, message)
}
