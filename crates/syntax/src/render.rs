//! Diagnostics as text: the message, `file:line:column`, the excerpt, and the advice.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::{Diagnostic, Label, Severity, Source, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Colour {
    #[default]
    Plain,
    Ansi,
}

/// Past this many, more messages about one file help nobody.
pub(crate) const MOST_SHOWN: usize = 50;

/// One diagnostic, ending in a line break.
pub fn render(diagnostic: &Diagnostic, source: &Source, colour: Colour) -> String {
    let clamp = |label: &Label| {
        let boundary = |offset: u32| source.text().floor_char_boundary(offset as usize);
        Span::new(boundary(label.span.start), boundary(label.span.end.max(label.span.start)))
    };
    let extent = diagnostic.secondary.iter().map(clamp).fold(clamp(&diagnostic.primary), Span::to);
    let first_line = source.position(extent.start).line;
    let excerpt = source.line_span(first_line).to(source.line_span(source.position(extent.end).line));
    let annotate = |kind: AnnotationKind, label: &Label| {
        let span = clamp(label);
        kind.span((span.start - excerpt.start) as usize..(span.end - excerpt.start) as usize)
            .label(Some(label.message.clone()).filter(|message| !message.is_empty()))
    };
    let snippet = Snippet::source(source.slice(excerpt))
        .path(source.name())
        .line_start(first_line as usize)
        .annotation(annotate(AnnotationKind::Primary, &diagnostic.primary))
        .annotations(diagnostic.secondary.iter().map(|label| annotate(AnnotationKind::Context, label)));

    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut title = level.primary_title(&diagnostic.message);
    if let Some(warning) = diagnostic.warning {
        title = title.id(warning.name());
    }
    let report = title
        .element(snippet)
        .elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(note)))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)));
    let renderer = if colour == Colour::Ansi { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[report]) + "\n"
}

/// The diagnostics of one source, with empty lines between them. If there are too many, errors go first.
pub fn render_all(diagnostics: &[Diagnostic], source: &Source, colour: Colour) -> String {
    let mut shown: Vec<_> = diagnostics.iter().collect();
    if shown.len() > MOST_SHOWN {
        shown.sort_by_key(|diagnostic| !diagnostic.is_error());
        shown.truncate(MOST_SHOWN);
    }
    let mut parts: Vec<_> = shown.iter().map(|diagnostic| render(diagnostic, source, colour)).collect();
    if diagnostics.len() > shown.len() {
        parts.push(format!("... and {} more in {}\n", diagnostics.len() - shown.len(), source.name()));
    }
    parts.join("\n")
}
