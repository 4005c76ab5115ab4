//! Installing from an index, archives and repositories that each test makes in a temporary folder.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use flate2::write::GzEncoder;
use tadka_install::install;
use tadka_package::{Project, Settings};
use tar::EntryType;

fn manifest(name: &str, version: &str, fields: &str) -> String {
    format!(r#"{{"name": "{name}", "version": "{version}", {fields} "synopsis": ""}}"#)
}

/// Writes names as they are, which the archiver's own setters would refuse.
fn tar_gz(entries: &[(EntryType, &str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), flate2::Compression::fast()));
    for (kind, name, content) in entries {
        let mut header = tar::Header::new_old();
        let (link, data) = if kind.is_file() { ("", *content) } else { (*content, "") };
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.as_old_mut().linkname[..link.len()].copy_from_slice(link.as_bytes());
        header.set_entry_type(*kind);
        header.set_size(data.len() as u64);
        header.set_cksum();
        archive.append(&header, data.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap().finish().unwrap()
}

fn zip(entries: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

struct World {
    root: PathBuf,
    _folder: tempfile::TempDir,
}

impl World {
    /// The package `app`, and an empty index.
    fn new(dependencies: &str) -> World {
        let folder = tempfile::tempdir().unwrap();
        let world = World { root: folder.path().canonicalize().unwrap(), _folder: folder };
        world.write("app/package.json", manifest("app", "1.0.0", &format!(r#""dependencies": {{{dependencies}}},"#)));
        fs::create_dir(world.root.join("index")).unwrap();
        world
    }

    fn write(&self, path: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.root.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path.to_str().unwrap().to_owned()
    }

    fn list(&self, name: &str, version: &str, fields: &str) -> String {
        let manifest = manifest(name, version, fields);
        self.write(&format!("index/{name}/{version}/package.json"), &manifest);
        manifest
    }

    fn publish(&self, name: &str, version: &str, fields: &str, extra: &[(EntryType, &str, &str)]) -> String {
        let manifest = self.list(name, version, fields);
        let entries = [(EntryType::Regular, "./package.json", &manifest[..]), (EntryType::Regular, "src/M.curry", "")];
        self.write(&format!("index/{name}-{version}.tar.gz"), tar_gz(&[&entries, extra].concat()))
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings::of_home(Some(&self.root.join("home")));
        settings.set_index(self.root.join("index").to_str().unwrap());
        settings
    }

    /// The packages that were fetched.
    fn install(&self) -> Result<Vec<String>, String> {
        let mut fetched = Vec::new();
        let outcome = install(&self.root.join("app"), &self.settings(), &mut |manifest| fetched.push(manifest.id()));
        outcome.map(|_| fetched).map_err(|problem| problem.to_string())
    }

    fn project(&self) -> Project {
        Project::find(&self.root.join("app"), &self.settings()).unwrap().unwrap()
    }

    fn load_path(&self) -> Vec<String> {
        let relative = |path: PathBuf| path.strip_prefix(&self.root).unwrap().to_str().unwrap().to_owned();
        self.project().load_path().into_iter().map(relative).collect()
    }

    fn is_untouched(&self) -> bool {
        fs::read_dir(self.root.join("app/.cpm")).unwrap().next().is_none()
    }
}

#[test]
fn remains_give_way_and_a_version_for_other_systems_comes_last() {
    let world = World::new(r#""a": ">= 1.0.0""#);
    world.publish("a", "1.0.0", "", &[]);
    world.publish("a", "1.1.0", r#""compilerCompatibility": {"pakcs": "< 3.0.0"},"#, &[]);
    world.write("app/.cpm/packages/a-1.0.0/src/Half.curry", "");
    let mut index = tar::Builder::new(Vec::new());
    index.append_dir_all("a", world.root.join("index/a")).unwrap();
    let archive = world.write("index/INDEX.tar", index.into_inner().unwrap());
    let mut settings = Settings::default();
    settings.set_index(&format!("{archive}.absent.tar | {archive}"));
    let installed = install(&world.root.join("app"), &settings, &mut |_| {}).unwrap();
    let root = &installed[0].package.root;
    assert!(root.ends_with("a-1.0.0") && root.join("src/M.curry").exists() && !root.join("src/Half.curry").exists());
}

#[test]
fn the_newest_fitting_versions_are_installed_once() {
    let world = World::new(r#""a": "^1.0.0", "base": "^3.0.0""#);
    for version in ["1.0.0", "1.10.0", "2.0.0"] {
        world.publish("a", version, r#""dependencies": {"b": ">= 0.1.0"}, "sourceDirs": ["src", "more"],"#, &[]);
    }
    world.publish("b", "0.1.0", "", &[(EntryType::Symlink, "src/N.curry", "../src/M.curry")]);
    world.write("index/b/0.2.0/package.json", "not JSON");
    assert!(world.project().shortfall.unwrap().to_string().contains("run `tadka install`"));
    assert_eq!(world.install().unwrap(), ["a-1.10.0", "b-0.1.0"]);
    let expected = [
        "app/src",
        "app/.cpm/packages/a-1.10.0/src",
        "app/.cpm/packages/a-1.10.0/more",
        "app/.cpm/packages/b-0.1.0/src",
    ];
    assert_eq!(world.load_path(), expected);
    assert!(world.root.join("app/.cpm/packages/b-0.1.0/src/N.curry").is_file());
    fs::remove_dir_all(world.root.join("index")).unwrap();
    assert_eq!((world.install(), world.project().shortfall), (Ok(Vec::new()), None));
}

#[test]
fn a_source_may_be_a_zip_or_a_tagged_repository() {
    let world = World::new(r#""zipped": "1.0.0", "cloned": "1.0.0""#);
    let plain = manifest("zipped", "1.0.0", "");
    let archive = world.write("z.zip", zip(&[("top/package.json", &plain), ("top/src/Z.curry", "z")]));
    world.list("zipped", "1.0.0", &format!(r#""source": {{"http": "file://{archive}"}},"#));
    let repository = world.root.join("repository");
    let git = |arguments: &[&str]| {
        let mut git = Command::new("git");
        git.current_dir(&repository).args(["-c", "user.name=test", "-c", "user.email=test@example.invalid"]);
        git.env("GIT_CONFIG_GLOBAL", "/dev/null")
            .args(arguments)
            .output()
            .map(|output| assert!(output.status.success()))
    };
    world.list("cloned", "1.0.0", &format!(r#""source": {{"git": {repository:?}, "tag": "$version"}},"#));
    for version in ["1.0.0", "2.0.0"] {
        world.write("repository/package.json", manifest("cloned", version, ""));
        let steps = [&["init"][..], &["add", "."], &["commit", "-m", version], &["tag", &format!("v{version}")]];
        if steps.into_iter().try_for_each(git).is_err() {
            return assert!(world.install().unwrap_err().contains("this needs the program `git`"));
        }
    }
    assert_eq!(world.install().unwrap(), ["cloned-1.0.0", "zipped-1.0.0"]);
    assert!(world.root.join("app/.cpm/packages/zipped-1.0.0/src/Z.curry").is_file());
    assert!(!world.root.join("app/.cpm/packages/cloned-1.0.0/.git").exists());
}

#[test]
fn the_index_may_be_an_archive_named_in_cpmrc() {
    let world = World::new(r#""a": "1.0.0""#);
    world.publish("a", "1.0.0", "", &[]);
    let entries = [(EntryType::Regular, "a/1.0.0/package.json", &manifest("a", "1.0.0", "")[..])];
    let index = world.write("index/INDEX.tar.gz", tar_gz(&entries));
    world.write("home/.cpmrc", format!("# mirror\nPACKAGE_INDEX_URL = file://{index}\nREPOSITORY_PATH=\n"));
    let settings = Settings::of_home(Some(&world.root.join("home")));
    assert!(settings.index.starts_with("file://") && settings.archives.as_ref().unwrap().starts_with("file://"));
    assert!(install(&world.root.join("app"), &settings, &mut |_| {}).unwrap()[0].is_new);
}

#[test]
fn an_archive_cannot_write_outside_its_folder() {
    let world = World::new(r#""a": "1.0.0""#);
    let outside = world.write("outside/kept", "kept");
    let folder = Path::new(&outside).parent().unwrap().to_str().unwrap();
    let cases: [&[(EntryType, &str, &str)]; 6] = [
        &[(EntryType::Regular, "../../../../outside/kept", "lost")],
        &[(EntryType::Regular, &outside, "lost")],
        &[(EntryType::Link, "hard", &outside), (EntryType::Regular, "hard", "lost")],
        &[(EntryType::Symlink, "door", folder)],
        &[(EntryType::Symlink, "door", folder), (EntryType::Symlink, "door/new", "kept")],
        &[(EntryType::Symlink, "here", "."), (EntryType::Symlink, "up", "here/..")],
    ];
    for entries in cases {
        world.publish("a", "1.0.0", "", entries);
        assert!(world.install().unwrap_err().contains("leads outside the package's folder"), "{entries:?}");
    }
    world.publish("a", "1.0.0", "", &[(EntryType::Symlink, "door", folder), (EntryType::Regular, "door/kept", "lost")]);
    assert!(world.install().is_err());
    world.write("index/a-1.0.0.tar.gz", zip(&[("../../../../outside/kept", "lost")]));
    assert!(world.install().unwrap_err().contains("leads outside the package's folder"));
    assert_eq!((fs::read_to_string(&outside).unwrap(), fs::read_dir(folder).unwrap().count()), ("kept".to_owned(), 1));
    assert!(world.is_untouched());
}

#[test]
fn a_failed_or_interrupted_install_leaves_no_package() {
    let world = World::new(r#""a": "1.0.0", "b": "1.0.0""#);
    world.publish("a", "1.0.0", "", &[]);
    let archive = world.publish("b", "1.0.0", "", &[]);
    let whole = fs::read(&archive).unwrap();
    for length in [0, whole.len() / 2, whole.len() - 1] {
        fs::write(&archive, &whole[..length]).unwrap();
        assert!(world.install().unwrap_err().starts_with("cannot fetch b-1.0.0"));
        assert!(world.is_untouched());
    }
    fs::copy(world.root.join("index/a-1.0.0.tar.gz"), &archive).unwrap();
    assert!(world.install().unwrap_err().contains("its source holds a-1.0.0 instead"));
    fs::write(&archive, whole).unwrap();
    world.write("app/.cpm/staging/a-1.0.0+0/src/Half.curry", "");
    assert_eq!(world.load_path(), ["app/src"]);
    assert_eq!(world.install().unwrap(), ["a-1.0.0", "b-1.0.0"]);
    assert!(!world.root.join("app/.cpm/packages/a-1.0.0/src/Half.curry").exists());
}

#[test]
fn a_fresh_checkout_uses_what_cpm_has_downloaded() {
    let world = World::new(r#""a": "^1.0.0", "absent": "1.0.0""#);
    for (name, version) in [("a", "1.0.0"), ("a", "2.0.0"), ("a-b", "1.5.0")] {
        let fields = r#""configModule": "A.Config", "executable": {"name": "tool"},"#;
        world.write(&format!("home/.cpm/packages/{name}-{version}/package.json"), manifest(name, version, fields));
    }
    assert_eq!(world.load_path(), ["app/src", "home/.cpm/packages/a-1.0.0/src"]);
    let (path, source) = world.project().generated_module("A.Config").unwrap();
    assert!(path.ends_with("a-1.0.0/src/A/Config.curry") && !path.exists());
    assert!(source.contains("packageVersion = \"1.0.0\"") && source.contains("packageExecutable = \"tool\""));
    assert!(!world.root.join("app/.cpm").exists());
}

#[test]
fn only_a_broken_curry_manifest_is_an_error() {
    let world = World::new("");
    let find = || Project::find(&world.root.join("app/web"), &world.settings());
    world.write("app/web/package.json", r#"{"private": true, "dependencies": {"left-pad": "*"}}"#);
    assert_eq!(find().unwrap().unwrap().package.manifest.name, "app");
    world.write("app/web/package.json", manifest("web", "1.0", ""));
    assert!(find().unwrap_err().to_string().contains("web/package.json: `1.0` is not a version"));
}
