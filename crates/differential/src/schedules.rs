//! Searches with up to thousands of branches must have the answers of plain depth-first search however they are
//! scheduled: under any strategy and tuning, on several workers, and in shards.
//!
//! `TADKA_SEARCHES` says how many goals to try, and `TADKA_SEED` which is the first. `TADKA_PATIENCE` is the number
//! of seconds after which a run counts as endless.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use fastrand::Rng;
use tadka_common::run::{Engine, Settings, Shard, Strategy};
use tadka_driver::{Loader, Module};
use tadka_engine::Options;
use tadka_host::Host;
use tadka_runtime::{Image, Machine, Tuning};

use super::setting;

/// Writes goals of type `Int`. No choice is made twice in a branch, so `width` bounds the number of branches.
struct Goals {
    random: Rng,
    names: usize,
    /// Whether choices may have alternatives that the engine can see to fail. It skips those if it has the data, and
    /// so they must not be in an argument without which a set function would still have values.
    has_dead_ends: bool,
}

impl Goals {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn leaf(&mut self, scope: &[&str], width: u32) -> String {
        let known = self.random.choice(scope).map_or("5", |name| name);
        let choice = match self.random.u8(..6) {
            _ if width < 2 => return known.to_owned(),
            0..=2 if !self.has_dead_ends => format!("balanced {width}"),
            _ if !self.has_dead_ends => format!("leftward {}", width.min(40)),
            0 if width >= 24 => format!("digest (permute [1 .. {}])", if width >= 120 { 5 } else { 4 }),
            0 | 1 => format!("balanced {width}"),
            2 => format!("member [1 .. {}]", width.min(40)),
            _ => format!("{} {}", self.random.choice(["rightward", "leftward", "narrowed"]).unwrap(), width.min(40)),
        };
        match self.random.u8(..3) {
            0 => format!("({choice})"),
            1 => format!("(mix {known} ({choice}))"),
            _ => format!("(let k = {choice} in if k `mod` 3 == 0 then k else mix k {known})"),
        }
    }

    fn expression(&mut self, scope: &[&str], width: u32, depth: u32) -> String {
        if depth == 0 {
            return self.leaf(scope, width);
        }
        let (x, y, z) = (self.name(), self.name(), self.name());
        let form = self.random.u8(..19);
        let width = if matches!(form, 12..=14) { (width / 3).max(1) } else { width };
        let first = f64::from(width).powf(0.2 + 0.6 * self.random.f64()).round() as u32;
        let (with_x, with_both) = ([scope, &[&x, &x]].concat(), [scope, &[&x, &y, &y]].concat());
        // What a set function captures is not an argument, and its choices would belong to whoever came first.
        let (first_scope, second_scope): (&[&str], &[&str]) = match form {
            0..=2 | 15 => (scope, &with_x),
            3 => (&with_x, scope),
            4 => (&with_x, &with_both),
            5..=7 | 12..=14 | 16 => (scope, &[&x, &x, &y]),
            8 => (&[], scope),
            _ => (scope, scope),
        };
        let second_depth = self.random.u32(depth / 2..depth);
        let a = self.expression(first_scope, first, depth - 1);
        let b = self.expression(second_scope, (width / first).max(1), second_depth);
        // An element that is chosen before an argument makes its choices is one answer, and after that several.
        let is_strict = form == 6 || self.has_dead_ends && matches!(form, 5 | 7 | 12..=14 | 16);
        let b = if is_strict { format!("(mix {b} (mix {x} {y}))") } else { b };
        let (known, other) = (self.leaf(scope, 1), self.leaf(scope, 1));
        let (amount, modulus) = (1 << self.random.u8(..8), self.random.u8(2..7));
        let set = |second: &str| format!("set2 (\\{x} {y} -> {b}) {a} {second}");
        let text = match form {
            0 => format!("let {x} = {a} in mix {b} {x}"),
            1 => format!("let {x} = work {amount} {a} in {b}"),
            2 => format!("let {x} = keep {modulus} {a} in {b}"),
            3 => format!("let {x}, {y} free in (same {y} {a} & same {x} {b}) &> mix {x} {y}"),
            4 => format!(
                "let {x}, {z} free; {y} = mix {a} {x} in \
                 (same {z} {b} & {y} >= 0 & same {x} (work {amount} {known})) &> mix {z} {y}"
            ),
            5 => format!("total ({})", set(&known)),
            6 => format!("mix (chooseValue ({})) {other}", set(&format!("(keep {modulus} {known})"))),
            7 => format!("let {z} = {} in (total {z} ? mix {other} (total {z}))", set(&known)),
            8 => format!("let {z} = allValues {a} in mix (bit (null {z})) (mix {b} (summary {z}))"),
            9 => format!("{a} ? {b}"),
            10 => format!("mix {a} (work {amount} {b})"),
            11 => format!("let {x} = {a} in if even {x} then mix {b} {x} else keep {modulus} {x}"),
            12 => format!(
                "let {z} free in mix (total (set2 (\\{x} n -> let {y} = upToTwo n in {b}) {a} {z})) (upToTwo {z})"
            ),
            13 => format!("let {z} free in mix (total ({})) (bit {z})", set(&format!("(bit {z})"))),
            14 => format!("total (set1 (\\l -> let {x} = head l; {y} = length l in {b}) ({a} : ([] ? [{known}])))"),
            15 => format!("let {x} free in ({x} =:<= {a}) &> {b}"),
            16 => format!("let {z}, r free in (same r (total ({})) & same {z} {known}) &> r", set(&z)),
            17 => format!("spawnConstraint ({a} >= 0) {b}"),
            _ => format!("keep {modulus} (mix {b} {a})"),
        };
        format!("({text})")
    }
}

