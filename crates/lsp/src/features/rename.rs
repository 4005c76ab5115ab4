//! Renaming. It refuses whatever might change the meaning of the program.

use std::collections::BTreeMap;

use lsp_types::{Range, RenameParams, TextDocumentPositionParams, TextEdit};
use serde_json::{Value, json};
use tadka_common::{Name, Symbol};
use tadka_frontend::interface::Namespace;
use tadka_syntax::ast::QualifiedIdent;
use tadka_syntax::{Lexeme, LexemeKind, Source, Span};

use super::navigation::{home, users};
use super::{Answer, Asking, Refusal};
use crate::analysis::{Analysis, Origin};
use crate::index::{Occurrence, Target};
use crate::protocol::range;
use crate::text::touches;

/// Default rules and contracts belong to an operation by their names.
const COMPANIONS: [&str; 4] = ["'default", "'pre", "'post", "'spec"];

fn renamable(module: &Analysis, offset: u32) -> Answer<Occurrence> {
    let occurrence =
        *module.index().at(offset).ok_or_else(|| Refusal::because("there is no name here that can be renamed"))?;
    match (occurrence.target, home(module, occurrence.target)) {
        (Target::Module(_), _) => Err(Refusal::because("a module is named by its file, and cannot be renamed here")),
        (_, Some(home)) if home.origin == Origin::Own => Ok(occurrence),
        _ => Err(Refusal::because(format!("`{}` is defined in a library", occurrence.written))),
    }
}

pub(crate) fn prepare_rename(asking: &mut Asking, params: TextDocumentPositionParams) -> Answer<Range> {
    let (module, offset) = asking.place(&params)?;
    Ok(range(&module.text.source, renamable(&module, offset)?.span()))
}

pub(crate) fn rename(asking: &mut Asking, params: RenameParams) -> Answer<Value> {
    let (module, offset) = asking.place(&params.text_document_position)?;
    let occurrence = renamable(&module, offset)?;
    let (old, new) = (occurrence.written.name, new_name(occurrence.written.name, &params.new_name)?);
    let mut renamings = vec![(occurrence.target, old, new)];
    if let Target::Global(Namespace::Values, name) = occurrence.target {
        for suffix in COMPANIONS {
            let [old, new] = [old, new].map(|name| Symbol::new(&format!("{name}{suffix}")));
            renamings.push((Target::Global(Namespace::Values, Name { local: old, ..name }), old, new));
        }
    }
    let mut changes = BTreeMap::<String, Vec<TextEdit>>::new();
    for user in users(asking, &module, occurrence.target).iter().filter(|_| old != new) {
        let mut spans = Vec::new();
        for &(target, old, new) in &renamings {
            check_safety(user, target, old, new)?;
            spans.extend(user.index().of_target(target).map(|each| (each.span(), new)));
        }
        if !spans.is_empty() {
            changes.insert(asking.workspace.uri_of(&user.text.path).to_string(), edits(user, spans));
        }
    }
    Ok(json!({ "changes": changes }))
}

/// An operator must stay an operator, and a capital a capital.
fn new_name(old: Symbol, wanted: &str) -> Answer<Symbol> {
    let wanted = wanted.trim();
    let wanted = wanted.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(wanted);
    let sort = |text: &str| match tadka_syntax::lexemes(&Source::new("", text))[..] {
        [Lexeme { kind: LexemeKind::Name(name), .. }] if name.name.as_str() == text => {
            Some(if text.starts_with(char::is_uppercase) {
                "a name with a capital"
            } else {
                "a name without a capital"
            })
        }
        [Lexeme { kind: LexemeKind::Operator(name), .. }] if name.name.as_str() == text && text != ":" => {
            Some("an operator")
        }
        _ => None,
    };
    match sort(old.as_str()) {
        Some(needed) if sort(wanted) != Some(needed) => {
            Err(Refusal::because(format!("`{wanted}` is not {needed}, as `{old}` is")))
        }
        _ => Ok(Symbol::new(wanted)),
    }
}

