//! Programs of many modules, none of which is on a disk.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tadka_common::Name;
use tadka_driver::{Disk, Error, ErrorKind, Files, Limits, Loader, Memory, Module};

fn memory(files: &[(&str, &str)]) -> Memory {
    let mut memory = Memory::default();
    files.iter().for_each(|(name, text)| memory.insert(name, *text));
    memory
}

fn load(files: &[(&str, &str)]) -> Result<Module, Error> {
    Loader::new().files(Arc::new(memory(files))).load_file(files[0].0)
}

/// Each as `file: message`.
fn errors(files: &[(&str, &str)]) -> Vec<String> {
    let reports = load(files).unwrap_err().into_reports().unwrap();
    let lines = reports.iter().flat_map(|report| {
        let errors = report.diagnostics.iter().filter(|found| found.is_error());
        errors.map(|error| format!("{}: {}", report.source.name(), error.message))
    });
    lines.collect()
}

fn reaches(module: &Module, home: &str, function: &str) -> bool {
    let program = module.compile("main", false).unwrap().program;
    tadka_ir::check_lifted(&program).unwrap();
    program.functions.iter().any(|each| each.name == Name::new(home, function))
}

#[test]
fn a_hierarchy_of_modules_is_linked() {
    let module = load(&[
        ("src/App/Main.curry", "module App.Main where\nimport Left\nimport Util.Right\nmain = left + right"),
        ("src/Left.lcurry", "> import Util.Shared\n> left = shared"),
        ("src/Util/Right.curry", "module Util.Right where\nimport Util.Shared\nright = shared"),
        (
            "src/Util/Shared.curry",
            "module Util.Shared where\nimport Data.List\nshared, unused :: Int\nshared = sum [1]\nunused = 2",
        ),
    ])
    .unwrap();
    assert!(reaches(&module, "Util.Shared", "shared") && !reaches(&module, "Util.Shared", "unused"));
    assert_eq!(module.type_of("left").unwrap(), "Int");
    tadka_ir::check_lifted(&module.compile("main", true).unwrap().program).unwrap();
}

#[test]
fn a_long_chain_of_imports_is_followed() {
    let mut files = memory(&[("M100.curry", "f100 = True"), ("Main.curry", "import M0\nmain = f0")]);
    (0..100).for_each(|n| files.insert(format!("M{n}.curry"), format!("import M{0}\nf{n} = not f{0}", n + 1)));
    assert!(reaches(&Loader::new().files(Arc::new(files)).load_file("Main.curry").unwrap(), "M100", "f100"));
}

#[test]
fn named_folders_come_after_the_programs_own() {
    let files = [("A.curry", "a = True"), ("lib/A.curry", "a = 'a'"), ("lib/B.curry", "b = 'b'")];
    let mut files = memory(&files);
    files.insert("Main.curry", "import A\nimport B");
    let module = Loader::new().files(Arc::new(files)).search_in("./x/../lib").load_file("Main.curry").unwrap();
    assert_eq!(module.type_of("(a, b)").unwrap(), "(Bool, Char)");
}

#[test]
fn a_cycle_and_a_misspelt_import_are_explained() {
    let cycle = errors(&[("A.curry", "import B"), ("B.curry", "import C"), ("C.curry", "import A")]);
    assert_eq!(cycle, ["C.curry: the imports form a cycle: `A` imports `B`, which imports `C`, which imports `A`"]);
    let misspelt = load(&[("Main.curry", "import Shapes.Circel"), ("Shapes/Circle.curry", "")]).unwrap_err();
    assert!(misspelt.to_string().contains("did you mean `Shapes.Circle`?"), "{misspelt}");
    assert_eq!(Loader::new().files(Arc::new(memory(&[]))).load_file("Cargo.toml").unwrap_err().kind(), ErrorKind::File);
}

#[test]
fn checking_goes_on_past_missing_and_faulty_imports() {
    let found = errors(&[
        (
            "Main.curry",
            "module Main (module Absent, main) where\nimport Absent\nimport Faulty\nimport Fine\nmain = absent faulty (Absent.Thing 1)\nwrong :: Char\nwrong = fine",
        ),
        ("Faulty.curry", "faulty = nothing"),
        ("Fine.curry", "fine = True"),
    ]);
    assert_eq!(found[..2], ["Faulty.curry: unknown name `nothing`", "Main.curry: there is no module `Absent`"]);
    assert!(found.len() == 3 && found[2].starts_with("Main.curry") && found[2].contains("type"), "{found:?}");
}

#[test]
fn unsaved_texts_hide_the_disks() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut files = Memory::over(Disk);
    files.insert(folder.join("tests/../build.rs"), "unsaved");
    files.insert(folder.join("New/File.curry"), "");
    assert_eq!(files.read(Path::new("build.rs"), 6).unwrap(), b"unsave");
    assert_eq!(files.read(Path::new("Cargo.toml"), 9).unwrap(), b"[package]");
    assert!(files.is_same(Path::new("New/File.curry"), &folder.join("New/File.curry")));
    let count = |name| files.entries(folder).filter(|entry| entry.ends_with(name)).count();
    assert_eq!(["New", "build.rs", "src"].map(count), [1, 1, 1]);
    files.remove("build.rs");
    assert_eq!(files.read(Path::new("build.rs"), 3).unwrap(), b"//!");
}

/// Cancels the work when a certain file is read.
#[derive(Debug)]
struct Tripwire(Memory, &'static str, Arc<AtomicBool>);

impl Files for Tripwire {
    fn read(&self, file: &Path, most_bytes: u64) -> std::io::Result<Vec<u8>> {
        assert!(!self.2.fetch_or(file.ends_with(self.1), Ordering::Relaxed), "{} is read too late", file.display());
        self.0.read(file, most_bytes)
    }

    fn is_file(&self, path: &Path) -> bool {
        self.0.is_file(path)
    }

    fn entries(&self, folder: &Path) -> Box<dyn Iterator<Item = std::path::PathBuf> + '_> {
        self.0.entries(folder)
    }

    fn identity(&self, path: &Path) -> Option<std::path::PathBuf> {
        self.0.identity(path)
    }

    fn project(&self, folder: &Path) -> Result<Option<tadka_package::Project>, Error> {
        self.0.project(folder)
    }
}

#[test]
fn cancelled_work_stops_and_leaves_nothing_behind() {
    let long: String = (0..2000).map(|n| format!("f{n} x = not x\n")).collect();
    let texts = memory(&[("Main.curry", "import Long\nimport Later"), ("Long.curry", &long), ("Later.curry", "")]);
    let interrupt = Arc::<AtomicBool>::default();
    let files = Arc::new(Tripwire(texts, "Long.curry", interrupt.clone()));
    let loader = Loader::new().files(files.clone());
    let limits = Limits { interrupt: Some(interrupt), ..Limits::default() };
    assert_eq!(limits.within(move || loader.load_file("Main.curry")).unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(Arc::strong_count(&files), 1);
}
