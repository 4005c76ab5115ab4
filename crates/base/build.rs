//! Compiles `curry/**/*.curry`, and writes each module as bytes with a table of where its parts lie.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::{env, fs};

use serde::Serialize;
use tadka_common::Symbol;
use tadka_frontend::{Interface, Library, Request};
use tadka_syntax::{Colour, Diagnostic, Source, has_errors, limits::with_deep_stack, render_all};

type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=curry");
    match with_deep_stack(build) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn build() -> Outcome<()> {
    let mut builder = Builder::default();
    find_modules(Path::new("curry"), "", &mut builder.paths)?;
    for name in builder.paths.clone().into_keys() {
        builder.compile(name)?;
    }
    if !builder.faults.is_empty() {
        return Err(builder.faults.join("\n").into());
    }
    let output = PathBuf::from(env::var("OUT_DIR")?);
    let mut table = String::from("&[\n");
    for (name, (interface, core)) in builder.modules.iter().filter_map(|(name, done)| Some((name, done.as_ref()?))) {
        let source = output.join(format!("{name}.curry"));
        fs::write(&source, read_module(&builder.paths[name])?)?;
        table += &embed(interface, core, &source, &output.join(format!("{name}.bin")))?;
    }
    Ok(fs::write(output.join("modules.rs"), table + "]\n")?)
}

fn find_modules(folder: &Path, prefix: &str, paths: &mut BTreeMap<Symbol, PathBuf>) -> Outcome<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = format!("{prefix}{}", path.file_stem().unwrap_or_default().display());
        if path.is_dir() {
            find_modules(&path, &format!("{name}."), paths)?;
        } else if path.extension().is_some_and(|extension| extension == "curry") {
            paths.insert(Symbol::new(&name), path);
        }
    }
    Ok(())
}

/// A long module `M.curry` continues in the files `M/*.inc`, in the order of their names.
fn read_module(path: &Path) -> Outcome<String> {
    let entries = fs::read_dir(path.with_extension("")).into_iter().flatten();
    let mut parts = entries.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
    parts.retain(|part| part.extension().is_some_and(|extension| extension == "inc"));
    parts.sort();
    parts.iter().try_fold(fs::read_to_string(path)?, |text, part| Ok(text + "\n" + &fs::read_to_string(part)?))
}

#[derive(Default)]
struct Builder {
    paths: BTreeMap<Symbol, PathBuf>,
    /// `None` while a module is being compiled, and after it has failed.
    modules: BTreeMap<Symbol, Option<(Arc<Interface>, tadka_ir::Module)>>,
    faults: Vec<String>,
}

impl Library for Builder {
    fn interface(&self, name: Symbol) -> Option<Arc<Interface>> {
        Some(self.modules.get(&name)?.as_ref()?.0.clone())
    }
}

impl Builder {
    fn compile(&mut self, name: Symbol) -> Outcome<()> {
        if self.modules.contains_key(&name) {
            return Ok(());
        }
        self.modules.insert(name, None);
        let path = &self.paths[&name];
        let source = Source::new(path.to_string_lossy(), &read_module(path)?);
        let parsed = tadka_syntax::parse(&source);
        let mut diagnostics = parsed.diagnostics;
        let mut has_imports = true;
        for import in tadka_frontend::dependencies(&parsed.tree, name) {
            let earlier_faults = self.faults.len();
            if self.paths.contains_key(&import.name) {
                self.compile(import.name)?;
            }
            has_imports &= self.interface(import.name).is_some();
            if !has_imports && earlier_faults + self.faults.len() == 0 {
                diagnostics.push(Diagnostic::error(import.span, format!("`{import}` is missing, or imports `{name}`")));
            }
        }
        if has_imports && !has_errors(&diagnostics) {
            let request = Request { is_base: true, warnings: false, ..Request::new(&source, name) };
            let compiled = tadka_frontend::compile(&parsed.tree, &request, self);
            diagnostics.extend(compiled.diagnostics);
            self.modules.insert(name, compiled.module.map(|core| (Arc::new(compiled.interface), core)));
        }
        if has_errors(&diagnostics) {
            self.faults.push(render_all(&diagnostics, &source, Colour::Plain));
        }
        Ok(())
    }
}

fn append(bytes: &mut Vec<u8>, part: &impl Serialize) -> Outcome<usize> {
    let start = bytes.len();
    bytes.extend(postcard::to_stdvec(part)?);
    Ok(start)
}

/// Writes the module's bytes, and gives the Rust expression that describes them.
fn embed(interface: &Interface, core: &tadka_ir::Module, source: &Path, file: &Path) -> Outcome<String> {
    let mut bytes = Vec::new();
    let interface_start = append(&mut bytes, interface)?;
    let types = append(&mut bytes, &core.types)?;
    let imports = append(&mut bytes, &core.imports)?;
    let mut sorted: Vec<_> = core.functions.iter().collect();
    sorted.sort_by_key(|function| function.name.local);
    let mut functions = String::new();
    for function in sorted {
        write!(functions, "{},", append(&mut bytes, &(function.name.local, function))?)?;
    }
    fs::write(file, bytes)?;
    let name = core.name;
    Ok(format!(
        "Module {{ name: {name:?}, source: include_str!({source:?}), bytes: include_bytes!({file:?}), \
         interface: {interface_start}, types: {types}, imports: {imports}, functions: &[{functions}] }},\n"
    ))
}
