//! `tadka check`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use tadka_driver::{Disk, Error, Files, Loader, render_reports};

use super::flags::PathFlags;
use super::report::{self, Exit};
use super::targets::{self, Target};

#[derive(Args)]
pub(super) struct Arguments {
    /// The modules to check, by file or by name, or folders of them, each with all that it imports
    /// [default: the package in or above this folder]
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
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
    let Some(targets) = wanted(&files, &loader)? else { return Ok(targets::none_named("check")) };
    for target in targets {
        if let Some(file) = target.file().filter(|file| super::babel::is_babel(file)) {
            exit = super::babel::read(file).map_or_else(|error| report::error(&error), |_| exit);
            continue;
        }
        let reports = match target.load(&loader, earlier.as_ref()) {
            Ok(module) => earlier.insert(module).warnings.clone(),
            Err(error) => {
                exit = Exit::FAILURE;
                error.into_reports().unwrap_or_else(|error| {
                    report::error(&error);
                    Vec::new()
                })
            }
        };
        for one in reports.into_iter().filter(|one| !one.diagnostics.is_empty()) {
            // A file may be reached by several paths.
            let file = PathBuf::from(one.source.name());
            let is_first = shown.is_empty();
            if shown.insert((Disk.identity(&file).unwrap_or(file), format!("{:?}", one.diagnostics))) {
                report::message(&format!(
                    "{}{}",
                    if is_first { "" } else { "\n" },
                    render_reports(&[one], report::colour())
                ));
            }
        }
    }
    Ok(if deny_warnings && !shown.is_empty() { Exit::FAILURE } else { exit })
}

/// `None` if nothing is named, and there is no package.
fn wanted(named: &[PathBuf], loader: &Loader) -> Result<Option<Vec<Target>>, Error> {
    let whole = |package: &tadka_package::Package| {
        let suites = targets::suite_files(package).map(|(_, file, _)| file);
        Ok(targets::package_sources(package)?.into_iter().chain(suites).map(Target::File).collect())
    };
    if named.is_empty() {
        return targets::enclosing_package()?.map(|project| whole(&project.package)).transpose();
    }
    let mut found = Vec::new();
    for name in named {
        found.extend(match targets::package_at(name)?.filter(|_| !name.is_dir()) {
            Some(project) => whole(&project.package)?,
            None => Target::all(name, loader)?,
        });
    }
    Ok(Some(found))
}
