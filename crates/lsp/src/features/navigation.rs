//! Definitions and references.

use std::rc::Rc;

use lsp_types::*;
use tadka_syntax::Span;

use super::{Answer, Asking};
use crate::analysis::Analysis;
use crate::index::{Role, Target};
use crate::protocol::range;

pub(crate) fn definition(asking: &mut Asking, params: GotoDefinitionParams) -> Answer<Option<Location>> {
    let (module, offset) = asking.place(&params.text_document_position_params)?;
    Ok(module.index().at(offset).and_then(|occurrence| {
        let home = home(&module, occurrence.target)?;
        let first = home.index().of_target(occurrence.target).find(|each| each.role == Role::Definition);
        Some(asking.location(&home.text, first.map_or(Span::NONE, |first| first.written.span)))
    }))
}

/// The module that defines what `module` means.
pub(super) fn home(module: &Analysis, target: Target) -> Option<&Analysis> {
    match target {
        Target::Local(_) => Some(module),
        Target::Global(_, name) => module.module(name.module),
        Target::Module(name) => module.module(name),
    }
}

/// The modules in which the thing that `module` means by `target` may be named.
pub(super) fn users(asking: &mut Asking, module: &Rc<Analysis>, target: Target) -> Vec<Rc<Analysis>> {
    let mut users = vec![module.clone()];
    let (spelling, home_path) = match (target, home(module, target)) {
        (Target::Global(_, name), Some(home)) => (name.local, &home.text.path),
        (Target::Module(name), Some(home)) => (name, &home.text.path),
        _ => return users,
    };
    let mut paths = asking.workspace.sources_near(module);
    paths.insert(home_path.clone());
    paths.remove(&module.text.path);
    for path in paths {
        let lacks_it = asking.workspace.text(&path).is_ok_and(|text| !text.source.text().contains(spelling.as_str()));
        if !lacks_it && let Ok(other) = asking.workspace.analyse(&path) {
            // Two folders may each have a module of that name.
            if home(&other, target).is_some_and(|home| home.text.path == *home_path) {
                users.push(other);
            }
        }
    }
    users
}

pub(crate) fn references(asking: &mut Asking, params: ReferenceParams) -> Answer<Option<Vec<Location>>> {
    let (module, offset) = asking.place(&params.text_document_position)?;
    let Some(target) = module.index().at(offset).map(|occurrence| occurrence.target) else { return Ok(None) };
    let mut locations = Vec::new();
    for user in users(asking, &module, target) {
        let all = user.index().of_target(target);
        let wanted = all.filter(|each| params.context.include_declaration || each.role != Role::Definition);
        let uri = asking.workspace.uri_of(&user.text.path);
        locations.extend(wanted.map(|each| Location::new(uri.clone(), range(&user.text.source, each.span()))));
    }
    Ok(Some(locations))
}

pub(crate) fn highlights(asking: &mut Asking, params: DocumentHighlightParams) -> Answer<Vec<DocumentHighlight>> {
    let (module, offset) = asking.place(&params.text_document_position_params)?;
    let same = module.index().at(offset).into_iter().flat_map(|occurrence| module.index().of_target(occurrence.target));
    let kind = |role| if role == Role::Definition { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ };
    Ok(same
        .map(|each| DocumentHighlight { range: range(&module.text.source, each.span()), kind: Some(kind(each.role)) })
        .collect())
}
