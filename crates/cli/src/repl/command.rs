//! The commands of the REPL, and their help.

use tadka_common::misspelling::{did_you_mean, nearest_within};
use tadka_driver::Error;

use super::mistake;

macro_rules! commands {
    ($($variant:ident $name:literal $arguments:literal $help:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Command { $($variant,)* }

        const COMMANDS: &[(Command, &str, &str, &str)] = &[$((Command::$variant, $name, $arguments, $help),)*];
    };
}

commands! {
    Load "load" "[FILE or MODULE]" "load a program, in place of the last one";
    Reload "reload" "" "load it again, with its imports";
    Add "add" "MODULE..." "bring the exports of more modules into scope";
    Modules "modules" "[+MODULE -MODULE]" "list the loaded modules, or add and take away";
    Eval "eval" "GOAL" "evaluate a goal; the same as typing it alone";
    Main "main" "[ARGS]" "evaluate `main` with these arguments";
    Type "type" "EXPRESSION" "show its type";
    Kind "kind" "TYPE" "show its kind";
    Doc "doc" "NAME or MODULE" "show its documentation";
    Info "info" "NAME..." "show what a name is, with its comment and its instances";
    Browse "browse" "[MODULE]" "list what a module offers";
    Source "source" "[NAME or MODULE]" "show the source text";
    Edit "edit" "[FILE or MODULE]" "open $VISUAL or $EDITOR, and then reload";
    Save "save" "[GOAL]" "write an executable that is named after the module";
    Set "set" "[SETTING]" "change a setting, or list them all";
    Cd "cd" "[DIR]" "change the working directory";
    Shell "!" "COMMAND" "run a shell command";
    Help "help" "" "show this list";
    Quit "quit" "" "leave; so does Ctrl-D";
}

/// The one name that `word` is, or is the start of.
pub(super) fn resolve_prefix<'a>(word: &str, names: impl Iterator<Item = &'a str>) -> Result<&'a str, Vec<&'a str>> {
    let candidates: Vec<_> = names.filter(|name| name.starts_with(word)).collect();
    match candidates[..] {
        [only] => Ok(only),
        _ => candidates.iter().copied().find(|name| *name == word).ok_or(candidates),
    }
}

/// Whether the words are modules with a sign, or those of the base library.
fn names_modules(text: &str) -> bool {
    let is_module = |name: &str| name.contains('.') && tadka_driver::Loader::new().load_named(name.into()).is_ok();
    match text.trim_start().strip_prefix(['+', '-']) {
        Some(rest) => rest.trim_start().starts_with(char::is_uppercase),
        None => text.split_whitespace().next().is_some_and(is_module),
    }
}

impl Command {
    pub fn names() -> impl Iterator<Item = &'static str> {
        COMMANDS.iter().map(|(_, name, ..)| *name)
    }

    /// Splits an input into its command and the rest. Without a colon, it is a goal or a definition.
    pub fn parse(input: &str) -> Result<(Command, &str), Error> {
        let Some(text) = input.trim().strip_prefix(':') else { return Ok((Command::Eval, input)) };
        let length = if text.starts_with(['!', '?']) { Some(1) } else { text.find(|c: char| !c.is_alphabetic()) };
        let (word, rest) = text.split_at(length.unwrap_or(text.len()));
        let word = match word.to_lowercase() {
            word if word == "?" => "help".to_owned(),
            word if word == "compile" => "load".to_owned(),
            word if word == "interface" => "browse".to_owned(),
            word if word == "show" => "source".to_owned(),
            // `:m +Data.Char` is a habit from GHCi, and must not run `main`.
            word if word == "m" => if names_modules(rest) { "modules" } else { "main" }.to_owned(),
            word => word,
        };
        let name = resolve_prefix(&word, Command::names()).map_err(|candidates| {
            let close = nearest_within(1, &word, Command::names().filter(|name| name.len() > 2));
            mistake(match close {
                _ if !candidates.is_empty() && !word.is_empty() => {
                    format!("`:{word}` could be `:{}`", candidates.join("` or `:"))
                }
                Some(close) => format!("there is no command `:{word}`; {}", did_you_mean(format_args!(":{close}"))),
                None => format!("there is no command `:{word}`; `:help` lists them"),
            })
        })?;
        Ok((COMMANDS[Command::names().take_while(|other| *other != name).count()].0, rest.trim()))
    }
}

pub(super) fn help() -> String {
    let line = |usage: &str, help: &str| format!("  {usage:27} {help}\n");
    let inputs = [
        ("GOAL", "print its values; it may end in `where x, y free`"),
        ("let x = ...", "define something; so do `f x = ...`, `data`, `class` and `import`"),
        ("x <- ACTION", "run it, and name its result; `it` is the last value shown"),
        (":{ ... :}", "take the lines between as one input"),
    ];
    let mut text: String = inputs.iter().map(|(usage, help)| line(usage, help)).collect();
    text.extend(COMMANDS.iter().map(|(_, name, arguments, help)| line(&format!(":{name} {arguments}"), help)));
    text + "A command may be cut short, as in `:l` or `:t`. Tab completes, and Ctrl-C stops an evaluation.\n"
}

/// Splits at spaces, except between quotes.
pub(super) fn words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let quoted = rest.strip_prefix(['"', '\'']).and_then(|inside| inside.split_once(first));
        let (word, after) = quoted.or_else(|| rest.split_once(char::is_whitespace)).unwrap_or((rest, ""));
        words.push(word.to_owned());
        rest = after.trim_start();
    }
    words
}

/// A path is all the text, since it may hold spaces. It may be quoted, and may start with `~/`.
pub(super) fn path(text: &str) -> std::path::PathBuf {
    let unquoted = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let path = std::path::Path::new(unquoted.unwrap_or(text));
    let below_home = path.strip_prefix("~").ok().zip(std::env::home_dir());
    below_home.map_or_else(|| path.to_owned(), |(rest, home)| home.join(rest))
}
