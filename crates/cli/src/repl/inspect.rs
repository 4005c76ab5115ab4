//! The commands that only show something: `:info`, `:doc`, `:kind`, `:modules`, `:browse` and `:source`.

use tadka_common::{Name, Symbol};
use tadka_doc::Comments;
use tadka_driver::{Error, GOAL, Module};
use tadka_frontend::interface::{Namespace, ValueKind};
use tadka_frontend::{Browser, Description, GoalRequest, Library};
use tadka_syntax::Source;
use tadka_syntax::limits::with_deep_stack;

use super::mistake;

pub(super) fn browser(module: &Module) -> Result<Browser, Error> {
    Browser::new(module.name, &module.added, &module.units)
        .map_err(|faults| Error::in_source(Source::new(GOAL, ""), faults))
}

/// All that `written` may mean. It may be qualified, and an operator may stand in parentheses.
fn meanings(module: &Module, written: &str) -> Result<Vec<Description>, Error> {
    let inside = written.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let bare = inside.filter(|inside| !inside.chars().all(|c| c == ',')).unwrap_or(written).trim_matches('`');
    let browser = browser(module)?;
    let qualified = bare.match_indices('.').map(|(dot, _)| (Some(Symbol::new(&bare[..dot])), &bare[dot + 1..]));
    let readings = std::iter::once((None, bare)).chain(qualified);
    readings.map(|(qualifier, name)| browser.lookup(qualifier, name.into())).find(|found| !found.is_empty()).ok_or_else(
        || match module.units.exporters(bare.into()).first() {
            Some(exporter) => mistake(format!("`{bare}` is not in scope; `:add {exporter}` brings it in")),
            None => mistake(format!("`{bare}` is not in scope")),
        },
    )
}

fn documentation(module: &Module, found: &Description) -> Option<String> {
    let source = module.units.source(found.name.module).filter(|_| found.place.line > 0)?;
    with_deep_stack(|| Comments::of(&source)).get(found.namespace, found.name.local).map(ToString::to_string)
}

/// The comments on all that a name may mean, each below its declaration.
pub(super) fn doc(module: &Module, name: &str) -> Result<String, Error> {
    let entry = |found: &Description| {
        let comment = documentation(module, found).unwrap_or_else(|| "It has no documentation.".to_owned());
        let indented: Vec<_> = comment.lines().map(|line| format!("  {line}").trim_end().to_owned()).collect();
        format!("{}\n{}\n", found.declaration.lines().next().unwrap_or_default(), indented.join("\n"))
    };
    Ok(meanings(module, name)?.iter().map(entry).collect::<Vec<_>>().join("\n"))
}

pub(super) fn module_doc(module: &Module, name: Symbol) -> Option<String> {
    let source = module.units.source(name)?;
    let comment = with_deep_stack(|| Comments::of(&source)).module;
    let text = comment.map_or_else(|| "It has no documentation.".to_owned(), |comment| comment.to_string());
    Some(format!("module {name}\n{}\n", text.trim_end()))
}

pub(super) fn kind(module: &Module, text: &str) -> Result<String, Error> {
    let source = Source::new(GOAL, text);
    let request = GoalRequest { source: &source, inside: module.name, added: &module.added };
    let kind = with_deep_stack(|| {
        tadka_syntax::parse_type(&source).and_then(|written| tadka_frontend::kind_of(&written, &request, &module.units))
    });
    kind.map(|kind| format!("{text} :: {kind}\n")).map_err(|faults| Error::in_source(source.clone(), faults))
}

/// Every module that is loaded, with its file. Those whose names a goal sees are marked.
pub(super) fn modules(module: &Module, loaded: Symbol) -> String {
    let files = module.units.files();
    let mut names = tadka_ir::Source::modules(&module.units);
    names.retain(|name| !name.as_str().starts_with('<'));
    let width = names.iter().map(|name| name.as_str().chars().count()).max().unwrap_or(0);
    let line = |name: Symbol| {
        let mark = if name == loaded || module.added.contains(&name) { '*' } else { ' ' };
        let file = files.iter().find(|(other, _)| *other == name).map_or("base library", |(_, file)| file);
        format!("{mark} {name:width$}  {file}\n")
    };
    names.into_iter().map(line).collect()
}

pub(super) fn info(module: &Module, name: &str) -> Result<String, Error> {
    let mut lines = Vec::new();
    for found in meanings(module, name)? {
        let home = found.name.module;
        let source = module.units.source(home).filter(|_| found.place.line > 0);
        let comment = documentation(module, &found).unwrap_or_default();
        lines.extend(comment.lines().map(|line| format!("--- {line}").trim_end().to_owned()));
        lines.push(found.declaration);
        lines.extend(found.details);
        lines.push(match source.filter(|_| !module.units.is_base(home)) {
            Some(source) => format!("-- defined at {}:{}\n", source.name(), found.place.line),
            None => format!("-- defined in {home}\n"),
        });
    }
    Ok(lines.join("\n"))
}

pub(super) fn exports(module: &Module, name: Symbol) -> Result<String, Error> {
    let with_it = Browser::new(name, &[], &module.units).map_or_else(|_| browser(module), Ok)?;
    Ok(list(with_it.exports(name).unwrap_or_default()))
}

/// What the loaded program defines, exported or not.
pub(super) fn definitions(module: &Module, name: Symbol) -> Result<String, Error> {
    let Some(interface) = module.units.interface(name).filter(|_| !module.units.is_base(name)) else {
        return exports(module, name);
    };
    let types = interface.types.keys().map(|local| (Namespace::Types, *local));
    let functions = interface.values.iter().filter(|(_, value)| value.kind == ValueKind::Function);
    let entities = types.chain(functions.map(|(local, _)| (Namespace::Values, *local)));
    let browser = browser(module)?;
    let mut all: Vec<_> =
        entities.filter_map(|(namespace, local)| browser.describe(namespace, Name { module: name, local })).collect();
    all.sort_by_key(|each| (each.place.span, each.name));
    Ok(list(all))
}

fn list(descriptions: Vec<Description>) -> String {
    descriptions.into_iter().map(|each| each.declaration + "\n").collect()
}

pub(super) fn source(module: &Module, name: &str) -> Result<String, Error> {
    let text = |found: &Description| {
        let source = module.units.source(found.name.module).filter(|_| found.place.line > 0)?;
        let last_line = source.position(found.place.span.end).line;
        Some(format!("{}\n", source.slice(source.line_span(found.place.line).to(source.line_span(last_line)))))
    };
    let mut texts: Vec<_> = meanings(module, name)?.iter().filter_map(text).collect();
    texts.dedup();
    if texts.is_empty() {
        Err(mistake(format!("`{name}` is built in, and has no source")))
    } else {
        Ok(texts.join("\n"))
    }
}