pub fn random_tuning(random: &mut Rng) -> Tuning {
    let mut up_to = |bits: u32| {
        let bits = random.u32(..=bits);
        random.u64(1 << bits..2 << bits)
    };
    Tuning {
        nursery_bytes: 512 * up_to(8) as usize,
        quantum: 2 + up_to(7) as i64,
        first_slice: up_to(12),
        slice: 10 + up_to(10),
        dive: up_to(6) as usize,
        check_heap: up_to(7) == 1,
    }
}

fn answers(image: &Arc<Image>, settings: Settings, tuning: Tuning) -> Vec<String> {
    let patience = Duration::from_secs(setting("TADKA_PATIENCE", 120));
    let settings = Settings { deadline: Some(Instant::now() + patience), max_memory: Some(1 << 30), ..settings };
    let mut machine = Machine::new(image.clone(), settings, tuning, Arc::new(Mutex::new(Host::captured("")))).unwrap();
    let mut answers = Vec::new();
    loop {
        match machine.next_value() {
            Ok(Some(value)) => answers.push(value.to_string()),
            Ok(None) => return answers,
            Err(stop) => return vec![format!("!{stop:?}")],
        }
    }
}

/// Gives the number of answers, or the first schedule that has other ones.
fn compare(module: &Module, goal: &str, random: &mut Rng) -> Result<usize, String> {
    let options = Options::new().optimize(random.u8(..4) == 0);
    let program = tadka_engine::compile(module, goal, &options).map_err(|error| error.to_string())?.program;
    let image = tadka_engine::machine_code(program).map_err(|error| error.to_string())?;
    let plain = Settings { strategy: Strategy::DepthFirst, ..Settings::default() };
    let mut expected = answers(&image, plain, Tuning::default());
    expected.sort();
    for (workers, count) in [(1, 1), (1, 1), (1, 1), (1, 1), (2, 1), (2, 1), (8, 1), (1, 3), (2, 3), (1, 16)] {
        let strategies = [Strategy::Fair, Strategy::Fair, Strategy::BreadthFirst, Strategy::DepthFirst];
        let (strategy, tuning) = (random.choice(strategies).unwrap(), random_tuning(random));
        let settings =
            |index| Settings { strategy, workers, shard: Some(Shard { index, count }), ..Settings::default() };
        let mut found: Vec<_> = (0..count).flat_map(|index| answers(&image, settings(index), tuning)).collect();
        found.sort();
        if found != expected {
            let agreed = found.iter().zip(&expected).take_while(|(one, other)| one == other).count();
            let [found, expected] = [&found, &expected].map(|all| (all.len(), all.get(agreed)));
            return Err(format!(
                "optimised: {}, {strategy:?}, {workers} workers, {count} shards, {tuning:?}\n\
                 count and first difference: {found:?}, expected {expected:?}",
                options.optimize
            ));
        }
    }
    Ok(expected.len())
}

#[test]
fn tasks_that_evaluate_one_set_choose_its_argument_once() {
    let module = Loader::new().load_source("Searches", include_str!("Searches.curry")).unwrap();
    let set = "set2 (\\x _ -> let k = leftward 12 in if k `mod` 3 == 0 then k else mix k x) (balanced 19) ()";
    let goal = format!(
        "let v = (let s = {set} in total s ? mix 5 (total s)) in \
         mix (let w = (let k = leftward 4 in if k `mod` 3 == 0 then k else mix k v) in mix (leftward 2) w) v"
    );
    for optimize in [false, true] {
        let program = tadka_engine::compile(&module, &goal, &Options::new().optimize(optimize)).unwrap().program;
        let (image, mut random) = (tadka_engine::machine_code(program).unwrap(), Rng::with_seed(0));
        for _ in 0..150 {
            let tuning = Tuning { check_heap: false, ..random_tuning(&mut random) };
            assert_eq!(answers(&image, Settings::default(), tuning).len(), 19 * 2 * 4 * 2, "{optimize}, {tuning:?}");
        }
    }
}

#[test]
fn tunings_workers_and_shards_agree() {
    let (first, count) = (setting("TADKA_SEED", 0), setting("TADKA_SEARCHES", 30));
    let module = Loader::new().load_source("Searches", include_str!("Searches.curry")).unwrap();
    let (mut answers, mut failures) = (0, Vec::new());
    for seed in first..first + count {
        let mut goals = Goals { random: Rng::with_seed(seed), names: 0, has_dead_ends: seed % 2 == 0 };
        let (width, depth) = (32 << goals.random.u8(..9), goals.random.u32(1..5));
        let goal = goals.expression(&[], width, depth);
        let goal = match seed % 5 {
            0 => format!("total (set0 {goal})"),
            1 => format!("let v = {goal} in ((v, [v]), (v ? 0) + 1)"),
            _ => goal,
        };
        println!("seed {seed}: {goal}");
        match compare(&module, &goal, &mut goals.random) {
            Ok(found) => answers += found as u64,
            Err(problem) => {
                println!("seed {seed} fails: {problem}");
                failures.push(seed);
            }
        }
    }
    println!("{count} goals, {answers} answers");
    assert!(failures.is_empty(), "these seeds fail: {failures:?}");
    assert!(count < 30 || answers > 10 * count, "the goals are dull");
}
