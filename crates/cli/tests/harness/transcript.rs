//! The `.goals` format, which `tests/conformance/README.md` describes.

use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Ending {
    #[default]
    Value,
    Error,
    NoValue,
    Suspended,
}

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub line: usize,
    pub goal: String,
    pub any_order: bool,
    pub first: Option<String>,
    pub search: Option<String>,
    pub arguments: Vec<String>,
    pub input: String,
    pub output: Vec<String>,
    pub ending: Ending,
}

pub fn read(path: &Path) -> Vec<Case> {
    let mut cases = Vec::new();
    for (index, line) in std::fs::read_to_string(path).unwrap().split('\n').enumerate() {
        let understood = read_line(line, index + 1, &mut cases);
        understood.unwrap_or_else(|| panic!("{}:{}: not a transcript line", path.display(), index + 1));
    }
    cases
}

fn read_line(line: &str, number: usize, cases: &mut Vec<Case>) -> Option<()> {
    let text = line.get(2..).unwrap_or_default();
    match line.trim_end().chars().next() {
        None | Some('#') => {}
        Some('?') => {
            let (flags, goal) = if line.starts_with("?[") { text.split_once("] ")? } else { ("", text) };
            let mut case = Case { line: number, goal: goal.to_owned(), ..Case::default() };
            for flag in flags.split_whitespace() {
                match flag.split_once('=').unwrap_or((flag, "")) {
                    ("any-order", _) => case.any_order = true,
                    ("first", count) => case.first = Some(count.to_owned()),
                    ("search", strategy) => case.search = Some(strategy.to_owned()),
                    ("args", words) => case.arguments = words.split(',').map(str::to_owned).collect(),
                    ("reasoned", _) => {}
                    _ => return None,
                }
            }
            cases.push(case);
        }
        Some('<') => cases.last_mut()?.input += &format!("{text}\n"),
        Some('|') => cases.last_mut()?.output.push(text.to_owned()),
        Some('!') => {
            cases.last_mut()?.ending = match text {
                "error" => Ending::Error,
                "no-value" => Ending::NoValue,
                "suspended" => Ending::Suspended,
                _ => return None,
            }
        }
        _ => return None,
    }
    Some(())
}

/// Removes what a system may choose: the names of unbound variables, and `""` against `[]`.
pub fn canonical(line: &str) -> String {
    let mut variables = Vec::new();
    let mut result = String::new();
    let mut rest = line;
    while let Some(first) = rest.chars().next() {
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
        let length = match first {
            '"' => string_length(rest).unwrap_or(1),
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (piece, after) = rest.split_at(length);
        if piece.len() > 1 && first == '_' {
            if !variables.contains(&piece) {
                variables.push(piece);
            }
            result += &format!("_{}", variables.iter().take_while(|known| **known != piece).count());
        } else {
            result += if piece == "\"\"" { "[]" } else { piece };
        }
        rest = after;
    }
    result
}

fn string_length(text: &str) -> Option<usize> {
    let mut index = 1;
    loop {
        match text.as_bytes().get(index)? {
            b'"' => return Some(index + 1),
            b'\\' => index += 2,
            _ => index += 1,
        }
    }
}
