//! `tadka test`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::Ordering;
use std::time::Duration;

use clap::{Args, ValueHint};
use tadka_common::run::Stop;
use tadka_driver::{Disk, Error, ErrorKind, Files, Loader, Module};
use tadka_engine::Options;
use tadka_package::{FILE_NAME, Project, TestSuite};
use tadka_testing::{Outcome, Plan, Suite, Tally};

use super::flags::{PathFlags, parse_seconds, parse_size};
use super::progress::Progress;
use super::report::{self, Exit};
use super::targets::{self, Target};
use super::test_flags::TestFlags;

#[derive(Args)]
pub(super) struct Arguments {
    /// The modules whose properties to check, by file or by name, folders of them, or packages [default: the package in or above this folder]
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
    flags: TestFlags,
    /// The module tested last, whose imports the next may share.
    earlier: Option<Module>,
    passed_properties: usize,
    passed_cases: usize,
    failed: Vec<String>,
    skipped: Vec<String>,
    left_out: usize,
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Error> {
    let options = Options { time_limit: arguments.timeout, memory_limit: arguments.max_memory, ..Options::new() };
    let _reprieve = tadka_host::Reprieve::new(options.interrupt.clone());
    let mut session = Session {
        loader: arguments.paths.loader(),
        options: options.optimize(arguments.level > 0),
        flags: arguments.flags,
        earlier: None,
        passed_properties: 0,
        passed_cases: 0,
        failed: Vec::new(),
        skipped: Vec::new(),
        left_out: 0,
    };
    let tested = if arguments.files.is_empty() {
        let Some(project) = targets::enclosing_package()? else { return Ok(targets::none_named("test")) };
        session.package(&project)
    } else {
        arguments.files.iter().try_for_each(|named| session.named(named))
    };
    let exit = tested.and_then(|()| session.summarise()).map_or_else(|error| report::error(&error), |()| Exit::SUCCESS);
    // A closed pipe ends the run quietly, but must not turn a failure into a success.
    Ok(if session.failed.is_empty() { exit } else { Exit::FAILURE })
}

impl Session {
    fn named(&mut self, named: &Path) -> Result<(), Error> {
        if let Some(project) = targets::package_at(named)?
            && (!project.package.manifest.test_suites.is_empty() || !named.is_dir())
        {
            return self.package(&project);
        }
        for target in Target::all(named, &self.loader)? {
            // A module of a suite is tested as it is with the whole package. Loading reports a faulty manifest.
            let package =
                target.file().and_then(|file| Disk.project(file.parent()?).ok()?).map(|project| project.package);
            let mut suites =
                package.iter().flat_map(|package| targets::suite_files(package).map(move |found| (package, found)));
            match suites.find(|(_, (_, listed, _))| target.file().is_some_and(|file| Disk.is_same(file, listed))) {
                Some((package, (.., suite))) => {
                    let plan = self.flags.with_suite_options(&suite.options)?.plan();
                    self.module(&target, &plan, &package.root.join(&suite.source_dir))?;
                }
                None => self.module(&target, &self.flags.plan(), Path::new(""))?,
            }
        }
        Ok(())
    }

    fn package(&mut self, project: &Project) -> Result<(), Error> {
        let (package, manifest) = (&project.package, &project.package.manifest);
        let file = |folder: &Path, name: &str| targets::module_file(package, Some(folder.to_owned()), name);
        for suite in &manifest.test_suites {
            let folder = package.root.join(&suite.source_dir);
            if let Some(script) = &suite.script {
                self.script(script, suite, project)?;
            } else if suite.modules.is_empty() {
                let manifest = package.root.join(FILE_NAME);
                let message = format!("{}: a test suite needs `modules` or a `script`", manifest.display());
                return Err(Error::new(ErrorKind::File, message));
            } else {
                let plan = self.flags.with_suite_options(&suite.options)?.plan();
                suite
                    .modules
                    .iter()
                    .try_for_each(|name| self.module(&Target::File(file(&folder, name)), &plan, &folder))?;
            }
        }
        if !manifest.test_suites.is_empty() {
            return Ok(());
        }
        let folder = package.source_dirs().next().unwrap_or_else(|| package.root.clone());
        let files = match manifest.exported_modules.is_empty() {
            true => targets::package_sources(package)?,
            false => manifest.exported_modules.iter().map(|name| file(&folder, name)).collect(),
        };
        files.into_iter().try_for_each(|file| self.module(&Target::File(file), &self.flags.plan(), &folder))
    }

