//! Where packages come from: CPM's defaults, as `~/.cpmrc` changes them.

use std::path::{Path, PathBuf};

const SERVER: &str = "https://cpm.curry-lang.org/PACKAGES";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// A folder of `NAME/VERSION/package.json`, or the path or URL of an archive of one.
    pub index: String,
    /// A folder or URL that has `NAME-VERSION.tar.gz`.
    pub archives: Option<String>,
    /// The packages that CPM has downloaded. Tadka only reads them.
    pub shared_packages: Option<PathBuf>,
}

impl Settings {
    pub fn of_user() -> Settings {
        Settings::of_home(std::env::home_dir().as_deref())
    }

    pub fn of_home(home: Option<&Path>) -> Settings {
        let file = home.and_then(|home| std::fs::read(home.join(".cpmrc")).ok()).unwrap_or_default();
        let file = String::from_utf8_lossy(&file);
        let setting = |wanted: &str| {
            let mut entries = file.lines().filter_map(|line| line.split_once('='));
            let is_wanted = |key: &str| key.trim().replace('_', "").eq_ignore_ascii_case(&wanted.replace('_', ""));
            entries.rfind(|(key, value)| is_wanted(key) && !value.trim().is_empty()).map(|(_, value)| value.trim())
        };
        let folder = |key, default| {
            let path = setting(key).unwrap_or(default);
            path.strip_prefix("~/").map_or(Some(path.into()), |rest| home.map(|home| home.join(rest)))
        };
        // CPM lets a URL setting list several mirrors.
        let url = |key| setting(key).and_then(|urls| urls.split('|').next()).map(|url| url.trim().to_owned());
        let unpacked = folder("REPOSITORY_PATH", "~/.cpm/index").filter(|index| index.is_dir());
        let mut settings =
            Settings { shared_packages: folder("PACKAGE_INSTALL_PATH", "~/.cpm/packages"), ..Settings::default() };
        settings.set_index(&url("PACKAGE_INDEX_URL").unwrap_or_else(|| format!("{SERVER}/INDEX.tar.gz")));
        if let Some(index) = unpacked {
            settings.index = index.to_string_lossy().into_owned();
        }
        settings.archives = url("PACKAGE_TARFILES_URL").or(settings.archives);
        settings
    }

    /// Archives are then sought in the index's folder, or beside its archive, and on no other server.
    pub fn set_index(&mut self, index: &str) {
        let is_archive = [".tar.gz", ".tgz", ".zip"].iter().any(|ending| index.ends_with(ending));
        let beside = index.rsplit_once('/').map_or(".", |(folder, _)| folder);
        self.archives = Some(if is_archive { beside } else { index }.to_owned());
        self.index = index.to_owned();
    }
}
