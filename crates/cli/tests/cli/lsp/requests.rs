//! The answers of `tadka lsp` to each request.

use serde_json::{Value, json};

use super::editor::Editor;

const SHAPES: &str = "module Shapes (Shape (..), area, scale) where

data Shape = Square { side :: Int } | Dot

--- The area of a shape.
area :: Shape -> Int
area (Square { side = n }) = n * n
area Dot = 0

--- @param factor - how many times
scale :: Int -> Shape -> Shape
scale factor shape = shape { side = factor * side shape }
";

const MAIN: &str = "import qualified Data.List as L
import Shapes (Shape (..), area, scale)

total shapes = L.sum [area shape | shape <- shapes]

main :: IO ()
main = do
  let area = Shapes.area (scale 2 Dot)
  print (area + length \"abc\")
";

fn editor() -> Editor {
    Editor::new(&[("Main.curry", MAIN), ("Shapes.curry", SHAPES), ("other/Shapes.curry", "area = 0\n")])
}

fn single(text: &str) -> Editor {
    Editor::new(&[("Main.curry", text)])
}

fn hover(editor: &mut Editor, place: &str) -> String {
    editor.ask_at("hover", "Main.curry", place, json!({}))["contents"]["value"].as_str().unwrap_or_default().to_owned()
}

fn all<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap()).collect()
}

#[test]
fn hover_gives_types_and_documentation() {
    let editor = &mut editor();
    assert_eq!(hover(editor, "[‸area"), "```curry\narea :: Shape -> Int\n```\n\nThe area of a shape.\n\nFrom `Shapes`");
    assert_eq!(hover(editor, "(ar‸ea +"), "```curry\narea :: Int\n```");
    assert_eq!(hover(editor, "total ‸shapes"), "```curry\nshapes :: [Shape]\n```");
    assert_eq!(hover(editor, "\"a‸bc"), "```curry\nString\n```");
    assert!(hover(editor, "‸length").contains("Here: `String -> Int`"));
    assert!(hover(editor, "‸Data.List").contains("More operations on lists."));
    assert!(hover(editor, "‸IO ()").contains("instance Monad IO"));
    assert_eq!(hover(editor, "\n‸\n"), "");
}

#[test]
fn answers_go_on_beside_errors() {
    let editor = &mut editor();
    editor.open("Shapes.curry", &format!("{SHAPES}broken = (\n"));
    editor.set_text("Main.curry", &format!("import Nowhere\n{MAIN}wrong = not 'x'\nunfinished x = (scale x\n"));
    assert!(hover(editor, "total ‸shapes").contains("shapes :: [Shape]"));
    assert!(hover(editor, "(‸scale x").contains("scale :: Int -> Shape -> Shape"));
    let refusal = editor.ask_at("rename", "Main.curry", "(‸scale 2", json!({ "newName": "grow" }));
    assert_eq!(refusal["message"], "`scale` stands in a declaration with a syntax error (Main.curry, line 12)");
}

