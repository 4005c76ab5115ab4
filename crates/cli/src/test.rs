//! `tadka test`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use clap::{Args, ValueHint};
use tadka_driver::{Error, ErrorKind, Loader, Module};
use tadka_engine::Options;
use tadka_package::{Package, Project, Settings, TestSuite};
use tadka_testing::{Outcome, Plan, Suite, Tally};

use super::flags::{PathFlags, parse_seconds, parse_size};
use super::progress::Progress;
use super::report::{self, Exit};
use super::sources::{source_file, source_files, sources_below};
use super::test_flags::TestFlags;

#[derive(Args)]
pub(super) struct Arguments {
    /// The modules whose properties to check, or folders of them [default: the test suite of the package in or above this folder]
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Fail a case that takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Fail a case that needs more memory than this, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
    /// 0 switches the optimiser off
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=1))]
    level: u8,
    #[command(flatten)]
    paths: PathFlags,
    #[command(flatten, next_help_heading = "Options that a package's test suite may give too")]
    flags: TestFlags,
}

struct Session {
    loader: Loader,
    options: Options,
    plan: Plan,
    /// The module tested last, whose imports the next may share.
    earlier: Option<Module>,
    passed_properties: usize,
    passed_cases: usize,
    failed: Vec<String>,
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Error> {
    let options = Options { time_limit: arguments.timeout, memory_limit: arguments.max_memory, ..Options::new() };
    let mut session = Session {
        loader: arguments.paths.loader(),
        options: options.optimize(arguments.level > 0),
        plan: arguments.flags.plan(),
        earlier: None,
        passed_properties: 0,
        passed_cases: 0,
        failed: Vec::new(),
    };
    let tested = if arguments.files.is_empty() {
        let project = Project::find(Path::new(""), &Settings::of_user());
        let Some(project) = project.map_err(|fault| Error::new(ErrorKind::File, fault))? else {
            report::error(&Error::new(
                ErrorKind::File,
                "there is no package.json here or above; name the files to test",
            ));
            return Ok(Exit::USAGE);
        };
        session.package(&project.package, &arguments.flags)
    } else {
        source_files(&arguments.files)?.iter().try_for_each(|file| session.file(file, Path::new("")))
    };
    let exit = tested.and_then(|()| session.summarise()).map_or_else(|error| report::error(&error), |()| Exit::SUCCESS);
    // A closed pipe ends the run quietly, but must not turn a failure into a success.
    Ok(if session.failed.is_empty() { exit } else { Exit::FAILURE })
}

impl Session {
    fn package(&mut self, package: &Package, flags: &TestFlags) -> Result<(), Error> {
        let manifest = &package.manifest;
        for suite in &manifest.test_suites {
            let folder = package.root.join(&suite.source_dir);
            match &suite.script {
                Some(script) => self.script(script, suite, &folder)?,
                None => {
                    self.plan = flags.with_suite_options(&suite.options)?.plan();
                    self.modules(&suite.modules, package, &folder)?;
                }
            }
        }
        if !manifest.test_suites.is_empty() {
            return Ok(());
        }
        let folder = package.source_dirs().next().unwrap_or_else(|| package.root.clone());
        if !manifest.exported_modules.is_empty() {
            return self.modules(&manifest.exported_modules, package, &folder);
        }
        let files: BTreeSet<_> = package.source_dirs().flat_map(|folder| sources_below(&folder)).collect();
        files.iter().try_for_each(|file| self.file(file, &folder))
    }

    fn modules(&mut self, names: &[String], package: &Package, folder: &Path) -> Result<(), Error> {
        for name in names {
            let file_in = |folder: &Path| source_file(&folder.join(name.replace('.', "/")));
            let mut files = [folder.to_owned()].into_iter().chain(package.source_dirs()).map(|folder| file_in(&folder));
            let missing = || file_in(folder).with_added_extension("curry");
            self.file(&files.find(|file| file.is_file()).unwrap_or_else(missing), folder)?;
        }
        Ok(())
    }

    fn script(&mut self, script: &str, suite: &TestSuite, folder: &Path) -> Result<(), Error> {
        let mut command = Command::new(folder.join(script));
        command.args(suite.options.split_whitespace()).current_dir(folder);
        command.env("CURRYBIN", std::env::current_exe().unwrap_or_else(|_| "tadka".into()));
        let name = format!("{script} (a script in {})", suite.source_dir);
        let complaint = match command.status() {
            Ok(status) if status.success() => {
                self.passed_properties += 1;
                return report::output(&format!("{name}: OK.\n"));
            }
            Ok(status) => status.to_string(),
            Err(cause) => Error::cannot("run it", &cause).to_string(),
        };
        self.failed.push(name.clone());
        report::output(&format!("{name}: FAILED.\n  {complaint}\n"))
    }

    /// A module that cannot be compiled counts as one failure, and the others are still tested.
    fn file(&mut self, file: &Path, directory: &Path) -> Result<(), Error> {
        let prepared = self.loader.load_file_beside(file, self.earlier.as_ref()).and_then(|module| {
            let module = self.earlier.insert(module);
            Ok((module.name, Suite::prepare(module, &self.plan, &self.options, directory)?))
        });
        let (module, suite) = match prepared {
            Ok((module, Some(suite))) => (module, suite),
            Ok((module, None)) => return report::output(&format!("The module {module} has no properties to check.\n")),
            Err(error) => {
                report::error(&error);
                self.failed.push(format!("{}, which could not be tested", file.display()));
                return Ok(());
            }
        };
        for property in &suite.properties {
            let name = format!("{} (module {module}, line {})", property.name, property.line);
            // An action may write to the terminal itself.
            let progress = (!property.is_action()).then(|| Progress::start(&property.name)).flatten();
            let mut update =
                |tally: &Tally| progress.iter().for_each(|line| line.update(tally.passed, tally.discarded));
            let outcome = suite.check(property, &self.plan, &mut update)?;
            drop(progress);
            let text = format!("{name}: {}", describe(&outcome));
            match outcome {
                Outcome::Passed { tally, .. } => {
                    self.passed_properties += 1;
                    self.passed_cases += tally.passed;
                }
                Outcome::Failed { .. } => self.failed.push(name),
                Outcome::Skipped(_) => {}
            }
            report::output(&text)?;
        }
        Ok(())
    }

    fn summarise(&self) -> Result<(), Error> {
        let passed = self.passed_properties;
        let list: String = self.failed.iter().map(|name| format!("  {name}\n")).collect();
        report::output(&match self.failed.len() {
            0 => format!("TOTAL NUMBER OF TESTS: {passed}, with {}. All passed.\n", counted(self.passed_cases, "case")),
            failed => format!("{passed} passed, and {failed} FAILED:\n{list}"),
        })
    }
}

fn describe(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Passed { tally, is_exhaustive } => {
            let opening = if *is_exhaustive { "Passed all available tests:" } else { "OK, passed" };
            let mut labels: Vec<_> = tally.labels.iter().collect();
            labels.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
            let labels: String = labels.iter().map(|(label, count)| format!("  {count} {label}\n")).collect();
            format!("{opening} {}.\n{labels}", counted(tally.passed, "test"))
        }
        Outcome::Failed { case, lines } => {
            let lines: String = lines.iter().flat_map(|text| text.lines()).map(|line| format!("  {line}\n")).collect();
            format!("FAILED{}.\n{lines}", case.map(|number| format!(" at test {number}")).unwrap_or_default())
        }
        Outcome::Skipped(reason) => format!("Skipped, since {reason}.\n"),
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