fn check_safety(module: &Analysis, target: Target, old: Symbol, new: Symbol) -> Answer<()> {
    let (index, text) = (module.index(), &module.text);
    let refuse = |span: Span, problem: String| {
        let (file, line) = (text.path.file_name().unwrap_or_default().display(), text.source.position(span.start).line);
        Err(Refusal::because(format!("{problem} ({file}, line {line})")))
    };
    let is_captured = |each: &&Occurrence| {
        each.written.qualifier.is_none() && index.locals_at(each.span().start).iter().any(|local| local.name == new)
    };
    if let Some(each) = index.of_target(target).find(is_captured) {
        return refuse(each.span(), format!("there is a local `{new}` already"));
    }
    let namespace = if let Target::Global(namespace, _) = target { namespace } else { Namespace::Values };
    let is_in_reach = |each: &Occurrence| match (target, each.target) {
        (_, Target::Global(other, _)) if other != namespace => false,
        (Target::Local(binder), _) => {
            let mut scopes = index.locals.iter().filter(|local| local.name.span == binder);
            each.written.qualifier.is_none() && scopes.any(|local| touches(local.scope, each.span().start))
        }
        (_, other) => matches!(other, Target::Global(..)) && index.of_target(target).next().is_some(),
    };
    if let Some(each) = index.occurrences.iter().find(|each| each.written.name == new && is_in_reach(each)) {
        return refuse(each.span(), format!("`{new}` means something else already"));
    }
    // A module's own names hide those that it imports, but two imported ones are ambiguous.
    if let Target::Global(_, name) = target {
        let has_rival = |each: &&Occurrence| {
            let rivals = module.lookup(QualifiedIdent { name: new, ..each.written });
            name.module != module.name && rivals.iter().any(|rival| rival.namespace == namespace)
        };
        if let Some(each) = index.of_target(target).find(has_rival) {
            return refuse(each.span(), format!("`{new}` would be ambiguous"));
        }
        if let Some(hidden) =
            text.damaged_spans().into_iter().flat_map(|span| text.names_in(span)).find(|each| each.name == old)
        {
            return refuse(hidden.span, format!("`{old}` stands in a declaration with a syntax error"));
        }
    }
    Ok(())
}

/// A name of another length moves the rest of its line. If a block starts there, its further lines must move along.
fn edits(module: &Analysis, mut renamed: Vec<(Span, Symbol)>) -> Vec<TextEdit> {
    let source = &module.text.source;
    renamed.sort();
    let mut edits: Vec<_> = renamed.iter().map(|(span, new)| (*span, new.to_string())).collect();
    let words: Vec<_> = module.text.lexemes().iter().filter(|lexeme| lexeme.kind != LexemeKind::Comment).collect();
    let mut renamed = renamed.into_iter().peekable();
    // The open blocks, each with its column and how far it moves; and how far this line has moved so far.
    let (mut blocks, mut shift) = (Vec::<(u32, isize)>::new(), 0);
    for (index, word) in words.iter().enumerate() {
        let (start, before) = (source.position(word.span.start), index.checked_sub(1).map(|before| words[before].span));
        if before.is_none_or(|before| source.position(before.end).line < start.line) {
            while blocks.pop_if(|(column, _)| start.column < *column).is_some() {}
            shift = blocks.last().map_or(0, |(_, shift)| *shift);
            let indentation = source.slice(Span { end: word.span.start, ..source.line_span(start.line) });
            let spaces = indentation.len() - indentation.trim_end_matches(' ').len();
            let removed = spaces.min(shift.min(0).unsigned_abs()) as u32;
            let span = Span { start: word.span.start - removed, end: word.span.start };
            edits.extend((shift != 0).then(|| (span, " ".repeat(shift.max(0) as usize))));
        }
        if before.is_some_and(|before| matches!(source.slice(before), "let" | "where" | "do" | "of")) {
            blocks.push((start.column, shift));
        }
        if let Some((span, new)) = renamed.next_if(|(span, _)| span.end <= word.span.end) {
            shift += new.as_str().chars().count() as isize - source.slice(span).chars().count() as isize;
        }
    }
    edits.sort();
    edits.into_iter().map(|(span, text)| TextEdit::new(range(source, span), text)).collect()
}
