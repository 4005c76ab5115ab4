//! Source text in, trees and messages out.

mod files;
mod grammar;
mod messages;
mod robustness;
mod sketch;

use tadka_syntax::{Colour, Diagnostic, Source, parse, render_all};

fn errors(source: &Source) -> Vec<Diagnostic> {
    parse(source).diagnostics.into_iter().filter(Diagnostic::is_error).collect()
}

/// The declarations of a module that must parse, one to a line, with all their structure in brackets.
fn sketch_of(name: &str, text: &str) -> String {
    let source = Source::new(name, text);
    let faults = errors(&source);
    assert!(faults.is_empty(), "{}", render_all(&faults, &source, Colour::Plain));
    parse(&source).tree.declarations.iter().map(sketch::declaration).collect::<Vec<_>>().join("\n")
}
