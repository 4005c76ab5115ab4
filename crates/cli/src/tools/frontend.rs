//! `tadka-frontend`: the command line of the reference front end, as the package frontend-exec uses it.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use clap::{ArgAction, Args, Parser};
use tadka_common::Symbol;
use tadka_driver::{Error, ErrorKind, Loader, Module};
use tadka_frontend::Signatures;
use tadka_ir::Source;

use super::OUTPUT_FOLDER;
use super::folder::{ensure, install_directory, is_own_library};
use crate::emit::abstract_curry;
use crate::report::{self, Exit};
use crate::targets::Target;

pub(super) const EXTENSIONS: [&str; 4] = ["fcy", "fint", "acy", "uacy"];

/// Writes FlatCurry and AbstractCurry files for tools. The reference front end's other targets are not supported.
#[derive(Parser)]
#[command(name = "tadka-frontend", version, no_binary_name = true, args_override_self = true)]
struct Arguments {
    /// The names or the files of the modules
    #[arg(required = true, value_name = "MODULE")]
    modules: Vec<PathBuf>,
    /// Also look for modules in these folders, which colons separate
    #[arg(short, long = "import-dir", short_alias = 'P', alias = "lib-dir", value_name = "DIRS")]
    imports: Vec<OsString>,
    /// Where the files go, from the folder in which each module was found
    #[arg(short, long = "output-dir", value_name = "DIR", default_value = OUTPUT_FOLDER)]
    output: PathBuf,
    /// Write .fcy and .fint files, for the imports too
    #[arg(short, long)]
    flat: bool,
    /// Write an .acy file
    #[arg(long)]
    acy: bool,
    /// Write a .uacy file
    #[arg(long)]
    uacy: bool,
    #[command(flatten)]
    ignored: Ignored,
}

/// These are about messages, which it does not print, or ask for what tadka always does.
#[derive(Args)]
struct Ignored {
    #[arg(short = 'e', long = "extended", hide = true, action = ArgAction::Count, short_aliases = ['q', 'F'])]
    #[arg(aliases = ["no-verb", "no-warn", "no-overlap-warn", "force", "cpp", "no-intf"])]
    switches: u8,
    #[arg(short = 'D', short_aliases = ['W', 'v', 'X', 'O'], long = "define", aliases = ["verbosity", "case-mode"], hide = true)]
    settings: Vec<String>,
}

pub(super) fn execute(words: &[OsString]) -> Result<Exit, Error> {
    let arguments = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments,
        Err(usage) => return Ok(report::usage(&usage)),
    };
    // The sources in `lib` are copies of the built-in modules, and not the user's replacements for them.
    let (libraries, folders): (Vec<_>, Vec<_>) =
        arguments.imports.iter().flat_map(std::env::split_paths).partition(|folder| is_own_library(folder));
    let library = libraries.into_iter().next().or_else(|| Some(install_directory()?.join("lib")));
    let loader = folders.into_iter().fold(Loader::new(), Loader::search_in);
    let writer = Writer { output: &arguments.output, library };
    for named in &arguments.modules {
        let module = Target::of(named, &loader)?.load(&loader, None)?;
        if arguments.flat {
            writer.flatcurry(&module)?;
        }
        for (is_wanted, extension, signatures) in
            [(arguments.acy, "acy", Signatures::Inferred), (arguments.uacy, "uacy", Signatures::Written)]
        {
            if is_wanted {
                write(&writer.file(&module, module.name, extension)?, &abstract_curry(&module, signatures)?)?;
            }
        }
    }
    Ok(Exit::SUCCESS)
}

struct Writer<'a> {
    output: &'a Path,
    library: Option<PathBuf>,
}

impl Writer<'_> {
    /// `root/A/B.curry` gives `root/OUTPUT/A/B.extension`.
    fn file(&self, module: &Module, name: Symbol, extension: &str) -> Result<PathBuf, Error> {
        let relative = PathBuf::from(name.as_str().replace('.', "/"));
        let own_root = || {
            let file = PathBuf::from(module.units.source(name)?.name());
            let depth = if file.with_extension("").ends_with(&relative) { relative.iter().count() } else { 1 };
            file.ancestors().nth(depth).map(Path::to_owned)
        };
        let root = if module.units.is_base(name) { self.library.clone() } else { own_root() };
        let root =
            root.ok_or_else(|| Error::new(ErrorKind::File, format!("there is no folder for the files of `{name}`")))?;
        Ok(root.join(self.output).join(relative).with_added_extension(extension))
    }

    fn flatcurry(&self, module: &Module) -> Result<(), Error> {
        let (mut seen, mut pending) = (BTreeSet::from([module.name]), vec![module.name]);
        while let Some(name) = pending.pop() {
            pending.extend(module.units.imports(name).into_iter().filter(|import| seen.insert(*import)));
            let files = [self.file(module, name, "fcy")?, self.file(module, name, "fint")?];
            // A library's folder belongs to one executable, so what is there cannot be stale.
            if name != module.name && module.units.is_base(name) && files.iter().all(|file| file.is_file()) {
                continue;
            }
            let Some(core) = module.units.whole(name) else { continue };
            let texts = tadka_flatcurry::write_with_interface(&core, &|name| module.units.whole(name));
            files.iter().zip(&texts).try_for_each(|(file, text)| write(file, text))?;
        }
        Ok(())
    }
}

/// Tools take a file that is older than its source for stale, even if its text is right.
fn write(file: &Path, text: &str) -> Result<(), Error> {
    let written = ensure(file, text.as_bytes(), 0o666).and_then(|()| File::open(file)?.set_modified(SystemTime::now()));
    written.map_err(|cause| Error::cannot(format_args!("write {}", file.display()), &cause))
}
