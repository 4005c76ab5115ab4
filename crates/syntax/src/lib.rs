//! Curry source text to syntax trees. Internal to tadka, with no stable API.
//!
//! The stages are: `decode` (bytes to text), `literate` and `conditional` (blank out what is not code, so that
//! every span still points into the user's file), `pragma`, `lexer`, and `parser`, which also applies the layout rule.
#![forbid(unsafe_code)]

pub mod ast;
mod conditional;
mod decode;
mod diagnostic;
mod lexemes;
mod lexer;
pub mod limits;
mod literate;
mod options;
mod parser;
mod pragma;
mod render;
mod source;

pub use decode::{DecodeError, decode};
pub use diagnostic::{Diagnostic, Label, Severity, has_errors};
pub use lexemes::{Lexeme, LexemeKind, lexemes};
pub use lexer::KEYWORDS;
pub use options::{CaseMode, Extension, Options, Warning};
use parser::Parser;
pub use render::{Colour, render, render_all};
pub use source::{Position, Source, Span};

/// A syntax tree with what was found wrong on the way. After an error the tree has holes (the `Error` nodes).
#[derive(Clone, Debug)]
pub struct Parsed<T> {
    pub tree: T,
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses a module. Deeply nested source needs the stack of [`limits::with_deep_stack`].
pub fn parse(source: &Source) -> Parsed<ast::Module> {
    let mut diagnostics = Vec::new();
    let code = code_of(source, &mut diagnostics);
    let options = pragma::read_options(&code, &mut diagnostics);

    let mut parser = Parser::new(source, &code);
    let mut tree = parser.module(options);
    tree.has_gap |= has_errors(&diagnostics);
    diagnostics.extend(parser.into_diagnostics());
    tree.options.filter_warnings(&mut diagnostics);
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
    Parsed { tree, diagnostics }
}

/// What a module's pragmas say, without parsing it.
pub fn options_of(source: &Source) -> Options {
    pragma::read_options(&code_of(source, &mut Vec::new()), &mut Vec::new())
}

/// The text with all that is not code blanked out.
fn code_of(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> String {
    let mut code = if source.is_literate() {
        literate::extract_code(source.text(), diagnostics)
    } else {
        source.text().to_owned()
    };
    let is_script = code.starts_with("#!");
    if is_script {
        code = blank_lines(&code, |index, _| index == 0);
    }
    // Pragmas switch conditional compilation on, and may themselves be conditional.
    let provisional = pragma::read_options(&code, &mut Vec::new());
    if provisional.has(Extension::Cpp) {
        code = conditional::select(&code, provisional.definitions, diagnostics);
    } else if is_script {
        code = blank_lines(&code, |_, line| line.starts_with('#'));
    }
    code
}

/// Parses `expression`, or `expression where declarations`.
pub fn parse_goal(source: &Source) -> Parsed<ast::Goal> {
    let mut parser = Parser::new(source, source.text());
    let tree = parser.goal();
    Parsed { tree, diagnostics: errors_in_order(parser) }
}

pub fn parse_type(source: &Source) -> Result<ast::Type, Vec<Diagnostic>> {
    let mut parser = Parser::new(source, source.text());
    parser.lone_type().ok_or_else(|| errors_in_order(parser))
}

/// The pattern of a text that starts like `pattern <- action`, and the offset of the action.
pub fn parse_binding(source: &Source) -> Option<(ast::Pattern, usize)> {
    Parser::new(source, source.text()).bound_pattern()
}

/// What was typed at a prompt.
#[derive(Clone, Debug)]
pub enum Input {
    Goal,
    /// Imports and declarations. The text is that of a module: a `let` in front of them is blanked out.
    Definitions {
        text: String,
    },
    /// Neither. If it is unfinished, more lines could repair it.
    Faulty {
        diagnostics: Vec<Diagnostic>,
        unfinished: bool,
    },
}

/// Tells a goal from definitions. Of two faulty readings, it reports the one that got further.
pub fn parse_input(source: &Source) -> Input {
    let mut as_goal = Parser::new(source, source.text());
    as_goal.goal();
    if as_goal.first_failure().is_none() {
        return Input::Goal;
    }
    let mut text = source.text().to_owned();
    if let Some(keyword) = as_goal.leading_let() {
        text.replace_range(keyword.range(), "   ");
    }
    let mut as_definitions = Parser::new(source, &text);
    as_definitions.module(Options::default());
    let best = match as_definitions.first_failure() {
        None => return Input::Definitions { text },
        failure if failure > as_goal.first_failure() => as_definitions,
        Some(_) => as_goal,
    };
    let unfinished = best.first_failure().is_some_and(|offset| offset as usize >= source.text().len());
    Input::Faulty { diagnostics: errors_in_order(best), unfinished }
}

fn errors_in_order(parser: Parser) -> Vec<Diagnostic> {
    let mut diagnostics = parser.into_diagnostics();
    diagnostics.retain(Diagnostic::is_error);
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
    diagnostics
}

/// The lines of a text, without their line breaks.
fn lines_with_spans(text: &str) -> impl Iterator<Item = (&str, Span)> {
    text.split('\n').scan(0, |start, line| {
        let span = Span::new(*start, *start + line.len());
        *start += line.len() + 1;
        Some((line, span))
    })
}

/// Overwrites the chosen lines with spaces, byte for byte.
fn blank_lines(text: &str, mut is_blanked: impl FnMut(usize, &str) -> bool) -> String {
    let keep_or_blank =
        |(index, line): (usize, &str)| if is_blanked(index, line) { " ".repeat(line.len()) } else { line.to_owned() };
    text.split('\n').enumerate().map(keep_or_blank).collect::<Vec<_>>().join("\n")
}
