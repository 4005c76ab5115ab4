//! Lists the host's functions for the linker. The driver thus needs no operating system, though the host does.

use std::path::Path;

fn main() -> std::io::Result<()> {
    let mut rows: Vec<_> = tadka_host::functions().map(|each| (each.name, each.arity, each.effect)).collect();
    rows.sort();
    println!("cargo::rerun-if-changed=build.rs");
    let folder = std::env::var_os("OUT_DIR").expect("cargo sets this");
    std::fs::write(Path::new(&folder).join("host_functions.rs"), format!("&{rows:?}"))
}
