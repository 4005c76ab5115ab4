//! Random goals that are nothing but shared terms, variables and branches.
//!
//! The schemes keep a branch's bindings in its fingerprint, and the virtual machine copies. They have no code for
//! that in common, so each checks the other. The memory limit is low enough for the collector to run throughout.

use fastrand::Rng;
use tadka_common::run::Settings;
use tadka_machines::{Kind, Options};

use crate::support::{exhaust, start_with};

const GOALS: u64 = 600;

struct Generator {
    random: Rng,
    binds_lazily: bool,
    /// The shared terms so far, `t0` and up. Every term is a `Nat`.
    shared: usize,
    fields: usize,
}

impl Generator {
    fn term(&mut self, depth: usize) -> String {
        if depth == 0 {
            return match self.random.usize(..8) {
                0 => "Z".into(),
                1..4 if self.shared > 0 => format!("t{}", self.random.usize(..self.shared)),
                _ => format!("x{}", self.random.usize(..3)),
            };
        }
        let [a, b, c] = [(); 3].map(|()| {
            let depth = self.random.usize(..depth);
            self.term(depth)
        });
        self.fields += 1;
        let field = format!("n{}", self.fields);
        match self.random.usize(..12) {
            0 | 1 => format!("S({a})"),
            2..5 => format!("({a} ? {b})"),
            5 => format!("fcase {a} {{ Z -> {b}; S({field}) -> {c} }}"),
            6 => format!("fcase {a} {{ S({field}) -> {field}; Z -> {b} }}"),
            7 => format!("(force {field} = {a} in {b})"),
            8 => {
                format!("(let {field} = {a} in cond(#Unify({field}, S(Z) ? Z), case {field} {{ Z -> {b}; _ -> {c} }}))")
            }
            9 if self.binds_lazily => format!("cond(#UnifyPattern(x{}, Z ? S(Z ? fail)), {b})", self.random.usize(..3)),
            _ => format!("cond(#Unify({a}, {b}), {c})"),
        }
    }

    fn goal(&mut self) -> String {
        let mut goal = String::from("free x0, x1, x2 in ");
        while self.shared < 4 {
            let term = self.term(2);
            goal += &format!("let t{} = {term} in ", self.shared);
            self.shared += 1;
        }
        // The Fair Scheme works on all components at once, and when a lazy binding is made does matter.
        let order = if self.binds_lazily { "#NormalForm" } else { "" };
        format!("{goal}{order}(({}, {}, t3, x0, x1))", self.term(3), self.term(1))
    }
}

/// `None` if a branch waits, or the goal is too large.
fn values(kind: Kind, goal: &str) -> Option<Vec<String>> {
    let settings = Settings { max_memory: Some(40_000), ..Settings::default() };
    let mut engine = start_with(kind, goal, settings, Options::default());
    let mut values = exhaust(&mut *engine).ok().filter(|_| engine.suspension().is_none())?;
    values.sort();
    Some(values)
}

#[test]
fn the_machines_agree() {
    let mut compared = 0;
    for seed in 0..GOALS {
        let goal = Generator { random: Rng::with_seed(seed), binds_lazily: seed % 2 == 0, shared: 0, fields: 0 }.goal();
        let Some(expected) = values(Kind::Flvm, &goal) else { continue };
        for kind in [Kind::Basic, Kind::Fair] {
            let Some(found) = values(kind, &goal) else { continue };
            assert_eq!(found, expected, "{goal} on {kind:?}");
            compared += u64::from(expected.len() > 1);
        }
    }
    assert!(compared > GOALS / 4, "only {compared} goals had several values");
}
