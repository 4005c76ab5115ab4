//! `tadka doc`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use tadka_doc::Subject;
use tadka_driver::{Disk, Error, ErrorKind, Files, Found, Loader, Module, SearchPath, read_source};

use super::flags::PathFlags;
use super::output_file;
use super::report::{self, Exit};
use super::sources::{module_name, source_files};
use super::targets::package_sources;

#[derive(Args)]
pub(super) struct Arguments {
    /// Files, folders of them, or names of modules [default: the package in or above this folder, or else this folder if it has Curry files or `src`, or else the base library]
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,
    /// The folder for the pages
    #[arg(short, long, value_name = "DIR", default_value = "cdoc", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    #[command(flatten)]
    paths: PathFlags,
}

pub(super) fn execute(Arguments { files, output, paths }: Arguments) -> Result<Exit, Error> {
    let loader = paths.loader();
    let subject = if !files.is_empty() {
        let modules = load(&loader, &source_files(&files)?)?;
        let title = if let [only] = &modules[..] { only.name.to_string() } else { "Reference".to_owned() };
        Subject { title, modules, exported: Vec::new() }
    } else if let Some(project) = Disk.project(Path::new(""))? {
        let files = package_sources(&project.package)?;
        let manifest = project.package.manifest;
        if files.is_empty() {
            return Err(Error::new(ErrorKind::File, format!("the package {} has no Curry files", manifest.name)));
        }
        let title = format!("{} {}", manifest.name, manifest.version);
        Subject { title, modules: load(&loader, &files)?, exported: manifest.exported_modules }
    } else if let Some(folder) = loose_sources() {
        Subject {
            title: "Reference".to_owned(),
            modules: load(&loader, &source_files(&[folder])?)?,
            exported: Vec::new(),
        }
    } else {
        let names = SearchPath::default().module_names();
        let modules = names.iter().map(|name| built_in(name)).collect::<Result<_, _>>()?;
        Subject { title: format!("The base library {}", tadka_package::BASE_VERSION), modules, exported: Vec::new() }
    };
    let pages = tadka_doc::pages(&subject);
    std::fs::create_dir_all(&output)
        .map_err(|cause| Error::cannot(format_args!("make the folder {}", output.display()), &cause))?;
    for page in pages {
        output_file::write(&output.join(page.name), 0o666, |file| file.write_all(page.text.as_bytes()))?;
    }
    report::output(&format!("{}: {}\n", subject.title, output.join("index.html").display()))?;
    Ok(Exit::SUCCESS)
}

/// Where the user's modules are, outside a package.
fn loose_sources() -> Option<PathBuf> {
    let is_source =
        |path: PathBuf| path.extension().is_some_and(|extension| extension == "curry" || extension == "lcurry");
    let has_src = || source_files(&["src".into()]).is_ok() && Path::new("src").is_dir();
    if Disk.entries(Path::new(".")).any(is_source) { Some(".".into()) } else { has_src().then(|| "src".into()) }
}

/// The built-in module whose source this file is. Only the build can compile such a file.
fn built_in_source(file: &Path) -> Option<&'static str> {
    let source = file.is_file().then(|| read_source(&Disk, file).ok())??;
    let name = tadka_syntax::parse(&source).tree.header?.name.name;
    match SearchPath::default().find(name)? {
        // A long module goes on in other files.
        Found::Base(module) if module.source().starts_with(source.text()) => Some(module.name()),
        _ => None,
    }
}

fn built_in(name: &str) -> Result<Module, Error> {
    Loader::new().files(std::sync::Arc::new(tadka_driver::Memory::default())).load_named(name.into())
}

fn load(loader: &Loader, files: &[PathBuf]) -> Result<Vec<Module>, Error> {
    let mut loaded: Vec<(&Path, Module)> = Vec::new();
    for file in files {
        let module = match module_name(file) {
            Some(name) => loader.load_named(name)?,
            None if let Some(name) = built_in_source(file) => built_in(name)?,
            None => loader.load_file_beside(file, loaded.last().map(|(_, module)| module))?,
        };
        match loaded.iter().find(|(_, earlier)| earlier.name == module.name) {
            Some((earlier, _)) if earlier == file || Disk.is_same(earlier, file) => {}
            Some((earlier, _)) => {
                let message =
                    format!("{} and {} are both the module `{}`", earlier.display(), file.display(), module.name);
                return Err(Error::new(ErrorKind::File, message));
            }
            None => loaded.push((file, module)),
        }
    }
    Ok(loaded.into_iter().map(|(_, module)| module).collect())
}
