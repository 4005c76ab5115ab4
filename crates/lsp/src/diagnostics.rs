//! Which files are due to be checked, and what the editor has been told about each.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location, NumberOrString,
    PublishDiagnosticsParams, Uri,
};
use tadka_syntax::{Diagnostic, Label, Source, Span, Warning, has_errors};

use crate::analysis::{Analysis, Origin};
use crate::protocol::range;
use crate::workspace::Workspace;

/// Past this many, more messages about one file help nobody.
const MOST_SHOWN: usize = 200;

#[derive(Default)]
pub(crate) struct Publisher {
    due: VecDeque<PathBuf>,
    /// The documents whose closed importers are still to be found.
    edited: BTreeSet<PathBuf>,
    /// These are answered even if there is nothing new to say.
    awaited: BTreeSet<PathBuf>,
    told: BTreeMap<PathBuf, (Uri, Vec<lsp_types::Diagnostic>)>,
}

impl Publisher {
    /// The changed document goes first, and then all that it may affect.
    pub fn note_change(&mut self, path: &Path, workspace: &Workspace) {
        self.note_refresh(workspace);
        self.due.retain(|due| due != path);
        self.due.push_front(path.to_owned());
        self.awaited.insert(path.to_owned());
    }

    /// Closed importers are checked too.
    pub fn note_edit(&mut self, path: &Path, workspace: &Workspace) {
        self.note_change(path, workspace);
        self.edited.insert(path.to_owned());
    }

    pub fn note_refresh(&mut self, workspace: &Workspace) {
        self.add(workspace.documents.keys().chain(self.told.keys()).cloned().collect());
    }

    fn add(&mut self, paths: Vec<PathBuf>) {
        let mut known: BTreeSet<_> = self.due.iter().cloned().collect();
        self.due.extend(paths.into_iter().filter(|path| known.insert(path.clone())));
    }

    pub fn has_work(&self) -> bool {
        !self.due.is_empty() || !self.edited.is_empty()
    }

    /// Whether the next file is one that the editor has just changed.
    pub fn is_awaited(&self) -> bool {
        self.due.front().is_some_and(|path| self.awaited.contains(path))
    }

    /// Drops the next step.
    pub fn skip(&mut self) {
        self.due.pop_front().or_else(|| self.edited.pop_first());
    }

    /// Checks one file, so that the server can turn to new messages in between. If it is given up, it stays due.
    pub fn step(&mut self, workspace: &mut Workspace) -> Option<PublishDiagnosticsParams> {
        let Some(path) = self.due.front().cloned() else {
            let importers = importers(self.edited.first()?, workspace);
            self.skip();
            self.add(importers);
            return None;
        };
        let analysis = workspace.analyse(&path);
        self.skip();
        let document = workspace.documents.get(&path).map(|document| (document.uri.clone(), document.version));
        let (is_awaited, earlier) = (self.awaited.remove(&path), self.told.remove(&path));
        let uri = match (&document, &earlier) {
            (Some((uri, _)), _) | (_, Some((uri, _))) => uri.clone(),
            _ => workspace.uri_of(&path),
        };
        let diagnostics = match analysis {
            _ if is_awaited && document.is_none() => Vec::new(),
            Ok(analysis) => {
                let is_closed = |import: &Analysis| !workspace.documents.contains_key(&import.text.path);
                let is_faulty =
                    |import: &&Analysis| document.is_some() && is_closed(import) && has_errors(&import.diagnostics);
                self.add(analysis.below().filter(is_faulty).map(|import| import.text.path.clone()).collect());
                let shows_warnings = document.is_some() && analysis.origin == Origin::Own;
                let (errors, warnings) = analysis.diagnostics.iter().partition::<Vec<_>, _>(|found| found.is_error());
                let shown = errors.into_iter().chain(warnings.into_iter().filter(|_| shows_warnings)).take(MOST_SHOWN);
                shown.map(|found| convert(found, &analysis.text.source, &uri)).collect()
            }
            Err(error) if document.is_some() => {
                vec![convert(&Diagnostic::error(Span::NONE, error.to_string()), &Source::new("", ""), &uri)]
            }
            Err(_) => Vec::new(),
        };
        let is_news = earlier.map(|(_, told)| told).unwrap_or_default() != diagnostics;
        if !diagnostics.is_empty() {
            self.told.insert(path, (uri.clone(), diagnostics.clone()));
        }
        (is_awaited || is_news)
            .then(|| PublishDiagnosticsParams::new(uri, diagnostics, document.map(|(_, version)| version)))
    }
}

/// The files that import a module by its name, however indirectly.
fn importers(path: &Path, workspace: &mut Workspace) -> Vec<PathBuf> {
    let Ok(edited) = workspace.analyse(path) else { return Vec::new() };
    let sources = workspace.sources_near(&edited);
    let mut others: Vec<_> = sources.iter().filter_map(|source| workspace.text(source).ok()).collect();
    let (mut pending, mut importers) = (vec![edited.name], Vec::new());
    while let Some(name) = pending.pop() {
        let imports_it = |text: &mut std::rc::Rc<crate::text::Text>| {
            text.source.text().contains(name.as_str())
                && text.tree().imports.iter().any(|import| import.module.name == name)
        };
        for importer in others.extract_if(.., imports_it) {
            pending.push(importer.module_name());
            importers.push(importer.path.clone());
        }
    }
    importers
}

pub(crate) fn convert(found: &Diagnostic, source: &Source, uri: &Uri) -> lsp_types::Diagnostic {
    let label = Some(found.primary.message.clone()).filter(|label| !label.is_empty());
    let notes = found.notes.iter().map(|note| format!("note: {note}"));
    let help = found.help.iter().map(|help| format!("help: {help}"));
    let lines: Vec<_> = [found.message.clone()].into_iter().chain(label).chain(notes).chain(help).collect();
    let related = |label: &Label| DiagnosticRelatedInformation {
        location: Location::new(uri.clone(), range(source, label.span)),
        message: label.message.clone(),
    };
    let is_unused = matches!(found.warning, Some(Warning::UnusedBindings | Warning::UnusedGlobalBindings));
    lsp_types::Diagnostic {
        range: range(source, found.primary.span),
        severity: Some(if found.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        code: found.warning.map(|warning| NumberOrString::String(warning.name().to_owned())),
        source: Some("tadka".to_owned()),
        message: lines.join("\n"),
        related_information: (!found.secondary.is_empty()).then(|| found.secondary.iter().map(related).collect()),
        tags: is_unused.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}
