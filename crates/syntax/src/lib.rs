//! Curry source text to syntax trees. Internal to tadka, with no stable API.
//!
//! The stages are: `decode` (bytes to text), `literate` and `conditional` (blank out what is not code, so that
//! every span still points into the user's file), `pragma`, `lexer`, and `parser`, which also applies the layout rule.
#![forbid(unsafe_code)]

pub mod ast;
mod diagnostic;
mod options;
mod source;

pub use diagnostic::{Diagnostic, Label, Severity, has_errors};
pub use options::{CaseMode, Extension, Options, Warning};
pub use source::{Position, Source, Span};

/// A syntax tree with what was found wrong on the way. After an error the tree has holes (the `Error` nodes).
#[derive(Clone, Debug)]
pub struct Parsed<T> {
    pub tree: T,
    pub diagnostics: Vec<Diagnostic>,
}
