//! The `LANGUAGE`, `OPTIONS_FRONTEND` and `OPTIONS_TADKA` pragmas at the top of a module. No pragma ever starts a program.

use tadka_common::misspelling::{did_you_mean, nearest_within};

use crate::lexer::block_comment_length;
use crate::literate::TRACK;
use crate::{CaseMode, Diagnostic, Extension, Options, Span, Warning};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pragma {
    Language,
    Options,
    Own,
}

/// The kind of a block comment that is a pragma for us, with the offset of what follows its name.
pub(crate) fn recognise(comment: &str) -> Option<(Pragma, usize)> {
    let inside = comment.strip_prefix("{-#")?.trim_start();
    let rest = inside.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    let kind = match inside[..inside.len() - rest.len()].to_ascii_uppercase().as_str() {
        "LANGUAGE" => Pragma::Language,
        "OPTIONS_FRONTEND" | "OPTIONS_CYMAKE" => Pragma::Options,
        "OPTIONS_TADKA" => Pragma::Own,
        _ => return None,
    };
    Some((kind, comment.len() - rest.len()))
}

/// Reads the pragmas that come before the first token. Lines that start with `#` are passed over.
pub(crate) fn read_options(code: &str, diagnostics: &mut Vec<Diagnostic>) -> Options {
    let mut reader = Reader { options: Options::default(), diagnostics, preprocessor: None, modes: Vec::new() };
    let mut rest = code;
    loop {
        rest = rest.trim_start_matches(is_space);
        if rest.starts_with("--") || rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, next)| next);
        } else if let Some(length) = block_comment_length(rest) {
            let (comment, start) = (&rest[..length], code.len() - rest.len());
            if let Some((kind, name_end)) = recognise(comment) {
                let body = comment[name_end..].trim_end_matches("-}").trim_end_matches('#');
                reader.pragma(kind, body, start + name_end);
            }
            rest = &rest[length..];
        } else {
            return reader.finish();
        }
    }
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, TRACK | '\u{feff}')
}

