//! An editor's side of the protocol, over the pipes of `tadka lsp`.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use crate::Project;

pub struct Editor {
    pub project: Project,
    pub server: Child,
    messages: Receiver<Value>,
    /// Those that came while another was awaited.
    unread: Vec<Value>,
    texts: BTreeMap<String, String>,
    last_id: i64,
}

pub fn framed(body: impl ToString) -> String {
    format!("Content-Length: {}\r\n\r\n{}", body.to_string().len(), body.to_string())
}

fn read(input: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    input.read_line(&mut header).and_then(|_| input.read_line(&mut header)).ok()?;
    let mut body = Vec::new();
    input.take(header.strip_prefix("Content-Length:")?.trim().parse().ok()?).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

impl Editor {
    pub fn uninitialized(files: &[(&str, &str)]) -> Self {
        let project = Project::new(files);
        let mut command = project.command(&["lsp"]);
        command.env("XDG_CACHE_HOME", project.path(".cache")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let ((sender, messages), mut output) = (channel(), BufReader::new(server.stdout.take().unwrap()));
        std::thread::spawn(move || while read(&mut output).is_some_and(|message| sender.send(message).is_ok()) {});
        let texts = files.iter().map(|(name, text)| (name.to_string(), text.to_string())).collect();
        Editor { project, server, messages, unread: Vec::new(), texts, last_id: 0 }
    }

    /// With the first of the files open.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let mut editor = Editor::uninitialized(files);
        let abilities = json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
        editor.ask("initialize", json!({ "rootUri": editor.uri(""), "capabilities": abilities }));
        editor.tell("initialized", json!({}));
        editor.open(files[0].0, files[0].1);
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.project.path("").canonicalize().unwrap().display())
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.server.stdin.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub fn tell(&mut self, method: &str, params: Value) {
        self.write(framed(json!({ "jsonrpc": "2.0", "method": method, "params": params })));
    }

    #[track_caller]
    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(index);
            }
            let message = self.messages.recv_timeout(Duration::from_secs(120));
            self.unread.push(message.unwrap_or_else(|_| panic!("the server fell silent after {:#?}", self.unread)));
        }
    }

    /// The result, or else the error.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        let id = self.last_id;
        self.write(framed(json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params })));
        let response = self.wait_for(|message| message["id"] == id);
        response.get("error").unwrap_or(&response["result"]).clone()
    }

    /// `place` is a piece of the file's text, with `‸` for the cursor.
    pub fn ask_at(&mut self, method: &str, name: &str, place: &str, mut params: Value) -> Value {
        let text = &self.texts[name];
        let before = &text[..text.find(&place.replace('‸', "")).expect(place) + place.find('‸').unwrap()];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        params["textDocument"] = json!({ "uri": self.uri(name) });
        params["range"] = json!({ "start": position, "end": position });
        params["position"] = position;
        self.ask(&format!("textDocument/{method}"), params)
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.texts.insert(name.to_owned(), text.to_owned());
        let document = json!({ "uri": self.uri(name), "languageId": "curry", "version": 1, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, name: &str, change: Value) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.tell("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
    }

    pub fn set_text(&mut self, name: &str, text: &str) {
        self.texts.insert(name.to_owned(), text.to_owned());
        self.change(name, json!({ "text": text }));
    }

    /// The next diagnostics for a file.
    #[track_caller]
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        self.wait_for(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// As `file:line:column`, from 0.
    pub fn place(&self, location: &Value) -> String {
        let (file, start) = (location["uri"].as_str().unwrap().replace(&self.uri(""), ""), &location["range"]["start"]);
        format!("{file}:{}:{}", start["line"], start["character"])
    }

    /// What a file would be after some edits. It must be ASCII.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let mut text = self.texts[name].clone();
        let edits =
            edits.as_array().or(edits["changes"][self.uri(name)].as_array()).unwrap_or_else(|| panic!("{edits}"));
        for edit in edits.iter().rev() {
            let [start, end] = ["start", "end"].map(|side| {
                let [line, column] =
                    ["line", "character"].map(|key| edit["range"][side][key].as_u64().unwrap() as usize);
                text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
            });
            text.replace_range(start..end, edit["newText"].as_str().unwrap());
        }
        text
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
