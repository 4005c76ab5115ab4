//! `tadka install`.

use std::path::Path;

use clap::{Args, ValueHint};
use tadka_driver::{Error, ErrorKind};
use tadka_install::Installed;
use tadka_package::Settings;

use super::report::{self, Exit};

#[derive(Args)]
pub(super) struct Arguments {
    /// The package index: a folder of NAME/VERSION/package.json, or the path or URL of an archive of one
    /// [default: TADKA_INDEX, or else CPM's]
    #[arg(long, value_name = "PLACE", value_hint = ValueHint::AnyPath)]
    index: Option<String>,
}

pub(super) fn execute(Arguments { index }: Arguments) -> Result<Exit, Error> {
    let mut settings = Settings::of_user();
    if let Some(index) = index.or_else(|| std::env::var("TADKA_INDEX").ok()).filter(|index| !index.is_empty()) {
        settings.set_index(&index);
    }
    let folder = std::env::current_dir().unwrap_or_else(|_| Path::new(".").to_owned());
    let mut announce = |manifest: &tadka_package::Manifest| report::message(&format!("fetching {}\n", manifest.id()));
    let chosen = tadka_install::install(&folder, &settings, &mut announce)
        .map_err(|fault| Error::new(ErrorKind::File, fault))?;
    let line = |Installed { package, is_new }: &Installed| {
        format!("{} {}\n", if *is_new { "installed" } else { "using" }, package.manifest.id())
    };
    report::output(&chosen.iter().map(line).collect::<String>())?;
    Ok(Exit::SUCCESS)
}
