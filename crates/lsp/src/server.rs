//! The main loop: messages in their order, and diagnostics whenever none is waiting.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tadka_common::cancel;
use tadka_common::run::Stop;
use tadka_driver::Loader;
use tadka_syntax::Source;
use tadka_syntax::limits::with_deep_stack;

use crate::diagnostics::Publisher;
use crate::features::{self, Answer, Asking, Refusal};
use crate::protocol;
use crate::transport::Inbox;
use crate::workspace::Workspace;

/// Not every editor says when files change, so what is known of the disk is trusted only for this long.
const TRUST_IN_DISK: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The editor asked for `shutdown` first.
    Orderly,
    Abrupt,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Starting,
    Running,
    ShutDown,
}

struct Server<W> {
    /// Shared with the test that the compiler makes now and again, of whether its work is still wanted.
    inbox: Rc<RefCell<Inbox>>,
    output: W,
    stage: Stage,
    workspace: Workspace,
    publisher: Publisher,
    refreshed: Instant,
    /// What the editor said it can do. It is kept as it came, so that one odd entry costs no other.
    abilities: Value,
}

/// Serves one editor until it says `exit` or goes away.
pub fn serve(loader: Loader, input: impl Read + Send + 'static, output: impl Write + Send) -> Ending {
    with_deep_stack(|| {
        let mut server = Server {
            inbox: Rc::new(RefCell::new(Inbox::reading(input))),
            output,
            stage: Stage::Starting,
            workspace: Workspace::new(loader),
            publisher: Publisher::default(),
            refreshed: Instant::now(),
            abilities: Value::Null,
        };
        if server.run().is_ok() && server.stage == Stage::ShutDown { Ending::Orderly } else { Ending::Abrupt }
    })
}

fn call<P: DeserializeOwned, R: Serialize>(
    asking: &mut Asking,
    params: Value,
    feature: fn(&mut Asking, P) -> Answer<R>,
) -> Answer<Value> {
    let params = serde_json::from_value(params).map_err(|fault| Refusal::new(ErrorCode::InvalidParams, fault))?;
    Ok(json!(feature(asking, params)?))
}

