//! The front end from the outside: source text in; types, Core or messages out.

mod core;
mod errors;
mod prompt;
mod recovery;
mod robustness;
mod scale;
mod types;
mod warnings;

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use tadka_common::Symbol;
use tadka_frontend::{Compiled, Interface, Library, Request, compile};
use tadka_ir as ir;
use tadka_syntax::limits::with_deep_stack;
use tadka_syntax::{Colour, Diagnostic, Source, has_errors, parse, render_all};

/// Compiled modules.
#[derive(Clone, Default)]
struct World(HashMap<Symbol, (Arc<Interface>, Arc<ir::Module>)>);

impl Library for World {
    fn interface(&self, module: Symbol) -> Option<Arc<Interface>> {
        self.0.get(&module).map(|(interface, _)| interface.clone())
    }

    fn exporters(&self, name: Symbol) -> Vec<Symbol> {
        let exporters = self.0.values().filter(|(interface, _)| interface.exports_name(name));
        let mut names: Vec<_> = exporters.map(|(interface, _)| interface.name).collect();
        names.sort();
        names
    }
}

/// The Prelude and a few modules beside it.
static BASE: LazyLock<World> = LazyLock::new(|| {
    let mut world = World::default();
    for name in ["Prelude", "Data.Maybe", "Data.List", "Data.Char"] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../base/curry").join(name.replace('.', "/"));
        let mut parts: Vec<_> = fs::read_dir(&path).into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
        parts.retain(|part| part.extension().is_some_and(|extension| extension == "inc"));
        parts.sort();
        parts.insert(0, path.with_extension("curry"));
        let text: String = parts.iter().map(|part| fs::read_to_string(part).unwrap()).collect();
        world.add_with(&text, |request| request.is_base = true);
    }
    world
});

struct Outcome {
    source: Source,
    compiled: Compiled,
    /// The parser's too.
    diagnostics: Vec<Diagnostic>,
}

impl World {
    fn base() -> World {
        BASE.clone()
    }

    /// Whatever compiles must pass Core's checker.
    fn compile_with(&self, text: &str, adjust: impl FnOnce(&mut Request) + Send) -> Outcome {
        with_deep_stack(|| {
            let source = Source::new("Main.curry", text);
            let parsed = parse(&source);
            let name = parsed.tree.header.as_ref().map_or(Symbol::new("Main"), |header| header.name.name);
            let mut request = Request::new(&source, name);
            adjust(&mut request);
            let compiled = compile(&parsed.tree, &request, self);
            if let Some(module) = &compiled.module {
                self.check_core(module, text);
            }
            let diagnostics = [parsed.diagnostics, compiled.diagnostics.clone()].concat();
            assert!(compiled.module.is_some() || has_errors(&diagnostics), "refused without a word:\n{text}");
            Outcome { source, compiled, diagnostics }
        })
    }

    fn check_core(&self, module: &ir::Module, text: &str) {
        let imports: Vec<_> = self.0.values().map(|(_, module)| &**module).collect();
        if let Err(fault) = ir::check_module(module, &imports) {
            panic!("{fault:?} in the Core of\n{text}");
        }
    }

    #[track_caller]
    fn accept(&self, text: &str) -> Compiled {
        self.compile_with(text, |_| {}).accepted()
    }

    /// The interface goes through its encoding, as those of the base library do.
    fn add_with(&mut self, text: &str, adjust: impl FnOnce(&mut Request) + Send) {
        let Compiled { interface, module, .. } = self.compile_with(text, adjust).accepted();
        let decoded: Interface = postcard::from_bytes(&postcard::to_stdvec(&interface).unwrap()).unwrap();
        self.0.insert(interface.name, (Arc::new(decoded), Arc::new(module.unwrap())));
    }

    fn with(mut self, text: &str) -> World {
        self.add_with(text, |_| {});
        self
    }

    /// Each program beside its messages.
    fn transcript(&self, programs: &[&str]) -> String {
        let entry = |text: &&str| {
            let outcome = self.compile_with(text, |request| request.warnings = true);
            format!("----- source\n{text}\n----- messages\n{}", outcome.messages())
        };
        programs.iter().map(entry).collect::<Vec<_>>().join("\n")
    }
}

impl Outcome {
    fn messages(&self) -> String {
        render_all(&self.diagnostics, &self.source, Colour::Plain)
    }

    #[track_caller]
    fn accepted(self) -> Compiled {
        assert!(!has_errors(&self.diagnostics), "{}", self.messages());
        self.compiled
    }
}