#[test]
fn definitions_lead_to_locals_modules_and_the_built_in_library() {
    let mut editor = editor();
    let mut definition = |place| {
        let location = editor.ask_at("definition", "Main.curry", place, json!({}));
        (editor.place(&location), location)
    };
    assert_eq!(definition("area ‸shape |").0, "Main.curry:3:35");
    assert_eq!(definition("(‸area +").0, "Main.curry:7:6");
    assert_eq!(definition("Shapes.‸area").0, "Shapes.curry:5:0");
    assert_eq!(definition("2 ‸Dot").0, "Shapes.curry:2:38");
    assert_eq!(definition("import ‸Shapes").0, "Shapes.curry:0:7");

    let location = definition("L.‸sum").1;
    let copy = std::fs::read_to_string(location["uri"].as_str().unwrap().strip_prefix("file://").unwrap()).unwrap();
    assert!(
        copy.lines().nth(location["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap().starts_with("sum ::")
    );
    let inside = json!({ "textDocument": { "uri": location["uri"] }, "position": location["range"]["start"] });
    assert!(editor.ask("textDocument/hover", inside).to_string().contains("sum :: Num a => [a] -> a"));
}

#[test]
fn references_tell_namesakes_apart() {
    let mut editor = editor();
    let mut references = |place, with_definitions: bool| {
        let found = editor.ask_at(
            "references",
            "Main.curry",
            place,
            json!({ "context": { "includeDeclaration": with_definitions } }),
        );
        found.as_array().unwrap().iter().map(|location| editor.place(location)).collect::<Vec<_>>()
    };
    assert_eq!(
        references("[‸area", false),
        ["Main.curry:1:27", "Main.curry:3:22", "Main.curry:7:20", "Shapes.curry:0:27"]
    );
    assert_eq!(references("let ‸area", true), ["Main.curry:7:6", "Main.curry:8:9"]);
    assert_eq!(editor.ask_at("documentHighlight", "Main.curry", "| ‸shape", json!({})).as_array().unwrap().len(), 2);
}

#[test]
fn renaming_reaches_every_file_and_keeps_qualifiers() {
    let mut editor = editor();
    assert_eq!(editor.ask_at("prepareRename", "Main.curry", "‸Shapes.area", json!({}))["start"]["character"], 20);
    let edits = editor.ask_at("rename", "Main.curry", "[‸area", json!({ "newName": "size" }));
    let expected = MAIN.replace("area,", "size,").replace("[area", "[size").replace(".area", ".size");
    assert_eq!(editor.edited("Main.curry", &edits), expected);
    assert_eq!(editor.edited("Shapes.curry", &edits), SHAPES.replace("area", "size").replace("The size", "The area"));
    assert_eq!(edits["changes"].as_object().unwrap().len(), 2);
    let edits = editor.ask_at("rename", "Shapes.curry", "* ‸side", json!({ "newName": "edge" }));
    assert_eq!(editor.edited("Shapes.curry", &edits), SHAPES.replace("side", "edge"));
}

#[test]
fn renaming_keeps_the_layout_and_the_default_rule() {
    let mut editor =
        single("go x = do print x\n          let y = x\n              z = y\n          go z\ngo'default _ = go 1\n");
    let edits = editor.ask_at("rename", "Main.curry", "‸go x", json!({ "newName": "loop" }));
    let expected = "loop x = do print x\n            let y = x\n                z = y\n            loop z\nloop'default _ = loop 1\n";
    assert_eq!(editor.edited("Main.curry", &edits), expected);
    editor.set_text("Main.curry", expected);
    let edits = editor.ask_at("rename", "Main.curry", "‸loop x", json!({ "newName": "f" }));
    assert!(
        editor
            .edited("Main.curry", &edits)
            .starts_with("f x = do print x\n         let y = x\n             z = y\n         f z\n")
    );
}

#[test]
fn renaming_refuses_to_change_the_meaning() {
    let mut editor = editor();
    for (place, name, reason) in [
        ("[‸area", "shape", "there is a local `shape` already"),
        ("[‸area", "scale", "`scale` means something else already"),
        ("[‸area", "map", "`map` would be ambiguous"),
        ("let ‸area", "length", "`length` means something else already"),
        ("[‸area", "Area", "is not a name without a capital"),
        ("[‸area", "where", "is not a name without a capital"),
        ("‸print", "say", "is defined in a library"),
    ] {
        let refusal = editor.ask_at("rename", "Main.curry", place, json!({ "newName": name }));
        assert!(refusal["message"].as_str().is_some_and(|message| message.contains(reason)), "{name}: {refusal}");
    }
}

#[test]
fn completion_knows_what_is_in_scope() {
    let mut editor = editor();
    let mut complete = |text: &str| {
        editor.set_text("Main.curry", &text.replace('‸', ""));
        editor.ask_at("completion", "Main.curry", text, json!({}))["items"].clone()
    };
    let items = complete("import Shapes\nf argument = ar‸\ng arrow = 1\n");
    assert_eq!(all(&items, "label")[..2], ["argument", "area"]);
    assert!(items[1]["detail"] == "area :: Shape -> Int" && !all(&items, "label").contains(&"arrow"));
    assert_eq!(all(&complete("f argument = (argu‸"), "label"), ["argument"]);
    assert_eq!(all(&complete("f = do\n  answer <- getLine\n  putStr answ‸"), "label"), ["answer"]);
    assert_eq!(all(&complete("import qualified Data.List as L\nf = L.sortB‸"), "label"), ["sortBy"]);
    assert_eq!(all(&complete("import Data.Li‸"), "label")[0], "Data.List");
    assert_eq!(all(&complete("import Shapes (area, sca‸"), "label"), ["scale"]);
    assert_eq!(complete("f = 1 -- ma‸"), json!([]));
}

#[test]
fn signature_help_counts_arguments() {
    let mut editor = editor();
    let mut help = |line: &str| {
        editor.set_text("Main.curry", &format!("import Shapes\nf = do\n  print 1\n  {}", line.replace('‸', "")));
        let help = editor.ask_at("signatureHelp", "Main.curry", line, json!({}));
        (help["signatures"][0].clone(), help["activeParameter"].clone())
    };
    let (signature, active) = help("print (scale ‸");
    assert_eq!((&signature["label"], active), (&json!("scale :: Int -> Shape -> Shape"), json!(0)));
    assert_eq!(signature["parameters"][0], json!({ "label": [9, 12], "documentation": "how many times" }));
    assert_eq!(help("scale (area Dot + 1) ‸").1, 1);
    assert_eq!(help("map (scale 2) [Dot, Do‸").0["label"], "map :: (a -> b) -> [a] -> [b]");
    assert_eq!(help("area Dot ‸").0, Value::Null);
}

#[test]
fn symbols_of_a_document_and_of_the_workspace() {
    let mut editor = editor();
    let outline = editor.ask_at("documentSymbol", "Shapes.curry", "‸", json!({}));
    assert_eq!(all(&outline, "name"), ["Shape", "area", "scale"]);
    assert_eq!(all(&outline[0]["children"], "name"), ["Square", "Dot"]);
    assert_eq!((&outline[1]["range"]["start"]["line"], &outline[1]["range"]["end"]["line"]), (&json!(5), &json!(7)));
    let found = editor.ask("workspace/symbol", json!({ "query": "scl" }));
    assert_eq!(
        (all(&found, "name"), editor.place(&found[0]["location"])),
        (vec!["scale"], "Shapes.curry:10:0".to_owned())
    );
}

#[test]
fn formatting_edits_only_what_changes() {
    let mut editor = single("a = 1\n\nb  =  2\n\nc = 3\n");
    let options = json!({ "options": { "tabSize": 8, "insertSpaces": false } });
    let edits = editor.ask_at("formatting", "Main.curry", "‸", options.clone());
    assert_eq!(
        (editor.edited("Main.curry", &edits), all(&edits, "newText")),
        ("a = 1\n\nb = 2\n\nc = 3\n".to_owned(), vec!["b = 2\n"])
    );
    editor.set_text("Main.curry", "a  = (");
    assert_eq!(editor.ask_at("formatting", "Main.curry", "‸", options), Value::Null);
}

#[test]
fn actions_add_signatures_and_imports() {
    let mut editor = editor();
    let mut apply = |text: &str| {
        editor.set_text("Main.curry", &text.replace('‸', ""));
        let actions = editor.ask_at("codeAction", "Main.curry", text, json!({ "context": { "diagnostics": [] } }));
        editor.edited("Main.curry", &actions[0]["edit"])
    };
    assert_eq!(
        apply("-- Adds.\n[] +++ y = y\n_ +++ ‸y = y + 1\n"),
        "-- Adds.\n(+++) :: Num b => [a] -> b -> b\n[] +++ y = y\n_ +++ y = y + 1\n"
    );
    assert_eq!(
        apply("import qualified Shapes as S\n‸f = S.Dot"),
        "import qualified Shapes as S\nf :: S.Shape\nf = S.Dot"
    );
    assert_eq!(apply("--- Mine.\nf = ‸nub \"a\""), "import Data.List (nub)\n\n--- Mine.\nf = nub \"a\"");
    assert_eq!(apply("import Data.List (sum)\nf = ‸nub"), "import Data.List (sum, nub)\nf = nub");
    assert_eq!(apply("import Data.Char\nf = ‸L.nub"), "import Data.Char\nimport qualified Data.List as L\nf = L.nub");
    assert_eq!(apply("module Main where\n\nf = ‸Dot"), "module Main where\n\nimport Shapes (Shape (..))\n\nf = Dot");
}
