//! Only the native engine reads tables of facts. Everything else gets the rules that they were made from.

use tadka_frontend::{Library, Request, facts};
use tadka_syntax::limits::with_deep_stack;

use super::Units;
use crate::Module;

impl Units {
    /// Compiles the module again if it has a table.
    pub(super) fn without_tables(&self, core: &tadka_ir::Module) -> Option<tadka_ir::Module> {
        let source = self.source(core.name).filter(|_| core.imports.contains(&facts::library()))?;
        let request = Request { tables: false, ..Request::new(&source, core.name) };
        with_deep_stack(|| tadka_frontend::compile(&tadka_syntax::parse(&source).tree, &request, self).module)
    }
}

impl Module {
    /// The same program with every relation as its rules, for an engine that shows or draws them.
    pub fn as_written(&self) -> Module {
        let mut module = self.clone();
        for (name, _) in self.units.files() {
            if let Some(core) = self.units.compiled(name).and_then(|core| self.units.without_tables(core)) {
                let interface = self.units.interface(name).map(|interface| (*interface).clone());
                module.units.insert_core(core, interface, self.units.source(name));
            }
        }
        module
    }
}
