//! The outline of a document, and the search for a symbol in the workspace. Both need only the parser.

use lsp_types::{DocumentSymbolParams, SymbolKind, WorkspaceSymbolParams};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use tadka_syntax::ast::{Constructor, Declaration, DeclarationKind, Ident};
use tadka_syntax::{Source, Span};

use super::completion::is_abbreviation;
use super::{Answer, Asking, Refusal};
use crate::protocol::range;
use crate::text::Text;
use crate::workspace::Workspace;

const MOST_FOUND: usize = 500;

struct Item {
    name: String,
    kind: SymbolKind,
    detail: Option<String>,
    name_span: Span,
    span: Span,
    children: Vec<Item>,
}

impl Item {
    fn new(name: Ident, kind: SymbolKind, span: Span) -> Self {
        Item {
            name: name.to_string(),
            kind,
            detail: None,
            name_span: name.span,
            span: span.to(name.span),
            children: Vec::new(),
        }
    }

    fn nested(&self, source: &Source) -> Value {
        json!({
            "name": self.name,
            "kind": self.kind,
            "detail": self.detail.as_deref().unwrap_or_default(),
            "range": range(source, self.span),
            "selectionRange": range(source, self.name_span),
            "children": self.children.iter().map(|child| child.nested(source)).collect::<Vec<_>>(),
        })
    }

    /// Itself and all below it, each with the name of its container.
    fn flatten<'a>(&'a self, container: &'a str, into: &mut Vec<(&'a Item, &'a str)>) {
        into.push((self, container));
        self.children.iter().for_each(|child| child.flatten(&self.name, into));
    }
}

fn on_one_line(source: &Source, span: Span) -> String {
    source.slice(span).split_whitespace().collect::<Vec<_>>().join(" ")
}

fn constructor(constructor: &Constructor) -> Item {
    let fields = constructor.fields.iter();
    let children =
        fields.filter_map(|field| Some(Item::new(field.label?, SymbolKind::FIELD, field.field_type.span))).collect();
    Item { children, ..Item::new(constructor.name, SymbolKind::CONSTRUCTOR, constructor.span) }
}

/// The signature and the rules of an operation make one item.
fn outline(source: &Source, declarations: &[Declaration], operation: SymbolKind) -> Vec<Item> {
    let (mut items, mut positions) = (Vec::new(), FxHashMap::default());
    for Declaration { kind, span, .. } in declarations {
        let (names, detail) = match kind {
            DeclarationKind::Signature(names, written) => (names.clone(), Some(on_one_line(source, written.span))),
            DeclarationKind::External(names) => (names.clone(), None),
            DeclarationKind::Error(loss) if loss.type_name.is_none() => (loss.values.clone(), None),
            DeclarationKind::Equation(equation) => {
                let head = equation.left.as_function_head(&|name| name.name.as_str().starts_with(':'));
                (head.map(|head| head.name).into_iter().collect(), None)
            }
            _ => {
                items.extend(type_item(source, kind, *span));
                continue;
            }
        };
        for name in names {
            let position = *positions.entry(name.name).or_insert_with(|| {
                items.push(Item::new(name, operation, *span));
                items.len() - 1
            });
            let item = &mut items[position];
            (item.span, item.detail) = (item.span.to(*span), item.detail.take().or(detail.clone()));
        }
    }
    items
}

fn type_item(source: &Source, kind: &DeclarationKind, span: Span) -> Option<Item> {
    let methods = |declarations| outline(source, declarations, SymbolKind::METHOD);
    Some(match kind {
        DeclarationKind::Data(data) => {
            let kind = if data.constructors.len() > 1 { SymbolKind::ENUM } else { SymbolKind::STRUCT };
            Item { children: data.constructors.iter().map(constructor).collect(), ..Item::new(data.name, kind, span) }
        }
        DeclarationKind::ExternalData { name, .. } | DeclarationKind::Synonym { name, .. } => {
            Item::new(*name, SymbolKind::STRUCT, span)
        }
        DeclarationKind::Class(class) => {
            Item { children: methods(&class.declarations), ..Item::new(class.name, SymbolKind::INTERFACE, span) }
        }
        DeclarationKind::Instance(instance) => Item {
            name: format!("instance {}", on_one_line(source, instance.head.span)),
            kind: SymbolKind::OBJECT,
            detail: None,
            name_span: instance.head.span,
            span,
            children: methods(&instance.declarations),
        },
        _ => return None,
    })
}

/// The symbols of a text that pass a test, each with its name.
fn flat(asking: &Asking, text: &Text, passes: impl Fn(&str) -> bool) -> Vec<(String, Value)> {
    let (items, module) = (outline(&text.source, &text.tree().declarations, SymbolKind::FUNCTION), text.module_name());
    let mut all = Vec::new();
    items.iter().for_each(|item| item.flatten(module.as_str(), &mut all));
    let symbol = |(item, container): (&Item, &str)| {
        let location = asking.location(text, item.name_span);
        (
            item.name.clone(),
            json!({ "name": item.name, "kind": item.kind, "containerName": container, "location": location }),
        )
    };
    all.into_iter().filter(|(item, _)| passes(&item.name)).map(symbol).collect()
}

pub(crate) fn document_symbols(asking: &mut Asking, params: DocumentSymbolParams) -> Answer<Vec<Value>> {
    let text = asking.workspace.text(&Workspace::path_of(&params.text_document.uri)).map_err(Refusal::because)?;
    if asking.abilities["textDocument"]["documentSymbol"]["hierarchicalDocumentSymbolSupport"] != true {
        return Ok(flat(asking, &text, |_| true).into_iter().map(|(_, symbol)| symbol).collect());
    }
    let items = outline(&text.source, &text.tree().declarations, SymbolKind::FUNCTION);
    Ok(items.iter().map(|item| item.nested(&text.source)).collect())
}

pub(crate) fn workspace_symbols(asking: &mut Asking, params: WorkspaceSymbolParams) -> Answer<Vec<Value>> {
    let mut found = Vec::new();
    for path in asking.workspace.sources(&[]) {
        if let Ok(text) = asking.workspace.text(&path) {
            found.extend(flat(asking, &text, |name| is_abbreviation(&params.query, name)));
        }
    }
    let query = params.query.to_lowercase();
    found.sort_by_cached_key(|(name, _)| (name.to_lowercase().find(&query).unwrap_or(usize::MAX), name.len()));
    Ok(found.into_iter().take(MOST_FOUND).map(|(_, symbol)| symbol).collect())
}
