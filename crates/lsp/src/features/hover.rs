//! The type and the documentation of what is under the cursor.

use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};
use tadka_common::Name;
use tadka_doc::Comment;
use tadka_frontend::interface::Namespace;
use tadka_frontend::{Printer, Scheme, prefix_form};
use tadka_syntax::{LexemeKind, Span};

use super::{Answer, Asking};
use crate::analysis::Analysis;
use crate::index::{Occurrence, Target};
use crate::protocol::range;

pub(crate) fn hover(asking: &mut Asking, params: HoverParams) -> Answer<Option<Hover>> {
    let (module, offset) = asking.place(&params.text_document_position_params)?;
    let found = match module.index().at(offset) {
        Some(occurrence) => describe(&module, occurrence).map(|text| (text, occurrence.written.span)),
        None => expression_at(&module, offset),
    };
    Ok(found.map(|(value, span)| Hover {
        contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value }),
        range: Some(range(&module.text.source, span)),
    }))
}

fn code(text: &str) -> String {
    format!("```curry\n{text}\n```")
}

/// Outside backticks and examples, a `<` would start a tag.
pub(super) fn markdown(comment: &Comment) -> String {
    let escape = |(index, part): (usize, &str)| if index % 2 == 0 { part.replace('<', "\\<") } else { part.to_owned() };
    let line = |line: &str| match line.starts_with("    ") {
        true => line.to_owned(),
        false => line.split('`').enumerate().map(escape).collect::<Vec<_>>().join("`"),
    };
    comment.to_string().lines().map(line).collect::<Vec<_>>().join("\n")
}

/// The type of a local where it is written here, or else where it is bound or first used.
pub(super) fn local_type<'a>(module: &'a Analysis, occurrence: &Occurrence) -> Option<&'a Scheme> {
    let mut places = std::iter::once(occurrence).chain(module.index().of_target(occurrence.target));
    places.find_map(|place| module.type_at(place.written.span))
}

fn describe(module: &Analysis, occurrence: &Occurrence) -> Option<String> {
    let parts = match occurrence.target {
        Target::Local(_) => {
            vec![code(&format!("{} :: {}", prefix_form(occurrence.written.name), local_type(module, occurrence)?))]
        }
        Target::Module(name) => {
            let comment = module.module(name)?.text.comments().module.as_ref();
            [code(&format!("module {name}"))].into_iter().chain(comment.map(markdown)).collect()
        }
        Target::Global(namespace, name) => global(module, namespace, name, occurrence.written.span)?,
    };
    Some(parts.join("\n\n"))
}

fn global(module: &Analysis, namespace: Namespace, name: Name, span: Span) -> Option<Vec<String>> {
    const MOST_DETAILS: usize = 12;
    let description = module.browser()?.describe(namespace, name)?;
    let mut lines = vec![description.declaration];
    lines.extend(description.details.iter().take(MOST_DETAILS).cloned());
    lines.extend((description.details.len() > MOST_DETAILS).then(|| "...".to_owned()));
    let mut parts = vec![code(&lines.join("\n"))];
    parts.extend(module.comment(namespace, name).map(markdown));
    let general = module.value(name).map(|value| &value.scheme).filter(|_| namespace == Namespace::Values);
    if let Some(general) = general.filter(|general| !general.variables.is_empty())
        && let Some(here) = module.type_at(span).filter(|here| unnamed(here) != unnamed(general))
    {
        parts.push(format!("Here: `{here}`"));
    }
    parts.extend((name.module != module.name).then(|| format!("From `{}`", name.module)));
    Some(parts)
}

/// What stays of a type if its variables are not told apart.
fn unnamed(scheme: &Scheme) -> String {
    Printer::new(&[]).show(&scheme.body)
}

/// The smallest expression or pattern around a literal, a bracket or a keyword.
fn expression_at(module: &Analysis, offset: u32) -> Option<(String, Span)> {
    let lexeme = module.text.lexemes_before(offset + 1).last()?;
    if offset >= lexeme.span.end || !matches!(lexeme.kind, LexemeKind::Literal | LexemeKind::Mark | LexemeKind::Keyword)
    {
        return None;
    }
    let around = module.annotations().iter().filter(|each| each.span.start <= offset && offset < each.span.end);
    let smallest = around.min_by_key(|each| each.span.end - each.span.start)?;
    Some((code(&smallest.scheme.to_string()), smallest.span))
}
