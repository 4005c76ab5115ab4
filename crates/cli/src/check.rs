//! `tadka check`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use tadka_driver::{Error, render_reports};

use super::flags::PathFlags;
use super::report::{self, Exit};
use super::sources::source_files;

#[derive(Args)]
pub(super) struct Arguments {
    /// The modules to check, or folders of them, each with all that it imports
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    paths: PathFlags,
}

pub(super) fn execute(Arguments { files, deny_warnings, paths }: Arguments) -> Result<Exit, Error> {
    let loader = paths.loader().warnings(true);
    let mut exit = Exit::SUCCESS;
    let mut earlier = None;
    // A module that several of the files import is reported once.
    let mut shown = BTreeSet::new();
    for file in source_files(&files)? {
        if super::babel::is_babel(&file) {
            exit = super::babel::read(&file).map_or_else(|error| report::error(&error), |_| exit);
            continue;
        }
        let reports = match loader.load_file_beside(&file, earlier.as_ref()) {
            Ok(module) => earlier.insert(module).warnings.clone(),
            Err(error) => {
                exit = Exit::FAILURE;
                error.into_reports().unwrap_or_else(|error| {
                    report::error(&error);
                    Vec::new()
                })
            }
        };
        for text in reports.chunks(1).map(|one| render_reports(one, report::colour())) {
            if !text.is_empty() && !shown.contains(&text) {
                report::message(&format!("{}{text}", if shown.is_empty() { "" } else { "\n" }));
                shown.insert(text);
            }
        }
    }
    Ok(if deny_warnings && !shown.is_empty() { Exit::FAILURE } else { exit })
}