struct Reader<'a> {
    options: Options,
    diagnostics: &'a mut Vec<Diagnostic>,
    preprocessor: Option<(&'a str, Span)>,
    modes: Vec<(&'a str, Span)>,
}

/// Flags of the reference front end that say nothing about the program.
const IGNORED_FLAGS: [&str; 9] =
    ["-F", "-q", "--no-verb", "-f", "--force", "--no-intf", "--no-subdir", "-e", "--extended"];
const FLAGS_WITH_VALUES: [&str; 7] = ["--case-mode", "-c", "--pgmF", "--optF", "-W", "-X", "-D"];

impl<'a> Reader<'a> {
    fn pragma(&mut self, kind: Pragma, body: &'a str, offset: usize) {
        let is_separator = |character| is_space(character) || (kind == Pragma::Language && character == ',');
        let mut words = body.split(is_separator).filter(|word| !word.is_empty()).map(|word| {
            let start = offset + (word.as_ptr().addr() - body.as_ptr().addr());
            (word, Span::new(start, start + word.len()))
        });
        while let Some((word, span)) = words.next() {
            if kind == Pragma::Language {
                self.extension(word, span);
            } else if kind == Pragma::Own {
                let attached = word.split_once('=').map(|(flag, value)| (flag, Some((value, span))));
                let (flag, value) = attached.unwrap_or_else(|| (word, words.next()));
                self.own_flag(flag, span, value);
            } else if let Some(flag) = FLAGS_WITH_VALUES.into_iter().find(|flag| word.starts_with(flag)) {
                let attached = Some((word[flag.len()..].trim_start_matches('='), span));
                match attached.filter(|(value, _)| !value.is_empty()).or_else(|| words.next()) {
                    Some((value, span)) => self.flag_with_value(flag, value, span),
                    None => self.diagnostics.push(Diagnostic::error(span, format!("`{flag}` needs a value"))),
                }
            } else {
                self.flag(word, span);
            }
        }
    }

    fn own_flag(&mut self, flag: &str, span: Span, value: Option<(&str, Span)>) {
        match (flag, value) {
            ("--arithmetic", Some((way @ ("wait" | "solve"), _))) => self.options.solves_arithmetic = way == "solve",
            ("--arithmetic", Some((way, span))) => self.unknown("arithmetic", way, span, ["wait", "solve"].into_iter()),
            ("--arithmetic", None) => self.diagnostics.push(Diagnostic::error(span, format!("`{flag}` needs a value"))),
            _ => self.unknown("option", flag, span, ["--arithmetic"].into_iter()),
        }
    }

    fn extension(&mut self, name: &str, span: Span) {
        let extensions = &mut self.options.extensions;
        match (name, Extension::by_name(name)) {
            ("NoAnonFreeVars", _) => drop(extensions.remove(&Extension::AnonFreeVars)),
            ("NoFunctionalPatterns", _) => drop(extensions.remove(&Extension::FunctionalPatterns)),
            (_, Some(extension)) => {
                extensions.insert(extension);
                extensions.extend(match extension {
                    Extension::FunctionalDependencies => Some(Extension::MultiParamTypeClasses),
                    Extension::NoImplicitPrelude => Some(Extension::NoDataDeriving),
                    _ => None,
                });
            }
            (_, None) => self.unknown("language extension", name, span, Extension::ALL.iter().map(|e| e.name())),
        }
    }

    fn flag(&mut self, flag: &str, span: Span) {
        match flag {
            "--cpp" => self.extension("CPP", span),
            "--no-warn" => self.warning("none", span),
            "--no-overlap-warn" => self.warning("no-overlapping", span),
            _ if IGNORED_FLAGS.contains(&flag) || flag.starts_with("-O") => {}
            _ => self.unknown("option", flag, span, FLAGS_WITH_VALUES.into_iter().chain(["--cpp", "-F"])),
        }
    }

    fn flag_with_value(&mut self, flag: &str, value: &'a str, span: Span) {
        match flag {
            "-W" => self.warning(value, span),
            "-X" => self.extension(value, span),
            "--pgmF" => self.preprocessor = Some((value, span)),
            "--optF" => self.modes.push((value, span)),
            "--case-mode" | "-c" => match CaseMode::by_name(value) {
                Some(mode) => self.options.case_mode = mode,
                None => self.unknown("case mode", value, span, CaseMode::ALL.iter().map(|mode| mode.name())),
            },
            _ => match value.split_once('=').and_then(|(name, number)| Some((name, number.parse().ok()?))) {
                Some((name, number)) => drop(self.options.definitions.insert(name.to_owned(), number)),
                None => self
                    .diagnostics
                    .push(Diagnostic::error(span, "`-D` defines a name as a number").help("write it like `-DLEVEL=2`")),
            },
        }
    }

    fn warning(&mut self, name: &str, span: Span) {
        let options = &mut self.options;
        let (wanted, bare) = name.strip_prefix("no-").map_or((true, name), |bare| (false, bare));
        match (name, Warning::by_name(bare)) {
            ("all", _) => options.warnings.extend(Warning::ALL),
            ("none", _) => options.warnings.clear(),
            ("error" | "no-error", _) => options.warnings_are_errors = wanted,
            (_, Some(warning)) if wanted => drop(options.warnings.insert(warning)),
            (_, Some(warning)) => drop(options.warnings.remove(&warning)),
            (_, None) => self.unknown("warning", bare, span, Warning::ALL.iter().map(|warning| warning.name())),
        }
    }

    fn unknown(&mut self, kind: &str, name: &str, span: Span, known: impl Iterator<Item = &'static str>) {
        let known: Vec<_> = known.collect();
        let error = Diagnostic::error(span, format!("there is no {kind} `{name}`"));
        self.diagnostics.push(match nearest_within(2, name, known.iter().filter(|known| known.len() > 2)) {
            Some(close) => error.help(did_you_mean(close)),
            None => error.note(format!("the known ones are `{}`", known.join("`, `"))),
        });
    }

    fn finish(mut self) -> Options {
        let Some((program, span)) = self.preprocessor else { return self.options };
        if program.rsplit('/').next() != Some("currypp") {
            self.diagnostics.push(
                Diagnostic::error(span, format!("this module asks for the preprocessor `{program}`"))
                    .note("tadka never starts a program that a source file names")
                    .help("run the preprocessor yourself, and give tadka its output"),
            );
            return self.options;
        }
        // What starts with a dash only tunes the preprocessor's messages and files.
        self.modes.retain(|(mode, _)| !mode.starts_with('-'));
        self.options.default_rules = self.modes.is_empty();
        for (mode, span) in self.modes {
            if mode == "defaultrules" {
                self.options.default_rules = true;
                continue;
            }
            let help = match mode {
                "contracts" => "remove this option: `tadka test` checks `'pre`, `'post` and `'spec` contracts",
                _ => "run `currypp` yourself, and give tadka its output",
            };
            self.diagnostics.push(
                Diagnostic::error(span, format!("tadka does not have the mode `{mode}` of `currypp`"))
                    .note("only the mode `defaultrules` is built in")
                    .help(help),
            );
        }
        self.options
    }
}
