//! Huge programs, and seeded damage to real ones.

use std::fs;
use std::path::Path;

use tadka_syntax::ast::DeclarationKind;
use tadka_syntax::limits::{NESTING, SEQUENCE, with_deep_stack};
use tadka_syntax::{Colour, Source, decode, has_errors, parse, parse_goal, parse_input, render_all};

use crate::errors;

fn messages(text: String) -> Vec<String> {
    with_deep_stack(|| errors(&Source::new("Test.curry", &text)).into_iter().map(|error| error.message).collect())
}

const NESTINGS: [[&str; 4]; 9] = [
    ["x = ", "(", "1", ")"],
    ["x = ", "[", "1", "]"],
    ["x = ", "\\a -> ", "1", ""],
    ["x = ", "if a then b else ", "1", ""],
    ["x = ", "do ", "1", ""],
    ["x = ", "", "r", "{}"],
    ["x :: ", "a -> ", "a", ""],
    ["x = 1 where f ", "~ ", "a = 1", ""],
    ["x = 1", " where x = 1", "", ""],
];

fn nest([start, open, middle, close]: [&str; 4], depth: usize) -> String {
    [start, &open.repeat(depth), middle, &close.repeat(depth)].concat()
}

#[test]
fn deep_nesting_is_accepted_up_to_the_limit_and_then_refused_once() {
    for nesting in NESTINGS {
        assert_eq!(messages(nest(nesting, NESTING - 1)), [""; 0], "{nesting:?}");
        let refusal = ["this is nested more than 10000 levels deep, which is the limit"];
        assert_eq!(messages(nest(nesting, NESTING + 1)), refusal, "{nesting:?}");
    }
    assert_eq!(messages(nest(NESTINGS[0], 200_000)).len(), 1);
}

#[test]
fn long_programs_are_accepted_up_to_the_limit() {
    let list = |length| format!("x = [{}0]", "1,".repeat(length));
    assert_eq!(messages(list(50_000)), [""; 0]);
    assert_eq!(messages(list(SEQUENCE)), ["this sequence has more than 200000 entries, which is the limit"]);
    assert_eq!(messages((0..10_000).map(|n| format!("-- Adds.\nf{n} x = x + {n}\n")).collect()), [""; 0]);
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let source = Source::new("Test.curry", &"x = 1 )\n".repeat(50_000));
    assert!(render_all(&errors(&source), &source, Colour::Plain).ends_with("... and 49950 more in Test.curry\n"));
}

fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    const PIECES: [&str; 24] = [
        "(", ")", "[", "]", "{", "}", ";", "\"", "'", "\\", "`", "\n", "\t", "{-", " where ", " let ", " do ", " of ",
        "|", "=", "λ", "“", "\n#if ", "::",
    ];
    let start = random.usize(..=bytes.len());
    let end = (start + random.usize(..12)).min(bytes.len());
    match random.u8(..8) {
        0 => bytes.truncate(start),
        1 => bytes.insert(start, random.u8(1..)),
        2..=4 => drop(bytes.drain(start..end)),
        _ => drop(bytes.splice(start..start, PIECES[random.usize(..PIECES.len())].bytes())),
    }
}

#[test]
fn damaged_programs_never_panic_and_never_lose_a_declaration_silently() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cli/tests/conformance/syntax");
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.to_string_lossy().ends_with("curry"));
    paths.sort();
    assert!(!paths.is_empty());
    for seed in 0..2000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let path = &paths[random.usize(..paths.len())];
        let mut bytes = fs::read(path).unwrap();
        (0..random.u8(1..6)).for_each(|_| mutate(&mut bytes, &mut random));
        let Ok(text) = decode(&bytes) else { continue };
        let source = Source::new(path.to_string_lossy(), &text);
        let parsed = parse(&source);
        let has_hole = parsed.tree.declarations.iter().any(|each| matches!(each.kind, DeclarationKind::Error(_)));
        assert!(!has_hole || has_errors(&parsed.diagnostics), "seed {seed}");
        assert_eq!(render_all(&parsed.diagnostics, &source, Colour::Plain).is_empty(), parsed.diagnostics.is_empty());

        let line = Source::new("<goal>", text.lines().nth(random.usize(..30)).unwrap_or_default());
        render_all(&parse_goal(&line).diagnostics, &line, Colour::Plain);
        parse_input(&line);
    }
}
