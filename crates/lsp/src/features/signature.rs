//! The type of the function whose arguments are being written. The text seldom parses then, so this reads words.

use lsp_types::*;
use tadka_doc::TagKind;
use tadka_frontend::interface::Namespace;
use tadka_frontend::{Printer, Type, prefix_form};
use tadka_syntax::{Lexeme, LexemeKind, Source};

use super::hover::{local_type, markdown};
use super::{Answer, Asking};
use crate::analysis::Analysis;
use crate::index::Target;
use crate::protocol::utf16_length;

pub(crate) fn signature_help(asking: &mut Asking, params: SignatureHelpParams) -> Answer<Option<SignatureHelp>> {
    let (module, offset) = asking.place(&params.text_document_position_params)?;
    let calls = calls_around(&module.text.source, module.text.lexemes_before(offset), offset);
    Ok(calls.into_iter().find_map(|(function, argument)| help(&module, function, argument)))
}

/// The applications around an offset, from the inside out: each function, and which of its arguments is at the offset.
fn calls_around(source: &Source, before: &[Lexeme], offset: u32) -> Vec<(Lexeme, usize)> {
    let mut calls = Vec::new();
    // The application that is being read backwards: its first word so far, its parts, and whether it has ended.
    let (mut first, mut is_complete) = (None, false);
    let mut parts = usize::from(before.last().is_none_or(|last| last.span.end < offset));
    let (mut depth, mut after) = (0, source.position(offset));
    let indentation = |line| source.slice(source.line_span(line)).find(|next: char| !next.is_whitespace());
    let mut margin = indentation(after.line).unwrap_or(after.column as usize - 1);
    for lexeme in before.iter().rev().filter(|lexeme| lexeme.kind != LexemeKind::Comment) {
        let start = source.position(lexeme.span.start);
        if start.line < after.line && depth == 0 {
            // Only a line that is indented further continues the one above.
            let above = indentation(start.line).unwrap_or(0);
            if above >= margin {
                break;
            }
            margin = above;
        }
        after = start;
        match (source.slice(lexeme.span), lexeme.kind) {
            (")" | "]" | "}", _) => depth += 1,
            ("(" | "[" | "{", _) if depth == 0 => {
                calls.extend(first.take().filter(|_| parts > 1).map(|function| (function, parts - 2)));
                (parts, is_complete) = (1, false);
            }
            ("(" | "[" | "{", _) => {
                depth -= 1;
                if depth == 0 && !is_complete {
                    (first, parts) = (None, parts + 1);
                }
            }
            _ if depth > 0 || is_complete => {}
            ("_", _) | (_, LexemeKind::Name(_) | LexemeKind::Literal) => (first, parts) = (Some(*lexeme), parts + 1),
            _ => is_complete = true,
        }
    }
    calls.extend(first.filter(|_| parts > 1).map(|function| (function, parts - 2)));
    calls
}

fn help(module: &Analysis, function: Lexeme, argument: usize) -> Option<SignatureHelp> {
    let occurrence = module.index().at(function.span.start).filter(|found| found.written.span == function.span)?;
    let (scheme, comment) = match occurrence.target {
        Target::Global(Namespace::Values, name) => {
            (&module.value(name)?.scheme, module.comment(Namespace::Values, name))
        }
        Target::Local(_) => (local_type(module, occurrence)?, None),
        _ => return None,
    };
    let printer = Printer::new(&scheme.variables);
    let mut label = format!("{} :: {}", prefix_form(occurrence.written.name), printer.context(&scheme.context));
    let mut notes = comment.iter().flat_map(|comment| &comment.tags).filter(|tag| tag.kind == TagKind::Parameter);
    let (mut parameters, mut rest) = (Vec::new(), &scheme.body);
    // A synonym in the result is opened only once the arguments reach into it.
    while let Type::Function(parameter, result) = if parameters.len() <= argument { rest.expanded() } else { rest } {
        let start = utf16_length(&label);
        label += &if matches!(**parameter, Type::Function(..)) {
            printer.argument(parameter)
        } else {
            printer.show(parameter)
        };
        parameters.push(ParameterInformation {
            label: ParameterLabel::LabelOffsets([start, utf16_length(&label)]),
            documentation: notes.next().map(|tag| Documentation::String(tag.text.clone())),
        });
        label += " -> ";
        rest = result;
    }
    label += &printer.show(rest);
    let active_parameter = Some(argument as u32).filter(|_| argument < parameters.len());
    let documentation = comment.map(|comment| MarkupContent { kind: MarkupKind::Markdown, value: markdown(comment) });
    let signature = SignatureInformation {
        label,
        documentation: documentation.map(Documentation::MarkupContent),
        parameters: Some(parameters),
        active_parameter,
    };
    active_parameter.map(|_| SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}
