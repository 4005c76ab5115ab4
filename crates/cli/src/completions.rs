//! `tadka completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use tadka_driver::Error;

use super::CommandLine;
use super::report::{self, Exit};

#[derive(Args)]
pub(super) struct Arguments {
    /// The shell to write the script for
    shell: Shell,
}

pub(super) fn execute(Arguments { shell }: Arguments) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "tadka", &mut script);
    report::output(&String::from_utf8_lossy(&script))?;
    Ok(Exit::SUCCESS)
}
