//! Edits on request: formatting, a missing signature, a missing import.

use std::collections::BTreeSet;

use lsp_types::{CodeActionKind, CodeActionParams, DocumentFormattingParams, TextEdit};
use serde_json::{Value, json};
use tadka_common::{Name, Symbol};
use tadka_frontend::interface::{Namespace, ValueKind};
use tadka_frontend::{Printer, prefix_form};
use tadka_syntax::ast::{DeclarationKind, ImportList, QualifiedIdent};
use tadka_syntax::{LexemeKind, Source, Span};

use super::{Answer, Asking, Refusal};
use crate::analysis::Analysis;
use crate::diagnostics::convert;
use crate::index::{Role, Target};
use crate::protocol::{self, range};
use crate::workspace::Workspace;

pub(crate) fn formatting(asking: &mut Asking, params: DocumentFormattingParams) -> Answer<Option<Vec<TextEdit>>> {
    let path = Workspace::path_of(&params.text_document.uri);
    let text = asking.workspace.text(&path).map_err(Refusal::because)?;
    let (old, new) = match tadka_format::format(&text.source) {
        Ok(formatted) => (text.source.text(), formatted),
        Err(reason @ tadka_format::Refusal::Unfaithful { .. }) => return Err(Refusal::because(reason)),
        // Editors format on every save, and a message each time would be noise.
        Err(_) => return Ok(None),
    };
    // The lines that stay at either end are left out, so that the cursor and the marks there stay too.
    let common = |pairs: &mut dyn Iterator<Item = (&str, &str)>| -> usize {
        pairs.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
    };
    let start = common(&mut old.split_inclusive('\n').zip(new.split_inclusive('\n')));
    let end = common(&mut old[start..].split_inclusive('\n').rev().zip(new[start..].split_inclusive('\n').rev()));
    let first_line = asking.workspace.documents.get(&path).map_or("", |document| &document.first_line);
    let replacement =
        tadka_format::encoded_like(first_line.trim_start_matches('\u{feff}'), &new[start..new.len() - end]);
    let edit = TextEdit::new(range(&text.source, Span::new(start, old.len() - end)), replacement);
    Ok(Some(if old == new { Vec::new() } else { vec![edit] }))
}

struct Action {
    title: String,
    /// The diagnostics that start here are those that it fixes.
    subject: Span,
    offset: u32,
    inserted: String,
}

pub(crate) fn code_actions(asking: &mut Asking, params: CodeActionParams) -> Answer<Vec<Value>> {
    if params.context.only.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
        return Ok(Vec::new());
    }
    let module = asking.module(&params.text_document)?;
    let (source, uri) = (&module.text.source, &params.text_document.uri);
    let Span { start, end } = protocol::span(source, params.range);
    let lines = source.line_span(source.position(start).line).to(source.line_span(source.position(end).line));
    let mut actions = imports(asking, &module, lines);
    actions.extend(signatures(&module, lines));
    let as_json = |Action { title, subject, offset, inserted }| {
        let fixed = module.diagnostics.iter().filter(|found| found.primary.span.start == subject.start);
        let edit = TextEdit::new(range(source, Span { start: offset, end: offset }), inserted);
        json!({
            "title": title,
            "kind": CodeActionKind::QUICKFIX,
            "diagnostics": fixed.map(|found| convert(found, source, uri)).collect::<Vec<_>>(),
            "edit": { "changes": { uri.as_str(): [edit] } },
        })
    };
    Ok(actions.into_iter().map(as_json).collect())
}

/// What stands in its line before a declaration: its indentation, and a literate file's `>`.
fn margin(source: &Source, declaration: Span) -> String {
    let before =
        source.slice(Span { end: declaration.start, ..source.line_span(source.position(declaration.start).line) });
    before
        .chars()
        .enumerate()
        .map(|(index, each)| if each == '\t' || (index, each) == (0, '>') { each } else { ' ' })
        .collect()
}

fn signatures(module: &Analysis, lines: Span) -> Vec<Action> {
    let declarations = &module.text.tree().declarations;
    let mut settled = BTreeSet::new();
    for declaration in declarations {
        let names = match &declaration.kind {
            DeclarationKind::Signature(names, _) => names,
            DeclarationKind::Error(loss) => &loss.values,
            _ => continue,
        };
        settled.extend(names.iter().map(|name| name.name));
    }
    let occurrences = &module.index().occurrences;
    let heads = declarations.iter().filter_map(|declaration| {
        let DeclarationKind::Equation(equation) = &declaration.kind else { return None };
        let first = occurrences.partition_point(|each| each.written.span.start < equation.left.span.start);
        let mut left = occurrences[first..].iter().take_while(|each| each.written.span.end <= equation.left.span.end);
        let head = left.find(|each| each.role == Role::Definition && matches!(each.target, Target::Global(..)))?;
        Some((head.written, declaration.span))
    });
    let heads: Vec<_> = heads.collect();
    let chosen = heads.iter().filter(|(_, rule)| rule.start <= lines.end && lines.start <= rule.end);
    let action = |(head, _): &(QualifiedIdent, Span)| {
        let (head, rule) = heads.iter().find(|(first, _)| first.name == head.name)?;
        let has_error = module.diagnostics.iter().any(|found| found.is_error() && rule.to(found.primary.span) == *rule);
        let signature =
            format!("{} :: {}", prefix_form(head.name), written_type(module, head.name).filter(|_| !has_error)?);
        let inserted = format!("{signature}\n{}", margin(&module.text.source, *rule));
        Some(Action {
            title: format!("Add the signature `{signature}`"),
            subject: head.span,
            offset: rule.start,
            inserted,
        })
    };
    chosen.filter(|(head, _)| settled.insert(head.name)).filter_map(action).collect()
}

