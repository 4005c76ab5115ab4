//! `tadka new`.

use std::fs;
use std::io::ErrorKind::AlreadyExists;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use tadka_driver::{Error, ErrorKind};
use tadka_package::Manifest;

use super::output_file::folder_of;
use super::report::{self, Exit};

#[derive(Args)]
pub(super) struct Arguments {
    /// The folder to make, which must not exist; its name is the package's
    #[arg(value_name = "NAME", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
}

/// `$NAME` stands for the name of the package, and `$BASE` for the version of the base library.
const TEMPLATE: [(&str, &str); 6] = [
    ("package.json", include_str!("../template/package.json.in")),
    (".gitignore", ".cpm/\n.curry/\ncdoc/\n"),
    ("README.md", include_str!("../template/README.md.in")),
    ("src/Main.curry", include_str!("../template/src/Main.curry")),
    ("src/Greeting.curry", include_str!("../template/src/Greeting.curry")),
    ("test/GreetingTest.curry", include_str!("../template/test/GreetingTest.curry")),
];

pub(super) fn execute(Arguments { folder }: Arguments) -> Result<Exit, Error> {
    let name = folder.file_name().unwrap_or(folder.as_os_str()).to_string_lossy();
    if let Err(reason) = Manifest::parse(format!(r#"{{"name": {name:?}, "version": "0.1.0"}}"#).as_bytes()) {
        report::error(&Error::new(ErrorKind::File, reason));
        return Ok(Exit::USAGE);
    }
    create(&folder, &name).map_err(|cause| match cause.kind() {
        AlreadyExists => {
            Error::new(ErrorKind::File, format!("{} exists already, and stays as it is", folder.display()))
        }
        kind => Error::cannot(format_args!("make {}", folder.display()), &kind.into()),
    })?;
    report::output(&format!("made the package {name}; try `cd {} && tadka run && tadka test`\n", folder.display()))?;
    Ok(Exit::SUCCESS)
}

/// The package is put together beside its place, and then moved there whole.
fn create(folder: &Path, name: &str) -> std::io::Result<()> {
    let staging = tempfile::tempdir_in(folder_of(folder))?;
    let root = staging.path().join(name);
    for (file, text) in TEMPLATE {
        let path = root.join(file);
        fs::create_dir_all(folder_of(&path))?;
        fs::write(path, text.replace("$NAME", name).replace("$BASE", &tadka_package::BASE_VERSION.to_string()))?;
    }
    // This fails if anything has the name, which renaming would not.
    fs::create_dir(folder)?;
    fs::rename(root, folder).inspect_err(|_| drop(fs::remove_dir(folder)))
}
