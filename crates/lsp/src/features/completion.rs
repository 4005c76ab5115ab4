//! Completion of locals, names in scope, keywords, and the modules and names of an import.

use std::collections::BTreeSet;

use lsp_types::*;
use tadka_common::Symbol;
use tadka_frontend::Description;
use tadka_frontend::interface::{Namespace, TypeDefinition, ValueKind};
use tadka_syntax::ast::QualifiedIdent;
use tadka_syntax::{KEYWORDS, LexemeKind, Span};

use super::hover::markdown;
use super::{Answer, Asking};
use crate::analysis::Analysis;
use crate::protocol::range;

/// With more than this, the editor is told to ask again as the word grows.
const MOST_ITEMS: usize = 1000;

/// The word that ends at the cursor.
struct Typed<'a> {
    qualifier: Option<&'a str>,
    start: &'a str,
    /// Of `start`.
    span: Span,
    /// With the qualifier.
    whole: Span,
}

impl<'a> Typed<'a> {
    fn at(text: &'a str, offset: u32) -> Self {
        let is_in_word = |character: char| character.is_alphanumeric() || "_'.".contains(character);
        let before = &text[..offset as usize];
        let word = &before[before.trim_end_matches(is_in_word).len()..];
        let word = word.rsplit("..").next().unwrap_or(word).trim_start_matches('.');
        let (qualifier, start) =
            word.rsplit_once('.').map_or((None, word), |(qualifier, start)| (Some(qualifier), start));
        let ending = |part: &str| Span::new(before.len() - part.len(), before.len());
        Typed { qualifier, start, span: ending(start), whole: ending(word) }
    }

    fn fits(&self, name: &str) -> bool {
        is_abbreviation(self.start, name) && name.starts_with(char::is_alphabetic)
    }
}

/// Whether the letters of `short` come in `name` in their order, in either case.
pub(super) fn is_abbreviation(short: &str, name: &str) -> bool {
    let mut letters = name.chars().flat_map(char::to_lowercase);
    short.chars().flat_map(char::to_lowercase).all(|wanted| letters.any(|letter| letter == wanted))
}

pub(crate) fn completion(asking: &mut Asking, params: CompletionParams) -> Answer<CompletionList> {
    let (module, offset) = asking.place(&params.text_document_position)?;
    let (text, source) = (&module.text, &module.text.source);
    let is_in_prose = text.lexemes_before(offset).last().is_some_and(|last| match last.kind {
        LexemeKind::Comment if source.slice(last.span).starts_with("--") => offset <= last.span.end,
        LexemeKind::Comment | LexemeKind::Literal => offset < last.span.end,
        _ => false,
    });
    if is_in_prose {
        return Ok(CompletionList::default());
    }
    let typed = Typed::at(source.text(), offset);
    let (mut items, replaced) = match &import_so_far(&module, typed.whole.start)[..] {
        ["import"] | ["import", "qualified"] => (modules(&module, source.slice(typed.whole)), typed.whole),
        ["import", "qualified", name, rest @ ..] | ["import", name, rest @ ..] if rest.contains(&"(") => {
            let exporter = asking.workspace.import_if(&module, Symbol::new(name), |_| true);
            (exporter.map(|exporter| exports(&exporter, &typed)).unwrap_or_default(), typed.span)
        }
        _ => (names(&module, &typed), typed.span),
    };
    let starts_alike = |item: &CompletionItem| item.label.starts_with(source.slice(replaced));
    items.sort_by_key(|item| !starts_alike(item));
    let is_incomplete = items.len() > MOST_ITEMS;
    items.truncate(MOST_ITEMS);
    for (rank, item) in items.iter_mut().enumerate() {
        item.sort_text = Some(format!("{rank:04}"));
        item.text_edit = Some(TextEdit::new(range(source, replaced), item.label.clone()).into());
    }
    Ok(CompletionList { is_incomplete, items })
}

/// The words from `import` up to an offset, if that lies in an import.
fn import_so_far(module: &Analysis, offset: u32) -> Vec<&str> {
    let source = &module.text.source;
    let mut words = Vec::new();
    let mut leftmost = source.position(offset).column;
    for lexeme in module.text.lexemes_before(offset).iter().rev().filter(|lexeme| lexeme.kind != LexemeKind::Comment) {
        let (word, column) = (source.slice(lexeme.span), source.position(lexeme.span.start).column);
        words.push(word);
        if word == "import" && column < leftmost {
            words.reverse();
            return words;
        } else if lexeme.kind == LexemeKind::Keyword || matches!(word, "=" | "::") {
            break;
        }
        leftmost = leftmost.min(column);
    }
    Vec::new()
}

fn plain(label: impl ToString, kind: CompletionItemKind) -> CompletionItem {
    CompletionItem { label: label.to_string(), kind: Some(kind), ..Default::default() }
}

