//! Reading inputs, from a line editor or a pipe, and joining the lines of one that is unfinished.

use std::io::{self};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};
use tadka_driver::Module;
use tadka_syntax::Source;

use super::completion::Completion;
use crate::report;

pub(super) struct Input {
    pub has_prompt: bool,
    editor: Option<Editor<Completion, DefaultHistory>>,
    /// A line that was read to continue an input, and starts a new one.
    pending: Option<String>,
    /// The rest of a script in UTF-16. It is read whole, since no single byte marks the end of its lines.
    script: Option<std::vec::IntoIter<String>>,
}

enum Line {
    Text(String),
    Cancelled,
    End,
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("tadka/history"))
}

fn editor() -> Option<Editor<Completion, DefaultHistory>> {
    let config = Config::builder().completion_type(CompletionType::List).max_history_size(1000).ok()?.build();
    let mut editor = Editor::with_config(config).ok()?;
    // The history is a convenience: without a readable or writable home, the REPL works all the same.
    let _ = history_file().map(|file| editor.load_history(&file));
    Some(editor)
}

/// Whether more lines should follow: the text cannot be parsed as it ends, or it has opened a block.
fn wants_more(text: &str) -> bool {
    let opens_block = |line: &str| matches!(line.split_whitespace().last(), Some("do" | "of" | "where" | "let"));
    let code = || text.lines().map(|line| line.split("--").next().unwrap_or(line));
    let parsed = || tadka_syntax::parse_input(&Source::new("", text));
    !text.trim_start().starts_with(':')
        && (code().any(opens_block) || matches!(parsed(), tadka_syntax::Input::Faulty { unfinished: true, .. }))
}

fn is_blank(text: &str) -> bool {
    text.lines().all(|line| line.trim().is_empty() || line.trim_start().starts_with("--"))
}

impl Input {
    pub fn new(has_prompt: bool, may_edit: bool) -> Self {
        Input { has_prompt, editor: if has_prompt && may_edit { editor() } else { None }, pending: None, script: None }
    }

    /// The next goal, definition or command, or `None` at the end of the input.
    pub fn read(&mut self, prompt: &str, module: &Module) -> Option<String> {
        if let Some(editor) = &mut self.editor {
            editor.set_helper(Some(Completion::new(module.clone())));
        }
        loop {
            let first = match self.pending.take().map_or_else(|| self.line(&format!("{prompt}> "), ""), Line::Text) {
                Line::Text(first) if !is_blank(&first) => first,
                Line::Text(_) | Line::Cancelled => continue,
                Line::End => return None,
            };
            let prompt = format!("{}| ", " ".repeat(prompt.chars().count()));
            let whole = match first.trim().strip_prefix(":{") {
                Some(start) => self.bracketed(start.to_owned(), &prompt),
                None => self.continued(first, &prompt),
            };
            if let Some(whole) = whole.filter(|whole| !is_blank(whole)) {
                self.remember(&whole);
                return Some(whole);
            }
        }
    }

    /// One line that is not part of an input, such as the reply to a question.
    pub fn reply(&mut self, question: &str) -> Option<String> {
        if let Line::Text(reply) = self.line(question, "") { Some(reply) } else { None }
    }

    fn bracketed(&mut self, mut text: String, prompt: &str) -> Option<String> {
        while !text.trim_end().ends_with(":}") {
            match self.line(prompt, "") {
                Line::Text(line) => text = text + "\n" + &line,
                Line::Cancelled => return None,
                Line::End => break,
            }
        }
        Some(text.trim_end().trim_end_matches(":}").trim_start_matches('\n').to_owned())
    }

    /// Adds indented lines for as long as the text asks for more. The editor offers the indentation.
    fn continued(&mut self, mut text: String, prompt: &str) -> Option<String> {
        while wants_more(&text) {
            let last = text.lines().last().unwrap_or_default();
            let least = if text.starts_with("let ") { 6 } else { 2 };
            match self.line(prompt, &" ".repeat((last.len() - last.trim_start().len()).max(least))) {
                Line::Text(line)
                    if line.starts_with([' ', '\t']) && !line.trim().is_empty() && !line.trim().starts_with(':') =>
                {
                    text = text + "\n" + &line;
                }
                Line::Text(line) => {
                    self.pending = Some(line);
                    break;
                }
                Line::Cancelled => return None,
                Line::End => break,
            }
        }
        Some(text)
    }

    fn line(&mut self, prompt: &str, indentation: &str) -> Line {
        if self.has_prompt {
            tadka_host::status::finish_line();
        }
        if let Some(editor) = &mut self.editor {
            return match editor.readline_with_initial(prompt, (indentation, "")) {
                Ok(line) => Line::Text(line),
                Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => Line::Cancelled,
                Err(ReadlineError::Io(cause)) if cause.kind() == io::ErrorKind::InvalidData => Line::Cancelled,
                Err(_) => Line::End,
            };
        }
        if self.has_prompt && report::output(prompt).is_err() {
            return Line::End;
        }
        self.piped_line().map_or(Line::End, Line::Text)
    }

    fn piped_line(&mut self) -> Option<String> {
        if let Some(script) = &mut self.script {
            return script.next();
        }
        let read = || tadka_host::standard::read_line().ok().filter(|bytes| !bytes.is_empty());
        let decode =
            |bytes: &[u8]| tadka_syntax::decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into());
        let mut bytes = read()?;
        if !self.has_prompt && matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
            bytes.extend(std::iter::from_fn(read).flatten());
            let lines: Vec<_> = decode(&bytes).lines().map(str::to_owned).collect();
            return self.script.insert(lines.into_iter()).next();
        }
        Some(decode(&bytes).trim_end_matches(['\n', '\r']).to_owned())
    }

    fn remember(&mut self, input: &str) {
        let Some(editor) = &mut self.editor else { return };
        let _ = editor.add_history_entry(input);
        if let Some(file) = history_file() {
            let _ = file.parent().map(std::fs::create_dir_all);
            let _ = editor.append_history(&file);
        }
    }
}