/// The type of one of the module's operations, if the module can name all that it mentions.
fn written_type(module: &Analysis, operation: Symbol) -> Option<String> {
    let scheme = &module.interface.values.get(&operation)?.scheme;
    let (mut plain, mut qualified) = (Printer::new(&scheme.variables), Vec::new());
    let mut qualifiers = Vec::new();
    for name in tadka_doc::types_in(&scheme.context, [&scheme.body]) {
        let reaches = |qualifier: &Option<Symbol>| {
            let meanings = module.lookup(QualifiedIdent { qualifier: *qualifier, name: name.local, span: Span::NONE });
            meanings.iter().filter(|found| found.namespace == Namespace::Types).map(|found| found.name).eq([name])
        };
        let imports = module.text.tree().imports.iter().map(|import| Some(import.alias.unwrap_or(import.module).name));
        if let Some(qualifier) = [None].into_iter().chain(imports).find(reaches)? {
            qualified.push(name);
            qualifiers.push(qualifier);
        }
    }
    plain = plain.qualifying(&qualified);
    let text = plain.context(&scheme.context) + &plain.show(&scheme.body);
    let respell = |text: String, (name, qualifier): (&Name, Symbol)| {
        text.replace(&name.to_string(), &format!("{qualifier}.{}", name.local))
    };
    Some(qualified.iter().zip(qualifiers).fold(text, respell))
}

fn imports(asking: &mut Asking, module: &Analysis, lines: Span) -> Vec<Action> {
    let errors = module.diagnostics.iter().filter(|found| found.is_error()).map(|found| found.primary.span);
    let blamed = errors
        .filter(|span| span.start <= lines.end && lines.start <= span.end)
        .flat_map(|span| module.text.names_in(span));
    let is_known = |name: &QualifiedIdent| {
        module.index().at(name.span.start).is_some_and(|found| {
            found.written.span == name.span
                && (found.role != Role::Definition || !name.name.as_str().starts_with(char::is_uppercase))
        })
    };
    let mut seen = BTreeSet::new();
    let unknown: Vec<_> = blamed
        .filter(|name| !is_known(name) && module.lookup(*name).is_empty() && seen.insert(name.to_string()))
        .collect();
    let candidates = if unknown.is_empty() { BTreeSet::new() } else { module.search_path.module_names() };
    let mut actions = Vec::new();
    for name in unknown {
        let mut found = Vec::new();
        for candidate in candidates.iter().map(|candidate| Symbol::new(candidate)) {
            let exporter = asking.workspace.import_if(module, candidate, |text| text.contains(name.name.as_str()));
            // A module that imports this one would close a cycle.
            let exporter = exporter.filter(|exporter| exporter.module(module.name).is_none());
            found.extend(exporter.and_then(|exporter| Some((candidate, import_item(&exporter, name.name)?))));
        }
        found.sort_by_key(|(exporter, _)| (Some(*exporter) != name.qualifier, module.module(*exporter).is_none()));
        actions.extend(found.into_iter().map(|(exporter, item)| import(module, exporter, name, &item)));
    }
    actions
}

/// How an import list asks a module for a name, if it exports that.
fn import_item(exporter: &Analysis, name: Symbol) -> Option<String> {
    let exports = &exporter.interface.exports;
    match exports.values.get(&name).and_then(|value| exporter.value(*value)).map(|value| value.kind) {
        Some(ValueKind::Constructor(owner, _)) => Some(format!("{} (..)", owner.local)),
        Some(_) => Some(prefix_form(name)),
        None => exports.types.contains_key(&name).then(|| name.to_string()),
    }
}

fn import(module: &Analysis, exporter: Symbol, name: QualifiedIdent, item: &str) -> Action {
    let (text, tree) = (&module.text, module.text.tree());
    let line = match name.qualifier {
        None => format!("import {exporter} ({item})"),
        Some(qualifier) if qualifier == exporter => format!("import qualified {exporter}"),
        Some(qualifier) => format!("import qualified {exporter} as {qualifier}"),
    };
    let listing = tree.imports.iter().find_map(|import| {
        let fits = name
            .qualifier
            .map_or(!import.qualified, |qualifier| qualifier == import.alias.unwrap_or(import.module).name);
        let ImportList::Only(items) = &import.list else { return None };
        items.last().filter(|_| fits && import.module.name == exporter)
    });
    let end_of_line = |offset| text.source.line_span(text.source.position(offset).line).end;
    let first = tree.declarations.first().map_or(Span::NONE, |declaration| declaration.span);
    let (offset, inserted) = match (listing, tree.imports.last()) {
        (Some(last), _) => (last.span.end, format!(", {item}")),
        (None, Some(last)) => (end_of_line(last.span.end), format!("\n{}{line}", margin(&text.source, last.span))),
        (None, None) => {
            // It goes above the first declaration and the comments that touch that.
            let mut start = first;
            for comment in text.lexemes_before(first.start).iter().rev() {
                let is_adjacent =
                    text.source.position(comment.span.end).line + 1 == text.source.position(start.start).line;
                let stands_alone =
                    text.source.position(comment.span.start).column == text.source.position(first.start).column;
                let is_pragma = text.source.slice(comment.span).starts_with("{-#");
                if comment.kind != LexemeKind::Comment || !is_adjacent || !stands_alone || is_pragma {
                    break;
                }
                start = comment.span;
            }
            (start.start, format!("{line}\n\n{}", margin(&text.source, start)))
        }
    };
    Action { title: format!("Import `{name}` from {exporter}"), subject: name.span, offset, inserted }
}
