//! The flags that several subcommands share.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::{Args, ValueEnum, ValueHint};
use serde::{Deserialize, Serialize};
use tadka_driver::{Disk, Error, ErrorKind, Files, Loader, Module};
use tadka_engine::{Options, Search};
use tadka_frontend::Library;
use tadka_syntax::{Diagnostic, Source};

use super::parallel::{ShardChoice, Workers};
use super::targets::Target;

#[derive(Args, Clone, Default)]
pub(super) struct PathFlags {
    /// Also look for modules in DIR, before the folders in CURRYPATH
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub folders: Vec<PathBuf>,
}

impl PathFlags {
    pub fn loader(&self) -> Loader {
        let variable = std::env::var_os("CURRYPATH").unwrap_or_default();
        let inherited = std::env::split_paths(&variable).filter(|folder| !folder.as_os_str().is_empty());
        self.folders.iter().cloned().chain(inherited).fold(Loader::new(), Loader::search_in)
    }
}

/// What to compile, and how.
#[derive(Args, Clone)]
pub(super) struct GoalFlags {
    /// Evaluate GOAL instead of `main`; it may end in `where x, y free`
    #[arg(short, long = "eval", value_name = "GOAL", allow_hyphen_values = true)]
    pub eval: Option<String>,
    /// 0 switches the optimiser off
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=1))]
    pub level: u8,
    /// What arithmetic on integers does with a free variable that nothing binds [default: wait]
    #[arg(long, value_enum, value_name = "WAY")]
    arithmetic: Option<Arithmetic>,
    #[command(flatten)]
    pub paths: PathFlags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Arithmetic {
    /// The branch is suspended
    Wait,
    /// The operation becomes a constraint
    Solve,
}

impl GoalFlags {
    pub fn load(&self, file: Option<&Path>) -> Result<Module, Error> {
        self.load_from(self.target(file)?.as_ref(), Arc::new(Disk))
    }

    pub fn target(&self, file: Option<&Path>) -> Result<Option<Target>, Error> {
        file.map(|file| Target::of(file, &self.paths.loader())).transpose()
    }

    pub fn load_from(&self, target: Option<&Target>, files: Arc<dyn Files>) -> Result<Module, Error> {
        let loader = self.paths.loader().files(files);
        let mut module = target.map_or_else(|| loader.load_prelude(), |target| target.load(&loader, None))?;
        if let Some(arithmetic) = self.arithmetic {
            module.units.solves_arithmetic = arithmetic == Arithmetic::Solve;
        }
        Ok(module)
    }

    pub fn goal(&self, module: &Module) -> Result<&str, Error> {
        let own = module.units.interface(module.name);
        match (&self.eval, own.as_ref().and_then(|own| own.values.get(&"main".into()))) {
            (Some(goal), _) => Ok(goal),
            (None, Some(main)) if !main.scheme.body.uncurried().0.is_empty() => {
                let problem = Diagnostic::error(main.place.span, "`main` is a function, so there is nothing to run")
                    .label(format!("it has the type `{}`", main.scheme))
                    .help(
                        "is an argument missing from a call in it? To give it arguments, write `-e 'main ARGUMENTS'`",
                    );
                Err(match module.units.source(module.name) {
                    Some(source) => Error::in_source(Source::clone(&source), vec![problem]),
                    None => Error::new(ErrorKind::Compile, problem.message),
                })
            }
            (None, main) if main.is_some() || module.type_of("main").is_ok() => Ok("main"),
            (None, _) => {
                let advice = "define one, or name a goal with `-e GOAL`";
                Err(Error::new(ErrorKind::Compile, format!("the module `{}` has no `main`: {advice}", module.name)))
            }
        }
    }
}

#[derive(Clone, Copy, Default, ValueEnum, Serialize, Deserialize)]
pub(super) enum SearchName {
    /// Finds every value, even beside branches that never end
    #[default]
    Fair,
    /// Depth-first
    Dfs,
    /// Breadth-first
    Bfs,
}

/// How to search. A built executable keeps these.
#[derive(Args, Clone, Default, Serialize, Deserialize)]
pub(super) struct SearchFlags {
    /// The search strategy
    #[arg(long, value_enum, value_name = "STRATEGY", default_value_t)]
    pub search: SearchName,
    /// Stop after N values
    #[arg(short = 'n', value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub count: Option<u64>,
    /// Stop after the first value
    #[arg(long, conflicts_with = "count")]
    pub first: bool,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Give up beyond this much memory, such as 500M or 2G [default: most of what the machine or container has]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<usize>,
    /// Report times, allocation, collections, choices and failures on standard error
    #[arg(long)]
    pub stats: bool,
    /// Search on N cores, or with `auto` on all of them
    #[arg(short = 'j', long = "jobs", value_name = "N", value_parser = Workers::parse)]
    pub workers: Option<Workers>,
    /// Search only part K (from 0) of N; `auto` asks Open MPI, PMI or Slurm
    #[arg(long, value_name = "K/N", value_parser = ShardChoice::parse)]
    pub shard: Option<ShardChoice>,
}

impl SearchFlags {
    pub fn most_values(&self) -> u64 {
        if self.first { 1 } else { self.count.unwrap_or(u64::MAX) }
    }

    /// The limits count from now.
    pub fn options(&self) -> Result<Options, Error> {
        let search = match self.search {
            SearchName::Fair => Search::Fair,
            SearchName::Dfs => Search::DepthFirst,
            SearchName::Bfs => Search::BreadthFirst,
        };
        let first_wins = self.most_values() == 1;
        let (workers, shard) =
            (self.workers.map_or(1, Workers::count), self.shard.map(ShardChoice::resolve).transpose()?);
        let (time_limit, memory_limit) = (self.timeout, self.max_memory);
        let memory_at_start = memory_limit.and_then(|_| tadka_common::memory::in_use());
        let defaults = Options::new().start_clock();
        Ok(Options { search, time_limit, memory_limit, memory_at_start, first_wins, workers, shard, ..defaults })
    }
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok().filter(|seconds| *seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "expected a number of seconds above 0, such as 10 or 0.5".to_owned())
}

pub(super) fn parse_size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let bytes = shift.zip(number.trim().parse::<f64>().ok()).map(|(shift, number)| number * (1u64 << shift) as f64);
    bytes
        .filter(|bytes| *bytes >= 1.0)
        .map(|bytes| bytes as usize)
        .ok_or_else(|| "expected a size such as 500M or 2G".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_times() {
        let sizes = ["4096", "64k", "200 MB", "1.5GiB", "0", "-1M", "2X", "M"].map(|text| parse_size(text).ok());
        assert_eq!(sizes, [Some(4096), Some(64 << 10), Some(200 << 20), Some(3 << 29), None, None, None, None]);
        let times =
            ["2", "0.5s", "0", "nan", "1e300"].map(|text| parse_seconds(text).ok().map(|time| time.as_millis()));
        assert_eq!(times, [Some(2000), Some(500), None, None, None]);
    }
}
