//! The package that a command runs in, with the dependencies that are installed for it. Nothing here writes.

use std::path::{Path, PathBuf};

use crate::manifest::{FILE_NAME, decode};
use crate::store::{LOCAL_PACKAGES, installed, packages_in};
use crate::{Error, Package, Result, Settings, config_module, is_built_in, resolve::resolve};

#[derive(Clone, Debug, PartialEq)]
pub struct Project {
    pub package: Package,
    pub dependencies: Vec<Package>,
    /// Why the installed packages are not enough. The modules may yet be found elsewhere, so this matters only when
    /// one is missing.
    pub shortfall: Option<Error>,
}

/// The package in or above `folder`. A `package.json` of another ecosystem that cannot be read is passed over.
pub fn enclosing_package(folder: &Path) -> Result<Option<Package>> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let Ok(folder) = folder.canonicalize() else { return Ok(None) };
    for root in folder.ancestors() {
        let Ok(bytes) = std::fs::read(root.join(FILE_NAME)) else { continue };
        match Package::read(root) {
            Err(_) if !is_meant_for_curry(root, &decode(&bytes)) => {}
            package => return package.map(Some),
        }
    }
    Ok(None)
}

/// Whether a `package.json` that cannot be read has a slip in it, rather than being another ecosystem's.
fn is_meant_for_curry(root: &Path, text: &str) -> bool {
    let has_key = |keys: &[&str]| keys.iter().any(|key| text.contains(&format!("\"{key}\"")));
    let is_for_node = has_key(&["scripts", "devDependencies", "private", "workspaces"])
        || ["node_modules", "package-lock.json", "yarn.lock"].iter().any(|name| root.join(name).exists());
    has_key(&["synopsis", "sourceDirs", "base", "testsuite"]) || !is_for_node && holds_curry(&root.join("src"), 5)
}

fn holds_curry(folder: &Path, depth: usize) -> bool {
    folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).any(|path| match path.extension() {
        Some(extension) => extension == "curry" || extension == "lcurry",
        None => depth > 0 && holds_curry(&path, depth - 1),
    })
}

impl Project {
    /// The package in or above `folder`, if there is one.
    pub fn find(folder: &Path, settings: &Settings) -> Result<Option<Project>> {
        Ok(enclosing_package(folder)?.map(|package| Project::of(package, settings)))
    }

    /// The package that stands in outside any other, if CPM has made one.
    pub fn home(settings: &Settings) -> Result<Option<Project>> {
        let root = settings.home_package.as_ref().filter(|root| root.join(FILE_NAME).exists());
        root.map(|root| Ok(Project::of(Package::read(root)?, settings))).transpose()
    }

    fn of(package: Package, settings: &Settings) -> Project {
        let candidates = |name: &str| installed(&package.root, settings, name);
        let (mut dependencies, shortfall) = match resolve(&package.manifest, &candidates) {
            Ok(dependencies) => (dependencies, None),
            Err(Error(problem)) => {
                let name = &package.manifest.name;
                let message =
                    format!("the dependencies of {name} are not all installed: run `tadka install`\n{problem}");
                (whatever_fits(&package, &candidates), Some(Error(message)))
            }
        };
        // A distribution may bundle dependencies in folders without versions, and then declare none of them.
        for bundled in packages_in(&package.root.join(LOCAL_PACKAGES), "") {
            let name = &bundled.manifest.name;
            if !is_built_in(name) && bundled.root.ends_with(name) && !has(&dependencies, name) {
                dependencies.push(bundled);
            }
        }
        Project { package, dependencies, shortfall }
    }

    fn packages(&self) -> impl Iterator<Item = &Package> {
        [&self.package].into_iter().chain(&self.dependencies)
    }

    /// The package's source folders, and then those of its dependencies.
    pub fn load_path(&self) -> Vec<PathBuf> {
        self.packages().flat_map(Package::source_dirs).collect()
    }

    /// If `module` is some package's `configModule`: where CPM would write it, and its source.
    pub fn generated_module(&self, module: &str) -> Option<(PathBuf, String)> {
        let package = self.packages().find(|package| package.manifest.config_module.as_deref() == Some(module))?;
        let path = package.root.join("src").join(module.replace('.', "/") + ".curry");
        Some((path, config_module::source(module, package, &self.load_path())))
    }
}

fn has(packages: &[Package], name: &str) -> bool {
    packages.iter().any(|package| package.manifest.name == name)
}

/// For each dependency that is reached, the first version that the first constraint on it admits.
fn whatever_fits(root: &Package, candidates: &dyn Fn(&str) -> Vec<Package>) -> Vec<Package> {
    let mut found = vec![root.clone()];
    let mut next = 0;
    while let Some(dependencies) = found.get(next).map(|package| package.manifest.dependencies.clone()) {
        for (name, constraint) in dependencies {
            if !is_built_in(&name) && !has(&found, &name) {
                found
                    .extend(candidates(&name).into_iter().find(|package| constraint.admits(&package.manifest.version)));
            }
        }
        next += 1;
    }
    found.split_off(1)
}
