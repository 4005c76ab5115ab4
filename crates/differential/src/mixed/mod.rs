//! Programs that mix set functions, `allValues`, `catch`, residuation, functional patterns, default rules and deep
//! recursion must have one multiset of answers: at both levels, under any strategy and tuning, on several workers, in
//! shards, on both back ends, and however deep the nesting and the recursion go.
//!
//! `TADKA_MIXED` says how many programs to try, and `TADKA_SEED` which is the first. `TADKA_PATIENCE` is the number of
//! seconds after which a run counts as endless. The first `TADKA_SHRINK` programs that fail are made as small as can be.
//!
//! The programs run in a second process, which reports each step first. So a crash or a hang is one more failure, of a
//! known program, and the test goes on with the next.

mod effects;
mod form;
mod forms;
mod tree;
mod ways;

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::process::{Command, Stdio};
use std::sync::mpsc::channel;
use std::time::Duration;

use tadka_syntax::limits::with_deep_stack;

use self::effects::Place;
use self::forms::Topic;
use self::tree::Tree;
use self::ways::Trial;
use crate::setting;

/// Tells the second process its first seed, the one after its last, and the steps by which to shrink the program.
const ORDER: &str = "TADKA_MIXED_ORDER";
/// What starts the lines that it reports.
const MARK: char = '@';
const SHORT_PATIENCE: Duration = Duration::from_secs(2);

struct Fault {
    seed: u64,
    way: String,
    problem: String,
}

fn patience() -> Duration {
    Duration::from_secs(setting("TADKA_PATIENCE", 120))
}

/// The second process. It stops at the first fault.
fn obey(order: &str) {
    let numbers: Vec<u64> = order.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let [first, end, steps @ ..] = &numbers[..] else { panic!("{ORDER} names two seeds") };
    let announce = |way: String| println!("{MARK}way {way}");
    // A smaller program may need another schedule to go wrong, and many of those tried may be endless.
    let (schedules, patience) = if steps.is_empty() { (5, patience()) } else { (50, patience().min(SHORT_PATIENCE)) };
    let trial = Trial { library: &ways::library(), patience, schedules, announce: &announce };
    // The test harness may have begun a line.
    println!();
    for seed in *first..*end {
        let tree = steps.iter().fold(Tree::generate(seed), |tree, step| tree.smaller().swap_remove(*step as usize));
        match trial.compare(&tree.text(), seed) {
            Ok(outcome) => println!("{MARK}agreed {}", outcome.answers.len() + outcome.output.lines().count()),
            Err(problem) => return println!("{MARK}fault {}", problem.replace('\n', " ")),
        }
    }
}

/// Tries the seeds up to the first fault. `agreed` hears of each other program, and of how many results it has.
fn attempt(seeds: Range<u64>, steps: &[usize], agreed: &mut dyn FnMut(u64, usize)) -> Option<Fault> {
    let steps: String = steps.iter().map(|step| format!(" {step}")).collect();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "mixed::features_have_one_meaning_together", "--nocapture"]);
    command.env(ORDER, format!("{} {}{steps}", seeds.start, seeds.end)).stdout(Stdio::piped());
    let mut process = command.spawn().unwrap();
    let (output, (sender, lines)) = (BufReader::new(process.stdout.take().unwrap()), channel());
    let reader =
        std::thread::spawn(move || output.lines().map_while(Result::ok).for_each(|line| _ = sender.send(line)));
    let (mut seed, mut way, mut problem) = (seeds.start, String::new(), None);
    while let Ok(line) = lines.recv_timeout(3 * patience()) {
        match line.strip_prefix(MARK).and_then(|report| report.split_once(' ')) {
            Some(("way", text)) => way = text.to_owned(),
            Some(("fault", text)) => problem = Some(text.to_owned()),
            Some((_, results)) => {
                agreed(seed, results.parse().unwrap());
                seed += 1;
            }
            None => {}
        }
    }
    process.kill().unwrap();
    let (status, ()) = (process.wait().unwrap(), reader.join().unwrap());
    let problem = problem.unwrap_or_else(|| format!("the process crashed or hung ({status})"));
    (seed < seeds.end).then_some(Fault { seed, way, problem })
}

/// Takes steps for as long as the program still fails.
fn shrink(mut fault: Fault) -> (Tree, Fault) {
    let (seed, mut steps) = (fault.seed, Vec::new());
    let (mut tree, mut start) = (Tree::generate(seed), 0);
    'smaller: loop {
        let mut candidates: Vec<_> = tree.smaller().into_iter().enumerate().collect();
        // What has just been tried in vain is tried again last.
        let tried = candidates.len().min(start);
        candidates.rotate_left(tried);
        for (step, candidate) in candidates {
            if let Some(found) = attempt(seed..seed + 1, &[&steps[..], &[step]].concat(), &mut |_, _| {}) {
                steps.push(step);
                (tree, fault, start) = (candidate, found, step);
                continue 'smaller;
            }
        }
        return (tree, fault);
    }
}

#[derive(Debug, Default)]
struct Tally {
    programs: u64,
    no_result: u64,
    several_results: u64,
    with_four_topics: u64,
    topics: BTreeMap<Topic, u64>,
}

impl Tally {
    fn add(&mut self, seed: u64, results: usize) {
        let topics: Vec<_> = Tree::generate(seed).topics().into_iter().filter(|topic| *topic != Topic::Plain).collect();
        self.programs += 1;
        self.no_result += u64::from(results == 0);
        self.several_results += u64::from(results > 1);
        self.with_four_topics += u64::from(topics.len() >= 4);
        topics.into_iter().for_each(|topic| *self.topics.entry(topic).or_default() += 1);
        if self.programs.is_multiple_of(1000) {
            println!("{} programs agree, up to seed {seed}", self.programs);
        }
    }
}

#[test]
fn features_have_one_meaning_together() {
    if let Ok(order) = std::env::var(ORDER) {
        return with_deep_stack(|| obey(&order));
    }
    let (first, count) = (setting("TADKA_SEED", 0), setting("TADKA_MIXED", 150));
    let (mut seeds, mut tally, mut failures) = (first..first + count, Tally::default(), Vec::new());
    while let Some(fault) = attempt(seeds.clone(), &[], &mut |seed, results| tally.add(seed, results)) {
        println!("seed {}: {}", fault.seed, fault.problem);
        let is_shrunk = (failures.len() as u64) < setting("TADKA_SHRINK", 3);
        let (tree, Fault { seed, way, problem }) =
            if is_shrunk { shrink(fault) } else { (Tree::generate(fault.seed), fault) };
        println!("-- seed {seed} fails\n-- {way}\n-- {problem}\n{}", tree.text());
        failures.push(seed);
        seeds.start = seed + 1;
    }
    println!("{tally:?}");
    assert!(failures.is_empty(), "{} seeds fail: {failures:?}", failures.len());
    let is_rich =
        tally.several_results > count / 3 && tally.no_result < count / 4 && tally.with_four_topics > count / 3;
    assert!(count < 100 || is_rich, "the programs are dull: {tally:?}");
}

#[test]
fn what_is_generated_is_lawful_and_shrinks_to_nothing() {
    for seed in 0..50 {
        let tree = Tree::generate(seed);
        assert!(tree.effects(&Place::TOP).is_some(), "{}", tree.text());
        let smallest = std::iter::successors(Some(tree), |tree| tree.smaller().into_iter().next()).last().unwrap();
        assert!(smallest.text().len() < 120, "{}", smallest.text());
    }
}
