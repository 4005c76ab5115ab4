//! Where packages come from: CPM's defaults, as `~/.cpmrc` changes them.

use std::path::{Path, PathBuf};

const SERVER: &str = "https://cpm.curry-lang.org/PACKAGES";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// A folder of `NAME/VERSION/package.json`, or the path or URL of an archive or a repository of one.
    /// Here and in `archives`, `|` separates mirrors.
    pub index: String,
    /// A folder or URL that has `NAME-VERSION.tar.gz`.
    pub archives: Option<String>,
    /// The packages that CPM has downloaded. Tadka only reads them.
    pub shared_packages: Option<PathBuf>,
    /// The package whose dependencies a program outside any package may use.
    pub home_package: Option<PathBuf>,
}

impl Settings {
    pub fn of_user() -> Settings {
        Settings::of_home(std::env::home_dir().as_deref())
    }

    pub fn of_home(home: Option<&Path>) -> Settings {
        let file = home.and_then(|home| std::fs::read(home.join(".cpmrc")).ok()).unwrap_or_default();
        let file = crate::manifest::decode(&file);
        let setting = |wanted: &str| {
            let mut entries = file.lines().filter_map(|line| line.split_once('='));
            let is_wanted = |key: &str| key.trim().replace('_', "").eq_ignore_ascii_case(&wanted.replace('_', ""));
            entries.rfind(|(key, value)| is_wanted(key) && !value.trim().is_empty()).map(|(_, value)| value.trim())
        };
        let expand = |path: &str| match path.strip_prefix("~/") {
            Some(rest) => Some(home?.join(rest)),
            None if path.contains("$HOME") => Some(path.replace("$HOME", home?.to_str()?).into()),
            None => Some(path.into()),
        };
        let folder = |key, default| expand(setting(key).unwrap_or(default));
        let url = |key| setting(key).map(str::to_owned);
        let unpacked = folder("REPOSITORY_PATH", "~/.cpm/index").filter(|index| index.is_dir());
        let mut settings =
            Settings { shared_packages: folder("PACKAGE_INSTALL_PATH", "~/.cpm/packages"), ..Settings::default() };
        settings.set_index(&url("PACKAGE_INDEX_URL").unwrap_or_else(|| format!("{SERVER}/INDEX.tar.gz")));
        if let Some(index) = unpacked {
            settings.index = index.to_string_lossy().into_owned();
        }
        settings.archives = url("PACKAGE_TARFILES_URL").or(settings.archives);
        settings.home_package = setting("HOME_PACKAGE_PATH").map_or_else(|| latest_home_package(home?), expand);
        settings
    }

    /// Archives are then sought in the index's folder, or beside its archive, and on no other server.
    pub fn set_index(&mut self, index: &str) {
        fn beside(index: &str) -> &str {
            let is_file = [".tar", ".tar.gz", ".tgz", ".zip", ".git"].iter().any(|ending| index.ends_with(ending));
            if is_file { index.rsplit_once('/').map_or(".", |(folder, _)| folder) } else { index }
        }
        self.archives = Some(mirrors(index).map(beside).collect::<Vec<_>>().join("|"));
        self.index = index.to_owned();
    }
}

pub fn mirrors(places: &str) -> impl Iterator<Item = &str> {
    places.split('|').map(str::trim)
}

/// CPM keeps one for each compiler. Tadka's own comes first, and then the one that was changed last.
fn latest_home_package(home: &Path) -> Option<PathBuf> {
    let found = home.join(".cpm").read_dir().ok()?.flatten().filter_map(|entry| {
        let is_own = entry.file_name().to_str()?.strip_suffix("-homepackage")?.starts_with("tadka-");
        Some((is_own, entry.path().join(crate::manifest::FILE_NAME).metadata().ok()?.modified().ok()?, entry.path()))
    });
    found.max().map(|(.., path)| path)
}
