//! Literate files: code stands behind bird tracks (`>`) or between `\begin{code}` and `\end{code}`.

use crate::{Diagnostic, Span, lines_with_spans};

/// Stands in for a bird track. It keeps the offsets of the file, and the lexer gives it no width.
pub(crate) const TRACK: char = '\0';

#[derive(Clone, Copy, PartialEq)]
enum Line {
    Tracked,
    Prose,
    Other,
}

/// The text with everything but its code blanked out.
pub(crate) fn extract_code(text: &str, diagnostics: &mut Vec<Diagnostic>) -> String {
    let mut code = String::with_capacity(text.len() + 1);
    let mut open_environment = None;
    let mut has_code = false;
    let mut previous = (Line::Other, Span::NONE);
    for (line, span) in lines_with_spans(text) {
        let mut kind = Line::Other;
        if open_environment.is_some() && !line.trim_start().starts_with("\\end{code}") {
            code.push_str(line);
        } else if let Some(rest) = line.strip_prefix('>') {
            (kind, has_code) = (Line::Tracked, true);
            code.push(TRACK);
            code.push_str(rest);
        } else {
            if line.trim_start().starts_with("\\begin{code}") {
                (open_environment, has_code) = (Some(span), true);
            } else if open_environment.take().is_none() && !line.trim().is_empty() && !line.starts_with("#!") {
                kind = Line::Prose;
            }
            code.extend(std::iter::repeat_n(' ', line.len()));
        }
        match (previous.0, kind) {
            (Line::Tracked, Line::Prose) => diagnostics.push(prose_beside_code(span)),
            (Line::Prose, Line::Tracked) => diagnostics.push(prose_beside_code(previous.1)),
            _ => {}
        }
        previous = (kind, span);
        code.push('\n');
    }
    code.pop();
    // A line of prose can touch code on both sides.
    diagnostics.dedup();
    if let Some(span) = open_environment {
        diagnostics.push(Diagnostic::error(span, "this `\\begin{code}` has no `\\end{code}`"));
    }
    if !has_code {
        diagnostics.push(
            Diagnostic::error(Span::new(0, 0), "this literate file holds no code")
                .help("start each line of code with `> `, or rename the file so that it ends in `.curry`"),
        );
    }
    code
}

fn prose_beside_code(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this line of prose touches a line of code")
        .help("if it is code, start it with `> `; if it is prose, leave an empty line between the two")
}
