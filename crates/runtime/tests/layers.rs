//! No module of the runtime uses one above it.
//!
//! A layer's struct holds only the one below, so a method of a higher layer can be reached only by naming that layer.

use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom. The last two put the others together.
const LAYERS: [&str; 7] = ["memory", "branches", "scheduler", "features", "primitives", "machine", "routines"];
/// What lib.rs passes on, with the highest layer that each name comes from.
const EXPORTS: [(&str, &str); 6] = [
    ("Machine", "machine"),
    ("Tuning", "scheduler"),
    ("abi", "routines"),
    ("layer", "memory"),
    ("layout", "memory"),
    ("image", "memory"),
];

fn files_below(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files_below(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

fn height(name: &str) -> Option<usize> {
    let layer = EXPORTS.iter().find(|export| export.0 == name).map_or(name, |export| export.1);
    LAYERS.iter().position(|&known| known == layer)
}

/// What is wrong with a file of this layer, which is so many modules deep.
fn faults(text: &str, layer: &str, depth: usize) -> Vec<String> {
    let named = text.split("crate::").skip(1).map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next().unwrap());
    let mut faults: Vec<_> = named
        .filter(|name| height(name).is_none() || height(name) > height(layer))
        .map(|name| format!("uses crate::{name}"))
        .collect();
    if text.contains(&"super::".repeat(depth)) {
        faults.push("leaves its layer through `super`".to_owned());
    }
    if layer != "memory" && ["*mut ", "*const ", "allow(unsafe_code)"].iter().any(|sign| text.contains(sign)) {
        faults.push("has a raw pointer or unsafe code".to_owned());
    }
    faults
}

#[test]
fn every_module_uses_only_the_layers_below_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = files_below(source.clone());
    assert!(files.len() > LAYERS.len());
    for file in files.iter().filter(|file| **file != source.join("lib.rs")) {
        let module = file.strip_prefix(&source).unwrap().with_extension("");
        let parts: Vec<_> = module.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        assert!(LAYERS.contains(&parts[0]), "{} is in no layer", file.display());
        let text = fs::read_to_string(file).unwrap();
        assert_eq!(faults(&text, parts[0], parts.len()), [""; 0], "{}", file.display());
    }
}

#[test]
fn each_way_up_is_noticed() {
    for text in
        ["use crate::features::Features;", "crate::Machine::new", "use crate::{a, b};", "super::super::x", "*mut u8"]
    {
        assert_eq!(faults(text, "scheduler", 2).len(), 1, "{text}");
    }
    assert!(faults("use crate::memory::Memory; use super::tree;", "scheduler", 2).is_empty());
}
