//! Programs damaged at random. Each must compile to sound Core or be refused with a message, and nothing may panic.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use fastrand::Rng;

use crate::World;

/// `TADKA_MUTANTS` asks for another number.
const MUTANTS: u64 = 1_500;

fn programs() -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cli/tests/conformance");
    let folders = ["types", "syntax", "logic", "reject"].map(|folder| fs::read_dir(root.join(folder)).unwrap());
    let mut paths: Vec<_> = folders.into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "curry"));
    paths.sort();
    let uncommented = |text: String| text.split_inclusive('\n').filter(|line| !line.starts_with("--")).collect();
    paths
        .iter()
        .map(|path| uncommented(fs::read_to_string(path).unwrap()))
        .filter(|text: &String| text.len() > 200)
        .collect()
}

/// What can take the place of what, without upsetting the parser too often.
fn class(character: char) -> u8 {
    match character {
        _ if character.is_alphanumeric() || "_'".contains(character) => 0,
        _ if "~!@#$%^&*+-=<>:?./|\\".contains(character) => 1,
        _ => 2,
    }
}

fn mutate(text: &str, random: &mut Rng) -> String {
    if random.u8(..5) == 0 {
        let mut lines: Vec<_> = text.lines().collect();
        let (from, to) = (random.usize(..lines.len()), random.usize(..lines.len()));
        match random.bool() {
            true => lines.insert(to, lines[from]),
            false => lines[from] = "",
        }
        return lines.join("\n") + "\n";
    }
    let characters: Vec<_> = text.chars().collect();
    let mut words: Vec<String> = characters.chunk_by(|a, b| class(*a) == class(*b)).map(String::from_iter).collect();
    let wanted = u8::from(random.u8(..6) == 0);
    let places: Vec<_> =
        (0..words.len()).filter(|place| words[*place].starts_with(|first| class(first) == wanted)).collect();
    let (Some(&target), Some(&other)) = (random.choice(&places), random.choice(&places)) else {
        return text.to_owned();
    };
    let (old, new) = (words[target].clone(), words[other].clone());
    match random.u8(..8) {
        0 => words[target].clear(),
        1 => words[target] = format!("({old} {new})"),
        2 => words[target] = (*random.choice(&["_", "0", "1.5", "[]", "()", "(,)", "(->)", "[a]"]).unwrap()).to_owned(),
        3 => words.iter_mut().filter(|word| **word == old).for_each(|word| word.clone_from(&new)),
        _ => words[target] = new,
    }
    words.concat()
}

#[test]
fn mutated_programs_never_panic() {
    let (world, programs) = (World::base(), programs());
    let mutants = std::env::var("TADKA_MUTANTS").map_or(MUTANTS, |count| count.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..mutants {
        let mut random = Rng::with_seed(seed);
        let original = random.choice(&programs).unwrap().clone();
        let text = (0..random.u8(1..4)).fold(original, |text, _| mutate(&text, &mut random));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let outcome =
                world.compile_with(&text, |request| (request.warnings, request.annotate) = (true, seed % 8 == 0));
            (outcome.messages(), outcome.compiled.module.is_some())
        }));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("seed {seed} gives\n{text}")).1);
    }
    assert!(accepted > mutants / 50 && accepted < mutants / 2, "{accepted} of {mutants} mutants were accepted");
}