impl<W: Write> Server<W> {
    fn run(&mut self) -> io::Result<()> {
        loop {
            self.publish()?;
            let Some(message) = self.inbox.borrow_mut().next() else { return Ok(()) };
            if self.refreshed.elapsed() > TRUST_IN_DISK {
                self.refresh();
            }
            match message {
                Ok(Message::Request(request)) => self.respond(request)?,
                Ok(Message::Notification(note)) if note.method == "exit" => return Ok(()),
                Ok(Message::Notification(note)) if note.method == "initialized" => self.watch_files()?,
                Ok(Message::Notification(note)) if self.stage == Stage::Running => {
                    let method = note.method.clone();
                    if let Ok(Err(fault)) = self.attempt(|_| false, |server| server.take_note(note)) {
                        self.log(format!("{method}: {fault}"))?;
                    }
                }
                Ok(_) => {}
                Err(reply) => {
                    // `lsp-server` has no message with a null id.
                    let text = reply.to_string();
                    write!(self.output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
                    self.output.flush()?;
                }
            }
        }
    }

    /// Checks files until a message comes. A request would need the edited files checked anyway, so it waits for those.
    fn publish(&mut self) -> io::Result<()> {
        while self.stage == Stage::Running && self.publisher.has_work() {
            let is_idle = self.inbox.borrow_mut().is_empty();
            if !(is_idle || self.publisher.is_awaited() && self.inbox.borrow_mut().starts_with_request()) {
                break;
            }
            match self.attempt(Inbox::starts_with_edit, |server| server.publisher.step(&mut server.workspace)) {
                Ok(Some(news)) => self.send(Notification::new("textDocument/publishDiagnostics".to_owned(), news))?,
                Err(Refusal { code: ErrorCode::InternalError, message }) => {
                    self.publisher.skip();
                    self.log(message)?;
                }
                Ok(None) | Err(_) => {}
            }
        }
        Ok(())
    }

    /// Gives the work up once it `is_unwanted`. A fault in the compiler, too, costs only this work and not the session.
    /// The workspace keeps only finished analyses, so neither leaves anything half done.
    fn attempt<T>(
        &mut self,
        is_unwanted: impl Fn(&mut Inbox) -> bool + 'static,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Answer<T> {
        let inbox = self.inbox.clone();
        let reason = move || is_unwanted(&mut inbox.borrow_mut()).then_some(Stop::Interrupted);
        catch_unwind(AssertUnwindSafe(|| cancel::unless(reason, || work(self))))
            .map_err(|_| Refusal::new(ErrorCode::InternalError, "tadka has hit a fault of its own"))?
            .map_err(|_| Refusal::new(ErrorCode::RequestCanceled, "the request was cancelled"))
    }

    fn log(&mut self, message: String) -> io::Result<()> {
        self.send(Notification::new(
            "window/logMessage".to_owned(),
            LogMessageParams { typ: MessageType::ERROR, message },
        ))
    }

    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.output)
    }

    fn refresh(&mut self) {
        self.workspace.refresh();
        self.publisher.note_refresh(&self.workspace);
        self.refreshed = Instant::now();
    }

    fn respond(&mut self, request: Request) -> io::Result<()> {
        let (id, watched) = (request.id.clone(), request.id.clone());
        let response =
            match self.attempt(move |inbox| inbox.cancels(&watched), |server| server.answer(request)).flatten() {
                Ok(result) => Response::new_ok(id, result),
                Err(Refusal { code, message }) => Response::new_err(id, code as i32, message),
            };
        self.send(response)
    }

    fn answer(&mut self, Request { method, params, .. }: Request) -> Answer<Value> {
        match (self.stage, method.as_str()) {
            (Stage::Starting, "initialize") => return Ok(self.initialize(params)),
            (Stage::Starting, _) => {
                return Err(Refusal::new(ErrorCode::ServerNotInitialized, "`initialize` comes first"));
            }
            (Stage::ShutDown, _) => return Err(Refusal::new(ErrorCode::InvalidRequest, "the server has shut down")),
            (_, "initialize") => {
                return Err(Refusal::new(ErrorCode::InvalidRequest, "the server is initialized already"));
            }
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                return Ok(Value::Null);
            }
            _ => {}
        }
        let asking = &mut Asking { workspace: &mut self.workspace, abilities: &self.abilities };
        match method.as_str() {
            "textDocument/hover" => call(asking, params, features::hover),
            "textDocument/definition" => call(asking, params, features::definition),
            "textDocument/references" => call(asking, params, features::references),
            "textDocument/documentHighlight" => call(asking, params, features::highlights),
            "textDocument/prepareRename" => call(asking, params, features::prepare_rename),
            "textDocument/rename" => call(asking, params, features::rename),
            "textDocument/completion" => call(asking, params, features::completion),
            "textDocument/signatureHelp" => call(asking, params, features::signature_help),
            "textDocument/documentSymbol" => call(asking, params, features::document_symbols),
            "workspace/symbol" => call(asking, params, features::workspace_symbols),
            "textDocument/formatting" => call(asking, params, features::formatting),
            "textDocument/codeAction" => call(asking, params, features::code_actions),
            _ => Err(Refusal::new(ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        }
    }

    fn initialize(&mut self, mut params: Value) -> Value {
        let folders = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let uris = folders.chain([&params["rootUri"]]).filter_map(|uri| uri.as_str()?.parse().ok());
        self.workspace.roots = uris.map(|uri| Workspace::path_of(&uri)).collect();
        self.workspace.roots.dedup();
        self.abilities = params.get_mut("capabilities").map(Value::take).unwrap_or_default();
        self.stage = Stage::Running;
        json!({
            "serverInfo": { "name": "tadka", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": PositionEncodingKind::UTF16,
                "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "renameProvider": { "prepareProvider": true },
                "completionProvider": { "triggerCharacters": ["."] },
                "signatureHelpProvider": { "triggerCharacters": [" "] },
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": { "codeActionKinds": [CodeActionKind::QUICKFIX] },
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            },
        })
    }

    fn watch_files(&mut self) -> io::Result<()> {
        if self.abilities["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] != true {
            return Ok(());
        }
        let watchers =
            ["**/*.curry", "**/*.lcurry", "**/package.json"].map(|pattern| json!({ "globPattern": pattern }));
        let registration = json!({ "id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": { "watchers": watchers } });
        self.send(Request::new(
            0.into(),
            "client/registerCapability".to_owned(),
            json!({ "registrations": [registration] }),
        ))
    }

    fn take_note(&mut self, Notification { method, params }: Notification) -> serde_json::Result<()> {
        match method.as_str() {
            "textDocument/didOpen" => {
                let DidOpenTextDocumentParams { text_document: opened } = serde_json::from_value(params)?;
                let path = Workspace::path_of(&opened.uri);
                let first_line = opened.text.split_inclusive('\n').next().unwrap_or_default().to_owned();
                self.workspace.set_document(opened.uri, opened.version, &opened.text, first_line);
                self.publisher.note_change(&path, &self.workspace);
            }
            "textDocument/didChange" => self.change(serde_json::from_value(params)?),
            "textDocument/didClose" => {
                let DidCloseTextDocumentParams { text_document } = serde_json::from_value(params)?;
                let path = Workspace::path_of(&text_document.uri);
                self.workspace.close_document(&path);
                self.publisher.note_change(&path, &self.workspace);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.refresh(),
            "workspace/didChangeWorkspaceFolders" => {
                let DidChangeWorkspaceFoldersParams { event } = serde_json::from_value(params)?;
                let roots = &mut self.workspace.roots;
                roots.retain(|root| !event.removed.iter().any(|folder| Workspace::path_of(&folder.uri) == *root));
                roots.extend(event.added.iter().map(|folder| Workspace::path_of(&folder.uri)));
            }
            _ => {}
        }
        Ok(())
    }

    fn change(&mut self, DidChangeTextDocumentParams { text_document, content_changes }: DidChangeTextDocumentParams) {
        let path = Workspace::path_of(&text_document.uri);
        let Some(document) = self.workspace.documents.get(&path) else { return };
        let (mut text, first_line) = (document.text.source.text().to_owned(), document.first_line.clone());
        for change in content_changes {
            let source = Source::new("", &text);
            text = source.text().to_owned();
            let replaced = change.range.map_or(0..text.len(), |range| protocol::span(&source, range).range());
            text.replace_range(replaced, &change.text);
        }
        self.workspace.set_document(text_document.uri, text_document.version, &text, first_line);
        self.publisher.note_edit(&path, &self.workspace);
    }
}
