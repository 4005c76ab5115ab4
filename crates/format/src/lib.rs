//! The formatter of Curry source. Internal to tadka, with no stable API.
//!
//! It moves words and never rewrites them. The printer walks the syntax tree with a cursor over the `words` of the
//! source, and builds `piece`s that say where lines may and must break. Comments take no part in that: `lines` puts
//! them back beside the words to which they belong. Last, `verify` compares the result with the original.
#![forbid(unsafe_code)]

mod block;
mod brackets;
mod chain;
mod declaration;
mod expression;
mod lines;
mod piece;
mod table;
mod term;
mod verify;
mod words;

use std::fmt;

use tadka_syntax::limits::with_deep_stack;
use tadka_syntax::{Diagnostic, Extension, Lexeme, Source, ast, has_errors};
use words::Cursor;

/// Why a source stays as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    Faulty(Vec<Diagnostic>),
    Literate,
    /// The branches for other systems cannot be parsed, and their layout depends on the lines around them.
    Conditional,
    /// The result would have been another program from about this line on, which is the formatter's fault.
    Unfaithful {
        line: u32,
    },
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::Faulty(_) => write!(f, "it has a syntax error"),
            Refusal::Literate => write!(f, "it is literate"),
            Refusal::Conditional => write!(f, "it has CPP directives"),
            Refusal::Unfaithful { line } => {
                write!(f, "the formatter cannot lay out the declaration in line {line}, which is a fault in tadka")
            }
        }
    }
}

/// A line that one pass breaks may change what is aligned in the next. No pass joins such a line again, so they end.
const MOST_PASSES: usize = 16;

/// The source in the one style. Formatting the result again changes nothing.
pub fn format(source: &Source) -> Result<String, Refusal> {
    if source.is_literate() {
        return Err(Refusal::Literate);
    }
    with_deep_stack(|| {
        let original = Reading::of(source.clone())?;
        let mut text = original.print();
        if text == source.text() {
            return Ok(text);
        }
        for _ in 0..MOST_PASSES {
            let result = Source::new(source.name(), &text);
            let reading = Reading::unchecked(result).0;
            verify::same_program(&original, &reading).map_err(|line| Refusal::Unfaithful { line })?;
            text = reading.print();
            if text == reading.source.text() {
                return Ok(text);
            }
        }
        Err(Refusal::Unfaithful { line: 1 })
    })
}

/// A result with the byte-order mark of the original text, and the line ends that its first line has.
pub fn encoded_like(original: &str, result: &str) -> String {
    let mark = if original.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    let has_returns = original.split_once('\n').is_some_and(|(first_line, _)| first_line.ends_with('\r'));
    mark.to_owned() + &result.replace('\n', if has_returns { "\r\n" } else { "\n" })
}

struct Reading {
    source: Source,
    tree: ast::Module,
    lexemes: Vec<Lexeme>,
}

impl Reading {
    fn unchecked(source: Source) -> (Self, Vec<Diagnostic>) {
        let parsed = tadka_syntax::parse(&source);
        (Reading { lexemes: tadka_syntax::lexemes(&source), tree: parsed.tree, source }, parsed.diagnostics)
    }

    fn of(source: Source) -> Result<Self, Refusal> {
        let (reading, mut diagnostics) = Reading::unchecked(source);
        let is_directive = |line| !reading.source.slice(line).starts_with("#!");
        let has_directives = || words::skipped_lines(&reading.source, &reading.lexemes).any(is_directive);
        if reading.tree.options.has(Extension::Cpp) && has_directives() {
            return Err(Refusal::Conditional);
        }
        if has_errors(&diagnostics) {
            diagnostics.retain(Diagnostic::is_error);
            return Err(Refusal::Faulty(diagnostics));
        }
        Ok(reading)
    }

    fn print(&self) -> String {
        let words = words::read(&self.source, &self.lexemes);
        lines::write(&Cursor::new(&words).module(&self.tree), &words)
    }
}
