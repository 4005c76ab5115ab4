//! The Curry base library, compiled at build time. Internal to tadka, with no stable API.
//!
//! Each module lies in the executable as bytes. Its interface, its types and each of its functions are decoded only
//! when they are asked for, so a run pays for what it uses.
#![forbid(unsafe_code)]

use serde::Deserialize;
use tadka_common::Symbol;
use tadka_frontend::Interface;
use tadka_ir::{DataType, Function};

/// The numbers are offsets into `bytes`.
pub struct Module {
    name: &'static str,
    source: &'static str,
    bytes: &'static [u8],
    interface: u32,
    types: u32,
    imports: u32,
    /// Each function follows its local name. They are in the order of those names.
    functions: &'static [u32],
}

/// In the order of their names.
static MODULES: &[Module] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));

pub fn modules() -> &'static [Module] {
    MODULES
}

pub fn module(name: &str) -> Option<&'static Module> {
    MODULES.binary_search_by(|module| module.name.cmp(name)).ok().map(|index| &MODULES[index])
}

impl Module {
    pub fn name(&self) -> &'static str {
        self.name
    }

    pub fn source(&self) -> &'static str {
        self.source
    }

    pub fn interface(&self) -> Interface {
        self.decode(self.interface)
    }

    pub fn types(&self) -> Vec<DataType> {
        self.decode(self.types)
    }

    pub fn imports(&self) -> Vec<Symbol> {
        self.decode(self.imports)
    }

    pub fn function(&self, local: &str) -> Option<Function> {
        let index = self.functions.binary_search_by(|offset| self.decode::<&str>(*offset).cmp(local)).ok()?;
        Some(self.function_at(self.functions[index]))
    }

    /// The whole module.
    pub fn core(&self) -> tadka_ir::Module {
        let functions = self.functions.iter().map(|offset| self.function_at(*offset)).collect();
        tadka_ir::Module { name: self.name.into(), imports: self.imports(), types: self.types(), functions }
    }

    fn function_at(&self, offset: u32) -> Function {
        self.decode::<(&str, Function)>(offset).1
    }

    fn decode<T: Deserialize<'static>>(&self, offset: u32) -> T {
        postcard::from_bytes(&self.bytes[offset as usize..]).expect("the build script encoded this very type")
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_module_decodes_and_finds_each_of_its_functions() {
        assert!(super::module("Prelude").is_some() && super::module("Data.Nowhere").is_none());
        for module in super::modules() {
            let core = module.core();
            assert_eq!(module.interface().name, core.name);
            for function in &core.functions {
                assert_eq!(module.function(function.name.local.as_str()).as_ref(), Some(function));
            }
        }
    }
}
