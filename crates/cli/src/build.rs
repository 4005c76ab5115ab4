//! `tadka build`, and the executables that it writes.

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use tadka_driver::{Disk, Error, ErrorKind, Executable, Files, Module};
use tadka_engine::Options;
use tadka_store::{Compiled, OwnFile};

use super::flags::{GoalFlags, SearchFlags};
use super::output_file;
use super::report::Exit;
use super::run::{Clock, print_all};
use super::targets;

#[derive(Args)]
pub(super) struct Arguments {
    /// The program: a file, the name of a module, or a package [default: the package in or above this folder]
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// The executable to write; all its arguments will go to the program [default: its name in the package, or the
    /// module's]
    #[arg(short, long, value_name = "EXE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    goal: GoalFlags,
    #[command(flatten, next_help_heading = "Settings that the executable keeps")]
    search: SearchFlags,
}

pub(super) fn execute(Arguments { file, output, goal, search }: Arguments) -> Result<Exit, Error> {
    let project = file.as_deref().map_or_else(targets::enclosing_package, targets::package_at)?;
    let mut programs: Vec<_> = match (project, file) {
        (Some(project), _) => {
            targets::executables(&project.package)?.into_iter().map(|(name, file)| (Some(name), file)).collect()
        }
        (None, Some(file)) => vec![(None, file)],
        (None, None) => return Ok(targets::none_named("build")),
    };
    // One name serves only the first.
    programs.truncate(if output.is_some() { 1 } else { usize::MAX });
    for (name, file) in programs {
        let module = goal.load(Some(&file))?;
        let output = output.clone().unwrap_or_else(|| default_output(name, &module));
        let executable = tadka_engine::compile(&module, goal.goal(&module)?, &Options::new().optimize(goal.level > 0))?;
        write(&module, &executable, &search, &output)?;
    }
    Ok(Exit::SUCCESS)
}

/// Always in the working directory, whatever a manifest says.
fn default_output(name: Option<String>, module: &Module) -> PathBuf {
    let executables = module.units.search_path.project.iter().flat_map(|project| &project.package.manifest.executables);
    let listed = executables.filter(|each| each.main == module.name.as_str()).map(|each| each.name.clone()).next();
    let name =
        name.or(listed).unwrap_or_else(|| module.name.as_str().rsplit('.').next().unwrap_or_default().to_owned());
    Path::new(&name).file_name().unwrap_or_default().into()
}

pub(super) fn write(module: &Module, executable: &Executable, flags: &SearchFlags, output: &Path) -> Result<(), Error> {
    let refuse = |reason| Err(Error::new(ErrorKind::File, format!("cannot write {}: {reason}", output.display())));
    let is_source = module.units.files().iter().any(|(_, file)| Disk.is_same(file.as_ref(), output));
    if is_source || output.extension().is_some_and(|extension| extension == "curry" || extension == "lcurry") {
        return refuse("that is the name of a source file");
    }
    if fs::metadata(output).is_ok_and(|existing| !existing.is_file()) {
        return refuse("it is a folder or a device");
    }
    if std::env::current_exe().is_ok_and(|own| Disk.is_same(&own, output)) {
        return refuse("that is tadka itself");
    }
    let compiled = Compiled::new(executable, &Options::new())?;
    let own = OwnFile::open().map_err(|cause| Error::cannot("read tadka's own executable", &cause))?;
    output_file::write(output, 0o777, |file| own.copy_with(file, &compiled, flags))
}

/// The program that this executable was built from, if it is a built one.
pub(super) fn appended_program() -> Option<Result<(Compiled, SearchFlags), Error>> {
    OwnFile::open().ok()?.appended()
}

pub(super) fn run_appended(program: Result<(Compiled, SearchFlags), Error>) -> Result<Exit, Error> {
    let mut clock = Clock::start();
    let (compiled, flags) = program?;
    let mut arguments = std::env::args_os();
    let program_name = arguments.next().and_then(|path| Some(Path::new(&path).file_name()?.to_owned()));
    let options = Options { program_name, ..flags.options()? }.arguments(arguments);
    let answers = compiled.start(&options)?;
    clock.lap("compiling");
    let _reprieve = tadka_host::Reprieve::new(options.interrupt);
    Ok(print_all(&mut std::mem::ManuallyDrop::new(answers), &flags, clock, None))
}