    /// As under CPM, the shell reads the options, and runs a script that has no `#!` line.
    fn script(&mut self, script: &str, suite: &TestSuite, project: &Project) -> Result<(), Error> {
        let folder = project.package.root.join(&suite.source_dir);
        let mut command = Command::new("/bin/sh");
        command.args(["-c", &format!("\"$0\" {}", suite.options)]).arg(folder.join(script)).current_dir(folder);
        let joined = |folders: Vec<PathBuf>| std::env::join_paths(folders).unwrap_or_default();
        command.env("CURRYPATH", joined([project.load_path(), self.loader.folders.clone()].concat()));
        match super::tools::install_directory().map(|folder| folder.join("bin")) {
            Some(bin) => {
                let inherited = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
                command.env("CURRYBIN", bin.join("curry")).env("PATH", joined([vec![bin], inherited].concat()))
            }
            None => command.env("CURRYBIN", std::env::current_exe().unwrap_or_else(|_| "tadka".into())),
        };
        let (name, status) = (format!("{script} (a script in {})", suite.source_dir), command.status());
        self.go_on()?;
        let complaint = match status {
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

    fn go_on(&self) -> Result<(), Error> {
        if self.options.interrupt.load(Ordering::Relaxed) { Err(Error::stopped(Stop::Interrupted)) } else { Ok(()) }
    }

    /// A module that cannot be compiled counts as one failure, and the others are still tested.
    fn module(&mut self, target: &Target, plan: &Plan, directory: &Path) -> Result<(), Error> {
        let prepared = target.load(&self.loader, self.earlier.as_ref()).and_then(|module| {
            let module = self.earlier.insert(module);
            Ok((module.name, Suite::prepare(module, plan, &self.options, directory)?))
        });
        self.go_on()?;
        let (module, suite) = match prepared {
            Ok((module, Some(suite))) => (module, suite),
            Ok((module, None)) => return report::output(&format!("The module {module} has no properties to check.\n")),
            Err(error) => {
                report::error(&error);
                self.failed.push(format!("{target}, which could not be tested"));
                return Ok(());
            }
        };
        self.left_out += suite.left_out;
        for property in &suite.properties {
            let name = format!("{} (module {module}, line {})", property.name, property.line);
            // An action may write to the terminal itself.
            let progress = (!property.is_action()).then(|| Progress::start(&property.name)).flatten();
            let mut update = |tally: &Tally| {
                progress.iter().for_each(|line| line.update(tally.passed + tally.large, tally.discarded))
            };
            let outcome = suite.check(property, plan, &mut update)?;
            drop(progress);
            let text = format!("{name}: {}", describe(&outcome));
            match outcome {
                Outcome::Passed { tally, .. } => {
                    self.passed_properties += 1;
                    self.passed_cases += tally.passed + tally.large;
                }
                Outcome::Failed { .. } | Outcome::Interrupted(_) => self.failed.push(name),
                Outcome::Skipped(_) => self.skipped.push(name),
            }
            report::output(&text)?;
            self.go_on()?;
        }
        Ok(())
    }

    fn summarise(&self) -> Result<(), Error> {
        let (passed, unrun) = (self.passed_properties, self.skipped.len() + self.left_out);
        let left_out = (self.left_out > 0).then(|| format!("{} that an option leaves out", self.left_out));
        let unrun_lines = format!("{unrun} did not run:\n{}", indented(self.skipped.iter().chain(&left_out)));
        let total = format!("TOTAL NUMBER OF TESTS: {passed}, with {}.", counted(self.passed_cases, "case"));
        report::output(&match (self.failed.len(), unrun) {
            (0, 0) if passed == 0 => format!("{total} There was nothing to check.\n"),
            (0, 0) => format!("{total} All passed.\n"),
            (0, _) => format!("{total} None failed, but {unrun_lines}"),
            (failed, _) => {
                let unrun_lines = if unrun > 0 { &unrun_lines[..] } else { "" };
                format!("{passed} passed, and {failed} FAILED:\n{}{unrun_lines}", indented(&self.failed))
            }
        })
    }
}

fn indented<'a>(texts: impl IntoIterator<Item = &'a String>) -> String {
    texts.into_iter().flat_map(|text| text.lines()).map(|line| format!("  {line}\n")).collect()
}

fn describe(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Passed { tally, is_exhaustive } => {
            let opening = if *is_exhaustive { "Passed all available tests:" } else { "OK, passed" };
            let mut labels: Vec<_> = tally.labels.iter().collect();
            labels.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
            let labels: String = labels.iter().map(|(label, count)| format!("  {count} {label}\n")).collect();
            let set_aside = match tally.set_aside {
                0 => String::new(),
                count => format!(
                    "  {} passed too, and {count} were set aside as too costly\n",
                    counted(tally.large, "large input")
                ),
            };
            format!("{opening} {}.\n{labels}{set_aside}", counted(tally.passed, "test"))
        }
        Outcome::Failed { case, lines } => {
            let case = case.map(|number| format!(" at test {number}")).unwrap_or_default();
            format!("FAILED{case}.\n{}", indented(lines))
        }
        Outcome::Interrupted(inputs) => format!("INTERRUPTED.\n{}", indented(inputs)),
        Outcome::Skipped(reason) => format!("Skipped, since {reason}.\n"),
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
