//! `tadka lsp`: the session, and diagnostics.

mod editor;
mod requests;

use editor::{Editor, framed};
use serde_json::{Value, json};

fn span(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

#[test]
fn diagnostics_follow_the_edits_and_count_in_utf16() {
    let mut editor = Editor::new(&[("M.curry", "f :: (String, Bool)\r\nf = (\"😀é\", True)\r\n")]);
    assert_eq!(editor.diagnostics("M.curry"), [] as [Value; 0]);
    editor.change("M.curry", json!({ "range": span(1, 12, 16), "text": "oops" }));
    let found = editor.diagnostics("M.curry");
    assert_eq!((&found[0]["range"], &found[0]["severity"], found.len()), (&span(1, 12, 16), &json!(1), 1));
    editor.set_text("M.curry", "f = 'a'\n");
    assert_eq!(editor.diagnostics("M.curry")[0]["code"], "missing-signatures");
    editor.tell("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("M.curry") } }));
    assert_eq!(editor.diagnostics("M.curry"), [] as [Value; 0]);
}

#[test]
fn an_unsaved_edit_reaches_open_and_closed_importers() {
    let (library, user) = ("answer :: Int\nanswer = 42\n", "import A\nmain :: Int\nmain = answer\n");
    let mut editor = Editor::new(&[("A.curry", library), ("Open.curry", user), ("Closed.curry", user)]);
    editor.open("Open.curry", user);
    assert!(editor.diagnostics("Open.curry").is_empty());
    editor.set_text("A.curry", "answer :: Bool\nanswer = True\n");
    for importer in ["Open.curry", "Closed.curry"] {
        assert_eq!(editor.diagnostics(importer)[0]["range"], span(2, 7, 13));
    }
    editor.set_text("A.curry", library);
    assert!(editor.diagnostics("Open.curry").is_empty() && editor.diagnostics("Closed.curry").is_empty());
}

#[test]
fn a_module_may_exist_only_in_the_editor_or_appear_on_the_disk() {
    let mut editor = Editor::new(&[("M.curry", "import New\nimport Saved\nmain :: Int\nmain = a + b\n")]);
    assert_eq!(editor.diagnostics("M.curry").len(), 2);
    editor.open("New.curry", "a :: Int\na = 1\n");
    assert!(editor.diagnostics("M.curry")[0]["message"].as_str().unwrap().starts_with("there is no module `Saved`"));
    editor.project.write("Saved.curry", "b = 2");
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert!(editor.diagnostics("M.curry").is_empty());
}

#[test]
fn the_errors_of_an_import_are_shown_there_and_have_no_echo() {
    let user = "import A (T (..), answer)\nmain :: T\nmain = C answer\n";
    let mut editor = Editor::new(&[("M.curry", user), ("A.curry", "data T = C Int |\nanswer = (\n")]);
    assert_eq!(editor.diagnostics("A.curry").len(), 2);
    assert_eq!(editor.diagnostics("M.curry"), [] as [Value; 0]);
}

#[test]
fn a_module_with_the_name_of_a_built_in_one_is_treated_as_the_compiler_treats_it() {
    let mut editor = Editor::new(&[("M.curry", "import Data.List\n"), ("Data/Maybe.curry", "mine = 1\n")]);
    assert!(editor.diagnostics("M.curry")[0]["message"].as_str().unwrap().contains("which yours replaces"));
    editor.project.write("Data/Maybe.curry", "theirs :: Int\ntheirs external\n");
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert!(editor.diagnostics("M.curry").is_empty());
}

#[test]
fn a_cycle_is_reported_in_each_of_its_modules() {
    let mut editor = Editor::new(&[("A.curry", "import B\n"), ("B.curry", "import A\n")]);
    editor.open("B.curry", "import A\n");
    for name in ["A.curry", "B.curry"] {
        assert!(editor.diagnostics(name)[0]["message"].as_str().unwrap().contains("cycle"));
    }
}

#[test]
fn a_package_that_was_never_built_finds_its_sources_and_dependencies() {
    let mut editor = Editor::new(&[
        ("test/Check.curry", "import App.Core\nimport Util\nmain :: Int\nmain = core + util\n"),
        ("package.json", r#"{"name": "app", "version": "1.0.0", "dependencies": {"util": ">= 1.0.0"}}"#),
        ("src/App/Core.curry", "module App.Core where\ncore = 1\n"),
        (".cpm/packages/util-1.0.0/package.json", r#"{"name": "util", "version": "1.0.0"}"#),
        (".cpm/packages/util-1.0.0/src/Util.curry", "util = 2\n"),
    ]);
    assert!(editor.diagnostics("test/Check.curry").is_empty());
    let definition = editor.ask_at("definition", "test/Check.curry", "+ ‸util", json!({}));
    assert_eq!(editor.place(&definition), ".cpm/packages/util-1.0.0/src/Util.curry:0:0");
    let refusal = editor.ask_at("rename", "test/Check.curry", "+ ‸util", json!({ "newName": "other" }));
    assert_eq!(refusal["message"], "`util` is defined in a library");
}

#[test]
fn malformed_messages_cost_only_themselves() {
    let mut editor = Editor::new(&[("M.curry", "f = 'a'\n")]);
    editor.write(framed("{ not json") + &framed("[]") + "Content-Length: many\r\n\r\n{}");
    editor.write(format!("Content-Length: {}\r\n\r\n", u64::MAX));
    editor.write(b"Content-Length: 2\r\n\r\n\xff\xfe");
    editor.write(framed(r#"{"id": 99, "method": 5}"#));
    let codes: Vec<_> =
        (0..5).map(|_| editor.wait_for(|message| message.get("error").is_some())["error"]["code"].clone()).collect();
    assert_eq!(codes, [-32700, -32600, -32700, -32700, -32600]);
    editor.tell("textDocument/didChange", json!({ "textDocument": 1 }));
    editor.change("M.curry", json!({ "range": span(u32::MAX, u32::MAX, 0), "text": "" }));
    assert_eq!(editor.ask("textDocument/hover", json!({ "position": -1 }))["code"], -32602);
    assert_eq!(editor.ask("no/such", json!({}))["code"], -32601);
    assert!(editor.ask_at("hover", "M.curry", "‸f", json!({})).to_string().contains("f :: Char"));
}

#[test]
fn a_request_can_be_cancelled_while_it_waits_and_while_it_is_worked_on() {
    let mut editor = Editor::new(&[("M.curry", "")]);
    editor.project.write_endless("Slow.curry");
    let request = |id: &str, uri: String| {
        let params = json!({ "textDocument": { "uri": uri } });
        framed(json!({ "jsonrpc": "2.0", "id": id, "method": "textDocument/documentSymbol", "params": params }))
    };
    editor.write(request("slow", editor.uri("Slow.curry")) + &request("unwanted", editor.uri("M.curry")));
    editor.tell("$/cancelRequest", json!({ "id": "unwanted" }));
    // This returns once the server is reading the pipe, which then never ends.
    let _writer = std::fs::File::create(editor.project.path("Slow.curry")).unwrap();
    editor.tell("$/cancelRequest", json!({ "id": "slow" }));
    for id in ["slow", "unwanted"] {
        assert_eq!(editor.wait_for(|message| message["id"] == id)["error"]["code"], -32800);
    }
}

#[test]
fn the_session_has_a_beginning_and_an_end() {
    let mut editor = Editor::uninitialized(&[]);
    assert_eq!(editor.ask("workspace/symbol", json!({ "query": "" }))["code"], -32002);
    assert_eq!(editor.ask("initialize", json!({ "capabilities": {} }))["capabilities"]["positionEncoding"], "utf-16");
    assert_eq!(editor.ask("shutdown", Value::Null), Value::Null);
    assert_eq!(editor.ask("workspace/symbol", json!({ "query": "" }))["code"], -32600);
    editor.tell("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
    assert_eq!(Editor::uninitialized(&[]).server.wait().unwrap().code(), Some(1));
}