fn modules(module: &Analysis, typed: &str) -> Vec<CompletionItem> {
    let names = module.search_path.module_names().into_iter();
    let fitting = names.filter(|name| is_abbreviation(typed, name) && name != module.name.as_str());
    fitting.map(|name| plain(name, CompletionItemKind::MODULE)).collect()
}

fn described(module: &Analysis, Description { name, namespace, declaration, .. }: Description) -> CompletionItem {
    let definition = || Some(&module.module(name.module)?.interface.types.get(&name.local)?.definition);
    let kind = match (namespace, module.value(name).map(|value| value.kind)) {
        (Namespace::Types, _) if matches!(definition(), Some(TypeDefinition::Class(_))) => {
            CompletionItemKind::INTERFACE
        }
        (Namespace::Types, _) => CompletionItemKind::STRUCT,
        (_, Some(ValueKind::Constructor(..))) => CompletionItemKind::CONSTRUCTOR,
        (_, Some(ValueKind::Field(_))) => CompletionItemKind::FIELD,
        (_, Some(ValueKind::Method(_))) => CompletionItemKind::METHOD,
        _ => CompletionItemKind::FUNCTION,
    };
    let documentation = module.comment(namespace, name).map(|comment| {
        Documentation::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value: markdown(comment) })
    });
    CompletionItem { detail: declaration.lines().next().map(str::to_owned), documentation, ..plain(name.local, kind) }
}

fn exports(exporter: &Analysis, typed: &Typed) -> Vec<CompletionItem> {
    let all = Namespace::BOTH.into_iter().flat_map(|namespace| {
        let names = exporter.interface.exports.get(namespace).values().filter(|name| typed.fits(name.local.as_str()));
        names.filter_map(move |name| exporter.browser()?.describe(namespace, *name))
    });
    let mut items: Vec<_> = all.map(|description| described(exporter, description)).collect();
    items.sort_by(|left, right| left.label.cmp(&right.label));
    items
}

/// The locals at the cursor. In a declaration that does not parse yet, any unknown name may be one.
fn locals(module: &Analysis, typed: &Typed) -> Vec<CompletionItem> {
    let (text, mut seen) = (&module.text, BTreeSet::new());
    let current =
        text.tree().declarations.iter().rfind(|each| each.span.start < typed.whole.start).map(|each| each.span);
    // Past the end of a declaration, an indented word still continues it.
    let current =
        current.filter(|span| text.source.position(span.start).column < text.source.position(typed.whole.start).column);
    let offset = current.map_or(typed.whole.start, |span| span.end.min(typed.whole.start));
    let damaged =
        text.damaged_spans().into_iter().filter(|span| current.is_some_and(|current| current.to(*span) == current));
    let guessed = damaged.flat_map(|span| text.names_in(span)).filter(|name| module.lookup(*name).is_empty());
    let candidates =
        module.index().locals_at(offset).into_iter().chain(guessed.filter_map(QualifiedIdent::unqualified));
    let fitting = candidates.filter(|local| local.span.start != typed.span.start && typed.fits(local.name.as_str()));
    let item = |local: tadka_syntax::ast::Ident| CompletionItem {
        detail: module.type_at(local.span).map(|scheme| format!("{local} :: {scheme}")),
        ..plain(local, CompletionItemKind::VARIABLE)
    };
    fitting.filter(|local| seen.insert(local.name)).map(item).collect()
}

/// Locals, the module's own names, imported ones and keywords, in this order.
fn names(module: &Analysis, typed: &Typed) -> Vec<CompletionItem> {
    let mut items = if typed.qualifier.is_none() { locals(module, typed) } else { Vec::new() };
    let spellings = module.browser().map(|browser| browser.names()).unwrap_or_default();
    let prefix = typed.qualifier.map(|qualifier| format!("{qualifier}.")).unwrap_or_default();
    let rests = spellings.iter().filter_map(|spelling| spelling.strip_prefix(&prefix));
    let (qualified, unqualified): (Vec<_>, Vec<_>) = rests.partition(|rest| rest.contains('.'));
    let fitting =
        unqualified.into_iter().filter(|name| typed.fits(name) && !items.iter().any(|local| local.label == *name));
    let written = |name| QualifiedIdent {
        qualifier: typed.qualifier.map(Symbol::new),
        name: Symbol::new(name),
        span: typed.span,
    };
    let mut globals: Vec<_> = fitting.flat_map(|name| module.lookup(written(name))).collect();
    globals.sort_by_key(|found| found.name.module != module.name);
    items.extend(globals.into_iter().map(|found| described(module, found)));
    let qualifiers: BTreeSet<_> =
        qualified.iter().filter_map(|rest| rest.split('.').next()).filter(|part| typed.fits(part)).collect();
    items.extend(qualifiers.into_iter().map(|part| plain(part, CompletionItemKind::MODULE)));
    let keywords = KEYWORDS.iter().filter(|word| typed.qualifier.is_none() && typed.fits(word));
    items.extend(keywords.map(|word| plain(word, CompletionItemKind::KEYWORD)));
    items
}
