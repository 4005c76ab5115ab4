//! The `configModule` of a package. It is made in memory, so a read-only or freshly moved checkout works.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::Package;

fn quoted(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        ' '..='~' => character.to_string(),
        _ => format!("\\{}\\&", u32::from(character)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn quoted_path(path: &Path) -> String {
    quoted(&path.to_string_lossy())
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

pub(crate) fn source(module: &str, package: &Package, load_path: &[PathBuf]) -> String {
    let mut source = format!("module {module} where\n");
    let mut define =
        |name: &str, type_: &str, value: &str| _ = write!(source, "\n{name} :: {type_}\n{name} = {value}\n");
    let joined: Vec<_> = load_path.iter().map(|folder| folder.to_string_lossy()).collect();
    define("packageVersion", "String", &quoted(&package.manifest.version.to_string()));
    define("packagePath", "String", &quoted_path(&package.root));
    define("getPackagePath", "IO String", "return packagePath");
    define("packageLoadPath", "String", &quoted(&joined.join(":")));
    define(
        "getPackageLoadPath",
        "IO [String]",
        &format!("return {}", list(load_path.iter().map(|path| quoted_path(path)))),
    );
    // Tadka installs no executables, so these name what the shell would find.
    match &package.manifest.executables[..] {
        [] => {}
        [only] => {
            define("packageExecutable", "String", &quoted(&only.name));
            define("getPackageExecutable", "IO String", "return packageExecutable");
        }
        several => {
            define("packageExecutables", "[String]", &list(several.iter().map(|executable| quoted(&executable.name))));
            define("getPackageExecutables", "IO [String]", "return packageExecutables");
        }
    }
    source
}
