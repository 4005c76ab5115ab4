//! What `:set` changes.

use clap::ValueEnum;
use tadka_driver::{Error, Loader};

use super::command::{path, resolve_prefix, words};
use super::mistake;
use crate::flags::{PathFlags, SearchFlags, SearchName, parse_seconds, parse_size};
use crate::parallel::Workers;
use crate::report;

const SWITCHES: [&str; 8] = ["first", "interactive", "time", "stats", "warn", "optimize", "solve", "echo"];
const WORDS: [&str; 10] = ["fair", "dfs", "bfs", "jobs", "path", "args", "timeout", "memory", "safe", "parser"];

/// What scripts for other Curry systems set. These change only how such a system works inside.
const FOREIGN_INNER: [&str; 9] = ["cmp", "compact", "ghc", "ghci", "local", "rts", "show", "supply", "v"];
/// These would change what one sees, so it is said that they do not. Each has the value that tadka behaves like.
const FOREIGN_SWITCHES: [(&str, bool); 11] = [
    ("allfails", false),
    ("bindings", true),
    ("consfail", false),
    ("debug", false),
    ("plprofile", false),
    ("printfail", false),
    ("profile", false),
    ("single", false),
    ("spy", false),
    ("suspend", false),
    ("trace", false),
];
const FOREIGN_WORDS: [&str; 6] = ["ids", "parallel", "prdfs", "prelude", "printdepth", "prompt"];

fn say_that_it_is_ignored(setting: &str) {
    report::message(&format!("warning: `{setting}` is a setting of other Curry systems, and has no effect in tadka\n"));
}

pub(super) struct Settings {
    pub search: SearchFlags,
    /// From `-I`.
    fixed_paths: PathFlags,
    paths: Vec<std::path::PathBuf>,
    pub arguments: Vec<String>,
    pub interactive: bool,
    pub time: bool,
    pub warn: bool,
    pub optimize: bool,
    pub solve: bool,
    pub echo: bool,
    /// I/O goals and the shell are refused. Nothing switches this off again.
    pub safe: bool,
    pub quiet: bool,
}

impl Settings {
    pub fn new(fixed_paths: PathFlags, quiet: bool) -> Self {
        Settings {
            search: SearchFlags::default(),
            fixed_paths,
            paths: Vec::new(),
            arguments: Vec::new(),
            interactive: false,
            time: false,
            warn: true,
            optimize: true,
            solve: false,
            echo: false,
            safe: false,
            quiet,
        }
    }

    pub fn names() -> impl Iterator<Item = String> {
        let switches = SWITCHES.into_iter().flat_map(|name| [format!("+{name}"), format!("-{name}")]);
        WORDS.into_iter().map(str::to_owned).chain(switches)
    }

    pub fn loader(&self) -> Loader {
        let folders = self.paths.iter().chain(&self.fixed_paths.folders).cloned().collect();
        PathFlags { folders }.loader().warnings(self.warn)
    }

    fn switch(&mut self, name: &str) -> &mut bool {
        match name {
            "first" => &mut self.search.first,
            "interactive" => &mut self.interactive,
            "time" => &mut self.time,
            "stats" => &mut self.search.stats,
            "warn" => &mut self.warn,
            "optimize" => &mut self.optimize,
            "solve" => &mut self.solve,
            _ => &mut self.echo,
        }
    }

    /// Applies settings from left to right. One that takes a value takes the rest of the line.
    pub fn change(&mut self, mut text: &str) -> Result<(), Error> {
        while !text.is_empty() {
            let (word, rest) = text.split_once([' ', '\t', '=']).map_or((text, ""), |(word, rest)| (word, rest.trim()));
            let unknown = || mistake(format!("there is no setting `{word}`; `:set` alone lists them"));
            text = rest;
            if let Some(name) = word.strip_prefix(['+', '-']) {
                match resolve_prefix(name, SWITCHES.into_iter()) {
                    Ok(name) => *self.switch(name) = word.starts_with('+'),
                    Err(_)
                        if FOREIGN_INNER.contains(&name)
                            || FOREIGN_SWITCHES.contains(&(name, word.starts_with('+'))) => {}
                    Err(_) if FOREIGN_SWITCHES.iter().any(|(foreign, _)| *foreign == name) => {
                        say_that_it_is_ignored(word)
                    }
                    Err(_) => return Err(unknown()),
                }
                continue;
            }
            match resolve_prefix(word, WORDS.into_iter()).unwrap_or(word) {
                "fair" | "fs" => self.search.search = SearchName::Fair,
                "dfs" => self.search.search = SearchName::Dfs,
                "bfs" => self.search.search = SearchName::Bfs,
                "safe" => self.safe = true,
                "v0" => self.quiet = true,
                "v1" | "v2" | "v3" | "v4" => {}
                name => return self.assign(name, rest).ok_or_else(unknown)?.map_err(mistake),
            }
        }
        Ok(())
    }

    /// `None` if there is no such setting.
    fn assign(&mut self, name: &str, value: &str) -> Option<Result<(), String>> {
        let limit = Some(value).filter(|value| !matches!(*value, "" | "0"));
        match name {
            "path" => self.paths = value.split(':').filter(|folder| !folder.is_empty()).map(path).collect(),
            "args" => self.arguments = words(value),
            "parser" => {
                self.warn = !value.contains("-Wnone") && !value.contains("-W none") && !value.contains("--no-warn")
            }
            "timeout" => return Some(limit.map(parse_seconds).transpose().map(|time| self.search.timeout = time)),
            "jobs" => return Some(Workers::parse(value).map(|workers| self.search.workers = Some(workers))),
            "memory" => return Some(limit.map(parse_size).transpose().map(|size| self.search.max_memory = size)),
            "printdepth" if limit.is_none() => {}
            _ if FOREIGN_WORDS.contains(&name) => say_that_it_is_ignored(name),
            _ => return FOREIGN_INNER.contains(&name).then_some(Ok(())),
        }
        Some(Ok(()))
    }

    pub fn describe(&self) -> String {
        let switch = |is_on: bool, name: &str| format!("{}{name}", if is_on { '+' } else { '-' });
        let strategy = self.search.search.to_possible_value().map(|value| value.get_name().to_owned());
        let paths: Vec<_> = self.paths.iter().map(|folder| folder.to_string_lossy()).collect();
        let rows = [
            (strategy.unwrap_or_default(), "the search strategy: fair, dfs or bfs"),
            (switch(self.search.first, "first"), "stop after the first value"),
            (switch(self.interactive, "interactive"), "ask before each further value"),
            (switch(self.time, "time"), "show how long each goal took"),
            (switch(self.search.stats, "stats"), "show what the engine counted"),
            (switch(self.warn, "warn"), "show warnings when loading"),
            (switch(self.optimize, "optimize"), "optimise goals"),
            (switch(self.solve, "solve"), "solve arithmetic that would suspend"),
            (switch(self.echo, "echo"), "repeat each input"),
            (
                format!("timeout {}", self.search.timeout.unwrap_or_default().as_secs_f64()),
                "seconds for a goal; 0 is no limit",
            ),
            (
                format!("memory {}M", self.search.max_memory.unwrap_or(0) >> 20),
                "memory for a goal; 0 is most of the machine's",
            ),
            (format!("jobs {}", self.search.workers.map_or(1, Workers::count)), "cores for a large search, or `auto`"),
            (format!("path {}", paths.join(":")), "more folders for modules, separated by colons"),
            (format!("args {}", self.arguments.join(" ")), "what `getArgs` gives"),
        ];
        rows.iter().map(|(setting, meaning)| format!("  {setting:16} {meaning}\n")).collect()
    }
}
