//! What Tab offers: commands, settings, modules, files, and the names in scope.

use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};
use tadka_driver::Module;

use super::command::Command;
use super::inspect;
use super::settings::Settings;

pub(super) struct Completion {
    module: Module,
}

impl Completion {
    pub fn new(module: Module) -> Self {
        Completion { module }
    }

    fn modules(&self) -> Vec<String> {
        let mut search_path = self.module.units.search_path.clone();
        search_path.own.push(".".into());
        search_path.module_names().into_iter().collect()
    }

    fn names(&self) -> Vec<String> {
        let in_scope = inspect::browser(&self.module).map(|browser| browser.names()).unwrap_or_default();
        in_scope.into_iter().chain(tadka_syntax::KEYWORDS.iter().map(|keyword| (*keyword).to_owned())).collect()
    }
}

/// The files that continue `word`. A path is taken as it stands, so nothing in it is escaped.
fn files(word: &str) -> Vec<String> {
    let quoted = format!("'{word}");
    let (_, found) = FilenameCompleter::new().complete_path(&quoted, quoted.len()).unwrap_or_default();
    found.into_iter().map(|file| file.replacement).collect()
}

impl Completer for Completion {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let before = &line[..cursor];
        let last_word = |is_part: fn(char) -> bool| &before[before.trim_end_matches(is_part).len()..];
        let name = last_word(|c| c.is_alphanumeric() || "_'.".contains(c)).trim_start_matches('.');
        let spaced = last_word(|c| !c.is_whitespace());
        let (word, mut candidates) = match Command::parse(before) {
            _ if spaced == before.trim_start() && spaced.starts_with(':') => {
                (spaced, Command::names().map(|name| format!(":{name} ")).collect())
            }
            Ok((Command::Set, _)) => (spaced, Settings::names().collect()),
            Ok((Command::Add | Command::Modules | Command::Browse, _)) => (name, self.modules()),
            Ok((Command::Eval, text)) if text.trim_start().starts_with("import ") => (name, self.modules()),
            Ok((Command::Load | Command::Edit, path)) => {
                let path = if before.ends_with(path) { path } else { spaced };
                let modules = if path.is_empty() { Vec::new() } else { self.modules() };
                let is_useful = |file: &String| {
                    let is_a_module = modules.iter().any(|module| file.strip_suffix(".curry") == Some(module));
                    file.ends_with('/') || file.ends_with("curry") && !is_a_module
                };
                (path, [files(path).into_iter().filter(is_useful).collect(), modules].concat())
            }
            Ok((Command::Cd, path)) if before.ends_with(path) => {
                (path, files(path).into_iter().filter(|file| file.ends_with('/')).collect())
            }
            Ok((Command::Shell | Command::Main | Command::Cd, _)) => (spaced, files(spaced)),
            _ if name.is_empty() => (name, Vec::new()),
            _ => (name, self.names()),
        };
        candidates.retain(|candidate| candidate.starts_with(word));
        candidates.sort();
        candidates.dedup();
        Ok((cursor - word.len(), candidates))
    }
}

impl Helper for Completion {}

impl Highlighter for Completion {}

impl Validator for Completion {}

impl Hinter for Completion {
    type Hint = String;
}
