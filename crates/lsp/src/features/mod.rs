//! The answers to requests. Each takes the protocol's parameters and gives its result.

mod actions;
mod completion;
mod hover;
mod navigation;
mod rename;
mod signature;
mod symbols;

use std::rc::Rc;

pub(crate) use actions::{code_actions, formatting};
pub(crate) use completion::completion;
pub(crate) use hover::hover;
use lsp_server::ErrorCode;
use lsp_types::{Location, TextDocumentIdentifier, TextDocumentPositionParams};
pub(crate) use navigation::{definition, highlights, references};
pub(crate) use rename::{prepare_rename, rename};
use serde_json::Value;
pub(crate) use signature::signature_help;
pub(crate) use symbols::{document_symbols, workspace_symbols};
use tadka_syntax::Span;

use crate::analysis::Analysis;
use crate::protocol;
use crate::text::Text;
use crate::workspace::Workspace;

pub(crate) struct Refusal {
    pub code: ErrorCode,
    pub message: String,
}

pub(crate) type Answer<T> = Result<T, Refusal>;

impl Refusal {
    pub fn new(code: ErrorCode, message: impl ToString) -> Self {
        Refusal { code, message: message.to_string() }
    }

    /// The request was in order, but cannot be met.
    fn because(message: impl ToString) -> Self {
        Refusal::new(ErrorCode::RequestFailed, message)
    }
}

/// What an answer may use.
pub(crate) struct Asking<'a> {
    pub workspace: &'a mut Workspace,
    pub abilities: &'a Value,
}

impl Asking<'_> {
    fn module(&mut self, document: &TextDocumentIdentifier) -> Answer<Rc<Analysis>> {
        self.workspace.analyse(&Workspace::path_of(&document.uri)).map_err(Refusal::because)
    }

    /// The module, and the offset in it.
    fn place(&mut self, place: &TextDocumentPositionParams) -> Answer<(Rc<Analysis>, u32)> {
        let module = self.module(&place.text_document)?;
        let offset = protocol::offset(&module.text.source, place.position);
        Ok((module, offset))
    }

    fn location(&self, text: &Text, span: Span) -> Location {
        Location::new(self.workspace.uri_of(&text.path), protocol::range(&text.source, span))
    }
}
